"""These helpers serve the text formats: long lists of numbers, and files that include others."""

import re
import warnings
from pathlib import Path

import numpy as np

from coupled.arrays import Array
from coupled.errors import InputError
from coupled.formats.confinement import permitted
from coupled.formats.meshes.raw import MAX_FILE_BYTES
from coupled.formats.text import read_text

NASTRAN_INCLUDE = re.compile(r"""\ninclude[ \t]+(?P<file>'[^']*'|[^\n]*)""", re.IGNORECASE)
_MAX_INCLUDES = 200


def numbers(text: str | bytes, kind: type) -> Array:
    """Parse numbers that are separated by white space. Any other text raises a ValueError."""
    if not text or text.isspace():
        return np.empty(0, kind)
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # older numpy only warns, and returns what came before
        try:
            return np.fromstring(text, kind, sep=" ")
        except DeprecationWarning:
            raise ValueError("there is text among its numbers") from None


def leading_run(values: Array, width: int, header: slice) -> Array:
    """Cut `values` into rows of `width`, and return the first rows that share one header.

    `header` is the columns that give a cell's type, so the result is a run of cells of one kind.
    """
    rows, checked = values[: len(values) // width * width].reshape(-1, width), 16
    while True:
        differs = (rows[:checked, header] != rows[0, header]).any(axis=1)
        if differs.any() or checked >= len(rows):
            return rows[: differs.argmax()] if differs.any() else rows
        checked *= 4


def read_deck(path: Path, include: re.Pattern[str], opened: list[Path] | None = None) -> str:
    """Return the file's text, with each included file in place of the line that names it.

    `include` matches such a line, and its group "file" is the name. The text starts with a newline,
    so that a pattern can find the first line as it finds the others. Each file that is read is
    added to `opened`.
    """
    sizes: list[int] = []

    def expanded(file: Path) -> str:
        if len(sizes) > _MAX_INCLUDES:
            raise InputError(f"it includes itself, or over {_MAX_INCLUDES} files. Export one.")
        text = read_text(permitted(file), MAX_FILE_BYTES - sum(sizes))
        sizes.append(len(text))
        if opened is not None:
            opened.append(file)
        return include.sub(inserted, f"\n{text}")

    def inserted(line: re.Match[str]) -> str:
        name = line["file"].replace("\n", "").strip(" \t\"'").replace("\\", "/")
        return expanded(path.parent / name)

    return expanded(path)
