"""Reports the coupled vibration of the running shaft: modes, whirl, critical speeds, and what governs the stress.

The vibration itself enters the stresses in `cycle`, which passes its fatigue result to `dynamics_findings`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crankx.model.arrays import Floats
from crankx.model.engine.operation import OperatingPoint, rated_speed
from crankx.model.fe.response import LoadCycle, Response
from crankx.model.results.cycle_data import CycleCurves
from crankx.model.results.dynamics import (
    CoupledMode,
    DiscResult,
    DynamicsResult,
    MisfireResult,
    OrderStress,
    SpringResult,
    StressPeak,
    ThrustResult,
)
from crankx.model.results.fatigue import FatigueResult
from crankx.model.results.findings import Findings
from crankx.model.results.report_content import Chart, Map, MapInfo
from crankx.postprocess.charts.dynamics import campbell_chart, dynamics_tables, orders_chart, safety_chart
from crankx.postprocess.stress.measures import von_mises
from crankx.postprocess.vibration.dynamics_notes import dynamics_assumptions, dynamics_warnings, instability, near_miss
from crankx.postprocess.vibration.speed_search import ranges_to_bar
from crankx.postprocess.vibration.stress_orders import StressOrders, stress_orders
from crankx.solvers.dynamics.discs import RigidDisc
from crankx.solvers.dynamics.periodic import ShaftCycle, solve_cycle
from crankx.workflows.analyses.crankshaft.bearings import vibrating_shaft
from crankx.workflows.analyses.crankshaft.mounting import bearing_assumptions, main_bearings
from crankx.workflows.analyses.operating_points import listed_points
from crankx.workflows.pipeline.job import Job

from .coupled_modes import CoupledModes, coupled_modes, unstable_speeds
from .critical_speeds import SafetyCurve, SpeedSearch, speed_search
from .dynamic_shaft import DynamicShaft

_ORDERS_SHOWN = 16
"""The number of the governing stress's largest orders that are reported."""
_CAMPBELL_SPEEDS = 9
"""The frequencies change smoothly with speed, so this many speeds draw them."""
_CAMPBELL_MODES = (4, 8)
"""The fewest and the most modes in the Campbell diagram."""
_BEYOND = 1.1
"""The Campbell diagram reaches this far beyond the highest speed."""


@dataclass(frozen=True, eq=False, kw_only=True)
class AssessedCycles:
    """What the fatigue assessment of the vibrating shaft worked with and found."""

    response: Response
    """The stress under the basis loads, on the surface of `job.surface_mesh`."""
    cycles: Sequence[LoadCycle]
    fatigue: FatigueResult


def _disc(disc: RigidDisc, on: str) -> DiscResult:
    return DiscResult(
        on=on,
        mass_kg=disc.mass,
        inertia_kg_m2=disc.inertia,
        tilt_inertia_kg_m2=disc.tilt_inertia,
        offset_mm=disc.offset,
        estimated=disc.estimated,
    )


def _at_rest(job: Job) -> DynamicsResult:
    """The results that need no stress."""
    shaft, modes = vibrating_shaft(job), job.once(coupled_modes)
    attached, springs, seats = shaft.attachments, shaft.springs, [seat.patch.name for seat in shaft.model.journals]
    return DynamicsResult(
        frequencies_hz=modes.frequencies.tolist(),
        modes=tuple(
            CoupledMode(frequency_hz=hertz, kind=name.kind, name=name.name, share=name.share)
            for hertz, name in zip(modes.frequencies, modes.names, strict=True)
        ),
        flywheel=_disc(attached.flywheel.disc, shaft.model.flywheel.name),
        pulley=_disc(attached.pulley.disc, shaft.model.pulley.name),
        bearings=tuple(
            SpringResult(
                on=seat,
                stiffness_n_per_mm=springs.stiffness[index],
                damping_ns_per_mm=springs.damping[index],
                tilt_stiffness_nm_per_rad=springs.tilt_stiffness[index] / 1000,
                tilt_damping_nms_per_rad=springs.tilt_damping[index] / 1000,
            )
            for index, seat in enumerate(seats)
        ),
        thrust=ThrustResult(
            on=seats[attached.thrust_journal],
            stiffness_n_per_mm=attached.thrust_stiffness,
            damping_ns_per_mm=attached.thrust_damping,
        ),
        unstable_speeds_rpm=tuple(unstable_speeds(shaft)),
        highest_order=shaft.orders[-1],
    )


def _orders_at(
    shaft: DynamicShaft, modes: CoupledModes, stress: Floats, point: OperatingPoint, cycle: ShaftCycle
) -> tuple[StressOrders, int]:
    """The orders of the stress (load, 6) of one node in a cycle, and the number of the mode behind them, from 1."""
    found = stress_orders(
        shaft.model.reduced,
        stress,
        (cycle, shaft.quasi_static(point)),
        modes.spinning(shaft, point.rpm).shapes,
        shaft.rotor.mass,
    )
    return found, 1 + modes.driven_at(found.mode, found.orders[found.resonant] * point.rpm / 60)


def _stress_peaks(job: Job) -> tuple[StressPeak, ...]:
    """The dips of the search, each with its hot spot, order and mode. The job must be the one that was searched."""
    shaft, search, places = vibrating_shaft(job), job.once(speed_search), job.assessed_part().places
    stress, peaks = shaft.response(job).stress, []
    for dip, without in search.dips.items():
        cycle = solve_cycle(shaft.rotor, shaft.bearings, shaft.applied(dip.point))
        orders, mode = _orders_at(shaft, job.once(coupled_modes), stress[dip.node], dip.point, cycle)
        peaks.append(
            StressPeak(
                rpm=dip.point.rpm,
                load=dip.point.load,
                misfire=dip.point.misfire,
                hot_spot=places.name(next(spot for spot in places.spots if dip.node in spot.nodes), dip.node),
                safety_factor=dip.safety_factor,
                safety_factor_without_vibration=without,
                order=orders.orders[orders.resonant],
                mode=mode,
                barred=job.case.operation.is_barred(dip.point.rpm),
                assessed=dip.point in search.further,
            )
        )
    return tuple(peaks)


def _campbell_frequencies(job: Job) -> tuple[Floats, Floats]:
    """Some speeds from 0, and the frequencies (speed, mode) of the lowest modes at each."""
    shaft, modes = vibrating_shaft(job), job.once(coupled_modes)
    speeds = np.linspace(0, _BEYOND * max(shaft.engine.speeds), _CAMPBELL_SPEEDS)
    return speeds, np.array([modes.spinning(shaft, rpm).frequencies[: _CAMPBELL_MODES[1]] for rpm in speeds])


def _campbell(job: Job, result: DynamicsResult) -> Chart:
    engine, (speeds, frequencies) = vibrating_shaft(job).engine, job.once(_campbell_frequencies)
    count = max([_CAMPBELL_MODES[0], result.governing_mode or 0, *(peak.mode for peak in result.critical_speeds)])
    return campbell_chart(
        result, speeds, frequencies[:, :count], engine.speeds, engine.cylinders * 360 / engine.cycle_deg
    )


def _mode_map(job: Job, assessed: AssessedCycles, number: int, rpm: float) -> tuple[Map, ...]:
    """The governing mode as it whirls at the governing speed. A mode of a mass-elastic table has no shape to show."""
    shaft, modes = vibrating_shaft(job), job.once(coupled_modes)
    if modes.from_table[number - 1]:
        return ()
    spinning = modes.spinning(shaft, rpm)
    shape = spinning.shapes[number - 1]
    shape = shape * np.exp(-0.5j * np.angle(shape @ shaft.rotor.mass @ shape))  # start at the largest deflection
    points = job.surface_mesh.surface.points
    moved = shaft.model.reduced.shapes(np.array([shape.real, -shape.imag]), points, assessed.response.displacement)
    hertz, name = spinning.frequencies[number - 1], modes.names[number - 1].name
    title = f"Governing mode {number} at {rpm:.0f} rpm: {hertz:.4g} Hz, {name}"
    info = MapInfo(topic="dynamics", group="dynamics", quantity="governing_mode", title=title, scale="mode")
    return (Map(info, (moved / np.linalg.norm(moved, axis=2).max()).reshape(-1, 6).astype(np.float32)),)


def _safety_chart(job: Job, search: SpeedSearch, fatigue: FatigueResult) -> Chart:
    plain, *others = search.curves
    curves = {"With vibration": (plain.speeds, plain.safety), "Without vibration": search.quasi_static}
    if others:
        curves["Worst misfire"] = _envelope(others)
    assessed: dict[float, float] = {}
    searched = {*plain.speeds.tolist(), *(point.rpm for point in search.further)}
    for at in (at for spot in fatigue.hot_spots.values() if not spot.singular for at in spot.speeds):
        if at.rpm is not None and at.rpm in searched:
            assessed[at.rpm] = min(assessed.get(at.rpm, at.safety_factor), at.safety_factor)
    return safety_chart(curves, assessed, job.case.required.fatigue, job.case.operation.barred_speeds)


def _envelope(curves: Sequence[SafetyCurve]) -> tuple[Floats, Floats]:
    """The speeds of all `curves`, and the lowest of their safety factors at each."""
    speeds = np.unique(np.concatenate([curve.speeds for curve in curves]))
    return speeds, np.min([np.interp(speeds, curve.speeds, curve.safety) for curve in curves], axis=0)


def _proposed_bars(job: Job, search: SpeedSearch, fatigue: FatigueResult) -> list[tuple[float, float]]:
    """The ranges to bar. The search's factors are lowered to meet the full assessment where that is worse."""
    assert job.case.engine is not None
    if fatigue.min_safety_factor >= job.case.required.fatigue:
        return []
    speeds, safety = _envelope(search.curves)
    scale = min(fatigue.min_safety_factor / min(curve.worst.safety_factor for curve in search.curves), 1.0)
    rated = min(rated_speed(job.case.engine), speeds[-1])
    ranges = ranges_to_bar(speeds, scale * safety, job.case.required.fatigue, rated)
    return ranges if any(low < (fatigue.rpm or 0.0) < high for low, high in ranges) else []


def _curves(shaft: DynamicShaft, cycle: ShaftCycle) -> CycleCurves:
    """The torque on the flywheel, and the twist of the pulley against it."""
    steps, rotor = slice(None, None, shaft.substeps), shaft.rotor
    values = {
        "flywheel/torque_nm": shaft.flywheel_torque(cycle)[steps],
        "pulley/twist_deg": np.degrees(cycle.motion[steps] @ (rotor.discs[1, 3] - rotor.turn)),
    }
    return CycleCurves(cycle.loads.rpm, cycle.loads.angles[steps], values)


def _findings(job: Job, result: DynamicsResult, charts: Sequence[Chart] = (), maps: tuple[Map, ...] = ()) -> Findings:
    shaft = vibrating_shaft(job)
    return Findings(
        results={"dynamics": result},
        charts=(*charts[:1], _campbell(job, result), *charts[1:]),
        tables=dynamics_tables(result),
        maps=maps,
        assumptions=dynamics_assumptions(job.case, result, shaft.is_on_springs),
        warnings=(*instability(result), *dynamics_warnings(job.case, result)),
        undetermined=instability(result),
    )


def dynamics_findings(job: Job, assessed: AssessedCycles) -> Findings:
    """All results of the coupled vibration, with an account of the stress that governs fatigue. Collective."""
    search, fatigue, peaks = job.once(speed_search), assessed.fatigue, job.once(_stress_peaks)
    if job.screening:
        return Findings()
    position = fatigue.hot_spots[fatigue.hot_spot].position_mm
    stress = assessed.response.stress[job.surface_mesh.surface.nearest_node(position)]
    governing = max(
        (cycle for cycle in assessed.cycles if cycle.rpm == fatigue.rpm),
        key=lambda cycle: von_mises((cycle.factors - cycle.factors.mean(axis=0)) @ stress).max(),
    )
    assert governing.rpm is not None
    point = OperatingPoint(governing.rpm, governing.load, governing.misfire)
    shaft = vibrating_shaft(job)
    orders, mode = _orders_at(shaft, job.once(coupled_modes), stress, point, shaft.cycle(point))
    # On oil films the cycle in time may favour a neighbouring mode. The report names one mode for one resonance.
    mode = next((peak.mode for peak in peaks if (peak.rpm, peak.misfire) == (point.rpm, point.misfire)), mode)
    largest = np.sort(np.argsort(-orders.amplitudes, kind="stable")[:_ORDERS_SHOWN])
    halved = search.half_tilt_damping
    running = {
        "critical_speeds": peaks,
        "governing_mode": mode,
        "governing_misfire": point.misfire,
        "governing_orders": tuple(
            OrderStress(
                order=orders.orders[index],
                amplitude_mpa=orders.amplitudes[index],
                amplitude_without_vibration_mpa=orders.without_vibration[index],
            )
            for index in largest
        ),
        "safety_factor_at_half_tilt_damping": None if halved is None else halved * fatigue.min_safety_factor,
        "proposed_barred_speeds_rpm": tuple(_proposed_bars(job, search, fatigue)),
        "misfires": tuple(
            MisfireResult(cylinder=curve.misfire, rpm=curve.worst.point.rpm, safety_factor=curve.worst.safety_factor)
            for curve in search.curves
            if curve.misfire
        ),
    }
    result = job.once(_at_rest).model_copy(update=running)
    charts = _safety_chart(job, search, fatigue), orders_chart(result, f"{fatigue.hot_spot}, {governing.label}")
    worst = search.curves[0].worst.safety_factor
    outside = tuple(text for dip in search.beyond for text in near_miss(dip.point.rpm, dip.safety_factor / worst))
    points = [*search.further, *listed_points(job.case)]
    curves = tuple(_curves(shaft, shaft.cycle(each)) for each in sorted(points, key=lambda each: not each.misfire))
    findings = _findings(job, result, charts, _mode_map(job, assessed, mode, point.rpm))
    return findings + Findings(warnings=outside, curves=curves)


def analyse(job: Job) -> Findings:
    """Report the modes alone, for a case that asks for `dynamics` without the engine cycle."""
    if job.case.engine is None or job.case.wants("cycle") or not job.case.wants("dynamics"):
        return Findings()
    return _findings(job, job.once(_at_rest)) + Findings(assumptions=bearing_assumptions(job, main_bearings(job)))
