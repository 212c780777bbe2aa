"""The least-squares fit of multipliers, lags and firing times to the readings.

The unknowns are each probe's multiplier, the lag, each probe's departures from that lag and from
the wall's conductivity, and each firing's ignition and burn. What is known beforehand enters as
extra residuals.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares

from coupled.arrays import Array, Values
from coupled.studies.inverse.lag import lagged
from coupled.studies.inverse.observations import Observations
from coupled.studies.inverse.pulses import Pulse
from coupled.studies.inverse.response import Response
from coupled.studies.inverse.schedule import Schedule

CHI_SQUARE_95 = 3.84
MULTIPLIERS = (0.01, 20.0)  # the range that is searched
# The case's burn is a plan, which a firing mostly keeps to and sometimes misses by far. So its
# prior is Cauchy's, in the logarithm. With this scale, a factor of 1.5 costs CHI_SQUARE_95.
_BURN_SCALE = 0.17
_LAG_SCATTER = 0.3  # the standard deviation of the logarithm of one thermocouple's lag
# Likewise of the conductivity over a probe. It stands too for errors in its depth and in the mesh,
# which all blur a rise much as a longer burn does.
_CONDUCTIVITY_SCATTER = 0.05
_BURN_RANGE = 1000.0  # a burn is sought within this factor of the expected one
_PROFILE_STEPS = 6


@dataclass(frozen=True, eq=False)
class State:
    """Values of the unknowns, and the χ² that they give."""

    multipliers: Array  # of each probe
    lag: float  # [s]
    departures: Array  # (2, probe): of the lag and the conductivity, in standard deviations
    pulses: tuple[Pulse, ...]
    cost: float = math.inf

    @property
    def burns(self) -> Array:
        """Each firing's burn [s]."""
        return np.array([pulse.burn for pulse in self.pulses])

    def with_lag(self, lag: float) -> "State":
        """Return the state with another lag, and ignitions that keep the rises in place."""
        pulses = tuple(replace(p, ignition=p.ignition + (self.lag - lag) / 2) for p in self.pulses)
        return replace(self, lag=lag, pulses=pulses)

    def with_burns(self, burns: Array) -> "State":
        """Return the state with other burns [s], and multipliers that keep the heat the same."""
        pairs = zip(self.pulses, burns.tolist(), strict=True)
        pulses = tuple(replace(pulse, burn=burn) for pulse, burn in pairs)
        multipliers = self.multipliers * self.burns.sum() / burns.sum()
        return replace(self, multipliers=multipliers, pulses=pulses)


@dataclass(frozen=True, eq=False)
class PulseFit:
    """The problem: the readings, the model of them, and what is known of the firings."""

    observations: Sequence[Observations]
    response: Response
    schedule: Schedule
    lag: float | None  # [s], if it is known

    @cached_property
    def expected_burns(self) -> Array:
        """The schedule's burns [s]."""
        return np.array([pulse.burn for pulse in self.schedule.pulses])

    @cached_property
    def weights(self) -> Array:
        """Each probe's weight in the common multiplier, which is as its rise squared."""
        squares = np.array([each.channel.rise for each in self.observations]) ** 2
        return squares / squares.sum()

    @cached_property
    def rise_time(self) -> float:
        """The time [s] from the onset of the first rise to its crest."""
        onset, crest = self.observations[int(self.weights.argmax())].channel.rises[0]
        return crest - onset

    def multiplier(self, state: State) -> float:
        """Return the common multiplier: the weighted geometric mean of the probes' own."""
        return float(np.exp(self.weights @ np.log(state.multipliers)))

    def predicted(self, state: State) -> list[Array]:
        """Return each probe's rise in reading [K] on the grid."""
        lags = state.lag * np.exp(_LAG_SCATTER * state.departures[0])
        conductivities = np.exp(_CONDUCTIVITY_SCATTER * state.departures[1])
        rises = self.response.rises(state.multipliers, conductivities, state.pulses)
        return [lagged(self.response.grid, *pair) for pair in zip(rises, lags, strict=True)]

    def reweighted(self, state: State) -> "PulseFit":
        """Return the problem with each channel's model error measured from its residuals."""
        pairs = zip(self.observations, self.predicted(state), strict=True)
        return replace(self, observations=[each.with_likeliest_error(x) for each, x in pairs])

    def with_burn_error(self, error: float) -> "PulseFit":
        """Return the problem with the burns fixed (0), or known only as plans (infinity)."""
        return replace(self, schedule=replace(self.schedule, burn_error=error))

    def first_guess(self) -> State:
        """Return the schedule's firings, with a short lag."""
        count, lag = len(self.observations), 0.05 * self.rise_time if self.lag is None else self.lag
        multipliers = np.full(count, self.response.multiplier)
        return State(multipliers, lag, np.zeros((2, count)), self.schedule.pulses)

    def best(self, *starts: State) -> State:
        """Return the best of the minima that are found from these starts."""
        return min(map(self._minimum, starts), key=lambda state: state.cost)

    def reach(self, best: State, side: int) -> float:
        """Return how far ln(multiplier) can move up (`side` 1) or down (-1), at 95 % confidence.

        This is the profile likelihood: the other unknowns are fitted again at each step.
        """
        centre, state = math.log(self.multiplier(best)), best
        inside, outside, distance = 0.0, math.inf, 0.05
        for _ in range(_PROFILE_STEPS):
            # At no lag the gradient with respect to it vanishes, and the search would stay there.
            if self.lag is None and state.lag < 0.02 * self.rise_time:
                state = state.with_lag(0.02 * self.rise_time)
            shift = centre + side * distance - math.log(self.multiplier(state))
            start = replace(state, multipliers=state.multipliers * math.exp(shift))
            if self.schedule.burn_error == math.inf:
                start = state.with_burns(state.burns * math.exp(-shift))
            state = self._minimum(start, centre + side * distance)
            ratio = math.sqrt(max(state.cost - best.cost, 0) / CHI_SQUARE_95)
            inside, outside = (distance, outside) if ratio < 1 else (inside, distance)
            estimate = distance / max(ratio, 1 / 3)
            if abs(ratio - 1) < 0.08 or estimate < 0.01:
                return estimate
            distance = estimate if inside < estimate < outside else (inside + outside) / 2
        return min(outside, 1.5 * distance)

    def _minimum(self, start: State, target: float | None = None) -> State:
        """Minimise χ², with ln(multiplier) kept at any `target`."""
        values, low, high, unpack = self._unknowns(start)

        def residuals(free: Array) -> Array:
            state = unpack(free)
            miss = 0.0 if target is None else self.weights @ np.log(state.multipliers) - target
            return np.append(self._residuals(state), miss / 2e-4)

        options = {"x_scale": "jac", "ftol": 2e-4, "max_nfev": 60, "diff_step": 1e-5}
        fitted = least_squares(residuals, values, bounds=(low, high), **options)
        return replace(unpack(fitted.x), cost=float(fitted.fun[:-1] @ fitted.fun[:-1]))

    def _residuals(self, state: State) -> Array:
        pairs = zip(self.observations, self.predicted(state), strict=True)
        schedule, burns = self.schedule, state.burns
        moves = [
            a.ignition - b.ignition for a, b in zip(state.pulses, schedule.pulses, strict=True)
        ]
        errors = np.clip(schedule.ignition_errors, 1e-9, self.rise_time)
        if schedule.burn_error < math.inf:
            of_burns = (burns - self.expected_burns) / max(schedule.burn_error, 1e-9)
        else:
            scale = 10 * _BURN_SCALE if schedule.source == "readings" else _BURN_SCALE
            # A plan that is wrong is as a rule wrong for every firing alike.
            misses = np.log(burns / self.expected_burns) / scale
            misses = np.append(misses.mean(), misses - misses.mean())
            of_burns = np.sign(misses) * np.sqrt(2 * np.log1p(misses**2))
        readings = [each.residuals(predicted) for each, predicted in pairs]
        return np.concatenate([*readings, *state.departures, moves / errors, of_burns])

    def _unknowns(self, start: State) -> tuple[Array, Array, Array, Callable[[Array], State]]:
        """Return the free unknowns near 1, their bounds, and the function that makes a state."""
        schedule, count, scale = self.schedule, len(self.observations), self.rise_time
        ignitions = np.array([pulse.ignition for pulse in schedule.pulses])
        gaps = np.diff(ignitions, prepend=-np.inf, append=np.inf)
        slack = np.minimum(0.45 * np.minimum(gaps[:-1], gaps[1:]) / scale, 3.0).clip(min=0)
        slack *= np.array(schedule.ignition_errors) > 0
        lags = (0.0, 1.0) if self.lag is None else (self.lag / scale,) * 2
        departure = 4.0 * (count > 1 and self.lag != 0)
        burn_range = math.log(_BURN_RANGE) * (schedule.burn_error > 0)
        moves = np.array([pulse.ignition for pulse in start.pulses]) - ignitions
        # Each block holds the values, and their lower and upper bounds.
        blocks: list[tuple[Array, Values, Values]] = [
            (np.log(start.multipliers), math.log(MULTIPLIERS[0]), math.log(MULTIPLIERS[1])),
            (np.array([start.lag / scale]), *lags),
            (start.departures[0], -departure, departure),
            (start.departures[1], -4.0, 4.0),
            (moves / scale, -slack, slack),
            (np.log(start.burns / self.expected_burns), -burn_range, burn_range),
        ]
        values, low, high = np.hstack([np.broadcast_arrays(*block) for block in blocks])
        values, free = values.clip(low, high), low < high
        ends = np.cumsum([len(block[0]) for block in blocks])[:-1]
        # The offset keeps each unknown away from zero, where its relative step would vanish.
        offset = 10.0

        def unpack(shifted: Array) -> State:
            full = values.copy()
            full[free] = shifted - offset
            multipliers, lag, of_lag, of_conductivity, moves, burns = np.split(full, ends)
            departures = np.array([of_lag, of_conductivity])
            times = (ignitions + scale * moves, self.expected_burns * np.exp(burns))
            pulses = tuple(
                Pulse(ignition, burn, pulse.shape, pulse.is_cut)
                for pulse, ignition, burn in zip(
                    schedule.pulses, *np.array(times).tolist(), strict=True
                )
            )
            return State(np.exp(multipliers), max(float(scale * lag[0]), 0), departures, pulses)

        return values[free] + offset, low[free] + offset, high[free] + offset, unpack


def linear_fit(fit: PulseFit) -> tuple[PulseFit, State]:
    """Fit from a cold start, with the burns as the schedule has them if it has any to trust."""
    guess = fit.first_guess()
    starts = [guess] if fit.lag is not None else [guess, guess.with_lag(0.25 * fit.rise_time)]
    fixed = fit if fit.schedule.source == "readings" else fit.with_burn_error(0)
    state = fixed.best(*starts)
    return fit.reweighted(state), state
