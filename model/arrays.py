"""Type aliases for NumPy arrays, and the order of the six components of a symmetric tensor."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

type Floats = NDArray[np.floating[Any]]
type Ints = NDArray[np.integer[Any]]
type Mask = NDArray[np.bool_]
type Vector = tuple[float, float, float]

# A symmetric tensor is six numbers on the last axis, in VTK's order: xx, yy, zz, xy, yz, xz.
TENSOR_ROWS = np.array([0, 1, 2, 0, 1, 0])
TENSOR_COLUMNS = np.array([0, 1, 2, 1, 2, 2])
"""With `TENSOR_ROWS`, picks the six components out of a 3 x 3 matrix: `matrix[TENSOR_ROWS, TENSOR_COLUMNS]`."""
TENSOR_INDEX = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
"""Expands six components to a 3 x 3 matrix: `components[..., TENSOR_INDEX]`."""


def as_vector(values: Iterable[float]) -> Vector:
    """Three numbers, such as a NumPy array, as a tuple of Python floats that can be written to JSON."""
    x, y, z = (float(value) for value in values)
    return x, y, z


def distinct(numbers: Ints) -> Ints:
    """Like `np.unique`, and several times as fast, for numbers of nodes or faces, which are small and not negative."""
    return np.flatnonzero(np.bincount(np.ravel(numbers)))


def renumbered(numbers: Ints) -> tuple[Ints, Ints]:
    """Return the `distinct` numbers, and the place among them of each of `numbers`."""
    used = np.bincount(np.ravel(numbers)) > 0
    return np.flatnonzero(used), (np.cumsum(used) - 1)[numbers]
