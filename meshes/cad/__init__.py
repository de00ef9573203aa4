"""Reads the user's own geometry, from CAD files or ready meshes, and writes solids as STEP."""

import contextlib
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from crankx.meshes.geometry.kernel import KernelError, load_model, run_isolated
from crankx.meshes.msh.reading import read_msh
from crankx.model.case.schema.cad import Cad
from crankx.model.errors import InputError
from crankx.model.fe.mesh import Mesh
from crankx.model.geometry.solid import Solid

from .formats import read_source
from .importing import import_solid
from .ready_mesh import read_mesh

TIME_LIMIT = 600.0
"""The default time in seconds allowed for reading one file; the same as the default of `mesh.time_limit`."""
_KEYS = tuple(f"{key}{mark}" for key in Cad.model_fields for mark in ":.")


def load_cad(cad: Cad, time_limit: float = TIME_LIMIT, section: str = "cad") -> Solid:
    """Read the solid that a `[cad]` table names, with its recognised regions and hot spots.

    `time_limit` is in seconds. `section` is the table's dotted name, such as `rod.cad`, which starts error messages.
    """
    return read_isolated(_solid, cad, time_limit=time_limit, section=section)


def load_mesh(cad: Cad, time_limit: float = TIME_LIMIT, section: str = "cad") -> tuple[Solid, Mesh]:
    """Read a ready Gmsh mesh. The solid returned with it holds the mesh's names and volume, but no CAD geometry."""
    with _as_bad_input(section):
        read = partial(run_isolated, read_msh, time_limit=time_limit, meshing_follows=False)
        return read_mesh(cad, lambda data: read(data, doing=f"Reading {cad.file.name}"))


def read_isolated[T](reader: Callable[..., T], cad: Cad, *args: object, time_limit: float, section: str = "cad") -> T:
    """Call `reader(cad, *args)` in the CAD kernel's child process, and report a crash there as bad input."""
    read_source(cad.file)  # refuses most bad files without starting the kernel
    with _as_bad_input(section):
        return run_isolated(reader, cad, *args, time_limit=time_limit, doing=f"Reading {cad.file.name}")


@contextlib.contextmanager
def _as_bad_input(section: str) -> Iterator[None]:
    try:
        yield
    except KernelError as error:
        raise InputError(f"{error} The file may be damaged: export the part again as STEP.") from error
    except InputError as error:
        if section and str(error).startswith(_KEYS):
            raise InputError(f"{section}.{error}") from None
        raise


def step_text(solid: Solid, time_limit: float = TIME_LIMIT) -> bytes:
    """Return a solid as the content of a STEP file in mm."""
    if not solid.brep:
        raise InputError("A ready mesh has no CAD geometry, so it cannot be written as STEP.")
    return run_isolated(_as_step, solid.brep, time_limit=time_limit, doing="Writing STEP")


def _solid(cad: Cad) -> Solid:
    return import_solid(cad).solid


def _as_step(brep: bytes) -> bytes:
    import gmsh

    load_model(brep)
    with tempfile.TemporaryDirectory() as folder:
        gmsh.write(str(path := Path(folder, "solid.step")))
        return path.read_bytes()
