"""The session: the MPI ranks that work on a case together, with their progress display and their cache."""

import contextlib
import logging
import os
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import TYPE_CHECKING, Any, Self
from weakref import WeakValueDictionary

from crankx.model.errors import CrankxError
from crankx.model.fe.mesh import Mesh
from crankx.solvers.elasticity.body import Discretisation
from crankx.solvers.linear.memory import most_unknowns, usable_memory

from .cache import DiskCache, fingerprint
from .code_version import CodeVersion, code_version_of
from .logs import in_stage
from .mpi_launch import wait_quietly, world

if TYPE_CHECKING:
    from mpi4py import MPI

log = logging.getLogger(__name__)

_CLEAR_LINE = "\r\x1b[K"
_QUIET_SECONDS, _QUIET_SECONDS_IN_A_FILE = 3.0, 30.0
"""The least time between two lines of progress within a stage; chosen to keep the output short."""


class Session:
    """The ranks of one communicator at work. Use it in a `with` block, which frees the solvers at its end.

    `comm` defaults to all ranks, and `progress` lets rank 0 print the stages. `on_root`, `cached`, `remember`,
    `discretisation` and `release` are collective: every rank must call them, in the same order.
    """

    def __init__(self, comm: "MPI.Intracomm | None" = None, progress: bool = False) -> None:
        comm = world() if comm is None else comm
        from mpi4py.util import pkl5

        self.comm = comm
        self._broadcast = pkl5.Intracomm(comm).bcast  # sends objects of more than 2 GB too
        self.is_root: bool = comm.rank == 0
        self.seconds: dict[str, float] = {}
        """The wall time of each stage, without that of the stages inside it."""
        memory = usable_memory(comm)
        self.most_unknowns = most_unknowns(memory)
        """The size of the largest model that fits in the memory of these ranks."""
        log.info("%d ranks may use %.1f GB, enough for %d unknowns", comm.size, memory / 1e9, self.most_unknowns)
        self._cache = DiskCache()
        self._in_use: WeakValueDictionary[str, Any] = WeakValueDictionary()
        """The values of `remember` that something still refers to. They need not be read again."""
        self._shows = progress and self.is_root
        self._overwrites = self._shows and sys.stderr.isatty() and not log.isEnabledFor(logging.INFO)
        self._start = self._spoke = time.perf_counter()
        self._stages: list[str] = []
        self._discretisation: Discretisation | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self._overwrites:
            print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)
        # After an unforeseen error the other ranks may be elsewhere, and freeing would wait for them.
        if kind is None or issubclass(kind, CrankxError) or self.comm.size == 1:
            self.release()

    def say(self, text: str, passing: bool = False) -> None:
        """Prints a line of progress on rank 0.

        On a terminal the next line overwrites a `passing` one. A file or an MPI launcher gets every line as plain text.
        """
        self._spoke = time.perf_counter()
        if self._shows:
            line = "".join(letter if letter.isprintable() else " " for letter in text)
            line = f"[{self._spoke - self._start:6.1f} s] {line}\n"
            if self._overwrites:
                line = _CLEAR_LINE + (line.rstrip()[: shutil.get_terminal_size().columns - 1] if passing else line)
            print(line, end="", file=sys.stderr, flush=True)

    def progress(self, text: str) -> None:
        """Reports a step within a stage. It is always logged, but printed only after a few silent seconds."""
        log.debug("%s", text)
        if time.perf_counter() - self._spoke > (_QUIET_SECONDS if self._overwrites else _QUIET_SECONDS_IN_A_FILE):
            self.say(f"{self._stages[-1]}: {text}" if self._overwrites and self._stages else f"  {text}", passing=True)

    @contextlib.contextmanager
    def stage(self, name: str, detail: str = "", brief: bool = False) -> Iterator[None]:
        """Announces, logs and times a stage of the work. Stages of the same `name` add up in `seconds`.

        Where lines cannot be overwritten, as under an MPI launcher, a stage that is usually `brief` or that comes again
        counts as `progress`.
        """
        text = f"{name}: {detail}" if detail else name
        if (brief or name in self.seconds) and not self._overwrites:
            self.progress(text)
        else:
            self.say(text, passing=True)
        self._stages.append(name)
        start = time.perf_counter()
        try:
            with in_stage(name):
                log.info("begins%s", f": {detail}" if detail else "")
                yield
                log.info("ends after %.2f s", time.perf_counter() - start)
        finally:
            took = time.perf_counter() - start
            self._stages.pop()
            self.seconds[name] = self.seconds.get(name, 0.0) + took
            if self._stages:
                self.seconds[self._stages[-1]] = self.seconds.get(self._stages[-1], 0.0) - took

    def on_root[T](self, function: Callable[..., T], *args: Any, **options: Any) -> T:
        """Calls a function on rank 0, and gives every rank its value or its error."""
        if self.comm.size == 1:
            return function(*args, **options)
        value: Any = None
        failure: BaseException | None = None
        if self.is_root:
            try:
                value = function(*args, **options)
            except CrankxError as error:
                failure = error
        wait_quietly(self.comm)
        value, failure = self._broadcast((value, failure))
        if failure:
            raise failure
        return value

    def on_each[T](self, work: Callable[[], T]) -> list[T]:
        """Calls `work` on every rank by itself, and gives every rank all the values, or the first rank's error."""
        if self.comm.size == 1:
            return [work()]
        from mpi4py.util import pkl5

        outcome: T | CrankxError
        try:
            outcome = work()
        except CrankxError as error:
            outcome = error
        wait_quietly(self.comm)
        outcomes = pkl5.Intracomm(self.comm).allgather(outcome)
        if failure := next((each for each in outcomes if isinstance(each, CrankxError)), None):
            raise failure
        return list(outcomes)

    @property
    def has_cache(self) -> bool:
        """Whether results are kept on disk for later runs."""
        return self._cache.limit > 0

    def on_this_rank[T](self, key: tuple[object, ...], compute: Callable[[], T]) -> T:
        """Like `remember`, for a computation that this rank does alone. The first item of `key` names it in the log."""
        code = code_version_of(compute)
        name, value = self._lookup(key, code, str(key[0]))
        if value is DiskCache.MISSING:
            self._store(name, value := compute(), code)
        return value

    @staticmethod
    def _name(key: object, code: CodeVersion) -> str:
        return fingerprint(
            (key, code.digest, os.environ.get("PETSC_OPTIONS", "") if "petsc4py" in code.libraries else "")
        )

    def _get(self, name: str, label: str) -> Any:
        value = self._cache.get(name)
        log.debug("%s: %s the cache", label, "not in" if value is DiskCache.MISSING else "found in")
        return value

    def _lookup(self, key: object, code: CodeVersion, label: str) -> tuple[str, Any]:
        """The name of a cache entry, and its value or `DiskCache.MISSING`."""
        name = self._name(key, code)
        return name, self._get(name, label)

    def _store(self, name: str, value: object, code: CodeVersion) -> None:
        if code.was_edited():
            log.info("the source was edited during this run, so the result is not cached")
        else:
            self._cache.put(name, value)

    def cached[T](self, function: Callable[..., T], *args: Any, **limits: Any) -> T:
        """Like `on_root`, but the value comes from the disk cache if it is there.

        The entry is keyed on `args` and on the code that the function can run (see `code_version`). Keyword arguments
        are passed on and are not part of the key: they are for limits that do not change the value.
        """

        def fetch() -> T:
            code, label = code_version_of(function), function.__qualname__
            name, value = self._lookup((function.__module__, label, args), code, label)
            if value is DiskCache.MISSING:
                self._store(name, value := function(*args, **limits), code)
            return value

        return self.on_root(fetch)

    def cached_meanwhile[T](
        self, meanwhile: Callable[[], None], function: Callable[..., T], *args: Any, **limits: Any
    ) -> T:
        """Like `cached`, for a function that mostly waits for a child process and makes no use of MPI.

        If the value is not in the cache, every rank calls `meanwhile` while rank 0 computes it in a thread.
        """
        code, label = code_version_of(function), function.__qualname__
        value: Any
        name, value = self._lookup((function.__module__, label, args), code, label) if self.is_root else ("", None)
        if not self.comm.bcast(value is DiskCache.MISSING):
            return self.on_root(lambda: value)
        future: Future[T] = Future()

        def compute() -> None:
            try:
                self._store(name, value := function(*args, **limits), code)
                future.set_result(value)
            except BaseException as error:  # it is raised again in the main thread
                future.set_exception(error)

        if self.is_root:
            threading.Thread(target=compute, daemon=True).start()  # an executor's thread would delay Ctrl-C
        meanwhile()
        return self.on_root(future.result)

    def remember[T](self, key: object, compute: Callable[[], T], per_rank: bool = False) -> T:
        """The value of the collective computation `compute()`, from the disk cache if it is there.

        `key` must hold every input of the computation, as data that `fingerprint` takes. The code that `compute` can
        run is added to it. `per_rank` says that each rank has a value of its own; otherwise rank 0's is stored.
        """
        keeps, code = self.is_root or per_rank, code_version_of(compute)
        place = (self.comm.rank, self.comm.size) if per_rank else None
        label = key[0] if isinstance(key, tuple) and isinstance(key[0], str) else "result"
        name = self._name((key, place), code) if keeps else ""
        name = name if per_rank else self.comm.bcast(name)
        value = self._in_use.get(name, DiskCache.MISSING)
        if not self.comm.allreduce(int(value is DiskCache.MISSING)):
            return value
        value = self._get(name, label) if keeps else None
        if self.comm.allreduce(int(value is DiskCache.MISSING)):
            value = compute()
            if keeps:
                self._store(name, value, code)
        elif not per_rank and self.comm.size > 1:
            shared = self._broadcast(value)
            value = value if self.is_root else shared
        with contextlib.suppress(TypeError):  # tuples and the like cannot be referred to weakly
            self._in_use[name] = value
        return value

    def discretisation(self, mesh: Mesh) -> Discretisation:
        """The finite element structures and factors on `mesh`. Those of the previous mesh are freed first."""
        if self._discretisation is None or self._discretisation.mesh.digest != mesh.digest:
            self.release()
            log.info("mesh of %d elements and %d unknowns", len(mesh.tets), mesh.unknowns)
            self._discretisation = Discretisation(self.comm, mesh)
        return self._discretisation

    def release(self) -> None:
        """Frees the solvers and factors of the current mesh."""
        if self._discretisation is not None:
            self._discretisation.close()
            self._discretisation = None
