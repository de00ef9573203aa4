"""Static fields carry their own loads, and give the stress at the surface and below it."""

import numpy as np
import pytest
from mpi4py import MPI

from crankx.model.case.schema.material import Material
from crankx.model.fe.box_mesh import box_mesh
from crankx.model.fe.loading import Loading, resultant
from crankx.model.fe.patch import Patch
from crankx.model.fe.static_fields import affine_values
from crankx.model.fe.supports import Restraint
from crankx.solvers.elasticity.body import Body, Discretisation

BAR = box_mesh((60, 10, 10), (6, 2, 2))
STEEL = Material(name="steel", young=210e3, poisson=0.3, density=7850, yield_strength=650, tensile_strength=900)
FREE = Restraint(inertia_relief=True)


def end(name):
    return Patch(BAR.surface, BAR.regions[name])


@pytest.fixture(scope="module")
def body():
    on = Discretisation(MPI.COMM_WORLD, BAR)
    yield Body(on, STEEL)
    on.close()


def test_stress_below_the_surface_follows_pure_bending(body):
    moment = np.array([0, 0, 1e4])
    response = body.solve(FREE, [end("x+").moment(moment) + end("x-").moment(-moment)]).response
    top = np.flatnonzero(np.abs(BAR.surface.points - (30, 10, 5)).max(axis=1) < 1e-9)
    depths = np.array([[0, 1.3, 7, 12]])
    stress = response.combine(np.array([2.0])).below(top, depths)[0, :, 0, 0]
    assert stress[:3] == pytest.approx(-2e4 * (5 - depths[0, :3]) / (1e4 / 12), rel=1e-6)
    assert np.isnan(stress[3])


def test_the_loads_of_the_fields_balance(body):
    twisting = Loading(body_force=np.cross([1e-2, 0, 0], BAR.nodes) * BAR.nodes[:, :1])
    solution = body.solve(FREE, [end("x+").force((50, 20, 0)), twisting])
    fields = solution.fields()
    inner = affine_values(fields.acceleration, BAR.nodes) + fields.body_amounts @ fields.body_fields
    domain = body.discretisation.domain
    weighted = domain.weighted(inner[domain.nodes[: domain.owned]].astype(float))
    forces = domain.gather(weighted, np.arange(len(BAR.nodes)))
    forces[BAR.surface.ids] += fields.surface_forces.toarray().reshape(-1, 3, 2).swapaxes(1, 2)
    for load in forces.swapaxes(0, 1):
        assert np.abs(resultant(BAR.nodes, load, np.zeros(3))).max() < 1e-5 * np.abs(load).sum()
