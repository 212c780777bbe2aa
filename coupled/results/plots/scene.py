"""The 3-D view of a result's fields, drawn with pyvista."""

import os
import sys
from collections.abc import Sequence
from ctypes.util import find_library
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Any

import numpy as np
import pyvista
from matplotlib.colors import LinearSegmentedColormap

from coupled.arrays import Array, unit
from coupled.errors import InputError, choose
from coupled.geometry.source import JetAxis
from coupled.results.plots.display_units import display_title, display_values
from coupled.results.plots.markers import add_nozzle, label_probes, label_probes_aside
from coupled.results.plots.solid import field_names, is_of_coolant, masked_values, probe_points
from coupled.results.plots.viewpoint import chosen_view

if TYPE_CHECKING:
    from coupled.results.result import Result

_WINDOW = (1200, 800)
# The solid fills this fraction of the width and height. The labels and the bar take the rest.
_SOLID_FRACTION = (0.7, 0.82)
# It darkens all the way from bare metal, whose shading shows, so it also prints in grey.
_COLOURS = LinearSegmentedColormap.from_list(
    "heat", ["#dde3ea", "#f5cf5f", "#f08a24", "#c81e1e", "#4a0010"]
)


def show(
    result: "Result",
    field: str,
    time: float | None,
    screenshot: Path | None,
    nozzles: Sequence[dict[str, Any]] | None = None,
) -> None:
    """Show a field at `time` [s] in a window with a time slider, or write it to `screenshot`.

    With `nozzles`, it is the test card's picture: they are drawn, and the lettering is large.
    """
    if screenshot is None and not _has_display():
        raise InputError("there is no display to open a window on. Use --screenshot picture.png.")
    field, probes = choose(field, field_names(result), "field", "--field"), probe_points(result)
    hottest = result.hottest_time()
    time, title = hottest if time is None else time, display_title(field)
    of_coolant, font = is_of_coolant(field), 18 if nozzles is None else 34

    def values(when: float) -> Array:
        return display_values(field, masked_values(result, field, when))

    first, jets = values(time), [JetAxis(**each) for each in nozzles or ()]
    focus = 1.0 * np.isfinite(first) if of_coolant else result.values("temperature", hottest)
    view = chosen_view(result, focus, jets)
    surface = view.surface
    surface.point_data[title] = view.weights @ first
    plotter = new_plotter(off_screen=screenshot is not None)
    scaled = first if screenshot else np.r_[first, values(hottest)]  # the slider will go there
    low, high = np.nanmin(scaled), np.nanmax(scaled)
    if field == "temperature":  # so that only cold metal is grey
        low = min(low, *display_values(field, np.array([result.case["ambient"]["temperature"]])))
    caption = fill(title, 18) if nozzles is None else title.partition(", ")[2]
    plotter.add_mesh(
        surface,
        scalars=title,
        cmap=_COLOURS,
        clim=(low, max(high, low + 1e-6)),
        scalar_bar_args=_colour_bar(caption, high - low, font),
        ambient=0.35,
        diffuse=0.65,
    )

    def move_to(when: float) -> None:
        surface.point_data[title][:] = view.weights @ values(when)
        surface.points[:] = view.weights @ result.receded_points(when)
        moment = "steady" if result.summary["time"]["steady"] else f"at {when:.3g} s"
        moment += ", cut through the hot spot" * view.is_section
        heading = f"{result.summary['title']}, {moment}" if nozzles is None else moment
        plotter.add_text(heading, font_size=font // 2 + 2, name="title")

    move_to(time)
    edges = surface.extract_feature_edges(35, manifold_edges=False, boundary_edges=False)
    if edges.n_points:
        plotter.add_mesh(edges, color="#404040", line_width=1.5)
    for jet in jets:
        add_nozzle(plotter, jet, result.points, jet_opacity=0.12)
    bells = [np.array(jet.start) - 1.2 * jet.diameter * np.array(jet.direction) for jet in jets]
    _fit_camera(plotter, np.vstack([surface.points, *bells]), view.eye, view.up)
    plotter.add_axes()
    if screenshot is not None:
        label_probes_aside(plotter, probes, list(result.probes), font)
        save_picture(plotter, screenshot)
        return
    label_probes(plotter, probes, list(result.probes), "deepskyblue")
    if len(result.times) > 1:
        plotter.add_slider_widget(
            move_to,
            rng=result.times[[0, -1]],
            value=time,
            title="time, s",
            pointa=(0.2, 0.09),
            pointb=(0.8, 0.09),
            style="modern",
        )
    plotter.show(title=result.summary["title"])


def new_plotter(off_screen: bool = True, views: int = 1) -> Any:
    """Return a plotter with `views` side by side, or raise an `InputError` if OpenGL is missing."""
    if not _has_display() and not any(map(find_library, ("EGL", "OSMesa"))):  # VTK would crash
        raise InputError(
            "a 3-D picture needs OpenGL, which this machine lacks. On Debian or Ubuntu run: "
            "sudo apt-get install libosmesa6"
        )
    # VTK warns that there is no X server, and then draws well without one.
    pyvista.vtk_verbosity("error")
    size = _WINDOW if views == 1 else (views * _WINDOW[1], _WINDOW[1])
    plotter = pyvista.Plotter(off_screen=off_screen, shape=(1, views), window_size=size)
    plotter.set_background("white")
    return plotter


def save_picture(plotter: Any, path: Path) -> None:
    """Write the plotter's view to `path`, and close the plotter."""
    try:
        if not path.suffix:  # pyvista would add one, and write another file than was asked for
            raise ValueError("it has no extension")
        path.parent.mkdir(parents=True, exist_ok=True)
        plotter.screenshot(path)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {path}: {error}. Name a .png file.") from None
    finally:
        plotter.close()


def _colour_bar(caption: str, span: float, font: int) -> dict[str, Any]:
    """Return pyvista's options for a bar at the right, whose values cover that `span`."""
    place = {"position_x": 0.87, "position_y": 0.15, "height": 0.65, "width": 0.09}
    return place | {
        "vertical": True,
        "fmt": " %.0f" if span > 40 else " %.4g",
        "title": f"{caption}\n ",
        "title_font_size": font,
        "label_font_size": font,
    }


def _has_display() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY")
    return sys.platform != "linux" or any(os.environ.get(name) for name in names)


def _fit_camera(plotter: Any, points: Array, eye: Array, up: Array) -> None:
    """Aim the camera so that `points` fill the space beside the colour bar."""
    plotter.enable_parallel_projection()
    plotter.view_vector(eye, up)
    right = unit(np.cross(up, eye))
    axes, camera = np.array([right, np.cross(unit(eye), right)]), plotter.camera
    seen = (points - camera.focal_point) @ axes.T
    aspect = _WINDOW[0] / _WINDOW[1]
    height = (np.ptp(seen, axis=0) / _SOLID_FRACTION / (aspect, 1)).max()
    shift = ((seen.min(axis=0) + seen.max(axis=0)) / 2 + (0.01 * aspect * height, 0)) @ axes
    camera.position, camera.focal_point = camera.position + shift, camera.focal_point + shift
    camera.parallel_scale = height / 2
