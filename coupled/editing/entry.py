"""The text in a form's field, and the value in the case file that it stands for."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import tomlkit

from coupled.case.overrides import parse_value
from coupled.editing.keys import Key
from coupled.errors import InputError, within
from coupled.formats.units import split_quantity
from coupled.schema.quantities import Measure
from coupled.studies.inverse.channels import channel_pairs

# A comma that is not a decimal comma, which has a digit on each side.
_SEPARATOR = re.compile(r";|,(?!\d)|(?<!\d),")
_LOG_UNITS = {"lag": "s", "ignition": "s", "burn": "s", "sample_rate": "Hz"}


def as_text(key: Key, value: Any) -> str:
    """Return what the field of `key` shows: text has no quotes, and a short list no brackets."""
    if value is None or isinstance(value, str):
        return value or ""
    if key.kind in ("triple", "names") and isinstance(value, list):
        items = [as_text(key, item) for item in value]
        if not any("," in item or ";" in item for item in items):
            return ", ".join(items)
    return inline(value).as_string()


def as_value(key: Key, text: str, before: Any = None) -> Any:
    """Return the value that `text` stands for, or None if it is empty.

    A number with no unit keeps the unit of the value `before`. No other unit is ever assumed.
    """
    if not (text := text.strip()):
        return None
    if key.kind in ("text", "choice", "file"):
        return text
    if text.startswith(("[", "{", '"')):
        return parse_value(text)
    if key.kind == "names":
        names = [name.strip() for name in text.split(",") if name.strip()]
        return names[0] if len(names) == 1 else names
    if key.kind == "triple":
        items = text.split(",") if text.count(",") == 2 else _SEPARATOR.split(text)
        earlier = before if isinstance(before, list) and len(before) == len(items) else None
        pairs = zip(items, earlier or [None] * len(items), strict=True)
        return [_with_unit(key, item.strip(), old) for item, old in pairs]
    return _with_unit(key, text, before)


def log_options(typed: Mapping[str, str]) -> dict[str, Any]:
    """Return the options of `calibrate`, in SI, from their fields. An empty field is left out."""
    options: dict[str, Any] = {name: text.strip() for name, text in typed.items() if text.strip()}
    for name in options.keys() & _LOG_UNITS.keys():
        with within(name):
            options[name] = Measure(_LOG_UNITS[name]).read(options[name])
    if "channels" in options:
        options["channels"] = channel_pairs([options["channels"]], "channels")
    return options


def inline(value: Any) -> Any:
    """Return a tomlkit item that writes `value` on one line."""
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({name: inline(item) for name, item in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(inline, value))
        return array
    return tomlkit.item(value)


def _with_unit(key: Key, text: str, before: Any) -> Any:
    with suppress(InputError):
        if key.unit and isinstance(before, str) and not split_quantity(text)[1]:
            return f"{text} {split_quantity(before)[1]}".strip()
    value = parse_value(text)
    return value if isinstance(value, int | float) else text  # a date, say, is text too
