"""The firings that a log's own pressure or thrust channel shows."""

import re
from dataclasses import dataclass, replace

import numpy as np

from coupled.case.case import Case
from coupled.diagnostics import CaseWarning
from coupled.errors import InputError
from coupled.formats.signals.cleaning import Sensor, read_signal
from coupled.formats.signals.firings import Firings, find_firings
from coupled.formats.signals.signal import Signal
from coupled.formats.tables import Column, Table
from coupled.formats.units import as_weight, converts, without_gauge
from coupled.gas.engines.firing import FIRING_NAMES, FiringCurve
from coupled.schema.curves import Curve
from coupled.studies.inverse.log import Log, LogOptions, channel_times
from coupled.studies.inverse.pulses import Pulse, split, usual_throttle

_CHAMBER = re.compile(FIRING_NAMES["chamber_pressure"] + r"|\bp_?c\b", re.IGNORECASE)
_THRUST = re.compile(FIRING_NAMES["thrust"], re.IGNORECASE)
_OTHER_PLACES = re.compile(
    "tank|feed|line|inj|mani|ox|fuel|amb|atm|baro|water|cool|purge|weight", re.IGNORECASE
)
_MAX_RIPPLE = 0.03  # of the peak; a pulse that varies by less is taken as constant
_EXPECTED_LEVELS = (0.85, 1.15)  # of the case's chamber pressure


@dataclass(frozen=True, eq=False)
class EngineChannel:
    """The firings in a pressure or thrust channel."""

    signal: Signal
    pulses: list[Pulse]
    # The chamber pressure that the channel implies, over the one that the pulses are given. Only
    # a chamber's own transducer is trusted for the level, and for it this is 1.
    level: float


def engine_channel(
    case: Case, log: Log, options: LogOptions
) -> tuple[EngineChannel | None, list[CaseWarning]]:
    """Read the column that the user names, or else the likeliest one that fits the readings."""
    if options.engine_column is not None:
        if str(options.engine_column).strip().lower() == "none":
            return None, []
        column = log.table.pick(options.engine_column, "--engine-column")
        if converts(column.unit, "s") or converts(column.unit, "K"):
            text = f"= {options.engine_column} is in {column.unit}, so it is no pressure or thrust."
            raise InputError(f"{text} The log has {log.table.listing()}.", "--engine-column")
        return _read(case, log, column, options)
    unusable = []
    for column in _candidates(log.table):
        try:
            return _read(case, log, column, options)
        except InputError as error:
            text = f"The burn is not taken from {log.table.label(column)}: {error.text}"
            unusable.append(CaseWarning("engine-channel-unused", text))
    return None, unusable


def _candidates(table: Table) -> list[Column]:
    """Return the chamber's pressure, then thrust, then any pressure not named for another place."""
    pressures = [c for c in table.columns if converts(without_gauge(c.unit)[0], "Pa")]
    thrusts = [
        c
        for c in table.columns
        if converts(c.unit, "N") or (_THRUST.search(c.name) and not converts(c.unit, "K"))
    ]
    chamber = [c for c in pressures if _CHAMBER.search(c.name)]
    unplaced = [c for c in (*thrusts, *pressures) if not _OTHER_PLACES.search(c.name)]
    return list(dict.fromkeys([*chamber, *unplaced]))


def _read(
    case: Case, log: Log, column: Column, options: LogOptions
) -> tuple[EngineChannel, list[CaseWarning]]:
    unit, gauge = without_gauge(as_weight(column.unit))
    key = "chamber_pressure" if converts(unit, "Pa") else "thrust" if converts(unit, "N") else ""
    si_unit, name = "Pa" if key == "chamber_pressure" else "N", log.table.label(column).strip('"')
    if not key:  # volts or counts, which are read as a load cell's
        column = replace(column, values=column.values - np.nanquantile(column.values, 0.05))
    times, of_clock = channel_times(log.table, column, options)
    column = replace(column, unit=unit if key else "N")
    signal, of_cleaning = read_signal(log.table, column, times, Sensor(si_unit, True), name)
    ambient = case.tables.ambient.pressure
    firings = find_firings(signal, ambient, gauge)
    _require_before_rise(firings, log)
    warnings = [*of_clock, *of_cleaning]
    # The advice of the others is for a case's own curve, and they change no time.
    warnings += [w for w in firings.warnings if w.code in ("sensor-saturated", "humps-left-out")]
    throttle, level = Curve("time", firings.times, firings.values), 1.0
    if engine := case.tables.engine if key else None:
        fired = FiringCurve(key, firings.times, firings.values, ambient).applied_to(engine)
        throttle = fired.throttle or throttle
    ratio = usual_throttle(throttle) / usual_throttle(case.firing.throttle)
    is_measured = key == "chamber_pressure" and bool(_CHAMBER.search(column.name))
    if not (engine and is_measured):
        throttle, level = replace(throttle, values=throttle.values / ratio), ratio if engine else 1
    if engine and not _EXPECTED_LEVELS[0] <= ratio <= _EXPECTED_LEVELS[1]:
        use = "That is used" if is_measured else "The case's is used, and the interval allows both"
        text = f"{name} shows {ratio:.0%} of the case's chamber pressure. {use}. Check its unit."
        warnings.append(CaseWarning("firing-level", text))
    shown = firings.signal if key else replace(firings.signal, unit="")
    interval = float(np.median(np.diff(signal.times)))
    pulses = [_squared(pulse, interval) for pulse in split(throttle, firings.ignition)]
    return EngineChannel(shown, pulses, level), warnings


def _squared(pulse: Pulse, interval: float) -> Pulse:
    """Put an edge that is faster than the log's `interval` [s] halfway between its two readings.

    A plateau that is level to within the noise is given its mean.
    """
    times, throttles = pulse.shape.knots.copy(), pulse.shape.values.copy()
    for end, inner in ((0, 1), (-1, -2)):
        if abs(times[inner] - times[end]) < 1.5 * interval and not throttles[end]:
            times[end], throttles[end] = (times[end] + times[inner]) / 2, throttles[inner]
    ignition, burn = pulse.ignition + float(times[0]), float(np.ptp(times))
    if np.ptp(throttles) < _MAX_RIPPLE * throttles.max():
        return Pulse.steady(ignition, burn, float(np.trapezoid(throttles, times)) / burn)
    return Pulse(ignition, burn, Curve("time", times - times[0], throttles))


def _require_before_rise(firings: Firings, log: Log) -> None:
    """Refuse a channel that does not show the ignition which heated the wall."""
    name, rise = firings.signal.name, log.strongest.rises[0]
    if firings.values[0]:
        raise InputError(f"{name} does not start with the engine off.")
    if not rise.may_follow(firings.ignition):
        raise InputError(
            f"{name} rises at {firings.ignition:.4g} s, but the wall begins to warm at "
            f"{rise.onset:.4g} s. Check that they share a clock."
        )
