"""This module names an imported solid's surfaces: the file's, the picked, `wetted` and `back`."""

from collections.abc import Iterable, Sequence

import numpy as np

from coupled.arrays import Array
from coupled.diagnostics import CaseWarning
from coupled.errors import InputError, matching_names, within
from coupled.formats.formatting import millimetres
from coupled.geometry.imported.cleaning import CleanMesh
from coupled.geometry.imported.picking import Pick
from coupled.geometry.imported.surface_mesh import SurfaceMesh
from coupled.geometry.imported.wetted import wetted_by
from coupled.geometry.source import Heating

_MAX_RIM_FRACTION = 0.03  # of a jet


def name_surfaces(
    mesh: CleanMesh, picks: Sequence[Pick], heating: Heating
) -> tuple[dict[str, Array], list[CaseWarning]]:
    """Return the face numbers of every named surface, and the warnings from finding them."""
    surfaces, outer = dict(mesh.surfaces), mesh.faces.outer
    warnings: list[CaseWarning] = []
    for index, pick in enumerate(picks):
        with within(f"surface.{index}"):
            surfaces[pick.name] = outer[picked(mesh.surface_mesh, pick, surfaces)]
    if matching_names(heating.surfaces, ["wetted"]) and not matching_names(["wetted"], surfaces):
        wetted, warnings = _wetted(mesh, heating)
        surfaces["wetted"] = outer[wetted]
    if not matching_names(["back"], surfaces):
        taken = matching_names(
            ["wetted", *heating.surfaces, *(pick.name for pick in picks)], surfaces
        )
        rest = np.setdiff1d(outer, np.concatenate([outer[:0], *(surfaces[x] for x in taken)]))
        if len(rest):
            surfaces["back"] = rest
    return surfaces, warnings


def picked(outside: SurfaceMesh, pick: Pick, surfaces: Iterable[str]) -> Array:
    """Return a mask of the faces that a pick takes. Its name must not be among `surfaces`."""
    if matching_names([pick.name], surfaces):
        raise InputError(f'= "{pick.name}" is already a surface. Choose another name.', "name")
    chosen = pick.faces(outside)
    if not chosen.any():
        raise InputError(
            f"picks no face. The solid spans {outside.span}, and a normal points out of it."
        )
    return chosen


def _wetted(mesh: CleanMesh, heating: Heating) -> tuple[Array, list[CaseWarning]]:
    if not heating.jets:
        own = f", or use one of: {', '.join(mesh.surfaces)}" if mesh.surfaces else ""
        raise InputError(
            'has no surface "wetted", and there is no plume to find it. Pick it with '
            f'[[geometry.surface]], such as name = "wetted" and normal = [0, 0, 1]{own}.'
        )
    wetted, warnings = np.zeros(len(mesh.surface_mesh), bool), []
    for jet in heating.jets:
        found = wetted_by(mesh.surface_mesh, jet)
        if not found.faces.any():
            way = ", ".join(f"{x + 0.0:.3g}" for x in jet.direction)
            raise InputError(
                f"is missed by the jet, which leaves {millimetres(jet.start)} along [{way}]. "
                f"The solid spans {mesh.surface_mesh.span}. Check the unit, and give the "
                "plume's nozzle and direction in the file's own frame."
            )
        wetted |= found.faces
        if found.on_rim > _MAX_RIM_FRACTION:
            message = (
                f"About {found.on_rim:.0%} of the jet lands on a narrow rim or an edge. It will "
                "heat fastest of all, and faster than shown if its corners are sharp. Aim the jet "
                "clear of it."
            )
            warnings.append(CaseWarning("jet-on-rim", message))
    return wetted, warnings
