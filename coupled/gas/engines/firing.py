"""An engine's firing curve: its chamber pressure, thrust or throttle against time."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from coupled.arrays import Array
from coupled.diagnostics import CaseWarning
from coupled.errors import InputError, choose, suggest, within
from coupled.formats.engines.motors import MOTOR_SUFFIXES, MotorHeader, read_motors
from coupled.formats.signals.cleaning import Sensor, read_signal
from coupled.formats.signals.firings import find_firings
from coupled.formats.signals.signal import Signal
from coupled.formats.tables import TABLE_SUFFIXES, read_table
from coupled.formats.units import without_gauge
from coupled.gas.engine import Engine
from coupled.schema.curves import Curve, typed_curve
from coupled.schema.quantities import NUMBER, PRESSURE, Measure
from coupled.schema.section import Origin, lower_keys, typed
from coupled.schema.table_source import TableSource, file_keys, names_file

_MEASURES = {
    "chamber_pressure": PRESSURE.between(0, PRESSURE.most),
    "thrust": Measure("N").between(0, 1e9),
    "throttle": NUMBER.between(0, 3),
}
FIRING_NAMES = {
    "chamber_pressure": r"chamber|comb|^p_?c{1,2}$",
    "thrust": "thrust|force|load",
    "throttle": "throttle",
}
_LOG_KEYS = ("column", "unit", "time_column", "time_unit", "sample_rate")
_USUAL_PEAK = (0.7, 1.3)  # of the engine's chamber pressure


@dataclass(frozen=True)
class FiringCurve:
    """A firing curve in SI. Pressures are absolute, and values are zero while the engine is off."""

    key: str
    times: Array
    values: Array
    ambient: float  # the pressure that it was measured in
    warnings: tuple[CaseWarning, ...] = ()
    motor: MotorHeader | None = None  # if the curve is from a motor file
    log: Signal | None = None  # if it is from a log

    def applied_to(self, engine: Engine) -> Engine:
        """Return the engine with this curve as its throttle."""
        fractions, warnings = self.values, self.warnings
        if self.key == "chamber_pressure":
            fractions = self.values / engine.chamber_pressure
        elif self.key == "thrust":
            fractions = engine.throttles_for(self.values, self.ambient)
        if self.key != "throttle" and not _USUAL_PEAK[0] <= fractions.max() <= _USUAL_PEAK[1]:
            text = (
                f"engine.{self.key} peaks at a chamber pressure of "
                f"{PRESSURE.show(round(fractions.max() * engine.chamber_pressure, -3))}, which is "
                f"used, but the gas is that of {PRESSURE.show(engine.chamber_pressure)}. Check "
                "the curve's unit, the throat diameter, and that they are of one engine."
            )
            warnings += (CaseWarning("firing-level", text),)
        throttle = Curve("time", self.times, fractions, self.log)
        return replace(engine, throttle=throttle, warnings=(*engine.warnings, *warnings))


def take_firing_curve(keys: dict[str, Any], origin: Origin, ambient: float) -> FiringCurve | None:
    """Remove from the [engine] table's keys the one that varies with time, and read its curve.

    `ambient` is the case's ambient pressure [Pa]. The result is None for a steady engine.
    """
    given: list[str] = [key for key in ("thrust", "throttle") if key in keys]
    if _is_curve(keys.get("chamber_pressure")):
        given.append("chamber_pressure")
    if len(given) > 1:
        raise InputError(f"has curves of both {given[0]} and {given[1]}. Keep one.")
    if not given:
        return None
    with within(given[0]):
        curve = _firing_curve(given[0], keys.pop(given[0]), origin, ambient)
        if not (curve.values.max() > 0 and curve.times[-1] > 0):
            raise InputError("has no firing after time zero. Check its values and their unit.")
        if curve.values[curve.times < 0].any():
            raise InputError("is on before time zero, where a run starts. Count from ignition.")
        return curve


def _is_curve(value: Any) -> bool:
    return isinstance(value, Mapping) or names_file(value, TABLE_SUFFIXES + MOTOR_SUFFIXES)


def _firing_curve(key: str, value: Any, origin: Origin, ambient: float) -> FiringCurve:
    if not _is_curve(value):
        raise InputError(
            f"= {typed(value)} should be a curve against time: a file's name, or "
            "{ time = [...], value = [...] }. A steady engine needs only chamber_pressure."
        )
    keys = lower_keys(value) if isinstance(value, Mapping) else {"file": value}
    with within("ambient_pressure"):
        ambient = PRESSURE.read(keys.pop("ambient_pressure", f"{ambient} Pa"))
    if "file" not in keys:
        curve = typed_curve(keys, _MEASURES[key], ("time",))
        off = curve.values <= (1.05 * ambient if key == "chamber_pressure" else 0)
        return FiringCurve(
            key, *_to_last_shutdown(curve.knots, np.where(off, 0, curve.values)), ambient
        )
    if str(keys["file"]).strip().lower().endswith(MOTOR_SUFFIXES):
        if key != "thrust":
            raise InputError("has a motor file, which holds thrust. Give it as engine.thrust.")
        return _motor(file_keys(keys, ["motor"]), origin, ambient)
    keys = file_keys(
        keys, (*_LOG_KEYS, "ambient_pressure", *["gauge"] * (key == "chamber_pressure"))
    )
    return _logged(key, TableSource(read_table(origin.find(keys["file"])), keys), ambient)


def _to_last_shutdown(times: Array, values: Array) -> tuple[Array, Array]:
    end = np.flatnonzero(values).max(initial=0) + 2
    return times[:end], values[:end]


def _motor(keys: dict[str, Any], origin: Origin, ambient: float) -> FiringCurve:
    """Return the thrust curve of the chosen motor in a motor file."""
    motors = read_motors(origin.find(keys["file"]))
    if len(motors) > 1 and "motor" not in keys:
        raise InputError(f"is missing, and the file has several. {suggest('', motors)}", "motor")
    motor = motors[choose(keys.get("motor", next(iter(motors))), motors, "motor", "motor")]
    # A row may share its time with the next, to draw a step; and the motor is spent at the end.
    times = np.r_[motor.times, motor.times[-1]]
    times += 1e-6 * (np.arange(len(times)) - np.searchsorted(times, times))
    times, thrusts = _to_last_shutdown(times, np.r_[motor.thrusts.clip(min=0), 0.0])
    return FiringCurve("thrust", times, thrusts, ambient, motor=motor.header)


def _logged(key: str, source: TableSource, ambient: float) -> FiringCurve:
    """Read a firing curve from a log, with time counted from the first ignition."""
    measure = _MEASURES[key]
    _, clock, column = source.choose({"time": "s"}, measure.si_unit, FIRING_NAMES[key])
    source.require_units(
        {"time_unit": (clock, "s"), "unit": (column, measure.usual_unit or measure.si_unit)}
    )
    unit, gauge = without_gauge(source.unit(column, measure.si_unit, "unit"))
    if key == "chamber_pressure":
        marked = without_gauge(column.unit)[1] if gauge is None else gauge
        gauge = source.keys.get("gauge", marked)
        if not isinstance(gauge, bool | None) or marked not in (None, gauge):
            raise InputError("should be true or false, and agree with the unit.", "gauge")
    times, of_clock = source.seconds(clock)
    sensor = Sensor(measure.si_unit, can_jump=True)
    signal, of_cleaning = read_signal(
        source.table, replace(column, unit=unit), times, sensor, source.name
    )
    firings = find_firings(signal, ambient, gauge)
    try:
        measure.checked(firings.values.max())
    except InputError as error:
        raise InputError(f"{source.name}: the peak {error.text} Check its unit.") from None
    warnings = (*of_clock, *of_cleaning, *firings.warnings)
    return FiringCurve(key, firings.times, firings.values, ambient, warnings, log=firings.signal)
