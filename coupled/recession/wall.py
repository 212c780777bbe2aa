"""What all the time steps of a receding wall have in common."""

import math
from collections.abc import Sequence

import numpy as np

from coupled.arrays import Array
from coupled.case.model import Model
from coupled.recession.columns import WallColumns
from coupled.recession.fixed_mesh import FixedMeshAblation
from coupled.recession.moving_mesh import SPENT_FRACTION
from coupled.recession.removal import RemovalHeats
from coupled.recession.state import RecessionState
from coupled.solid.conditions import Conditions
from coupled.solid.implicit import ImplicitSolver


class RecedingWall:
    """The parts of a model that recession needs. A mesh file has no columns and no moving mesh."""

    def __init__(self, model: Model, heats: RemovalHeats, solver: ImplicitSolver) -> None:
        self.model, self.heats = model, heats
        self.fixed_mesh = FixedMeshAblation(model, heats)
        self.columns = WallColumns(model, heats) if model.body.layers else None
        self.mesh = self.columns.mesh if self.columns else None
        self.intact_solver = ImplicitSolver(self.mesh.intact) if self.mesh else solver
        initial = np.full(solver.conduction.size, model.case.initial_temperature)
        self.initial_field = self.intact_solver.field(initial)

    def solver(self, state: RecessionState) -> ImplicitSolver:
        """Return the solver for the wall as it stands in that state."""
        if self.mesh is None:
            return self.intact_solver
        return self.intact_solver.moved(self.mesh.conduction(state.remaining))

    def conditions(self, given: Conditions, state: RecessionState) -> Conditions:
        """Return the loads' conditions, moved to the present faces."""
        if self.columns is None:
            return given
        return self.columns.conditions(given, self.columns.faces(state.remaining), state.remaining)

    def lowest(self, values: Sequence[float], remaining: Array) -> Array:
        """Return, at each node, the least of one value for each material that is still there."""
        if self.mesh is None:
            return self.model.conduction.lowest(values)
        return self.mesh.lowest(values, remaining <= SPENT_FRACTION)

    def max_duration(self, state: RecessionState) -> float:
        """Return the longest step [s] that the rates of that state allow."""
        return self.columns.max_duration(state) if self.columns else math.inf
