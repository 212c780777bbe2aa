"""The constant matrices of one material's cells."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
from scipy import sparse

from coupled.arrays import Array, Values, dot, unit
from coupled.geometry.body import Body
from coupled.geometry.cells import Block
from coupled.geometry.integration import Chunk, chunks, mass_matrix, scatter

_ROUND_OFF = 1e-12


def stiffness_matrix(
    body: Body,
    blocks: Iterable[Block],
    in_plane: float = 1.0,
    through: float = 1.0,
    direction: Values = None,
) -> sparse.csr_array:
    """∫ ∇N_i · C ∇N_j over the blocks' cells.

    C weighs the gradient along `direction` by `through`, and the rest by `in_plane`. With no
    direction, a layered wall's own normal is followed.
    """

    def pieces() -> Iterator[tuple[Array, Array]]:
        for block in blocks:
            for chunk in _stiffness_chunks(body, block):
                dual = chunk.dual_basis()
                metric = {(a, b): in_plane * dot(dual[a], dual[b]) for a, b in _pairs(len(dual))}
                if through != in_plane:
                    normal = unit(dual[-1] if direction is None else np.array(direction))
                    along = [dot(each, normal) for each in dual]
                    for a, b in metric:
                        metric[a, b] += (through - in_plane) * along[a] * along[b]
                yield chunk.nodes, _cell_matrices(chunk, metric)

    return scatter(pieces(), len(body.points))


def contact_matrix(body: Body) -> sparse.csr_array | None:
    """The conductances between layers that are not in perfect contact."""
    layers = body.layers
    if layers is None or not layers.resistances.any():
        return None
    pieces = []
    for level, resistance in zip(layers.bottoms, layers.resistances, strict=True):
        if resistance:
            upper = layers.nodes[:, level]
            facets = [Block(each.kind, each.nodes + level) for each in body.facets["wetted"]]
            areas = mass_matrix(body.points, facets, body.revolved).diagonal()[upper]
            links = (areas / resistance)[:, None, None] * np.array([[1, -1], [-1, 1]])
            pieces.append((np.c_[upper, upper + 1], links))
    return scatter(pieces, len(body.points))


def _stiffness_chunks(body: Body, block: Block) -> Iterator[Chunk]:
    # Only a layered wall's cells are regular enough for the trapezoid rule.
    at_corners = body.column_height > 0
    usual = chunks(body.points, block, body.revolved, at_corners)
    if not (at_corners and body.revolved):
        return usual
    # A corner must conduct for the volume whose heat it holds, or the axis runs cold.
    pairs = zip(usual, chunks(body.points, block, revolved=True), strict=True)
    return (replace(chunk, weights=exact.weights @ exact.values) for chunk, exact in pairs)


def _pairs(axes: int) -> Iterator[tuple[int, int]]:
    return combinations_with_replacement(range(axes), 2)


def _cell_matrices(chunk: Chunk, metric: dict[tuple[int, int], Array]) -> Array:
    """`metric` is C in the reference cell's axes, at (cell, point); its upper triangle only."""
    products = []
    for a, b in metric:
        product = chunk.slopes[:, :, None, a] * chunk.slopes[:, None, :, b]
        products.append(product if a == b else product + product.transpose(0, 2, 1))
    weighted = np.hstack([chunk.weights * each for each in metric.values()])
    local = np.tensordot(weighted, np.concatenate(products), 1)
    local *= abs(local) >= _ROUND_OFF * local[:, :1, :1]  # square corners couple fewer nodes
    return local
