"""Finds curved tetrahedra that are inverted or nearly so, and repairs them.

The Jacobian of a ten-node tetrahedron is a cubic. It is nowhere less than the least of its 20 Bernstein
coefficients, so those decide for the whole element, and not just at some points.
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from crankx.model.arrays import Floats, Ints, Mask
from crankx.model.fe.elements import TET_EDGES, TET_FACES, cross, jacobians, shape_functions

from .surface_mesh import MeshingError
from .volume_mesh import VolumeMesh

# Quality is an element's least Jacobian over that of the straight tetrahedron. These chosen levels are what a repair
# aims for, where it starts, where nodes may leave the true surface, and where the element is rejected.
_AIM, _POOR, _LEAST, _INVERTED = 0.35, 0.15, 0.02, 1e-4
_STIFFNESS = 0.01
"""The weight of the nodes' movement against the elements' lack of quality; it keeps repairs small."""
_FURTHEST = 0.3  # that a node may leave its face, over the size of its element
_EASES = (0.03, 0.2, 1.0)  # with which a node leaves its face, against a move inside
_STUBBORN = 20.0  # how an edge holds to its own bow, against the squared slenderness of the triangles beside it
_FLATTEST = 0.01  # a straight Jacobian counts as at least this share of the product of three edges
# The Jacobian of a ten-node tetrahedron is cubic. Its values on this lattice give its 20 Bernstein coefficients.
_POWERS = np.array([powers for powers in itertools.product(range(4), repeat=4) if sum(powers) == 3])
_LATTICE = _POWERS[:, 1:] / 3
_TO_BERNSTEIN = np.linalg.inv(
    np.prod((_POWERS[:, None] / 3) ** _POWERS, axis=2) * [6 / math.prod(map(math.factorial, p)) for p in _POWERS]
)
_SLOPES = shape_functions(_LATTICE)[1]
_BLOCK = 1000  # elements at a time, to stay in the cache


def jacobian_quality(coordinates: Floats) -> Floats:
    """A lower bound of the Jacobian of each tetrahedron (element, 10, 3) over that of its straight twin."""
    blocks = np.array_split(coordinates, len(coordinates) // _BLOCK + 1)
    return np.concatenate([(jacobians(b, _LATTICE) @ _TO_BERNSTEIN.T).min(axis=1) / _yardsticks(b) for b in blocks])


def repair_elements(volume: VolumeMesh) -> tuple[VolumeMesh, Floats]:
    """Move nodes inside and along flat faces, then straighten the boundary where that is not enough.

    Also returns how far each node of the boundary has left its face. Raises MeshingError for what stays inverted.
    """
    tets, freedoms = volume.tets, _freedoms(volume)
    nodes = _with_shared_bows(volume.nodes, tets, freedoms)
    quality = jacobian_quality(nodes[tets])

    def touching(chosen: Ints) -> Mask:
        return np.isin(tets, chosen, kind="table").any(axis=1)

    def move(free: Ints, aim: float, ways: Floats) -> None:
        if len(free):
            around = touching(free)
            nodes[free] = _untangled(nodes, tets[around], free, aim, ways)
            quality[around] = jacobian_quality(nodes[tets[around]])

    def movable(chosen: Mask) -> Ints:
        near = np.unique(tets[chosen])
        return near[freedoms[near].any(axis=(1, 2))]

    free = movable(quality < _POOR)
    move(free, _AIM, freedoms[free])
    free = movable(touching(tets[quality < _LEAST, :4]))
    move(free, _POOR, freedoms[free])
    for ease in _EASES:
        free = np.union1d(movable(quality < _LEAST), tets[quality < _LEAST, 4:])
        move(free, 3 * _LEAST, freedoms[free] + ease * (np.eye(3) - freedoms[free]))
    shifts = nodes - volume.nodes
    moved = np.linalg.norm(shifts - np.einsum("nij,nj->ni", freedoms, shifts), axis=1)
    wrecked = moved[tets].max(axis=1) > _FURTHEST * np.ptp(volume.nodes[tets[:, :4]], axis=1).max(axis=1)
    if (poor := wrecked | ~(quality > _INVERTED)).any():
        raise MeshingError("its elements stay inverted", nodes[tets[poor, :4]].mean(axis=1))
    return replace(volume, nodes=nodes), moved


def _freedoms(volume: VolumeMesh) -> Floats:
    """For each node, the projection (3, 3) onto the moves that leave the solid's shape as it is."""
    freedoms = np.tile(np.eye(3), (len(volume.nodes), 1, 1))
    triangles, faces = volume.triangles, volume.sides[volume.sides > 0]
    visits = np.zeros(len(freedoms), dtype=int)
    for face in np.unique(faces):
        own = np.unique(triangles[faces == face])
        arms = volume.nodes[own] - volume.nodes[own].mean(axis=0)
        spreads, axes = np.linalg.eigh(arms.T @ arms)
        freedoms[own] = axes[:, 1:] @ axes[:, 1:].T if spreads[0] < 1e-12 * spreads[1] else 0.0
        visits[own] += 1
    freedoms[visits > 1] = 0.0
    return freedoms


def _with_shared_bows(nodes: Floats, tets: Ints, freedoms: Floats) -> Floats:
    """Bend each edge like those that run close beside it, as far as it is free to: thin elements must curve as one."""
    from scipy.sparse import csr_array

    chords = nodes.copy()
    chords[tets[:, 4:]] = nodes[tets[:, TET_EDGES]].mean(axis=2)
    lengths = np.zeros(len(nodes))
    lengths[tets[:, 4:]] = np.linalg.norm(nodes[tets[:, TET_EDGES[:, 0]]] - nodes[tets[:, TET_EDGES[:, 1]]], axis=2)
    sides = tets[:, TET_FACES[:, 3:]].reshape(-1, 3)
    sides = np.take_along_axis(sides, np.argsort(lengths[sides], axis=1, kind="stable"), axis=1)
    slenderness = lengths[sides[:, 1]] / lengths[sides[:, 0]]
    thin = slenderness > 2
    ties = csr_array((slenderness[thin] ** 2 / _STUBBORN, (sides[thin, 1], sides[thin, 2])), shape=(len(nodes),) * 2)
    ties = ties + ties.T
    tied = np.unique(sides[thin, 1:])
    ties, freedoms = ties[tied][:, tied], freedoms[tied]
    weights = 1 + ties.sum(axis=1)[:, None]
    first = bows = (nodes - chords)[tied]
    for _ in range(12):
        wanted = (first + ties @ bows) / weights
        bows = first + np.einsum("nij,nj->ni", freedoms, wanted - first)
    bent = nodes.copy()
    bent[tied] += bows - first
    return bent


def _yardsticks(coordinates: Floats) -> Floats:
    arms = coordinates[:, 1:4] - coordinates[:, :1]
    lengths = np.sort(np.linalg.norm(np.diff(coordinates[:, TET_EDGES], axis=2)[:, :, 0], axis=2))
    return np.maximum(np.abs(np.linalg.det(arms)), _FLATTEST * lengths[:, 0] * lengths[:, 2] * lengths[:, 5])


def _untangled(nodes: Floats, tets: Ints, free: Ints, aim: float, ways: Floats) -> Floats:
    """Places for the `free` nodes (ascending), each moved by its size times `ways` (node, 3, 3) times a vector q.

    They minimise sum(s^2 + s^3) + STIFFNESS sum(q^2), where s = max(0, 1 - coefficient / aim).
    """
    from scipy.optimize import minimize

    start, yardsticks = nodes[tets], _yardsticks(nodes[tets])
    moving = np.isin(tets, free)
    which = np.searchsorted(free, tets[moving])
    longest = np.ptp(start, axis=1).max(axis=1)
    sizes = np.full(len(free), np.inf)
    np.minimum.at(sizes, which, (yardsticks / longest**2)[np.nonzero(moving)[0]])
    ways = ways * sizes[:, None, None]
    slopes = _SLOPES.transpose(2, 0, 1).reshape(-1, 10)
    # Arrays have the elements last, so that every operation runs over long rows.
    fixed, places, scales = start.transpose(2, 1, 0).copy(), np.nonzero(moving), 1 / (aim * yardsticks)

    def cost(flat: Floats) -> tuple[float, Floats]:
        moves, coordinates = flat.reshape(-1, 3), fixed.copy()
        coordinates[:, places[1], places[0]] += np.einsum("nij,nj->in", ways, moves)[:, which]
        a, b, c = (slopes @ coordinates).reshape(3, 3, -1, len(tets)).swapaxes(0, 1)
        normal = cross(b, c)
        short = np.maximum(1 - _TO_BERNSTEIN @ np.einsum("ipe,ipe->pe", a, normal) * scales, 0)
        poor = np.flatnonzero(short.any(axis=0))
        a, b, c, normal, short = a[..., poor], b[..., poor], c[..., poor], normal[..., poor], short[:, poor]
        pull = -_TO_BERNSTEIN.T @ (2 * short + 3 * short**2) * scales[poor]
        on_nodes = np.zeros_like(coordinates)
        on_nodes[:, :, poor] = slopes.T @ np.hstack([normal * pull, cross(c, a) * pull, cross(a, b) * pull])
        gradient = np.column_stack([np.bincount(which, each[places[1], places[0]], len(free)) for each in on_nodes])
        gradient = np.einsum("nji,nj->ni", ways, gradient) + 2 * _STIFFNESS * moves
        return float(np.sum(short**2 + short**3) + _STIFFNESS * flat @ flat), gradient.ravel()

    found = minimize(cost, np.zeros(3 * len(free)), jac=True, method="L-BFGS-B", options={"maxiter": 60, "ftol": 1e-4})
    return nodes[free] + np.einsum("nij,nj->ni", ways, found.x.reshape(-1, 3))
