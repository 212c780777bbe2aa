"""The style and the helpers that all charts share. Users' text is never read as markup."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

STYLE: Any = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 10,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "text.parse_math": False,
    "axes.formatter.use_mathtext": False,
}


@contextmanager
def chart(
    target: Path | io.BytesIO,
    rows: int = 1,
    columns: int = 1,
    height: float = 3.4,
    width: float = 9,
    dpi: int = 130,
    **sharing: Any,
) -> Iterator[list[Any]]:
    """Yield a list of axes to draw on, and then save them as a PNG. Sizes are in inches."""
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(width, height), layout="constrained")
        yield list(figure.subplots(rows, columns, squeeze=False, **sharing).ravel())
        figure.savefig(target, format="png", dpi=dpi)


def legend(axes: Any, title: str | None = None) -> None:
    """Put a legend to the right of the axes.

    The labels are passed explicitly, as matplotlib would omit one that starts with an underscore.
    """
    lines = [line for line in axes.get_lines() if not line.get_label().startswith("_child")]
    names = [line.get_label() for line in lines]
    axes.legend(lines, names, title=title, loc="upper left", bbox_to_anchor=(1, 1))


def shade_burn(axes: Any, timing: dict[str, Any]) -> None:
    """Shade the burn on an axis of time, given the `time` of a transient run's summary."""
    axes.axvspan(0, min(timing["burn"], timing["end"]), color="#ffb74d", alpha=0.13, lw=0)


def plain_logarithmic(axis: Any) -> None:
    """Label a logarithmic axis with plain numbers, such as 0.1 and 10."""
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter("")
