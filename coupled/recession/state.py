"""What a wall has lost: the state that the loop carries, and the increment of one time step."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from coupled.arrays import Array
from coupled.case.model import Model
from coupled.recession.moving_mesh import SPENT_FRACTION, MovingMesh

_DEPTH_TOLERANCE = 1e-12  # m


@dataclass(frozen=True, eq=False)
class RecessionState:
    """The recession so far, as plain arrays. A mesh file has no columns and no layers."""

    remaining: Array  # (column, layer): the fraction of its volume that is left
    rates: Array  # 1/s: how fast each column's exposed layer went in the last step
    energy_residual: Array  # J that each column has taken up, and not yet turned into depth
    newly_exposed: Array  # which columns' exposed layer has just changed
    fixed_mesh_heat: Array  # J/m² of surplus heat at each node that cannot move
    fixed_mesh_depth: Array  # m: the depth that this heat has removed
    melted: bool  # something that is not an ablator has begun to melt

    @staticmethod
    def intact(model: Model, melted: bool) -> "RecessionState":
        """Return the state of a wall that has lost nothing yet."""
        shape = model.body.layers.thicknesses.shape if model.body.layers else (0, 0)
        columns, nodes = np.zeros(shape[0]), np.zeros(len(model.body.points))
        return RecessionState(np.ones(shape), columns, columns, columns > 0, nodes, nodes, melted)


@dataclass(frozen=True)
class LayerFailure:
    """The loss of a layer, which is worn through or else melts under another."""

    time: float  # s
    material: str
    undermined: bool = False
    node: int | None = None  # of the hole, in a mesh file
    thickness: float = 0.0  # m, of the wall there


@dataclass(frozen=True, eq=False)
class RecessionIncrement:
    """The recession over one time step, whose temperatures are those of nodes that may move."""

    mesh: MovingMesh | None
    before: RecessionState
    after: RecessionState
    phase_change_temperature: Array  # K; no node is hotter
    removed_heat: float  # J that left with the material, or W in a steady case
    mass: float = 0.0  # kg lost in this step
    burnt_through: bool = False
    failure: LayerFailure | None = None  # the first in this step
    fixed_mesh_thickness: float = np.inf  # m, under the deepest node that cannot move
    rates: Array | None = None  # m/s at each node, in a steady case

    @property
    def fraction_to_burn_through(self) -> float:
        """How far into the step a face that cannot move is holed; 1 if it is not."""
        node = self.after.fixed_mesh_depth.argmax()
        before, after = self.before.fixed_mesh_depth[node], self.after.fixed_mesh_depth[node]
        if after <= self.fixed_mesh_thickness:
            return 1.0
        thickness = max(self.fixed_mesh_thickness - before, 0)
        return float(thickness / max(after - before, _DEPTH_TOLERANCE))

    def lowest(self, model: Model, values: Sequence[float]) -> Array:
        """Return, at each node, the least of one value for each material that is still there."""
        if self.mesh is None:
            return model.conduction.lowest(values)
        return self.mesh.lowest(values, self.after.remaining <= SPENT_FRACTION)

    def depths(self, fraction: float = 1.0) -> Array:
        """Return the depth [m] lost at each node of the original faces, that far into the step."""
        before, after = self.before.fixed_mesh_depth, self.after.fixed_mesh_depth
        depths = before + fraction * (after - before)
        if self.mesh:
            depths[self.mesh.layers.nodes[:, 0]] += self.mesh.recession(self._remaining(fraction))
        return depths

    def on_original_mesh(self, temperature: Array, fraction: float) -> Array:
        """Return the temperatures [K] where the nodes first were; those now gone read the face."""
        if self.mesh is None:
            return temperature
        layers, result = self.mesh.layers, temperature.copy()
        nodes = layers.nodes[self.after.remaining[:, 0] < 1].ravel()
        result[nodes] = self._at_depths(temperature, fraction, nodes, layers.depths.ravel()[nodes])
        return result

    def sampled(self, weights: sparse.coo_array, temperature: Array, fraction: float) -> Array:
        """Return the temperatures [K] at the points that `weights` read on the original mesh."""
        if self.mesh is None:
            return weights.tocsr() @ temperature  # a COO matrix of one row would give a scalar
        layers = self.mesh.layers
        values = temperature[weights.col]
        own = np.flatnonzero((weights.col < layers.depths.size) & (weights.data > 0))
        nodes, own_weights = weights.col[own], weights.data[own]
        # Find a point's depth in each column that it reads from.
        labels = weights.row[own].astype(int) * len(layers.depths) + nodes // layers.depths.shape[1]
        group = np.unique(labels, return_inverse=True)[1]
        moments = np.bincount(group, own_weights * layers.depths.ravel()[nodes])
        depths = moments / np.bincount(group, own_weights)
        values[own] = self._at_depths(temperature, fraction, nodes, depths[group])
        return np.bincount(weights.row, weights.data * values, weights.shape[0])

    def _remaining(self, fraction: float) -> Array:
        before, after = self.before.remaining, self.after.remaining
        return after + (1 - fraction) * (before - after)

    def _at_depths(self, temperature: Array, fraction: float, nodes: Array, depths: Array) -> Array:
        """Interpolate the temperature at those depths [m] in the columns of those nodes."""
        assert self.mesh
        layers, remaining = self.mesh.layers, self._remaining(fraction)
        columns = nodes // layers.depths.shape[1]
        moved_bottoms = layers.depths[columns[:, None], layers.bottoms] * (remaining[columns] < 1)
        moved = np.flatnonzero(depths < moved_bottoms.max(axis=1) - _DEPTH_TOLERANCE)
        values = temperature[nodes]
        if moved.size:
            used, row = np.unique(columns[moved], return_inverse=True)
            now = self.mesh.depths(remaining, used)
            offsets = 2 * layers.depths.max() * np.arange(len(used))  # so one search serves all
            values[moved] = np.interp(
                np.maximum(depths[moved], now[row, 0]) + offsets[row],
                (now + offsets[:, None]).ravel(),
                temperature[layers.nodes[used]].ravel(),
            )
        return values
