"""Linear isotropic elasticity for a Young's modulus of 1; results for any other follow by scaling."""

import numpy as np

from crankx.solvers.fenics import startup  # noqa: F401

# isort: split
import dolfinx.fem.petsc
import ufl
from dolfinx import fem
from petsc4py import PETSc

from crankx.model.arrays import TENSOR_COLUMNS, TENSOR_ROWS, Floats, Mask
from crankx.model.fe.elements import FROM_GAUSS_POINTS, GAUSS_POINTS
from crankx.solvers.fenics.domain import BASIX_ORDER, Domain
from crankx.solvers.fenics.forms import compiled, compiled_expression, volume_measure

DEGREE = 2
"""Of the quadrature for stiffness: exact for straight elements, and the rule of Abaqus's and CalculiX's C3D10."""


def lame(poisson: float) -> tuple[float, float]:
    """Return Lamé's constants for E = 1: lambda = nu / ((1 + nu)(1 - 2 nu)) and mu = 1 / (2 (1 + nu))."""
    return poisson / ((1 + poisson) * (1 - 2 * poisson)), 1 / (2 * (1 + poisson))


def stress(domain: Domain, displacement: ufl.core.expr.Expr, poisson: float) -> ufl.core.expr.Expr:
    """Return the UFL expression of Hooke's law, sigma = lambda div(u) I + mu (grad u + grad u^T)."""
    first, shear = fem.Constant(domain.grid, np.array(lame(poisson)))
    gradient = ufl.grad(displacement)
    return first * ufl.tr(gradient) * ufl.Identity(3) + shear * (gradient + gradient.T)


def _virtual_work(
    domain: Domain, space: fem.FunctionSpace, displacement: ufl.core.expr.Expr, poisson: float
) -> ufl.Form:
    strain = ufl.grad(ufl.TestFunction(space))
    return ufl.inner(stress(domain, displacement, poisson), strain) * volume_measure(DEGREE)


def _symmetric_matrix(domain: Domain, space: fem.FunctionSpace, form: fem.Form) -> PETSc.Mat:
    """An empty matrix with room for the form's upper triangle. DOLFINx itself makes room only for whole matrices."""
    pattern, nodes = fem.create_sparsity_pattern(form), space.dofmap.index_map
    pattern.finalize()
    (columns, starts), owned = pattern.graph, nodes.size_local
    rows, columns = np.repeat(np.arange(owned), np.diff(starts[: owned + 1])), columns[: starts[owned]]
    own_and_others = (rows <= columns) & (columns < owned), columns >= owned
    room = [np.bincount(rows[chosen], minlength=owned).astype(PETSc.IntType) for chosen in own_and_others]
    matrix = PETSc.Mat().createSBAIJ(((3 * owned, None),) * 2, 3, room, comm=domain.comm)
    numbers = nodes.local_to_global(np.arange(owned + nodes.num_ghosts, dtype=np.int32))
    numbering = PETSc.LGMap().create(numbers.astype(PETSc.IntType), 3, domain.comm)
    matrix.setLGMap(numbering, numbering)
    numbering.destroy()
    matrix.setOption(PETSc.Mat.Option.IGNORE_LOWER_TRIANGULAR, True)
    return matrix


def stiffness_matrix(domain: Domain, space: fem.FunctionSpace, poisson: float, held: Mask) -> PETSc.Mat:
    """Assemble the upper triangle of K in 3 by 3 blocks.

    The rows and columns that are `held` (owned node, 3) are those of the identity.
    """
    form = compiled(domain.comm, _virtual_work(domain, space, ufl.TrialFunction(space), poisson))
    matrix = _symmetric_matrix(domain, space, form)
    dolfinx.fem.petsc.assemble_matrix(matrix, form)
    matrix.assemble()
    diagonal = matrix.createVecLeft()
    diagonal.array[:] = ~held.ravel()
    matrix.diagonalScale(diagonal, diagonal)
    diagonal.array[:] = held.ravel()
    matrix.setDiagonal(diagonal, addv=True)
    diagonal.destroy()
    matrix.setOption(PETSc.Mat.Option.SPD, True)
    return matrix


def internal_forces(domain: Domain, displacement: Floats, poisson: float) -> Floats:
    """Return the nodal forces K u (owned node, 3) of a displacement, the rows of fixed unknowns included."""
    return domain.assembled(_virtual_work(domain, domain.space, domain.function(displacement), poisson))


def thermal_forces(domain: Domain, strain: Floats, poisson: float) -> Floats:
    """The nodal forces of a free thermal strain e at the nodes: the integral of e div(v) / (1 - 2 nu)."""
    work = domain.function(strain) * ufl.div(ufl.TestFunction(domain.space)) * volume_measure(DEGREE)
    return domain.assembled(work) / (1 - 2 * poisson)


def nodal_stress(domain: Domain, displacement: Floats, poisson: float) -> Floats:
    """Return each element's stress, extrapolated to its nodes and averaged there as a tensor (owned node, 6)."""
    tensor = stress(domain, domain.function(displacement), poisson)
    six = ufl.as_vector(
        [tensor[int(row), int(column)] for row, column in zip(TENSOR_ROWS, TENSOR_COLUMNS, strict=True)]
    )
    dofs = domain.space.dofmap.list
    expression = compiled_expression(domain.comm, six, GAUSS_POINTS)
    at_points = expression.eval(domain.grid, np.arange(len(dofs), dtype=np.int32)).reshape(-1, 4, 6)
    values = (FROM_GAUSS_POINTS[BASIX_ORDER] @ at_points).reshape(-1, 6)
    sums = [np.bincount(dofs.ravel(), weights, len(domain.nodes)) for weights in (*values.T, None)]
    total = domain.summed(np.column_stack(sums))
    return total[:, :6] / total[:, 6:]
