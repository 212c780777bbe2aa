"""Interpolation at points in or on a body."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from coupled.arrays import Array, length
from coupled.geometry.body import Body
from coupled.geometry.cells import Block

# A point on a curved face may lie outside the flat facets by this fraction of a cell's size.
_FACET_SAG = 0.04
_ROUND_OFF_FRACTION = 1e-6  # of that allowance; with a smaller gap the point is inside


@dataclass(frozen=True)
class Located:
    """The interpolation from a body's nodes to some points."""

    weights: sparse.csr_array  # by (point, node)
    gaps: Array  # m from each point to where it is read; infinite if it is outside the body


def locate(body: Body, points: Array) -> Located:
    """Find the cell that holds each point [m], and that cell's shape functions there.

    scikit-fem's `probes` fails inside curved cells, and rejects surface points through round-off.
    """
    if body.revolved:
        points = np.c_[points[:, 0], np.hypot(points[:, 1], points[:, 2]), np.zeros(len(points))]
    weights = sparse.lil_array((len(points), len(body.points)))
    gaps = np.full(len(points), np.inf)
    for block in body.blocks if len(points) else ():
        low, high = _boxes(body.points, block)
        slack = _FACET_SAG * (high - low).max(axis=0)
        low, high = low - 2 * slack, high + 2 * slack
        for row, point in enumerate(points):
            near = np.flatnonzero(((low <= point[:, None]) & (point[:, None] <= high)).all(axis=0))
            if not near.size:
                continue
            cells = Block(block.kind, block.nodes[near])
            # From outside, the nearest place is on a face; a skewed cell's own axes would miss it.
            for part in (cells, *(Block(k, cells.nodes[:, own]) for k, own in block.kind.faces)):
                values, gap = _nearest_within(body.points, part, point)
                best = gap.argmin()
                if gap[best] <= slack[near[best]] and gap[best] < gaps[row]:
                    gaps[row] = gap[best]
                    nodes, repeats = np.unique(part.nodes[best], return_inverse=True)
                    weights.rows[row] = nodes.tolist()
                    weights.data[row] = np.bincount(repeats, values[best]).tolist()
                if gaps[row] < _ROUND_OFF_FRACTION * slack[near[best]]:
                    break
    return Located(weights.tocsr(), gaps)


def _boxes(points: Array, block: Block) -> tuple[Array, Array]:
    """Return the low and high corners of each cell's bounding box, by (axis, cell)."""
    low, high = points.T[:, block.nodes[:, 0]], points.T[:, block.nodes[:, 0]]
    for nodes in block.nodes.T[1:]:
        places = points.T[:, nodes]
        np.minimum(low, places, out=low)
        np.maximum(high, places, out=high)
    return low, high


def _nearest_within(points: Array, block: Block, point: Array) -> tuple[Array, Array]:
    """Return, per cell, its shape functions at the point and how far [m] outside it that lies."""
    kind, places = block.kind, points[block.nodes]
    where = np.tile(kind.nodes.mean(axis=0), (len(block), 1))
    for _ in range(8):  # Newton's method inverts the isoparametric map
        values, gradients = kind.shape(where)
        miss = point - np.einsum("cn,cnx->cx", values, places)
        inverse = np.linalg.pinv(np.einsum("cna,cnx->cxa", gradients, places))
        where = np.clip(where + np.einsum("cax,cx->ca", inverse, miss), -0.5, 1.5)
    values, _ = kind.shape(kind.clamp(where))
    return values, length(point - np.einsum("cn,cnx->cx", values, places))
