"""Runs a case: builds its parts, analyses each, and gathers the results into one verdict."""

import contextlib
import importlib.metadata
import os
import platform
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from crankx.model.arrays import as_vector
from crankx.model.case.python_values import plain_table
from crankx.model.case.reading import FORMAT, case_from, changed, named_files, read_case
from crankx.model.case.schema.case import Case
from crankx.model.case.settings import with_settings
from crankx.model.fe.mass import mass_properties
from crankx.model.results.findings import Findings
from crankx.model.results.summary import PartResult, Results
from crankx.model.results.verdict import Verdict
from crankx.postprocess.charts.material_table import material_table
from crankx.postprocess.uncertainty.wording import in_words, with_parts
from crankx.postprocess.verdict.decision import verdict_of
from crankx.workflows.analyses import setup
from crankx.workflows.examples import find_case
from crankx.workflows.results.run_results import RunResults, with_details
from crankx.workflows.results.writing import details_of, result_folder_for, write_output
from crankx.workflows.runtime.cache import file_digest
from crankx.workflows.runtime.input_files import read_from
from crankx.workflows.runtime.session import Session
from crankx.workflows.uncertainty.analysis import explained
from crankx.workflows.uncertainty.baseline import against_baseline, load_baseline, with_baseline

from .balancing import with_balance
from .case_checks import as_built, check_case
from .input_warnings import input_warnings
from .job import Part
from .missing_fillets import solve_with_corners
from .outcome import Outcome, PartOutcome
from .parts import main_part

if TYPE_CHECKING:
    from mpi4py import MPI

type CaseSource = Case | Mapping[str, object] | str | os.PathLike[str]
"""A case, the tables of a case file as a dict, the path of a case file, or the name of a bundled example."""

_LIBRARIES = ("crankx", "fenics-dolfinx", "dolfinx-solver-real", "petsc4py", "slepc4py", "mpi4py", "gmsh", "numpy")


def versions() -> dict[str, str]:
    """Return the versions of Python and of the libraries that the numbers depend on."""
    found = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            found[name] = importlib.metadata.version(name)
    return found


def load_case(case: CaseSource, settings: Mapping[str, object] | None = None) -> Case:
    """Return a validated case, with `settings` by dotted key in place of its values.

    A dict may leave out `format` and may hold NumPy values. Its paths are relative to the working directory.
    """
    settings = plain_table({} if settings is None else settings, "settings")
    if isinstance(case, Mapping):
        return case_from(with_settings({"format": FORMAT, **plain_table(case, "case")}, settings))
    if isinstance(case, Case):
        return read_from(changed(case, settings), case) if settings else case
    path = find_case(Path(case))
    return read_from(read_case(path, settings), path)


def _verdict(findings: Sequence[Findings]) -> Verdict:
    results = [found.results for found in findings]
    growing = [name for found in results if "mesh" in found for name in found["mesh"].growing]
    reasons = [reason for found in findings for reason in found.undetermined]
    return verdict_of([check for found in findings for check in found.checks], growing, reasons)


def analyse_part(case: Case, part: Part, session: Session, explain: bool = False) -> tuple[PartResult, PartOutcome]:
    """Run all analyses of one part, with elements that are fine enough at the hot spots that matter. Collective.

    `explain` adds the range, the causes and the remedies to its verdict. A sweep or an optimisation shows none of them.
    """
    job, findings = solve_with_corners(case, part, session)
    part = job.definition
    findings = sum(map(job.once, part.final), part.findings + Findings(warnings=job.mesh.warnings) + findings)
    findings += setup.analyse(job) + Findings(tables=(material_table(part.name, part.material),))
    verdict, explanation = (
        explained(job, findings, _verdict([findings])) if explain else (_verdict([findings]), Findings())
    )
    findings = job.finish(replace(findings, assessed=()) + explanation)
    mass = mass_properties(job.mesh, part.material.density)
    result = PartResult(
        part=part.name,
        material=part.material.name,
        mass_kg=mass.mass,
        volume_mm3=mass.volume,
        centre_of_mass_mm=as_vector(mass.centre),
        inertia_kg_m2=(as_vector(mass.inertia[0]), as_vector(mass.inertia[1]), as_vector(mass.inertia[2])),
        checks=findings.checks,
        verdict=verdict,
        **findings.results,
    )
    return result, PartOutcome(
        solid=part.solid,
        mesh=job.mesh,
        surface_mesh=job.surface_mesh,
        partition=job.body.discretisation.partition,
        findings=findings,
    )


def _assembly_mass(case: Case, results: Mapping[str, PartResult]) -> float | None:
    if not (case.engine and {"crankshaft", "rod", "piston"} <= results.keys()):
        return None
    shaft, rod, piston = (results[name].mass_kg or 0.0 for name in ("crankshaft", "rod", "piston"))
    return shaft + len(case.engine.firing_order) * (rod + piston)


def prepared(given: Case, session: Session) -> tuple[Case, list[Part], Findings]:
    """Check a case and build its parts. Collective.

    Returns the case as it is analysed, with the masses of rod and piston filled in; its parts; and the warnings and
    assumptions that arose on the way.
    """
    session.on_root(check_case, given)
    case, mirrored = as_built(given)
    case, sized = with_balance(case, session)
    case, proven = session.on_root(with_baseline, case) if case.baseline else (case, Findings())
    loose = Findings(warnings=mirrored) + sized + proven
    parts = [main_part(case, session)] if case.has_solid else []
    shaft, material = (parts[0].solid.shaft, parts[0].material) if parts else (None, None)
    loose += Findings(warnings=session.on_root(input_warnings, given, shaft, material))
    if case.rod or case.piston:
        from .moving_parts import with_moving_parts

        case, moving, found = with_moving_parts(case, session, shaft)
        parts, loose = [*parts, *moving], loose + found
    return case, parts, loose


def analyse_case(given: Case, session: Session) -> Outcome:
    """Run every analysis that the case has data for. Collective; writes nothing but the cache."""
    session.seconds.clear()
    case, parts, loose = prepared(given, session)
    if case.torsion.stations and case.wants("torsion") and not any(part.solid.shaft for part in parts):
        from crankx.workflows.analyses.vibration.torsion import analyse_table

        loose += analyse_table(case)
    results, outcomes = {}, {}
    for part in parts:
        results[part.name], outcomes[part.name] = analyse_part(case, part, session, explain=True)
    if given.baseline:
        baseline = session.on_root(load_baseline, given)
        results, side_by_side = against_baseline(given, baseline, results, versions().get("crankx"))
        loose += side_by_side
    verdicts = [result.verdict for result in results.values()]
    results = {name: each.model_copy(update={"verdict": in_words(each.verdict)}) for name, each in results.items()}
    everything = [*(outcome.findings for outcome in outcomes.values()), loose]
    checks = tuple(check for findings in everything for check in findings.checks)
    first = dict(next(iter(results.values()))) if results else {"part": "crank train"}
    whole = {"checks": checks, "verdict": in_words(with_parts(_verdict(everything), verdicts))}
    summary = Results(
        **(first | dict(loose.results) | whole),
        name=case.name or "case",
        rod=results.get("rod"),
        piston=results.get("piston"),
        verdicts={name: result.verdict for name, result in results.items()},
        assembly_mass_kg=_assembly_mass(case, results),
        assumptions=tuple(dict.fromkeys(text for findings in everything for text in findings.assumptions)),
        warnings=tuple(dict.fromkeys(text for findings in everything for text in findings.warnings)),
        inputs=given.model_dump(mode="json", exclude_none=True, by_alias=True),
        files=session.on_root(lambda: {str(path): file_digest(path) for path in named_files(given)}),
        versions=versions(),
        ranks=session.comm.size,
        seconds={name: round(took, 3) for name, took in session.seconds.items()},
    )
    return Outcome(case=given, results=summary, parts=outcomes, findings=loose)


def run_case(case: Case, session: Session, output: Path | None, report: bool) -> Outcome:
    """Analyses a case and writes its result folder."""
    if output is None:
        return analyse_case(case, session)
    with result_folder_for(case, output, session, report):
        outcome = analyse_case(case, session)
        return replace(outcome, results=write_output(outcome, output, session, report))


def run(
    case: CaseSource,
    output: str | os.PathLike[str] | None = None,
    *,
    settings: Mapping[str, object] | None = None,
    report: bool = True,
    progress: bool = False,
    comm: "MPI.Intracomm | None" = None,
) -> RunResults:
    """Analyses a case, a dict, a case file or a bundled example, and returns the same results on every rank.

    `output` is the result folder; without one nothing is written. `settings` replace values by dotted key, and
    `report=False` skips pictures and HTML. `comm` is an mpi4py communicator, by default that of all ranks.
    """
    with Session(comm, progress) as session:
        loaded = session.on_root(load_case, case, settings)
        outcome = run_case(loaded, session, None if output is None else Path(output), report)
        return with_details(outcome.results, details_of(outcome, session))
