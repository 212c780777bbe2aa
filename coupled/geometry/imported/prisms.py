"""This module puts graded layers of prisms under the heated faces of a mesh of linear tets.

Heat enters through a layer far thinner than a tet. So the heated faces are pushed into the solid,
and the space that they leave is filled with thin cells, as in a built-in wall. A column is the line
of nodes under one node of the face.
"""

import math
from dataclasses import dataclass

import numpy as np

from coupled.arrays import Array, dot, length, unit
from coupled.geometry.cells import KINDS, Block
from coupled.geometry.imported.faces import Faces
from coupled.geometry.imported.morphing import pushed_in
from coupled.geometry.imported.offsets import Offset, area_normals
from coupled.geometry.imported.surface_mesh import SurfaceMesh
from coupled.geometry.rays import RayCaster

# The layers' whole depth is this many early penetration depths, but between these numbers of facet
# widths. It is at most that fraction of the wall, or half of it if both sides are heated.
_DEPTH_IN_PENETRATIONS, _DEPTH_IN_FACETS, _DEPTH_IN_WALLS = 3.0, (1.5, 4.0), 0.7
_OPPOSITE_COSINE = math.cos(math.radians(35))  # a face at a wider angle is not the wall's back
# With these, a thick wall's surface rise under a constant flux is within 0.5 % of the exact one.
_FIRST_LAYER = 1 / 8  # in early penetration depths
_GROWTH = 0.2  # the increase in a layer's thickness per unit depth
_LAYER_COUNTS = (4, 30)  # at least, and at most, before `refine`
# The layers run on for some rings of facets round the heated ones, so that they taper where it is
# cold. They end square at an edge that is sharper than this.
_MARGIN_RINGS, _SHARP_COSINE = 3, math.cos(math.radians(50))


@dataclass(frozen=True, eq=False)
class LayeredMesh:
    """A mesh of tets and prisms. Where the layers taper to nothing, pyramids and tets end them."""

    points: Array  # each node of a heated face keeps its number and its place
    cells: dict[str, Array]  # by kind
    bodies: dict[str, Array]  # of each of those cells
    columns: Array  # node numbers by (column, level), from the face inwards


def layered(
    points: Array, tets: Array, bodies: Array, early_depths: Array, refine: float
) -> LayeredMesh:
    """Add layers to a tet mesh, keeping its shape and that of each of its `bodies`.

    `early_depths` is the penetration depth under each outer face, in the order of `Faces.outer`.
    It is infinite where the face is not heated.
    """
    whole = _Split(points, tets, bodies, np.zeros(len(points), bool))
    heated = whole.faces.outer[np.isfinite(early_depths)]
    apart = _Split(points, tets, bodies, np.ones(len(points), bool))
    joints = np.setdiff1d(apart.faces.outer, whole.faces.outer)
    solid = _Split(points, tets, bodies, _blocked_joints(whole, heated, joints))
    chosen = np.union1d(solid.with_margin(heated), np.intersect1d(joints, solid.faces.outer))
    offset, sides = solid.offset(chosen, joints)
    early_depths = early_depths[np.isfinite(early_depths)]
    depths = _depths(solid.points, offset, sides, early_depths.max())
    moves = pushed_in(solid.points, solid.tets, offset, sides, depths)
    columns = length(moves)[solid.triangles(heated)].min(axis=1)
    fractions = _fractions((columns / early_depths).max(), refine)
    points, levels = _column_nodes(solid, offset, moves, fractions)
    cells, cell_bodies = _cells(levels[offset.triangles], bodies[solid.faces.cells(chosen)])
    cells["tetra"] = np.vstack([levels[solid.tets, -1], cells["tetra"]])
    cell_bodies["tetra"] = np.r_[bodies, cell_bodies["tetra"]]
    return LayeredMesh(points, cells, cell_bodies, levels[levels[:, 0] != levels[:, -1]])


class _Split:
    """A tet mesh in which each body has its own copy of some nodes, which opens their joints.

    A face has the same number however the mesh is split.
    """

    def __init__(self, points: Array, tets: Array, bodies: Array, is_split: Array) -> None:
        keys = tets + len(points) * bodies[:, None] * is_split[tets]
        distinct, numbers = np.unique(keys, return_inverse=True)
        self.originals = distinct % len(points)
        self.points, self.tets = points[self.originals], numbers.reshape(tets.shape)
        self.faces = Faces([Block(KINDS["tetra"], self.tets)], len(self.points))
        self._outside = SurfaceMesh(self.points, self.faces.corners(self.faces.outer))
        (first, second, along), normals = self._outside.edges, self._outside.normals
        self._is_inside_corner = dot(np.cross(normals[first], normals[second]), along) < 0

    def triangles(self, faces: Array) -> Array:
        return self.faces.corners(faces)[:, :3]

    def offset(self, faces: Array, joints: Array) -> tuple[Offset, Array]:
        """Return the offset of those faces, and the other triangles that bound a body."""
        sides = self.triangles(np.setdiff1d(np.union1d(self.faces.outer, joints), faces))
        offset = Offset(self.points, self.triangles(faces), sides)
        # Layers that end at an inside corner must taper, or they would undercut the other face.
        first, second, _ = self._outside.edges
        chosen = np.isin(self.faces.outer, faces)
        ends = self._is_inside_corner & (chosen[first] != chosen[second])
        ours, theirs = (self._outside.nodes[side[ends]] for side in (first, second))
        offset.directions[ours[(ours[:, :, None] == theirs[:, None]).any(axis=2)]] = 0
        return offset, sides

    def with_margin(self, heated: Array) -> Array:
        """Return the heated faces, with more across smooth edges and round inside corners."""
        (first, second, _), normals = self._outside.edges, self._outside.normals
        onward = (dot(normals[first], normals[second]) > _SHARP_COSINE) | self._is_inside_corner
        pairs, chosen = np.c_[first, second][onward], np.isin(self.faces.outer, heated)
        for _ in range(2 * _MARGIN_RINGS):  # a ring of triangles is two edges wide
            chosen[pairs[chosen[pairs].any(axis=1)]] = True
        return self.faces.outer[chosen]


def _blocked_joints(whole: _Split, heated: Array, joints: Array) -> Array:
    """Return a mask of the nodes at which the joints between bodies need layers on both sides.

    Where one body stands on the heated face of another, as a bolt's head does, no column can run
    along the joint. So the layers of each body carry on into it.
    """
    offset, _ = whole.offset(whole.with_margin(heated), joints)
    is_split, triangles = np.zeros(len(whole.points), bool), whole.triangles(joints)
    is_split[np.intersect1d(whole.triangles(heated), triangles)] = True
    is_split &= ~offset.directions.any(axis=1)
    for _ in range(_MARGIN_RINGS - 1):
        is_split[triangles[is_split[triangles].any(axis=1)]] = True
    return is_split


def _column_nodes(
    solid: _Split, offset: Offset, moves: Array, fractions: Array
) -> tuple[Array, Array]:
    """Return all the points, and their numbers by (node of the split mesh, level).

    The first level is the node before the split, which closes the joints again. A node that has no
    column is that one at every level.
    """
    has_column = np.zeros(len(moves), bool)
    has_column[offset.triangles] = True
    has_column &= moves.any(axis=1)
    points = np.empty((solid.originals.max() + 1, 3))
    points[solid.originals] = solid.points + moves * ~has_column[:, None]
    added = solid.points[has_column, None] + fractions[1:, None] * moves[has_column, None]
    levels = np.tile(solid.originals[:, None], len(fractions))
    levels[has_column, 1:] = len(points) + np.arange(added.size // 3).reshape(added.shape[:2])
    return np.vstack([points, *added]), levels


def _depths(points: Array, offset: Offset, sides: Array, early_depth: float) -> Array:
    """Return the depth that the layers should have at each node, for the facets and the wall."""
    triangles, depths = offset.triangles, np.zeros(len(points))
    widths = np.sqrt(length(area_normals(points, triangles)) * 2 / math.sqrt(3))
    wanted = np.clip(_DEPTH_IN_PENETRATIONS * early_depth, *np.outer(_DEPTH_IN_FACETS, widths))
    for _ in range(_MARGIN_RINGS):  # so that the small facets round a hole do not thin the layers
        np.maximum.at(depths, triangles, wanted[:, None])
        wanted = depths[triangles].max(axis=1)
    depths = offset.mean(offset.mean(depths))
    nodes = np.flatnonzero(offset.directions.any(axis=1))
    inward, stretch = unit(offset.directions[nodes]), length(offset.directions[nodes])
    # A ray from the rim would graze the side, so each starts a little way towards its neighbours.
    starts = (0.98 * points + 0.02 * offset.mean(points))[nodes]
    starts += 0.02 * depths[nodes, None] * inward
    for facets, fraction in ((sides, _DEPTH_IN_WALLS), (triangles, _DEPTH_IN_WALLS / 2)):
        if len(facets):
            walls = RayCaster(points, facets).exits(starts, inward, _OPPOSITE_COSINE, True)
            walls += dot(starts - points[nodes], inward)
            depths[nodes] = np.minimum(depths[nodes], fraction * walls / stretch)
    return depths


def _fractions(depth: float, refine: float) -> Array:
    """Return the levels from 0 to 1, in a column that is `depth` early penetration depths long."""
    ratio = 1 + _GROWTH * max(depth / _FIRST_LAYER, 1)  # of the last layer's thickness to the first
    count = math.ceil(np.clip(math.log(ratio) / _GROWTH, *_LAYER_COUNTS) * refine)
    return (ratio ** np.linspace(0, 1, count + 1) - 1) / (ratio - 1)


def _cells(levels: Array, bodies: Array) -> tuple[dict[str, Array], dict[str, Array]]:
    """Return the layers' cells by kind, and the body of each, from nodes (facet, corner, level).

    Under a facet with one or two columns of no length, the prisms become pyramids or tets.
    """
    has_column = levels[:, :, 0] != levels[:, :, -1]
    counts = has_column.sum(axis=1)
    odd_one = np.where(counts == 1, has_column.argmax(axis=1), has_column.argmin(axis=1))
    levels = levels[np.arange(len(levels))[:, None], (odd_one[:, None] + np.arange(3)) % 3]
    prisms = np.concatenate([levels[:, :, 1:], levels[:, :, :-1]], axis=1).transpose(0, 2, 1)
    kinds = {"tetra": [0, 1, 2, 3], "pyramid": [1, 4, 5, 2, 0], "wedge": [0, 1, 2, 3, 4, 5]}
    cells, cell_bodies = {}, {}
    for count, (kind, corners) in enumerate(kinds.items(), 1):
        cells[kind] = prisms[counts == count][:, :, corners].reshape(-1, len(corners))
        cell_bodies[kind] = bodies[counts == count].repeat(prisms.shape[1])
    return cells, cell_bodies
