"""Values that vary with time, temperature or position, typed in a case or read from a file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import PlainValidator, ValidationInfo

from coupled.arrays import Array, Values
from coupled.diagnostics import CaseWarning
from coupled.errors import InputError, within
from coupled.formats.signals.denoise import denoised
from coupled.formats.signals.signal import Signal
from coupled.formats.signals.simplify import douglas_peucker
from coupled.formats.signals.times import spread_repeats
from coupled.schema.quantities import LENGTH, TEMPERATURE, TIME, Measure
from coupled.schema.section import Reader, lower_keys, typed
from coupled.schema.table_source import TableSource, names_file

_ARGUMENTS = {
    "time": TIME.between(-TIME.most, TIME.most),
    "temperature": TEMPERATURE,
    "along": LENGTH,
}
_USUAL_NAMES = {"W/m^2": "flux|^q", "K": "temp", "W/(m^2 K)": "coeff|^h"}
_BREAKPOINT_TOLERANCE = 0.01  # of the curve's range; step control handles a smaller kink
_MAX_BREAKPOINTS = 200  # any further kinks are taken for noise


@dataclass(frozen=True, eq=False)
class Curve:
    """A piecewise-linear function of one argument, in SI. It is constant beyond its end knots."""

    argument: str  # "time", "temperature", "along" (a wall), or empty for a constant
    knots: Array
    values: Array
    log: Signal | None = None  # the readings that it was made from, if it is not the same as they
    warnings: tuple[CaseWarning, ...] = ()  # about its file

    @staticmethod
    def constant(value: float) -> "Curve":
        """Return the curve that has one value everywhere."""
        return Curve("", np.zeros(1), np.array([float(value)]))

    def __call__(self, argument: Values) -> Values:
        return np.interp(argument, self.knots, self.values)

    def at(self, time: float, wall: Array) -> Array:
        """Return the value at each wall point, given the time [s] and wall temperatures [K]."""
        return self(wall) if self.follows_wall else np.full(wall.shape, self(time))

    @property
    def follows_wall(self) -> bool:
        """Whether the value depends on the wall temperature."""
        return self.argument == "temperature"

    def breakpoints(self) -> list[float]:
        """Return the times [s] of the curve's kinks, on which time steps must end."""
        if self.argument != "time":
            return []
        tolerance = _BREAKPOINT_TOLERANCE * np.ptp(self.values)
        return self.knots[
            douglas_peucker(self.knots, self.values, tolerance, _MAX_BREAKPOINTS)
        ].tolist()

    def plain(self) -> Any:
        """Return the curve as JSON-ready data."""
        if not self.argument:
            return float(self.values[0])
        return {self.argument: self.knots.tolist(), "value": self.values.tolist()}


def varying(measure: Measure, *arguments: str) -> PlainValidator:
    """Return the validator of a key that takes a constant, a typed table or a table file.

    A table may run against any one of `arguments`, which default to time and temperature.
    """
    allowed = arguments or ("time", "temperature")

    def read(value: Any, info: ValidationInfo) -> Curve:
        if names_file(value):
            return _file_curve(TableSource.of(value, info.context, allowed), measure, allowed)
        if isinstance(value, Mapping):
            return typed_curve(lower_keys(value), measure, allowed)
        return Curve.constant(measure.read(value))

    return Reader(read, kind="curve", measure=measure)


def typed_curve(table: dict[str, Any], measure: Measure, allowed: tuple[str, ...]) -> Curve:
    """Read a table typed as `{ time = [...], value = [...] }`, or against another argument."""
    argument = next((name for name in allowed if set(table) == {name, "value"}), None)
    if argument is None or not all(isinstance(rows, list) and rows for rows in table.values()):
        forms = " or ".join(f"{{ {name} = [...], value = [...] }}" for name in allowed)
        raise InputError(f"= {typed(table)} is not a table that fits here. Write {forms}.")
    if len(table[argument]) != len(table["value"]):
        raise InputError(
            f"has {len(table[argument])} of {argument} and {len(table['value'])} of value. "
            "Give one value for each."
        )
    with within(argument):
        knots = np.array([_ARGUMENTS[argument].read(knot) for knot in table[argument]])
        if (np.diff(knots) <= 0).any():
            raise InputError("has rows out of order. Each must be above the one before.")
    with within("value"):
        return Curve(argument, knots, np.array([measure.read(row) for row in table["value"]]))


def _file_curve(source: TableSource, measure: Measure, allowed: tuple[str, ...]) -> Curve:
    """Read a curve from two columns of a table file."""
    argument, first, second = source.choose(
        {name: _ARGUMENTS[name].si_unit for name in allowed},
        measure.si_unit,
        _USUAL_NAMES.get(measure.si_unit, ""),
    )
    units = (_ARGUMENTS[argument].si_unit, measure.si_unit)
    source.require_units({f"{argument}_unit": (first, units[0]), "unit": (second, units[1])})
    if argument == "time":
        knots, warnings = source.seconds(first)
    else:
        knots, warnings = source.in_si(first, units[0], f"{argument}_unit"), []
    values = source.in_si(second, units[1], "unit")
    warnings += source.omission_warnings(argument, knots, values)
    knots, values, lines = source.filled(knots, values)
    for column, kind in ((knots, _ARGUMENTS[argument]), (values, measure)):
        for row in (column.argmin(), column.argmax()):
            try:
                kind.checked(column[row])
            except InputError as error:
                raise InputError(
                    f"{source.name}, line {lines[row]}: the value {error.text}"
                ) from None
    if argument != "time" and (np.diff(knots) < 0).all():
        knots, values, lines = knots[::-1], values[::-1], lines[::-1]
    distinct = np.r_[True, (np.diff(knots) != 0) | (np.diff(values) != 0)]
    knots, values, lines = knots[distinct], values[distinct], lines[distinct]
    if argument == "time" and (np.diff(knots) >= 0).all():
        knots = spread_repeats(knots, may_be_steps=True)
    backwards = np.flatnonzero(np.diff(knots) <= 0)
    if backwards.size:
        raise InputError(
            f"{source.name}, line {lines[backwards[0] + 1]}: the {argument} does not rise. "
            "Sort the rows, and remove repeats."
        )
    if argument == "time" and (fitted := denoised(knots, values)):
        log = Signal(source.name, measure.si_unit, knots, values, used=fitted)
        return Curve(argument, *fitted, log, tuple(warnings))
    return Curve(argument, knots, values, warnings=tuple(warnings))
