"""`CadSolid` meshes the solids of a STEP, IGES or STL file for the heating that they will get.

A first, coarse mesh finds the CAD faces that are heated, and a second is sized on them. For a
transient it has linear cells, with prism layers under the heated faces. A steady state has no thin
heated layer, and gets quadratic tets.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np

from coupled.arrays import Array
from coupled.cache import cached_arrays
from coupled.diagnostics import CaseWarning
from coupled.errors import matching_names, within
from coupled.formats.meshes.cad.job import Selection, Sizes
from coupled.formats.meshes.cad.meshing import CadMesh, mesh_cad_file
from coupled.formats.meshes.cad.source import CadFile
from coupled.formats.meshes.raw import SOLIDS, RawMesh
from coupled.geometry.cells import KINDS, Block
from coupled.geometry.imported.cad_sizes import MM, HeatedFaces, cell_sizes
from coupled.geometry.imported.cleaning import CleanMesh, cleaned, jacobian_range
from coupled.geometry.imported.faceting import faceted
from coupled.geometry.imported.mesh_checks import early_depths
from coupled.geometry.imported.naming import name_surfaces
from coupled.geometry.imported.picking import Pick
from coupled.geometry.imported.prisms import layered
from coupled.geometry.integration import chunks
from coupled.geometry.source import Heating
from coupled.schema.section import plain

_NOTABLE_MISFIT = 0.01  # of the volume
_MIN_JACOBIAN_RATIO = 0.02  # of a curved cell's least to its greatest; with less it is folded


@dataclass(frozen=True, eq=False)
class CadSolid:
    """A CAD file, with everything that its mesh depends on."""

    file: CadFile
    selection: Selection
    picks: Sequence[Pick]
    heating: Heating
    refine: float

    def mesh(self) -> CleanMesh:
        """Return the mesh, from the cache if the file and the heating are as they were."""
        coarse, heating = self._coarse, self.heating
        inputs = [
            [self.file.path, self.file.scale, asdict(self.selection), plain(self.picks)],
            [list(map(asdict, axes)) for axes in (heating.jets, heating.hot_spots)],
            [heating.surfaces, self._is_transient, self.refine],
            [heating.depth(name) for name in ("", *coarse.regions(coarse.tet_bodies))],
        ]
        arrays = cached_arrays("cad-solid", inputs, self._arrays, ["gmsh"])
        cells = [(kind, arrays[kind]) for kind in SOLIDS if len(arrays.get(kind, ()))]
        wetted = {"wetted": [arrays["wetted"]]} if "wetted" in arrays else {}
        raw = RawMesh(arrays["points"], cells, coarse.regions(arrays["bodies"]), wetted)
        with within("file"):
            mesh = cleaned(raw, 1.0)
        found = (CaseWarning(*each) for each in arrays.get("warnings", np.empty(0)).tolist())
        return replace(
            mesh,
            warnings=(*coarse.warnings(), *found, *_misfit_warnings(mesh, coarse.volume * MM**3)),
            prism_columns=mesh.file_order[arrays["columns"]] if "columns" in arrays else None,
            facet_sag=float(arrays.get("sag", 0)),
        )

    @property
    def _is_transient(self) -> bool:
        return math.isfinite(self.heating.burn_depth)

    @cached_property
    def _coarse(self) -> CadMesh:
        with within("file"):
            return mesh_cad_file(self.file, self.selection, Sizes())

    def _arrays(self) -> dict[str, Array]:
        """Return the points [m], the cells by kind, the body of each, and any prism columns."""
        heated = self._heated_faces()
        order = 1 if self._is_transient and heated.numbers else 2
        sizes = cell_sizes(heated, self.heating.refinement_axes, order, self.refine)
        with within("file"):
            fine = mesh_cad_file(self.file, self.selection, sizes)
        if order == 1:
            return self._with_prisms(fine)
        points = _straightened(fine.points * MM, fine.tets)
        return {"points": points, "tetra10": fine.tets, "bodies": fine.tet_bodies}

    def _heated_faces(self) -> HeatedFaces:
        mesh = _linear_mesh(self._coarse)
        cad_faces = _cad_faces(self._coarse, mesh)
        outside = mesh.surface_mesh
        # A box may be too small to hold a facet of this coarse mesh.
        slack = np.sqrt(outside.areas.max())
        picks = [each if each.faces(outside).any() else each.widened(slack) for each in self.picks]
        numbers = np.unique(
            cad_faces[self._is_heated(mesh, name_surfaces(mesh, picks, self.heating)[0])]
        )
        area = outside.areas[np.isin(cad_faces, numbers)].sum()
        return HeatedFaces(tuple(numbers.tolist()), area, outside.size, len(outside))

    def _is_heated(self, mesh: CleanMesh, surfaces: dict[str, Array]) -> Array:
        """Return a mask of the outer facets that are under a strong load."""
        faces = [surfaces[name] for name in matching_names(self.heating.surfaces, surfaces)]
        return np.isin(mesh.faces.outer, np.concatenate([np.empty(0, int), *faces]))

    def _with_prisms(self, curved: CadMesh) -> dict[str, Array]:
        """Return the arrays of a linear mesh with layers, and the faces that a plume wets."""
        fine, sag = faceted(curved)
        mesh = _linear_mesh(fine)
        surfaces, warnings = name_surfaces(mesh, self.picks, self.heating)
        depths = np.where(self._is_heated(mesh, surfaces), early_depths(mesh, self.heating), np.inf)
        layers = layered(mesh.points, mesh.blocks[0].nodes, fine.tet_bodies, depths, self.refine)
        bodies = [layers.bodies[kind] for kind in SOLIDS if kind in layers.cells]
        arrays = layers.cells | {"points": layers.points, "bodies": np.concatenate(bodies)}
        arrays |= {"columns": layers.columns, "sag": np.array(sag * MM)}
        # Tracing the jet again on the finished mesh could find faces that have no layers.
        if "wetted" in surfaces.keys() - {pick.name for pick in self.picks}:
            arrays["wetted"] = mesh.faces.corners(surfaces["wetted"])[:, :3]
            arrays["warnings"] = np.array([[each.code, each.message] for each in warnings], str)
        return arrays


def _linear_mesh(source: CadMesh) -> CleanMesh:
    raw = RawMesh(source.points, [("tetra", source.tets)], source.regions(source.tet_bodies), {})
    with within("file"):
        return cleaned(raw, MM)


def _cad_faces(source: CadMesh, mesh: CleanMesh) -> Array:
    """Return the CAD face that each of the mesh's outer facets is on."""
    faces = mesh.faces.find(mesh.file_order[source.triangles])
    order = np.argsort(faces)
    return source.triangle_faces[order[np.searchsorted(faces[order], mesh.faces.outer)]]


def _misfit_warnings(mesh: CleanMesh, volume: float) -> Iterator[CaseWarning]:
    meshed = sum(chunk.weights.sum() for b in mesh.blocks for chunk in chunks(mesh.points, b))
    if abs(meshed / volume - 1) > _NOTABLE_MISFIT:
        yield CaseWarning(
            "mesh-coarse",
            f"The mesh's volume differs from the CAD solid's by {meshed / volume - 1:+.1%}, so it "
            "follows the curved walls poorly. Raise geometry.refine.",
        )


def _straightened(points: Array, tets: Array) -> Array:
    """Give straight edges to the quadratic tets that were folded by bending them onto a face."""
    kind = KINDS["tetra10"]
    for _ in range(10):
        least, most = jacobian_range(points, Block(kind, tets))
        folded = tets[least <= _MIN_JACOBIAN_RATIO * most]
        if not len(folded):
            break
        points[folded[:, 4:]] = points[folded[:, kind.outline.edges]].mean(axis=2)
    return points
