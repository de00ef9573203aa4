"""Nodal values under many loads, kept as sums of solved vectors and computed only for the nodes that are asked for.

A long shaft has hundreds of unit loads, but any one stretch of it deforms in only a few dozen ways. Keeping those, with
the factors that give each load from them, takes far less memory than every load at every node, and makes combining
loads a product of small matrices.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import DTypeLike

from crankx.model.arrays import Floats, Ints

_BLOCK = 1024
"""So many nodes are computed at once; chosen to stay in the processor's cache."""


class Vectors(Protocol):
    """Solved vectors at some nodes, such as an array (node, vector, component)."""

    def __getitem__(self, nodes: Ints, /) -> Floats:
        """Return the values (node, vector, component) at some of the nodes."""


@dataclass(frozen=True, eq=False)
class AffineVectors:
    """Twelve displacement fields at `points`. A flattened matrix (3, 4) on [x, y, z, 1] holds the factors on them."""

    points: Floats

    def __getitem__(self, nodes: Ints) -> Floats:
        homogeneous = np.column_stack([self.points[nodes], np.ones(len(nodes))])
        return (np.eye(3)[:, None] * homogeneous[:, None, :, None]).reshape(-1, 12, 3)


@dataclass(frozen=True, eq=False)
class SelectedVectors:
    """Vectors at the `chosen` ones of the nodes that they are known at."""

    known: Vectors
    chosen: Ints

    def __getitem__(self, nodes: Ints) -> Floats:
        return self.known[self.chosen[nodes]]


@dataclass(frozen=True, eq=False)
class InterpolatedVectors:
    """Vectors on other nodes, each of which is a weighted sum of the nodes that they are known at."""

    known: Vectors
    sources: Ints
    """(node, term): the known nodes in each sum, as many for all."""
    weights: Floats
    """(node, term). A node that is a known one has it first, with a weight of 1."""

    def __getitem__(self, nodes: Ints) -> Floats:
        values = self.known[self.sources[nodes, 0]]
        if len(between := np.flatnonzero(self.weights[nodes, 0] != 1)):
            sources, weights = self.sources[nodes[between]], self.weights[nodes[between], None].astype(values.dtype)
            terms = self.known[sources.ravel()].reshape(*sources.shape, -1)
            values[between] = (weights @ terms).reshape(-1, *values.shape[1:])
        return values


@dataclass(frozen=True, eq=False)
class NodeRange:
    """Consecutive nodes whose values are sums of the same solved vectors."""

    count: int
    vectors: tuple[Vectors, ...]
    factors: Floats
    """(load, vector), for all the `vectors` in turn."""

    def at(self, nodes: Ints, dtype: DTypeLike) -> Floats:
        """Return the solved vectors (node, component, vector) at some nodes, counted from the start of the range."""
        parts = [each[nodes].swapaxes(1, 2) for each in self.vectors]
        found = np.empty((*parts[0].shape[:2], self.factors.shape[1]), dtype)
        return np.concatenate(parts, axis=2, out=found, casting="same_kind")

    def interpolated(self, sources: Ints, weights: Floats) -> "NodeRange":
        """Return the values on other nodes; see `InterpolatedVectors`."""
        vectors = tuple(InterpolatedVectors(each, sources, weights) for each in self.vectors)
        return NodeRange(len(sources), vectors, self.factors)


def summed(ranges: Sequence[NodeRange]) -> NodeRange:
    """Return the sum of some values on the same nodes and for the same loads."""
    vectors = tuple(each for one in ranges for each in one.vectors)
    return NodeRange(ranges[0].count, vectors, np.hstack([one.factors for one in ranges]))


def with_affine_motion(displacement: NodeRange, matrices: Floats, points: Floats) -> NodeRange:
    """Add to a displacement at some `points` the motion `matrices` (load, 3, 4) times [x, y, z, 1]."""
    return summed([displacement, NodeRange(len(points), (AffineVectors(points),), matrices.reshape(-1, 12))])


@dataclass(frozen=True, eq=False)
class SuperposedField:
    """Values (node, load, component). Indexing it by nodes computes them, and gives an array."""

    ranges: tuple[NodeRange, ...]
    components: int
    dtype: np.dtype

    @classmethod
    def of(cls, values: "Floats | SuperposedField", factors: Floats | None = None) -> "SuperposedField":
        """Wrap an array (node, vector, component). `factors` (load, vector) default to one load for each vector."""
        if not isinstance(values, SuperposedField):
            values = cls((NodeRange(len(values), (values,), np.eye(values.shape[1])),), values.shape[2], values.dtype)
        return values if factors is None else values.combine(factors)

    @cached_property
    def starts(self) -> Ints:
        """The first node of each range, and then the number of nodes."""
        return np.cumsum([0, *(each.count for each in self.ranges)])

    @property
    def shape(self) -> tuple[int, int, int]:
        """The numbers of nodes, loads and components."""
        return len(self), len(self.ranges[0].factors), self.components

    def __len__(self) -> int:
        return int(self.starts[-1])

    def by_range(self, nodes: Ints, size: int = _BLOCK) -> Iterator[tuple[int, Ints]]:
        """Divide `nodes` into blocks of at most `size` within one range. Yields that range and places in `nodes`."""
        owners = np.searchsorted(self.starts, nodes, side="right") - 1
        for index in np.flatnonzero(np.bincount(owners)).tolist():
            places = np.flatnonzero(owners == index)
            for first in range(0, len(places), size):
                yield index, places[first : first + size]

    def mixing(self, index: int) -> Floats:
        """Return the factors (load, vector) that give the loads from what `solved_at` returns for a range."""
        factors = self.ranges[index].factors
        return factors if factors.shape[1] <= len(factors) else np.eye(len(factors))

    def solved_at(self, index: int, nodes: Ints, dtype: DTypeLike = np.float32) -> Floats:
        """Return the solved vectors (node, component, vector) at some `nodes`, which all lie in the range `index`.

        Where the loads are fewer than the vectors, it returns those instead.
        """
        loads, vectors = self.ranges[index].factors.shape
        if vectors > loads:
            return self._loads_at(index, nodes).astype(dtype, copy=False)
        return self.ranges[index].at(nodes - self.starts[index], dtype)

    @cached_property
    def _weights(self) -> list[Floats]:
        return [each.factors.T.astype(self.dtype) for each in self.ranges]

    def _loads_at(self, index: int, nodes: Ints) -> Floats:
        solved, weights = self.ranges[index].at(nodes - self.starts[index], self.dtype), self._weights[index]
        return (solved.reshape(-1, len(weights)) @ weights).reshape(len(nodes), self.components, -1)

    def _at(self, nodes: Ints) -> Floats:
        found = np.empty((len(nodes), *self.shape[1:]), self.dtype)
        for index, places in self.by_range(nodes):
            found[places] = self._loads_at(index, nodes[places]).swapaxes(1, 2)
        return found

    def __getitem__(self, key: Any) -> Floats:
        nodes, *rest = key if isinstance(key, tuple) else (key,)
        if nodes is Ellipsis:
            return self[:][key]
        is_plain = not isinstance(nodes, slice) and np.asarray(nodes).dtype != bool and np.all(np.asarray(nodes) >= 0)
        nodes = np.asarray(nodes, dtype=int) if is_plain else np.asarray(np.arange(len(self))[nodes])
        found = self._at(nodes.ravel()).reshape(*nodes.shape, *self.shape[1:])
        return found[(*[slice(None)] * nodes.ndim, *rest)]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Floats:
        return np.asarray(self[:], dtype)

    def combine(self, factors: Floats) -> "SuperposedField":
        """Return the values under combinations of the loads, with `factors` as (combination, load)."""
        return replace(self, ranges=tuple(replace(each, factors=factors @ each.factors) for each in self.ranges))

    def __add__(self, other: "SuperposedField") -> "SuperposedField":
        return replace(self, ranges=tuple(map(summed, zip(self.ranges, other.ranges, strict=True))))

    def __rmul__(self, factor: float) -> "SuperposedField":
        return self.combine(factor * np.eye(self.shape[1]))

    def joined(self, other: "SuperposedField") -> "SuperposedField":
        """Return these loads followed by the other's, which must have the same ranges of nodes."""
        own, spread = self.shape[1], np.eye(self.shape[1] + other.shape[1])
        return self.combine(spread[:, :own]) + other.combine(spread[:, own:])
