"""`mesh_cad_file` runs gmsh in fresh processes until one succeeds, and caches the mesh."""

import json
import os
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from coupled.arrays import Array, dot, unit
from coupled.cache import cached_arrays
from coupled.diagnostics import CaseWarning
from coupled.errors import InputError, suggest
from coupled.formats.meshes.cad.job import ATTEMPTS, Selection, Sizes
from coupled.formats.meshes.cad.source import CadFile

_SIMPLIFY = "remove small features such as threads and lettering, and export it again."


@dataclass(frozen=True, eq=False)
class CadMesh:
    """A mesh of a CAD file, in which each cell knows its body or face."""

    points: Array  # mm
    tets: Array  # (tet, 4 or 10), in VTK's order
    tet_bodies: Array  # counted from 1, in the order of the file
    triangles: Array  # (triangle, 3 or 6), on every face, including those between bodies
    triangle_faces: Array
    report: dict[str, Any]

    @property
    def volume(self) -> float:
        """The volume of the CAD solids [mm³]."""
        return self.report["volume"]

    def sags(self) -> Array:
        """Return how far [mm] each second-order triangle's edges bulge along its normal."""
        corners, middles = np.hsplit(self.points[self.triangles], 2)
        normals = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
        return dot(middles - (corners + np.roll(corners, -1, axis=1)) / 2, normals[:, None])

    def region_names(self, body: int) -> list[str]:
        """Return the regions that a body is in: its own, and that of its part's name."""
        name = self.report["bodies"][body - 1]
        numbered = {f"body-{number}" for number in range(1, len(self.report["bodies"]) + 1)}
        return [f"body-{body}", *([name] if name and name not in numbered else [])]

    def regions(self, bodies: Array) -> dict[str, Array]:
        """Return the cells of each region, given the body that each cell is in."""
        members = defaultdict(list)
        for body in np.unique(bodies).tolist():
            for name in self.region_names(body):
                members[name].append(body)
        return {name: np.flatnonzero(np.isin(bodies, own)) for name, own in members.items()}

    def warnings(self) -> Iterator[CaseWarning]:
        """Yield a warning for each way in which the mesh is not simply the file's solids."""
        report = self.report
        if report.get("loose_faces"):
            yield CaseWarning(
                "cells-ignored",
                f"{report['loose_faces']} faces in the file belong to no solid, and are left out. "
                "Thicken them in your CAD program if they are part of the deflector.",
            )
        if report.get("overlap"):
            yield CaseWarning(
                "bodies-overlap",
                f"Bodies in the file overlap by {report['overlap']:.4g} mm³. That volume is "
                "counted once, and belongs to the body with the lower number.",
            )
        if excluded := report["excluded"]:
            names = Counter(self.region_names(body)[-1] for body in excluded)
            listed = [f"{name} ({n} times)" if n > 1 else name for name, n in names.items()]
            yield CaseWarning(
                "bodies-excluded",
                f"{len(excluded)} of the file's {len(report['bodies'])} bodies are left out, and "
                f"their temperatures are not judged: {', '.join(listed[:12])}"
                f"{', …' if len(listed) > 12 else ''}.",
            )


def mesh_cad_file(file: CadFile, selection: Selection, sizes: Sizes) -> CadMesh:
    """Return the file's mesh, from the cache if it has been made before."""
    job = {"selection": asdict(selection), "sizes": asdict(sizes)}
    inputs = [file.path, file.format, file.scale, job]
    arrays = cached_arrays("cad-mesh", inputs, lambda: _attempts(file, job), ["gmsh"])
    return CadMesh(report=json.loads(str(arrays.pop("report"))), **arrays)


def _attempts(file: CadFile, job: dict[str, Any]) -> dict[str, Array]:
    content = file.content()
    _require_gmsh(file.format)
    failures = []
    for attempt in ATTEMPTS:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / f"solid{file.suffix}"
            path.write_bytes(content)
            report = _run_worker(job | {"file": str(path), "attempt": asdict(attempt)})
            if report.get("refused"):
                raise _refusal(file, report, job["selection"]["surface_only"])
            if "error" not in report:
                with np.load(path.with_name("mesh.npz")) as arrays:
                    return {**arrays, "report": np.array(json.dumps(report))}
        if "bodies" not in report and "crashed" not in report:
            raise InputError(f"gmsh cannot read {file.path.name}. Export it again, as STEP AP214.")
        failures.append(report)
    raise _failure(file, next((each for each in failures if "failed_body" in each), failures[0]))


def _run_worker(job: dict[str, Any]) -> dict[str, Any]:
    # The worker must find the same packages as this process, and none in the working directory.
    command = [sys.executable, "-P", "-m", f"{__package__}.worker"]
    path = os.pathsep.join([*filter(None, sys.path), str(Path(__file__).parents[4])])
    environment = os.environ | {"PYTHONPATH": path}
    request = json.dumps(job).encode()
    done = subprocess.run(command, input=request, capture_output=True, env=environment)
    if done.returncode:
        return {"crashed": True, "error": f"it crashed, with status {done.returncode}"}
    return json.loads(Path(job["file"]).with_name("report.json").read_text(encoding="utf-8"))


def _refusal(file: CadFile, report: dict[str, Any], surface_only: bool) -> InputError:
    """Return the error for a file, or a selection from it, that leaves nothing to mesh."""
    name, bodies = file.path.name, report["bodies"]
    if surface_only and bodies:
        return InputError(f"{name} holds a solid, so it takes no wall_thickness. Remove that key.")
    if not bodies and not surface_only:
        return InputError(
            f"{name} has no solid, only surfaces or curves. If it is the wetted face of a wall, "
            'add wall_thickness, such as "6 mm". Otherwise stitch it into a solid in your CAD '
            "program, and export that."
        )
    if report["unmatched"]:
        pattern = report["unmatched"][0]
        known = {body or f"body-{number}" for number, body in enumerate(bodies, 1)}
        return InputError(
            f'{name} has no body "{pattern}", which exclude names. {suggest(pattern, known)}'
        )
    return InputError(
        f"{name} has no body left after exclude and exclude_smaller_than. Leave out fewer."
    )


def _failure(file: CadFile, report: dict[str, Any]) -> InputError:
    cause = f"({report['error'][:200]})"
    if (body := report.get("failed_body")) and len(report["bodies"]) > 1:
        part = f' ("{name}")' if (name := report["bodies"][body - 1]) else ""
        return InputError(
            f"gmsh cannot mesh body-{body}{part} of {file.path.name} {cause}. Leave it out with "
            f'exclude = ["body-{body}"], or {_SIMPLIFY}'
        )
    return InputError(
        f"gmsh cannot mesh {file.path.name} {cause}. Leave out small parts with exclude or "
        f"exclude_smaller_than, or {_SIMPLIFY}"
    )


def _require_gmsh(form: str) -> None:
    otherwise = "Or mesh it in another program, and name the mesh here."
    try:
        import_module("gmsh")
    except ImportError:
        raise InputError(
            f"is in {form} format, which needs gmsh, as in the extra [cad]. Run: python -m pip "
            f"install gmsh. {otherwise}"
        ) from None
    except OSError as error:
        raise InputError(
            f"is in {form} format, and gmsh cannot load a system library ({error}). On Debian or "
            "Ubuntu, run: sudo apt install libglu1-mesa libxcursor1 libxft2 libxinerama1 "
            f"libxrender1 libgomp1. {otherwise}"
        ) from None
