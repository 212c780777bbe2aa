"""`Imported` is the [geometry] table that names a CAD file or a mesh file."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from coupled.diagnostics import CaseWarning
from coupled.errors import InputError, within
from coupled.formats.meshes import read_mesh
from coupled.formats.meshes.cad.job import Selection
from coupled.formats.meshes.cad.source import CAD_FORMATS, CadFile, open_cad_file
from coupled.formats.units import conversion
from coupled.geometry.body import Body
from coupled.geometry.cells import subset
from coupled.geometry.imported.cad import CadSolid
from coupled.geometry.imported.cad_sizes import MM
from coupled.geometry.imported.cleaning import CleanMesh, cleaned
from coupled.geometry.imported.mesh_checks import (
    disconnection_warnings,
    resolution_warnings,
    size_warnings,
)
from coupled.geometry.imported.naming import name_surfaces, picked
from coupled.geometry.imported.picking import Pick
from coupled.geometry.imported.surface_mesh import SurfaceMesh
from coupled.geometry.source import Geometry, Heating
from coupled.schema.quantities import Size
from coupled.schema.section import File, Names, typed

_EXCLUSIONS = ("exclude", "exclude_smaller_than")


@dataclass(frozen=True)
class _Advice:
    """What a warning tells the user to do."""

    unit: str
    apart: str
    coarse: str


_FOR_MESH = _Advice(
    "Is geometry.unit the unit that it was meshed in?",
    "If they should be bonded, merge their nodes in your mesher: ties and contacts are not read.",
    "Add thin layers there in your mesher, or use second-order cells.",
)
_FOR_CAD = _Advice(
    "Was it exported in the unit that it was drawn in, and is that geometry.unit for STL?",
    "If they should be bonded, close the gap in your CAD program; for STL, combine them too.",
    "Raise geometry.refine.",
)


def _metres(name: Any) -> float:
    try:
        return conversion(str(name), "m")[0]
    except InputError:
        raise InputError(
            f'= {typed(name)} is not a length unit. Write "mm", "m" or "in".'
        ) from None


class Imported(Geometry):
    """A solid from the user's own file."""

    file: File
    """A STEP, IGES or STL file, or a volume mesh."""
    unit: Annotated[float, PlainValidator(_metres)] | None = None
    """The length unit of a mesh or an STL file. STEP and IGES files state their own."""
    surface: tuple[Pick, ...] = ()
    """Further named surfaces, picked by their place or direction."""
    exclude: Names | None = None
    """Bodies of a CAD file to leave out, by name. * and ? are wildcards."""
    exclude_smaller_than: Size | None = None
    """Leaves out each body of a CAD file whose bounding box has no side this long."""
    wall_thickness: Size | None = None
    """Makes a wall behind an open surface, which is then the wetted face."""

    def build(self, heating: Heating) -> Body:
        is_cad = self.file.suffix.lower() in CAD_FORMATS
        if is_cad and self.wall_thickness:
            return self._wall(self.wall_thickness, heating)
        mesh, warnings = self._cad_mesh(heating) if is_cad else self._file_mesh()
        advice = _FOR_CAD if is_cad else _FOR_MESH
        surfaces, found = name_surfaces(mesh, self.surface, heating)
        warnings += [
            *mesh.warnings,
            *found,
            *size_warnings(mesh.surface_mesh, heating, advice.unit),
            *disconnection_warnings(mesh, advice.apart),
            *resolution_warnings(mesh, surfaces, heating, advice.coarse),
        ]
        return mesh.body(surfaces, tuple(warnings))

    def _wall(self, thickness: float, heating: Heating) -> Body:
        from coupled.geometry.imported.thickening import thickened  # it imports scipy.spatial

        self._refuse(_EXCLUSIONS, "is for solids, and wall_thickness is for a surface. Remove one.")
        file = self._cad_file()
        body = thickened(file, thickness, heating, self.refine)
        outside = [block for blocks in body.facets.values() for block in blocks]
        faces = SurfaceMesh(body.points, np.vstack([x.nodes[:, [0, 1, 2, -1]] for x in outside]))
        facets = dict(body.facets)
        for index, pick in enumerate(self.surface):
            with within(f"surface.{index}"):
                facets[pick.name] = subset(outside, picked(faces, pick, facets))
        warnings = (
            *self._other_unit(file.unit, "The file's unit is used."),
            *size_warnings(faces, heating, _FOR_CAD.unit),
        )
        return replace(body, facets=facets, warnings=warnings)

    def _refuse(self, keys: Iterable[str], reason: str) -> None:
        for key in keys:
            if getattr(self, key):
                raise InputError(reason, key)

    def _cad_mesh(self, heating: Heating) -> tuple[CleanMesh, list[CaseWarning]]:
        file = self._cad_file()
        selection = Selection(self.exclude or (), (self.exclude_smaller_than or 0) / MM)
        mesh = CadSolid(file, selection, self.surface, heating, self.refine).mesh()
        return mesh, list(self._other_unit(file.unit, "The file's unit is used."))

    def _cad_file(self) -> CadFile:
        if self.unit is None and CAD_FORMATS[self.file.suffix.lower()] == "STL":
            raise InputError(
                "is missing, and an STL file states none. Write the one that it was exported in, "
                'such as "mm".',
                "unit",
            )
        with within("file"):
            return open_cad_file(self.file, self.unit or MM, bool(self.wall_thickness))

    def _file_mesh(self) -> tuple[CleanMesh, list[CaseWarning]]:
        with within("file"):
            mesh = read_mesh(self.file)
        if self.refine != 1:
            raise InputError("has no effect on a mesh file. Refine it in your mesher.", "refine")
        self._refuse([*_EXCLUSIONS, "wall_thickness"], "is for CAD files, not meshes. Remove it.")
        if self.unit is None:
            raise InputError(
                f'is missing. Write the unit of the mesh, such as "{mesh.unit or "mm"}".', "unit"
            )
        with within("file"):
            clean = cleaned(mesh, self.unit)
        return clean, list(self._other_unit(mesh.unit, "geometry.unit is used."))

    def _other_unit(self, stated: str, outcome: str) -> Iterator[CaseWarning]:
        with suppress(InputError):  # a file's word for its unit may mean nothing to us
            if stated and self.unit and not math.isclose(_metres(stated), self.unit):
                message = f'{self.file.name} gives its unit as "{stated}", unlike geometry.unit.'
                yield CaseWarning("unit-doubtful", f"{message} {outcome}")
