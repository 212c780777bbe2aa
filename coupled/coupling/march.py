"""From window to window, with steps that fit the error and land on every jump in the loads."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from coupled.arrays import Array
from coupled.case.model import Model
from coupled.coupling.exchange import Agreement, Interface, Solve
from coupled.coupling.held import Removal, buried
from coupled.coupling.receding import Receding, RecedingStep
from coupled.coupling.wear import Wear, Worn
from coupled.coupling.window import Attempt, Trail, Window, first_reaching
from coupled.errors import NotConverged
from coupled.solid.implicit import Field, ImplicitSolver
from coupled.solid.linear import SolveFailed
from coupled.solid.stepping import STAGE_TIMES, Step, local_error, next_duration, transient_step

_LEAST_RISE = 1.0  # K; the step tolerance is a share of the rise so far, but of no less than this
_FIRST_STEP = 1e-3  # of the time to the first stop
_SHORTEST_STEP = 1e-11  # of the whole run
_SOLVE_SHARE = 0.02  # of the step's allowed error, left to Newton's method
_EXCHANGE_SHARE = 0.3  # of the coupling's temperature tolerance, likewise
_USUAL_STEPS = 15  # with more, their errors add up, so each is solved more closely
_SOON = 0.1  # of the time to the first stop
_COUPLING_RETRIES = 3
# Each node that reaches its ceiling puts a kink in the field, which the error estimate overrates.
_RECEDING_SLACK = 4.0
_ONSET_SHARE = 0.01  # of the time so far: the longest step in which a later layer starts to melt


@dataclass(frozen=True, eq=False)
class Position:
    """All that the march carries from one window to the next."""

    trail: Trail
    rate: Array | None  # W stored at each node; unknown just after a jump
    duration: float  # of the next try
    rise: float  # the largest change from the initial temperature so far
    converged: bool = True
    wear: Wear | None = None  # once the wall has begun to recede

    @property
    def time(self) -> float:
        return self.trail.times[-1]


class March:
    def __init__(self, model: Model, position: Position | None = None) -> None:
        self.model, self.options = model, model.case.tables.solver
        conduction, case = model.conduction, model.case
        self.solver = ImplicitSolver(conduction)
        self.interface = Interface(model.loads, conduction.size, self.options)
        self.removal = Removal(model)
        self.ceiling = conduction.lowest([each.ceiling for each in case.tables.material])
        self.stops = landing_times(model)
        lowest = min(min(each.limit, each.ceiling) for each in case.tables.material)
        self._headroom = (lowest - case.initial_temperature) / 4
        initial = Trail((0.0,), (np.full(conduction.size, case.initial_temperature),))
        self.resume(position or Position(initial, None, _FIRST_STEP * self.stops[0], 0.0))

    def resume(self, position: Position) -> None:
        self.position = position
        self._field = self._solver_now().field(position.trail.temperatures[-1])

    def __iter__(self) -> Iterator[Window]:
        for stop in self.stops:
            while self.position.time < stop:
                window = self._advance(stop)
                yield window
                if window.last:
                    return

    def _advance(self, stop: float) -> Window:
        here, options = self.position, self.options
        if here.wear and (here.wear.left == 1).all():  # a receding wall has slots of its own
            self._field = self._solver_now().field(self._field.temperature)
        start_rate = self._rate_after_jump() if here.rate is None else here.rate
        longest = self.receding.longest_step(here.wear) if here.wear else math.inf
        end = self._step_end(stop, here.duration, longest)
        attempts: list[Attempt] = []
        landed = False  # on the moment when a node reaches a ceiling that it cannot yet be held at
        while True:
            duration = end - here.time
            if duration < _SHORTEST_STEP * self.stops[-1]:
                cause = attempts[-1].outcome if attempts else "too fast a change"
                raise NotConverged(f"no step is short enough at {here.time:g} s ({cause})")
            try:
                agreement, error, receding = self._try(end, start_rate, checked=not landed)
            except SolveFailed as failure:
                attempts.append(Attempt(here.time, end, (), str(failure)))
                end, landed = here.time + duration / 4, False
                continue
            trail = here.trail.extended(end, agreement.step.end.temperature)
            watched = self._dead_ends(receding.left) if receding else self.ceiling
            retries = sum(attempt.outcome == "too many passes" for attempt in attempts)
            may_retry = here.converged and retries < _COUPLING_RETRIES and not options.fixed_step
            if error > 1:
                outcome, retry = "too long", next_duration(duration, error)
            elif not agreement.converged and may_retry and not landed:
                outcome, retry = "too many passes", duration / 3
            elif not landed and (onset := first_reaching(trail, here.time, watched)):
                outcome, retry, landed = (
                    "past melting",
                    max(onset - here.time, 1e-4 * duration),
                    True,
                )
            elif receding and not landed and _strides_into_melting(receding, agreement.step, end):
                outcome, retry = "past melting", duration / 3
            else:
                break
            attempts.append(Attempt(here.time, end, agreement.passes, outcome))
            end = here.time + retry
        outcome = "accepted" if agreement.converged else "not converged"
        attempts.append(Attempt(here.time, end, agreement.passes, outcome))
        window = self._accept(agreement, tuple(attempts), receding, end == stop, error)
        return self._at_ceiling(window, watched) if landed else window

    def _accept(
        self,
        agreement: Agreement,
        attempts: tuple[Attempt, ...],
        receding: RecedingStep | None,
        at_stop: bool,
        error: float,
    ) -> Window:
        here, step, end = self.position, agreement.step, attempts[-1].end
        worn: Worn | None = None
        field, rate, stored = (
            step.end,
            step.rates[-1],
            float((step.end.heat - self._field.heat).sum()),
        )
        if receding:
            worn, field, stored = receding.finish(step, here.time)
            rate = receding.end_rate(step)
        self._field, trail = field, here.trail.extended(end, field.temperature)
        wanted = next_duration(end - here.time, error)
        self.position = Position(
            trail.restarted() if at_stop else trail,
            None if at_stop else rate,
            max(wanted, here.duration) if at_stop and len(attempts) == 1 else wanted,
            self._rise(field),
            here.converged and agreement.converged,
            worn.after if worn else None,
        )
        absorbed, lost = step.energies()
        window = Window(here.time, trail, attempts, absorbed, lost, stored, agreement.converged)
        if worn is None:
            return window
        melted = worn.after.melted or worn.through
        return replace(
            window, lost=lost + worn.ablated, melted=melted, worn=worn, last=worn.through
        )

    def _at_ceiling(self, window: Window, ceiling: Array) -> Window:
        """A node has just reached `ceiling`. The wall recedes from here on, or the run ends."""
        node = (window.temperature - ceiling).argmax()
        points = [each.melting_point for each in self.model.case.tables.material]
        last = bool(window.worn or self._dead_ends(None)[node] == ceiling[node])
        melted = last or bool(self.model.conduction.lowest(points)[node] == ceiling[node])
        if not last:
            self.position = replace(self.position, wear=Wear.none(self.model, melted))
        shown = tuple(np.minimum(each, ceiling) for each in window.trail.temperatures)
        return replace(window, trail=Trail(window.trail.times, shown), melted=melted, last=last)

    def _dead_ends(self, left: Array | None) -> Array:
        """The temperatures at which the run must stop, since that melting cannot be followed."""
        materials, conduction = self.model.case.tables.material, self.model.conduction
        points = [math.inf if each.recedes else each.melting_point for each in materials]
        ends = conduction.lowest(points) if left is None else self.receding.lowest(points, left)
        return np.minimum(ends, self._unfollowable)

    @cached_property
    def _unfollowable(self) -> Array:
        """Ceilings where a temperature is given, and melting points buried in a mesh file."""
        model = self.model
        points = model.conduction.lowest(
            [each.melting_point for each in model.case.tables.material]
        )
        points[~buried(model) | bool(model.body.layers)] = math.inf
        exchanges = self.interface.exchanges(self.position.time, self._field.temperature)
        given = self.interface.conditions(exchanges).held_nodes
        points[given] = self.ceiling[given]
        return points

    @cached_property
    def receding(self) -> Receding:
        return Receding(self.model, self.removal, self.solver)

    def _solver_now(self) -> ImplicitSolver:
        return self.receding.solver(self.position.wear) if self.position.wear else self.solver

    def _step_end(self, stop: float, wanted: float, longest: float) -> float:
        """Equal steps to the stop, so that no sliver is left before it."""
        options, time = self.options, self.position.time
        count = math.ceil(
            (stop - time) / min(options.fixed_step or wanted, options.max_step, longest) - 1e-6
        )
        return stop if count <= 1 else time + (stop - time) / count

    def _try(
        self, end: float, start_rate: Array, checked: bool
    ) -> tuple[Agreement, float, RecedingStep | None]:
        """The window up to `end`, its error as a share of what is allowed, and its recession."""
        here, options = self.position, self.options
        duration = end - here.time
        times = [here.time + STAGE_TIMES[0] * duration, end]
        tolerance = partial(self._solve_tolerance, end)
        solve: Solve = partial(
            transient_step, self.solver, self._field, duration, tolerance=tolerance
        )
        error, receding = 0.0, None
        if here.wear:
            receding = RecedingStep(self.receding, here.wear, self._field, duration, tolerance)
            solve, guesses = receding.solve, [receding.guess(here.trail.at(time)) for time in times]
        else:
            guesses = [self.solver.field(here.trail.at(time)) for time in times]

        def accurate(step: Step) -> bool:
            nonlocal error
            if checked and not options.fixed_step:
                allowed = self._allowed_error(self._rise(step.end), end)
                if receding:
                    error = receding.error(step, start_rate) / (_RECEDING_SLACK * allowed)
                else:
                    error = local_error(self.solver, step, start_rate) / allowed
            return error <= 1

        frozen_wall = self._field.temperature if options.coupling == "explicit" else None
        agreement = self.interface.agree(times, guesses, solve, accurate, frozen_wall)
        return agreement, error, receding

    def _solve_tolerance(self, end: float, field: Field) -> float:
        """What Newton's method may leave in a step that ends at `end`."""
        tolerance = _SOLVE_SHARE * self._allowed_error(self._rise(field), end)
        if self.interface.iterates:
            tolerance = min(tolerance, _EXCHANGE_SHARE * self.options.temperature_tolerance)
        return tolerance * min(_USUAL_STEPS * (end - self.position.time) / end, 1)

    def _allowed_error(self, rise: float, time: float) -> float:
        """The first instants are judged on the rise that will soon follow, which goes as √t."""
        soon = min(rise * math.sqrt(_SOON * self.stops[0] / time), self._headroom)
        return self.options.step_tolerance * max(rise, soon, _LEAST_RISE)

    def _rise(self, field: Field) -> float:
        change = abs(field.temperature - self.model.case.initial_temperature).max()
        return max(self.position.rise, float(change))

    def _rate_after_jump(self) -> Array:
        just_after = self.position.time + _SHORTEST_STEP * self.stops[-1]
        temperature = self._field.temperature
        conditions = self.interface.conditions(self.interface.exchanges(just_after, temperature))
        if self.position.wear:
            conditions = self.receding.conditions(conditions, self.position.wear)
        if conditions.held_nodes.size:
            temperature = np.where(np.isnan(conditions.held), temperature, conditions.held)
        return conditions.inflow(temperature) - self._solver_now().field(temperature).conducted


def _strides_into_melting(receding: RecedingStep, step: Step, end: float) -> bool:
    """A node that is held at its ceiling does not show when it got there, so the step is cut."""
    return receding.duration > _ONSET_SHARE * end and (
        receding.sheds(step) or (not receding.wear.melted and receding.melts(step))
    )


def landing_times(model: Model) -> list[float]:
    """Shutdown, the corners of the loads' tables, and the end."""
    end = model.case.end
    corners = {model.case.burn, *(time for load in model.loads for time in load.corners())}
    stops = [0.0]
    for time in sorted(corners):
        if stops[-1] + 1e-8 * end < time < end * (1 - 1e-8):
            stops.append(time)
    return [*stops[1:], end]
