"""Computes the mass, unbalance and inertia of a meshed shaft in slices along its axis."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from crankx.model.arrays import Floats
from crankx.model.fe.elements import quadrature, shape_functions
from crankx.model.fe.loading import rigid_motions
from crankx.model.fe.surface import Surface

from .layout import Shaft


@dataclass(frozen=True, eq=False)
class ShaftSlices:
    """The mass properties of consecutive slices of a shaft. Every array has one row a slice, from the front."""

    moments: Floats
    """The integrals of [1, y, z] [1, y, z]^T dm over each slice, (slice, 3, 3), in kg and mm."""

    @property
    def mass(self) -> Floats:
        """The mass of each slice in kg."""
        return self.moments[:, 0, 0]

    @property
    def unbalance(self) -> Floats:
        """Mass times the y and z of the centre of mass, (slice, 2), in kg mm."""
        return self.moments[:, 0, 1:]

    @property
    def inertia(self) -> Floats:
        """The polar moment of inertia of each slice about the shaft's axis, in kg mm2."""
        return self.moments[:, 1, 1] + self.moments[:, 2, 2]

    @property
    def matrices(self) -> Floats:
        """The rigid-body mass matrix (slice, 6, 6) of each slice as a thin disc, about its place on the axis."""
        terms = rigid_motions(np.diag([0.0, 1.0, 1.0]), np.zeros(3))
        terms[1:] -= terms[0]
        return np.einsum("sab,aij,bik->sjk", self.moments, terms, terms)


def slices_between(surface: Surface, density: float, cuts: Floats) -> ShaftSlices:
    """Return the slices between the ascending x positions `cuts`, for a `density` in kg/m3.

    By the divergence theorem, the integral of f(y, z) over the part in front of a cut at c is the surface integral of
    f min(x - c, 0) n_x. Faces that run along the axis add nothing to it, so a cut through a journal is exact.
    """
    at, weights = quadrature(2, 4)
    x, y, z = (shape_functions(at)[0] @ surface.points[surface.triangles]).reshape(-1, 3).T
    terms = np.array([np.ones_like(y), y, z])
    weighted = 1e-9 * density * terms * (surface.area_vectors(at)[..., 0] * weights).ravel()
    # min(x - c, 0) is linear in c between the points, so sums over the points between two cuts give all integrals.
    products, slices = (weighted[:, None] * terms).reshape(9, -1), np.searchsorted(cuts, x, side="right")
    plain, levered = (
        np.cumsum([np.bincount(slices, row, len(cuts) + 1)[:-1] for row in rows], axis=1)
        for rows in (products, products * x)
    )
    return ShaftSlices(np.diff((levered - cuts * plain).T, axis=0).reshape(-1, 3, 3))


def is_flat(shaft: Shaft) -> bool:
    """Whether all pins lie in one plane with the axis, to within a degree."""
    return all(abs(math.remainder(pin.angle - shaft.pins[0].angle, 180)) < 1 for pin in shaft.pins)


def throw_cuts(shaft: Shaft) -> Floats:
    """The positions that part the throws: the shaft's ends, and the middles of the journals between throws."""
    cuts = [0.0]
    for pin, following in pairwise(shaft.pins):
        if following.throw != pin.throw:
            between = [journal.middle for journal in shaft.journals if pin.rear < journal.middle < following.front]
            cuts.append(between[0] if between else (pin.rear + following.front) / 2)
    return np.array([*cuts, shaft.length])
