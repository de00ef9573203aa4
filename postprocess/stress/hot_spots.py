"""Divides a part's surface into the places that results are reported for: hot spots, singular zones and the rest."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from crankx.model.arrays import Floats, Ints, Mask, Vector, as_vector
from crankx.model.fe.mesh import Mesh
from crankx.model.results.report_content import Map, MapInfo, Topic

from .singularities import held_rim, sharp_edges, zone_round

SHARP_EDGE = "sharp inner edge"
SUPPORT_RIM = "edge of a rigid support"
MISSING_FILLET = "sharp corner where a fillet belongs"


@dataclass(frozen=True, eq=False)
class Spot:
    """A set of surface nodes whose worst value is reported, such as those of one fillet."""

    name: str | None
    """None for all that lies outside the named features."""
    nodes: Ints
    singular: str | None = None
    """The reason why elastic stress has no limit here, if so. Such a spot stays out of the verdict."""

    def worst(self, values: Floats) -> int:
        """Its node with the largest of `values`."""
        return int(self.nodes[np.argmax(values[self.nodes])])


@dataclass(frozen=True, eq=False)
class SurfaceSpots:
    """The hot spots and singular zones of a mesh under one set of supports."""

    mesh: Mesh
    spots: tuple[Spot, ...]
    zones: Mapping[str, Mask]
    """The nodes of each kind of singular place."""
    singular: Mask
    """Which surface nodes lie in any singular zone."""

    def _reached(self, kind: str) -> str:
        """The real fillets and holes that a kind of zone reaches into."""
        surface, zone = self.mesh.surface, self.zones[kind]
        faces = set(surface.faces[zone[surface.triangles].any(axis=1)].tolist())
        return ", ".join(
            name
            for name, feature in self.mesh.hot_spots.items()
            if faces.intersection(feature.faces) and feature.radius > 0 and zone[surface.nodes_on(feature.faces)].any()
        )

    @property
    def sharp_corners(self) -> tuple[str, ...]:
        """The names of the hot spots that are sharp corners where a fillet belongs."""
        return tuple(spot.name for spot in self.spots if spot.name and spot.singular == MISSING_FILLET)

    def position(self, node: int) -> Vector:
        """Return the coordinates of a surface node."""
        return as_vector(self.mesh.surface.points[node])

    def name(self, spot: Spot, node: int) -> str:
        """The spot's own name, or else that of the smallest region, or of the face, that holds `node`."""
        if spot.name:
            return spot.name
        surface = self.mesh.surface
        faces = set(surface.faces[surface.triangles_at([node])].tolist())
        regions = [
            (len(members), name)
            for name, members in self.mesh.regions.items()
            if faces.intersection(members) and name not in self.mesh.hot_spots
        ]
        return min(regions)[1] if regions else f"face-{min(faces)}"

    def singular_map(self, topic: Topic, group: str) -> Map:
        """Return the map that is 1 in the singular zones, for a group of maps."""
        info = MapInfo(topic=topic, group=group, quantity="singular", title="Singular places")
        return Map(info, self.singular.astype(np.float32))

    def assumptions(self, part: str) -> tuple[str, ...]:
        """Return a sentence on each kind of singular zone that the part has."""
        return tuple(
            f"Elastic stress has no limit at any {kind} of the {part}, so the zone round it is left out of peaks and "
            "safety factors."
            for kind, zone in self.zones.items()
            if zone.any()
        )

    def warnings(self, part: str) -> tuple[str, ...]:
        """Return warnings of singular zones that hide part of a hot spot."""
        found = []
        if names := self._reached(SUPPORT_RIM):
            found.append(
                f"A rigid support of the {part} reaches {names}. The stress near it is left out, so "
                'the true peak there may be higher. Use a "simple" or "bearing" support, or hold a face further away.'
            )
        if names := self._reached(SHARP_EDGE):
            found.append(
                f"A sharp inner edge of the {part} runs into {names}. The stress near it has no limit and is left out, "
                "so the true peak there may be higher. Blend that edge."
            )
        return tuple(found)


def _corner(mesh: Mesh, faces: tuple[int, ...], edges: Ints, edge_faces: Ints) -> Ints:
    """The nodes along which the faces of a missing fillet meet."""
    nodes = np.unique(edges[np.isin(edge_faces, faces).all(axis=1)])
    if len(nodes):
        return nodes
    nodes, counts = np.unique(np.concatenate([mesh.surface.nodes_on([face]) for face in faces]), return_counts=True)
    return nodes[counts == counts.max(initial=0)]


def find_spots(mesh: Mesh, section: float, held: Mask | None) -> SurfaceSpots:
    """Divide the surface into named features, singular zones and the rest.

    `section` is the ruling section in mm, which bounds the zones, and `held` marks the fixed surface nodes.
    """
    surface = mesh.surface
    edges, edge_faces = sharp_edges(mesh)
    corners = {
        name: _corner(mesh, feature.faces, edges, edge_faces)
        for name, feature in mesh.hot_spots.items()
        if feature.kind == "fillet" and feature.radius == 0
    }
    nearest = zone_round(mesh, np.concatenate([edges.ravel(), *corners.values()]), section)
    rim = np.zeros(0, int) if held is None else held_rim(surface, held)
    zones = {SHARP_EDGE: nearest >= 0, SUPPORT_RIM: zone_round(mesh, rim, section) >= 0}
    singular = zones[SHARP_EDGE] | zones[SUPPORT_RIM]
    rest, spots = ~singular, []
    for name, feature in mesh.hot_spots.items():
        if name in corners:
            spots.append(
                Spot(name, np.union1d(corners[name], np.flatnonzero(np.isin(nearest, corners[name]))), MISSING_FILLET)
            )
            continue
        nodes = surface.nodes_on(feature.faces)
        rest[nodes] = False
        if singular[nodes].all():
            spots.append(Spot(name, nodes, SUPPORT_RIM if zones[SUPPORT_RIM][nodes].any() else SHARP_EDGE))
        else:
            spots.append(Spot(name, nodes[~singular[nodes]]))
    spots = [spot for spot in (*spots, Spot(None, np.flatnonzero(rest))) if len(spot.nodes)]
    if all(spot.singular for spot in spots):
        spots.append(Spot(None, np.arange(len(rest))))
    return SurfaceSpots(mesh, tuple(spots), zones, singular)
