"""The choice of time steps: each fits its error, and lands on every breakpoint and event."""

import math
from dataclasses import replace

import numpy as np

from coupled.arrays import Array
from coupled.case.model import Model
from coupled.coupling.dense_output import DenseOutput
from coupled.coupling.interface import Interface
from coupled.coupling.iteration import CoupledSolution, Iteration, StepProblem
from coupled.coupling.predictor import predicted
from coupled.coupling.schedule import breakpoints, time_scale
from coupled.coupling.time_step import Attempt, LoopState, TimeStep
from coupled.coupling.tolerances import Tolerances
from coupled.errors import NotConverged
from coupled.recession.stepper import RecedingStepper
from coupled.solid.balance import Field
from coupled.solid.linalg.linear import SolveFailed
from coupled.solid.sdirk import STAGE_TIMES, Step, next_duration
from coupled.solid.stepper import EVENT_RESOLUTION, Rejection

_FIRST_STEP = 1e-3  # of the time to the first breakpoint
_MIN_STEP = 1e-11  # of the time scale
_MAX_COUPLING_RETRIES = 3
_NOT_CONVERGING = "too many passes"


def initial_state(model: Model, max_first_step: float = math.inf) -> LoopState:
    """Return the loop's state at ignition."""
    temperature = np.full(model.conduction.size, model.case.initial_temperature)
    duration = min(_FIRST_STEP * breakpoints(model)[0], max_first_step)
    return LoopState(DenseOutput((0.0,), (temperature,)), None, duration, 0.0)


class StepControl:
    """Proposes each time step, and then accepts it or shortens it."""

    def __init__(self, model: Model, loads: Interface, state: LoopState | None = None) -> None:
        self._loads, self._options = loads, model.case.tables.solver
        self._case, self._breakpoints = model.case, breakpoints(model)
        self._tolerances = Tolerances(model.case, self._breakpoints[0], loads.depend_on_wall)
        self._state = state = state or initial_state(model)
        # This is where recession attaches: until the wall melts, it is a plain `Stepper`.
        self._solid = RecedingStepper(model, state.dense_output.temperatures[-1], state.recession)
        self.finished = state.time >= self._breakpoints[-1]
        # The step that is being tried: where it ends, and why its longer forms were rejected.
        self._end, self._lands_on_event = state.time, False
        self._rejected: list[Attempt] = []

    def propose_step(self) -> StepProblem:
        """Return the next step to solve: a new one, or a shorter form of the last."""
        if not self._rejected:
            if self._state.storage_rate is None:
                self._restart_after_breakpoint()
            self._end = self._even_step_end()
        start, end = self._state.time, self._end
        if end - start < _MIN_STEP * time_scale(self._case, start):
            cause = self._rejected[-1].outcome if self._rejected else "too fast a change"
            raise NotConverged(f"no step is short enough at {start:g} s ({cause})")
        self._attempt = attempt = self._solid.attempt(start, end, self._newton_tolerance)
        times = [start + STAGE_TIMES[0] * (end - start), end]
        past, since = self._state.dense_output, self._last_breakpoint
        guesses = [attempt.guess(predicted(past, since, time)) for time in times]
        explicit = self._options.coupling == "explicit"
        walls = np.array([(attempt.initial if explicit else each).temperature for each in guesses])
        return StepProblem(times, walls, guesses, attempt.solve, self._time_error, explicit)

    def accept_or_shorten(self, solution: CoupledSolution) -> TimeStep | None:
        """Return the accepted step, or None where the next proposal must be shorter."""
        if not self._lands_on_event and (rejection := self._rejection(solution)):
            self._shorten(rejection, solution.iterations)
            return None
        return self._accept(solution)

    def shorten_after(self, failure: SolveFailed) -> None:
        """Shorten a step that the solid could not solve."""
        self._shorten(Rejection(str(failure), (self._end - self._state.time) / 4), ())

    def _shorten(self, rejection: Rejection, iterations: tuple[Iteration, ...]) -> None:
        start = self._state.time
        self._rejected.append(Attempt(start, self._end, iterations, rejection.reason))
        self._end, self._lands_on_event = start + rejection.duration, rejection.lands_on_event

    def _rejection(self, solution: CoupledSolution) -> Rejection | None:
        """Return the first reason why the step must be shorter, if there is one."""
        state, step, duration = self._state, solution.step, self._end - self._state.time
        if solution.time_error > 1:
            return Rejection("too long", next_duration(duration, solution.time_error))
        if not solution.converged and state.converged and not self._options.fixed_step:
            retries = sum(each.outcome == _NOT_CONVERGING for each in self._rejected)
            if retries < _MAX_COUPLING_RETRIES:
                return Rejection(_NOT_CONVERGING, duration / 3)
        dense_output = state.dense_output.extended(self._end, step.end.temperature)
        event = dense_output.first_reaching(self._solid.event_temperatures(), state.time)
        if event is not None:
            return Rejection("past melting", max(event - state.time, 1e-4 * duration), True)
        if rejection := self._attempt.rejection(step):
            return rejection
        if self._oversteps_load_failure(step):
            return Rejection("past a load's limit", duration / 3)
        return None

    def _oversteps_load_failure(self, step: Step) -> bool:
        """A load's failure is dated to the start of its step, so that step must be short."""
        start, end = self._state.time, self._end
        return (
            end - start > EVENT_RESOLUTION * max(end, _FIRST_STEP * self._breakpoints[0])
            and self._loads.any_failed(end, step.end.temperature)
            and not self._loads.any_failed(start, self._solid.field.temperature)
        )

    def _accept(self, solution: CoupledSolution) -> TimeStep:
        before, step, end = self._state, solution.step, self._end
        at_breakpoint = end == self._next_breakpoint
        result, phase_change = self._solid.accept(step, self._lands_on_event)
        dense_output = before.dense_output.extended(end, result.field.temperature)
        duration = next_duration(end - before.time, solution.time_error)
        if at_breakpoint and not self._rejected:  # it was cut short only to land there
            duration = max(duration, before.next_duration)
        self._state = LoopState(
            dense_output.restarted() if at_breakpoint else dense_output,
            None if at_breakpoint else result.storage_rate,
            duration,
            self._tolerances.rise(result.field.temperature, before.rise),
            before.converged and solution.converged,
            self._solid.recession,
        )
        attempts = (*self._rejected, Attempt.kept(before.time, end, solution))
        self._rejected, self._lands_on_event = [], False
        self.finished = phase_change.final or end >= self._breakpoints[-1]
        absorbed, lost = step.energies(self._loads.surfaces)
        return TimeStep(
            before.time,
            DenseOutput(dense_output.times, phase_change.capped(dense_output.temperatures)),
            attempts,
            solution.exchanges,
            absorbed,
            lost + phase_change.removed_heat,
            result.stored,
            solution.converged,
            phase_change.melted,
            phase_change.increment,
            phase_change.final,
            self._state,
        )

    @property
    def _last_breakpoint(self) -> float:
        return max((time for time in self._breakpoints if time <= self._state.time), default=0.0)

    @property
    def _next_breakpoint(self) -> float:
        return next(time for time in self._breakpoints if time > self._state.time)

    def _even_step_end(self) -> float:
        """Divide the time to the next breakpoint into equal steps, so that no sliver is left."""
        options, time, stop = self._options, self._state.time, self._next_breakpoint
        wanted = options.fixed_step or self._state.next_duration
        longest = min(wanted, options.max_step, self._solid.max_duration())
        count = math.ceil((stop - time) / longest - 1e-6)
        return stop if count <= 1 else time + (stop - time) / count

    def _restart_after_breakpoint(self) -> None:
        """Find the rate of heat storage just after the loads have jumped."""
        time = self._state.time
        just_after = time + _MIN_STEP * time_scale(self._case, time)
        conditions = self._loads.conditions_at(just_after, self._solid.field.temperature)
        temperature, rate = self._solid.after_jump(conditions)
        dense_output = DenseOutput((time,), (temperature,))
        self._state = replace(self._state, dense_output=dense_output, storage_rate=rate)

    def _rise(self, temperature: Array) -> float:
        return self._tolerances.rise(temperature, self._state.rise)

    def _newton_tolerance(self, field: Field) -> float:
        rise = self._rise(field.temperature)
        return self._tolerances.of_newton(rise, self._state.time, self._end)

    def _time_error(self, step: Step) -> float:
        if self._lands_on_event or self._options.fixed_step:
            return 0.0
        assert self._state.storage_rate is not None
        allowed = self._tolerances.of_step(self._rise(step.end.temperature), self._end)
        return self._attempt.local_error(step, self._state.storage_rate) / allowed
