"""Solutions for a modulus, density and expansion of 1, from which those for any metal and any bearings follow."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from crankx.model.arrays import Floats, Mask
from crankx.model.fe.loading import Loading, rigid_motions
from crankx.model.fe.static_fields import StaticFields
from crankx.model.fe.supports import Restraint
from crankx.solvers.linear.direct import LinearSolver

from .equations import internal_forces, nodal_stress, thermal_forces
from .solution import UnitSolutions
from .stress_recovery import StressRecovery
from .supported_system import SupportedSystem

BLOCK = 48
"""So many loads are solved at once: enough for matrix-matrix products, and few enough for the memory."""
_SINGLE_FROM = 8
"""From so many loads on, surface results are kept in single precision."""


@dataclass(frozen=True, eq=False)
class UnitLoadSolver:
    """Solves the loads and then the redundants, a block at a time."""

    system: SupportedSystem
    restraint: Restraint
    solver: LinearSolver
    recovery: StressRecovery
    poisson: float
    volume: bool

    def _forces(self, loading: Loading) -> Floats:
        domain = self.system.domain
        if loading.forces is not None:
            return domain.from_surface(loading.forces)
        if loading.acceleration is not None:
            return domain.weighted(domain.points @ loading.acceleration[:, :3].T + loading.acceleration[:, 3])
        if loading.body_force is not None:
            return domain.weighted(loading.body_force[domain.nodes[: domain.owned]].astype(float))
        if loading.temperature is not None:
            return thermal_forces(domain, loading.temperature[domain.nodes[: domain.owned]], self.poisson)
        return np.zeros((domain.owned, 3))

    def _fixed_reactions(self, forces: Floats, displacement: Floats) -> Floats:
        """(support, 6): the resultants of K u - f over the points that each support fixes."""
        domain, supports = self.system.domain, self.restraint.supports
        reactions = np.zeros((len(supports), 6))
        if self.restraint.fixed is None:
            return reactions
        rest = internal_forces(domain, displacement, self.poisson) - forces
        for reaction, support in zip(reactions, supports, strict=True):
            if support.fixed is not None:
                nodes, axes = np.nonzero(domain.from_surface(support.fixed))
                motions = rigid_motions(domain.points[nodes], support.centre)[np.arange(len(nodes)), axes]
                reaction += rest[nodes, axes] @ motions
                rest[nodes, axes] = 0.0
        return domain.total(reactions)

    def _surface(self, found: Floats, loadings: Sequence[Loading], supported: Mask) -> tuple[Floats, ...]:
        """The displacement on the whole mesh, and the stress and its slope at this rank's surface nodes."""
        domain = self.system.domain
        whole = domain.gather(found.transpose(1, 2, 0), np.arange(len(domain.mesh.nodes)))
        loaded = np.column_stack(
            [supported if item.forces is None else supported | item.forces.any(axis=1) for item in loadings]
        )
        strain = {index: item.temperature for index, item in enumerate(loadings) if item.temperature is not None}
        return whole.swapaxes(1, 2), *self.recovery(whole[self.recovery.needed_nodes], loaded, strain, self.poisson)

    def _fields(self, displacement: Floats, columns: Sequence[Loading], balancing: Floats) -> StaticFields:
        """Each column's displacement with all its loads, reactions and inertia relief included."""
        system, mesh = self.system, self.system.domain.mesh
        amounts = np.vstack([-balancing, system.reactions.redundant.T])
        nothing = sparse.csr_array((1, mesh.surface.points.size))
        applied = [nothing if item.forces is None else sparse.csr_array(item.forces.reshape(1, -1)) for item in columns]
        forces = sparse.vstack(applied, format="csr")
        if system.supports:
            weights = sparse.vstack(
                [sparse.csr_array(each.weights.reshape(1, -1)) for each in self.restraint.couplings]
            )
            forces = forces + sparse.csr_array(amounts[:, : system.supports] * system.freedom.scales) @ weights
        acceleration = system.freedom.affine(amounts[:, system.supports :] @ system.relief)
        acceleration += [np.zeros((3, 4)) if item.acceleration is None else item.acceleration for item in columns]
        body = {index: item.body_force for index, item in enumerate(columns) if item.body_force is not None}
        strain = None
        if any(item.temperature is not None for item in columns):
            cold = np.zeros(len(mesh.nodes))
            strain = np.column_stack([cold if item.temperature is None else item.temperature for item in columns])
        return StaticFields(
            poisson=self.poisson,
            displacement=displacement,
            surface_forces=sparse.csc_array(forces.T),
            acceleration=acceleration,
            body_fields=np.stack(list(body.values()), axis=1, dtype=np.float32) if body else None,
            body_amounts=np.eye(len(columns))[:, list(body)] if body else None,
            fixed=self.restraint.fixed,
            loads_cancel=self.restraint.loads_cancel,
            thermal_strain=strain,
        )

    def _volume(self, found: Floats, loading: Loading) -> Floats:
        domain = self.system.domain
        stress = nodal_stress(domain, found, self.poisson)
        if loading.temperature is not None:
            stress[:, :3] -= loading.temperature[domain.nodes[: domain.owned], None] / (1 - 2 * self.poisson)
        return domain.on_partition(np.hstack([found, stress]))

    def _balanced(self, loadings: Sequence[Loading]) -> tuple[Floats, Floats, Floats, Floats]:
        """The balanced loads and then the redundants, held only once; and each load's resultant, size and l0."""
        system, count = self.system, len(loadings)
        forces = np.empty((count + system.reactions.redundant.shape[1], system.domain.owned, 3))
        forces[count:] = system.redundant_forces
        resultants, sizes, balancing = [], [], []
        for first in range(0, count, BLOCK):
            applied = np.array([self._forces(loading) for loading in loadings[first : first + BLOCK]])
            resultants.append(system.products(applied, system.motions))
            sizes.append(system.domain.total(np.abs(applied).sum(axis=(1, 2))))
            forces[first : first + len(applied)], reactions = system.balance(applied)
            balancing.append(reactions)
        return forces, np.concatenate(resultants), np.concatenate(sizes), np.concatenate(balancing)

    def solve(self, loadings: Sequence[Loading], report: Callable[[int, int], None]) -> UnitSolutions:
        """Solve `loadings`, each of which has only one of its fields. `report` hears how many of all are done."""
        system, domain = self.system, self.system.domain
        forces, resultants, sizes, balancing = self._balanced(loadings)
        columns, count = [*loadings, *[Loading()] * (len(forces) - len(loadings))], len(forces)
        supported = system.freedom.fixed.any(axis=1)
        for coupling in self.restraint.couplings:
            supported |= coupling.weights.any(axis=1)
        for loading in loadings if self.restraint.loads_cancel else ():
            if loading.forces is not None:
                supported |= loading.forces.any(axis=1)
        precision = np.float32 if len(loadings) >= _SINGLE_FROM else np.float64
        displacement = np.empty((len(domain.mesh.nodes), count, 3), precision)
        stress, slope = (np.empty((self.recovery.count, count, 6), precision) for _ in range(2))
        moved, work = [], []
        fixed: list[Floats] = []
        volume: list[Floats] = []
        for block in np.array_split(np.arange(count), -(-count // BLOCK)):
            span = slice(block[0], block[-1] + 1)
            report(span.start, count)
            found = self.solver.solve(forces[span], final=count == len(loadings))
            displacement[:, span], stress[:, span], slope[:, span] = self._surface(found, columns[span], supported)
            moved.append(system.products(found, system.rows))
            work.append(system.products(found, forces))
            fixed += map(self._fixed_reactions, forces[span], found)
            volume += map(self._volume, found, columns[span]) if self.volume else []
        return UnitSolutions(
            fields=self._fields(displacement, columns, balancing),
            stress=domain.joined(stress),
            slope=domain.joined(slope),
            rigid=system.reactions.rigid,
            redundant=system.reactions.redundant,
            resultants=resultants,
            sizes=sizes,
            balancing=balancing,
            row_resultants=system.products(system.rows, system.motions),
            moved=np.concatenate(moved),
            work=np.concatenate(work),
            fixed_reactions=np.array(fixed),
            volume=np.stack(volume, axis=1) if volume else None,
        )
