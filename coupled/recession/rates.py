"""The Stefan condition of a moving face: ρ L ṡ equals the heat flux that it cannot conduct away."""

import numpy as np

from coupled.arrays import Array
from coupled.recession.columns import WallColumns
from coupled.recession.moving_mesh import SPENT_FRACTION
from coupled.recession.state import RecessionState
from coupled.solid.conditions import Conditions
from coupled.solid.conduction import Conduction
from coupled.solid.linalg.linear import SolveFailed

_RATE_TOLERANCE = 0.01  # of the fastest column's rate; the energy residual goes to the next step
_NEGLIGIBLE_INCREMENT = 1e-6  # of a layer
_MAX_TRIAL_FRACTION = 0.97  # of what is left of a layer
_MAX_RESIDUAL_CORRECTION = 0.25  # of a step's own heat, so that a short step is not swamped


class RecessionRates:
    """The rates of one time step, corrected until they match each face's surplus heat.

    A rate [1/s] is the fraction of the exposed layer's volume that goes in a second.
    """

    def __init__(self, columns: WallColumns, state: RecessionState, duration: float) -> None:
        self.columns, self._state, self._duration = columns, state, duration
        self.exposed, self._faces = columns.exposed(state.remaining), columns.faces(state.remaining)
        self._last_layer = self.exposed[1] == state.remaining.shape[1] - 1
        self._max_rates = (state.remaining[self.exposed] - SPENT_FRACTION) / duration
        self._latent = columns.latent[self.exposed] * duration  # J for each unit of rate
        self.values = np.minimum(state.rates, _MAX_TRIAL_FRACTION * self._max_rates)
        # Where a layer ends within the step, its rate is fixed, and the rest warms the next.
        self.ending = np.zeros(len(self._faces), bool)
        self.first_ending = duration  # s into the step
        self._previous: tuple[Array, Array] | None = None  # rates, and their residuals [J]

    def remaining(self, fraction: float) -> Array:
        """Return what is left of each (column, layer), that fraction of the way into the step."""
        remaining = self._state.remaining.copy()
        remaining[self.exposed] -= self.values * self._duration * fraction
        return np.where(remaining > SPENT_FRACTION * (1 + 1e-6), remaining, SPENT_FRACTION)

    def conduction(self, fraction: float) -> Conduction:
        """Return the moving mesh's matrices, that fraction of the way into the step."""
        rates = np.zeros_like(self._state.remaining)
        rates[self.exposed] = self.values
        return self.columns.mesh.conduction(self.remaining(fraction), rates)

    def conditions(self, given: Conditions, fraction: float) -> Conditions:
        """Return the conditions on the moved faces, less the latent heat of layers that end."""
        conditions = self.columns.conditions(given, self._faces, self.remaining(fraction))
        conditions.source[self._faces] -= self.ending * self.latent_heat() / self._duration
        return conditions

    def latent_heat(self) -> Array:
        """Return the latent heat [J] that each column takes in the step, at these rates."""
        return self._latent * self.values

    def surplus_heat(self, melting: Array) -> Array:
        """Return the part [J] of the nodes' `melting` heat that moves each column's wetted face.

        The rest belongs to a face that cannot move, such as the back.
        """
        layers = self.columns.layers
        wetted = (melting[layers.nodes[:, layers.tops]] > 0).any(axis=1) | (self.values > 0)
        return melting[layers.nodes].sum(axis=1) * wetted

    def correct(self, melting: Array, temperature: Array, initial: float) -> bool:
        """Take one step of Newton's method on each rate, and return whether none needed it."""
        residual, slope = self._linearised(melting, temperature, initial)
        wanted = (self.values + residual / self._secant(slope, residual)).clip(min=0)
        wanted[np.isinf(self.columns.phase_change_temperatures[self.exposed])] = 0
        # A correction may overshoot, so a layer ends only if it still would with nearly all gone.
        nearly = _MAX_TRIAL_FRACTION * self._max_rates
        wanted = np.where(self.values < nearly, np.minimum(wanted, nearly), wanted)
        ending = (wanted >= self._max_rates) & ~self.ending
        if (ending & self._last_layer).any():
            raise SolveFailed("past burn-through")
        if ending.any():
            soonest = (self._max_rates[ending] / wanted[ending]).min() * self._duration
            self.first_ending = min(self.first_ending, float(soonest))
        self.ending |= ending
        wanted[self.ending] = self._max_rates[self.ending]
        thickness = self.columns.layers.thicknesses[self.exposed]
        allowed = _RATE_TOLERANCE * (wanted * thickness).max() / thickness
        allowed += _NEGLIGIBLE_INCREMENT / self._duration
        if not ending.any() and (abs(wanted - self.values) <= allowed).all():
            self._previous = None  # the next coupling iteration has other loads
            return True
        self._previous, self.values = (self.values, residual), wanted
        return False

    def _linearised(
        self, melting: Array, temperature: Array, initial: float
    ) -> tuple[Array, Array]:
        """Return each column's unused heat [J], and an estimate of its slope with the rate."""
        columns, exposed = self.columns, self.exposed
        surplus = self.surplus_heat(melting)
        most = _MAX_RESIDUAL_CORRECTION * surplus
        available = surplus + self._state.energy_residual.clip(-most, most)
        thickness = columns.layers.thicknesses[exposed]
        # Going faster also brings up colder material, from as deep as the step's heat can reach.
        depth = 0.75 * np.sqrt(columns.diffusivities[exposed] * self._duration)
        depth += 0.5 * self.values * thickness * self._duration
        bound = np.nan_to_num(columns.phase_change_temperatures[exposed], posinf=2 * initial)
        capacity = columns.sensible[exposed] / (bound - initial)  # J/K
        drop = self._temperature_drop(temperature, depth)
        # A face that has fallen below its phase change is receding too fast.
        subcooling = (bound - temperature[self._faces]).clip(min=0) * (surplus == 0)
        available -= capacity * subcooling * np.minimum(depth / thickness, 1)
        return available - self.latent_heat(), self._latent + capacity * self._duration * drop

    def _secant(self, slope: Array, residual: Array) -> Array:
        """Return the secant's slope where the last correction was large enough, else `slope`."""
        if self._previous is None:
            return slope
        change = self.values - self._previous[0]
        usable = abs(change) > _RATE_TOLERANCE * self.values
        secant = np.divide(self._previous[1] - residual, change, out=slope.copy(), where=usable)
        return secant.clip(np.maximum(self._latent, slope / 4), slope * 10)

    def _temperature_drop(self, temperature: Array, depth: Array) -> Array:
        """Return how much colder [K] than its face the exposed layer is, at about `depth` [m]."""
        layers, remaining = self.columns.layers, self.remaining(0.5)[self.exposed]
        tops, bottoms = layers.tops[self.exposed[1]], layers.bottoms[self.exposed[1]]
        levels = np.arange(layers.depths.shape[1] - 1)
        own = (tops[:, None] <= levels) & (levels < bottoms[:, None])
        middles = (layers.depths[:, 1:] + layers.depths[:, :-1]) / 2
        below = (middles - layers.depths.ravel()[self._faces, None]).clip(min=0)
        falls = -np.diff(temperature[layers.nodes], axis=1)
        weights = own * np.exp(-below * remaining[:, None] / depth[:, None])
        return (falls * weights).sum(axis=1).clip(min=0)
