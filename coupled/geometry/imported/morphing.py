"""This module pushes some faces of a tet mesh inwards, and deforms the tets to make room."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from coupled import weak_forms
from coupled.arrays import Array, dot, length
from coupled.geometry.cells import KINDS, Block
from coupled.geometry.imported.offsets import Offset, projected, sliding
from coupled.geometry.integration import assemble, chunks, scatter

_MIN_VOLUME_RATIO = 0.2  # of a tet after the deformation to that before
_ROUNDS = 12  # of solving for the deformation, each time with less depth where it failed
_STIFFENING = 3.0  # of a tet that was crushed in the round before
_RETREAT = 0.8  # the factor on a crushed tet's displacements, in each step back
_MIN_KEPT_FRACTION = 0.02  # a displacement that has retreated to this fraction becomes none


def pushed_in(points: Array, tets: Array, offset: Offset, sides: Array, depths: Array) -> Array:
    """Return every node's displacement, when the offset's facets move in by up to `depths`.

    The displacement solves Laplace's equation, and nodes on the facets `sides` slide along them.
    Wherever that would crush a tet or fold the offset, the depth is reduced. The result is always
    a valid mesh, since with no displacement it is the mesh that came in.
    """
    free = sliding(points, sides)
    on_face = np.diff(offset.neighbours.indptr) > 0
    free[on_face] = 0
    cells = [
        assemble(weak_forms.conduction, chunk)
        for chunk in chunks(points, Block(KINDS["tetra"], tets))
    ]
    nodes, matrices = map(np.concatenate, zip(*cells, strict=True))
    for _ in range(_ROUNDS):
        laplacian = scatter([(nodes, matrices)], len(points))
        moves = _extended(laplacian, free, offset.directions * depths[:, None])
        matrices[_crushed(points, tets, moves)] *= _STIFFENING
        kept = safe_fractions(points, tets, moves, offset)
        if kept.min() == 1:
            break
        # Half-way only, since the stiffer tets may be enough; and smoothly, to avoid shear.
        depths = depths * np.sqrt(np.minimum(offset.mean(kept), (1 + kept) / 2))
    return kept[:, None] * moves


def _extended(laplacian: sparse.csr_array, free: Array, given: Array) -> Array:
    """Return the harmonic displacement that differs from `given` only in the `free` directions."""
    diagonal = np.maximum(laplacian.diagonal(), 1e-300).repeat(3)

    def apply(vector: Array) -> Array:
        return projected(free, laplacian @ vector.reshape(-1, 3)).ravel()

    operator = LinearOperator((given.size, given.size), apply, dtype=float)
    jacobi = sparse.diags_array(1 / diagonal)
    change, _ = cg(operator, -apply(given), rtol=1e-4, maxiter=300, M=jacobi)
    return given + projected(free, change.reshape(-1, 3))


def safe_fractions(points: Array, tets: Array, moves: Array, offset: Offset | None = None) -> Array:
    """Return how much of each displacement can be kept, with no tet crushed or facet folded."""
    kept, failing = np.ones(len(points)), np.ones(len(points), bool)
    while True:
        trial, near = kept[:, None] * moves, tets[failing[tets].any(axis=1)]
        nodes = [near[_crushed(points, near, trial)]]
        if offset:
            nodes.append(offset.folded(trial, failing[offset.triangles].sum(axis=1) > 0))
        failing = np.bincount(np.concatenate(nodes, axis=None), minlength=len(points)) > 0
        failing &= length(trial) > 0
        if not failing.any():
            return kept
        kept[failing] *= _RETREAT
        kept[kept < _MIN_KEPT_FRACTION] = 0


def _crushed(points: Array, tets: Array, moves: Array) -> Array:
    """Return a mask of the tets that the displacements would flatten or invert."""
    before = points[tets.T]
    return _volumes(before + moves[tets.T]) < _MIN_VOLUME_RATIO * _volumes(before)


def _volumes(corners: Array) -> Array:
    first, second, third = corners[1:] - corners[0]
    return dot(np.cross(first, second), third) / 6
