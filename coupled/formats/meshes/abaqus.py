"""This module reads Abaqus and CalculiX decks: nodes, elements, sets, surfaces and instances."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from coupled.arrays import Array, unit
from coupled.errors import InputError
from coupled.formats.meshes.abaqus_cards import INCLUDE, Card, cards
from coupled.formats.meshes.collector import PART_OFFSET, Collector, Numbering, concatenated
from coupled.formats.meshes.decks import numbers, read_deck
from coupled.formats.meshes.raw import FACETS, SOLIDS, RawMesh, require_counts, unknown_cells

# For each kind of cell, the corners of its faces S1, S2, …
FACES: dict[str, list[tuple[int, ...]]] = {
    "tetra": [(0, 1, 2), (0, 3, 1), (1, 3, 2), (2, 3, 0)],
    "pyramid": [(0, 1, 2, 3), (0, 4, 1), (1, 4, 2), (2, 4, 3), (3, 4, 0)],
    "wedge": [(0, 1, 2), (3, 5, 4), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
    "hexahedron": [
        *[(0, 1, 2, 3), (4, 7, 6, 5), (0, 4, 5, 1)],
        *[(1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 4, 0)],
    ],
}
SOLID_KINDS = {count: kind for kind, count in SOLIDS.items() if count not in (13, 18, 27)}
_SHELL_KINDS = {count: kind for kind, count in FACETS.items()}
_SOLID = re.compile(r"(?:C3D|DC3D|DCC3D|AC3D|F3D|Q3D|SC|CSS)(\d+)")
_SHELL = re.compile(r"(?:S|DS|STRI|CPS|CPE|M3D|SFM3D|R3D|DC2D|CAX|DCAX)([34689])")
_GENERATORS = ("ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy")
_UNIT = re.compile(r"Unit system: (MM|M|IN)_")  # PrePoMax's comment


@dataclass
class _Scope:
    """An instance, or the top level of the deck. Each has its own labels and set names."""

    prefix: str = ""  # of its sets' names
    offset: int = 0  # added to its labels
    transform: Array = field(default_factory=lambda: np.eye(4))
    system: Array = field(default_factory=lambda: np.eye(4))  # its latest *SYSTEM


def read(path: Path) -> RawMesh:
    """Read the deck, placing a copy of each part wherever it has an instance."""
    text = read_deck(path, INCLUDE)
    stated = _UNIT.search(text[:2000])
    parts: dict[str, list[Card]] = defaultdict(list)
    deck = _Deck(path.parent)
    scope, part = deck.top, None
    for card in cards(text):
        if card.keyword == "part":
            part = parts[card.option("name").casefold()]
        elif card.keyword in ("endpart", "endinstance"):
            scope, part = deck.top, None
        elif part is not None:
            part.append(card)
        elif card.keyword == "instance":
            if card.option("part").casefold() not in parts:
                raise InputError(f'it has no *PART "{card.option("part")}". Export it whole.')
            scope = deck.instance(card)
            for each in parts[card.option("part").casefold()]:
                deck.take(each, scope)
        else:
            deck.take(card, scope)
    if not deck.instances and len(parts) == 1:
        for each in next(iter(parts.values())):
            deck.take(each, deck.top)
    return deck.finish().finish(stated[1].lower() if stated else "")


class _Deck:
    """The mesh and the sets that a deck's keywords have defined so far."""

    def __init__(self, folder: Path) -> None:
        self.mesh, self.top, self._folder = Collector(), _Scope(), folder
        self.instances: dict[str, _Scope] = {}
        self._numbers: list[Array] = []  # element labels, one array for each block
        self._sets: dict[str, dict[str, list[Array]]] = {"nset": {}, "elset": {}}
        self._public_names: dict[tuple[str, str], str] = {}  # as first written
        self._surfaces: list[tuple[Card, _Scope]] = []

    def instance(self, card: Card) -> _Scope:
        """Start an *INSTANCE, whose data lines are a translation and then a rotation."""
        name, transform, rows = card.option("name"), np.eye(4), card.reals()
        if rows and len(rows[0]) <= 3:
            transform[: len(rows[0]), 3] = rows[0]
        if rows and len(rows[-1]) == 7:  # two points on the axis, and an angle
            start, end, angle = np.array(rows[-1][:3]), np.array(rows[-1][3:6]), rows[-1][6]
            turn = Rotation.from_rotvec(unit(end - start) * angle, degrees=True).as_matrix()
            transform[:3] = np.c_[turn, turn @ (transform[:3, 3] - start) + start]
        scope = _Scope(f"{name}.", (len(self.instances) + 1) * PART_OFFSET, transform)
        self.instances[name.casefold()] = scope
        return scope

    def take(self, card: Card, scope: _Scope) -> None:
        """Apply one keyword block. Keywords that do not describe the mesh are ignored."""
        is_polar = card.keyword == "node" and card.options.get("system", "R").upper() != "R"
        if card.keyword in _GENERATORS or is_polar:
            raise InputError(
                f"it has a *{card.keyword.upper()} that computes nodes or elements. Export the "
                "mesh with each one written out, in x, y and z."
            )
        if card.data_file:
            data = read_deck(self._folder / card.data_file, INCLUDE)
            card = Card(card.keyword, card.options, cards(f"\n*data{data}")[0].data)
        if card.keyword == "node":
            self._nodes(card, scope)
        elif card.keyword == "element":
            self._elements(card, scope)
        elif card.keyword in self._sets:
            self._add_to_set(card.keyword, card, scope, self._listed(card, scope))
        elif card.keyword == "surface":
            self._surfaces.append((card, scope))
        elif card.keyword == "system":
            scope.system = _system([value for row in card.reals() for value in row])

    def finish(self) -> Collector:
        """Turn the instances, sets and surfaces into groups, now that every element is known."""
        indices = Numbering(self._numbers, "element")
        every = concatenated(self._numbers)
        for scope in self.instances.values():
            own = np.flatnonzero(every // PART_OFFSET == scope.offset // PART_OFFSET)
            self.mesh.groups[scope.prefix[:-1]].append(own)
        for (kind, key), name in self._public_names.items():
            members = concatenated(self._sets[kind][key])
            if kind == "nset":
                self.mesh.node_sets[name].append(members)
            else:
                self.mesh.groups[name].append(indices(members))
        for card, scope in self._surfaces:
            self._surface(card, scope, indices)
        return self.mesh

    def _nodes(self, card: Card, scope: _Scope) -> None:
        data = card.data.strip()
        count = data.count("\n") + bool(data)
        require_counts(nodes=self.mesh.node_count + count)
        try:
            rows = numbers(data.replace(",", " "), float).reshape(count, 4)
        except ValueError:  # blank fields or lines, normals, or Fortran's exponents
            rows = np.array([[*row, 0, 0, 0][:4] for row in card.reals()]).reshape(-1, 4)
        transform = scope.transform @ scope.system
        with np.errstate(invalid="ignore", over="ignore"):
            labels = rows[:, 0].astype(np.int64) + scope.offset
            self.mesh.add_nodes(rows[:, 1:] @ transform[:3, :3].T + transform[:3, 3], labels)
        if "nset" in card.options:
            self._add_to_set("nset", card, scope, labels)

    def _elements(self, card: Card, scope: _Scope) -> None:
        name = card.option("type").upper()
        if known := _SOLID.match(name) or _SHELL.match(name):
            kinds, count = SOLID_KINDS if known.re is _SOLID else _SHELL_KINDS, int(known[1])
            if count not in kinds:
                raise unknown_cells(f"type {name}")
            rows = card.records(count + 1) + scope.offset
            labels = rows[:, 0]
            self.mesh.add_cells(kinds[count], rows[:, 1:])
        else:
            lines = card.rows()
            firsts = [int(row[0]) for row in lines if len(row) == len(lines[0])]
            labels = np.array(firsts, np.int64) + scope.offset
            self.mesh.add_cells(name, labels[:, None])
        self._numbers.append(labels)
        if "elset" in card.options:
            self._add_to_set("elset", card, scope, labels)

    def _add_to_set(self, kind: str, card: Card, scope: _Scope, members: Array) -> None:
        name = scope.prefix + card.option(kind)
        self._sets[kind].setdefault(name.casefold(), []).append(members)
        if "internal" not in card.options:
            self._public_names.setdefault((kind, name.casefold()), name)

    def _listed(self, card: Card, scope: _Scope) -> Array:
        """Return the labels that a *NSET or *ELSET lists, generates or takes from other sets."""
        if "instance" in card.options:
            scope = self.instances[card.option("instance").casefold()]
        if card.keyword == "nset" and "elset" in card.options:
            cells = self._members("elset", card.option("elset"), scope)
            blocks = zip(filter(len, self._numbers), self.mesh.blocks, strict=True)
            known = [(labels, nodes) for labels, (_, _, nodes) in blocks if nodes.shape[1] > 1]
            return concatenated([nodes[np.isin(labels, cells)].ravel() for labels, nodes in known])
        if "generate" in card.options:
            spans = [[*map(int, row), 1][:3] for row in card.rows()]
            ranges = [range(first, last + 1, step) for first, last, step in spans]
            require_counts(cells=sum(map(len, ranges)))
            return concatenated([np.arange(r.start, r.stop, r.step) for r in ranges]) + scope.offset
        try:
            return card.integers() + scope.offset
        except ValueError:
            words = [word for row in card.rows() for word in row]
            return np.unique(
                concatenated([self._members(card.keyword, word, scope) for word in words])
            )

    def _members(self, kind: str, word: str, scope: _Scope) -> Array:
        """Return the labels that a word stands for: a label or a set, perhaps after "instance."."""
        if (key := (scope.prefix + word).casefold()) in self._sets[kind]:
            return concatenated(self._sets[kind][key])
        instance, _, label = word.rpartition(".")
        if not label.isdecimal() or (instance and instance.casefold() not in self.instances):
            raise InputError(f'it uses the set "{word}", but does not define it. Export it whole.')
        return np.array(
            [int(label) + self.instances.get(instance.casefold(), scope).offset], np.int64
        )

    def _surface(self, card: Card, scope: _Scope, indices: Numbering) -> None:
        name, kind = scope.prefix + card.option("name"), card.options.get("type", "element").lower()
        if kind == "node":
            self.mesh.node_sets[name] += [self._members("nset", r[0], scope) for r in card.rows()]
        elif kind != "element" or "combine" in card.options or "crop" in card.options:
            self.mesh.groups.setdefault(name, [])  # so that it is reported as unused
        else:
            sides = defaultdict(list)
            for word, side, *_ in ([*row, ""] for row in card.rows()):
                sides[side.upper()].append(self._members("elset", word, scope))
            for side, members in sides.items():
                self._faces(name, side, indices(concatenated(members)))

    def _faces(self, name: str, side: str, cells: Array) -> None:
        """Add face `side` ("S1", …) of these cells to a surface; with no side, their free faces."""
        for kind, indices, nodes in self.mesh.blocks:
            own = cells[(cells >= indices[0]) & (cells <= indices[-1])]
            if not own.size:
                continue
            if kind not in SOLIDS:
                self.mesh.groups[name].append(own)
            elif not side:
                self.mesh.free_face_sets[name].append(own)
            else:
                faces = FACES[kind.rstrip("0123456789")]
                corners = {f"S{number}": face for number, face in enumerate(faces, 1)}
                if side not in corners:
                    raise InputError(f'its surface "{name}" names a face {side} of a {kind}.')
                self.mesh.faces[name].append(nodes[own - indices[0]][:, corners[side]])


def _system(values: list[float]) -> Array:
    """Return the 4 × 4 transform of a *SYSTEM.

    Its data are an origin, a point on the new x axis, and a point in the new x-y plane.
    """
    transform, points = np.eye(4), np.reshape(values, (-1, 3))
    if len(points):
        transform[:3, 3] = points[0]
    if len(points) > 1:
        x = points[1] - points[0]
        z = unit(np.cross(x, points[2] - points[0])) if len(points) > 2 else np.eye(3)[2]
        y = unit(np.cross(z, x))
        transform[:3, :3] = np.c_[np.cross(y, z), y, z]
    return transform
