"""A case's form has a tab for each table, a field for each key, and each error beside its field."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from coupled.editing.entry import as_text, as_value
from coupled.editing.keys import Key, keys_of
from coupled.editing.variants import top_keys, variant_of, variants
from coupled.errors import InputError
from coupled.gas.engines.reactants import FUELS, OXIDISERS
from coupled.materials.library import LIBRARY
from coupled.results.inputs import lowered
from coupled.schema.table_source import names_file

_FIRST_TABS = ("engine", "geometry", "material", "boundary", "probe", "time")
_MAX_KEYS_ALWAYS_SHOWN = 5  # a longer table hides the optional keys that are not set
_PROPELLANTS = {"engine.fuel": FUELS, "engine.oxidiser": OXIDISERS}
_UNKNOWN_KEY_HELP = "This table has no such key. Clear it."


@dataclass
class Field:
    """The input for one key."""

    key: str  # dotted
    label: str
    text: str
    help: str
    placeholder: str
    unit: str
    choices: list[str]  # if there are any, the value is one of them
    suggestions: list[str]
    missing: bool
    shown: bool
    error: str = ""


@dataclass
class Card:
    """The fields of one table."""

    key: str  # dotted
    title: str
    removable: bool = False
    variant: str = ""
    variants: list[str] = field(default_factory=list)
    fields: list[Field] = field(default_factory=list)
    additions: list[dict[str, str]] = field(default_factory=list)  # the tables that can be added
    error: str = ""


@dataclass
class Tab:
    """The cards of one top-level table, or list of tables, and of the tables within."""

    name: str
    help: str
    cards: list[Card]
    additions: list[dict[str, str]]
    faulty: bool = False


class Form:
    """The form of a case's `document`, and the edits that its inputs stand for.

    `suggestions` gives the names to offer for "file", "surface" and "regions". `engine` is the
    variant to show while the engine's keys fit several.
    """

    def __init__(
        self, document: dict[str, Any], suggestions: Mapping[str, list[str]], engine: str = ""
    ) -> None:
        self._suggestions, self._engine = suggestions, engine
        self._entries: dict[str, tuple[Key, Any]] = {}  # by dotted key, with the present value
        self._tables: dict[str, dict[str, Any]] = {}
        values, keys = lowered(document), top_keys()
        values.pop("format", None)
        self.title = str(values.get("title", ""))
        tables = {name: key for name, key in keys.items() if key.kind in ("table", "tables")}
        order = [*_FIRST_TABS, *(name for name in tables if name not in _FIRST_TABS)]
        self.tabs = [self._tab(tables[name], values.get(name)) for name in order]
        own = {name: key for name, key in keys.items() if name not in tables}
        rest = {name: value for name, value in values.items() if name not in tables}
        self.tabs.append(Tab("title", "", list(self._cards(Card("", ""), own, rest)), []))

    def show_error(self, key: str, text: str) -> str:
        """Put an error beside the field or on the card nearest to `key`. Return that tab's name.

        Validation stops at the first error, so every other value is checked here as well.
        """
        places: dict[str, tuple[Tab, Card | Field]] = {}
        for tab in self.tabs:
            for card in tab.cards:
                places[card.key] = (tab, card)
                for each in card.fields:
                    places[each.key] = (tab, each)
                    each.error = _own_error(*self._entries[each.key])
                    each.shown |= bool(each.error)
                    tab.faulty |= bool(each.error) or each.missing
        parts = key.lower().split(".")
        for count in range(len(parts), 0, -1):
            if key and (prefix := ".".join(parts[:count])) in places:
                tab, place = places[prefix]
                label = ".".join(parts[count - 1 :]) if count < len(parts) else parts[-1]
                place.error, tab.faulty = str(InputError(text, label)), True
                if isinstance(place, Field):
                    place.shown = True
                return tab.name
        return next((tab.name for tab in self.tabs if tab.name == parts[0]), "")

    def typed(self, key: str, text: str) -> dict[str, Any]:
        """Return the edit that typing `text` in the field of `key` makes."""
        if key not in self._entries:
            raise InputError("is no longer in the case. Type it again.", key)
        described, before = self._entries[key]
        return {key: as_value(described, text, before)}

    def switched(self, key: str, label: str) -> dict[str, Any]:
        """Return the edits that make the table `key` another variant. Keys in common are kept."""
        variant, values = variants(key.partition(".")[0])[label], self._tables[key]
        kept = variant.keys.keys() - variant.overrides
        removed = dict.fromkeys(name for name in values if name not in kept)
        marks = {name: mark or values.get(name, "") for name, mark in variant.marks.items()}
        return {f"{key}.{name}": value for name, value in (removed | marks).items()}

    def _tab(self, key: Key, value: Any) -> Tab:
        # A table that can be left out for its defaults is shown all the same.
        if value is None and key.kind == "table" and key.section:
            value = {}
        additions: list[dict[str, str]] = []
        return Tab(key.name, key.help, list(self._nested("", key, value, additions)), additions)

    def _nested(
        self, prefix: str, key: Key, value: Any, additions: list[dict[str, str]]
    ) -> Iterator[Card]:
        """Yield the cards of a table or a list of tables, and note what can be added to it."""
        dotted, word = prefix + key.name, _words(key.name)
        if key.kind == "tables":
            word, items = word.removesuffix("s"), value if isinstance(value, list) else []
            cards = [Card(f"{dotted}.{i}", f"{word} {i}", True) for i in range(len(items))]
            additions.append({"key": f"{dotted}.{len(items)}", "label": word})
        elif value is None:
            cards, items = [], []
            additions.append({"key": dotted, "label": word})
        else:
            items = [value]
            cards = [Card(dotted, word, bool(prefix) or key.section is None)]
        for card, item in zip(cards, items, strict=True):
            values = self._tables[card.key] = lowered(item)
            keys = keys_of(key.section) if key.section else {}
            if known := {} if prefix else variants(key.name):
                card.variants = list(known)
                card.variant = variant_of(key.name, values, self._engine)
                if not card.variant:  # until one is chosen, there is no saying what is stray
                    yield card
                    continue
                variant = known[card.variant]
                keys, hidden = variant.keys, variant.marks.keys() - variant.keys.keys()
                values = {name: each for name, each in values.items() if name not in hidden}
            yield from self._cards(card, keys, values)

    def _cards(self, card: Card, keys: dict[str, Key], values: dict[str, Any]) -> Iterator[Card]:
        """Fill `card` with its fields. Yield it, and then the cards of the tables within it."""
        prefix, inner = f"{card.key}." if card.key else "", list[Card]()
        strays = [Key(name, "other", _UNKNOWN_KEY_HELP) for name in values if name not in keys]
        # With no required key, there is no telling which keys matter most.
        show_all = len(keys) <= _MAX_KEYS_ALWAYS_SHOWN or not any(k.required for k in keys.values())
        for key in sorted([*keys.values(), *strays], key=lambda key: not key.required):
            value = values.get(key.name)
            if key.kind in ("table", "tables"):
                inner += self._nested(prefix, key, value, card.additions)
            else:
                card.fields.append(self._field(prefix + key.name, key, value, show_all))
        yield card
        yield from inner

    def _field(self, dotted: str, key: Key, value: Any, always_shown: bool) -> Field:
        self._entries[dotted] = (key, value)
        text, choices = as_text(key, value), ["true", "false"] if key.kind == "flag" else []
        if choices := choices or list(key.choices):
            choices += [text] if text and text not in choices else []
        return Field(
            key=dotted,
            label=_words(key.name),
            text=text,
            help=key.help,
            placeholder=key.default or _example(key),
            unit=key.unit,
            choices=choices,
            suggestions=list(self._suggested(dotted, key)),
            missing=key.required and value is None,
            shown=always_shown or key.required or value is not None,
        )

    def _suggested(self, dotted: str, key: Key) -> Sequence[str]:
        if key.name == "name" and dotted.startswith("material."):
            return list(LIBRARY)
        if dotted in _PROPELLANTS:
            return [each.name for each in _PROPELLANTS[dotted]]
        takes_file = key.kind == "file" or (key.kind == "curve" and key.measure is None)
        return self._suggestions.get("file" if takes_file else key.name, ())


def _own_error(key: Key, value: Any) -> str:
    """Return what is wrong with a constant value by itself. Tables and files are not read."""
    if key.measure is None or value is None or isinstance(value, dict) or names_file(value):
        return ""
    try:
        for item in value if key.kind == "triple" and isinstance(value, list) else [value]:
            key.measure.read(item)
    except InputError as error:
        return str(InputError(error.text, key.name))
    return ""


def _example(key: Key) -> str:
    if key.kind == "triple":
        return ", ".join(f"{axis} {key.unit}".strip() for axis in "xyz")
    return f"… {key.unit}" if key.unit else ""


def _words(name: str) -> str:
    return name.replace("_", " ")
