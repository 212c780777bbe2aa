"""This module reads Nastran bulk data, in small, large and free fields."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from io import StringIO
from pathlib import Path

import numpy as np

from coupled.arrays import Array, unit
from coupled.errors import InputError
from coupled.formats.meshes.collector import Collector, Numbering
from coupled.formats.meshes.decks import NASTRAN_INCLUDE, read_deck
from coupled.formats.meshes.raw import RawMesh, require_counts, unknown_cells

_KINDS = {
    "CTETRA": {4: "tetra", 10: "tetra10"},
    "CPYRAM": {5: "pyramid", 13: "pyramid13"},
    "CPYRA": {5: "pyramid", 13: "pyramid13"},
    "CPENTA": {6: "wedge", 15: "wedge15"},
    "CHEXA": {8: "hexahedron", 20: "hexahedron20"},
}
_SHELLS = {"CTRIA3": 3, "CTRIAR": 3, "CTRIA6": 3, "CQUAD4": 4, "CQUADR": 4, "CQUAD8": 4, "CQUAD": 4}
_OTHER_ELEMENTS = re.compile(r"C(?!ORD)[A-Z0-9]+|RB[AE]\w*")
# Nastran lists the mid-side nodes of the vertical edges before those of the top face.
_TO_VTK = {
    "wedge15": [*range(9), 12, 13, 14, 9, 10, 11],
    "hexahedron20": [*range(12), 16, 17, 18, 19, 12, 13, 14, 15],
}
_BULK = re.compile(r"\n[ \t]*begin +bulk[^\n]*", re.IGNORECASE)
_BARE_EXPONENT = re.compile(r"(?<=[\d.])(?=[+-])")
# HyperMesh, ANSA, Femap and Patran each give a property's name in a comment of their own form.
_NAMES = (
    r'\n\$HMNAME PROP +(?P<id>\d+) *"(?P<name>[^"\n]+)"',
    r"\n\$ANSA_NAME_COMMENT;(?P<id>\d+);P(?:SOLID|SHELL);(?P<name>[^;\n]+)",
    r"\n\$ Femap[^\n:]* Property (?P<id>\d+) : (?P<name>[^\n]+)",
    r'\n\$ Pset: "(?P<name>[^"\n]+)" will be imported as: "\w+\.(?P<id>\d+)"',
)


def read(path: Path) -> RawMesh:
    """Read the mesh. The elements of each property become a group."""
    text = read_deck(path, NASTRAN_INCLUDE)
    require_counts(nodes=text.count("\nGRID"))
    bulk, deck = _BULK.search(text), _Deck()
    for name, fields in _cards(text[bulk.end() :] if bulk else text):
        try:
            deck.take(name, fields)
        except InputError:
            raise
        except (ValueError, IndexError):
            raise ValueError(f"a field of {name} {fields[0].strip()} is wrong") from None
    names = {int(m["id"]): m["name"].strip() for form in _NAMES for m in re.finditer(form, text)}
    return deck.finish(names)


def _cards(text: str) -> Iterator[tuple[str, list[str]]]:
    """Yield each card's name and fields, with its continuation lines joined on."""
    name, fields = "", [""]
    for line in StringIO(text):
        line = line.partition("$")[0].rstrip()
        if not line:
            continue
        head, values = _fields(line)
        if not head or head[0] in "+*":
            fields += values
            continue
        if name:
            yield name, fields
        name, fields = head.rstrip("*").upper(), values
        if name == "ENDDATA":
            return
    yield name, fields


def _fields(line: str) -> tuple[str, list[str]]:
    """Split a line into its first field and its data fields."""
    if "," in line:
        head, *values = line.split(",")
        count = 4 if "*" in head else 8
        if len(values) == count + 1 and not values[-1].strip().isdecimal():
            values.pop()  # the mark of a continuation
        return head.strip(), values + [""] * (count - len(values))
    line = line.expandtabs(8)
    width = 16 if "*" in line[:8] else 8
    return line[:8].strip(), [line[start : start + width] for start in range(8, 72, width)]


def _real(field: str) -> float:
    try:
        return float(field)
    except ValueError:  # blank, or 1.5-3 or 1.5D-3 for 0.0015
        return float(_BARE_EXPONENT.sub("E", field.strip().upper().replace("D", "E")) or 0)


def _integer(field: str) -> int:
    return int(field.strip() or 0)


class _Deck:
    """The grid points, elements, coordinate systems and sets that the cards have defined so far."""

    def __init__(self) -> None:
        self._grids = array("d")  # five values each: label, system and coordinates
        self._rows: dict[tuple[str, int], array[int]] = defaultdict(lambda: array("q"))
        self._systems: dict[int, tuple[str, int, Array]] = {}
        self._default_system = 0
        self._sets: list[tuple[str, str, Array]] = []

    def take(self, name: str, fields: list[str]) -> None:
        """Apply one card. Cards that do not describe the mesh are ignored."""
        if name == "GRID":
            system = int(fields[1]) if fields[1].strip() else -1
            self._grids.extend((int(fields[0]), system, *map(_real, [*fields, ""][2:5])))
        elif name in _KINDS:
            nodes = [node for node in map(_integer, fields[2:]) if node]
            if len(nodes) not in _KINDS[name]:
                raise unknown_cells(f"type {name} with {len(nodes)} nodes")
            self._add(_KINDS[name][len(nodes)], [int(fields[0]), _integer(fields[1]), *nodes])
        elif name in _SHELLS:
            row = list(map(_integer, fields[: 2 + _SHELLS[name]]))
            self._add("quad" if _SHELLS[name] == 4 else "triangle", row)
        elif name in ("CORD2R", "CORD2C", "CORD2S"):
            points = np.reshape([*map(_real, fields[2:]), 0, 0, 0][:9], (3, 3))
            self._systems[int(fields[0])] = (name[-1], _integer(fields[1]), points)
        elif name == "GRDSET":
            self._default_system = _integer(fields[1])
        elif name in ("SET1", "SET3"):
            kind = fields[1].strip().upper() if name == "SET3" else ""
            members = _listed(fields[2:] if kind in ("GRID", "ELEM") else [])
            self._sets.append((f"set-{int(fields[0])}", kind, members))
        elif _OTHER_ELEMENTS.fullmatch(name) and fields[0].strip().isdecimal():
            self._add(name, [int(fields[0]), 0, 0])

    def _add(self, kind: str, row: list[int]) -> None:
        self._rows[kind, len(row)].extend(row)

    def finish(self, names: dict[int, str]) -> RawMesh:
        """Return the mesh in the basic coordinate system. `names` gives the properties' names."""
        mesh, grids = Collector(), np.array(self._grids).reshape(-1, 5)
        systems = np.where(grids[:, 1] < 0, self._default_system, grids[:, 1])
        for system in np.unique(systems):
            own = systems == system
            grids[own, 2:] = self._in_basic(int(system), grids[own, 2:])
        mesh.add_nodes(grids[:, 2:], grids[:, 0])
        labels = []
        for (kind, width), values in self._rows.items():
            rows = np.frombuffer(values, np.int64).reshape(-1, width)
            indices = mesh.add_cells(kind, rows[:, 2:][:, _TO_VTK.get(kind, slice(None))])
            tags = [tag for tag in np.unique(rows[:, 1]).tolist() if tag]
            mesh.add_tagged_groups(
                indices, rows[:, 1], {tag: [names.get(tag, str(tag))] for tag in tags}
            )
            labels.append(rows[:, 0])
        for name, kind, members in self._sets:
            if kind == "GRID":
                mesh.node_sets[name].append(members[np.isin(members, grids[:, 0])])
            else:  # SET1 does not say what it lists, and stays empty
                known = members[np.isin(members, np.concatenate([members[:0], *labels]))]
                mesh.groups[name] += [Numbering(labels, "element")(known)] if known.size else []
        return mesh.finish()

    def _in_basic(self, system: int, points: Array, depth: int = 0) -> Array:
        """Transform points (n, 3) from a coordinate system to the basic one."""
        if system == 0:
            return points
        if system not in self._systems or depth > len(self._systems):
            raise InputError(
                f"its nodes use coordinate system {system}, which no CORD2R, CORD2C or CORD2S "
                "defines. Export them in the basic system."
            )
        form, parent, defining = self._systems[system]
        origin, on_z, in_xz = self._in_basic(parent, defining, depth + 1)
        z = unit(on_z - origin)
        y = unit(np.cross(z, in_xz - origin))
        return origin + _rectangular(form, points) @ np.array([np.cross(y, z), y, z])


def _rectangular(form: str, points: Array) -> Array:
    """Convert rectangular (R), cylindrical (C) or spherical (S) coordinates to x, y and z."""
    if form == "R":
        return points
    radius, azimuth, height = points[:, 0], np.radians(points[:, 1]), points[:, 2]
    if form == "S":
        radius, height, azimuth = (
            radius * np.sin(azimuth),
            radius * np.cos(azimuth),
            np.radians(height),
        )
    return np.c_[radius * np.cos(azimuth), radius * np.sin(azimuth), height]


def _listed(fields: list[str]) -> Array:
    """Return the labels that the fields list, singly or as ranges written with THRU."""
    words, members = [field.strip().upper() for field in fields if field.strip()], array("q")
    for place, word in enumerate(words):
        if word == "THRU":
            span = range(members[-1] + 1, int(words[place + 1]))
            require_counts(cells=len(members) + len(span))
            members.extend(span)
        else:
            members.append(int(word))
    return np.array(members, np.int64)
