"""The faces that a jet wets, on a solid with no names.

The plume's stream tubes are traced round the solid, for a jet of typical spread, since no engine is
known yet. Every smooth zone that they touch is wetted, as a whole, so that the surface ends at the
solid's own edges. The constants are geometric choices, and none is fitted to heating data.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from coupled.arrays import Array, dot, length, unit
from coupled.geometry.imported.surface_mesh import SurfaceMesh
from coupled.geometry.rays import RayCaster
from coupled.geometry.source import JetAxis
from coupled.geometry.stream_tubes.fans import first_headings
from coupled.geometry.stream_tubes.free_flight import TUBES, first_landings, jet_section
from coupled.geometry.stream_tubes.paths import Starts, trace

_SPREADS = (0.06, 0.11)  # of the 1/e radius: a supersonic jet's, and a slow one's if that misses
_CHORDS = 8
_FEWEST_TUBES = 3  # a zone that fewer touch is left out
# A zone ends at a kink of this angle, or where a tight round has turned by a quarter of it.
_EDGE_ANGLE = math.radians(40)
_GENTLE_RADIUS = 0.75  # jet diameters: a zone goes on round an outward curve that is no tighter
_RIM_WIDTH = 1 / 3  # a rim is narrower than this fraction of the main zone, and than half the jet
_LIFTS = (5, 15, 45)  # jet diameters: the heights from which a rising nozzle is traced again


@dataclass(frozen=True)
class Wetting:
    """The faces that a jet wets."""

    faces: Array  # a mask
    on_rim: float  # the fraction of the jet that lands on a narrow rim


def wetted_by(mesh: SurfaceMesh, jet: JetAxis) -> Wetting:
    """Return the faces that the jet's gas touches at any time, and how much lands on a rim."""
    zones = _Zones(mesh, jet.diameter)
    halves = mesh.nodes[:, [[0, 1, 2], [0, 2, 3]]]
    faces, half = (halves != np.roll(halves, 1, axis=2)).all(axis=2).nonzero()
    solid = RayCaster(mesh.points, halves[faces, half])
    lifts = sorted({0.0, *(min(jet.lift, each * jet.diameter) for each in _LIFTS)})
    found = [
        zones.wetting(np.r_[faces, -1][_touched(solid, jet.drawn_back(lift))]) for lift in lifts
    ]
    return Wetting(np.any([each.faces for each in found], axis=0), found[0].on_rim)


def _touched(solid: RayCaster, jet: JetAxis) -> Array:
    """Return the triangle under each tube that lands, by (station, tube), or -1 in flight."""
    start, direction = np.array(jet.start), np.array(jet.direction)
    forward = unit(np.cross(direction, np.eye(3)[abs(direction).argmin()]))
    across = np.array([forward, np.cross(direction, forward)])
    section = jet_section()
    # A tube at the radius s in the unit disc has the fraction s² of a Gaussian jet inside it.
    gaussian = unit(section) * np.sqrt(-np.log1p(-dot(section, section)) / 2)[:, None]
    farthest = max(((solid.points - start) @ direction).max(), 0.0)
    distances = np.linspace(0, 1.01 * farthest, _CHORDS + 1)[:, None, None]
    for spread in _SPREADS:
        offsets = section * jet.diameter / 2 + spread * distances * gaussian
        tubes, triangles, places = first_landings(
            solid, start + distances * direction + offsets @ across
        )
        if len(tubes) >= _FEWEST_TUBES:
            break
    else:
        return np.zeros((1, 0), int)
    normals = solid.normals[triangles]
    cosines = length(np.cross(normals, direction))
    headings = first_headings(np.vstack([across, direction]), normals, section[tubes], cosines)
    radius = jet.diameter / 2 + spread * np.median((places - start) @ direction) / 2
    return trace(solid, Starts(tubes, triangles, places, headings, radius / 2, direction)).triangles


class _Zones:
    """The smooth stretches of a surface mesh."""

    def __init__(self, mesh: SurfaceMesh, diameter: float) -> None:
        self._mesh, self._diameter = mesh, diameter
        first, second, along = mesh.edges
        before, after = mesh.normals[first], mesh.normals[second]
        outward = np.arctan2(dot(np.cross(before, after), unit(along)), dot(before, after))
        stride = length(mesh.centres[first] - mesh.centres[second])
        tight = np.maximum(outward - stride / (_GENTLE_RADIUS * diameter), 0)
        # A lone kink between large faces is as sharp as between small ones.
        tight = np.where(outward > _EDGE_ANGLE / 2, outward, tight) + 1e-9
        smooth = abs(outward) < _EDGE_ANGLE
        one_way = sparse.csr_array(
            (tight[smooth], (first[smooth].astype(np.int32), second[smooth].astype(np.int32))),
            shape=(len(mesh),) * 2,
        )
        self._turns = one_way.maximum(one_way.T)

    def wetting(self, touched: Array) -> Wetting:
        """Return the zones that the tubes touch, given the face under each by (station, tube)."""
        counts = np.bincount(touched[touched >= 0], minlength=len(self._mesh))
        seen, zones = np.zeros(len(counts), bool), []
        for face in np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]:
            if not seen[face]:
                zone = np.isfinite(dijkstra(self._turns, indices=face, limit=_EDGE_ANGLE / 4))
                fresh = np.r_[zone & ~seen, False][touched]
                seen |= zone
                if fresh.any(axis=0).sum() >= _FEWEST_TUBES:
                    zones.append((zone, fresh[0].sum() / TUBES))
        if not zones:
            return Wetting(np.zeros(len(counts), bool), 0.0)
        main = max(zones, key=lambda pair: pair[1])[0]
        rim = min(_RIM_WIDTH * self._width(main), self._diameter / 2)
        on_rim = sum(landing for zone, landing in zones if self._width(zone) < rim)
        return Wetting(np.any([zone for zone, _ in zones], axis=0), float(on_rim))

    def _width(self, zone: Array) -> float:
        """Return twice the area over the perimeter [m], which is the width of a long strip."""
        first, second, along = self._mesh.edges
        perimeter = length(along[zone[first] != zone[second]]).sum()
        return 2 * self._mesh.areas[zone].sum() / max(perimeter, 1e-30)
