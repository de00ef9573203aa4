"""Searches the speed range for the dips of the fatigue safety factor, and picks those that are assessed in full."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from crankx.model.arrays import Floats, Ints
from crankx.model.engine.operation import OperatingPoint
from crankx.postprocess.fatigue.scan.points import PointFatigue
from crankx.postprocess.formatting import counted
from crankx.postprocess.vibration.speed_search import deepest_point, local_maxima, most_stressed_nodes, search_speeds
from crankx.solvers.dynamics.fast_cycle import FastRotor, fast_rotor
from crankx.solvers.dynamics.linear_bearings import LinearBearings
from crankx.workflows.analyses.crankshaft.bearings import ShaftOnBearings, vibrating_shaft
from crankx.workflows.analyses.operating_points import listed_points, load_steps, misfires, point_at
from crankx.workflows.pipeline.job import Job
from crankx.workflows.runtime.mpi_launch import on_all_ranks

from .dynamic_shaft import DynamicShaft
from .speeds_in_time import corrected, safety_in_time

log = logging.getLogger(__name__)

_ANGLE_STEP = 1.5
"""The crank angle step of the search, in degrees. It misses the crest of order 12 by at most 1.2 %."""
_EXACT_SPEEDS = 4
"""The number of speeds whose exact response gives the shapes of the fast one."""
_EVEN_SAMPLES, _RESONANT_SAMPLES = 4, 6
"""The nodes to watch are chosen at so many evenly spread speeds, and at so many of the strongest resonances."""
_NODES_A_SAMPLE = 4
"""So many of the worst nodes of each sample are watched at every speed."""
_MOST_DIPS = 8
"""The number of dips that are refined and reported. Each misfire in turn gets a quarter of that."""
_RIPPLE = 0.95
"""A dip is reported as a critical speed if vibration lowers its factor below this ratio; chosen."""
_CLOSE_TO_WORST = 1.12
"""A dip is assessed in full if its factor is within this ratio of the lowest. It covers the search's coarse mesh."""
_CLOSE_WHEN_LINEARISED = 1.35
"""A dip on linearised bearings is solved in time within this ratio. They overstated resonances by up to a third."""
_MOST_ASSESSED = 4
"""The most dips that are assessed in full; each costs a fatigue assessment of the whole shaft."""
_CLEARLY_LOWER = 0.99
"""The corrected curve's worst speed is assessed if its factor is below this ratio of all those solved in time."""
_BEYOND = np.array([1.015, 1.03, 1.045])
"""Ratios to the ends of the speed range, as far as an error in the frequencies might move a resonance; chosen."""
_QUASI_STATIC_SPEEDS = 16
"""The factor without vibration changes slowly, so about so many speeds are enough for it."""


@dataclass(frozen=True, kw_only=True)
class Dip:
    """An operating point at which the fatigue safety factor is lower than at the speeds beside it."""

    point: OperatingPoint
    safety_factor: float
    node: int
    """The governing node, on the surface of the job's own mesh."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SafetyCurve:
    """The lowest fatigue safety factor of the watched nodes against speed, for one state of the engine."""

    misfire: int | None
    """The cylinder that misfires in turn; None for the engine as the case has it."""
    speeds: Floats
    """Ascending, in rpm, with the speeds of the dips."""
    safety: Floats
    dips: list[Dip]
    """The deepest dips, barred ones included."""
    worst: Dip
    """The worst point that is not barred, which may be a listed speed."""


@dataclass(frozen=True, eq=False, kw_only=True)
class _Watched:
    """A few nodes of a shaft, whose safety factors are cheap at any operating point."""

    shaft: DynamicShaft
    fast: FastRotor
    nodes: Ints
    fatigue: PointFatigue

    def at(self, point: OperatingPoint, bearings: LinearBearings | None = None) -> Dip:
        return self.under(point, _fast_factors(self.shaft, self.fast, point, bearings)[0])

    def under(self, point: OperatingPoint, factors: Floats) -> Dip:
        safety = self.fatigue.safety_factors(factors)
        return Dip(point=point, safety_factor=float(safety.min()), node=int(self.nodes[safety.argmin()]))

    def without_vibration(self, point: OperatingPoint) -> float:
        shaft, static = self.shaft, self.shaft.quasi_static(point, _ANGLE_STEP)
        return self.under(point, shaft.model.reduced.stress_factors(static.motion, static.loads.factors)).safety_factor


@dataclass(frozen=True, eq=False, kw_only=True)
class SpeedSearch:
    """What the search found. Its safety factors come from the job's own mesh, without local models."""

    curves: list[SafetyCurve]
    """The engine as the case has it, and then with each misfire in turn."""
    quasi_static: tuple[Floats, Floats]
    """Some speeds, and the safety factor there without vibration."""
    further: list[OperatingPoint]
    """The points that must be assessed in full beside the listed speeds."""
    dips: dict[Dip, float]
    """The dips to report, by ascending speed, each with the safety factor there without vibration."""
    half_tilt_damping: float | None
    """The lowest safety factor with half the springs' tilt damping, over that with all of it."""
    beyond: list[Dip]
    """The worst point just below the listed speeds, and the worst just above them."""


def _fast_factors(
    shaft: DynamicShaft, fast: FastRotor, point: OperatingPoint, bearings: LinearBearings | None = None
) -> tuple[Floats, float]:
    """The approximate factors (step, load) at a point, and the strain energy of its vibration."""
    loads = shaft.applied(point, 1.0 if shaft.orders[-1] > 100 else _ANGLE_STEP)
    motion, energy = fast.motion(bearings or shaft.bearings, loads)
    return shaft.model.reduced.stress_factors(motion, loads.factors).astype(np.float32), energy


def _watched(job: Job, shaft: DynamicShaft, fast: FastRotor, samples: Sequence[Floats]) -> _Watched:
    """Choose the nodes that govern under any of the `samples`, which are the factors of some cycles."""
    part, response = job.assessed_part(), shaft.response(job)
    spots = [spot.nodes for spot in part.places.spots if not spot.singular]
    nodes = np.unique(most_stressed_nodes(response.stress, spots, samples))
    candidates = PointFatigue(part, response, nodes, samples[0])
    safety = np.array(on_all_ranks(job.session.comm, candidates.safety_factors, samples))
    nodes = nodes[np.unique(np.argsort(safety, axis=1, kind="stable")[:, :_NODES_A_SAMPLE])]
    worst = samples[int(safety.min(axis=1).argmin())]
    return _Watched(shaft=shaft, fast=fast, nodes=nodes, fatigue=PointFatigue(part, response, nodes, worst))


def _curve(job: Job, shaft: DynamicShaft, speeds: Floats, misfire: int | None) -> tuple[SafetyCurve, _Watched]:
    case = job.case
    points = [point_at(case, float(rpm), misfire) for rpm in speeds]

    def spread(count: int) -> list[int]:
        return np.unique(np.linspace(0, len(points) - 1, count).round().astype(int)).tolist()

    fast = fast_rotor(
        shaft.rotor, shaft.bearings, shaft.springs, [shaft.applied(points[index]) for index in spread(_EXACT_SPEEDS)]
    )
    own: dict[OperatingPoint, Floats] = {}

    def energy_at(point: OperatingPoint) -> float:
        own[point], energy = _fast_factors(shaft, fast, point)
        return energy

    resonant = local_maxima(np.array(on_all_ranks(job.session.comm, energy_at, points)))[:_RESONANT_SAMPLES].tolist()
    sampled = [points[index] for index in dict.fromkeys([*resonant, *spread(_EVEN_SAMPLES)[::-1]])]
    samples = [own[point] if point in own else _fast_factors(shaft, fast, point)[0] for point in sampled]
    watched = _watched(job, shaft, fast, samples)
    found = on_all_ranks(job.session.comm, lambda point: watched.under(point, own[point]), points)
    log.info("Searched %d speeds in %d coordinates at %d nodes", len(points), len(fast.few.mass), len(watched.nodes))

    def refined(index: int) -> Dip:
        def safety(rpm: float) -> float:
            return watched.at(point_at(case, rpm, misfire)).safety_factor

        rpm, _ = deepest_point(safety, speeds[index - 1 : index + 2], found[index].safety_factor)
        return watched.at(point_at(case, rpm, misfire))

    lowest = local_maxima(-np.array([each.safety_factor for each in found])).tolist()
    count = _MOST_DIPS // 4 if misfire else _MOST_DIPS
    allowed = [index for index in lowest if not case.operation.is_barred(speeds[index])]
    dips = on_all_ranks(job.session.comm, refined, list(dict.fromkeys([*lowest[:count], *allowed[: count // 2]])))
    every = sorted({each.point.rpm: each for each in (*found, *dips)}.values(), key=lambda each: each.point.rpm)
    worst = min((each for each in every if not case.operation.is_barred(each.point.rpm)), key=_factor)
    at, safety = np.array([(each.point.rpm, each.safety_factor) for each in every]).T
    return SafetyCurve(misfire=misfire, speeds=at, safety=safety, dips=dips, worst=worst), watched


def _factor(dip: Dip) -> float:
    return dip.safety_factor


def _to_assess(job: Job, curves: Sequence[SafetyCurve]) -> list[OperatingPoint]:
    """The worst allowed dips, and each state's worst point. The engine's own deepest dip is always among them."""
    is_barred, listed = job.case.operation.is_barred, listed_points(job.case)
    own = sorted((dip for dip in curves[0].dips if not is_barred(dip.point.rpm)), key=_factor)
    others = [dip for curve in curves[1:] for dip in curve.dips if not is_barred(dip.point.rpm)]
    rivals = sorted({*own, *others, *(curve.worst for curve in curves)}, key=lambda dip: (_factor(dip), dip.point.rpm))
    close = [dip.point for dip in rivals if dip.safety_factor <= _CLOSE_TO_WORST * rivals[0].safety_factor]
    chosen = [point for point in close if point not in listed][:_MOST_ASSESSED]
    always = [dip.point for dip in (*own[:1], curves[0].worst) if dip.point not in listed]
    return sorted({*chosen, *always}, key=lambda point: (point.rpm, point.misfire or 0))


def _solved_in_time(
    job: Job, shaft: ShaftOnBearings, states: Sequence[tuple[SafetyCurve, _Watched]], further: list[OperatingPoint]
) -> dict[OperatingPoint, float]:
    """The safety factor on the true bearings at the listed speeds, the `further` points and the deeper dips."""
    listed, is_barred = listed_points(job.case), job.case.operation.is_barred
    worst = min(curve.worst.safety_factor for curve, _ in states)
    dips = sorted((dip for curve, _ in states for dip in curve.dips if not is_barred(dip.point.rpm)), key=_factor)
    rivals = [dip.point for dip in dips if dip.safety_factor <= _CLOSE_WHEN_LINEARISED * worst]
    points = [point for point in dict.fromkeys([*further, *rivals]) if point not in listed]
    return safety_in_time(
        job,
        shaft,
        points[: max(len(further), _MOST_ASSESSED)],
        lambda factors: min(float(watched.fatigue.safety_factors(factors).min()) for _, watched in states),
    )


def _met_in_time(job: Job, search: SpeedSearch, in_time: dict[OperatingPoint, float]) -> SpeedSearch:
    """The search on linearised bearings, corrected by the points solved in time.

    The worst of those is assessed too, with the dips close to it, and so is any speed that now seems worse still.
    A state of the engine that has no such point of its own takes the correction of the engine as the case has it.
    """
    case, curves, dips = job.case, list[SafetyCurve](), dict[Dip, Dip]()
    plain = search.curves[0]
    ratios = plain.speeds, np.ones(len(plain.speeds))
    for curve in search.curves:
        known = {at.rpm: value for at, value in in_time.items() if at == point_at(case, at.rpm, curve.misfire)}
        speeds = np.union1d(curve.speeds, list(known))
        linear = np.interp(speeds, curve.speeds, curve.safety)
        safety = linear * np.interp(speeds, *ratios)
        if known:
            safety = corrected(speeds, linear, np.interp(speeds, *search.quasi_static), known)
        if curve is plain:
            ratios = speeds, safety / linear
        dips |= {dip: replace(dip, safety_factor=float(np.interp(dip.point.rpm, speeds, safety))) for dip in curve.dips}
        least = min((at for at, rpm in enumerate(speeds) if not case.operation.is_barred(rpm)), key=safety.__getitem__)
        point = point_at(case, float(speeds[least]), curve.misfire)
        worst = replace(curve.worst, point=point, safety_factor=float(safety[least]))
        curves.append(replace(curve, speeds=speeds, safety=safety, dips=[dips[dip] for dip in curve.dips], worst=worst))
    lowest = min((point for point in in_time if not case.operation.is_barred(point.rpm)), key=in_time.__getitem__)
    close = [dip.point for dip in dips if in_time.get(dip.point, np.inf) <= _CLOSE_TO_WORST * in_time[lowest]]
    deepest = min((curve.worst for curve in curves), key=_factor)
    worse = [deepest.point] if deepest.safety_factor < _CLEARLY_LOWER * in_time[lowest] else []
    further = {*search.further, lowest, *close, *worse} - {*listed_points(case)}
    return replace(
        search,
        curves=curves,
        further=sorted(further, key=lambda point: (point.rpm, point.misfire or 0)),
        dips={dips[dip]: still for dip, still in search.dips.items()},
        beyond=[
            replace(dip, safety_factor=dip.safety_factor * float(np.interp(dip.point.rpm, *ratios)))
            for dip in search.beyond
        ],
    )


def _half_tilt_damping(job: Job, curve: SafetyCurve, watched: _Watched) -> float | None:
    springs = watched.shaft.springs
    if not watched.shaft.is_on_springs or not springs.tilt_damping.any():
        return None
    halved = replace(springs, tilt_damping=springs.tilt_damping / 2)
    points = [dip.point for dip in (curve.worst, *curve.dips) if not job.case.operation.is_barred(dip.point.rpm)]
    return min(on_all_ranks(job.session.comm, lambda point: _factor(watched.at(point, halved)), points)) / _factor(
        curve.worst
    )


def _beyond(job: Job, watched: _Watched, speeds: Floats) -> list[Dip]:
    points = [point_at(job.case, float(rpm)) for rpm in np.append(speeds[0] / _BEYOND, speeds[-1] * _BEYOND)]
    found = on_all_ranks(job.session.comm, watched.at, points)
    return [min(side, key=_factor) for side in (found[: len(_BEYOND)], found[len(_BEYOND) :])]


def speed_search(job: Job) -> SpeedSearch:
    """Search the range of the listed speeds, on the load curve and with each misfire that is asked for. Collective."""
    case, shaft = job.case, vibrating_shaft(job)
    speeds = search_speeds([*shaft.engine.speeds, *load_steps(case)], case.torsion.loss_factor)
    with job.session.stage("Searching for critical speeds", counted(len(speeds), "speed")):
        states = [_curve(job, shaft, speeds, misfire) for misfire in misfires(case)]
        curves, plain = [curve for curve, _ in states], states[0][1]
        further = _to_assess(job, curves)
        shown = {
            dip: watched for curve, watched in states for dip in curve.dips if not curve.misfire or dip.point in further
        }
        dips = sorted(shown, key=lambda dip: (dip.point.rpm, dip.point.misfire or 0))
        few = np.unique([*speeds[:: len(speeds) // _QUASI_STATIC_SPEEDS + 1], speeds[-1], *load_steps(case)])
        static = on_all_ranks(job.session.comm, lambda rpm: plain.without_vibration(point_at(case, rpm)), few.tolist())
        without = on_all_ranks(job.session.comm, lambda dip: shown[dip].without_vibration(dip.point), dips)
        search = SpeedSearch(
            curves=curves,
            quasi_static=(few, np.array(static)),
            further=further,
            dips={dip: still for dip, still in zip(dips, without, strict=True) if _factor(dip) < _RIPPLE * still},
            beyond=_beyond(job, plain, speeds),
            half_tilt_damping=_half_tilt_damping(job, *min(states, key=lambda state: _factor(state[0].worst))),
        )
    if isinstance(shaft, ShaftOnBearings):
        return _met_in_time(job, search, _solved_in_time(job, shaft, states, further))
    return search
