"""The firings in a cleaned signal of chamber pressure, thrust or throttle."""

from dataclasses import dataclass, replace

import numpy as np

from coupled.arrays import Array
from coupled.diagnostics import CaseWarning
from coupled.errors import InputError
from coupled.formats.signals.cleaning import clipped
from coupled.formats.signals.signal import Signal, moving_mean, runs_of
from coupled.formats.signals.simplify import douglas_peucker
from coupled.formats.signals.trace import POLYLINE_TOLERANCE, Trace
from coupled.formats.signals.zero import levelled, pressure_zero, thrust_zero

MAX_FIRINGS = 100
_LOWEST_FIRING = 0.10  # of the rise from rest to peak; a lower hump is a purge, an igniter or noise
_MAX_OMITTED_IMPULSE = 0.25  # of the firings' impulse
_LONGEST_SPIKE = 0.5  # s
_MAX_POINTS = 120  # over all the firings, so that a run takes no more time steps than it needs
_RUNNING_FRACTION = 0.2  # of the peak; a log that starts or ends above it has cut a firing short


@dataclass(frozen=True, eq=False)
class Firings:
    """An engine's logged history, as a polyline with few points."""

    signal: Signal
    ignition: float  # [s], the first, on the log's clock
    times: Array  # [s] from the first ignition
    values: Array  # in SI, with pressures absolute; exactly zero while the engine is off
    warnings: tuple[CaseWarning, ...]


def find_firings(signal: Signal, ambient: float, gauge: bool | None = None) -> Firings:
    """Find the firings in a pressure [Pa], a thrust [N] or a throttle, as the signal's unit says.

    `ambient` is the air's pressure [Pa]. `gauge` says whether a pressure is gauge, if it is known.
    """
    name, values = signal.name, signal.values
    if len(values) < 2:
        raise InputError(f"{name} has fewer than two rows with both a time and a reading.")
    if signal.unit == "N" and values[0] - values.min() > 3 * max(values.max(), abs(values[0])):
        raise InputError(f"{name} reads negative while the engine fires. Change its sign.")
    trace = Trace.of(signal.times - signal.times[0], values)
    rest, shift, warnings = 0.0, 0.0, list[CaseWarning]()
    if signal.unit:
        trace, warnings = levelled(trace, name, signal.unit)
        rest, shift, of_zero = (
            thrust_zero(trace, name)
            if signal.unit == "N"
            else pressure_zero(trace, name, gauge, ambient)
        )
        warnings += of_zero
    on = trace.values > rest + trace.margin(rest)
    runs = _runs(trace, on, rest, name)
    warnings += _hump_warnings(trace, on, runs, rest, name)
    drawn, kept = np.zeros_like(trace.values), []
    for start, end in runs:
        rows, heights = _polyline(trace, start, end, rest, max(_MAX_POINTS // len(runs), 12))
        drawn[rows] = heights + shift
        kept += [max(start - 1, 0), *rows, min(end, len(on) - 1)]
    rows = np.unique(kept)
    times, drawn = trace.times[rows] - trace.times[rows[0]], drawn[rows]
    if max(drawn[0], drawn[-1]) > _RUNNING_FRACTION * drawn.max():
        text = (
            f"{name} starts or ends while the engine is running. Its first row is taken for "
            "ignition and its last for shutdown, so any heating beyond them is left out."
        )
        warnings.append(CaseWarning("firing-cut-short", text))
    if signal.unit and clipped(signal).any():
        text = (
            f"{name} sticks at its highest reading, as a sensor does at full scale. The engine "
            "may have run harder than the log shows. Use another channel, or type the curve."
        )
        warnings.append(CaseWarning("sensor-saturated", text))
    signal = replace(signal, used=(signal.times[rows], drawn))
    return Firings(signal, float(signal.times[rows[0]]), times, drawn, tuple(warnings))


def _runs(trace: Trace, on: Array, rest: float, name: str) -> list[tuple[int, int]]:
    """Return the first row and the end of each stretch that is high enough to be a firing."""
    high = rest + max(_LOWEST_FIRING * (trace.peak - rest), 10 * trace.noise)
    runs = [(start, end) for start, end in runs_of(on) if trace.values[start:end].max() > high]
    if not 0 < len(runs) <= MAX_FIRINGS:
        found = f"over {MAX_FIRINGS} firings" if runs else "no firing above its noise"
        raise InputError(f"{name} shows {found}. Check the column, and its unit.")
    return runs


def _hump_warnings(
    trace: Trace, on: Array, runs: list[tuple[int, int]], rest: float, name: str
) -> list[CaseWarning]:
    """Warn of low humps with much impulse. Refuse a spike that makes the firing look like one."""
    impulses = (trace.values - rest) * np.gradient(trace.times) * on
    kept = sum(impulses[start:end].sum() for start, end in runs)
    fraction = impulses.sum() / kept - 1
    lasts = sum(trace.times[end - 1] - trace.times[start] for start, end in runs)
    if fraction > 1 and lasts < _LONGEST_SPIKE:
        when = trace.times[trace.values.argmax()]
        raise InputError(
            f"{name} has a spike {when:.4g} s after its first row, over ten times as high as "
            "the rest. Take out those rows; or, if that is the firing, the rest."
        )
    text = (
        f"{name} has humps below a tenth of its peak, with {fraction:.0%} of its firings' "
        "impulse. They are left out, as purges. If the engine burns then, type the curve."
    )
    return [CaseWarning("humps-left-out", text)] if fraction > _MAX_OMITTED_IMPULSE else []


def _polyline(trace: Trace, start: int, end: int, rest: float, points: int) -> tuple[Array, Array]:
    """Return the rows and values of fewer than `points` points on a polyline for one firing.

    What is too rough for that, such as chugging, is averaged until they suffice.
    """
    times, raw = trace.times[start:end], trace.values[start:end]
    values, reach, tolerance = raw, 1, POLYLINE_TOLERANCE * (trace.peak - rest)
    while len(rows := douglas_peucker(times, values, tolerance, points)) >= points:
        if reach > len(raw):
            break
        values, reach = moving_mean(moving_mean(raw, reach), reach), 2 * reach
    return start + np.array(rows), values[rows]
