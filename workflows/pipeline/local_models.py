"""The fine local models of a crankshaft: which there are, and how the ranks share their meshing and solving."""

import itertools
import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from crankx.meshes.geometry.kernel_process import stop_idle
from crankx.model.fe.mesh import Mesh
from crankx.model.fe.static_fields import StaticFields, Superposition
from crankx.model.geometry.solid import Sizing, Solid
from crankx.model.local_models.coarse_error import CoarseError
from crankx.model.local_models.congruence import Placement
from crankx.model.local_models.placed import LocalModel
from crankx.model.local_models.stitching import StitchedMesh, stitched
from crankx.postprocess.formatting import counted
from crankx.workflows.runtime.session import Session

from .scheduling import Batch, shared_out

if TYPE_CHECKING:
    from crankx.meshes.mesher.slab_mesh import SlabMesh
    from crankx.solvers.local_models.results import LocalResult
    from crankx.solvers.local_models.solver import LocalSolution
    from crankx.solvers.local_models.transfer import CoarseModel

log = logging.getLogger(__name__)

_SHARE_OF_TIME_LIMIT = 0.1
"""One try at a slab may take this share of `mesh.time_limit`. A slab is a small part of a shaft, and usually takes
seconds, so a try that hangs is given up early."""
_FACTOR_IN_VECTORS, _PLACEMENT_IN_VECTORS, _MOST_VECTORS = 150, 15, 70
"""Estimates for sharing out the work. Factorising a local mesh and preparing one placement take as long as solving so
many vectors, and a slab needs at most so many vectors for any number of loads."""


@dataclass(frozen=True, eq=False, kw_only=True)
class LocalModels:
    """The slabs of a shaft, of which the `chosen` have fine models. Every method that computes is collective."""

    session: Session
    solid: Solid
    coarse: Mesh
    placements: tuple[Placement, ...]
    """Every slab of the shaft, from the front."""
    sizings: Mapping[int, Sizing]
    """The element sizes for each shape of slab, by the index of its first slab."""
    time_limit: float
    coarse_error: CoarseError
    chosen: frozenset[int] = frozenset()
    rivals: frozenset[int] = frozenset()
    """The slabs that other engine data may well call for."""
    meshes: Mapping[int, "SlabMesh"] = field(default_factory=dict)
    """Those that have been made, by the index of the first slab of their shape."""
    expected: dict[str, StaticFields] = field(default_factory=dict)
    """The static fields that analyses have asked for so far, by their digest."""
    solved: dict[tuple[str, int], "LocalSolution"] = field(default_factory=dict)
    """Those fields on the chosen slabs, by digest and slab."""

    def _together[K, T](self, work: Callable[[], dict[K, T]]) -> dict[K, T]:
        return {key: value for share in self.session.on_each(work) for key, value in share.items()}

    def with_slabs(self, slabs: Iterable[int], sizings: Mapping[int, Sizing] | None = None) -> "LocalModels":
        """Return these models with more slabs chosen, and other `sizings` for some shapes. It meshes what is new.

        A shape that fails at its new sizes keeps the mesh that it had.
        """
        from crankx.meshes.mesher.slab_mesh import mesh_slab

        session, chosen, sizings = self.session, self.chosen | frozenset(slabs), sizings or {}
        shapes = ({self.placements[index].original for index in chosen} - set(self.meshes)) | set(sizings)
        sizes = {**self.sizings, **sizings}
        mine = sorted(shapes)[session.comm.rank :: session.comm.size]

        def mesh(shape: int) -> "SlabMesh":
            given = self.solid, self.placements[shape].slab, sizes[shape], _SHARE_OF_TIME_LIMIT * self.time_limit
            return session.on_this_rank(("slab", given), partial(mesh_slab, *given, session.most_unknowns))

        meshes = dict(self.meshes)
        if shapes:
            with session.stage("Meshing local models", f"{len(shapes)} for {counted(len(chosen), 'place')}"):
                made = self._together(lambda: {shape: mesh(shape) for shape in mine})
            for shape, new in sorted(made.items()):
                log.info(
                    "slab %s: %s unknowns %s", self.placements[shape].slab, new.mesh and new.mesh.unknowns, new.reason
                )
                old = meshes.get(shape)
                worse = old is not None and len(new.left_coarse) + (new.mesh is None) > len(old.left_coarse)
                meshes[shape] = replace(old, reason=new.reason) if old and worse else new
        solved = {key: each for key, each in self.solved.items() if self.placements[key[1]].original not in shapes}
        return replace(self, chosen=chosen, sizings=sizes, meshes=meshes, solved=solved)

    def with_all_copies(self) -> "LocalModels":
        """Return these models with every slab chosen whose shape has been meshed, for one analysis on the side."""
        copies = [index for index, each in enumerate(self.placements) if each.original in self.meshes]
        return replace(self.with_slabs(copies), expected={})

    def _model(self, index: int) -> LocalModel | None:
        mesh = self.meshes[self.placements[index].original].mesh
        return None if mesh is None else LocalModel(mesh, self.placements[index])

    @cached_property
    def models(self) -> dict[int, LocalModel]:
        """The chosen slabs that could be meshed, by their index."""
        return {index: model for index in sorted(self.chosen) if (model := self._model(index))}

    @property
    def unknowns(self) -> int:
        """The unknowns of all the distinct local meshes."""
        return sum(each.mesh.unknowns for each in self.meshes.values() if each.mesh)

    @cached_property
    def surface_mesh(self) -> StitchedMesh:
        """The coarse mesh with the surface of the models stitched in."""
        cores = [(model.core, model.placement.slab.core) for model in self.models.values()]
        return stitched(self.coarse, cores, self.coarse_error)

    def expect(self, terms: Sequence[Superposition]) -> None:
        """Note that these fields will be asked for, so that a local mesh is factorised once for all of them."""
        self.expected.update({term.fields.digest: term.fields for term in terms})

    def _batches(
        self, missing: set[tuple[str, int]], drivers: Mapping[str, "CoarseModel"]
    ) -> list[dict[int, list[str]]]:
        """Group the work by the factorisation that it needs. Each group has the digests to solve, by slab.

        While a mesh is factorised, its placements among the `rivals` are solved too, for the cache. Other engine
        data, under which another throw governs, then need no new solution.
        """
        from crankx.solvers.local_models.factorisation import factorisation_key

        shapes, groups = {self.placements[index].original for _, index in missing}, dict[str, dict[int, list[str]]]()
        spare = [index for index in sorted(self.rivals - self.chosen) if self.placements[index].original in shapes]
        for digest, index in [*sorted(missing), *itertools.product(drivers, spare if self.session.has_cache else ())]:
            model = self.models.get(index) or self._model(index)
            assert model is not None
            key = factorisation_key(model, drivers[digest])
            if (digest, index) in missing or key in groups:
                groups.setdefault(key, {}).setdefault(index, []).append(digest)
        return list(groups.values())

    def _cost(self, group: Mapping[int, Sequence[str]]) -> Batch:
        index, digests = next(iter(group.items()))
        vector = self.models[index].mesh.unknowns ** 1.4
        vectors = _PLACEMENT_IN_VECTORS + sum(min(self.expected[digest].count, _MOST_VECTORS) for digest in digests)
        return Batch(set_up=_FACTOR_IN_VECTORS * vector, each=vectors * vector, items=len(group))

    def _solve(self, missing: set[tuple[str, int]]) -> dict[tuple[str, int], "LocalSolution"]:
        """Solve this rank's share of some fields on some slabs."""
        from crankx.solvers.local_models.factorisation import LastFactorisation
        from crankx.solvers.local_models.transfer import CoarseModel

        session, found = self.session, dict[tuple[str, int], "LocalSolution"]()
        drivers = {digest: CoarseModel(self.coarse, fields) for digest, fields in self.expected.items()}
        groups = self._batches(missing, drivers)
        for number, share in shared_out(list(map(self._cost, groups)), session.comm.size)[session.comm.rank]:
            with LastFactorisation() as solver:
                for index, digests in itertools.islice(groups[number].items(), share.start, share.stop):
                    model = self.models.get(index) or self._model(index)
                    assert model is not None
                    session.progress(f"slab {index + 1}, {model.mesh.unknowns:,} unknowns")
                    for place, digest in enumerate(digests):
                        key = "local solution", self.coarse.digest, digest, model.mesh.digest, model.placement
                        solve = partial(
                            solver.solve, model, drivers[digest], [drivers[each] for each in digests[place + 1 :]]
                        )
                        if (digest, index) in missing:
                            found[digest, index] = session.on_this_rank(key, solve)
                        elif solver.suits(model, drivers[digest]):
                            session.on_this_rank(key, solve)
        return found

    def results(self, terms: Sequence[Superposition]) -> list["LocalResult"]:
        """Return each model under the loads of a solution, which is the sum of `terms`."""
        from crankx.solvers.local_models.results import LocalResult

        self.expect(terms)
        if missing := set(itertools.product(self.expected, self.models)) - set(self.solved):
            stop_idle()  # the factorisations need the memory
            with self.session.stage("Solving local models", counted(len({index for _, index in missing}), "place")):
                self.solved.update(self._together(partial(self._solve, missing)))
        return [
            LocalResult(model, [(term, self.solved[term.fields.digest, index]) for term in terms])
            for index, model in self.models.items()
        ]
