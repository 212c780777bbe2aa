"""A loaded surface as panels: smooth pieces, each bounded by its edges and by sharp folds."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from coupled.arrays import Array, dot, length, unit
from coupled.geometry.simplices import area_vectors
from coupled.geometry.surface import Surface

_FOLD = math.cos(math.radians(50))  # facets at a wider angle than this support each other


@dataclass(frozen=True, eq=False)
class Panel:
    """The points of one panel. A point on a fold belongs to the panels on both sides."""

    indices: Array  # among the surface's points
    points: Array
    vector_areas: Array  # (point, xyz) in m², out of the solid
    inside: Array  # (point, xyz): the middle of a triangle that the point is a corner of

    @cached_property
    def areas(self) -> Array:
        """The area [m²] that each point stands for."""
        return length(self.vector_areas)

    @cached_property
    def normals(self) -> Array:
        """The unit normals, out of the solid."""
        return unit(self.vector_areas)


def panels_of(surface: Surface) -> list[Panel]:
    """Split a surface at its folds, and return the panels from the smallest to the largest."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    corners = surface.points[surface.triangles]
    vector_areas = area_vectors(corners)
    has_area = length(vector_areas) > 0
    triangles, vector_areas = surface.triangles[has_area], vector_areas[has_area]
    middles, normals = corners[has_area].mean(axis=1), unit(vector_areas)

    edges = np.sort(np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=-1)).reshape(-1, 2)
    keys = edges[:, 0].astype(np.int64) * len(surface) + edges[:, 1]
    order = keys.argsort()
    shared = np.flatnonzero(np.diff(keys[order]) == 0)
    first, second = order[shared] // 3, order[shared + 1] // 3
    smooth = dot(normals[first], normals[second]) > _FOLD
    links = (np.ones(smooth.sum()), (first[smooth], second[smooth]))
    count, labels = connected_components(sparse.csr_array(links, shape=(len(triangles),) * 2))

    panels = []
    for own in (np.flatnonzero(labels == label) for label in range(count)):
        indices, first_use, slots = np.unique(
            triangles[own].ravel(), return_index=True, return_inverse=True
        )
        lumped = np.zeros((len(indices), 3))
        np.add.at(lumped, slots, vector_areas[own].repeat(3, axis=0) / 3)
        inside = middles[own[first_use // 3]]
        panels.append(Panel(indices, surface.points[indices], lumped, inside))
    return sorted(panels, key=lambda panel: panel.areas.sum())
