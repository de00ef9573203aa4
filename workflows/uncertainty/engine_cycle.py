"""Repeats the checks of the engine cycle with other settings, and follows each resonance to its new speed.

Only the few operating points that may govern are followed. At each, the quick model gives the ratio by which a setting
changes the safety factor, and that ratio multiplies the factor of the full assessment.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from crankx.model.arrays import Floats
from crankx.model.case.schema.case import Case
from crankx.model.engine.operation import OperatingPoint
from crankx.model.fe.response import LoadCycle
from crankx.model.results.uncertainty import Settings
from crankx.postprocess.stress.assessed_stress import AssessedStress
from crankx.workflows.analyses.crankshaft.bearings import ShaftOnBearings, vibrating_shaft
from crankx.workflows.analyses.crankshaft.cycle import RunningShaft, running_shaft
from crankx.workflows.analyses.moving_parts.piston import ROOM_TEMPERATURE
from crankx.workflows.analyses.operating_points import load_steps, point_at
from crankx.workflows.analyses.vibration.critical_speeds import speed_search
from crankx.workflows.pipeline.job import Job

from .causes import without_vibration
from .reassessment import Candidates
from .variants import (
    Cycles,
    QuickCycles,
    changes_bearings,
    changes_loads,
    changes_strength,
    needs_unit_loads,
    running_shaft_of,
    touches,
    varied_job,
    varied_part,
)
from .watched import WatchedSpots, watched_spots

_STEP = 0.012
"""The relative step by which a dip is followed. A parabola through three steps then places it."""
_MOST_STEPS = 25
"""The most such steps by which a dip is followed; chosen."""
_SURVEY_STEP = 0.025
"""The relative step of a scan for dips. A resonance with 2 % of critical damping is 4 % wide at half power."""
_FAR, _AROUND = 0.03, 0.25
"""Where a dip has moved by more than the first share of its speed, the second share on either side is scanned."""
_SAME_DIP = 0.05
"""The quick model's dip stands for an assessed point if it lies within this share of its speed."""
_UNMOVED = 0.003
"""A setting that changes the factor at a dip's old speed by less than this is taken not to move the dip."""
_RIVAL, _MOST_FOLLOWED = 1.3, 4
"""Up to so many operating points are followed, if their factors are within this ratio of the lowest."""
_NEAR_LOWEST = 1.2
"""The hot spots within this ratio of the lowest factor at a followed point decide where its dip lies."""

type Safety = Callable[[float], float]


@dataclass(frozen=True, eq=False)
class _Followed:
    """An operating point that may govern."""

    point: OperatingPoint
    is_fixed: bool
    """True for a point that stays at its speed: one of the duty cycle, or one that lies in no dip."""
    correction: Floats
    """(spot,): the full assessment's safety factor over the quick model's."""
    factors: Floats
    """The quick model's load cycle at `point`."""
    assessed_rpm: float
    """The speed of the full assessment that `point` stands for."""


def _allowed(case: Case, rpm: float) -> tuple[float, float]:
    """The range of speeds round `rpm` that the engine runs in without passing a barred one or a step of its load."""
    assert case.engine is not None
    low, high = min(case.engine.speeds), max(case.engine.speeds)
    for edge in load_steps(case):
        is_upper_end = edge > rpm or (edge == rpm and case.operation.is_barred(rpm * 1.0001))
        low, high = (low, min(high, edge)) if is_upper_end else (max(low, edge), high)
    return low, high


def lowest_near(safety: Safety, start: float, bounds: tuple[float, float]) -> float:
    """Return the speed of the dip of `safety` that is reached by walking downhill from `start`, within `bounds`."""

    def speed(step: float) -> float:
        return float(np.clip(start * (1 + _STEP) ** step, *bounds))

    at = 0
    for direction in (-1, 1):
        while abs(at) < _MOST_STEPS and safety(speed(at + direction)) < safety(speed(at)):
            at += direction
    trio = [speed(at + side) for side in (-1, 0, 1)]
    if len(set(trio)) < 3:
        return trio[1]
    curvature, slope, _ = np.polyfit(np.array(trio) / trio[1] - 1, [safety(rpm) for rpm in trio], 2)
    vertex = float(np.clip(trio[1] * (1 - slope / (2 * curvature)), trio[0], trio[2])) if curvature > 0 else trio[1]
    return trio[1] if abs(vertex / trio[1] - 1) < _STEP / 10 else min(trio[1], round(vertex, 1), key=safety)


def _point_of(cycle: LoadCycle) -> OperatingPoint:
    assert cycle.rpm is not None
    return OperatingPoint(cycle.rpm, cycle.load, cycle.misfire)


class CycleReassessment:
    """The fatigue and static checks of a part over the engine cycle. `kind` is the one whose dips are followed."""

    def __init__(self, job: Job, stresses: Sequence[AssessedStress], kind: str) -> None:
        self.job, self._kind = job, kind
        check, cycles = next((stress.check, stress.cycles) for stress in stresses if stress.check.kind == kind)
        self._resonates = job.solid.shaft is not None and (job.case.wants("torsion") or job.case.wants("dynamics"))
        self.spots = watched_spots(stresses, self._mixes(cycles, check.rpm))
        assessed = np.array([self.spots.safety_factors(cycle.factors) for cycle in cycles])
        self.spot_correction = self.spots.reported / assessed.min(axis=0)
        assessed *= self.spot_correction
        self._counts = self.spots.kinds == kind
        self.governing = cycles[int(assessed[:, self._counts].min(axis=1).argmin())]
        self._quick = QuickCycles(job, _point_of(self.governing).rpm)
        self._own = cache(self._quick.of(job, {}))
        self._followed = self._choose(self._rivals(cycles, assessed))
        self._nominal = self._factors(self.spots, self._followed)
        self._near_lowest = np.any(
            self._counts & (self._nominal <= _NEAR_LOWEST * self._nominal[:, self._counts].min(axis=1)[:, None]), axis=0
        )
        self._few = self.spots.only(self._near_lowest)

    def _mixes(self, cycles: Sequence[LoadCycle], rpm: float | None) -> list[Floats]:
        """The governing cycle, the same with none and with twice its vibration, and those at the ends of the range."""
        own = next(cycle for cycle in cycles if cycle.rpm == rpm)
        found = [own.factors, *(cycle.factors for cycle in dict.fromkeys((cycles[0], cycles[-1])) if cycle is not own)]
        if self._resonates:
            calm = without_vibration(self.job, _point_of(own))
            found += [calm, 2 * own.factors - calm]
        return found

    def _anchored(self, point: OperatingPoint, assessed: Floats) -> _Followed:
        """Tie the quick model to the factors (spot,) of an assessed point, at its own dip if that lies a little off."""
        case, spots = self.job.case, self.spots
        is_fixed = (
            not self._resonates or point != point_at(case, point.rpm, point.misfire) or not _within(case, point.rpm)
        )
        rpm_of_run, quick = point.rpm, cache(lambda at: spots.safety_factors(self._own(at)))
        if not is_fixed:
            weights = np.where(self._counts, assessed / quick(point), np.inf)

            def safety(rpm: float) -> float:
                return float((weights * quick(point_at(case, rpm, point.misfire))).min())

            rpm = lowest_near(safety, point.rpm, _allowed(case, point.rpm))
            is_fixed = abs(rpm / point.rpm - 1) > _SAME_DIP
            point = point if is_fixed else point_at(case, rpm, point.misfire)
        return _Followed(point, is_fixed, assessed / quick(point), self._own(point), rpm_of_run)

    def _rivals(self, cycles: Sequence[LoadCycle], assessed: Floats) -> dict[OperatingPoint, Floats]:
        """The factors (spot,) of the assessed points, and of the dips that the search of the speeds passed over."""
        found = dict(zip(map(_point_of, cycles), assessed, strict=True))
        if self.job.solid.shaft is None or not self.job.case.wants("dynamics"):
            return found
        shaft, curves = vibrating_shaft(self.job), self.job.once(speed_search).curves
        dips = [dip for curve in curves for dip in curve.dips if not self.job.case.operation.is_barred(dip.point.rpm)]
        deepest = min(curve.worst.safety_factor for curve in curves)
        for dip in dips:
            is_known = not isinstance(shaft, ShaftOnBearings) or dip.point in shaft.solved
            if dip.point not in found and is_known and dip.safety_factor < _RIVAL * deepest:
                factors = self.spot_correction * self.spots.safety_factors(shaft.factors(dip.point))
                found[dip.point] = np.maximum(factors, self.spots.reported)
        return found

    def _choose(self, rivals: Mapping[OperatingPoint, Floats]) -> list[_Followed]:
        """The worst points that lie in different dips, the governing one first. Each kind keeps its own worst point."""
        kinds = sorted(set(self.spots.kinds), key=lambda kind: kind != self._kind)
        needed = [min(rivals, key=lambda point: rivals[point][self.spots.kinds == kind].min()) for kind in kinds]
        lowest = {point: float(factors[self._counts].min()) for point, factors in rivals.items()}
        found = [self._anchored(point, rivals[point]) for point in dict.fromkeys(needed)]
        for point in sorted(lowest.keys() - needed, key=lambda point: (lowest[point], point.rpm, point.misfire or 0)):
            if len(found) >= _MOST_FOLLOWED or lowest[point] > _RIVAL * lowest[needed[0]]:
                break
            if not any(_is_beside(point, each.point) for each in found):
                new = self._anchored(point, rivals[point])
                found += [] if any(_is_beside(new.point, each.point) for each in found) else [new]
        return found

    @staticmethod
    def _factors(spots: WatchedSpots, followed: Sequence[_Followed]) -> Floats:
        """The safety factors (point, spot) at some followed points."""
        return np.array([each.correction * spots.safety_factors(each.factors) for each in followed])

    def _candidates(self, factors: Floats, followed: Sequence[_Followed]) -> Candidates:
        speeds = np.repeat([each.assessed_rpm for each in followed], factors.shape[1])
        kinds, names = (np.tile(each, len(followed)) for each in (self.spots.kinds, self.spots.names))
        return Candidates(factors.ravel(), kinds, names, speeds)

    def _safety(self, case: Case, cycles: Cycles, few: WatchedSpots, followed: _Followed) -> Safety:
        correction, misfire = followed.correction[self._near_lowest], followed.point.misfire
        return cache(lambda rpm: float((correction * few.safety_factors(cycles(point_at(case, rpm, misfire)))).min()))

    def _moved(self, case: Case, cycles: Cycles, few: WatchedSpots, followed: _Followed) -> _Followed:
        """The followed point where its dip lies in the changed case."""
        point = followed.point
        if not followed.is_fixed:
            safety, bounds = self._safety(case, cycles, few, followed), _allowed(case, point.rpm)
            before = self._nominal[self._followed.index(followed), self._near_lowest].min()
            if abs(safety(point.rpm) / before - 1) > _UNMOVED:
                rpm = lowest_near(safety, point.rpm, bounds)
                if abs(rpm / point.rpm - 1) > _FAR and followed is self._followed[0]:
                    around = _grid(*np.clip(point.rpm * np.array([1 - _AROUND, 1 + _AROUND]), *bounds))
                    rpm = min(rpm, lowest_near(safety, min(around, key=safety), bounds), key=safety)
                point = point_at(case, rpm, point.misfire)
        return replace(followed, point=point, factors=cycles(point))

    def _surveyed(self, case: Case, cycles: Cycles, few: WatchedSpots) -> list[_Followed]:
        """The worst points of the whole speed range, for a change that may put the dips anywhere."""
        assert case.engine is not None
        duty = {each.rpm for each in case.fatigue.duty}
        found = [replace(each, factors=cycles(each.point)) for each in self._followed if each.point.rpm in duty]
        speeds = np.unique([*_grid(min(case.engine.speeds), max(case.engine.speeds)), *load_steps(case)]).tolist()
        speeds = [rpm for rpm in speeds if not case.operation.is_barred(rpm)]
        for misfire in dict.fromkeys(each.point.misfire for each in self._followed):
            own = [each for each in self._followed if each.point.misfire == misfire]
            safety = self._safety(case, cycles, few, own[0])
            values = np.array([np.inf, *map(safety, speeds), np.inf])
            dips = np.flatnonzero((values[1:-1] <= values[:-2]) & (values[1:-1] <= values[2:]))
            for index in sorted(dips, key=lambda index: values[index + 1])[:_MOST_FOLLOWED]:
                point = point_at(case, lowest_near(safety, speeds[index], _allowed(case, speeds[index])), misfire)
                found.append(
                    replace(_nearest(own, point.rpm), point=point, factors=cycles(point), assessed_rpm=point.rpm)
                )
        return found

    def _as_assessed(self, case: Case, moved: _Followed) -> OperatingPoint:
        """The governing point of the run, moved as far as the quick model's dip has, unless it ends a speed range."""
        own, bounds = self._followed[0], _allowed(case, moved.assessed_rpm)
        if own.is_fixed:
            return own.point
        shift = 1.0 if own.assessed_rpm in bounds else moved.point.rpm / own.point.rpm
        return point_at(case, float(np.clip(own.assessed_rpm * shift, *bounds)), own.point.misfire)

    def is_collective(self, settings: Settings) -> bool:
        return needs_unit_loads(self.job, settings)

    def candidates(self, settings: Settings, anywhere: bool = False) -> Candidates:
        """Return the candidates for these settings. `anywhere` searches all speeds, and may give other candidates."""
        new_loads, new_strength = changes_loads(self.job, settings), changes_strength(self.job, settings)
        if not (new_loads or new_strength):
            return self._candidates(self._nominal, self._followed)
        job, spots, few, followed = varied_job(self.job, settings), self.spots, self._few, self._followed
        if new_strength:
            spots = spots.of_part(varied_part(spots.part, self.job, job))
        if not new_loads:
            return self._candidates(self._factors(spots, followed), followed)
        shaft = running_shaft_of(self.job, job) if job.solid.shaft else None
        cycles = self._quick.of(job, settings)
        if shaft and self.is_collective(settings):
            if isinstance(shaft, RunningShaft):
                shaft = running_shaft(job)
                cycles = shaft.factors
            spots = spots.under(shaft.response(job))
        if spots is not self.spots:
            few = spots.only(self._near_lowest)
        cycles = cache(cycles)
        if anywhere:
            followed = self._surveyed(job.case, cycles, few)
        else:
            followed = [self._moved(job.case, cycles, few, each) for each in followed]
        factors = self._factors(spots, followed)
        if isinstance(shaft, ShaftOnBearings) and _needs_time(job, settings, anywhere):
            index = int(factors[:, self._counts].min(axis=1).argmin()) if anywhere else 0
            point = followed[index].point if anywhere else self._as_assessed(job.case, followed[0])
            solved = self._quick.on_bearings(shaft, settings).factors(point)
            factors *= self.spot_correction * spots.safety_factors(solved) / factors[index]
        return self._candidates(factors, followed)

    def with_heat(self, ratio: float) -> Candidates:
        """Return a piston's candidates with its rise of temperature, and so its thermal stress, times a ratio."""
        part = self.spots.part
        assert part.temperature is not None
        hotter = replace(part, temperature=ROOM_TEMPERATURE + ratio * (part.temperature - ROOM_TEMPERATURE))
        scale = np.append(np.ones(self.governing.factors.shape[1] - 1), ratio)  # the last unit load is the heat
        followed = [replace(each, factors=each.factors * scale) for each in self._followed]
        return self._candidates(self._factors(self.spots.of_part(hotter), followed), followed)


def _within(case: Case, rpm: float) -> bool:
    assert case.engine is not None
    return min(case.engine.speeds) <= rpm <= max(case.engine.speeds)


def _grid(low: float, high: float) -> list[float]:
    return np.geomspace(low, high, 1 + int(np.ceil(np.log(high / low) / _SURVEY_STEP))).tolist()


def _nearest(followed: Sequence[_Followed], rpm: float) -> _Followed:
    return min(followed, key=lambda each: abs(each.point.rpm - rpm))


def _is_beside(point: OperatingPoint, other: OperatingPoint) -> bool:
    is_alike = point.misfire == other.misfire and abs(point.load - other.load) < 0.1
    return is_alike and abs(point.rpm / other.rpm - 1) < _FAR


def _needs_time(job: Job, settings: Settings, is_new_design: bool) -> bool:
    """Whether linearised bearings cannot follow the settings, so that the worst point is solved in time as in a run."""
    if not job.case.wants("dynamics"):
        return changes_bearings(settings)
    return touches(settings, "bearings.clearance") or (is_new_design and touches(settings, "torsion.damper"))
