"""The fanning out of gas that strikes a wall."""

import numpy as np

from coupled.arrays import Array, Values, dot, unit

_SAME_WALL = 0.9  # the cosine between two normals


def along_wall(directions: Array, normals: Array, spare: Array) -> Array:
    """Return unit vectors along the wall, nearest to `directions` or, if square to it, `spare`."""
    leaning = directions + 1e-6 * spare
    return unit(leaning - dot(leaning, normals)[..., None] * normals)


def fanned(ahead: Array, normals: Array, section: Array, eccentricity: Values) -> Array:
    """Return the headings of tubes after an oblique impact (Hasson and Peck, 1964).

    The gas spreads radially from the focus of an ellipse, so that its mean heading is the
    `eccentricity` e times `ahead`. A tube at (a, b) in the unit disc of the jet's `section` heads
    along (a + e, b √(1 - e²)).
    """
    forward = section[:, 0] + eccentricity
    sideways = section[:, 1] * np.sqrt(np.maximum(1 - eccentricity**2, 0))
    return unit(forward[:, None] * ahead + sideways[:, None] * np.cross(normals, ahead))


def first_headings(axes: Array, normals: Array, section: Array, eccentricity: Array) -> Array:
    """Return the headings of a jet's tubes after they land. The jet runs along the last of `axes`.

    Each tube fans out by its own place in the jet, so those on the uphill side turn back, and a
    cone on the axis sends every tube straight down its own flank.
    """
    ahead = along_wall(np.broadcast_to(axes[2], normals.shape), normals, axes[0])
    downhill = unit(ahead @ axes[:2].T + 1e-9 * normals @ axes[:2].T + [1e-12, 0])
    local = np.c_[dot(section, downhill), dot(section, downhill[:, ::-1] * [1, -1])]
    return fanned(ahead, normals, local, eccentricity)


def stratified_sections(
    ahead: Array, normals: Array, striking: Array, random: Array, sides: Array
) -> Array:
    """Return places in the unit disc for `fanned`, for tubes that meet a further wall.

    The tubes `striking` one wall together have evenly spaced azimuths in a common frame, so that
    their fan as a whole keeps its momentum. `random` has three numbers in [0, 1) for each tube, and
    `sides` is -1 for the mirrored ones.
    """
    radii, shared = np.sqrt(random[:, 0]), ahead.copy()
    turns, jitter = sides * random[:, 1:].T % 1
    left = np.flatnonzero(striking)
    while len(left):
        alike = normals[left] @ normals[left[0]] > _SAME_WALL
        group, left = left[alike], left[~alike]
        turns[group] = (turns[group].argsort().argsort() + jitter[group]) / len(group)
        shared[group] = along_wall(ahead[group].mean(axis=0), normals[group], ahead[group[0]])
    azimuths = 2 * np.pi * turns + np.arctan2(
        dot(shared, np.cross(normals, ahead)), dot(shared, ahead)
    )
    return radii[:, None] * np.c_[np.cos(azimuths), np.sin(azimuths)]
