"""A part's results against crank angle in compact form, as they are stored in `fields/PART-cycle.npz`.

The stress at a node is the product of its unit-load stresses and the load factors of a crank angle. The factors and the
hot spots' unit stresses are kept as they are. For the whole surface that would take hundreds of megabytes, but a short
stretch of the shaft responds to only a few combinations of the loads. So the surface is cut into blocks along its
length, and each block keeps the leading terms of the singular value decomposition of its stress histories.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from crankx.model.arrays import Floats, Ints, Vector
from crankx.model.fe.superposed_field import SuperposedField
from crankx.model.results.cycle_data import CycleCurves, CycleStress
from crankx.postprocess.sharing import blocks, shared

if TYPE_CHECKING:
    from mpi4py import MPI

_BLOCK_NODES = 1000
"""Smaller blocks need fewer terms each, but more decompositions. The size is chosen."""
_RMS_ERROR = 2e-4
"""The root mean square of what a block drops, over that of its stress. It matches the rounding to half precision."""


def cycle_file(part: str) -> str:
    """Return the name of a part's file within a result folder."""
    return f"fields/{part}-cycle.npz"


@dataclass(frozen=True)
class StoredPoint:
    """One operating point whose stress is stored."""

    index: int
    label: str
    rpm: float
    load: float


def _leading_terms(stress: Floats, covariance: Floats) -> tuple[Floats, Floats]:
    """Return shapes (row, term) and weights (load, term) so that `stress @ f` is nearly `shapes @ (f @ weights)`.

    `stress` is (row, load), and `covariance` is the mean of f f^T over all steps. Both Gram matrices are only as large
    as the number of loads, so the histories themselves are never formed.
    """
    values, vectors = np.linalg.eigh(stress.T @ stress)
    root = vectors * np.sqrt(np.maximum(values, 0))
    energies, turns = np.linalg.eigh(root.T @ covariance @ root)
    kept = np.cumsum(np.maximum(energies, 0)) > _RMS_ERROR**2 * energies.clip(0).sum()
    weights = root @ turns[:, kept]
    shapes = stress @ (covariance @ weights / energies[kept])
    largest = np.abs(shapes).max(axis=0, initial=1e-300)
    return shapes / largest, weights * largest


def _block_terms(field: SuperposedField, covariance: Floats, nodes: Ints) -> tuple[NDArray, Floats]:
    """Return the shapes and the weights of one block. Within one range of the field, its solved vectors are enough."""
    (index, _), *others = field.by_range(nodes, len(nodes))
    mixing: Floats
    if others:
        stress, mixing = field[nodes].swapaxes(1, 2).astype(float), np.eye(len(covariance))
    else:
        stress, mixing = field.solved_at(index, nodes, float), field.mixing(index)
    own = mixing.T @ covariance @ mixing
    sizes = np.sqrt(np.where(np.diag(own) > 0, np.diag(own), 1))  # they differ by many decades, which would cost digits
    shapes, weights = _leading_terms(stress.reshape(-1, len(sizes)) * sizes, own / np.outer(sizes, sizes))
    return shapes.astype(np.float16), mixing / sizes @ weights


def _field_arrays(found: CycleStress, comm: "MPI.Comm | None") -> Iterator[tuple[str, NDArray]]:
    field, factors = found.stress, np.concatenate([cycle.factors for cycle in found.cycles]).astype(float)
    along = found.points[:, np.argmax(np.ptp(found.points, axis=0))]
    order = np.lexsort((along, np.repeat(np.arange(len(field.ranges)), np.diff(field.starts))))
    yield "field/order", order.astype(np.int32)
    compress = partial(_block_terms, field, factors.T @ factors / len(factors))
    for block, (shapes, weights) in enumerate(shared(comm, compress, blocks(order, _BLOCK_NODES))):
        yield f"field/shapes/{block}", shapes
        yield f"field/weights/{block}", weights


def _stress_arrays(found: CycleStress, hot_spots: Mapping[str, Vector]) -> Iterator[tuple[str, NDArray]]:
    yield "labels", np.array([cycle.label for cycle in found.cycles])
    yield "rpm", np.array([cycle.rpm for cycle in found.cycles], float)
    yield "load", np.array([cycle.load for cycle in found.cycles], float)
    for index, cycle in enumerate(found.cycles):
        yield f"angles/{index}", np.asarray(cycle.angles, float)
        yield f"factors/{index}", cycle.factors.astype(np.float32)
    nodes = [np.argmin(np.linalg.norm(found.points - position, axis=1)) for position in hot_spots.values()]
    yield "hot_spots/names", np.array(list(hot_spots), str)
    yield "hot_spots/stress", found.stress[nodes].astype(np.float32)


def _curve_arrays(curves: Sequence[CycleCurves]) -> Iterator[tuple[str, NDArray]]:
    by_speed: dict[float, dict[str, Floats]] = {}
    for entry in curves:
        columns = by_speed.setdefault(entry.rpm, {"angle_deg": entry.angles})
        for name, values in entry.values.items():  # an analysis may have taken other steps than the first one
            resampled = np.interp(columns["angle_deg"], entry.angles, values, period=_period(entry.angles))
            columns.setdefault(name, resampled)  # a speed that comes again, as with a misfire, keeps its first curves
    yield "curves/rpm", np.array(list(by_speed), float)
    for index, columns in enumerate(by_speed.values()):
        yield f"curves/names/{index}", np.array(list(columns))
        yield f"curves/values/{index}", np.array(list(columns.values()), np.float32)


def _period(angles: Floats) -> float:
    """Return the length of the cycle, 360 or 720 degrees, from its crank angles."""
    return 360.0 * max(1, round(float(np.ptp(angles)) / 360))


@dataclass(frozen=True, eq=False)
class CycleArchive:
    """The named arrays of one part, with the methods that turn them back into histories and fields."""

    arrays: Mapping[str, NDArray]

    @classmethod
    def of(
        cls,
        stress: CycleStress,
        hot_spots: Mapping[str, Vector],
        curves: Sequence[CycleCurves],
        comm: "MPI.Comm | None" = None,
    ) -> "CycleArchive":
        """Compress a part's results. Collective. `hot_spots` gives the position at which each hot spot was assessed."""
        return cls(dict(chain(_stress_arrays(stress, hot_spots), _field_arrays(stress, comm), _curve_arrays(curves))))

    @classmethod
    def read(cls, path: Path) -> "CycleArchive":
        """Read a file that `write` made. It holds plain arrays only, so reading it runs no code."""
        with np.load(path, allow_pickle=False) as file:
            return cls({name: file[name] for name in file.files})

    def write(self, path: Path) -> None:
        """Write the arrays as a NumPy archive."""
        path.parent.mkdir(exist_ok=True)
        np.savez(path, **self.arrays)  # type: ignore[arg-type]

    def operating_points(self) -> list[StoredPoint]:
        """Return the speeds and loads whose stress is stored."""
        columns = (self.arrays[name].tolist() for name in ("labels", "rpm", "load"))
        return [StoredPoint(index, *row) for index, row in enumerate(zip(*columns, strict=True))]

    def angles(self, point: StoredPoint) -> Floats:
        """Return the crank angles of an operating point, in degrees."""
        return self.arrays[f"angles/{point.index}"].copy()

    def _factors(self, point: StoredPoint) -> Floats:
        return self.arrays[f"factors/{point.index}"].astype(float)

    def hot_spot_history(self, name: str, point: StoredPoint) -> Floats:
        """Return the stress (step, 6) at a hot spot, in MPa."""
        return self._factors(point) @ self.arrays["hot_spots/stress"][self.arrays["hot_spots/names"] == name][0]

    def node_history(self, node: int, point: StoredPoint) -> Floats:
        """Return the stress (step, 6) at any surface node, in MPa."""
        block_nodes = len(self.arrays["field/shapes/0"]) // 6
        block, row = divmod(int(np.argmax(self.arrays["field/order"] == node)), block_nodes)
        shapes = self.arrays[f"field/shapes/{block}"][6 * row : 6 * row + 6]
        return self._factors(point) @ self.arrays[f"field/weights/{block}"] @ shapes.T.astype(float)

    def field(self, angle: float, point: StoredPoint) -> Floats:
        """Return the stress (node, 6) in MPa at one crank angle, interpolated linearly between the steps."""
        angles, order = self.angles(point), self.arrays["field/order"]
        factors = np.array([np.interp(angle, angles, load, period=_period(angles)) for load in self._factors(point).T])
        blocks = range(sum(name.startswith("field/shapes/") for name in self.arrays))
        parts = [self.arrays[f"field/shapes/{n}"] @ (factors @ self.arrays[f"field/weights/{n}"]) for n in blocks]
        return np.concatenate(parts).reshape(-1, 6)[np.argsort(order)]

    def curve_speeds(self) -> list[float]:
        """Return the speeds in rpm at which loads are stored."""
        return self.arrays["curves/rpm"].tolist()

    def curves(self, index: int) -> dict[str, Floats]:
        """Return the loads against crank angle at one of `curve_speeds`, by name."""
        names, values = self.arrays[f"curves/names/{index}"], self.arrays[f"curves/values/{index}"]
        return dict(zip(names.tolist(), values.astype(float), strict=True))
