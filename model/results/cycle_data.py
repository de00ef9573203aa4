"""Results against crank angle, which are too large for `summary.json`. Scripts read them through `crankx.Results`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from crankx.model.arrays import Floats
from crankx.model.fe.response import LoadCycle
from crankx.model.fe.superposed_field import SuperposedField


@dataclass(frozen=True, eq=False)
class CycleStress:
    """A part's surface stress over the engine cycle: at each step, `cycle.factors[step] @ stress[node]`."""

    points: Floats
    """The nodes of the surface that the part's maps lie on, (node, 3), in mm."""
    stress: SuperposedField
    """The stress under each unit load, (node, load, 6), in MPa. It is `Response.stress`."""
    cycles: Sequence[LoadCycle]
    """The operating points that were assessed. Each has its speed and its crank angles."""


@dataclass(frozen=True, eq=False)
class CycleCurves:
    """Quantities against crank angle at one speed and full load. Those of several analyses are merged by speed."""

    rpm: float
    angles: Floats
    """The crank angles in degrees, (step,), from the firing top dead centre of cylinder 1."""
    values: Mapping[str, Floats]
    """Arrays (step,) by a name that gives the place and ends in the unit, such as `journal-2/force_y_n`."""
