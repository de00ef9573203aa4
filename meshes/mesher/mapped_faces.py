"""Stretched triangles in rows on a face that bends much one way and little the other, such as a fillet.

Grid lines follow the face's two parameters. The grid is cut to the face's outline by a Delaunay triangulation in
which every cell is a unit square, so trimmed and split faces are served like whole ones.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from crankx.model.arrays import Floats, Ints, Mask
from crankx.model.fe.elements import TRIANGLE_EDGES

from .curves import Curve, divide, running_total, thinned, with_bends

type Wanted = Callable[[Floats, float, float], Floats]
"""Sizes at points, given the face's own size and the spacing of the points."""

_CLEARANCE = 0.45  # cells between a grid point and the outline
_SHEAR = np.array([[1.0, 0.0], [0.01, 1.0]])  # gives every cell the same diagonal
_STEEP = 3.0
"""A grid is stretched above this ratio of its sizes. A curve runs across it above this ratio of the cells crossed."""
_THINNEST_ROW = 0.9  # cells between the lines through two corners
_SHARPEST_TURN = 1.7
"""The most radians that one element may turn through; chosen just above a right angle."""


class MappedMeshError(Exception):
    """The face's outline does not fit a grid; it needs ordinary triangles."""


@dataclass(frozen=True, eq=False)
class _Axis:
    """One parameter of a face: a table of it, with the running length and the running number of cells."""

    values: Floats
    lengths: Floats
    counts: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class MappedMesh:
    """The triangles of one face. Its points are the `border` nodes, then the inner ones."""

    face: int
    border: list[tuple[int, int]]
    """The curve of each border point, and its node's position on that curve."""
    parameters: Floats
    triangles: Ints
    middles: Floats
    """(triangle, 3, 2): the parameters of the middle of each side."""
    widths: Floats
    """The narrower size at each point."""
    normals: Floats


def map_face(
    face: int, sizes: tuple[float, float], wanted: Wanted, curves: Sequence[Curve], placed: dict[int, Floats]
) -> MappedMesh:
    """Mesh a face. The grid follows the nodes already `placed` on its curves, and places those of the others."""
    import gmsh

    traces = [(curve, trace) for curve in curves for trace in curve.traces(face)]
    if not traces:
        raise MappedMeshError
    axes = _axes(face, np.vstack([trace for _, trace in traces]), sizes, wanted)
    lines = [_lines(axis, way, traces, placed, _is_stretched(sizes)) for way, axis in enumerate(axes)]

    def cells(parameters: Floats) -> Floats:
        return np.column_stack(
            [np.interp(parameters[:, way], lines[way], np.arange(len(lines[way]))) for way in (0, 1)]
        )

    for curve, trace in traces:
        if curve.number not in placed:
            placed[curve.number] = _crossings(curve, cells(trace), sizes)
    border, outline, segments = _outline(traces, placed, cells)
    inner = np.stack(np.meshgrid(lines[0][1:-1], lines[1][1:-1], indexing="ij"), axis=-1).reshape(-1, 2)
    parameters = np.vstack([outline, inner[_well_inside(cells(inner), cells(outline)[segments])]])
    triangles = _triangulate(cells(parameters), segments)
    _check_folds(face, parameters, triangles)
    middles = [
        np.interp(np.interp(ends, axis.values, axis.lengths).mean(axis=2), axis.lengths, axis.values)
        for axis, ends in zip(axes, parameters.T[:, triangles[:, TRIANGLE_EDGES]], strict=True)
    ]
    return MappedMesh(
        face=face,
        border=border,
        parameters=parameters,
        triangles=triangles,
        middles=np.stack(middles, axis=-1),
        widths=wanted(points_on(face, parameters), min(sizes), 0.0),
        normals=np.reshape(gmsh.model.getNormal(face, parameters.ravel()), (-1, 3)),
    )


def points_on(face: int, parameters: Floats) -> Floats:
    """Return the points (..., 3) of a face of the Gmsh model at its surface parameters (..., 2)."""
    import gmsh

    return np.reshape(gmsh.model.getValue(2, face, parameters.ravel()), (*parameters.shape[:-1], 3))


def _axes(face: int, outline: Floats, sizes: tuple[float, float], wanted: Wanted) -> list[_Axis]:
    low, high = outline.min(axis=0), outline.max(axis=0)
    if not (high > low).all():
        raise MappedMeshError

    def table(counts: Sequence[int]) -> tuple[list[Floats], Floats, list[Floats]]:
        values = [np.linspace(low[way], high[way], counts[way]) for way in (0, 1)]
        points = points_on(face, np.stack(np.meshgrid(*values, indexing="ij"), axis=-1))
        steps = [np.linalg.norm(np.diff(points, axis=way), axis=2).mean(axis=1 - way) for way in (0, 1)]
        return values, points, steps

    lengths = [steps.sum() for steps in table((9, 9))[2]]
    spacings = (min(size / 2, max(size / 8, min(sizes))) for size in sizes)
    values, points, steps = table([int(np.clip(a / b, 9, 400)) for a, b in zip(lengths, spacings, strict=True)])
    axes = []
    for way in (0, 1):
        local = wanted(points.reshape(-1, 3), sizes[way], float(steps[1 - way].max()) / 2).reshape(points.shape[:2])
        density = 1 / local.min(axis=1 - way)
        axes.append(
            _Axis(values[way], running_total(steps[way]), running_total(steps[way] * (density[:-1] + density[1:]) / 2))
        )
    return axes


def _is_stretched(sizes: tuple[float, float]) -> bool:
    return max(sizes) > _STEEP * min(sizes)


def _lines(
    axis: _Axis, way: int, traces: list[tuple[Curve, Floats]], placed: Mapping[int, Floats], is_stretched: bool
) -> Floats:
    """Grid lines pass through the face's corners and the nodes that its neighbours have placed."""
    corners = [value for _, trace in traces for value in trace[[0, -1], way]]
    if not is_stretched:  # a line that an edge leaves at a tangent would make a cusp of the thin row between them
        corners = thinned(axis.values, axis.counts, corners, _THINNEST_ROW)
    given = [curve.at(placed[curve.number], trace)[:, way] for curve, trace in traces if curve.number in placed]
    given.sort(key=lambda values: -np.ptp(values))
    candidates = np.concatenate([*given, corners])
    return divide(axis.values, axis.counts, thinned(axis.values, axis.counts, candidates))


def _crossings(curve: Curve, cells: Floats, sizes: tuple[float, float]) -> Floats:
    """Places on a curve where it crosses the widely spaced grid lines, and the others where it runs across them."""
    along = int(np.argmax(sizes))
    stations, rows = cells[:, along], curve.rows
    places = []
    for row in np.flatnonzero(np.diff(np.floor(stations + 1e-6))):
        ends = stations[row : row + 2] + 1e-6
        crossed = np.arange(np.floor(ends.min()), np.floor(ends.max())) + 1
        places += (row + (crossed - ends[0]) / (ends[1] - ends[0])).tolist()
    travel = np.abs(np.diff(cells, axis=0))
    breaks = thinned(rows, running_total(travel.max(axis=1)), places, gap=0.25)
    # In a stretched grid, a node between the lines would lie off their chords. In any other, one element that skipped
    # several cells would leave slivers beside it.
    steep = travel[:, 1 - along] > (_STEEP if _is_stretched(sizes) else 0) * travel[:, along]
    return with_bends(curve, divide(rows, running_total(travel[:, 1 - along] * steep), breaks), _SHARPEST_TURN)


def _outline(
    traces: list[tuple[Curve, Floats]], placed: Mapping[int, Floats], cells: Callable[[Floats], Floats]
) -> tuple[list[tuple[int, int]], Floats, Ints]:
    """The border nodes, their parameters, and the segments between them."""
    border: list[tuple[int, int]] = []
    parameters: list[Floats] = []
    corners: list[tuple[int, int]] = []
    segments = []
    for curve, trace in traces:
        nodes = curve.at(placed[curve.number], trace)
        chain = []
        for position, node in enumerate(nodes):
            vertex = {0: curve.ends[0], len(nodes) - 1: curve.ends[1]}.get(position)
            met = (point for other, point in corners if other == vertex)  # a vertex on a seam has two places
            point = next((p for p in met if np.ptp(cells(np.array([parameters[p], node])), axis=0).max() < 0.5), None)
            if point is None:
                point = len(border)
                border.append((curve.number, position))
                parameters.append(node)
                corners += [] if vertex is None else [(vertex, point)]
            chain.append(point)
        segments.append(np.column_stack([chain[:-1], chain[1:]]))
    if (np.bincount(np.concatenate(segments).ravel()) % 2).any():
        raise MappedMeshError
    return border, np.array(parameters), np.concatenate(segments)


def _inside(points: Floats, segments: Floats) -> Mask:
    """By the even-odd rule."""
    inside = np.zeros(len(points), dtype=bool)
    x, y = points.T
    for (x0, y0), (x1, y1) in segments:
        if y0 != y1:
            inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return inside


def _well_inside(points: Floats, segments: Floats) -> Mask:
    """Points that are inside, clear of the outline, and outside the circle that has a segment as its diameter."""
    keep = _inside(points, segments)
    for start, end in segments:
        arms, step = points - start, end - start
        shares = np.clip(arms @ step / max(step @ step, 1e-300), 0, 1)
        keep &= np.hypot(*(arms - shares[:, None] * step).T) > _CLEARANCE
        keep &= np.sum(arms * (points - end), axis=1) > 0
    return keep


def _triangulate(points: Floats, segments: Ints) -> Ints:
    from scipy.spatial import Delaunay

    reach = 3 * points.max() + 3
    frame = reach * np.array([[-1, -1], [1.1, -1], [1, 1.2], [-1, 1]])
    triangles = Delaunay(np.vstack([points, frame]) @ _SHEAR).simplices.astype(int)
    triangles = triangles[triangles.max(axis=1) < len(points)]
    triangles = triangles[_inside(points[triangles].mean(axis=1), points[segments])]
    sides, uses = np.unique(np.sort(triangles[:, TRIANGLE_EDGES].reshape(-1, 2)), axis=0, return_counts=True)
    if not np.array_equal(sides[uses == 1], np.unique(np.sort(segments), axis=0)):
        raise MappedMeshError
    return triangles


def _check_folds(face: int, parameters: Floats, triangles: Ints) -> None:
    """The flat triangles must face the same way as the surface."""
    import gmsh

    a, b, c = points_on(face, parameters)[triangles.T]
    slopes = np.reshape(gmsh.model.getDerivative(2, face, parameters[triangles].mean(axis=1).ravel()), (-1, 2, 3))
    flat, true = np.cross(b - a, c - a), np.cross(slopes[:, 0], slopes[:, 1])
    if not (np.sum(flat * true, axis=1) > 0.2 * np.linalg.norm(flat, axis=1) * np.linalg.norm(true, axis=1)).all():
        raise MappedMeshError
