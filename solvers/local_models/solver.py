"""Solves a fine local model on one rank, for all the static fields of the coarse model.

The cut faces get the coarse model's displacements. A coarse model is a little too stiff, so those alone would put
too little force through the slab. One cut face is therefore also moved as a rigid body, by six amounts a that make the
section forces those of the coarse model, where they follow from equilibrium:

    u = u_0 + U a,    a(u, v) = a_coarse(u_coarse, v)  for six test fields v.

a( , ) is the strain energy's bilinear form, and each v is a rigid motion that fades out along the slab. The coarse
model then contributes only the warping of the cut faces.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from crankx.model.arrays import Floats, Ints, Mask
from crankx.model.case.schema.meshing import Solver
from crankx.model.fe.loading import rigid_motions
from crankx.model.fe.location import interpolated
from crankx.model.fe.mesh import Mesh
from crankx.model.local_models.congruence import Placement
from crankx.model.local_models.placed import LocalModel
from crankx.model.local_models.slabs import Slab
from crankx.solvers.elasticity.body import Discretisation

from .matrices import coupling_to, internal_forces, vertex_mass
from .transfer import CoarseModel, SurfaceLoad, Transfer

_TRUNCATION = 5e-4
"""A vector is not solved if the others give its cut displacements and loads to within this share."""
_BLOCK = 128
"""At most so many vectors are solved at once."""
_STRIP = 1024
"""Large arrays are transposed in strips of so many rows, which stay in the processor's cache."""
_SHORTEST_FADE = 0.1
"""A cut face is not moved if a fixed face comes closer to it than this share of the slab's length."""


@dataclass(frozen=True, eq=False, kw_only=True)
class LocalSolution:
    """The static fields of the coarse model on a local mesh, for a Young's modulus of 1.

    They are given in the axes of the whole part, as sums of fewer solved vectors.
    """

    mixing: Floats
    """(vector of the coarse model, solved vector)"""
    rigid: Floats
    """(vector of the coarse model, 3, 4): times [x, y, z, 1], the rigid motion that its displacement has besides."""
    displacement: Floats
    """(kept node, solved vector, 3)"""
    stress: Floats
    """(kept surface node, solved vector, 6), as is `slope`."""
    slope: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class _Inputs:
    """What the vectors that are solved ask of a local mesh, in its own axes."""

    forces: Floats
    """(3 * node, vector)"""
    loaded: Mask
    """(surface node, vector): where stress is recovered as on a loaded face."""
    on_cut: Floats
    """The displacement (cut node, vector, 3)."""
    sections: Floats
    """The work (test field, vector) of the section forces."""

    @classmethod
    def joined(cls, inputs: Sequence["_Inputs"]) -> "_Inputs":
        return cls(**{name: np.concatenate([vars(each)[name] for each in inputs], axis=1) for name in vars(inputs[0])})


def independent_vectors(gram: Floats) -> tuple[Ints, Floats]:
    """Choose vectors from which all follow to within _TRUNCATION, by pivoted Cholesky of their scalar products.

    Returns the chosen ones, and the matrix (vector, chosen vector) that gives each vector from them.
    """
    sizes = np.sqrt(np.diag(gram))
    if not sizes.any():
        return np.zeros(1, dtype=int), np.zeros((len(gram), 1))
    sizes = np.where(sizes > 0, sizes, 1.0)
    cosines = gram / np.outer(sizes, sizes)
    # The slight slope settles ties, so that rounding errors of the coarse solution do not change the choice.
    preference = 1 - 1e-3 * np.arange(len(gram)) / len(gram)
    _, order, rank, _ = lapack.dpstrf(cosines * np.outer(preference, preference), tol=_TRUNCATION**2)
    chosen = np.sort(order[:rank] - 1)
    mixing = np.linalg.solve(cosines[np.ix_(chosen, chosen)], cosines[chosen]).T * np.outer(sizes, 1 / sizes[chosen])
    mixing[chosen] = np.eye(rank)
    return chosen, mixing


def _gram(values: Floats) -> Floats:
    """The mean scalar products (vector, vector) of nodal values (node, vector, 3)."""
    flat = values.swapaxes(0, 1).reshape(values.shape[1], -1)
    return flat @ flat.T / max(len(values), 1)


def _columns(values: Floats) -> Floats:
    """Turn nodal values (node, vector, 3) into columns (3 * node, vector)."""
    return values.swapaxes(1, 2).reshape(3 * len(values), -1)


class LocalSolver:
    """A local mesh with its factorised stiffness. It works on this rank alone; `close` frees it.

    `cut` holds the mesh nodes of its cut faces, and `fixed` marks the displacements (surface node, 3) held at zero.
    """

    def __init__(self, mesh: Mesh, poisson: float, cut: Ints, fixed: Mask) -> None:
        from mpi4py import MPI

        self.mesh, self.poisson, self.cut, self.fixed = mesh, poisson, cut, fixed
        self._on, ids = Discretisation(MPI.COMM_SELF, mesh), mesh.surface.ids
        self._supported = fixed.any(axis=1)
        self._free_on_cut = ~fixed[np.searchsorted(ids, cut), None]
        self._solver = self._on.linear_solvers.get(poisson, fixed | np.isin(ids, cut)[:, None], _BLOCK, Solver())
        coupling = coupling_to(mesh, cut, poisson)
        self._beside_cut = np.flatnonzero(np.diff(coupling.indptr))
        self._coupling = coupling[self._beside_cut]
        self._vertices, self._mass = vertex_mass(mesh)
        self._centre, self._size = mesh.nodes.mean(axis=0), float(np.ptp(mesh.nodes, axis=0).mean())
        self._transfers: dict[tuple[str, Slab], Transfer] = {}

    def close(self) -> None:
        """Free the factorisation and the DOLFINx mesh."""
        self._on.close()

    @cached_property
    def _fades(self) -> list[tuple[float, float]]:
        """For each cut face that is moved: its x, and the x at which its test fields have faded out."""
        x, planes = self.mesh.nodes[:, 0], self.mesh.nodes[self.cut, 0]
        front, rear = float(planes.min()), float(planes.max())
        shortest = _SHORTEST_FADE * np.ptp(x)
        held = self.mesh.surface.points[self._supported, 0]
        if not len(held):
            return [(front, rear)] if rear - front > shortest else []
        fades = [(front, float(held.min()))] if held.min() > front + shortest else []
        return [*fades, (rear, float(held.max()))] if held.max() < rear - shortest else fades

    def _test_fields(self, points: Floats) -> Floats:
        """(point, field, 3): six rigid motions for each moved cut face, times a smooth step from 1 there to 0."""
        motions = rigid_motions(points / self._size, self._centre / self._size).swapaxes(1, 2)
        shares = (np.clip((points[:, 0] - end) / (start - end), 0, 1) for start, end in self._fades)
        return np.concatenate([motions[:, :0], *(motions * (s * s * (3 - 2 * s))[:, None, None] for s in shares)], 1)

    def _displaced(self, on_cut: Floats, forces: Floats) -> Floats:
        """The displacements (3 * node, vector) under nodal forces, with `on_cut` (cut node, vector, 3) prescribed.

        It overwrites `forces` (3 * node, vector).
        """
        on_cut, rows = on_cut * self._free_on_cut, (3 * self._on.domain.nodes[:, None] + np.arange(3)).ravel()
        forces[self._beside_cut] -= self._coupling @ _columns(on_cut)
        loads = np.empty(forces.shape[::-1])
        strips = [slice(start, start + _STRIP) for start in range(0, len(rows), _STRIP)]
        for strip in strips:
            loads[:, strip] = forces[rows[strip]].T
        found = self._solver.solve(loads.reshape(len(loads), -1, 3), final=True).reshape(loads.shape)
        for strip in strips:
            forces[rows[strip]] = found[:, strip].T
        forces[(3 * self.cut[:, None] + np.arange(3)).ravel()] = _columns(on_cut)
        return forces

    @cached_property
    def _corrections(self) -> tuple[Floats, Floats]:
        """K v for the test fields, and the displacements that change the work on one of them by 1, as columns."""
        tests = self._test_fields(self.mesh.nodes)
        forces = internal_forces(self.mesh.nodes, self.mesh.tets, _columns(tests), self.poisson)
        moved = self._displaced(tests[self.cut], np.zeros_like(forces))
        return forces, moved @ np.linalg.inv(forces.T @ moved)

    def _without_rigid_motion(self, on_cut: Floats, placement: Placement) -> tuple[Floats, Floats]:
        """The cut displacements less their mean rigid motion, and that motion as matrices in the part's axes."""
        if self._supported.any():
            return on_cut, np.zeros((on_cut.shape[1], 3, 4))
        motions = rigid_motions(self.mesh.nodes[self.cut], self._centre)
        amounts = np.linalg.pinv(motions.reshape(-1, 6)) @ _columns(on_cut)
        probes = placement.original_of(np.vstack([np.eye(3), np.zeros(3)]))
        at = placement.turn @ rigid_motions(probes, self._centre) @ amounts
        at[:3] -= at[3]
        return on_cut - (motions @ amounts).swapaxes(1, 2), at.T

    def _forces(self, body: Floats, loads: list[SurfaceLoad], vectors: Ints) -> tuple[Floats, Mask]:
        """The nodal forces (3 * node, vector) of some vectors, and which surface nodes each loads or holds."""
        forces = (self._mass @ body[:, vectors].swapaxes(1, 2).reshape(len(body), -1)).reshape(-1, 3, len(vectors))
        loaded = np.repeat(self._supported[:, None], len(vectors), axis=1)
        for load in loads:
            _, columns, own = np.intersect1d(vectors, load.vectors, return_indices=True)
            nodal = interpolated(load.mass, load.tractions[:, own]).swapaxes(1, 2)
            forces[np.ix_(self.mesh.surface.ids[load.nodes], range(3), columns)] += nodal
            loaded[np.ix_(load.nodes, columns)] = True
        return forces.reshape(self.mesh.unknowns, -1), loaded

    def _input_products(self, on_cut: Floats, body: Floats, loads: list[SurfaceLoad], sections: Floats) -> Floats:
        """The scalar products (vector, vector) of all inputs, each kind scaled to the stress that it causes."""
        gram = _gram(on_cut / self._size) + _gram(body * self._size) + sections @ sections.T / self._size**4
        nodes = np.unique(np.concatenate([np.zeros(0, dtype=int), *(load.nodes for load in loads)]))
        tractions = np.zeros((len(nodes), len(gram), 3))
        for load in loads:
            tractions[np.ix_(np.searchsorted(nodes, load.nodes), load.vectors)] += load.tractions
        return gram + _gram(tractions)

    def _inputs(self, model: LocalModel, coarse: CoarseModel) -> tuple[_Inputs, Floats, Floats]:
        """The vectors to solve for some fields, with the `mixing` and the `rigid` of their solution."""
        fields, placement = coarse.fields, model.placement
        if (key := (coarse.mesh.digest, placement.slab)) not in self._transfers:
            self._transfers = {key: Transfer(coarse.mesh, model, self._vertices, self._test_fields, self.poisson)}
        transfer = self._transfers[key]
        on_cut, rigid = self._without_rigid_motion(transfer.cut_displacement(fields), placement)
        body, loads = transfer.body_force(fields), transfer.surface_loads(coarse)
        sections = transfer.section_forces(fields)
        chosen, mixing = independent_vectors(self._input_products(on_cut, body, loads, sections))
        forces, loaded = self._forces(body, loads, chosen)
        if fields.loads_cancel or len(chosen) < len(mixing):
            # Vectors that cancel in sums, or stand in for others, must all have their stress recovered in one way.
            for load in loads:
                loaded[load.nodes] = True
        inputs = _Inputs(forces=forces, loaded=loaded, on_cut=on_cut[:, chosen], sections=sections[chosen].T)
        return inputs, mixing, rigid

    def _results(self, model: LocalModel, inputs: _Inputs) -> tuple[Floats, Floats, Floats]:
        """The displacement, stress and slope of all the vectors in the model's core, in the part's axes."""
        placement, recovery, count = model.placement, self._on.recovery, inputs.forces.shape[1]
        nodes, outer = model.core_nodes, model.core_surface_nodes
        displacement = np.empty((len(nodes), count, 3), np.float32)
        stress, slope = (np.empty((len(outer), count, 6), np.float32) for _ in range(2))
        for numbers in np.array_split(np.arange(count), -(-count // _BLOCK)):
            block = slice(numbers[0], numbers[-1] + 1)
            found = self._displaced(inputs.on_cut[:, block], np.ascontiguousarray(inputs.forces[:, block]))
            if self._fades:
                tests, units = self._corrections
                found += units @ (inputs.sections[:, block] - tests.T @ found)
            found = found.reshape(len(self.mesh.nodes), 3, -1)
            displacement[:, block] = (placement.turn @ found[nodes]).swapaxes(1, 2)
            recovered = recovery(found[recovery.needed_nodes], inputs.loaded[:, block], {}, self.poisson)
            stress[:, block], slope[:, block] = (each[outer] @ placement.tensor_turn for each in recovered)
        return displacement, stress, slope

    def solve(self, model: LocalModel, drivers: Sequence[CoarseModel]) -> list[LocalSolution]:
        """Solve one placement of this mesh for several sets of fields, in one sweep through the factor if they fit."""
        inputs, mixings, rigids = zip(*(self._inputs(model, coarse) for coarse in drivers), strict=True)
        joined, ends = _Inputs.joined(inputs), np.cumsum([mixing.shape[1] for mixing in mixings])[:-1]
        del inputs
        results = (map(np.ascontiguousarray, np.split(each, ends, axis=1)) for each in self._results(model, joined))
        return [
            LocalSolution(mixing=mixing, rigid=rigid, displacement=displacement, stress=stress, slope=slope)
            for mixing, rigid, displacement, stress, slope in zip(mixings, rigids, *results, strict=True)
        ]
