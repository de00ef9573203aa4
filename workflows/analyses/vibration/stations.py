"""Derives the stations of the lumped crank train from the meshed shaft: the nose, each throw and the flywheel.

A throw's unit torque is spread over its webs and pins as their inertia forces are when the throw accelerates as a
whole. Its work is therefore the throw's mass-weighted mean rotation, which includes the give of the bearings under an
unbalanced throw.

A shaft lengthens as it twists if its pins are not in one plane, and sways on its bearings if it is short or has split
pins. These translations of each throw are further coordinates, each with a mass and with a unit load that is spread in
the same way.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from crankx.model.arrays import Floats, Ints
from crankx.model.crankshaft.layout import Shaft, Span
from crankx.model.crankshaft.mass_distribution import is_flat, slices_between
from crankx.model.errors import InputError
from crankx.model.fe.loading import Loading, rigid_motions
from crankx.model.fe.patch import Patch
from crankx.solvers.dynamics.torsion.crank_train import equivalent_mass, polar_modulus
from crankx.solvers.elasticity.solution import Solution
from crankx.workflows.analyses.crankshaft.mounting import (
    engine_layout_of,
    engine_restraint,
    flywheel_patch,
    pulley_patch,
)
from crankx.workflows.pipeline.job import Job

_STEEL = 7850.0
"""The density by which a unit torque is spread. Being the same for all materials, it lets them share the solutions."""
_LEAST_SHARE = 1e-6
"""The least inertia of a station over that of all. It keeps the matrices regular where a shaft has no nose."""
_SHORT = 2
"""A shaft with at most so many throws sways enough on its bearings to lower its first torsional mode."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Stations:
    """The inertias and unit loads of the nose, the throws and the flywheel's end of a meshed shaft."""

    throws: Ints
    """(cylinder,): the throw of each cylinder, from 0."""
    inertia: Floats
    """(station,): in kg m2, with rods and pistons."""
    masses: Floats
    """The mass of each translation in kg."""
    loads: tuple[Loading, ...]
    """1 N m on the nose and on each throw, then 1 N on each translation."""
    moduli: Floats
    """(section,): the least polar section modulus between each station and the next, in mm3."""
    load_paths: Floats | None
    """(section, station): the share of each station's torque in each section; None where the pulley is in front of the
    throws and the flywheel behind them."""


@dataclass(frozen=True, kw_only=True)
class _Segment:
    """A pin or a web."""

    region: str
    span: Span
    throw: int
    pin: int | None = None


def _segments(job: Job, shaft: Shaft) -> list[_Segment]:
    segments = [
        _Segment(region=f"pin-{index + 1}", span=pin, throw=pin.throw, pin=index)
        for index, pin in enumerate(shaft.pins)
    ]
    for number, web in enumerate(shaft.webs, 1):
        if f"web-{number}" in job.mesh.regions:
            nearest = min(shaft.pins, key=lambda pin: round(max(pin.front - web.rear, web.front - pin.rear), 3))
            segments.append(_Segment(region=f"web-{number}", span=web, throw=nearest.throw))
    return sorted(segments, key=lambda segment: segment.span.middle)


def _cuts(shaft: Shaft, segments: list[_Segment]) -> Floats:
    """Slabs for the nose, each segment and the rear end. A journal goes half to either side."""
    spans = [segment.span for segment in segments]
    front = max((journal.middle for journal in shaft.journals if journal.middle < spans[0].front), default=0.0)
    rear = min((journal.middle for journal in shaft.journals if journal.middle > spans[-1].rear), default=shaft.length)
    between = [(one.rear + other.front) / 2 for one, other in pairwise(spans)]
    return np.array([0.0, front, *between, rear, shaft.length])


def _opening(shaft: Shaft, segment: _Segment) -> Floats:
    """The motion of a segment when its throw opens: an outer web hinges on its pin and moves 1 at the axis."""
    pins = [pin for pin in shaft.pins if pin.throw == segment.throw]
    if pins[0].middle <= segment.span.middle <= pins[-1].middle:
        return np.zeros(6)
    side, pin = (-1, pins[0]) if segment.span.middle < pins[0].middle else (1, pins[-1])
    y, z = np.array(shaft.pin_axis(pin)) / shaft.crank_radius**2
    return side * np.array([1, 0, 0, 0, -z, y])


def _times(masses: Floats, motion: Floats) -> Floats:
    return np.einsum("pij,pj->pi", masses, motion)


def _motions(shaft: Shaft, segments: list[_Segment], masses: Floats, with_translations: bool) -> Floats:
    """The motions (motion, segment, 6) of one throw: turning, then its translations, orthogonal in mass."""
    along, sideways, upwards, turning = (np.tile(row, (len(segments), 1)) for row in np.eye(6)[:4])
    wanted = [turning]
    sways = with_translations and (shaft.throws <= _SHORT or len(shaft.pins) > shaft.throws)
    if with_translations and not is_flat(shaft):
        wanted += [along, np.array([_opening(shaft, segment) for segment in segments])]
        wanted += [sideways, upwards] if sways else []
    elif sways:
        y, z = np.array(shaft.pin_axis(shaft.pins[0])) / shaft.crank_radius
        wanted.append(y * upwards - z * sideways)
    motions: list[Floats] = []
    for motion in filter(np.any, wanted):
        for before in motions:
            forces = _times(masses, before)
            motion = motion - before * np.vdot(forces, motion) / np.vdot(forces, before)
        motions.append(motion)
    return np.array(motions)


def _unit_load(patches: list[Patch], masses: Floats, motion: Floats) -> Loading:
    """The inertia forces M v of a motion v (segment, 6), scaled to do a work of 1 on it."""
    resultants, load = _times(masses, motion), Loading()
    for patch, (force, moment) in zip(patches, resultants.reshape(-1, 2, 3), strict=True):
        load += patch.force(force) + patch.moment(moment - np.cross(patch.centroid * (0, 1, 1), force))
    return load * float(1 / np.vdot(resultants, motion))


def _rod_masses(job: Job, shaft: Shaft, segments: list[_Segment]) -> Floats:
    """(segment, 6, 6): the rods and pistons, which follow their pins across the shaft."""
    assert job.case.engine is not None
    rod, masses = equivalent_mass(job.case.engine, shaft.crank_radius), np.zeros((len(segments), 6, 6))
    for cylinder in job.once(engine_layout_of).cylinders:
        across = rigid_motions(np.array([[0.0, *shaft.pin_axis(shaft.pins[cylinder.pin])]]), np.zeros(3))[0, 1:]
        masses[[segment.pin for segment in segments].index(cylinder.pin)] += rod * across.T @ across
    return masses


def _moduli(shaft: Shaft, nose: Patch) -> Floats:
    """A section holds a journal and half of the pins on either side; the first holds the pulley's seat too."""
    moduli = []
    for section in range(shaft.throws + 1):
        pins = [pin for pin in shaft.pins if pin.throw in (section - 1, section)]
        front = pins[0].middle if section else 0.0
        rear = pins[-1].middle if section < shaft.throws else shaft.length
        parts = [*pins, *(journal for journal in shaft.journals if front < journal.middle < rear)]
        moduli.append(min(polar_modulus(part.diameter, part.bore) for part in parts))
    seat = 2 * np.linalg.norm(nose.surface.points[nose.nodes, 1:], axis=1).max()
    if nose.centroid[0] < shaft.pins[0].middle:
        moduli[0] = min(moduli[0], polar_modulus(float(seat)))
    return np.array(moduli)


def _load_paths(shaft: Shaft, pulley: float, flywheel: float) -> Floats:
    """The share (section, station) of each station's torque that passes through each section to the flywheel.

    `pulley` and `flywheel` are their positions along x. The sections lie before, between and behind the throws.
    """
    throws = np.array([np.mean([pin.middle for pin in shaft.pins if pin.throw == n]) for n in range(shaft.throws)])
    cuts = np.array(
        [np.nextafter(throws[0], -np.inf), *(throws[:-1] + throws[1:]) / 2, np.nextafter(throws[-1], np.inf)]
    )
    in_front = 1.0 * (np.array([pulley, *throws, flywheel]) < cuts[:, None])
    return in_front - in_front[:, -1:]


def _with_ends(throws: Floats, ends: Floats, paths: Floats) -> Floats:
    """The inertias (station,) from those of the throws and of the shaft's front and rear end.

    An end counts with the flywheel if that sits there, else with the pulley if that does, and else with its throw.
    """
    inertia = np.array([0.0, *throws, 0.0])
    for own, section, throw in ((ends[0], 0, 1), (ends[1], -1, -2)):
        inertia[-1 if paths[section, throw] else 0 if paths[section, 0] else throw] += own
    return inertia


def stations(job: Job) -> Stations:
    """Derive the stations, for a job whose case has an engine and whose solid is a crankshaft."""
    shaft = job.solid.shaft
    assert shaft is not None
    segments, denser = _segments(job, shaft), job.material.density / _STEEL
    slabs = slices_between(job.mesh.surface, _STEEL, _cuts(shaft, segments))
    steel, rods = slabs.matrices[1:-1], _rod_masses(job, shaft, segments)
    steel[0, 0, 0] += slabs.mass[0]  # the nose slides with the first web
    with_translations = not job.case.crank_train.stations
    turning: list[tuple[float, Loading]] = []
    sliding: list[tuple[float, Loading]] = []
    for throw in range(shaft.throws):
        own = [index for index, segment in enumerate(segments) if segment.throw == throw]
        nominal, actual = (steel + rods)[own], (denser * steel + rods)[own]
        patches = [job.patch(segments[index].region) for index in own]
        found = [
            (float(np.vdot(_times(actual, motion), motion)), _unit_load(patches, nominal, motion))
            for motion in _motions(shaft, [segments[index] for index in own], nominal, with_translations)
        ]
        turning, sliding = turning + found[:1], sliding + found[1:]
    nose = pulley_patch(job)
    paths = _load_paths(shaft, nose.centroid[0], flywheel_patch(job).centroid[0])
    in_order = np.array_equal(paths, np.tri(*paths.shape))
    if job.case.torsion.stations and not in_order:
        raise InputError(
            "torsion.stations runs from the nose to the flywheel, so the pulley must sit in front of the throws and "
            "the flywheel behind them. Remove flywheel.on and pulley.on, or let crankx derive the train."
        )
    inertia = 1e-6 * _with_ends(np.array([mass for mass, _ in turning]), denser * slabs.inertia[[0, -1]], paths)
    return Stations(
        throws=np.array([shaft.pins[cylinder.pin].throw for cylinder in job.once(engine_layout_of).cylinders]),
        inertia=np.maximum(inertia, _LEAST_SHARE * inertia.sum()),
        masses=np.array([mass for mass, _ in sliding]),
        loads=(nose.moment((1e3, 0, 0)), *(1e3 * load for _, load in turning), *(load for _, load in sliding)),
        moduli=_moduli(shaft, nose),
        load_paths=None if in_order else paths,
    )


def station_solution(job: Job) -> Solution:
    """Solve the shaft on its bearings under each unit load of the stations. The flywheel reacts the torque."""
    loads = job.once(stations).loads
    with job.session.stage("Solving the crank train's unit torques", brief=True):
        return job.body.solve(job.once(engine_restraint), loads)
