"""Divides work into blocks, and shares those among the MPI ranks."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from crankx.model.arrays import Ints

if TYPE_CHECKING:
    from mpi4py import MPI


def shared[T, R](comm: "MPI.Comm | None", work: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """Do `work` on every item, with the ranks taking turns. The results do not depend on the number of ranks."""
    if comm is None or comm.size == 1:
        return [work(item) for item in items]
    parts = comm.allgather([work(item) for item in items[comm.rank :: comm.size]])
    return [parts[index % comm.size][index // comm.size] for index in range(len(items))]


def blocks(items: Ints, size: int) -> list[Ints]:
    """Split an array into runs of at most `size`."""
    return [items[first : first + size] for first in range(0, len(items), size)]
