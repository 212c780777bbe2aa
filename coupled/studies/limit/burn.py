"""The longest burn that meets every criterion, at the predicted load and at the load factor."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from coupled.assessment.criteria import Assessment, Failure
from coupled.assessment.load_factor import load_factor, upper_bounds, with_keys
from coupled.assessment.reliance import reliance_warnings
from coupled.assessment.trials import Trial, Trials, shuts_down
from coupled.case.case import Case
from coupled.case.model import Model, build_model
from coupled.case.reading import CaseSource, load_case
from coupled.coupling.snapshot import snapshot
from coupled.diagnostics import CaseWarning, Severity, warning_records
from coupled.errors import NotConverged
from coupled.geometry.memory import fits_in_memory
from coupled.geometry.walls.wall import Wall
from coupled.jobs.flow import cold_snapshot
from coupled.jobs.resources import memory_needed
from coupled.processes import can_fork, in_background
from coupled.results.answers import BurnLimit
from coupled.results.rounding import rounded_down
from coupled.studies.limit.margin import load_margin
from coupled.studies.limit.search import greatest_surviving, require_limit
from coupled.studies.trace import lasting_warnings

_HORIZONS = (1e3, 1e6, 1e9)  # s
# A mesh reads the face low at the time that it was graded for, and less so later. A burn is found
# on a mesh graded for this fraction of it or less. Only a built-in wall's layers are cheap.
_GRADING_OF_WALLS, _GRADING_OF_FILES = 0.25, 2.0
_LONGEST_GRADING = 1.0  # s; no run's mesh is graded for longer
_BURN_FRACTION = 0.5  # of the case's own burn: the first mesh serves for an answer down to this
_MIN_GRADED_TIME = 1e-4  # s; an earlier failure owes nothing to the mesh
_TOLERANCE = 0.004  # of a burn that the soak decides
_MIN_BURN_FRACTION = 1e-4  # of the time to failure while burning
_END_OF_HEATING = 0.05  # of the greatest heat rate
_HEAT_RATE_TOLERANCE = 1e-3  # likewise
_MAX_PAUSE_FRACTION = 0.05  # of the burn


@dataclass(frozen=True, eq=False)
class LongestBurn:
    """The longest burn at one factor on the heating."""

    burn: float | None  # s; None if it has no end
    failure: Failure | None  # that of a longer burn; None if all of the case's heating is survived
    in_soak: bool
    run: Assessment | None  # the one that shows it
    # Of the case's own burn, if that is survived and temperature alone decides it.
    own_utilisation: float | None = None


def limit(case: CaseSource, *, workers: int = 1) -> BurnLimit:
    """Find the longest burn that the wall survives, as `coupled limit` does. Nothing is written.

    Args:
        case: A case's folder or file, a dictionary, or a `Case`.
        workers: With 2 or more, on Linux, a second process solves at the load factor meanwhile.

    Returns:
        The `allowed_burn` [s] at the load factor, the `burn` [s] at the predicted load, and the
        `load_margin` of the case's own burn. Each is None if it has no end.

    Example:
        >>> found = coupled.limit("stand")
        >>> found.burn > found.allowed_burn > 0
        True
    """
    return BurnLimit(burn_limits(load_case(case), Trials(precise=True), workers=workers))


def burn_limits(
    case: Case, trials: Trials, margin: bool = True, workers: int = 1
) -> dict[str, Any]:
    """Return the keys of `limit`. The `trials` must be precise ones."""
    require_limit(case)
    case = replace(case, tables=case.tables.model_copy(update={"probe": ()}))
    factor = load_factor(case)
    model = trials.model = build_model(case, trials.model, _first_grading(case))
    bounded = with_keys(case, bounds := upper_bounds(model))
    if factor.raises_heating:
        in_parallel = workers > 1 and can_fork() and fits_in_memory(2 * memory_needed(model))
        predicted, allowed = _both_burns(case, bounded, trials, factor.value, in_parallel)
        burns = ({} if bounds else {1.0: predicted}) | {factor.value: allowed}
    else:
        predicted = allowed = longest_burn(case, trials)
        burns = {1.0: predicted}
    run = predicted.run
    assert run
    warnings = (*_warnings(case, predicted), *lasting_warnings(run), *reliance_warnings(run.model))
    found = {
        "allowed_burn": allowed.burn,
        "burn": predicted.burn,
        "safe_for_ever": predicted.burn is None,
        "margin": run.margin if not predicted.failure and run.margin < math.inf else None,
        "material": predicted.failure.material if predicted.failure else None,
        "failure": predicted.failure.mode if predicted.failure else None,
        "in_soak": predicted.in_soak,
        "criteria": factor.records()
        | {
            "allowed_burn_failure": allowed.failure.mode if allowed.failure else None,
            "allowed_burn_material": allowed.failure.material if allowed.failure else None,
            "serious": run.codes_of(Severity.SERIOUS, warnings),
            "cautions": run.codes_of(Severity.CAUTION, warnings),
        },
        "warnings": warning_records(warnings),
    }
    if margin:
        endurances = {
            key: (each.burn or 0.0) if each.failure else math.inf for key, each in burns.items()
        }
        trials.graded_for = _first_grading(case)
        samples = [(key, x.own_utilisation) for key, x in burns.items() if x.own_utilisation]
        found["load_margin"] = load_margin(bounded, trials, endurances, samples)
    return found


def _both_burns(
    case: Case, bounded: Case, trials: Trials, factor: float, in_parallel: bool
) -> tuple[LongestBurn, LongestBurn]:
    """Return the longest burn as predicted, and that of the `bounded` case at the load factor."""

    def factored() -> LongestBurn:
        return replace(longest_burn(bounded, trials, factor), run=None)

    if not in_parallel:
        return longest_burn(case, trials), factored()
    with in_background(factored, fork=True) as answer:
        predicted = longest_burn(case, trials)
        with suppress(ChildProcessError):
            return predicted, answer()
    return predicted, factored()


def longest_burn(case: Case, trials: Trials, factor: float = 1.0) -> LongestBurn:
    """Return the longest burn, soak included, with `factor` on the predicted heating."""
    burning = _burn_to_failure(case, trials, factor)
    assert burning.run
    utilisation = burning.run.utilisation_by(case.burn)
    if (failure := burning.failure) is None:
        assert trials.model
        return LongestBurn(_last_heating(trials.model), None, False, burning.run, utilisation)
    longest = rounded_down(failure.time)
    if not (longest and burning.soak_matters and shuts_down(case)):
        by_temperature = longest > case.burn and failure.mode in ("temperature", "melting")
        own = utilisation if by_temperature else None
        return LongestBurn(longest, failure, False, burning.run, own)
    guess, bounds = longest * (1 - _TOLERANCE / 3), (_MIN_BURN_FRACTION * longest, longest)
    safe, failed = greatest_surviving(
        lambda burn: trials.firing(case, burn, factor), guess, bounds, _TOLERANCE
    )
    in_soak = False
    if failed and failed[1].failure:
        failure, in_soak = failed[1].failure, failed[1].failure.time > failed[0]
    if safe is None:
        return LongestBurn(0.0, failure, in_soak, burning.run)
    return LongestBurn(rounded_down(safe[0]), failure, in_soak, safe[1].run)


def _burn_to_failure(case: Case, trials: Trials, factor: float) -> Trial:
    """Burn until a criterion fails or the wall settles, on a mesh that resolves that time."""
    trials.graded_for = _first_grading(case)
    for horizon in _HORIZONS:
        if (trial := trials.burning(case, horizon, factor)).settled:
            break
    else:
        raise NotConverged("the wall reaches neither a limit nor a steady state")
    while trial.failure and trial.failure.time > _MIN_GRADED_TIME:
        if (needed := _grading(case) * trial.failure.time) >= trials.graded_for:
            break
        trials.graded_for = _BURN_FRACTION * needed
        trial = trials.burning(case, horizon, factor)
    return trial


def _first_grading(case: Case) -> float:
    return min(_grading(case) * _BURN_FRACTION * case.burn, _LONGEST_GRADING)


def _grading(case: Case) -> float:
    return _GRADING_OF_WALLS if isinstance(case.tables.geometry, Wall) else _GRADING_OF_FILES


def _last_heating(model: Model) -> float | None:
    """Return when [s] a table of thrust or flux has died away, if one does."""
    breakpoints = sorted({time for load in model.loads for time in load.breakpoints()})
    if not breakpoints:
        return None
    _, most = cold_snapshot(model)

    def fraction(time: float) -> float:
        return snapshot(model, time, most.fields["temperature"]).heat_rate / most.heat_rate

    if not most.heat_rate > 0 or (last := fraction(model.case.burn)) >= _END_OF_HEATING:
        return None
    # A rocket that has left the pad heats it no more, but may still burn to its curve's end.
    throttle = model.case.firing.throttle
    shutdown = 0.0 if throttle.values[-1] else throttle.knots[-1]
    while breakpoints[:-1] and breakpoints[-1] > shutdown:
        if fraction(breakpoints[-2]) >= last + _HEAT_RATE_TOLERANCE:
            break
        breakpoints.pop()  # it belongs to another table
    return float(breakpoints[-1])


def _warnings(case: Case, found: LongestBurn) -> Iterator[CaseWarning]:
    if found.burn is not None and found.failure is None:
        yield CaseWarning(
            "heating-ends",
            f"The case's own table ends the heating at {found.burn:.3g} s, and the wall survives "
            "all of that. It says nothing of a longer burn: lengthen the table to find out.",
        )
    if not shuts_down(case):
        message = "No boundary here stops at shutdown, so no soak after it is counted."
        yield CaseWarning("no-shutdown", message)
    if found.burn:
        yield from _pauses(case, found.burn)
    if found.burn == 0 and found.in_soak:
        message = "The boundaries that stay on after shutdown pass the limit by themselves."
        yield CaseWarning("never-safe", message)


def _pauses(case: Case, burn: float) -> Iterator[CaseWarning]:
    throttle = case.firing.throttle
    times = np.unique(np.r_[0, throttle.knots.clip(0, burn), burn])
    firing = np.diff(times) @ (throttle((times[1:] + times[:-1]) / 2) > 0)
    if firing < (1 - _MAX_PAUSE_FRACTION) * burn:
        message = f"That time is on the curve's clock. The engine fires for {firing:.3g} s of it."
        yield CaseWarning("firing-pauses", message)
