"""Rays against triangles."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from coupled.arrays import Array, cross, dot, length, unit

_RAYS_AT_ONCE = 500
_CANDIDATES = 8  # triangles of each size, round each place
# Cosines of a triangle's normal. It faces the gas's side of the wall, or else the stream; and it
# does not fall away by over 30°.
_ALIKE, _ACROSS = 0.3, 0.5
_HURDLE = 0.1  # of the reach: anything lower is no obstacle
RISING = 0.25  # the sine from which a wall is in the stream's way


def runs(corners: Array, starts: Array, directions: Array) -> Array:
    """How far each ray runs to its triangle (corner, ray, xyz); infinite if it misses (Möller and
    Trumbore, 1997)."""
    origin, second, third = corners
    edge, other, offset = second - origin, third - origin, starts - origin
    across, lifted = cross(directions, other), cross(offset, edge)
    volume = dot(edge, across)
    facing = abs(volume) > 1e-12 * length(edge) * length(other)
    measures = np.array([dot(offset, across), dot(lifted, directions), dot(other, lifted)])
    u, v, run = measures / np.where(facing, volume, 1)
    met = facing & (u >= -1e-9) & (v >= -1e-9) & (u + v <= 1 + 1e-9) & (run > 0)
    return np.where(met, run, np.inf)


class Leap(NamedTuple):
    """From an edge to a triangle beyond it."""

    starts: Array  # which edge
    triangles: Array
    places: Array
    spans: Array  # along the heading
    drops: Array  # from there to the triangle

    def only(self, chosen: Array) -> "Leap":
        return Leap(*(each[chosen] for each in self))


class Targets:
    """Many triangles (corner, triangle, xyz), for many short rays."""

    def __init__(self, corners: Array) -> None:
        from scipy.spatial import KDTree

        self._corners, centres = corners, corners.mean(axis=0)
        self._normals = unit(cross(corners[1] - corners[0], corners[2] - corners[0]))
        radii = length(corners - centres).max(axis=0)
        sizes = np.floor(np.log2(radii + 1e-12))  # apart, or the largest would widen every search
        groups = [np.flatnonzero(sizes == size) for size in np.unique(sizes)]
        self._groups = [(own, KDTree(centres[own]), radii[own].max()) for own in groups]

    def nearest(self, starts: Array, directions: Array, reaches: Array, squareness: float) -> Array:
        """Each ray's run to a triangle whose normal has at least that cosine with it. It is
        infinite if there is none within its reach."""
        found, middles = np.full(len(starts), np.inf), starts + directions * reaches[:, None] / 2
        for first in range(0, len(starts), _RAYS_AT_ONCE):
            part = slice(first, first + _RAYS_AT_ONCE)
            for own, tree, radius in self._groups:
                near = tree.query_ball_point(middles[part], reaches[part] / 2 + radius)
                rays = first + np.arange(len(near)).repeat(list(map(len, near)))
                triangles = own[np.fromiter(chain.from_iterable(near), int)]
                square = dot(self._normals[triangles], directions[rays]) >= squareness
                rays, corners = rays[square], self._corners[:, triangles[square]]
                np.minimum.at(found, rays, runs(corners, starts[rays], directions[rays]))
        return np.where(found <= reaches, found, np.inf)

    def leaps(self, places: Array, headings: Array, normals: Array, spans: Array) -> Leap:
        """Where gas that leaves a wall with those normals could meet the triangles again, at each
        of the `spans` ahead. It climbs or drops by up to the last, but passes through no wall."""
        reach = spans[-1]
        ahead = (places[:, None] + spans[:, None] * headings[:, None]).reshape(-1, 3)
        pairs = []
        for own, tree, radius in self._groups:
            _, near = tree.query(ahead, _CANDIDATES, distance_upper_bound=reach + radius)
            pairs.append(((near < len(own)).nonzero()[0], own[near[near < len(own)]]))
        probes, triangles = map(np.concatenate, zip(*pairs, strict=True))
        starts, theirs = probes // len(spans), self._normals[triangles]
        lean = dot(theirs, headings[starts])
        in_front = dot(places[starts] - self._corners[0, triangles], theirs) > 0
        faces = (dot(theirs, normals[starts]) > _ALIKE) & (lean < _ACROSS)
        faces |= (lean < -_ACROSS) & in_front
        probes, triangles, theirs = probes[faces], triangles[faces], theirs[faces]
        drops = runs(self._corners[:, triangles], ahead[probes] + reach * theirs, -theirs) - reach
        met = drops <= reach
        starts, rungs = np.divmod(probes[met], len(spans))
        landed = ahead[probes[met]] - drops[met, None] * theirs[met]
        leap = Leap(starts, triangles[met], landed, spans[rungs], drops[met])
        over = np.where(leap.drops > -_HURDLE * reach, 0, 1)  # a climb is judged from above
        rays, which = np.unique(2 * starts + over, return_inverse=True)
        each, heights = rays // 2, reach * np.where(rays % 2, 1, _HURDLE)
        raised = places[each] + heights[:, None] * normals[each]
        free = self.nearest(raised, headings[each], np.full(len(each), reach), -1.0)
        return leap.only((leap.spans <= free[which]) | (lean[faces][met] < -RISING))
