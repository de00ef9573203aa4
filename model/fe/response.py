"""What the solver finds on a part's surface: the input of all strength and fatigue assessment."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from crankx.model.arrays import Floats, Ints

from .superposed_field import SuperposedField

type StressBelow = Callable[[Ints, Floats], Floats]


class Response:
    """Results at the nodes of `Mesh.surface` for several loads. Every rank holds all of it.

    `displacement` is (node, load, 3) in mm, and `stress` (node, load, 6) in MPa, in the part's axes. `slope` is the
    derivative of stress along the outward normal, in MPa/mm.

    `below` computes the stress (node, depth, load, 6) under some surface nodes, at depths (node, depth) in mm along the
    inward normal. It gives NaN outside the part, and is None where the inside is not known.
    """

    def __init__(
        self,
        displacement: Floats | SuperposedField,
        stress: Floats | SuperposedField,
        slope: Floats | SuperposedField,
        below: StressBelow | None = None,
    ) -> None:
        self.displacement, self.stress, self.slope = map(SuperposedField.of, (displacement, stress, slope))
        self.below = below

    @property
    def _fields(self) -> tuple[SuperposedField, SuperposedField, SuperposedField]:
        return self.displacement, self.stress, self.slope

    def with_interior(self, below: StressBelow) -> "Response":
        """Return the same results, with the means to look under the surface."""
        return Response(*self._fields, below)

    def combine(self, factors: Floats) -> "Response":
        """The response to combinations of the loads, with `factors` as (combination, load)."""
        weights, inner = np.atleast_2d(factors), self.below
        below = None if inner is None else lambda nodes, depths: weights @ inner(nodes, depths)
        displacement, stress, slope = (field.combine(weights) for field in self._fields)
        return Response(displacement, stress, slope, below)

    def joined(self, other: "Response") -> "Response":
        """These loads, and then the other's."""
        displacement, stress, slope = map(SuperposedField.joined, self._fields, other._fields)
        first, second = self.below, other.below
        if first is None or second is None:
            return Response(displacement, stress, slope)
        return Response(displacement, stress, slope, lambda *at: np.concatenate([first(*at), second(*at)], axis=2))

    def __add__(self, other: "Response") -> "Response":
        displacement, stress, slope = map(SuperposedField.__add__, self._fields, other._fields)
        return Response(displacement, stress, slope)

    def __rmul__(self, factor: float) -> "Response":
        return Response(factor * self.displacement, factor * self.stress, factor * self.slope)


def mixed(factors: Floats, values: Floats) -> Floats:
    """Return `factors` (sum, load) times `values` (node, load, component), as one large product for speed."""
    result = np.empty((len(values), len(factors), values.shape[2]), values.dtype)
    weights = factors.astype(values.dtype)
    for start in range(0, len(values), 1024):
        block = slice(start, start + 1024)
        result[block] = np.tensordot(weights, values[block], axes=(1, 1)).swapaxes(0, 1)
    return result


@dataclass(frozen=True, eq=False, kw_only=True)
class LoadCycle:
    """One repeating load cycle, as factors on the loads of a `Response`."""

    label: str
    factors: Floats
    """(step, load). The last step is followed by the first."""
    angles: Floats | None = None
    """The crank angle of each step, degrees."""
    rpm: float | None = None
    cycles_per_hour: float | None = None
    load: float = 1.0
    """The fraction of full engine load."""
    share: float | None = None
    """Its share of the running time, where it belongs to a duty cycle."""
    misfire: int | None = None
    """The number of a cylinder that does not fire in this cycle."""
    detuned: Callable[[], tuple[Floats, Floats]] | None = None
    """Computes approximate `factors` with the model's natural frequencies, and with those lowered by their error."""
