"""The concentration factors of IACS UR M53 by FE, on the mesh of the whole shaft.

The rule cuts one throw out at its bearing centres and loads the cuts. Here the shaft floats, and balanced loads on its
two ends give the same section forces at those centres: a pure torque, a pure moment, and for each pin a force whose
reactions pass through the centres of its bearings. The sections there warp as in the real shaft, where the rule keeps
them flat.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from crankx.model.arrays import Floats, as_vector
from crankx.model.crankshaft.m53.notches import RuleNotch, notches
from crankx.model.fe.contact import Contact
from crankx.model.fe.loading import Loading
from crankx.model.fe.mesh import Mesh
from crankx.model.fe.patch import Patch
from crankx.model.fe.response import Response
from crankx.model.fe.supports import Restraint
from crankx.model.hand_calculation.bay import direction
from crankx.model.results.findings import Findings, Peak
from crankx.model.results.m53 import Concentration
from crankx.postprocess.stress.error_estimate import peak_error
from crankx.postprocess.stress.measures import principal, von_mises
from crankx.solvers.elasticity.solution import Solution
from crankx.workflows.pipeline.job import Job

_MOMENT = 1e6
"""The moment of the unit load cases in N mm. The model is linear, so any size would do."""
_FORCE = 1e4
"""The force of the three-point load cases in N."""
_TORQUE, _ABOUT_Y, _ABOUT_Z = range(3)


@dataclass(frozen=True)
class FeFactors:
    """The concentration factors that FE gives at one notch, and the peak stresses behind them."""

    factors: Concentration
    peaks: tuple[Peak, ...]

    @property
    def error_percent(self) -> float:
        """The largest estimated discretisation error of those peaks."""
        return max(peak.error_percent for peak in self.peaks)


def _largest_shear(stress: Floats) -> Floats:
    first, _, third = principal(stress)
    return (first - third) / 2


def _largest_principal(stress: Floats) -> Floats:
    first, _, third = principal(stress)
    return np.maximum(first, -third)


def _through(end: Patch, force: Floats, x: float) -> Loading:
    """A load on an end face that is equivalent to a force through the shaft's axis at x."""
    return end.force(force) + end.moment(np.cross(np.array([x, 0.0, 0.0]) - end.centroid, force))


def _three_point(job: Job, notch: RuleNotch) -> Loading:
    """A force on the pin towards the shaft's axis, and its two reactions."""
    bay, contact = notch.bay, Contact(job.patch(f"pin-{notch.pin_number + 1}"))
    force, at = -_FORCE * np.array([0.0, *direction(notch.pin.angle)]), contact.centre[0]
    on_pin = Loading(forces=np.tensordot(contact.cylinder.across @ force, contact.motion, axes=1))
    front = _through(job.patch("front-end"), -force * bay.shear(bay.front, at), bay.front)
    return on_pin + front + _through(job.patch("rear-end"), force * bay.shear(bay.rear, at), bay.rear)


def _radial_factor(notch: RuleNotch, stress: float, bending: float) -> float:
    """beta_Q = (sigma_3P - beta_B sigma_N3P) / sigma_Q3P, from the `stress` of a unit force on the pin."""
    bay, at = notch.bay, notch.pin.middle
    nominal = bay.moment(notch.x, at) / notch.bending_modulus
    return (stress - bending * nominal) * notch.web_area / abs(bay.shear(notch.x, at))


def _measure(mesh: Mesh, response: Response, notch: RuleNotch, three_point: int | None) -> FeFactors:
    """Read one notch's factors. `three_point` is the index, in `response`, of the three-point load on its pin."""
    nodes, unit = mesh.surface.nodes_on(mesh.hot_spots[notch.spot].faces), np.eye(response.stress.shape[1])
    peaks = []

    def peak(load: str, factors: Floats, measure: Callable[[Floats], Floats]) -> float:
        values = measure(factors @ response.stress[nodes])
        node, stress = int(nodes[values.argmax()]), float(values.max())
        error, position = peak_error(mesh, response, factors, node), as_vector(mesh.surface.points[node])
        peaks.append(
            Peak(load=load, spot=notch.spot, position=position, stress=stress, error_percent=error, utilisation=0.0)
        )
        return stress

    y, z = direction(notch.angle)
    bent = peak("M53 bending", y * unit[_ABOUT_Z] - z * unit[_ABOUT_Y], von_mises if notch.web else _largest_principal)
    twisted = peak("M53 torsion", unit[_TORQUE], _largest_shear if notch.web else _largest_principal)
    bending, radial = bent * notch.bending_modulus / _MOMENT, None
    if notch.kind == "journal fillet":
        assert three_point is not None
        radial = _radial_factor(notch, peak("M53 force", unit[three_point], von_mises) / _FORCE, bending)
    factors = Concentration(bending=bending, torsion=twisted * notch.torsion_modulus / _MOMENT, radial=radial)
    return FeFactors(factors, tuple(peaks))


def _meshed_notches(job: Job) -> list[RuleNotch]:
    assert job.solid.shaft is not None
    return [notch for notch in notches(job.solid.shaft) if notch.spot in job.mesh.hot_spots]


def _solve(job: Job) -> tuple[Solution, dict[int, int]]:
    """The solution of the rule's load cases, and the number of the three-point load on each pin."""
    front, rear = job.patch("front-end"), job.patch("rear-end")
    loadings = [rear.moment(moment) + front.moment(-moment) for moment in _MOMENT * np.eye(3)]
    numbers: dict[int, int] = {}
    for notch in _meshed_notches(job):
        if notch.kind == "journal fillet" and notch.pin_number not in numbers:
            numbers[notch.pin_number] = len(loadings)
            loadings.append(_three_point(job, notch))
    with job.session.stage("Solving M53 load cases", brief=True):
        return job.body.solve(Restraint(inertia_relief=True), loadings), numbers


def solve_early(job: Job) -> Findings:
    """Solve the rule's load cases with the others, so that no local model has to be factorised again for them."""
    if job.local and job.case.wants("m53") and job.case.m53.factors != "formula" and _meshed_notches(job):
        job.local.expect(job.once(_solve)[0].terms)
    return Findings()


def fe_factors(job: Job) -> dict[str, FeFactors]:
    """Solve the rule's load cases, and return the factors of the notches that the mesh has, by hot spot name."""
    if not (found := _meshed_notches(job)):
        return {}
    solution, numbers = job.once(_solve)
    if job.local and not job.screening:
        # Notches that do not govern get fine elements only if that is cheap, or if the case asks for FE factors.
        wanted = {notch.spot for notch in found if job.case.m53.factors == "fe"}
        slabs = [index for index, each in enumerate(job.local.placements) if wanted.intersection(each.slab.spots)]
        job = job.with_local_models(job.local.with_slabs(slabs).with_all_copies())
    response = job.response(solution)
    return {notch.spot: _measure(job.surface_mesh, response, notch, numbers.get(notch.pin_number)) for notch in found}
