"""Has groups of ranks analyse those variants of a sweep that are not stored yet."""

import gc
import logging
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from crankx.model.errors import CrankxError, InputError
from crankx.model.results.sweep import VariantResult
from crankx.postprocess.export.field_files import SurfaceFields
from crankx.workflows.runtime.mpi_launch import wait_quietly
from crankx.workflows.runtime.session import Session

from .analysis import AnalysedVariant, analyse_variant
from .batches import Batch, batches_of, divided
from .distribution import TaskShare, group_count, grouped
from .recomputing import reasons_to_recompute
from .rows import describe
from .shared_session import SharingSession
from .store import VariantStore
from .stored import INDEX, TABLE
from .variants import Variant, key_of

if TYPE_CHECKING:
    from mpi4py import MPI

log = logging.getLogger(__name__)

_PATIENCE = 30.0
"""Seconds that a rank with an unforeseen error waits for the rest of its group to have it too."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Worker:
    """One group of ranks at work. Its methods are collective over the group."""

    session: SharingSession
    alarm: "MPI.Intracomm"
    """A second communicator of the group, on which only the ranks that have met an unforeseen error wait."""
    store: VariantStore
    failed_before: Mapping[str, float]
    """When each variant failed, for those that an earlier command failed on; they are tried again."""

    def _attempt(self, variant: Variant) -> AnalysedVariant:
        try:
            return analyse_variant(variant, self.session)
        except CrankxError as error:
            return AnalysedVariant(VariantResult(reason=str(error)))
        except Exception as error:  # one variant must not cost the others
            log.info("the variant fails", exc_info=True)
            if not wait_quietly(self.alarm, _PATIENCE):
                raise
            self.session.release()
            return AnalysedVariant(VariantResult(reason=f"crankx failed on it ({type(error).__name__}: {error})."))

    def _is_open(self, key: str) -> bool:
        found = self.store.load(key)
        return found is None or (not found.result and self.store.saved_at(key) == self.failed_before.get(key))

    def _save(self, variant: Variant, found: VariantResult, surface: SurfaceFields | None) -> None:
        assert variant.case is not None
        if key_of(variant.case, variant.part) != variant.key:
            raise InputError("A file that the case names was changed during the sweep. Give the command again.")
        self.store.save(variant.key, variant.case, found, surface)

    def _do(self, variant: Variant, place: str, wait: bool) -> None:
        session = self.session
        with self.store.claim(variant.key, wait) if session.is_root else nullcontext(False) as ours:
            if not session.on_root(lambda: ours and self._is_open(variant.key)):
                return
            session.announce(f"Analysing {place}: {describe(variant)}")
            found, surface = self._attempt(variant)
            session.on_root(self._save, variant, found, surface)
        outcome = found.result.verdict.text if found.result else f"Not analysed: {found.reason}"
        session.announce(f"Finished {place}. {outcome}")
        session.end_variant()
        gc.collect()

    def work_on(self, batch: Batch, places: Mapping[str, str], wait: bool) -> None:
        """`wait` says whether to wait for a variant that another process is working on, in case that one dies."""
        self.session.begin_batch(batch.solved_ratios)
        for variant in batch.variants:
            self._do(variant, places[variant.key], wait)

    def help_with(self, batch: Batch, places: Mapping[str, str]) -> None:
        """Takes from the end of a batch what no other group has begun. Its solutions must be the ones in memory."""
        for variant in reversed(batch.variants):
            self._do(variant, places[variant.key], wait=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class WorkerPool:
    """All ranks of a session, as workers that fill the store of variants in the folder `output`."""

    session: Session
    output: Path
    ranks_per_case: int | None = None
    progress: bool = False

    @property
    def store(self) -> VariantStore:
        """The stored results of the variants in the output folder."""
        return VariantStore(self.output)

    def _unfinished(self, batches: Sequence[Batch], retry: bool) -> tuple[set[str], dict[str, float]]:
        """The keys to work on, and when those among them that failed before did so."""
        keys, failed = set(), {}
        for key in (variant.key for batch in batches for variant in batch.variants):
            found = self.store.load(key)
            if retry and found and not found.result:
                failed[key] = self.store.saved_at(key)
            if found is None or key in failed:
                keys.add(key)
        return keys, failed

    def _round(self, batches: Sequence[Batch], places: Mapping[str, str], first: bool) -> None:
        keys, failed = self.session.on_root(self._unfinished, batches, first)
        if first and len(keys) < (total := sum(len(batch.variants) for batch in batches)):
            self.session.say(f"{total - len(keys)} of {total} variants are finished already")
        if not keys:
            return
        groups = group_count(self.session.comm.size, self.ranks_per_case, len(keys))
        log.info("%d variants for %d groups of ranks", len(keys), groups)
        left = [replace(batch, variants=tuple(one for one in batch.variants if one.key in keys)) for batch in batches]
        with (
            grouped(self.session.comm, groups) as group,
            SharingSession(group.comm, self.session, self.progress) as session,
        ):
            alarm = group.comm.Dup()
            worker = Worker(session=session, alarm=alarm, store=self.store, failed_before=failed)
            last = None
            for last in group.take(divided(left, groups) if groups > 1 else left):
                worker.work_on(last, places, wait=not first)
            if last and groups > 1:
                worker.help_with(next(batch for batch in left if last.variants[0] in batch.variants), places)
            alarm.Free()

    def _outdated(self, variants: Sequence[Variant]) -> list[str]:
        """Says why stored variants cannot be used, and keeps the table that was made from them."""
        if reasons := reasons_to_recompute(variants, self.store):
            self.store.keep_copies([self.output / TABLE, self.output / INDEX])
        return reasons

    def finish(self, variants: Sequence[Variant], share: TaskShare | None = None) -> list[str]:
        """Analyses and stores the variants that are not stored yet. Collective.

        Alone, it returns when all are stored, even if another process has taken some. As one `share` of several it
        leaves those to the others. It returns a sentence for each reason why results in the store could not be reused.
        """
        share = share or TaskShare()
        places = {one.key: f"{number} of {len(variants)}" for number, one in enumerate(variants, 1)}
        batches = self.session.on_root(lambda: share.of(divided(batches_of(variants), share.count)))
        reasons = self.session.on_root(self._outdated, variants)
        for reason in reasons:
            self.session.say(reason)
        self._round(batches, places, first=True)
        if share.count == 1:
            self._round(batches, places, first=False)
        return reasons

    def results(self, variants: Sequence[Variant]) -> list[VariantResult | None]:
        """Each variant's stored result or the reason for its refusal, or None if it is unfinished. Not collective."""
        return [self.store.load(one.key) if one.case else VariantResult(reason=one.reason) for one in variants]
