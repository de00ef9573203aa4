"""Estimates the discretisation error of a peak stress from the one solution.

Three signs of a mesh that is too coarse are read on the triangles round the peak. Each falls with the square of the
element size, as the error does. Their weights, and the other constants here, are calibrated against fine solutions by
benchmarks/accuracy.py.
"""

import math
from dataclasses import dataclass

import numpy as np

from crankx.model.arrays import Floats, Ints
from crankx.model.fe.elements import TRIANGLE_EDGES, reference_nodes, shape_functions
from crankx.model.fe.mesh import Mesh
from crankx.model.fe.response import Response
from crankx.model.fe.surface import Surface
from crankx.model.local_models.stitching import StitchedMesh

from .hot_spots import SUPPORT_RIM, Spot, SurfaceSpots
from .measures import von_mises

_WEIGHTS = np.array([15.0, 22.0, 3.5])
"""The percent of error for each unit of the three signs of `_signs`."""
_CAUTION = (0.55, 0.3, 1.9)
"""On a coarse mesh the signs level off and the error does not, so their sum s counts min(a + b s, c) times."""
_DEEPEST = 2.0
"""Elements deeper than so many widths stiffen a notch in a way that its surface does not show."""
_LEAST_COARSE_ERROR = {"fillet": 7.0, "hole": 18.0}
"""Percent: a notch that has no local model states at least this error, and is passed over only with this margin."""
_WALL_FACTOR, _WALL_ERROR = 1.75, 3.0
"""The error in a rod or piston is so many times what its triangles show, and so many percent besides. Their walls are
one or two elements thick, which makes them too stiff in a way that does not show at the peak."""
MOST_PERCENT = 100.0
"""The cap on a stated error. An estimate as large as the stress itself says nothing more."""
_NORM = np.array([1, 1, 1, 2, 2, 2]) ** 0.5
"""Scales a stress tensor's six components so that their scalar product is that of the tensors."""


@dataclass(frozen=True)
class PeakError:
    """The estimated error of a hot spot's result, in percent."""

    elements: float
    """What finer elements at the hot spot would remove."""
    rest: float
    """What they would not: that of frequencies, load sharing, notch support, thin walls or a rigid support."""

    @property
    def total(self) -> float:
        """The two together, as independent errors."""
        return min(math.hypot(self.elements, self.rest), MOST_PERCENT)


def _round_about(surface: Surface, node: int) -> Ints:
    """The triangles that share a vertex with those at the node, and lie on the same faces."""
    touching = surface.triangles_at([node])
    near = np.linalg.norm(surface.points[surface.triangles[touching, :3]] - surface.points[node], axis=2)
    ends, counts = np.unique(surface.triangles[touching, :3], return_counts=True)
    around = surface.triangles_at(ends[counts == len(touching)] if near.min() > 0 else [node])
    return around[np.isin(surface.faces[around], surface.faces[touching])]


def _strain_jump(surface: Surface, triangles: Ints, displacement: Floats) -> float:
    """How far the triangles disagree on the strain at their common nodes, over the largest strain."""
    nodes = surface.triangles[triangles]
    derivatives = shape_functions(reference_nodes(2))[1].swapaxes(1, 2)
    tangents, changes = derivatives @ surface.points[nodes][:, None], derivatives @ displacement[:, None]
    duals = np.linalg.pinv(tangents)
    stretch = duals @ (changes @ tangents.swapaxes(2, 3)) @ duals.swapaxes(2, 3)
    strains = (stretch + stretch.swapaxes(2, 3)).reshape(-1, 9) / 2
    keys = (nodes.astype(np.int64) * (int(surface.faces.max()) + 1) + surface.faces[triangles, None]).ravel()
    _, groups, counts = np.unique(keys, return_inverse=True, return_counts=True)
    means = np.column_stack([np.bincount(groups, part) for part in strains.T]) / counts[:, None]
    jumps = np.sum((strains - means[groups]) ** 2) / max(np.sum(counts - 1), 1)
    return float(np.sqrt(jumps) / max(np.linalg.norm(means, axis=1).max(), 1e-300))


def _signs(surface: Surface, triangles: Ints, response: Response, factors: Floats, node: int) -> Floats:
    """The jump of strain between triangles, the bow of stress along their sides, and their turn squared (radians)."""
    nodes, factors = surface.triangles[triangles], np.ravel(factors)
    stress, peak = factors @ response.stress[nodes] * _NORM, factors @ response.stress[node] * _NORM
    along = stress @ peak / max(float(peak @ peak), 1e-300)
    bow = np.abs(along[:, TRIANGLE_EDGES].mean(axis=2) - along[:, 3:])
    normals = surface.triangle_normals[triangles][:, TRIANGLE_EDGES]
    turns = np.sum((normals[:, :, 0] - normals[:, :, 1]) ** 2, axis=-1)
    jump = _strain_jump(surface, triangles, factors @ response.displacement[nodes])
    return np.array([jump, bow.max(axis=1).mean(), turns.max(axis=1).mean()])


def _depth(mesh: Mesh, triangles: Ints) -> float:
    """The height of the elements under some triangles, over the triangles' narrow sides."""
    corners = mesh.nodes[mesh.triangles[triangles, :3]]
    widths = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).min(axis=1)
    return float(mesh.element_heights[triangles].mean() / widths.mean())


def _element_error(mesh: Mesh, triangles: Ints, response: Response, factors: Floats, node: int) -> float:
    least, growth, most = _CAUTION
    roughness = float(_WEIGHTS @ _signs(mesh.surface, triangles, response, factors, node))
    roughness *= max(1.0, _depth(mesh, triangles) / _DEEPEST)
    return roughness * min(least + growth * roughness, most)


def _stitched_error(mesh: StitchedMesh, response: Response, factors: Floats, node: int) -> float:
    """The error of the elements at the peak, in whichever model they belong to, and that of the coarse model."""
    surface, origin = mesh.surface, mesh.origins[node]
    triangles = _round_about(surface, node)
    # Clipped triangles are smaller than their elements, so the nearest whole ones speak for them.
    whole = ~mesh.clipped & (mesh.origins[surface.triangles[:, 0]] == origin)
    if not whole[triangles].any() and whole.any():
        others = np.unique(surface.triangles[whole])
        nearest = others[np.linalg.norm(surface.points[others] - surface.points[node], axis=1).argmin()]
        triangles = _round_about(surface, int(nearest))
    triangles = triangles[whole[triangles]] if whole.any() else triangles
    error = _element_error(mesh, triangles, response, factors, node)
    if origin == 0:
        faces = set(surface.faces[surface.triangles_at([node])].tolist())
        kinds = [spot.kind for spot in mesh.hot_spots.values() if spot.radius and faces.intersection(spot.faces)]
        error = max([error, *(_LEAST_COARSE_ERROR[kind] for kind in kinds)])
    return float(np.hypot(error, mesh.coarse_error.of_own))


def peak_error(mesh: Mesh, response: Response, factors: Floats, node: int) -> float:
    """Return the estimated error in percent of the stress at a surface node, under the loads times `factors` (load,).

    With local models it includes what the coarse model and the cut faces contribute.
    """
    if isinstance(mesh, StitchedMesh):
        return min(_stitched_error(mesh, response, factors, node), MOST_PERCENT)
    return min(_element_error(mesh, _round_about(mesh.surface, node), response, factors, node), MOST_PERCENT)


def load_sharing_error(mesh: Mesh, utilisation: float, worst: float) -> float:
    """Return the error in percent of a peak that is lower than the `worst`, from how the bearings share the load.

    A low peak is often the small difference of large loads. What the worst peak itself gets is in `peak_error`.
    """
    if not isinstance(mesh, StitchedMesh):
        return 0.0
    return mesh.coarse_error.of_worst * float(
        np.sqrt(max((worst / max(utilisation, 1e-3 * worst, 1e-100)) ** 2 - 1, 0))
    )


def thin_wall_error(error: float, wall_size: float | None) -> float:
    """Return what a rod's or piston's walls add to the `error` of a peak, in percent, as an independent error."""
    return (
        0.0 if wall_size is None else float(np.hypot(np.sqrt(_WALL_FACTOR**2 - 1) * error, _WALL_ERROR * wall_size**2))
    )


def support_rim_error(places: SurfaceSpots, response: Response, factors: Floats, spot: Spot, node: int) -> float:
    """Return the step in stress, in percent, from a notch's peak into the zone of a rigid support beside it.

    Stress rises without limit into that zone, so the peak's value depends on where the mesh lets the zone end.
    """
    beside = places.mesh.surface.nodes_beside(node)
    if not (spot.name and len(beside := beside[places.zones[SUPPORT_RIM][beside]])):
        return 0.0
    own, *others = von_mises(np.ravel(factors) @ response.stress[np.append(node, beside)])
    return min(100 * float(np.abs(np.array(others) / max(own, 1e-300) - 1).max()), MOST_PERCENT)
