"""Chooses where a crankshaft gets fine local models, from the peaks that its coarse model shows."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from crankx.model.arrays import Floats, as_vector
from crankx.model.case.schema.case import Case
from crankx.model.fe.mesh import Mesh
from crankx.model.geometry.solid import Sizing
from crankx.model.local_models.coarse_error import CoarseError
from crankx.model.local_models.congruence import Placement, placements_of
from crankx.model.local_models.slabs import slabs_of
from crankx.model.results.findings import Findings, Peak
from crankx.postprocess.stress.governing_peaks import ALONG_FROM, finer_sizing, governing_peaks
from crankx.postprocess.verdict.decision import first_few
from crankx.workflows.runtime.session import Session

from .job import Part
from .local_models import LocalModels

LEAST_TOLERANCE = 1.0
"""Percent. Below it the coarse model's share of the error is too large, so the whole shaft is refined instead."""
_ON_TWO_BEARINGS, _ON_MORE_BEARINGS = CoarseError(of_own=0.8), CoarseError(of_own=1.2, of_worst=0.5)
"""What a coarse model of the usual size and the cut faces add to a peak's error. On more than two bearings its excess
stiffness also changes how they share the load. See docs/accuracy.md."""
_ELSEWHERE_FROM = 0.68
"""Away from its peak, a hot spot that matters is refined wherever the coarse model shows this share of the worst
utilisation: nine tenths, less the error of a coarse hole and that of a map in the first pass."""
_RIVAL_FROM = 0.8
"""A peak that may reach this share of the worst is likely to matter after a modest change of the engine's data."""
_STATIC_TOLERANCE, _STATIC_FROM = 3.0, 0.25
"""Every fillet of a static load case gets a local model. It is refined further if its error is above this percentage,
unless it carries less than this share of the worst utilisation."""
_LARGEST_REFINED = 150_000
"""A local model with more unknowns is refined again only if the case sets `mesh.max_refinements`. One rank factorises
it alone, and a refinement can triple its size: two more steps from here have taken minutes and over 13 GB."""


def pays(case: Case, part: Part, tolerance: float | None) -> bool:
    """Tell whether a part is solved with local models: a crankshaft whose stress is wanted to a usual tolerance."""
    running = case.engine is not None and case.wants("cycle")
    stressed = running or (case.static and case.wants("static")) or (case.m53.in_verdict and case.wants("m53"))
    suitable = part.solid.shaft is not None and part.mesh is None and case.mesh.local_models
    return bool(suitable and stressed and tolerance is not None and tolerance >= LEAST_TOLERANCE)


def no_local_models_yet(case: Case, part: Part, coarse: Mesh, session: Session, tolerance: float) -> LocalModels:
    """Divide a shaft into slabs, find those that are alike, and set the sizes that their first meshes would have."""
    from crankx.meshes.mesher.sizing import coarse_scale, local_sizing

    shaft = part.solid.shaft
    assert shaft is not None
    with session.stage("Dividing the shaft into slabs", brief=True):
        placements = session.cached(placements_of, coarse, shaft, slabs_of(coarse, shaft))
    shapes = {each.original for each in placements}
    usual = _ON_MORE_BEARINGS if len(shaft.journals) > 2 else _ON_TWO_BEARINGS
    return LocalModels(
        session=session,
        solid=part.solid,
        coarse=coarse,
        placements=placements,
        sizings={shape: local_sizing(case.mesh, part.solid, placements[shape].slab, tolerance) for shape in shapes},
        time_limit=case.mesh.time_limit,
        coarse_error=usual.times((coarse_scale(tolerance) / coarse_scale(math.inf)) ** 2),
    )


def _shares_of_worst(findings: Findings, count: int) -> Floats:
    """Each surface node's highest utilisation, as a share of the worst under the same load; 1 if no map tells."""
    maps = {each.info.name: each.values for each in findings.maps}
    shares = [check.safety_factor / maps[check.map] for check in findings.checks if check.map in maps]
    return np.max(shares, axis=0) if shares else np.ones(count)


def _slabs_at(local: LocalModels, peak: Peak, shares: Floats) -> set[int]:
    """The slab that a peak lies in, and any other in which its hot spot, such as a slanted oil way, is stressed too."""
    surface, spot = local.surface_mesh.surface, local.solid.hot_spots.get(peak.spot)
    nodes = surface.nodes_on(spot.faces if spot else ())
    stressed = surface.points[nodes[shares[nodes] >= _ELSEWHERE_FROM], 0]
    return {
        index
        for index, slab in enumerate(each.slab for each in local.placements)
        if slab.holds(peak.position[0]) or (peak.spot in slab.spots and any(map(slab.holds, stressed)))
    }


def _static_fillets(case: Case, local: LocalModels, peaks: Sequence[Peak]) -> list[Peak]:
    names, spots = {load_case.name for load_case in case.static}, local.solid.hot_spots
    return [p for p in peaks if p.load in names and p.spot in spots and spots[p.spot].kind == "fillet"]


def _in_first_slab(peak: Peak, placement: Placement) -> Peak:
    position = as_vector(placement.original_of(np.array([peak.position]))[0])
    return replace(peak, spot=placement.spots.get(peak.spot, peak.spot), position=position)


def _finer_sizings(case: Case, local: LocalModels, peaks: Sequence[Peak], tolerance: float) -> dict[int, Sizing]:
    """New sizes for the shapes of slab in which a peak that matters is not yet accurate enough."""
    fillets = _static_fillets(case, local, governing_peaks(peaks, _STATIC_FROM))
    urgent = [peak for peak in governing_peaks(peaks) if peak.error_percent > tolerance]
    urgent += [peak for peak in fillets if peak.error_percent > max(tolerance, _STATIC_TOLERANCE)]
    along = [peak for peak in governing_peaks(peaks, ALONG_FROM) if peak.error_percent > tolerance]
    rough: dict[int, list[Peak]] = {}
    for peak in [*urgent, *along]:
        for model in local.models.values():
            shape = model.placement.original
            too_large = case.mesh.max_refinements is None and model.mesh.unknowns > _LARGEST_REFINED
            can_refine = not (too_large or local.meshes[shape].reason)
            if model.placement.slab.holds(peak.position[0]) and can_refine and (peak in urgent or shape in rough):
                rough.setdefault(shape, []).append(_in_first_slab(peak, model.placement))
    return {shape: finer_sizing(local.sizings[shape], local.solid, own, tolerance) for shape, own in rough.items()}


def improved(case: Case, local: LocalModels, findings: Findings, tolerance: float, finer: bool) -> LocalModels | None:
    """Return the local models that the peaks of `findings` call for, or None if they call for no more. Collective.

    Every slab is chosen in which a peak may reach 90 % of the worst under its load. If `finer` allows it, a mesh that
    has missed the tolerance is made again.
    """
    peaks, shares = findings.peaks, _shares_of_worst(findings, len(local.surface_mesh.surface.ids))
    needed = [*governing_peaks(peaks), *_static_fillets(case, local, peaks)]
    slabs = {index for peak in needed for index in _slabs_at(local, peak, shares)} - local.chosen
    sizings = _finer_sizings(case, local, peaks, tolerance) if finer else {}
    if not (slabs or sizings):
        return None
    rivals = {index for peak in governing_peaks(peaks, _RIVAL_FROM) for index in _slabs_at(local, peak, shares)}
    return replace(local, rivals=frozenset(rivals)).with_slabs(slabs, sizings)


def meshing_warnings(local: LocalModels, part: str) -> tuple[str, ...]:
    """Return a warning for each local model that could not be meshed as finely as it should, and the mesher's own."""
    warnings = []
    for shape, made in sorted(local.meshes.items()):
        copies = [
            local.placements[index] for index in sorted(local.chosen) if local.placements[index].original == shape
        ]
        names = [
            name
            for each in copies
            for name in each.slab.spots
            if each.spots.get(name, name) in (made.left_coarse or local.placements[shape].slab.spots)
        ]
        if made.reason:
            place = first_few(names) if names else "a stretch without a named hot spot"
            warnings.append(
                f"The {part} could not be meshed as finely as wanted at {place}, so the stress there comes from "
                f"coarser elements and has a larger error. {made.reason}"
            )
        warnings += made.mesh.warnings if made.mesh else ()
    return tuple(warnings)
