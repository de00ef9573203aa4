"""The running crankshaft as a reduced model, with torsion, bending and axial motion coupled.

`shaft_model` does all the finite-element work, once for a mesh. A `DynamicShaft` then combines it with a case in
milliseconds, so other bearings, discs, damping or pressures cost no further solve.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crankx.model.arrays import Floats, Ints
from crankx.model.case.schema.bearings import Bearings, per_bearing
from crankx.model.case.schema.case import Case
from crankx.model.case.schema.engine import Engine
from crankx.model.engine.kinematics import angular_speed, rod_angle
from crankx.model.engine.layout import EngineLayout
from crankx.model.engine.loads import CycleLoads, cycle_loads, moving_masses
from crankx.model.engine.operation import OperatingPoint
from crankx.model.fe.contact import Contact
from crankx.model.fe.patch import Patch
from crankx.model.fe.response import Response
from crankx.model.fe.supports import BEARING_MODULUS, Restraint
from crankx.postprocess.bearings.loads import BearingCycle
from crankx.solvers.dynamics.basis import UNIT_SPEED, basis_loads
from crankx.solvers.dynamics.checks import thrust_journal
from crankx.solvers.dynamics.linear_bearings import (
    THRUST_SHARE,
    LinearBearings,
    SpringBearings,
    film_damping,
    film_tilt_damping,
)
from crankx.solvers.dynamics.periodic import (
    AppliedLoads,
    ShaftCycle,
    order_amplitudes,
    order_histories,
    quasi_static_cycle,
    solve_cycle,
)
from crankx.solvers.dynamics.reduced_shaft import ReducedShaft, reduce_shaft
from crankx.solvers.dynamics.rotor import TONNE_MM2, Attachments, Rotor, assemble_rotor
from crankx.solvers.dynamics.torsion.crank_train import bolted_inertia, cylinder_damping, table_train
from crankx.solvers.dynamics.torsion.harmonic import engine_orders
from crankx.solvers.dynamics.torsion.study import TorsionStudy
from crankx.solvers.dynamics.torsion.train import Ring
from crankx.solvers.elasticity.solution import Solution
from crankx.workflows.analyses.crankshaft.mounting import (
    checked_imbalance,
    engine_layout_of,
    flywheel_patch,
    main_bearings,
    mounted_disc,
    pin_contacts,
    pulley_patch,
)
from crankx.workflows.pipeline.job import Job

from .stations import stations
from .torsion import torsion_study, vibratory_loads

HIGHEST_ORDER = 36.0
"""The default highest engine order that vibrates. A firing pressure has next to nothing above it."""
_COARSEST_STEP = 1.0
"""The largest crank angle step, in degrees, at which a cycle is solved. It resolves every allowed order."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ShaftModel:
    """All that the vibration analysis needs of a meshed shaft. No bearing, disc or pressure enters it."""

    reduced: ReducedShaft
    solution: Solution
    """The static solutions of the free shaft under `reduced.loads`."""
    layout: EngineLayout
    contacts: tuple[Contact, ...]
    """The seat of each cylinder's rod."""
    journals: tuple[Contact, ...]
    flywheel: Patch
    pulley: Patch
    pin_axes: Floats
    """(cylinder, 2): the y and z of each cylinder's pin, in mm."""
    throws: Ints
    """The throw of each cylinder, from 0."""


def shaft_model(job: Job) -> ShaftModel:
    """Solve and reduce the job's crankshaft. Collective."""
    shaft, layout, contacts = job.solid.shaft, job.once(engine_layout_of), job.once(pin_contacts)
    assert shaft is not None
    journals = [job.patch(support.on) for support in main_bearings(job)]
    flywheel, pulley = flywheel_patch(job), pulley_patch(job)
    torques = job.once(stations).loads if job.case.torsion.stations else ()
    loads = basis_loads(
        shaft, job.mesh.nodes, contacts=contacts, journals=journals, flywheel=flywheel, pulley=pulley, further=torques
    )
    pins = [shaft.pins[cylinder.pin] for cylinder in layout.cylinders]
    pin_axes = np.array([shaft.pin_axis(pin) for pin in pins])
    with job.session.stage(
        "Solving the engine's unit loads", f"{len(loads.loadings)} on {job.mesh.unknowns:,} unknowns"
    ):
        solution = job.body.solve(Restraint(inertia_relief=True, loads_cancel=True), loads.loadings)
    with job.session.stage("Reducing the shaft", brief=True):
        reduced = reduce_shaft(job.body, loads, solution, pin_axes)
    return ShaftModel(
        reduced=reduced,
        solution=solution,
        layout=layout,
        contacts=contacts,
        journals=tuple(map(Contact, journals)),
        flywheel=flywheel,
        pulley=pulley,
        pin_axes=pin_axes,
        throws=np.array([pin.throw for pin in pins]),
    )


def spring_bearings(given: Bearings, journals: tuple[Contact, ...]) -> SpringBearings:
    """The main bearings as springs and dampers: the case's values, and estimates for those that it leaves out."""

    def values(key: str, scale: float, estimates: list[float]) -> Floats:
        value = getattr(given, key)
        return np.array(estimates) if value is None else scale * np.array(per_bearing(value, len(journals), key))

    damping = values("damping", 1.0, [film_damping(2 * seat.cylinder.radius, seat.length) for seat in journals])
    tilt_damping = [film_tilt_damping(radial, seat.length) for radial, seat in zip(damping, journals, strict=True)]
    return SpringBearings(
        stiffness=values("stiffness", 1.0, [BEARING_MODULUS * seat.projected_area for seat in journals]),
        damping=damping,
        tilt_stiffness=values("tilt_stiffness", 1e3, []),
        tilt_damping=values("tilt_damping", 1e3, tilt_damping),
    )


def _piston_masses(engine: Engine, radius: float) -> tuple[float, float]:
    """The mean over a turn of the piston's mass as the pin feels it, along the crank and across it."""
    angles = np.arange(360.0)
    swing = rod_angle(angles, radius, engine.rod_length)
    across = float(np.mean((np.sin(np.radians(angles) + swing) / np.cos(swing)) ** 2))
    along = float(np.mean(np.cos(swing) ** -2.0)) - across
    return moving_masses(engine)[0] * along, moving_masses(engine)[0] * across


def downwards(case: Case, layout: EngineLayout) -> float:
    """The direction of gravity in the block, in degrees. By default an engine stands upright, and a boxer lies flat."""
    return layout.top + 180 if case.operation.gravity_angle is None else case.operation.gravity_angle


def _gravity(case: Case, layout: EngineLayout) -> tuple[float, float]:
    angle = math.radians(downwards(case, layout))
    return (math.cos(angle), math.sin(angle)) if case.operation.gravity else (0.0, 0.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class DynamicShaft:
    """A shaft model in the engine of a case. Nothing here is collective.

    `dataclasses.replace(shaft, case=other)` gives the same shaft with other bearings, discs, damping or pressures.
    """

    model: ShaftModel
    case: Case
    study: TorsionStudy
    """The lumped train. It gives the damper, a sized flywheel, and the torsion of a mass-elastic table."""

    @property
    def engine(self) -> Engine:
        """The engine of the case."""
        assert self.case.engine is not None
        return self.case.engine

    @cached_property
    def springs(self) -> SpringBearings:
        """The main bearings as the spring keys of the case describe them."""
        return spring_bearings(self.case.bearings, self.model.journals)

    @property
    def bearings(self) -> LinearBearings:
        """The linear main bearings on which the shaft vibrates. A subclass may linearise others."""
        return self.springs

    @property
    def is_on_springs(self) -> bool:
        """Whether the running shaft's bearings are its `springs`, and not oil films or rolling bearings."""
        return self.bearings is self.springs

    @cached_property
    def attachments(self) -> Attachments:
        """The discs, rods, damper and thrust bearing, with estimates for what the case leaves out."""
        case, train, model, ring = self.case, self.case.crank_train, self.model, self.study.ring
        is_table, radius = bool(train.stations), model.layout.crank_radius
        flywheel = self.study.crank.flywheel_inertia if is_table or train.flywheel is None else train.flywheel
        thrust, journal = case.bearings.thrust, thrust_journal(case.bearings, len(model.journals)) - 1
        turning, on_hub = 0.0 if is_table else flywheel + bolted_inertia(train), ring.inertia if ring else 0.0
        driven = None
        if train.driven and train.driven.stiffness:
            driven = Ring(
                inertia=train.driven.inertia, stiffness=train.driven.stiffness, loss_factor=train.driven.loss_factor
            )
        return Attachments(
            flywheel=mounted_disc("flywheel", case.flywheel, model.flywheel, model.layout, flywheel, turning),
            pulley=mounted_disc("pulley", case.pulley, model.pulley, model.layout, train.pulley, train.pulley, on_hub),
            pin_axes=model.pin_axes,
            rotating_mass=moving_masses(self.engine)[1],
            piston_masses=_piston_masses(self.engine, radius),
            cylinder_damping=0.0 if is_table else cylinder_damping(train, self.engine, radius),
            loss_factor=train.loss_factor,
            thrust_journal=journal,
            thrust_stiffness=thrust.stiffness or THRUST_SHARE * self.springs.stiffness[journal],
            thrust_damping=THRUST_SHARE * self.springs.damping[journal] if thrust.damping is None else thrust.damping,
            damper=None if is_table else ring,
            driven=driven,
            gravity=_gravity(case, model.layout),
            torsion_from_table=is_table,
        )

    @cached_property
    def rotor(self) -> Rotor:
        """The matrices of the shaft with all that it carries, without the main bearings."""
        return assemble_rotor(self.model.reduced, self.attachments)

    @cached_property
    def orders(self) -> Floats:
        """The engine orders that are solved, from 0."""
        return np.append(0.0, engine_orders(self.engine.cycle_deg, self.case.torsion.highest_order or HIGHEST_ORDER))

    @property
    def substeps(self) -> int:
        """The number of steps of a solved cycle in one step of `engine.angle_step`."""
        return math.ceil(self.engine.angle_step / _COARSEST_STEP - 1e-9)

    def loads(self, point: OperatingPoint, step: float | None = None) -> CycleLoads:
        """The forces of the crank mechanism, in steps of `step` degrees; by default those of the case."""
        engine = self.engine.model_copy(update={"angle_step": step}) if step else self.engine
        return cycle_loads(engine, self.model.layout, point.rpm, point.load, point.misfire)

    def _table_torques(self, point: OperatingPoint, angles: Floats) -> Floats:
        """The inertia and damping torques (step, station) of a mass-elastic table, on the nose and the throws."""
        crank = table_train(self.case.torsion, self.engine, self.model.layout.crank_radius)
        study = replace(self.study, crank=crank, drive=replace(self.study.drive, engine=self.engine))
        return vibratory_loads(study, self.model.throws, point, angles)

    def applied(self, point: OperatingPoint, step: float | None = None, vibrating: bool = True) -> AppliedLoads:
        """The engine's loads on the shaft. Unless `vibrating`, the torques of a mass-elastic table are left out."""
        loads = self.loads(point, step or self.engine.angle_step / self.substeps)
        places = self.model.reduced.loads
        factors = np.zeros((len(loads.angles), places.applied))
        pins = zip(self.model.contacts, loads.pin_force, strict=True)
        factors[:, : places.spin] = np.hstack([contact.factors(force) for contact, force in pins])
        factors[:, places.spin] = (point.rpm / UNIT_SPEED) ** 2
        if self.case.torsion.stations and vibrating:
            factors[:, places.spin + 1 :] = self._table_torques(point, loads.angles)
        return AppliedLoads(rpm=point.rpm, angles=loads.angles, factors=factors, orders=self.orders)

    @cached_property
    def _cycles(self) -> dict[OperatingPoint, ShaftCycle]:
        return {}

    def cycle(self, point: OperatingPoint) -> ShaftCycle:
        """The shaft's motion and bearing loads with vibration. Each point is solved once."""
        if point not in self._cycles:
            self._cycles[point] = solve_cycle(self.rotor, self.bearings, self.applied(point))
        return self._cycles[point]

    def quasi_static(self, point: OperatingPoint, step: float | None = None) -> ShaftCycle:
        """The shaft's motion and bearing loads on its springs, without any vibration."""
        return quasi_static_cycle(self.rotor, self.springs, self.applied(point, step, vibrating=False))

    def factors_of(self, cycle: ShaftCycle) -> Floats:
        """The factors (step, load) on `response` for a cycle of this shaft, at the case's crank angles."""
        steps = slice(None, None, self.substeps)
        return self.model.reduced.stress_factors(cycle.motion[steps], cycle.loads.factors[steps])

    def factors(self, point: OperatingPoint) -> Floats:
        """The factors (step, load) on `response` at an operating point."""
        return self.factors_of(self.cycle(point))

    def response(self, job: Job) -> Response:
        """The surface stresses under the basis loads, with any local models of `job`."""
        return job.response(self.model.solution)

    def flywheel_torque(self, cycle: ShaftCycle) -> Floats:
        """The torque (step,) of the shaft on its flywheel in N m, at the crank angles of `cycle`.

        It is the mean torque plus what accelerates the flywheel and the driven machine.
        """
        attached, rigid = self.attachments, self.model.reduced.rigid
        applied = cycle.forces[:, : len(rigid)] @ rigid[:, 3] / TONNE_MM2
        if attached.torsion_from_table:
            return applied
        moments = attached.flywheel.turning_inertia * cycle.motion @ self.rotor.turn
        if attached.driven:
            moments += math.sqrt(attached.driven.inertia / TONNE_MM2) * cycle.motion[:, -1]
        rates = self.orders * angular_speed(cycle.loads.rpm)
        return applied.mean() + order_histories(-(rates**2) * order_amplitudes(moments, self.orders), len(applied))

    def bearing_cycle(self, point: OperatingPoint) -> BearingCycle:
        """The loads on pins and main bearings at an operating point."""
        loads, cycle, reduced = self.loads(point), self.cycle(point), self.model.reduced
        steps, rods = slice(None, None, self.substeps), slice(reduced.loads.spin)
        # The rods' pressures must add up to the mechanism's loads, and a massless shaft must pass all loads on.
        static = quasi_static_cycle(self.rotor, self.springs, cycle.loads)
        pressed = cycle.loads.factors[steps, rods] @ reduced.work[rods] @ reduced.rigid
        passed = static.forces[:, : len(reduced.rigid)] @ reduced.rigid[:, 1:3] - static.bearing_loads[..., :2].sum(0)
        forces = pressed[:, 1:3] - loads.pin_force.sum(axis=0) + passed[steps]
        torques = pressed[:, 3] - 1000 * loads.torque.sum(axis=0)
        imbalance = checked_imbalance(loads, forces, torques, self.model.layout.crank_radius)
        return BearingCycle(loads, cycle.bearing_loads[:, steps, :2], imbalance)


def dynamic_shaft(job: Job) -> DynamicShaft:
    """The job's crankshaft in the engine of its case. Collective."""
    model = job.once(shaft_model)
    return DynamicShaft(model=model, case=job.case, study=job.once(torsion_study))
