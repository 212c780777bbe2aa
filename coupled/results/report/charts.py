"""The report's pictures, as PNG bytes. Each is None where the run has nothing to show."""

import io
import math
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from coupled.assessment.abort import AbortReading
from coupled.formats.units import ZERO_CELSIUS
from coupled.results.plots.charts import chart, legend, plain_logarithmic, shade_burn
from coupled.results.plots.display_units import display_title, display_values
from coupled.results.result import Result
from coupled.results.store.hdf5 import open_store, read_json

_LIMIT = {"color": "#c62828", "ls": "--", "lw": 1.2}
_ALONG_THE_WALL = ("temperature", "heat_flux", "pressure", "recession")


def solid_picture(result: Result, nozzles: Sequence[dict[str, Any]] | None = None) -> bytes:
    """Return the solid at its hottest. With `nozzles`, it is drawn for the test card."""
    from coupled.results.plots.scene import show

    with TemporaryDirectory() as folder:
        show(result, "temperature", None, Path(folder) / "solid.png", nozzles)
        return (Path(folder) / "solid.png").read_bytes()


def probe_chart(result: Result, aborts: Sequence[AbortReading]) -> bytes | None:
    """Return the card's chart of the thermocouples, or of the hottest point if there are none."""
    timing, image = result.summary["time"], io.BytesIO()
    if timing["steady"]:
        return None
    traces = {name: (result.probe_times, values) for name, values in result.probes.items()}
    readings = {each.probe: each.reading for each in aborts}
    with chart(image, height=3.2, width=4.8, dpi=220) as (axes,):
        shade_burn(axes, timing)
        for name, (times, values) in (traces or {"hot spot": result.hottest_history()}).items():
            (line,) = axes.plot(times, values - ZERO_CELSIUS, label=name)
            if reading := readings.get(name):
                axes.axhline(reading - ZERO_CELSIUS, color=line.get_color(), ls="--", lw=0.9)
        axes.set(xlabel="time, s", ylabel="temperature, °C", xlim=(0, result.times[-1]))
        legend(axes)
    return image.getvalue()


def history_chart(result: Result) -> bytes | None:
    """Return the hottest point and the probes against time."""
    summary, image = result.summary, io.BytesIO()
    if summary["time"]["steady"]:
        return None
    times, hottest = result.hottest_history()
    with chart(image, height=4) as (axes,):
        shade_burn(axes, summary["time"])
        axes.plot(times, hottest - ZERO_CELSIUS, "k", lw=2, label="hottest point")
        for name, values in result.probes.items():
            axes.plot(result.probe_times, values - ZERO_CELSIUS, label=name)
        # Another material's limit would seem to be crossed by a curve that is not its own.
        material = max(summary["materials"], key=lambda each: each["peak"])
        if material["limit"] is not None and material["limit"] < 3 * max(hottest):
            limit = material["limit"] - ZERO_CELSIUS
            axes.axhline(limit, **_LIMIT)
            place = {"xycoords": ("axes fraction", "data"), "ha": "right", "va": "bottom"}
            axes.annotate(f"limit of {material['name']}", (1, limit), color="#c62828", **place)
        axes.set(xlabel="time, s", ylabel="temperature, °C", xlim=(0, result.times[-1]))
        legend(axes)
    return image.getvalue()


def wall_chart(result: Result) -> bytes | None:
    """Return the fields along the wetted centreline, at up to three times of the burn."""
    wall, image, timing = result.wall, io.BytesIO(), result.summary["time"]
    shown = [name for name in _ALONG_THE_WALL if name in wall and wall[name].any()]
    if not shown:
        return None
    burn = min(timing["burn"] or math.inf, timing["end"])
    if not result.summary["recession"]["max"]:  # in flight, the heat is long gone by the end
        burn = min(burn, result.summary["peak"]["time"] or burn)
    rows = sorted({int(abs(result.times - fraction * burn).argmin()) for fraction in (0, 1 / 3, 1)})
    with chart(image, len(shown), height=0.6 + 2 * len(shown), sharex=True) as panels:
        for axes, name in zip(panels, shown, strict=True):
            for row, colour in zip(rows[::-1], ("#b71c1c", "#ef8a17", "#1f77b4"), strict=False):
                moment = "steady" if timing["steady"] else f"at {result.times[row]:.3g} s"
                values = display_values(name, wall[name][row])
                axes.plot(wall["along"] * 1e3, values, color=colour, label=moment)
            axes.set(ylabel=display_title(name))
        panels[-1].set(xlabel="distance along the wall, mm")
        legend(panels[0])
    return image.getvalue()


def convergence_chart(result: Result) -> bytes | None:
    """Return the coupling iteration's residuals."""
    with open_store(result.path) as store:
        rows: list[Any] = read_json(store, "convergence")
    kept = [row for row in rows if row[-1] in ("accepted", "not converged") and row[4]]
    if not kept:
        return None
    image, steady = io.BytesIO(), result.summary["time"]["steady"]
    with chart(image, height=2.8) as (axes,):
        if steady:
            axes.plot(
                [row[3] for row in kept], [row[4] for row in kept], "o-", label="each iteration"
            )
        else:
            for label, order in (("first iteration", kept[::-1]), ("last iteration", kept)):
                ends = dict(sorted({row[2]: row[4] for row in order}.items()))
                axes.plot(list(ends), list(ends.values()), ".", label=label)
        axes.axhline(result.case["solver"]["temperature_tolerance"], label="tolerance", **_LIMIT)
        axes.set(yscale="log", xlabel="iteration" if steady else "time, s", ylabel="residual, K")
        plain_logarithmic(axes.yaxis)
        legend(axes)
    return image.getvalue()
