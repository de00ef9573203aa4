"""Shows what the coarse model's error in natural frequency does at a speed that lies on the flank of a resonance.

Coarse elements are a little too stiff, so the true resonances lie at slightly lower speeds. Where a resonance is within
the speed range, its peak is assessed wherever it lies, and nothing is lost. At a fixed speed, such as the top one, the
true vibration is that which the model has at a slightly higher speed.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from crankx.model.arrays import Floats
from crankx.model.engine.operation import OperatingPoint
from crankx.model.fe.response import LoadCycle
from crankx.solvers.dynamics.periodic import solve_cycle
from crankx.workflows.analyses.operating_points import load_steps
from crankx.workflows.pipeline.job import Job

from .dynamic_shaft import DynamicShaft
from .torsion import Vibration, vibration


def _coupled(shaft: DynamicShaft, point: OperatingPoint, shifted: OperatingPoint) -> tuple[Floats, Floats]:
    """Oil films and rolling bearings are linearised for this."""
    own, other = (
        shaft.factors_of(solve_cycle(shaft.rotor, shaft.bearings, shaft.applied(at))) for at in (point, shifted)
    )
    return own, other + shaft.factors_of(shaft.quasi_static(point)) - shaft.factors_of(shaft.quasi_static(shifted))


def _torsional(train: Vibration, own: Floats, point: OperatingPoint, shifted: OperatingPoint) -> tuple[Floats, Floats]:
    """The train's unit loads are the last ones."""
    change = train.factors(shifted) - train.factors(point)
    return own, own + np.pad(change, ((0, 0), (own.shape[1] - change.shape[1], 0)))


def with_detuning(job: Job, shaft: object, cycles: Sequence[LoadCycle]) -> list[LoadCycle]:
    """Return the cycles of a running `shaft`, of which those at fixed speeds have `LoadCycle.detuned`."""
    case = job.case
    if job.local is None or job.screening or case.engine is None:
        return list(cycles)
    fixed, shift = {*case.engine.speeds, *load_steps(case)}, job.local.coarse_error.of_frequency / 100

    def detuned(cycle: LoadCycle) -> Callable[[], tuple[Floats, Floats]] | None:
        if cycle.rpm is None or not (cycle.rpm in fixed or cycle.share):
            return None
        points = (OperatingPoint(rpm, cycle.load, cycle.misfire) for rpm in (cycle.rpm, (1 + shift) * cycle.rpm))
        if isinstance(shaft, DynamicShaft) and case.wants("dynamics"):
            return cache(partial(_coupled, shaft, *points))
        train = None if case.torsion.stations else job.once(vibration)
        return cache(partial(_torsional, train, cycle.factors, *points)) if train else None

    return [replace(cycle, detuned=detuned(cycle)) for cycle in cycles]
