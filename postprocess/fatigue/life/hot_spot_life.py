"""The safety factors and the life of one hot spot over all load cycles."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crankx.model.arrays import Floats
from crankx.model.results.fatigue import DutyResult, FatigueSpot, LayerCheck, SpotAtSpeed, Yielding
from crankx.postprocess.fatigue.criteria.deviator import SPLIT, longest_chord
from crankx.postprocess.fatigue.scan.subsurface import stress_below
from crankx.postprocess.fatigue.scan.surface_scan import SpotCycle, SurfaceScan
from crankx.postprocess.sharing import shared
from crankx.postprocess.stress import measures
from crankx.postprocess.stress.error_estimate import (
    PeakError,
    load_sharing_error,
    peak_error,
    support_rim_error,
    thin_wall_error,
)
from crankx.postprocess.stress.hot_spots import Spot

from .flaws import largest_harmless_defect
from .strain_life import cycle_damage
from .stress_life import life_of, rainflow

_SECTION_DEPTH, _NOTCH_DEPTH = 0.1, 0.5
"""A section counts as yielded if the elastic stress exceeds the yield strength at this fraction of the ruling section
below the peak, or at this fraction of a notch's radius if less. Chosen: for a round bar it is exact in tension, and on
the safe side of the plastic limit load in bending and torsion."""
_SUPPORT_WEIGHT = 1.5
"""The error of the notch support over its scatter round the peak; calibrated by benchmarks/accuracy.py."""
_COSTLY = ("result", "damages", "fatigue_error", "static_error")
"""The cached properties of a hot spot that one rank computes for all."""


def _stress_range(history: Floats) -> float:
    path = SPLIT[:5] @ history.T
    first, second = longest_chord(path[None])[0][0]
    return float(np.linalg.norm(path[:, first] - path[:, second]))


def _highest_stress(history: Floats) -> float:
    return float(measures.von_mises(history).max())


@dataclass(frozen=True, eq=False)
class HotSpotLife:
    """A hot spot with its result under each load cycle of a scan."""

    scan: SurfaceScan
    spot: Spot
    readings: Sequence[SpotCycle]

    @cached_property
    def worst(self) -> SpotCycle:
        """The result with the lowest fatigue safety factor."""
        return max(self.readings, key=lambda reading: reading.fatigue.value)

    @cached_property
    def highest(self) -> SpotCycle:
        """The result with the lowest static safety factor."""
        return max(self.readings, key=lambda reading: reading.static.value)

    @cached_property
    def name(self) -> str:
        """The hot spot's name, or for the rest of the surface that of the region with the worst node."""
        return self.scan.part.places.name(self.spot, self.worst.fatigue.node)

    def stresses(self, reading: SpotCycle, node: int) -> Floats:
        """Return the stress (step, 6) at a surface node under the load cycle of `reading`."""
        return self.scan.stress_histories(np.array([node]), reading.history)[0].T.astype(float)

    def _error(self, reading: SpotCycle, factors: Floats, node: int, size: Callable[[Floats], float]) -> PeakError:
        """The error of the stress under `factors`. `size` measures what matters of a stress history (step, 6)."""
        part, response, shift = self.scan.part, self.scan.response, 0.0
        if reading.history.detuned:
            tuned, detuned = (size(each @ response.stress[node]) for each in reading.history.detuned())
            shift = 100 * abs(detuned - tuned) / max(tuned, 1e-300)
        rim = support_rim_error(part.places, response, factors, self.spot, node)
        own = peak_error(part.mesh, response, factors, node)
        return PeakError(own, math.hypot(shift, rim, thin_wall_error(own, part.wall_size)))

    @cached_property
    def fatigue_error(self) -> PeakError | None:
        """The error of the stress range, or of the stress itself where it is steady, and that of the notch support."""
        if self.spot.singular:
            return None
        factors, signal = self.worst.history.factors, self.worst.signal
        change = factors[signal.argmax()] - factors[signal.argmin()]
        error = self._error(self.worst, change if change.any() else factors[0], self.worst.fatigue.node, _stress_range)
        sharing = load_sharing_error(self.scan.part.mesh, self.worst.fatigue.value, self.scan.highest_utilisation)
        support = _SUPPORT_WEIGHT * self.scan.support_scatter(self.worst)
        return replace(error, rest=math.hypot(error.rest, support, sharing))

    @cached_property
    def _peak_factors(self) -> Floats:
        """The load factors at the instant of the lowest static safety factor."""
        stress = self.stresses(self.highest, self.highest.static.node)
        return self.highest.history.factors[measures.static_utilisation(stress, self.scan.part.material).argmax()]

    @cached_property
    def static_error(self) -> PeakError | None:
        """The error of the highest stress."""
        if self.spot.singular:
            return None
        return self._error(self.highest, self._peak_factors, self.highest.static.node, _highest_stress)

    @cached_property
    def _section_share(self) -> float:
        """The stress at the depth that stands for the section, over the highest stress on the surface."""
        part, node = self.scan.part, self.highest.static.node
        feature = part.mesh.hot_spots.get(self.spot.name or "")
        depth = min(_SECTION_DEPTH * part.section, _NOTCH_DEPTH * feature.radius if feature else np.inf)
        below = stress_below(self.scan.response, node, np.array([depth]), self._peak_factors[None])[0, 0]
        share = measures.von_mises(below) / measures.von_mises(self._peak_factors @ self.scan.response.stress[node])
        return float(np.nan_to_num(share, nan=1.0))  # a wall that is thinner than that yields through

    def breaks(self, static: Floats) -> Floats:
        """Return 1 for the static utilisations at which this hot spot breaks at the first load, and otherwise 0."""
        material = self.scan.part.material
        if self.spot.singular or self.highest.static.value <= 1 or measures.is_brittle(material):
            return (static > 1) * float(not self.spot.singular)
        return (static * self._section_share * measures.ductile_strength(material) > material.tensile_strength) * 1.0

    @cached_property
    def yielding(self) -> Yielding | None:
        """How the hot spot exceeds its static strength, if it does."""
        part, static = self.scan.part, self.highest.static
        if self.spot.singular or static.value <= 1:
            return None
        if measures.is_brittle(part.material) or static.value * self._section_share > 1:
            return "section"
        # A notch shakes down if its stress range is below twice the yield strength.
        strength = measures.ductile_strength(part.material) * part.retention[static.node]
        for reading in self.readings:
            for node in {reading.static.node, reading.fatigue.node} if reading.static.value > 1 else ():
                if _stress_range(self.stresses(reading, node)) > 2 * strength:
                    return "cyclic"
        return "shakes down"

    def _is_damaged(self, readings: Sequence[SpotCycle]) -> bool:
        """Whether these cycles do any damage at all. A place that has yielded keeps no endurance limit."""
        least = 1 if self.scan.strength.has_endurance_limit else 1 / measures.MOST_SAFETY
        return not self.spot.singular and any(each.fatigue.value > least or each.static.value > 1 for each in readings)

    def _damage(self, reading: SpotCycle) -> float:
        """Return Miner's sum over one period of a load cycle."""
        damage = cycle_damage(self.scan.strength, *rainflow(reading.signal), reading.limits, reading.static.value)
        return max(float(damage.sum()), float(self.breaks(np.array(reading.static.value))))

    @cached_property
    def damages(self) -> list[float]:
        """The damage of one period of each load cycle, were it the only one."""
        return [self._damage(reading) if self._is_damaged([reading]) else 0.0 for reading in self.readings]

    @cached_property
    def duty(self) -> DutyResult | None:
        """The life in the duty cycle. The worst node of each operating point counts, as if those were one node."""
        readings = [reading for reading in self.readings if reading.history.share is not None]
        if not readings:
            return None
        shares = np.array([reading.history.share for reading in readings])
        rates = shares / shares.sum() * [reading.history.cycles_per_hour or 1.0 for reading in readings]
        damaged = self._is_damaged(readings) or self.yielding
        damages = rates * ([self._damage(reading) for reading in readings] if damaged else 0.0)
        timed = all(reading.history.cycles_per_hour for reading in readings)
        cycles, hours = life_of(float(damages.sum() / rates.sum()), float(rates.sum()) if timed else None)
        labels = (reading.history.label for reading in readings)
        parts = dict(zip(labels, (damages / (damages.sum() or 1.0)).tolist(), strict=True))
        return DutyResult(hot_spot=self.name, life_cycles=cycles, life_hours=hours, damage_shares=parts)

    def _point(self, reading: SpotCycle, damage: float) -> SpotAtSpeed:
        history = reading.history
        cycles, hours = life_of(damage, history.cycles_per_hour)
        return SpotAtSpeed(
            label=history.label,
            rpm=history.rpm,
            load=history.load,
            safety_factor=float(measures.safety_factor(reading.fatigue.value)),
            life_cycles=cycles,
            life_hours=hours,
        )

    def _layers(self) -> tuple[LayerCheck, ...]:
        by_place = zip(*(reading.layers for reading in self.readings), strict=True)
        return tuple(min(checks, key=lambda check: check.safety_factor) for checks in by_place)

    def _harmless_defect(self) -> float | None:
        if self.spot.singular or self.scan.part.screening:
            return None
        size = largest_harmless_defect(self.scan, self.spot, self.worst.history)
        return 0.0 if size and self.worst.fatigue.value > 1 else size

    @cached_property
    def result(self) -> FatigueSpot:
        """All that `summary.json` holds of this hot spot."""
        worst, scan = self.worst, self.scan
        capped = worst.steady > 0.999 * worst.fatigue.value * worst.limits.yielding.item()
        points = tuple(map(self._point, self.readings, self.damages))
        return FatigueSpot(
            safety_factor=float(measures.safety_factor(worst.fatigue.value)),
            rpm=worst.history.rpm,
            amplitude_mpa=worst.amplitude,
            mean_mpa=worst.mean,
            limiting_steady_mpa=worst.steady if capped else None,
            von_mises_mpa=max(reading.peak.value for reading in self.readings),
            static_safety_factor=float(measures.safety_factor(self.highest.static.value)),
            error_percent=self.fatigue_error.total if self.fatigue_error else None,
            life_cycles=min((point.life_cycles for point in points if point.life_cycles), default=None),
            life_hours=min((point.life_hours for point in points if point.life_hours), default=None),
            duty_life_hours=self.duty.life_hours if self.duty else None,
            position_mm=scan.part.places.position(worst.fatigue.node),
            factors=scan.strength.steps(scan.points.at(np.array([worst.point])), worst.gradient, worst.area),
            speeds=points,
            singular=self.spot.singular,
            yielding=self.yielding,
            layers=self._layers(),
            harmless_defect_um=self._harmless_defect(),
        )


def lives_of(scan: SurfaceScan) -> list[HotSpotLife]:
    """Return the life of each of the part's hot spots. The ranks share the costly results. Collective."""
    spots = [HotSpotLife(scan, *pair) for pair in zip(scan.part.places.spots, scan.readings(), strict=True)]
    found = shared(scan.part.comm, lambda spot: {name: getattr(spot, name) for name in _COSTLY}, spots)
    for spot, values in zip(spots, found, strict=True):
        vars(spot).update(values)  # as if this rank had computed them
    return spots
