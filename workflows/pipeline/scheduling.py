"""Shares out among the ranks some batches of work, each of which has a cost of setting up on any rank that joins it."""

from collections.abc import Sequence
from typing import NamedTuple

_HALVINGS = 20
"""The steps of the search for the least load that the busiest rank can have."""


class Batch(NamedTuple):
    """Some items of equal cost, such as the placements of a slab that one factorisation serves."""

    set_up: float
    each: float
    items: int


def _filled(batches: Sequence[Batch], ranks: int, most: float) -> list[list[tuple[int, range]]] | None:
    """A plan in which no rank has a load above `most`, if this finds one. The costliest batch goes first."""
    loads, plan = [0.0] * ranks, [list[tuple[int, range]]() for _ in range(ranks)]
    for index, batch in sorted(enumerate(batches), key=lambda pair: -pair[1].set_up - pair[1].each * pair[1].items):
        done = 0
        while done < batch.items:
            rank = loads.index(min(loads))
            if (taken := min(batch.items - done, int((most - loads[rank] - batch.set_up) // batch.each))) < 1:
                return None
            plan[rank].append((index, range(done, done + taken)))
            loads[rank] += batch.set_up + taken * batch.each
            done += taken
    return plan


def shared_out(batches: Sequence[Batch], ranks: int) -> list[list[tuple[int, range]]]:
    """Return each rank's work, as the index of a batch and a range of its items.

    A batch is divided, and so set up more than once, only where that relieves the busiest rank.
    """
    low, high = 0.0, 1.01 * sum(batch.set_up + batch.each * batch.items for batch in batches)
    best = _filled(batches, ranks, high)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if plan := _filled(batches, ranks, middle):
            best, high = plan, middle
        else:
            low = middle
    assert best is not None
    return best
