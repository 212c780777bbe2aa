"""Comparisons with measurements and other solvers. `python -m validation` prints them all.

Each module here lists its `CHECKS`: functions that may write in the scratch folder that they are
given, and yield `Comparison`s. Each is skipped by itself if its outside data are absent. The slow
tests hold each comparison to its bounds.
"""

import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Guard(NamedTuple):
    """Bounds that are not an aim. They enclose the present errors, so none can grow unseen."""

    low: float
    high: float


class Reference(NamedTuple):
    """The outside source's value at each point, for the plot of ours against theirs."""

    label: str  # the quantity, with its unit
    values: ArrayLike


@dataclass(frozen=True)
class Comparison:
    """The errors of one quantity against one outside source."""

    quantity: str
    against: str
    errors: ArrayLike  # signed, one for each point: ours / theirs - 1, unless there is a unit
    bounds: tuple[float, float] | None = None  # on every point; the tests require them
    unit: str = ""
    reference: Reference | None = None

    @property
    def holds(self) -> bool:
        """Whether every error lies within the bounds."""
        low, high = self.bounds or (-np.inf, np.inf)
        return bool(low <= np.min(self.errors) and np.max(self.errors) <= high)


def table(comparisons: Iterable[Comparison], *, with_bounds: bool = True) -> str:
    """Return comparisons as a Markdown table. A dagger marks a bound that is a `Guard`."""
    columns = ["quantity", "against", "mean error", "range"] + ["bound"] * with_bounds
    heading = [f"| {' | '.join(columns)} |", "|---" * len(columns) + "|"]
    return "\n".join([*heading, *(_row(each, with_bounds) for each in comparisons)])


def _row(comparison: Comparison, with_bounds: bool) -> str:
    def formatted(error: float) -> str:
        return f"{error:+.0f} {comparison.unit}" if comparison.unit else f"{100 * error:+.1f} %"

    errors = np.atleast_1d(comparison.errors)
    spread = f"{formatted(errors.min())} to {formatted(errors.max())}" if errors.size > 1 else ""
    bounds = " to ".join(map(formatted, comparison.bounds)) if comparison.bounds else "none"
    bounds = bounds.replace(".0 %", " %") + " †" * isinstance(comparison.bounds, Guard)
    cells = [comparison.quantity, comparison.against, formatted(errors.mean()), spread]
    cells += [bounds] * with_bounds
    return f"| {' | '.join(cells)}{'' if comparison.holds else ' (missed)'} |"


def compared(check: Callable[[Path], Iterable[Comparison]]) -> list[Comparison]:
    """Run one check in a scratch folder."""
    with tempfile.TemporaryDirectory() as folder:
        return list(check(Path(folder)))


def topics() -> list[str]:
    """Return the names of the modules that hold checks."""
    return [
        module.name
        for module in iter_modules(__path__)
        if module.name[0] != "_" and not module.ispkg
    ]


def checks(topic: str) -> tuple:
    """Return the check functions of one topic."""
    return import_module(f"{__name__}.{topic}").CHECKS
