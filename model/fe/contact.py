"""Contact pressure on a pin or in an eye, and its Fourier harmonics.

The pressure is p = p0 cos(pi t / arc) for |t| < arc / 2, with t the angle from the point where the force presses, and
is even along the axis. As a Fourier series its coefficients are

    a_n = (arc / 2 pi) [sinc((pi - n arc) / 2) + sinc((pi + n arc) / 2)],   halved for n = 0,

so a few fixed unit loads add up to the pressure of a force in any direction.
"""

from functools import cached_property

import numpy as np

from crankx.model.arrays import Floats, Vector
from crankx.model.errors import InputError

from .loading import Loading
from .patch import Patch

ARC = 120.0
"""The arc in degrees over which a bearing presses by default: the cosine over 120 degrees of IACS UR M53."""
ORDER = 7
"""The highest harmonic that is kept. Over 120 degrees, each of those left out is under 1.5 % of the peak pressure."""
_LEAST_COVER = 0.6
"""A bearing force is refused if the faces under it carry less than this share of what a whole cylinder would."""


class Contact:
    """A cylindrical patch that a mating part presses on, such as a crankpin under its rod.

    `span` limits the contact to the stretch between two positions (mm) along the cylinder's axis.
    """

    def __init__(self, patch: Patch, span: tuple[float, float] | None = None, order: int = ORDER) -> None:
        if patch.cylinder is None:
            raise InputError(
                f"{patch.name} is not one cylindrical face, so it cannot carry a bearing or a bearing_force. "
                "Choose a pin, a journal or a bore, or use `force`."
            )
        self.patch, self.cylinder, self.order = patch, patch.cylinder, order
        axis, middle = self.cylinder.axis, float(self.cylinder.point @ self.cylinder.axis)
        start, end = middle - self.cylinder.length / 2, middle + self.cylinder.length / 2
        if span:
            start, end = max(start, span[0]), min(end, span[1])
        self.length = end - start
        self.centre = self.cylinder.point + axis * ((start + end) / 2 - middle)
        along = patch.points @ axis
        self._inside = (along >= start) & (along <= end)
        # A pressure pushes against the normal, on a pin and in an eye alike.
        u, v = self.cylinder.across @ -patch.normals.T
        self._angles = np.arctan2(v, u)

    @property
    def projected_area(self) -> float:
        """Diameter times length, in mm2."""
        return 2 * self.cylinder.radius * self.length

    def _pressed(self, pressures: Floats) -> Floats:
        """Nodal forces of a pressure, less the slight moment and axial force that holes and facets leave."""
        patch, axis = self.patch, self.cylinder.axis
        forces = patch.nodal(-(pressures * self._inside)[:, None] * patch.normals)
        unwanted = patch.resultant(forces, self.centre)
        forces[patch.nodes] -= np.tensordot(axis * (unwanted[:3] @ axis), patch.motion[:3, patch.nodes], axes=1)
        moment = patch.resultant(forces, self.centre)[3:]
        forces[patch.nodes] -= np.tensordot(moment, patch.motion[3:, patch.nodes], axes=1)
        return forces

    def _across(self, forces: Floats) -> Floats:
        return forces.sum(axis=-2) @ self.cylinder.across.T

    @cached_property
    def motion(self) -> Floats:
        """(2, surface node, 3): the first harmonics that give a unit force along each of `cylinder.across`.

        Their work on a displacement field is the mean motion of the axis.
        """
        waves = np.array([self._pressed(wave(self._angles)) for wave in (np.cos, np.sin)])
        return np.tensordot(np.linalg.inv(self._across(waves)), waves, axes=1)

    def bearing(self, force: Vector | Floats, arc: float = ARC) -> Loading:
        """The contact pressure whose resultant is `force`, through the middle of the axis."""
        wanted = self.cylinder.across @ force
        size = float(np.linalg.norm(force))
        if size == 0:
            return Loading()
        if abs(self.cylinder.axis @ force) > 1e-3 * size:
            raise InputError(
                f"the bearing_force on {self.patch.name} has a part along the face's axis, which a contact pressure "
                "cannot carry. Give that part as `force`."
            )
        off = np.angle(np.exp(1j * (self._angles - np.arctan2(wanted[1], wanted[0])))) / np.radians(arc)
        forces = self._pressed(np.where(np.abs(off) < 0.5, np.cos(np.pi * off), 0.0))
        carried = self._across(forces) @ wanted / size
        if carried < _LEAST_COVER * coefficients(arc, 1)[1] * np.pi * self.cylinder.radius * self.length:
            raise InputError(
                f"the bearing_force presses where {self.patch.name} has little or no surface. "
                "Choose the whole cylinder, or turn the force."
            )
        forces *= size / carried
        return Loading(forces=forces + np.tensordot(wanted - self._across(forces), self.motion, axes=1))

    @cached_property
    def waves(self) -> Floats:
        """(harmonic, surface node, 3): the nodal forces of `harmonics`."""
        return np.array([self._pressed(wave) for wave in fourier(self._angles, self.order).T])

    @property
    def harmonics(self) -> list[Loading]:
        """The unit loads: pressures of 1 MPa times 1, cos t, sin t, cos 2t, sin 2t and so on."""
        return [Loading(forces=wave) for wave in self.waves]

    @cached_property
    def _resultants(self) -> Floats:
        return self._across(self.waves)

    def factors(self, forces: Floats, arc: float = ARC) -> Floats:
        """Return the factors (step, harmonic) on `harmonics` that add up to the contact pressure of a force.

        `forces` (step, 2) are in N along `cylinder.across`. The series is cut off, but its resultant is exact.
        """
        angles = np.arctan2(forces[:, 1], forces[:, 0])
        factors = fourier(angles, self.order) * np.repeat(coefficients(arc, self.order), 2)[1:]
        resultants = self._resultants
        carried = np.sum((factors @ resultants) * np.column_stack([np.cos(angles), np.sin(angles)]), axis=1)
        factors *= (np.linalg.norm(forces, axis=1) / carried)[:, None]
        factors[:, 1:3] += (forces - factors @ resultants) @ np.linalg.inv(resultants[1:3])
        return factors


def coefficients(arc: float, order: int) -> Floats:
    """Return the Fourier coefficients a_0 to a_order of a cosine pressure with a peak of 1 over `arc` degrees."""
    turns = np.arange(order + 1) * arc / 360
    series = arc / 360 * (np.sinc(0.5 - turns) + np.sinc(0.5 + turns))
    series[0] /= 2
    return series


def fourier(angles: Floats, order: int) -> Floats:
    """Return the table (angle, harmonic) of 1, cos t, sin t, cos 2t and so on, for angles t in radians."""
    waves = [wave(n * angles) for n in range(1, order + 1) for wave in (np.cos, np.sin)]
    return np.column_stack([np.ones_like(angles), *waves])
