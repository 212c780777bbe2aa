"""What every [geometry] table has in common, and what it is told about the heating."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar

import numpy as np

from coupled.arrays import Array, dot, length, unit
from coupled.geometry.body import Body
from coupled.schema.quantities import NUMBER
from coupled.schema.section import Section


@dataclass(frozen=True)
class JetAxis:
    """The axis of a jet, which lets the mesh be fine where the jet lands. Lengths are in metres."""

    start: tuple[float, ...]
    direction: tuple[float, ...]  # a unit vector
    diameter: float
    lift: float = 0.0  # the farthest that the nozzle draws back later

    def drawn_back(self, distance: float) -> "JetAxis":
        """Return the axis with its nozzle moved that far [m] upstream."""
        return replace(self, start=tuple(self.start - distance * np.array(self.direction)))

    def in_centre_plane(self) -> "JetAxis":
        """Return its projection on the plane y = 0, in which a built-in shape's centreline lies."""
        start, direction = np.array([self.start, self.direction]) * [1, 0, 1]
        return replace(self, start=tuple(start), direction=tuple(unit(direction)))

    def rotated(self, rotation: Array) -> "JetAxis":
        """Return the axis turned about the origin by that matrix."""
        start, direction = (tuple(rotation @ each) for each in (self.start, self.direction))
        return replace(self, start=start, direction=direction)

    def distance(self, points: Array) -> Array:
        """Return each point's distance [m] from the axis."""
        relative, direction = points - self.start, np.array(self.direction)
        return length(relative - dot(relative, direction)[..., None] * direction)


@dataclass(frozen=True)
class Heating:
    """The features of the heating that the mesh has to resolve."""

    depth: Callable[[str], float]  # the early penetration depth [m] in the region of that name
    jets: tuple[JetAxis, ...] = ()
    surfaces: tuple[str, ...] = ()  # those under a strong load, as the case spells them
    burn_depth: float = math.inf  # the penetration depth [m] of the burn, in the slowest material
    hot_spots: tuple[JetAxis, ...] = ()  # lines through patches of high flux that have no nozzle

    @property
    def refinement_axes(self) -> tuple[JetAxis, ...]:
        """The lines near which cells must be small compared with the line's `diameter`."""
        return self.jets + self.hot_spots

    def rotated(self, rotation: Array) -> "Heating":
        """Return the heating turned about the origin by that matrix."""
        return replace(
            self,
            jets=tuple(each.rotated(rotation) for each in self.jets),
            hot_spots=tuple(each.rotated(rotation) for each in self.hot_spots),
        )


class Geometry(Section):
    """The base of every [geometry] table: a built-in shape, or a file."""

    rests_on_ground: ClassVar[bool] = False  # so the gas's pressure cannot make it collapse

    refine: Annotated[float, NUMBER.between(0.1, 1000).single] = 1.0
    """2 halves every cell. If that changes the answer, use the finer mesh."""

    @property
    def rotation(self) -> Array:
        """The matrix that turns the deflectors' frame, with the jet along -z, into the case's."""
        return np.eye(3)

    @abstractmethod
    def build(self, heating: Heating) -> Body:
        """Return the meshed solid."""
