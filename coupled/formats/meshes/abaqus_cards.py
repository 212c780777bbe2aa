"""This module splits an Abaqus or CalculiX deck into its keyword blocks."""

import re
from dataclasses import dataclass

import numpy as np

from coupled.arrays import Array
from coupled.errors import InputError
from coupled.formats.meshes.decks import numbers

INCLUDE = re.compile(
    r"\n[ \t]*\*include[ \t]*,[ \t]*input[ \t]*=(?P<file>[^\n,]*)[^\n]*", re.IGNORECASE
)
_COMMENT = re.compile(r"\n[ \t]*\*\*[^\n]*")
_KEYWORD = re.compile(r"\n[ \t]*\*((?:[^\n]*,[ \t]*\n(?=[ \t]*[A-Za-z][\w ]*=))*[^\n]*)")
_FIELD = re.compile(r'(?:"[^"]*"|[^,\n])+')


@dataclass(frozen=True)
class Card:
    """One keyword line, such as `*NODE, NSET=top`, and the data lines that follow it."""

    keyword: str  # in lower case, with no spaces
    options: dict[str, str]
    data: str

    @property
    def data_file(self) -> str:
        """The name of the file that holds a *NODE's or an *ELEMENT's data lines, if one does."""
        if self.keyword in ("node", "element") and "input" in self.options:
            return self.option("input").replace("\\", "/")
        return ""

    def option(self, name: str) -> str:
        """Return the value of a parameter that the keyword must have."""
        if not self.options.get(name):
            raise InputError(f"a *{self.keyword.upper()} has no {name.upper()}=. Add it.")
        return self.options[name]

    def rows(self) -> list[list[str]]:
        """Return the fields of each data line that is not empty."""
        return [row for row in map(fields, self.data.split("\n")) if row]

    def integers(self) -> Array:
        """Return all the data as one flat array of integers."""
        return numbers(self.data.replace(",", " "), np.int64)

    def records(self, width: int) -> Array:
        """Return rows of `width` integers, each of which starts a line and may run on to others.

        Any more numbers on a row's last line are ignored, as Abaqus ignores them.
        """
        values = self.integers()
        lines = self.data.replace(",", " ").split("\n")
        ends = np.cumsum([len(line.split()) for line in lines])
        if np.isin(np.arange(width, len(values) + width, width), ends).all():
            return values.reshape(-1, width)
        starts = [0]
        for end in ends.tolist():
            if end - starts[-1] >= width:
                starts.append(end)
        if starts.pop() != len(values):
            raise ValueError("its last element lacks some nodes")
        return values[np.add.outer(starts, np.arange(width))]

    def reals(self) -> list[list[float]]:
        """Return the numbers on each data line. An empty field is zero."""
        lines = self.data.lower().replace("d", "e").split("\n")
        return [
            [float(word.strip() or 0) for word in line.rstrip(", \t").split(",")]
            for line in lines
            if line.strip(", \t")
        ]


def cards(text: str) -> list[Card]:
    """Return the deck's keyword blocks in order, without its comments."""
    pieces = _KEYWORD.split(_COMMENT.sub("", text))
    found = []
    for line, data in zip(pieces[1::2], pieces[2::2], strict=True):
        keyword, *options = fields(line) or [""]
        pairs = (option.partition("=") for option in options)
        named = {normalised(key): value.strip() for key, _, value in pairs}
        found.append(Card(normalised(keyword), named, data))
    return found


def fields(line: str) -> list[str]:
    """Split a line at the commas that are outside quotation marks."""
    return [word.strip().replace('"', "") for word in _FIELD.findall(line) if word.strip()]


def normalised(word: str) -> str:
    """Return a keyword in lower case and without spaces, which Abaqus ignores."""
    return "".join(word.lower().split())
