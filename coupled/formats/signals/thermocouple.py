"""What a thermocouple's cleaned signal shows: its baseline, its drift, and its rises."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from coupled.arrays import Array
from coupled.formats.signals.cleaning import SATURATED, Sensor, clipped
from coupled.formats.signals.rises import MIN_SIGNAL_TO_NOISE, Rise, bursts, knee_before
from coupled.formats.signals.signal import (
    Signal,
    moving_mean,
    moving_median,
    resolution,
    runs_of,
    scatter,
)

THERMOCOUPLE = Sensor("K", can_jump=False, valid=(20.0, 2600.0))
LATE_START = "is already rising when the log starts"
_FASTEST_DRIFT = 0.2  # K/s; a steady rise that is faster, and matters, is taken for heating
_MIN_READINGS = 12
_MIN_NOISE = 0.02  # K
_MIN_RISE = 2.0  # K
_MIN_BREAK_JUMP = 0.25  # of the rise, in one reading


@dataclass(frozen=True, eq=False)
class Thermocouple:
    """A thermocouple that saw a firing. Temperatures are in kelvin."""

    signal: Signal
    readings: Array  # the signal's values, less the drift since the first onset
    noise: float  # the standard deviation of the error that averages out
    rounding: float  # that of quantising, where there is too little noise to average it out
    baseline: float  # the reading at the first onset
    drift: float  # [K/s], before the first onset
    rises: tuple[Rise, ...]
    failure: str  # why it misses a part of the firing; empty if it does not

    @property
    def name(self) -> str:
        """The channel's name."""
        return self.signal.name

    @property
    def times(self) -> Array:
        """The times [s] of the readings."""
        return self.signal.times

    @property
    def rise(self) -> float:
        """The highest reading's height [K] above the baseline."""
        return float(self.readings.max() - self.baseline)

    @property
    def trusted_until(self) -> float:
        """The time [s] from which the readings may be clipped, or infinity.

        A long run at the highest value may be a true plateau. But if the rise to it is well
        sampled, the rise says as much, so a fit loses little by stopping there.
        """
        top = self.signal.values == self.signal.values.max()
        first = float(self.times[top.argmax()])
        rising = np.count_nonzero((self.times > self.rises[0].onset) & (self.times < first))
        is_run = np.diff(runs_of(top)).max() >= _MIN_READINGS / 2
        return first if is_run and rising >= _MIN_READINGS / 2 else np.inf

    def binned(self, edges: Array, grid: Array) -> tuple[Array, Array, Array, Array]:
        """Average the readings between `edges` [s], and skip the bins that hold none.

        Returns each bin's mean time, mean reading and standard error, and the matrix (bin, time)
        that averages in the same way a curve which is linear between the times of `grid`.
        """
        kept = (self.times >= edges[0]) & (self.times <= edges[-1])
        bins = np.unique(edges.searchsorted(self.times[kept]), return_inverse=True)[1]
        counts = np.bincount(bins)
        times, means = (np.bincount(bins, x[kept]) / counts for x in (self.times, self.readings))
        places = np.interp(self.times[kept], grid, np.arange(len(grid)))
        left = places.astype(int).clip(max=len(grid) - 2)
        averaging = np.zeros((len(counts), len(grid)))
        np.add.at(averaging, (bins, left), 1 - (places - left))
        np.add.at(averaging, (bins, left + 1), places - left)
        slopes = np.gradient(means, times) if len(times) > 1 else 0.0
        random = np.hypot(self.noise, self.signal.jitter * slopes)
        errors = np.hypot(random / np.sqrt(counts), self.rounding)
        return times, means, errors, averaging / counts[:, None]


class DeadChannel(ValueError):
    """A channel shows no firing. The text says why, and follows the channel's name."""


def thermocouple(signal: Signal, end: float) -> Thermocouple:
    """Interpret a cleaned signal from a log that ends at `end` [s], or raise DeadChannel."""
    if len(signal.times) < _MIN_READINGS:
        raise DeadChannel(f"has fewer than {_MIN_READINGS} readings that could be temperatures")
    noise = _noise(signal.values)[0]
    _require_rise(_smoothed(signal.values, noise)[0], noise)
    signal, failure = _until_failure(signal, end, noise)
    try:
        if len(signal.times) < _MIN_READINGS:
            raise DeadChannel
        return _interpreted(signal, failure)
    except DeadChannel as dead:
        raise DeadChannel(failure or str(dead)) from None


def _noise(values: Array) -> tuple[float, float]:
    """Return the standard deviations [K] of the whole error, and of the part that is rounding."""
    random, step = scatter(values), resolution(values)
    return max(random, step / 12**0.5, _MIN_NOISE), step / 12**0.5 * (random < 0.4 * step)


def _smoothed(values: Array, noise: float) -> tuple[Array, float]:
    """Return the readings averaged just enough to show their shape, and the noise that is left."""
    rise = np.ptp(values) or 1.0
    climb = np.maximum.accumulate(moving_median(values, 2))
    middle = np.count_nonzero(abs(climb - (climb[0] + climb[-1]) / 2) < rise / 4)
    reach = int(min((300 * noise / rise) ** 2, middle / 4) / 2)
    return moving_mean(values, reach), noise / (2 * reach + 1) ** 0.5


def _require_rise(smooth: Array, noise: float) -> float:
    """Return the greatest rise [K] from an earlier reading, if that is clear of the noise."""
    rise = float((smooth - np.minimum.accumulate(smooth)).max())
    least, fall = max(_MIN_RISE, MIN_SIGNAL_TO_NOISE * noise), smooth[0] - smooth.min()
    if fall > least and rise < max(least, fall) and smooth.max() < smooth[0] + least:
        raise DeadChannel("only falls (are its leads reversed, or did the log start late?)")
    if rise < least:
        raise DeadChannel(
            f"never rises: it stays between {smooth.min():.1f} and {smooth.max():.1f} K"
        )
    return rise


def _until_failure(signal: Signal, end: float, noise: float) -> tuple[Signal, str]:
    """Drop the readings from where a sensor breaks or saturates, and say what it did."""
    times, median = signal.times, moving_median(signal.values, 1)
    rise = float(np.ptp(median))
    # A wall cannot jump between calm readings. A gap in the log may hide any change.
    rates = abs(np.diff(median)) / np.diff(times)
    beside = np.maximum(np.r_[0, rates[:-1]], np.r_[rates[1:], 0])
    regular = np.diff(times) < 3 * np.median(np.diff(times))
    large = abs(np.diff(median)) > max(_MIN_BREAK_JUMP * rise, MIN_SIGNAL_TO_NOISE * noise)
    if (jumps := large & regular & (rates > 10 * beside)).any():
        row = int(jumps.argmax()) + 1
        failure = (
            f"jumps by {abs(median[row] - median[row - 1]):.0f} K at {times[row]:.4g} s, as a "
            "broken sensor does"
        )
        return signal.without(times >= times[row], "readings after a break"), failure
    if (saturated := clipped(signal) | _flat_top(signal, noise)).any():
        failure = f"sticks at {median.max():.0f} K from {times[saturated][0]:.4g} s"
        return signal.without(saturated, SATURATED), failure
    if end - times[-1] > 0.05 * (end - times[0]) and median.argmax() > 0.9 * len(times):
        return signal, f"stops at {times[-1]:.4g} s, while it is still rising"
    return signal, ""


def _flat_top(signal: Signal, noise: float) -> Array:
    """Return the mask of a plateau that is reached more sharply than the baseline was left.

    Conduction rounds the end of a rise at least as much as its start, so an insulated wall levels
    off gently. An amplifier at the end of its range cuts the rise off at a corner.
    """
    times, none = signal.times, np.zeros(len(signal.times), bool)
    smooth, error = _smoothed(signal.values, noise)
    _, gain, peaks = bursts(times, smooth, _require_rise(smooth, noise), error)
    if len(peaks) > 1:  # only the last firing counts, so the earlier ones are levelled
        valley = peaks[-2] + int(gain[peaks[-2] : peaks[-1]].argmin())
        smooth = np.where(times < times[valley], smooth[valley], smooth)
    top = int(smooth.argmax())
    foot = smooth[: top + 1].min()
    band = max(0.01 * (smooth[top] - foot), 2.5 * error, resolution(signal.values))
    plateau = smooth > smooth[top] - 2 * band
    first = int(plateau.argmax())
    if plateau.sum() < _MIN_READINGS or 20 * band > smooth[top] - foot:
        return none
    level = float(np.median(smooth[plateau]))

    def reaches(value: float) -> float:
        """Return when the readings last rise through a value before the plateau."""
        below = np.flatnonzero(smooth[:top] < value)
        pair = slice(below[-1], below[-1] + 2) if below.size else slice(0, 1)
        return float(np.interp(value, smooth[pair], times[pair]))

    # The foot is taken just before the rise, so that drift does not lengthen it.
    quarter, half = (reaches(foot + part * (level - foot)) for part in (0.25, 0.5))
    foot = float(np.interp(quarter - 4 * (half - quarter), times, smooth))
    start = reaches(foot + 5 * band) - reaches(foot + 1.5 * band)
    finish = reaches(level - 1.5 * band) - reaches(level - 5 * band)
    sampled = start > 1.5 * np.median(np.diff(times))
    lasts = np.ptp(times[plateau]) > max(10 * finish, times[first] - half)
    return plateau if sampled and lasts and finish < 0.7 * start else none


def _interpreted(signal: Signal, failure: str) -> Thermocouple:
    times, values = signal.times, signal.values
    noise, rounding = _noise(values)
    smooth, error = _smoothed(values, noise)
    error = float(np.hypot(error, rounding))
    rise = _require_rise(smooth, noise)
    window, gain, peaks = bursts(times, smooth, rise, error)
    # The first rise is well under way at `under_way`, and has barely begun at the knee.
    under_way = int(np.flatnonzero(gain[: peaks[0] + 1] < 0.5 * gain[peaks[0]])[-1]) + 1
    knee, depth = knee_before(times, smooth, times[under_way] - 5 * window, under_way)
    span = times[peaks[-1]] - times[knee] + 4 * window
    # The rise starts before its knee. Where the log allows, the baseline keeps well clear of it.
    bend, before = times[under_way] - times[knee], times[knee] - times[0]
    quiet = max(times[knee] - np.clip(before / 4, 0.7 * bend, 3 * bend), times[0])
    rest = (times <= quiet) & (times >= quiet - max(4 * span, 20 * np.median(np.diff(times))))
    rest[times.searchsorted(quiet, "right") - 1] = True
    level, drift = _baseline(times[rest] - times[knee], values[rest], noise, rounding, span)
    is_heating = drift > _FASTEST_DRIFT and drift * span > 0.05 * rise
    if is_late := is_heating or depth < max(0.1 * gain[under_way], 2 * error):
        level, drift, failure = float(values[0]), 0.0, failure or LATE_START
    trend = drift * (times - times[knee])
    smooth = smooth - trend
    at_rest = np.flatnonzero(smooth[:under_way] <= level + 3 * error + 0.005 * rise)
    onsets = [0 if is_late else int(at_rest[-1]) if at_rest.size else knee]
    for earlier, peak in pairwise(peaks):
        valley = earlier + int(gain[earlier:peak].argmin())
        half_way = (gain[valley] + gain[peak]) / 2
        under_way = valley + int(np.flatnonzero(gain[valley : peak + 1] <= half_way)[-1]) + 1
        since = max(times[under_way] - 2 * window, times[valley] - window)
        onsets.append(max(knee_before(times, smooth, since, under_way)[0], onsets[-1] + 1))
    rises = []
    for onset, peak, stop in zip(onsets, peaks, [*onsets[1:], len(times) - 1], strict=True):
        levelled = np.flatnonzero(gain[peak:stop] < 0.02 * gain[peak])
        own = smooth[onset : (peak + levelled[0] if levelled.size else stop) + 1]
        crest = onset + max(int(np.argmax(own >= own.max() - 0.01 * np.ptp(own) - 2 * error)), 1)
        rises.append(Rise(float(times[onset]), float(times[min(crest, len(times) - 1)])))
    return Thermocouple(
        signal, values - trend, noise, rounding, level, drift, tuple(rises), failure
    )


def _baseline(
    times: Array, values: Array, noise: float, rounding: float, span: float
) -> tuple[float, float]:
    """Return the level [K] at time zero, and the drift [K/s], of the readings before a firing.

    The drift is zero unless it is significant, and was watched long enough to extend over `span`.
    """
    duration = float(np.ptp(times))
    if len(times) >= _MIN_READINGS and duration > 0.2 * span:
        drift, level = np.polyfit(times, values, 1)
        error = np.hypot(noise * (12 / len(times)) ** 0.5, 2 * rounding) / duration
        if abs(drift) > 3.5 * error:
            return float(level), float(drift)
    return float(np.mean(values)), 0.0
