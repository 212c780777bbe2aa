"""This program makes one attempt at meshing a CAD file. `meshing` runs it as its own process.

OpenCASCADE writes to standard output, cannot be interrupted, and may crash on a damaged file; and
once gmsh has raised an exception while meshing, it meshes nothing more in that process.

The job comes as JSON on standard input. The program leaves report.json in the folder of the job's
file, and mesh.npz beside it if it succeeds.
"""

import json
import math
import sys
from pathlib import Path
from typing import Any

import gmsh
import numpy as np

from coupled.arrays import Array
from coupled.formats.meshes.cad import sizing, solids
from coupled.formats.meshes.cad.edges import bends
from coupled.formats.meshes.cad.job import Attempt, Selection, Sizes
from coupled.formats.meshes.gmsh import TO_VTK

_TRIANGLES, _TETS = {1: (2, 3), 2: (9, 6)}, {1: (4, 4), 2: (11, 10)}  # by order: code and nodes
_MESH_ADAPT = 1  # the slowest and most robust of gmsh's algorithms for faces


def main(job: dict[str, Any]) -> None:
    """Mesh the job's file, and report the outcome."""
    path, attempt, report = Path(job["file"]), Attempt(**job["attempt"]), solids.Report()
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    try:
        bodies = solids.load(path, Selection(**job["selection"]), attempt, report)
        wall = 2 * report["volume"] / report["area"] if bodies else math.inf
        sizes = Sizes(**job["sizes"])
        sizing.apply(sizes, wall, attempt.fineness, _bends(path, attempt))
        if attempt.robust:
            gmsh.option.setNumber("Mesh.Algorithm", _MESH_ADAPT)
        gmsh.model.mesh.generate(2)
        _fill(bodies, report)
        gmsh.model.mesh.setOrder(sizes.order)
        np.savez(path.with_name("mesh.npz"), **_arrays(bodies, sizes.order))  # type: ignore[arg-type]
    except solids.Refused:
        report["refused"] = True
    except Exception as error:  # gmsh raises nothing narrower
        report["error"] = str(error)
    path.with_name("report.json").write_text(json.dumps(report), encoding="utf-8")


def _bends(path: Path, attempt: Attempt) -> tuple[Array, Array] | None:
    if path.suffix != ".npz":
        return None
    with np.load(path) as facets:
        return bends(facets["points"], facets["triangles"], math.radians(attempt.feature_angle))


def _fill(bodies: solids.Bodies, report: solids.Report) -> None:
    """Fill the volumes with tetrahedra, one at a time.

    Across a narrow clearance, such as that round a bolt, the flat facets of two bodies cross. gmsh
    refuses that if it is given both bodies together.
    """
    model = gmsh.model
    gmsh.option.setNumber("Mesh.MeshOnlyVisible", 1)
    gmsh.option.setNumber("Mesh.MeshOnlyEmpty", 1)
    model.setVisibility(model.getEntities(3), 0)
    for number, volumes in bodies.items():
        report["failed_body"] = number
        for volume in volumes:
            model.setVisibility([(3, volume)], 1)
            model.mesh.generate(3)
            if not len(model.mesh.getElementTypes(3, volume)):
                raise RuntimeError("it was left empty")
            model.setVisibility([(3, volume)], 0)
    report.pop("failed_body", None)
    gmsh.option.setNumber("Mesh.MeshOnlyVisible", 0)


def _arrays(bodies: solids.Bodies, order: int) -> dict[str, Array]:
    """Return the points, and each kind of cell with the body or face that each is in."""
    mesh = gmsh.model.mesh
    tags, coordinates, _ = mesh.getNodes(returnParametricCoord=False)
    index = np.zeros(int(tags.max()) + 1, np.int64)
    index[tags] = np.arange(len(tags))

    def cells(code: int, width: int, entities: list[tuple[int, int]]) -> tuple[Array, Array]:
        nodes = [mesh.getElementsByType(code, tag)[1].reshape(-1, width) for _, tag in entities]
        labels = np.repeat([label for label, _ in entities], list(map(len, nodes))).astype(int)
        return index[np.vstack([np.empty((0, width), tags.dtype), *nodes])], labels

    volumes = [(number, tag) for number, own in bodies.items() for tag in own]
    faces = [(tag, tag) for _, tag in gmsh.model.getEntities(2)]
    tets, tet_bodies = cells(*_TETS[order], volumes)
    triangles, triangle_faces = cells(*_TRIANGLES[order], faces)
    used = np.union1d(tets, triangles)  # a file may have loose points and curves too
    return {
        "points": coordinates.reshape(-1, 3)[used],
        "tets": np.searchsorted(used, tets[:, TO_VTK["tetra10"][: tets.shape[1]]]),
        "tet_bodies": tet_bodies,
        "triangles": np.searchsorted(used, triangles),
        "triangle_faces": triangle_faces,
    }


if __name__ == "__main__":
    main(json.load(sys.stdin))
