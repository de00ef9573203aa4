"""The scan of a whole part under its load cycles: an estimate everywhere, and a full evaluation wherever it matters.

Every point is estimated under every cycle, on the key steps and the grid of planes. Each point is then evaluated in
full under the cycle with its highest estimate, which also measures how low an estimate can be. With that margin, every
other cycle that could be worse for a point, or could make it the worst of its hot spot, is evaluated in full too.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from crankx.model.arrays import Floats, Ints, Mask
from crankx.model.fe.response import LoadCycle, Response
from crankx.model.results.fatigue import LayerCheck
from crankx.postprocess.fatigue.criteria.criterion import Limits
from crankx.postprocess.fatigue.strength.limits import FatigueStrength, check_settings
from crankx.postprocess.sharing import blocks, shared
from crankx.postprocess.stress import measures
from crankx.postprocess.stress.assessed_part import AssessedPart
from crankx.postprocess.stress.hot_spots import Spot

from .assessed_points import PLACES, SURFACE, treated_part
from .screening import KEY_STEPS, amplitude_field, histories_of, key_steps, load_weights
from .subsurface import PointStresses

FATIGUE, STATIC, PEAK, _AMPLITUDE, _MEAN = range(5)
"""The rows of what is found at a point: fatigue and static utilisation, peak von Mises stress, and equivalent cycle."""
_BLOCK_VALUES, _LARGEST_BLOCK = 40_000, 1024
"""Points times steps, and points, that are evaluated at once. They are chosen to fit the processor's cache."""
_LEAST_MARGIN, _MARGIN_RESERVE, _MARGIN_QUANTILE = 1.03, 1.01, 0.999
"""The margin on an estimate is this quantile of the measured shortfalls times the reserve, but at least the first."""


class Extreme(NamedTuple):
    """The largest value on a hot spot, and the surface node at or below which it lies."""

    node: int
    value: float


@dataclass(frozen=True, eq=False, kw_only=True)
class SpotCycle:
    """One load cycle on one hot spot. The fields from `point` on belong to the point of the `fatigue` utilisation."""

    history: LoadCycle
    fatigue: Extreme
    static: Extreme
    peak: Extreme
    layers: tuple[LayerCheck, ...]
    """The lowest safety factor at each place of a treated hot spot."""
    point: int
    amplitude: float
    mean: float
    steady: float
    """See `EquivalentCycle.steady`."""
    signal: Floats
    """The equivalent uniaxial stress at each step, in MPa."""
    gradient: float
    area: float
    limits: Limits


class WorstCycles(NamedTuple):
    """The load cycle that is worst for each assessed point. Arrays are (point,)."""

    utilisation: Floats
    amplitude: Floats
    mean: Floats
    limits: Limits


def _peaks(stress: Floats) -> Floats:
    """Return the largest von Mises stress of each history (point, 6, step)."""
    if stress.shape[2] <= 2:  # numba need not start for a static load case
        return measures.von_mises(stress.transpose(0, 2, 1)).max(axis=1)
    from crankx.postprocess.fatigue.kernels import peak_von_mises

    found = np.empty(len(stress), np.float32)
    peak_von_mises(stress, found)
    return found


class SurfaceScan:
    """The fatigue and static utilisation of every point of a part under every load cycle. Collective.

    With `skip` false, every point is evaluated in full under every cycle.
    """

    def __init__(self, part: AssessedPart, response: Response, cycles: Sequence[LoadCycle], skip: bool = True) -> None:
        self.part, self.response, self.cycles = part, response, cycles
        check_settings(part.fatigue, part.material, [*part.mesh.regions, *part.mesh.hot_spots], part.section)
        self.strength = FatigueStrength(part.material, part.fatigue, part.section)
        self.treated = treated_part(part)
        self.points = points = self.treated.points
        self._field = field = amplitude_field(part, response, [cycle.factors for cycle in cycles])
        self._stresses = PointStresses(response, points, field, use_fe=not part.screening)
        self._limits = [
            self.strength.limits(points, gradient[points.node], area[points.node])
            for gradient, area in zip(field.gradient, field.area, strict=True)
        ]
        self._groups = [self._by_place(spot) for spot in part.places.spots]
        self._values = np.zeros((len(cycles), 5, len(points.node)), np.float32)
        self._in_full = np.zeros((len(cycles), len(points.node)), dtype=bool)
        self.margin = 1.0
        """The factor by which a full evaluation was taken to exceed its estimate at most."""
        if skip and max(len(cycle.factors) for cycle in cycles) > KEY_STEPS:
            self._screen()
        else:
            self._evaluate(~self._in_full)

    @property
    def evaluated(self) -> int:
        """How many stress histories were evaluated in full."""
        return int(self._in_full.sum())

    def _by_place(self, spot: Spot) -> dict[int, Ints]:
        """Return the points of a hot spot, grouped by their place with respect to a treated layer."""
        points = np.flatnonzero(np.isin(self.points.node, spot.nodes))
        places = self.points.place[points]
        return {int(place): points[places == place] for place in np.unique(places)}

    def _rows(self, index: int, points: Ints, stress: Floats, in_full: bool) -> Floats:
        """Return the five rows of some points under the cycle `index`, from their stress histories."""
        criterion, material = self.strength.criterion, self.part.material
        cycle = (criterion.equivalent if in_full else criterion.estimate)(stress)
        fatigue = criterion.utilisation(cycle.amplitude, cycle.mean, self._limits[index].at(points), cycle.steady)
        peak = _peaks(stress)
        static = peak / measures.ductile_strength(material)
        if measures.is_brittle(material):
            static = measures.static_utilisation(stress.transpose(0, 2, 1), material).max(axis=1)
        on_surface = self.points.depth[points] == 0
        static = on_surface * static / self.points.retention[points]
        return np.array([fatigue, static, on_surface * peak, cycle.amplitude, cycle.mean], dtype=np.float32)

    def _solved_factors(self, steps: Sequence[Ints | slice]) -> Callable[[int, int], Floats]:
        """Return the factors at some `steps` of each cycle, by cycle and by set of solved vectors."""
        mixings = self._stresses.mixings
        return cache(
            lambda cycle, index: (self.cycles[cycle].factors[steps[cycle]] @ mixings[index]).astype(np.float32)
        )

    def _evaluate(self, wanted: Mask) -> None:
        """Evaluate in full the pairs (cycle, point) that are wanted and still only estimated."""
        wanted, factors = wanted & ~self._in_full, self._solved_factors([slice(None)] * len(self.cycles))
        sizes = [min(-(-_BLOCK_VALUES // len(cycle.factors)), _LARGEST_BLOCK) for cycle in self.cycles]
        tasks = [
            (cycle, points) for cycle, row in enumerate(wanted) for points in blocks(np.flatnonzero(row), sizes[cycle])
        ]

        def work(task: tuple[int, Ints]) -> Floats:
            cycle, points = task
            stress = np.empty((len(points), 6, len(self.cycles[cycle].factors)), np.float32)
            for index, block in self._stresses.blocks(points, len(points)):
                solved = self._stresses.solved(index, block)
                stress[np.searchsorted(points, block)] = histories_of(solved, factors(cycle, index))
            return self._rows(cycle, points, stress, True)

        for (cycle, points), found in zip(tasks, shared(self.part.comm, work, tasks), strict=True):
            self._values[cycle][:, points] = found
        self._in_full |= wanted

    def _estimate(self) -> None:
        weights = load_weights(self.response)
        factors = self._solved_factors([key_steps(cycle.factors, weights) for cycle in self.cycles])

        def work(task: tuple[int, Ints]) -> Floats:
            (index, points), solved = task, self._stresses.solved(*task)
            histories = (histories_of(solved, factors(cycle, index)) for cycle in range(len(self.cycles)))
            return np.array([self._rows(cycle, points, stress, False) for cycle, stress in enumerate(histories)])

        tasks = self._stresses.blocks(np.arange(len(self.points.node)), _BLOCK_VALUES // KEY_STEPS)
        for (_, points), found in zip(tasks, shared(self.part.comm, work, tasks), strict=True):
            self._values[:, :, points] = found

    def _screen(self) -> None:
        self._estimate()
        estimates = self._values[:, :_AMPLITUDE].copy()
        groups = [points for by_place in self._groups for points in by_place.values()]
        cycles = np.arange(len(self.cycles))[:, None]
        wanted = np.zeros_like(self._in_full)
        for points in groups:
            wanted[cycles, points[estimates[:, :, points].argmax(axis=2)]] = True
        mapped = np.arange(0, wanted.shape[1], 16 if self.part.screening else 1)  # a first pass needs no map
        wanted[estimates[:, FATIGUE, mapped].argmax(axis=0), mapped] = True
        self._evaluate(wanted)

        found = self._values[:, :_AMPLITUDE] * self._in_full[:, None]
        shortfall = found / np.maximum(estimates, 1 / measures.MOST_SAFETY)
        margins = np.quantile(shortfall.swapaxes(0, 1)[:, self._in_full], _MARGIN_QUANTILE, axis=1)
        # A point that its own worst cycle shows to be estimated badly gets a margin of its own.
        margins = np.maximum(_MARGIN_RESERVE * np.maximum(margins[:, None], shortfall.max(axis=0)), _LEAST_MARGIN)
        self.margin, ceilings = float(np.median(margins[FATIGUE])), estimates * margins
        if not self.part.screening:
            wanted |= ceilings[:, FATIGUE] > found[:, FATIGUE].max(axis=0)
        over = (0, 2) if self.part.screening else 2  # nor does a first pass need each cycle's own peak
        for points in groups:
            highest = found[:, :, points].max(axis=over, keepdims=True)
            wanted[:, points] |= (ceilings[:, :, points] > highest).any(axis=1)
        self._evaluate(wanted)

    def on_nodes(self, values: Floats) -> Floats:
        """Return, for each surface node, the largest of `values` (point,) at and below it."""
        largest = np.zeros(len(self.response.stress))
        np.maximum.at(largest, self.points.node, values)
        return largest

    def map_of(self, row: int) -> Floats:
        """Return the worst of all cycles at each surface node, for the row FATIGUE, STATIC or PEAK.

        Away from the worst node of a hot spot, the last two may be those of the key steps alone.
        """
        return self.on_nodes(self._values[:, row].max(axis=0))

    @cached_property
    def highest_utilisation(self) -> float:
        """The highest fatigue utilisation outside the singular zones."""
        return float(self.map_of(FATIGUE)[~self.part.places.singular].max(initial=0.0))

    def surface_utilisation(self, cycle: LoadCycle) -> Floats:
        """Return the fatigue utilisation of the surface nodes under one cycle. Away from the peaks it is estimated."""
        return self._values[list(self.cycles).index(cycle), FATIGUE, : len(self.response.stress)]

    def worst_cycles(self) -> WorstCycles:
        """Return the equivalent cycle and the limits of each point under its worst load cycle."""
        worst, points = self._values[:, FATIGUE].argmax(axis=0), np.arange(len(self.points.node))
        values, at = self._values[worst, :, points].T.astype(float), (worst, self.points.node)
        limits = self.strength.limits(self.points, self._field.gradient[at], self._field.area[at])
        return WorstCycles(values[FATIGUE], values[_AMPLITUDE], values[_MEAN], limits)

    def stress_histories(self, points: Ints, cycle: LoadCycle) -> Floats:
        """Return the stress (point, 6, step) of some points. A surface node is the point of the same number."""
        return histories_of(self._stresses.unit(points), cycle.factors)

    def support_scatter(self, reading: SpotCycle) -> float:
        """Return by how many percent a fatigue utilisation differs with the stress gradients of the nodes beside it.

        The gradient is read from one layer of elements, so it is far less accurate than the stress.
        """
        index = list(self.cycles).index(reading.history)
        beside = self.part.mesh.surface.nodes_beside(reading.fatigue.node)
        points, gradients = self.points.at(np.full(len(beside), reading.point)), self._field.gradient[index, beside]
        limits = self.strength.limits(points, gradients, np.full(len(beside), reading.area))
        amplitude, mean = np.full(len(beside), reading.amplitude), np.full(len(beside), reading.mean)
        found = self.strength.criterion.utilisation(amplitude, mean, limits, reading.steady)
        own = max(float(found[beside == reading.fatigue.node].item()), 1 / measures.MOST_SAFETY)
        return 100 * float(np.sqrt(np.mean((found - found[beside == reading.fatigue.node]) ** 2))) / own

    def _layer_check(self, index: int, point: int) -> LayerCheck:
        return LayerCheck(
            place=PLACES[self.points.place[point]],
            depth_mm=float(self.points.depth[point]),
            safety_factor=float(measures.safety_factor(float(self._values[index, FATIGUE, point]))),
            local_limit_mpa=float(self._limits[index].reversed[point]),
        )

    def _read(self, index: int) -> list[SpotCycle]:
        history, values, nodes = self.cycles[index], self._values[index], self.points.node
        everywhere = [np.sort(np.concatenate(list(by_place.values()))) for by_place in self._groups]
        worst = np.array([points[values[:_AMPLITUDE, points].argmax(axis=1)] for points in everywhere])
        cycle = self.strength.criterion.equivalent(self.stress_histories(worst[:, FATIGUE], history))
        steady = np.broadcast_to(cycle.steady, len(worst))
        readings = []
        for by_place, points, signal, level in zip(self._groups, worst, cycle.signal(), steady, strict=True):
            extremes = [Extreme(int(nodes[point]), float(values[row, point])) for row, point in enumerate(points)]
            weakest = [group[values[FATIGUE, group].argmax()] for group in by_place.values()]
            point, node = int(points[FATIGUE]), extremes[FATIGUE].node
            readings.append(
                SpotCycle(
                    history=history,
                    fatigue=extremes[FATIGUE],
                    static=extremes[STATIC],
                    peak=extremes[PEAK],
                    layers=() if list(by_place) == [SURFACE] else tuple(self._layer_check(index, p) for p in weakest),
                    point=point,
                    amplitude=float(values[_AMPLITUDE, point]),
                    mean=float(values[_MEAN, point]),
                    steady=float(level),
                    signal=signal,
                    gradient=float(self._field.gradient[index, node]),
                    area=float(self._field.area[index, node]),
                    limits=self._limits[index].at(np.array([point])),
                )
            )
        return readings

    def readings(self) -> list[tuple[SpotCycle, ...]]:
        """Return, for each of the part's hot spots, its result under each load cycle."""
        return list(zip(*map(self._read, range(len(self.cycles))), strict=True))
