"""The fatigue safety factor of a few surface nodes, cheaply enough for hundreds of speeds or of material samples."""

import copy
from dataclasses import replace

import numpy as np

from crankx.model.arrays import Floats, Ints
from crankx.model.fe.response import Response
from crankx.model.results.fatigue import StrengthFactors
from crankx.postprocess.fatigue.criteria.criterion import EquivalentCycle
from crankx.postprocess.fatigue.strength.limits import FatigueStrength
from crankx.postprocess.stress.assessed_part import AssessedPart
from crankx.postprocess.stress.measures import safety_factor

from .assessed_points import treated_part
from .screening import amplitude_field, histories_of
from .subsurface import PointStresses


class PointFatigue:
    """The fatigue assessment of some surface `nodes`, with the points below them where the surface is treated.

    The stress gradient and the highly stressed area are those of the load cycle `reference`, (step, load). Under that
    cycle the safety factors equal those of `assess_cycles`. Making it is collective over the ranks of `part.comm`, and
    then each may use it on its own.
    """

    def __init__(self, part: AssessedPart, response: Response, nodes: Ints, reference: Floats) -> None:
        self.nodes, self._response = np.asarray(nodes), response
        self._field = amplitude_field(part, response, [reference], self.nodes)
        self._set_up(part)

    def _set_up(self, part: AssessedPart) -> None:
        self._part, self._strength = part, FatigueStrength(part.material, part.fatigue, part.section)
        points = treated_part(part).points
        self._points = points = points.at(np.flatnonzero(np.isin(points.node, self.nodes)))
        self._belongs = self.nodes[:, None] == points.node
        self._unit = PointStresses(self._response, points, self._field).unit(np.arange(len(points.node)))
        self._gradient, self._area = self._field.gradient[0, points.node], self._field.area[0, points.node]
        self._limits = self._strength.limits(points, self._gradient, self._area)

    def of_part(self, part: AssessedPart) -> "PointFatigue":
        """Return the same nodes of a part that differs only in its material, its surface or its temperature."""
        changed = copy.copy(self)
        changed._set_up(part)
        return changed

    def under(self, response: Response) -> "PointFatigue":
        """Return the same nodes under somewhat different unit stresses, with the same gradient and stressed area."""
        changed = copy.copy(self)
        changed._response = response
        changed._unit = PointStresses(response, self._points, self._field).unit(np.arange(len(self._points.node)))
        return changed

    def at(self, nodes: Ints) -> "PointFatigue":
        """Return some of the nodes, which are quicker to assess."""
        fewer, kept = copy.copy(self), np.flatnonzero(np.isin(self._points.node, nodes))
        fewer.nodes, fewer._points, fewer._limits = np.asarray(nodes), self._points.at(kept), self._limits.at(kept)
        fewer._unit, fewer._gradient, fewer._area = self._unit[kept], self._gradient[kept], self._area[kept]
        fewer._belongs = fewer.nodes[:, None] == fewer._points.node
        return fewer

    def equivalent(self, factors: Floats) -> EquivalentCycle:
        """Reduce a load cycle (step, load) to the equivalent cycle of each point. This is the costly step."""
        return self._strength.criterion.equivalent(histories_of(self._unit, factors))

    def _utilisation(self, cycle: EquivalentCycle, strength_scale: float) -> Floats:
        """Return the utilisation (node, point), which is zero for the points of other nodes."""
        limits = replace(self._limits, reversed=self._limits.reversed * strength_scale)
        return self._belongs * self._strength.criterion.utilisation(cycle.amplitude, cycle.mean, limits, cycle.steady)

    def safety_factors_of(self, cycle: EquivalentCycle, strength_scale: float = 1.0) -> Floats:
        """Return the safety factor of each node for the result of `equivalent`, with its limit times a factor."""
        return safety_factor(self._utilisation(cycle, strength_scale).max(axis=1))

    def safety_factors(self, factors: Floats) -> Floats:
        """Return the safety factor of each node under a load cycle (step, load)."""
        return self.safety_factors_of(self.equivalent(factors))

    def steps(self, factors: Floats) -> list[StrengthFactors]:
        """Return the steps from the material's limit to the local one, at each node's worst point under a cycle."""
        worst = (self._utilisation(self.equivalent(factors), 1.0) + self._belongs).argmax(axis=1)
        return [
            self._strength.steps(self._points.at(np.array([at])), float(self._gradient[at]), float(self._area[at]))
            for at in worst
        ]
