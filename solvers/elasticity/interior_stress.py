"""Stress inside a part at chosen points, from nodal displacements. It needs neither DOLFINx nor other ranks."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from crankx.model.arrays import TENSOR_COLUMNS, TENSOR_ROWS, Floats, Ints, distinct, renumbered
from crankx.model.fe.elements import FROM_GAUSS_POINTS, gauss_gradients
from crankx.model.fe.location import interpolated
from crankx.model.fe.mesh import Mesh
from crankx.model.fe.response import mixed
from crankx.model.fe.static_fields import Superposition

_OUTSIDE = 0.01
"""A point is outside the part if it is further from the nearest element than this share of the element's size."""
_BLOCK_VALUES = 300_000
"""So many nodal displacements of elements are worked on at once, which bounds the memory."""


def hooke(gradients: Floats, poisson: float) -> Floats:
    """Return the stress (..., 6) for a Young's modulus of 1 from displacement gradients (..., 3, 3)."""
    stress = (gradients[..., TENSOR_ROWS, TENSOR_COLUMNS] + gradients[..., TENSOR_COLUMNS, TENSOR_ROWS]) / 2
    stress[..., :3] += poisson / (1 - 2 * poisson) * stress[..., :3].sum(axis=-1, keepdims=True)
    return stress / (1 + poisson)


def averaged_stress(mesh: Mesh, displacement: Floats, factors: Floats, poisson: float, nodes: Ints) -> Floats:
    """Return the stress (node, load, 6) at some distinct `nodes`, as the mean of the elements round each.

    The displacement of each load is `factors` (load, vector) times `displacement` (mesh node, vector, 3).
    """
    from scipy.sparse import csr_array

    row = np.full(len(mesh.nodes), -1)
    row[nodes] = np.arange(len(nodes))
    tets = mesh.tets[(row[mesh.tets] >= 0).any(axis=1)]
    used, own = renumbered(tets)
    moved, has_few_loads = displacement[used].astype(float), len(factors) < displacement.shape[1]
    moved = (mixed(factors, moved) if has_few_loads else moved).reshape(len(used), -1)
    total = np.zeros((len(nodes), 3 * moved.shape[1]))
    for block in np.array_split(np.arange(len(tets)), tets.size * moved.shape[1] // _BLOCK_VALUES + 1):
        slopes = gauss_gradients(mesh.nodes[tets[block]])[0].reshape(-1, 12, 10) @ moved[own.reshape(-1, 10)[block]]
        element, corner = np.nonzero(row[tets[block]] >= 0)
        reached, rows = renumbered(row[tets[block][element, corner]])
        places = np.repeat(rows, 4), (4 * element[:, None] + np.arange(4)).ravel()
        to_nodes = csr_array((FROM_GAUSS_POINTS[corner].ravel(), places), shape=(len(reached), 4 * len(block)))
        total[reached] += to_nodes @ slopes.reshape(4 * len(block), total.shape[1])
    total /= np.bincount(tets.ravel(), minlength=len(row))[nodes, None]
    stress = hooke(total.reshape(len(nodes), 3, moved.shape[1] // 3, 3).swapaxes(1, 2), poisson)
    return stress if has_few_loads else factors @ stress


def superposed_stress(mesh: Mesh, terms: tuple[Superposition, ...], nodes: Ints) -> Floats:
    """Return the stress (node, load, 6) of a sum of static fields at some mesh nodes."""
    total = []
    for term in terms:
        fields = term.fields
        stress = averaged_stress(mesh, fields.displacement, term.factors, fields.poisson, nodes)
        if fields.thermal_strain is not None:
            stress[..., :3] -= (fields.thermal_strain[nodes] @ term.factors.T)[..., None] / (1 - 2 * fields.poisson)
        total.append(stress)
    return np.sum(total, axis=0)


@dataclass(frozen=True, eq=False)
class InteriorStress:
    """Interpolates nodal stresses. At the surface it takes the recovered ones, which are more accurate."""

    mesh: Mesh
    at_nodes: Callable[[Ints], Floats]
    """Gives the averaged stress (node, load, 6) at some mesh nodes."""
    on_surface: Callable[[Ints], Floats]
    """Gives the recovered stress (node, load, 6) at some surface nodes."""

    def nodal(self, nodes: Ints) -> Floats:
        """Return the stress (node, load, 6) at some distinct mesh nodes."""
        stress, ids = self.at_nodes(nodes), self.mesh.surface.ids
        outer = np.isin(nodes, ids)
        stress[outer] = self.on_surface(np.searchsorted(ids, nodes[outer]))
        return stress

    def at(self, points: Floats) -> Floats:
        """Return the stress (point, load, 6) at `points` (point, 3); NaN at those outside the part."""
        found = self.mesh.locator.locate(points)
        matrix = self.mesh.locator.interpolation(found)
        nodes = distinct(matrix.indices)
        stress = interpolated(matrix[:, nodes], self.nodal(nodes))
        sizes = np.ptp(self.mesh.nodes[self.mesh.tets[found.elements]], axis=1).max(axis=1)
        stress[found.distances > _OUTSIDE * sizes] = np.nan
        return stress

    def below(self, nodes: Ints, depths: Floats) -> Floats:
        """Return the stress (node, depth, load, 6) at `depths` (node, depth) in mm under some surface nodes."""
        points = self.mesh.surface.points_below(nodes, depths)
        stress = self.at(points.reshape(-1, 3))
        return stress.reshape(*points.shape[:2], *stress.shape[1:])
