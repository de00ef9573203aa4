"""The iterative solver of K u = f: conjugate gradients with p-multigrid, for few loads or little memory."""

import logging
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from crankx.solvers.fenics import startup  # noqa: F401

# isort: split
from dolfinx import fem
from petsc4py import PETSc

from crankx.model.arrays import Floats, Mask
from crankx.model.errors import AnalysisError
from crankx.model.fe.elements import TET_EDGES
from crankx.solvers.elasticity.equations import stiffness_matrix
from crankx.solvers.fenics.domain import BASIX_ORDER, Domain

from .direct import LARGEST_RESIDUAL, LinearSolver, PetscOptions, cholesky, configure, mumps_failure

log = logging.getLogger(__name__)

TOLERANCE, FINAL_TOLERANCE = 1e-10, 1e-8
"""Relative tolerances of the error in the energy norm: the usual one, and that for `final` solutions."""
LARGEST_COARSE_FACTOR = 450_000
"""Unknowns of the linear level, above which it gets algebraic multigrid in place of a factor."""


class Smoother(NamedTuple):
    """A damped step with each rank's incomplete Cholesky factor of K, whose diagonal is first raised by `shift`."""

    shift: float
    damping: float
    most_steps: int


SMOOTHERS = (Smoother(0.08, 0.9, 300), Smoother(0.3, 0.7, 1000), Smoother(3.0, 0.5, 5000))
"""An incomplete factor copes best with stretched elements, but can lose definiteness. A shift cures that (Manteuffel's
remedy), at the price of more steps, so each of these is tried only when the one before has failed."""


class MultigridSolver(LinearSolver):
    """Conjugate gradients with two multigrid levels: the quadratic elements, and linear ones on the same mesh.

    If no smoother converges, `rescue` is asked for another solver to take over; it may return None.
    """

    def __init__(
        self,
        domain: Domain,
        poisson: float,
        held: Mask,
        options: str = "",
        rescue: Callable[[], LinearSolver | None] = lambda: None,
    ) -> None:
        super().__init__(domain, held)
        log.info("iterative solver (CG, p-multigrid): %d unknowns on %d ranks", domain.mesh.unknowns, domain.comm.size)
        self._options, self._rescue, self._smoothers = options, rescue, iter(SMOOTHERS)
        self._rescuer: LinearSolver | None = None
        self.matrix = stiffness_matrix(domain, domain.space, poisson, held)
        linear = fem.functionspace(domain.grid, ("Lagrange", 1, (3,)))
        coarse, bottom = _coarse_level(domain, linear, poisson, held)
        transfer = _interpolation(domain, linear, held)
        self.solver.setOperators(self.matrix)
        levels = self.solver.getPC()
        levels.setType("mg")
        levels.setMGLevels(2)
        levels.setMGInterpolation(1, transfer)
        levels.getMGCoarseSolve().setOperators(coarse)
        outer: PetscOptions = {"ksp_type": "cg", "ksp_rtol": TOLERANCE, "ksp_norm_type": "natural"}
        self._smooth_with(next(self._smoothers), outer | bottom)
        self._tolerance = self.solver.rtol
        transfer.destroy()
        coarse.destroy()

    def _smooth_with(self, smoother: Smoother, options: PetscOptions) -> None:
        shifted, diagonal = self.matrix.copy(), self.matrix.getDiagonal()
        diagonal.scale(1 + smoother.shift)
        shifted.setDiagonal(diagonal)
        self.solver.getPC().getMGSmoother(1).setOperators(self.matrix, shifted)
        steps: PetscOptions = {"ksp_type": "richardson", "ksp_max_it": 1, "ksp_richardson_scale": smoother.damping}
        steps |= {"pc_type": "bjacobi", "sub_pc_type": "icc"}
        options = options | {f"mg_levels_{name}": value for name, value in steps.items()}
        configure(self.solver, options | {"ksp_max_it": smoother.most_steps}, self._options)
        shifted.destroy()
        diagonal.destroy()

    def _attempt(self, load: PETSc.Vec, found: PETSc.Vec, final: bool) -> bool:
        """A looser tolerance is kept to only if the residual is small too. The user's own is left alone."""
        steps, loose = 0, final and self._tolerance == TOLERANCE
        for index, tolerance in enumerate(
            (FINAL_TOLERANCE, FINAL_TOLERANCE / 5, TOLERANCE) if loose else (self._tolerance,)
        ):
            self.solver.setTolerances(rtol=tolerance)
            self.solver.setInitialGuessNonzero(index > 0)
            self.solver.solve(load, found)
            steps += self.solver.getIterationNumber()
            if self.solver.getConvergedReason() < 0:
                return False
            if not loose or self._residual(load.array_r[None], found.array_r[None]) < 0.9 * LARGEST_RESIDUAL:
                break
        self.iterations = max(self.iterations, steps)
        return True

    def _iterate(self, load: PETSc.Vec, found: PETSc.Vec, final: bool) -> None:
        while self._rescuer is None and not self._attempt(load, found, final):
            log.info("the iteration failed with PETSc's reason %d", self.solver.getConvergedReason())
            if safer := next(self._smoothers, None):
                self._smooth_with(safer, {})
            elif (rescuer := self._rescue()) is not None:
                self._rescuer = rescuer
            elif failure := mumps_failure(self.solver):
                raise AnalysisError(f"The coarse level of the iterative solver could not be factorised. {failure}.")
            else:
                raise AnalysisError(
                    f"The iterative solver stopped unconverged after {self.solver.getIterationNumber()} steps "
                    f'(PETSc reason {self.solver.getConvergedReason()}). Try solver.method = "direct".'
                )
        if self._rescuer is not None:
            self._rescuer.solver.solve(load, found)

    def _solve(self, loads: Floats, final: bool) -> Floats:
        return self._apply(partial(self._iterate, final=final), loads)

    def close(self) -> None:
        """Free the PETSc objects. Collective."""
        if self._rescuer is not None:
            self._rescuer.close()
        super().close()


def _coarse_level(
    domain: Domain, linear: fem.FunctionSpace, poisson: float, held: Mask
) -> tuple[PETSc.Mat, PetscOptions]:
    """Its matrix and the options of its solver. Linear shape functions are sums of quadratic ones, so it is P^T K P."""
    corners = np.empty(len(domain.nodes_of(linear)), dtype=np.int64)
    corners[linear.dofmap.list] = domain.space.dofmap.list[:, :4]
    corners = corners[: linear.dofmap.index_map.size_local]
    coarse = stiffness_matrix(domain, linear, poisson, domain.with_ghosts(held.astype(float))[corners] > 0)
    if coarse.getSize()[0] <= LARGEST_COARSE_FACTOR:
        return coarse, cholesky("mg_coarse_")
    whole = coarse.convert("aij", PETSc.Mat())
    coarse.destroy()
    whole.setOption(PETSc.Mat.Option.SPD, True)
    _set_rigid_motions(whole, domain.mesh.nodes[domain.nodes[corners]], domain.mesh.nodes.mean(axis=0))
    return whole, {"mg_coarse_ksp_type": "preonly", "mg_coarse_pc_type": "gamg"}


def _interpolation(domain: Domain, linear: fem.FunctionSpace, held: Mask) -> PETSc.Mat:
    """From linear to quadratic: a corner keeps its value, the node on an edge takes the mean of its ends.

    Held unknowns of either level take no part.
    """
    ends = np.vstack([np.column_stack([np.arange(4)] * 2), TET_EDGES])[BASIX_ORDER]
    coarse_map = linear.dofmap.index_map
    numbers = coarse_map.local_to_global(np.arange(coarse_map.size_local + coarse_map.num_ghosts, dtype=np.int32))
    dofs = domain.space.dofmap.list
    parents, number = np.empty((len(domain.nodes), 2), dtype=np.int64), np.empty(len(domain.nodes), dtype=np.int64)
    parents[dofs], number[dofs[:, :4]] = dofs[:, ends], numbers[linear.dofmap.list]
    parents = np.take_along_axis(parents, np.argsort(number[parents], axis=1), axis=1)[: domain.owned]
    columns = (3 * number[parents][:, None, :] + np.arange(3)[:, None]).reshape(-1, 2)
    corner = columns[:, 0] == columns[:, 1]
    kept = np.column_stack([np.ones_like(corner), ~corner]) & ~held.reshape(-1, 1)
    kept &= ~(domain.with_ghosts(held.astype(float)) > 0)[parents].transpose(0, 2, 1).reshape(-1, 2)
    values = np.broadcast_to(np.where(corner, 1.0, 0.5)[:, None], kept.shape)[kept]
    starts = np.concatenate([[0], np.cumsum(kept.sum(axis=1))])
    size = ((3 * domain.owned, None), (3 * coarse_map.size_local, None))
    csr = starts.astype(PETSc.IntType), columns[kept].astype(PETSc.IntType), values
    return PETSc.Mat().createAIJ(size, csr=csr, comm=domain.comm)


def _set_rigid_motions(matrix: PETSc.Mat, points: Floats, centre: Floats) -> None:
    coordinates = matrix.createVecLeft()
    coordinates.array[:] = (points - centre).ravel()
    motions = PETSc.NullSpace().createRigidBody(coordinates)
    matrix.setNearNullSpace(motions)
    motions.destroy()
    coordinates.destroy()
