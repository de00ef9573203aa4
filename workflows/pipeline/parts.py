"""The parts of a case, each with its material and analyses."""

from dataclasses import replace

from crankx.model.case.schema.case import Case
from crankx.model.errors import InputError
from crankx.model.fe.mesh import Mesh
from crankx.model.geometry.solid import Solid
from crankx.model.materials import resolve_material
from crankx.model.results.findings import Findings
from crankx.postprocess.fatigue.strength.limits import check_settings
from crankx.workflows.analyses import modal, static
from crankx.workflows.analyses.crankshaft import balance, cycle, press_fits
from crankx.workflows.analyses.rules import hand, m53, m53_fe
from crankx.workflows.analyses.vibration import dynamics, torsion
from crankx.workflows.runtime.session import Session

from .case_checks import check_regions, places_of
from .job import Part
from .missing_fillets import filleted

_AS_ANY_PART = (
    "The part has the shape of an overhung crank, but the case has no engine and names none of a crank's regions. "
    "So it keeps the file's axes; cad.recognise = true moves it to those of a crankshaft."
)


def _load_solvers() -> None:
    """Import DOLFINx and the solvers, in time that is otherwise spent waiting for the mesh to be read."""
    import crankx.solvers.elasticity.unit_solutions  # noqa: F401


def _solid(case: Case, session: Session) -> tuple[Solid, Mesh | None]:
    limit = case.mesh.time_limit
    if case.crankshaft:
        from crankx.meshes.parametric.crankshaft import build_crankshaft

        with session.stage("Building the solid"):
            return session.cached(build_crankshaft, case.crankshaft, time_limit=limit), None
    from crankx.meshes.cad import load_cad, load_mesh

    assert case.cad is not None
    with session.stage("Reading", case.cad.file.name):
        if case.cad.is_mesh:
            return session.cached_meanwhile(_load_solvers, load_mesh, case.cad)
        solid = session.cached(load_cad, case.cad, time_limit=limit)
        if solid.shaft and solid.shaft.is_overhung and not _means_a_crank(case, solid):
            solid = session.cached(load_cad, case.cad.model_copy(update={"recognise": False}), time_limit=limit)
            solid = replace(solid, assumptions=(*solid.assumptions, _AS_ANY_PART))
    return filleted(solid, case.cad.assumed_fillet, case, session, "cad"), None


def _means_a_crank(case: Case, solid: Solid) -> bool:
    """Whether a case takes its solid for an overhung crank. A bracket with two pegs has the same geometry."""
    assert case.cad is not None
    keys = {"recognise", "journals", "pins", "end_journal_length", "interference"} & case.cad.model_fields_set
    return bool(case.engine or keys or any(isinstance(on, str) and on in solid.regions for _, on in places_of(case)))


def main_part(case: Case, session: Session) -> Part:
    """The crankshaft, or whatever solid the CAD file holds."""
    assert case.material is not None
    solid, mesh = _solid(case, session)
    check_regions(case, list(solid.regions))
    if case.engine and solid.shaft is None and not (case.static or case.modal or case.rod or case.piston):
        raise InputError(
            "engine: no crankshaft was recognised in the CAD file, so the engine's loads have nowhere to act. "
            "`crankx inspect` says why. Pins and journals must be cylinders; if they are, name a face of each under "
            "cad.pins and cad.journals. Any other part takes [[static]] loads and [modal] in place of [engine]."
        )
    material, assumptions = resolve_material(case.material, solid.section, case.material_files)
    check_settings(case.fatigue, material, [*solid.regions, *solid.hot_spots, *case.regions])
    findings = Findings(assumptions=(*assumptions, *solid.assumptions), warnings=solid.warnings)
    peak_analyses, final = [static.analyse], [modal.analyse, static.volume_fields]
    if solid.shaft:
        peak_analyses += [cycle.analyse, m53.analyse] if case.m53.in_verdict else [cycle.analyse, m53_fe.solve_early]
        # Those that share the cycle's factorisation come first, while it is still in memory.
        rule = [] if case.m53.in_verdict else [m53.analyse]
        final = [torsion.analyse, dynamics.analyse, press_fits.analyse, balance.analyse, hand.analyse, *rule, *final]
    if solid.shaft is None and case.engine:
        findings += Findings(warnings=("No crankshaft was recognised, so the engine's loads do not act on this part.",))
    return Part(
        name="crankshaft" if solid.shaft else "part",
        solid=solid,
        material=material,
        peak_analyses=tuple(peak_analyses),
        final=tuple(final),
        findings=findings,
        regions=case.regions,
        mesh=mesh,
    )
