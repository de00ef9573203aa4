"""A mesh of curved ten-node tetrahedra as plain arrays, in mm and in VTK's node order."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from crankx.model.arrays import Floats, Ints, renumbered
from crankx.model.geometry.solid import Feature

from .location import Locator
from .surface import Surface


@dataclass(frozen=True, eq=False, kw_only=True)
class Mesh:
    """The mesh of one part. Every node belongs to a tetrahedron, and every tetrahedron has a positive Jacobian."""

    nodes: Floats
    """The coordinates (node, 3) in mm."""
    tets: Ints
    """The nodes (tetrahedron, 10) of each element."""
    triangles: Ints
    """(triangle, 6): the whole boundary, with normals that point out."""
    triangle_tets: Ints
    """The tetrahedron under each triangle."""
    triangle_faces: Ints
    """The number of the CAD face that each triangle lies on."""
    regions: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    """The CAD faces of each named region, such as `pin-1`."""
    hot_spots: Mapping[str, Feature] = field(default_factory=dict)
    """The fillets and holes whose peak stress is reported by name."""
    warnings: tuple[str, ...] = ()

    @property
    def unknowns(self) -> int:
        """The number of displacement unknowns, three for each node."""
        return self.nodes.size

    @cached_property
    def surface(self) -> Surface:
        """The boundary, with its own numbering of nodes."""
        ids, triangles = renumbered(self.triangles)
        return Surface(ids, self.nodes[ids], triangles.reshape(-1, 6), self.triangle_faces)

    @cached_property
    def locator(self) -> Locator:
        """Finds the tetrahedra that hold given points."""
        return Locator(self.nodes, self.tets)

    @cached_property
    def element_heights(self) -> Floats:
        """The height in mm of the tetrahedron under each triangle."""
        corners, tets = self.nodes[self.triangles[:, :3]], self.nodes[self.tets[self.triangle_tets, :4]]
        areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
        return np.abs(np.linalg.det(tets[:, 1:] - tets[:, :1])) / areas

    @cached_property
    def digest(self) -> str:
        """A hash of the geometry, the connectivity and the named faces, which identifies the mesh in caches."""
        digest = hashlib.sha256()
        for array in (self.nodes, self.tets, self.triangles, self.triangle_faces):
            digest.update(np.ascontiguousarray(array).data)
        digest.update(repr((sorted(self.regions.items()), sorted(self.hot_spots.items()))).encode())
        return digest.hexdigest()
