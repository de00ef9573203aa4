"""A local mesh at one of its places in the part."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crankx.model.arrays import Ints, distinct
from crankx.model.fe.mesh import Mesh

from .congruence import Placement

CUT = 0
"""The face number of the cut faces in a slab's mesh. The faces of a solid count from 1."""
_MIRRORED_TET, _MIRRORED_TRIANGLE = [1, 0, 2, 3, 4, 6, 5, 8, 7, 9], [0, 2, 1, 5, 4, 3]
"""The orders of nodes that give a mirrored element its orientation back."""


@dataclass(frozen=True, eq=False)
class LocalModel:
    """The mesh of the first slab of a shape, and the placement that makes it the mesh of this slab."""

    mesh: Mesh
    placement: Placement

    @cached_property
    def placed(self) -> Mesh:
        """The mesh where this slab lies, with the CAD faces there. Its nodes keep their numbers."""
        mesh, placement = self.mesh, self.placement
        faces = np.arange(mesh.triangle_faces.max() + 1)
        known = [face for face in placement.faces if face < len(faces)]
        faces[known] = [placement.faces[face] for face in known]
        mesh = replace(mesh, nodes=placement.placed(mesh.nodes), triangle_faces=faces[mesh.triangle_faces])
        if placement.reflects:
            return replace(mesh, tets=mesh.tets[:, _MIRRORED_TET], triangles=mesh.triangles[:, _MIRRORED_TRIANGLE])
        return mesh

    @cached_property
    def cut_nodes(self) -> Ints:
        """The mesh nodes on the cut faces."""
        return distinct(self.mesh.triangles[self.mesh.triangle_faces == CUT])

    @cached_property
    def _core_tets(self) -> Ints:
        x, (start, end) = self.placed.nodes[self.placed.tets, 0], self.placement.slab.core
        return np.flatnonzero((x.max(axis=1) > start) & (x.min(axis=1) < end))

    @cached_property
    def core_nodes(self) -> Ints:
        """The node of `mesh` that each node of `core` is."""
        return distinct(self.mesh.tets[self._core_tets])

    @cached_property
    def core(self) -> Mesh:
        """The placed elements that reach into the slab's core. Its surface holds only faces of the real part."""
        mesh, nodes = self.placed, self.core_nodes
        outer = np.isin(mesh.triangle_tets, self._core_tets) & (mesh.triangle_faces != CUT)
        return replace(
            mesh,
            nodes=mesh.nodes[nodes],
            tets=np.searchsorted(nodes, mesh.tets[self._core_tets]),
            triangles=np.searchsorted(nodes, mesh.triangles[outer]),
            triangle_tets=np.searchsorted(self._core_tets, mesh.triangle_tets[outer]),
            triangle_faces=mesh.triangle_faces[outer],
        )

    @property
    def core_surface_nodes(self) -> Ints:
        """The surface node of `mesh` that each surface node of `core` is."""
        return np.searchsorted(self.mesh.surface.ids, self.core_nodes[self.core.surface.ids])

    def on_its_own(self) -> "LocalModel":
        """Return the same model with the placed mesh as its own, for supports that cannot be turned with it."""
        return LocalModel(self.placed, Placement(slab=self.placement.slab, original=self.placement.original))
