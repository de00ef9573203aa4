"""Adds to a part's verdict how sure it is, what causes the governing stress, and what would raise the factor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from crankx.model.arrays import Floats
from crankx.model.engine.operation import OperatingPoint
from crankx.model.errors import InputError
from crankx.model.results.findings import Findings, Peak
from crankx.model.results.uncertainty import FactorRange, Sensitivity, Settings, StressShare
from crankx.model.results.verdict import Check, Verdict
from crankx.postprocess.fatigue.strength import metals
from crankx.postprocess.stress.assessed_stress import AssessedStress
from crankx.postprocess.stress.measures import MOST_SAFETY
from crankx.postprocess.uncertainty import charts
from crankx.postprocess.uncertainty.sampling import SAMPLES, FactorModel, failure_chances
from crankx.postprocess.uncertainty.stress_split import split_stress
from crankx.workflows.pipeline.job import Job
from crankx.workflows.runtime.mpi_launch import on_all_ranks

from .advice import proposed_changes
from .causes import causes_of
from .engine_cycle import CycleReassessment
from .inputs import UncertainInput, tolerance_inputs
from .load_estimates import BEARING_CHECKS, ENGINE_CYCLE, fixed_damper, load_estimates
from .reassessment import BearingReassessment, Candidates, Reassessment, RepeatedAnalysis, StaticReassessment
from .strength_estimates import HEAT, MESH, key_prefix, strength_estimates

_NO_EFFECT = 1e-6
"""An input that moves no safety factor by this share does not bear on the check, and is not listed."""
_MEASUREMENTS_TRIED = 4
"""So many of the inputs with the widest effect are tried for what measuring them would settle; chosen."""


def _with_corner(stress: AssessedStress, checks: Sequence[Check]) -> AssessedStress:
    """Where a sharp corner has taken over a check, the point beside it becomes one more hot spot."""
    own = stress.check
    check = next((each for each in checks if (each.kind, each.load) == (own.kind, own.load)), own)
    if check == own or check.position_mm is None:
        return stress
    utilisation = check.required / check.safety_factor
    corner = Peak(
        load=check.load,
        spot=check.hot_spot,
        position=check.position_mm,
        stress=0,
        error_percent=0,
        utilisation=utilisation,
    )
    return replace(stress, check=check, peaks=(corner, *stress.peaks))


def _reassessments(job: Job, findings: Findings, governing: Check) -> tuple[list[Reassessment], list[Check]]:
    """The means to repeat the part's fatigue and static checks and the governing one, and those checks."""
    groups: dict[int, list[AssessedStress]] = {}
    for stress in findings.assessed:
        assert isinstance(stress, AssessedStress)
        if (stress := _with_corner(stress, findings.checks)).peaks and stress.check.safety_factor < MOST_SAFETY:
            groups.setdefault(id(stress.response), []).append(stress)
    found: list[Reassessment] = []
    checks = [stress.check for group in groups.values() for stress in group]
    for group in groups.values():
        if group[0].cycles[0].angles is None:
            found.append(StaticReassessment(job, group))
        else:
            kinds = [stress.check.kind for stress in group]
            found.append(CycleReassessment(job, group, governing.kind if governing.kind in kinds else kinds[0]))
    if governing.kind in BEARING_CHECKS:
        found.append(BearingReassessment(job, governing))
    elif governing.kind not in ("fatigue", "static"):
        analyses = (*job.definition.peak_analyses, *job.definition.final)
        found.append(
            RepeatedAnalysis(job, governing, next(each for each in analyses if governing in job.once(each).checks))
        )
    else:
        return found, checks
    return found, [*checks, governing]


def _inputs(job: Job, checks: Sequence[Check]) -> dict[str, list[UncertainInput]]:
    """The uncertain inputs of each kind of check, with the user's tolerances in place of any estimates."""
    found: dict[str, dict[str, UncertainInput]] = {}
    for check in sorted(
        checks, key=lambda check: -check.safety_factor
    ):  # the worst comes last, and sets the mesh error
        estimates = (*strength_estimates(job, check), *load_estimates(job, check))
        found.setdefault(check.kind, {}).update({each.key: each for each in estimates})
    return {kind: list((own | tolerance_inputs(job.case, own)).values()) for kind, own in found.items()}


@dataclass(frozen=True, eq=False)
class _Study:
    """A part's candidates as it was run, and with each input at either end of its range."""

    job: Job
    reassessments: Sequence[Reassessment]
    nominal: Candidates
    damper: Settings
    warnings: list[str] = field(default_factory=list)
    """A sentence for each end of a range that the rest of the case does not allow."""

    def settings(self, uncertain: UncertainInput, value: float) -> Settings:
        """The settings of a rerun with this value of an input."""
        own = uncertain.settings(value) if uncertain.settings else {}
        return self.damper | own if own and not uncertain.key.startswith(("material", "fatigue", "static")) else own

    def factors(self, settings: Settings) -> Floats:
        return np.concatenate([each.candidates(settings).factors for each in self.reassessments])

    def at(self, uncertain: UncertainInput, value: float) -> Floats:
        """The factors (candidate,) with one input at another value."""
        if value == uncertain.value:
            return self.nominal.factors
        if uncertain.key == HEAT:
            heated = (each.with_heat(value) for each in self.reassessments if isinstance(each, CycleReassessment))
            return Candidates.joined(list(heated)).factors
        if uncertain.settings is None:
            reached = self.nominal.hot_spots == uncertain.hot_spot if uncertain.hot_spot else True
            return np.where(reached, value, 1.0) * self.nominal.factors
        return self.factors(self.settings(uncertain, value))

    def ends(self, inputs: Sequence[UncertainInput]) -> dict[tuple[str, float], Floats]:
        """The factors at both ends of every input, by key and value. The ranks share what they can. Collective."""
        trials = {(each.key, value): each for each in inputs for value in (each.low, each.high)}
        together = [
            trial
            for trial, uncertain in trials.items()
            if any(each.is_collective(self.settings(uncertain, trial[1])) for each in self.reassessments)
        ]
        apart = [trial for trial in trials if trial not in together]

        def solve(trial: tuple[str, float]) -> Floats | InputError:
            try:
                return self.at(trials[trial], trial[1])
            except InputError as error:
                return error  # it is dealt with below, on all ranks alike

        found = {}
        results = [*on_all_ranks(self.job.session.comm, solve, apart), *map(solve, together)]
        for trial, result in zip([*apart, *together], results, strict=True):
            if isinstance(result, InputError):
                if trials[trial].source == "tolerance":
                    raise InputError(f"tolerances.{trial[0]}: at {trial[1]:.6g}, {result}")
                self.warnings.append(
                    f"The range of the safety factor leaves out {trial[0]} = {trial[1]:.3g}, which the rest of the "
                    f"case does not allow: {result}"
                )
            found[trial] = self.nominal.factors if isinstance(result, InputError) else result
        return found


def _sensitivity(study: _Study, uncertain: UncertainInput, ends: Floats) -> Sensitivity:
    (low, at_low), (high, at_high) = sorted(
        zip(ends.min(axis=1).tolist(), (uncertain.low, uncertain.high), strict=True)
    )
    return Sensitivity(
        key=uncertain.key,
        low=low,
        high=high,
        name=uncertain.name,
        unit=uncertain.unit,
        value=uncertain.value,
        value_at_low=at_low,
        value_at_high=at_high,
        settings_at_low=study.settings(uncertain, at_low),
        settings_at_high=study.settings(uncertain, at_high),
        source=uncertain.source,
        reason=uncertain.reason,
        measurement=uncertain.measurement,
    )


def _range(model: FactorModel, inputs: Sequence[UncertainInput], check: Check) -> FactorRange:
    samples = model.samples()
    low, median, high = np.quantile(samples, [0.05, 0.5, 0.95]).tolist()
    found = FactorRange(
        low=low,
        high=high,
        median=median,
        part=check.part,
        kind=check.kind,
        required=check.required,
        chance_below_required=float(np.mean(samples < check.required)),
    )
    # The error of a method is not a value that could be measured, so it is named only where nothing else is left.
    measurable = [index for index, each in enumerate(inputs) if each.settings or each.key in (MESH, HEAT)]
    spans = np.ptp(np.column_stack([model.ends.min(axis=2), np.full(len(inputs), model.nominal.min())]), axis=1)
    widest = sorted(measurable or range(len(inputs)), key=lambda index: -spans[index])[:_MEASUREMENTS_TRIED]
    if not (found.reaches_across and widest):
        return found
    chances = model.chances_of_settling(check.required, widest)
    best = int(np.argmax(chances))
    return found.model_copy(update={"settled_by": inputs[widest[best]].key, "chance_of_settling": chances[best]})


def _failure_chances(study: _Study, model: FactorModel, kind: str) -> Floats:
    """The chance (sample,) of a factor below 1, with the allowance for survival taken out and its scatter put in."""
    if kind == "m53":
        return np.zeros(SAMPLES)
    if kind != "fatigue" or study.job.fatigue.endurance_limit is not None:
        return failure_chances(model.samples())
    median = study.factors({f"{key_prefix(study.job)}fatigue.survival": 0.5})[study.nominal.kinds == kind]
    return failure_chances(model.samples(median / model.nominal), metals.MATERIAL_SCATTER)


def _how_sure(study: _Study, checks: Sequence[Check], governing: Check) -> dict[str, object]:
    """The verdict's fields on its range."""
    inputs = _inputs(study.job, checks)
    ends = study.ends([each for own in inputs.values() for each in own])
    fields: dict[str, object] = {}
    others, survives = [], np.ones(SAMPLES)
    for kind, every in inputs.items():
        counts = study.nominal.kinds == kind
        nominal = study.nominal.factors[counts]
        pairs = {
            each.key: np.array([ends[each.key, each.low][counts], ends[each.key, each.high][counts]]) for each in every
        }
        own = [each for each in every if np.abs(pairs[each.key] / nominal - 1).max() > _NO_EFFECT]
        keys = [f"{study.job.part} mesh" if each.key == MESH else each.key for each in own]
        model = FactorModel(keys, nominal, np.array([pairs[each.key] for each in own]).reshape(-1, 2, len(nominal)))
        survives *= 1 - _failure_chances(study, model, kind)
        found = _range(
            model, own, min((check for check in checks if check.kind == kind), key=lambda check: check.safety_factor)
        )
        if kind == governing.kind:
            sensitivities = (_sensitivity(study, each, pairs[each.key]) for each in own)
            fields |= {
                "range": found,
                "sensitivities": tuple(sorted(sensitivities, key=lambda each: each.low - each.high)),
            }
        else:
            others.append(found)
    return fields | {"other_ranges": tuple(others), "chance_of_failure": float(1 - survives.mean())}


def _stress_split(reassessment: CycleReassessment, verdict: Verdict, check: Check) -> tuple[Verdict, Findings]:
    spots, cycle = reassessment.spots, reassessment.governing
    assert cycle.rpm is not None
    assert cycle.angles is not None
    spot = int(np.where(spots.kinds == check.kind, spots.reported, np.inf).argmin())
    causes = causes_of(reassessment.job, OperatingPoint(cycle.rpm, cycle.load, cycle.misfire), cycle.factors)
    stress = spots.response.stress[spots.worst_node(spot)].astype(float)
    split = split_stress({cause: factors @ stress for cause, factors in causes.items()}, of_peak=check.kind == "static")
    alone = spots.only(np.arange(len(spots.kinds)) == spot)
    shares = tuple(
        StressShare(
            cause=cause,
            stress_mpa=split[cause].share,
            alone_mpa=split[cause].alone,
            safety_factor_without=float(
                reassessment.spot_correction[spot] * alone.safety_factors(cycle.factors - factors)[0]
            ),
        )
        for cause, factors in causes.items()
    )
    verdict = verdict.model_copy(update={"stress_split": shares})
    return verdict, charts.causes_findings(
        verdict, check, cycle.angles, {str(cause): each.history for cause, each in split.items()}
    )


def _strength_steps(results: Mapping[str, object], checks: Sequence[Check]) -> Findings:
    """The steps to the local limit of the lowest fatigue check, whether or not that governs."""
    check = min((each for each in checks if each.kind == "fatigue"), key=lambda each: each.safety_factor, default=None)
    if check is None:
        return Findings()
    static = results.get("static")
    in_load_case = static.get(check.load) if isinstance(static, dict) and check.load != ENGINE_CYCLE else None
    fatigue = in_load_case.fatigue if in_load_case else results.get("fatigue")
    spot = getattr(fatigue, "hot_spots", {}).get(check.hot_spot)
    return Findings(tables=(charts.steps_table(check, spot),)) if spot else Findings()


def explained(job: Job, findings: Findings, verdict: Verdict) -> tuple[Verdict, Findings]:
    """Return a part's verdict with its range, its causes and its remedies, and their tables and charts. Collective.

    The verdict's text is left as it is: `wording.in_words` adds to it.
    """
    check = verdict.governing
    if check is None or not job.case.uncertainty.enabled:
        return verdict, Findings()
    with job.session.stage("Finding the range of the safety factor", job.part):
        reassessments, checks = _reassessments(job, findings, check)
        if all(each.kind != check.kind for each in checks):
            return verdict, Findings()
        nominal = Candidates.joined([each.candidates({}) for each in reassessments])
        study = _Study(job, reassessments, nominal, fixed_damper(job))
        verdict = verdict.model_copy(update=_how_sure(study, checks, check))
    if verdict.status == "undetermined":  # what leaves it undetermined lies outside the range
        verdict = verdict.model_copy(update={"chance_of_failure": None})
    shown = charts.range_findings(verdict, check) + Findings(warnings=tuple(study.warnings))
    with job.session.stage("Finding causes and remedies", job.part, brief=True):
        cycle = next((each for each in reassessments if isinstance(each, CycleReassessment)), None)
        if cycle and check.load == ENGINE_CYCLE and check.kind in ("fatigue", "static"):
            verdict, causes = _stress_split(cycle, verdict, check)
            shown += causes
        shown += _strength_steps(findings.results, checks)
        if verdict.status in ("fail", "marginal"):
            barred = getattr(findings.results.get("dynamics"), "proposed_barred_speeds_rpm", ())
            own = [each for each in reassessments if check.kind in each.candidates({}).kinds]
            changes = proposed_changes(job, own, check, verdict.stress_split, barred)
            verdict = verdict.model_copy(update={"changes": changes})
    return verdict, shown + Findings(tables=(charts.changes_table(verdict, check),) if verdict.changes else ())
