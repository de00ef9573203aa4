"""The reduced model of a free crankshaft, from its static solutions under the basis loads.

The coordinates are six rigid motions and then the Ritz vectors of those solutions. All have a modal mass of 1 and are
orthogonal, so the mass matrix is the identity and the stiffness is diagonal. Units are N, mm, s and tonnes.
"""

import logging
from dataclasses import dataclass
from functools import partial

import numpy as np

from crankx.model.arrays import Floats
from crankx.model.engine.kinematics import angular_speed
from crankx.model.fe.loading import Loading, rigid_motions
from crankx.model.fe.static_fields import StaticFields, affine_values
from crankx.model.fe.superposed_field import SuperposedField
from crankx.solvers.elasticity.body import Body
from crankx.solvers.elasticity.poisson_ratio_interpolation import blend, weights_for
from crankx.solvers.elasticity.solution import Solution

from .basis import UNIT_SPEED, BasisLoads

log = logging.getLogger(__name__)

RIGID = 6
"""The number of rigid motions, which come first among the coordinates."""
_DEPENDENT = 1e-9
"""A sum of unit solutions with less than this share of their strain energy is rounding noise, and is dropped."""
_LIGHTEST = 1e-10
"""The least modal mass for a given stiffness, relative to the first mode's. Interpolation could make it negative."""
_SOFT_TILT = 1e3
"""The bearings' compliance in tilt over the shaft's, for the steady stress. It matters only with a single journal."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ReducedShaft:
    """A free crankshaft in a few coordinates q, without bearings or attached masses. At the speed W it obeys

    q'' + W G q' + (K + W^2 (Kg - S)) q = f.
    """

    loads: BasisLoads
    stiffness: Floats
    """(coordinate,): the diagonal of K, which is the square of each angular frequency and 0 for rigid motions."""
    coriolis: Floats
    """G"""
    spin_stiffness: Floats
    """Kg - S: the stress stiffening by the shaft's own centrifugal load, less the spin softening."""
    big_end_stiffening: Floats
    """What 1 tonne of rotating mass in each cylinder adds to Kg."""
    work: Floats
    """(load, coordinate): the f of each basis load. The row of a unit force also gives the mean motion of its faces."""
    load_factors: Floats
    """(coordinate, load): the factors on the basis loads whose static solution is that coordinate's shape."""
    rigid: Floats
    """(coordinate, 6): the q of unit translations along x, y and z, and of unit rotations about them at the origin."""

    def stress_factors(self, motion: Floats, applied: Floats) -> Floats:
        """The factors (step, load) on the basis loads' stresses, for the coordinates `motion` (step, coordinate).

        `applied` (step, applied load) are the factors on the engine's own loads. Their local deformation, which the
        coordinates do not hold, is added here. Further columns of `motion`, such as a damper's ring, are ignored.
        """
        elastic = slice(RIGID, len(self.stiffness))
        static = applied @ (self.work[: self.loads.applied, elastic] / self.stiffness[elastic])
        factors = (motion[:, elastic] - static) @ self.load_factors[elastic]
        factors[:, : self.loads.applied] += applied
        return factors

    def shapes(self, motion: Floats, points: Floats, displacement: Floats | SuperposedField) -> Floats:
        """The displacements (point, shape, 3) in mm of the coordinates `motion` (shape, coordinate).

        `displacement` (point, load, 3) is that of the basis loads at `points`, as in `Response.displacement`.
        """
        elastic = SuperposedField.of(displacement, motion[:, : len(self.stiffness)] @ self.load_factors)[:]
        amounts = np.linalg.solve(self.rigid[:RIGID], motion[:, :RIGID].T)
        return elastic + (rigid_motions(points, np.zeros(3)) @ amounts).swapaxes(1, 2)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Projections:
    """Matrices over the rigid motions and the unit solutions of the basis, for a modulus and a density of 1."""

    mass: Floats
    coriolis: Floats
    spin_stiffness: Floats
    big_end_stiffening: Floats
    resultants: Floats
    """(load, 6): the work of each load on the rigid motions."""


def _on_rigid_bearings(amounts: Floats, loads: BasisLoads, moved: Floats, resultants: Floats) -> Floats:
    """Add to `amounts` (load,) the reactions of bearings that are rigid across the shaft.

    `moved` (journal load, load) is the motion of the journals under each load. The stress stiffening hardly depends on
    how the bearings share the load, so their stiffness need not be known here.
    """
    rows = loads.journals[:, :4].ravel()
    flexibility, lateral = moved[:, rows], resultants[:, [1, 2, 4, 5]]
    is_tilt = np.tile([False, False, True, True], len(loads.journals))
    flexibility = flexibility + np.diag(_SOFT_TILT * is_tilt * np.abs(np.diag(flexibility)[is_tilt]).max())
    system = np.block([[flexibility, lateral[rows]], [lateral[rows].T, np.zeros((4, 4))]])
    reactions = np.linalg.solve(system, -np.concatenate([moved @ amounts, amounts @ lateral]))[: len(rows)]
    return amounts + np.bincount(rows, reactions, len(amounts))


def _project(body: Body, fields: StaticFields, loads: BasisLoads, pin_axes: Floats) -> _Projections:
    from .projection import inertia_matrices, stress_stiffening

    domain, surface = body.discretisation.domain, body.mesh.surface
    owned = domain.nodes[: domain.owned]
    rigid = rigid_motions(domain.points, np.zeros(3))
    on_surface, weighted = rigid_motions(surface.points, np.zeros(3)).reshape(-1, RIGID), domain.weighted(rigid)

    def resultant(loading: Loading) -> Floats:
        if loading.forces is not None:
            return loading.forces.ravel() @ on_surface
        if loading.body_force is not None:
            return domain.total(np.tensordot(loading.body_force[owned], weighted, axes=2))
        assert loading.acceleration is not None
        return domain.total(np.tensordot(affine_values(loading.acceleration[None], domain.points)[:, 0], weighted, 2))

    resultants = np.array([resultant(loading) for loading in loads.loadings])
    displacement = fields.displacement[owned]
    vectors = np.concatenate([rigid, displacement[:, loads.basis].swapaxes(1, 2)], axis=2)
    mass, coriolis, softening = inertia_matrices(domain, vectors)

    journal_forces = fields.surface_forces[:, loads.journals[:, :4].ravel()]
    moved = journal_forces.T @ fields.displacement[surface.ids].swapaxes(1, 2).reshape(surface.points.size, -1)
    own = np.eye(len(resultants))[loads.spin] / angular_speed(UNIT_SPEED) ** 2
    stiffening = []
    for amounts in (own, np.tensordot(pin_axes, loads.pins, axes=2)):
        balanced = _on_rigid_bearings(amounts, loads, moved, resultants)
        used = np.flatnonzero(balanced)
        steady = np.tensordot(displacement[:, used], balanced[used], axes=(1, 0))
        stiffening.append(stress_stiffening(domain, vectors, steady, fields.poisson))
    return _Projections(
        mass=mass,
        coriolis=coriolis,
        spin_stiffness=stiffening[0] - softening,
        big_end_stiffening=stiffening[1],
        resultants=resultants,
    )


def _ritz_vectors(stiffness: Floats, mass: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues, ascending, and the eigenvectors with a modal mass of 1, of nearly dependent vectors."""
    scales = np.diag(stiffness) ** -0.5
    energies, directions = np.linalg.eigh(stiffness * np.outer(scales, scales))
    kept = energies > _DEPENDENT
    independent = scales[:, None] * directions[:, kept] / np.sqrt(energies[kept])
    masses, vectors = np.linalg.eigh(independent.T @ mass @ independent)
    masses = np.maximum(masses, _LIGHTEST * masses[-1])[::-1]
    return 1 / masses, independent @ vectors[:, ::-1] / np.sqrt(masses)


def reduce_shaft(body: Body, loads: BasisLoads, solution: Solution, pin_axes: Floats) -> ReducedShaft:
    """Build the reduced model from the `solution` of `loads` with inertia relief. Collective.

    `pin_axes` (cylinder, 2) are the y and z of each cylinder's pin in mm. The costly part is cached for each solved
    Poisson's ratio, so another material or another attached mass costs only small eigenvalue problems.
    """
    young, density = body.material.young, body.material.density * 1e-12
    solved = [term.fields for term in solution.terms]
    weights = weights_for(body.material.poisson, [fields.poisson for fields in solved])
    parts = [
        body.cache.remember(
            ("reduced shaft", fields.digest, pin_axes), partial(_project, body, fields, loads, pin_axes)
        )
        for fields in solved
    ]
    unit = blend(parts, list(weights.values()))

    # Inertia relief leaves each solution free of rigid motion, which makes it orthogonal to those in mass.
    basis, rigid_mass = loads.basis, unit.mass[:RIGID, :RIGID]
    relieved = np.vstack([-np.linalg.solve(rigid_mass, unit.mass[:RIGID, RIGID:]), np.eye(len(basis))]) / young
    squares, ritz = _ritz_vectors(solution.work[np.ix_(basis, basis)], density * relieved.T @ unit.mass @ relieved)
    rigid = np.linalg.cholesky(density * rigid_mass).T
    to_rigid = np.linalg.inv(rigid)
    shapes = np.hstack([np.vstack([to_rigid, np.zeros((len(basis), RIGID))]), relieved @ ritz])
    resultants = unit.resultants.copy()
    resultants[loads.spin] *= density
    log.info("Reduced %d unit loads to %d coordinates", len(loads.loadings), shapes.shape[1])
    return ReducedShaft(
        loads=loads,
        stiffness=np.concatenate([np.zeros(RIGID), squares]),
        coriolis=density * shapes.T @ unit.coriolis @ shapes,
        spin_stiffness=density * shapes.T @ unit.spin_stiffness @ shapes,
        big_end_stiffening=shapes.T @ unit.big_end_stiffening @ shapes,
        work=np.hstack([resultants @ to_rigid, solution.work[:, basis] @ ritz]),
        load_factors=np.vstack([np.zeros((RIGID, len(basis))), ritz.T]) @ np.eye(len(resultants))[basis],
        rigid=np.vstack([rigid, np.zeros((len(squares), RIGID))]),
    )
