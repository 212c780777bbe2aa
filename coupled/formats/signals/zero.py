"""The reading of a pressure transducer or a load cell while the engine is off."""

from dataclasses import replace

import numpy as np

from coupled.arrays import Array
from coupled.diagnostics import CaseWarning
from coupled.formats.signals.signal import runs_of
from coupled.formats.signals.trace import Trace

_MAX_TARE = 0.15  # of the peak thrust; a higher floor is taken for throttling
# These are fractions of the trace's range.
_FIRING_LEVEL = 0.25  # above this the engine is surely on
_MAX_SHIFT = 0.2  # of the zero; a higher level after a firing is taken for throttling
_MAX_DRIFT = 0.002  # in one second; a faster change is the engine's
_REST_BAND = 0.01  # a reading this close to a line is at rest
_MIN_WARNED_SHIFT = 0.02
_MIN_REST_ROWS = 5


def levelled(trace: Trace, name: str, unit: str) -> tuple[Trace, list[CaseWarning]]:
    """Return the trace with a zero that stays where it was just before the first ignition.

    A load cell's zero moves as propellant is used, and a transducer's as it warms. The zero is
    measured before the first firing and after the last, and moves between them with the impulse.
    """
    times, values = trace.times, trace.values
    span = float(np.ptp(values))
    on = values > values.min() + _FIRING_LEVEL * span
    if not on.any() or on[0] or on[-1]:
        return trace, []
    first, last = runs_of(on)[[0, -1], [0, 1]]
    band = max(_REST_BAND * span, 3 * trace.noise)
    before = _zero_line(times[:first], values[:first], band, span)
    after = _zero_line(times[last:], values[last:], band, span)
    if before is None or after is None or abs(after[0] - before[-1]) > _MAX_SHIFT * span:
        return trace, []
    impulse = np.cumsum(((values - values.min()) * np.gradient(times) * on)[first:last])
    during = before[-1] + (after[0] - before[-1]) * impulse / impulse[-1]
    shift = np.r_[before, during, after] - before[-1]
    if abs(shift).max() < _REST_BAND * span:
        return trace, []
    warnings = []
    if abs(moved := after[0] - before[-1]) > _MIN_WARNED_SHIFT * span:
        code, size = ("thrust", f"{moved:.4g} N") if unit == "N" else ("pressure", _in_bar(moved))
        text = (
            f"{name} does not return to its zero, but settles {size} from it. That is taken off "
            "as the sensor's shift. If the engine was still running then, type the curve."
        )
        warnings.append(CaseWarning(f"{code}-zero", text))
    return replace(trace, values=values - shift), warnings


def _zero_line(times: Array, values: Array, band: float, span: float) -> Array | None:
    """Return the zero at each of these rows, or None if the readings never settle.

    It is a slow straight line if most readings lie on one, and otherwise their lowest level.
    """
    third = len(times) // 3
    if third >= _MIN_REST_ROWS:
        middles = [(np.median(x[:third]), np.median(x[-third:])) for x in (times, values)]
        slope = float(np.diff(middles[1])[0] / np.diff(middles[0])[0])
        line = middles[1][0] + slope * (times - middles[0][0])
        on_line = (abs(values - line) < band).mean() > 0.7 and (values > line - 3 * band).all()
        if on_line and abs(slope) <= _MAX_DRIFT * span:
            return line
    low = values <= np.sort(values)[min(_MIN_REST_ROWS // 2, len(values) - 1)] + band
    if low.sum() < _MIN_REST_ROWS or np.ptp(times[low]) < 0.2 * np.ptp(times):
        return None
    return np.full(len(times), np.median(values[low]))


def pressure_zero(
    trace: Trace, name: str, gauge: bool | None, ambient: float
) -> tuple[float, float, list[CaseWarning]]:
    """Return the reading [Pa] with the engine off, and the shift that makes readings absolute."""
    floor, warnings = trace.floor, []
    rests = floor < 2 * ambient + _MIN_WARNED_SHIFT * trace.peak
    if gauge is None:
        gauge = bool(rests and floor < ambient / 2)
        cause = (
            f"reads {_in_bar(floor)} with the engine off" if rests else "never shows the engine off"
        )
        text = (
            f"{name} {cause}, so its pressure is taken as {'gauge' if gauge else 'absolute'}. Say "
            "which it is, with gauge = true or gauge = false beside the file's name."
        )
        if gauge or not rests:
            warnings.append(CaseWarning("pressure-zero", text))
    shift = ambient if gauge else 0.0
    if rests and (lack := ambient - shift - floor) > _MIN_WARNED_SHIFT * trace.peak:
        text = (
            f"{name} reads {_in_bar(lack)} below ambient with the engine off. That is taken for "
            "the sensor's drift, and added to every reading."
        )
        shift += lack
        warnings.append(CaseWarning("pressure-zero", text))
    return floor if rests else ambient - shift, shift, warnings


def thrust_zero(trace: Trace, name: str) -> tuple[float, float, list[CaseWarning]]:
    """Return a load cell's reading [N] with the engine off, and the shift that takes it off."""
    floor = trace.floor
    starts_on_floor = (abs(trace.values[:_MIN_REST_ROWS] - floor) < trace.margin(floor)).all()
    if not starts_on_floor or floor > _MAX_TARE * trace.peak:
        return 0.0, 0.0, []
    text = (
        f"{name} reads {floor:.4g} N before ignition, which is taken off as the load cell's "
        "zero. If the engine was running then, start the log earlier."
    )
    notable = abs(floor) > _MIN_WARNED_SHIFT * trace.peak
    return floor, -floor, [CaseWarning("thrust-zero", text)] if notable else []


def _in_bar(pressure: float) -> str:
    return f"{round(pressure, -3) / 1e5 + 0.0:.6g} bar"
