"""Stress on the surface from displacements, as sparse operators that serve any number of loads.

A free face carries no traction, so its stress follows from the strain along it alone, which converges faster than the
strain across it:

    sigma = [e + nu / (1 - nu) tr(e) P] / (1 + nu),   e = sym(P grad u P),   P = I - n n^T.

Faces that are loaded or held take the full stress of the element below. Values are averaged as tensors: first over the
triangles of one smooth face at a node (a "corner"), then over the node's corners, of which
only the free ones count where there are any. The modulus is 1.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from crankx.model.arrays import TENSOR_COLUMNS, TENSOR_ROWS, Floats, Ints, Mask, renumbered
from crankx.model.fe.elements import (
    FROM_GAUSS_POINTS,
    GAUSS_POINTS,
    gauss_gradients,
    inverses,
    reference_nodes,
    shape_functions,
)
from crankx.model.fe.mesh import Mesh

from .gradient_fit import fitted_derivatives

_SMOOTH = np.cos(np.radians(12))
"""A triangle whose normal is more than 12 degrees off its neighbours' lies at a kink, and is not averaged with them."""
_SLIVER = 0.25
"""A triangle counts less at a node if it is more slender there than this share of the plumpest; chosen."""
_UNIT = np.array([1.0, 1, 1, 0, 0, 0])


def _mean(groups: Ints, count: int, weights: Floats) -> sparse.csr_array:
    """The operator (group, member) of weighted means."""
    shares = weights / np.bincount(groups, weights, count)[groups]
    return sparse.csr_array((shares, (groups, np.arange(len(groups)))), shape=(count, len(groups)))


def _soundness(shapes: Floats, nodes: Ints, count: int) -> Floats:
    """How far a triangle counts at a node, from its area Jacobian there over its size squared.

    The strain across a sliver is mostly error. It is judged against the other triangles at the node, since those in a
    fillet are all slender on purpose.
    """
    best = np.zeros(count)
    np.maximum.at(best, nodes, shapes)
    return np.clip(shapes / (_SLIVER * best[nodes]), 1e-2, 1) ** 3


def _rows(values: Floats, columns: Ints, width: int) -> sparse.csr_array:
    """An operator with the same number of entries in every row; both arrays are (..., entry)."""
    columns = np.broadcast_to(columns, values.shape)
    starts = np.arange(0, values.size + 1, values.shape[-1])
    return sparse.csr_array((values.ravel(), columns.ravel(), starts), shape=(len(starts) - 1, width))


def _interleaved(operators: Sequence[sparse.csr_array]) -> sparse.csr_array:
    """One operator for the three directions of a gradient, whose rows alternate."""
    count = operators[0].shape[0]
    return sparse.vstack(operators, format="csr")[np.arange(3 * count).reshape(3, count).T.ravel()]


def _projectors(normals: Floats) -> Floats:
    return np.eye(3) - normals[:, :, None] * normals[:, None, :]


def _hooke(projectors: Floats, poisson: float, plane: bool) -> Floats:
    """(..., 6, 9): stress from the gradient, whose entry 3 j + i is du_i/dx_j."""
    rows, columns = projectors[..., TENSOR_ROWS, :], projectors[..., TENSOR_COLUMNS, :]
    strain = (rows[..., :, None] * columns[..., None, :] + columns[..., :, None] * rows[..., None, :]) / 2
    swelling = projectors[..., TENSOR_ROWS, TENSOR_COLUMNS, None, None] * projectors[..., None, :, :]
    law = (strain + poisson / (1 - (1 if plane else 2) * poisson) * swelling) / (1 + poisson)
    return law.reshape(*law.shape[:-2], 9)


def _corners(triangles: Ints, faces: Ints, normals: Floats) -> tuple[Ints, Floats]:
    """The corner at each node of each triangle, and the normal of each corner."""
    normals = normals.reshape(-1, 3)

    def grouped(keys: Ints) -> tuple[Ints, Floats]:
        groups = np.unique(keys, return_inverse=True)[1]
        sums = np.column_stack([np.bincount(groups, part) for part in normals.T])
        return groups, sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1e-300)

    groups, means = grouped((triangles.astype(np.int64) * (int(faces.max(initial=0)) + 1) + faces[:, None]).ravel())
    if (kinked := np.sum(normals * means[groups], axis=1) < _SMOOTH).any():
        groups, means = grouped(np.where(kinked, -1 - np.arange(len(groups)), groups))
    return groups.reshape(-1, 6), means


class StressRecovery:
    """Computes stress at the surface nodes from `start` to `stop`, so that ranks can share the work."""

    def __init__(self, mesh: Mesh, start: int, stop: int) -> None:
        surface = mesh.surface
        self.mesh, self.count, self._ids = mesh, stop - start, surface.ids[start:stop]
        self.needed_nodes, tets = renumbered(mesh.tets[mesh.triangle_tets])
        """The mesh nodes whose displacements are needed; the same on every rank."""
        self._needed_index = np.searchsorted(self.needed_nodes, surface.ids)
        self._all_corners, self._all_normals = _corners(surface.triangles, surface.faces, surface.triangle_normals)
        inside = (surface.triangles >= start) & (surface.triangles < stop)
        chosen = inside.any(axis=1)
        self._tets, self._triangles = tets.reshape(-1, 10)[chosen], surface.triangles[chosen]
        self._normals = surface.triangle_normals[chosen]
        # A "use" is one node of one triangle.
        self._uses = np.nonzero(inside[chosen])
        self._nodes = self._triangles[self._uses] - start
        self._own_corners, self._corners = renumbered(self._all_corners[inside])
        self._corner_normals = self._all_normals[self._own_corners]
        self._corner_nodes = np.zeros(len(self._own_corners), dtype=np.int64)
        self._corner_nodes[self._corners] = self._nodes
        # On its border a notch alone speaks, so that its stress is read alike whether the next face is loaded or not.
        notches = [face for spot in mesh.hot_spots.values() if spot.radius for face in spot.faces]
        self._on_notch = np.bincount(self._corners, surface.triangles_on(notches)[chosen][self._uses[0]]) > 0
        # Small elements resolve the stress better than their large neighbours.
        sizes = surface.triangle_sizes[chosen][self._uses[0]]
        shapes = np.linalg.norm(surface.area_vectors(reference_nodes(2), chosen), axis=2)[self._uses] / sizes**2
        self._weights = _soundness(shapes, self._nodes, self.count) / sizes
        self._to_corners = _mean(self._corners, len(self._corner_nodes), self._weights)
        self._to_nodes = _mean(self._corner_nodes, self.count, np.bincount(self._corners, self._weights))
        self._plane_laws: dict[float, Floats] = {}
        self._places = np.argmax(self._tets[:, None, :] == self._needed_index[self._triangles][:, :, None], axis=2)

    def _estimates(self) -> Iterator[tuple[Ints, Ints, Floats, Floats]]:
        """Corners, nodes, the weights of two derivatives, and the trust in them: fits, or else the triangles' own."""
        surface = self.mesh.surface
        place = np.full(len(self._all_normals), -1)
        place[self._own_corners] = np.arange(len(self._own_corners))
        lacking = np.ones(len(self._own_corners), dtype=bool)
        wanted = place >= 0
        fits = fitted_derivatives(surface.points, surface.triangles, self._all_corners, self._all_normals, wanted)
        for corners, nodes, derivatives in fits:
            lacking[place[corners]] = False
            yield place[corners], nodes, derivatives, np.ones(len(corners))
        uses = lacking[self._corners]
        derivatives = shape_functions(reference_nodes(2))[1].swapaxes(-1, -2)[self._uses[1][uses]]
        yield self._corners[uses], self._triangles[self._uses[0][uses]], derivatives, self._weights[uses]

    @cached_property
    def _along(self) -> sparse.csr_array:
        """The gradient along the surface at each corner."""
        targets, trusts, operators = [], [], []
        for corners, nodes, derivatives, trust in self._estimates():
            tangents = derivatives @ self.mesh.surface.points[nodes]
            frames = np.concatenate([tangents, np.cross(tangents[:, :1], tangents[:, 1:])], axis=1)
            gradients = inverses(frames)[:, :, :2] @ derivatives
            operators.append(
                [_rows(gradients[:, axis], self._needed_index[nodes], len(self.needed_nodes)) for axis in range(3)]
            )
            targets.append(corners)
            trusts.append(trust)
        means = _mean(np.concatenate(targets), len(self._own_corners), np.concatenate(trusts))
        return _interleaved([means @ sparse.vstack(rows, format="csr") for rows in zip(*operators, strict=True)])

    @cached_property
    def _inward(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Nodal means, in which flat elements count little, and the gradient's change along each triangle's normal."""
        coordinates = self.mesh.nodes[self.needed_nodes[self._tets]]
        points = shape_functions(GAUSS_POINTS)[0] @ coordinates
        normals = self._normals[:, 3:].mean(axis=1, keepdims=True)
        shares = (normals @ inverses(points[:, 1:] - points[:, :1]))[:, 0]
        shares = np.column_stack([-shares.sum(axis=1), shares])
        changes = np.einsum("tp,tpan->tan", shares, gauss_gradients(coordinates)[0])
        triangles = self._uses[0]
        means = _mean(self._nodes, self.count, (self._weights**3 / np.sum(shares**2, axis=1)[triangles]))
        means = means @ _rows(np.ones((len(triangles), 1)), triangles[:, None], len(self._tets))
        return means, _rows(changes, self._tets[:, None], len(self.needed_nodes))

    def _full(self, corners: Ints) -> sparse.csr_array:
        """The whole gradient at some corners."""
        uses = np.flatnonzero(np.isin(self._corners, corners))
        triangles, each = renumbered(self._uses[0][uses])
        tets = self._tets[triangles]
        shares = FROM_GAUSS_POINTS[self._places[triangles[each], self._uses[1][uses]]]
        gradients = np.einsum(
            "up,upan->aun", shares, gauss_gradients(self.mesh.nodes[self.needed_nodes[tets]])[0][each]
        )
        means = self._to_corners[corners][:, uses]
        return _interleaved([means @ _rows(gradient, tets[each], len(self.needed_nodes)) for gradient in gradients])

    def __call__(
        self, displacement: Floats, loaded: Mask, strain: dict[int, Floats], poisson: float
    ) -> tuple[Floats, Floats]:
        """Stress and its slope (node, load, 6), from displacements (needed_nodes node, 3, load).

        `loaded` (surface node, load) marks nodes with a force on them; `strain` is the free thermal strain at the
        mesh's nodes, for the loads that have one.
        """
        loads = displacement.shape[2]
        flat = displacement.reshape(len(displacement), -1)

        def gradient(operator: sparse.csr_array) -> Floats:
            return (operator @ flat).reshape(-1, 9, loads)

        solid, projectors = _hooke(np.eye(3), poisson, plane=False), _projectors(self._corner_normals)
        if poisson not in self._plane_laws:
            self._plane_laws = {poisson: _hooke(projectors, poisson, plane=True)}
        stress = self._plane_laws[poisson] @ gradient(self._along)
        # Corner nodes of quadratic triangles carry almost no force, so the nodes on the sides tell.
        pressed = self._to_corners @ loaded[self._triangles[:, 3:]].all(axis=1)[self._uses[0]].astype(float) > 0
        if len(corners := np.flatnonzero(pressed.any(axis=1))):
            stress[corners] = np.where(pressed[corners, None], solid @ gradient(self._full(corners)), stress[corners])
        for load, free in strain.items():
            relief = np.where(
                pressed[:, load, None],
                _UNIT / (1 - 2 * poisson),
                projectors[:, TENSOR_ROWS, TENSOR_COLUMNS] / (1 - poisson),
            )
            stress[:, :, load] -= relief * free[self._ids[self._corner_nodes], None]
        spread, changes = self._inward
        slope = solid @ gradient(changes)
        for load in strain:
            slope[:, :, load] = 0.0  # no notch support is claimed for thermal stress
        trust = np.where(pressed, 1e-12, np.where(self._on_notch, 1.0, 1e-6)[:, None])
        trust /= (self._to_nodes @ trust)[self._corner_nodes]
        stress *= trust[:, None]
        at_nodes = self._to_nodes @ stress.reshape(-1, 6 * loads), spread @ slope.reshape(-1, 6 * loads)
        return at_nodes[0].reshape(-1, 6, loads).swapaxes(1, 2), at_nodes[1].reshape(-1, 6, loads).swapaxes(1, 2)
