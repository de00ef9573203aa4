"""The assessment that rod and piston share."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from crankx.meshes.mesher.size_field import bulk_size
from crankx.model.arrays import Floats, Mask
from crankx.model.fe.mesh import Mesh
from crankx.model.fe.response import Response
from crankx.model.geometry.solid import Feature, Sizing
from crankx.model.moving_parts.fit import required_of
from crankx.model.results.findings import Findings
from crankx.postprocess.fatigue import assess_cycles
from crankx.postprocess.stress.singularities import sharp_edges
from crankx.workflows.analyses.operating_points import load_cycles
from crankx.workflows.pipeline.job import Job


def with_corner(mesh: Mesh, name: str, needs_fillet: Callable[[Floats], Mask]) -> Mesh:
    """Returns the mesh with a hot spot called `name` on the sharp inner edges where a fillet belongs, if there are any.

    `needs_fillet` says for points (n, 3) whether they lie in such a place.
    """
    nodes, faces = sharp_edges(mesh)
    found = np.unique(faces[needs_fillet(mesh.surface.points[nodes[:, 0]])])
    if not len(found) or name in mesh.hot_spots:
        return mesh
    corner = Feature(kind="fillet", faces=tuple(found.tolist()), radius=0.0)
    return replace(mesh, hot_spots={**mesh.hot_spots, name: corner})


def _wall_size(job: Job) -> float:
    """The size of the elements away from the notches, over the default."""
    area = float(job.mesh.surface.nodal_areas.sum())
    return bulk_size(job.solid, job.sizing, area) / bulk_size(job.solid, Sizing(), area)


def assess_running(
    job: Job,
    mesh: Mesh,
    response: Response,
    factors: Callable[[float, float], Floats],
    temperature: Floats | None = None,
) -> Findings:
    """Assesses strength and fatigue at all speeds.

    `mesh` is the job's mesh with its sharp corners named. `factors(rpm, load)` gives the factors (step, unit load) of
    `response` over one cycle, and `temperature` is in degC at the surface nodes.
    """
    with job.session.stage("Assessing fatigue", job.part):
        assessed = job.assessed_part(temperature=temperature)
        assessed = replace(assessed, mesh=mesh, required=required_of(job.case, job.part), wall_size=_wall_size(job))
        case = job.case.model_copy(update={"fatigue": job.fatigue})
        cycles = load_cycles(case, lambda point: factors(point.rpm, point.load))
        fatigue, findings = assess_cycles(assessed, response, cycles, "cycle", "engine cycle")
    return replace(findings, results={"fatigue": fatigue})
