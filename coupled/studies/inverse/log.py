"""A thermocouple log, matched to a case's probes and judged channel by channel."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from coupled.arrays import Array
from coupled.case.case import Case
from coupled.diagnostics import CaseWarning
from coupled.errors import InputError
from coupled.formats.signals.cleaning import read_signal
from coupled.formats.signals.signal import Signal
from coupled.formats.signals.thermocouple import (
    LATE_START,
    THERMOCOUPLE,
    DeadChannel,
    Thermocouple,
    thermocouple,
)
from coupled.formats.tables import Column, Table, read_table
from coupled.formats.tables.clocks import (
    clock_of,
    clock_warnings,
    counted_clock,
    implied_unit,
    in_seconds,
)
from coupled.formats.units import converts, is_familiar
from coupled.studies.inverse.channels import probe_columns

_LATE_START_USE = (
    "The wall is taken to be uniform at the first reading, so any earlier heat is left out."
)


@dataclass(frozen=True)
class LogOptions:
    """What the user says of a log, where the file does not say it."""

    unit: str = ""  # of the temperatures
    time_unit: str = ""
    time_column: str | int | None = None
    sample_rate: float | None = None  # [Hz]
    channels: Mapping[str, str] = field(default_factory=dict)  # each column's probe
    engine_column: str | int | None = None  # of chamber pressure or thrust


@dataclass(frozen=True, eq=False)
class Log:
    """The thermocouples of one log. Each is named for its probe."""

    table: Table
    channels: tuple[Thermocouple, ...]  # those that are used
    left_out: tuple[Signal, ...]
    warnings: tuple[CaseWarning, ...]

    @property
    def dead(self) -> tuple[str, ...]:
        """The names of the probes that are left out."""
        return tuple(signal.name for signal in self.left_out)

    @property
    def strongest(self) -> Thermocouple:
        """The channel that rises most, which shows the firings best."""
        return max(self.channels, key=lambda each: each.rise)

    @property
    def end(self) -> float:
        """The time [s] of the last reading that is used."""
        return float(max(each.times[-1] for each in self.channels))

    def signals(self, engine: Signal | None) -> list[Signal]:
        """Return every channel that was read: those in use, those left out, and the `engine`'s."""
        return [*(each.signal for each in self.channels), *self.left_out, *filter(None, [engine])]

    def without(self, channel: Thermocouple, cause: str) -> "Log":
        """Return the log with a channel left out. `cause` follows its name in the warning."""
        kept = tuple(each for each in self.channels if each is not channel)
        warnings = (*self.warnings, _dead_warning(channel.name, cause))
        return Log(self.table, kept, (*self.left_out, _unused(channel.signal)), warnings)


def log_for(case: Case, path: Path, options: LogOptions) -> Log:
    """Read the log of a case's probes."""
    if not (names := [probe.name for probe in case.tables.probe]):
        text = "is missing. Add a [[probe]] for each thermocouple, named as its column is."
        raise InputError(text, "probe", case.path.name)
    return read_log(path, names, options)


def read_log(path: Path, probes: Sequence[str], options: LogOptions | None = None) -> Log:
    """Read and clean the channel of each probe that the log has a column for."""
    table, options = read_table(path), options or LogOptions()
    signals, warnings, of_cleaning = [], [], {}
    for name, column in probe_columns(table, probes, options.channels).items():
        column = _with_unit(table, column, options.unit)
        times, of_clock = channel_times(table, column, options)
        signal, of_cleaning[name] = read_signal(table, column, times, THERMOCOUPLE, name)
        signals.append(signal)
        warnings += of_clock
    end = max((signal.times[-1] for signal in signals if len(signal.times)), default=0.0)
    live, causes = [], {}
    for signal in signals:
        try:
            live.append(thermocouple(signal, end))
            warnings += of_cleaning[signal.name]
        except DeadChannel as dead:
            causes[signal] = str(dead)
    if not live:
        told = "; ".join(f'"{signal.name}" {cause}' for signal, cause in causes.items())
        raise InputError(
            f"{path.name} shows no firing: {told}. It has {table.listing()}. Check that it is the "
            "right log."
        )
    warnings += [_dead_warning(signal.name, cause) for signal, cause in causes.items()]
    if missing := [name for name in probes if name not in {each.name for each in signals}]:
        text = f"{path.name} has no column for {', '.join(missing)}. It has {table.listing()}."
        warnings.append(CaseWarning("probe-not-logged", text))
    log = Log(table, tuple(live), tuple(map(_unused, causes)), tuple(dict.fromkeys(warnings)))
    return _with_drift_warnings(_without_failed(log))


def channel_times(
    table: Table, column: Column, options: LogOptions
) -> tuple[Array, list[CaseWarning]]:
    """Return the times [s] of a column's rows, and any warning about its clock."""
    clock: Column | None
    if options.sample_rate is not None:
        if options.time_column is not None:
            raise InputError("cannot go with --time-column. Give one of them.", "--sample-rate")
        clock = counted_clock(table, options.sample_rate, "--sample-rate")
    elif options.time_column is not None:
        clock = table.pick(options.time_column, "--time-column")
    elif not (clock := clock_of(table, column, "--time-column {}")):
        raise InputError(
            f"{table.path.name} has no time column. It has {table.listing()}. Name it with "
            '--time-column, or give the logger\'s rate, as in --sample-rate "10 Hz".'
        )
    stated = clock.unit if is_familiar(clock.unit) or converts(clock.unit, "s") else ""
    if not (unit := stated or options.time_unit or implied_unit(clock)):
        raise _no_unit(table, clock, "--time-unit s")
    warnings = clock_warnings(table, clock, 'it, as in --sample-rate "10 Hz"')
    return in_seconds(table, clock, unit), warnings


def _with_unit(table: Table, column: Column, unit: str) -> Column:
    """Give a column the user's unit, unless the file states one that is understood."""
    if converts(column.unit, "K") or is_familiar(column.unit) or (column.unit and not unit):
        return column
    if not unit:
        raise _no_unit(table, column, "--unit degC")
    return replace(column, unit=unit)


def _no_unit(table: Table, column: Column, option: str) -> InputError:
    return InputError(
        f'{table.path.name}: column {table.label(column)} has no unit. Head it "{column.name} '
        f'[{option.split()[-1]}]", or give {option}. It has {table.listing()}.'
    )


def _without_failed(log: Log) -> Log:
    """Leave out the sensors that fail partway. If all do, use each as far as it goes."""
    failed = [each for each in log.channels if each.failure]
    if len(failed) < len(log.channels):
        for each in failed:
            log = log.without(each, each.failure)
        return log
    warnings = list(log.warnings)
    for each in failed:
        use = _LATE_START_USE if each.failure == LATE_START else "Only its other readings are used."
        warnings.append(CaseWarning("channel-cut", f'"{each.name}" {each.failure}. {use}'))
    return replace(log, warnings=tuple(warnings))


def _with_drift_warnings(log: Log) -> Log:
    texts = (
        f'"{each.name}" drifts by {60 * each.drift:.2g} K a minute before ignition. That is taken '
        "to go on, and is subtracted."
        for each in log.channels
        if abs(each.drift) * (each.rises[-1].crest - each.rises[0].onset) > 0.001 * each.rise
    )
    return replace(log, warnings=(*log.warnings, *(CaseWarning("drift", t) for t in texts)))


def _unused(signal: Signal) -> Signal:
    return signal.without(np.ones(len(signal.times), bool), "readings of a dead channel")


def _dead_warning(name: str, cause: str) -> CaseWarning:
    return CaseWarning("dead-channel", f'"{name}" {cause}, so it is left out.')
