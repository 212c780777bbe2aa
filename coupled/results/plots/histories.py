"""The figure of `Result.plot`: temperatures and heat flux against time."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import pyplot, rc_context
from matplotlib.figure import Figure

from coupled.formats.units import ZERO_CELSIUS
from coupled.results.answers import headline
from coupled.results.plots.charts import STYLE, legend, shade_burn
from coupled.results.plots.display_units import display_title, display_values

if TYPE_CHECKING:
    from coupled.results.result import Result


def history_figure(result: "Result") -> Figure:
    """Return a pyplot figure with temperatures above and heat flux below.

    A steady result has no history, so its centreline and its probes are drawn instead.
    """
    with rc_context(STYLE):
        figure, (upper, lower) = pyplot.subplots(
            2, figsize=(8, 6), layout="constrained", sharex=True, height_ratios=(2, 1)
        )
        draw = _draw_steady if result.summary["time"]["steady"] else _draw_transient
        draw(result, upper, lower)
        _draw_limit(result, upper)
        upper.set_title(f"{result.summary['title']}\n{headline(result.summary)}", wrap=True)
        upper.set(ylabel=display_title("temperature"))
        lower.set(ylabel=display_title("heat_flux"))
        legend(upper)
        legend(lower)
    return figure


def _draw_transient(result: "Result", upper: Any, lower: Any) -> None:
    times, hottest = result.hottest_history()
    upper.plot(times, hottest - ZERO_CELSIUS, "k", lw=2, label="hottest point")
    for name, values in result.probes.items():
        upper.plot(result.probe_times, values - ZERO_CELSIUS, label=name)
    flux = np.array([result.values("heat_flux", time).max() for time in result.times])
    lower.plot(result.times, display_values("heat_flux", flux), "k", label="greatest")
    lower.set(xlabel="time, s", xlim=(0, result.times[-1]))
    for axes in (upper, lower):
        shade_burn(axes, result.summary["time"])


def _draw_steady(result: "Result", upper: Any, lower: Any) -> None:
    for axes, name in ((upper, "temperature"), (lower, "heat_flux")):
        greatest = display_values(name, result.values(name).max())
        axes.axhline(greatest, color="grey", lw=1, label="greatest anywhere")
        if name in result.wall:
            values = display_values(name, result.wall[name][-1])
            axes.plot(1e3 * result.wall["along"], values, "k", lw=2, label="centreline")
    for index, (name, values) in enumerate(result.probes.items()):
        upper.axhline(values[-1] - ZERO_CELSIUS, color=f"C{index % 10}", ls=":", label=name)
    if "temperature" in result.wall:
        lower.set(xlabel="along the centreline, mm")
    else:
        lower.set(xticks=[], xlabel="steady state")


def _draw_limit(result: "Result", axes: Any) -> None:
    """Draw the hottest material's limit. Another's would seem to be crossed by the wrong curve."""
    material = max(result.summary["materials"], key=lambda each: each["peak"])
    if material["limit"] is not None:
        label = f"limit of {material['name']}"
        axes.axhline(material["limit"] - ZERO_CELSIUS, color="#c62828", ls="--", label=label)
