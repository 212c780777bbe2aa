"""The errors that end a job, and the helpers that word them for the user."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from difflib import get_close_matches


class InputError(ValueError):
    """The input cannot be used. The text gives the file, the key, the cause and the fix."""

    def __init__(self, text: str, key: str = "", file: str = "") -> None:
        super().__init__(text, key, file)
        self.text, self.key, self.file = text, key, file

    def __str__(self) -> str:
        reads_on = self.text.startswith(("=", "is ", "has ", "needs "))
        located = f"{self.key}{' ' if reads_on else ': '}{self.text}" if self.key else self.text
        return f"{self.file}: {located}" if self.file else located


class NotConverged(ArithmeticError):
    """The solver could not reach any answer."""


@contextmanager
def within(key: str = "", file: str = "") -> Iterator[None]:
    """Say where in the case file the errors raised inside belong."""
    try:
        yield
    except InputError as error:
        if error.file:
            raise
        raise InputError(error.text, ".".join(filter(None, (key, error.key))), file) from None


def choose(name: object, known: Iterable[str], what: str, key: str = "") -> str:
    """Return the known name that `name` spells in any letter case, or raise an InputError."""
    names = list(known)
    if name in names:
        return str(name)
    folded = {_fold(option): option for option in names}
    if isinstance(name, str) and _fold(name) in folded:
        return folded[_fold(name)]
    raise InputError(f'= "{name}" is not a known {what}. {suggest(str(name), names)}', key)


def matching_names(names: Iterable[str], known: Iterable[str]) -> list[str]:
    """Return the known names that `names` refer to, in any letter case."""
    found = []
    for name in names:
        with suppress(InputError):
            found.append(choose(name, known, "name"))
    return list(dict.fromkeys(found))


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a sentence that lists the known names, led by the one nearest to `name`."""
    names = sorted(known)
    nearest = get_close_matches(name.lower(), names, n=1)
    listed = ", ".join(names[:40]) + (", …" if len(names) > 40 else "")
    choices = f"Choose from: {listed}." if names else "There are none to choose from."
    return f'Did you mean "{nearest[0]}"? {choices}' if nearest else choices


def _fold(name: str) -> str:
    return name.strip().casefold().replace("_", "-").replace(" ", "-")
