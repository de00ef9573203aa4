"""Surfaces of a box, stitched at planes that pass through their triangles."""

import numpy as np
import pytest

from crankx.model.fe.box_mesh import box_mesh
from crankx.model.fe.location import Locator
from crankx.model.fe.mass import mass_properties
from crankx.model.fe.patch import Patch
from crankx.model.local_models.coarse_error import CoarseError
from crankx.model.local_models.stitching import stitched

COARSE, FINE = box_mesh((60, 10, 8), (4, 1, 1)), box_mesh((60, 10, 8), (17, 3, 2))


def quadratic(points):
    x, y, z = points.T
    return x * x - 3 * x * y + z * y + 2


@pytest.mark.parametrize("cores", [[(13.0, 31.0)], [(-np.inf, 15.0), (15.0, 22.0), (47.1, 48.0)], []])
def test_the_pieces_cover_the_surface_once_and_carry_coarse_values_exactly(cores):
    mesh = stitched(COARSE, [(FINE, core) for core in cores], CoarseError(of_own=0.0))
    assert Patch(mesh.surface, range(1, 7)).area == pytest.approx(2 * (600 + 480 + 80), rel=1e-5)
    assert mass_properties(mesh, 1000).volume == pytest.approx(4800, rel=1e-5)
    assert mesh.from_coarse(quadratic(COARSE.surface.points)) == pytest.approx(quadratic(mesh.surface.points), abs=1e-5)
    for number, (start, end) in enumerate(cores, start=1):
        x = mesh.surface.points[mesh.origins == number, 0]
        assert (x.min(), x.max()) == pytest.approx((max(start, 0), end))


def test_points_are_found_in_curved_elements():
    bent = box_mesh((30, 4, 4), (6, 2, 2), lambda nodes: nodes + np.outer(nodes[:, 0] ** 2 / 40, (0, 1, 0)))
    straight = np.random.default_rng(0).uniform(0, 1, (300, 3)) * (30, 4, 4)
    points = straight + np.outer(straight[:, 0] ** 2 / 40, (0, 1, 0))
    locator = Locator(bent.nodes, bent.tets)
    found = locator.locate(np.vstack([points, [15, 5.625 + 2, 7]]))
    assert (locator.interpolation(found) @ bent.nodes)[:-1] == pytest.approx(points, abs=1e-6)
    assert found.distances[:-1].max() < 0.01
    assert found.distances[-1] == pytest.approx(3)
