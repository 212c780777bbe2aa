"""A factorised sparse approximate inverse (Kolotilina and Yeremin, 1993): GᵀG ≈ A⁻¹.

It needs no structure in the mesh, and only products to apply. On quadratic tets it takes under half
of the iterations that Jacobi's method does, since it unties the nodes of flat cells.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from coupled.arrays import Array
from coupled.matrices import product

_NEIGHBOURS = 3  # in a row of G; more cost as much as they save
_WEAK_LINK = 0.03  # of the diagonal
_LEAST_PIVOT = 1e-6  # a row with less, which a far from symmetric A can give, stays Jacobi's


class SparseInverse:
    def __init__(self, matrix: sparse.csr_array) -> None:
        size, scale = matrix.shape[0], matrix.diagonal() ** -0.5
        nodes = _stencils(matrix, scale)
        used = nodes >= 0
        nodes = np.where(used, nodes, nodes[-1])

        def link(a: int, b: int) -> Array:
            mean = (matrix[nodes[a], nodes[b]] + matrix[nodes[b], nodes[a]]) / 2
            return mean * scale[nodes[a]] * scale[nodes[b]] * (used[a] & used[b])

        values = _last_row_of_factor([[link(a, b) for b in range(a)] for a in range(len(nodes))])
        # Rows of one length, padded with zeros, multiply three times faster than ragged ones.
        starts = np.arange(size + 1, dtype=np.int32) * len(nodes)
        self._factor = sparse.csr_array((values.T.ravel(), nodes.T.ravel(), starts), (size, size))
        self._turned = self._factor.T

    def fitted(self, diagonal: Array) -> Callable[[Array], Array]:
        """The preconditioner for a matrix much like the first, with this diagonal."""
        scale = diagonal**-0.5
        return lambda vector: scale * (self._turned @ product(self._factor, scale * vector))


def _stencils(matrix: sparse.csr_array, scale: Array) -> Array:
    """By (place, row): the row's strongest links to earlier nodes, -1 for none, and then itself."""
    size = matrix.shape[0]
    rows = np.arange(size, dtype=np.int32).repeat(np.diff(matrix.indptr))
    earlier = np.flatnonzero(matrix.indices < rows)
    rows, columns = rows[earlier], matrix.indices[earlier]
    strengths = abs(matrix.data[earlier]) * scale[rows] * scale[columns]
    nodes = np.full((_NEIGHBOURS + 1, size), -1, np.int32)
    nodes[-1] = np.arange(size)
    for chosen in nodes[:-1]:
        strongest = np.full(size, _WEAK_LINK)
        np.maximum.at(strongest, rows, strengths)
        best = np.flatnonzero(strengths == strongest[rows])
        chosen[rows[best]] = columns[best]
        strengths[best[chosen[rows[best]] == columns[best]]] = 0
    return nodes


def _last_row_of_factor(below: list[list[Array]]) -> Array:
    """Of L⁻¹, for many small matrices LLᵀ with unit diagonals and these entries below them.

    Gram and Schmidt's process on whole arrays is many times faster than a solve for each.
    """
    count, size = len(below), len(below[-1][0])
    matrix = np.ones((count, count, size))
    for a, links in enumerate(below):
        for b, entries in enumerate(links):
            matrix[a, b] = matrix[b, a] = entries
    rows = np.zeros((count, count, size))
    for a, row in enumerate(rows):
        shares = np.einsum("bin,in->bn", rows[:a], matrix[a])
        pivot = 1 - (shares**2).sum(axis=0)
        sound = pivot > _LEAST_PIVOT
        row -= np.einsum("bn,bin->in", shares * sound, rows[:a])
        row[a] = 1
        row /= np.sqrt(np.where(sound, pivot, 1))
    return rows[-1]
