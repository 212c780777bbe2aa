"""The heated surface as flat triangles, within the solid that the gas must get round."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from coupled.arrays import Array, dot, length, unit
from coupled.geometry.body import Body
from coupled.geometry.rays import RayCaster
from coupled.geometry.simplices import area_vectors
from coupled.geometry.surface import Surface
from coupled.matrices import factorised


class Wall:
    """The surface on which the plume's fields are given, and the whole outside of its body."""

    def __init__(self, body: Body, surface: Surface) -> None:
        self.points, self.point_normals = surface.points, surface.normals
        self.triangles = _without_slivers(self.points, surface.triangles)
        corners = self.points[self.triangles]
        vectors = area_vectors(corners)
        self.normals, self.face_areas = unit(vectors), length(vectors)
        opposite_edges = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)
        # The gradients of the three barycentric coordinates, by (triangle, corner, xyz).
        self._gradients = np.cross(self.normals[:, None], opposite_edges)
        self._gradients /= 2 * self.face_areas[:, None, None]
        self.areas = np.maximum(self.on_points(np.ones(len(self.triangles))), 1e-30)
        self.vector_areas = np.column_stack([self.on_points(axis) for axis in self.normals.T])

        others = body.outside.nodes[body.outside.triangles]
        others = _without_slivers(body.points, others[~np.isin(others, surface.nodes).all(axis=1)])
        # The surface's own triangles come first, so they keep their numbers.
        self.solid = RayCaster(body.points, np.vstack([surface.nodes[self.triangles], others]))

    def owns(self, triangles: Array) -> Array:
        """Return a mask of the solid's triangles that belong to the heated surface."""
        return (triangles >= 0) & (triangles < len(self.triangles))

    def on_points(self, values: Array) -> Array:
        """Return the sums at the points of a third of each triangle's value times its area."""
        thirds = np.repeat(values * self.face_areas / 3, 3)
        return np.bincount(self.triangles.ravel(), thirds, len(self.points))

    @cached_property
    def curvature(self) -> Array:
        """The mean curvature [1/m] at the points, which is negative in a hollow."""
        divergence = dot(self._gradients, self.point_normals[self.triangles]).sum(axis=1)
        return self.on_points(divergence) / self.areas / 2

    def interpolation(self, triangles: Array, places: Array) -> sparse.csr_array:
        """Return the matrix that reads a field at places on those triangles."""
        nodes = self.triangles.take(triangles, axis=0)
        offsets = places - self.points.take(nodes[:, 0], axis=0)
        weights = dot(self._gradients.take(triangles, axis=0), offsets[:, None])
        weights[:, 0] += 1
        weights = weights.clip(0, 1)
        weights /= weights.sum(axis=1, keepdims=True)
        rows = weights.ravel(), nodes.ravel(), np.arange(0, nodes.size + 1, 3)
        return sparse.csr_array(rows, shape=(len(nodes), len(self.points)))

    def kernel(self, widths: Array) -> Callable[[Array], Array]:
        """Return a function that spreads amounts at the points into amounts per unit area.

        It solves f - ∇·(w²/4 ∇f) = source, with the `widths` w [m]. The total is kept, the operator
        is symmetric, and negative links are dropped so that nothing undershoots.
        """
        links = -dot(self._gradients, np.roll(self._gradients, -1, axis=1))
        links *= (self.face_areas * (widths**2 / 4)[self.triangles].mean(axis=1))[:, None]
        ends = self.triangles.ravel(), np.roll(self.triangles, -1, axis=1).ravel()
        one_way = sparse.csr_array((links.ravel(), ends), shape=(len(self.points),) * 2)
        both_ways = one_way + one_way.T
        both_ways.data = both_ways.data.clip(min=0)
        return factorised(sparse.diags_array(self.areas + both_ways.sum(axis=1)) - both_ways)


def _without_slivers(points: Array, triangles: Array) -> Array:
    """Return the triangles that have an area. A collapsed quad leaves one that has none."""
    areas = length(area_vectors(points[triangles]))
    return triangles[areas > 1e-12 * areas.max(initial=0)]
