"""Nearest points on a triangulated surface."""

import numpy as np
from scipy import sparse

from coupled.arrays import Array, dot, length
from coupled.geometry.surface import Surface
from coupled.matrices import incidence_matrix

_BATCH = 1000  # points that are searched for at once
_ROUND_OFF = 1e-12  # of a coordinate


def sampler(surface: Surface, points: Array) -> tuple[sparse.csr_array, Array]:
    """Return the weights that read a surface field nearest to each point, and the gaps [m].

    The weights are by (given point, surface point).
    """
    simplices = surface.facets[0].nodes[:, [0, 1, 1]] if surface.revolved else surface.triangles
    corners = surface.points[simplices]
    tree = _BoxTree(corners)
    nodes, fractions = np.empty((len(points), 3), int), np.empty((len(points), 3))
    gaps = np.empty(len(points))
    for start in range(0, len(points), _BATCH):
        batch = slice(start, start + _BATCH)
        rows, near = tree.candidates(points[batch])
        places = points[batch][rows]
        weights = nearest_weights(corners[near], places[:, None])
        gap = length(np.einsum("tn,tnx->tx", weights, corners[near]) - places)
        best = np.lexsort((near, gap, rows))[_firsts(rows)]
        nodes[batch], fractions[batch], gaps[batch] = (
            simplices[near[best]],
            weights[best],
            gap[best],
        )
    return incidence_matrix(nodes, len(surface), fractions), gaps


class _BoxTree:
    """A balanced binary tree of bounding boxes, in which box i holds boxes 2i and 2i + 1."""

    def __init__(self, corners: Array) -> None:
        centres, depth = corners.mean(axis=1), (len(corners) - 1).bit_length()
        order = np.arange(2**depth) * len(corners) // 2**depth  # some triangles stand twice
        for level in range(depth):  # halve each box across its longest side
            boxes = order.reshape(2**level, -1)
            places = centres.T.take(boxes, axis=1)
            along = places[np.ptp(places, axis=2).argmax(axis=0), np.arange(len(boxes))]
            halved = along.argpartition(boxes.shape[1] // 2, axis=1)
            order = np.take_along_axis(boxes, halved, axis=1).ravel()
        self._triangles = order
        # At each level: the boxes' lowest and highest corners, and a point of the surface in each.
        low, high = corners.min(axis=1)[order], corners.max(axis=1)[order]
        self._levels = []
        for level in range(depth):
            self._levels.append((low, high, centres[order[2**level // 2 :: 2**level]]))
            low, high = np.minimum(low[::2], low[1::2]), np.maximum(high[::2], high[1::2])

    def candidates(self, points: Array) -> tuple[Array, Array]:
        """Return pairs of a point's index, in order, and a triangle that may be its nearest."""
        rows, boxes = np.arange(len(points)), np.zeros(len(points), int)
        at_most = np.full(len(points), np.inf)  # each point's distance from the surface
        for level in reversed(self._levels):
            rows, boxes = rows.repeat(2), (2 * boxes[:, None] + [0, 1]).ravel()
            places = points.take(rows, axis=0)
            low, high, inside = (each.take(boxes, axis=0) for each in level)
            np.minimum.at(at_most, rows, length(places - inside))
            at_least = length(places - places.clip(low, high))
            kept = at_least <= at_most[rows] + _ROUND_OFF * length(places)
            rows, boxes = rows[kept], boxes[kept]
        return rows, self._triangles[boxes]


def _firsts(rows: Array) -> Array:
    """Return where each run of equal values starts."""
    return np.flatnonzero(np.diff(rows, prepend=-1))


def nearest_weights(corners: Array, point: Array) -> Array:
    """Return the barycentric weights of the nearest place on each triangle.

    `point` is one point, or one for each triangle, by (triangle, 1, xyz).
    """
    edges = np.roll(corners, -1, axis=1) - corners
    offsets = point - corners
    areas = dot(np.cross(edges, offsets), np.cross(edges[:, 0], edges[:, 1])[:, None])
    inside = (areas >= 0).all(axis=1) & (areas.sum(axis=1) > 0)
    fraction = np.clip(dot(offsets, edges) / np.maximum(dot(edges, edges), 1e-300), 0, 1)
    edge = length(offsets - fraction[..., None] * edges).argmin(axis=1)
    rows = np.arange(len(corners))
    weights = np.zeros((len(corners), 3))
    weights[rows, edge], weights[rows, (edge + 1) % 3] = (
        1 - fraction[rows, edge],
        fraction[rows, edge],
    )
    weights[inside] = np.roll(areas[inside], -1, axis=1) / areas[inside].sum(axis=1, keepdims=True)
    return weights
