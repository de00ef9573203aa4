"""The stress below the surface: from the finite elements where it matters, and elsewhere from the surface's gradient.

Without the finite elements, the stress at the depth y is taken as s - y / (1 + g y) ds/dn, where g is the relative
gradient. That falls like 1 / (1 + g y), which is more slowly than in a bent bar and than M53's curve for a fillet.
"""

from functools import cached_property

import numpy as np

from crankx.model.arrays import Floats, Ints
from crankx.model.fe.response import Response
from crankx.postprocess.sharing import blocks

from .assessed_points import AssessedPoints
from .screening import AmplitudeField, by_component

_FE_LEVEL = 0.5
"""The finite elements give the stress below every node with at least this fraction of its hot spot's amplitude."""
_FE_BLOCK = 2048
"""The number of points that are asked for at once, which bounds the memory."""


class PointStresses:
    """The unit stresses of a part's assessed points. `use_fe` asks the finite elements for those below the surface."""

    def __init__(self, response: Response, points: AssessedPoints, field: AmplitudeField, use_fe: bool = True) -> None:
        self._response, self._nodes = response, points.node
        self._reach = points.depth / (1 + field.decay[points.node] * points.depth)
        self._rows, found = np.full(len(points.node), -1), [response.stress[:0]]
        if use_fe and response.below is not None:
            wanted = np.flatnonzero((points.depth > 0) & (field.level.max(axis=0)[points.node] >= _FE_LEVEL))
            found += [response.below(points.node[at], points.depth[at, None])[:, 0] for at in blocks(wanted, _FE_BLOCK)]
            inside = np.isfinite(np.concatenate(found)).all(axis=(1, 2))
            self._rows[wanted[inside]] = np.flatnonzero(inside)
        self._from_fe = np.concatenate(found)

    def blocks(self, points: Ints, size: int) -> list[tuple[int, Ints]]:
        """Divide points into blocks of at most `size` for `solved`, each with the number of its `mixings`."""
        from_fe = self._rows[points] >= 0
        others = points[~from_fe]
        found = [(index, others[at]) for index, at in self._response.stress.by_range(self._nodes[others], size)]
        return [*found, *((len(self.mixings) - 1, block) for block in blocks(points[from_fe], size))]

    @cached_property
    def mixings(self) -> list[Floats]:
        """The factors (load, vector) that give the unit loads from each set of solved vectors."""
        stress = self._response.stress
        return [*map(stress.mixing, range(len(stress.ranges))), np.eye(stress.shape[1])]

    def solved(self, index: int, points: Ints) -> Floats:
        """Return the stress (point, 6, vector) of one of the `blocks` under its solved vectors, in single precision."""
        if index == len(self.mixings) - 1:
            return by_component(self._from_fe[self._rows[points]])
        nodes, reach = self._nodes[points], self._reach[points].astype(np.float32)
        stress = self._response.stress.solved_at(index, nodes)
        return stress - reach[:, None, None] * self._response.slope.solved_at(index, nodes) if reach.any() else stress

    def unit(self, points: Ints) -> Floats:
        """Return the stress (point, 6, load) of some of the points under each unit load, in single precision."""
        nodes, reach, rows = self._nodes[points], self._reach[points], self._rows[points]
        unit = self._response.stress[nodes]
        if reach.any():
            unit = unit - reach[:, None, None].astype(unit.dtype) * self._response.slope[nodes]
            unit[rows >= 0] = self._from_fe[rows[rows >= 0]]
        return by_component(unit)


def stress_below(response: Response, node: int, depths: Floats, factors: Floats) -> Floats:
    """Return the stress (depth, step, 6) under one surface node, for `factors` (step, load) and depths in mm.

    It is NaN at depths where the finite elements find no metal.
    """
    if response.below is not None:
        return factors @ response.below(np.array([node]), depths[None])[0].astype(float)
    stress, slope = factors @ response.stress[node], factors @ response.slope[node]
    decay = np.linalg.norm(slope) / max(float(np.linalg.norm(stress)), 1e-20)
    return stress - (depths / (1 + decay * depths))[:, None, None] * slope
