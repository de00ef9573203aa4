"""Shape functions and quadrature of the ten-node tetrahedron and six-node triangle, numbered as in VTK."""

from functools import cache

import numpy as np

from crankx.model.arrays import Floats

TET_EDGES = np.array([[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]])
TRIANGLE_EDGES = np.array([[0, 1], [1, 2], [2, 0]])
# The faces of a positively oriented tetrahedron, as triangles whose normals point out.
TET_FACES = np.array([[0, 2, 1, 6, 5, 4], [0, 1, 3, 4, 8, 7], [1, 2, 3, 5, 9, 8], [0, 3, 2, 7, 9, 6]])
_CHUNK = 1024
"""So many elements are worked on at once; chosen to keep the intermediate arrays in the processor's cache."""


def reference_nodes(dimension: int) -> Floats:
    """Reference coordinates of the nodes of the triangle (2) or the tetrahedron (3)."""
    corners = np.vstack([np.zeros(dimension), np.eye(dimension)])
    return np.vstack([corners, corners[TET_EDGES if dimension == 3 else TRIANGLE_EDGES].mean(axis=1)])


@cache
def _corner_derivatives(dimension: int) -> Floats:
    """The reference derivatives (corner, node, direction) at the corners. Between these they are linear."""
    first, second = (TET_EDGES if dimension == 3 else TRIANGLE_EDGES).T
    weight, slope = np.eye(dimension + 1), np.vstack([-np.ones(dimension), np.eye(dimension)])
    at_corners = (4 * weight - 1)[:, :, None] * slope
    on_edges = 4 * (weight[:, first, None] * slope[second] + weight[:, second, None] * slope[first])
    return np.concatenate([at_corners, on_edges], axis=1)


def shape_functions(points: Floats) -> tuple[Floats, Floats]:
    """Values (point, node) and reference derivatives (point, node, direction) at reference points in 2D or 3D."""
    dimension = points.shape[1]
    first, second = (TET_EDGES if dimension == 3 else TRIANGLE_EDGES).T
    weight = np.column_stack([1 - points.sum(axis=1), points])
    values = np.hstack([weight * (2 * weight - 1), 4 * weight[:, first] * weight[:, second]])
    return values, np.tensordot(weight, _corner_derivatives(dimension), axes=1)


def quadrature(dimension: int, order: int) -> tuple[Floats, Floats]:
    """Points and weights on the reference simplex, exact to degree 2 order - dimension: a collapsed Gauss product."""
    line, line_weights = np.polynomial.legendre.leggauss(order)
    cube = np.stack(np.meshgrid(*[(line + 1) / 2] * dimension, indexing="ij"), axis=-1).reshape(-1, dimension)
    weights = np.prod(np.meshgrid(*[line_weights / 2] * dimension, indexing="ij"), axis=0).ravel()
    points, left = np.empty_like(cube), np.ones(len(cube))
    for axis in range(dimension):
        points[:, axis] = cube[:, axis] * left
        weights = weights * left
        left = left - points[:, axis]
    return points, weights


GAUSS_POINTS = (5 - 5**0.5) / 20 + reference_nodes(3)[:4] / 5**0.5
"""The points of the tetrahedron's four-point rule. Strain is reliable there even if the Jacobian nears 0 on an edge."""
FROM_GAUSS_POINTS = np.column_stack([np.ones(10), reference_nodes(3)]) @ np.linalg.inv(
    np.column_stack([np.ones(4), GAUSS_POINTS])
)
"""The matrix (node, point) that extrapolates values linearly from GAUSS_POINTS to the ten nodes."""


def jacobians(coordinates: Floats, points: Floats) -> Floats:
    """Return the Jacobian determinants (element, point) of tetrahedra (element, 10, 3) at some reference points."""
    derivatives = shape_functions(points)[1].transpose(2, 0, 1).reshape(-1, 10)
    found = np.empty((len(coordinates), len(points)))
    for start in range(0, len(coordinates), _CHUNK):
        columns = derivatives @ np.ascontiguousarray(coordinates[start : start + _CHUNK].T)
        (ax, bx, cx), (ay, by, cy), (az, bz, cz) = columns.reshape(3, 3, len(points), -1)
        found[start : start + _CHUNK] = (
            ax * (by * cz - bz * cy) + ay * (bz * cx - bx * cz) + az * (bx * cy - by * cx)
        ).T
    return found


def cross(a: Floats, b: Floats) -> Floats:
    """The cross product along the first axis, which NumPy's own takes several times as long for."""
    return np.array([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


def inverses(matrices: Floats) -> Floats:
    """Invert a stack of 3 by 3 matrices by Cramer's rule, which is several times as fast as LAPACK for them."""
    a, b, c = np.moveaxis(matrices, -2, 0)
    columns = np.stack([np.cross(b, c), np.cross(c, a), np.cross(a, b)], axis=-1)
    return columns / np.sum(a * columns[..., 0], axis=-1)[..., None, None]


def gauss_gradients(coordinates: Floats) -> tuple[Floats, Floats]:
    """Return the shape functions' gradients (element, point, 3, node) and the volume (element, point) at GAUSS_POINTS.

    `coordinates` are those of the tetrahedra's nodes, (element, 10, 3).
    """
    derivatives = shape_functions(GAUSS_POINTS)[1].swapaxes(-1, -2)
    gradients, volumes = np.empty((len(coordinates), 4, 3, 10)), np.empty((len(coordinates), 4))
    for start in range(0, len(coordinates), _CHUNK):
        block = slice(start, start + _CHUNK)
        # The elements come last, so that every operation runs over long rows.
        tangents = (derivatives.reshape(12, 10) @ np.ascontiguousarray(coordinates[block].T)).reshape(3, 4, 3, -1)
        a, b, c = np.moveaxis(tangents, 2, 0)
        duals = np.array([cross(b, c), cross(c, a), cross(a, b)])
        determinants = np.sum(a * duals[0], axis=0)
        duals = np.ascontiguousarray((duals / determinants).transpose(2, 3, 1, 0)).reshape(4, -1, 3)
        gradients[block] = (duals @ derivatives).reshape(4, -1, 3, 10).swapaxes(0, 1)
        volumes[block] = determinants.T / 24
    return gradients, volumes
