"""A meshed part of one material, with its static and modal solutions. DOLFINx starts only when something is solved."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Protocol, runtime_checkable

import numpy as np

from crankx.model.arrays import Floats
from crankx.model.case.schema.material import Material
from crankx.model.case.schema.meshing import Solver
from crankx.model.errors import InputError
from crankx.model.fe.loading import Loading
from crankx.model.fe.mesh import Mesh
from crankx.model.fe.partition import Partition, partition_of
from crankx.model.fe.response import Response
from crankx.model.fe.static_fields import Superposition
from crankx.model.fe.supports import AttachedMass, Restraint

from .interior_stress import InteriorStress, superposed_stress
from .poisson_ratio_interpolation import SPARE_MODES, blend, blend_modes, weights_for
from .rigid_motions import RigidMotions, compliances
from .solution import Modes, Solution, UnitSolutions, solution_from

if TYPE_CHECKING:
    from mpi4py import MPI

    from crankx.solvers.fenics.domain import Domain

    from .stress_recovery import StressRecovery
    from .supported_system import LinearSolvers

_TONNES_PER_MM3 = 1e-12
"""One kg/m3 in t/mm3, the density that goes with N, mm and s."""
_LANCZOS_STEPS = 20
"""About so many solves give a few modes; the number guides the choice of the linear solver."""


class Cache(Protocol):
    """Stores results that are costly to compute, and shows progress."""

    def remember[T](self, key: object, compute: Callable[[], T], per_rank: bool = False) -> T:
        """The value of `compute()`, which is collective and depends on `key` alone."""

    def progress(self, text: str) -> None:
        """Says what is being done."""


@runtime_checkable
class SharedCache(Protocol):
    """A cache that serves several materials, whose results are interpolated between the `solved_ratios` of Poisson."""

    solved_ratios: tuple[float, ...]


class _NoCache:
    def remember[T](self, key: object, compute: Callable[[], T], per_rank: bool = False) -> T:
        return compute()

    def progress(self, text: str) -> None:
        """Nobody listens."""


def _weighted(term: Superposition, weight: float) -> Superposition:
    return replace(term, factors=weight * term.factors, rigid=None if term.rigid is None else weight * term.rigid)


class Discretisation:
    """The DOLFINx mesh and the solvers of a mesh, which serve every material. `close` frees them collectively."""

    def __init__(self, comm: "MPI.Comm", mesh: Mesh) -> None:
        self.comm, self.mesh = comm, mesh

    @cached_property
    def partition(self) -> Partition:
        """This rank's partition of the mesh."""
        return partition_of(self.mesh, self.comm.rank, self.comm.size)

    @cached_property
    def domain(self) -> "Domain":
        """The DOLFINx mesh with its function spaces. It is built collectively when first used."""
        from crankx.solvers.fenics.domain import Domain

        return Domain(self.comm, self.mesh, self.partition)

    @cached_property
    def linear_solvers(self) -> "LinearSolvers":
        """The linear solvers, with their factorisations."""
        from .supported_system import LinearSolvers

        return LinearSolvers(self.domain)

    @cached_property
    def recovery(self) -> "StressRecovery":
        """The recovery of stress at this rank's share of the surface nodes."""
        from .stress_recovery import StressRecovery

        count, rank, ranks = len(self.mesh.surface.ids), self.comm.rank, self.comm.size
        return StressRecovery(self.mesh, count * rank // ranks, count * (rank + 1) // ranks)

    def close(self) -> None:
        """Free the solvers and the DOLFINx mesh. Collective; they are built again if they are needed."""
        if "linear_solvers" in vars(self):
            self.linear_solvers.close()
        for name in ("linear_solvers", "domain", "recovery"):
            vars(self).pop(name, None)


class Body:
    """An elastic body: a mesh with a material. Every method is collective, and gives the same answer on every rank."""

    def __init__(
        self,
        discretisation: Discretisation,
        material: Material,
        settings: Solver | None = None,
        cache: Cache | None = None,
    ) -> None:
        self.discretisation, self.mesh, self.material = discretisation, discretisation.mesh, material
        self.settings, self.cache = settings or Solver(), cache or _NoCache()
        self._solved_ratios = cache.solved_ratios if isinstance(cache, SharedCache) else ()

    def _unit_loads(self, loadings: Sequence[Loading]) -> tuple[list[Loading], Floats]:
        """The loads in parts that are free of the material, and the amounts (load, part) that the material sets."""
        material = self.material
        if material.expansion is None and any(loading.temperature is not None for loading in loadings):
            raise InputError(f"material.expansion: {material.name} has none, and thermal stress needs it. Add it.")
        scales = {
            "forces": 1.0,
            "acceleration": material.density * _TONNES_PER_MM3,
            "body_force": 1.0,
            "temperature": material.young * (material.expansion or 0.0),
        }
        parts = [(index, name) for index, item in enumerate(loadings) for name in scales if name in item.parts()]
        amounts = np.zeros((len(loadings), max(len(parts), 1)))
        for column, (index, name) in enumerate(parts):
            amounts[index, column] = scales[name]
        return [Loading(**{name: loadings[index].parts()[name]}) for index, name in parts] or [Loading()], amounts

    def _unit_solutions(
        self, restraint: Restraint, units: Sequence[Loading], volume: bool, poisson: float
    ) -> UnitSolutions:
        def compute() -> UnitSolutions:
            self.cache.progress(f"{self.mesh.unknowns:,} unknowns")
            from .supported_system import SupportedSystem
            from .unit_solutions import UnitLoadSolver

            system = SupportedSystem(self.discretisation.domain, restraint)
            solves = len(units) + system.reactions.redundant.shape[1]
            solver = self.discretisation.linear_solvers.get(
                poisson, system.freedom.held(self.mesh.surface), solves, self.settings
            )
            columns = UnitLoadSolver(system, restraint, solver, self.discretisation.recovery, poisson, volume)
            return columns.solve(units, lambda done, count: self.cache.progress(f"load {done + 1} of {count}"))

        supports = [
            (support.centre, support.fixed, [coupling.weights for coupling in support.couplings])
            for support in restraint.supports
        ]
        key = "basis", self.mesh.digest, poisson, supports, restraint.loads_cancel, units, volume, self.settings
        return self.cache.remember(key, compute, per_rank=volume)

    def solve(self, restraint: Restraint, loadings: Sequence[Loading], volume: bool = False) -> Solution:
        """Return the static solution for each of `loadings`. `volume` adds the fields on this rank's partition."""
        units, amounts = self._unit_loads(loadings)
        heated = any(unit.temperature is not None for unit in units)  # a temperature is one material's own
        weights = weights_for(self.material.poisson, () if heated else self._solved_ratios)
        bases = (self._unit_solutions(restraint, units, volume, ratio) for ratio in weights)
        young, partition = self.material.young, self.discretisation.partition
        solutions = [solution_from(basis, amounts, young, self.mesh, restraint, partition) for basis in bases]
        solution = solutions[0]
        if len(solutions) > 1:
            terms = tuple(_weighted(each.terms[0], w) for each, w in zip(solutions, weights.values(), strict=True))
            solution = replace(blend(solutions, list(weights.values())), terms=terms, poisson=self.material.poisson)
            solution = replace(solution, units=tuple(each.units[0] for each in solutions))
        below = self.interior(solution.response, solution.terms).below
        return replace(solution, response=solution.response.with_interior(below))

    def interior(self, response: Response, terms: tuple[Superposition, ...]) -> InteriorStress:
        """Return the stress inside the part for a sum of static fields, whose surface results are `response`."""
        return InteriorStress(self.mesh, partial(superposed_stress, self.mesh, terms), response.stress.__getitem__)

    def _unit_modes(
        self,
        restraint: Restraint,
        compliance: Floats,
        masses: Sequence[AttachedMass],
        count: int,
        poisson: float,
        volume: bool = False,
    ) -> Modes:
        def compute() -> Modes:
            self.cache.progress(f"{self.mesh.unknowns:,} unknowns")
            from .supported_system import SupportedSystem  # isort: skip (it starts MPI and PETSc)
            from .modes import unit_modes

            system = SupportedSystem(self.discretisation.domain, restraint, masses)
            held = system.freedom.held(self.mesh.surface)
            solver = self.discretisation.linear_solvers.get(poisson, held, _LANCZOS_STEPS, self.settings)
            self.cache.progress(f"{count} modes")
            return unit_modes(system, solver, compliance, count, volume)

        key = "modes", self.mesh.digest, poisson, restraint, compliance, masses, count, volume, self.settings
        return self.cache.remember(key, compute, per_rank=volume)

    def _shared_modes(self, restraint: Restraint, compliance: Floats, count: int) -> Modes | None:
        weights = weights_for(self.material.poisson, self._solved_ratios)
        solved = [self._unit_modes(restraint, compliance, [], count + SPARE_MODES, ratio) for ratio in weights]
        return blend_modes(solved, list(weights.values()), count)

    def modes(
        self, restraint: Restraint, count: int, attached: Sequence[AttachedMass] = (), volume: bool = False
    ) -> Modes:
        """Return the `count` lowest elastic modes. `volume` adds their shapes inside, on this rank's partition."""
        material, kg_per_mm3 = self.material, self.material.density * 1e-9
        compliance = compliances(restraint, RigidMotions(self.mesh.surface, restraint), material.young)
        masses = [replace(item, mass=item.mass / kg_per_mm3) for item in attached]
        # With springs or attached masses the unit modes depend on modulus or density, and serve no other material.
        shared = self._solved_ratios and not (masses or compliance.any() or volume)
        unit = self._shared_modes(restraint, compliance, count) if shared else None
        unit = unit or self._unit_modes(restraint, compliance, masses, count, material.poisson, volume)
        return replace(
            unit,
            frequencies=unit.frequencies * math.sqrt(material.young / (material.density * _TONNES_PER_MM3)) / math.tau,
            shapes=unit.shapes / math.sqrt(kg_per_mm3),
            volume_shapes=None if unit.volume_shapes is None else unit.volume_shapes / math.sqrt(kg_per_mm3),
            participation=unit.participation * math.sqrt(kg_per_mm3),
            total=unit.total * kg_per_mm3,
        )
