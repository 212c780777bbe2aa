"""The reader of a nozzle's contour: its radius against distance along the axis."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from coupled.arrays import Array
from coupled.errors import InputError
from coupled.formats.tables import Column, Table, read_table

_AXIAL_NAMES = ("x", "z", "axial", "length")
_RADIUS_NAMES = ("r", "radius", "y", "radial")
_DIAMETER_NAMES = ("d", "di", "dia", "diam", "diameter", "bore", "id", "ø")
_POINT_TOLERANCE = 1e-6  # as a fraction of the contour's size


@dataclass(frozen=True, eq=False)
class Contour:
    """The gas-side wall of a nozzle, as points in the meridional plane."""

    x: Array  # [m], increasing in the direction of flow
    radii: Array  # [m]


def read_contour(path: Path, unit: str = "") -> Contour:
    """Read a contour whose rows start from either end. `unit` applies where the file has none."""
    table = read_table(path)
    axial, radial = _columns(table)
    if not unit and not (axial.unit and radial.unit):
        raise InputError(f'{path.name} states no unit. Add unit = "mm" or "m" to [geometry].')
    x, radii = (table.in_si(column, "m", unit) for column in (axial, radial))
    radii = radii / 2 if _coordinate_name(radial) in _DIAMETER_NAMES else radii

    def refuse(lines: Array, fault: str) -> None:
        if lines.size:
            raise InputError(f"{path.name}, line {lines[0]}: {fault}")

    refuse(table.lines[~np.isfinite(x + radii)], "a number is missing. Give both x and r.")
    refuse(
        table.lines[radii <= 0], "the radius is not above zero. Give the wall alone, off the axis."
    )
    tolerance = _POINT_TOLERANCE * max(np.ptp(x), radii.max())
    distinct = np.r_[True, np.hypot(np.diff(x), np.diff(radii)) > tolerance]
    x, radii, lines = x[distinct], radii[distinct], table.lines[distinct]
    direction = -1 if np.sign(np.diff(x)).sum() < 0 else 1
    steps = direction * np.diff(x)
    refuse(
        lines[1:][steps < -tolerance],
        "the contour doubles back. Keep one side of the wall, in order.",
    )
    refuse(lines[1:][steps <= tolerance], "the radius jumps at one x. Give that step a slope.")
    # A throat is a point with a larger radius both upstream and downstream of it.
    enclosing = np.minimum(np.maximum.accumulate(radii), np.maximum.accumulate(radii[::-1])[::-1])
    if not (enclosing > radii + tolerance).any():
        refuse(
            lines[radii == radii.min()],
            "the contour has no throat. It is narrowest here, and must widen on both sides.",
        )
    return Contour(x[::direction], radii[::direction])


def _columns(table: Table) -> tuple[Column, Column]:
    """Return the axial and the radial column: by name if they have names, and else in order.

    A constant column, such as the third coordinate of a CAD sketch, is ignored.
    """
    columns = list(table.columns)
    if len(columns) > 2:
        columns = [each for each in columns if (each.values != each.values[0]).any()]
    axial = [each for each in columns if _coordinate_name(each) in _AXIAL_NAMES]
    radial = [each for each in columns if _coordinate_name(each) in _RADIUS_NAMES + _DIAMETER_NAMES]
    # Beside another radial column, "id" numbers the rows.
    radial = [each for each in radial if _coordinate_name(each) != "id"] or radial
    if len(axial) == len(radial) == 1:
        return axial[0], radial[0]
    if len(columns) != 2:
        raise InputError(
            f"{table.path.name} needs two columns of numbers that vary, and has {len(columns)}. "
            'Keep two, or head them "x" and "r".'
        )
    first, second = columns
    if _coordinate_name(first) in _RADIUS_NAMES + _DIAMETER_NAMES and not _coordinate_name(second):
        return second, first
    return first, second


def _coordinate_name(column: Column) -> str:
    """Return the word in a column's name that names a coordinate, or an empty string."""
    words = re.findall(r"[^\W_]+", column.name.casefold())
    return next(
        (word for word in words if word in _AXIAL_NAMES + _RADIUS_NAMES + _DIAMETER_NAMES), ""
    )
