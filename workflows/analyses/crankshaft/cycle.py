"""Assesses the crankshaft over the engine cycle: unit loads are solved once, then added up at every angle and speed.

In the frame of the shaft the stiffness is constant. With `dynamics` the factors on the unit loads come from the
vibrating shaft of `dynamic_shaft`. Without it they are quasi-static, as built here: the harmonics of each rod's contact
pressure, the shaft's own centrifugal load, and the torques that stand for torsional vibration.
"""

from dataclasses import dataclass, replace

import numpy as np

from crankx.model.arrays import Floats
from crankx.model.bearings.orbit import Orbit
from crankx.model.engine.kinematics import angular_speed
from crankx.model.engine.layout import EngineLayout
from crankx.model.engine.loads import CycleLoads, crank_angles, cycle_loads
from crankx.model.engine.operation import OperatingPoint
from crankx.model.engine.pressure_findings import load_assumptions, pressure_findings
from crankx.model.fe.contact import ARC, Contact
from crankx.model.fe.loading import Loading, spin
from crankx.model.fe.mass import mass_properties
from crankx.model.fe.response import LoadCycle, Response
from crankx.model.fe.supports import Restraint
from crankx.model.results.cycle_data import CycleCurves
from crankx.model.results.findings import Findings
from crankx.postprocess.bearings.loads import BearingCycle, PlainBearing, cycle_findings
from crankx.postprocess.bearings.notes import bearing_notes
from crankx.postprocess.fatigue import assess_cycles
from crankx.postprocess.formatting import counted
from crankx.postprocess.vibration.dynamics_notes import operation_assumptions
from crankx.solvers.dynamics.basis import UNIT_SPEED
from crankx.solvers.elasticity.solution import Solution
from crankx.workflows.analyses.operating_points import listed_points, load_cycles, points_at_peaks
from crankx.workflows.analyses.vibration.critical_speeds import speed_search
from crankx.workflows.analyses.vibration.detuning import with_detuning
from crankx.workflows.analyses.vibration.dynamic_shaft import DynamicShaft
from crankx.workflows.analyses.vibration.dynamics import AssessedCycles, dynamics_findings
from crankx.workflows.analyses.vibration.torsion import Vibration, vibration
from crankx.workflows.pipeline.job import Job

from .bearings import ShaftOnBearings, bearings_of, big_end_orbits, open_big_ends, shaft_on_bearings, vibrating_shaft
from .mounting import (
    bearing_assumptions,
    checked_imbalance,
    engine_layout_of,
    engine_restraint,
    main_bearings,
    pin_contacts,
)
from .web_deflections import with_web_deflections


@dataclass(frozen=True, eq=False, kw_only=True)
class RunningShaft:
    """The shaft on spring bearings without bending or axial vibration: its unit solutions, and their factors."""

    job: Job
    layout: EngineLayout
    restraint: Restraint
    contacts: tuple[Contact, ...]
    """The seat of each cylinder's rod."""
    solution: Solution
    """The response to each rod's pressure harmonics, and last to the centrifugal load at `UNIT_SPEED`."""
    unbalance: Floats
    """The shaft's own, as y and z in kg m."""
    vibration: Vibration | None

    def loads(self, point: OperatingPoint) -> CycleLoads:
        """The forces of the crank mechanism at an operating point."""
        assert self.job.case.engine is not None
        return cycle_loads(self.job.case.engine, self.layout, point.rpm, point.load, point.misfire)

    def steady_factors(self, loads: CycleLoads) -> Floats:
        """The factors (step, load) on `solution`."""
        pins = [contact.factors(force) for contact, force in zip(self.contacts, loads.pin_force, strict=True)]
        return np.column_stack([*pins, np.full(len(loads.angles), (loads.rpm / UNIT_SPEED) ** 2)])

    def factors(self, point: OperatingPoint) -> Floats:
        """The factors (step, load) on `response` at an operating point."""
        steady = self.steady_factors(self.loads(point))
        return np.hstack([steady, self.vibration.factors(point)]) if self.vibration else steady

    def response(self, job: Job) -> Response:
        """The surface stresses under all unit loads, with any local models of `job`."""
        steady = job.response(self.solution)
        return steady.joined(job.response(self.vibration.solution)) if self.vibration else steady

    def bearing_cycle(self, point: OperatingPoint) -> BearingCycle:
        """The loads on pins and main bearings at an operating point."""
        loads = self.loads(point)
        reactions = np.tensordot(self.steady_factors(loads), self.solution.reactions, axes=1)
        centres = np.array([support.centre for support in self.restraint.supports])
        forces = reactions[:, :, 1:3].sum(axis=1) + loads.pin_force.sum(axis=0)
        forces += self.unbalance * angular_speed(point.rpm) ** 2
        torques = (reactions[..., 3] + np.cross(centres, reactions[..., :3])[..., 0]).sum(axis=1)
        torques += 1000 * loads.torque.sum(axis=0)
        imbalance = checked_imbalance(loads, forces, torques, self.layout.crank_radius)
        if self.vibration:
            reactions += np.tensordot(self.vibration.factors(point), self.vibration.solution.reactions, axes=1)
        return BearingCycle(loads, -reactions[:, :-1, 1:3].swapaxes(0, 1), imbalance)


def loading_at(job: Job, loads: CycleLoads, step: int) -> Loading:
    """The quasi-static load of one instant, applied directly and not as harmonics."""
    pins = zip(job.once(pin_contacts), loads.pin_force[:, step], strict=True)
    return sum((contact.bearing(force @ contact.cylinder.across) for contact, force in pins), spin(loads.rpm))


def running_shaft(job: Job) -> RunningShaft:
    """Solve the unit loads of the shaft on its spring bearings. Collective."""
    restraint, contacts = job.once(engine_restraint), job.once(pin_contacts)
    loadings = [*(harmonic for contact in contacts for harmonic in contact.harmonics), spin(UNIT_SPEED)]
    with job.session.stage("Solving the engine's unit loads", f"{len(loadings)} on {job.mesh.unknowns:,} unknowns"):
        solution = job.body.solve(restraint, loadings)
    mass = mass_properties(job.mesh, job.material.density)
    return RunningShaft(
        job=job,
        layout=job.once(engine_layout_of),
        restraint=restraint,
        contacts=contacts,
        solution=solution,
        unbalance=mass.mass * mass.centre[1:] / 1000,
        vibration=job.once(vibration),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class EngineCycles:
    """The running shaft with all the cycles that are assessed."""

    shaft: RunningShaft | DynamicShaft
    further: list[OperatingPoint]
    """The resonances, ends of barred ranges and misfires that are assessed beside the listed speeds."""
    cycles: list[LoadCycle]
    """The listed speeds, the further points and the duty cycle, as factors on `shaft.response`."""
    big_ends: dict[OperatingPoint, tuple[Orbit, ...]]
    """The orbit of each cylinder's big end at the listed and the further points, where big ends are analysed."""

    def bearing_cycle(self, point: OperatingPoint) -> BearingCycle:
        """The loads and orbits of all bearings at a listed or a further point."""
        return replace(self.shaft.bearing_cycle(point), pin_orbits=self.big_ends[point])


def engine_cycles(job: Job) -> EngineCycles:
    """Choose the operating points and solve the cycle at each. Collective."""
    shaft: RunningShaft | DynamicShaft
    if job.case.wants("dynamics"):
        shaft, further = vibrating_shaft(job), job.once(speed_search).further
    else:
        shaft = job.once(shaft_on_bearings) if job.once(bearings_of).mains else job.once(running_shaft)
        further = points_at_peaks(job.case, shaft.vibration.study if shaft.vibration else None)
    points = [*listed_points(job.case), *further]
    if isinstance(shaft, ShaftOnBearings):
        duty = [OperatingPoint(each.rpm, each.load, job.case.torsion.misfire) for each in job.case.fatigue.duty]
        shaft.solve(job, [*points, *duty])
    cycles = load_cycles(job.case, shaft.factors, further)
    return EngineCycles(shaft=shaft, further=further, cycles=cycles, big_ends=big_end_orbits(job, points))


def _remarks(job: Job, cycles: list[LoadCycle]) -> Findings:
    case, layout, bearings = job.case, job.once(engine_layout_of), job.once(bearings_of)
    assumptions = [
        *layout.assumptions,
        *(() if bearings.mains and not case.wants("dynamics") else bearing_assumptions(job, main_bearings(job))),
        *load_assumptions(any(cycle.load != 1 for cycle in cycles), case.torsion.misfire),
        *operation_assumptions(case),
        f"Each rod presses on {ARC:g} degrees of its pin, evenly along it."
        + ("" if bearings.mains else " The block is rigid and aligned."),
    ]
    warnings = list(layout.warnings)
    if not case.wants("dynamics"):
        assumptions.append(
            "Bending and axial vibration are left out, since `analyses` does not list dynamics. The flywheel loads the "
            "shaft with torque only."
        )
        if not case.wants("torsion"):
            assumptions.append("Torsional vibration is left out, since `analyses` does not list torsion.")
        if case.flywheel.force or case.pulley.force:
            warnings.append(
                "The force on the flywheel or pulley has no effect, since `analyses` does not list dynamics."
            )
        if (case.flywheel.unbalance or case.pulley.unbalance) and not bearings.mains:
            warnings.append(
                "The unbalance of the flywheel or pulley is left out of the stresses and bearing loads, since "
                "`analyses` does not list dynamics."
            )
    return Findings(assumptions=tuple(assumptions), warnings=tuple(warnings)) + bearing_notes(case, bearings)


def _section_torques(job: Job, points: list[OperatingPoint]) -> Findings:
    """The torque in each section of the crank train against crank angle, with its torsional vibration, for scripts."""
    if (train := job.once(vibration)) is None:
        return Findings()
    angles, curves = crank_angles(train.study.drive.engine), []
    for point in points:
        torques = {f"section-{n}/torque_nm": curve for n, curve in enumerate(train.section_torques(point).T, 1)}
        curves.append(CycleCurves(point.rpm, angles, torques))
    return Findings(curves=tuple(curves))


def analyse(job: Job) -> Findings:
    """Find the bearing loads, strength and fatigue at the listed speeds, and at the resonances between them."""
    engine = job.case.engine
    if engine is None or not job.case.wants("cycle"):
        return Findings()
    running = job.once(engine_cycles)
    shaft, cycles = running.shaft, with_detuning(job, running.shaft, running.cycles)
    response = shaft.response(job)
    size = f"{counted(len(cycles), 'speed')}, {len(cycles[0].factors)} crank angles"
    with job.session.stage("Assessing fatigue", size):
        fatigue, findings = assess_cycles(job.assessed_part(), response, cycles, "cycle", "engine cycle")
        pins = [PlainBearing(contact.patch.name, contact.projected_area) for contact in job.once(pin_contacts)]
        seats = [job.patch(support.on) for support in main_bearings(job)]
        journals = [PlainBearing(seat.name, Contact(seat).projected_area) for seat in seats]
        listed, further = (
            list(map(running.bearing_cycle, each)) for each in (listed_points(job.case), running.further)
        )
        loads = cycle_findings(listed, further, pins, journals, fatigue.rpm) + open_big_ends(job, running.big_ends)
    if isinstance(shaft, ShaftOnBearings):
        loads = with_web_deflections(job, shaft, loads) + shaft.open_cycles()
    loads += _section_torques(job, [*listed_points(job.case), *running.further])
    findings = replace(findings, results={"fatigue": fatigue})
    if job.case.wants("dynamics"):
        findings += dynamics_findings(job, AssessedCycles(response=response, cycles=cycles, fatigue=fatigue))
    return pressure_findings(engine, job.once(engine_layout_of)) + _remarks(job, cycles) + loads + findings
