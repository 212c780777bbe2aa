"""A quick model of the probes' rises, which is exact at the last run of the 3-D model.

This is space mapping. A linear column under each probe gives the effect of moving a firing, by
Duhamel's superposition, and the 3-D run supplies all that the column leaves out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from coupled.arrays import Array
from coupled.case.model import Model, on_mesh_of
from coupled.case.reading import load_case
from coupled.studies.heating import multiplied, timed
from coupled.studies.inverse.log import Log
from coupled.studies.inverse.pulses import Pulse, joined
from coupled.studies.inverse.throttling import with_throttle
from coupled.studies.inverse.wall import Wall
from coupled.studies.trace import Trace, trace

# A hotter wall takes less heat, so its rise goes as the multiplier to a power below 1.
_FIRST_EXPONENT = 0.9
_EXPONENTS = (0.3, 1.1)
_MIN_SECANT = 0.1  # in the logarithm of the multiplier, between runs that measure that power


@dataclass(frozen=True, eq=False)
class Response:
    """Rise = (m / m₀)ⁿ [gain · Σ step · S(t - t_step) + correction], for a multiplier m.

    S is the column's response to a unit step of flux. Arrays have a row for each probe.
    """

    grid: Array  # [s], on the log's clock
    ages: Array  # [s], at which S is tabulated
    step_responses: Array  # [K/(W/m²)]
    pulses: Sequence[Pulse]  # those of the last run
    multiplier: float  # m₀, likewise
    gains: Array  # [W/m²]
    exponents: Array
    corrections: Array  # [K], on the grid
    run: Trace | None = None

    @staticmethod
    def linear(wall: Wall, log: Log, grid: Array, pulses: Sequence[Pulse]) -> "Response":
        """Return the columns alone, scaled so that a multiplier of 1 gives about the log's rise."""
        ages = np.ptp(grid) * np.append(0, np.geomspace(1e-5, 2, 600))
        pairs = zip(wall.columns, log.channels, strict=True)
        steps = np.array([c.step_response(ages, each.baseline + each.rise) for c, each in pairs])
        ones, none = np.ones(len(steps)), np.zeros((len(steps), len(grid)))
        unscaled = Response(grid, ages, steps, pulses, 1.0, ones, ones, none)
        peaks = unscaled.superposed(pulses).max(axis=1).clip(min=1e-12)
        return replace(unscaled, gains=np.array([each.rise for each in log.channels]) / peaks)

    def superposed(self, pulses: Sequence[Pulse], conductivities: Array | None = None) -> Array:
        """Return the columns' rises [K] for a unit flux at full throttle.

        A column whose conductivity is multiplied by κ has the step response S(κ t) / κ.
        """
        times, sizes = np.hstack([pulse.steps for pulse in pulses])
        ages = self.grid - times[:, None]
        factors = np.ones(len(self.gains)) if conductivities is None else conductivities
        pairs = zip(self.step_responses, factors, strict=True)
        return np.array([sizes @ np.interp(k * ages, self.ages, row) / k for row, k in pairs])

    def rises(self, multipliers: Array, conductivities: Array, pulses: Sequence[Pulse]) -> Array:
        """Return the rises [K] on the grid, given each probe's multiplier and factor κ."""
        now, then = ([pulse.ignition for pulse in each] for each in (pulses, self.pulses))
        moved = self.grid - np.interp(self.grid, now, np.subtract(now, then))
        heat = sum(each.impulse for each in pulses) / sum(each.impulse for each in self.pulses)
        corrections = np.array([np.interp(moved, self.grid, row) for row in self.corrections])
        rises = self.gains[:, None] * self.superposed(pulses, conductivities) + heat * corrections
        return rises * ((multipliers / self.multiplier) ** self.exponents)[:, None]

    @property
    def melt_time(self) -> float | None:
        """When [s] the wall melted in the last run, on the log's clock."""
        if self.run is None or self.run.melt_time is None:
            return None
        return self.pulses[0].ignition + self.run.melt_time

    def corrected(self, wall: Wall, multiplier: float, pulses: Sequence[Pulse]) -> "Response":
        """Run the 3-D model, and return the response that agrees with it."""
        since = self.grid - pulses[0].ignition
        model = _fired(wall, multiplier, pulses, since[-1])
        run = trace(model, wall.stations, since)
        solved, count = run.sensors.T - model.case.initial_temperature, len(run.sensors)
        linear = self.superposed(pulses)[:, :count]
        gains = ((solved * linear).sum(axis=1) / (linear**2).sum(axis=1).clip(min=1e-99)).clip(1)
        # A run stops where the wall melts, and its last correction is kept from there on.
        reached = np.arange(len(since)).clip(0, count - 1)
        corrections = (solved - gains[:, None] * linear)[:, reached]
        exponents, secant = self.exponents, np.log(multiplier / self.multiplier)
        if self.run is None:
            exponents = np.full(len(gains), _FIRST_EXPONENT)
        elif abs(secant) > _MIN_SECANT:
            exponents = (np.log(gains / self.gains) / secant).clip(*_EXPONENTS)
        fitted = (pulses, multiplier, gains, exponents, corrections, run)
        return Response(self.grid, self.ages, self.step_responses, *fitted)


def _fired(wall: Wall, multiplier: float, pulses: Sequence[Pulse], end: float) -> Model:
    """Return the model of these firings, which runs for `end` [s] from the first ignition."""
    case, burn = wall.model.case, min(pulses[-1].shutdown - pulses[0].ignition, end)
    case = load_case(case, timed(burn, end) | multiplied(case, multiplier))
    if len(pulses) == 1 and (pulses[0].shape.values == 1).all():
        return on_mesh_of(wall.model, with_throttle(case, None))
    return on_mesh_of(wall.model, with_throttle(case, joined(pulses)))
