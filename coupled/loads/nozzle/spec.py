"""The keys of a `nozzle` boundary."""

from typing import Annotated

import numpy as np

from coupled.arrays import dot, length, unit
from coupled.errors import InputError
from coupled.loads.base import Boundary, Firing, Load, Setting
from coupled.loads.nozzle.load import Nozzle
from coupled.schema.curves import Curve, varying
from coupled.schema.quantities import NUMBER, Direction, Point

_MAX_SKEW = 0.1  # the normals' mean circumferential component, which a coarse mesh may have


class Spec(Boundary):
    """The engine's gas on the inside of its own chamber and nozzle, during the burn."""

    assumption = "The gas side of the nozzle is heated by an engineering correlation."

    multiplier: Annotated[Curve, varying(NUMBER.between(0, 100))] = Curve.constant(1)
    """A factor on the heat-transfer coefficient."""
    origin: Point = (0.0, 0.0, 0.0)
    """For an imported mesh: a point on the axis."""
    direction: Direction = (1.0, 0.0, 0.0)
    """For an imported mesh: the way that the gas runs."""

    def strengths(self, firing: Firing) -> tuple[Curve, ...]:
        return firing.throttle, self.multiplier

    def build(self, setting: Setting) -> Load:
        surface, direction = setting.surface, unit(np.array(self.direction))
        offsets = surface.points - self.origin
        along = offsets @ direction
        outward = offsets - along[:, None] * direction
        facing = dot(surface.normals, unit(outward))
        skew = abs(dot(surface.normals, np.cross(direction, unit(outward))))
        if facing.max() > 0.5 or facing.mean() > -0.3 or skew.mean() > _MAX_SKEW:
            raise InputError(
                f'needs the inside of a wall of revolution, and "{surface.name}" does not face its '
                'axis all round. Use shape = "contour" and surface = "wetted", or give the axis '
                "by origin and direction."
            )
        return Nozzle(setting, along, length(outward), self.multiplier)
