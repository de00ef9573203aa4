"""Runs the torsional analysis of the lumped crank train, and finds the torque that vibration adds to the cycle."""

from dataclasses import dataclass, replace

import numpy as np

from crankx.model.arrays import Floats, Ints
from crankx.model.case.schema.case import Case
from crankx.model.engine.loads import crank_angles, cycle_loads
from crankx.model.engine.operation import OperatingPoint
from crankx.model.results.findings import Findings
from crankx.postprocess.charts.torsion_charts import torsion_charts
from crankx.postprocess.charts.torsion_tables import torsion_tables
from crankx.postprocess.vibration.torsion_notes import torsion_assumptions, torsion_warnings
from crankx.postprocess.vibration.torsion_result import torsion_result
from crankx.solvers.dynamics.torsion.checks import check_torsion
from crankx.solvers.dynamics.torsion.crank_train import derived_train, shares_on_shaft, table_train, with_moduli
from crankx.solvers.dynamics.torsion.excitation import firing_layout
from crankx.solvers.dynamics.torsion.harmonic import history_of
from crankx.solvers.dynamics.torsion.study import TorsionStudy, study_of
from crankx.solvers.elasticity.solution import Solution
from crankx.workflows.analyses.crankshaft.mounting import bearing_assumptions, engine_layout_of, main_bearings
from crankx.workflows.pipeline.job import Job

from .stations import station_solution, stations

_LEFT_OUT = (
    "Torsional vibration is left out, because analyses does not list torsion. "
    "A resonance can raise the stresses far above these."
)


def vibratory_loads(study: TorsionStudy, throws: Ints, point: OperatingPoint, angles: Floats) -> Floats:
    """The inertia and damping loads of a train, as factors (step, unit load) on the unit loads of the stations.

    `throws` has the throw of each cylinder, and `angles` are crank angles in degrees.
    """
    motion = replace(study, drive=replace(study.drive, misfire=point.misfire)).motion_at(point.rpm, point.load)
    return history_of(motion.vibratory[0] @ shares_on_shaft(study.crank, throws), study.drive.orders, angles)


@dataclass(frozen=True, eq=False, kw_only=True)
class Vibration:
    """What torsional vibration adds to a cycle at constant speed, whose cylinder torques the flywheel reacts.

    It adds the inertia and damping torques of the stations, and nothing of the cylinders' own torque.
    """

    solution: Solution
    """The shaft's response to the unit loads of the stations."""
    study: TorsionStudy
    throws: Ints
    """The throw of each cylinder."""
    load_paths: Floats | None = None
    """See `Stations.load_paths`."""

    def factors(self, point: OperatingPoint) -> Floats:
        """The factors (step, unit load) on `solution`, at the crank angles of the cycle."""
        return vibratory_loads(self.study, self.throws, point, crank_angles(self.study.drive.engine))

    def section_torques(self, point: OperatingPoint) -> Floats:
        """The whole torque (step, throw + 1) in N m. Columns t and t + 1 lie in front of and behind throw t."""
        drive, torques = self.study.drive, self.factors(point)[:, : self.throws.max() + 2]
        cylinders = cycle_loads(drive.engine, drive.layout, point.rpm, point.load, point.misfire).torque
        torques = torques + cylinders.T @ np.eye(torques.shape[1])[self.throws + 1]
        return np.cumsum(torques, axis=1) if self.load_paths is None else torques @ self.load_paths[:, :-1].T


def torsion_study(job: Job) -> TorsionStudy:
    """The lumped crank train of the job's shaft, with its flywheel sized and its damper tuned where needed."""
    engine, torsion = job.case.engine, job.case.crank_train
    assert engine is not None
    check_torsion(torsion, engine)
    layout, shaft = job.once(engine_layout_of), job.once(stations)
    if torsion.stations:
        crank = table_train(torsion, engine, layout.crank_radius)
        crank = with_moduli(crank, shares_on_shaft(crank, shaft.throws), shaft.moduli)
    else:
        flexibility = job.once(station_solution).work / 1e3
        crank = derived_train(
            torsion,
            engine,
            layout,
            throws=shaft.throws,
            inertia=shaft.inertia,
            masses=shaft.masses,
            flexibility=flexibility,
            moduli=shaft.moduli,
            load_paths=shaft.load_paths,
        )
    return study_of(torsion, engine, layout, crank)


def _in_engine(job: Job) -> bool:
    return job.case.engine is not None and job.solid.shaft is not None


def vibration(job: Job) -> Vibration | None:
    """The crank train's vibration; None without an engine and a crankshaft, or where the case leaves it out."""
    if not (_in_engine(job) and job.case.wants("torsion")):
        return None
    shaft, study = job.once(stations), job.once(torsion_study)
    return Vibration(solution=job.once(station_solution), study=study, throws=shaft.throws, load_paths=shaft.load_paths)


def _findings(case: Case, study: TorsionStudy) -> Findings:
    result = torsion_result(case.crank_train, study)
    return Findings(
        results={"torsion": result},
        charts=torsion_charts(study, result),
        tables=torsion_tables(result),
        assumptions=torsion_assumptions(case.crank_train, study, result),
        warnings=torsion_warnings(study, result),
    )


def analyse(job: Job) -> Findings:
    """Find the modes, critical speeds and response of the crank train."""
    if not _in_engine(job):
        return Findings()
    if not job.case.wants("torsion"):
        lacks_it = job.case.wants("cycle") and not job.case.wants("dynamics")
        return Findings(warnings=(_LEFT_OUT,) if lacks_it or job.case.wants("m53") else ())
    with job.session.stage("Torsional vibration", brief=True):
        findings = _findings(job.case, job.once(torsion_study))
    springs = () if job.case.crank_train.stations else bearing_assumptions(job, main_bearings(job))
    return findings + Findings(assumptions=springs)


def analyse_table(case: Case) -> Findings:
    """Do what `analyse` does, for a case that has an engine and a mass-elastic table but no crankshaft."""
    if case.engine is None or not (case.crank_train.stations and case.wants("torsion")):
        return Findings()
    check_torsion(case.crank_train, case.engine)
    layout = firing_layout(case.engine)
    crank = table_train(case.crank_train, case.engine, layout.crank_radius)
    even = case.engine.cylinders > 1 and not case.engine.firing_intervals
    timing = f"The cylinders fire evenly, every {layout.cycle_deg / case.engine.cylinders:.4g} degrees"
    findings = _findings(case, study_of(case.crank_train, case.engine, layout, crank))
    return Findings(assumptions=(f"{timing} (engine.firing_intervals sets others).",) if even else ()) + findings
