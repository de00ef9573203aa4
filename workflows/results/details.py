"""What a run gives besides its summary: tables, surface maps and results against crank angle.

`Details` holds them in memory. `StoredDetails` reads them from a result folder when a script first asks for them.
"""

import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from crankx.model.errors import InputError
from crankx.model.results.report_content import Table
from crankx.postprocess.export.cycle_file import CycleArchive, cycle_file
from crankx.postprocess.export.field_files import SurfaceFields
from crankx.workflows.pipeline.outcome import Outcome, PartOutcome
from crankx.workflows.runtime.cache import file_digest

from .loading import SUMMARY, load_report_content, load_surfaces

if TYPE_CHECKING:
    from crankx.workflows.runtime.session import Session

_compressed: WeakKeyDictionary[PartOutcome, CycleArchive] = WeakKeyDictionary()
"""A script's results and its result folder both need the archive, which takes a second or so to make."""


def cycle_archives(outcome: Outcome, session: "Session") -> dict[str, CycleArchive]:
    """Return the compressed results against crank angle of each part that ran through a cycle. Collective."""
    for name, part in outcome.parts.items():
        fatigue, found = outcome.results.parts()[name].fatigue, part.findings
        if fatigue and found.cycle_stress and part not in _compressed:
            positions = {spot: result.position_mm for spot, result in fatigue.hot_spots.items()}
            _compressed[part] = CycleArchive.of(found.cycle_stress[-1], positions, found.curves, session.comm)
    return {name: _compressed[part] for name, part in outcome.parts.items() if part in _compressed}


@dataclass(frozen=True, eq=False)
class Details:
    """The tables of a run, and each part's surface and cycle data by the part's name."""

    tables: tuple[Table, ...]
    surfaces: Mapping[str, SurfaceFields]
    cycles: Mapping[str, CycleArchive]


class StoredDetails:
    """The details in a result folder. They are refused if a later run has replaced the summary that they belong to."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self._summary_digest = file_digest(self.folder / SUMMARY)

    def _require_same_run(self) -> None:
        summary = self.folder / SUMMARY
        if not summary.is_file() or file_digest(summary) != self._summary_digest:
            raise InputError(
                f"The results in {self.folder} were replaced or removed after they were loaded. Load them again."
            )

    def _cycle(self, part: str) -> CycleArchive:
        path = self.folder / cycle_file(part)
        try:
            return CycleArchive.read(path)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile) as error:
            raise InputError(f"{path} is damaged ({error}). Run the case again.") from None

    @cached_property
    def tables(self) -> tuple[Table, ...]:
        """The tables of the report."""
        self._require_same_run()
        return load_report_content(self.folder).tables

    @cached_property
    def surfaces(self) -> Mapping[str, SurfaceFields]:
        """Each part's surface with its maps."""
        self._require_same_run()
        return {fields.part: fields for fields in load_surfaces(self.folder, load_report_content(self.folder))}

    @cached_property
    def cycles(self) -> Mapping[str, CycleArchive]:
        """The cycle data of each part that has any. Folders of the first release have none."""
        self._require_same_run()
        parts = load_report_content(self.folder).maps
        return {part: self._cycle(part) for part in parts if (self.folder / cycle_file(part)).exists()}
