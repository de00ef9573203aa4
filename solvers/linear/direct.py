"""The base class of the solvers of K u = f, and the direct solver, whose one MUMPS factor serves many loads."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from crankx.solvers.fenics import startup  # noqa: F401

# isort: split
from petsc4py import PETSc

from crankx.model.arrays import Floats, Mask, renumbered
from crankx.model.errors import AnalysisError
from crankx.solvers.elasticity.equations import stiffness_matrix
from crankx.solvers.fenics.domain import Domain

from .memory import FactorSize

log = logging.getLogger(__name__)

type PetscOptions = dict[str, str | float]
"""PETSc options by their names, without the dash and the prefix."""

PREFIX = "crankx_"
"""The prefix of the solver's PETSc options."""
LARGEST_RESIDUAL = 1e-5
"""The largest |K u - f| / |f| that is accepted; chosen far below any discretisation error."""


_MUMPS_ERRORS = {
    (-6, -10, -40): "the matrix is singular, so the part is not one connected solid or is not held",
    (-5, -7, -13, -19): 'memory ran out. Try solver.method = "iterative", or more machines',
    (-8, -9, -11, -14, -15, -17, -20): "its work space was too small. Put -crankx_mat_mumps_icntl_14 100 in "
    "solver.petsc_options",
}
"""The causes behind values of INFOG(1), from the error diagnostics of the MUMPS users' guide."""


def mumps_failure(solver: PETSc.KSP) -> str | None:
    """MUMPS's own error code with its meaning, if a factorisation of this solver has failed; otherwise None."""
    try:
        factor = solver.getPC()
        factor = factor.getMGCoarseSolve().getPC() if factor.getType() == "mg" else factor
        if factor.getType() not in ("cholesky", "lu") or factor.getFactorSolverType() != "mumps":
            return None
        code, detail = (factor.getFactorMatrix().getMumpsInfog(index) for index in (1, 2))
    except PETSc.Error:  # it failed before MUMPS was called
        return None
    meaning = next((text for codes, text in _MUMPS_ERRORS.items() if code in codes), "see the MUMPS users' guide")
    return f"MUMPS error INFOG(1) = {code}, INFOG(2) = {detail}: {meaning}" if code < 0 else None


def configure(solver: PETSc.KSP, defaults: PetscOptions, user_options: str) -> None:
    """Sets up a PETSc solver with `defaults`, which the user's options override.

    `user_options` is the text of `solver.petsc_options`. Nothing stays behind in PETSc's global table of options.
    """
    table = PETSc.Options()
    before = set(table.getAll())
    for name, value in defaults.items():
        if not table.hasName(PREFIX + name):
            table[PREFIX + name] = value
    try:
        table.insertString(user_options)
        solver.setFromOptions()
        if solver.getPC().getType() == "mg":
            solver.getPC().getMGSmoother(1).setFromOptions()  # PETSc reads these at the first set-up only
        solver.setUp()
        if solver.getPC().getType() == "mg":
            solver.getPC().getMGCoarseSolve().setUp()
            solver.getPC().getMGSmoother(1).setUpOnBlocks()
    except PETSc.Error as error:
        log.info("PETSc says: %s", error)
        if failure := mumps_failure(solver):
            raise AnalysisError(f"The stiffness could not be factorised. {failure}.") from error
        cause = str(error).strip().splitlines()[-1]
        raise AnalysisError(f"PETSc could not set up the solver ({cause}). Check solver.petsc_options.") from error
    finally:
        for name in set(table.getAll()) - before:
            table.delValue(name)


def cholesky(level: str = "") -> PetscOptions:
    """The options for a MUMPS Cholesky factor, with `level` in front of each name.

    ICNTL(7) = 5 orders with METIS, ICNTL(15) = -3 does so by nodes of three unknowns, and ICNTL(14) = 30 allows 30 %
    more work space than MUMPS estimates. ICNTL(27) = 256 solves up to so many loads in one sweep through the factor.
    """
    options: PetscOptions = {"ksp_type": "preonly", "pc_type": "cholesky", "pc_factor_mat_solver_type": "mumps"}
    options |= {"mat_mumps_icntl_7": "5", "mat_mumps_icntl_15": "-3", "mat_mumps_icntl_14": "30"}
    options |= {"mat_mumps_icntl_27": "256"}
    return {level + name: value for name, value in options.items()}


class LinearSolver(ABC):
    """Solves K u = f for a Young's modulus of 1, with the unknowns `held` (owned node, 3) fixed at zero.

    All methods are collective. Call `close` on all ranks together: PETSc deadlocks if ranks free objects in turn.
    """

    matrix: PETSc.Mat
    iterations = 0
    """The most iterations that any load has taken; 0 for a direct solver."""

    def __init__(self, domain: Domain, held: Mask) -> None:
        self.domain, self.held = domain, held
        self.solver = PETSc.KSP().create(domain.comm)
        self.solver.setOptionsPrefix(PREFIX)

    @abstractmethod
    def _solve(self, loads: Floats, final: bool) -> Floats:
        """Both are (load, owned unknown)."""

    def vector(self, values: Floats) -> PETSc.Vec:
        """A PETSc view of contiguous owned values."""
        return PETSc.Vec().createWithArray(values, (values.size, self.domain.mesh.unknowns), 3, self.domain.comm)

    def _apply(self, operation: Callable[[PETSc.Vec, PETSc.Vec], object], given: Floats) -> Floats:
        result = np.zeros_like(given)
        for source, target in zip(given, result, strict=True):
            vectors = self.vector(source), self.vector(target)
            operation(*vectors)
            for vector in vectors:
                vector.destroy()
        return result

    def _residual(self, loads: Floats, found: Floats) -> float:
        """|K u - f| for the sum of all loads, each scaled to a length of 1: one product with K checks them all."""
        sizes = np.sqrt(self.domain.total(np.einsum("ij,ij->i", loads, loads)))
        weights = 1 / np.where(sizes > 0, sizes, 1.0)[None] / np.sqrt(len(loads))
        rest = self._apply(self.matrix.mult, weights @ found) - weights @ loads
        return float(np.sqrt(self.domain.total(np.sum(rest**2, axis=1))[0]))

    def solve(self, forces: Floats, check: bool = True, final: bool = False) -> Floats:
        """Returns the displacements under `forces`; both are (load, owned node, 3).

        PETSc returns normally from a failed solve, so the residual is tested unless `check` is false. `final` says that
        the solutions will not be subtracted from each other, so that a looser tolerance will do.
        """
        loads = np.array(forces, dtype=float, order="C").reshape(len(forces), -1)
        loads[:, self.held.ravel()] = 0.0
        found = self._solve(loads, final)
        if not check:
            return found.reshape(forces.shape)
        residual = self._residual(loads, found)
        log.debug("solved %d loads: residual %.1e, at most %d iterations", len(loads), residual, self.iterations)
        if not residual <= LARGEST_RESIDUAL:
            raise AnalysisError(
                f"The solution misses the equations by {residual:.1e} of the load. "
                'Check that the part is one connected solid, or try solver.method = "direct".'
            )
        return found.reshape(forces.shape)

    def close(self) -> None:
        """Frees the matrix and the factor or preconditioner."""
        self.solver.destroy()
        self.matrix.destroy()


class DirectSolver(LinearSolver):
    """Solves with a sparse Cholesky factor from MUMPS. `options` are the user's PETSc options."""

    def __init__(self, domain: Domain, poisson: float, held: Mask, options: str = "") -> None:
        super().__init__(domain, held)
        log.info("direct solver (MUMPS Cholesky): %d unknowns on %d ranks", domain.mesh.unknowns, domain.comm.size)
        self.matrix = stiffness_matrix(domain, domain.space, poisson, held)
        self.solver.setOperators(self.matrix)
        configure(self.solver, cholesky(), options)
        factor = self.solver.getPC()
        if reason := factor.getFailedReason():
            failure = mumps_failure(self.solver) or f"PETSc's reason is {reason}. Check solver.petsc_options"
            self.close()
            raise AnalysisError(f"The stiffness could not be factorised. {failure}.")
        if factor.getType() == "cholesky" and factor.getFactorSolverType() == "mumps":
            log.info("MUMPS has used %d MB on all ranks", factor.getFactorMatrix().getMumpsInfog(22))

    def _solve(self, loads: Floats, final: bool) -> Floats:
        if len(loads) == 1 or self.solver.getPC().getType() != "cholesky":
            return self._apply(self.solver.solve, loads)
        found = np.empty_like(loads)
        size = ((loads.shape[1], self.domain.mesh.unknowns), (PETSc.DECIDE, len(loads)))
        blocks = [PETSc.Mat().createDense(size, array=part.ravel(), comm=self.domain.comm) for part in (loads, found)]
        self.solver.getPC().getFactorMatrix().matSolve(*blocks)
        for block in blocks:
            block.destroy()
        return found


def factor_size(domain: Domain) -> FactorSize:
    """Predicts the size of the Cholesky factor, in about a hundredth of the time that factorising takes. Collective.

    It factorises a matrix with one unknown for each vertex. Both factors follow the cross-sections of the mesh: a
    compact part has a far larger one than a slender part.
    """
    from scipy import sparse

    corners = renumbered(domain.mesh.tets[:, :4])[1].reshape(-1, 4)
    count, comm = int(corners.max()) + 1, domain.comm
    uses = sparse.csr_array((np.ones(corners.size), (corners.ravel(), np.arange(corners.size) // 4)))
    first, last = (count * rank // comm.size for rank in (comm.rank, comm.rank + 1))
    rows = (uses[first:last] @ uses.T).sorted_indices()
    csr = rows.indptr.astype(PETSc.IntType), rows.indices.astype(PETSc.IntType), rows.data
    matrix = PETSc.Mat().createAIJ([(last - first, count)] * 2, csr=csr, comm=comm)
    matrix.shift(1.0)
    matrix.setOption(PETSc.Mat.Option.SPD, True)
    solver = PETSc.KSP().create(comm)
    solver.setOptionsPrefix(f"{PREFIX}vertices_")
    solver.setOperators(matrix)
    configure(solver, cholesky("vertices_") | {"vertices_mat_mumps_icntl_15": "0"}, "")
    factor = solver.getPC().getFactorMatrix()
    entries, operations = factor.getMumpsInfog(20), factor.getMumpsRinfog(1)
    solver.destroy()
    matrix.destroy()
    return FactorSize.from_vertices(entries if entries > 0 else -1e6 * entries, operations)  # negative: in millions
