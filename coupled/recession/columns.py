"""The columns of nodes through a built-in wall, each of which recedes by itself."""

import numpy as np

from coupled.arrays import Array
from coupled.case.model import Model
from coupled.recession.moving_mesh import SPENT_FRACTION, MovingMesh
from coupled.recession.removal import RemovalHeats
from coupled.recession.state import RecessionState
from coupled.solid.conditions import Condition, Conditions, Dirichlet, Robin

_MAX_INCREMENT = 0.1  # of a layer, in one step
_MAX_LAST_INCREMENT = 0.7  # of what is left of the last layer


class WallColumns:
    """What each column of a layered wall is made of. Arrays are (column, layer)."""

    def __init__(self, model: Model, heats: RemovalHeats) -> None:
        materials, initial = model.case.tables.material, model.case.initial_temperature
        self.mesh = mesh = MovingMesh(model.body, materials, model.material_indices, initial)
        self.layers, self.material_indices = mesh.layers, mesh.governing_materials
        self.phase_change_temperatures = np.array(heats.temperatures)[self.material_indices]  # K
        specific = np.nan_to_num([heats.sensible, heats.latent], posinf=1.0)
        # The heats [J] that warm the whole of a layer to its phase change, and then remove it.
        self.sensible, self.latent = specific[:, self.material_indices] * mesh.layer_volumes
        self.diffusivities = mesh.diffusivities[self.material_indices]  # m²/s

    def exposed(self, remaining: Array) -> tuple[Array, Array]:
        """Return the index into (column, layer) of each column's outermost remaining layer."""
        layers = np.minimum((remaining <= SPENT_FRACTION).sum(axis=1), remaining.shape[1] - 1)
        return np.arange(len(remaining)), layers

    def faces(self, remaining: Array) -> Array:
        """Return the node of each column that the loads now reach."""
        return self.layers.nodes[:, 0] + self.layers.tops[self.exposed(remaining)[1]]

    def max_duration(self, state: RecessionState) -> float:
        """Return the longest step [s] in which no column loses too much of a layer."""
        exposed = self.exposed(state.remaining)
        last = exposed[1] == state.remaining.shape[1] - 1
        allowed = np.where(last, _MAX_LAST_INCREMENT * state.remaining[exposed], 1)
        return float((np.minimum(_MAX_INCREMENT, allowed) / np.maximum(state.rates, 1e-30)).min())

    def conditions(self, given: Conditions, faces: Array, remaining: Array) -> Conditions:
        """Return the loads' conditions, moved to the present faces and scaled to their area."""
        size, tops = len(given.source), self.layers.nodes[:, 0]
        swapped, scale = np.arange(size), np.ones(size)
        swapped[faces] = tops
        swapped[tops], scale[tops] = faces, self.mesh.area_ratios(remaining)

        def moved(each: Condition) -> Condition:
            if isinstance(each, Dirichlet):
                return Dirichlet(swapped[each.nodes], each.temperature)
            own = scale[each.nodes]
            return Robin(swapped[each.nodes], each.mass, each.coefficient * own, each.source * own)

        return Conditions(size, [moved(each) for each in given.each])

    def undermined(self, remaining: Array, temperature: Array) -> Array:
        """Return which layers stand on one that has reached its phase change before them."""
        bounds, present = self.phase_change_temperatures, remaining > SPENT_FRACTION
        molten = temperature[self.layers.nodes[:, self.layers.tops]] >= bounds
        molten &= (bounds < bounds[self.exposed(remaining)][:, None]) & present
        return (molten[:, ::-1].cumsum(axis=1)[:, ::-1] > molten) & present
