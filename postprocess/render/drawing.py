"""Draws pictures in a child process, since a broken graphics driver can abort Python."""

import os
import pickle
import subprocess
import sys
from collections.abc import Sequence

from crankx.model.cache_paths import compile_cache
from crankx.model.errors import AnalysisError

from .picture import Picture

_START_SECONDS = 180
"""With `_SECONDS_A_PICTURE`, the time after which a renderer counts as hung. Both are generous on purpose."""
_SECONDS_A_PICTURE = 30


class DrawingError(AnalysisError):
    """Pictures could not be drawn."""


def draw(pictures: Sequence[Picture], one_thread: bool = False) -> None:
    """Write each picture to its file, without using a screen. Raises `DrawingError` if that fails.

    A software renderer takes every core, unless `one_thread` says that others draw beside it.
    """
    if not pictures:
        return
    environment = {name: value for name, value in os.environ.items() if name not in ("DISPLAY", "WAYLAND_DISPLAY")}
    environment.setdefault("MPLCONFIGDIR", str(compile_cache() / "fonts"))  # PyVista's matplotlib needs a folder
    if one_thread:
        environment.setdefault("LP_NUM_THREADS", "0")
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-m", f"{__package__}.renderer"],
            input=pickle.dumps(list(pictures)),
            capture_output=True,
            env=environment,
            timeout=_START_SECONDS + _SECONDS_A_PICTURE * len(pictures),
            check=False,
        )
    except (subprocess.TimeoutExpired, OSError) as error:
        reason = error.strerror if isinstance(error, OSError) else "the renderer did not finish in time"
        raise DrawingError(f"Pictures could not be drawn: {reason}.") from error
    if child.returncode:
        last_line = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        reason = last_line[:200] if child.returncode > 0 else f"the renderer stopped on signal {-child.returncode}"
        raise DrawingError(
            f"Pictures could not be drawn ({reason}). They need EGL or OSMesa; `crankx doctor` says what is lacking."
        )
