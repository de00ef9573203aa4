"""The errors that a coarse model passes on to its local models."""

from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True, kw_only=True)
class CoarseError:
    """What the coarse model and the cut faces add to the errors of the results, in percent."""

    of_own: float
    """The error of any peak, as a share of that peak."""
    of_worst: float = 0.0
    """A further error of any peak, as a share of the worst under the same load."""
    of_frequency: float = 0.6
    """By how much natural frequencies are too high. The default is the most measured on the reference throw."""

    def times(self, factor: float) -> Self:
        """Return the errors of a coarse model whose element sizes squared are `factor` times these."""
        return type(self)(**{name: factor * value for name, value in vars(self).items()})
