"""The child process that makes the calls of `kernel.run_isolated`, each in a fork of itself.

Starting Python and importing Gmsh, NumPy and SciPy takes about as long as meshing a small part. A child process that
has done so is therefore kept for a while. It never runs Gmsh itself, so every fork starts from the same clean state.
The child is a fresh interpreter: forking is unsafe in an MPI rank, and multiprocessing would run the user's script
again.

A request is one line, which names the folder of a call. The child answers with the fork's process number, and then with
its exit status.
"""

import atexit
import contextlib
import importlib
import json
import os
import select
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path

_NOT_INHERITED = ("PMI_", "PMIX_", "OMPI_", "HYDRA_", "HYDI_", "MPIR_", "PETSC_OPTIONS")
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
_START = f"import sys; sys.path[:] = sys.argv[2:]; from {__package__}.kernel import serve; serve(sys.argv[1])"
_MESHER = ("crankx.meshes.mesher.slab_mesh", "scipy.spatial", "scipy.optimize", "scipy.sparse.csgraph")
"""The modules that meshing needs."""
_IDLE_SECONDS = 40.0
"""An unused child process ends after so long, which frees about 100 MB; chosen to outlast a usual coarse solution."""
_LONGEST_WAIT = 1e6  # seconds; a longer time-out overflows the system call


def _surroundings() -> tuple[object, ...]:
    """All that a child process takes over from this one. It is not used again once any of this has changed."""
    return os.getpid(), Path.cwd(), tuple(sys.path), dict(os.environ)


class _Child:
    """One child process, as its parent sees it. `first` is its first request, and `log` gets what it prints."""

    def __init__(self, first: str, log: Path | None) -> None:
        self.surroundings, self._fork = _surroundings(), 0
        self.timer: threading.Timer | None = None
        inherited = {key: value for key, value in os.environ.items() if not key.startswith(_NOT_INHERITED)}
        with Path(log or os.devnull).open("ab") as errors:
            self.process = subprocess.Popen(
                [sys.executable, "-c", _START, first, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                env=inherited | _ONE_THREAD,
                bufsize=0,
            )

    def send(self, request: str) -> None:
        assert self.process.stdin is not None
        with contextlib.suppress(BrokenPipeError):  # `status` then finds that it has died
            self.process.stdin.write(f"{request}\n".encode())

    def status(self, time_limit: float) -> int | None:
        """Waits for the exit status of the present call; None if it runs out of time."""
        assert self.process.stdout is not None
        deadline, waiting = time.monotonic() + min(time_limit, _LONGEST_WAIT), select.poll()
        waiting.register(self.process.stdout)
        while waiting.poll(1000 * max(deadline - time.monotonic(), 0)):
            if not (line := self.process.stdout.readline()):
                return self.process.wait()
            if self._fork:
                self._fork = 0
                return int(line)
            self._fork = int(line)
        return None

    def stop(self) -> None:
        if self._fork:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self._fork, signal.SIGKILL)
        with self.process:
            self.process.kill()


_idle: list[_Child] = []
_lock = threading.Lock()


def _keep(child: _Child) -> None:
    def end() -> None:
        with _lock:
            if child in _idle and child.timer is threading.current_thread():
                _idle.remove(child)
                child.stop()

    with _lock:
        child.timer = threading.Timer(_IDLE_SECONDS, end)
        child.timer.daemon = True
        child.timer.start()
        _idle.append(child)


def _take() -> _Child | None:
    """An idle child process that still suits, if there is one."""
    with _lock:
        while _idle:
            child = _idle.pop()
            if child.timer:
                child.timer.cancel()
            if child.surroundings == _surroundings() and child.process.poll() is None:
                return child
            if child.surroundings[0] == os.getpid():
                child.stop()
    return None


@atexit.register
def stop_idle() -> None:
    """Ends the child processes that are not in use, to free their memory."""
    while child := _take():
        child.stop()


def prepare_for_meshing() -> None:
    """Has a child process load the mesher in the background, since it will be needed soon."""
    _keep(_take() or _Child(json.dumps([None, True]), None))


def run_call(folder: Path, time_limit: float, meshing_follows: bool) -> int | None:
    """Makes the call in `folder`. Returns the exit status, or None if it ran out of time."""
    request, status = json.dumps([str(folder), meshing_follows]), None
    if child := _take():
        child.send(request)
    child = child or _Child(request, folder / "log")
    try:
        status = child.status(time_limit)
    finally:
        if status is None or child.process.poll() is not None:
            child.stop()
        else:
            _keep(child)
    return status


def _follow_parent(folder: Path) -> None:
    """Ends a fork as soon as the run has gone, so that no orphan keeps meshing. The run sends nothing during a call."""
    os.read(0, 1)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def _fork(folder: Path, call: Callable[[Path], None]) -> int:
    if number := os.fork():
        return number
    try:
        log = os.open(folder / "log", os.O_WRONLY | os.O_CREAT | os.O_APPEND)
        os.dup2(log, 1)
        os.dup2(log, 2)
        threading.Thread(target=_follow_parent, args=(folder,), daemon=True).start()
        call(folder)
        os._exit(0)  # tearing down a large model is slow
    finally:
        os._exit(1)


def _report(number: int) -> None:
    with contextlib.suppress(BrokenPipeError):
        os.write(1, f"{number}\n".encode())


def serve_calls(request: str, call: Callable[[Path], None]) -> None:
    """Runs in the child process: forks for this request and for each that follows, until the parent has gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and stops the call
    while request:
        folder, meshing_follows = json.loads(request)
        if folder:
            _report(fork := _fork(Path(folder), call))
        # Gmsh loads a window toolkit, which only Linux lets a fork use.
        for module in (*_MESHER, *(["gmsh"] if sys.platform == "linux" else [])) if meshing_follows else ():
            with contextlib.suppress(Exception):  # the call that needs it reports the failure
                importlib.import_module(module)
        if folder:
            _report(os.waitstatus_to_exitcode(os.waitpid(fork, 0)[1]))
        request = sys.stdin.readline()
    os._exit(0)
