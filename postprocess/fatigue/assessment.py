"""The entry point of the assessment: fatigue, and static strength at the peaks, under a set of load cycles."""

from collections.abc import Sequence

import numpy as np

from crankx.model.arrays import Floats
from crankx.model.errors import InputError, suggest
from crankx.model.fe.response import LoadCycle, Response
from crankx.model.results.cycle_data import CycleStress
from crankx.model.results.fatigue import CrackResult, FatigueResult
from crankx.model.results.findings import Findings, Peak
from crankx.model.results.report_content import Map, MapInfo, Scale
from crankx.model.results.verdict import Check
from crankx.postprocess.charts import fatigue
from crankx.postprocess.fatigue.life.flaws import assess_crack
from crankx.postprocess.fatigue.life.hot_spot_life import HotSpotLife, lives_of
from crankx.postprocess.fatigue.life.strain_life import cycle_damage
from crankx.postprocess.fatigue.life.stress_life import LONGEST_LIFE, LOW_CYCLE
from crankx.postprocess.fatigue.scan.surface_scan import FATIGUE, PEAK, STATIC, SurfaceScan
from crankx.postprocess.render.colour_scales import UNLIMITED
from crankx.postprocess.stress import measures
from crankx.postprocess.stress.assessed_part import AssessedPart
from crankx.postprocess.stress.assessed_stress import AssessedStress
from crankx.postprocess.stress.static_strength import static_assumptions

from . import assumptions


def _life_map(scan: SurfaceScan, spots: Sequence[HotSpotLife]) -> Floats:
    """Return the life at each node, from the largest cycle of its worst load.

    Each hot spot is scaled to the life of its worst point, for which the smaller cycles have been counted too.
    """
    worst, static = scan.worst_cycles(), scan.map_of(STATIC)
    yields = static[scan.points.node]
    hit = np.flatnonzero((worst.utilisation > 1) | (yields > 1) | (not scan.strength.has_endurance_limit))
    damage: Floats = np.zeros(len(yields))
    if len(hit):
        damage[hit] = cycle_damage(
            scan.strength, worst.amplitude[hit], worst.mean[hit], worst.limits.at(hit), yields[hit]
        )
    damage = scan.on_nodes(damage)
    for spot in spots:
        nodes, most = spot.spot.nodes, min(max(spot.damages), 1)
        if most and (largest := damage[nodes].max()):
            broken = spot.breaks(static[nodes])
            damage[nodes] = np.maximum(damage[nodes] * (1 if broken.any() else most / largest), broken)
    return np.where(damage > 0, 1 / np.clip(damage, 1 / LONGEST_LIFE, 1), UNLIMITED)


def _map(group: str, quantity: str, title: str, values: Floats, scale: Scale, required: float | None = None) -> Map:
    info = MapInfo(
        topic="fatigue",
        group=group,
        quantity=quantity,
        title=title,
        unit={"life": "cycles", "magnitude": "MPa"}.get(scale, ""),
        scale=scale,
        required=required,
        headline=quantity in ("fatigue_safety_factor", "peak_von_mises_mpa"),
    )
    return Map(info, values.astype(np.float32))


def _fatigue_findings(scan: SurfaceScan, spots: Sequence[HotSpotLife], group: str, load: str) -> Findings:
    required, worst = scan.part.required.fatigue, spots[0].result
    factors = measures.safety_factor(scan.map_of(FATIGUE))
    safety = _map(group, "fatigue_safety_factor", "Fatigue safety factor", factors, "safety", required)
    check = Check(
        part=scan.part.part,
        kind="fatigue",
        load=load,
        hot_spot=spots[0].name,
        safety_factor=worst.safety_factor,
        required=required,
        rpm=worst.rpm,
        error_percent=worst.error_percent,
        position_mm=worst.position_mm,
        map=safety.info.name,
    )
    peaks = tuple(
        Peak(
            load=f"{load} (fatigue)",
            spot=spot.name,
            position=spot.result.position_mm,
            stress=spot.worst.fatigue.value * spot.result.factors.local_limit_mpa,
            error_percent=spot.fatigue_error.elements if spot.fatigue_error else 0.0,
            utilisation=required * spot.worst.fatigue.value,
        )
        for spot in spots
        if spot.worst.fatigue.value > 0
    )
    life = _map(group, "life_cycles", "Fatigue life", _life_map(scan, spots), "life")
    assessed = AssessedStress(check, scan.part, scan.response, scan.cycles, peaks)
    return Findings(checks=(check,), peaks=peaks, assessed=(assessed,), maps=(safety, life))


def _static_findings(scan: SurfaceScan, spots: Sequence[HotSpotLife], group: str, load: str) -> Findings:
    """Return the static check at the highest stress of any cycle."""
    required, places = scan.part.required.static, scan.part.places
    worst = max(spots, key=lambda spot: spot.highest.static.value)
    factors = measures.safety_factor(scan.map_of(STATIC))
    safety = _map(group, "peak_safety_factor", "Static safety factor at the peak stress", factors, "safety", required)
    check = Check(
        part=scan.part.part,
        kind="static",
        load=load,
        hot_spot=places.name(worst.spot, worst.highest.static.node),
        safety_factor=worst.result.static_safety_factor,
        required=required,
        rpm=worst.highest.history.rpm,
        error_percent=worst.static_error.total if worst.static_error else None,
        position_mm=places.position(worst.highest.static.node),
        map=safety.info.name,
    )
    peaks = tuple(
        Peak(
            load=f"{load} (peak)",
            spot=places.name(spot.spot, spot.highest.static.node),
            position=places.position(spot.highest.static.node),
            stress=spot.result.von_mises_mpa,
            error_percent=spot.static_error.elements if spot.static_error else 0.0,
            utilisation=required * spot.highest.static.value,
        )
        for spot in spots
        if spot.highest.static.value > 0
    )
    peak = _map(group, "peak_von_mises_mpa", "Peak von Mises stress", scan.map_of(PEAK), "magnitude")
    assessed = AssessedStress(check, scan.part, scan.response, scan.cycles, peaks)
    return Findings(checks=(check,), peaks=peaks, assessed=(assessed,), maps=(peak, safety))


def _cracks(scan: SurfaceScan, spots: Sequence[HotSpotLife]) -> tuple[CrackResult, ...]:
    by_name, results = {spot.spot.name: spot.spot for spot in spots}, []
    for number, crack in enumerate(scan.part.fatigue.cracks, 1):
        if crack.at not in by_name:
            raise InputError(
                f"fatigue.cracks.{number}.at: {crack.at!r} is not a hot spot with a finite stress. "
                f"{suggest(crack.at, [name for name in by_name if name])}"
            )
        if not scan.part.screening:
            results.append(assess_crack(scan, crack, by_name[crack.at]))
    return tuple(results)


def _result(
    scan: SurfaceScan, everywhere: Sequence[HotSpotLife], spots: Sequence[HotSpotLife], duty: HotSpotLife
) -> FatigueResult:
    strength, results = scan.strength, [spot.result for spot in spots]
    cycles = min((result.life_cycles for result in results if result.life_cycles), default=None)
    static = min(result.static_safety_factor for result in results)
    return FatigueResult(
        min_safety_factor=results[0].safety_factor,
        hot_spot=spots[0].name,
        rpm=results[0].rpm,
        life_cycles=cycles,
        life_hours=min((result.life_hours for result in results if result.life_hours), default=None),
        criterion=strength.name,
        design_life_cycles=None if strength.has_endurance_limit else strength.settings.design_life,
        max_von_mises_mpa=max(result.von_mises_mpa for result in results),
        min_static_safety_factor=static,
        low_cycle=static < 1 or (cycles or LONGEST_LIFE) < LOW_CYCLE,
        hot_spots={spot.name: spot.result for spot in everywhere},
        duty=duty.duty,
        cracks=_cracks(scan, spots),
        sharp_corners=scan.part.places.sharp_corners,
    )


def _remarks(scan: SurfaceScan, result: FatigueResult, load: str) -> Findings:
    part, name = scan.part, scan.part.part
    return (
        assumptions.strength_findings(scan.strength, name)
        + assumptions.treatment_findings(scan.treated, part.fatigue, name)
        + assumptions.life_findings(scan.strength, result, name, load)
        + assumptions.crack_findings(result.cracks, name, load)
        + Findings(assumptions=static_assumptions(part), warnings=part.places.warnings(name))
    )


def assess_cycles(
    part: AssessedPart, response: Response, histories: Sequence[LoadCycle], group: str, load: str
) -> tuple[FatigueResult, Findings]:
    """Assess a part under some load cycles, and return the worst result with its checks, maps and tables. Collective.

    `group` names the maps and `load` the checks. A single load without crank angles is a static load case with a load
    ratio. `assess_static` has already checked it and mapped its singular places, so only a reverse peak that may be
    worse is checked again.
    """
    scan = SurfaceScan(part, response, histories)
    everywhere = lives_of(scan)
    spots = sorted((spot for spot in everywhere if not spot.spot.singular), key=lambda spot: -spot.worst.fatigue.value)
    duty = min(spots, key=lambda spot: (spot.duty and spot.duty.life_cycles) or np.inf)
    result = _result(scan, everywhere, spots, duty)
    findings = _fatigue_findings(scan, spots, group, load) + _remarks(scan, result, load)
    if response.stress.shape[1] > 1 or histories[0].angles is not None:
        findings += _static_findings(scan, spots, group, load)
        findings += Findings(maps=(part.places.singular_map("fatigue", group),))
    elif min(history.factors.min() for history in histories) < (0 if measures.is_brittle(part.material) else -1):
        findings += _static_findings(scan, spots, group, f"{load}, both ways")
    if histories[0].angles is not None:
        findings += Findings(cycle_stress=(CycleStress(part.mesh.surface.points, response.stress, histories),))
    if part.screening:
        return result, findings
    return result, findings + Findings(
        charts=fatigue.charts(spots, load), tables=fatigue.tables(spots, duty, result, load)
    )
