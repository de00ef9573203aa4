"""Static strength under one load: maps, peaks by hot spot, and the safety factor."""

import math

import numpy as np

from crankx.model.arrays import Floats
from crankx.model.fe.response import LoadCycle, Response
from crankx.model.results.findings import Findings, Peak
from crankx.model.results.report_content import Map, MapInfo, Scale, Table
from crankx.model.results.static import HotSpot, Strength
from crankx.model.results.verdict import Check

from . import measures
from .assessed_part import AssessedPart
from .assessed_stress import AssessedStress
from .error_estimate import PeakError, load_sharing_error, peak_error, support_rim_error
from .hot_spots import Spot

_MAPS: dict[str, tuple[str, str, Scale]] = {
    "displacement_mm": ("Total deformation", "mm", "magnitude"),
    "displacement_x_mm": ("Deformation along x", "mm", "signed"),
    "displacement_y_mm": ("Deformation along y", "mm", "signed"),
    "displacement_z_mm": ("Deformation along z", "mm", "signed"),
    "equivalent_strain": ("Equivalent strain", "", "magnitude"),
    "von_mises_mpa": ("Von Mises stress", "MPa", "magnitude"),
    "max_principal_mpa": ("Maximum principal stress", "MPa", "signed"),
    "middle_principal_mpa": ("Middle principal stress", "MPa", "signed"),
    "min_principal_mpa": ("Minimum principal stress", "MPa", "signed"),
    "max_shear_mpa": ("Maximum shear stress", "MPa", "magnitude"),
    "safety_factor": ("Static safety factor", "", "safety"),
}
_HEADLINES = ("displacement_mm", "von_mises_mpa", "safety_factor")


def static_assumptions(part: AssessedPart) -> tuple[str, ...]:
    """Return sentences that say what the static safety factor is measured against, and what it leaves out."""
    material = part.material
    if measures.is_brittle(material):
        basis = (
            f"against fracture by the modified Mohr criterion, with {material.tensile_strength:.0f} MPa in tension and "
            f"{measures.compressive_strength(material):.0f} MPa in compression"
            + ("" if material.compressive_strength else " (estimated)")
        )
    else:
        kind = "yield" if material.yield_strength else "tensile"
        basis = f"the {kind} strength of {measures.ductile_strength(material):.0f} MPa over the local von Mises stress"
    if (least := part.retention.min()) < 1:
        basis += f"; heat lowers the strength to {100 * least:.0f} % of that at the hottest place"
    return f"The static safety factor of the {part.part} is {basis}.", *part.places.assumptions(part.part)


def _fields(part: AssessedPart, stress: Floats, displacement: Floats, utilisation: Floats) -> dict[str, Floats]:
    first, second, third = measures.principal(stress)
    return {
        "displacement_mm": np.linalg.norm(displacement, axis=1),
        **{f"displacement_{axis}_mm": values for axis, values in zip("xyz", displacement.T, strict=True)},
        "equivalent_strain": measures.equivalent_strain(stress, part.material),
        "von_mises_mpa": measures.von_mises(stress),
        "max_principal_mpa": first,
        "middle_principal_mpa": second,
        "min_principal_mpa": third,
        "max_shear_mpa": (first - third) / 2,
        "safety_factor": measures.safety_factor(utilisation),
    }


def _maps(part: AssessedPart, fields: dict[str, Floats], name: str) -> tuple[Map, ...]:
    maps = []
    for quantity, (title, unit, scale) in _MAPS.items():
        info = MapInfo(
            topic="static",
            group=name,
            quantity=quantity,
            title=title,
            unit=unit,
            scale=scale,
            required=part.required.static if scale == "safety" else None,
            headline=quantity in _HEADLINES,
        )
        maps.append(Map(info, fields[quantity].astype(np.float32)))
    return *maps, part.places.singular_map("static", name)


def _error(part: AssessedPart, response: Response, safety: Floats, spot: Spot, node: int) -> PeakError:
    rim = support_rim_error(part.places, response, np.ones(1), spot, node)
    sharing = load_sharing_error(
        part.mesh, 1 / safety[node], 1 / float(safety[~part.places.singular].min(initial=np.inf))
    )
    return PeakError(peak_error(part.mesh, response, np.ones(1), node), math.hypot(rim, sharing))


def _hot_spot(
    part: AssessedPart, fields: dict[str, Floats], spot: Spot, node: int, error: PeakError | None = None
) -> HotSpot:
    return HotSpot(
        von_mises_mpa=float(fields["von_mises_mpa"][spot.nodes].max()),
        max_principal_mpa=float(fields["max_principal_mpa"][spot.nodes].max()),
        min_principal_mpa=float(fields["min_principal_mpa"][spot.nodes].min()),
        safety_factor=float(fields["safety_factor"][node]),
        error_percent=error.total if error else None,
        position_mm=part.places.position(node),
        singular=spot.singular,
    )


def _table(part: AssessedPart, strength: Strength, name: str) -> Table:
    labelled = [*strength.hot_spots.items(), *(("highest", peak) for peak in strength.singular)]
    return Table(
        topic="static",
        title=f"Hot spots: {name}",
        columns=("Place", "Von Mises, MPa", "Max principal, MPa", "Min principal, MPa", "Safety factor", "Error, %"),
        rows=tuple(
            (
                f"{label} (singular: {spot.singular})" if spot.singular else label,
                spot.von_mises_mpa,
                spot.max_principal_mpa,
                spot.min_principal_mpa,
                None if spot.singular else spot.safety_factor,
                spot.error_percent,
            )
            for label, spot in sorted(labelled, key=lambda item: (bool(item[1].singular), item[1].safety_factor))
        ),
        caption="Stress at a singular place grows as the mesh is refined." if strength.singular else "",
        part=part.part,
        terminal=True,
    )


def _findings(
    part: AssessedPart, response: Response, strength: Strength, errors: dict[str, PeakError], name: str
) -> Findings:
    required, worst = part.required.static, strength.hot_spots[strength.hot_spot]
    check = Check(
        part=part.part,
        kind="static",
        load=name,
        hot_spot=strength.hot_spot,
        safety_factor=worst.safety_factor,
        required=required,
        error_percent=worst.error_percent,
        position_mm=worst.position_mm,
        map=f"{name}/safety_factor",
    )
    peaks = tuple(
        Peak(
            load=name,
            spot=label,
            position=spot.position_mm,
            stress=spot.von_mises_mpa,
            error_percent=errors[label].elements,
            utilisation=required / spot.safety_factor,
        )
        for label, spot in strength.hot_spots.items()
        if spot.error_percent is not None and spot.von_mises_mpa > 0
    )
    return Findings(
        checks=(check,),
        peaks=peaks,
        assessed=(AssessedStress(check, part, response, [LoadCycle(label=name, factors=np.ones((1, 1)))], peaks),),
        tables=(_table(part, strength, name),),
        assumptions=static_assumptions(part),
        warnings=part.places.warnings(part.part),
    )


def assess_static(part: AssessedPart, response: Response, name: str) -> tuple[Strength, Findings]:
    """Assess the strength under the one load of `response`. `name` is the load case, and the group of its maps."""
    places, stress = part.places, response.stress[:, 0].astype(float)
    utilisation = measures.static_utilisation(stress, part.material) / part.retention
    fields = _fields(part, stress, response.displacement[:, 0].astype(float), utilisation)
    hot_spots, errors = {}, dict[str, PeakError]()
    for spot in places.spots:
        node = spot.worst(utilisation)
        label = places.name(spot, node)
        if not spot.singular:
            errors[label] = _error(part, response, fields["safety_factor"], spot, node)
        hot_spots[label] = _hot_spot(part, fields, spot, node, None if spot.singular else errors[label])
    zones = [Spot(None, np.flatnonzero(zone), kind) for kind, zone in places.zones.items() if zone.any()]
    regular = {label: spot for label, spot in hot_spots.items() if not spot.singular}
    worst = min(regular, key=lambda label: (regular[label].safety_factor, -regular[label].von_mises_mpa))
    strength = Strength(
        max_displacement_mm=float(fields["displacement_mm"].max()),
        max_von_mises_mpa=max(spot.von_mises_mpa for spot in regular.values()),
        max_principal_mpa=max(spot.max_principal_mpa for spot in regular.values()),
        min_safety_factor=regular[worst].safety_factor,
        hot_spot=worst,
        criterion=measures.static_criterion(part.material),
        hot_spots=hot_spots,
        singular=tuple(_hot_spot(part, fields, zone, zone.worst(utilisation)) for zone in zones),
        sharp_corners=places.sharp_corners,
    )
    return strength, _findings(part, response, strength, errors, name) + Findings(maps=_maps(part, fields, name))
