"""The parts of the search for critical speeds that need no shaft model: which nodes to watch, and which dips count.

Bending resonances do not show in the torque, so the speed range is searched on the fatigue safety factor itself. That
is affordable at a few dozen nodes.
"""

from collections.abc import Callable, Sequence

import numpy as np

from crankx.model.arrays import Floats, Ints, Mask
from crankx.model.fe.superposed_field import SuperposedField
from crankx.postprocess.stress.measures import von_mises

_STEP = 0.01
"""The relative step between speeds. A resonance with 2 % of critical damping is 4 % wide at half power."""
_FINEST_STEP = 0.003
"""The step for a shaft with very little damping; narrower peaks are found by the refinement of each dip."""
_MOST_STEPS = 400
"""Bounds the work on a very wide speed range; the steps then grow."""
_INSTANTS = 10
"""The number of instants of a cycle at which the stress of all nodes is compared."""
_NODES_SAMPLED = 400
"""So many nodes, spread over the surface, tell how much each unit load stresses the part."""
_REFINEMENTS = 4
"""Halvings of the step round a dip, which place it to within 0.06 % of the speed."""
BARRED_MARGIN = 0.02
"""A proposed barred range is this much wider on each side than the speeds that fall short; chosen to cover the error of
the natural frequencies and of a tachometer."""


def search_speeds(fixed: Sequence[float], loss_factor: float) -> Floats:
    """Ascending speeds in rpm over the range of the `fixed` ones, which are among them."""
    lowest, highest = min(fixed), max(fixed)
    step = float(np.clip(loss_factor / 3, _FINEST_STEP, _STEP))
    count = min(int(np.ceil(np.log(highest / lowest) / step)), _MOST_STEPS)
    between = np.geomspace(lowest, highest, count + 1)[1:-1].round(1)
    is_apart = np.abs(np.log(between[:, None] / np.array(fixed))).min(axis=1) > step / 4
    return np.unique([*between[is_apart], *fixed])


def local_maxima(values: Floats) -> Ints:
    """The indices at which `values` exceed both neighbours, the highest first."""
    inner = 1 + np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]))
    return inner[np.argsort(-values[inner], kind="stable")]


def most_stressed_nodes(stress: SuperposedField, spots: Sequence[Ints], cycles: Sequence[Floats]) -> Ints:
    """The nodes (spot, cycle) that may govern fatigue: those whose stress swings most.

    Each of `spots` is an array of nodes, and each of `cycles` is its factors (step, load).
    """
    if not spots:
        return np.zeros((0, len(cycles)), dtype=int)
    sampled = stress[:: max(len(stress) // _NODES_SAMPLED, 1)].swapaxes(0, 1).reshape(stress.shape[1], -1).astype(float)
    products = sampled @ sampled.T
    instants = []
    for factors in cycles:
        swing = factors - factors.mean(axis=0)
        instants.append(swing[_unlike_rows(swing, products)])
    patterns = stress.combine(np.concatenate(instants))
    swings = (von_mises(patterns[nodes]).reshape(len(nodes), len(cycles), -1).max(axis=2) for nodes in spots)
    return np.array([nodes[swing.argmax(axis=0)] for nodes, swing in zip(spots, swings, strict=True)])


def _unlike_rows(rows: Floats, products: Floats) -> list[int]:
    """The largest row, then the one least like it, and so on. `products` defines the scalar product of two rows."""
    weighted = rows @ products
    left, directions, chosen = np.sum(weighted * rows, axis=1), np.zeros((0, len(rows))), []
    for _ in range(_INSTANTS):
        chosen.append(best := int(left.argmax()))
        direction = (weighted @ rows[best] - directions[:, best] @ directions) / np.sqrt(max(left[best], 1e-300))
        directions = np.vstack([directions, np.clip(direction, -1e100, 1e100)])
        left = np.maximum(left - directions[-1] ** 2, 0)
    return chosen


def deepest_point(safety: Callable[[float], float], speeds: Floats, factor: float) -> tuple[float, float]:
    """The speed and the value of the lowest `safety` between the outer two of three `speeds`.

    `factor` is its value at the middle one, which is the lowest of the three.
    """
    best, step = (factor, float(speeds[1])), float(np.diff(speeds).max())
    for _ in range(_REFINEMENTS):
        step /= 2
        trials = [round(best[1] + side * step, 1) for side in (-1, 1)]
        best = min([best, *((safety(rpm), rpm) for rpm in trials if speeds[0] < rpm < speeds[2])])
    return best[1], best[0]


def speed_ranges(speeds: Floats, inside: Mask) -> list[tuple[float, float]]:
    """The first and last speed of each run of ascending `speeds` that are `inside`."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], inside, [0]]))).reshape(-1, 2)
    return [(float(speeds[first]), float(speeds[end - 1])) for first, end in edges]


def ranges_to_bar(speeds: Floats, safety: Floats, required: float, rated: float) -> list[tuple[float, float]]:
    """The ranges in whole rpm that must be barred for `safety` to reach `required` at all other `speeds`.

    There are none if that cannot help: where the shaft falls short at the `rated` speed, or at most speeds.
    """
    short = safety < required
    ranges: list[tuple[float, float]] = []
    for first, last in speed_ranges(speeds, short):
        low, high = float(np.floor(first * (1 - BARRED_MARGIN))), float(np.ceil(last * (1 + BARRED_MARGIN)))
        if ranges and low <= ranges[-1][1]:
            low = ranges.pop()[0]
        ranges.append((low, high))
    covered = sum(min(high, speeds[-1]) - max(low, speeds[0]) for low, high in ranges)
    is_useless = any(low < rated < high for low, high in ranges) or covered > np.ptp(speeds) / 2
    return [] if is_useless else ranges
