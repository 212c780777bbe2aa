"""Triangles, colour scales and cameras, as the data from which a browser draws a 3-D view."""

from base64 import b64encode
from typing import Any

import numpy as np

from coupled.arrays import Array, length, unit
from coupled.geometry.simplices import area_vectors
from coupled.results.plots.display_units import display_title, display_values

_SECTORS = 32  # round a nozzle or a jet


def polydata(points: Array, triangles: Array) -> dict[str, Any]:
    """Return a triangulated surface in the layout of vtk.js."""
    cells = np.c_[np.full(len(triangles), 3), triangles]
    return {"points": _packed(points, "float32"), "polys": _packed(cells, "uint32")}


def colouring(field: str, values: Array, low: float, high: float) -> dict[str, Any]:
    """Return a field's SI `values` as fractions of a scale from `low` to `high`, and that scale."""
    fractions = (values - low) / (high - low) if high > low else np.zeros_like(values)
    ticks = display_values(field, np.linspace(high, low, 5))
    digits = int(np.clip(2 - np.floor(np.log10(np.ptp(ticks) or 1.0)), 0, 6))
    return {
        "fractions": _packed(fractions, "float32"),
        "title": display_title(field),
        "ticks": [f"{round(tick, digits) + 0.0:.{digits}f}" for tick in ticks],
    }


def revolved(start: Array, axis: Array, profile: list[tuple[float, float]]) -> dict[str, Any]:
    """Return the surface whose `profile` of (distance along `axis`, radius) [m] is turned round."""
    across = _perpendicular(axis)
    angles = np.linspace(0, 2 * np.pi, _SECTORS, endpoint=False)[:, None]
    ring = np.cos(angles) * across + np.sin(angles) * np.cross(axis, across)
    points = np.vstack([start + along * axis + radius * ring for along, radius in profile])
    here = np.arange(len(points) - _SECTORS)
    beside = here - here % _SECTORS + (here + 1) % _SECTORS
    lower, upper = (here, beside, beside + _SECTORS), (here, beside + _SECTORS, here + _SECTORS)
    return polydata(points, np.vstack([np.c_[lower], np.c_[upper]]))


def upward(jet_directions: list[Any], built_in: bool) -> Array:
    """Return which way is up: z, or in a user's own frame the axis most nearly against the jet."""
    if built_in or not jet_directions:
        return np.eye(3)[2]
    direction = np.asarray(jet_directions[0], float)
    axis = abs(direction).argmax()
    return -np.sign(direction[axis]) * np.eye(3)[axis]


def eye_direction(points: Array, triangles: Array, heating: Array, up: Array) -> Array:
    """Return the direction from which the side with most `heating` is seen obliquely."""
    weights = (heating - heating.min())[triangles].mean(axis=1) ** 2
    facing = unit(weights @ area_vectors(points[triangles]))
    level = facing - (facing @ up) * up
    level = unit(level) if length(level) > 0.1 else _perpendicular(up)
    height = 0.55 if facing @ up > -0.5 else -0.55
    return unit(level + height * up + 0.75 * np.cross(level, up))


def camera(points: Array, eye: Array, up: Array) -> dict[str, Any]:
    """Return a parallel view from the direction `eye`, with the width and height [m] to show."""
    right = unit(np.cross(up, eye))
    axes = np.array([right, np.cross(eye, right), eye])
    seen = points @ axes.T
    centre, extent = (seen.min(axis=0) + seen.max(axis=0)) / 2 @ axes, np.ptp(seen, axis=0)
    return {
        "focalPoint": centre.tolist(),
        "position": (centre + 3 * length(extent) * eye).tolist(),
        "viewUp": axes[1].tolist(),
        "extent": extent[:2].tolist(),
    }


def _perpendicular(axis: Array) -> Array:
    nearest = np.eye(3)[abs(axis).argmin()]
    return unit(nearest - (nearest @ axis) * axis)


def _packed(values: Array, dtype: str) -> dict[str, str]:
    return {"dtype": dtype, "bvals": b64encode(np.asarray(values, dtype).tobytes()).decode()}
