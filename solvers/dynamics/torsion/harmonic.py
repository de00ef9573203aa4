"""The steady response of a crank train to a repeating torque, order by order.

A history over one cycle is the sum of Re(A_n exp(i n angle)) over the engine orders n, with complex amplitudes A_n.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from crankx.model.arrays import Floats

from .train import Ring, Train

_SAMPLES_A_WAVE = 8
"""Samples in one period of the highest order when the crest of a history is sought."""
_LEAST_SAMPLES = 1024
"""The fewest samples of a whole cycle; a power of two, for the FFT."""
_SAMPLES_AT_ONCE = 50_000
"""Samples that are made at once; chosen to stay in the processor's cache."""
_ENTRIES_AT_ONCE = 1_000_000
"""Array entries that are worked on at once, which bounds the memory."""


def engine_orders(cycle_deg: float, highest: float) -> Floats:
    """The engine orders up to `highest`: 0.5, 1, 1.5 ... for a four-stroke, and 1, 2, 3 ... for a two-stroke.

    An order is a number of oscillations in one turn of the shaft.
    """
    lowest = 360 / cycle_deg
    return lowest * np.arange(1, int(highest / lowest) + 1)


def amplitudes_of(histories: Floats, count: int) -> np.ndarray:
    """The complex amplitudes (order, ...) of the first `count` orders of histories (step, ...).

    The steps divide one cycle evenly and start at crank angle 0.
    """
    found = 2 * np.fft.rfft(histories, axis=0)[1 : min(count + 1, (len(histories) + 1) // 2)] / len(histories)
    return np.concatenate([found, np.zeros((count - len(found), *found.shape[1:]))])


def history_of(amplitudes: np.ndarray, orders: Floats, angles: Floats) -> Floats:
    """The history (step, ...) that amplitudes (order, ...) add up to, at crank angles in degrees."""
    waves = _waves(*(np.asarray(each, dtype=float).tobytes() for each in (orders, angles)))
    return np.tensordot(waves, amplitudes, axes=1).real


@lru_cache(maxsize=4)
def _waves(orders: bytes, angles: bytes) -> np.ndarray:
    """exp(i n angle) as (angle, order). Every speed of a case asks for the same table."""
    return np.exp(1j * np.outer(np.radians(np.frombuffer(angles)), np.frombuffer(orders)))


def half_range(amplitudes: np.ndarray) -> Floats:
    """Half of the highest less the lowest value over the cycle (speed, ...), for amplitudes (speed, order, ...)."""
    count = amplitudes.shape[1]
    samples = max(_LEAST_SAMPLES, 2 ** int(np.ceil(np.log2(_SAMPLES_A_WAVE * count))))
    rows = np.pad(np.moveaxis(amplitudes, 1, -1).reshape(-1, count), ((0, 0), (1, 0)))
    blocks = np.array_split(rows, 1 + len(rows) * samples // _SAMPLES_AT_ONCE)
    ranges = np.concatenate([np.ptp(np.fft.irfft(block, samples), axis=1) for block in blocks])
    return (ranges * samples / 4).reshape(len(amplitudes), *amplitudes.shape[2:])


@dataclass(frozen=True, eq=False, kw_only=True)
class TrainResponse:
    """The steady response of a train. Arrays are complex amplitudes (speed, order, coordinate) unless stated."""

    train: Train
    omega: Floats
    """(speed, order): the angular frequency in rad/s."""
    excitation: np.ndarray
    """The torque of the cylinders, N m."""
    angles: np.ndarray
    """The angles about steady rotation in radians, and the translations in m."""
    receptance: np.ndarray
    """The angles under a unit torque on the nose, without the ring."""
    ring: Ring | None = None

    def with_ring(self, ring: Ring | None) -> "TrainResponse":
        """The response with a damper, found from the one without it.

        The ring's torque on the nose is z a_0, with z = omega^2 J (ring's angle / a_0). It adds receptance z a_0 to the
        angles, so a_0 = (a_0 without the ring) / (1 - z receptance_0).
        """
        if ring is None:
            return self
        pull = self.omega**2 * ring.inertia * ring.following(self.omega)
        torque = pull * self.angles[..., 0] / (1 - pull * self.receptance[..., 0])
        return replace(self, angles=self.angles + self.receptance * torque[..., None], ring=ring)

    @property
    def vibratory(self) -> np.ndarray:
        """The torque or force that the motion adds on each coordinate: -J a'' - C a', and the damper's on the nose."""
        omega = self.omega[..., None]
        torques = (omega**2 * self.train.inertia - 1j * omega * self.train.damping) * self.angles
        if self.ring:
            torques[..., 0] += self.omega**2 * self.ring.inertia * self.ring.following(self.omega) * self.angles[..., 0]
        return torques

    @property
    def section_torques(self) -> np.ndarray:
        """The torque (speed, order, section) in each section, in N m."""
        torques = (self.excitation + self.vibratory)[..., : self.train.stations]
        paths = self.train.load_paths
        return np.cumsum(torques, axis=-1)[..., :-1] if paths is None else torques @ paths.T

    @property
    def ring_power(self) -> Floats:
        """The heat (speed,) made in the damper, in W: the sum of omega Im(s) |slip|^2 / 2 over the orders."""
        if self.ring is None:
            return np.zeros(len(self.omega))
        slip = self.angles[..., 0] * (1 - self.ring.following(self.omega))
        return np.sum(self.omega * self.ring.link(self.omega).imag * np.abs(slip) ** 2, axis=1) / 2


def respond(train: Train, speeds: Floats, orders: Floats, excitation: np.ndarray) -> TrainResponse:
    """Solve (K + i H + i omega C - omega^2 J) a = T at speeds in rpm, for torques T (speed, order, coordinate)."""
    omega = np.outer(speeds, orders) * np.pi / 30
    count = len(train.inertia)
    torques = np.stack([excitation, np.broadcast_to(np.eye(count)[0], excitation.shape)], axis=-1)
    torques = torques.reshape(-1, count, 2).astype(complex)
    diagonal, block = np.arange(count), _ENTRIES_AT_ONCE // count**2
    for start in range(0, omega.size, block):
        rates = omega.ravel()[start : start + block, None]
        matrices = np.tile(train.stiffness + 1j * train.hysteresis, (len(rates), 1, 1))
        matrices[:, diagonal, diagonal] += 1j * rates * train.damping - rates**2 * train.inertia
        torques[start : start + block] = np.linalg.solve(matrices, torques[start : start + block])
    angles, receptance = torques.transpose(2, 0, 1).reshape(2, *excitation.shape)
    return TrainResponse(train=train, omega=omega, excitation=excitation, angles=angles, receptance=receptance)
