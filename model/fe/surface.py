"""The boundary of a mesh. Surface results are arrays over its nodes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crankx.model.arrays import Floats, Ints, Mask, distinct

from .elements import reference_nodes, shape_functions


@dataclass(frozen=True, eq=False)
class Surface:
    """The boundary of a mesh, as curved six-node triangles with normals that point out of the part."""

    ids: Ints
    """Each surface node's number in the volume mesh, ascending."""
    points: Floats
    """The coordinates (node, 3) in mm."""
    triangles: Ints
    """(triangle, 6), numbering the surface's own nodes."""
    faces: Ints
    """The CAD face of each triangle."""

    def triangles_on(self, faces: Iterable[int]) -> Mask:
        """Return a mask of the triangles that lie on these CAD faces."""
        return np.isin(self.faces, list(faces))

    def nodes_on(self, faces: Iterable[int]) -> Ints:
        """Return the surface nodes on these CAD faces and their edges, ascending."""
        return distinct(self.triangles[self.triangles_on(faces)])

    @cached_property
    def _uses(self) -> tuple[Ints, Ints]:
        """The triangles of each node in turn, and where those of each node start."""
        nodes = self.triangles.ravel()
        return np.argsort(nodes, kind="stable") // 6, np.append(0, np.cumsum(np.bincount(nodes)))

    def triangles_at(self, nodes: Iterable[int]) -> Ints:
        """Return the triangles that hold any of a few nodes, ascending."""
        triangles, starts = self._uses
        return np.unique(
            np.concatenate([triangles[:0], *(triangles[starts[node] : starts[node + 1]] for node in nodes)])
        )

    def nodes_beside(self, node: int) -> Ints:
        """Return a node and all that share a triangle with it, ascending."""
        return np.unique(self.triangles[self.triangles_at([node])])

    def nearest_node(self, position: Sequence[float] | Floats) -> int:
        """Return the node that is nearest to a point; of several equally near, the first."""
        x, y, z = (row - at for row, at in zip(self._coordinates, position, strict=True))
        return int(np.argmin(x * x + y * y + z * z))

    @cached_property
    def _coordinates(self) -> Floats:
        return np.ascontiguousarray(self.points.T)

    def points_below(self, nodes: Ints, depths: Floats) -> Floats:
        """Return the points (node, depth, 3) that lie `depths` (node, depth) mm under some nodes, along the normal."""
        return self.points[nodes, None] - np.asarray(depths)[..., None] * self.normals[nodes, None]

    def area_vectors(self, at: Floats, triangles: Mask | slice = slice(None)) -> Floats:
        """Outward normals times the area Jacobian, (triangle, point, 3), at reference points."""
        derivatives = shape_functions(at)[1]
        coordinates = self.points[self.triangles[triangles]]
        return np.cross(derivatives[:, :, 0] @ coordinates, derivatives[:, :, 1] @ coordinates)

    @cached_property
    def triangle_normals(self) -> Floats:
        """Unit normals of each triangle at its own nodes, (triangle, 6, 3)."""
        vectors = self.area_vectors(reference_nodes(2))
        return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)

    @cached_property
    def normals(self) -> Floats:
        """Unit normals at the nodes; on an edge, between those of its faces."""
        total = np.zeros_like(self.points)
        np.add.at(total, self.triangles, self.triangle_normals)
        return total / np.maximum(np.linalg.norm(total, axis=1, keepdims=True), 1e-300)

    @cached_property
    def nodal_areas(self) -> Floats:
        """Each node's share of the area in mm2: a sixth of each of its triangles."""
        areas = np.linalg.norm(self.area_vectors(np.full((1, 2), 1 / 3))[:, 0], axis=1) / 2
        return np.bincount(self.triangles.ravel(), np.repeat(areas / 6, 6), len(self.points))

    @cached_property
    def triangle_sizes(self) -> Floats:
        """The longest side of each triangle."""
        corners = self.points[self.triangles[:, :3]]
        return np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
