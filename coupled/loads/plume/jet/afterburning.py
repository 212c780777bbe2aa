"""What is left to burn in a fuel-rich exhaust."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from coupled.arrays import Values
from coupled.gas.engine import Engine
from coupled.gas.properties import MOLAR_GAS_CONSTANT

# Lower heat of combustion in J/mol, and moles of O₂ that a mole takes (JANAF, 298 K).
_FUELS: Mapping[str, tuple[float, float]] = {
    "CO": (283.0e3, 0.5),
    "H2": (241.8e3, 0.5),
    "CH4": (802.3e3, 2.0),
    "C(gr)": (393.5e3, 1.0),
}
_AIR_PER_MOLE_OF_OXYGEN = 0.1383  # kg


@dataclass(frozen=True)
class Unburnt:
    """The fuel that is left in each kilogram of exhaust."""

    heat: float  # J
    air: float  # kg, to burn it all

    def heat_released(self, fraction: Values) -> Values:
        """Return the heat [J/kg of mixture] if all that is mixed is burnt (Burke and Schumann).

        That is an upper bound: a cool exhaust may not light at all.
        """
        return self.heat * np.minimum(fraction, (1 - fraction) / self.air)


def unburnt(engine: Engine) -> Unburnt | None:
    """Return the exhaust's unburnt fuel, known or assumed, or None if it has none."""
    gas, species = engine.gas, engine.assumed_fuels | engine.species
    moles = np.interp(engine.exit.temperature, gas.temperatures, gas.gas_constants)
    moles /= MOLAR_GAS_CONSTANT
    heat, oxygen = (
        moles * sum(species.get(name, 0.0) * fuel[column] for name, fuel in _FUELS.items())
        for column in (0, 1)
    )
    # Fuel that the exhaust's own oxygen will burn is already in its enthalpy.
    wanted = oxygen - moles * species.get("O2", 0.0)
    if wanted <= 0:
        return None
    return Unburnt(float(heat * wanted / oxygen), float(wanted * _AIR_PER_MOLE_OF_OXYGEN))
