"""The hot spots that may govern, with their safety factors under any load cycle and for any strength."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from crankx.model.arrays import Floats, Ints, Mask
from crankx.model.fe.response import Response
from crankx.postprocess.fatigue.scan.points import PointFatigue
from crankx.postprocess.fatigue.scan.screening import by_component, histories_of
from crankx.postprocess.stress.assessed_part import AssessedPart
from crankx.postprocess.stress.assessed_stress import AssessedStress
from crankx.postprocess.stress.measures import safety_factor, static_utilisation
from crankx.postprocess.vibration.speed_search import most_stressed_nodes

REACH = {"fatigue": 2.5, "static": 1.6}
"""A hot spot is watched if its safety factor is within this ratio of the lowest of its kind. It is chosen above what
any input or any proposed change gains."""
_CLOSE, _MOST_CLOSE = 1.3, 6
"""Up to so many hot spots within this ratio get further nodes, since their worst node moves with the mix of loads."""


@dataclass(frozen=True, eq=False, kw_only=True)
class WatchedSpots:
    """Some hot spots under one set of unit loads. A spot is listed once for fatigue and once for static strength."""

    part: AssessedPart
    response: Response
    kinds: np.ndarray
    """(spot,): "fatigue" or "static"."""
    names: np.ndarray
    """(spot,)"""
    reported: Floats
    """(spot,): the safety factor of the full assessment."""
    nodes: Ints
    """(entry,): the surface nodes that stand for the spots. Each spot's first is the worst of the full assessment."""
    owners: Ints
    """(entry,): the spot of each of `nodes`."""
    fatigue: PointFatigue | None
    """Over the nodes of the fatigue spots."""

    def worst_node(self, spot: int) -> int:
        """The node at which the full assessment found a spot's lowest safety factor."""
        return int(self.nodes[np.argmax(self.owners == spot)])

    def safety_factors(self, factors: Floats) -> Floats:
        """Return the safety factor (spot,) under a load cycle (step, load)."""
        found, is_static = np.empty(len(self.nodes)), self.kinds[self.owners] == "static"
        if self.fatigue is not None:
            found[~is_static] = self.fatigue.safety_factors(factors)
        if len(nodes := self.nodes[is_static]):
            stress = histories_of(by_component(self.response.stress[nodes]), factors).swapaxes(1, 2)
            utilisation = static_utilisation(stress, self.part.material).max(axis=1) / self.part.retention[nodes]
            found[is_static] = safety_factor(utilisation)
        lowest = np.full(len(self.kinds), np.inf)
        np.minimum.at(lowest, self.owners, found)
        return lowest

    def only(self, spots: Mask) -> "WatchedSpots":
        """Return some of the spots, which are quicker to assess."""
        kept = spots[self.owners]
        nodes = self.nodes[kept & (self.kinds[self.owners] == "fatigue")]
        return replace(
            self,
            kinds=self.kinds[spots],
            names=self.names[spots],
            reported=self.reported[spots],
            nodes=self.nodes[kept],
            owners=(np.cumsum(spots) - 1)[self.owners[kept]],
            fatigue=self.fatigue.at(nodes) if self.fatigue and len(nodes) else None,
        )

    def of_part(self, part: AssessedPart) -> "WatchedSpots":
        """Return the same spots with another material, surface condition or temperature."""
        return replace(self, part=part, fatigue=self.fatigue and self.fatigue.of_part(part))

    def under(self, response: Response) -> "WatchedSpots":
        """Return the same spots with somewhat different unit stresses."""
        return replace(self, response=response, fatigue=self.fatigue and self.fatigue.under(response))


def watched_spots(stresses: Sequence[AssessedStress], cycles: Sequence[Floats]) -> WatchedSpots:
    """Choose the spots and nodes for checks that share their unit loads. Collective.

    `cycles` are the factors of some load cycles that could govern. The first is the one that does.
    """
    part, response = stresses[0].part, stresses[0].response
    features = {spot.name: spot.nodes for spot in part.places.spots if not spot.singular}
    kinds, names, reported, nodes, close = [], [], [], list[list[int]](), []
    for stress in stresses:
        check = stress.check
        for rank, peak in enumerate(sorted(stress.peaks, key=lambda peak: -peak.utilisation)):
            factor = float(safety_factor(peak.utilisation / check.required))
            if factor > REACH[check.kind] * check.safety_factor:
                break
            if (
                factor < _CLOSE * check.safety_factor
                and rank < _MOST_CLOSE
                and len(cycles) > 1
                and peak.spot in features
            ):
                close.append(len(nodes))
            kinds.append(check.kind)
            names.append(peak.spot)
            reported.append(factor)
            nodes.append([part.mesh.surface.nearest_node(peak.position)])
    further = most_stressed_nodes(response.stress, [features[names[spot]] for spot in close], cycles)
    for spot, more in zip(close, further, strict=True):
        nodes[spot] = list(dict.fromkeys([*nodes[spot], *np.unique(more).tolist()]))
    owners, every = np.repeat(np.arange(len(nodes)), list(map(len, nodes))), np.concatenate(nodes)
    for_fatigue = every[np.array(kinds)[owners] == "fatigue"]
    return WatchedSpots(
        part=part,
        response=response,
        kinds=np.array(kinds),
        names=np.array(names),
        reported=np.array(reported),
        nodes=every,
        owners=owners,
        fatigue=PointFatigue(part, response, for_fatigue, cycles[0]) if len(for_fatigue) else None,
    )
