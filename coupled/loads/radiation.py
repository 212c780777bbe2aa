"""The `radiation` load: exchange with surroundings at a given temperature.

Surfaces do not see each other.
"""

from dataclasses import replace
from typing import Annotated

from coupled.arrays import Array
from coupled.loads.base import Boundary, CurveLoad, Exchange, Firing, Load, Setting
from coupled.schema.curves import Curve, varying
from coupled.schema.quantities import FRACTION, TEMPERATURE


class Spec(Boundary):
    """The keys of a `radiation` boundary."""

    stops_at_shutdown = False
    heating_is_predicted = False

    emissivity: Annotated[Curve, varying(FRACTION)]
    """That of the surface, from 0 to 1."""
    temperature: Annotated[Curve, varying(TEMPERATURE.not_negative)]
    """The temperature of the surroundings."""

    def strengths(self, firing: Firing) -> tuple[Curve, ...]:
        excess = self.temperature.values**4 - firing.ambient.temperature**4
        return self.emissivity, replace(self.temperature, values=excess)

    def source_temperature(self) -> float:
        return float(self.temperature.values.max())

    def radiates(self) -> bool:
        return True

    def build(self, setting: Setting) -> Load:
        return Radiation(setting, self.emissivity, self.temperature)


class Radiation(CurveLoad):
    """A load of q = ε σ (T_surroundings⁴ - T⁴), which goes on after shutdown."""

    radiates = True

    def __init__(self, setting: Setting, emissivity: Curve, surroundings: Curve) -> None:
        super().__init__(setting, emissivity, surroundings)
        self.follows_wall = True  # even if both are constant, since the tangent to T⁴ does

    def exchange(self, time: float, wall: Array) -> Exchange:
        emissivity, surroundings = self.values(time, wall)
        return Exchange.radiation(emissivity, surroundings, wall)
