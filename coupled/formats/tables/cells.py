"""The conversion of cells from text to numbers, with either decimal mark."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from coupled.arrays import Array
from coupled.formats.tables.grid import GAP_MARKS, MINUS_SIGNS, WITH_UNIT, Grid, Row, is_value
from coupled.formats.tables.headings import headings
from coupled.formats.tables.stamps import BadStamp, elapsed, is_clock, is_date, is_stamp
from coupled.formats.tables.table import Column

# A mark is surely the decimal one unless it stands between thousands, as in 1,234 or 12.345.678.
_SURELY_DECIMAL = {
    mark: re.compile(
        rf"\{mark}(?!\d{{3}}(?![\deE]))\d"
        rf"|(?:^[-+{MINUS_SIGNS}]?0?|\d{{4}}|\{other}\d+)\{mark}\d",
        re.M,
    )
    for mark, other in (".,", ",.")
}
_TO_ASCII = str.maketrans(f"dD{MINUS_SIGNS}", "ee" + "-" * len(MINUS_SIGNS), " '’\u00a0\u202f")
_PARTS_OF_A_SECOND = {"ms": 1e3, "msec": 1e3, "millisecond": 1e3, "us": 1e6, "µs": 1e6, "μs": 1e6}


class BadCell(ValueError):
    """A cell that cannot be read, with its line in the file."""

    def __init__(self, line: int, text: str) -> None:
        super().__init__(f"line {line}: {text}")


def read_columns(grid: Grid) -> list[Column]:
    """Return the grid's columns, with their names, units and numbers.

    A column of dates is joined to the times of day that follow it, and is then left out.
    """
    names = headings(grid.head, len(grid.columns))
    firsts = [_first(cells) for cells in grid.columns]
    texts = {
        place: "\n".join(cells)
        for place, cells in enumerate(grid.columns)
        if not isinstance(cells, np.ndarray)
        and not is_stamp(firsts[place])
        and (names[place].unit or _is_numeric(cells))
    }
    marks = _decimal_marks(texts, grid)
    columns: list[Column] = []
    dates: Row | Array | None = None
    origin = ""  # the table's first stamp
    for place, (cells, heading) in enumerate(zip(grid.columns, names, strict=True)):
        column = Column(heading.name, heading.unit, np.full(len(cells), np.nan), heading.text)
        column = replace(column, times=grid.times.get(place), nominal=place in grid.nominal)
        if isinstance(cells, np.ndarray):
            column = replace(column, values=cells)
        elif place in texts:
            column = _with_numbers(column, cells, texts[place], marks[place], grid.lines)
        elif is_date(firsts[place]) and is_clock("".join(firsts[place + 1 : place + 2])):
            dates = cells
            continue
        elif is_stamp(firsts[place]):
            if dates is not None:
                pairs = zip(dates, cells, strict=True)
                cells, dates = [f"{date.strip()} {clock.strip()}" for date, clock in pairs], None
            column = _with_seconds(column, cells, origin, grid.lines)
            origin = origin or _first(cells)
        if columns and place in texts and is_stamp(firsts[place - 1]):
            columns[-1], column = _with_part_seconds(columns[-1], column)
        elif columns and place - 1 in texts and is_stamp(firsts[place]):
            column, columns[-1] = _with_part_seconds(column, columns[-1])
        columns.append(column)
    return columns


def _first(cells: Row | Array) -> str:
    """Return the first cell that is not empty."""
    if isinstance(cells, np.ndarray):
        return ""
    return next((cell.strip() for cell in cells if cell.strip().lower() not in GAP_MARKS), "")


def _is_numeric(cells: Row) -> bool:
    """Return whether a column holds mostly numbers, and not remarks or valve states."""
    sample = [c for c in cells[:: len(cells) // 200 + 1] if c.strip().lower() not in GAP_MARKS]
    sample = sample or [_first(cells)]
    return 2 * sum(map(is_value, sample)) >= len(sample)


def _with_seconds(column: Column, cells: Row, origin: str, lines: Array) -> Column:
    """Fill a column from stamps. It shares the `origin` of an earlier one that it overlaps."""
    try:
        seconds = elapsed(cells)
    except BadStamp as fault:
        text = f'line {lines[fault.row]}: "{cells[fault.row][:40]}" {fault.text}'
        return replace(column, unit="s", fault=text)
    with suppress(BadStamp):
        offset = elapsed([origin, _first(cells)])[1] if origin else 0.0
        seconds += offset if abs(offset) < np.nanmax(seconds) else 0.0
    return replace(column, unit="s", values=seconds)


def _with_part_seconds(stamps: Column, beside: Column) -> tuple[Column, Column]:
    """Join stamps in whole seconds to milliseconds in the column beside, as Graphtec writes them.

    Both columns then hold the whole time, so that neither can be taken for another clock.
    """
    name = (beside.unit or beside.name).lower()
    parts = _PARTS_OF_A_SECOND.get(name) or _PARTS_OF_A_SECOND.get(name.removesuffix("s"))
    if not parts or (stamps.values % 1 > 0).any() or (beside.values >= parts).any():
        return stamps, beside
    seconds = stamps.values + beside.values / parts
    if not (np.diff(seconds) > 0).mean() > 0.9:  # those milliseconds measure something else
        return stamps, beside
    seconds -= seconds[np.isfinite(seconds)][0]
    return replace(stamps, values=seconds), replace(beside, unit="s", values=seconds.copy())


def _decimal_marks(texts: dict[int, str], grid: Grid) -> dict[int, str]:
    """Return each column's decimal mark: the one that it shows, or else that of the others.

    The mark is empty where the file does not settle it.
    """
    if not any("," in text for text in texts.values()):
        return dict.fromkeys(texts, ".")
    evident = {
        place: {
            mark for mark, sign in _SURELY_DECIMAL.items() if mark in text and sign.search(text)
        }
        for place, text in texts.items()
    }
    overall = set().union(*evident.values()) or set(grid.decimal_mark)
    marks = {}
    for place, text in texts.items():
        present = [mark for mark in ",." if mark in text]
        options = evident[place] or (overall if present else {"."})
        ambiguous = len(options) != 1 or (present == ["."] and options == {","})
        marks[place] = "" if ambiguous else min(options)
    return marks


def _with_numbers(column: Column, cells: Row, text: str, mark: str, lines: Array) -> Column:
    """Fill a column from its cells, which `text` holds one to a line."""
    if not mark:
        doubtful = "," if "," in text else "."
        row = text[: text.index(doubtful)].count("\n")
        fault = (
            f'line {lines[row]}: "{cells[row]}" is ambiguous, since the file does not show whether '
            f'"{doubtful}" marks decimals or thousands. Save it with decimal points throughout, '
            "and no thousands marks."
        )
        return replace(column, fault=fault)
    if ("." if mark == "," else ",") not in text and "_" not in text:
        plain = text.replace(",", ".").split("\n") if mark == "," else cells
        with suppress(ValueError):
            values = np.array([float(cell or "nan") for cell in plain])
            if len(values) == len(cells) and not np.isinf(values).any():
                return replace(column, values=values)
    distinct = dict.fromkeys(cells)
    suffixes = filter(None, (WITH_UNIT.fullmatch(cell.strip()) for cell in distinct))
    unit = next((suffix[2] for suffix in suffixes), "")
    known = {cell: _number(cell.strip().removesuffix(unit), mark) for cell in distinct}
    bad = [cell for cell, number in known.items() if number is None]
    cause = "is not a number. Correct it, or leave the cell empty."
    if not bad and unit == "%" != column.unit:
        bad = [cell for cell, number in known.items() if abs(number or 0) > 0 and "%" not in cell]
        cause = "has no % sign, though other cells have. Write the whole column in one way."
    values = np.array([known[cell] for cell in cells], float)
    column = replace(column, unit=unit or column.unit, values=values)
    if not bad:
        return column
    garbled = [cell for cell in bad if re.search(r"\d", cell)]
    first = (garbled or bad)[0]
    fault = f'line {lines[cells.index(first)]}: "{first.strip()[:40]}" {cause}'
    return replace(column, fault=fault, only_flags=not garbled)


def _number(cell: str, mark: str) -> float | None:
    """Return a cell's number: NaN if the cell is empty, and None if it is not a number."""
    if cell.lower() in GAP_MARKS:
        return np.nan
    if is_value(cell):
        digits = cell.replace("." if mark == "," else ",", "").replace(",", ".")
        with suppress(ValueError):
            number = float(digits.translate(_TO_ASCII))
            return number if np.isfinite(number) else None
    return None
