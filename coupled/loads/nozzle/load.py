"""The nozzle load: Bartz's heating along a chamber and nozzle, in 1-D isentropic flow."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from coupled.arrays import Array
from coupled.diagnostics import CaseWarning
from coupled.errors import InputError
from coupled.gas import compressible
from coupled.gas.boundary_layer import bartz
from coupled.gas.engine import SEPARATION_PRESSURE_RATIO, Engine
from coupled.gas.properties import Gas
from coupled.loads.base import Description, Exchange, Load, Setting
from coupled.loads.nozzle.network import resistance_network
from coupled.schema.curves import Curve
from coupled.schema.quantities import LENGTH

_THROAT_TOLERANCE = 0.02
_MAX_THROAT_RATIO = 1.5  # of the wall's to the engine's; a diameter read as a radius gives 2
_MIN_THROAT_REYNOLDS = 2e5  # below it, acceleration may relaminarise the boundary layer
_MAX_TABLE_ROWS = 1000


class Nozzle(Load):
    """Convection from the engine's gas to the inside of a wall of revolution.

    `along` and `radii` are the axial position and the radius [m] of each point of the surface.
    """

    def __init__(self, setting: Setting, along: Array, radii: Array, multiplier: Curve) -> None:
        super().__init__(setting)
        self.along, self.radii, self.multiplier = along, radii, multiplier
        self._throat = throat = int(radii.argmin())
        self.engine = engine = _scaled_to_throat(setting.required_engine(), 2 * radii[throat])
        self.area_ratio = (radii / radii[throat]) ** 2
        gamma, total = engine.gamma, engine.chamber_temperature
        self.mach = compressible.mach_from_area_ratio(self.area_ratio, gamma, along > along[throat])
        self._pressure = engine.chamber_pressure / compressible.total_pressure_ratio(
            self.mach, gamma
        )
        speed = engine.characteristic_velocity
        gas_constant = (speed / compressible.characteristic_velocity(total, 1.0, gamma)) ** 2
        static = total / compressible.total_temperature_ratio(self.mach, gamma)
        kinetic = gamma * gas_constant * static * self.mach**2 / 2
        self._chamber = engine.gas.at(engine.total_enthalpy, engine.chamber_pressure)
        self._gas = _at_chamber_pressure(engine)
        self._recovery = engine.total_enthalpy - (1 - self._chamber.prandtl ** (1 / 3)) * kinetic

    def meet(self, loads: Sequence[Load]) -> None:
        self._loads = loads  # the resistance network needs those on the back face too

    def exchange(self, time: float, wall: Array) -> Exchange:
        if (fraction := self._throttle(time)) <= 0:
            return Exchange.flux_only(wall)
        conductance = bartz(self.engine.throttled(fraction), self.area_ratio, self.mach, wall)
        conductance = conductance * self.multiplier.at(time, wall)
        pressure = fraction * self._pressure
        return Exchange.by_enthalpy(self._gas, conductance, self._recovery, pressure, wall)

    def breakpoints(self) -> list[float]:
        throttle = self.engine.throttle
        return [*self.multiplier.breakpoints(), *(throttle.breakpoints() if throttle else ())]

    def describe(self, time: float, wall: Array) -> Description:
        fraction, exchange = self._throttle(time), self.exchange(time, wall)
        flux = exchange.heat_flux(wall)
        pressure = (
            fraction * self._pressure if fraction > 0 else self.setting.ambient.pressure + 0 * wall
        )
        columns = {
            "along [m]": self.along,
            "radius [m]": self.radii,
            "area_ratio": self.area_ratio,
            "mach": self.mach,
            "pressure [Pa]": pressure,
            "coefficient [W/(m^2 K)]": exchange.coefficient,
            "recovery_temperature [K]": exchange.recovery_temperature,
            "heat_flux [W/m^2]": flux,
            "wall_temperature [K]": wall,
        } | self._network
        rows = self.along.argsort()[:: len(wall) // _MAX_TABLE_ROWS + 1]
        return Description(
            tuple(self._warnings()),
            {"pressure": pressure},
            {"heat_rate": float(self.surface.areas @ flux), "heat_flux": float(flux.max())},
            {name: values[rows] for name, values in columns.items()},
        )

    def survey(self, time: float, wall: Array) -> dict[str, Any]:
        engine = self.engine.throttled(self._throttle(time) or 1.0)
        names = ("mach", "pressure", "temperature", "velocity")
        return {
            "exit": {name: getattr(engine.exit, name) for name in names},
            "thrust": engine.thrust(self.setting.ambient.pressure),
        }

    def _throttle(self, time: float) -> float:
        """Return the fraction of full chamber pressure, which is zero after shutdown."""
        return self.engine.throttle_at(time) if self.setting.burning(time) else 0.0

    @cached_property
    def _network(self) -> dict[str, Array]:
        """The columns of the steady resistance network, at the peak throttle of the burn."""
        burn = self.setting.burn
        moments = [burn, *(time for time in self.breakpoints() if 0 < time < burn)]
        return resistance_network(self.setting, self._loads, max(moments, key=self._throttle))

    def _warnings(self) -> Iterator[CaseWarning]:
        given, own = self.setting.required_engine().throat_diameter, self.engine.throat_diameter
        if abs(given / own - 1) > _THROAT_TOLERANCE:
            yield CaseWarning(
                "throat-mismatch",
                f"The wall's throat is {LENGTH.show(own)} across, and the engine's "
                f"{LENGTH.show(given)}. The wall's is used, at the same chamber pressure.",
            )
        if self.along[self._throat] in (self.along.min(), self.along.max()):
            yield CaseWarning(
                "throat-at-end",
                "The wall is narrowest at one end, so the gas is taken to choke there and not at "
                "the waist. Check that the contour is the whole nozzle, and r its radius.",
            )
        separation_pressure = SEPARATION_PRESSURE_RATIO * self.setting.ambient.pressure
        separated = (self._pressure < separation_pressure) & (self.mach > 1)
        if separated.any():
            yield CaseWarning(
                "nozzle-separation",
                f"The gas may leave the wall from {1e3 * self.along[separated].min():.0f} mm on. "
                "It is taken to stay attached; the real flux peaks where it separates.",
            )
        reynolds = 4 * self.engine.mass_flow / (np.pi * own * self._chamber.viscosity)
        if reynolds < _MIN_THROAT_REYNOLDS:
            yield CaseWarning(
                "bartz-range",
                f"The throat's Re is {reynolds:,.0f}, under {_MIN_THROAT_REYNOLDS:,.0f}. Its "
                "boundary layer may turn laminar, and Bartz's flux would then be well too high.",
            )


def _at_chamber_pressure(engine: Engine) -> Gas:
    """Return the exhaust with its temperatures stretched, so that its total one is the chamber's.

    The exhaust is tabulated near ambient pressure, where it dissociates at a lower temperature.
    Unstretched, it could not heat a wall to within some hundreds of kelvin of the flame.
    """
    gas = engine.gas
    total = float(gas.temperature(engine.total_enthalpy))
    # Nothing dissociates below half of the total temperature, so the stretch starts there.
    fraction = np.clip(2 * gas.temperatures / total - 1, 0, 1)
    shortfall = max(engine.chamber_temperature - total, 0.0)
    return replace(gas, temperatures=gas.temperatures + fraction * shortfall)


def _scaled_to_throat(engine: Engine, throat_diameter: float) -> Engine:
    """Return the engine with the same gas and chamber pressure, scaled to the wall's throat [m]."""
    scale = throat_diameter / engine.throat_diameter
    if not 1 / _MAX_THROAT_RATIO < scale < _MAX_THROAT_RATIO:
        raise InputError(
            f"has a wall whose throat is {LENGTH.show(throat_diameter)} across, but "
            f"engine.throat_diameter = {LENGTH.show(engine.throat_diameter)}. Check both, the "
            "geometry's unit, and that a contour gives radii."
        )
    return replace(
        engine, throat_diameter=throat_diameter, exit_diameter=scale * engine.exit_diameter
    )
