"""Names for the array types, and the few array helpers that every layer needs."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Values: TypeAlias = Any  # a float or an array: the physics broadcasts over either


def dot(first: Array, second: Array) -> Array:
    """Return the dot products along the last axis."""
    return np.einsum("...i,...i->...", first, second)


def length(vectors: Array) -> Array:
    """Return the Euclidean lengths along the last axis."""
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Array) -> Array:
    """Return the vectors scaled to length one. A zero vector stays zero."""
    return vectors / np.maximum(length(vectors), 1e-300)[..., None]
