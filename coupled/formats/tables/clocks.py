"""The choice of the time column that belongs to a channel, and of its unit."""

import re
from dataclasses import replace

import numpy as np

from coupled.arrays import Array
from coupled.diagnostics import CaseWarning
from coupled.errors import InputError
from coupled.formats.tables.table import Column, Table
from coupled.formats.units import converts

_TIME_NAME = re.compile(r"(?i)^t(_.*| .*|\d)?$|time|^sec|second|elapsed|zeit|clock|^x.?value$")
_DURATION_NAME = re.compile(r"(?i)count.?down|remain|burn|valve|delay|durat|delta|interval|loop")
_UNIT_AS_NAME = re.compile(r"(?i)[mu]?s|secs?|(milli|micro)?seconds|millis|micros")
_RATES = (1e-4, 1e8)  # Hz
_LONGEST_PAUSE = 0.25  # of the rows; a timer that waits for an event stands still for longer
_MIN_COVERAGE = 0.9  # the fraction of a channel's rows in which its clock has a time
_DURATION_TOLERANCE = 0.1  # of the duration, between two clocks of one recording
# Calendar times from 2000 to about 2050 that loggers write as bare numbers. Each row gives the
# range of values, the largest plausible step between rows, and the unit.
_CALENDARS = (
    (36526.0, 55000.0, 9e-5, "day"),  # Excel's days since 1900
    (9.4e8, 4.6e9, 10.0, "s"),  # Unix's seconds since 1970, and LabVIEW's and LabJack's since 1904
    (9.4e11, 2.6e12, 1e4, "ms"),  # Unix's milliseconds
)


def is_time(column: Column) -> bool:
    """Return whether a column's unit, or else its name, says that it holds times."""
    if np.isnan(column.values).all() and not column.fault:
        return False
    if column.unit:
        return converts(column.unit, "s")
    return bool(_TIME_NAME.search(column.name) or _UNIT_AS_NAME.fullmatch(column.name))


def clock_of(table: Table, channel: Column, how_to_name: str) -> Column | None:
    """Return the time column that a channel was logged against, or None if there is none.

    Among several, this is the one named after the channel, or else the one beside it.
    `how_to_name` shows, in a refusal, how the user can choose, as in `--time-column {}`.
    """
    clocks = [column for column in table.columns if column is not channel and is_time(column)]
    filled = np.isfinite(channel.values)
    own_name = re.compile(rf"(?i)(?<![^\W_]){re.escape(channel.name)}(?![^\W_])")
    if len(clocks) > 1:
        clocks = _preferred(clocks, [_advances(each) for each in clocks])
        clocks = _preferred(clocks, [not _DURATION_NAME.search(each.name) for each in clocks])
        covered = [np.isfinite(each.values[filled]).sum() for each in clocks]
        clocks = _preferred(clocks, [count >= _MIN_COVERAGE * filled.sum() for count in covered])
        clocks = _preferred(clocks, [not _has_default_interval(each) for each in clocks])
        clocks = _preferred(
            clocks, [bool(channel.name and own_name.search(c.name)) for c in clocks]
        )
        clocks = _beside(table, channel, clocks)
        clocks = _preferred(clocks, [(np.isfinite(c.values) == filled).all() for c in clocks])
        clocks = _preferred(clocks, [bool(each.unit or implied_unit(each)) for each in clocks])
        clocks = _preferred(clocks, [not each.nominal for each in clocks])
        _require_agreement(table, clocks, how_to_name)
    clock = max(clocks, key=lambda each: len(np.unique(each.values)), default=None)
    if clock and clock.nominal and channel.times is not None:
        return replace(clock, values=channel.times)
    return clock


def counted_clock(table: Table, rate: float, key: str) -> Column:
    """Return the times of rows that were logged at `rate` [Hz], which the user gave as `key`."""
    if not _RATES[0] <= rate <= _RATES[1]:
        raise InputError(f"= {rate:g} Hz is not a logger's rate. Check it, and its unit.", key)
    return Column("time", "s", table.positions / rate)


def implied_unit(clock: Column) -> str:
    """Return the unit that a time column's name or size shows, or an empty string."""
    return clock.name if _UNIT_AS_NAME.fullmatch(clock.name) else _calendar_unit(clock)


def in_seconds(table: Table, clock: Column, unit: str) -> Array:
    """Return a time column in seconds. Bare calendar times are counted from the first row."""
    calendar = _calendar_unit(clock)
    if calendar == "day" and unit.lower() not in ("d", "day", "days"):
        raise InputError(
            f"{table.path.name}: column {table.label(clock)} holds Excel's dates, which count "
            f'days, not "{unit}". Leave its unit out, or give it as "day".'
        )
    fault = "" if clock.only_flags else clock.fault  # a row with words for a time has no time
    seconds = table.in_si(replace(clock, unit=unit, fault=fault), "s")
    if calendar == "day" or (calendar and not clock.unit):
        return (seconds - seconds[np.isfinite(seconds)][0]).round(5)
    return seconds


def clock_warnings(table: Table, clock: Column, how_to_give_rate: str) -> list[CaseWarning]:
    """Warn of times that LabVIEW may have made up. The message ends with `how_to_give_rate`."""
    text = (
        f"{table.path.name} has no measured times, only an interval of 1 s between rows, which "
        "LabVIEW writes when the program sets none. If the true rate is another, give "
        f"{how_to_give_rate}."
    )
    return [CaseWarning("sample-rate-assumed", text)] if _has_default_interval(clock) else []


def _has_default_interval(clock: Column) -> bool:
    """Return whether times were counted from LabVIEW's default interval of exactly 1 s."""
    return clock.nominal and _median_step(clock) == 1


def _preferred(clocks: list[Column], merits: list[bool]) -> list[Column]:
    """Return the clocks that have a merit, or all of them if none has."""
    return [clock for clock, merit in zip(clocks, merits, strict=True) if merit] or clocks


def _advances(clock: Column) -> bool:
    """Return whether a column rises throughout, as a clock does."""
    steps = np.diff(clock.values[np.isfinite(clock.values)])
    ticks = np.flatnonzero(np.r_[True, steps != 0, True])
    pause = np.diff(ticks).max() - 1
    forward = (steps > 0).sum() > 20 * (steps < 0).sum()
    return bool(forward and pause <= _LONGEST_PAUSE * len(steps))


def _beside(table: Table, channel: Column, clocks: list[Column]) -> list[Column]:
    """Return the nearest clocks before a channel; or after it, if each channel leads its clock."""
    groups: list[list[Column]] = [[]]  # the clocks before the first channel, the second, and so on
    place = 0
    for column in table.columns:
        counts_rows = (np.diff(column.values) == 1).all()
        if column in clocks:
            groups[-1].append(column)
        elif column is channel or not (
            is_time(column) or counts_rows or np.isnan(column.values).all()
        ):
            place = len(groups) if column is channel else place
            groups.append([])
    before, after = groups[:place][::-1], groups[place:]
    order = after + before if groups[-1] and not groups[0] else before + after
    return next(group for group in order if group)


def _require_agreement(table: Table, clocks: list[Column], how_to_name: str) -> None:
    """Refuse clocks that could each be the channel's, and give different durations."""
    timed = [clock for clock in clocks if clock.unit and _advances(clock) and not clock.fault]
    seconds = [np.unique(table.in_si(c, "s")[np.isfinite(c.values)]) for c in timed]
    spans = [np.ptp(times) for times in seconds]
    tick = max((np.median(np.diff(times)) for times in seconds), default=0.0)
    if spans and np.ptp(spans) > _DURATION_TOLERANCE * max(spans) + tick:
        pairs = zip(timed, spans, strict=True)
        lasts = " and ".join(f"{span:.4g} s by {table.label(clock)}" for clock, span in pairs)
        raise InputError(
            f"{table.path.name} lasts {lasts}. Say which is the time, as in "
            f"{how_to_name.format(table.label(timed[-1]))}."
        )


def _calendar_unit(clock: Column) -> str:
    times, step = clock.values[np.isfinite(clock.values)], _median_step(clock)
    for earliest, latest, longest_step, unit in _CALENDARS:
        if 0 < step <= longest_step and earliest <= times.min() and times.max() <= latest:
            return unit
    return ""


def _median_step(clock: Column) -> float:
    steps = np.diff(clock.values[np.isfinite(clock.values)])
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0
