"""What is known of a log's firings before any fit: when each began, and how long it lasted."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from coupled.case.case import Case
from coupled.diagnostics import CaseWarning
from coupled.errors import InputError
from coupled.formats.signals.signal import Signal
from coupled.schema.curves import Curve
from coupled.studies.inverse.engine_channel import engine_channel
from coupled.studies.inverse.log import Log, LogOptions
from coupled.studies.inverse.pulses import Pulse, split
from coupled.studies.inverse.throttling import heating_throttle

_SHORTEST_BURN = 0.01  # s
_BURN_TOLERANCE = 0.01  # a stated burn this close to the case's confirms the case's firings


@dataclass(frozen=True, eq=False)
class Schedule:
    """The expected firings, and the standard errors [s] of their times.

    An error is zero for a time that the user states, and infinite for one that is only a guess.
    """

    pulses: tuple[Pulse, ...]
    source: Literal["stated", "channel", "case", "readings"]  # of the burns
    ignition_errors: tuple[float, ...]
    burn_error: float
    engine_signal: Signal | None = None
    level: float = 1.0  # see `EngineChannel`
    warnings: tuple[CaseWarning, ...] = ()

    @property
    def shortest_burn(self) -> float:
        """The burn [s] of the briefest firing."""
        return min(pulse.burn for pulse in self.pulses)


def expected_firings(
    case: Case, log: Log, options: LogOptions, ignition: float | None, burn: float | None
) -> Schedule:
    """Take the firings from the user's word, the log's engine channel or the case, in that order.

    `ignition` [s] is that of the first firing, and `burn` [s] the length of each.
    """
    if burn is not None and not _SHORTEST_BURN <= burn < math.inf:
        raise InputError(f"must be {_SHORTEST_BURN:g} s or more. Check its unit.", "--burn")
    rise = log.strongest.rises[0]
    if ignition is not None and not rise.may_follow(ignition):
        side = "after" if ignition > rise.onset else "long before"
        raise InputError(
            f"is {side} the readings begin to rise, at {rise.onset:.4g} s.", "--ignition"
        )
    channel, warnings = engine_channel(case, log, options)
    if channel:
        # Each edge lies anywhere between two readings.
        error = float(np.median(np.diff(channel.signal.times))) / math.sqrt(12)
        pulses = tuple(pulse for pulse in channel.pulses if pulse.ignition < log.end)
        errors = (error,) * len(pulses)
        schedule = Schedule(
            pulses, "channel", errors, 2**0.5 * error, channel.signal, channel.level
        )
    else:
        pulses = tuple(_case_pulses(case, log))
        source: Literal["readings", "case"] = "readings" if case.steady else "case"
        schedule = Schedule(pulses, source, (math.inf,) * len(pulses), math.inf)
    if ignition is not None:
        pulses = (replace(pulses[0], ignition=ignition), *pulses[1:])
        schedule = replace(schedule, ignition_errors=(0.0, *schedule.ignition_errors[1:]))
    if burn is not None:
        confirms_case = math.isclose(burn, case.burn, rel_tol=_BURN_TOLERANCE)
        if channel or len(pulses) == 1 or not confirms_case:
            pulses = tuple(replace(pulse, burn=burn) for pulse in pulses)
        schedule = replace(schedule, source="stated", burn_error=0.0)
    return replace(schedule, pulses=pulses, warnings=tuple(warnings))


def case_firings(case: Case) -> list[Pulse]:
    """Return the firings that a transient case describes, on its own clock."""
    throttle = heating_throttle(case)
    inside = throttle.knots[(throttle.knots > 0) & (throttle.knots < case.burn)]
    times = np.r_[0, inside, case.burn]
    pulses = split(Curve("time", times, np.asarray(throttle(times))), 0.0)
    return [replace(pulse, is_cut=True) for pulse in pulses] or [Pulse.steady(0, case.burn)]


def pulses_of_rises(log: Log, throttle: float) -> list[Pulse]:
    """Return a rough guess at the firings, from the readings alone."""
    rises = log.strongest.rises
    return [Pulse.steady(onset, 0.7 * (crest - onset), throttle) for onset, crest in rises]


def _case_pulses(case: Case, log: Log) -> list[Pulse]:
    """Place the case's firings at the rises in the log. Its last is repeated if there are more."""
    rises = log.strongest.rises
    if case.steady:
        return pulses_of_rises(log, float(heating_throttle(case).values.max()))
    pulses = case_firings(case)
    if len(pulses) > len(rises):  # the wall blurs them together, or the log stops early
        start = rises[0].onset - pulses[0].edges()[0]
        moved = [replace(pulse, ignition=start + pulse.ignition) for pulse in pulses]
        return [pulse for pulse in moved if pulse.ignition < log.end]
    pulses += pulses[-1:] * (len(rises) - len(pulses))
    pairs = zip(pulses, rises, strict=True)
    return [replace(p, ignition=p.ignition + rise.onset - p.edges()[0]) for p, rise in pairs]
