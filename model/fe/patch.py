"""Some faces of a mesh: their geometry, and tractions on them as consistent nodal forces."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crankx.model.arrays import Floats, Vector, renumbered

from .elements import quadrature, shape_functions
from .loading import Loading, resultant
from .surface import Surface

_POINTS, _WEIGHTS = quadrature(2, 5)
_VALUES = shape_functions(_POINTS)[0]
_ROUNDNESS = 0.01
"""Faces count as one cylinder if their vertices lie within this share of its radius from it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class CylindricalFace:
    """The cylinder that some faces lie on, in mm. `point` lies halfway along the axis, and `axis` is a unit vector."""

    point: Floats
    axis: Floats
    radius: float
    length: float

    @property
    def across(self) -> Floats:
        """(2, 3): unit vectors across the axis, right-handed with it. For the x axis they are y and z."""
        guess = np.eye(3)[(np.argmax(np.abs(self.axis)) + 1) % 3]
        first = guess - (guess @ self.axis) * self.axis
        first /= np.linalg.norm(first)
        return np.array([first, np.cross(self.axis, first)])


class Patch:
    """A set of CAD faces on a surface mesh, to which loads and supports are applied.

    Lengths are in mm, forces in N and moments in N mm. `name` stands for the faces in messages. `points`, `normals` and
    `areas` belong to the quadrature points, and `nodes` are numbers of surface nodes.
    """

    def __init__(self, surface: Surface, faces: Iterable[int], name: str = "the faces") -> None:
        self.surface, self.faces, self.name = surface, tuple(faces), name
        chosen = surface.triangles_on(self.faces)
        self._triangles = surface.triangles[chosen]
        self.nodes, self._places = renumbered(self._triangles)
        vectors = surface.area_vectors(_POINTS, chosen)
        lengths = np.linalg.norm(vectors, axis=-1)
        # Quadrature points, with the outward normal and the area that belongs to each.
        self.points = (_VALUES @ surface.points[self._triangles]).reshape(-1, 3)
        self.normals = (vectors / lengths[..., None]).reshape(-1, 3)
        self.areas = (lengths * _WEIGHTS).ravel()
        self.area = float(self.areas.sum())
        self.centroid = self.areas @ self.points / self.area

    def nodal(self, tractions: Floats) -> Floats:
        """Return the consistent nodal forces (surface node, 3) of tractions (point, 3), given in MPa at `points`."""
        shares = _VALUES.T @ (tractions * self.areas[:, None]).reshape(len(self._triangles), -1, 3)
        forces, places = np.zeros_like(self.surface.points), self._places.ravel()
        forces[self.nodes] = np.column_stack([np.bincount(places, shares[..., axis].ravel()) for axis in range(3)])
        return forces

    def resultant(self, forces: Floats, centre: Floats) -> Floats:
        """Force and moment about `centre` of nodal forces on the patch."""
        return resultant(self.surface.points[self.nodes], forces[self.nodes], centre)

    @cached_property
    def motion(self) -> Floats:
        """(6, surface node, 3): the nodal forces of a unit force along, then a unit moment about, x, y and z.

        Their work on a displacement field is the faces' mean translation and rotation about the centroid.
        """
        arms = self.points - self.centroid
        spread = (arms.T * self.areas) @ arms
        turns = np.linalg.inv(np.trace(spread) * np.eye(3) - spread)
        pulls = [self.nodal(np.broadcast_to(direction / self.area, arms.shape)) for direction in np.eye(3)]
        return np.array(pulls + [self.nodal(np.cross(turn, arms)) for turn in turns])

    def force(self, force: Vector | Floats) -> Loading:
        """A uniform traction with this resultant."""
        return Loading(forces=np.tensordot(force, self.motion[:3], axes=1))

    def moment(self, moment: Vector | Floats) -> Loading:
        """A traction that grows linearly from the centroid, with this resultant."""
        return Loading(forces=np.tensordot(moment, self.motion[3:], axes=1))

    def pressure(self, pressure: float) -> Loading:
        """A uniform pressure, positive into the part."""
        return Loading(forces=self.nodal(-pressure * self.normals))

    def traction(self, field: Callable[[Floats, Floats], Floats]) -> Loading:
        """The traction `field(points, normals)`, each (point, 3)."""
        return Loading(forces=self.nodal(field(self.points, self.normals)))

    @cached_property
    def cylinder(self) -> CylindricalFace | None:
        """The cylinder that the faces lie on, if they do."""
        spread, directions = np.linalg.eigh((self.normals.T * self.areas) @ self.normals / self.area)
        if spread[0] > _ROUNDNESS or spread[1] < _ROUNDNESS:
            return None
        # Only the vertices are sure to lie on the true surface.
        points = self.surface.points[np.unique(self._triangles[:, :3])] - self.centroid
        axis, centre, radius = _fit_cylinder(points, directions.T)
        along = points @ axis
        off = np.linalg.norm(points - centre - np.outer(along, axis), axis=1) - radius
        if not np.abs(off).max() <= _ROUNDNESS * radius:
            return None
        middle = self.centroid + centre + axis * (along.max() + along.min()) / 2
        return CylindricalFace(point=middle, axis=axis, radius=radius, length=float(np.ptp(along)))


def _fit_cylinder(points: Floats, frame: Floats) -> tuple[Floats, Floats, float]:
    """Axis, centre and radius by least squares, from a frame whose first row is near the axis."""
    for _ in range(4):
        along, u, v = frame @ points.T
        terms = np.column_stack([2 * u, 2 * v, np.ones_like(u), 2 * u * along, 2 * v * along, along])
        a, b, c, lean_u, lean_v, _ = np.linalg.lstsq(terms, u * u + v * v, rcond=1e-10)[0]
        centre, radius = a * frame[1] + b * frame[2], float(np.sqrt(abs(c + a * a + b * b)))
        frame = np.linalg.qr(np.array([frame[0] + lean_u * frame[1] + lean_v * frame[2], *frame[1:]]).T)[0].T
    axis = np.where(np.abs(frame[0]) < 1e-9, 0.0, frame[0])
    return axis * np.sign(axis[np.argmax(np.abs(axis))]), centre, radius
