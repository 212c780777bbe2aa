"""A case's inputs for a person to read: those that were typed as typed, and the rest in SI."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

_LONGEST_LIST = 6
# What each key that takes an angle is measured from.
ANGLE_DATUMS = {
    "impingement_angle": "between the jet and the wall; 90 deg is square on",
    "bend_angle": "turned from the inlet's direction",
    "half_angle": "from the axis",
    "sweep": "back from square to the flow",
    "incidence": "from the flow",
    "rail_angle": "above the horizon",
    "spiral_angle": "from the straight way",
    "within": "from that normal",
}


@dataclass(frozen=True)
class InputTable:
    """One table of a case. Each entry reads `key = value`."""

    name: str
    typed: list[str]
    others: list[str]  # defaults, the library's values and what was worked out


def input_tables(resolved: Mapping[str, Any], document: Mapping[str, Any]) -> Iterator[InputTable]:
    """Yield the tables of a resolved case, given the `document` that was typed."""
    document = lowered(document)
    for name, table in resolved.items():
        if isinstance(table, dict) and table:
            yield _table(name, table, document.get(name))
        elif isinstance(table, list):
            typed = dict(enumerate(document.get(name, ())))
            yield from (_table(f"{name}.{i}", each, typed.get(i)) for i, each in enumerate(table))


def plain_text(value: Any) -> str:
    """Format a value on one line. A table of values is given by its range."""
    if _is_curve(value):
        return f"{min(value['value']):.6g} to {max(value['value']):.6g} against {next(iter(value))}"
    if isinstance(value, dict):
        return f"({', '.join(f'{key} = {plain_text(each)}' for key, each in value.items())})"
    if isinstance(value, list) and len(value) > _LONGEST_LIST:
        return f"[{len(value)} values, {plain_text(value[0])} … {plain_text(value[-1])}]"
    if isinstance(value, list):
        return f"[{', '.join(map(plain_text, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _table(name: str, resolved: Mapping[str, Any], document: Any) -> InputTable:
    typed = lowered(document)
    others = {key: value for key, value in resolved.items() if key not in typed and value != []}
    for key in others.keys() & ANGLE_DATUMS.keys():
        if isinstance(others[key], float):
            others[key] = f"{math.degrees(others[key]):.6g} deg"
    entries = [_entry(key, value, resolved.get(key)) for key, value in typed.items()]
    return InputTable(name, entries, [_entry(key, value) for key, value in others.items()])


def _entry(key: str, value: Any, resolved: Any = None) -> str:
    note = ANGLE_DATUMS.get(key) or (
        f"in SI, {plain_text(resolved)}" if _is_curve(resolved) else ""
    )
    return f"{key} = {plain_text(value)}" + (f" ({note})" if note else "")


def _is_curve(value: Any) -> bool:
    rows = value.get("value") if isinstance(value, dict) else None
    return isinstance(rows, list) and bool(rows) and all(isinstance(x, float) for x in rows)


def lowered(table: Any) -> dict[str, Any]:
    """Return a typed table with its keys in lower case. What is not a table gives an empty one."""
    items = table.items() if isinstance(table, Mapping) else ()
    return {str(key).strip().lower(): value for key, value in items}
