"""The coupled solve: a loop over time steps, with a fixed-point iteration inside each one.

The loads and the solid are solved in turn. The loads turn wall temperatures into a heat-transfer
coefficient h and a recovery temperature T_r. The solid takes q = h (T_r - T) as a Robin condition,
and returns new wall temperatures.
"""

from collections.abc import Callable, Iterable, Iterator

from coupled.case.model import Model
from coupled.coupling.history import History
from coupled.coupling.interface import Interface
from coupled.coupling.iteration import CoupledSolution, Iteration, StepProblem
from coupled.coupling.relaxation import Aitken
from coupled.coupling.steady import SteadyState
from coupled.coupling.step_control import StepControl
from coupled.coupling.time_step import LoopState, TimeStep
from coupled.errors import NotConverged
from coupled.solid.linalg.linear import SolveFailed

Observer = Callable[[TimeStep], None]


def simulate(
    model: Model,
    observers: Iterable[Observer] = (),
    history: History | None = None,
    state: LoopState | None = None,
) -> History:
    """Solve a model, and return what was found. Nothing is written.

    Each observer, such as the writer of fields or of checkpoints, sees every accepted time step.
    A run that was cut short is resumed by passing its `history` and its last `state`.
    """
    history = history or History(model)
    for step in [steady_state(model)] if model.case.steady else time_steps(model, state):
        history.add(step)
        for observer in observers:
            observer(step)
    return history


def time_steps(model: Model, state: LoopState | None = None) -> Iterator[TimeStep]:
    """Yield the accepted time steps of a transient case, from ignition or from `state`."""
    loads = Interface(model)
    control = StepControl(model, loads, state)
    while not control.finished:
        problem = control.propose_step()
        try:
            solution = iterate(loads, problem)
        except SolveFailed as failure:
            control.shorten_after(failure)
            continue
        if step := control.accept_or_shorten(solution):
            yield step


def iterate(loads: Interface, problem: StepProblem) -> CoupledSolution:
    """Exchange between the loads and the solid over one time step, until they have converged."""
    relaxation, iterations = Aitken(loads.coupled_nodes), []
    walls, guesses = problem.walls, problem.guesses  # each has a row for every stage of the step
    exchanges = loads.predict(problem.times, walls)
    while True:
        # Solve the solid under the loads' answers, and ask them again about the new wall.
        step = problem.solve(loads.conditions(exchanges), guesses)
        solved, guesses = step.temperatures, [stage.field for stage in step.stages]
        updated = loads.ask(problem.times, solved) if loads.depend_on_wall else exchanges

        # Test. A step whose time error is too large is not worth iterating.
        residuals = loads.residuals(walls, solved, exchanges, updated)
        iterations.append(Iteration(*residuals, relaxation.factor))
        if len(iterations) == 1:
            time_error = problem.time_error(step)
            loads.correct_slopes(walls, solved, exchanges, updated)
        converged = problem.explicit or loads.converged(iterations[-1])
        if converged or time_error > 1 or len(iterations) >= loads.max_iterations:
            return CoupledSolution(step, updated[-1], tuple(iterations), converged, time_error)

        # Relax, and ask the loads about the relaxed wall.
        walls = relaxation.next_guess(walls, solved)
        exchanges = loads.ask(problem.times, walls)


def steady_state(model: Model) -> TimeStep:
    """Solve a steady case, as one step that stores no heat."""
    loads = Interface(model)
    steady = SteadyState(model, loads)
    try:
        return steady.result(iterate(loads, steady.problem()))
    except SolveFailed as failure:
        raise NotConverged(f"no steady state was found ({failure})") from None
