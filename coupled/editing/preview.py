"""The picture of a case before it is run: the wall with its cold-wall flux, nozzles and probes."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from coupled.arrays import Array, unit
from coupled.case.case import Case
from coupled.case.model import Model, build_model
from coupled.case.reading import case_of
from coupled.diagnostics import warning_records
from coupled.editing import drawing
from coupled.editing.layout import Jet, Layout
from coupled.editing.outcomes import changes_since_run, graded
from coupled.errors import InputError
from coupled.geometry.body import Body
from coupled.geometry.cells import Block
from coupled.geometry.imported.faces import Faces
from coupled.geometry.surface import Surface
from coupled.jobs.flow import cold_snapshot
from coupled.results.plots.solid import CUTAWAY_VIEW
from coupled.results.store.solid_mesh import SolidMesh
from coupled.schema.section import lower_keys

# With these in place of a faulty case's own tables, its geometry can still be meshed and shown.
_STAND_INS = {"material": [{"name": "carbon-steel"}], "boundary": [], "time": {"burn": "1 s"}}
# The bell that stands for a nozzle: distances along the jet and radii, in exit diameters.
_BELL = ((0, 0.5), (-0.45, 0.42), (-0.9, 0.25), (-1.1, 0.4), (-1.5, 0.4), (-1.5, 0))


@dataclass
class Preview:
    """As much of a case as can be shown, and its first error if it has one."""

    error: InputError | None = None
    layout: Layout | None = None
    view: dict[str, Any] | None = None  # what the browser draws
    names: dict[str, list[str]] = field(default_factory=dict)  # of the surfaces and the regions
    changed: list[str] = field(default_factory=list)  # since the stored results were made


def preview(path: Path, document: dict[str, Any]) -> Preview:
    """Return the preview of the case file at `path`, which holds `document`.

    A faulty case is shown without its probes, or else as its geometry alone, so that the user can
    put it right by clicking on the wall.
    """
    try:
        case = case_of(path, document)
        found = _shown(build_model(case), document)
        found.changed = changes_since_run(case)
        return found
    except InputError as error:
        fault = error
    for simpler in _simplified(document, fault.key):
        with suppress(InputError):
            found = _shown(build_model(case_of(path, simpler)), document, path)
            found.error = fault
            return found
    return Preview(fault)


def _simplified(document: dict[str, Any], faulty_key: str) -> Iterator[dict[str, Any]]:
    tables = lower_keys(document)
    if faulty_key.startswith("probe"):
        yield tables | {"probe": []}
    yield {"geometry": tables.get("geometry")} | _STAND_INS


def _shown(model: Model, document: dict[str, Any], faulty: Path | None = None) -> Preview:
    body, jets = model.body, _jets(model.case)
    if faulty and not jets:  # a jet that misses the wall is drawn all the same
        with suppress(InputError):
            jets = _jets(case_of(faulty, lower_keys(document) | {"probe": []}))
    points, triangles, nodes = _outside(body)
    centreline = None if body.revolved else body.centreline
    layout = Layout(points, triangles, jets, centreline, model.case.firing.rotation)
    loads = cold_snapshot(model)[1]
    flux = loads.fields["heat_flux"][nodes]
    up = drawing.upward([jet.direction for jet in jets], bool(body.centreline))
    eye = drawing.eye_direction(points, triangles, flux, up)
    if body.revolved:
        eye, up = CUTAWAY_VIEW
    # A nozzle that misses may be far off, and the user then needs a good view of the wall.
    landing = [jet for jet in jets if layout.hit(jet.start, jet.direction)]
    chambers = [jet.start + _BELL[-1][0] * jet.diameter * jet.direction for jet in landing]
    extent = np.ptp(SolidMesh(body).points(body.points), axis=0)
    facts = [f"The solid spans {' × '.join(f'{side * 1e3:,.0f}' for side in extent)} mm"]
    if model.loads:
        facts[:0] = [
            f"Cold-wall flux: up to {flux.max() / 1e6:.3g} MW/m²",
            f"{loads.heat_rate / 1e3:,.1f} kW in all",
        ]
    view = {
        "wall": drawing.polydata(points, triangles),
        "colours": None,
        "jets": [_drawn(jet, layout) for jet in jets],
        "probes": list(zip(model.probes.names, model.probes.points.tolist(), strict=True)),
        "camera": drawing.camera(np.vstack([points, *chambers]), eye, up),
        "facts": facts,
        "warnings": [] if faulty else graded(warning_records((*model.warnings, *loads.warnings))),
    }
    if model.loads:
        view["colours"] = drawing.colouring("heat_flux", flux, 0.0, flux.max())
    names = {"surface": list(body.facets), "regions": list(body.regions)}
    return Preview(None, layout, view, names)


def _jets(case: Case) -> tuple[Jet, ...]:
    return tuple(
        Jet(index, np.array(jet.start), unit(np.array(jet.direction)), jet.diameter)
        for index, boundary in enumerate(case.tables.boundary)
        for jet in boundary.jets(case.firing)
    )


def _outside(body: Body) -> tuple[Array, Array, Array]:
    """Return the outer faces' points [m] and triangles, and each point's node in the body.

    A body of revolution is cut in half, so that its inside shows.
    """
    mesh = SolidMesh(body)
    points, blocks = mesh.points(body.points), mesh.blocks
    if body.revolved:
        blocks = tuple(Block(b.kind, b.nodes[points[b.nodes, 2].mean(axis=1) < 0]) for b in blocks)
    faces = Faces(blocks, len(points))
    surface = Surface.of((), points, faces.facets(faces.outer), False)
    nodes = mesh.at_nodes(np.arange(len(body.points)))[surface.nodes]
    return surface.points, surface.triangles, nodes


def _drawn(jet: Jet, layout: Layout) -> dict[str, Any]:
    """Return a nozzle, and its jet as far as the wall."""
    landing, size = layout.hit(jet.start, jet.direction), jet.diameter
    reach = landing.distance if landing else layout.size
    bell = [(along * size, radius * size) for along, radius in _BELL]
    return {
        "boundary": jet.boundary,
        "nozzle": drawing.revolved(jet.start, jet.direction, bell),
        "jet": drawing.revolved(jet.start, jet.direction, [(0, size / 2), (reach, size / 2)]),
        "distance": f"{landing.distance * 1e3:.1f} mm" if landing else "",
    }
