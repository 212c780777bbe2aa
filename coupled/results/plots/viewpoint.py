"""Where a 3-D picture is seen from, and where the solid is cut open to show its hot spot."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from coupled.arrays import Array, length, unit
from coupled.geometry.source import JetAxis
from coupled.matrices import selection_matrix
from coupled.results.plots.solid import CUTAWAY_VIEW, is_revolved, outer_faces

if TYPE_CHECKING:
    from coupled.results.result import Result


@dataclass(frozen=True, eq=False)
class View:
    """The faces to draw, and the directions to the eye and upwards."""

    surface: Any
    weights: sparse.csr_array  # that take a field from the solid's nodes to the surface's points
    eye: Array
    up: Array
    is_section: bool = False


def chosen_view(result: "Result", focus: Array, jets: Sequence[JetAxis] = ()) -> View:
    """Return a view of the place where `focus`, a field at the nodes, is greatest."""
    grid = result.mesh(result.times[0])
    grid.clear_data()
    grid.point_data["node"] = np.arange(grid.n_points)

    def view_of(cells: Any, eye: Array, up: Array, is_section: bool = False) -> View:
        surface = outer_faces(cells)
        weights = selection_matrix(np.array(surface.point_data["node"]), grid.n_points)
        return View(surface, weights, eye, up, is_section)

    if is_revolved(result, grid):  # a quarter of it is cut away
        kept = (grid.cell_centers().points[:, 1:] < 0).any(axis=1)
        return view_of(grid.extract_cells(kept), *CUTAWAY_VIEW)
    surface = outer_faces(grid)
    heat = focus[surface.point_data["node"]]
    normals = np.array(surface.compute_normals(auto_orient_normals=True).point_data["Normals"])
    facing, spot = unit((heat - heat.min()) ** 4 @ normals), surface.points[heat.argmax()]
    if not facing.any():
        return view_of(grid, np.ones(3), np.array([0.0, 0.0, 1.0]))
    eye, up = _oblique(facing, jets)
    clear, far = 0.004 * grid.length * unit(eye), 2 * grid.length * unit(eye)
    if not len(surface.ray_trace(spot + clear, spot + far)[1]):
        return view_of(grid, eye, up)
    # The cut lies along the jet, and across the solid's least width.
    offsets = surface.points - surface.points.mean(axis=0)
    offsets -= np.outer(offsets @ up, up)
    across = np.linalg.eigh(offsets.T @ offsets)[1][:, 1]
    across *= 1 if across @ eye >= 0 else -1
    kept = (grid.cell_centers().points - spot) @ across <= 0
    if not kept.any():
        return view_of(grid, eye, up)
    return view_of(grid.extract_cells(kept), across + 0.3 * facing + 0.15 * up, up, True)


def standoffs(result: "Result", nozzles: Sequence[dict[str, Any]]) -> list[float]:
    """Return the distance [m] from each nozzle to the solid: along its axis, if that meets it."""
    if not nozzles:
        return []
    surface, found = outer_faces(result.mesh(result.times[0])), []
    for nozzle in nozzles:
        start = np.array(nozzle["start"])
        reach = length(start - surface.center) + surface.length
        hits, _ = surface.ray_trace(start, start + reach * np.array(nozzle["direction"]))
        found.append(float(length((hits if len(hits) else surface.points) - start).min()))
    return found


def _oblique(facing: Array, jets: Sequence[JetAxis]) -> tuple[Array, Array]:
    """Return the directions to the eye and upwards that show a face, and any jet side on."""
    if not jets:
        up = np.array([0.0, 0.0, 1.0] if abs(facing[2]) < 0.9 else [-1.0, 0.0, 0.0])
        return facing + 0.55 * unit(np.cross(facing, up)) - 0.15 * up, up
    back = -np.array(jets[0].direction)
    level = facing - (facing @ back) * back
    if length(level) < 0.2:
        level = np.cross(back, np.eye(3)[abs(back).argmin()])
    eye = 0.7 * unit(level) + 0.5 * back + 0.8 * np.cross(unit(level), back)
    vertical = np.array([0.0, 0.0, 1.0])
    return eye, back if abs(back[2]) > 0.5 or abs(unit(eye)[2]) > 0.8 else vertical
