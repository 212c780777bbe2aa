"""An engine as the loads see it, however the case described it. All values are in SI."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from coupled.arrays import Array
from coupled.diagnostics import CaseWarning
from coupled.gas import compressible
from coupled.gas.particles import Particles
from coupled.gas.properties import Gas
from coupled.schema.curves import Curve

# The wall pressure over the ambient one at which a nozzle's flow separates (Summerfield, 1954).
SEPARATION_PRESSURE_RATIO = 0.4


@dataclass(frozen=True)
class Stream:
    """A uniform flow, with its static pressure [Pa] and temperature [K], and its speed [m/s]."""

    mach: float
    pressure: float
    temperature: float
    velocity: float
    gamma: float  # the isentropic exponent

    @property
    def density(self) -> float:
        """The density [kg/m³], ρ = γ p / a²."""
        return self.gamma * self.pressure * (self.mach / self.velocity) ** 2


@dataclass(frozen=True, eq=False)
class Engine:
    """An engine's chamber, nozzle and exhaust at full throttle."""

    chamber_pressure: float
    chamber_temperature: float
    gamma: float  # the one exponent that best describes the expansion from the chamber
    throat_diameter: float
    exit_diameter: float
    exit: Stream
    gas: Gas  # the exhaust, near ambient pressure
    warnings: tuple[CaseWarning, ...] = ()
    throttle: Curve | None = None  # chamber pressure against time, as a fraction of the above
    # Mole fractions at the exit, by CEA's names ("CO", "H2O", "C(gr)"); empty if unknown.
    species: dict[str, float] = field(default_factory=dict)
    # The mole fractions of CO and H2 that a flame may hold, where `species` does not say.
    assumed_fuels: dict[str, float] = field(default_factory=dict)
    condensed_fraction: float = 0.0  # mass fraction of solid and liquid products in the chamber
    # kg/mol: the mass of all the products for each mole of gas in the chamber.
    chamber_molar_mass: float | None = None
    # `exit` and `gas` are of the whole exhaust, with these moving and cooling as its gas does.
    particles: Particles | None = None
    afterburns: bool = False  # its plume is known to burn in air, as a composite motor's does
    is_perfect_gas: bool = False  # its products are unknown, so `gas` has a constant c_p
    is_solid_motor: bool = False  # so it cannot be shut down
    hidden_enthalpy: float = 0.0  # the heat of recombination that such a gas may lack, over its own
    back_pressure: float = 0.0  # Pa: the ambient's, if the throat never chokes against it

    @property
    def exit_area(self) -> float:
        """The area of the nozzle's exit [m²]."""
        return math.pi / 4 * self.exit_diameter**2

    @property
    def mass_flow(self) -> float:
        """The mass flow [kg/s], ρ u A at the exit."""
        return self.exit.density * self.exit.velocity * self.exit_area

    @property
    def characteristic_velocity(self) -> float:
        """The characteristic velocity c* = p_c A_t / ṁ [m/s]."""
        return self.chamber_pressure * math.pi / 4 * self.throat_diameter**2 / self.mass_flow

    @property
    def total_enthalpy(self) -> float:
        """The exhaust's total enthalpy [J/kg], on the datum of `gas`."""
        return float(self.gas.enthalpy(self.exit.temperature)) + self.exit.velocity**2 / 2

    def thrust(self, ambient_pressure: float) -> float:
        """Return the thrust [N], ṁ u + (p_e - p_a) A_e, with no separation or divergence loss."""
        excess = self.exit.pressure - ambient_pressure
        return self.mass_flow * self.exit.velocity + excess * self.exit_area

    def thrusts_at(self, throttles: Array, ambient_pressure: float) -> Array:
        """Return the thrust [N] at these fractions of full chamber pressure.

        It is linear in pressure while the nozzle flows full. Once the flow separates it is taken
        as proportional to pressure, so that both reach zero together.
        """
        full = throttles * self.thrust(0) - ambient_pressure * self.exit_area
        return np.maximum(full, throttles * self._separated_thrust(ambient_pressure))

    def throttles_for(self, thrusts: Array, ambient_pressure: float) -> Array:
        """Return the fractions of full chamber pressure that give these thrusts [N]."""
        full = (thrusts + ambient_pressure * self.exit_area) / self.thrust(0)
        return np.minimum(full, thrusts / self._separated_thrust(ambient_pressure))

    def _separated_thrust(self, ambient_pressure: float) -> float:
        """Return the thrust [N] for each unit of throttle, at the onset of separation."""
        onset = SEPARATION_PRESSURE_RATIO * ambient_pressure / self.exit.pressure
        if onset > 1 and self.thrust(ambient_pressure) > self.thrust(0) / 2:
            onset = 1.0
        return self.throttled(onset).thrust(ambient_pressure) / onset

    def is_choked(self, ambient_pressure: float) -> bool:
        """Return whether the chamber is above the critical pressure ratio to the ambient [Pa]."""
        critical = compressible.total_pressure_ratio(1.0, self.gamma)
        return bool(self.chamber_pressure >= critical * ambient_pressure)

    def discharge(self, ambient_pressure: float) -> tuple[Stream, float]:
        """Return the stream that leaves the nozzle into this pressure [Pa], and its flow [kg/s].

        `exit` and `mass_flow` are those of a choked nozzle. One that is not choked separates at
        its throat, and blows as a plain orifice at the ambient pressure.
        """
        if self.is_choked(ambient_pressure) or self.chamber_pressure <= ambient_pressure:
            return self.exit, self.mass_flow
        gamma, ratio = self.gamma, self.chamber_pressure / ambient_pressure
        mach = float(compressible.mach_from_pressure_ratio(ratio, gamma))
        temperature = self.chamber_temperature / compressible.total_temperature_ratio(mach, gamma)
        gas_constant = self.exit.pressure / (self.exit.density * self.exit.temperature)
        velocity = mach * math.sqrt(gamma * gas_constant * temperature)
        stream = Stream(mach, ambient_pressure, temperature, velocity, gamma)
        return stream, self.mass_flow / compressible.area_ratio(mach, gamma)

    def throttle_at(self, time: float) -> float:
        """Return the chamber pressure at a time [s], as a fraction of that at full throttle.

        A steady case, whose time is infinite, runs at the peak throttle.
        """
        if self.throttle is None:
            return 1.0
        return float(self.throttle.values.max() if time == math.inf else self.throttle(time))

    def throttled(self, fraction: float) -> "Engine":
        """Return the same engine and gas at a fraction of the chamber pressure."""
        exit_state = replace(self.exit, pressure=self.exit.pressure * fraction)
        return replace(self, chamber_pressure=self.chamber_pressure * fraction, exit=exit_state)

    def plain(self) -> dict[str, Any]:
        """Return the engine as it stands in the resolved case, in JSON's types."""
        names = ("chamber_pressure", "chamber_temperature", "gamma", "throat_diameter")
        values = {name: getattr(self, name) for name in (*names, "exit_diameter")}
        stream, mass_flow = self.discharge(self.back_pressure)
        return values | {
            "mass_flow": mass_flow,
            "exit": vars(stream),
            "gas": self.gas.properties(self.exit.temperature),
            "throttle": self.throttle,
            "species": self.species or None,
            "condensed_fraction": self.condensed_fraction or None,
            "chamber_molar_mass": self.chamber_molar_mass if self.particles else None,
            "particle_diameter": self.particles.diameter if self.particles else None,
        }
