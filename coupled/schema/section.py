"""The base class of every table in a case file, and the wording of its validation errors."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    BaseModel,
    ConfigDict,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from coupled.errors import InputError, choose, suggest
from coupled.formats.confinement import permitted


@dataclass
class Origin:
    """The folder where a case's relative paths start, and the files that the case has named."""

    folder: Path
    files: dict[str, Path] = field(default_factory=dict)  # by the name as typed

    def find(self, name: str) -> Path:
        """Return the path of a file that the case names, and record it in `files`."""
        path = permitted(self.folder / name.strip().replace("\\", "/"))
        if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on an overlong name)
            raise InputError(
                f'= "{name}" is not a file: looked for {path}. Paths start at the case file.'
            )
        self.files[name] = path
        return path


@dataclass(frozen=True)
class Reader(PlainValidator):
    """A key's validator that also says what it reads, so that a form can be made for the key."""

    kind: Literal["value", "curve", "triple", "choice", "names", "file"] = "value"
    measure: Any = None  # the `Measure` of a value, a curve or a triple
    choices: tuple[str, ...] = ()


class Section(BaseModel):
    """A table of the case file. Keys are read in any letter case; unknown ones are refused."""

    model_config = ConfigDict(
        frozen=True, arbitrary_types_allowed=True, allow_inf_nan=False, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, table: Any) -> Any:
        table = lower_keys(table)
        for key in table:
            if key not in cls.model_fields:
                raise InputError(f"is not a known key. {suggest(key, cls.model_fields)}", key)
        return table


SectionType = TypeVar("SectionType", bound=Section)


def lower_keys(table: Any) -> dict[str, Any]:
    """Return a copy of a table with its keys in lower case."""
    if not isinstance(table, Mapping):
        raise InputError(f"= {typed(table)} should be one table of keys, under a [heading].")
    lowered = {str(key).strip().lower(): value for key, value in table.items()}
    if len(lowered) < len(table):
        raise InputError("has one key twice, in different letter case. Remove one.")
    return lowered


def typed(value: Any) -> str:
    """Format a value much as the user typed it, shortened for a message."""
    text = json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= 90 else f"{text[:90]}…"


def validate(section: type[SectionType], table: Any, origin: Origin | None) -> SectionType:
    """Validate a table as `section`. Its first error is raised as an InputError."""
    try:
        return section.model_validate(table, context=origin)
    except ValidationError as error:
        raise _reworded(error.errors()[0]) from None


def _reworded(fault: Any) -> InputError:
    """Turn one of pydantic's error records into an InputError."""
    key = ".".join(map(str, fault["loc"]))
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return InputError(cause.text, ".".join(filter(None, (key, cause.key))))
    if fault["type"] == "missing":
        return InputError("is missing. Add it.", key)
    if fault["type"] == "tuple_type" and isinstance(fault["input"], Mapping):
        return InputError(f"is a list of tables. Head each one [[{key}]].", key)
    rule = fault["msg"].removeprefix("Input ").replace("a valid tuple", "a list in [brackets]")
    return InputError(f"= {typed(fault['input'])} {rule}.", key)


def plugin(package: str, key: str, table: Any, origin: Origin | None) -> Any:
    """Validate `table` as the `Spec` of the module in `package` that its `key` names."""
    table = lower_keys(table)
    if key not in table:
        raise InputError(f"is missing. {suggest('', plugins(package))}", key)
    # Only the module that is named is imported, unless the name is wrong.
    specs = plugins(package, only=str(table[key])) or plugins(package)
    name = choose(table[key], specs, key, key)
    return validate(specs[name], table | {key: name}, origin)


def plugins(package: str, only: str | None = None) -> dict[str, Any]:
    """Return the `Spec` of each module in `package` that has one, by its name in a case file."""
    specs = {}
    for module in iter_modules(import_module(package).__path__):
        name = module.name.replace("_", "-")
        if only in (None, name):
            specs[name] = getattr(import_module(f"{package}.{module.name}"), "Spec", None)
    return {name: spec for name, spec in specs.items() if spec}


def one_of(*names: str) -> PlainValidator:
    """Return the validator of a key that takes one of `names`, in any letter case."""
    return Reader(lambda value: choose(value, names, "choice"), kind="choice", choices=names)


def _file(value: Any, info: ValidationInfo) -> Path:
    if not isinstance(value, str):
        raise InputError(f"= {typed(value)} should be a file name in quotes.")
    assert isinstance(info.context, Origin)
    return info.context.find(value)


def _names(value: Any) -> tuple[str, ...]:
    names = value if isinstance(value, list | tuple) else [value]
    if not names or not all(isinstance(name, str | int) for name in names):
        raise InputError(f'= {typed(value)} should be a name, or a list such as ["a", "b"].')
    return tuple(map(str, names))


File = Annotated[Path, Reader(_file, kind="file")]
Names = Annotated[tuple[str, ...], Reader(_names, kind="names")]


def plain(value: Any) -> Any:
    """Return validated values as JSON-ready data in SI, without unset or infinite ones."""
    if hasattr(value, "plain"):
        return plain(value.plain())
    if isinstance(value, Section | dict):
        items = dict(value).items()
        return {key: plain(item) for key, item in items if item is not None and item != math.inf}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return value.name if isinstance(value, Path) else value
