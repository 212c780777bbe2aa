"""An engine from its chamber and exit states, with the exhaust's properties tabulated."""

import math
from dataclasses import replace

import numpy as np

from coupled.arrays import Array
from coupled.diagnostics import CaseWarning
from coupled.formats.engines.stations import Expansion
from coupled.gas.engine import Engine, Stream
from coupled.gas.engines import chemistry
from coupled.gas.engines.chemistry import TEMPERATURES, extrapolated, is_condensed, molar_mass
from coupled.gas.engines.condensed import condensed_masses, with_products
from coupled.gas.engines.estimates import estimated_prandtl, estimated_viscosity
from coupled.gas.particles import ALUMINA, POTASSIUM_CARBONATE
from coupled.gas.properties import MOLAR_GAS_CONSTANT, Gas, perfect_gas

# Radicals have recombined by here, and the slow reactions that would make methane or soot stop.
FREEZING_TEMPERATURE = 1500.0  # K
_MIN_MOLE_FRACTION = 1e-5  # a smaller mole fraction is left out
_MOLAR_MASS_TOLERANCE = 0.03  # between the molar masses of the species and of the exit state
_MIN_TEMPERATURE, _MAX_TEMPERATURE = 20.0, 12000.0  # K: the ends of the exhaust's tables
_NO_COMPOSITION = CaseWarning(
    "composition-unknown",
    "The engine's file has no whole list of products, so the exhaust is taken as a perfect "
    "gas with the exit's exponent, and nothing is known of particles or unburnt fuel. Export "
    "the mole fractions too.",
)


def engine_from(expansion: Expansion, throat_diameter: float) -> Engine:
    """Return the engine that has this expansion and a throat of this diameter [m]."""
    chamber, end = expansion.chamber, expansion.exit
    stream = Stream(end.mach, end.pressure, end.temperature, end.mach * end.sound_speed, end.gamma)
    species = _mole_fractions(expansion)
    gas = _mixture(expansion, species) if species else _without_composition(expansion)
    gas = _fitted_to_chamber(_with_stated_transport(gas, expansion), stream, chamber.temperature)
    gamma = math.log(chamber.pressure / end.pressure) / math.log(chamber.density / end.density)
    engine = Engine(
        chamber.pressure,
        chamber.temperature,
        max(gamma, 1.05),
        throat_diameter,
        throat_diameter * math.sqrt(expansion.area_ratio),
        stream,
        gas,
        () if species else (_NO_COMPOSITION,),
        species=species,
        chamber_molar_mass=MOLAR_GAS_CONSTANT
        * chamber.temperature
        * chamber.density
        / chamber.pressure,
        is_perfect_gas=not species,
    )
    at_exit = _condensed_mass_fractions(species)
    chamber_species = _by_cea_name(expansion.chamber_fractions, expansion.by_mass) or species
    in_chamber = sum(_condensed_mass_fractions(chamber_species).values())
    return with_products(engine, at_exit, in_chamber) if species else engine


def _condensed_mass_fractions(moles: dict[str, float]) -> dict[str, float]:
    total = sum(count * molar_mass(name) for name, count in moles.items())
    return {name: mass / total for name, mass in condensed_masses(moles).items()}


def _by_cea_name(fractions: dict[str, float], by_mass: bool) -> dict[str, float]:
    """Return the relative moles of each species that cea knows, leaving out traces."""
    listed = {name: x for name, x in fractions.items() if _MIN_MOLE_FRACTION <= x <= 1}
    # Ions carry next to no mass or heat at a nozzle's exit.
    named = {chemistry.cea_name(name): x for name, x in listed.items() if name[-1] not in "+-"}
    return {name: x / (molar_mass(name) if by_mass else 1) for name, x in named.items() if name}


def _mole_fractions(expansion: Expansion) -> dict[str, float]:
    """Return the exit's mole fractions by CEA's names, or none if they miss its molar mass."""
    moles = _by_cea_name(expansion.fractions, expansion.by_mass)
    gas_moles = sum(fraction for name, fraction in moles.items() if not is_condensed(name))
    if not gas_moles:
        return {}
    mass = sum(fraction * molar_mass(name) for name, fraction in moles.items())
    if abs(MOLAR_GAS_CONSTANT * gas_moles / mass / _gas_constant(expansion) - 1) > (
        _MOLAR_MASS_TOLERANCE
    ):
        return {}
    return {name: fraction / sum(moles.values()) for name, fraction in moles.items()}


def _gas_constant(expansion: Expansion) -> float:
    return expansion.exit.pressure / (expansion.exit.density * expansion.exit.temperature)


def _mixture(expansion: Expansion, species: dict[str, float]) -> Gas:
    """Return the exhaust's tables, at the exit's pressure and the chamber's total enthalpy.

    Particles are carried along unchanged, and nothing more condenses.
    """
    gases = [name for name in species if not is_condensed(name)]
    shifting = expansion.chemistry != "frozen"
    gases += chemistry.radicals_of(gases) if shifting else []
    mass = sum(fraction * molar_mass(name) for name, fraction in species.items())
    moles = np.tile([species.get(name, 0.0) / mass for name in gases], (len(TEMPERATURES), 1))
    if shifting:
        freezing = min(FREEZING_TEMPERATURE, expansion.exit.temperature)
        hot = freezing < TEMPERATURES
        temperatures = np.r_[freezing, TEMPERATURES[hot]]
        shifted = chemistry.equilibrium(gases, moles[0], temperatures, expansion.exit.pressure)
        moles[~hot], moles[hot] = shifted[0], shifted[1:]
    enthalpy = sum(moles[:, n] * chemistry.molar_enthalpy(name) for n, name in enumerate(gases))
    for name in filter(is_condensed, species):
        enthalpy = enthalpy + species[name] / mass * _particle_enthalpy(name)
    viscosity, prandtl = chemistry.transport(gases, moles, expansion.exit.pressure)
    return _tabulated(np.asarray(enthalpy), moles.sum(axis=1), viscosity, prandtl)


def _particle_enthalpy(name: str) -> Array:
    """Return a condensed species' enthalpy [J/mol] at `TEMPERATURES`.

    Alumina or potassium carbonate that leaves the nozzle molten has its latent heat too, which it
    gives up over the table's last interval below its melting point.
    """
    sensible = chemistry.molar_enthalpy(name)
    for each in (ALUMINA, POTASSIUM_CARBONATE):
        if name == f"{each.formula}(L)":
            molten = (
                np.arange(len(TEMPERATURES)) >= TEMPERATURES.searchsorted(each.melting_point) - 1
            )
            return sensible + molten * each.latent_heat * each.molar_mass
    return sensible


def _tabulated(enthalpy: Array, moles: Array, viscosity: Array, prandtl: Array) -> Gas:
    """Return a gas from columns at `TEMPERATURES`, extrapolated to the ends of its tables."""
    grid = np.r_[
        np.geomspace(_MIN_TEMPERATURE, TEMPERATURES[0], 12)[:-1], TEMPERATURES, _MAX_TEMPERATURE
    ]
    enthalpies = extrapolated(np.r_[0.0, grid], TEMPERATURES, enthalpy)
    return Gas(
        grid,
        np.cumsum(np.maximum(np.diff(enthalpies), 1.0)),
        np.asarray(np.interp(grid, TEMPERATURES, MOLAR_GAS_CONSTANT * moles)),
        np.exp(extrapolated(np.log(grid), np.log(TEMPERATURES), np.log(viscosity))),
        np.asarray(np.interp(grid, TEMPERATURES, prandtl)),
    )


def _without_composition(expansion: Expansion) -> Gas:
    """Return a perfect gas with the exit's exponent and molar mass."""
    gamma, gas_constant = max(expansion.exit.gamma, 1.1), _gas_constant(expansion)
    temperature = expansion.exit.temperature
    viscosity = estimated_viscosity(MOLAR_GAS_CONSTANT / gas_constant, temperature)
    return perfect_gas(gamma, gas_constant, estimated_prandtl(gamma), viscosity, temperature)


def _with_stated_transport(gas: Gas, expansion: Expansion) -> Gas:
    """Return the gas with its viscosity and Pr scaled to the printout's values at the exit."""
    own = gas.at(gas.enthalpy(expansion.exit.temperature), expansion.exit.pressure)
    return replace(
        gas,
        viscosities=gas.viscosities * (expansion.viscosity or own.viscosity) / own.viscosity,
        prandtls=gas.prandtls * (expansion.prandtl or own.prandtl) / own.prandtl,
    )


def _fitted_to_chamber(gas: Gas, stream: Stream, chamber_temperature: float) -> Gas:
    """Return the gas with enough enthalpy that, at rest, it is no hotter than the chamber.

    The tables may lack some heat that the nozzle released, such as that of particles freezing. It
    is put back between the exit's temperature and the chamber's.
    """
    grid = np.union1d(gas.temperatures, [stream.temperature, chamber_temperature])
    columns = {name: np.interp(grid, gas.temperatures, row) for name, row in vars(gas).items()}
    tabulated_drop = gas.enthalpy(chamber_temperature) - gas.enthalpy(stream.temperature)
    missing = max(stream.velocity**2 / 2 * (1 + 1e-9) - tabulated_drop, 0.0)
    span = [stream.temperature, chamber_temperature]
    columns["enthalpies"] += np.interp(grid, span, [0.0, missing])
    return Gas(**columns | {"temperatures": grid})
