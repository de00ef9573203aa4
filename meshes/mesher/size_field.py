"""How large elements may be: on each face by its curvature, and in space by the distance from smaller ones."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from crankx.meshes.geometry.surface_fitting import largest_concave_curvature
from crankx.model.arrays import Floats
from crankx.model.crankshaft.web_outline import axis_of
from crankx.model.geometry.solid import Refinement, Sizing, Solid

if TYPE_CHECKING:
    from scipy.spatial import cKDTree

GROWTH = 0.8
"""Sizes usually grow by this much for each mm of distance from smaller elements."""

# The angle in radians that one element may turn through, at scale 1.
_ROUND_A_SEAT = 0.3  # 21 quadratic elements carry the sixth harmonic of a bearing's pressure
_OVER_A_BULGE = 0.55
_COARSEST_TURN = 0.8  # an eighth of a circle as a parabola loses 0.08 % of its sector
_OVER_A_BEAD = 1.6  # a rounded edge too small to matter is one element wide
_ROUND_AN_OIL_HOLE = 1.3  # times the angle across a fillet: the stress has only two waves round it
_OVER_A_MOUTH = 1.6  # times the angle on a hot spot, for its convex faces; a hole often peaks on its rounded mouth
_UNNAMED = 1.7  # times the angle on a hot spot, for other concave faces
_UNSTRETCHED = 1.4  # times the size across a hot spot, where its elements cannot be stretched
# The angle along a notch over that across it: on any part; round a crankshaft's fillet; and on its inner arc.
_ALONG_A_NOTCH, _ALONG_A_FILLET, _ALONG_THE_INNER_ARC = 0.85, 1.15, 0.55
_INNER_ARC = np.radians(np.linspace(-50, 50, 41))
_UNDER_A_NOTCH, _UNDER_AN_OIL_HOLE = (5.0, 1.6), (3.5, 1.2)
"""The layers under a hot spot are so many widths of its triangles deep, but no more than so many of its radii. Stress
falls off faster round a hole than under a fillet. Deeper layers make a coarse mesh stiffer, and its peaks lower."""
_MOST_STRETCH = 12.0
"""The greatest length of an element over its width; chosen."""
_SMALLEST_UNNAMED = 0.06  # of the bulk size
_STEPS = np.array([0.05, 0.23, 0.41, 0.59, 0.77, 0.95])
_SAMPLES = np.stack(np.meshgrid(_STEPS, _STEPS), axis=-1).reshape(-1, 2)
"""The points at which a face is sampled, as fractions of its two parameter ranges, clear of its edges."""


@dataclass(frozen=True, kw_only=True)
class FaceSizes:
    """The element sizes, in mm, that one CAD face asks for."""

    even: float
    """The size of triangles with equal sides."""
    stretched: tuple[float, float] | None = None
    """The sizes along the face's two parameters, if it is to get a mapped grid of stretched triangles."""
    hot: bool = False
    """Whether the face belongs to a hot spot."""
    depth: float = 0.0
    """The depth of the layers under a hot spot, in widths of its triangles."""

    def less_stretched(self) -> "FaceSizes":
        """For a face whose grid failed: shorter triangles, and in the end no grid."""
        u, v = self.stretched or (1.0, 1.0)
        longest = 0.6 * max(u, v)
        return replace(self, stretched=(min(u, longest), min(v, longest)) if longest > min(u, v) else None)


@dataclass(frozen=True, eq=False)
class SizeField:
    """The wanted element size in space: at most `largest`, and growing with the distance from some source points.

    size(x)^2 is the least of size^2 + (growth distance)^2 over the sources, which is a search for the nearest neighbour
    in four dimensions.
    """

    largest: float
    points: Floats
    sizes: Floats
    growth: float = GROWTH

    @cached_property
    def _tree(self) -> "cKDTree":
        from scipy.spatial import cKDTree

        return cKDTree(np.column_stack([self.points, self.sizes / self.growth]))

    def __call__(self, points: Floats) -> Floats:
        if not len(self.sizes):
            return np.full(len(points), self.largest)
        lifted = np.zeros((len(points), 4))
        lifted[:, :3] = points
        return np.minimum(self.growth * self._tree.query(lifted)[0], self.largest)

    def with_sources(self, points: Floats, sizes: Floats) -> "SizeField":
        """Return this field with further source points (point, 3), which ask for `sizes`."""
        small = sizes < self.largest
        return replace(self, points=np.vstack([self.points, points[small]]), sizes=np.append(self.sizes, sizes[small]))


def even_field(size: float) -> SizeField:
    """Return a field that asks for the same size everywhere."""
    return SizeField(size, np.empty((0, 3)), np.empty(0))


class Refiner:
    """Reduces element sizes within and round the balls of some refinements."""

    def __init__(self, refinements: Iterable[Refinement]) -> None:
        table = np.reshape([(*each.centre, each.reach, each.factor) for each in refinements], (-1, 5))
        self._centres, self._reaches, self._factors = table[:, :3], table[:, 3], table[:, 4]

    def __call__(self, sizes: Floats, points: Floats, slack: float = 0.0) -> Floats:
        """`slack` widens every reach, for points that only sample a face."""
        if not len(self._factors):
            return sizes
        beyond = np.linalg.norm(points[:, None] - self._centres, axis=2) - self._reaches - slack
        return np.minimum(sizes, np.min(self._factors * sizes[:, None] + GROWTH / 2 * np.maximum(beyond, 0), axis=1))


def bulk_size(solid: Solid, sizing: Sizing, area: float) -> float:
    """Return the element size away from notches, for a solid whose surface has this `area`.

    By default it is 0.6 of the mean wall thickness 2 V / A, and up to the whole of it in a thin-walled part.
    """
    wall = 2 * solid.volume / area
    thin_walled = 0.0 if solid.shaft else min(wall, 0.11 * solid.volume ** (1 / 3))
    return sizing.scale * (sizing.size or max(0.6 * wall, thin_walled))


def first_field(solid: Solid, sizing: Sizing, bulk: float) -> SizeField:
    """Return the sizes that are known before any face is looked at.

    A crankshaft's load passes from each pin to the next journal, so its fillets peak on the arcs that face each other.
    Those arcs get shorter elements.
    """
    field = even_field(bulk)
    if not (shaft := solid.shaft):
        return field
    seats = sorted((*shaft.journals, *shaft.pins), key=lambda seat: seat.front)
    for one, other in itertools.pairwise(seats):
        for seat, x, neighbour in ((one, one.rear, other), (other, other.front, one)):
            centre, radius = complex(*axis_of(shaft, seat)), seat.diameter / 2
            if towards := complex(*axis_of(shaft, neighbour)) - centre:
                arc = centre + (radius + seat.fillet / 3) * towards / abs(towards) * np.exp(1j * _INNER_ARC)
                size = _ALONG_THE_INNER_ARC * sizing.notch * sizing.scale * radius
                points = np.column_stack([np.full(len(arc), x), arc.real, arc.imag])
                field = field.with_sources(points, np.full(len(arc), size))
    return field


def face_sizes(face: int, solid: Solid, sizing: Sizing, bulk: float) -> FaceSizes:
    """The sizes that a face of the current Gmsh model asks for."""
    import gmsh

    if gmsh.model.getType(2, face) == "Plane" or (bends := _bends(face)) is None:
        return FaceSizes(even=bulk)
    radii = [spot.radius for spot in solid.hot_spots.values() if spot.radius and face in spot.faces]
    seat = any(face in faces for name, faces in solid.regions.items() if name.startswith(("pin-", "journal-")))
    hole = solid.shaft and any(spot.kind == "hole" and face in spot.faces for spot in solid.hot_spots.values())
    finer = min((factor for name, factor in sizing.finer if face in solid.hot_spots[name].faces), default=1.0)
    notch = min(finer * sizing.notch * sizing.scale * (_ROUND_AN_OIL_HOLE if hole else 1), _COARSEST_TURN)
    along = _ALONG_A_FILLET if solid.shaft else _ALONG_A_NOTCH

    def size(curvature: float, concave: bool, across: bool = True) -> float:
        radius = 1 / max(curvature, 1e-12)
        if radii and (concave or not across):
            return min(bulk, radius * notch * (1 if across or concave else along))
        if radii:
            turn = min(_OVER_A_MOUTH * notch, _COARSEST_TURN)
            return min(bulk, max(radius * notch, min(min(radii) * notch, radius * turn)))
        turn = _ROUND_A_SEAT * sizing.scale if seat else _UNNAMED * notch if concave else _OVER_A_BULGE * sizing.scale
        floor = _SMALLEST_UNNAMED * bulk * (1 if concave else 3)
        widest = _COARSEST_TURN if concave else _OVER_A_BEAD
        return min(bulk, max(radius * min(turn, _COARSEST_TURN), min(floor, radius * widest)))

    even = min(size(bends.hollowest, True), size(bends.fullest, False))
    across = int(np.argmax(bends.lines))
    pair = [size(bends.lines[way], bends.concave[way], way == across) for way in (0, 1)]
    narrow = min(pair)
    if bends.square and narrow < 1.3 * even and (radii or narrow < 0.6 * bulk):
        # An element's bow along the face must stay below half its width, or its straight twin would cross others.
        bow = 2 * math.sqrt(narrow / max(bends.lines[1 - across], 1e-12))
        u, v = (min(wanted, max(narrow, min(_MOST_STRETCH * narrow, bow))) for wanted in pair)
        stretched = (u, v)
    else:
        stretched = None
    even = min(bulk, _UNSTRETCHED * even) if radii else max(even, _SMALLEST_UNNAMED * bulk)
    in_widths, in_radii = _UNDER_AN_OIL_HOLE if hole else _UNDER_A_NOTCH
    return FaceSizes(even=even, stretched=stretched, hot=bool(radii), depth=min(in_widths, in_radii / notch))


@dataclass(frozen=True, kw_only=True)
class _Bends:
    """Typical curvatures of a face, 1/mm."""

    hollowest: float
    fullest: float
    lines: tuple[float, ...]
    """Of its two families of parameter lines, as curves in space."""
    concave: tuple[bool, ...]
    square: bool
    """Whether those lines cross nearly at right angles."""


def _bends(face: int) -> _Bends | None:
    import gmsh

    low, high = (np.array(bound) for bound in gmsh.model.getParametrizationBounds(2, face))
    at = low + _SAMPLES * (high - low)
    if gmsh.model.getType(2, face) not in ("Cylinder", "Torus"):
        inside = np.array([gmsh.model.isInside(2, face, uv, parametric=True) > 0 for uv in at])
        at = at[inside] if inside.sum() >= 3 else at
    first = np.reshape(gmsh.model.getDerivative(2, face, at.ravel()), (-1, 2, 3))
    second = np.reshape(gmsh.model.getSecondDerivative(2, face, at.ravel()), (-1, 3, 3))
    normals = np.reshape(gmsh.model.getNormal(face, at.ravel()), (-1, 3))
    speeds = np.linalg.norm(first, axis=2)
    sound = (speeds.min(axis=1) > 0) & np.isfinite(second).all(axis=(1, 2)) & np.isfinite(normals).all(axis=1)
    if not sound.any():
        return None
    first, second, normals, speeds = first[sound], second[sound], normals[sound], speeds[sound]
    lines = np.linalg.norm(np.cross(first, second[:, :2]), axis=2) / speeds**3
    hollow = np.median(np.einsum("pdc,pc->pd", second[:, :2], normals) / speeds**2, axis=0)
    skew = np.abs(np.sum(first[:, 0] * first[:, 1], axis=1)) / speeds.prod(axis=1)
    return _Bends(
        hollowest=float(np.quantile(largest_concave_curvature(first, second, normals), 0.7)),
        fullest=float(np.quantile(largest_concave_curvature(first, second, -normals), 0.7)),
        lines=tuple(np.quantile(lines, 0.6, axis=0).tolist()),
        concave=tuple((hollow > 0).tolist()),
        square=bool(skew.max() < 0.6),
    )
