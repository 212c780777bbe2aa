"""The load-bearing cross-section under each point of a surface, and its plastic resistance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from coupled.arrays import Array
from coupled.assessment.strength.panels import Panel
from coupled.assessment.strength.yielding import strength_curve
from coupled.case.model import Model
from coupled.geometry.body import Layers
from coupled.geometry.rays import RayCaster
from coupled.geometry.surface import Surface
from coupled.geometry.topology import outer_facets
from coupled.geometry.triangles import sampler
from coupled.matrices import selection_matrix

_SLICES = 24  # through the thickness
_MIDDLES = (np.arange(_SLICES) + 0.5) / _SLICES
_LEVER_ARMS = abs(_MIDDLES[:, None] - np.linspace(0, 1, _SLICES + 1))  # (slice, neutral axis)
# A ray that runs down a web or a frame finds a great depth, of which the plate has no benefit.
_MAX_DEPTH_RATIO = 1.5  # to the panel's median thickness


@dataclass(frozen=True, eq=False)
class Resistance:
    """What a unit length of each section carries when it has yielded all the way through."""

    force: Array  # N/m: ∫σ dz
    moment: Array  # N m/m: ∫σ |z - z₀| dz, about the plastic neutral axis z₀

    @property
    def shear(self) -> Array:
        """The transverse shear force [N/m], by von Mises: ∫σ dz / √3."""
        return self.force / np.sqrt(3)


class Sections:
    """The layer that carries the load under each point of a surface.

    That is the deepest layer whose material has a yield strength, or the deepest of all if none
    has. Whatever lies in front of it is a liner, and carries nothing.
    """

    def __init__(self, model: Model, surface: Surface, panels: Sequence[Panel]) -> None:
        self._curves = [strength_curve(each) for each in model.case.tables.material]
        layers = model.body.layers
        if layers and np.isin(surface.nodes, layers.nodes[:, 0]).all():
            found = _in_columns(model, layers, surface)
        else:
            found = _along_rays(model, surface, panels)
        # `_slices` reads a field by (point, slice), and the weights `back` on the back face.
        self.materials, self.thickness, self._slices, self.back = found

    def resistance(self, temperature: Array) -> Resistance:
        """Return the sections' resistance, given the temperatures [K] at the body's nodes."""
        slices = self._slices(temperature)
        strength = np.empty_like(slices)
        for index, curve in enumerate(self._curves):
            strength[self.materials == index] = curve(slices[self.materials == index])
        # The neutral axis, which has equal forces on its two sides, makes the moment least.
        moment = (strength @ _LEVER_ARMS).min(axis=1) / _SLICES
        return Resistance(strength.mean(axis=1) * self.thickness, moment * self.thickness**2)


_Found = tuple[Array, Array, Callable[[Array], Array], sparse.csr_array]


def _in_columns(model: Model, layers: Layers, surface: Surface) -> _Found:
    """Find the sections of a built-in wall, whose nodes stand in columns."""
    size, rows = len(model.body.points), np.arange(len(surface))
    columns = surface.nodes // layers.depths.shape[1]
    nodes, depths = layers.nodes[columns], layers.depths[columns]
    material_at = np.zeros(size, int)
    for index in range(len(model.case.tables.material)):
        for block in model.body.cells(model.material_indices == index):
            material_at[block.nodes] = index
    in_layers = material_at[nodes[:, layers.tops + 1]]  # (point, layer)
    strong = np.array([bool(each.yield_strength) for each in model.case.tables.material])
    chosen = (strong[in_layers] * len(layers.tops) + np.arange(len(layers.tops))).argmax(axis=1)
    top, thickness = depths[rows, layers.tops[chosen]], layers.thicknesses[columns, chosen]

    wanted = top[:, None] + thickness[:, None] * _MIDDLES
    below = (depths[:, None] < wanted[..., None]).sum(axis=2).clip(1, depths.shape[1] - 1)
    upper, lower = (np.take_along_axis(depths, each, axis=1) for each in (below - 1, below))
    fractions = (wanted - upper) / np.maximum(lower - upper, 1e-300)
    deeper = nodes[:, :1] + below
    shallower = deeper - 1

    def slices(field: Array) -> Array:
        return _between(field[shallower], field[deeper], fractions)

    return in_layers[rows, chosen], thickness, slices, selection_matrix(nodes[:, -1], size)


def _along_rays(model: Model, surface: Surface, panels: Sequence[Panel]) -> _Found:
    """Find the sections of any mesh, by a ray from each point along the inward normal.

    The temperature is taken as linear between the layer's two faces. A wall that is being heated
    is cooler inside than that, so this errs on the weak side.
    """
    body, materials, count = model.body, model.case.tables.material, len(surface)
    starts, inward = np.zeros((2, count, 3))
    for panel in panels:  # the largest comes last, and so decides on a fold
        # A ray from the very edge would graze the side of the wall.
        starts[panel.indices] = 0.95 * panel.points + 0.05 * panel.inside
        inward[panel.indices] = -panel.normals
    inset = 1e-5 * np.ptp(body.points)
    starts += inset * inward

    def boundary_of(cells: Array) -> Surface:
        return Surface.of(("outside",), body.points, outer_facets(body.cells(cells)), False)

    faces = [boundary_of(model.material_indices == index) for index in range(len(materials))]
    whole = boundary_of(model.material_indices >= 0) if len(faces) > 1 else faces[0]
    total = _exit_depths(whole, starts, inward)
    chosen, rank, (top, bottom) = np.zeros(count, int), np.full(count, -1.0), np.zeros((2, count))
    for index, face in enumerate(faces):
        exits = total if face is whole else _exit_depths(face, starts, inward)
        own_rank = exits / total + 2 * bool(materials[index].yield_strength)
        better = (exits <= total + inset) & (own_rank > rank)
        chosen[better], rank[better], bottom[better] = index, own_rank[better], exits[better]
        if face is not whole:
            from_back = starts + (exits - inset)[:, None] * inward
            top[better] = (exits - _exit_depths(face, from_back, -inward))[better].clip(min=0)
    thickness = bottom - top + inset
    for panel in panels[::-1]:
        own = panel.indices[thickness[panel.indices].argsort()]
        weights = panel.areas[thickness[panel.indices].argsort()].cumsum()
        median = thickness[own[weights.searchsorted(weights[-1] / 2)]]
        own = own[(inward[own] * panel.normals[panel.indices.searchsorted(own)]).sum(axis=1) < -0.9]
        thickness[own] = np.minimum(thickness[own], _MAX_DEPTH_RATIO * median)

    def reading(depths: Array) -> sparse.csr_array:
        """Return the weights that read each point's own layer at those depths."""
        weights = sparse.csr_array((count, len(body.points)))
        for index, face in enumerate(faces):
            if (own := np.flatnonzero(chosen == index)).size:
                places = starts[own] + depths[own, None] * inward[own]
                on_face = sampler(face, places)[0] @ selection_matrix(face.nodes, len(body.points))
                weights += selection_matrix(own, count).T @ on_face
        return weights

    lined = top > 2 * inset
    front = reading(top) if lined.any() else selection_matrix(surface.nodes, len(body.points))
    back = reading(bottom)

    def slices(field: Array) -> Array:
        return _between((front @ field)[:, None], (back @ field)[:, None], _MIDDLES)

    return chosen, thickness, slices, back


def _exit_depths(boundary: Surface, starts: Array, directions: Array) -> Array:
    """Return how far [m] each ray runs until it leaves the solid inside `boundary`.

    A ray that never does gets the length of the whole search.
    """
    depths = RayCaster(boundary.points, boundary.triangles).exits(starts, directions)
    return np.minimum(depths, 4 * np.ptp(boundary.points))


def _between(first: Array, second: Array, fractions: Array) -> Array:
    return first + fractions * (second - first)
