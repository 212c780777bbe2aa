"""Names for the array types, and the few vector helpers that every layer needs."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Values: TypeAlias = Any  # a float or an array: the physics broadcasts over either


def dot(first: Array, second: Array) -> Array:
    """Dot products along the last axis."""
    return np.einsum("...i,...i->...", first, second)


def cross(first: Array, second: Array) -> Array:
    """Cross products along the last axis; several times faster than numpy's on many vectors."""
    product = np.empty((3, *np.broadcast_shapes(first.shape, second.shape)[:-1]))
    for axis in range(3):
        after, before = (axis + 1) % 3, (axis + 2) % 3
        np.multiply(first[..., after], second[..., before], out=product[axis, ...])
        product[axis] -= first[..., before] * second[..., after]
    return np.moveaxis(product, 0, -1)


def length(vectors: Array) -> Array:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Array) -> Array:
    """Vectors scaled to length one; a zero vector stays zero."""
    return vectors / np.maximum(length(vectors), 1e-300)[..., None]


def bisect(excess: Callable[[Values], Values], below: Values, above: Values) -> Values:
    """Where `excess` turns positive between the two ends, for whole arrays at once.

    scipy.optimize would add a tenth to the time of a small run, by its import alone.
    """
    for _ in range(48):
        middle = (below + above) / 2
        past = excess(middle) > 0
        below, above = np.where(past, below, middle), np.where(past, middle, above)
    return (below + above) / 2
