"""An engine's signal with its noise averaged, and its lowest and highest levels."""

from dataclasses import dataclass

import numpy as np

from coupled.arrays import Array
from coupled.formats.signals.signal import moving_mean, moving_median, scatter
from coupled.formats.signals.times import LOGGED_ROWS

POLYLINE_TOLERANCE = 0.005  # of the rise from rest to peak
_OFF_FRACTION = 0.02  # of that rise
_DENSE_STEP = 0.025  # s; a sparser table is taken as drawn, with no smoothing
_LONGEST_AVERAGE = 0.05  # s; a wall takes much longer to respond
_MIN_ROWS = 50  # from which to measure noise


@dataclass(frozen=True, eq=False)
class Trace:
    """A pressure, thrust or throttle against time [s], in SI."""

    times: Array
    values: Array
    noise: float  # the standard deviation that is left after averaging

    @staticmethod
    def of(times: Array, values: Array) -> "Trace":
        """Average the noise of a dense log, as far as `POLYLINE_TOLERANCE` needs."""
        step, noise = float(np.median(np.diff(times))), 0.0
        if len(times) > LOGGED_ROWS:
            # The median second difference is 1.65 σ of white noise, whatever the trend.
            noise = float(np.median(abs(np.diff(values, 2)))) / 1.65
        elif len(times) >= _MIN_ROWS:
            noise = min(scatter(values), _OFF_FRACTION * float(np.ptp(values)))
        if len(times) > LOGGED_ROWS and step <= _DENSE_STEP:
            values = moving_median(values, 2)
            needed = (5 * noise / (POLYLINE_TOLERANCE * (np.ptp(values) or 1))) ** 2
            reach = int(min(needed, _LONGEST_AVERAGE / step, len(times) / 20) / 2)
            # Where the mean strays beyond the noise it has blurred an edge, which is kept instead.
            mean = moving_mean(values, reach)
            values = np.where(abs(mean - values) > 4 * noise, values, mean)
            noise = 1.25 * noise / max(2 * reach + 1, 5) ** 0.5
        return Trace(times, values, noise)

    @property
    def floor(self) -> float:
        """The usual reading at the trace's lowest level."""
        highest = self.values.min() + 0.05 * np.ptp(self.values) + 6 * self.noise
        return float(np.median(self.values[self.values <= highest]))

    @property
    def peak(self) -> float:
        """The highest reading."""
        return float(self.values.max())

    def margin(self, rest: float) -> float:
        """Return how far above its reading at `rest` the trace must be for the engine to be on."""
        return max(_OFF_FRACTION * (self.peak - rest), 5 * self.noise)
