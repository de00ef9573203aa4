"""Static load cases. Those with the same supports are solved together."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from crankx.model.arrays import Floats, as_vector
from crankx.model.case.schema.loads import Load, Static, SupportInput
from crankx.model.errors import within
from crankx.model.fe.contact import Contact
from crankx.model.fe.loading import Loading, spin, uniform
from crankx.model.fe.response import LoadCycle, Response
from crankx.model.fe.supports import Restraint
from crankx.model.results.findings import Findings
from crankx.model.results.report_content import Table
from crankx.model.results.static import Reaction, StaticResult
from crankx.postprocess.fatigue import assess_cycles
from crankx.postprocess.stress.static_strength import assess_static
from crankx.solvers.elasticity.solution import Solution
from crankx.workflows.analyses.crankshaft.mounting import bearing_assumptions
from crankx.workflows.pipeline.job import Job

from .load_path import load_path_findings

_SMALL_DISPLACEMENT = 0.02
"""A displacement above this share of the part's diagonal gets a warning that a linear analysis does not hold."""


def loading_of(job: Job, loads: Sequence[Load]) -> Loading:
    """Turn the loads of one load case, which act together, into nodal forces and accelerations on the job's mesh."""
    total = Loading()
    for load in loads:
        if load.rotation is not None:
            total += spin(load.rotation)
        if load.gravity is not None:
            total += uniform(1000 * np.array(load.gravity))
        if load.on is None:
            continue
        patch = job.patch(load.on)
        if load.force is not None:
            total += patch.force(load.force)
        if load.moment is not None:
            total += patch.moment(1000 * np.array(load.moment))
        if load.pressure is not None:
            total += patch.pressure(load.pressure)
        if load.bearing_force is not None:
            total += Contact(patch).bearing(load.bearing_force, load.arc)
    return total


def _reactions(restraint: Restraint, solution: Solution, index: int) -> tuple[Reaction, ...]:
    forces = solution.reactions[index]
    scale = np.abs(forces).max(initial=0.0)
    forces = np.where(np.abs(forces) < 1e-9 * scale, 0.0, forces)
    return tuple(
        Reaction(on=support.name, force_n=as_vector(force[:3]), moment_nm=as_vector(force[3:] / 1000))
        for support, force in zip(restraint.supports, forces, strict=True)
    )


def _remarks(job: Job, load_case: Static, solution: Solution, result: StaticResult) -> Findings:
    name, assumptions, warnings = load_case.name, [], []
    if solution.free_motions:
        assumptions.append(
            f"In load case '{name}' the supports leave the part free to {' and to '.join(solution.free_motions)}. "
            "The loads do not drive it that way, so that motion is left out."
        )
    if result.max_displacement_mm > _SMALL_DISPLACEMENT * np.linalg.norm(np.ptp(job.mesh.surface.points, axis=0)):
        warnings.append(
            f"Load case '{name}' moves the part by {result.max_displacement_mm:.3g} mm, which is too much for a linear "
            "analysis. Check the units of the loads, and the supports."
        )
    table = Table(
        topic="static",
        title=f"Reactions: {name}",
        columns=("Support", "Fx, N", "Fy, N", "Fz, N", "Mx, N m", "My, N m", "Mz, N m"),
        rows=tuple((reaction.on, *reaction.force_n, *reaction.moment_nm) for reaction in result.reactions),
        caption=f"Moments about each support's centre. Loads and reactions balance to {result.balance_error:.0e}.",
        part=job.part,
    )
    springs = bearing_assumptions(job, load_case.supports)
    return Findings(assumptions=(*assumptions, *springs), warnings=tuple(warnings), tables=(table,))


def _assess(
    job: Job, load_case: Static, restraint: Restraint, solution: Solution, responses: Response, index: int
) -> tuple[StaticResult, Findings]:
    name, assessed = load_case.name, job.assessed_part(restraint)
    response = responses.combine(np.eye(len(solution.work))[index])
    strength, findings = assess_static(assessed, response, name)
    fatigue = None
    if load_case.load_ratio is not None:
        history = LoadCycle(label=name, factors=np.array([[1.0], [load_case.load_ratio]]))
        fatigue, cyclic = assess_cycles(assessed, response, [history], name, name)
        findings += cyclic
    result = StaticResult(
        **dict(strength),
        strain_energy_j=float(solution.strain_energy[index]) / 1000,
        reactions=_reactions(restraint, solution, index),
        balance_error=float(solution.balance_error[index]),
        fatigue=fatigue,
    )
    loadings = [loading_of(job, [load]) for load in load_case.loads]
    patches = [job.patch(support.on) for support in load_case.supports]
    findings += load_path_findings(name, loadings, patches, restraint, solution.reactions[index])
    return result, findings + _remarks(job, load_case, solution, result)


def _volume_fields(job: Job, load_cases: Sequence[Static], solution: Solution) -> Findings:
    """Displacement and stress inside the part and its local models, for the field files."""

    def named(displacement: Floats, stress: Floats) -> dict[str, Floats]:
        both = {"displacement_mm": displacement, "stress_mpa": stress}
        return {f"{each.name}/{key}": both[key][:, index] for index, each in enumerate(load_cases) for key in both}

    assert solution.volume_displacement is not None
    assert solution.volume_stress is not None
    if not (job.local and job.local.models):
        return Findings(volume_fields=named(solution.volume_displacement, solution.volume_stress))
    from crankx.solvers.local_models.results import volume_fields, with_local_stress

    results = job.local.results(solution.terms)
    stress = with_local_stress(solution.volume_stress, job.mesh.nodes[job.body.discretisation.partition.nodes], results)
    local = named(*volume_fields(results)) if job.session.is_root else {}
    return Findings(volume_fields=named(solution.volume_displacement, stress), local_fields=local)


def _solve(job: Job) -> list[tuple[list[Static], Restraint, Solution]]:
    """Each group of load cases that have the same supports, with its solution."""
    groups: dict[tuple[SupportInput, ...], list[Static]] = {}
    for load_case in job.case.static:
        groups.setdefault(load_case.supports, []).append(load_case)
    solved = []
    for supports, load_cases in groups.items():
        names = ", ".join(load_case.name for load_case in load_cases)
        loadings = []
        for load_case in load_cases:
            with within(f"static.{load_case.name}.loads"):
                loadings.append(loading_of(job, load_case.loads))
        with within(f"static.{names}"), job.session.stage("Solving static loads", names):
            restraint = job.restraint(supports)
            solved.append((load_cases, restraint, job.body.solve(restraint, loadings, volume=True)))
    return solved


def analyse(job: Job) -> Findings:
    """Solve and assess every static load case of the case."""
    if not (job.case.static and job.case.wants("static")):
        return Findings()
    results, findings = {}, Findings()
    for load_cases, restraint, solution in job.once(_solve):
        responses = job.response(solution)
        with job.session.stage("Assessing strength", brief=True):
            for index, load_case in enumerate(load_cases):
                results[load_case.name], found = _assess(job, load_case, restraint, solution, responses, index)
                findings += found
    return replace(findings, results={"static": {item.name: results[item.name] for item in job.case.static}})


def volume_fields(job: Job) -> Findings:
    """Find the displacement and stress of every static load case inside the part, for the field files."""
    if not (job.case.static and job.case.wants("static")):
        return Findings()
    with job.session.stage("Writing fields", brief=True):
        return sum(
            (_volume_fields(job, load_cases, solution) for load_cases, _, solution in job.once(_solve)), Findings()
        )
