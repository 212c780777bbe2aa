"""Where a wall carries on beyond a step, a lap or a groove at its edge."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from coupled.arrays import Array, dot, length, unit
from coupled.geometry.hull import Hull

_PARALLEL = math.radians(20)
_SIDEWAYS = math.sin(math.radians(30))


def over_steps(hull: Hull, zone: Array, highest: float) -> tuple[Array, Array]:
    """Two masks: the near faces past the zone's edge that face as it does, and their risers."""
    treads, risers = np.zeros((2, len(hull)), bool)
    first, second, along = hull.edges
    rim = np.flatnonzero(zone[first] != zone[second])
    if not len(rim):
        return treads, risers
    inner = np.where(zone[first[rim]], first[rim], second[rim])
    normals, along = hull.normals[inner], unit(along[rim])
    outward = np.cross(along, normals) * np.where(inner == first[rim], 1, -1)[:, None]
    edge_levels = dot(hull.corners[inner], outward[:, None]).max(axis=1)
    before, edges = _ways_from(hull, zone, first[rim] + second[rim] - inner, highest)

    def turn(faces: Array) -> Array:
        return np.arccos(dot(hull.normals[faces], normals[edges[faces]]).clip(-1, 1))

    faces = np.flatnonzero(before >= 0)
    edge, centres = edges[faces], hull.centres[faces]
    ahead = dot(centres, outward[edge]) > edge_levels[edge]
    low = abs(dot(centres - hull.centres[inner[edge]], normals[edge])) <= highest
    faces = faces[ahead & low & (turn(faces) < _PARALLEL)]
    ways = [faces]
    while (before[ways[-1]] >= 0).any():
        ways.append(np.where(before[ways[-1]] >= 0, before[ways[-1]], ways[-1]))
    # A rounded rim only turns away. A step turns back again.
    stepped = np.max([turn(each) for each in ways], axis=0) > turn(faces) + _PARALLEL
    treads[faces[stepped]] = True
    way = np.unique(np.array(ways)[:, stepped])
    # The shortest way may be round the end of the step, over the side of the body.
    risers[way] = abs(dot(hull.normals[way], along[edges[way]])) < _SIDEWAYS
    return treads, risers


def _ways_from(hull: Hull, zone: Array, starts: Array, limit: float) -> tuple[Array, Array]:
    """Over the faces outside the zone: each one's forerunner, if any, and its place in `starts`.

    To cross a face costs its width, so a low step is short however long its faces are.
    """
    first, second, _ = hull.edges
    sides = length(hull.corners - np.roll(hull.corners, 1, axis=1))
    widths, dry = hull.areas / sides.max(axis=1), ~zone[first] & ~zone[second]
    ends = np.array([np.r_[first[dry], second[dry]], np.r_[second[dry], first[dry]]], np.int32)
    crossings = sparse.csr_array((widths[ends[0]], tuple(ends)), shape=(len(hull),) * 2)
    _, before, sources = dijkstra(
        crossings, indices=np.unique(starts), return_predecessors=True, limit=limit, min_only=True
    )
    places = np.zeros(len(hull), int)
    places[starts] = np.arange(len(starts))
    return before, places[sources.clip(min=0)]
