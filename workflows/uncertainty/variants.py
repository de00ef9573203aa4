"""A solved part in a changed case: its job, its strength, and its load cycles at any operating point."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property

import numpy as np

from crankx.model.arrays import Floats
from crankx.model.case.reading import changed
from crankx.model.engine.operation import OperatingPoint, rated_speed
from crankx.model.materials import resolve_material
from crankx.model.moving_parts.fit import material_of
from crankx.model.results.uncertainty import Settings
from crankx.postprocess.stress.assessed_part import AssessedPart
from crankx.solvers.bearings.linearised import LinearisedBearings
from crankx.solvers.dynamics.fast_cycle import FastRotor, fast_rotor
from crankx.solvers.dynamics.periodic import AppliedLoads, static_matrix
from crankx.workflows.analyses.crankshaft.bearings import (
    ShaftOnBearings,
    bearings_of,
    shaft_on_bearings,
    vibrating_shaft,
)
from crankx.workflows.analyses.crankshaft.cycle import RunningShaft, engine_cycles
from crankx.workflows.analyses.crankshaft.mounting import engine_restraint
from crankx.workflows.analyses.operating_points import point_at
from crankx.workflows.analyses.vibration.dynamic_shaft import DynamicShaft, dynamic_shaft
from crankx.workflows.analyses.vibration.stations import station_solution, stations
from crankx.workflows.analyses.vibration.torsion import torsion_study, vibration
from crankx.workflows.pipeline.job import Job
from crankx.workflows.pipeline.moving_parts import fatigue_of

from .strength_estimates import MOVING_PARTS, key_prefix

type Cycles = Callable[[OperatingPoint], Floats]
"""Gives the factors (step, load) on a part's unit loads at an operating point."""

_ANGLE_STEP = 2.0
"""The crank angle step in degrees of a quick cycle. Only ratios of such cycles are used, so most errors cancel."""
_HIGHEST_ORDER = 20.0
"""A quick cycle vibrates up to the frequency that this order has at the top speed. Above it, loads act statically."""
_EXACT_SPEEDS = 3
"""The number of speeds whose exact response gives the shapes of the quick one."""
_SOFTER = 0.5
"""Those shapes include the static ones on bearings of this share of the stiffness, so that they can follow others."""
_MASSES = ("engine.reciprocating_mass", "engine.rotating_mass")


def touches(settings: Settings, *starts: str) -> bool:
    """Whether any key of `settings` begins in one of these ways."""
    return any(key.startswith(starts) for key in settings)


def changes_strength(job: Job, settings: Settings) -> bool:
    """Whether the settings change the material or the surface of the job's part."""
    return touches(settings, f"{key_prefix(job)}material", f"{key_prefix(job)}fatigue.")


def changes_loads(job: Job, settings: Settings) -> bool:
    """Whether the settings change the loads of the engine cycle on the job's part."""
    of_shaft = (
        ("torsion.", "flywheel.", "pulley.", "bearings.", "oil.", "operation.", "cad.") if job.solid.shaft else ()
    )
    return touches(settings, "engine.", *of_shaft)


def changes_bearings(settings: Settings) -> bool:
    """Whether the settings change the main bearings or their oil."""
    return any(key.startswith(("bearings.", "oil.")) and not key.startswith("bearings.thrust") for key in settings)


def needs_unit_loads(job: Job, settings: Settings) -> bool:
    """Whether the settings change the unit loads of a shaft without `dynamics`. Solving those is collective."""
    if job.solid.shaft is None or job.case.wants("dynamics"):
        return False
    return touches(settings, "bearings.stiffness", "bearings.tilt_stiffness", *_MASSES)


def varied_job(job: Job, settings: Settings) -> Job:
    """Return the job in a case with other settings. It keeps the mesh and every solution that they leave valid."""
    case, part = changed(job.case, settings), job.definition
    if changes_strength(job, settings) and job.part in MOVING_PARTS:
        material = material_of(case, job.part, job.solid.section)[0]
        part = replace(part, material=material, fatigue=fatigue_of(case, job.part))
    elif changes_strength(job, settings):
        assert case.material is not None
        part = replace(part, material=resolve_material(case.material, job.solid.section, case.material_files)[0])
    outdated: list[object] = [torsion_study, vibration, bearings_of, dynamic_shaft, shaft_on_bearings, engine_restraint]
    if needs_unit_loads(job, settings):
        outdated += [station_solution, *([stations] if touches(settings, *_MASSES) else [])]
    return job.in_case(case, part, outdated)


def varied_part(part: AssessedPart, job: Job, varied: Job) -> AssessedPart:
    """Return the assessed part of `job` with the material and the surface of `varied`."""
    fatigue, moments = varied.fatigue, [entry.tested_moment for entry in (job.fatigue, *job.fatigue.surfaces)]
    # A rig test has been turned into one further zone for each fillet, whose strength goes with the tested moment.
    if tested := part.fatigue.surfaces[len(job.fatigue.surfaces) :]:
        others = [entry.tested_moment for entry in (fatigue, *fatigue.surfaces)]
        ratio = float(np.prod([new / old for old, new in zip(moments, others, strict=False) if old and new]))
        zones = [zone.model_copy(update={"tested_strength": ratio * (zone.tested_strength or 0)}) for zone in tested]
        fatigue = fatigue.model_copy(update={"surfaces": (*fatigue.surfaces, *zones)})
    return replace(part, material=varied.material, fatigue=fatigue)


def running_shaft_of(job: Job, varied: Job) -> RunningShaft | DynamicShaft:
    """Return the crankshaft of `job` in the case of `varied`, with the unit loads that it has."""
    shaft = job.once(engine_cycles).shaft
    if isinstance(shaft, RunningShaft):
        return replace(shaft, job=varied, vibration=varied.once(vibration))
    return vibrating_shaft(varied)


@dataclass(frozen=True, eq=False, kw_only=True)
class _OnGivenBearings(ShaftOnBearings):
    """A shaft whose bearings have been linearised already."""

    linear: LinearisedBearings

    @property
    def bearings(self) -> LinearisedBearings:
        return self.linear


@dataclass(frozen=True, eq=False)
class QuickCycles:
    """Approximate load cycles of a part in changed cases. Oil films and rolling bearings are linearised."""

    job: Job
    rpm: float
    """The governing speed."""

    @cached_property
    def _shaft(self) -> DynamicShaft:
        return vibrating_shaft(self.job)

    def _applied(self, shaft: DynamicShaft) -> Callable[[OperatingPoint], AppliedLoads]:
        reach = _HIGHEST_ORDER * max(self._shaft.engine.speeds)

        def applied(point: OperatingPoint) -> AppliedLoads:
            orders = shaft.orders[shaft.orders * point.rpm <= reach]
            return replace(shaft.applied(point, _ANGLE_STEP if orders[-1] < 80 else 1.0), orders=orders)

        return cache(applied)

    def _at_one_speed(self, shaft: ShaftOnBearings) -> np.ndarray:
        engine = shaft.engine.model_copy(update={"speeds": (self.rpm,), "rated_speed": rated_speed(shaft.engine)})
        return replace(shaft, case=shaft.case.model_copy(update={"engine": engine})).bearings.table

    @cached_property
    def _own_table(self) -> np.ndarray:
        assert isinstance(self._shaft, ShaftOnBearings)
        return self._at_one_speed(self._shaft)

    @cached_property
    def _linearised(self) -> dict[str, LinearisedBearings]:
        return {}

    def on_bearings(self, shaft: ShaftOnBearings, settings: Settings) -> ShaftOnBearings:
        """Return a changed shaft whose bearings are linearised anew only if need be, and then at `rpm` alone.

        At other speeds their dynamic stiffness changes by the same ratio.
        """
        own, key = self._shaft.bearings, repr(settings)
        assert isinstance(own, LinearisedBearings)
        if changes_bearings(settings) and shaft.case.wants("dynamics") and key not in self._linearised:
            table = self._own_table
            ratios = np.divide(self._at_one_speed(shaft), table, out=np.ones_like(table), where=table != 0)
            self._linearised[key] = replace(own, table=own.table * ratios)
        values = {entry.name: getattr(shaft, entry.name) for entry in fields(shaft)}
        return _OnGivenBearings(**values, linear=self._linearised.get(key, own))

    @cached_property
    def _own_loads(self) -> Callable[[OperatingPoint], AppliedLoads]:
        return self._applied(self._shaft)

    def _reduced(self, shaft: DynamicShaft) -> FastRotor:
        speeds = np.unique(np.linspace(min(shaft.engine.speeds), max(shaft.engine.speeds), _EXACT_SPEEDS))
        samples = [self._own_loads(point_at(self.job.case, float(rpm))) for rpm in speeds]
        softer = replace(shaft.springs, stiffness=_SOFTER * shaft.springs.stiffness)
        return fast_rotor(shaft.rotor, self._shaft.bearings, softer, samples)

    @cached_property
    def _vectors(self) -> Floats:
        return self._reduced(self._shaft).vectors

    def _vibrating(self, shaft: DynamicShaft, settings: Settings) -> Cycles:
        rotor, own = shaft.rotor, self._shaft
        vectors = self._vectors if len(rotor.mass) == len(own.rotor.mass) else self._reduced(shaft).vectors
        held = static_matrix(rotor, shaft.springs, max(own.engine.speeds))
        fast = FastRotor(rotor, rotor.projected(vectors), vectors, np.linalg.inv(held), vectors.T @ held @ vectors)
        bearings = (self.on_bearings(shaft, settings) if isinstance(shaft, ShaftOnBearings) else shaft).bearings
        has_own_loads = touches(settings, "engine.") or bool(shaft.case.torsion.stations)
        applied = self._applied(shaft) if has_own_loads else self._own_loads

        def factors(point: OperatingPoint) -> Floats:
            loads = applied(point)
            return shaft.model.reduced.stress_factors(fast.motion(bearings, loads)[0], loads.factors)

        return factors

    def of(self, varied: Job, settings: Settings) -> Cycles:
        """Return the cycles of the part in the case of `varied`, which these `settings` have made."""
        if moving := varied.definition.cycle_factors:
            return lambda point: moving(varied, point.rpm, point.load)
        shaft = running_shaft_of(self.job, varied)
        if isinstance(shaft, RunningShaft):
            return shaft.factors
        if varied.case.wants("dynamics"):
            return self._vibrating(shaft, settings)
        assert isinstance(shaft, ShaftOnBearings)
        massless, twisting = shaft, shaft.vibration
        return lambda point: np.hstack(
            [massless.factors_of(massless.linear_cycle(point)), *([twisting.factors(point)] if twisting else [])]
        )
