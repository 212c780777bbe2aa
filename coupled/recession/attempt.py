"""One attempt at a time step of a wall that has begun to melt or ablate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coupled.arrays import Array
from coupled.recession.moving_mesh import SPENT_FRACTION
from coupled.recession.rates import RecessionRates
from coupled.recession.state import LayerFailure, RecessionIncrement, RecessionState
from coupled.recession.wall import RecedingWall
from coupled.solid.balance import Field
from coupled.solid.conditions import Conditions
from coupled.solid.implicit import Tolerance
from coupled.solid.linalg.linear import SolveFailed
from coupled.solid.sdirk import STAGE_TIMES, Step, local_error, transient_step
from coupled.solid.stepper import EVENT_RESOLUTION, Rejection, StepAttempt, StepEnd

_MAX_RATE_CORRECTIONS = 10
_BURN_THROUGH_FRACTION = 2e-3  # of the last layer: with less than this left, the wall is holed
_BURN_THROUGH_RESOLUTION = 0.002  # of the time so far: how late a fixed mesh may report its hole
# Each node that starts to melt puts a kink in the field, which the error estimate overrates.
_ERROR_OVERESTIMATE = 4.0
_MIN_GUESS_RATIO = 0.7  # of a node's present temperature


class RecedingAttempt(StepAttempt):
    """A time step in which the rates of recession are unknowns too.

    Each coupling iteration starts from the rates that the one before it found.
    """

    def __init__(
        self,
        wall: RecedingWall,
        state: RecessionState,
        initial: Field,
        start: float,
        end: float,
        tolerance: Tolerance,
    ) -> None:
        super().__init__(wall.intact_solver, initial, start, end, tolerance)
        self._wall, self._state = wall, state
        self._materials = wall.model.case.tables.material
        self._rates = RecessionRates(wall.columns, state, self.duration) if wall.columns else None
        self._result: tuple[Step, RecessionIncrement, StepEnd] | None = None
        self._move_mesh()

    @property
    def remaining(self) -> Array:
        """The fraction of each (column, layer) that is left at the end of the step."""
        return self._rates.remaining(1) if self._rates else self._state.remaining

    def guess(self, temperature: Array) -> Field:
        # A face that has just lost its liner cools abruptly, which must not be extrapolated.
        temperature = temperature.clip(_MIN_GUESS_RATIO * self.initial.temperature, None)
        return super().guess(np.minimum(temperature, self._upper_bound))

    def solve(self, conditions: Sequence[Conditions], guesses: Sequence[Field]) -> Step:
        rates, ambient = self._rates, self._wall.model.case.initial_temperature
        for _ in range(_MAX_RATE_CORRECTIONS):
            moved = list(map(rates.conditions, conditions, STAGE_TIMES)) if rates else conditions
            for each in moved:
                each.phase_change_temperature = self._upper_bound
            guesses = [
                solver.field(guess.temperature, guess.properties)
                for solver, guess in zip(self._solvers, guesses, strict=True)
            ]
            first, last = self._solvers
            step = transient_step(
                first, self.initial, self.duration, moved, guesses, self.tolerance, last
            )
            if rates is None or rates.correct(step.melting(), step.end.temperature, ambient):
                return step
            guesses = [stage.field for stage in step.stages]
            self._move_mesh()
        raise SolveFailed("the recession did not settle")

    def local_error(self, step: Step, initial_rate: Array) -> float:
        ignored = None  # a column whose exposed layer has just changed has no smooth past
        if rates := self._rates:
            ignored = rates.columns.layers.nodes[rates.ending | self._state.newly_exposed].ravel()
        initial_rate = initial_rate - self._advected(1, self.initial)
        return local_error(self._solvers[1], step, initial_rate, ignored) / _ERROR_OVERESTIMATE

    def rejection(self, step: Step) -> Rejection | None:
        # A node that is kept at its phase-change temperature does not show when it got there.
        if self.duration > EVENT_RESOLUTION * self.end and (
            self._undermines(step) or (not self._state.melted and self._melts(step))
        ):
            return Rejection("past melting", self.duration / 3)
        until_hole = self.duration * self.increment(step).fraction_to_burn_through
        if self.duration > until_hole + _BURN_THROUGH_RESOLUTION * self.end:
            duration = until_hole + _BURN_THROUGH_RESOLUTION * self.start / 2
            return Rejection("past burn-through", duration)
        return None

    def finish(self, step: Step) -> StepEnd:
        return self._finished(step)[2]

    def increment(self, step: Step) -> RecessionIncrement:
        """Return what the wall loses in the solved step."""
        return self._finished(step)[1]

    def _finished(self, step: Step) -> tuple[Step, RecessionIncrement, StepEnd]:
        if self._result and self._result[0] is step:
            return self._result
        wall, melting = self._wall, step.melting()
        after = replace(self._state, melted=self._state.melted or self._melts(step))
        increment = RecessionIncrement(wall.mesh, self._state, after, self._upper_bound, 0.0)
        field, initial_heat = step.end, 0.0
        if self._rates and wall.mesh:
            increment, field = self._on_moving_mesh(increment, step)
            melting[wall.mesh.layers.nodes[self._rates.surplus_heat(melting) > 0]] = 0
            fractions = wall.mesh.at_dofs(self._state.remaining - increment.after.remaining, 0.0)
            volumes = fractions * wall.mesh.volumes
            # Heat is counted from the initial temperature, in what stays and in what goes.
            initial_heat = float(volumes @ wall.initial_field.properties.enthalpy)
            mass = float(volumes @ wall.heats.densities[wall.mesh.material_indices])
            removed_heat = increment.removed_heat - initial_heat
            increment = replace(increment, removed_heat=removed_heat, mass=mass)
        if melting.any():
            increment = wall.fixed_mesh.advanced(increment, step, melting, self.start, self.end)
        stored = float((field.heat - self.initial.heat).sum()) + initial_heat
        # The next step's rates differ, so it is given the storage rate of a mesh at rest.
        storage_rate = step.rates[-1] + self._advected(1, step.end)
        self._result = step, increment, StepEnd(field, storage_rate, stored)
        return self._result

    def _melts(self, step: Step) -> bool:
        """Return whether a material that is not an ablator is at its melting point."""
        points = self._wall.lowest([each.melting_point for each in self._materials], self.remaining)
        return bool((step.end.temperature >= points).any())

    def _undermines(self, step: Step) -> bool:
        """Return whether a layer melts under another, which falls away when the step ends."""
        columns = self._wall.columns
        return bool(columns and columns.undermined(self.remaining, step.end.temperature).any())

    def _move_mesh(self) -> None:
        """Set each stage's solver, and the bound on temperature [K], from the present rates."""
        wall, rates = self._wall, self._rates
        self._upper_bound = wall.lowest(wall.heats.temperatures, self.remaining)
        self._solvers = [self.solver] * 2
        if rates:
            first = self.solver.moved(rates.conduction(STAGE_TIMES[0]))
            last = self.solver.moved(rates.conduction(1)) if rates.values.any() else first
            self._solvers = [first, last]

    def _advected(self, stage: int, field: Field) -> Array:
        """Return the heat rate [W] that the material carries away from each moving node."""
        transport = self._solvers[stage].conduction.transport
        return 0 * field.heat if transport is None else transport @ field.properties.enthalpy

    def _on_moving_mesh(
        self, increment: RecessionIncrement, step: Step
    ) -> tuple[RecessionIncrement, Field]:
        """Drop the layers that are undermined or holed, and return the field on what is left."""
        rates = self._rates
        assert rates
        columns, remaining = rates.columns, self.remaining
        undermined = columns.undermined(remaining, step.end.temperature)
        holes = remaining[:, -1] < _BURN_THROUGH_FRACTION
        remaining[undermined], remaining[holes] = SPENT_FRACTION, SPENT_FRACTION
        newly_exposed = rates.ending | undermined.any(axis=1)
        residual = self._state.energy_residual + rates.surplus_heat(step.melting())
        after = replace(
            increment.after,
            remaining=remaining,
            rates=rates.values * ~newly_exposed,
            energy_residual=residual - rates.latent_heat() * ~rates.ending,
            newly_exposed=newly_exposed,
        )
        nodes, faces = columns.layers.nodes, columns.faces(remaining)[:, None]
        temperature, bound = step.end.temperature.copy(), self._upper_bound.copy()
        for values in (temperature, bound):
            values[nodes] = values[np.maximum(nodes, faces)]  # spent layers follow the face
        field = self._wall.solver(after).field(temperature)
        removed_heat = rates.latent_heat().sum() + (step.end.heat - field.heat).sum()
        for index, (weight, stage) in enumerate(zip(step.weights, step.stages, strict=True)):
            removed_heat += weight * self._advected(index, stage.field).sum()
        return replace(
            increment,
            after=after,
            phase_change_temperature=bound,
            removed_heat=float(removed_heat),
            burnt_through=bool(holes.any()),
            failure=self._layer_failure(rates, remaining, undermined),
        ), field

    def _layer_failure(
        self, rates: RecessionRates, remaining: Array, undermined: Array
    ) -> LayerFailure | None:
        indices = rates.columns.material_indices
        if undermined.any():
            beneath = indices[rates.columns.exposed(remaining)][undermined.any(axis=1)][0]
            return LayerFailure(self.start, self._materials[beneath].name, undermined=True)
        # The seam between two layers of one material is no loss.
        material_ends = np.diff(indices, append=-1) != 0
        lost = indices[rates.exposed][rates.ending & material_ends[rates.exposed]]
        if lost.size:
            return LayerFailure(self.start + rates.first_ending, self._materials[lost[0]].name)
        return None
