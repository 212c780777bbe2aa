"""Reading case.toml."""

import re
import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from coupled.case.case import Case, Tables
from coupled.case.overrides import overridden
from coupled.errors import InputError, within
from coupled.formats.text import read_text
from coupled.schema.section import Origin, validate

CaseSource = Case | str | PathLike[str]

LARGEST_CASE = 1_000_000
# TOML would take the \t of "logs\thrust.csv" for a tab, and say nothing.
_ESCAPED_PATH = re.compile(r"""[^#']*= *"[^"]*(?<!\\)\\[tnbfr][^"]*\.\w{2,4}\"""")
_PATH_MEND = "Write a path with forward slashes, or between 'single quotes'."
_MENDS = (
    (r"^```", "Remove the lines of backticks that came with the pasted text."),
    (r"[“”„‘’]", 'Use straight quotes, ", not curly ones.'),
    (r'"[^"]*\\', _PATH_MEND),
    (r"=\s*[-+]?\d+,\d+\s*(#|$)", "Write a bare number with a decimal point."),
    (r"=\s*(True|TRUE|False|FALSE)", "Write true or false in lower case."),
    (r"=\s*[^\s\"'\[{]", 'Put text, and any value with a unit, in quotes: "20 mm".'),
)


def load_case(case: CaseSource, overrides: Mapping[str, Any] | None = None) -> Case:
    """Read and validate a case directory or file.

    `overrides` replaces values as `--set` does: `{"time.burn": "8 s"}`. Raises `InputError`.
    """
    if isinstance(case, Case):
        if not overrides:
            return case
        path, document = case.path, case.document
    else:
        path = case_file(Path(case))
        document = _parse(path)
    with within(file=path.name):
        return case_of(path, overridden(document, overrides or {}))


def case_of(path: Path, document: dict[str, Any]) -> Case:
    """The case that `document` gives, as if the file at `path` held it."""
    origin = Origin(path.parent)
    with within(file=path.name):
        return Case(path, document, origin.files, validate(Tables, document, origin))


def case_file(path: Path) -> Path:
    if path.is_file():
        return path.absolute()
    if not path.is_dir():
        raise InputError(f"{path} does not exist. Check the path, or start with: coupled new DIR")
    names = {entry.name.lower(): entry for entry in sorted(path.iterdir())}
    found = [names[name] for name in ("case.toml", "case.toml.txt") if name in names]
    if len(found) > 1:  # Notepad adds .txt, and Windows then hides it
        raise InputError(f"{path} has both case.toml and case.toml.txt. Remove the older one.")
    if found:
        return found[0].absolute()
    raise InputError(f"{path} has no case.toml. Check the path, or start with: coupled new DIR")


def _parse(path: Path) -> dict[str, Any]:
    # Text pasted from a web page or a word processor brings hard spaces.
    text = read_text(path, LARGEST_CASE).replace("\u00a0", " ")
    for number, line in enumerate(text.split("\n"), 1):
        if _ESCAPED_PATH.match(line[:500]):
            raise InputError(f"line {number}: {line.strip()[:100]}. {_PATH_MEND}", file=path.name)
    try:
        return tomllib.loads(text)
    except (RecursionError, ValueError) as error:
        found = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1].strip() if found else ""
        mends = [mend for pattern, mend in _MENDS if re.search(pattern, line[:500])]
        mend = mends[0] if mends else "Check its quotes and brackets."
        if re.search("overwrite|twice", str(error)):
            mend = "Each key and each [heading] may stand only once."
        shown = f": {line[:100]}" if line else ""
        raise InputError(f"{error}{shown}. {mend}", file=path.name) from None
