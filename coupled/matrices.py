"""Sparse-matrix tools that several layers share."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from coupled.arrays import Array
from coupled.processes import core_count

_ENTRIES_PER_THREAD = 1_000_000  # with fewer, starting a thread costs more than it saves
_MAX_THREADS = min(core_count(), 4)  # more only wait for memory

_Part = TypeVar("_Part")
_Result = TypeVar("_Result")


def product(matrix: sparse.csr_array, vector: Array) -> Array:
    """Return `matrix @ vector`, using several cores if it is large."""
    count = thread_count(len(matrix.data))
    if count < 2:
        return matrix @ vector
    edges = pairwise(np.linspace(0, matrix.shape[0], count + 1, dtype=int).tolist())
    return np.concatenate(in_threads(lambda rows: _rows(matrix, *rows) @ vector, list(edges)))


def thread_count(entries: int) -> int:
    """Return how many threads are worth using for one sweep over that many matrix entries."""
    return max(min(entries // _ENTRIES_PER_THREAD, _MAX_THREADS), 1)


def for_each_slice(work: Callable[[slice], None], size: int, step: int, entries: int) -> None:
    """Call `work` on each slice of `range(size)`, `step` long so that it stays in cache.

    `entries` is the whole job's cost in matrix entries, which decides the number of threads.
    """

    def one_thread(thread: int) -> None:
        for start in range(thread * step, size, count * step):
            work(slice(start, min(start + step, size)))

    count = thread_count(entries)
    in_threads(one_thread, range(count))


def in_threads(work: Callable[[_Part], _Result], parts: Sequence[_Part]) -> list[_Result]:
    """Return the results of `work` on each part, each computed in a thread of its own."""
    started = [_threads(os.getpid()).submit(work, part) for part in parts[1:]]
    return [work(parts[0]), *(each.result() for each in started)]


@cache
def _threads(process: int) -> ThreadPoolExecutor:
    """Return the pool of that process. Each has its own, since threads do not survive a fork."""
    return ThreadPoolExecutor(_MAX_THREADS)


def _rows(matrix: sparse.csr_array, first: int, last: int) -> sparse.csr_array:
    """Return a view of those rows. It is filled afterwards, or scipy would copy the data."""
    rows = sparse.csr_array((last - first, matrix.shape[1]))
    rows.data, rows.indices = matrix.data, matrix.indices
    rows.indptr = matrix.indptr[first : last + 1]
    return rows


def factorised(matrix: sparse.sparray) -> Callable[[Array], Array]:
    """Return a sparse LU solver for a matrix that needs no pivoting."""
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}).solve


def selection_matrix(indices: Array, size: int) -> sparse.csr_array:
    """Return the matrix that takes the values at those indices from a vector of that size."""
    return incidence_matrix(indices[:, None], size)


def incidence_matrix(cells: Array, size: int, values: Array | None = None) -> sparse.csr_array:
    """Return a matrix by (cell, node) that holds 1, or `values`, where a cell has that node."""
    nodes = cells.astype(np.int32).ravel()
    starts = np.arange(0, cells.size + 1, cells.shape[1], dtype=np.int32)
    data = np.ones(cells.size) if values is None else values.ravel()
    return sparse.csr_array((data, nodes, starts), shape=(len(cells), size))


def with_values(matrix: sparse.csr_array, data: Array) -> sparse.csr_array:
    """Return a matrix with the same sparsity, whose entries are `data`."""
    return sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def aligned(*pair: sparse.csr_array) -> list[sparse.csr_array]:
    """Return two matrices with sorted entries, padded with zeros so as to share one sparsity."""
    first, second = (
        with_values(matrix, np.full(matrix.nnz, mark, np.int8))
        for mark, matrix in enumerate(pair, 1)
    )
    marks = first + second
    entries = next((matrix for matrix in pair if matrix.nnz == marks.nnz), marks)

    def padded(matrix: sparse.csr_array, mark: int) -> sparse.csr_array:
        if matrix.nnz == marks.nnz:
            return with_values(entries, matrix.data)
        data = np.zeros(marks.nnz, matrix.dtype)
        data[marks.data & mark > 0] = matrix.data
        return with_values(entries, data)

    return [padded(matrix, mark) for mark, matrix in enumerate(pair, 1)]
