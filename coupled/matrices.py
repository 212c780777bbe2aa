"""Sparse-matrix tools that several layers share."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from coupled.arrays import Array


def factorised(matrix: sparse.sparray) -> Callable[[Array], Array]:
    """A solver for a matrix that needs no pivoting, such as a diagonally dominant one."""
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}).solve


def picking(places: Array, size: int) -> sparse.csr_array:
    """The matrix that takes the values at those places from a vector of that size."""
    count = len(places)
    starts = np.arange(count + 1, dtype=np.int32)
    return sparse.csr_array((np.ones(count), places.astype(np.int32), starts), shape=(count, size))
