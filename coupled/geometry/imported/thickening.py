"""This module makes a wall of a given thickness behind an open surface from a CAD file.

The surface is the wetted face. It is extruded into layers as a built-in shape's face is, so the
wall has the same surfaces, and recedes in the same way.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from coupled.arrays import Array, dot, length, unit
from coupled.errors import InputError, within
from coupled.formats.formatting import millimetres
from coupled.formats.meshes.cad.job import Selection, Sizes
from coupled.formats.meshes.cad.meshing import mesh_cad_file
from coupled.formats.meshes.cad.source import CadFile
from coupled.formats.meshes.cad.stl import oriented
from coupled.geometry.body import Body
from coupled.geometry.cells import KINDS, Block
from coupled.geometry.imported.cad_sizes import MM, HeatedFaces, cell_sizes
from coupled.geometry.imported.offsets import Offset, area_normals
from coupled.geometry.memory import require_memory
from coupled.geometry.source import Heating, JetAxis
from coupled.geometry.walls.grading import layer_depths
from coupled.geometry.walls.wall import WettedFace, thicken
from coupled.matrices import incidence_matrix

_SMOOTHING_SWEEPS, _SWEEPS_PER_RING = 600, 10  # the smoothed patch widens as the sweeps go on
_RIDGE_MITRE = 1.05  # the length of a mitre, in thicknesses, from which it marks a ridge
_MIN_COSINE = 0.1  # between a column and the normal, which bounds the column's length
_JET_SPREAD = 0.1  # the growth of a jet's radius per unit distance, for finding the side it meets


def thickened(file: CadFile, thickness: float, heating: Heating, refine: float) -> Body:
    """Return the wall of that thickness [m] behind the file's surface."""
    points, triangles, faces, _ = _surface(file, Sizes())
    area = length(area_normals(points, triangles)).sum() / 2
    heated = HeatedFaces(faces, area, float(length(np.ptp(points, axis=0))), len(triangles))
    sizes = cell_sizes(heated, heating.refinement_axes, 1, refine)
    points, triangles, _, sag = _surface(file, sizes)
    triangles = _facing_jets(points, triangles, heating.jets)
    depths = layer_depths(thickness, heating.depth("wall"), refine)
    require_memory(len(points) * len(depths), "Lower it.", "refine")
    normals = -_moves(points, triangles, thickness) / thickness
    wetted = WettedFace(points, normals, (Block(KINDS["triangle"], triangles),), None)
    body = thicken(wetted, np.tile(depths, (len(points), 1)), ["wall"] * (len(depths) - 1))
    return replace(body, facet_sag=sag)


def _surface(file: CadFile, sizes: Sizes) -> tuple[Array, Array, tuple[int, ...], float]:
    """Return a mesh's points [m], its triangles, its CAD faces, and its greatest sag [m]."""
    with within("file"):
        mesh = mesh_cad_file(file, Selection(surface_only=True), sizes)
        used, corners = np.unique(mesh.triangles[:, :3], return_inverse=True)
        points = mesh.points[used] * MM
        triangles, _, _ = oriented(points, corners.reshape(-1, 3))
    sag = float(abs(mesh.sags()).max()) * MM if sizes.order == 2 else 0.0
    return points, triangles, tuple(np.unique(mesh.triangle_faces).tolist()), sag


def _facing_jets(points: Array, triangles: Array, jets: Sequence[JetAxis]) -> Array:
    """Turn over each piece of the surface that has its back to the jets, where they come nearest.

    With no jet, the triangles face as the file has them.
    """
    if not jets:
        return triangles
    members = incidence_matrix(triangles, len(points))
    pieces = connected_components(members.T @ members, directed=False)[1][triangles[:, 0]]
    centres, normals = points[triangles].mean(axis=1), unit(area_normals(points, triangles))
    # Each facet counts by the exhaust that would reach it, in a jet with a Gaussian profile.
    facing, weights = np.zeros((2, len(jets), len(triangles)))
    for index, jet in enumerate(jets):
        distance = dot(centres - jet.start, np.array(jet.direction))
        radius = jet.diameter / 2 + _JET_SPREAD * abs(distance)
        facing[index] = dot(normals, unit(jet.start - centres))
        weights[index] = -((jet.distance(centres) / radius) ** 2) - 2 * np.log(radius)
    turned = np.zeros(len(triangles), bool)
    for piece in np.unique(pieces):
        own = pieces == piece
        turned[own] = (facing[:, own] * np.exp(weights[:, own] - weights[:, own].max())).sum() < 0
    return np.where(turned[:, None], triangles[:, ::-1], triangles)


def _moves(points: Array, triangles: Array, thickness: float) -> Array:
    """Return the vector from each node to the back of the wall.

    Beside a ridge or a tip the normals would cross. There they are smoothed until they do not, and
    lengthened to keep the wall's thickness.
    """
    offset = Offset(points, triangles, np.empty((0, 3), int))
    mitres, smoothed = offset.directions, np.zeros(len(points), bool)
    directions, failing = unit(mitres), length(mitres) == 0
    for sweep in range(0 if failing.any() else _SMOOTHING_SWEEPS):
        cosines = np.maximum(dot(directions, unit(mitres)), _MIN_COSINE)
        moves = directions * (thickness * length(mitres) / cosines)[:, None]
        failing = np.bincount(offset.folded(moves).ravel(), minlength=len(points)) > 0
        if not failing.any():
            return moves
        smoothed |= offset.neighbours @ (failing | smoothed & (sweep % _SWEEPS_PER_RING == 0)) > 0
        # A ridge keeps its own direction, unless smoothing the faces beside it is not enough.
        chosen = smoothed & ((length(mitres) < _RIDGE_MITRE) | (sweep > _SMOOTHING_SWEEPS / 2))
        directions[chosen] = unit(offset.mean(directions))[chosen]
    raise InputError(
        f"is too much for the sharp bend at {millimetres(points[failing.argmax()])}, where the "
        "wall would fold. Make it thinner, or export the wall as a solid.",
        "wall_thickness",
    )
