"""What the scan of a surface learns cheaply of a load cycle: its key steps, and where its stress amplitude is high."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from crankx.model.arrays import Floats, Ints, distinct
from crankx.model.fe.response import Response
from crankx.postprocess.fatigue.criteria.deviator import SPLIT
from crankx.postprocess.sharing import shared
from crankx.postprocess.stress.assessed_part import AssessedPart

KEY_STEPS = 96
"""The number of key steps. It is a multiple of 32, which the vectorised loops take at once."""
_FIRST_STEPS = 32
"""Of those, this many are evenly spaced."""
_PATTERNS = 12
"""The principal patterns of a load cycle from which its root-mean-square stress amplitude is found."""
_BLOCK = 256
"""Nodes that are worked on at once, which is chosen to fit the processor's cache."""
_SAMPLE = 500
"""The number of nodes from which the sizes of the unit loads are estimated."""
_HIGHLY_STRESSED = (0.85, 0.95)
"""The surface above 90 % of the peak is counted with a ramp between these fractions, so that no node tips the sum."""


def by_component(unit: Floats) -> Floats:
    """Turn unit stresses (point, load, 6) into contiguous (point, 6, load), in single precision."""
    return unit.transpose(0, 2, 1).astype(np.float32, order="C")


def histories_of(unit: Floats, factors: Floats) -> Floats:
    """Return stress histories (point, 6, step) from unit stresses (point, 6, load) and `factors` (step, load)."""
    histories = unit.reshape(-1, unit.shape[2]) @ factors.T.astype(np.float32, copy=False)
    return histories.reshape(*unit.shape[:2], len(factors))


def load_weights(response: Response) -> Floats:
    """Return a measure (load,) of the stress that each unit load causes."""
    sample = response.stress[:: max(len(response.stress) // _SAMPLE, 1)]
    return np.sqrt(np.einsum("nlc,nlc->l", sample, sample, dtype=float)) + 1e-30


def key_steps(factors: Floats, weights: Floats) -> Ints:
    """Return the steps whose polygon follows a cycle (step, load) most closely, given the `load_weights`."""
    count, scaled = len(factors), factors * weights
    if count <= KEY_STEPS:
        return np.arange(count)
    kept = np.linspace(0, count, _FIRST_STEPS + 1).astype(int)
    while len(kept) <= KEY_STEPS:
        span = np.repeat(np.arange(len(kept) - 1), np.diff(kept))
        part = ((np.arange(count) - kept[span]) / np.diff(kept)[span])[:, None]
        misses = np.abs(scaled - (1 - part) * scaled[kept[span]] - part * scaled[kept[span + 1] % count]).sum(axis=1)
        worst = np.lexsort((-misses, span))[kept[:-1]]
        worst = worst[(misses[worst] > misses.max() / 2) & (part[worst, 0] > 0)]
        if not len(worst):
            break
        kept = np.union1d(kept, worst[np.argsort(-misses[worst], kind="stable")][: KEY_STEPS + 1 - len(kept)])
    return kept[:-1]


def _patterns(factors: Floats, weights: Floats) -> Floats:
    """Return load combinations with nearly the covariance of the cycle, or the load itself if it is steady."""
    varying = factors - factors.mean(axis=0) if np.ptp(factors, axis=0).any() else factors
    scaled = varying * weights
    directions = np.linalg.eigh(scaled.T @ scaled)[1][:, -_PATTERNS:]
    return np.linalg.qr(scaled @ directions)[0].T @ varying / np.sqrt(len(factors))


@dataclass(frozen=True, eq=False)
class AmplitudeField:
    """The root-mean-square stress amplitude on a surface under some load cycles. Arrays are (cycle, node)."""

    level: Floats
    """The amplitude over the largest on the node's hot spot."""
    gradient: Floats
    """Its relative gradient along the normal in 1/mm; 0 where it rises inwards."""
    area: Floats
    """The surface of the node's hot spot on which `level` is above 90 %, in mm2."""
    decay: Floats
    """(node,): the rate in 1/mm at which the whole stress tensor changes with depth, over all the cycles."""


def amplitude_field(
    part: AssessedPart, response: Response, cycles: Sequence[Floats], nodes: Ints | None = None
) -> AmplitudeField:
    """Survey the load cycles with these factors (step, load).

    Given `nodes`, it covers only the hot spots that hold them. Otherwise it covers the surface. Collective.
    """
    surface, weights, spots = part.mesh.surface, load_weights(response), part.places.spots
    surveyed: Ints = np.arange(len(surface.points))
    if nodes is not None:
        spots = tuple(spot for spot in spots if np.isin(nodes, spot.nodes).any())
        surveyed = distinct(np.concatenate([nodes, *(spot.nodes for spot in spots)]))
    patterns = [_patterns(factors, weights) for factors in cycles]
    stacked = np.vstack(patterns)
    mixed = cache(lambda index: (stacked @ response.stress.mixing(index)).astype(np.float32))
    cycle_of = np.repeat(np.eye(len(cycles), dtype=np.float32), [len(each) for each in patterns], axis=0)

    def work(task: tuple[int, Ints]) -> Floats:
        index, nodes = task
        solved = (SPLIT[:5] @ field.solved_at(index, nodes) for field in (response.stress, response.slope))
        stress, slope = (histories_of(field, mixed(index)) for field in solved)
        pairs = (stress, stress), (stress, slope), (slope, slope)
        return np.array([np.einsum("ncs,ncs->ns", a, b) @ cycle_of for a, b in pairs]).swapaxes(1, 2)

    sums = np.zeros((3, len(cycles), len(surface.points)))
    tasks = [(index, surveyed[places]) for index, places in response.stress.by_range(surveyed, _BLOCK)]
    sums[:, :, surveyed] = np.concatenate(shared(part.comm, work, tasks), axis=2)
    squares = np.maximum(sums[0], 1e-20)
    level, area = np.zeros(squares.shape), np.zeros(squares.shape)
    for spot in spots:
        on_spot = np.sqrt(squares[:, spot.nodes] / squares[:, spot.nodes].max(axis=1, keepdims=True))
        level[:, spot.nodes] = on_spot
        area[:, spot.nodes] = (np.interp(on_spot, _HIGHLY_STRESSED, (0, 1)) @ surface.nodal_areas[spot.nodes])[:, None]
    decay = np.sqrt(sums[2].sum(axis=0) / squares.sum(axis=0))
    return AmplitudeField(level, np.maximum(sums[1] / squares, 0), area, decay)
