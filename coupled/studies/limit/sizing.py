"""The least value of a case's key, such as a thickness or a water flow, that survives its burn."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any

from coupled.assessment.load_factor import load_factor, upper_bounds, with_keys
from coupled.assessment.reliance import reliance_warnings
from coupled.assessment.trials import Trial, Trials, impossible
from coupled.case.case import Case
from coupled.case.model import build_model
from coupled.case.reading import CaseSource, load_case
from coupled.case.timing import timing_warnings
from coupled.diagnostics import CaseWarning, warning_records
from coupled.errors import InputError, within
from coupled.results.answers import Sizing
from coupled.studies.limit.search import Point, narrow, require_limit
from coupled.studies.trace import lasting_warnings
from coupled.studies.values import in_si, quantity, span, typed_value, value_at

_DOUBLINGS = 6  # either way from the case's own value
_TOLERANCE = 0.01
_UTILISATION_NOISE = 1e-3  # of the utilisation: less than this is the mesh's noise


def least_value(
    case: CaseSource, key: str, *, between: Sequence[Any] | None = None, factored: bool = False
) -> Sizing:
    """Find the least value of a key that survives the burn, as `coupled limit --vary` does.

    Where more of the key makes the wall hotter, this finds the greatest value, and `bound` says so.

    Args:
        case: A case's folder or file, a dictionary, or a `Case`.
        key: The dotted key, such as "geometry.wall_thickness".
        between: Two values to search between, written as in the case file. By default the search
            starts from the case's own value.
        factored: Whether the burn must be survived at the load factor, as for a go. By default it
            is the predicted load.

    Example:
        >>> coupled.least_value("stand", "boundary.0.multiplier", between=[0.01, 0.02]).survives
        True
    """
    case = load_case(case, {"probe": []})  # a thinner wall would leave them outside it
    require_limit(case)
    if key.strip().lower() == "time.burn":
        raise InputError("is what coupled limit finds by itself. Leave out --vary.", key)
    timing = tuple(timing_warnings(case, ()))  # the trials leave out what speaks of their burn
    with within(key):
        *ends, unit = span(*between) if between else _own_value(case, key)
    factor = load_factor(case).value if factored and load_factor(case).applies else 1.0
    search = _Search(case, key, unit, ends[0], factor)
    tried = sorted(search.both(*ends) if between else search.outward(ends[0]), key=lambda p: p[0])
    pairs = [(a, b) for a, b in pairwise(tried) if a[1].survives != b[1].survives]
    found: dict[str, Any] = {"key": key, "burn": None if case.steady else case.burn}
    found["load_factor"] = factor
    if not pairs:
        return Sizing(found | _no_edge(search, tried, timing))
    low, high = min(pairs, key=lambda pair: pair[0][1].survives)
    safe, failed = (high, low) if high[1].survives else (low, high)
    safe, failed = narrow(search.trial, safe, failed, search.close)
    value = search.typed(safe[0])
    refusal = () if failed[1].run else search.warnings(failed[1])
    return Sizing(
        found
        | {
            "value": (in_si(value) or (safe[0],))[0],
            "typed": str(value),
            "bound": "least" if high[1].survives else "greatest",
            "survives": True,
            "material": _failed_material(failed[1]),
            "warnings": warning_records((*timing, *search.warnings(safe[1]), *refusal)),
        }
    )


class _Search:
    """Trials of one case at values of one key, which are numbers in the unit that was typed."""

    def __init__(self, case: Case, key: str, unit: str, start: float, factor: float) -> None:
        self.case, self.key, self.unit, self._factor = case, key, unit, factor
        self._trials = Trials()
        self._cautions: dict[Trial, tuple[CaseWarning, ...]] = {}
        self._run = cache(self._run_once)
        self.whole = False
        if not unit and start.is_integer():
            try:
                load_case(case, {key: start})
            except InputError:
                self.whole = True  # a count, such as of channels
        load_case(case, {key: self.typed(start)})  # so that a wrong key or unit is told as such

    def typed(self, number: float) -> Any:
        return round(number) if self.whole else typed_value(float(f"{number:.4g}"), self.unit)

    def close(self, first: float, second: float) -> bool:
        if self.whole:
            return abs(round(first) - round(second)) <= 1
        return abs(first - second) <= _TOLERANCE * max(abs(first), abs(second))

    def trial(self, number: float) -> Trial:
        return self._run(self.typed(number))

    def both(self, *ends: float) -> list[Point]:
        return [(end, self.trial(end)) for end in ends]

    def outward(self, start: float) -> list[Point]:
        """Halve or double towards the edge. More is taken to be safer until it proves not."""
        first = self.trial(start)
        tried, sign = [(start, first)], 1 if first.survives else -1
        for factor in (0.5, 2.0)[::sign]:
            for count in range(1, _DOUBLINGS + 1):
                tried.append((value := start * factor**count, trial := self.trial(value)))
                if trial.survives != first.survives:
                    return tried
                if sign * (trial.utilisation - first.utilisation) < -_UTILISATION_NOISE:
                    break
        return tried

    def warnings(self, trial: Trial) -> tuple[CaseWarning, ...]:
        """Return the warnings of one of its trials, or the reason that it could not run."""
        if trial.run is None:
            return (CaseWarning("not-possible", trial.refusal),)
        return (*lasting_warnings(trial.run), *self._cautions[trial])

    def _run_once(self, value: Any) -> Trial:
        try:
            case = load_case(self.case, {self.key: value})
            require_limit(case)
            model = self._trials.model = build_model(case, self._trials.model)
            bounds = upper_bounds(model) if self._factor > 1 else {}
            trial = self._trials.planned(with_keys(case, bounds), self._factor)
        except InputError as error:
            return impossible(f"At {value} the case cannot run: {error}")
        self._cautions[trial] = tuple(reliance_warnings(model))
        return trial


def _failed_material(trial: Trial) -> str | None:
    return trial.failure.material if trial.failure and trial.run else None


def _own_value(case: Case, key: str) -> tuple[float, str]:
    found = quantity(value_at(case.document, key))
    if found is None or found[0] <= 0:
        raise InputError(
            "has no single positive value in the case to start from. Check the key, as in "
            'geometry.wall_thickness or boundary.0.standoff, or add --between "5 mm" "50 mm".'
        )
    return found


def _no_edge(search: _Search, tried: list[Point], timing: Sequence[CaseWarning]) -> dict[str, Any]:
    best = min((trial for _, trial in tried), key=lambda trial: trial.utilisation)
    ends = f"from {search.typed(tried[0][0])} to {search.typed(tried[-1][0])}"
    message = f"{'Every' if best.survives else 'No'} value tried, {ends}, survives the burn."
    warning = CaseWarning(
        "no-edge", f"{message} Look elsewhere with --between, or vary another key."
    )
    return {
        "value": None,
        "typed": None,
        "bound": None,
        "survives": best.survives,
        "material": _failed_material(best),
        "warnings": warning_records((warning, *timing, *search.warnings(best))),
    }
