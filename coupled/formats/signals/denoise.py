"""A few straight lines in place of a noisy table of time, with the same integral."""

from itertools import pairwise

import numpy as np

from coupled.arrays import Array
from coupled.formats.signals.signal import moving_median
from coupled.formats.signals.times import LOGGED_ROWS

_LONGEST_STEP = 0.1  # s; a wall follows each row of a slower table, so it is taken as it stands
_MIN_NOISE = 1e-3  # of the range; less noise than this costs no time steps
_MAX_NOISE_SIGMAS = 5.0  # noise alone passes this in one window of a million
_TOLERANCE = 0.005  # of the range; a smaller departure from a line is ignored, however certain
_MIN_JUMP = 0.03  # of the range, between two lines; at a smaller one they are joined
_MAX_LINES = 300  # a table that needs more is not just noisy
_MAINS_HALF_PERIOD = 0.01  # s


def denoised(times: Array, values: Array) -> tuple[Array, Array] | None:
    """Return the knots and values of a piecewise-linear fit, or None if the table is not noisy.

    The table is split until, within each piece, no stretch of any length departs from a straight
    line by more than its noise explains. So a step or a brief pulse is kept. The values are then
    the L² projection of the table on those knots, which conserves its integral exactly.
    """
    if len(times) <= LOGGED_ROWS or np.median(np.diff(times)) > _LONGEST_STEP * (1 + 1e-6):
        return None
    noise = _local_noise(times, values)
    span = float(np.ptp(values))
    if np.mean(noise > _MIN_NOISE * span) < 0.02:
        return None
    pending, pieces = [(0, len(times))], []
    while pending:
        start, end = pending.pop()
        rows = slice(start, end)
        line = _line(times[rows], values[rows])
        if end - start <= 2 or _is_noise(values[rows] - line, noise[rows], _TOLERANCE * span):
            pieces.append((start, end - 1, line[0], line[-1]))
        else:
            split = start + _best_split(times[rows], values[rows] - line)
            pending += [(split, end), (start, split)]
        if len(pieces) + len(pending) > _MAX_LINES:
            return None
    kept = {0, len(times) - 1}
    for (_, last, _, left), (first, _, right, _) in pairwise(pieces):
        kept |= {last, first} if abs(right - left) > _MIN_JUMP * span else {first}
    knots = times[sorted(kept)]
    return knots, _projected(times, values, knots).clip(values.min(), values.max())


def _local_noise(times: Array, values: Array) -> Array:
    """Return the noise's standard deviation at each row, from differences nearby.

    Second differences over several strides are tried, up to half a period of the mains,
    so that hum and filtered noise count as noise too.
    """
    longest = min(_MAINS_HALF_PERIOD / np.median(np.diff(times)), len(times) / 500)
    noise = np.zeros(len(times))
    for stride in 2 ** np.arange(int(np.log2(max(longest, 1))) + 1):
        thinned = values[::stride]
        # The median second difference is 1.65 σ of white noise, whatever the trend.
        own = moving_median(abs(np.diff(thinned, 2)), 25) / 1.65
        noise = np.maximum(noise, np.interp(times, times[::stride][1:-1], own))
    return noise


def _line(times: Array, values: Array) -> Array:
    """Return the least-squares line's values at the times."""
    centred = times - times.mean()
    return values.mean() + centred * (centred @ values) / max(centred @ centred, 1e-300)


def _is_noise(residuals: Array, noise: Array, tolerance: float) -> bool:
    """Return whether the residuals' sum over every window of 1, 2, 4, … rows is insignificant."""
    sums, variances = np.r_[0, residuals.cumsum()], np.r_[0, (noise**2).cumsum()]
    for width in 2 ** np.arange(int(np.log2(len(residuals))) + 1):
        spread = np.sqrt((variances[width:] - variances[:-width]).clip(min=0))
        allowed = _MAX_NOISE_SIGMAS * spread + tolerance * width
        if (abs(sums[width:] - sums[:-width]) > allowed).any():
            return False
    return True


def _best_split(times: Array, residuals: Array) -> int:
    """Return the row at which two lines in place of one remove the most squared error."""

    def explained(x: Array, y: Array) -> Array:
        count, sum_x, sum_y = np.arange(1, len(x) + 1), x.cumsum(), y.cumsum()
        covariance = (x * y).cumsum() - sum_x * sum_y / count
        variance = (x * x).cumsum() - sum_x**2 / count
        return sum_y**2 / count + covariance**2 / np.where(variance > 0, variance, np.inf)

    left = explained(times - times[0], residuals)
    right = explained(times[::-1] - times[-1], residuals[::-1])[::-1]
    return int(np.argmax(left[:-1] + right[1:])) + 1


def _projected(times: Array, values: Array, knots: Array) -> Array:
    """Return the values at the knots, which are among the times, of the nearest polyline in L²."""
    widths, steps = np.diff(knots), np.diff(times)
    piece = knots.searchsorted(times[:-1], "right") - 1
    start, end = ((x - knots[piece]) / widths[piece] for x in (times[:-1], times[1:]))
    whole = steps * (values[:-1] + values[1:]) / 2
    rising = steps * (values[:-1] * (2 * start + end) + values[1:] * (start + 2 * end)) / 6
    moments = np.bincount(piece, whole - rising, len(knots)) + np.bincount(piece + 1, rising)
    mass = np.diag(np.r_[widths, 0] + np.r_[0, widths]) / 3
    mass += (np.diag(widths, 1) + np.diag(widths, -1)) / 6
    return np.linalg.solve(mass, moments)
