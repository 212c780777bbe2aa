"""The rises in a smoothed temperature history, one for each firing."""

from typing import NamedTuple

import numpy as np

from coupled.arrays import Array
from coupled.formats.signals.signal import moving_mean

MIN_SIGNAL_TO_NOISE = 8.0  # a smaller change is not taken for a firing
_WEAKEST_FIRING = 0.1  # of the fastest rate of rise; a slower rise is taken for drift
_IGNITION_DELAY = 1.0  # s, between the command and the flame


class Rise(NamedTuple):
    """The readings' response to one firing, in seconds on the log's clock."""

    onset: float  # they have clearly begun to rise
    crest: float  # they have nearly reached their peak

    def may_follow(self, ignition: float) -> bool:
        """Return whether an ignition at this time [s] could have caused the rise."""
        length = self.crest - self.onset
        return self.onset - 2 * length - _IGNITION_DELAY < ignition < self.onset + 0.2 * length


def bursts(
    times: Array, smooth: Array, rise: float, error: float
) -> tuple[float, Array, list[int]]:
    """Find the bursts of rise, one for each firing.

    Returns a time window [s], the gain [K] of the readings over the window before each time, and
    the rows where that gain peaks. The window is the shortest time to gain a quarter of the rise.
    """
    climb = np.maximum.accumulate(smooth - np.minimum.accumulate(smooth))
    reached = times[climb.searchsorted(np.linspace(0.02, 0.98, 49) * rise)]
    interval = float(np.median(np.diff(times)))
    window = max(float((reached[12:] - reached[:-12]).min()), 2 * interval)
    gain = smooth - np.interp(times - window, times, smooth)
    gain = moving_mean(gain, min(max(int(window / interval / 3), 1), len(gain) // 4))
    least = min(max(_WEAKEST_FIRING * gain.max(), MIN_SIGNAL_TO_NOISE * error), gain.max())
    least_dip = max(0.8 * least, MIN_SIGNAL_TO_NOISE * error)  # between two firings
    peaks: list[int] = []
    turns = np.flatnonzero(np.diff(np.diff(gain, prepend=-np.inf, append=-np.inf) > 0))
    valley = 0.0
    for row, height in zip(turns.tolist(), gain[turns].tolist(), strict=True):
        valley = min(valley, height)
        lower = min(height, gain[peaks[-1]]) if peaks else height
        if height < least:
            continue
        if not peaks or (valley < lower / 2 and lower - valley > least_dip):
            peaks, valley = [*peaks, row], height
        elif height > gain[peaks[-1]]:
            peaks[-1], valley = row, height
    return window, gain, peaks


def knee_before(times: Array, smooth: Array, since: float, last: int) -> tuple[int, float]:
    """Return the row that lies furthest below the chord from `since` to a row, and how far [K]."""
    rows = np.arange(min(int(times.searchsorted(since)), max(last - 2, 0)), last + 1)
    ends = rows[[0, -1]]
    below = np.interp(times[rows], times[ends], smooth[ends]) - smooth[rows]
    return int(rows[below.argmax()]), float(below.max())
