"""The piston's temperature and heat flux."""

from collections.abc import Mapping

import numpy as np

from crankx.model.arrays import Floats, as_vector
from crankx.model.fe.patch import Patch
from crankx.model.materials import retention_assumption
from crankx.model.piston.heat import Convection, Temperatures, convections
from crankx.model.results.findings import Findings
from crankx.model.results.report_content import Map, MapInfo, Table
from crankx.model.results.thermal import Boundary, ThermalResult
from crankx.workflows.pipeline.job import Job

_HOTTEST = {"aluminium": 350.0, "cast-aluminium": 350.0}
_HOTTEST_IRON = 500.0
"""Estimates of the degC beyond which creep and ageing, not fatigue, end a piston's life."""


def _convections(job: Job) -> dict[str, Convection]:
    assert job.case.piston is not None
    return convections(job.case.piston.heat, job.mesh.regions)


def temperatures(job: Job) -> Temperatures:
    """Returns the piston's steady temperature field at full load, from the cache where possible."""
    conductivity, films = job.material.conductivity, list(_convections(job).values())
    assert conductivity is not None

    def compute() -> Temperatures:
        from crankx.solvers.heat.conduction import conduct

        return conduct(job.body.discretisation.domain, conductivity, films)

    with job.session.stage("Solving for heat", brief=True):
        return job.session.remember(("heat", job.mesh.digest, conductivity, films), compute)


def _boundary(job: Job, convection: Convection, on_surface: Floats, flow: float) -> Boundary:
    patch = Patch(job.mesh.surface, convection.faces)
    return Boundary(
        fluid_temperature_c=convection.fluid,
        coefficient_w_m2_k=convection.coefficient,
        area_mm2=patch.area,
        mean_temperature_c=float(patch.motion[0, :, 0] @ on_surface),
        max_temperature_c=float(on_surface[patch.nodes].max()),
        heat_flow_w=flow,
    )


def _table(job: Job, boundaries: Mapping[str, Boundary]) -> Table:
    return Table(
        topic="thermal",
        title="Heat through the piston",
        columns=("Faces", "Fluid, degC", "Film, W/(m2 K)", "Mean, degC", "Peak, degC", "Heat in, W"),
        rows=tuple(
            (
                name,
                at.fluid_temperature_c,
                at.coefficient_w_m2_k,
                at.mean_temperature_c,
                at.max_temperature_c,
                at.heat_flow_w,
            )
            for name, at in boundaries.items()
        ),
        part=job.part,
        terminal=True,
    )


def _remarks(job: Job, result: ThermalResult) -> Findings:
    assert job.case.piston is not None
    given, warnings = job.case.piston.heat, []
    films = "; ".join(
        f"{name} {at.fluid_temperature_c:g} degC at {at.coefficient_w_m2_k:g}" for name, at in result.boundaries.items()
    )
    estimated = any(None in (film.temperature, film.coefficient) for _, film in given)
    assumption = (
        f"The piston's temperature is steady, and the same at every speed and load. Its films in W/(m2 K): {films}."
    )
    if estimated:
        assumption += " Those that piston.heat leaves out are estimates, which do not follow the engine's rating."
    if result.max_temperature_c > (limit := _HOTTEST.get(job.material.family, _HOTTEST_IRON)):
        warnings.append(
            f"The piston reaches {result.max_temperature_c:.0f} degC. Above about {limit:.0f} degC {job.material.name} "
            "creeps and softens, which the life does not allow for. Cool it more (piston.heat.underside)."
        )
    return Findings(
        assumptions=(assumption, retention_assumption(job.material, result.max_temperature_c)),
        warnings=tuple(warnings),
        tables=(_table(job, result.boundaries),),
    )


def analyse(job: Job) -> Findings:
    """Reports maps of temperature and heat flux, and the heat that passes through each boundary."""
    field, surface = job.once(temperatures), job.mesh.surface
    on_surface = field.temperature[surface.ids]
    boundaries = {
        name: _boundary(job, convection, on_surface, float(flow))
        for (name, convection), flow in zip(_convections(job).items(), field.flows, strict=True)
    }
    crown = boundaries["crown"]
    result = ThermalResult(
        max_temperature_c=float(on_surface.max()),
        min_temperature_c=float(on_surface.min()),
        hottest_position_mm=as_vector(surface.points[on_surface.argmax()]),
        heat_flow_w=crown.heat_flow_w,
        crown_heat_flux_w_mm2=crown.heat_flow_w / crown.area_mm2,
        boundaries=boundaries,
        balance_error=field.balance_error,
    )
    shared = {"topic": "thermal", "group": "thermal", "headline": True}
    heat = MapInfo(quantity="temperature_c", title="Temperature", unit="degC", scale="temperature", **shared)
    flux = MapInfo(quantity="heat_flux_w_mm2", title="Heat flux", unit="W/mm2", **shared)
    nodes = job.body.discretisation.partition.nodes
    return _remarks(job, result) + Findings(
        results={"thermal": result},
        maps=(Map(heat, on_surface), Map(flux, np.linalg.norm(field.flux[surface.ids], axis=1))),
        volume_fields={heat.name: field.temperature[nodes], flux.name: field.flux[nodes]},
    )
