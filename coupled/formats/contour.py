"""A nozzle's contour: its radius against distance along the axis."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from coupled.arrays import Array
from coupled.errors import InputError
from coupled.formats.tables import Column, Table, read_table

_AXIAL = ("x", "z", "axial", "length")
_RADIAL = ("r", "radius", "y", "radial")
_ACROSS = ("d", "dia", "diameter", "id", "ø")
_SAME_PLACE = 1e-6  # of the contour's size


@dataclass(frozen=True, eq=False)
class Contour:
    x: Array  # rising, the way that the gas runs
    radii: Array


def read_contour(path: Path, unit: str = "") -> Contour:
    """`unit` serves where the file states none. The rows may start from either end."""
    table = read_table(path)
    axial, radial = _columns(table)
    if not unit and not (axial.unit and radial.unit):
        raise InputError(f'{path.name} states no unit. Add unit = "mm" or "m" to [geometry].')
    x, radii = (table.in_si(column, "m", unit) for column in (axial, radial))
    radii = radii / 2 if _word(radial) in _ACROSS else radii

    def refuse(lines: Array, fault: str) -> None:
        if lines.size:
            raise InputError(f"{path.name}, line {lines[0]}: {fault}")

    refuse(table.lines[~np.isfinite(x + radii)], "a number is missing. Give both x and r.")
    refuse(
        table.lines[radii <= 0], "the radius is not above zero. Give the wall alone, off the axis."
    )
    least = _SAME_PLACE * max(np.ptp(x), radii.max())
    fresh = np.r_[True, np.hypot(np.diff(x), np.diff(radii)) > least]
    x, radii, lines = x[fresh], radii[fresh], table.lines[fresh]
    sense = -1 if np.sign(np.diff(x)).sum() < 0 else 1
    steps = sense * np.diff(x)
    refuse(
        lines[1:][steps < -least], "the contour doubles back. Keep one side of the wall, in order."
    )
    refuse(lines[1:][steps <= least], "the radius jumps at one x. Give that step a slope.")
    rims = np.minimum(np.maximum.accumulate(radii), np.maximum.accumulate(radii[::-1])[::-1])
    if not (rims > radii + least).any():
        refuse(
            lines[radii == radii.min()],
            "the contour has no throat. It is narrowest here, and must widen on both sides.",
        )
    return Contour(x[::sense], radii[::sense])


def _columns(table: Table) -> tuple[Column, Column]:
    """By name if they have names, and else in order. A sketch's third coordinate is constant."""
    columns = list(table.columns)
    if len(columns) > 2:
        columns = [each for each in columns if (each.values != each.values[0]).any()]
    axial = [each for each in columns if _word(each) in _AXIAL]
    radial = [each for each in columns if _word(each) in _RADIAL + _ACROSS]
    radial = [each for each in radial if _word(each) != "id"] or radial  # it may number the rows
    if len(axial) == len(radial) == 1:
        return axial[0], radial[0]
    if len(columns) != 2:
        raise InputError(
            f'{table.path.name} has {len(columns)} columns that vary. Keep two, or head them "x" '
            'and "r".'
        )
    first, second = columns
    return (
        (second, first)
        if _word(first) in _RADIAL + _ACROSS and not _word(second)
        else (first, second)
    )


def _word(column: Column) -> str:
    words = re.findall(r"[^\W_]+", column.name.casefold())
    return next((word for word in words if word in _AXIAL + _RADIAL + _ACROSS), "")
