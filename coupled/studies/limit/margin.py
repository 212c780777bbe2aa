"""The load margin: the largest factor on the heating that the case's own burn survives."""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from functools import partial

from coupled.assessment.load_factor import predicted_boundaries
from coupled.assessment.trials import Trials
from coupled.case.case import Case
from coupled.case.plausibility import may_heat
from coupled.results.rounding import rounded_down
from coupled.studies.limit.search import Sample, extrapolated_edge, greatest_surviving

_BOUNDS = (1e-3, 100.0)  # beyond them the margin is given as zero, or as having no end
_TOLERANCE = 0.01


def load_margin(
    case: Case, trials: Trials, endurances: Mapping[float, float], samples: Sequence[Sample]
) -> float | None:
    """Return the load margin, or None if no factor makes the wall fail.

    `endurances` holds the longest burn [s] at each factor that has been tried, and `samples`
    any utilisations of the case's own burn that those trials have shown.
    """
    trials = copy(trials)
    trials.scaled = scaled_boundaries(case)
    survived = [factor for factor, burn in endurances.items() if burn >= case.burn]
    failed = endurances.keys() - set(survived)
    bounds = (max(survived, default=_BOUNDS[0]), min(failed, default=_BOUNDS[1]))
    if bounds[0] >= bounds[1]:
        return None if not failed else 0.0
    known = samples[-1] if samples else None
    guess = (
        extrapolated_edge(*samples) if len(samples) == 2 else _first_guess(case.burn, endurances)
    )
    safe, _ = greatest_surviving(
        partial(trials.factored, case), guess * (1 - _TOLERANCE / 3), bounds, _TOLERANCE, known
    )
    if safe is None:
        return max(survived, default=0.0)
    return None if safe[0] == _BOUNDS[1] else rounded_down(safe[0])


def scaled_boundaries(case: Case) -> list[int]:
    """Return the indices of the predicted heating or, if there is none, of the given heating."""
    given = [i for i, each in enumerate(case.tables.boundary) if may_heat(each, case)]
    return predicted_boundaries(case) or given


def _first_guess(burn: float, endurances: Mapping[float, float]) -> float:
    """Estimate the margin from t ∝ f⁻ⁿ, where n is 2 for a thick wall and 1 for a thin one."""
    known = [(factor, time) for factor, time in endurances.items() if 0 < time < math.inf]
    if not known or burn == math.inf:
        return 2 * max(endurances) if min(endurances.values()) == math.inf else 1.0
    (first, longer), (last, shorter) = known[0], known[-1]
    power = math.log(longer / shorter) / math.log(last / first) if last > first else 2.0
    return last * (shorter / burn) ** (1 / max(power, 1.0))
