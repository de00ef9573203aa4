"""Joins the results of local models with those of the coarse model, on the stitched surface and below it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crankx.model.arrays import Floats, Ints
from crankx.model.fe.response import Response
from crankx.model.fe.static_fields import Superposition
from crankx.model.fe.superposed_field import (
    NodeRange,
    SelectedVectors,
    SuperposedField,
    Vectors,
    summed,
    with_affine_motion,
)
from crankx.model.local_models.placed import LocalModel
from crankx.model.local_models.stitching import StitchedMesh
from crankx.solvers.elasticity.interior_stress import InteriorStress, averaged_stress

from .solver import LocalSolution


@dataclass(frozen=True, eq=False)
class LocalResult:
    """One local model under the loads of a solution. Arrays are over the nodes of `model.core`."""

    model: LocalModel
    terms: Sequence[tuple[Superposition, LocalSolution]]
    """Each term of the solution, with its static fields on this model."""

    def _sums(self, vectors: Sequence[Vectors], count: int) -> list[NodeRange]:
        """Each term's share of a quantity, whose solved `vectors` are known at `count` nodes."""
        pairs = zip(self.terms, vectors, strict=True)
        return [NodeRange(count, (own,), term.factors @ local.mixing) for (term, local), own in pairs]

    @cached_property
    def surface(self) -> Response:
        """The results at the nodes of the core's surface."""
        surface, solutions = self.model.core.surface, [local for _, local in self.terms]
        moved = self._displacement(
            [SelectedVectors(each.displacement, surface.ids) for each in solutions], surface.points
        )
        stress = summed(self._sums([each.stress for each in solutions], len(surface.ids)))
        slope = summed(self._sums([each.slope for each in solutions], len(surface.ids)))
        return Response(moved, SuperposedField((stress,), 6, moved.dtype), SuperposedField((slope,), 6, moved.dtype))

    def _displacement(self, vectors: Sequence[Vectors], points: Floats) -> SuperposedField:
        parts = [
            term.displacement_of(
                with_affine_motion(elastic, np.tensordot(term.factors, local.rigid, 1), points), points
            )
            for (term, local), elastic in zip(self.terms, self._sums(vectors, len(points)), strict=True)
        ]
        return SuperposedField((summed(parts),), 3, np.dtype(float))

    def displacement(self) -> Floats:
        """Return the displacement (node, load, 3) at all nodes."""
        return self._displacement([local.displacement for _, local in self.terms], self.model.core.nodes)[:]

    def _averaged_stress(self, nodes: Ints) -> Floats:
        parts = [
            averaged_stress(
                self.model.core, local.displacement, term.factors @ local.mixing, term.fields.poisson, nodes
            )
            for term, local in self.terms
        ]
        return sum(parts[1:], parts[0])

    @cached_property
    def interior(self) -> InteriorStress:
        """The stress inside the model."""
        return InteriorStress(self.model.core, self._averaged_stress, self.surface.stress.__getitem__)


def volume_fields(results: Sequence[LocalResult]) -> tuple[Floats, Floats]:
    """Return the displacement (node, load, 3) and the stress (node, load, 6) at all nodes of the models, in turn."""
    stress = [result.interior.nodal(np.arange(len(result.model.core.nodes))) for result in results]
    return np.concatenate([result.displacement() for result in results]), np.concatenate(stress)


def with_local_stress(stress: Floats, points: Floats, results: Sequence[LocalResult]) -> Floats:
    """Return the coarse `stress` (point, load, 6) at some points, with that of a local model where one holds them."""
    stress = stress.copy()
    for result in results:
        start, end = result.model.placement.slab.core
        if len(inside := np.flatnonzero((points[:, 0] >= start) & (points[:, 0] <= end))):
            fine = result.interior.at(points[inside])
            stress[inside] = np.where(np.isnan(fine), stress[inside], fine)
    return stress


def stitched_response(
    mesh: StitchedMesh, coarse: Response, interior: InteriorStress, results: Sequence[LocalResult]
) -> Response:
    """Return the response on a stitched surface, from that of the coarse model and those of its local models.

    `interior` is the coarse model's, and `results` are in the order of the mesh's pieces.
    """
    loads, pieces = coarse.stress.shape[1], [coarse, *(result.surface for result in results)]

    def stitched(fields: Sequence[SuperposedField]) -> SuperposedField:
        ranges = (field.ranges[0].interpolated(*piece.terms) for field, piece in zip(fields, mesh.pieces, strict=True))
        return replace(fields[0], ranges=tuple(ranges))

    displacement = stitched([each.displacement for each in pieces])
    stress, slope = stitched([each.stress for each in pieces]), stitched([each.slope for each in pieces])

    def below(nodes: Ints, depths: Floats) -> Floats:
        """Each point is read in the local model whose core holds it, and else in the coarse model."""
        points = mesh.surface.points_below(nodes, depths)
        flat = points.reshape(-1, 3)
        found, left = np.empty((len(flat), loads, 6), stress.dtype), np.ones(len(flat), dtype=bool)
        for result in results:
            start, end = result.model.placement.slab.core
            if (inside := left & (flat[:, 0] >= start) & (flat[:, 0] <= end)).any():
                found[inside], left[inside] = result.interior.at(flat[inside]), False
        if left.any():
            found[left] = interior.at(flat[left])
        return found.reshape(*points.shape[:2], loads, 6)

    return Response(displacement, stress, slope, below)
