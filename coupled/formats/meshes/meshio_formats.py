"""This module reads meshes through meshio, and guards against the ways that meshio fails.

CONTRIBUTING.md says which formats meshio handles, and why the others have their own readers.
"""

import io
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import meshio
import numpy as np
from meshio._mesh import topological_dimension

from coupled.arrays import Array
from coupled.errors import InputError
from coupled.formats.meshes.collector import Collector, concatenated
from coupled.formats.meshes.data_arrays import add_cell_groups
from coupled.formats.meshes.raw import NODE_COUNTS, RawMesh, unknown_cells

_MAX_READS_AT_END = 100


def allow_all_cells() -> None:
    """Add two cells that meshio's formats know, but for which its Mesh raises a KeyError."""
    topological_dimension.update(wedge15=3, pyramid13=3)


class _EndsLoops(io.IOBase):
    """A file that raises at its end, where meshio would ask for another line for ever."""

    _reads_at_end = 0

    def readline(self, size: Any = -1, /) -> Any:
        line = super().readline(size)
        self._reads_at_end += not line
        if self._reads_at_end > _MAX_READS_AT_END:
            raise ValueError("it ends early")
        return line


class _BinaryFile(_EndsLoops, io.BufferedReader):  # type: ignore[misc, unused-ignore]
    """A binary file for meshio to read."""


class _TextFile(_EndsLoops, io.TextIOWrapper):  # type: ignore[misc, unused-ignore]
    """A text file for meshio to read."""


def load(path: Path, module: str) -> meshio.Mesh:
    """Read a file with one of meshio's modules, such as "netgen". Damage raises a ValueError.

    `meshio.read` is avoided, because it ends the process if the file is damaged.
    """
    allow_all_cells()
    reader = getattr(meshio, module).read
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            if module == "mdpa":
                with _BinaryFile(io.FileIO(path)) as file:
                    return reader(file)
            if module == "tecplot":
                with _TextFile(path.open("rb"), "utf-8-sig", "replace") as text:
                    return reader(text)
            if module == "tetgen":
                _require_tetgen_pair(path)
            return reader(str(path))
    except ImportError as error:
        raise InputError(
            f"it needs another package. Run: python -m pip install {error.name}"
        ) from None
    except InputError:
        raise
    except Exception as error:  # its readers let anything through, even UnboundLocalError
        raise ValueError(str(error) or type(error).__name__) from None


def _require_tetgen_pair(path: Path) -> None:
    """Refuse a missing or empty file of the pair, on which meshio would never return."""
    for file in (path.with_suffix(".node"), path.with_suffix(".ele")):
        lines = file.read_bytes().splitlines() if file.is_file() else []
        if not any(line.partition(b"#")[0].strip() for line in lines):
            raise InputError(f"{file.name} is missing or empty. Keep both files in one folder.")


def read(path: Path, module: str) -> RawMesh:
    """Read a volume mesh. Its sets, integer tags and integer cell arrays become groups."""
    source, mesh = load(path, module), Collector()
    mesh.add_nodes(np.asarray(source.points))
    indices = []
    for block in source.cells:
        if block.type not in NODE_COUNTS:
            raise unknown_cells(f"type {block.type}")
        indices.append(mesh.add_cells(block.type, np.asarray(block.data)))
    for name, arrays in source.cell_data.items():
        if ":" in name:  # the format's own tag, such as "medit:ref"
            for block, cells, tags in zip(source.cells, indices, arrays, strict=True):
                if block.dim >= 2:
                    mesh.add_tagged_groups(cells, tags, _tag_names(source, block.dim, tags))
        elif name != "cell_ids":
            add_cell_groups(mesh, name, concatenated(indices), np.concatenate(arrays))
    for name, members in source.cell_sets.items():
        for cells, own in zip(indices, members, strict=False):
            mesh.groups[name].append(cells[np.asarray(own, int)])
    for name, nodes in source.point_sets.items():
        mesh.node_sets[name].append(np.asarray(nodes, int))
    return mesh.finish()


def _tag_names(source: meshio.Mesh, dimension: int, tags: Array) -> dict[int, list[str]]:
    """Return the group for each tag in use: the file's name for it, or else its number."""
    names = {tuple(key): name for name, key in source.field_data.items() if np.shape(key) == (2,)}
    used = np.unique(tags).astype(int).tolist()
    return {tag: [names.get((tag, dimension), str(tag))] for tag in used if tag}
