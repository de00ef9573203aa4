"""Results for one Poisson's ratio from those for a few others, on the same mesh.

Modulus and density only scale a solution, but each Poisson's ratio needs a factor of its own. Results are smooth in
the ratio v, so many materials can share two or three solved ratios v_i:

    r(v) = sum_i w_i r(v_i),    w_i = prod_(j != i) (s - s_j) / (s_i - s_j),    s = 1 / (1 - v).

The variable is s because the stresses of Kelvin's point-load solution, of which others are built, are linear in it.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import fields, is_dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from crankx.model.arrays import Floats
from crankx.model.fe.mesh import Mesh
from crankx.model.fe.response import Response

from .solution import Modes

SPARE_MODES = 3
"""So many modes are solved beyond those wanted, since their order changes with Poisson's ratio."""
_LARGEST_REMAINDER = {2: 1.25e-3, 3: 2.5e-4}
"""The limit on prod |v - v_i|, to which the interpolation error is proportional, by the number of solved ratios.

With it, two solved ratios cover the usual metals, from 0.26 to 0.33.
"""
_HIGHEST = 0.36
"""Ratios above this are always solved, because results change too sharply towards 0.5."""
_MOST_CANDIDATES = 24
"""The search for the best ratios tries about so many, which keeps it quick in a large sweep."""
_NEIGHBOURS = 0.1
"""Modes whose frequencies differ by less than this fraction may mix as the ratio changes."""
_LEAST_MATCH = 0.97
"""Modes are interpolated only if the cosine between their shapes at different ratios reaches this."""


def ratios_to_solve(ratios: Iterable[float]) -> tuple[float, ...]:
    """Choose the fewest of `ratios` from which the others can be interpolated; none if that would save nothing."""
    smooth = sorted({ratio for ratio in ratios if ratio <= _HIGHEST})
    candidates = sorted({*smooth[:: len(smooth) // _MOST_CANDIDATES + 1], *smooth[-1:]})

    def remainder(solved: tuple[float, ...]) -> float:
        return max(math.prod(abs(ratio - other) for other in solved) for ratio in smooth)

    for count, largest in _LARGEST_REMAINDER.items():
        if len(smooth) > count and remainder(best := min(combinations(candidates, count), key=remainder)) <= largest:
            return best
    return ()


def weights_for(ratio: float, solved: Sequence[float]) -> dict[float, float]:
    """Return the ratios to solve for `ratio`, with their Lagrange weights; `ratio` alone if it is not interpolated."""
    if not solved or ratio in solved or ratio > _HIGHEST:
        return {ratio: 1.0}
    s = {value: 1 / (1 - value) for value in (ratio, *solved)}
    return {
        own: math.prod((s[ratio] - s[other]) / (s[own] - s[other]) for other in solved if other != own)
        for own in solved
    }


def blend[T](values: Sequence[T], weights: Sequence[float]) -> T:
    """The weighted sum of arrays or responses, or of those in dataclasses. All else is taken from the first."""
    first: Any = values[0]
    if isinstance(first, np.ndarray | Response):
        terms: list[Any] = [weight * value for value, weight in zip(values, weights, strict=True)]  # type: ignore[operator]
        return sum(terms[1:], terms[0])
    if is_dataclass(first) and not isinstance(first, type | Mesh):
        names = [field.name for field in fields(first)]
        blended: Any = replace(
            first, **{name: blend([getattr(one, name) for one in values], weights) for name in names}
        )
        return blended
    return first


def _alignment(reference: Modes, other: Modes) -> tuple[Floats, Floats]:
    """The rotation Q of `other`'s modes that brings them nearest to `reference`'s, and how well each of those is met.

    With shapes_ref ~ shapes T, Q is the orthogonal factor of T (Procrustes). It undoes swaps, signs, and the
    arbitrary turn within a pair of equal frequency.
    """
    ours, theirs = (modes.shapes.swapaxes(1, 2).reshape(-1, len(modes.frequencies)) for modes in (reference, other))
    mixing = np.linalg.solve(theirs.T @ theirs, theirs.T @ ours)
    mixing[np.abs(other.frequencies[:, None] / reference.frequencies - 1) > _NEIGHBOURS] = 0.0
    left, _, right = np.linalg.svd(mixing)
    turned = theirs @ (rotation := left @ right)
    return rotation, np.sum(ours * turned, axis=0) / np.linalg.norm(ours, axis=0) / np.linalg.norm(turned, axis=0)


def blend_modes(solved: Sequence[Modes], weights: Sequence[float], count: int) -> Modes | None:
    """The lowest `count` modes between solved sets; None where the sets do not hold the same modes.

    Sorted frequencies have kinks where modes cross, so the stiffness in aligned modes is blended and solved anew:

        (sum_i w_i Q_i^T diag(f_i^2) Q_i) q = f^2 q.
    """
    rotations, matches = zip(*(_alignment(solved[0], modes) for modes in solved), strict=True)
    pairs = list(zip(solved, rotations, strict=True))
    squares, vectors = np.linalg.eigh(blend([turn.T * modes.frequencies**2 @ turn for modes, turn in pairs], weights))
    wanted = vectors[:, :count]
    if np.min(np.min(matches, axis=0) @ wanted**2) < _LEAST_MATCH:
        return None
    return replace(
        solved[0],
        frequencies=np.sqrt(squares[:count]),
        shapes=blend([(turn @ wanted).T @ modes.shapes for modes, turn in pairs], weights),
        participation=blend([(turn @ wanted).T @ modes.participation for modes, turn in pairs], weights),
    )
