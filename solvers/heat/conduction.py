"""Steady heat conduction with convective boundaries, on the quadratic mesh of the stress analysis:

    div(k grad T) = 0 inside,    k dT/dn = h (T_fluid - T) on each film,    dT/dn = 0 elsewhere.

Lengths are in mm, so k is in W/(mm K), h in W/(mm2 K) and flux in W/mm2 here; callers give SI values.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crankx.solvers.fenics import startup  # noqa: F401

# isort: split
import dolfinx.fem.petsc
import ufl
from dolfinx import fem
from petsc4py import PETSc

from crankx.model.arrays import Floats, Ints
from crankx.model.errors import AnalysisError
from crankx.model.fe.elements import reference_nodes
from crankx.model.piston.heat import Convection, Temperatures
from crankx.solvers.fenics.domain import BASIX_ORDER, Domain
from crankx.solvers.fenics.forms import compiled, compiled_expression, volume_measure
from crankx.solvers.linear.direct import PREFIX, cholesky, configure

LARGEST_IMBALANCE = 1e-6
"""The largest accepted error of the heat balance. A sound direct solve stays many orders of magnitude below it."""
_FACET_CORNERS = np.array([[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]])
"""The corners of each facet of a tetrahedron, in the order of Basix."""


@dataclass(frozen=True, eq=False)
class _Film:
    """One convective boundary: its bilinear form, the integral of h times each owned shape function, and T_fluid."""

    matrix: fem.Form
    conductances: Floats
    fluid: float


def _facets_on(domain: Domain, faces: Sequence[int]) -> Ints:
    """This rank's (cell, facet of the cell) pairs on some CAD faces, flattened."""
    mesh = domain.mesh
    wanted = mesh.triangles[np.isin(mesh.triangle_faces, faces), :3]
    known = set(map(tuple, np.sort(wanted, axis=1).tolist()))
    corners = np.sort(domain.cell_nodes[:, _FACET_CORNERS], axis=2)
    likely = np.argwhere(np.isin(corners, wanted).all(axis=2))
    return likely[[tuple(row) in known for row in corners[tuple(likely.T)].tolist()]].astype(np.int32).ravel()


def _film(domain: Domain, convection: Convection) -> _Film:
    trial, test = ufl.TrialFunction(domain.scalar_space), ufl.TestFunction(domain.scalar_space)
    facets = [(1, _facets_on(domain, convection.faces))]
    area = ufl.Measure("ds", domain.grid, subdomain_id=1, subdomain_data=facets, metadata={"quadrature_degree": 5})
    coefficient = fem.Constant(domain.grid, 1e-6 * convection.coefficient)
    shares = fem.assemble_vector(compiled(domain.comm, coefficient * test * area)).array.copy()
    return _Film(compiled(domain.comm, coefficient * trial * test * area), domain.summed(shares), convection.fluid)


def _solve(domain: Domain, conductivity: float, films: Sequence[_Film]) -> Floats:
    trial, test = ufl.TrialFunction(domain.scalar_space), ufl.TestFunction(domain.scalar_space)
    flow = fem.Constant(domain.grid, 1e-3 * conductivity) * ufl.dot(ufl.grad(trial), ufl.grad(test))
    matrix = dolfinx.fem.petsc.assemble_matrix(compiled(domain.comm, flow * volume_measure(3)))
    for film in films:
        dolfinx.fem.petsc.assemble_matrix(matrix, film.matrix)
    matrix.assemble()
    matrix.setOption(PETSc.Mat.Option.SPD, True)
    found, sources = matrix.createVecs()
    sources.array[:] = sum(film.conductances * film.fluid for film in films)
    solver = PETSc.KSP().create(domain.comm)
    solver.setOperators(matrix)
    solver.setOptionsPrefix(f"{PREFIX}heat_")
    try:
        configure(solver, cholesky("heat_") | {"heat_mat_mumps_icntl_15": "0"}, "")
        solver.solve(sources, found)
        return found.array_r.copy()
    finally:
        for made in (solver, found, sources, matrix):
            made.destroy()


def _gradient(domain: Domain, field: Floats) -> Floats:
    """(owned node, 3): the mean of the elements' gradients at each node."""
    dofs = domain.space.dofmap.list
    expression = compiled_expression(domain.comm, ufl.grad(domain.function(field)), reference_nodes(3)[BASIX_ORDER])
    values = expression.eval(domain.grid, np.arange(len(dofs), dtype=np.int32)).reshape(-1, 3)
    sums = [np.bincount(dofs.ravel(), weights, len(domain.nodes)) for weights in (*values.T, None)]
    total = domain.summed(np.column_stack(sums))
    return total[:, :3] / total[:, 3:]


def conduct(domain: Domain, conductivity: float, convections: Sequence[Convection]) -> Temperatures:
    """Solves for the steady temperatures, given the conductivity in W/(m K). All ranks must call it.

    Raises AnalysisError where the heat that leaves does not balance the heat that enters.
    """
    films = [_film(domain, convection) for convection in convections]
    field = _solve(domain, conductivity, films)
    flows = domain.total(np.array([film.conductances @ (film.fluid - field) for film in films]))
    # Where all fluids are equally warm nothing flows, so the flow of a difference of 1 K is the least scale.
    scale = max(flows[flows > 0].sum(), domain.total(np.array([film.conductances.sum() for film in films])).sum())
    imbalance = float(abs(flows.sum()) / scale)
    if not imbalance <= LARGEST_IMBALANCE:
        raise AnalysisError(
            f"The heat that leaves misses the heat that enters by {100 * imbalance:.2g} %, so the temperatures are not "
            "sound. Check that the part is one connected solid, and that memory does not run out."
        )
    everywhere = np.arange(len(domain.mesh.nodes))
    return Temperatures(
        temperature=domain.gather(field, everywhere),
        flux=domain.gather(-1e-3 * conductivity * _gradient(domain, field), everywhere),
        flows=flows,
        balance_error=imbalance,
    )
