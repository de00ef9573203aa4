"""What the elastic solver returns, and how it follows from the unit solutions. All are plain arrays on every rank."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from crankx.model.arrays import Floats
from crankx.model.errors import AnalysisError, InputError
from crankx.model.fe.loading import resultant
from crankx.model.fe.mesh import Mesh
from crankx.model.fe.partition import Partition
from crankx.model.fe.response import Response
from crankx.model.fe.static_fields import StaticFields, Superposition, affine_values
from crankx.model.fe.superposed_field import NodeRange, SelectedVectors, SuperposedField
from crankx.model.fe.supports import Restraint

from .rigid_motions import ReactionSystem, RigidMotions, compliances, describe

LARGEST_IMBALANCE = 1e-4
"""The largest sum of loads and reactions, over the size of the loads, that still counts as equilibrium."""


@dataclass(frozen=True, eq=False, kw_only=True)
class UnitSolutions:
    """Displacements and surface stresses under each unit load, solved for a Young's modulus of 1.

    Results for any modulus and bearing stiffness are linear combinations of these. Columns hold the applied loads
    first, then one for each statically indeterminate reaction. `rigid_motions` explains the symbols.
    """

    fields: StaticFields
    stress: Floats
    """(surface node, column, 6), as is `slope`."""
    slope: Floats
    rigid: Floats
    """C R: what each coupling measures of each rigid motion."""
    redundant: Floats
    """N (row, redundant): the sets of reactions that balance themselves."""
    resultants: Floats
    """(load, 6): the work of each load on the rigid motions of `RigidMotions`."""
    sizes: Floats
    """(load,): the sum of the nodal forces' magnitudes."""
    balancing: Floats
    """l0 (load, row): the reactions that balance each load."""
    row_resultants: Floats
    """The work (row, 6) of each row of C on the rigid motions."""
    moved: Floats
    """C u (column, row): the motion of each coupling."""
    work: Floats
    """The work (column, column) of one column's forces on another's displacement."""
    fixed_reactions: Floats
    """The force and moment (column, support, 6) at the nodes that each support fixes."""
    volume: Floats | None
    """(partition node, column, 9): displacement and stress."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """The answer to several loads under one restraint."""

    mesh: Mesh
    poisson: float
    response: Response
    """On the mesh's own surface. `Job.response` gives it with the results of local models."""
    terms: tuple[Superposition, ...]
    """The solution as a sum of static fields, with one term for each Poisson's ratio that was solved."""
    work: Floats
    """(load, load), N mm: the work of one load on the displacement of another, the springs' give included."""
    strain_energy: Floats
    """(load,), N mm: of the part alone, for loads without a temperature."""
    reactions: Floats
    """(load, support, 6): the force (N) and the moment about `Support.centre` (N mm) that each support exerts."""
    balance_error: Floats
    """(load,): loads plus reactions, over the size of the load."""
    free_motions: tuple[str, ...]
    """What the supports leave free, in words."""
    units: tuple[UnitSolutions, ...] = ()
    """What it is made of. While it holds these, a session need not read them again for other bearings."""
    volume_displacement: Floats | None = None
    """(partition node, load, 3), on this rank's partition."""
    volume_stress: Floats | None = None

    def fields(self) -> StaticFields:
        """Return the displacement of the whole mesh under each load, for a Young's modulus of 1, with its loads."""
        parts = [term.fields.combine(term.factors) for term in self.terms]
        fields = parts[0] if len(parts) == 1 else _added(parts, self.poisson)
        rigid = sum(term.young * term.rigid for term in self.terms if term.rigid is not None)
        fields.displacement[:] += affine_values(np.asarray(rigid), self.mesh.nodes)
        return fields


def _added(parts: Sequence[StaticFields], poisson: float) -> StaticFields:
    """The sum of the terms of an interpolation in Poisson's ratio, which have the same body fields."""
    first = parts[0]
    return replace(
        first,
        poisson=poisson,
        displacement=np.sum([part.displacement for part in parts], axis=0),
        surface_forces=sum((part.surface_forces for part in parts[1:]), first.surface_forces),
        acceleration=np.sum([part.acceleration for part in parts], axis=0),
        body_amounts=None
        if first.body_amounts is None
        else np.sum([np.asarray(p.body_amounts) for p in parts], axis=0),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Modes:
    """Elastic modes, ascending, each scaled to a modal mass of 1 kg."""

    frequencies: Floats
    """Hz"""
    shapes: Floats
    """(surface node, mode, 3)"""
    participation: Floats
    """(mode, 6): on unit translations along x, y, z and unit rotations about them through the centre of mass.
    Its square is the effective mass, in kg and kg mm2."""
    total: Floats
    """(6,): the mass and the moments of inertia that the effective ones add up to."""
    rigid_modes: int
    volume_shapes: Floats | None = None
    """(partition node, mode, 3), on this rank's partition, if asked for."""


def _refuse_if_it_moves(freedom: RigidMotions, resultants: Floats, sizes: Floats) -> None:
    for load, size in zip(resultants, sizes, strict=True):
        driven = freedom.free @ (load @ freedom.free)
        if np.linalg.norm(driven) > LARGEST_IMBALANCE * size:
            raise InputError(
                f"supports: the part is free to {describe(driven)}, and the loads drive it that way. "
                'Add a support, or name that motion in a support\'s `hold`, such as hold = ["x", "y", "z", "rx"].'
            )


def _reactions(mesh: Mesh, restraint: Restraint, forces: Floats) -> Floats:
    """Return the reactions (load, support, 6) from the forces (load, coupling) in the distributed couplings."""
    reactions = np.zeros((len(forces), len(restraint.supports), 6))
    couplings = [
        (index, support, coupling) for index, support in enumerate(restraint.supports) for coupling in support.couplings
    ]
    for (index, support, coupling), force in zip(couplings, forces.T, strict=True):
        reactions[:, index] -= np.outer(force, resultant(mesh.surface.points, coupling.weights, support.centre))
    return reactions


def _imbalance(freedom: RigidMotions, restraint: Restraint, resultants: Floats, reactions: Floats) -> Floats:
    total = resultants.copy()
    for support, reaction in zip(restraint.supports, reactions.swapaxes(0, 1), strict=True):
        total[:, :3] += reaction[:, :3]
        total[:, 3:] += (reaction[:, 3:] + np.cross(support.centre - freedom.centre, reaction[:, :3])) / freedom.size
    return np.linalg.norm(total, axis=1)


def solution_from(
    units: UnitSolutions, amounts: Floats, young: float, mesh: Mesh, restraint: Restraint, partition: Partition
) -> Solution:
    """Return the solution for loads that are `amounts` (load, unit load) of the unit loads, for a modulus `young`."""
    freedom, supports = RigidMotions(mesh.surface, restraint), len(restraint.couplings)
    resultants, sizes = amounts @ units.resultants, np.abs(amounts) @ units.sizes
    if not restraint.inertia_relief:
        _refuse_if_it_moves(freedom, resultants, sizes)
    count, compliance = amounts.shape[1], compliances(restraint, freedom, young)
    redundants, forces, rigid = ReactionSystem(units.rigid, units.redundant).settle(
        amounts @ units.balancing, amounts @ units.moved[:count], units.moved[count:], compliance
    )
    factors, rigid = np.hstack([amounts, -redundants]), rigid @ freedom.unfixed.T
    reactions = _reactions(mesh, restraint, forces[:, :supports] * freedom.scales)
    reactions += np.tensordot(factors, units.fixed_reactions, axes=1)
    relieved = resultants - restraint.inertia_relief * forces[:, supports:] @ units.row_resultants[supports:]
    balance_error = _imbalance(freedom, restraint, relieved, reactions) / np.maximum(sizes, 1e-300)
    if not np.all(balance_error <= 2 * LARGEST_IMBALANCE):
        raise AnalysisError(
            f"The reactions miss the loads by {100 * balance_error.max():.2g} %, so the solution is not sound. "
            'Try solver.method = "direct".'
        )
    stored = factors @ units.work @ factors.T
    term = Superposition(units.fields, factors, young, freedom.affine(rigid) / young)
    stress, slope = (SuperposedField.of(each, factors) for each in (units.stress, units.slope))
    elastic = NodeRange(len(stress), (SelectedVectors(units.fields.displacement, mesh.surface.ids),), factors)
    displacement = SuperposedField((term.displacement_of(elastic, mesh.surface.points),), 3, stress.dtype)
    response = Response(displacement, stress, slope)
    volume: Sequence[Floats | None] = (None, None)
    if units.volume is not None:
        fields = factors @ units.volume
        outer = np.isin(partition.nodes, mesh.surface.ids)
        fields[outer, :, 3:] = response.stress[np.searchsorted(mesh.surface.ids, partition.nodes[outer])]
        volume = term.displaced(fields[..., :3], mesh.nodes[partition.nodes]), fields[..., 3:]
    return Solution(
        mesh=mesh,
        poisson=units.fields.poisson,
        response=response,
        terms=(term,),
        work=((stored + stored.T) / 2 + (forces * compliance) @ forces.T) / young,
        strain_energy=np.diag(stored) / (2 * young),
        reactions=reactions,
        balance_error=balance_error,
        free_motions=free_motions(freedom),
        units=(units,),
        volume_displacement=volume[0],
        volume_stress=volume[1],
    )


def free_motions(freedom: RigidMotions) -> tuple[str, ...]:
    """What the supports leave free, in words."""
    projector = freedom.free @ freedom.free.T
    likely = np.sort(np.argsort(-np.diag(projector), kind="stable")[: freedom.free.shape[1]])
    return tuple(dict.fromkeys(describe(projector[axis]) for axis in likely))
