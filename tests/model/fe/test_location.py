import numpy as np
import pytest

from crankx.model.fe.box_mesh import box_mesh
from crankx.model.fe.elements import shape_functions
from crankx.model.fe.location import Locator


def bent(nodes):
    """Three quarters of a ring, in thin layers: the nearest sample point often lies in another element."""
    angle, radius = 1.5 * np.pi * nodes[:, 0], 10 - nodes[:, 1]
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), 8 * nodes[:, 2]])


RING = box_mesh((1, 1, 1), (14, 4, 3), bent)


@pytest.mark.parametrize("elements", [RING.tets, RING.triangles], ids=["tetrahedra", "triangles"])
def test_points_of_curved_elements_are_found_in_them(elements):
    random, corners = np.random.default_rng(0), 4 if elements.shape[1] == 10 else 3
    weights = 0.02 + (1 - 0.02 * corners) * random.dirichlet(np.ones(corners), len(elements))
    points = np.einsum("en,enc->ec", shape_functions(weights[:, 1:])[0], RING.nodes[elements])
    found = Locator(RING.nodes, elements).locate(points)
    assert found.elements.tolist() == list(range(len(elements)))
    assert found.reference == pytest.approx(weights[:, 1:], abs=1e-5)


def test_a_point_outside_gets_its_distance():
    found = RING.locator.locate(np.array([[0, 9.5, 8.1], [0, 9.5, 13.0]]))
    assert found.distances[0] == pytest.approx(0.1, rel=0.3)
    assert found.distances[1] >= 5 - 1e-9
