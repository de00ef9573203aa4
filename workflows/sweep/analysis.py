"""Analyses one variant of a sweep. This module and its imports are the code that a stored variant depends on."""

from typing import NamedTuple

from crankx.model.case.schema.case import Case
from crankx.model.results.report_content import Map
from crankx.model.results.summary import PartResult
from crankx.model.results.sweep import VariantResult
from crankx.postprocess.export.field_files import SINGULAR, SurfaceFields, surface_fields
from crankx.solvers.elasticity.poisson_ratio_interpolation import weights_for
from crankx.workflows.pipeline.run import analyse_case, analyse_part, prepared
from crankx.workflows.runtime.session import Session

from .shared_session import SharingSession
from .variants import MOVING, Variant


class AnalysedVariant(NamedTuple):
    """What is stored of a variant: its results, and its surface with the chief maps if it has a solid."""

    found: VariantResult
    surface: SurfaceFields | None = None


def _is_kept(entry: Map) -> bool:
    return entry.info.scale != "mode" and (entry.info.headline or entry.info.quantity == SINGULAR)


def _crank_train(case: Case, session: Session) -> AnalysedVariant:
    results = analyse_case(case, session).results
    result = PartResult(**{name: getattr(results, name) for name in PartResult.model_fields})
    return AnalysedVariant(VariantResult(result=result, assumptions=results.assumptions, warnings=results.warnings))


def analyse_variant(variant: Variant, session: SharingSession) -> AnalysedVariant:
    """Analyses the variant's part as a run would, and keeps the maps that a comparison shows. Collective."""
    assert variant.case is not None
    if variant.part not in MOVING and not variant.case.has_solid:
        return _crank_train(variant.case, session)
    case, parts, loose = prepared(variant.case, session)
    part = next(part for part in parts if variant.part not in MOVING or part.name == variant.part)
    result, outcome = analyse_part(case, part, session)
    findings = outcome.findings + loose
    surface = surface_fields(part.name, outcome.surface_mesh, list(filter(_is_kept, findings.maps)))
    found = VariantResult(
        result=result,
        interpolated=len(weights_for(part.material.poisson, session.solved_ratios)) > 1,
        assumptions=tuple(dict.fromkeys(findings.assumptions)),
        warnings=tuple(dict.fromkeys(findings.warnings)),
        maps=tuple(entry.info for entry in surface.maps),
        hot_spots=surface.hot_spots,
    )
    return AnalysedVariant(found, surface)
