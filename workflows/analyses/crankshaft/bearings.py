"""Runs the crankshaft on oil films or rolling bearings in its block, and each rod on its crankpin.

The speed range is searched on linearised bearings. Every operating point that is assessed is then solved in time, until
its cycle closes. The ranks share those points among them.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crankx.model.arrays import Floats
from crankx.model.bearings.assembly import EngineBearings, engine_bearings
from crankx.model.bearings.kinds import Bearing
from crankx.model.bearings.orbit import Orbit, turned
from crankx.model.case.schema.engine import Engine
from crankx.model.crankshaft.layout import Shaft
from crankx.model.engine.kinematics import angular_speed, rod_angle
from crankx.model.engine.layout import single_cylinder
from crankx.model.engine.loads import cycle_loads
from crankx.model.engine.operation import OperatingPoint
from crankx.model.fe.response import Response
from crankx.model.results.findings import Findings
from crankx.model.rod.loads import swing_rates
from crankx.postprocess.bearings.loads import BearingCycle
from crankx.postprocess.formatting import counted
from crankx.postprocess.verdict.decision import first_few
from crankx.solvers.bearings.coupling import LinearCycle, ShaftInBearings
from crankx.solvers.bearings.linearised import LinearisedBearings, linearised
from crankx.solvers.bearings.orbits import MOST_CYCLES, orbit_under_load
from crankx.solvers.dynamics.periodic import ShaftCycle, quasi_static_cycle, solve_cycle
from crankx.solvers.dynamics.rotor import Rotor
from crankx.workflows.analyses.operating_points import point_at, point_label
from crankx.workflows.analyses.vibration.dynamic_shaft import DynamicShaft, dynamic_shaft, shaft_model
from crankx.workflows.analyses.vibration.torsion import Vibration, torsion_study, vibration
from crankx.workflows.pipeline.job import Job
from crankx.workflows.runtime.mpi_launch import on_all_ranks

from .mounting import engine_layout_of

log = logging.getLogger(__name__)

_COARSEST_STEP, _FINEST_STEP = 2.0, 0.25
"""The range of the time step in degrees. It is twice `engine.angle_step` within that range. Halving the coarsest step
moves the films of the reference big end by 0.1 %."""


def steps_per_turn(engine: Engine) -> int:
    """Returns the number of time steps in which the bearings are taken through one turn of the shaft."""
    return round(360 / min(max(2 * engine.angle_step, _FINEST_STEP), _COARSEST_STEP))


def bearings_of(job: Job) -> EngineBearings:
    """Returns the oil films and rolling bearings of a job whose solid is a crankshaft in an engine."""
    assert job.solid.shaft is not None
    return engine_bearings(job.case, job.solid.shaft, job.once(engine_layout_of))


def _shared[T, R](job: Job, solve: Callable[[T], R], items: Sequence[T]) -> dict[T, R]:
    """Returns `solve(item)` for every item on all ranks, each of which solves its share. Collective."""
    return dict(zip(items, on_all_ranks(job.session.comm, solve, items), strict=True))


@dataclass(frozen=True, eq=False)
class SolvedPoint:
    """The shaft's cycle at an operating point. It is the linearised one where the `orbits` have not closed."""

    cycle: ShaftCycle
    orbits: tuple[Orbit, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class ShaftOnBearings(DynamicShaft):
    """A reduced shaft whose main bearings are oil films or rolling bearings. Only `solve` is collective.

    `cycle` solves a point in time. `linear_cycle` is the quick answer on linearised bearings, which also follows
    another clearance, oil or housing in `dataclasses.replace(shaft, case=other)`.
    """

    shape: Shaft
    vibration: Vibration | None = None
    """The torsional vibration that is added to a shaft without mass, where `analyses` does not list dynamics."""

    @cached_property
    def mounts(self) -> EngineBearings:
        """The bearings, the block and the oil of the case."""
        return engine_bearings(self.case, self.shape, self.model.layout)

    @cached_property
    def rotor(self) -> Rotor:
        """The shaft's matrices. A shaft without mass carries no weights and no belt either."""
        rotor = super().rotor
        return rotor if self.case.wants("dynamics") else replace(rotor, block_forces=0 * rotor.block_forces)

    @cached_property
    def _linearised(self) -> LinearisedBearings:
        def forces_at(rpm: float) -> Floats:
            loads = self.applied(point_at(self.case, rpm), step=_COARSEST_STEP, vibrating=False)
            return quasi_static_cycle(self.rotor, self.springs, loads).bearing_loads[..., :2]

        mounts, speeds = self.mounts, (min(self.engine.speeds), max(self.engine.speeds))
        assert mounts.block is not None
        return linearised(mounts.mains, mounts.block, mounts.oil, speeds, self.engine.cycle_deg, forces_at)

    @property
    def bearings(self) -> LinearisedBearings:
        """The main bearings with their housings, linearised over the range of speeds."""
        return self._linearised

    @cached_property
    def _coupling(self) -> ShaftInBearings:
        rotor, mounts = self.rotor, self.mounts
        assert mounts.block is not None
        return ShaftInBearings(rotor.mass, rotor.stiffness, rotor.journals, mounts.mains, mounts.block, mounts.oil)

    @cached_property
    def solved(self) -> dict[OperatingPoint, SolvedPoint]:
        """The points that have been solved in time so far."""
        return {}

    def linear_cycle(self, point: OperatingPoint) -> ShaftCycle:
        """Returns the cycle on the linearised bearings, which have no clearance and no offsets."""
        if self.case.wants("dynamics"):
            return solve_cycle(self.rotor, self.bearings, self.applied(point))
        return quasi_static_cycle(self.rotor, self.springs, self.applied(point, vibrating=False))

    def _in_time(self, point: OperatingPoint) -> SolvedPoint:
        linear, has_mass = self.linear_cycle(point), self.case.wants("dynamics")
        known = LinearCycle(
            rpm=point.rpm,
            cycle_deg=self.engine.cycle_deg,
            motion=linear.motion,
            bearing_loads=linear.bearing_loads,
            stiffness=self.rotor.stiffness_at(point.rpm) if has_mass else None,
            damping=self.rotor.damping_at(point.rpm) if has_mass else None,
        )
        found = self._coupling.cycle(known, steps_per_turn(self.engine))
        journals = found.journals
        log.info("%s: %d cycles, mismatch %.1e", point_label(self.case, point), journals.cycles, journals.mismatch)
        cycle = replace(linear, motion=found.motion, bearing_loads=found.bearing_loads) if journals.closed else linear
        return SolvedPoint(cycle, journals.orbits)

    def solve(self, job: Job, points: Sequence[OperatingPoint]) -> None:
        """Solves these points in time, side by side on the ranks, and keeps them for `cycle`. Collective."""
        if new := [point for point in dict.fromkeys(points) if point not in self.solved]:
            with job.session.stage("Running the shaft in its bearings", counted(len(new), "speed")):
                self.solved.update(_shared(job, self._in_time, new))

    def cycle(self, point: OperatingPoint) -> ShaftCycle:
        """Returns the shaft's motion and bearing loads, solved in time. Each point is solved once."""
        if point not in self.solved:
            self.solved[point] = self._in_time(point)
        return self.solved[point].cycle

    def factors(self, point: OperatingPoint) -> Floats:
        """Returns the factors (step, load) on `response` at an operating point."""
        factors = super().factors(point)
        return np.hstack([factors, self.vibration.factors(point)]) if self.vibration else factors

    def response(self, job: Job) -> Response:
        """Returns the surface stresses under all unit loads, with any local models of `job`."""
        response = super().response(job)
        return response.joined(job.response(self.vibration.solution)) if self.vibration else response

    def bearing_cycle(self, point: OperatingPoint) -> BearingCycle:
        """Returns the loads on pins and main bearings at an operating point, with the journals' orbits."""
        cycle = super().bearing_cycle(point)
        return replace(cycle, main_orbits=self.solved[point].orbits)

    def open_cycles(self) -> Findings:
        """Returns the reason for an undetermined verdict, if the cycle has not closed at some points."""
        points = sorted((point for point, at in self.solved.items() if not at.orbits[0].closed), key=lambda p: p.rpm)
        if not points:
            return Findings()
        text = (
            f"The journals' orbits do not repeat within {MOST_CYCLES} cycles at "
            f"{first_few([point_label(self.case, point) for point in points])}."
        )
        advice = (
            " The shaft whirls or rattles in its clearance there, so no film is given, and the stresses and bearing "
            "loads are those on linearised bearings, which may be too low. Less clearance or more damping may "
            "settle it."
        )
        return Findings(undetermined=(text,), warnings=(text + advice,))


def shaft_on_bearings(job: Job) -> ShaftOnBearings:
    """Returns the job's crankshaft on the oil films or rolling bearings of its case. Collective."""
    assert job.solid.shaft is not None
    job.once(bearings_of)  # refuses bad input before the costly part
    return ShaftOnBearings(
        model=job.once(shaft_model),
        case=job.case,
        study=job.once(torsion_study),
        shape=job.solid.shaft,
        vibration=None if job.case.wants("dynamics") else job.once(vibration),
    )


def vibrating_shaft(job: Job) -> DynamicShaft:
    """Returns the job's reduced crankshaft on the main bearings of its case, whatever their kind. Collective."""
    return job.once(shaft_on_bearings) if job.once(bearings_of).mains else job.once(dynamic_shaft)


def big_end_orbit(job: Job, bearing: Bearing, rpm: float, load: float) -> Orbit:
    """Returns the orbit of a crankpin in its rod, from its cylinder's firing, under the rigid slider-crank's force.

    The rod's frame has y towards the small end. With the crank angle a and the rod angle b, the throw stands at a + b
    in it, and the pin turns in the rod at the rate of that angle.
    """
    engine, radius = job.case.engine, job.once(engine_layout_of).crank_radius
    assert engine is not None
    stepped = engine.model_copy(update={"angle_step": 360 / steps_per_turn(engine)})
    loads = cycle_loads(stepped, single_cylinder(engine, 2 * radius), rpm, load)
    angles = loads.own_angles[0]
    on_throw = np.column_stack([loads.radial[0], loads.tangential[0]])
    force = turned(-on_throw, np.radians(angles) + rod_angle(angles, radius, engine.rod_length))
    speeds = angular_speed(rpm) + swing_rates(angles, radius, engine.rod_length, rpm)[0]
    period = engine.cycle_deg / (6 * rpm)
    return orbit_under_load(bearing, job.once(bearings_of).oil, force, speeds, period).orbits[0]


def big_end_orbits(job: Job, points: Sequence[OperatingPoint]) -> dict[OperatingPoint, tuple[Orbit, ...]]:
    """Returns the orbit of each cylinder's big end at each point. Those that are alike are solved once. Collective."""
    bearings = job.once(bearings_of).big_ends
    alike = {bearing: next(one for one in bearings if _is_alike(one, bearing)) for bearing in bearings}
    tasks = {
        point: [
            (alike[bearing], point.rpm, 0.0 if number == point.misfire else point.load)
            for number, bearing in enumerate(bearings, 1)
        ]
        for point in points
    }
    if not bearings:
        return dict.fromkeys(points, ())
    distinct = list(dict.fromkeys(task for each in tasks.values() for task in each))
    with job.session.stage("Running the big ends", brief=True):
        orbits = _shared(job, lambda task: big_end_orbit(job, *task), distinct)
    return {point: tuple(orbits[task] for task in each) for point, each in tasks.items()}


def _is_alike(one: Bearing, other: Bearing) -> bool:
    """The pins of a CAD shaft differ by rounding, and all else follows from their size."""
    return bool(np.allclose([one.diameter, one.width], [other.diameter, other.width], rtol=1e-4))


def open_big_ends(job: Job, orbits: dict[OperatingPoint, tuple[Orbit, ...]]) -> Findings:
    """Returns the reason for an undetermined verdict, if a big end's cycle has not closed at some points."""
    labels = [point_label(job.case, point) for point, each in orbits.items() if not all(one.closed for one in each)]
    text = f"The orbit of a big end does not repeat within {MOST_CYCLES} cycles at {first_few(labels)}."
    return Findings(undetermined=(text,), warnings=(f"{text} No film is given there.",)) if labels else Findings()
