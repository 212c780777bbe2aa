"""The loads as the coupling sees them: wall temperatures go out, and conditions come back."""

from collections.abc import Sequence

import numpy as np

from coupled.arrays import Array
from coupled.case.model import Model
from coupled.coupling.iteration import Iteration
from coupled.coupling.predictor import Tangent
from coupled.errors import NotConverged
from coupled.loads.base import Exchange, Load
from coupled.solid.conditions import Condition, Conditions, Dirichlet, Robin

_NEGLIGIBLE_FLUX = 1.0  # W/m²
_MIN_WALL_TEMPERATURE = 1.0  # K; a guess may stray lower, but no load is asked about it

Exchanges = Sequence[Sequence[Exchange]]  # by stage, and then by load


class Interface:
    """All the loads of a model, each on its own surface."""

    def __init__(self, model: Model) -> None:
        self._loads, self._size = model.loads, model.conduction.size
        self._options = model.case.tables.solver
        coupled = [load.surface.nodes for load in model.loads if load.follows_wall]
        self.coupled_nodes = np.unique(np.concatenate([np.empty(0, int), *coupled]))
        self.depend_on_wall = bool(coupled)
        self.max_iterations = self._options.max_passes
        self.surfaces = [load.surface for load in model.loads]
        self._tangents = {
            index: Tangent(load.surface.nodes)
            for index, load in enumerate(model.loads)
            if load.follows_wall and self._options.coupling != "explicit"
        }
        self._answers: dict[float, tuple[Array, list[Exchange]]] = {}  # of the last call, by time

    def ask(self, times: Sequence[float], temperatures: Sequence[Array] | Array) -> Exchanges:
        """Return every load's answer at each time [s], for the body's temperatures [K] then.

        A question that is the same as in the last call is not asked again.
        """
        earlier, self._answers = self._answers, {}
        for time, temperature in zip(times, temperatures, strict=True):
            asked, answers = earlier.get(time, (None, []))
            if asked is None or not np.array_equal(asked, temperature):
                answers = [_ask(load, time, temperature) for load in self._loads]
            self._answers[time] = temperature, answers
        return [self._answers[time][1] for time in times]

    def predict(self, times: Sequence[float], temperatures: Array) -> Exchanges:
        """Return what `ask` does, with the slope dq/dT that each load showed in earlier steps."""
        stages = [list(answers) for answers in self.ask(times, temperatures)]
        for answers, temperature in zip(stages, temperatures, strict=True):
            for index, tangent in self._tangents.items():
                answers[index] = tangent.through(answers[index], temperature)
        return stages

    def correct_slopes(
        self, walls: Array, solved: Array, predicted: Exchanges, updated: Exchanges
    ) -> None:
        """Learn from the miss of `predict` in the last stage. See `residuals` for the arguments."""
        for index, tangent in self._tangents.items():
            tangent.correct(walls[-1], solved[-1], predicted[-1][index], updated[-1][index])

    def conditions(self, exchanges: Exchanges) -> list[Conditions]:
        """Turn the loads' answers into the solid's boundary conditions, stage by stage."""
        return [
            Conditions(self._size, list(map(_condition, self._loads, each))) for each in exchanges
        ]

    def conditions_at(self, time: float, temperature: Array) -> Conditions:
        """Return the boundary conditions of one instant."""
        return self.conditions(self.ask([time], [temperature]))[0]

    def residuals(
        self, walls: Array, solved: Array, used: Exchanges, updated: Exchanges
    ) -> tuple[float, float]:
        """Return max |ΔT| [K] and max |Δq| / max |q|, over the loads that depend on the wall.

        The loads gave `used` for the temperatures `walls`, which led to `solved`, for which they
        gave `updated`.
        """
        nodes = self.coupled_nodes
        temperature = float(abs(solved[:, nodes] - walls[:, nodes]).max(initial=0))
        return temperature, max(map(self._flux_residual, used, updated, solved))

    def converged(self, iteration: Iteration) -> bool:
        """Return whether both residuals are within the case's tolerances."""
        return (
            iteration.temperature_residual <= self._options.temperature_tolerance
            and iteration.flux_residual <= self._options.flux_tolerance
        )

    def any_failed(self, time: float, temperature: Array) -> bool:
        """Return whether a load is past a limit of its own, as a coolant is in burnout."""
        fallible = (load for load in self._loads if load.can_fail)
        return any(load.describe(time, temperature[load.surface.nodes]).failed for load in fallible)

    def _flux_residual(
        self, used: Sequence[Exchange], updated: Sequence[Exchange], temperature: Array
    ) -> float:
        residual = 0.0
        for load, before, after in zip(self._loads, used, updated, strict=True):
            if load.follows_wall:
                wall = temperature[load.surface.nodes]
                flux = after.heat_flux(wall)
                change = abs(flux - before.heat_flux(wall)).max()
                residual = max(residual, change / max(abs(flux).max(), _NEGLIGIBLE_FLUX))
        return float(residual)


def _ask(load: Load, time: float, temperature: Array) -> Exchange:
    wall = np.maximum(temperature[load.surface.nodes], _MIN_WALL_TEMPERATURE)
    exchange = load.exchange(time, wall)
    if not np.isfinite(exchange.heat_flux(wall)).all():
        raise NotConverged(f'the load on "{load.surface.name}" has no finite value at {time:g} s')
    return exchange


def _condition(load: Load, exchange: Exchange) -> Condition:
    surface = load.surface
    if exchange.dirichlet:
        return Dirichlet(surface.nodes, exchange.recovery_temperature)
    source = exchange.coefficient * exchange.recovery_temperature + exchange.flux
    return Robin(surface.nodes, surface.mass, exchange.coefficient, source)
