"""Finds the curved tetrahedron or triangle that holds a point, and interpolates there."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from crankx.model.arrays import Floats, Ints, distinct

from .elements import GAUSS_POINTS, cross, shape_functions

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_TRIANGLE_SAMPLES = np.array([[1, 1], [4, 1], [1, 4], [2, 2]]) / 6
"""Points on the reference triangle by which the elements near a point are found."""
_MOST_MOVES = 8
"""The search for a point moves from element to neighbouring element at most so many times."""
_CANDIDATES = (6, 24, 96)
"""For a point that is not found so, the elements of so many nearest sample points are tried in turn."""
_JUST_OUTSIDE = -0.1
"""A point beyond the boundary is found in the element under it, if no barycentric coordinate is below this."""
_NEWTON_STEPS = 4
"""The iterations that find a point's coordinates in a curved element; chosen, as elements are nearly straight."""
_INSIDE = -1e-3
"""A point counts as found if none of its barycentric coordinates is below this."""


@dataclass(frozen=True, eq=False)
class Locations:
    """Where some points lie in a set of elements. A point outside them all gets the nearest."""

    elements: Ints
    reference: Floats
    """The reference coordinates (point, 2 or 3) in that element."""
    distances: Floats
    """How far each point is from that element, in mm."""

    def improve(self, points: Ints, elements: Ints, reference: Floats, distances: Floats) -> None:
        """Take other locations for some of the points, where they are nearer."""
        nearer = distances < self.distances[points]
        chosen = points[nearer]
        self.elements[chosen], self.reference[chosen] = elements[nearer], reference[nearer]
        self.distances[chosen] = distances[nearer]


class Locator:
    """Searches `elements`, either (tetrahedron, 10) or (triangle, 6), whose nodes are rows of `nodes`."""

    def __init__(self, nodes: Floats, elements: Ints) -> None:
        from scipy.spatial import cKDTree

        self.nodes, self.elements = nodes, elements
        self._samples = GAUSS_POINTS if elements.shape[1] == 10 else _TRIANGLE_SAMPLES
        samples = shape_functions(self._samples)[0] @ nodes[elements]
        self._tree = cKDTree(samples.reshape(-1, 3), balanced_tree=False)

    @cached_property
    def _neighbours(self) -> Ints:
        """The element (element, corner) beyond the side that lies opposite each corner, or -1 on the boundary."""
        count = self._samples.shape[1] + 1
        others = [[other for other in range(count) if other != corner] for corner in range(count)]
        sides = np.sort(self.elements[:, others], axis=2).reshape(-1, count - 1)
        order = np.lexsort(sides.T)
        twins = np.flatnonzero((sides[order[1:]] == sides[order[:-1]]).all(axis=1))
        neighbours = np.full(len(sides), -1)
        neighbours[order[twins]], neighbours[order[twins + 1]] = order[twins + 1] // count, order[twins] // count
        return neighbours.reshape(-1, count)

    def _inverted(self, elements: Ints, at: Floats, points: Floats) -> tuple[Floats, Floats, Floats]:
        """Reference coordinates by Gauss-Newton steps from `at`, the barycentric ones, and the distance left."""
        coordinates = self.nodes[self.elements[elements]]
        for _ in range(_NEWTON_STEPS):
            values, derivatives = shape_functions(at)
            missing = (points - (values[:, None] @ coordinates)[:, 0]).T
            a, b, *third = np.ascontiguousarray((derivatives.swapaxes(1, 2) @ coordinates).transpose(1, 2, 0))
            c = third[0] if third else cross(a, b)  # a triangle's normal takes up what lies off its surface
            duals = np.array([cross(b, c), cross(c, a), cross(a, b)][: at.shape[1]])
            determinants = np.sum(a * duals[0], axis=0)
            steps = np.sum(duals * missing, axis=1) / np.where(determinants == 0, np.inf, determinants)
            at = np.clip(at + steps.T, -0.5, 1.5)
        barycentric = np.column_stack([1 - at.sum(axis=1), at])
        inside = np.maximum(barycentric, 0)
        inside /= inside.sum(axis=1, keepdims=True)
        nearest = (shape_functions(inside[:, 1:])[0][:, None] @ coordinates)[:, 0]
        at = np.where(barycentric.min(axis=1, keepdims=True) > -0.2, at, inside[:, 1:])
        return at, barycentric, np.linalg.norm(points - nearest, axis=1)

    def _sizes(self, elements: Ints) -> Floats:
        return np.ptp(self.nodes[self.elements[elements, : self._samples.shape[1] + 1]], axis=1).max(axis=1)

    def _walk(self, points: Floats, found: Locations) -> Ints:
        """Move from the element of the nearest sample towards each point. Returns the points that this misses."""
        elements, start = np.divmod(self._tree.query(points)[1], len(self._samples))
        left, at, is_found = np.arange(len(points)), self._samples[start], np.zeros(len(points), dtype=bool)
        for _ in range(_MOST_MOVES):
            at, barycentric, distances = self._inverted(elements, at, points[left])
            found.improve(left, elements, at, distances)
            neighbours = self._neighbours[elements]
            inner = np.where(neighbours >= 0, barycentric, np.inf)
            moves = inner.min(axis=1) < _INSIDE
            is_close = (barycentric.min(axis=1) > _JUST_OUTSIDE) & (distances < 0.02 * self._sizes(elements))
            is_found[left] = ~moves & is_close
            left, elements = left[moves], neighbours[np.flatnonzero(moves), inner[moves].argmin(axis=1)]
            if not len(left):
                break
            at = np.tile(self._samples.mean(axis=0), (len(left), 1))
        return np.flatnonzero(~is_found)

    def locate(self, points: Floats) -> Locations:
        """Find the element of each of `points` (point, 3)."""
        count = len(points)
        found = Locations(np.zeros(count, int), np.zeros((count, self._samples.shape[1])), np.full(count, np.inf))
        left, tried = self._walk(points, found), 1
        for most in sorted({min(most, self._tree.n) for most in _CANDIDATES}):
            if not len(left):
                break
            near = self._tree.query(points[left], list(range(tried + 1, most + 1)))[1]
            owners = near // len(self._samples) + len(self.elements) * np.arange(len(left))[:, None]
            first = np.unique(owners, return_index=True)[1]
            rows, (elements, start) = first // near.shape[1], np.divmod(near.ravel()[first], len(self._samples))
            at, barycentric, distances = self._inverted(elements, self._samples[start], points[left[rows]])
            order = np.lexsort((distances, rows))
            best = order[np.unique(rows[order], return_index=True)[1]]
            found.improve(left, elements[best], at[best], distances[best])
            is_inside = (barycentric[best].min(axis=1) > _INSIDE) & (
                distances[best] < 2e-3 * self._sizes(elements[best])
            )
            left, tried = left[~is_inside], most
        return found

    def interpolation(self, found: Locations) -> "csr_array":
        """Return the matrix (point, node) that takes nodal values to the located points."""
        from scipy.sparse import csr_array

        weights, columns = shape_functions(found.reference)[0], self.elements[found.elements]
        starts = np.arange(0, weights.size + 1, weights.shape[1])
        return csr_array((weights.ravel(), columns.ravel(), starts), shape=(len(weights), len(self.nodes)))


def interpolated(matrix: "csr_array", values: Floats) -> Floats:
    """Apply a sparse matrix (point, node) to nodal `values` (node, ...), and keep their precision."""
    used = distinct(matrix.indices)
    flat = values[used].reshape(len(used), int(np.prod(values.shape[1:])))
    return (matrix[:, used].astype(values.dtype) @ flat).reshape(matrix.shape[0], *values.shape[1:])
