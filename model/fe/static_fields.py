"""Static solutions on a whole mesh with the loads that cause them, which is all that a local model needs."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from crankx.model.arrays import Floats, Mask

from .response import mixed
from .superposed_field import NodeRange, with_affine_motion

if TYPE_CHECKING:
    from scipy.sparse import csc_array


@dataclass(frozen=True, eq=False, kw_only=True)
class StaticFields:
    """Displacement vectors u for a Young's modulus of 1, each with K u = surface forces + M (body force).

    M is the mass matrix for a density of 1. Reactions and inertia relief count among the loads, except for the
    reactions at `fixed` nodes. Every rank holds all of it.
    """

    poisson: float
    displacement: Floats
    """(mesh node, vector, 3)"""
    surface_forces: "csc_array"
    """Nodal forces in N, as (3 * surface node, vector)."""
    acceleration: Floats
    """(vector, 3, 4): this matrix times [x, y, z, 1] is a body force in N/mm3."""
    body_fields: Floats | None = None
    """Further body forces (mesh node, field, 3) in N/mm3, of which each vector has `body_amounts` (vector, field)."""
    body_amounts: Floats | None = None
    fixed: Mask | None = None
    """Which displacements (surface node, 3) are held at zero."""
    loads_cancel: bool = False
    """See `Restraint.loads_cancel`."""
    thermal_strain: Floats | None = None
    """The free thermal strain (mesh node, vector), if any vector has one."""

    @property
    def count(self) -> int:
        """The number of vectors."""
        return self.displacement.shape[1]

    @cached_property
    def digest(self) -> str:
        """A hash that identifies the vectors in caches. The loads follow from the displacements."""
        digest = hashlib.sha256(repr((self.poisson, self.displacement.shape)).encode())
        digest.update(np.ascontiguousarray(self.displacement).data)
        return digest.hexdigest()

    def combine(self, factors: Floats) -> "StaticFields":
        """Return linear combinations of the vectors, with `factors` as (combination, vector)."""
        from scipy.sparse import csc_array

        return StaticFields(
            poisson=self.poisson,
            displacement=mixed(factors, self.displacement),
            surface_forces=csc_array(self.surface_forces @ csc_array(factors.T)),
            acceleration=np.tensordot(factors, self.acceleration, axes=1),
            body_fields=self.body_fields,
            body_amounts=None if self.body_amounts is None else factors @ self.body_amounts,
            fixed=self.fixed,
            loads_cancel=self.loads_cancel,
            thermal_strain=None if self.thermal_strain is None else self.thermal_strain @ factors.T,
        )


@dataclass(frozen=True, eq=False)
class Superposition:
    """The answer to some loads as a sum of static fields, which are free of modulus, density and bearings.

    Stress is `factors` (load, vector) times that of the vectors. Displacement is the same sum, over `young`, plus
    the rigid motion `rigid` (load, 3, 4) times [x, y, z, 1].
    """

    fields: StaticFields
    factors: Floats
    young: float = 1.0
    rigid: Floats | None = None

    def displacement_of(self, elastic: NodeRange, points: Floats) -> NodeRange:
        """Like `displaced`, for a sum that has not been computed."""
        moved = replace(elastic, factors=elastic.factors / self.young)
        return moved if self.rigid is None else with_affine_motion(moved, self.rigid, points)

    def displaced(self, summed: Floats, points: Floats) -> Floats:
        """Return displacements (point, load, 3) in mm, from the sum of the vectors' displacements at `points`."""
        moved = summed / summed.dtype.type(self.young)
        return moved if self.rigid is None else moved + affine_values(self.rigid, points).astype(moved.dtype)


def affine_values(matrices: Floats, points: Floats) -> Floats:
    """Return (point, matrix, 3): each of the `matrices` (matrix, 3, 4) times [x, y, z, 1]."""
    homogeneous = np.column_stack([points, np.ones(len(points))])
    return (homogeneous @ matrices.reshape(-1, 4).T).reshape(len(points), len(matrices), 3)
