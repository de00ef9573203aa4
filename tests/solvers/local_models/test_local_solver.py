"""A slab of a bar as a local model, against beam theory, which is exact for the axial stress of these loads."""

from dataclasses import replace

import numpy as np
import pytest
from mpi4py import MPI

from crankx.model.case.schema.material import Material
from crankx.model.fe.box_mesh import box_mesh
from crankx.model.fe.loading import Loading, uniform
from crankx.model.fe.location import Locator
from crankx.model.fe.patch import Patch
from crankx.model.fe.supports import Restraint
from crankx.model.local_models.congruence import Placement
from crankx.model.local_models.placed import CUT, LocalModel
from crankx.model.local_models.slabs import Slab
from crankx.solvers.elasticity.body import Body, Discretisation
from crankx.solvers.local_models.factorisation import LastFactorisation
from crankx.solvers.local_models.results import LocalResult
from crankx.solvers.local_models.solver import independent_vectors
from crankx.solvers.local_models.transfer import CoarseModel

STEEL = Material(name="steel", young=210e3, poisson=0.3, density=7850, yield_strength=650, tensile_strength=900)
SIDE, LENGTH, INERTIA = 10.0, 120.0, 1e4 / 12
BAR = box_mesh((LENGTH, SIDE, SIDE), (9, 1, 1), lambda nodes: nodes - (0, 5, 5))
SLAB = Slab(front=43.0, rear=83.0, core=(58.0, 68.0), spots=())
PLACEMENTS = {
    "in place": Placement(slab=SLAB, original=0, shift=np.array([43.0, 0, 0])),
    "turned and mirrored": Placement(
        slab=SLAB,
        original=0,
        turn=np.array([[-1.0, 0, 0], [0, 0, -1], [0, 1, 0]]),
        shift=np.array([83.0, 0, 0]),
        faces={3: 5, 4: 6, 5: 4, 6: 3},
    ),
}


def side(name):
    return Patch(BAR.surface, BAR.regions[name])


def slab_mesh():
    mesh = box_mesh((40, SIDE, SIDE), (10, 3, 3), lambda nodes: nodes - (0, 5, 5))
    return replace(mesh, triangle_faces=np.where(mesh.triangle_faces <= 2, CUT, mesh.triangle_faces))


def locally(loadings, placement):
    on = Discretisation(MPI.COMM_WORLD, BAR)
    solution = Body(on, STEEL).solve(Restraint(inertia_relief=True), loadings)
    on.close()
    model, (term,) = LocalModel(slab_mesh(), placement), solution.terms
    with LastFactorisation() as solver:
        return LocalResult(model, [(term, solver.solve(model, CoarseModel(BAR, term.fields)))]), solution


@pytest.mark.parametrize("placement", PLACEMENTS.values(), ids=PLACEMENTS)
def test_pure_bending_is_exact_in_stress_and_displacement(placement):
    moment = np.array([0, 3e3, 1e4])
    result, solution = locally([side("x+").moment(moment) + side("x-").moment(-moment)], placement)
    surface = result.model.core.surface
    _, y, z = surface.points.T
    assert result.surface.stress[:, 0, 0] == pytest.approx((moment[1] * z - moment[2] * y) / INERTIA, abs=2e-3)
    assert np.abs(result.surface.stress[:, 0, 1:]).max() < 2e-3
    # The displacement is quadratic, so the coarse model has it exactly.
    locator = Locator(BAR.surface.points, BAR.surface.triangles)
    exact = locator.interpolation(locator.locate(surface.points)) @ solution.response.displacement[:, 0]
    assert result.surface.displacement[:, 0] == pytest.approx(exact, abs=1e-6)


@pytest.mark.parametrize("placement", PLACEMENTS.values(), ids=PLACEMENTS)
def test_pressure_weight_and_a_body_force_reach_the_local_model(placement):
    line_load = 2.0
    ends = side("x+").force((0, line_load * LENGTH / 2, 0)) + side("x-").force((0, line_load * LENGTH / 2, 0))
    per_volume = np.array([0, -line_load / SIDE**2, 0])
    loads = [
        side("y+").pressure(line_load / SIDE),
        uniform(per_volume / 7850e-12),
        Loading(body_force=np.tile(per_volume, (len(BAR.nodes), 1))),
    ]
    result, _ = locally([ends + load for load in loads], placement)
    x, y, _ = result.model.core.surface.points.T
    bottom = y == -5
    expected = line_load * x[bottom] * (LENGTH - x[bottom]) / 2 * 5 / INERTIA
    for stress in result.surface.stress[bottom, :, 0].T:
        assert stress == pytest.approx(expected, rel=0.01)


def test_a_coarse_model_that_is_too_stiff_still_gives_the_right_torque():
    """One quadratic element across a square cannot warp enough. Timoshenko and Goodier give T / (0.208 a^3)."""
    torque = np.array([1e4, 0, 0])
    result, solution = locally([side("x+").moment(torque) + side("x-").moment(-torque)], PLACEMENTS["in place"])
    exact_energy = torque[0] ** 2 * LENGTH / (2 * 0.1406 * SIDE**4 * STEEL.young / 2.6)
    assert solution.strain_energy[0] < 0.92 * exact_energy
    points = np.array([[63.0, y, z] for y in np.linspace(-4.875, 4.875, 40) for z in np.linspace(-4.875, 4.875, 40)])
    stress = result.interior.at(points)[:, 0]
    assert np.mean(points[:, 1] * stress[:, 5] - points[:, 2] * stress[:, 3]) * SIDE**2 == pytest.approx(1e4, rel=0.03)


def test_vectors_that_follow_from_others_are_not_solved():
    random = np.random.default_rng(0)
    vectors = random.normal(size=(20, 4)) @ random.normal(size=(4, 50)) * np.logspace(-6, 6, 20)[:, None]
    chosen, mixing = independent_vectors(vectors @ vectors.T)
    assert len(chosen) == 4
    assert mixing @ vectors[chosen] == pytest.approx(vectors, rel=1e-6)
