"""One surface for a part: that of the local models in their cores, and that of the coarse mesh elsewhere.

Triangles that cross the border of a core are clipped there. The pieces meet without gaps or overlap, but share no
nodes. Each node of the result is a node of one of the meshes, or a point on one of their triangles.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from crankx.model.arrays import Floats, Ints, Mask
from crankx.model.fe.elements import TRIANGLE_EDGES, reference_nodes, shape_functions
from crankx.model.fe.location import Locator, interpolated
from crankx.model.fe.mesh import Mesh
from crankx.model.fe.surface import Surface

from .coarse_error import CoarseError

if TYPE_CHECKING:
    from scipy.sparse import csr_array

type Stretch = tuple[float, float]
_SLIVER = 1e-4
"""Clipped triangles with less than this share of their parent's area are dropped: their normals would be noise."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SurfacePiece:
    """The part of one mesh's surface that lies in some stretches of x."""

    weights: "csr_array"
    """(node of the piece, surface node of the mesh): takes nodal values onto the piece."""
    sources: Ints
    """The surface node of the mesh that each node is, or -1 for one that clipping made."""
    triangles: Ints
    parents: Ints
    """The mesh's triangle that each triangle is, or was clipped from."""
    clipped: Mask

    @cached_property
    def terms(self) -> tuple[Ints, Floats]:
        """The columns and the values (node of the piece, 6) of `weights`, padded with zeros."""
        starts, counts = self.weights.indptr[:-1, None], np.diff(self.weights.indptr)[:, None]
        entries = starts + np.minimum(np.arange(6), counts - 1)
        return self.weights.indices[entries], self.weights.data[entries] * (np.arange(6) < counts)


def _clipped_outline(x: Floats, stretch: Stretch) -> list[Floats]:
    """The polygon, in reference coordinates, in which a triangle with corners at `x` lies within the stretch."""
    outline = list(zip(reference_nodes(2)[:3], x, strict=True))
    for bound, sign in zip(stretch, (1, -1), strict=True):
        kept = []
        for (point, at), (following, then) in zip(outline, outline[1:] + outline[:1], strict=True):
            if sign * (at - bound) >= 0:
                kept.append((point, at))
            if (at - bound) * (then - bound) < 0:
                kept.append((point + (following - point) * (bound - at) / (then - at), bound))
        outline = kept
    return [point for point, _ in outline]


def piece_of(surface: Surface, stretches: Sequence[Stretch]) -> SurfacePiece:
    """Clip a surface to some stretches of x, which do not overlap."""
    from scipy.sparse import csr_array, eye_array, vstack

    x = surface.points[surface.triangles[:, :3], 0]
    low, high = x.min(axis=1), x.max(axis=1)
    whole, parents, corners = np.zeros(len(x), dtype=bool), [], []
    for start, end in stretches:
        inside = (low >= start) & (high <= end)
        whole |= inside
        for parent in np.flatnonzero(~inside & (high > start) & (low < end)):
            outline = _clipped_outline(x[parent], (start, end))
            for index in range(1, len(outline) - 1):
                triangle = np.array([outline[0], outline[index], outline[index + 1]])
                if np.linalg.det(triangle[1:] - triangle[0]) > _SLIVER:
                    parents.append(parent)
                    corners.append(np.vstack([triangle, triangle[TRIANGLE_EDGES].mean(axis=1)]))
    count, cut_from = len(surface.points), np.array(parents, dtype=int)
    values = shape_functions(np.reshape(corners, (-1, 2)))[0].round(9)
    columns = np.repeat(surface.triangles[cut_from], 6, axis=0)
    # A point that two clipped triangles share has the same weights on the same nodes in both.
    numbers: dict[tuple[tuple[int, float], ...], int] = {}
    fresh, nodes = list[int](), list[int]()
    for row, (weights, owners) in enumerate(zip(values.tolist(), columns.tolist(), strict=True)):
        key = tuple(sorted((owner, round(w, 6)) for owner, w in zip(owners, weights, strict=True) if abs(w) > 1e-7))
        if len(key) > 1 and key not in numbers:
            numbers[key] = count + len(fresh)
            fresh.append(row)
        nodes.append(numbers[key] if len(key) > 1 else key[0][0])
    shares = values[fresh] / values[fresh].sum(axis=1, keepdims=True)
    made = csr_array((shares.ravel(), columns[fresh].ravel(), np.arange(0, shares.size + 1, 6)), (len(fresh), count))
    used, triangles = np.unique(np.append(surface.triangles[whole], np.array(nodes, dtype=int)), return_inverse=True)
    return SurfacePiece(
        weights=vstack([eye_array(count, format="csr"), made], format="csr")[used],
        sources=np.where(used < count, used, -1),
        triangles=triangles.reshape(-1, 6),
        parents=np.append(np.flatnonzero(whole), cut_from),
        clipped=np.arange(whole.sum() + len(cut_from)) >= whole.sum(),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class StitchedMesh(Mesh):
    """The coarse mesh of a part, with the surface of its local models in place of its own where there are any.

    Only the surface is stitched: `tets` are the coarse ones. Nodes of the coarse mesh keep their numbers.
    """

    coarse: Mesh
    cores: tuple[Mesh, ...]
    """The fine elements of each local model."""
    pieces: tuple[SurfacePiece, ...]
    """That of the coarse mesh, then one for each local model."""
    rows: tuple[Ints, ...]
    """The nodes of `surface` that the nodes of each piece became."""
    heights: Floats
    """The height of the element under each triangle, in the mesh that the triangle comes from."""
    coarse_error: CoarseError

    @cached_property
    def element_heights(self) -> Floats:
        """The height of the element under each surface triangle, taken from the mesh that the triangle came from."""
        return self.heights

    @cached_property
    def clipped(self) -> Mask:
        """Which triangles are only a part of an element's face."""
        return np.concatenate([piece.clipped for piece in self.pieces])

    @cached_property
    def origins(self) -> Ints:
        """The piece that each surface node belongs to: 0 for the coarse mesh, then the local models from 1."""
        origins = np.empty(len(self.surface.ids), dtype=int)
        for index, rows in enumerate(self.rows):
            origins[rows] = index
        return origins

    @cached_property
    def _from_coarse(self) -> "csr_array":
        from scipy.sparse import vstack

        locator = Locator(self.coarse.surface.points, self.coarse.surface.triangles)
        fine = (locator.interpolation(locator.locate(self.surface.points[rows])) for rows in self.rows[1:])
        return vstack([self.pieces[0].weights, *fine], format="csr")[np.argsort(np.concatenate(self.rows))]

    def from_coarse(self, values: Floats) -> Floats:
        """Interpolate values over the coarse mesh's surface, such as a mode shape, onto this surface."""
        return interpolated(self._from_coarse, values)


def _gaps(cores: Sequence[Stretch]) -> list[Stretch]:
    bounds = [-math.inf, *(bound for core in sorted(cores) for bound in core), math.inf]
    return [(start, end) for start, end in zip(bounds[::2], bounds[1::2], strict=True) if start + 1e-6 < end]


def stitched(coarse: Mesh, local: Sequence[tuple[Mesh, Stretch]], coarse_error: CoarseError) -> StitchedMesh:
    """Join the surfaces of local meshes, each within its core, with the rest of the coarse surface."""
    meshes = [coarse, *(mesh for mesh, _ in local)]
    stretches = [_gaps([core for _, core in local]), *([core] for _, core in local)]
    pieces = tuple(piece_of(mesh.surface, kept) for mesh, kept in zip(meshes, stretches, strict=True))
    nodes, numbers = [coarse.nodes], []
    for mesh, piece in zip(meshes, pieces, strict=True):
        added = (piece.sources < 0) | (mesh is not coarse)
        numbers.append(np.where(added, sum(map(len, nodes)) + np.cumsum(added) - 1, mesh.surface.ids[piece.sources]))
        nodes.append((piece.weights @ mesh.surface.points)[added])
    ids, both = np.sort(np.concatenate(numbers)), list(zip(meshes, pieces, strict=True))
    triangles = np.vstack([own[piece.triangles] for own, piece in zip(numbers, pieces, strict=True)])
    return StitchedMesh(
        nodes=np.vstack(nodes),
        tets=coarse.tets,
        triangles=triangles,
        triangle_tets=np.full(len(triangles), -1),
        triangle_faces=np.concatenate([mesh.triangle_faces[piece.parents] for mesh, piece in both]),
        regions=coarse.regions,
        hot_spots=coarse.hot_spots,
        warnings=coarse.warnings,
        coarse=coarse,
        cores=tuple(meshes[1:]),
        pieces=pieces,
        rows=tuple(np.searchsorted(ids, own) for own in numbers),
        heights=np.concatenate([mesh.element_heights[piece.parents] for mesh, piece in both]),
        coarse_error=coarse_error,
    )
