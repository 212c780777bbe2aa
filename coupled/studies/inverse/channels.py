"""The pairing of a log's columns with a case's probes: as the user says, or else by name."""

import re
from collections.abc import Iterable, Mapping, Sequence

from coupled.errors import InputError
from coupled.formats.tables import Column, Table
from coupled.formats.units import converts


def channel_pairs(texts: Iterable[str], key: str) -> dict[str, str]:
    """Read each COLUMN=PROBE that was typed for `key`. A text may list several, with , or ;."""
    pairs = {}
    for text in texts:
        for pair in re.split("[,;]", text.strip(",; ")) if text.count("=") > 1 else [text]:
            column, _, probe = (part.strip(",; ") for part in pair.rpartition("="))
            if not (column and probe) or column in pairs:
                fix = "should name one column, once, and its probe, as in CH1=TS1."
                raise InputError(f"{pair.strip()} {fix}", key)
            pairs[column] = probe
    return pairs


def probe_columns(
    table: Table, probes: Sequence[str], given: Mapping[str, str]
) -> dict[str, Column]:
    """Return the column of each probe that has one, in the probes' order."""
    names, chosen = {name.strip().casefold(): name for name in probes}, {}
    for first, second in given.items():
        is_reversed = str(second).strip().casefold() not in names  # either order is understood
        column, probe = (second, first) if is_reversed else (first, second)
        if (name := names.get(str(probe).strip().casefold())) is None or name in chosen:
            raise InputError(
                f"{first}={second} should pair one column with one of the case's probes, which "
                f"are {', '.join(probes)}.",
                "--channel",
            )
        chosen[name] = _named(table, str(column))
    free = [column for column in table.columns if column not in chosen.values()]
    found = {name: chosen.get(name) or _column_for(table, free, name, probes) for name in probes}
    if not any(found.values()):
        likely = next((c for c in free if converts(c.unit, "K")), table.columns[-1])
        example = f"{likely.name or len(table.columns)}={probes[0]}"
        raise InputError(
            f"{table.path.name} has no column named for a probe. It has {table.listing()}; the "
            f'case has {", ".join(probes)}. Pair them, as in --channel "{example}".'
        )
    return {name: column for name, column in found.items() if column}


def _named(table: Table, text: str) -> Column:
    """Return the column that the user means: by its heading, its position, or a word in it."""
    try:
        return table.pick(text, "--channel")
    except InputError:
        if len(found := _with_word(table.columns, text)) != 1:
            raise
        return found[0]


def _with_word(columns: Sequence[Column], text: str) -> list[Column]:
    """Return the columns of temperature with a word in their names, as "TS1 temp" has TS1.

    PicoLog writes a channel's last, mean, lowest and highest readings. The mean is taken.
    """
    word = re.compile(rf"(?<![^\W_]){re.escape(text.strip())}(?![^\W_])", re.IGNORECASE)
    found = [c for c in columns if word.search(c.name) and converts(c.unit, "K")]
    return [c for c in found if re.search(r"(?i)\b(ave|avg|average|mean)\b", c.name)] or found


def _column_for(
    table: Table, columns: list[Column], probe: str, probes: Sequence[str]
) -> Column | None:
    """Find a probe's column by its name, its letters and digits, or as a word in "TS1 temp"."""
    plain = [name for name in probes if _folded(name) == _folded(probe)] == [probe]
    others = {_folded(name) for name in probes}
    for found in (
        [c for c in columns if c.name.lstrip("'").casefold() == probe.strip().casefold()],
        [c for c in columns if plain and _folded(c.name) == _folded(probe) != ""],
        _with_word([c for c in columns if _folded(c.name) not in others], probe),
    ):
        if len(found) > 1:
            names = ", ".join(f'"{column.name}"' for column in found)
            raise InputError(
                f'{table.path.name} has {names} for the probe "{probe}". Choose one by its '
                f'position, as in --channel "{table.columns.index(found[0]) + 1}={probe}".'
            )
        if found:
            return found[0]
    return None


def _folded(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))
