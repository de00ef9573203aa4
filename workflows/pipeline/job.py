"""A part that is to be analysed, and the job through which an analysis reaches its mesh, material and solver."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from crankx.meshes.geometry.kernel_process import prepare_for_meshing
from crankx.model.arrays import Floats
from crankx.model.case.schema.case import Case
from crankx.model.case.schema.faces import Faces, Place
from crankx.model.case.schema.fatigue import Fatigue
from crankx.model.case.schema.loads import SupportInput
from crankx.model.case.schema.material import Material
from crankx.model.errors import InputError, suggest
from crankx.model.fe.mesh import Mesh
from crankx.model.fe.patch import Patch
from crankx.model.fe.response import Response
from crankx.model.fe.supports import Restraint, support_on
from crankx.model.geometry.face_selection import choose_faces
from crankx.model.geometry.solid import Sizing, Solid
from crankx.model.results.findings import Findings
from crankx.postprocess.fatigue.criteria.planes import resolve_on_planes
from crankx.postprocess.stress.assessed_part import AssessedPart
from crankx.solvers.elasticity.body import Body
from crankx.solvers.elasticity.solution import Solution
from crankx.workflows.analyses.rig_test import with_rig_tests
from crankx.workflows.runtime.session import Session

from .local_models import LocalModels

type Analysis = Callable[["Job"], Findings]

_MESHING_RANKS = 4
"""So many ranks start a mesher early. A shaft seldom needs more shapes of slab."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Part:
    """A solid with its material and its analyses."""

    name: str
    solid: Solid
    material: Material
    peak_analyses: tuple[Analysis, ...] = ()
    """The analyses whose peak stresses decide where the mesh is refined. They run again after each refinement."""
    final: tuple[Analysis, ...] = ()
    """The analyses that run once, after the last refinement."""
    findings: Findings = field(default_factory=Findings)
    """What was found while the part was built."""
    regions: Mapping[str, Faces] = field(default_factory=dict)
    """The user's names for faces."""
    fatigue: Fatigue | None = None
    """The part's own fatigue settings, in place of the case's."""
    mesh: Mesh | None = None
    """A ready mesh, which is used as it is."""
    cycle_factors: Callable[["Job", float, float], Floats] | None = None
    """For a rod or piston: gives the factors (step, unit load) of a job at a speed and a fraction of full load."""


def _load_libraries(with_fatigue: bool, with_mesher: bool) -> None:
    """Import the solvers, which takes seconds that are otherwise spent waiting for the mesher."""
    if with_mesher:
        prepare_for_meshing()
    import scipy.sparse.linalg
    import scipy.spatial  # noqa: F401

    if with_fatigue:
        resolve_on_planes(np.zeros((0, 6, 3)))  # starts numba, and loads its first kernel


def mesh_of(part: Part, sizing: Sizing, case: Case, session: Session, slabs_follow: bool = False) -> Mesh:
    """The part's ready mesh, or one of this sizing. If `slabs_follow`, further ranks get ready to mesh those."""
    if part.mesh is not None:
        return part.mesh
    from crankx.meshes.mesher.meshing import mesh_solid

    with session.stage("Meshing", part.name):
        # The time limit can decide which method makes the mesh, so it is part of the key.
        given = part.solid, sizing, case.mesh.time_limit
        libraries = partial(
            _load_libraries, case.engine is not None, slabs_follow and 0 < session.comm.rank < _MESHING_RANKS
        )
        return session.cached_meanwhile(libraries, mesh_solid, *given, most_unknowns=session.most_unknowns)


@dataclass(frozen=True, eq=False, kw_only=True)
class Job:
    """One part on one mesh, with any fine local models that this mesh drives. All ranks run an analysis alike."""

    case: Case
    definition: Part
    mesh: Mesh
    session: Session
    sizing: Sizing = field(default_factory=Sizing)
    """The sizes with which `mesh` was made."""
    local: LocalModels | None = None
    screening: bool = False
    """True in the first pass on a coarse mesh, of which only the peaks are used."""
    _done: dict[object, Any] = field(default_factory=dict, init=False)

    @property
    def part(self) -> str:
        """The name of the part, such as `crankshaft` or `rod`."""
        return self.definition.name

    @property
    def solid(self) -> Solid:
        """The part's geometry, with its named regions and hot spots."""
        return self.definition.solid

    @property
    def material(self) -> Material:
        """The part's material, with every property resolved."""
        return self.definition.material

    @property
    def fatigue(self) -> Fatigue:
        """The part's own fatigue settings, or else those of the case."""
        return self.definition.fatigue or self.case.fatigue

    @property
    def body(self) -> Body:
        """The mesh with the part's material, ready to be solved."""
        return Body(self.session.discretisation(self.mesh), self.material, self.case.solver, self.session)

    @property
    def surface_mesh(self) -> Mesh:
        """The mesh on whose surface stress is assessed: `mesh`, with the surface of any local models stitched in."""
        return self.local.surface_mesh if self.local else self.mesh

    def with_local_models(self, local: LocalModels) -> "Job":
        """Return this job with other local models. The two share all that `once` has computed."""
        job = replace(self, local=local, screening=False)
        object.__setattr__(job, "_done", self._done)
        return job

    def in_case(self, case: Case, part: Part, outdated: Collection[object] = ()) -> "Job":
        """Return this job in another case. It keeps all that `once` has computed, but for the `outdated` functions."""
        job = replace(self, case=case, definition=part)
        job._done.update({key: value for key, value in self._done.items() if key not in outdated})
        return job

    def find_peaks(self) -> Findings:
        """Run the analyses that find peak stresses, with the present local models. `once` then gives their findings."""
        for analysis in self.definition.peak_analyses:
            self._done[analysis] = analysis(self)
        return sum(map(self.once, self.definition.peak_analyses), Findings())

    def finish(self, findings: Findings) -> Findings:
        """Return the findings with every map over `surface_mesh`; some, such as modes, come from the coarse mesh."""
        if self.local is None or not self.local.models:
            return findings
        count, onto = len(self.mesh.surface.ids), self.local.surface_mesh.from_coarse
        maps = (
            replace(each, values=onto(each.values)) if len(each.values) == count else each for each in findings.maps
        )
        return replace(findings, maps=tuple(maps))

    def response(self, solution: Solution) -> Response:
        """Return the results of a solution of `body` on the surface of `surface_mesh`. Collective."""
        from crankx.solvers.local_models.results import stitched_response

        coarse, terms = solution.response, solution.terms
        if self.local is not None:
            self.local.expect(terms)
        if self.local is None or not self.local.models:
            return coarse
        interior = self.body.interior(coarse, terms)
        return stitched_response(self.local.surface_mesh, coarse, interior, self.local.results(terms))

    def once[T](self, function: Callable[["Job"], T]) -> T:
        """Return `function(self)`, computed when first asked for. It must not depend on the local models."""
        if function not in self._done:
            self._done[function] = function(self)
        return self._done[function]

    def _faces(self, place: Place) -> tuple[int, ...]:
        if isinstance(place, Faces):
            return choose_faces(self.mesh.surface, place)
        if place in self.definition.regions:
            try:
                return choose_faces(self.mesh.surface, self.definition.regions[place])
            except InputError as error:
                raise InputError(f"regions.{place}: {error}") from None
        if place not in self.mesh.regions:
            raise InputError(f"on: there is no region {place!r}. {suggest(place, self.mesh.regions)}")
        return self.mesh.regions[place]

    def patch(self, place: Place) -> Patch:
        """The faces that a name or a selection stands for."""
        if place not in self._done:
            faces = self._faces(place)
            name = place if isinstance(place, str) else f"face {', '.join(map(str, faces))}"
            if not self.mesh.surface.triangles_on(faces).any():
                raise InputError(f"on: {name} has no surface on this part. Choose another region.")
            self._done[place] = Patch(self.mesh.surface, faces, name)
        return self._done[place]

    def restraint(self, supports: Sequence[SupportInput]) -> Restraint:
        """Turn supports of the case file into supports on the mesh."""
        return Restraint(tuple(support_on(self.patch(item.on), item, self.case.bearings) for item in supports))

    def assessed_part(self, restraint: Restraint | None = None, temperature: Floats | None = None) -> AssessedPart:
        """The part as strength assessment sees it. `temperature` is in degrees Celsius at the surface nodes."""
        fixed = (
            Restraint(tuple(support for support in restraint.supports if not support.mirror)).fixed
            if restraint
            else None
        )
        mesh, held = self.surface_mesh, None if fixed is None else np.any(fixed, axis=1)
        if held is not None and mesh is not self.mesh:
            coarse = self.mesh.surface
            faces = np.setdiff1d(coarse.faces, coarse.faces[~held[coarse.triangles].all(axis=1)])
            held = np.isin(np.arange(len(mesh.surface.ids)), mesh.surface.nodes_on(faces))
        own = {name: self.patch(name).faces for name in self.definition.regions}
        part = AssessedPart(
            part=self.part,
            mesh=replace(mesh, regions={**mesh.regions, **own}) if own else mesh,
            material=self.material,
            section=self.solid.section,
            required=self.case.required,
            fatigue=self.fatigue,
            held=held,
            screening=self.screening,
            temperature=temperature,
            comm=self.session.comm,
        )
        return with_rig_tests(self, part)
