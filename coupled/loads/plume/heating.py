"""The plume's heat load on the wall, for one throttle setting and one standoff."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coupled.arrays import Array
from coupled.gas.boundary_layer import Layer
from coupled.gas.engine import Engine
from coupled.geometry.source import JetAxis
from coupled.loads.base import Ambient, Exchange
from coupled.loads.plume.afterburning import unburnt
from coupled.loads.plume.cluster import enlarged, merged_engines
from coupled.loads.plume.cooling import Cooling
from coupled.loads.plume.correlations import CORRELATIONS
from coupled.loads.plume.exhaust import adjusted_exhaust
from coupled.loads.plume.impact import View
from coupled.loads.plume.jet import Jet
from coupled.loads.plume.mixture import Mixtures
from coupled.loads.plume.skin import Skin
from coupled.loads.plume.spray import Spray, sprayed
from coupled.loads.plume.wall_flow import WallFlow, wall_flow


@dataclass(frozen=True)
class Options:
    model: str
    radiation: float  # as a share of the total flux on a cold wall
    afterburning: bool
    spray: Spray | None
    least_multiplier: float  # the gas is cooled as if by this, which errs on the hot side


def free_jet(engine: Engine, ambient: Ambient, options: Options) -> Jet:
    dry = adjusted_exhaust(engine, ambient.pressure)
    exhaust = sprayed(dry, options.spray) if options.spray else dry
    fuel = unburnt(engine) if options.afterburning else None
    if fuel:
        undiluted = dry.mass_flow / exhaust.mass_flow
        fuel = replace(fuel, heat=fuel.heat * undiluted, air=fuel.air * undiluted)
    return Jet(Mixtures(exhaust, ambient, fuel))


@dataclass(frozen=True, eq=False)
class Heating:
    engine: Engine
    jet: Jet
    view: View
    flow: WallFlow
    options: Options
    engines: float  # how many the jet stands for, where it has merged with others

    @staticmethod
    def of(
        skin: Skin,
        axes: Sequence[JetAxis],
        engine: Engine,
        ambient: Ambient,
        options: Options,
    ) -> "Heating":
        """`axes` has its own first, and then those of the other nozzles."""
        jet = free_jet(engine, ambient, options)
        view = View(skin, axes[0], jet)
        engines = merged_engines(view, jet, axes[1:])
        if engines > 1:
            if spray := options.spray:
                water = {"mass_flow": engines * spray.mass_flow}
                options = replace(options, spray=spray.model_copy(update=water))
            engine = enlarged(engine, engines)
            jet = free_jet(engine, ambient, options)
            view = View(skin, axes[0], jet)
        return Heating(engine, jet, view, wall_flow(view, jet), options, engines)

    @property
    def own_pressure(self) -> Array:
        """Gauge, and only its own engine's share, since the plumes' pressures are added."""
        return self.flow.gauge_pressure / self.engines

    @cached_property
    def cold_layer(self) -> Layer:
        return self.layer(np.full_like(self.flow.run, self.jet.mixtures.ambient.temperature))

    @cached_property
    def cold_flux(self) -> Array:
        """Convection to a wall at ambient temperature, with no multiplier and no cooling."""
        cold = self.flow.gas.enthalpy(self.jet.mixtures.ambient.temperature)
        return self.cold_layer.conductance * (self.cold_layer.recovery_enthalpy - cold)

    @cached_property
    def cooling(self) -> Cooling:
        conductance = self.cold_layer.conductance * self.options.least_multiplier
        return Cooling(self.view.skin, self.flow, conductance)

    def layer(self, wall: Array) -> Layer:
        return CORRELATIONS[self.options.model](self.flow, self.engine, wall)

    def exchange(self, wall: Array, multiplier: Array) -> Exchange:
        gas, layer = self.flow.gas, self.layer(wall)
        conductance = layer.conductance * multiplier
        uncooled = conductance * (layer.recovery_enthalpy - gas.enthalpy(wall))
        recovery = layer.recovery_enthalpy - np.divide(
            self.cooling.relief(uncooled),
            conductance,
            out=np.zeros_like(wall),
            where=conductance > 0,
        )
        exchange = Exchange.by_enthalpy(gas, conductance, recovery, self.flow.pressure, wall)
        if not self.options.radiation:
            return exchange
        # Phillips's share of the cold-wall flux, fading as the wall nears the gas's temperature.
        radiant = self.cold_flux.clip(min=0) * self.options.radiation / (1 - self.options.radiation)
        fading = (1 - (wall / exchange.recovery_temperature) ** 4).clip(min=0)
        return replace(exchange, flux=multiplier * radiant * fading)
