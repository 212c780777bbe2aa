"""The wall in the jet's own coordinates."""

import numpy as np

from coupled.arrays import Array, length
from coupled.geometry.source import JetAxis
from coupled.geometry.stream_tubes.fans import along_wall
from coupled.loads.plume.impingement.wall import Wall
from coupled.loads.plume.jet.free_jet import Jet

_OFF_AXIS = np.array([0.7e-6, 1e-6])  # jet diameters: a symmetric mesh has an edge on the axis


class JetFrame:
    """Axes with their origin at the nozzle's exit. Lengths are in metres.

    Attributes:
        axes: The unit vectors: towards the wall's downhill side, sideways, and along the jet.
        distances: Each wall point's distance along the jet.
        radii: Each wall point's distance from the axis.
        distance: How far the axis runs to the wall, or to the part of it that is nearest.
        triangle: The wall's triangle that the axis meets, or -1.
    """

    def __init__(self, wall: Wall, axis: JetAxis, jet: Jet) -> None:
        self.start, self.direction = np.array(axis.start), np.array(axis.direction)
        self.distances = (wall.points - self.start) @ self.direction
        self.radii = axis.distance(wall.points)
        closeness = self.radii / jet.half_radius(self.distances) + 1e9 * (self.distances <= 0)
        # The frame is tied to the wall, so that turning wall and nozzle together changes nothing.
        weights = np.exp(closeness.min() - closeness)
        lean = weights @ wall.vector_areas / (weights @ wall.areas)
        first, *others = wall.points[wall.triangles[0]]
        spare = others[0] - first
        if length(np.cross(spare, self.direction)) < 1e-3 * length(spare):
            spare = others[1] - first
        forward = along_wall(lean, self.direction, spare / length(spare))
        self.axes = np.array([forward, np.cross(self.direction, forward), self.direction])

        self._offset = _OFF_AXIS * axis.diameter
        triangles, distances = wall.solid.cast(self.places(self._offset[None], 0.0), self.direction)
        self.triangle = int(triangles[0]) if wall.owns(triangles)[0] else -1
        nearest = max(self.distances[closeness.argmin()], 0.0)
        self.distance = float(distances[0] if self.triangle >= 0 else nearest)

    @property
    def centre(self) -> Array:
        """The place on the axis at `distance`."""
        return self.places(self._offset, self.distance)

    def places(self, across: Array, distances: Array | float) -> Array:
        """Return the places with those two coordinates across the jet, at those distances."""
        return self.start + across @ self.axes[:2] + np.multiply.outer(distances, self.direction)
