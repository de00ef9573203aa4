"""Buckling of the connecting rod in both planes, under the largest compression of all speeds."""

from dataclasses import dataclass

import numpy as np

from crankx.model.arrays import Floats
from crankx.model.case.schema.material import Material
from crankx.model.errors import AnalysisError
from crankx.model.fe.contact import Contact
from crankx.model.moving_parts.fit import engine_of, required_of
from crankx.model.results.buckling import BucklingMode, BucklingResult
from crankx.model.results.findings import Findings
from crankx.model.results.report_content import Map, MapInfo, Table
from crankx.model.results.verdict import Check
from crankx.model.rod.buckling import johnson_stress, least_section, on_its_pins, pivot_of
from crankx.solvers.elasticity.body import Body
from crankx.workflows.pipeline.job import Job

from .rod import RunningRod, eyes, shank_span

_PLANES = {"in_plane": "in the plane of swing", "out_of_plane": "across the plane of swing"}
_COUNTS = (2, 6, 16)
"""How many modes are computed at each attempt, until there is one in each plane."""


@dataclass(frozen=True, eq=False)
class BucklingShape:
    """A buckling mode: the elastic `load` in N for a Young's modulus of 1 MPa, and the `shape` (surface node, 3)."""

    load: float
    shape: Floats


def lowest_buckling_shapes(body: Body, big: Contact, small: Contact, arc: float) -> dict[str, BucklingShape]:
    """Returns the lowest buckling mode in the plane of swing and across it, for pins that press on `arc` degrees.

    A mode belongs to the plane in which it moves more, so the lowest of all is always one of the two.
    """
    from crankx.solvers.elasticity.buckling import buckling_modes

    pushes = [eye.bearing((0.0, force, 0.0), arc).forces for eye, force in ((big, 1.0), (small, -1.0))]
    assert pushes[0] is not None
    assert pushes[1] is not None
    pivots = pivot_of(big, pushes[0]), pivot_of(small, pushes[1])
    for count in _COUNTS:
        loads, shapes = buckling_modes(body, on_its_pins(big, small), pushes[0] + pushes[1], count, pivots)
        across, _, within = np.linalg.norm(shapes, axis=0).T
        found = {"in_plane": np.flatnonzero(within >= across), "out_of_plane": np.flatnonzero(within < across)}
        if all(map(len, found.values())):
            return {plane: BucklingShape(float(loads[first]), shapes[:, first]) for plane, (first, *_) in found.items()}
    first_plane = next((plane for plane in found if len(found[plane])), None)
    if first_plane is None:
        raise AnalysisError("The rod has no buckling mode under compression. Check which faces are its eyes.")
    return {first_plane: BucklingShape(float(loads[0]), shapes[:, 0])}


def _crushing_strength(material: Material) -> float:
    return material.yield_strength or material.compressive_strength or material.tensile_strength


def _mode(material: Material, buckle: BucklingShape, section: float, compression: float) -> BucklingMode:
    load = buckle.load * material.young
    critical = section * johnson_stress(load / section, _crushing_strength(material))
    return BucklingMode(
        elastic_load_n=load,
        elastic_factor=load / compression,
        elastic_stress_mpa=load / section,
        critical_load_n=critical,
        safety_factor=critical / compression,
    )


def _assumptions(result: BucklingResult, weakest: BucklingMode, strength: float) -> tuple[str, ...]:
    said = "For buckling the rod is straight, pinned in the plane of swing and clamped across it."
    if weakest.elastic_stress_mpa <= strength / 2:
        return (said,)
    limit = "above its" if weakest.elastic_stress_mpa > strength else "above half its"
    return (
        said,
        f"The rod would yield before it buckles elastically: that takes {weakest.elastic_stress_mpa:.0f} MPa, {limit} "
        f"strength of {strength:.0f} MPa. So the buckling check uses Johnson's parabola, which gives a factor of "
        f"{result.min_safety_factor:.3g} in place of the elastic {weakest.elastic_factor:.3g}.",
    )


def _map(plane: str, mode: BucklingMode, buckle: BucklingShape) -> Map:
    title = f"Buckling {_PLANES[plane]}, elastic factor {mode.elastic_factor:.3g}"
    return Map(MapInfo(topic="buckling", group="buckling", quantity=plane, title=title, scale="mode"), buckle.shape)


def _table(job: Job, result: BucklingResult, modes: dict[str, BucklingMode]) -> Table:
    return Table(
        topic="buckling",
        title="Buckling of the rod",
        columns=("Mode", "Elastic load, kN", "Elastic factor", "Critical load, kN", "Safety factor"),
        rows=tuple(
            (_PLANES[plane], at.elastic_load_n / 1e3, at.elastic_factor, at.critical_load_n / 1e3, at.safety_factor)
            for plane, at in modes.items()
        ),
        caption=f"Under {result.compression_n / 1e3:.4g} kN at {result.rpm:.0f} rpm, on a least section of "
        f"{result.section_mm2:.4g} mm2. The critical load allows for yielding.",
        part=job.part,
        terminal=True,
    )


def analyse(rod: RunningRod, job: Job) -> Findings:
    """Finds the buckling load in both planes, and checks the largest compression against the lower one."""
    assert job.case.rod is not None
    speeds = engine_of(job.case, "rod").speeds
    points = [*((rpm, 1.0) for rpm in speeds), *((point.rpm, point.load) for point in job.fatigue.duty)]
    compression, rpm = max((float(rod.loads(job, *point).compression.max()), point[0]) for point in points)
    (big, small), arc, material = job.once(eyes), job.case.rod.contact_arc, job.material
    with job.session.stage("Solving for buckling", brief=True):
        key = "buckling", job.mesh.digest, big.patch.faces, small.patch.faces, arc, material.poisson, job.case.solver
        buckles = job.session.remember(key, lambda: lowest_buckling_shapes(job.body, big, small, arc))
    section = least_section(job.mesh.surface, *shank_span(job))
    modes = {plane: _mode(material, buckle, section, compression) for plane, buckle in buckles.items()}
    plane = min(modes, key=lambda name: modes[name].safety_factor)
    result = BucklingResult(
        compression_n=compression, rpm=rpm, section_mm2=section, min_safety_factor=modes[plane].safety_factor, **modes
    )
    check = Check(
        part=job.part,
        kind="buckling",
        load="engine cycle",
        hot_spot="shank",
        safety_factor=result.min_safety_factor,
        required=required_of(job.case, "rod").buckling,
        rpm=rpm,
        map=f"buckling/{plane}",
    )
    return Findings(
        results={"buckling": result},
        checks=(check,),
        maps=tuple(_map(name, modes[name], buckle) for name, buckle in buckles.items()),
        tables=(_table(job, result, modes),),
        assumptions=_assumptions(result, modes[plane], _crushing_strength(material)),
    )
