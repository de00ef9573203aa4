from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from moving_parts import moving_case
from shafts import assert_valid, peaks_of, random_shaft, throw

from crankx.meshes.geometry.kernel import KernelTimeout
from crankx.meshes.mesher.meshing import mesh_solid
from crankx.meshes.mesher.repair import jacobian_quality, repair_elements
from crankx.meshes.mesher.sizing import sizing_for
from crankx.meshes.mesher.surface_mesh import MeshingError
from crankx.meshes.mesher.volume_mesh import VolumeMesh, _crossings
from crankx.meshes.parametric.crankshaft import build_crankshaft
from crankx.meshes.parametric.rod import build_rod
from crankx.model.case.schema.meshing import Meshing
from crankx.model.errors import InputError
from crankx.model.fe.elements import jacobians, quadrature, reference_nodes
from crankx.model.geometry.solid import Refinement, Sizing
from crankx.model.rod.shape import rod_shape

DRAFT = sizing_for(Meshing(accuracy="draft"))
LIMIT = 600


@cache
def reference():
    return build_crankshaft(throw(), LIMIT)


@cache
def draft():
    return mesh_solid(reference(), DRAFT, LIMIT)


@pytest.mark.parametrize("seed", [1, 5, 17])
def test_any_buildable_shaft_gets_a_valid_mesh_of_its_volume(seed):
    solid = build_crankshaft(random_shaft(seed), LIMIT)
    mesh = mesh_solid(solid, DRAFT, LIMIT)
    assert_valid(mesh, solid.volume)
    named = {face for spot in solid.hot_spots.values() for face in spot.faces}
    assert named <= set(mesh.triangle_faces.tolist())


@pytest.mark.parametrize(
    "changes",
    [{"web": {"width": 88}}, {"web": {"width": 88.4}}, {"pin": {"bore": 67}}],
    ids=["fillet touches the web's edge", "land of 0.2 mm", "thin wall round a cavity"],
)
def test_awkward_shapes(changes):
    solid = build_crankshaft(throw(**changes), LIMIT)
    assert_valid(mesh_solid(solid, Sizing(scale=3), LIMIT), solid.volume)


def test_an_edge_that_runs_out_at_a_tangent_leaves_no_slivers():
    """The small end's blend meets its shoulder so. Stress in a sliver there read half as much again."""
    rod = {
        "material": "42CrMo4",
        "big_end": {"bore": 58.03, "wall": 13.3, "blend": 30.17},
        "small_end": {"wall": 6.53, "blend": 29.81},
        "shank": {"depth": 32.36, "taper": 0.0824},
    }
    case = moving_case({"engine.bore": 92.85, "engine.rod_length": 194.38}, rod=rod)
    mesh = mesh_solid(build_rod(rod_shape(case, None), LIMIT).solid, sizing_for(Meshing()), LIMIT)
    faces = [face for name in ("small-end-blend", "small-end-shoulder") for face in mesh.hot_spots[name].faces]
    triangles = mesh.surface.triangles_on(faces)
    areas = np.linalg.norm(mesh.surface.area_vectors(reference_nodes(2), triangles), axis=2).min(axis=1)
    assert (areas / mesh.surface.triangle_sizes[triangles] ** 2).min() > 0.05
    assert not mesh.warnings


def test_the_same_solid_gives_the_same_mesh_within_its_own_number_of_unknowns():
    assert mesh_solid(reference(), DRAFT, LIMIT, most_unknowns=draft().unknowns).digest == draft().digest


def test_the_nodes_of_a_fillet_lie_on_its_torus():
    surface = draft().surface
    x, y, z = surface.points[surface.nodes_on(draft().hot_spots["pin-1-fillet-front"].faces)].T
    assert np.hypot(x - 64, np.hypot(y - 55, z) - 39) == pytest.approx(4, abs=1e-6)


def test_the_first_default_mesh_finds_the_peaks_of_the_reference_throw():
    """Against NGSolve with cubic elements and 856,000 unknowns, itself good to about 1.5 %."""
    mesh = mesh_solid(reference(), sizing_for(Meshing()), LIMIT)
    assert mesh.unknowns < 100_000
    for name, peaks in peaks_of(mesh).items():
        assert peaks == pytest.approx((49.6, 193.3) if name.startswith("pin") else (38.9, 185.6), rel=0.02)


def test_a_refinement_acts_round_its_centre_only():
    centre = (61.2, 18.8, 0.0)
    sizing = replace(DRAFT, refinements=(Refinement("pin-1-fillet-front", centre, 10, 0.5),))
    finer = mesh_solid(reference(), sizing, LIMIT)
    assert_valid(finer, reference().volume)

    def area_at(mesh, spot, point):
        surface = mesh.surface
        a, b, c = surface.points[surface.triangles[surface.triangles_on(mesh.hot_spots[spot].faces), :3].T]
        nearest = np.argsort(np.linalg.norm((a + b + c) / 3 - point, axis=1))[:6]
        return np.linalg.norm(np.cross(b - a, c - a)[nearest], axis=1).mean()

    here, far = ("pin-1-fillet-front", centre), ("journal-2-fillet-front", (125.2, 41.2, 0))
    assert area_at(finer, *here) < 0.4 * area_at(draft(), *here)
    assert area_at(finer, *far) == pytest.approx(area_at(draft(), *far), rel=0.1)


@pytest.mark.parametrize(
    ("sizing", "most"), [(Sizing(size=1e-30), None), (Sizing(size=0.5), 10**6), (Sizing(), 40_000)]
)
def test_a_mesh_that_would_be_too_large_is_refused(sizing, most):
    with pytest.raises(InputError, match=r"^mesh\.size: .* unknowns.*mesh\.accuracy"):
        mesh_solid(reference(), sizing, LIMIT, most)


def test_the_time_limit_holds():
    with pytest.raises(KernelTimeout, match=r"mesh\.time_limit"):
        mesh_solid(reference(), Sizing(scale=0.3), 0.3)


def test_sizes_given_in_the_case_do_not_depend_on_accuracy():
    sizing = sizing_for(Meshing(accuracy="draft", size=7, notch_size=0.4))
    assert (sizing.size * sizing.scale, sizing.notch * sizing.scale) == pytest.approx((7, 0.4))


def test_soundness_is_a_lower_bound_of_the_jacobian():
    tets = np.tile(reference_nodes(3), (300, 1, 1))
    tets[:, 4:] += np.random.default_rng(0).normal(0, 0.1, (300, 6, 3))
    least = jacobians(tets, np.vstack([reference_nodes(3), quadrature(3, 8)[0]])).min(axis=1)
    assert (jacobian_quality(tets) <= least + 1e-12).all()
    assert (least < 0).any()
    assert jacobian_quality(reference_nodes(3)[None]) == pytest.approx(1)


def lone_tetrahedron(nodes):
    return VolumeMesh(nodes=nodes, tets=np.arange(10)[None], sides=np.array([[1, 2, 3, 4]]))


def test_an_inverted_element_on_the_boundary_is_straightened_and_reported():
    nodes = reference_nodes(3)
    nodes[4] += (0, 0.25, 0.25)
    assert jacobians(nodes[None], reference_nodes(3)).min() < 0
    repaired, moved = repair_elements(lone_tetrahedron(nodes))
    assert jacobian_quality(repaired.nodes[None]) > 0
    assert moved.max() > 0
    assert np.array_equal(repaired.nodes[:4], nodes[:4])


def test_an_element_beyond_repair_is_an_error():
    with pytest.raises(MeshingError, match="inverted"):
        repair_elements(lone_tetrahedron(reference_nodes(3) * (1, 1, -1)))


@pytest.mark.parametrize(("x", "y", "hits"), [(0.2, 0.3, 1), (-0.2, -0.3, 0)])
def test_a_crossing_is_found_where_an_edge_passes_through_a_triangle(x, y, hits):
    nodes = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [x, y, -1], [x, y, 1], [x - 9, y, 1]], dtype=float)
    found = _crossings(nodes, np.array([[0, 1, 2], [3, 4, 5]]))
    assert np.all(np.isclose(found, [x, y, 0]), axis=1).sum() == hits
