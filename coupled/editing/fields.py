"""A stored run's fields on the outside of the solid, or on a section through it."""

from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from coupled.arrays import Array
from coupled.editing import drawing
from coupled.editing.outcomes import results_stamp, stored_result
from coupled.results.plots.display_units import display_title, display_values
from coupled.results.plots.solid import (
    CUTAWAY_VIEW,
    field_names,
    is_revolved,
    masked_values,
    outer_faces,
    probe_points,
)
from coupled.results.result import Result


@dataclass(eq=False)
class _Run:
    """A result, with what every frame of it needs."""

    result: Result
    grid: Any  # pyvista's, holding the present frame
    probes: Array  # m, by (probe, xyz)
    camera: dict[str, Any]
    eye: Array
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)

    def range(self, name: str) -> tuple[float, float]:
        """Return a field's least and greatest values in the run, so that frames compare."""
        if name not in self.ranges:
            frames = (masked_values(self.result, name, time) for time in self.result.times)
            ends = np.array([(np.nanmin(values), np.nanmax(values)) for values in frames])
            self.ranges[name] = (float(ends.min()), float(ends.max()))
        return self.ranges[name]


def field_choices(folder: Path) -> dict[str, Any]:
    """Return the fields and the saved times [s] of a case's run, and where to look first.

    That is the hottest saved time, and the hot spot as a fraction of the extent along each axis.
    """
    result, grid = (run := _run(folder, results_stamp(folder))).result, run.grid
    low, high = np.reshape(grid.bounds, (3, 2)).T
    hot_spot = (np.array(result.summary["peak"]["position"]) - low) / (high - low)
    return {
        "fields": field_names(result),
        "times": [] if result.summary["time"]["steady"] else result.times.tolist(),
        "hottest": result.times.tolist().index(result.hottest_time()),
        "hot_spot": dict(zip("xyz", hot_spot.clip(0, 1).tolist(), strict=True)),
        "section": "z" if is_revolved(result, grid) else "",
    }


def frame(folder: Path, name: str, index: int, axis: str, fraction: float) -> dict[str, Any]:
    """Return the view of the field `name` at the saved time of that index.

    With an `axis`, the solid is cut across it at that `fraction` of its extent, and the part
    nearer to the eye is removed.
    """
    run = _run(folder, results_stamp(folder))
    result, grid = run.result, run.grid
    time = result.times[min(index, len(result.times) - 1)]
    grid.points = result.receded_points(time)
    grid.point_data["values"] = values = masked_values(result, name, time)
    surface = outer_faces(grid).triangulate()
    title, _, display_unit = display_title(name).partition(", ")
    facts = [f"Greatest {title}: {display_values(name, np.nanmax(values)):.4g} {display_unit}"]
    if axis:
        across = "xyz".index(axis)
        low, high = np.reshape(grid.bounds, (3, 2))[across]
        # A plane through nodes would give slivers, and one at an end would leave nothing.
        place = low + (high - low) * (np.clip(fraction, 0.002, 0.998) + 1e-6)
        normal = np.eye(3)[across]
        plane = {"normal": np.copysign(1, run.eye[across]) * normal, "origin": place * normal}
        cut = grid.slice(**plane, generate_triangles=True)
        surface = surface.clip(**plane).merge(cut, merge_points=False).triangulate()
        facts.append(f"Section at {axis} = {round(place * 1e3, 1) + 0.0:g} mm")
    return {
        "wall": drawing.polydata(surface.points, surface.regular_faces),
        "colours": drawing.colouring(name, surface.point_data["values"], *run.range(name)),
        "jets": [],
        "probes": list(zip(result.probes, run.probes.tolist(), strict=True)),
        "camera": run.camera,
        "facts": facts,
    }


@lru_cache(maxsize=1)
def _run(folder: Path, stamp: object) -> _Run:
    result = stored_result(folder)
    grid = result.mesh(result.hottest_time())
    surface = outer_faces(grid).triangulate()
    jets = [each["direction"] for each in result.case["boundary"] if each["kind"] == "plume"]
    up = drawing.upward(jets, "shape" in result.case["geometry"])
    points = np.asarray(surface.points, float)
    eye = drawing.eye_direction(points, surface.regular_faces, surface["temperature"], up)
    if is_revolved(result, grid):
        eye, up = CUTAWAY_VIEW
    grid.clear_data()
    return _Run(result, grid, probe_points(result), drawing.camera(points, eye, up), eye)
