"""The force method for a part that is held by distributed couplings, or not at all.

With C the couplings (a row each), D their compliances and R the rigid motions that no fixed node prevents:

    K u = f - C^T l,    C u = D l,    R^T (f - C^T l) = 0.

K is made regular by holding a few points just enough to stop R, which strains nothing under balanced loads. The
reactions are l = l0 + N m: l0 balances f, and the columns of N balance themselves. So

    u = K^-1 (f - C^T l0) - K^-1 C^T N m + R a,

where only the small systems for m and a depend on D. One factor of K then serves any bearing stiffness and any
modulus. Inertia relief is a further row (M R)^T of C for each motion that the supports leave free.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crankx.model.arrays import Floats, Mask, distinct
from crankx.model.fe.loading import rigid_motions
from crankx.model.fe.supports import Restraint
from crankx.model.fe.surface import Surface

_NO_FLEXIBILITY = 1e-12
"""In 1/mm, for a modulus of 1. Less is round-off: the redundants then only repeat other supports, and move nothing."""
_RANK_TOLERANCE = 1e-6
"""Singular values below this count as zero. The limit is absolute, since the matrices are scaled to entries near 1."""


def null_space(matrix: Floats) -> Floats:
    """Return an orthonormal basis, as columns, of the null space of a matrix whose entries are near 1 or zero.

    SciPy's tolerance is relative, and would take a matrix of rounding errors to have full rank.
    """
    if not matrix.size:
        return np.eye(matrix.shape[1])
    _, values, rows = np.linalg.svd(matrix, full_matrices=matrix.shape[0] < matrix.shape[1])
    return rows[np.count_nonzero(values > _RANK_TOLERANCE) :].T


class RigidMotions:
    """The rigid-body motions that a part's supports leave, or leave to their couplings.

    A motion is six numbers: three translations, and three rotations about `centre` times `size`, half the part's
    diagonal.
    """

    def __init__(self, surface: Surface, restraint: Restraint) -> None:
        self.centre = (surface.points.min(axis=0) + surface.points.max(axis=0)) / 2
        self.size = float(np.linalg.norm(np.ptp(surface.points, axis=0))) / 2
        self._surface = self.motions(surface.points)
        fixed = restraint.fixed
        self.fixed: Mask = np.zeros(surface.points.shape, dtype=bool) if fixed is None else fixed
        self.unfixed = null_space(self._surface[self.fixed])
        """(6, motion): what the fixed points leave."""
        rows = np.array(
            [np.tensordot(coupling.weights, self._surface, axes=2) for coupling in restraint.couplings]
        ).reshape(-1, 6)
        self.scales = 1 / np.linalg.norm(rows, axis=1)
        """Brings the rows of translations and of rotations to one size."""
        self.free = self.unfixed @ null_space(rows * self.scales[:, None] @ self.unfixed)
        """(6, motion): what all supports leave."""

    def motions(self, points: Floats) -> Floats:
        """Return the displacements (point, 3, 6) of some points under each of the six unit motions."""
        return rigid_motions(points / self.size, self.centre / self.size)

    def affine(self, motions: Floats) -> Floats:
        """Return the matrices (motion, 3, 4) that take [x, y, z, 1] to the displacement of `motions` (motion, 6)."""
        at = self.motions(np.vstack([np.eye(3), np.zeros(3)]))
        at[:3] -= at[3]
        return (at @ motions.T).T

    def held(self, surface: Surface, motions: Floats | None = None) -> Mask:
        """Choose the unknowns (surface node, 3) to hold so that the stiffness is regular.

        They are the fixed ones, and one more for each of `motions` (6, motion), by default for those of `unfixed`.
        """
        motions = self.unfixed if motions is None else motions
        held, corners = self.fixed.copy(), distinct(surface.triangles[:, :3])
        rows = (self._surface[corners] @ motions).reshape(3 * len(corners), -1)
        for _ in range(motions.shape[1]):
            lengths = np.linalg.norm(rows, axis=1)
            best = int(np.argmax(lengths.round(9)))
            held[corners[best // 3], best % 3] = True
            rows = rows - np.outer(rows @ rows[best], rows[best]) / lengths[best] ** 2
        return held


@dataclass(frozen=True, eq=False)
class ReactionSystem:
    """The small dense systems for the reactions. `rigid` is C R (row, motion); `redundant` is N (row, redundant)."""

    rigid: Floats
    redundant: Floats

    @cached_property
    def inverse(self) -> Floats:
        """The pseudo-inverse (motion, row) of `rigid`."""
        return np.linalg.pinv(self.rigid) if self.rigid.size else self.rigid.T

    def balancing(self, resultants: Floats) -> Floats:
        """Return the reactions l0 (load, row) that balance loads with the resultants R^T f (load, motion)."""
        return resultants @ self.inverse

    def settle(
        self, balancing: Floats, moved: Floats, redundant_moved: Floats, compliance: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Solve for the redundants m, the reactions l and the rigid motions a, each with one row for each load.

        `balancing` is l0, `moved` and `redundant_moved` are C K^-1 times the balanced loads and times the redundants,
        and `compliance` is the diagonal of D.
        """
        own = self.redundant.T
        flexibility = (redundant_moved + own * compliance) @ own.T
        gaps = (moved - balancing * compliance) @ own.T
        if gaps.size and np.abs(flexibility).max() > _NO_FLEXIBILITY:
            amounts = np.linalg.lstsq(flexibility.T, gaps.T, rcond=1e-12)[0].T
        else:
            amounts = np.zeros_like(gaps)
        reactions = balancing + amounts @ own
        return amounts, reactions, (reactions * compliance - moved + amounts @ redundant_moved) @ self.inverse.T


def describe(motion: Floats) -> str:
    """A rigid motion in words."""
    turning = np.abs(motion[3:]).max() > 0.2 * np.abs(motion[:3]).max()
    axis = "xyz"[int(np.argmax(np.abs(motion[3:] if turning else motion[:3])))]
    return f"turn about {axis}" if turning else f"move along {axis}"


def compliances(restraint: Restraint, freedom: RigidMotions, young: float) -> Floats:
    """Return the diagonal of D: each coupling's compliance, scaled to a Young's modulus of 1 and to the rows of C."""
    springs = young / np.array([coupling.stiffness for coupling in restraint.couplings]) * freedom.scales**2
    return np.concatenate([springs, np.zeros(freedom.free.shape[1])])
