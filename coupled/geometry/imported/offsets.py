"""This module finds where each node of a triangulated surface goes when the surface is offset."""

import math

import numpy as np
from scipy import sparse

from coupled.arrays import Array, dot, length, unit
from coupled.geometry.simplices import area_vectors
from coupled.matrices import incidence_matrix

_SMOOTH_ANGLE = math.radians(12)  # facets this close to their mean normal make one smooth face
_SLIDING_ANGLE = math.radians(5)  # about the scatter of the facets' normals along a drilled hole
_MIN_COSINE = 0.2  # between a node's direction and the inward normal of each facet round it
_MIN_AREA_RATIO = 0.05  # of an offset facet to the original; with less it counts as folded


def area_normals(points: Array, triangles: Array) -> Array:
    """Return each triangle's normal, whose length is twice its area."""
    return 2 * area_vectors(points[triangles])


def _means(points: Array, triangles: Array) -> sparse.csr_array:
    """Return the matrix that averages over the facets round each node, weighted by their angles."""
    edges = unit(points[np.roll(triangles, -1, axis=1)] - points[triangles])
    angles = np.arccos(np.clip(-dot(edges, np.roll(edges, 1, axis=1)), -1, 1))
    weights = incidence_matrix(triangles, len(points), angles).T
    return sparse.diags_array(1 / np.maximum(weights.sum(axis=1), 1e-300)) @ weights


def _normal_tensors(points: Array, triangles: Array) -> Array:
    """Return the mean of n nᵀ over the facets round each node, as (node, 3, 3)."""
    normals = unit(area_normals(points, triangles))
    products = (normals[:, :, None] * normals[:, None]).reshape(-1, 9)
    return (_means(points, triangles) @ products).reshape(-1, 3, 3)


def sliding(points: Array, triangles: Array, tolerance: float = _SLIDING_ANGLE) -> Array:
    """Return projectors (node, 3, 3) onto the directions in which nodes stay on those facets.

    A node may move in the plane of a face, along an edge, and not at all at a corner. A direction
    counts if it leaves the facets by less than `tolerance` [rad], as a root mean square.
    """
    values, vectors = np.linalg.eigh(_normal_tensors(points, triangles))
    return (vectors * (values < math.sin(tolerance) ** 2)[:, None]) @ vectors.transpose(0, 2, 1)


def raised(points: Array, triangles: Array, heights: Array, allowed: Array) -> Array:
    """Return the nodes' displacements u that raise each facet by its height, n · u = height.

    It is the least-squares solution among the `allowed` directions, which mitres a sharp edge.
    """
    values, vectors = np.linalg.eigh(allowed @ _normal_tensors(points, triangles) @ allowed)
    fixed, transposed = values > math.sin(_SMOOTH_ANGLE) ** 2, vectors.transpose(0, 2, 1)
    inverse = (vectors * (fixed / np.where(fixed, values, 1))[:, None]) @ transposed
    wanted = _means(points, triangles) @ (heights[:, None] * unit(area_normals(points, triangles)))
    return projected(inverse, wanted)


def projected(projectors: Array, vectors: Array) -> Array:
    """Return each node's vector, multiplied by that node's 3 × 3 matrix."""
    return np.einsum("nij,nj->ni", projectors, vectors)


class Offset:
    """The inward offset of some facets, whose rim slides along the facets that adjoin them."""

    def __init__(self, points: Array, triangles: Array, sides: Array) -> None:
        """`triangles` point out of the solid. `sides` are the facets that keep their place."""
        self._points, self.triangles = points, triangles
        self._normals = area_normals(points, triangles)
        self.directions = self._inward(sliding(points, sides))
        # Where the sides curve away, the rim has to leave them slightly.
        stuck = length(self.directions) == 0
        loose = self._inward(sliding(points, sides, _SMOOTH_ANGLE))
        sines = dot(unit(loose)[sides], unit(area_normals(points, sides))[:, None])
        stuck[sides[abs(sines) > math.sin(_SMOOTH_ANGLE)]] = False
        self.directions[stuck] = loose[stuck]
        members = incidence_matrix(triangles, len(points))
        self.neighbours = (members.T @ members).sign().tocsr()  # each node is among its own

    def _inward(self, allowed: Array) -> Array:
        """Return each node's displacement for unit depth, among the `allowed` directions.

        It is zero where there is no way into the solid, as where the sides run on from the face.
        """
        heights = np.full(len(self.triangles), -1.0)
        directions = raised(self._points, self.triangles, heights, allowed)
        cosines = -dot(unit(directions)[self.triangles], unit(self._normals)[:, None])
        directions[self.triangles[cosines < _MIN_COSINE]] = 0
        return directions

    def mean(self, values: Array) -> Array:
        """Return the mean of nodal values over each node and its neighbours."""
        counts = np.maximum(np.diff(self.neighbours.indptr), 1)
        return ((self.neighbours @ values).T / counts).T

    def folded(self, moves: Array, among: Array | slice = slice(None)) -> Array:
        """Return the triangles, of those `among`, whose prism down to the offset is tangled."""
        triangles, before = self.triangles[among], self._normals[among]
        corners, folded = moves[triangles], np.zeros(len(triangles), bool)
        for fraction in (0, 0.5, 1):
            normals = area_normals(self._points + fraction * moves, triangles)
            rise = dot(unit(corners), unit(normals)[:, None]) + _MIN_COSINE / 2
            folded |= ((rise > 0) & corners.any(axis=2)).any(axis=1)
            folded |= dot(normals, before) < _MIN_AREA_RATIO * dot(before, before)
        return triangles[folded]
