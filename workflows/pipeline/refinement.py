"""Analyses a part with ever finer elements, until the peak stresses that matter are accurate enough.

A crankshaft keeps one coarse mesh and gets fine local models. Any other part is meshed again as a whole.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from crankx.model.case.schema.case import Case
from crankx.model.case.schema.meshing import Meshing
from crankx.model.errors import CrankxError
from crankx.model.geometry.solid import Sizing
from crankx.model.results.findings import Findings, Peak
from crankx.model.results.summary import MeshResult
from crankx.postprocess.stress.convergence import ConvergenceHistory, convergence_histories, convergence_table
from crankx.postprocess.stress.governing_peaks import ALONG_FROM, finer_sizing, governing_peaks
from crankx.postprocess.verdict.decision import first_few
from crankx.workflows.runtime.session import Session

from . import local_refinement
from .job import Job, Part, mesh_of

_TOLERANCES = {"draft": None, "normal": 2.0, "fine": 1.0}
"""The wanted error of a peak stress in percent, for each `mesh.accuracy`."""
_MOST_REFINEMENTS = 3
"""The default of `mesh.max_refinements`."""
_MORE_PASSES = "Raise mesh.max_refinements."


def tolerance_of(meshing: Meshing) -> float | None:
    """Return the wanted error in percent; None for a draft."""
    return meshing.tolerance or _TOLERANCES[meshing.accuracy]


def _most_refinements(meshing: Meshing) -> int:
    return _MOST_REFINEMENTS if meshing.max_refinements is None else meshing.max_refinements


def analyse_on_mesh(case: Case, part: Part, sizing: Sizing, session: Session) -> tuple[Job, Findings]:
    """Mesh the whole part with these sizes, and run the analyses that find its peak stresses."""
    job = Job(case=case, definition=part, mesh=mesh_of(part, sizing, case, session), session=session, sizing=sizing)
    return job, job.find_peaks()


@dataclass
class _Passes:
    """The peaks that each pass has found so far, and the size of its model."""

    unknowns: list[int] = field(default_factory=list)
    peaks: list[Sequence[Peak]] = field(default_factory=list)
    refinements: int = 0
    """How often a mesh was made again because it had missed the tolerance."""
    advice: str = _MORE_PASSES
    """What to tell the user if the tolerance is not met."""

    def add(self, job: Job, findings: Findings) -> None:
        self.unknowns.append(job.mesh.unknowns + (job.local.unknowns if job.local else 0))
        self.peaks.append(findings.peaks)

    @property
    def rows(self) -> list[ConvergenceHistory]:
        """The history of each peak that matters."""
        return convergence_histories(self.peaks, governing_peaks(self.peaks[-1]))


def _names(rows: Sequence[ConvergenceHistory]) -> str:
    return first_few(list(dict.fromkeys(row.spot for row in rows)))


def _remarks(part: Part, passes: _Passes, tolerance: float | None) -> Findings:
    rows = passes.rows
    if tolerance is None:
        draft = "The mesh is a draft: its peak stresses tend to be low, by up to the stated errors (mesh.accuracy)."
        return Findings(assumptions=(draft,) if rows and part.mesh is None else ())
    states = [row.state(tolerance) for row in rows]
    warnings = []
    if growing := [row for row, state in zip(rows, states, strict=True) if state == "singular"]:
        warnings.append(
            f"The stress of the {part.name} at {_names(growing)} keeps growing as the mesh is refined, so that place "
            "is singular and its safety factor is not to be trusted. Round the edge, or spread the load or support."
        )
    if rough := [row for row, state in zip(rows, states, strict=True) if state == "not converged"]:
        worst = max(row.error_percent or 0.0 for row in rough)
        warnings.append(
            f"The stress of the {part.name} at {_names(rough)} has an error of up to {worst:.1f} %, more than the "
            f"tolerance of {tolerance:g} %. {passes.advice}"
        )
    tables = (convergence_table(part.name, passes.unknowns, rows, states),) if rows else ()
    caution = (
        f"The stated errors of the {part.name} allow for its thin walls, so they exceed the tolerance, which applies "
        'to the elements at each peak. mesh.accuracy = "fine" or a smaller mesh.size lowers them.'
    )
    assumptions = (caution,) if rows and part.name in ("rod", "piston") else ()
    return Findings(assumptions=assumptions, warnings=tuple(warnings), tables=tables)


def _accuracy(job: Job, passes: _Passes, tolerance: float | None) -> Findings:
    """The result `mesh`, with the table of convergence and any warnings."""
    states = [(row.spot, row.state(tolerance or np.inf)) for row in passes.rows]
    mesh = MeshResult(
        unknowns=job.mesh.unknowns,
        elements=len(job.mesh.tets),
        refinements=passes.refinements,
        tolerance_percent=tolerance,
        converged=None if tolerance is None else all(state == "converged" for _, state in states),
        growing=tuple(dict.fromkeys(spot for spot, state in states if state == "singular")),
        local_models=len(job.local.models) if job.local else 0,
        local_unknowns=job.local.unknowns if job.local else 0,
    )
    return Findings(results={"mesh": mesh}) + _remarks(job.definition, passes, tolerance)


def solve_whole(case: Case, part: Part, session: Session) -> tuple[Job, Findings]:
    """Like `solve_accurately`, but always with one mesh of the whole part, which is made again where it must be."""
    from crankx.meshes.mesher.sizing import sizing_for

    sizing, tolerance, passes = sizing_for(case.mesh), tolerance_of(case.mesh), _Passes()
    if part.mesh:
        passes.advice = "A ready mesh is not refined: make it finer there."
    job, findings = analyse_on_mesh(case, part, sizing, session)
    passes.add(job, findings)
    while tolerance is not None and not part.mesh and passes.refinements < _most_refinements(case.mesh):
        if all(row.state(tolerance) != "not converged" for row in passes.rows):
            break
        rough = [peak for peak in governing_peaks(findings.peaks, ALONG_FROM) if peak.error_percent > tolerance]
        sizing = finer_sizing(sizing, part.solid, rough, tolerance)
        worst = max(peak.error_percent for peak in rough)
        session.say(f"Refining: the error is up to {worst:.1f} % at {len(rough)} peaks")
        try:
            job, findings = analyse_on_mesh(case, part, sizing, session)
        except CrankxError as error:
            passes.advice = f"A finer mesh failed: {error}"
            break
        passes.refinements += 1
        passes.add(job, findings)
    return job, findings + _accuracy(job, passes, tolerance)


def _solve_with_local_models(case: Case, part: Part, session: Session, tolerance: float) -> tuple[Job, Findings]:
    from crankx.meshes.mesher.sizing import coarse_sizing

    sizing, passes = coarse_sizing(case.mesh, tolerance), _Passes()
    mesh = mesh_of(part, sizing, case, session, slabs_follow=True)
    local = local_refinement.no_local_models_yet(case, part, mesh, session, tolerance)
    job = Job(case=case, definition=part, mesh=mesh, session=session, sizing=sizing, local=local, screening=True)
    findings = job.find_peaks()
    passes.add(job, findings)
    if not (case.modal and case.wants("modal")):
        session.release()  # nothing more is solved on the coarse mesh, so its factor makes room for the local ones
    while True:
        growing = {row.spot for row in passes.rows if row.state(tolerance) == "singular"}
        regular = replace(findings, peaks=tuple(peak for peak in findings.peaks if peak.spot not in growing))
        finer = passes.refinements < _most_refinements(case.mesh)
        better = local_refinement.improved(case, local, regular, tolerance, finer)
        if better is None and not job.screening:
            break
        passes.refinements += better is not None and better.sizings != local.sizings
        local = better or local
        job = job.with_local_models(local)
        findings = job.find_peaks()
        passes.add(job, findings)
    warnings = local_refinement.meshing_warnings(local, part.name)
    if finer:
        passes.advice = (
            "No finer local model could be made there, or it would be very large. Set mesh.max_refinements to allow "
            "a large one, or mesh.local_models = false to refine the whole shaft."
        )
    return job, findings + Findings(warnings=warnings) + _accuracy(job, passes, tolerance)


def solve_accurately(case: Case, part: Part, session: Session) -> tuple[Job, Findings]:
    """Run the analyses that find a part's peak stresses, to the case's tolerance. Collective.

    Returns the job with its last mesh or local models, and the findings on them.
    """
    tolerance = tolerance_of(case.mesh)
    if tolerance is not None and local_refinement.pays(case, part, tolerance):
        return _solve_with_local_models(case, part, session, tolerance)
    return solve_whole(case, part, session)
