"""Integrals over cells and facets, taken a chunk of cells at a time so that memory stays flat."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import skfem
from scipy import sparse
from skfem.assembly.form import Form

from coupled import weak_forms
from coupled.arrays import Array, dot, length
from coupled.geometry.cells import Block, CellKind
from coupled.matrices import selection_matrix

_CHUNK_POINTS = 16_000  # quadrature points in a chunk, few enough to stay in the processor's cache
_BATCH_ENTRIES = 8_000_000  # entries of cell matrices that are summed at once


@dataclass(frozen=True)
class Chunk:
    """Some cells of a block, with their geometry at the quadrature points."""

    kind: CellKind
    cells: slice  # their place in the block
    nodes: Array  # by (cell, node)
    rule: tuple[Array, Array]  # the quadrature points (point, axis) and weights, on the reference
    values: Array  # the shape functions, by (point, node)
    tangents: Array  # ∂x/∂ξ, by (cell, point, reference axis, xyz)
    weights: Array  # the volume [m³], area or length that a point stands for, by (cell, point)

    def normals(self) -> Array:
        """Return facets' normals by (cell, point, xyz). Their length is the Jacobian."""
        if self.tangents.shape[2] == 1:
            return np.cross(self.tangents[:, :, 0], np.array([0.0, 0.0, 1.0]))
        return np.cross(self.tangents[:, :, 0], self.tangents[:, :, 1])

    @cached_property
    def inverse_tangents(self) -> Array:
        """∂ξ/∂x by (reference axis, xyz, cell, point). On a facet it lies in the facet."""
        axes = list(self.tangents.transpose(2, 0, 1, 3))
        count = len(axes)
        if count == 1:
            axes.append(self.normals())
        if count < 3:
            axes.append(np.cross(*axes))
        duals = [np.cross(axes[(i + 1) % 3], axes[(i + 2) % 3]) for i in range(count)]
        return np.array([dual.transpose(2, 0, 1) for dual in duals]) / dot(axes[0], duals[0])


def chunks(
    points: Array, block: Block, revolved: bool = False, at_corners: bool = False
) -> Iterator[Chunk]:
    """Yield the block's cells in chunks, under Gauss's rule or else the trapezoid rule.

    A `revolved` mesh lies in the x-y plane, and stands for its turn about the x axis.
    """
    rule = where, weights = block.kind.corner_rule if at_corners else block.kind.gauss_rule
    values, gradients = block.kind.shape(where)
    by_axis = np.ascontiguousarray(gradients.transpose(2, 1, 0))[:, None]
    step = _CHUNK_POINTS // len(where)
    for start in range(0, len(block), step):
        cells = slice(start, start + step)
        nodes = block.nodes[cells]
        places = points.take(nodes, axis=0)
        # Each component lies whole in memory, which makes arithmetic on it several times faster.
        components = np.ascontiguousarray(places.transpose(2, 0, 1)) @ by_axis
        tangents = components.transpose(2, 3, 0, 1)
        sizes = abs(jacobian(tangents)) * weights
        if revolved:
            # At a corner on the axis the radius is zero, so the trapezoid rule takes the mean.
            radii = places[:, :, 1]
            sizes *= 2 * np.pi * (radii.mean(axis=1)[:, None] if at_corners else radii @ values.T)
        yield Chunk(block.kind, cells, nodes, rule, values, tangents, sizes)


def jacobian(tangents: Array) -> Array:
    """Return the Jacobian determinant by (cell, point). It is signed for solid cells only."""
    if tangents.shape[2] == 1:
        return length(tangents[:, :, 0])
    across = np.cross(tangents[:, :, 0], tangents[:, :, 1])
    return length(across) if tangents.shape[2] == 2 else dot(across, tangents[:, :, 2])


class _ChunkMapping(skfem.Mapping):
    """A chunk's isoparametric map. scikit-fem's own has no facets in space or revolved cells."""

    def __init__(self, chunk: Chunk) -> None:
        self._chunk = chunk

    def invDF(self, X: Array, tind: None = None) -> Array:
        return self._chunk.inverse_tangents

    def detDF(self, X: Array, tind: None = None) -> Array:
        return self._chunk.weights / self._chunk.rule[1]


class _ChunkBasis(skfem.CellBasis):
    """scikit-fem's basis on a chunk. Its cells are left unjoined, since `scatter` joins them."""

    def __init__(self, chunk: Chunk) -> None:
        element, (where, weights) = skfem.ElementDG(chunk.kind.element), chunk.rule
        corners = np.zeros((chunk.kind.corner_count, len(chunk.nodes)), np.int32)
        topology = skfem.Mesh(np.zeros((3, 1)), corners, elem=element, validate=False)
        mapping = _ChunkMapping(chunk)
        super().__init__(
            topology, element, mapping, quadrature=(where.T, weights), disable_doflocs=True
        )

    def default_parameters(self) -> dict[str, Any]:
        """None of our forms needs the position or the cell's size."""
        return {}


def assemble(form: Form, chunk: Chunk, **parameters: Any) -> tuple[Array, Array]:
    """Return the chunk's nodes (cell, node) and the form's matrices on them (cell, node, node).

    A linear form gives a diagonal, as a 1 × 1 matrix for each node of each cell.
    """
    local = form.elemental(_ChunkBasis(chunk), **parameters).tolocal()
    nodes = chunk.nodes[:, chunk.kind.element_order.argsort()]
    return (nodes, local) if local.ndim == 3 else (nodes.reshape(-1, 1), local.reshape(-1, 1, 1))


def scatter(pieces: Iterable[tuple[Array, Array]], size: int) -> sparse.csr_array:
    """Sum symmetric cell matrices, each piece as `assemble` returns it, into one global matrix."""
    total, batch, entries = sparse.csr_array((size, size)), [], 0
    for nodes, local in pieces:
        batch.append((nodes.astype(np.int32), local))
        entries += local.size
        if entries > _BATCH_ENTRIES:
            total, batch, entries = total + _summed(batch, size), [], 0
    return total + _summed(batch, size) if batch else total


def _summed(pieces: list[tuple[Array, Array]], size: int) -> sparse.csr_array:
    """Stack the cells' rows, and add up each node's by a sparse product, which needs no sorting."""
    rows = np.concatenate([nodes.ravel() for nodes, _ in pieces])
    columns = np.concatenate([nodes.repeat(nodes.shape[1], axis=0).ravel() for nodes, _ in pieces])
    values = np.concatenate([local.ravel() for _, local in pieces])
    widths = np.concatenate([np.full(nodes.size, nodes.shape[1]) for nodes, _ in pieces])
    starts = np.r_[0, widths.cumsum()].astype(np.int32)
    stacked = sparse.csr_array((values, columns, starts), shape=(len(rows), size))
    # Transposing the symmetric sum sorts its entries.
    return (selection_matrix(rows, size).T.tocsr() @ stacked).T.tocsr()


def mass_matrix(points: Array, blocks: Iterable[Block], revolved: bool) -> sparse.csr_array:
    """Return ∫ N_i N_j over cells [m³] or facets [m²], lumped wherever they are linear."""
    pieces = (
        assemble(weak_forms.lumped_mass if block.kind.is_linear else weak_forms.mass, chunk)
        for block in blocks
        for chunk in chunks(points, block, revolved)
    )
    return scatter(pieces, len(points))
