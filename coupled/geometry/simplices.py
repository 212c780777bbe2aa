"""Loose triangles or line segments, as arrays by (simplex, corner, column).

The first three columns are x, y and z. Any others are values that vary linearly over a simplex.
"""

from collections.abc import Callable

import numpy as np

from coupled.arrays import Array, length


def edge_lengths(simplices: Array) -> Array:
    """Return the length [m] of the edge from each corner to the next."""
    return length(np.roll(simplices[..., :3], -1, axis=1) - simplices[..., :3])


def area_vectors(simplices: Array) -> Array:
    """Return the normals, with the areas [m²] as their lengths. A segment is revolved about x."""
    first = simplices[:, 1, :3] - simplices[:, 0, :3]
    if simplices.shape[1] == 2:
        return np.pi * simplices[:, :, 1].sum(axis=1)[:, None] * np.cross(first, np.eye(3)[2])
    return np.cross(first, simplices[:, 2, :3] - simplices[:, 0, :3]) / 2


def subdivided(simplices: Array, size: Callable[[Array], Array], most: int) -> Array:
    """Bisect longest edges until each is within the `size` [m] wanted at the simplex's centre.

    It stops sooner if there would be over `most` simplices.
    """
    finished, count = [], len(simplices)
    while len(simplices):
        edges = edge_lengths(simplices)
        split = edges.max(axis=1) > size(simplices[..., :3].mean(axis=1))
        if (count := count + split.sum()) > most:
            break
        finished.append(simplices[~split])
        lower, upper, start = simplices[split], simplices[split], edges[split].argmax(axis=1)
        rows, end = np.arange(len(lower)), (start + 1) % simplices.shape[1]
        lower[rows, end] = upper[rows, start] = (lower[rows, start] + lower[rows, end]) / 2
        simplices = np.concatenate([lower, upper])
    return np.concatenate([*finished, simplices])
