"""An engine's history as a row of pulses, one for each firing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coupled.arrays import Array
from coupled.formats.signals.signal import runs_of
from coupled.schema.curves import Curve

PRESSURE_EXPONENT = 0.8  # turbulent heating goes as the chamber pressure to this power
_LEVELS = 12  # the constant steps that stand for a pulse whose throttle varies
_EDGE = 1e-4  # of the burn: how long a sudden start or stop takes


@dataclass(frozen=True, eq=False)
class Pulse:
    """One firing. Its throttle has a fixed shape, which is stretched or cut to last `burn`."""

    ignition: float  # [s], on the log's clock
    burn: float  # [s]
    shape: Curve  # the throttle against time, from 0 to the shape's own burn
    is_cut: bool = False  # whether a shorter burn stops partway through the shape

    @staticmethod
    def steady(ignition: float, burn: float, throttle: float = 1.0) -> "Pulse":
        """Return a firing at a constant throttle."""
        return Pulse(ignition, burn, Curve("time", np.array([0, burn]), np.full(2, throttle)))

    @property
    def shutdown(self) -> float:
        """The time [s] of shutdown, on the log's clock."""
        return self.ignition + self.burn

    def edges(self) -> tuple[float, float]:
        """Return when [s] the throttle first rises through half its peak, and last falls."""
        times, throttles = self.throttle()
        half = throttles.max() / 2
        first, last = np.flatnonzero(throttles >= half)[[0, -1]]
        sides = [max(first - 1, 0), first], [min(last + 1, len(times) - 1), last]
        start, end = (float(np.interp(half, throttles[rows], times[rows])) for rows in sides)
        return self.ignition + start, self.ignition + end

    def throttle(self) -> tuple[Array, Array]:
        """Return the times [s] from ignition, and the throttle at each."""
        knots = self.shape.knots
        if self.is_cut and self.burn < knots[-1]:
            times = np.append(knots[knots < (1 - _EDGE) * self.burn], self.burn)
            return times, np.asarray(self.shape(times))
        return knots * (self.burn / knots[-1]), self.shape.values

    @cached_property
    def steps(self) -> tuple[Array, Array]:
        """The times [s] on the log's clock, and the sizes, of steps that add up to the heating."""
        if not np.ptp(self.shape.values):
            level = self.shape.values[0] ** PRESSURE_EXPONENT
            return np.array([self.ignition, self.shutdown]), np.array([level, -level])
        times, throttles = self.throttle()
        heating = throttles**PRESSURE_EXPONENT
        totals = np.cumsum(np.r_[0, np.diff(times) * (heating[1:] + heating[:-1]) / 2])
        edges = np.linspace(0, self.burn, _LEVELS + 1)
        levels = np.diff(np.interp(edges, times, totals)) / edges[1]
        return self.ignition + edges, np.diff(levels, prepend=0, append=0)

    @cached_property
    def impulse(self) -> float:
        """The integral [s] of the heating, as a fraction of that at full throttle."""
        return -float(self.steps[0] @ self.steps[1])


def split(throttle: Curve, start: float) -> list[Pulse]:
    """Return the firings of a throttle curve whose time zero is at `start` [s] in the log.

    The first begins at time zero even if the engine lights later, as the case's other tables do.
    """
    pulses: list[Pulse] = []
    for first, end in runs_of(throttle.values > 0):
        rows = slice(first - 1 if pulses else 0, end + 1)
        times = throttle.knots[rows]
        shape = Curve("time", times - times[0], throttle.values[rows])
        pulses.append(Pulse(start + float(times[0]), float(np.ptp(times)), shape))
    return pulses


def joined(pulses: Sequence[Pulse]) -> Curve:
    """Return the throttle curve of these firings, with time counted from the first ignition."""
    knots, values = [np.zeros(0)], [np.zeros(0)]
    for index, pulse in enumerate(pulses):
        if index + 1 < len(pulses):
            longest = (pulses[index + 1].ignition - pulse.ignition) * (1 - 4 * _EDGE)
            pulse = replace(pulse, burn=min(pulse.burn, longest))
        times, throttles = pulse.throttle()
        times, edge = times + (pulse.ignition - pulses[0].ignition), _EDGE * pulse.burn
        before = [times[0] - edge] * bool(index and throttles[0])
        after = [times[-1] + edge] * bool(throttles[-1])
        knots += [np.array(before), times, np.array(after)]
        values += [np.zeros(len(before)), throttles, np.zeros(len(after))]
    times, rows = np.unique(np.concatenate(knots), return_index=True)
    return Curve("time", times, np.concatenate(values)[rows])


def usual_throttle(throttle: Curve) -> float:
    """Return the median throttle over the time for which it is above half its peak."""
    samples = np.asarray(throttle(np.linspace(throttle.knots[0], throttle.knots[-1], 20_000)))
    return float(np.median(samples[samples >= samples.max() / 2]))
