"""Gmsh and its CAD kernel in a child process, where a crash or an endless loop cannot take the run with it."""

import os
import pickle
import signal
import tempfile
import traceback
from collections.abc import Callable
from pathlib import Path

from crankx.model.errors import AnalysisError, CrankxError

from .kernel_process import run_call, serve_calls

_SCRATCH = "GMSH_HOME"  # Gmsh keeps its own files there too, so the user's home may be read-only


class KernelError(AnalysisError):
    """The child crashed, or Gmsh raised an error. Another method may still succeed."""


class KernelTimeout(AnalysisError):
    """The child was stopped at its time limit."""


def run_isolated[T](
    function: Callable[..., T], *args: object, time_limit: float, doing: str, meshing_follows: bool = True
) -> T:
    """Call a module-level function in a child process with Gmsh initialised, and return its value.

    `doing` starts the message of a failure: "Meshing the rod". A CrankxError of the function is raised as it is.
    If `meshing_follows`, the mesher is loaded meanwhile.
    """
    with tempfile.TemporaryDirectory(prefix="crankx-") as name:
        folder = Path(name)
        (folder / "call").write_bytes(pickle.dumps((function, args)))
        status = run_call(folder, time_limit, meshing_follows)
        doing = doing[:1].upper() + doing[1:] + _last_step(folder)
        if status is None:
            raise KernelTimeout(f"{doing} was stopped at the time limit. Raise mesh.time_limit, or simplify the shape.")
        if status != 0 or not (folder / "answer").exists():
            raise KernelError(f"{doing} failed: {_cause_of_death(status, folder)}.")
        kind, value, trace = pickle.loads((folder / "answer").read_bytes())
    if kind == "value":
        return value
    if kind == "expected":
        raise value
    failure = KernelError(f"{doing} failed: {value.rstrip('.')}.")
    failure.add_note(trace)
    raise failure


def announce(step: str) -> None:
    """Record the child process's next step, such as "at face 3", for the message if it crashes or runs out of time."""
    if folder := os.environ.get(_SCRATCH):
        Path(folder, "step").write_text(step, encoding="utf-8")


def save_model() -> bytes:
    """Return the current Gmsh model as BREP text, and reload it from that text so that its face numbers are final."""
    import gmsh

    gmsh.model.occ.synchronize()
    brep = _model_text()
    load_model(brep)
    return brep


def save_faces(faces: list[int]) -> bytes:
    """Return some faces of the current, synchronised Gmsh model as BREP text."""
    import gmsh

    gmsh.model.setVisibility(gmsh.model.getEntities(), 0)
    gmsh.model.setVisibility([(2, face) for face in faces], 1)
    gmsh.option.setNumber("Geometry.OCCExportOnlyVisible", 1)
    try:
        return _model_text()
    finally:
        gmsh.option.setNumber("Geometry.OCCExportOnlyVisible", 0)
        gmsh.model.setVisibility(gmsh.model.getEntities(), 1)


def _model_text() -> bytes:
    import gmsh

    with tempfile.TemporaryDirectory(dir=os.environ.get(_SCRATCH)) as folder:
        path = Path(folder, "solid.brep")
        gmsh.write(str(path))
        return path.read_bytes()


def load_model(*breps: bytes) -> None:
    """Replace the current Gmsh model by the shapes in one or more BREP texts from `save_model`."""
    import gmsh

    gmsh.clear()
    with tempfile.TemporaryDirectory(dir=os.environ.get(_SCRATCH)) as folder:
        path = Path(folder, "solid.brep")
        for brep in breps:
            path.write_bytes(brep)
            gmsh.model.occ.importShapes(str(path))
    gmsh.model.occ.synchronize()


def _last_step(folder: Path) -> str:
    step = folder / "step"
    return f" ({text})" if step.exists() and (text := step.read_text(encoding="utf-8", errors="replace")) else ""


def _cause_of_death(status: int, folder: Path) -> str:
    if status == -signal.SIGKILL:
        return "the system stopped the CAD kernel, most likely for lack of memory"
    if status < 0:
        return "the CAD kernel crashed on this shape. Simplify it there, or change a dimension slightly"
    last_line = (folder / "log").read_text(errors="replace").strip().rpartition("\n")[2]
    return f"the CAD kernel ended with status {status} ({last_line[:300]})"


def _start_gmsh() -> None:
    try:
        import gmsh

        gmsh.initialize(readConfigFiles=False, interruptible=False)
    except (ImportError, OSError, AttributeError) as error:
        raise AnalysisError(f"Gmsh does not load ({error}). Run `crankx doctor` to see what is missing.") from error
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("General.NumThreads", 1)
    gmsh.option.setString("Geometry.OCCTargetUnit", "MM")


def _answer(folder: Path) -> None:
    """Start Gmsh, make the pickled call in a folder, and write its value or error to a file there."""
    os.environ[_SCRATCH] = os.environ["HOME"] = str(folder)  # Gmsh's window toolkit writes its preferences to the home
    answer: tuple[str, object, str]
    try:
        _start_gmsh()
        function, args = pickle.loads((folder / "call").read_bytes())
        answer = "value", function(*args), ""
    except CrankxError as error:
        answer = "expected", error, ""
    except Exception as error:  # Gmsh raises plain Exception
        answer = "unexpected", str(error) or type(error).__name__, traceback.format_exc()
    (folder / "answer").write_bytes(pickle.dumps(answer))


def serve(request: str) -> None:
    """The main function of the child process."""
    serve_calls(request, _answer)
