"""Whether a fitted multiplier can be relied on, and what to warn of if it can."""

import math
from collections.abc import Iterator

import numpy as np

from coupled.arrays import Array
from coupled.case.case import Case
from coupled.diagnostics import CaseWarning
from coupled.formats.signals.thermocouple import LATE_START, Thermocouple
from coupled.studies.inverse.multiplier import Match
from coupled.studies.inverse.pulse_fit import CHI_SQUARE_95, MULTIPLIERS
from coupled.studies.inverse.schedule import case_firings

# These are judgements of what a user would accept, and are not fitted to anything.
_MAX_SHAPE_MISFIT = 0.04  # of a probe's rise, root mean square
_NOTABLE_DISAGREEMENT, _MAX_DISAGREEMENT = 1.08, 1.25  # factors from the common multiplier
_OTHER_BURN, _CONTRADICTED_BURN, _FAR_BURN = 1.03, 1.1, 1.5  # factors from the expected burn
_USUAL_MULTIPLIERS = (0.3, 3.0)
_MAX_INTERVAL_RATIO = 1.3  # the top over the bottom


def objections(match: Match) -> Iterator[CaseWarning]:
    """Yield each reason for which the multiplier must not be used."""
    if not match.converged:
        yield CaseWarning("not-converged", "The multiplier had not settled after the last run.")
    for channel, miss in zip(match.channels, match.shape_misfits(), strict=True):
        if channel.failure == LATE_START:
            text = (
                f'"{channel.name}" {LATE_START}, so some of its heat is unknown. Log from earlier.'
            )
            yield CaseWarning("poor-fit", text)
        elif miss > _MAX_SHAPE_MISFIT:
            text = (
                f'No multiplier follows "{channel.name}": the best misses by {miss:.0%} of its '
                "rise. Check its depth and its contact, the wall's thickness and material, and "
                "any --lag, --ignition or --burn."
            )
            yield CaseWarning("poor-fit", text)
    if abs(match.disagreements()).max() > math.log(_MAX_DISAGREEMENT):
        text = (
            f"One multiplier does not describe this firing: {_extremes(match)}. Check the probes' "
            "places and the engine's aim, and that each column is paired with its own probe."
        )
        yield CaseWarning("poor-fit", text)
    if not 1.05 * MULTIPLIERS[0] < match.multiplier < MULTIPLIERS[1] / 1.05:
        text = (
            f"No multiplier from {MULTIPLIERS[0]:g} to {MULTIPLIERS[1]:g} gives these readings. "
            "Check the engine, the aim and the log's units."
        )
        yield CaseWarning("poor-fit", text)
    yield from _burn_objections(match)


def loose_probe(match: Match) -> Thermocouple | None:
    """Return the probe to try leaving out of a poor fit: one that reads low, as a loose one does.

    Two others must remain, to agree with each other.
    """
    misfits, disagreements = match.shape_misfits(), match.disagreements()
    if len(misfits) < 3:
        return None
    curves = match.curves().values()
    shortfalls = [
        (predicted - measured).mean() / np.ptp(predicted) for _, measured, predicted in curves
    ]
    disagrees = abs(disagreements).max() > math.log(_MAX_DISAGREEMENT)
    is_poor = disagrees or misfits.max() > _MAX_SHAPE_MISFIT
    return match.channels[int(np.argmax(shortfalls))] if is_poor else None


def cautions(case: Case, match: Match, interval: list[float]) -> Iterator[CaseWarning]:
    """Yield the warnings that leave the multiplier usable."""
    schedule, burns = match.fit.schedule, match.state.burns
    planned = 0.0 if case.steady else sum(pulse.burn for pulse in case_firings(case))
    slack = 3 * len(burns) * schedule.burn_error if schedule.source == "channel" else 0.0
    if (
        schedule.source != "stated"
        and abs(burns.sum() - planned) > (_OTHER_BURN - 1) * planned + slack
    ):
        text = f"The log shows {_firings(burns)}, which is not the case's. The log's is used."
        yield CaseWarning("burn-differs", text)
    if not _USUAL_MULTIPLIERS[0] <= match.multiplier <= _USUAL_MULTIPLIERS[1]:
        text = (
            "The plume model is unlikely to be this far out. Check the engine, the aim, the "
            "log's units, and the thermocouples' contact with the wall."
        )
        yield CaseWarning("unusual-multiplier", text)
    if abs(match.disagreements()).max() > math.log(_NOTABLE_DISAGREEMENT):
        text = (
            f"The plume's pattern is not quite the model's: {_extremes(match)}. The interval "
            "spans them, but a place between the probes may be hotter still."
        )
        yield CaseWarning("probes-disagree", text)
    elif interval[1] > _MAX_INTERVAL_RATIO * interval[0] and schedule.burn_error == math.inf:
        text = (
            "The readings fix the heat, but hardly the time in which it came, so the interval is "
            "wide. If you know the burn, give it with --burn; or log the chamber pressure too."
        )
        yield CaseWarning("wide-band", text)
    if match.fit.response.melt_time is not None:
        text = "At this multiplier the wall melts. Later readings are not used."
        yield CaseWarning("melted", text)


def _burn_objections(match: Match) -> Iterator[CaseWarning]:
    """Object to a burn far from the case's, and to a known one that the readings contradict."""
    source, expected = match.fit.schedule.source, match.fit.expected_burns
    if source == "case" and _factor(match.state.burns, expected) > _FAR_BURN:
        text = (
            f"The readings need {_firings(match.state.burns)}, but the case has "
            f"{_firings(expected)}, and the multiplier hangs on it. Check the log's time unit. "
            "Give the true burn with --burn, or the engine's channel with --engine-column."
        )
        yield CaseWarning("burn-differs", text)
    if source in ("stated", "channel"):
        free = match.unconstrained()
        is_rejected = free.cost + 4 * CHI_SQUARE_95 < match.best.cost
        if is_rejected and _factor(free.burns, match.best.burns) > _CONTRADICTED_BURN:
            origin = "--burn gives" if source == "stated" else "the engine's channel shows"
            text = (
                f"The thermocouples need {_firings(free.burns)}, but {origin} "
                f"{_firings(expected)}. Check that, any --lag, and the wall's thickness."
            )
            yield CaseWarning("burn-differs", text)


def _factor(burns: Array, expected: Array) -> float:
    """Return the factor between the longest burns. A briefer one is fixed by its heat."""
    return math.exp(abs(math.log(burns.max() / expected.max())))


def _firings(burns: Array) -> str:
    lengths = ", ".join(f"{burn:.3g}" for burn in burns)
    return f"a burn of {lengths} s" if len(burns) == 1 else f"burns of {lengths} s"


def _extremes(match: Match) -> str:
    order = match.disagreements().argsort()[[0, -1]]
    return " and ".join(
        f'"{match.channels[n].name}" alone gives {match.state.multipliers[n]:.3g}' for n in order
    )
