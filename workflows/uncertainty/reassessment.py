"""Repeats a part's checks with other settings, at a small fraction of the cost of a run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from crankx.model.arrays import Floats
from crankx.model.bearings.kinds import FilmBearing
from crankx.model.bearings.orbit import Orbit
from crankx.model.engine.operation import OperatingPoint
from crankx.model.results.uncertainty import Settings
from crankx.model.results.verdict import Check
from crankx.postprocess.stress.assessed_stress import AssessedStress
from crankx.workflows.analyses.crankshaft.bearings import bearings_of, big_end_orbit, shaft_on_bearings
from crankx.workflows.analyses.operating_points import point_at
from crankx.workflows.analyses.static import loading_of
from crankx.workflows.pipeline.job import Analysis, Job

from .variants import changes_loads, changes_strength, touches, varied_job, varied_part
from .watched import watched_spots

_LEAST_FACTOR = 1e-3
"""The factor of an oil film that has closed, which keeps its logarithm finite."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """The safety factors of the places and speeds that may govern. Every array is (candidate,)."""

    factors: Floats
    kinds: np.ndarray
    hot_spots: np.ndarray
    speeds: Floats
    """In rpm, or NaN under a static load case."""

    @staticmethod
    def joined(groups: Sequence["Candidates"]) -> "Candidates":
        """Return the candidates of several groups as one."""
        return Candidates(*map(np.concatenate, zip(*(vars(group).values() for group in groups), strict=True)))

    def worst(self, kind: str) -> int:
        """The index of the lowest safety factor of a kind."""
        return int(np.where(self.kinds == kind, self.factors, np.inf).argmin())


class Reassessment(Protocol):
    """Some checks that can be repeated. Without settings its lowest factor of each kind is that of the run."""

    def is_collective(self, settings: Settings) -> bool:
        """Whether all ranks must repeat it together for these settings."""

    def candidates(self, settings: Settings) -> Candidates:
        """Return the same candidates, in the same order, with the safety factors that these settings give."""


class StaticReassessment:
    """The static and fatigue checks of one static load case."""

    def __init__(self, job: Job, stresses: Sequence[AssessedStress]) -> None:
        self._job, self.governing = job, stresses[-1].cycles[0]
        self._name = min((stress.check.load for stress in stresses), key=len)
        self.spots = watched_spots(stresses, [self.governing.factors])
        self._correction = self.spots.reported / self.spots.safety_factors(self.governing.factors)

    def is_collective(self, settings: Settings) -> bool:
        load_case = next(item for item in self._job.case.static if item.name == self._name)
        has_springs = any(support.kind == "bearing" for support in load_case.supports)
        springs = ("bearings.stiffness", "bearings.tilt_stiffness") if has_springs else ()
        return touches(settings, "static.", *springs)

    def candidates(self, settings: Settings) -> Candidates:
        spots, job = self.spots, varied_job(self._job, settings)
        if self.is_collective(settings):
            load_case = next(item for item in job.case.static if item.name == self._name)
            solution = job.body.solve(job.restraint(load_case.supports), [loading_of(job, load_case.loads)])
            spots = spots.under(job.response(solution))
        if changes_strength(job, settings):
            spots = spots.of_part(varied_part(spots.part, self._job, job))
        ratio = next(item.load_ratio for item in job.case.static if item.name == self._name)
        cycle = self.governing.factors if ratio is None else np.array([[1.0], [ratio]])
        factors = self._correction * spots.safety_factors(cycle)
        return Candidates(factors, spots.kinds, spots.names, np.full(len(factors), np.nan))


def _single(check: Check, factor: float) -> Candidates:
    return Candidates(*(np.array([each]) for each in (factor, check.kind, check.hot_spot, check.rpm or np.nan)))


@dataclass(frozen=True, eq=False)
class RepeatedAnalysis:
    """A check whose whole analysis is cheap once its solutions are cached: buckling, or the class rule."""

    job: Job
    check: Check
    analysis: Analysis

    def is_collective(self, settings: Settings) -> bool:
        return True

    def candidates(self, settings: Settings) -> Candidates:
        if not (changes_loads(self.job, settings) or changes_strength(self.job, settings)):
            return _single(self.check, self.check.safety_factor)
        checks = self.analysis(varied_job(self.job, settings)).checks
        return _single(self.check, min(each.safety_factor for each in checks if each.kind == self.check.kind))


def _bearing_factor(kind: str, orbit: Orbit) -> float:
    bearing, force = orbit.bearing, np.linalg.norm(orbit.force, axis=1)
    if not isinstance(bearing, FilmBearing):
        life = bearing.rating_life(bearing.equivalent_load(force, orbit.speed), np.abs(orbit.speed).mean() * 30 / np.pi)
        return (life or 0.0) / (bearing.required_life or 1.0)
    assert bearing.limits is not None
    if kind == "film":
        return float(orbit.middle_film.min()) / bearing.limits.film
    return bearing.limits.specific_load * bearing.area / float(force.max())


class BearingReassessment:
    """The check of an oil film or a rolling bearing, solved in time at its governing speed."""

    def __init__(self, job: Job, check: Check) -> None:
        self._job, self._check, self._is_big_end = job, check, check.hot_spot.startswith("big-end")
        self._own = self._factors(job)

    def _orbits(self, job: Job, point: OperatingPoint) -> Sequence[Orbit]:
        if self._is_big_end:
            bearing = job.once(bearings_of).big_ends[int(self._check.hot_spot.rpartition("-")[2]) - 1]
            return [big_end_orbit(job, bearing, point.rpm, point.load)]
        shaft = job.once(shaft_on_bearings)
        shaft.cycle(point)  # keeps the orbits in `solved`
        return shaft.solved[point].orbits

    def _factors(self, job: Job) -> Floats:
        assert self._check.rpm is not None
        orbits = self._orbits(job, point_at(job.case, self._check.rpm))
        return np.maximum([_bearing_factor(self._check.kind, orbit) for orbit in orbits], _LEAST_FACTOR)

    def is_collective(self, settings: Settings) -> bool:
        return False

    def candidates(self, settings: Settings) -> Candidates:
        check, factors = self._check, self._own
        if changes_loads(self._job, settings) or touches(settings, "big_end."):
            factors = self._factors(varied_job(self._job, settings))
        factors = factors * max(check.safety_factor, _LEAST_FACTOR) / self._own.min()
        names = [check.hot_spot] if self._is_big_end else [f"journal-{n}" for n in range(1, len(factors) + 1)]
        return Candidates.joined(
            [
                replace(_single(check, factor), hot_spots=np.array([name]))
                for factor, name in zip(factors, names, strict=True)
            ]
        )
