"""The readers put a file's nodes, cells and groups into a `Collector`, which builds a `RawMesh`."""

from collections import Counter, defaultdict

import numpy as np

from coupled.arrays import Array
from coupled.errors import InputError
from coupled.formats.meshes.raw import FACETS, NODE_COUNTS, SOLIDS, RawMesh, require_counts

PART_OFFSET = 2**40  # a multiple of this is added to the labels of each separately numbered part


class Numbering:
    """A map from a file's own labels, in any order and with gaps, to indices counted from 0."""

    def __init__(self, parts: list[Array], what: str) -> None:
        numbers, self._what = concatenated(parts), what
        self._order = np.argsort(numbers, kind="stable")
        self._sorted = numbers[self._order]
        steps = np.diff(self._sorted)
        if (steps == 0).any():
            repeated = self._sorted[steps.argmin()] % PART_OFFSET
            raise InputError(f"it has {what} {repeated} twice. Renumber it, and export it again.")

    def __call__(self, numbers: Array) -> Array:
        slots = np.searchsorted(self._sorted, numbers)
        known = (np.append(self._sorted, 0)[slots] == numbers) & (slots < len(self._sorted))
        if not known.all():
            raise InputError(
                f"it uses {self._what} {numbers[~known][0] % PART_OFFSET}, but does not define it. "
                "Export the whole mesh again."
            )
        return self._order[slots]


class Collector:
    """A mesh that is being read.

    Nodes are identified by the file's labels. Cells of every dimension are identified by their
    index, which is the order in which they were added.
    """

    def __init__(self) -> None:
        self.groups: dict[str, list[Array]] = defaultdict(list)  # cell indices
        self.free_face_sets: dict[str, list[Array]] = defaultdict(list)
        self.node_sets: dict[str, list[Array]] = defaultdict(list)
        self.faces: dict[str, list[Array]] = defaultdict(list)  # the labels of corner nodes
        self.blocks: list[tuple[str, Array, Array]] = []  # kind, cell indices, node labels
        self.node_count = self.cell_count = 0
        self._numbers: list[Array] = []
        self._points: list[Array] = []

    def add_nodes(self, points: Array, numbers: Array | None = None) -> None:
        """Add points (node, 2 or 3). Without `numbers`, they are labelled in order from 0."""
        if numbers is None:
            numbers = self.node_count + np.arange(len(points))
        if not np.isfinite(points).all() or abs(points).max(initial=0) > 1e30:
            raise InputError("a node's position is not a finite number. Export it again.")
        self.node_count += len(points)
        require_counts(nodes=self.node_count)
        self._numbers.append(numbers.astype(np.int64))
        self._points.append(np.pad(points.astype(float), ((0, 0), (0, 3 - points.shape[1]))))

    def add_cells(self, kind: str, nodes: Array) -> Array:
        """Add cells (cell, node) and return their indices.

        Cells of an unknown `kind`, such as beams, are only counted, so that the user can be told.
        """
        if kind in NODE_COUNTS and nodes.shape[1] != NODE_COUNTS[kind]:
            raise ValueError(f"a {kind} cell has {nodes.shape[1]} nodes")
        indices = self.cell_count + np.arange(len(nodes))
        self.cell_count += len(nodes)
        require_counts(cells=self.cell_count)
        if len(nodes):
            self.blocks.append((kind, indices, nodes.astype(np.int64, copy=False)))
        return indices

    def add_tagged_groups(self, indices: Array, tags: Array, names: dict[int, list[str]]) -> None:
        """Put each cell into the groups that `names` lists for its integer tag."""
        order = np.argsort(tags, kind="stable")
        values, starts = np.unique(tags[order], return_index=True)
        for tag, members in zip(values, np.split(indices[order], starts[1:]), strict=False):
            for name in names.get(int(tag), ()):
                self.groups[name].append(members)

    def finish(self, unit: str = "") -> RawMesh:
        """Return the mesh, with each group sorted into a region, a surface or both."""
        node_index = Numbering(self._numbers, "node")
        solids, surface_cells = self._merged(SOLIDS, node_index), self._merged(FACETS, node_index)
        surface_cells = [
            (kind, at, nodes[:, : 4 if "quad" in kind else 3]) for kind, at, nodes in surface_cells
        ]
        cell_number = np.full(self.cell_count, -1)
        solid_indices = concatenated([indices for _, indices, _ in solids])
        cell_number[solid_indices] = np.arange(len(solid_indices))

        def solid_cells(groups: dict[str, list[Array]]) -> dict[str, Array]:
            found = {name: cell_number[concatenated(parts)] for name, parts in groups.items()}
            return {name: cells[cells >= 0] for name, cells in found.items() if (cells >= 0).any()}

        surfaces = {
            name: [node_index(each) for each in parts] for name, parts in self.faces.items()
        }
        for name, parts in self.groups.items():
            members = concatenated(parts)
            for _, indices, corners in surface_cells:
                if (inside := np.isin(indices, members)).any():
                    surfaces.setdefault(name, []).append(corners[inside])
        regions = solid_cells(self.groups)
        ignored: Counter[str] = Counter()
        for kind, indices, _ in self.blocks:
            if kind not in NODE_COUNTS:
                ignored[kind] += len(indices)
        return RawMesh(
            np.vstack([np.empty((0, 3)), *self._points]),
            [(kind, nodes) for kind, _, nodes in solids],
            regions,
            surfaces,
            {name: node_index(concatenated(parts)) for name, parts in self.node_sets.items()},
            solid_cells(self.free_face_sets),
            [corners for _, _, corners in surface_cells],
            dict(ignored),
            tuple(name for name in self.groups if name not in regions and name not in surfaces),
            unit,
        )

    def _merged(
        self, kinds: dict[str, int], node_index: Numbering
    ) -> list[tuple[str, Array, Array]]:
        """Return one block (kind, cell indices, node indices) for each of these kinds in use."""
        merged = []
        for kind in kinds:
            if own := [block for block in self.blocks if block[0] == kind]:
                nodes = np.vstack([node_index(nodes) for _, _, nodes in own])
                merged.append((kind, concatenated([indices for _, indices, _ in own]), nodes))
        return merged


def concatenated(parts: list[Array]) -> Array:
    """Return the integer arrays end to end. An empty list gives an empty array."""
    return np.concatenate([np.empty(0, np.int64), *parts])
