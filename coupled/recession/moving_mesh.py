"""The matrices of a layered wall whose wetted face has receded.

Each column keeps its nodes. Those of the exposed layer close up towards the back of that layer, so
the mesh stays finest at the face, and the material streams out through them (an arbitrary
Lagrangian-Eulerian scheme). The state is `remaining`: the fraction of each layer's volume that is
left in each column. A spent layer stays on as a film that is too thin to matter.

The columns keep their direction, and the slope of the crater is left out.
"""

from collections.abc import Sequence
from copy import copy

import numpy as np
from scipy import sparse

from coupled.arrays import Array, Values
from coupled.geometry.body import Body
from coupled.materials.material import Material
from coupled.matrices import with_values
from coupled.solid.conduction import Conduction

SPENT_FRACTION = 1e-4  # the fraction of a layer that stays on once it is spent


class MovingMesh:
    """The mesh of a built-in wall, whose columns of nodes shorten as its face recedes."""

    def __init__(
        self, body: Body, materials: Sequence[Material], material_indices: Array, initial: float
    ) -> None:
        assert body.layers
        self.layers = body.layers
        self.shape = self.layers.thicknesses.shape  # (column, layer)
        # A part for each material in each layer, so that layers share no degree of freedom.
        kinds, pieces = np.unique(
            _cell_layers(body) * len(materials) + material_indices, return_inverse=True
        )
        piece_layers, piece_materials = np.divmod(kinds, len(materials))
        self.intact = Conduction(body, [materials[index] for index in piece_materials], pieces)
        origins = np.repeat(self.intact.origins, [len(term.nodes) for term in self.intact.terms])
        self.volumes = self.intact.mass.sum(axis=0)  # m³ at each degree of freedom
        self.material_indices = piece_materials[origins]
        self._columns, self._levels = np.divmod(self.intact.dof_nodes, body.column_height)
        self._contacts = origins < 0
        above = self.layers.bottoms.searchsorted(self._levels, "right") - 1
        layers = np.where(self._contacts, above, piece_layers[origins])
        self._moving = np.flatnonzero((layers < self.shape[1]) & ~self._contacts)
        # Each degree of freedom's place in `remaining`, flattened; webs come after its end.
        self._places = np.where(
            layers < self.shape[1], self._columns * self.shape[1] + layers, np.prod(self.shape)
        )
        self.layer_volumes = self.summed(self.volumes)
        self.governing_materials = self._governing(materials)
        self._measure_columns(layers)
        self._index_links()
        self.diffusivities = np.array([_diffusivity(each, initial) for each in materials])

    def summed(self, dof_values: Array) -> Array:
        """Sum values at the degrees of freedom into (column, layer)."""
        count = int(np.prod(self.shape))
        return np.bincount(self._places, dof_values, count + 1)[:count].reshape(self.shape)

    def at_dofs(self, values: Array, on_webs: Values) -> Array:
        """Spread values by (column, layer) onto the degrees of freedom."""
        return np.append(values, on_webs)[self._places]

    def lowest(self, values: Sequence[float], spent: Array) -> Array:
        """Return, at each node, the least of one value per material, but for `spent` layers."""
        there = np.flatnonzero((self.volumes > 0) & ~self.at_dofs(spent, False))
        lowest = np.full(self.intact.size, np.inf)
        np.minimum.at(
            lowest, self.intact.dof_nodes[there], np.array(values)[self.material_indices[there]]
        )
        return lowest

    def _governing(self, materials: Sequence[Material]) -> Array:
        """Return the material that goes first, by (column, layer). An insert's rim has two."""
        chosen = np.zeros(np.prod(self.shape) + 1, int)
        for index in np.argsort([each.phase_change_temperature for each in materials])[::-1]:
            chosen[self._places[(self.material_indices == index) & (self.volumes > 0)]] = index
        return chosen[:-1].reshape(self.shape)

    def conduction(self, remaining: Array, rates: Array | None = None) -> Conduction:
        """Return the matrices of the receded wall. `rates` [1/s] is how fast `remaining` falls."""
        intact, moved = self.intact, copy(self.intact)
        fractions = self.at_dofs(remaining, 1.0)
        area_ratio = self.at_dofs(self._area_ratio**2 - 1, 0.0)
        # The square of a column's section is linear in the volume above it.
        above = 1 - fractions * (1 - self._fraction_above)
        through = (1 + area_ratio * above) / (1 + area_ratio * self._fraction_above) / fractions
        present = fractions[self._contacts] > SPENT_FRACTION
        through[self._contacts] = np.where(present, 1, 1 / SPENT_FRACTION)
        # The links of the receded nodes change, and so do their neighbours' links back to them.
        links, receded = intact.stiffness.data.copy(), fractions < 1
        touched = np.flatnonzero(receded.take(self._links[1]) | receded.take(self._links[2]))
        entries, own, other = (each.take(touched) for each in self._links)
        down = self._columns[own] == self._columns[other]
        across = 2 / (1 / fractions[own] + 1 / fractions[other])
        change = links[entries] * (np.where(down, (through[own] + through[other]) / 2, across) - 1)
        links[entries] += change
        links[self._diagonal] -= np.bincount(own, change, len(fractions))[self._diagonal_dofs]
        moved.stiffness = with_values(intact.stiffness, links)
        moved.mass = with_values(intact.mass, intact.mass.data * fractions[intact.mass.indices])
        if rates is not None and rates.any():
            moved.transport = self._transport(fractions, self.at_dofs(rates, 0.0))
        return moved

    def recession(self, remaining: Array) -> Array:
        """Return the depth [m] that each column has lost."""
        gone = np.where(remaining > SPENT_FRACTION, 1 - remaining, 1.0)
        return (self.layers.thicknesses * _depth_fraction(gone, self._area_ratio)).sum(axis=1)

    def area_ratios(self, remaining: Array) -> Array:
        """Return each column's wetted area, as a multiple of what it was."""
        return np.sqrt(1 + (self._area_ratio**2 - 1) * (1 - remaining)).prod(axis=1)

    def depths(self, remaining: Array, columns: Array) -> Array:
        """Return how deep [m] the nodes of those columns now lie below the original face."""
        layers = self.layers
        original = layers.depths[columns]
        depths = original.copy()
        for index, (top, bottom) in enumerate(zip(layers.tops, layers.bottoms, strict=True)):
            start, end = original[:, top, None], original[:, bottom, None]
            area_ratio = self._area_ratio[columns, index, None]
            above = _volume_fraction((original[:, top:bottom] - start) / (end - start), area_ratio)
            above = 1 - remaining[columns, index, None] * (1 - above)
            depths[:, top:bottom] = start + (end - start) * _depth_fraction(above, area_ratio)
        return depths

    def _measure_columns(self, dof_layers: Array) -> None:
        layers, moving = self.layers, self._moving
        layer, columns, levels = dof_layers[moving], self._columns[moving], self._levels[moving]
        self._on_front, last = np.zeros((2, len(self.volumes)), bool)
        self._on_front[moving] = levels == layers.tops[layer]
        last[moving] = levels == layers.bottoms[layer]
        steps = np.diff(layers.depths, axis=1)
        # The section at the back of each layer, as a multiple of that at its front.
        self._area_ratio = (self.summed(self.volumes * last) / steps[:, layers.bottoms - 1]) / (
            self.summed(self.volumes * self._on_front) / steps[:, layers.tops]
        )
        below = layers.depths[columns, levels] - layers.depths[columns, layers.tops[layer]]
        self._fraction_above, self._volume_below, self._steps = np.zeros((3, len(self.volumes)))
        self._fraction_above[moving] = _volume_fraction(
            below / layers.thicknesses[columns, layer], self._area_ratio[columns, layer]
        )
        total = np.cumsum(self.volumes)
        self._volume_below[moving] = total[moving + layers.bottoms[layer] - levels] - total[moving]
        self._steps[moving] = steps[columns, np.minimum(levels, steps.shape[1] - 1)]

    def _index_links(self) -> None:
        """Index the entries of K, each with the two degrees of freedom that it joins."""
        intact = self.intact
        others = intact.stiffness.indices
        rows = np.repeat(np.arange(intact.size), np.diff(intact.stiffness.indptr))
        terms = np.repeat(np.arange(len(intact.terms)), [len(term.nodes) for term in intact.terms])
        own = (terms * intact.size + intact.dof_nodes).searchsorted(
            terms[others] * intact.size + rows
        )
        self._diagonal, apart = np.flatnonzero(own == others), np.flatnonzero(own != others)
        self._diagonal_dofs = own[self._diagonal]
        self._links = (apart, own[apart], others[apart].astype(np.intp))

    def _transport(self, fractions: Array, rates: Array) -> sparse.csr_array:
        """Return the advection matrix, with exponential upwinding (Allen and Southwell, 1955)."""
        faces = np.flatnonzero(rates * self._volume_below > 0)
        flow = rates[faces] * self._volume_below[faces]
        thickness = self.at_dofs(self.layers.thicknesses, 0.0)[faces]
        velocity = rates[faces] * thickness * (1 - self._fraction_above[faces])
        spacing = self._steps[faces] * fractions[faces]
        half_peclet = (
            np.maximum(velocity * spacing / self.diffusivities[self.material_indices[faces]], 1e-3)
            / 2
        )
        deeper = flow * (1 + 1 / np.tanh(half_peclet) - 1 / half_peclet) / 2
        tops = faces[self._on_front[faces]]
        leaving = rates[tops] * (self._volume_below[tops] + self.volumes[tops])
        rows = self.intact.dof_nodes[np.r_[tops, faces, faces, faces + 1, faces + 1]]
        dofs = np.r_[tops, faces, faces + 1, faces, faces + 1]
        values = np.r_[leaving, deeper - flow, -deeper, flow - deeper, deeper]
        return sparse.csr_array((values, (rows, dofs)), shape=self.intact.mass.shape)


def _cell_layers(body: Body) -> Array:
    """Return each cell's layer. A web's cells come after the last."""
    assert body.layers
    nodes = np.concatenate([block.nodes.max(axis=1) for block in body.blocks])
    layers = body.layers.bottoms.searchsorted(nodes % body.column_height)
    return np.where(nodes < body.layers.depths.size, layers, len(body.layers.names))


def _diffusivity(material: Material, initial: float) -> float:
    """Return the mean diffusivity [m²/s], up to the temperature at which it recedes."""
    if not material.recedes:
        return material.diffusivity(initial)
    ends = material.at(np.array([initial, material.phase_change_temperature]))
    return float(np.ptp(ends.kirchhoff) / np.ptp(ends.enthalpy))


def _volume_fraction(depth_fraction: Array, area_ratio: Array) -> Array:
    """Return the volume above that depth, in a layer whose section grows linearly with depth."""
    return depth_fraction * (2 + (area_ratio - 1) * depth_fraction) / (1 + area_ratio)


def _depth_fraction(volume_fraction: Array, area_ratio: Array) -> Array:
    """Invert `_volume_fraction`."""
    return (
        volume_fraction
        * (1 + area_ratio)
        / (1 + np.sqrt(1 + (area_ratio**2 - 1) * volume_fraction))
    )
