"""The choice of columns and units in a table file that a case names."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from coupled.arrays import Array
from coupled.diagnostics import CaseWarning
from coupled.errors import InputError, suggest, within
from coupled.formats.tables import TABLE_SUFFIXES, Column, Table, read_table
from coupled.formats.tables.clocks import (
    clock_of,
    clock_warnings,
    counted_clock,
    implied_unit,
    in_seconds,
    is_time,
)
from coupled.formats.units import as_weight, conversion, converts, is_familiar, without_gauge
from coupled.schema.quantities import Measure
from coupled.schema.section import Origin, lower_keys, typed

_ARGUMENT_NAMES = {
    "time": r"^t$|time|^sec|elapsed|zeit",
    "temperature": r"^t$|temp",
    "along": r"^[xs]$|along|dist|position|length",
}
_SAMPLE_RATE = Measure("Hz").positive
_RATE_ADVICE = ' If its rows are evenly spaced in time, add sample_rate = "100 Hz" beside the file.'
_FLUX_COMPONENT = re.compile(r"(?i)(?<![a-z])(?:rad|conv|tot)")  # radiative, convective or total


def _could_be_the_value(column: Column) -> bool:
    """Return whether a column may hold the value although its unit does not convert.

    Such a column has no unit, a sensor's tag in place of one, or a load cell's kilograms. A column
    of only 0 and 1 is a switch.
    """
    switch = np.isin(column.values[np.isfinite(column.values)], (0, 1)).all()
    return not switch and (not is_familiar(column.unit) or converts(column.unit, "kg"))


def _plain_unit(unit: str, si_unit: str) -> str:
    """Return a unit without its mark of gauge pressure, and a load cell's mass as a force."""
    return as_weight(unit) if si_unit == "N" else without_gauge(unit)[0]


def names_file(value: Any, suffixes: tuple[str, ...] = TABLE_SUFFIXES) -> bool:
    """Return whether a key's value is a file's name, or a table with the key `file`."""
    if isinstance(value, Mapping):
        return "file" in lower_keys(value)
    return isinstance(value, str) and value.strip().lower().endswith(suffixes)


def file_keys(value: Any, known: Iterable[str]) -> dict[str, Any]:
    """Return the checked keys of `{ file = ..., column = ... }`, or of a bare file name."""
    keys, names = lower_keys(value) if isinstance(value, Mapping) else {"file": value}, [*known]
    for key, given in keys.items():
        if key != "file" and key not in names:
            raise InputError(f"is not a known key. {suggest(key, names)}", key)
        if key.endswith(("file", "unit")) and not isinstance(given, str):
            raise InputError(f"= {typed(given)} should be text, in quotes.", key)
    return keys


@dataclass(frozen=True)
class TableSource:
    """A table, with the case's keys that say which of its columns are meant.

    `column` and `unit` refer to the value. `time_column`, `time_unit` and the like refer to the
    argument. A column is picked by its name, or by its position counted from 1.
    """

    table: Table
    keys: dict[str, Any]

    @staticmethod
    def of(value: Any, origin: Any, arguments: Sequence[str]) -> "TableSource":
        """Read the file that a key's value names, for a curve against one of `arguments`."""
        assert isinstance(origin, Origin)
        known = [f"{name}_{key}" for name in arguments for key in ("column", "unit")]
        known += ["sample_rate"] * ("time" in arguments)
        keys = file_keys(value, ("column", "unit", *known))
        return TableSource(read_table(origin.find(keys["file"])), keys)

    @property
    def name(self) -> str:
        """The file's name, for messages."""
        return self.table.path.name

    @property
    def columns(self) -> list[Column]:
        """The columns that hold numbers."""
        return [c for c in self.table.columns if c.fault or not np.isnan(c.values).all()]

    def choose(
        self, si_units: dict[str, str], si_unit: str, usual_name: str = ""
    ) -> tuple[str, Column, Column]:
        """Return which argument the table runs against, its column, and the value's column.

        `si_units` gives each possible argument's unit, and `si_unit` the value's. `usual_name` is
        a pattern that the value's heading often matches.
        """
        name, argument = self._argument(si_units)
        value = self._value(argument, name == "time", si_unit, usual_name)
        if name != "time":
            return name, argument, value
        if not {"time_column", "sample_rate"} & set(self.keys):
            argument = clock_of(self.table, value, "time_column = {}") or argument
        return name, argument, value

    def seconds(self, clock: Column) -> tuple[Array, list[CaseWarning]]:
        """Return a time column in seconds, and any warning about it."""
        warnings = clock_warnings(self.table, clock, 'it beside the file: sample_rate = "10 Hz"')
        return in_seconds(self.table, clock, self.unit(clock, "s", "time_unit")), warnings

    def _argument(self, si_units: dict[str, str]) -> tuple[str, Column]:
        if "sample_rate" in self.keys:
            if clash := {"time_column", "time_unit"} & set(self.keys):
                raise InputError(f"cannot go with {min(clash)}. Keep one.", "sample_rate")
            with within("sample_rate"):
                rate = _SAMPLE_RATE.read(self.keys["sample_rate"])
            return "time", counted_clock(self.table, rate, "sample_rate")
        stated = [n for n in si_units if {f"{n}_column", f"{n}_unit"} & set(self.keys)]
        names = stated or list(si_units)
        if f"{names[0]}_column" in self.keys:
            return names[0], self._picked(f"{names[0]}_column")
        found = [
            (name, column)
            for column in self.columns
            for name in names
            if converts(column.unit, si_units[name])
            or (name == "time" and is_time(column))
            or (not column.unit and re.search(_ARGUMENT_NAMES[name], column.name, re.I))
        ]
        for name, column in found[1:]:
            # A temperature that leads a time or a place is seldom the wall's.
            if found[0][0] == "temperature" != name and column is not found[0][1]:
                raise InputError(
                    f"{self.name} could run against the wall's temperature or against {name}. Say "
                    f"which, as in {name}_column = {self.table.label(column)}."
                )
        if found:
            return found[0]
        if self.columns[0].unit:
            raise InputError(
                f"{self.name} has no column of {' or '.join(names)}, only {self._listed()}."
                + (_RATE_ADVICE if "time" in names else "")
            )
        return names[0], self.columns[0]

    def _value(self, argument: Column, timed: bool, si_unit: str, usual_name: str) -> Column:
        """Return the only column that can hold the value, going by units and names."""
        if "column" in self.keys:
            return self._picked("column")
        others = [column for column in self.columns if column is not argument]
        others = [c for c in others if not (timed and is_time(c))] or others
        others = [c for c in others if not np.isnan(c.values).all()] or others
        fitting = [c for c in others if si_unit and converts(without_gauge(c.unit)[0], si_unit)]
        called = [c for c in others if usual_name and re.search(usual_name, c.name, re.I)]
        # Kilograms are a load cell's only under a name that says so.
        fitting = fitting or [c for c in called if si_unit == "N" and converts(c.unit, "kg")]
        fitting = fitting or [c for c in others if not c.unit and (c.name or not argument.name)]
        named = [c for c in called if any(c is each for each in fitting)]
        split_flux = si_unit == "W/m^2" and any(_FLUX_COMPONENT.search(c.name) for c in fitting)
        name_disagrees = not named and any(map(_could_be_the_value, called))
        ambiguous = (split_flux and len(fitting) > 1) or name_disagrees
        for candidates in (others,) if ambiguous else (others, fitting, named):
            if len(candidates) == 1:
                return candidates[0]
        if not others:
            advice = _RATE_ADVICE if timed else ""
            raise InputError(f"{self.name} has only one column of numbers. It needs two.{advice}")
        example = '"NAME"' if ambiguous else self.table.label((named or fitting or others)[0])
        raise InputError(
            f"{self.name} has the columns {self._listed()}. Say which one holds the value: "
            f'{{ file = "{self.keys["file"]}", column = {example} }}.'
        )

    def require_units(self, wanted: dict[str, tuple[Column, str]]) -> None:
        """Refuse, in one message, all of the `wanted` columns that have no unit.

        `wanted` maps each key that could give a unit to its column and the unit to suggest.
        """
        unitless = {
            key: (self.table.label(column), usual)
            for key, (column, usual) in wanted.items()
            if usual and not self._stated_unit(column, key)
        }
        if unitless:
            labels = " and column ".join(label for label, _ in unitless.values())
            keys = self.keys | {key: usual for key, (_, usual) in unitless.items()}
            raise InputError(
                f"{self.name}: column {labels} "
                f"{'has' if len(unitless) == 1 else 'have'} no unit. Put it in the header, in "
                "[brackets], or say what it is in the case: "
                f"{{ {', '.join(f'{key} = {typed(value)}' for key, value in keys.items())} }}."
            )

    def unit(self, column: Column, si_unit: str, key: str) -> str:
        """Return the unit that the file states, or else the one that the case gives as `key`."""
        given = self.keys.get(key, "")
        self.require_units({key: (column, si_unit)})
        stated, given_plain = _plain_unit(column.unit, si_unit), _plain_unit(given, si_unit)
        if given and si_unit and not converts(given_plain, si_unit):
            raise InputError(f'= "{given}" does not convert to {si_unit}.', key)
        if (
            given
            and column.unit
            and si_unit
            and is_familiar(stated)
            and not converts(stated, si_unit)
        ):
            raise InputError(f'= "{given}", but {self.name} says {column.unit}.', key)
        if given and si_unit and converts(stated, si_unit):
            sizes = conversion(stated, si_unit), conversion(given_plain, si_unit)
            if not np.allclose(*sizes, atol=0):
                raise InputError(f'= "{given}", but {self.name} says {column.unit}.', key)
        unit = self._stated_unit(column, key)
        return as_weight(unit) if si_unit == "N" else unit

    def in_si(self, column: Column, si_unit: str, key: str) -> Array:
        """Return a column's values in `si_unit`. The case's `key` may give their unit."""
        unit = self.unit(column, si_unit, key)
        return self.table.in_si(replace(column, unit=unit), si_unit)

    def filled(self, knots: Array, values: Array) -> tuple[Array, Array, Array]:
        """Return the knots, values and line numbers of the rows that have both numbers."""
        rows = ~np.isnan(knots) & ~np.isnan(values)
        if not rows.any():
            raise InputError(f"{self.name} has no row with a number in both columns.")
        return knots[rows], values[rows], self.table.lines[rows]

    def omission_warnings(self, argument: str, knots: Array, values: Array) -> list[CaseWarning]:
        """Warn of the values that `filled` leaves out, since their rows have no `argument`."""
        lines = self.table.lines[np.isnan(knots) & ~np.isnan(values)]
        if not lines.size:
            return []
        text = (
            f"{self.name} has values with no {argument}, {lines.size} in all, which are left out "
            f"(first on line {lines[0]})."
        )
        return [CaseWarning("dropouts", text)]

    def _stated_unit(self, column: Column, key: str) -> str:
        implied = implied_unit(column) if key == "time_unit" else ""
        return self.keys.get(key) or column.unit or implied

    def _picked(self, key: str) -> Column:
        return self.table.pick(self.keys[key], key)

    def _listed(self) -> str:
        return ", ".join(map(self.table.label, self.columns[:30]))
