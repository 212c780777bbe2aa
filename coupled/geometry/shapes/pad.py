"""The pad is level ground: a slab that is thick and wide enough for its size not to matter."""

from dataclasses import replace

import numpy as np

from coupled.geometry.source import Heating, JetAxis
from coupled.geometry.walls.channel import Path, flat_face
from coupled.geometry.walls.wall import Wall, WettedFace
from coupled.schema.quantities import Size

_SIDE_WITHOUT_JET = 1.0  # m
# The half-side that holds a jet's footprint: its near wall jet, and the spread of the free jet.
_WALL_JET_DIAMETERS = 10.0
_SPREAD = 0.3
_CORE_SPREAD = 0.05  # the least width of a hot spot, over the length of its jet
_MAX_LIFT_DIAMETERS = 50.0  # by there, a rising nozzle has done nearly all of its heating


class Spec(Wall):
    """The keys of `shape = "pad"`. It needs none."""

    min_cells_through = 6
    rests_on_ground = True

    wall_thickness: Size = 0.15
    """The thickness of the slab, beneath any layers."""
    length: Size | None = None
    """The size along x. By default it holds the footprint of every jet."""
    width: Size | None = None
    """The size along y, with the same default."""

    def wetted_face(self, heating: Heating, refine: float) -> WettedFace:
        side = max((2 * _reach(jet) for jet in heating.jets), default=_SIDE_WITHOUT_JET)
        length, width = self.length or side, self.width or side
        path = Path(np.pi / 2, -length / 2, length / 2)
        axes = [
            replace(each, diameter=max(each.diameter, _CORE_SPREAD * _jet_length(each)))
            for each in heating.refinement_axes
        ]
        return flat_face(path, width, axes, refine, min_cells=10)


def _jet_length(jet: JetAxis) -> float:
    """Return how far [m] the jet runs to the plane z = 0. A level one spreads down to it."""
    return max(jet.start[2], 0.0) / max(-jet.direction[2], _SPREAD)


def _reach(jet: JetAxis) -> float:
    """Return how far [m] from the origin, along x or y, the jet heats the plane z = 0."""
    descent, distance = -jet.direction[2], _jet_length(jet)
    landing = np.array(jet.start[:2]) + distance * np.array(jet.direction[:2])
    distance += min(jet.lift, _MAX_LIFT_DIAMETERS * jet.diameter)
    footprint = max(_WALL_JET_DIAMETERS * jet.diameter, _SPREAD * distance)
    return float(abs(landing).max() + footprint / max(descent, _SPREAD))
