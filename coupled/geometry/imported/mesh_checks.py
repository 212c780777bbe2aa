"""These checks warn of an imported mesh that would solve, but give a wrong answer."""

import math
from collections.abc import Iterator

import numpy as np

from coupled.arrays import Array, dot
from coupled.diagnostics import CaseWarning
from coupled.errors import matching_names
from coupled.formats.formatting import millimetres
from coupled.geometry.imported.cleaning import CleanMesh
from coupled.geometry.imported.surface_mesh import SurfaceMesh
from coupled.geometry.source import Heating

# The thickest surface cells, in penetration depths √(αt). With these, the temperature rise of a
# thick wall under a constant flux is about 3 % low.
MAX_LINEAR_THICKNESS, _MAX_QUADRATIC_THICKNESS = 0.7, 2.0
_USUAL_SIZES = (0.01, 15.0)  # m, across the bounding box
_USUAL_SIZES_IN_JETS = (0.7, 250.0)


def size_warnings(outside: SurfaceMesh, heating: Heating, advice: str) -> Iterator[CaseWarning]:
    """Warn if the solid's size, alone or beside the jet's, suggests a wrong length unit."""
    jet = max((jet.diameter for jet in heating.jets), default=0.0)
    odd_for_jet = (
        jet and not _USUAL_SIZES_IN_JETS[0] <= outside.size / jet <= _USUAL_SIZES_IN_JETS[1]
    )
    if odd_for_jet or not _USUAL_SIZES[0] <= outside.size <= _USUAL_SIZES[1]:
        sides = " × ".join(f"{side:.3g}" for side in outside.high - outside.low)
        beside = f", under a jet of {jet:.3g} m" if jet else ""
        yield CaseWarning("unit-doubtful", f"The solid measures {sides} m{beside}. {advice}")


def disconnection_warnings(mesh: CleanMesh, advice: str) -> Iterator[CaseWarning]:
    """Warn if the solid is in pieces between which no heat can pass."""
    pieces = mesh.faces.pieces()
    if pieces.max() == 0:
        return
    smallest = np.bincount(pieces).argmin()
    outside = pieces[mesh.faces.cells(mesh.faces.outer)] == smallest
    names = [name for name, cells in mesh.regions.items() if (pieces[cells] == smallest).all()]
    centre = millimetres(mesh.surface_mesh.centres[outside].mean(axis=0))
    called = f" ({', '.join(names[:3])})" if names else ""
    yield CaseWarning(
        "bodies-apart",
        f"The solid is in {pieces.max() + 1} pieces that share no face, so no heat passes between "
        f"them. One{called} is round {centre}. {advice}",
    )


def resolution_warnings(
    mesh: CleanMesh, surfaces: dict[str, Array], heating: Heating, advice: str
) -> Iterator[CaseWarning]:
    """Warn if the cells under a heated surface are too thick for the thermal penetration depth.

    Each material is judged by its median cell by area, near the jet if there is one.
    """
    if math.isinf(heating.burn_depth):
        return
    depths, outside = burn_depths(mesh, heating), mesh.surface_mesh
    heights, allowed = _cell_thicknesses(mesh)
    for name, judged in _judged_faces(mesh, surfaces, heating, depths):
        excess = (heights / (allowed * depths))[judged]
        order = np.argsort(excess)
        area = outside.areas[judged[order]].cumsum()
        typical = order[np.searchsorted(area, area[-1] / 2)]
        if excess[typical] > 1:
            face = judged[typical]
            yield CaseWarning(
                "mesh-coarse",
                f'The cells under "{name}" are {1e3 * heights[face]:.3g} mm thick, and heat '
                f"penetrates only {1e3 * depths[face]:.3g} mm before the peak, which will read "
                f"too low. They should be under {1e3 * allowed[face] * depths[face]:.2g} mm. "
                f"{advice}",
            )


def _judged_faces(
    mesh: CleanMesh, surfaces: dict[str, Array], heating: Heating, depths: Array
) -> Iterator[tuple[str, Array]]:
    """Yield each heated surface's name and faces, once for each material under it."""
    for name in matching_names(heating.surfaces, surfaces):
        heated = np.isin(mesh.faces.outer, surfaces[name])
        for depth in np.unique(depths[heated]):
            own = np.flatnonzero(heated & (depths == depth))
            if heating.jets:
                centres = mesh.surface_mesh.centres[own]
                away = np.min([jet.distance(centres) / jet.diameter for jet in heating.jets], 0)
                own = own[away < away.min() + 1]
            yield name, own


def early_depths(mesh: CleanMesh, heating: Heating) -> Array:
    """Return the penetration depth [m] early in the burn, under each outer face."""
    depths = np.full(mesh.faces.cell_count, np.inf)
    for name, cells in mesh.regions.items():
        depths[cells] = np.minimum(depths[cells], heating.depth(name))
    depths = depths[mesh.faces.cells(mesh.faces.outer)]
    return np.where(np.isinf(depths), heating.depth(""), depths)


def burn_depths(mesh: CleanMesh, heating: Heating) -> Array:
    """Return the penetration depth [m] over the whole burn, under each outer face."""
    slowest = min(map(heating.depth, ["", *mesh.regions]))
    return heating.burn_depth * early_depths(mesh, heating) / slowest


def _cell_thicknesses(mesh: CleanMesh) -> tuple[Array, Array]:
    """Return the thickness [m] of the cell under each outer face, and the limit for its order.

    The limit is in penetration depths.
    """
    cells, outside = mesh.faces.cells(mesh.faces.outer), mesh.surface_mesh
    heights, allowed = np.empty((2, len(cells)))
    for block in mesh.blocks:
        own = (cells >= 0) & (cells < len(block))
        below = outside.centres[own, None] - mesh.points[block.corners[cells[own]]]
        heights[own] = dot(below, outside.normals[own, None]).max(axis=1)
        allowed[own] = MAX_LINEAR_THICKNESS if block.kind.is_linear else _MAX_QUADRATIC_THICKNESS
        cells = cells - len(block)
    return heights, allowed
