"""A table split into cells, and the search for the rows where its data start and end."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np

from coupled.arrays import Array
from coupled.errors import InputError
from coupled.formats.tables.stamps import is_stamp

MAX_COLUMNS = 500
SAMPLE_ROWS = 400  # the titles and the header must lie within the first half of these

GAP_MARKS = frozenset(
    ("", "-", "--", "---", "–", "—", "nan", "-nan", "na", "n/a", "#n/a", "#nv", "null", "none")
)
MINUS_SIGNS = "−–—‐‑‒﹣－"  # word processors and PDF files put these for a hyphen
_SIGN = f"(?:[-+{MINUS_SIGNS}] *)?"
_NUMBER = re.compile(
    _SIGN + r"(?:\d{1,3}(?:[ ,.'’\u00a0\u202f]\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d+|\.)?|[.,]\d+)"
    rf"(?:[eEdD][-+{MINUS_SIGNS}]?\d+)?"
)
WITH_UNIT = re.compile(rf"({_SIGN}[\d.,]*\d) ?(%|°?[CFK]|m?s|[mck]?m|bar|psi|[kM]?Pa|k?N)")
# Such as #DIV/0!, "about 5", "~3", "2O" or "1..5"
_CORRUPT_NUMBER = re.compile(r"#[A-Z/0]+[!?]|.*\s[-+]?[\d.,]+|[\W_oOlI]*\d[\d\W]*[a-zA-Z]?[\d\W]*")
_FOOTER = re.compile(r"(?i)(total|sum|mean|average|avg|max|min|end)")

Row = Sequence[str]


@dataclass(frozen=True)
class Grid:
    """The cells of a table, before their text is converted to numbers."""

    head: list[Row]  # the titles and headers above the numbers
    columns: Sequence[Row | Array]  # as text, or as numbers where those were plain to read
    lines: Array  # the line of the file that each row came from
    decimal_mark: str = ""  # where the kind of file implies one
    times: dict[int, Array] = field(default_factory=dict)  # [s], of columns that have their own
    nominal: tuple[int, ...] = ()  # the time columns that were counted from a stated interval


def is_value(cell: str) -> bool:
    """Return whether a cell holds a number, a number with a unit, or a date or time."""
    cell = cell.strip()
    return len(cell) < 60 and bool(
        _NUMBER.fullmatch(cell) or WITH_UNIT.fullmatch(cell) or is_stamp(cell)
    )


def is_word(cell: str) -> bool:
    """Return whether a cell holds text that is neither a value nor a mark for a gap."""
    return cell.strip().lower() not in GAP_MARKS and not is_value(cell)


def numeric_columns(rows: Sequence[Row]) -> list[int]:
    """Return the indices of the columns that hold mostly numbers in the later rows."""
    valued = [row for row in rows if any(map(is_value, row[:MAX_COLUMNS]))]
    later = valued[len(valued) // 2 :][-40:]
    if max(map(len, later), default=0) > MAX_COLUMNS and any(
        any(row[MAX_COLUMNS:]) for row in later
    ):
        raise InputError(
            f"has over {MAX_COLUMNS} columns. If each quantity runs along a row, transpose the "
            "table so that it runs down a column."
        )
    return [
        place
        for place, cells in enumerate(zip_longest(*later, fillvalue=""))
        if sum(map(is_value, cells)) >= max(1, sum(map(is_word, cells)))
    ]


def first_data_row(rows: Sequence[Row]) -> int:
    """Return the index of the first row below the titles and headers."""
    places = numeric_columns(rows)
    if not places:
        raise InputError("has no rows of numbers. It needs a header, then a number in each column.")
    cells = [[row[place] if place < len(row) else "" for place in places] for row in rows]
    counts = [0 if any(map(is_word, row)) else sum(map(is_value, row)) for row in cells]
    start = next((n for n, count in enumerate(counts) if count >= min(2, max(counts))), 0)
    # A first row with a gap or a slip in it is still data, and must not pass for the header.
    while start and (counts[start - 1] or _is_flawed_data(cells[:start])):
        if len(rows[start - 1]) < 2 <= len(places):
            break
        start -= 1
    return start


def _is_flawed_data(rows: Sequence[Row]) -> bool:
    """Return whether the last of these rows is data, although it has words in it.

    A header may hold numbers too, as in "time,101,102". But then it starts with a name, and it is
    the only header: no row of names stands above it.
    """
    *above, last = rows
    first = last[0].strip()
    if is_value(first) or not any(map(is_value, last)):
        return is_value(first)
    header = next((row for row in reversed(above) if not any(map(is_value, row))), [""])
    repeats = bool(above) and above[-1][0].strip() == first
    return all(map(is_word, header)) or repeats or bool(_CORRUPT_NUMBER.fullmatch(first))


def is_footer(row: Row, numeric: Sequence[int]) -> bool:
    """Return whether a row at the end of a table is a remark or a total.

    `numeric` holds the indices of the columns of numbers. A row that fills them all with
    something like a number is data, whatever its other cells say.
    """
    cells = [row[place].strip() if place < len(row) else "" for place in numeric]
    if all(is_value(cell) or _CORRUPT_NUMBER.fullmatch(cell) for cell in cells):
        return False
    filled = [cell.strip() for cell in row if cell.strip()]
    return not any(map(is_value, filled)) or bool(_FOOTER.match(filled[0]))


def grid_of_rows(rows: Sequence[Row], lines: Sequence[int], decimal_mark: str = "") -> Grid:
    """Build a grid from rows of any length, none of which is blank."""
    start, end = first_data_row(rows[:SAMPLE_ROWS]), len(rows)
    numeric = numeric_columns(rows[:SAMPLE_ROWS])
    while end > start + 1 and is_footer(rows[end - 1], numeric):
        end -= 1
    head = list(rows[:start])
    # A logger that is restarted writes its header again.
    kept = [n for n in range(start, end) if rows[n] not in head[-3:]]
    columns = list(zip_longest(*(rows[n][:MAX_COLUMNS] for n in kept), fillvalue=""))
    return Grid(head, columns, np.asarray(lines)[kept], decimal_mark)
