"""How much material lies under the loaded faces of a mesh file."""

import math
from functools import cached_property

import numpy as np

from coupled.arrays import Array, dot, unit
from coupled.case.model import Model
from coupled.geometry.rays import RayCaster
from coupled.geometry.simplices import area_vectors
from coupled.geometry.surface import Surface
from coupled.geometry.topology import outer_facets

# A face at a wider angle makes an edge, not a thin wall.
_OPPOSITE_COSINE = math.cos(math.radians(30))


class WallThickness:
    """Finds the thickness under loaded nodes by casting rays into the solid."""

    def __init__(self, model: Model, material_indices: Array) -> None:
        """`material_indices` gives each node's material."""
        self._model, self._material_indices = model, material_indices
        self._inset = 1e-5 * np.ptp(model.body.points)
        self._solids: dict[int, RayCaster] = {}

    def under(self, node: int) -> float:
        """Return the thickness [m] under a node: at a ridge or tip, that is down its middle."""
        start, inward, middle = self._rays[:, [node]]
        solid = self._solid(self._material_indices[node])
        (distance,) = solid.cast(start, inward).distances
        if dot(inward, middle)[0] < _OPPOSITE_COSINE:
            (down,) = solid.cast(start, middle).distances
            distance = max(distance, down) if np.isfinite(down) else distance
        return self._inset + float(distance)

    @cached_property
    def to_opposite_face(self) -> Array:
        """Each loaded node's distance [m] to an opposite face, or infinity if it has none."""
        found, loaded = np.full(len(self._material_indices), np.inf), self._rays[1].any(axis=1)
        for material in np.unique(self._material_indices[loaded]).tolist():
            nodes = np.flatnonzero(loaded & (self._material_indices == material))
            solid, (starts, inward, _) = self._solid(material), self._rays[:, nodes]
            found[nodes] = self._inset + solid.exits(starts, inward, _OPPOSITE_COSINE)
        return found

    def _solid(self, material: int) -> RayCaster:
        """Return a caster for a material's outer faces."""
        if material not in self._solids:
            body = self._model.body
            facets = outer_facets(body.cells(self._model.material_indices == material))
            surface = Surface.of(("outside",), body.points, facets, False)
            self._solids[material] = RayCaster(surface.points, surface.triangles)
        return self._solids[material]

    @cached_property
    def _rays(self) -> Array:
        """For each loaded node: its ray's start, its facet's inward normal, and its own normal.

        The ray starts just inside the facet, since one from a rim would graze the side. The facet
        of a load that is not mild is preferred.
        """
        rays = np.zeros((3, len(self._material_indices), 3))
        loads = zip(self._model.case.tables.boundary, self._model.loads, strict=True)
        for _, load in sorted(loads, key=lambda pair: not pair[0].mild):
            points, triangles = load.surface.points, load.surface.triangles
            first = np.unique(triangles, return_index=True)[1] // 3
            corners = points[triangles[first]]
            inward = -unit(area_vectors(corners))
            starts = 0.9 * points + 0.1 * corners.mean(axis=1) + self._inset * inward
            rays[:, load.surface.nodes] = starts, inward, -load.surface.normals
        return rays
