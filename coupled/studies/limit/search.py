"""The search for the edge between values that survive a trial and values that do not."""

import math
from collections.abc import Callable

from coupled.assessment.criteria import has_limit
from coupled.assessment.trials import Trial
from coupled.case.case import Case
from coupled.errors import InputError

_MAX_TRIALS = 30
_MAX_STRIDE = 8.0  # the ratio of one value to the last, until the edge is bracketed

Point = tuple[float, Trial]
Sample = tuple[float, float]  # a value, and its utilisation


def require_limit(case: Case) -> None:
    """Refuse a case in which nothing can fail, or something has failed before ignition."""
    if not has_limit(case):
        text = 'has no limit to stay under. Give it one: max_temperature = "600 degC".'
        raise InputError(text, "material.0", case.path.name)
    for index, material in enumerate(case.tables.material):
        if material.limit <= case.initial_temperature:
            text = "is over its limit before ignition. Check it, and time.initial_temperature."
            raise InputError(text, f"material.{index}", case.path.name)


def narrow(
    trial: Callable[[float], Trial],
    safe: Point,
    failed: Point,
    close: Callable[[float, float], bool],
    slack: float = 0.0,
) -> tuple[Point, Point]:
    """Close a bracket by the Illinois method, and return its surviving and its failing end.

    It stops when the ends are `close`, or the surviving one is within `slack` of a utilisation
    of 1.
    """
    streak = 0  # of moves of the same end; positive for the surviving one
    for _ in range(_MAX_TRIALS):
        if close(safe[0], failed[0]) or 0 < 1 - safe[1].utilisation <= slack:
            break
        target = 1 - slack / 2
        under = (target - safe[1].utilisation) * 0.5 ** max(-streak - 1, 0)
        over = (failed[1].utilisation - target) * 0.5 ** max(streak - 1, 0)
        fraction = under / (under + over) if under > 0 and 0 < over < math.inf else 0.5
        value = safe[0] + min(max(fraction, 0.04), 0.96) * (failed[0] - safe[0])
        if (outcome := trial(value)).survives:
            safe, streak = (value, outcome), max(streak, 0) + 1
        else:
            failed, streak = (value, outcome), min(streak, 0) - 1
    return safe, failed


def greatest_surviving(
    trial: Callable[[float], Trial],
    guess: float,
    bounds: tuple[float, float],
    tolerance: float,
    known: Sample | None = None,
) -> tuple[Point | None, Point | None]:
    """Return the greatest value that survives, and the least that was found to fail.

    More of the value must be worse. `tolerance` is relative, and the search keeps within `bounds`.
    A `known` sample speeds it up. Either point is None if no such value was met.
    """
    value, slack = min(max(guess, bounds[0]), bounds[1]), tolerance / 2
    safe: Point | None = None
    failed: Point | None = None
    for count in range(_MAX_TRIALS):
        outcome = trial(value)
        sample = (value, min(max(outcome.utilisation, 1e-3), 1e3))
        edge, known = extrapolated_edge(known or (1e-9 * value, 1e-9 * sample[1]), sample), sample
        if outcome.survives:
            safe = (value, outcome)
            slack = tolerance * (1 - sample[1]) / max(edge / value - 1, 1e-9)
            if value == bounds[1] or edge <= (1 + tolerance) * value:
                break
        else:
            failed = (value, outcome)
        if safe and failed:
            slack = min(slack, tolerance / 2)
            return narrow(trial, safe, failed, lambda a, b: b - a <= tolerance * b, slack)
        if failed and value == bounds[0]:
            break
        stride = edge / value * (1 - tolerance / 3)
        least = (1 + tolerance / 8) ** 4 ** min(count, 6)  # so that it cannot stall
        value *= max(stride, least) if safe else min(stride, 1 / least)
        value = min(max(value, bounds[0]), bounds[1])
    return safe, failed


def extrapolated_edge(first: Sample, second: Sample) -> float:
    """Return the value at which the utilisation u would be 1, if 1/u is linear in 1/value.

    That is so for a wall under a given flux, and for a steady one under convection.
    """
    value, (x1, y1), (x2, y2) = second[0], *((1 / x, 1 / u) for x, u in (first, second))
    slope = (y2 - y1) / (x2 - x1) if x1 != x2 else 0.0
    inverse = x2 + (1 - y2) / slope if slope > 0 else (0.0 if y2 > 1 else math.inf)
    return 1 / min(max(inverse, 1 / (_MAX_STRIDE * value)), _MAX_STRIDE / value)
