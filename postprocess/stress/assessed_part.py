"""The part whose strength is assessed."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from crankx.model.arrays import Floats, Mask
from crankx.model.case.schema.fatigue import Fatigue
from crankx.model.case.schema.material import Material
from crankx.model.case.schema.required import Required
from crankx.model.fe.mesh import Mesh
from crankx.model.materials import strength_retention

from .hot_spots import SurfaceSpots, find_spots

if TYPE_CHECKING:
    from mpi4py import MPI


@dataclass(frozen=True, eq=False, kw_only=True)
class AssessedPart:
    """All that an assessment needs besides the stresses. Arrays are over the nodes of `mesh.surface`."""

    part: str
    mesh: Mesh
    material: Material
    section: float
    """The ruling section, mm."""
    required: Required = field(default_factory=Required)
    fatigue: Fatigue = field(default_factory=Fatigue)
    held: Mask | None = None
    """Which nodes lie on fixed faces; stress is singular at the rim of those."""
    temperature: Floats | None = None
    """The temperature at each node in degrees Celsius; None for room temperature."""
    screening: bool = False
    """True in a first pass that only ranks the hot spots: nothing but its peaks is used."""
    wall_size: float | None = None
    """For a rod or piston: the element size in its walls over the default. It widens the stated errors."""
    comm: "MPI.Comm | None" = None
    """The MPI communicator whose ranks share the work; all must then call alike."""

    @cached_property
    def places(self) -> SurfaceSpots:
        """The surface, divided into hot spots, singular zones and the rest."""
        return find_spots(self.mesh, self.section, self.held)

    @cached_property
    def retention(self) -> Floats:
        """The strength at each node's temperature over that at room temperature."""
        if self.temperature is None:
            return np.ones(len(self.mesh.surface.ids))
        return np.maximum(strength_retention(self.material, self.temperature), 1e-3)
