"""This module reads Gmsh files of versions 2.2 and 4.1, in ASCII or binary."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from coupled.arrays import Array
from coupled.errors import InputError
from coupled.formats.meshes.collector import Collector
from coupled.formats.meshes.decks import leading_run, numbers
from coupled.formats.meshes.raw import (
    FACETS,
    MAX_FILE_BYTES,
    NODE_COUNTS,
    SOLIDS,
    RawMesh,
    require_counts,
    unknown_cells,
)
from coupled.formats.text import read_bytes, read_text

TYPES = {
    **{15: "vertex", 1: "line", 8: "line3", 2: "triangle", 9: "triangle6"},
    **{3: "quad", 16: "quad8", 10: "quad9", 4: "tetra", 11: "tetra10"},
    **{7: "pyramid", 19: "pyramid13", 6: "wedge", 18: "wedge15", 13: "wedge18"},
    **{5: "hexahedron", 17: "hexahedron20", 12: "hexahedron27"},
}
_HEX20 = [*range(8), 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]
_WEDGE15 = [*range(6), 6, 9, 7, 12, 14, 13, 8, 10, 11]
# Indexing a cell's nodes with these puts them into VTK's order.
TO_VTK = {
    "tetra10": [*range(8), 9, 8],
    "pyramid13": [*range(5), 5, 8, 10, 6, 7, 9, 11, 12],
    "wedge15": _WEDGE15,
    "wedge18": [*_WEDGE15, 15, 17, 16],
    "hexahedron20": _HEX20,
    "hexahedron27": [*_HEX20, 22, 23, 21, 24, 20, 25, 26],
}
_HEADER = re.compile(rb"\$MeshFormat\s+(\S+)\s+([01])\s+([48])\s")
_NAME = re.compile(r'^\s*(\d)\s+(\d+)\s+"(.*)"', re.MULTILINE)
_INT, _REAL = "<i4", "<f8"

Names = dict[tuple[int, int], str]  # by (dimension, tag), since each dimension has its own tags


class _Section:
    """A cursor over the numbers in one section of the file, such as $Nodes."""

    def __init__(self, data: bytes, title: str, binary: bool, text_kind: type) -> None:
        opening = re.search(rb"\$%b[ \t\r]*\n" % title.encode(), data)
        end = data.rfind(b"$End" + title.encode())
        if not opening or end < 0:
            raise ValueError(f"it has no whole ${title} section")
        self.binary, self._at = binary, 0
        self._bytes, self._text_kind = memoryview(data)[opening.end() : end], text_kind
        self._values: Array | None = None

    def first_line(self) -> list[int]:
        """Consume the section's first line of text, and return its integers."""
        line = bytes(self._bytes[:200]).partition(b"\n")[0]
        self._bytes = self._bytes[len(line) + 1 :]
        return [int(word) for word in line.split()]

    def take(self, count: int, kind: str | np.dtype) -> Array:
        """Consume `count` values, whose binary type is `kind`."""
        count = int(count)
        if self.binary:
            values = np.frombuffer(self._bytes, kind, max(count, 0), self._at)
            self._at += values.nbytes
        else:
            values = self.rest()[: max(count, 0)]
            self._at += count
        if len(values) != count:
            raise ValueError("a section ends early")
        return values.astype(np.int64, copy=False) if np.dtype(kind).kind in "iu" else values

    def rest(self) -> Array:
        """Return the values that have not been consumed, as integers if the file is binary."""
        if self.binary:
            return np.frombuffer(self._bytes, _INT, (len(self._bytes) - self._at) // 4, self._at)
        if self._values is None:
            self._values = numbers(bytes(self._bytes), self._text_kind)
        return self._values[self._at :]


def read(path: Path) -> RawMesh:
    """Read the mesh. A physical group that has no name is called by its number."""
    with path.open("rb") as file:
        header = _HEADER.search(file.read(4096))
    binary = bool(header and header[2] == b"1")
    data = read_bytes(path, MAX_FILE_BYTES) if binary else read_text(path, MAX_FILE_BYTES).encode()
    header = _HEADER.search(data[:4096])
    if not header or not (header[1].startswith(b"2") or header[1] == b"4.1"):
        raise InputError(
            "it does not start with $MeshFormat 2.2 or 4.1. Export it from Gmsh as one of those. "
            "(A Fluent .msh is another format: export .inp or .bdf instead.)"
        )
    if b"$PartitionedEntities" in data:
        raise InputError("it is partitioned. Export it in one piece.")
    mesh, names = Collector(), _names(data)
    with np.errstate(invalid="ignore"):
        if header[1] == b"4.1":
            _read_4(mesh, data, binary, f"<u{header[3].decode()}", names)
        else:
            _read_2(mesh, data, binary, names)
    for name in names.values():
        mesh.groups.setdefault(name, [])
    return mesh.finish()


def _names(data: bytes) -> Names:
    start = data.find(b"$PhysicalNames")
    listing = data[start : data.index(b"$EndPhysicalNames")] if start >= 0 else b""
    try:
        text = listing.decode()
    except UnicodeError:
        text = listing.decode("cp1252")
    return {(int(dim), int(tag)): name for dim, tag, name in _NAME.findall(text) if name}


def _read_4(mesh: Collector, data: bytes, binary: bool, size: str, names: Names) -> None:
    """Read version 4.1, where `size` is the binary type of its counts and labels."""

    def counts(section: _Section) -> list[int]:
        return section.take(4, size).tolist() if binary else section.first_line()

    nodes = _Section(data, "Nodes", binary, float)
    block_count, total, _, _ = counts(nodes)
    require_counts(nodes=total)
    cells = _Section(data, "Elements", binary, np.int64)
    cell_block_count, total, _, _ = counts(cells)
    require_counts(cells=total)
    for _ in range(block_count):
        (dimension, _, parametric), (count,) = nodes.take(3, _INT), nodes.take(1, size)
        tags, width = nodes.take(count, size), 3 + dimension * parametric
        mesh.add_nodes(nodes.take(count * width, _REAL).reshape(count, width)[:, :3], tags)
    groups = dict(_entities(data, binary, size)) if b"$Entities" in data else {}
    for _ in range(cell_block_count):
        (dimension, entity, code), (count,) = cells.take(3, _INT), cells.take(1, size)
        kind = _kind(code)
        rows = cells.take(count * (NODE_COUNTS[kind] + 1), size).reshape(-1, NODE_COUNTS[kind] + 1)
        indices = mesh.add_cells(kind, rows[:, 1:][:, TO_VTK.get(kind, slice(None))])
        for tag in groups.get((dimension, entity), ()):
            mesh.groups[names.get((dimension, tag), str(tag))].append(indices)


def _entities(data: bytes, binary: bool, size: str) -> Iterator[tuple[tuple[int, int], Array]]:
    """Yield each geometric entity's (dimension, tag), and the physical groups that hold it."""
    section = _Section(data, "Entities", binary, float)
    for dimension, count in enumerate(section.take(4, size)):
        for _ in range(count):
            (entity,) = section.take(1, _INT)
            section.take(6 if dimension else 3, _REAL)
            yield (dimension, entity), abs(section.take(section.take(1, size)[0], _INT))
            if dimension:
                section.take(section.take(1, size)[0], _INT)


def _read_2(mesh: Collector, data: bytes, binary: bool, names: Names) -> None:
    """Read version 2.2, where each element carries the tag of one physical group."""
    nodes = _Section(data, "Nodes", binary, float)
    (count,) = nodes.first_line()
    require_counts(nodes=count)
    cells = _Section(data, "Elements", binary, np.int64)
    (total,) = cells.first_line()
    require_counts(cells=total)
    if binary:
        records = nodes.take(count, np.dtype([("tag", _INT), ("point", _REAL, 3)]))
        mesh.add_nodes(records["point"], records["tag"])
    else:
        rows = nodes.take(4 * count, _REAL).reshape(count, 4)
        mesh.add_nodes(rows[:, 1:], rows[:, 0])
    for kind, tags, rows in _element_runs(cells.rest(), binary):
        indices = mesh.add_cells(kind, rows[:, TO_VTK.get(kind, slice(None))])
        dimension = 3 if kind in SOLIDS else 2 if kind in FACETS else int(kind != "vertex")
        used = np.unique(tags[tags != 0]).tolist()
        mesh.add_tagged_groups(
            indices, tags, {t: [names.get((dimension, t), str(t))] for t in used}
        )
    if mesh.cell_count != total:
        raise ValueError(f"it promises {total} elements and has {mesh.cell_count}")


def _element_runs(values: Array, binary: bool) -> Iterator[tuple[str, Array, Array]]:
    """Yield version 2's elements in runs of one kind, as (kind, physical tags, nodes)."""
    while len(values):
        code, count, tag_count = values[:3].tolist() if binary else (values[1], 1, values[2])
        if count < 1 or tag_count < 0:
            raise ValueError("an element has a negative count")
        kind = _kind(code)
        width = int(tag_count) + NODE_COUNTS[kind]
        if count > 1:
            length = 3 + count * (1 + width)
            rows = values[3:length].reshape(count, 1 + width)
        else:  # each element has its own header
            rows = leading_run(values, width + 3 + binary, slice(0 if binary else 1, 3))
            length = rows.size
        tags = rows[:, -width] if tag_count else np.zeros(len(rows), int)
        yield kind, tags, rows[:, -NODE_COUNTS[kind] :]
        values = values[length:]


def _kind(code: int) -> str:
    if code == 14:
        raise InputError("it has 14-node pyramids. Mesh it with Mesh.SecondOrderIncomplete = 1.")
    if code not in TYPES:
        raise unknown_cells(f"Gmsh type {code}")
    return TYPES[code]
