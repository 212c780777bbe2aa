"""Files that are dropped into a case: where they are kept, and what they can be used as."""

import filecmp
import os
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from coupled.errors import InputError
from coupled.formats.confinement import confined, permitted
from coupled.formats.engines.motors import MOTOR_SUFFIXES
from coupled.formats.engines.openmotor import is_openmotor
from coupled.formats.engines.printouts import read_printout
from coupled.formats.engines.propep import is_propep
from coupled.formats.meshes import MESH_SUFFIXES
from coupled.formats.meshes.cad.source import CAD_FORMATS
from coupled.formats.meshes.native import unreadable
from coupled.formats.references import referenced_files
from coupled.formats.tables import TABLE_SUFFIXES
from coupled.schema.section import lower_keys

_MAX_NAME_BYTES = 200
_NOT_ON_WINDOWS = re.compile(r'[\x00-\x1f\x7f<>:"|?*]')
_RESERVED_NAMES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)|case\.toml|results$")
_PRINTOUT_SUFFIXES = (".out", ".htm", ".html")
_CURVES = ("thrust", "throttle")

Stamp = tuple[Path, int, int]  # a file, the time of its last change [ns], and its size
_last_stamps: dict[Path, list[Stamp]] = {}  # so that a large mesh is not searched at every poll


@dataclass(frozen=True)
class Use:
    """One thing that a file can be used as, and the edits that bring that about."""

    label: str
    tab: str  # of the form, or "calibrate"
    changes: dict[str, Any] = field(default_factory=dict)


def safe_name(name: str) -> str:
    """Return a name for a file or a folder that has no path in it, and that every system takes."""
    name = unicodedata.normalize("NFC", re.split(r"[/\\]", name)[-1])
    name = _NOT_ON_WINDOWS.sub("_", name).strip(". ")
    if not name or len(name.encode(errors="replace")) > _MAX_NAME_BYTES:
        raise InputError("That name is empty or too long. Choose another.")
    return f"_{name}" if _RESERVED_NAMES.match(name) else name


def keep(received: Path, name: str) -> Path:
    """Give a received file its `name` in the same folder, numbered if another file has that."""
    first = received.with_name(safe_name(name))
    for number in count(1):
        path = first.with_stem(f"{first.stem} ({number})") if number > 1 else first
        if not os.path.lexists(path):
            return received.rename(path)
        if not path.is_symlink() and path.is_file() and filecmp.cmp(received, path, shallow=False):
            return path
    raise AssertionError("unreachable")


def uses(path: Path, document: dict[str, Any]) -> list[Use]:
    """Return what the file can be in the case that `document` gives. Several need a choice."""
    name, lowered, engine = path.name, path.name.lower(), _table(document, "engine")
    if lowered.endswith(MOTOR_SUFFIXES):
        motor = _replaced("engine", engine, {"thrust": name}) | {"time.burn": None}
        found = [Use("A solid motor, in place of the engine", "engine", motor)]
        if engine:
            found.append(_curve("The thrust curve of the present engine", engine, "thrust", name))
        return found
    if (kept := _keys_beside_engine_file(path)) is not None:
        return [Use("The engine", "engine", _replaced("engine", engine, {"file": name}, kept))]
    found = _as_wall(name, document) if lowered.endswith((*CAD_FORMATS, *MESH_SUFFIXES)) else []
    if lowered.endswith(TABLE_SUFFIXES):
        found += [
            Use("A thermocouple log, to calibrate on", "calibrate"),
            _curve("The engine's thrust", engine, "thrust", name),
            _curve("The engine's chamber pressure", engine, "chamber_pressure", name),
        ]
    if not found and lowered.endswith(_PRINTOUT_SUFFIXES):
        read_printout(path)  # to raise its own account of what is wrong
    if not found:
        raise unreadable(path)
    return found


def _keys_beside_engine_file(path: Path) -> tuple[str, ...] | None:
    """Return the keys of [engine] that the file does not give, or None if it is no engine's."""
    with suppress(InputError):
        if is_openmotor(path):
            return _CURVES
        if is_propep(path):
            return ("throat_diameter", "exit_diameter", "chamber_pressure", *_CURVES)
        read_printout(path)
        return ("throat_diameter", *_CURVES)
    return None


def _as_wall(name: str, document: dict[str, Any]) -> list[Use]:
    # The unit of one file says nothing of another's, so it is asked for afresh.
    changes = _replaced("geometry", _table(document, "geometry"), {"file": name}, ("surface",))
    if not lower_keys(document).get("probe"):
        return [Use("The wall", "geometry", changes)]
    return [
        Use("A new wall: remove the old one's probes", "geometry", changes | {"probe": None}),
        Use("The same wall: keep its probes", "geometry", changes),
    ]


def _curve(label: str, engine: dict[str, Any], key: str, name: str) -> Use:
    """Return the use of a file as the firing curve, which then sets the time of shutdown."""
    others = {f"engine.{each}": None for each in _CURVES if each in engine}
    return Use(label, "engine", others | {f"engine.{key}": name, "time.burn": None})


def _replaced(
    table: str, present: dict[str, Any], values: dict[str, Any], kept: tuple[str, ...] = ()
) -> dict[str, Any]:
    changes = {name: None for name in present if name not in kept} | values
    return {f"{table}.{name}": value for name, value in changes.items()}


def _table(document: dict[str, Any], name: str) -> dict[str, Any]:
    with suppress(InputError):
        return lower_keys(lower_keys(document).get(name))
    return {}


def file_names(folder: Path) -> list[str]:
    """Return the names of the files beside a case file, leaving out it and hidden ones."""
    names = (path.name for path in folder.iterdir() if path.is_file())
    return sorted(name for name in names if not name.lower().startswith((".", "case.toml")))


def log_names(folder: Path) -> list[str]:
    """Return the names of the files beside a case file that could be logs."""
    return [name for name in file_names(folder) if name.lower().endswith(TABLE_SUFFIXES)]


def file_stamps(folder: Path, value: Any) -> list[Stamp]:
    """Return a stamp of each file in `folder` that a case's `value` names, or leads to."""
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return [stamp for item in items for stamp in file_stamps(folder, item)]
    if isinstance(value, str) and re.search(r"\.\w+\s*$", value):
        with suppress(OSError, ValueError), confined(folder):
            path = permitted(folder / value.strip().replace("\\", "/"))
            last = _last_stamps.get(path)
            if not last or last != _stamps(file for file, _, _ in last):
                _last_stamps[path] = _stamps([folder, path, *referenced_files(path).values()])
            return _last_stamps[path][1:]  # the folder's own stamp only shows that a file has come
    return []


def _stamps(files: Iterable[Path]) -> list[Stamp]:
    found = ((file, file.stat()) for file in files if file.exists())
    return [(file, status.st_mtime_ns, status.st_size) for file, status in found]


def beside(folder: Path, name: str) -> Path:
    """Return the path of the file of that name in a case's folder."""
    if name not in file_names(folder):
        raise InputError(f'"{name}" is not in the case\'s folder. Drop the file on the page.')
    with confined(folder):
        return permitted(folder / name)
