"""The steady state, posed as one step in which no heat is stored."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from coupled.case.model import Model
from coupled.coupling.dense_output import DenseOutput
from coupled.coupling.interface import Interface
from coupled.coupling.iteration import CoupledSolution, StepProblem
from coupled.coupling.time_step import Attempt, TimeStep
from coupled.errors import InputError
from coupled.loads.base import STEADY
from coupled.recession.removal import RemovalHeats
from coupled.recession.steady import steady_recession
from coupled.solid.balance import Field
from coupled.solid.conditions import Conditions
from coupled.solid.implicit import ImplicitSolver
from coupled.solid.sdirk import Step, steady_step

_NEWTON_FRACTION = 0.01  # of the coupling's temperature tolerance


class SteadyState:
    """Poses the steady problem of a model, and turns its solution into a `TimeStep`."""

    def __init__(self, model: Model, loads: Interface) -> None:
        self._model, self._loads = model, loads
        self._heats = RemovalHeats(model)
        self._solver = ImplicitSolver(model.conduction)
        require_heat_sink(model)

    def problem(self) -> StepProblem:
        """Return the problem, whose first guess is the initial temperature."""
        initial = np.full(self._model.conduction.size, self._model.case.initial_temperature)
        return StepProblem([STEADY], initial[None], [self._solver.field(initial)], self._solve)

    def result(self, solution: CoupledSolution) -> TimeStep:
        """Return the solution as a step, whose energies are rates [W]."""
        model, step = self._model, solution.step
        temperature, phase_change = step.end.temperature, model.phase_change_temperatures
        absorbed, lost = step.energies(self._loads.surfaces)
        recession = steady_recession(model, self._heats, step)
        # Only a Dirichlet condition can pass a phase change, and then no wall is left.
        melted = (temperature >= model.melting_points) | (temperature > phase_change)
        return TimeStep(
            0.0,
            DenseOutput((0.0,), (np.minimum(temperature, phase_change),)),
            (Attempt.kept(0.0, 0.0, solution),),
            solution.exchanges,
            absorbed,
            lost + (recession.removed_heat if recession else 0.0),
            stored=0.0,
            converged=solution.converged,
            melted=bool(melted.any()),
            recession=recession,
        )

    def _solve(self, conditions: Sequence[Conditions], guesses: Sequence[Field]) -> Step:
        tolerance = _NEWTON_FRACTION * self._model.case.tables.solver.temperature_tolerance
        bound = self._model.phase_change_temperatures
        conditions[0].phase_change_temperature = bound if np.isfinite(bound).any() else None
        return steady_step(self._solver, conditions[0], guesses[0], lambda _: tolerance)


def require_heat_sink(model: Model) -> None:
    """Refuse a steady case in which a separate piece of the solid has no way to lose heat."""
    stiffness, dofs = model.conduction.stiffness, model.conduction.dof_nodes
    links = (np.ones(stiffness.nnz), dofs[stiffness.indices], stiffness.indptr)
    size = model.conduction.size
    initial = np.full(size, model.case.initial_temperature)
    conditions = Interface(model).conditions_at(STEADY, initial)
    count, piece = connected_components(sparse.csr_array(links, shape=(size, size)), directed=False)
    cooled = conditions.diagonal + conditions.consistent_diagonal > 0
    cooled[conditions.dirichlet_nodes] = True
    if len(np.unique(piece[cooled])) < count:
        raise InputError(
            "= true has no answer, because a part of the solid has no way to lose heat. Add an "
            "ambient, convection, radiation or temperature boundary, or give a burn time.",
            "time.steady",
            model.case.path.name,
        )
