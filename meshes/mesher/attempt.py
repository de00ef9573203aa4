"""One attempt at meshing a solid, from the sizes to the checked mesh. It runs in the kernel's child process."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from crankx.meshes.geometry.kernel import KernelError, announce, load_model
from crankx.meshes.geometry.locations import describe_face, describe_place, nearest_face
from crankx.model.arrays import Floats, Mask
from crankx.model.fe.elements import jacobians, quadrature
from crankx.model.fe.mesh import Mesh
from crankx.model.geometry.solid import Refinement, Sizing, Solid

from .prism_layers import PrismLayers, add_prism_layers
from .repair import repair_elements
from .size_field import GROWTH, Refiner, SizeField, bulk_size, even_field, face_sizes, first_field
from .surface_mesh import MeshingError, SurfaceMesh, mesh_surface
from .unknowns_estimate import check_unknowns, unknowns_inside, unknowns_on_faces, unknowns_on_surface
from .volume_mesh import VolumeMesh, fill_volume

_ROUNDS = 4
"""Meshing starts again so many times at most, each time with smaller elements where it failed."""
_MOST_REPAIRS = 40  # places that get smaller elements in one round
_INSIDE = 0.85  # Gmsh makes edges inside longer than it is asked to
# A node's distance from its face, over the size of its triangle.
_NOTICEABLE_ON_A_SPOT, _NOTICEABLE, _GROSS = 0.001, 0.005, 0.03
_VOLUME_TOLERANCE = 0.005
"""A mesh whose volume misses the solid's by this share gets a warning; by _VOLUME_LIMIT, it is rejected."""
_VOLUME_LIMIT = 0.05


@dataclass(frozen=True)
class MeshingAlgorithm:
    """Gmsh's numbers of its algorithms for faces and volumes, and whether notches get stretched triangles."""

    surface: int
    volume: int
    grids: bool = True


def attempt_mesh(
    solid: Solid, sizing: Sizing, method: MeshingAlgorithm, most_unknowns: int | None, growth: float = GROWTH
) -> Mesh:
    """Mesh a solid by one algorithm. Raises KernelError, which names the place, if that algorithm cannot."""
    import gmsh

    load_model(solid.brep)
    areas = {face: gmsh.model.occ.getMass(2, face) for _, face in gmsh.model.getEntities(2)}
    bulk = bulk_size(solid, sizing, sum(areas.values()))
    sizes = {face: face_sizes(face, solid, sizing, bulk) for face in areas}
    if not method.grids:
        sizes = {face: replace(size, stretched=None) for face, size in sizes.items()}
    inside = unknowns_inside(solid.volume, sum(areas.values()), bulk)
    check_unknowns(inside + unknowns_on_faces(areas, sizes), most_unknowns, sizing)
    field = replace(first_field(solid, sizing, bulk), growth=growth)

    def mesh_with(refinements: tuple[Refinement, ...]) -> tuple[VolumeMesh, Floats]:
        load_model(solid.brep)
        surface = mesh_surface(
            sizes, field, Refiner(refinements), method.surface, lambda face: _announce_face(solid, face)
        )
        check_unknowns(inside + unknowns_on_surface(surface), most_unknowns, sizing)
        announce("filling the volume")
        return _filled(surface, replace(even_field(bulk), growth=growth), method)

    try:
        volume, moved = _with_repairs(mesh_with, sizing.refinements, bulk)
    except MeshingError as error:
        raise KernelError(_failure_message(solid, error)) from error
    check_unknowns(volume.nodes.size, most_unknowns, sizing)
    outer = volume.sides > 0
    return Mesh(
        nodes=volume.nodes,
        tets=volume.tets,
        triangles=volume.triangles,
        triangle_tets=np.nonzero(outer)[0],
        triangle_faces=volume.sides[outer],
        regions=solid.regions,
        hot_spots=solid.hot_spots,
        warnings=_straightened(solid, volume, moved) + _lost_volume(solid, volume),
    )


def _announce_face(solid: Solid, face: int) -> None:
    announce(f"at {describe_face(solid, face)}")


def _with_repairs(
    mesh_with: Callable[[tuple[Refinement, ...]], tuple[VolumeMesh, Floats]],
    refinements: tuple[Refinement, ...],
    bulk: float,
) -> tuple[VolumeMesh, Floats]:
    """Start again with smaller elements wherever a step fails, or the boundary had to be straightened grossly."""
    usable: list[tuple[VolumeMesh, Floats]] = []
    for done in range(1, _ROUNDS + 1):
        try:
            usable.append(mesh_with(refinements))
        except MeshingError as error:
            if not usable and (done == _ROUNDS or not len(error.points)):
                raise
            points = error.points
        else:
            volume, moved = usable[-1]
            points = volume.nodes[volume.triangles[_shifts(volume, moved) > _GROSS, 3]]
        if not len(points) or len(usable) == 3:
            break
        refinements += tuple(_repairs(points, 0.5**done, bulk))
    return min(usable, key=lambda found: float(np.sum(found[1] ** 2)))


def _shifts(volume: VolumeMesh, moved: Floats) -> Floats:
    """How far each triangle has left its face, over its size."""
    triangles = volume.triangles
    return moved[triangles].max(axis=1) / np.ptp(volume.nodes[triangles], axis=1).max(axis=1)


def _filled(surface: SurfaceMesh, bulk: SizeField, method: MeshingAlgorithm) -> tuple[VolumeMesh, Floats]:
    """Fill the surface with valid tetrahedra. Gentle notches get no layers; any in the way are thinned or dropped."""
    widths = np.linalg.norm(surface.columns, axis=1, keepdims=True)
    depths = np.minimum(surface.depths[:, None], 0.6 * bulk.largest / np.maximum(widths, 1e-300))
    columns = surface.columns * depths * (widths < 0.3 * bulk.largest)
    for kept, spread in ((0.5, 1), (0.5, 1), (0.0, 1), (0.0, 2), (0.0, 4)):
        try:
            return _filled_under(surface, columns, bulk, method)
        except MeshingError as error:
            if not (culprits := _columns_near(surface, columns, error.points, spread)).any():
                raise
            columns = np.where(culprits[:, None], kept * columns, columns)
    return _filled_under(surface, np.zeros_like(columns), bulk, method)


def _filled_under(
    surface: SurfaceMesh, columns: Floats, bulk: SizeField, method: MeshingAlgorithm
) -> tuple[VolumeMesh, Floats]:
    layers = add_prism_layers(surface, columns)
    return repair_elements(fill_volume(surface, layers, _inner_field(layers, bulk), method.volume))


def _columns_near(surface: SurfaceMesh, columns: Floats, points: Floats, spread: float) -> Mask:
    """Whether each node has a column within `spread` times its reach of the points; all, if the place is unknown."""
    from scipy.spatial import cKDTree

    if not len(points):
        return columns.any(axis=1)
    reach = np.zeros(len(surface.nodes))
    np.maximum.at(reach, surface.triangles, np.ptp(surface.nodes[surface.triangles], axis=1).max(axis=1, keepdims=True))
    depths = np.linalg.norm(columns, axis=1)
    return (depths > 0) & (cKDTree(points).query(surface.nodes)[0] < spread * np.hypot(reach, depths))


def _inner_field(layers: PrismLayers, bulk: SizeField) -> SizeField:
    """Return sizes that grow inwards from those of the triangles under the prism layers."""
    corners = layers.nodes[layers.sunken]
    lengths = np.sort(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2))
    sizes = lengths[:, 0] ** 0.3 * lengths[:, 1] ** 0.7
    return replace(bulk, largest=_INSIDE * bulk.largest).with_sources(corners.mean(axis=1), _INSIDE * sizes)


def _repairs(points: Floats, factor: float, bulk: float) -> list[Refinement]:
    repairs: list[Refinement] = []
    while len(points) and len(repairs) < _MOST_REPAIRS:
        repairs.append(Refinement("", tuple(points[0].tolist()), factor * bulk / 2, factor))
        points = points[np.linalg.norm(points - points[0], axis=1) > factor * bulk / 2]
    return repairs


def _failure_message(solid: Solid, error: MeshingError) -> str:
    where = ""
    if len(error.points):
        where = " at " + describe_place(solid, error.face or nearest_face(error.points[0]), error.points[0])
    return (
        f"The solid cannot be meshed{where}: {error}. Look for a sliver, a knife edge or a faulty face, "
        "and remove it in the CAD model or by changing a dimension; or set a smaller mesh.size."
    )


def _straightened(solid: Solid, volume: VolumeMesh, moved: Floats) -> tuple[str, ...]:
    """Says where elements were straightened; each hot spot among those places gets a sentence of its own."""
    triangles, faces = volume.triangles, volume.sides[volume.sides > 0]
    shifts = moved[triangles].max(axis=1)
    groups = [np.isin(faces, spot.faces) for spot in solid.hot_spots.values() if spot.radius]
    hot = np.any(groups, axis=0)
    bent = _shifts(volume, moved) > np.where(hot, _NOTICEABLE_ON_A_SPOT, _NOTICEABLE)
    said = []
    for group in (*groups, ~hot):
        if len(chosen := np.flatnonzero(bent & group)):
            worst = chosen[shifts[chosen].argmax()]
            point = volume.nodes[triangles[worst, moved[triangles[worst]].argmax()]]
            counted = f"{len(chosen)} curved element faces were" if len(chosen) > 1 else "One curved element face was"
            said.append(
                f"{counted} straightened to keep the mesh valid, by up to "
                f"{shifts[worst]:.2g} mm at {describe_place(solid, int(faces[worst]), point)}. "
                "Stress there is less accurate."
            )
    return tuple(said)


def _lost_volume(solid: Solid, volume: VolumeMesh) -> tuple[str, ...]:
    points, weights = quadrature(3, 3)
    blocks = np.array_split(volume.tets, len(volume.tets) // 1000 + 1)
    error = sum(float(np.sum(jacobians(volume.nodes[block], points) @ weights)) for block in blocks) / solid.volume - 1
    said = f"The mesh's volume differs from the solid's by {100 * error:+.1f} %."
    if abs(error) > _VOLUME_LIMIT:
        raise KernelError(f"{said} Check the solid for faulty faces, or set a smaller mesh.size.")
    return (f"{said} Set a smaller mesh.size.",) if abs(error) > _VOLUME_TOLERANCE else ()
