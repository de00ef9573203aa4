"""Keeps the factorisation of one local mesh for as long as further placements and loads can use it."""

import hashlib
from collections.abc import Sequence
from typing import Self

import numpy as np

from crankx.model.arrays import Mask
from crankx.model.local_models.placed import CUT, LocalModel

from .solver import LocalSolution, LocalSolver
from .transfer import CoarseModel


def _supported(model: LocalModel, coarse: CoarseModel) -> tuple[LocalModel, Mask]:
    """The model in axes that suit its supports, and its displacements (surface node, 3) that they hold at zero."""
    if coarse.fields.fixed is None:
        return model, np.zeros(model.mesh.surface.points.shape, dtype=bool)
    faces = model.placed.triangle_faces
    held = coarse.fixed_faces[faces] & (faces != CUT)[:, None]
    if (held.any(axis=1) != held.all(axis=1)).any():
        model = model.on_its_own()
    fixed = np.zeros(model.mesh.surface.points.shape, dtype=bool)
    for axis in range(3):
        fixed[model.mesh.surface.triangles[held[:, axis]], axis] = True
    return model, fixed


def factorisation_key(model: LocalModel, coarse: CoarseModel) -> str:
    """Return a digest that is the same for models and fields which one factorisation can serve."""
    model, fixed = _supported(model, coarse)
    return hashlib.sha256(f"{coarse.fields.poisson} {model.mesh.digest}".encode() + fixed.tobytes()).hexdigest()


class LastFactorisation:
    """Solves local models on this rank alone. Use it in a `with` block, which frees the factorisation at its end."""

    def __init__(self) -> None:
        self._solver: LocalSolver | None = None
        self._key = ""
        self._last: tuple[LocalModel, Sequence[CoarseModel], list[LocalSolution]] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._solver is not None:
            self._solver.close()
            self._solver = None

    def suits(self, model: LocalModel, coarse: CoarseModel) -> bool:
        """Tell whether this model can be solved without a new factorisation."""
        return self._solver is not None and factorisation_key(model, coarse) == self._key

    def solve(self, model: LocalModel, coarse: CoarseModel, along: Sequence[CoarseModel] = ()) -> LocalSolution:
        """Return the coarse model's fields on a local model, with results for the nodes of its core.

        The fields `along` must have the same `factorisation_key`. They are solved at the same time, which is quicker,
        and kept for the next calls.
        """
        if not (self._last and self._last[0] is model and coarse in self._last[1]):
            if not self.suits(model, coarse):
                self.__exit__()
                self._key = factorisation_key(model, coarse)
            supported, fixed = _supported(model, coarse)
            self._solver = self._solver or LocalSolver(
                supported.mesh, coarse.fields.poisson, supported.cut_nodes, fixed
            )
            drivers = [coarse, *along]
            self._last = model, drivers, self._solver.solve(supported, drivers)
        return self._last[2][self._last[1].index(coarse)]
