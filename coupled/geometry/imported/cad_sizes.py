"""This module chooses the cell sizes of a CAD file's mesh, which are small where heat comes in."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from coupled.errors import InputError
from coupled.formats.meshes.cad.job import Sizes
from coupled.formats.meshes.raw import MAX_NODES
from coupled.geometry.memory import require_memory
from coupled.geometry.source import JetAxis

MM = 1e-3


@dataclass(frozen=True)
class _Resolution:
    """How finely cells of one order must divide the heated faces."""

    across_jet: float  # cells in a jet's diameter
    across_solid: float  # cells in the solid's diagonal, where no jet shows where to be fine
    roundness: float  # a factor on the number of cells round a circle
    nodes_per_facet: float  # in the whole mesh, as counted on walls


_BY_ORDER = {1: _Resolution(9, 60, 2, 7), 2: _Resolution(6, 30, 1, 8)}
_COARSEST_WITH_JET = 30  # cells in the solid's diagonal
_GROWTH = 0.15  # the increase in cell size per unit distance from a jet
_UNHEATED_SIZE_RATIO = 2.0  # the size of other cells near a jet, in sizes of the heated ones


@dataclass(frozen=True)
class HeatedFaces:
    """What a first, coarse mesh shows of the solid."""

    numbers: tuple[int, ...]  # of the CAD faces that are heated
    area: float  # m², of those faces
    diagonal: float  # m, of the solid's bounding box
    facet_count: int  # on the whole of the coarse mesh


def cell_sizes(heated: HeatedFaces, jets: Sequence[JetAxis], order: int, refine: float) -> Sizes:
    """Return the sizes for a mesh of that order. Refuse a `refine` that would make too many."""
    resolution, faces = _BY_ORDER[order], heated.numbers
    far = heated.diagonal / (_COARSEST_WITH_JET if jets else resolution.across_solid)
    facets = max(heated.area / (math.sqrt(3) / 4 * far**2), heated.facet_count / 4)
    _require_feasible(resolution.nodes_per_facet * facets * refine ** (4 - order), order)
    scale = 1 / (MM * refine)
    formulae, smallest = [(f"{far * scale:.9f}", faces)] if faces else [], far
    for jet in jets if faces else ():
        near = jet.diameter / resolution.across_jet
        size = f"({near * scale:.9f} + {_GROWTH / refine:.9f} * {_distance_outside(jet)})"
        formulae += [(size, faces), (f"{_UNHEATED_SIZE_RATIO} * {size}", ())]
        smallest = min(smallest, near)
    return Sizes(2, refine, resolution.roundness, smallest * scale / 2, tuple(formulae))


def _require_feasible(nodes: float, order: int) -> None:
    if nodes > MAX_NODES:
        raise InputError(
            f"gives a mesh of about {nodes:,.0f} nodes, and the limit is {MAX_NODES:,}. Lower it.",
            "refine",
        )
    require_memory(nodes, "Lower it.", "refine", quadratic=order == 2)


def _distance_outside(jet: JetAxis) -> str:
    """Return gmsh's formula for how far [mm] a point is beyond one diameter from the axis."""
    offsets = [f"({axis} - ({x / MM:.9f}))" for axis, x in zip("xyz", jet.start, strict=True)]
    along = " + ".join(f"{x} * ({d:.12f})" for x, d in zip(offsets, jet.direction, strict=True))
    squared = " + ".join(f"{x}^2" for x in offsets)
    return f"Max(Sqrt(Abs({squared} - ({along})^2)) - {jet.diameter / MM:.9f}, 0)"
