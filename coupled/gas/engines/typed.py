"""An engine whose gas properties are typed in: one perfect gas from chamber to wall."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import PlainValidator

from coupled.diagnostics import CaseWarning
from coupled.errors import InputError, within
from coupled.gas import compressible
from coupled.gas.engine import Engine, Stream
from coupled.gas.engines.chemistry import cea_name
from coupled.gas.engines.condensed import MAX_CONDENSED_FRACTION, condensed_masses, with_products
from coupled.gas.engines.estimates import estimated_prandtl, estimated_viscosity, hidden_enthalpy
from coupled.gas.particles import ALUMINA, POTASSIUM_CARBONATE
from coupled.gas.properties import MOLAR_GAS_CONSTANT, perfect_gas
from coupled.schema.quantities import (
    CONDUCTIVITY,
    FRACTION,
    LENGTH,
    NUMBER,
    SPECIFIC_HEAT,
    TEMPERATURE,
    VISCOSITY,
    MassFlow,
    Measure,
    Pressure,
    Size,
)
from coupled.schema.section import Section

# Wider than the usual gap between a chamber's figures and a nozzle exit's.
_PROPERTY_TOLERANCE = 0.15
_MASS_FLOW_TOLERANCE = 0.10
_VISCOSITY_FACTOR = 4.0  # allowed below the estimate
_NOTABLE_HIDDEN_ENTHALPY = 0.05
_VISCOSITY, _PRANDTL = VISCOSITY.between(1e-6, 1e-3), NUMBER.between(0.1, 2)
LARGEST_AREA_RATIO = 2000


def area_ratio(throat_diameter: float, exit_diameter: float) -> float:
    """Return the nozzle's A_e/A_t from its diameters [m], or raise an error if it is impossible."""
    ratio = (exit_diameter / throat_diameter) ** 2
    if not 1 <= ratio <= LARGEST_AREA_RATIO:
        fault = "narrower than" if ratio < 1 else f"over {LARGEST_AREA_RATIO} times the area of"
        raise InputError(
            f"= {LENGTH.show(exit_diameter)} is {fault} throat_diameter = "
            f"{LENGTH.show(throat_diameter)}. Check both, and their units.",
            "exit_diameter",
        )
    return ratio


def _species(table: Any) -> dict[str, float]:
    """Read the mole fractions at the exit, which need not be the whole of the gas."""
    if not isinstance(table, Mapping):
        raise InputError('should be mole fractions, such as { CO = 0.3, "AL2O3(L)" = 0.08 }.')
    fractions = {}
    for name, fraction in table.items():
        with within(name):
            if not cea_name(name):
                raise InputError('is not a species that CEA knows. Write "CO", "H2" or "C(gr)".')
            fractions[cea_name(name)] = FRACTION.read(fraction)
    if sum(fractions.values()) > 1.02:
        raise InputError(f"has fractions that add up to {sum(fractions.values()):.3g}, over 1.")
    return fractions


def _require_possible(viscosity: float, prandtl: float) -> None:
    """Refuse a viscosity or Pr that no exhaust has.

    Typed values are checked as they are read, so the fault must be in the conductivity.
    """
    for name, measure, value in (("viscosity", _VISCOSITY, viscosity), ("Pr", _PRANDTL, prandtl)):
        if not measure.least <= value <= measure.most:
            raise InputError(
                f"gives {name} = {measure.show(value)}, which no exhaust has. Check its unit: "
                "CEA's mW/(cm K) is 0.1 W/(m K).",
                "conductivity",
            )


class TypedEngine(Section):
    """The keys of an engine whose gas properties are typed in."""

    chamber_pressure: Pressure
    """The absolute pressure, or a log of it."""
    chamber_temperature: Annotated[float, TEMPERATURE.between(150, 6000).single]
    """The total temperature of the gas."""
    gamma: Annotated[float, NUMBER.between(1.05, 1.7).single]
    """The ratio of specific heats."""
    molar_mass: Annotated[float, Measure("kg/mol", "g/mol", 1e-3, 0.2).single]
    """The mean molar mass of the gas."""
    throat_diameter: Size
    """The diameter of the nozzle's throat."""
    exit_diameter: Size
    """The diameter of the nozzle's exit."""
    mass_flow: MassFlow | None = None
    """This is only checked against the throat."""
    specific_heat: Annotated[float, SPECIFIC_HEAT.single] | None = None
    """This is only checked against gamma and the molar mass."""
    viscosity: Annotated[float, _VISCOSITY.single] | None = None
    """The gas's viscosity at the exit; estimated by default."""
    conductivity: Annotated[float, CONDUCTIVITY.single] | None = None
    """The gas's conductivity at the exit; estimated by default."""
    prandtl: Annotated[float, _PRANDTL.single] | None = None
    """The gas's Prandtl number at the exit; estimated by default."""
    species: Annotated[dict[str, float], PlainValidator(_species)] | None = None
    """The mole fractions at the exit, such as { CO = 0.3, H2 = 0.25 }."""

    def engine(self) -> Engine:
        """Return the engine, whose exit state follows from an isentropic expansion."""
        gamma, gas_constant = self.gamma, MOLAR_GAS_CONSTANT / self.molar_mass
        expansion = area_ratio(self.throat_diameter, self.exit_diameter)
        mach = float(compressible.mach_from_area_ratio(expansion, gamma))
        temperature = self.chamber_temperature / compressible.total_temperature_ratio(mach, gamma)
        exit_state = Stream(
            mach,
            self.chamber_pressure / compressible.total_pressure_ratio(mach, gamma),
            temperature,
            mach * math.sqrt(gamma * gas_constant * temperature),
            gamma,
        )
        specific_heat = gamma * gas_constant / (gamma - 1)
        viscosity, prandtl = self._transport(specific_heat, temperature)
        _require_possible(viscosity, prandtl)
        warnings = (
            *self._consistency_warnings(specific_heat, gas_constant),
            *self._viscosity_warnings(viscosity, temperature),
            *self._recombination_warnings(),
        )
        engine = Engine(
            self.chamber_pressure,
            self.chamber_temperature,
            gamma,
            self.throat_diameter,
            self.exit_diameter,
            exit_state,
            perfect_gas(gamma, gas_constant, prandtl, viscosity, temperature),
            warnings,
            species=self.species or {},
            chamber_molar_mass=self.molar_mass,
            is_perfect_gas=True,
            hidden_enthalpy=self._hidden_enthalpy(),
        )
        fractions = self._condensed_fractions()
        return with_products(engine, fractions, sum(fractions.values()))

    def _condensed_fractions(self) -> dict[str, float]:
        """Return the mass fraction of each condensed species among those that are listed."""
        # No exhaust holds much of these as vapour, so a name without its phase means particles.
        phases = {each.formula: f"{each.formula}(L)" for each in (ALUMINA, POTASSIUM_CARBONATE)}
        species = {phases.get(name, name): x for name, x in (self.species or {}).items()}
        masses = condensed_masses(species)
        gas_moles = 1 - sum(species[name] for name in masses)
        # As in CEA, the molar mass is that of the whole exhaust for each mole of its gas.
        total = max(self.molar_mass * gas_moles, sum(masses.values()) / MAX_CONDENSED_FRACTION)
        return {name: mass / total for name, mass in masses.items()}

    def _transport(self, specific_heat: float, temperature: float) -> tuple[float, float]:
        """Return the viscosity [Pa s] and Prandtl number, which any two of the three keys give."""
        if self.conductivity and self.prandtl and not self.viscosity:
            return self.conductivity * self.prandtl / specific_heat, self.prandtl
        viscosity = self.viscosity or estimated_viscosity(self.molar_mass, temperature)
        if self.conductivity and not self.prandtl:
            return viscosity, viscosity * specific_heat / self.conductivity
        return viscosity, self.prandtl or estimated_prandtl(self.gamma)

    def _viscosity_warnings(self, viscosity: float, temperature: float) -> Iterator[CaseWarning]:
        usual = estimated_viscosity(self.molar_mass, temperature)
        if viscosity < usual / _VISCOSITY_FACTOR:
            yield CaseWarning(
                "property-doubtful",
                f"The gas's viscosity is {viscosity:.2g} Pa s, where about {usual:.1g} is usual. "
                "Check the unit: CEA's millipoise is 1e-4 Pa s.",
            )

    def _hidden_enthalpy(self) -> float:
        hidden = hidden_enthalpy(self.chamber_temperature, self.chamber_pressure, self.gamma)
        return hidden if hidden > _NOTABLE_HIDDEN_ENTHALPY else 0.0

    def _recombination_warnings(self) -> Iterator[CaseWarning]:
        if hidden := self._hidden_enthalpy():
            yield CaseWarning(
                "recombination-hidden",
                f"A flame at {self.chamber_temperature:.0f} K is partly dissociated, and gives "
                f"that heat back to a wall. A typed gas with gamma = {self.gamma:g} leaves it out, "
                f"so the heat flux may be up to {100 * hidden:.0f} % higher than shown. "
                "Describe the engine by its propellants or a CEA file.",
            )

    def _consistency_warnings(
        self, specific_heat: float, gas_constant: float
    ) -> Iterator[CaseWarning]:
        alternatives = {"specific_heat": self.specific_heat}
        if self.conductivity and self.prandtl and self.viscosity:
            alternatives["conductivity × prandtl / viscosity"] = (
                self.conductivity * self.prandtl / self.viscosity
            )
        conflicts = [
            f"{name} gives {value:.0f}"
            for name, value in alternatives.items()
            if value and abs(value / specific_heat - 1) > _PROPERTY_TOLERANCE
        ]
        if conflicts:
            yield CaseWarning(
                "gas-properties",
                f"The gas properties disagree on c_p: {' and '.join(conflicts)}, but gamma and "
                f"molar_mass give {specific_heat:.0f} J/(kg K), which is used. Heat flux is about "
                "proportional to it; take all the properties from one station of one analysis.",
            )
        if sum(map(bool, (self.viscosity, self.conductivity, self.prandtl))) < 2:
            yield CaseWarning(
                "transport-estimated",
                "The gas's viscosity or Prandtl number is estimated by Bartz's and Eucken's "
                "rules, which may put heat flux 20 % low. Give engine.viscosity and "
                "engine.prandtl.",
            )
        speed = compressible.characteristic_velocity(
            self.chamber_temperature, gas_constant, self.gamma
        )
        choked = self.chamber_pressure * math.pi / 4 * self.throat_diameter**2 / speed
        if self.mass_flow and abs(self.mass_flow / choked - 1) > _MASS_FLOW_TOLERANCE:
            yield CaseWarning(
                "mass-flow",
                f"engine.mass_flow is {self.mass_flow:.3g} kg/s, but this throat passes "
                f"{choked:.3g} kg/s at this chamber pressure and temperature, which is used. "
                "Check the throat diameter and the chamber pressure.",
            )
