"""Turns the bending moment that a throw bore in a fatigue rig into the local strength of each of its fillets."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from crankx.model.case.schema.fatigue import Zone
from crankx.model.crankshaft.m53.notches import notches
from crankx.model.errors import InputError
from crankx.model.fe.supports import Restraint
from crankx.model.hand_calculation.bay import direction
from crankx.model.materials.treated_faces import PartFaces, last_on
from crankx.postprocess.stress.assessed_part import AssessedPart
from crankx.postprocess.stress.measures import principal
from crankx.solvers.elasticity.solution import Solution

if TYPE_CHECKING:
    from crankx.workflows.pipeline.job import Job

_UNIT_MOMENT = 1000.0
"""The moment of the two unit loads in N m."""


def _pure_bending(job: "Job") -> Solution:
    """Solve the floating shaft under pure bending moments about y and about z."""
    front, rear = job.patch("front-end"), job.patch("rear-end")
    loadings = [rear.moment(moment) + front.moment(-moment) for moment in 1000 * _UNIT_MOMENT * np.eye(3)[1:]]
    with job.session.stage("Solving the rig test", brief=True):
        return job.body.solve(Restraint(inertia_relief=True), loadings)


def with_rig_tests(job: "Job", part: AssessedPart) -> AssessedPart:
    """Return the part with a `tested_strength` on each fillet that a `tested_moment` covers. Collective.

    The throw is bent in its own plane. The test shows only that each fillet bore its own stress, so each is credited
    with that, and not with the stress of the fillet that broke.
    """
    settings, shaft = part.fatigue, job.solid.shaft
    if shaft is None or not any(entry.tested_moment for entry in (settings, *settings.surfaces)):
        return part
    tests = PartFaces(part.mesh.regions, part.mesh.hot_spots).rig_tests(settings)
    spots = {spot.name: spot for spot in part.places.spots if not spot.singular}
    stress, zones = job.response(job.once(_pure_bending)).stress, []
    for notch in (notch for notch in notches(shaft) if notch.web and notch.spot in spots):
        test = last_on(tests, part.mesh.hot_spots[notch.spot].faces)
        if test is None or (moment := test.condition.tested_moment) is None:
            continue
        y, z = direction(notch.angle)
        first, _, third = principal(np.array([-z, y]) * moment / _UNIT_MOMENT @ stress[spots[notch.spot].nodes])
        strength = float(np.maximum(first, -third).max())
        if strength > 2 * part.material.tensile_strength:
            raise InputError(
                f"fatigue.tested_moment: {moment:g} N m puts {strength:.0f} MPa on {notch.spot}, far above the tensile "
                "strength. A bare number is in N m, and is the amplitude, not the range."
            )
        zones.append(Zone(on=(notch.spot,), tested_strength=strength))
    return replace(part, fatigue=settings.model_copy(update={"surfaces": (*settings.surfaces, *zones)}))
