"""The names and units of columns, read from the rows above the numbers."""

import re
from typing import NamedTuple

from coupled.formats.tables.grid import Row
from coupled.formats.units import is_familiar

_BRACKETED = re.compile(r"(.*?)[\s_]*(?:\[([^\[\]]*)\]|\{([^{}]*)\}|\(((?:[^()]|\([^()]*\))*)\))")
_AFTER_MARK = re.compile(r"(.+?)(?:\s*,\s*|\s*/\s*|\s+in\s+|\s+)(\S+)")
# Only these follow a name with no bracket: T_in is an inlet's temperature, and p_c a chamber's.
_SUFFIX = re.compile(
    r"(.+?)[_ ]((?i:[kM]?W_m2|m_s|kg_s|[mu]?s|sec|seconds|[mck]m|ft|deg_?[CF]?|bar[ag]?|psi[ag]?"
    r"|[kM]?Pa|kN|lbf|kgf|kelvin|celsius)|[mKCFN])"
)
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_GRAPHTEC_LABELS = ("no.", "time")  # they stand in its row of units, with tags for the alarms
_NO_UNIT = ("", "-", "–", "--", "1", "none", "n/a")


class Heading(NamedTuple):
    """A column's name and unit, and the text that they were read from."""

    name: str
    unit: str
    text: str


def headings(head: list[Row], width: int) -> list[Heading]:
    """Return the headings of `width` columns.

    The last header row names the columns, unless it is a row of units. If its names repeat, the row
    above it holds the names of groups.
    """
    rows = [
        [" ".join(cell.translate(_WIDE_BRACKETS).split()) for cell in (*row, *[""] * width)[:width]]
        for row in head
        if _is_wide(row, width)
    ]
    if not rows:
        return [Heading("", "", "")] * width
    units = [""] * width
    if len(rows) > 1 and _is_graphtec_unit_row(rows[-1], rows[-2]):
        units = ["" if cell.lower() in _GRAPHTEC_LABELS else _bare(cell) for cell in rows.pop()]
    elif _is_unit_row(rows[-1]) and (len(rows) > 1 or all(map(_is_bracketed, rows[-1]))):
        units = [_bare(cell) for cell in rows.pop()]
    names = rows.pop() if rows else [""] * width
    filled = [name for name in names if name]
    if rows and len(set(filled)) < len(filled):
        names = _grouped(rows[-1], names)
    return [
        Heading(name, unit or own_unit, text)
        for text, unit in zip(names, units, strict=True)
        for name, own_unit in [name_and_unit(text, names, bool(unit))]
    ]


def _is_wide(row: Row, width: int) -> bool:
    """Return whether a row is a header. A title fills only its first cell."""
    return width == 1 or any(cell.strip() for cell in row[1:])


def _is_bracketed(cell: str) -> bool:
    return cell[:1] + cell[-1:] in ("", "[]", "()")


def _bare(cell: str) -> str:
    """Return a unit without its brackets, or an empty string for a mark of no unit."""
    unit = cell[1:-1].strip() if _is_bracketed(cell) else cell
    return "" if unit.lower() in _NO_UNIT else unit


def _is_graphtec_unit_row(row: Row, above: Row) -> bool:
    """Return whether a row has Graphtec's labels, with "Time" under a name such as "Date&Time"."""
    over = {cell.lower(): name.lower() for cell, name in zip(row, above, strict=True)}
    return over.keys() >= set(_GRAPHTEC_LABELS) and "time" in over["time"]


def _has_name_and_unit(cell: str) -> bool:
    name, unit = name_and_unit(cell, (), has_unit=False)
    return bool(name) and is_familiar(unit) and not is_familiar(cell) and not is_familiar(name)


def _is_unit_row(row: Row) -> bool:
    """Return whether most cells are units. In "ms, Pc [bar]", the first is a column's name."""
    if any(map(_has_name_and_unit, row)):
        return False
    filled = [cell for cell in row if cell]
    units = sum(_is_bracketed(c) or not _bare(c) or is_familiar(_bare(c)) for c in filled)
    return 2 * units + (row[0].lower() in ("s", "ms", "sec")) > len(filled)


def _grouped(upper: Row, lower: Row) -> list[str]:
    """Join group names to names. A group spans the columns up to the next, like a merged cell."""
    names, group = [], ""
    for above, below in zip(upper, lower, strict=True):
        group = above or group
        if _BRACKETED.fullmatch(group) and not _BRACKETED.fullmatch(below):
            names.append(f"{below} {group}".strip())
        else:
            names.append(f"{group} {below}".strip() if below else above)
    return names


def name_and_unit(text: str, others: Row, has_unit: bool) -> tuple[str, str]:
    """Split a heading into its name and unit. `has_unit` says that a unit row gave one."""
    if len(text) > 200:
        return text, ""
    if match := _BRACKETED.fullmatch(text):
        unit = _bare((match[2] or match[3] or match[4] or "").strip().removeprefix("in "))
        return (text, "") if has_unit and not is_familiar(unit) else (match[1], unit)
    if has_unit:
        return text, ""
    if (match := _SUFFIX.fullmatch(text)) and not _is_lettered(match[1], match[2], others):
        name = re.sub(r"(\s+in|\s*[,/])$", "", match[1])
        return name, re.sub(r"(?i)(?<!deg)_", "/", match[2])
    match = _AFTER_MARK.fullmatch(text)
    marked = match and ("°" in match[2] or "/" in text or "," in text)
    return (match[1], match[2]) if match and marked and is_familiar(match[2]) else (text, "")


def _is_lettered(stem: str, letter: str, others: Row) -> bool:
    """Return whether a final letter is a label and not a unit.

    TC_C beside TC_B is a third thermocouple, and P_C is a chamber pressure.
    """
    sibling = re.compile(rf"{re.escape(stem)}[_ ][ABDE]")
    return len(letter) == 1 and (stem.lower() == "p" or any(map(sibling.fullmatch, others)))
