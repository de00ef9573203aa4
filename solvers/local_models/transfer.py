"""Carries static fields from the coarse model onto a local one: loads, cut displacements and section forces.

Everything is returned in the axes of the local mesh, which may be a turned or mirrored copy of the slab in question.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from crankx.model.arrays import Floats, Ints, Mask, distinct, renumbered
from crankx.model.fe.location import Locator, interpolated
from crankx.model.fe.mesh import Mesh
from crankx.model.fe.response import mixed
from crankx.model.fe.static_fields import StaticFields, affine_values
from crankx.model.fe.surface import Surface
from crankx.model.local_models.placed import LocalModel

from .matrices import internal_forces, surface_mass


class _LoadedFaces:
    """Connected faces of the coarse mesh, with the tractions of the vectors that load exactly these."""

    def __init__(self, surface: Surface, faces: tuple[int, ...], vectors: list[int], fields: StaticFields) -> None:
        self.faces, self.vectors, self._surface, self._fields = faces, vectors, surface, fields

    @cached_property
    def locator(self) -> Locator:
        """Searches the faces' triangles. Its nodes are theirs alone, in ascending order."""
        nodes, own = renumbered(self._surface.triangles[self._surface.triangles_on(self.faces)])
        return Locator(self._surface.points[nodes], own.reshape(-1, 6))

    @cached_property
    def tractions(self) -> Floats:
        """The quadratic tractions (node of `locator`, vector, 3) whose nodal forces are the given ones."""
        surface = self._surface
        nodes, mass = surface_mass(surface, surface.triangles_on(self.faces))
        rows = (3 * nodes[:, None] + np.arange(3)).ravel()
        forces = self._fields.surface_forces[:, self.vectors][rows].toarray().reshape(len(nodes), -1)
        return np.asarray(splu(mass.tocsc(), "MMD_AT_PLUS_A").solve(forces)).reshape(len(nodes), 3, -1).swapaxes(1, 2)


class CoarseModel:
    """A coarse mesh with static fields on it, prepared for driving any number of local models."""

    def __init__(self, mesh: Mesh, fields: StaticFields) -> None:
        self.mesh, self.fields = mesh, fields

    @cached_property
    def _loaded(self) -> list[_LoadedFaces]:
        surface, forces = self.mesh.surface, self.fields.surface_forces
        uses = np.repeat(surface.faces, 6), surface.triangles.ravel()
        on_face = sparse.csr_array((np.ones(len(uses[0])), uses))
        touching = on_face @ on_face.T
        groups: dict[tuple[int, ...], list[int]] = {}
        for vector in range(self.fields.count):
            own = slice(forces.indptr[vector], forces.indptr[vector + 1])
            loaded = np.zeros(len(surface.points), dtype=bool)
            loaded[forces.indices[own][forces.data[own] != 0] // 3] = True
            # The nodes on a face's border carry the load of its neighbour too, so those on three sides must tell.
            faces = distinct(surface.faces[loaded[surface.triangles[:, 3:]].all(axis=1)])
            count, labels = connected_components(touching[faces][:, faces], directed=False) if len(faces) else (0, [])
            for label in range(count):
                groups.setdefault(tuple(faces[labels == label].tolist()), []).append(vector)
        return [_LoadedFaces(surface, faces, vectors, self.fields) for faces, vectors in groups.items()]

    @cached_property
    def fixed_faces(self) -> Mask:
        """Which displacements (CAD face, 3) are held at zero on a whole face."""
        surface, fixed = self.mesh.surface, self.fields.fixed
        faces = np.zeros((surface.faces.max() + 1, 3), dtype=bool)
        if fixed is not None:
            faces[surface.faces] = True
            np.logical_and.at(faces, surface.faces, fixed[surface.triangles].all(axis=1))
        return faces

    def loaded_faces(self, faces: Ints) -> Iterator[_LoadedFaces]:
        """The groups of loaded faces that include any of `faces`."""
        present = set(np.unique(faces).tolist())
        return (group for group in self._loaded if present.intersection(group.faces))


@dataclass(frozen=True, eq=False, kw_only=True)
class SurfaceLoad:
    """Tractions on some faces of a local mesh."""

    nodes: Ints
    """Surface nodes of the local mesh."""
    vectors: list[int]
    tractions: Floats
    """(node, vector, 3) in MPa, for the `vectors` that load these faces."""
    mass: sparse.csr_array
    """Takes the tractions to nodal forces."""


class Transfer:
    """The operators that take any fields of the coarse mesh to one placement of a local mesh.

    `vertices` are the local nodes at which body forces are wanted. `test_fields` gives
    the fields (point, field, 3) by which section forces are measured, at points in the local axes.
    """

    def __init__(
        self, coarse: Mesh, model: LocalModel, vertices: Ints, test_fields: Callable[[Floats], Floats], poisson: float
    ) -> None:
        self.placement = placement = model.placement
        self._surface, self._faces = model.mesh.surface, model.placed.triangle_faces
        x = coarse.nodes[coarse.tets, 0]
        tets = coarse.tets[(x.max(axis=1) >= placement.slab.front) & (x.min(axis=1) <= placement.slab.rear)]
        self._locator, self._vertices = Locator(coarse.nodes, tets), model.placed.nodes[vertices]
        self._to_cut = self._locator.interpolation(self._locator.locate(model.placed.nodes[model.cut_nodes]))
        self._nodes, own = renumbered(tets)
        points = coarse.nodes[self._nodes]
        tests = test_fields(placement.original_of(points)) @ placement.turn.T
        self._test_forces = internal_forces(points, own.reshape(-1, 10), tests.swapaxes(1, 2), poisson)
        self._to_faces: dict[tuple[int, ...], tuple[Ints, sparse.csr_array, sparse.csr_array]] = {}

    @cached_property
    def _to_vertices(self) -> sparse.csr_array:
        return self._locator.interpolation(self._locator.locate(self._vertices))

    def cut_displacement(self, fields: StaticFields) -> Floats:
        """Return the displacement (cut node, vector, 3)."""
        return interpolated(self._to_cut, fields.displacement).astype(float) @ self.placement.turn

    def section_forces(self, fields: StaticFields) -> Floats:
        """Return the work (vector, test field) of the coarse model's stress on the test fields."""
        displacement = fields.displacement[self._nodes]
        return np.sum([displacement[..., axis].T.astype(float) @ self._test_forces[:, axis] for axis in range(3)], 0)

    def body_force(self, fields: StaticFields) -> Floats:
        """Return the force per volume (vertex, vector, 3)."""
        force = affine_values(self.placement.turn.T @ fields.acceleration, self._vertices)
        if fields.body_fields is not None and fields.body_amounts is not None:
            force += mixed(
                fields.body_amounts, interpolated(self._to_vertices, fields.body_fields) @ self.placement.turn
            )
        return force

    def surface_loads(self, coarse: CoarseModel) -> list[SurfaceLoad]:
        """Return the tractions on the local mesh's own faces."""
        loads = []
        for group in coarse.loaded_faces(self._faces):
            if group.faces not in self._to_faces:
                nodes, mass = surface_mass(self._surface, np.isin(self._faces, group.faces))
                found = group.locator.locate(self.placement.placed(self._surface.points[nodes]))
                self._to_faces[group.faces] = nodes, mass, group.locator.interpolation(found)
            nodes, mass, matrix = self._to_faces[group.faces]
            tractions = interpolated(matrix, group.tractions @ self.placement.turn)
            loads.append(SurfaceLoad(nodes=nodes, vectors=group.vectors, tractions=tractions, mass=mass))
        return loads
