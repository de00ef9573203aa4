"""Writes the result folder of a run, and redraws its report."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from crankx.model.case.reading import case_text, validate, with_relative_paths
from crankx.model.case.schema.case import Case
from crankx.model.case.schema.report import Report
from crankx.model.errors import CrankxError
from crankx.model.results.report_content import Chart, ReportContent, Table
from crankx.model.results.setup import PartSetup
from crankx.model.results.summary import Results
from crankx.postprocess.export.cycle_file import CycleArchive, cycle_file
from crankx.postprocess.export.field_files import (
    SurfaceFields,
    local_file,
    surface_fields,
    surface_file,
    volume_file,
    write_local_models,
    write_surface,
    write_volume,
)
from crankx.postprocess.render.drawing import DrawingError, draw
from crankx.postprocess.render.picture import Picture
from crankx.postprocess.render.run_pictures import CaptionedPicture, run_pictures
from crankx.postprocess.render.setup_pictures import setup_pictures
from crankx.postprocess.us_units import map_in_us
from crankx.workflows.pipeline.outcome import Outcome
from crankx.workflows.runtime.input_files import case_folder, input_files
from crankx.workflows.runtime.mpi_launch import wait_quietly
from crankx.workflows.runtime.output_folder import check_folder, discard, open_staging, swap_in, writing
from crankx.workflows.runtime.reservation import reserved

from .details import Details, cycle_archives
from .loading import PARTS, REPORT_CONTENT, SUMMARY, load_report_content, load_summary, load_surfaces

if TYPE_CHECKING:
    from crankx.workflows.runtime.session import Session

REPORT, PICTURES = "report.html", "pictures"
_PICTURES_A_RANK = 6  # fewer do not repay the start of a renderer
_MOST_RENDERERS = 8  # each takes about half a gigabyte
_REDRAW = "The numbers are saved; `crankx report` on the result folder draws the rest."


def result_files(report: bool = True) -> list[str]:
    """The names of the files that a run may write in its folder, apart from the pictures."""
    fields = [name for part in PARTS for name in (surface_file(part), volume_file(part), volume_file(part, 0))]
    return [
        SUMMARY,
        REPORT_CONTENT,
        *fields,
        *map(local_file, PARTS),
        *map(cycle_file, PARTS),
        *([REPORT] if report else []),
    ]


def prepare_folder(folder: Path, report: bool = True) -> None:
    """Refuses, before any work is done, a folder that cannot take the results. The folder is not made yet."""
    check_folder(folder, result_files(report), [PICTURES] if report else [])


@contextmanager
def result_folder_for(case: Case, folder: Path, session: "Session", report: bool) -> Iterator[None]:
    """Checks `folder`, and reserves it for the results of `case` until the block ends. Collective."""
    session.on_root(prepare_folder, folder, report)
    with reserved(folder, session, input_files(case), result_files(report)):
        yield


def _placed[T: (Chart, Table)](outcome: Outcome, content: Callable[..., Sequence[T]]) -> tuple[T, ...]:
    placed: list[T] = []
    for name, part in outcome.parts.items():
        placed += [entry.model_copy(update={"part": entry.part or name}) for entry in content(part.findings)]
    placed += content(outcome.findings)
    return tuple(placed)


def tables_of(outcome: Outcome) -> tuple[Table, ...]:
    """All tables of a run, each labelled with the part that it belongs to."""
    return _placed(outcome, lambda findings: findings.tables)


def surfaces_of(outcome: Outcome) -> list[SurfaceFields]:
    """The surface of each part with its maps."""
    return [surface_fields(name, part.surface_mesh, part.findings.maps) for name, part in outcome.parts.items()]


def details_of(outcome: Outcome, session: "Session") -> Details:
    """What a script can ask of the results besides the summary, in compact form. Collective."""
    return Details(
        tables_of(outcome), {fields.part: fields for fields in surfaces_of(outcome)}, cycle_archives(outcome, session)
    )


def _report_content(outcome: Outcome, surfaces: Sequence[SurfaceFields]) -> ReportContent:
    return ReportContent(
        maps={fields.part: tuple(entry.info for entry in fields.maps) for fields in surfaces},
        hot_spots={fields.part: fields.hot_spots for fields in surfaces},
        setups={name: setup for name, part in outcome.parts.items() for setup in part.findings.setups},
        charts=_placed(outcome, lambda findings: findings.charts),
        tables=tables_of(outcome),
        date=date.today().isoformat(),
        case=case_text(outcome.case, case_folder(outcome.case)),
    )


@contextmanager
def shared_staging(folder: Path, session: "Session") -> Iterator[Path]:
    """One staging folder for all ranks. What `swap_in` has not taken is removed at the end. Collective."""
    staging = session.on_root(open_staging, folder)
    try:
        yield staging
    finally:
        if session.is_root:
            discard(staging)


def _on_all(session: "Session", folder: Path, work: Callable[[], None]) -> None:
    """Runs on every rank; an expected failure on one is raised on all."""
    failure = None
    try:
        with writing(folder):
            work()
    except CrankxError as error:
        failure = error
    wait_quietly(session.comm)
    if failure := next(filter(None, session.comm.allgather(failure)), None):
        raise failure


def draw_shared(pictures: Sequence[Picture], session: "Session") -> None:
    """Draws pictures, each rank taking a share.

    Collective: all ranks pass the same list, and all raise DrawingError.
    """
    renderers = max(1, min(session.comm.size, _MOST_RENDERERS, len(pictures) // _PICTURES_A_RANK))
    share = pictures[session.comm.rank :: renderers] if session.comm.rank < renderers else []
    _on_all(session, Path(PICTURES), lambda: draw(share, one_thread=renderers > 1))


def _in_units(surfaces: Sequence[SurfaceFields], options: Report) -> Sequence[SurfaceFields]:
    """The surfaces with their maps in the units of the pictures and the report."""
    if options.units == "si":
        return surfaces
    return [replace(fields, maps=tuple(map(map_in_us, fields.maps)), length_unit="in") for fields in surfaces]


def _draw(
    staging: Path, surfaces: Sequence[SurfaceFields], setups: Mapping[str, PartSetup], name: str, session: "Session"
) -> tuple[list[CaptionedPicture], DrawingError | None]:
    pictures: list[CaptionedPicture] = []
    for fields in surfaces:
        of_results = run_pictures(fields, staging / PICTURES, name)
        close_up = next((captioned.picture for captioned in of_results if captioned.hot_spot), None)
        setup = setups.get(fields.part, PartSetup())
        pictures += [*of_results, *setup_pictures(fields, setup, staging / PICTURES, close_up)]
    with session.stage("Drawing", f"{len(pictures)} pictures"):
        try:
            draw_shared([captioned.picture for captioned in pictures], session)
        except DrawingError as error:
            discard(staging / PICTURES)
            return [], error
    return pictures, None


def _write_report(
    staging: Path,
    results: Results,
    content: ReportContent,
    surfaces: Sequence[SurfaceFields],
    pictures: Sequence[CaptionedPicture],
    options: Report,
) -> None:
    from crankx.postprocess.report.run import run_report

    page = run_report(results, content, surfaces, pictures, options)
    with writing(staging.parent):
        (staging / REPORT).write_text(page, encoding="utf-8", errors="replace")


def _warned(results: Results, *warnings: str) -> Results:
    return results.model_copy(update={"warnings": (*results.warnings, *warnings)})


def _portable(results: Results, base: Path) -> Results:
    """The results with input files named relative to `base`, so that they say nothing of this machine's folders."""
    named = {"files": results.files, "inputs": results.inputs}
    return results.model_copy(update=with_relative_paths(named, results.files, base))


def _finish(
    staging: Path,
    results: Results,
    content: ReportContent,
    surfaces: Sequence[SurfaceFields],
    pictures: Sequence[CaptionedPicture] | None,
    options: Report,
) -> Results:
    if pictures is not None:
        try:
            _write_report(staging, results, content, surfaces, pictures, options)
        except Exception as error:  # whatever it is, it must not cost the numbers
            (staging / REPORT).unlink(missing_ok=True)
            results = _warned(results, f"The report could not be made ({type(error).__name__}: {error}). {_REDRAW}")
    with writing(staging.parent):
        (staging / REPORT_CONTENT).write_text(content.model_dump_json(), encoding="utf-8")
        (staging / SUMMARY).write_text(results.model_dump_json(indent=2) + "\n", encoding="utf-8")
    return _warned(results, *swap_in(staging))


def write_output(outcome: Outcome, folder: Path, session: "Session", report: bool = True) -> Results:
    """Replaces the results in `folder`. Returns them with the times and warnings of the output added. Collective."""
    results, surfaces, comm = outcome.results, surfaces_of(outcome), session.comm
    with shared_staging(folder, session) as staging:

        def write_fields(archives: Mapping[str, CycleArchive]) -> None:
            for name, part in outcome.parts.items():
                write_volume(
                    staging, name, part.mesh, part.partition, part.findings.volume_fields, comm.rank, comm.size
                )
                write_local_models(staging, name, part.surface_mesh, part.findings.local_fields)
            for fields in surfaces if session.is_root else ():
                write_surface(staging, fields)
            for name, archive in archives.items() if session.is_root else ():
                archive.write(staging / cycle_file(name))

        with session.stage("Writing fields", brief=True):
            _on_all(session, folder, partial(write_fields, cycle_archives(outcome, session)))
        content, options = _report_content(outcome, surfaces), outcome.case.report
        shown = _in_units(surfaces, options)
        pictures, failure = _draw(staging, shown, content.setups, results.name, session) if report else (None, None)
        if failure:
            results = _warned(results, f"{failure} {_REDRAW}")
        results = results.model_copy(update={"seconds": {**results.seconds, **session.seconds}})
        results = _portable(results, case_folder(outcome.case))
        with session.stage("Writing the report" if report else "Writing the summary", brief=True):
            return session.on_root(_finish, staging, results, content, shown, pictures, options)


def _saved(folder: Path) -> tuple[Results, ReportContent, list[SurfaceFields]]:
    results, content = load_summary(folder), load_report_content(folder)
    check_folder(folder, [REPORT], [PICTURES])
    current = tuple(warning for warning in results.warnings if not warning.endswith(_REDRAW))
    return results.model_copy(update={"warnings": current}), content, load_surfaces(folder, content)


def redraw(folder: Path, session: "Session", changes: Mapping[str, object] | None = None) -> list[str]:
    """Draws pictures and report from saved results, which stay as they are. Returns warnings. Collective.

    `changes` replace keys of the case's `[report]` section.
    """
    results, content, stored = session.on_root(_saved, folder)
    options = validate(Report, {**results.inputs.get("report", {}), **(changes or {})}, "report")
    surfaces = _in_units(stored, options)
    with reserved(folder, session), shared_staging(folder, session) as staging:
        pictures, failure = _draw(staging, surfaces, content.setups, results.name, session)
        if failure and session.on_root((folder / REPORT).exists):
            raise failure  # a report without pictures must not replace one that may have them
        warnings = [str(failure)] if failure else []

        def finish() -> list[str]:
            _write_report(staging, _warned(results, *warnings), content, surfaces, pictures, options)
            if load_report_content(folder) != content or load_summary(folder).seconds != results.seconds:
                raise CrankxError(f"Another run replaced the results in {folder} meanwhile. Give the command again.")
            return swap_in(staging, keep=lambda name: not name.startswith(f"{PICTURES}/"))

        with session.stage("Writing the report"):
            return warnings + session.on_root(finish)
