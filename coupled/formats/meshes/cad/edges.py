"""This module finds how the triangles of a surface meet, and how tightly the surface bends."""

import math

import numpy as np

from coupled.arrays import Array, dot, length, unit

_MIN_TURN = math.radians(1)  # less than this between two triangles may be round-off


def shared_edges(triangles: Array) -> tuple[Array, Array, Array]:
    """Return the edge of every side, and the two sides of each edge that two triangles share.

    A side's number is 3 × its triangle + the corner that it starts from.
    """
    starts, ends = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    keys = np.minimum(starts, ends) * (triangles.max() + 1) + np.maximum(starts, ends)
    _, edges, uses = np.unique(keys, return_inverse=True, return_counts=True)
    shared = np.flatnonzero(uses[edges] == 2)
    first, second = shared[np.argsort(edges[shared], kind="stable")].reshape(-1, 2).T
    return edges, first, second


def bends(points: Array, triangles: Array, sharp: float) -> tuple[Array, Array]:
    """Return the ends (edge, 2, xyz) of the edges along which a smooth face bends, and its radii.

    A strip of width w that turns by θ stands for a radius of w / θ. An edge that turns by more than
    `sharp` [rad] is a true edge, and is left out.
    """
    _, first, second = shared_edges(triangles)
    corners = points[triangles]
    doubled = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    turns = np.arccos(dot(unit(doubled[first // 3]), unit(doubled[second // 3])).clip(-1, 1))
    bent = (turns > _MIN_TURN) & (turns < sharp)
    first, second = first[bent], second[bent]
    ends = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2, 3)[first]
    narrower = np.minimum(length(doubled[first // 3]), length(doubled[second // 3]))
    return ends, narrower / length(ends[:, 1] - ends[:, 0]) / turns[bent]
