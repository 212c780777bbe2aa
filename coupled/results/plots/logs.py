"""The plot of logged channels: which readings were kept, and which were dropped."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from coupled.arrays import Array
from coupled.formats.signals.signal import Signal
from coupled.formats.units import ZERO_CELSIUS
from coupled.results.plots.charts import chart, legend

# For each SI unit: the one shown, its zero, and its size.
_DISPLAY_UNITS = {
    "K": ("°C", ZERO_CELSIUS, 1.0),
    "Pa": ("bar", 0.0, 1e5),
    "W/m^2": ("MW/m²", 0.0, 1e6),
}
_MAX_POINTS = 4000  # of one series
_MAX_PANELS = 24
_DROPPED_COLOURS = ("#c62828", "#d9822b", "#7b1fa2", "#5d4037")


def plot_signals(signals: Sequence[Signal], title: str, path: Path) -> None:
    """Draw each channel in a panel of its own. A reading off the scale is drawn at its edge."""
    signals = signals[:_MAX_PANELS]
    with chart(path, rows=len(signals), height=1.0 + 1.8 * len(signals)) as panels:
        for axes, signal in zip(panels, signals, strict=True):
            _draw(axes, signal)
        panels[0].set_title(f"{title}: readings kept and dropped")
        panels[-1].set_xlabel("time on the log's clock, s")


def _draw(axes: Any, signal: Signal) -> None:
    unit, zero, size = _DISPLAY_UNITS.get(signal.unit, (signal.unit, 0.0, 1.0))
    low, high = -np.inf, np.inf
    if signal.values.size and (margin := 0.15 * np.ptp(signal.values)):
        low, high = signal.values.min() - margin, signal.values.max() + margin

    def plot(times: Array, values: Array, label: str, style: str, **look: Any) -> None:
        rows = _envelope(values)
        shown = (values[rows].clip(low, high) - zero) / size
        axes.plot(times[rows], shown, style, label=label, **look)

    plot(signal.times, signal.values, f"kept ({len(signal.times):,})", ".", ms=3, zorder=3)
    for index, (reason, count) in enumerate(signal.record()["dropped"].items()):
        times, values = np.hstack([each[1:] for each in signal.dropped if each.reason == reason])
        look = {"color": _DROPPED_COLOURS[index % len(_DROPPED_COLOURS)], "ms": 5, "mew": 1}
        if count > len(signal.times):
            look = {"color": "#b0b0b0", "ms": 3, "mew": 0.5}
        plot(times, values, f"{reason} ({count:,})", "x", **look)
    if signal.used:
        times, values = signal.used
        axes.plot(times, (values - zero) / size, color="black", lw=1, label="as used", zorder=4)
    axes.set_ylabel(f"{signal.name}, {unit}" if unit else signal.name)
    legend(axes)


def _envelope(values: Array) -> Array:
    """Return the rows to draw: all of a short series, and the local extremes of a long one."""
    width = 2 * len(values) // _MAX_POINTS
    if width < 2:
        return np.arange(len(values))
    blocks = values[: len(values) // width * width].reshape(-1, width)
    starts = width * np.arange(len(blocks))
    return np.union1d(starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1))
