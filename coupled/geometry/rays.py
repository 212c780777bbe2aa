"""Ray casting against triangles, by Intel's Embree."""

from typing import NamedTuple

import numpy as np

from coupled.arrays import Array, Values, dot, length, unit
from coupled.geometry.simplices import area_vectors

_CLEARANCE = 1e-5  # of the size: well above the rounding of single precision


class Hits(NamedTuple):
    """The first triangle that each ray meets, or -1, and its distance [m], or infinity."""

    triangles: Array
    distances: Array


class RayCaster:
    """A set of triangles at which rays can be cast. Their normals follow the right-hand rule."""

    def __init__(self, points: Array, triangles: Array) -> None:
        from embreex.mesh_construction import TriangleMesh
        from embreex.rtcore_scene import EmbreeScene

        self.points, self.triangles = points, triangles
        corners = points[triangles]
        self.normals = unit(area_vectors(corners))
        self._levels = dot(self.normals, corners[:, 0])
        # Embree works in single precision, so it is given a copy of unit size about the origin.
        self.centre = corners[:, 0].mean(axis=0)
        self.size = 2 * float(length(points[np.unique(triangles)] - self.centre).max())
        self.clearance = _CLEARANCE * self.size  # m: a ray from a triangle starts this far off it
        self._scene = EmbreeScene(robust=True)
        TriangleMesh(self._scene, self._scaled(points), triangles.astype(np.int32))

    def cast(self, starts: Array, directions: Array, reach: Values = np.inf) -> Hits:
        """Return what each ray meets within `reach` [m]. The directions are unit vectors."""
        directions = np.broadcast_to(directions, starts.shape)
        if not len(starts):
            return Hits(np.zeros(0, int), np.zeros(0))
        found = self._scene.run(self._scaled(starts), np.array(directions, np.float32, order="C"))
        # The distance to the triangle's plane is worked out again in double precision.
        normals = self.normals.take(found, axis=0)
        closing = dot(normals, directions)
        met = (found >= 0) & (closing != 0)
        distances = (self._levels.take(found) - dot(normals, starts)) / np.where(met, closing, 1)
        met &= distances <= reach
        return Hits(np.where(met, found, -1), np.where(met, distances.clip(min=0), np.inf))

    def exits(
        self, starts: Array, directions: Array, least_cosine: float = 0.0, two_sided: bool = False
    ) -> Array:
        """Return how far [m] each ray runs to a triangle that faces its own way, or infinity.

        That is one whose normal has at least `least_cosine` with the ray, or with its reverse if
        the triangles are `two_sided`. The ray passes through any others.
        """
        depths, rays = np.zeros(len(starts)), np.arange(len(starts))
        while len(rays):
            own = directions[rays]
            triangles, distances = self.cast(starts[rays] + depths[rays, None] * own, own)
            depths[rays] += distances
            cosines = dot(self.normals[triangles], own)
            rays = rays[
                (triangles >= 0) & ((abs(cosines) if two_sided else cosines) < least_cosine)
            ]
            depths[rays] += self.clearance
        return depths

    def _scaled(self, points: Array) -> Array:
        return np.array((points - self.centre) / self.size, np.float32, order="C")
