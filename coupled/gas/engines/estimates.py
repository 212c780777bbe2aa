"""Estimates for an exhaust whose composition is unknown.

They are compared with CEA on 63 engines: LOX, N₂O and peroxide with alcohols, kerosene, methane,
hydrogen and paraffin, at 10 to 70 bar and 2000 to 3700 K.
"""

import math

_ROOM_TEMPERATURE = 300.0  # K
_MIN_FLAME_TEMPERATURE = 1300.0  # K; heated air and decomposed peroxide are cooler
# kg/mol: a hydrocarbon's products of complete combustion, and equal parts of CO and H₂.
_BURNT_MOLAR_MASS, _FUEL_MOLAR_MASS = 0.031, 0.015


def estimated_viscosity(molar_mass: float, temperature: float) -> float:
    """Return the viscosity [Pa s] from the molar mass [kg/mol] and the temperature [K].

    Bartz's (1957) estimate holds for cold air, but is a quarter low in a flame. The factor
    (T / 300 K)^0.14 is fitted to CEA, and leaves it from 29 % low to 8 % high.
    """
    bartz = 1.184e-7 * math.sqrt(1e3 * molar_mass) * temperature**0.6
    return bartz * max(temperature / _ROOM_TEMPERATURE, 1.0) ** 0.14


def estimated_prandtl(gamma: float) -> float:
    """Return Pr = γ / (1.32 + 1.77 (γ - 1)), from the modified Eucken relation.

    It is from 9 % below CEA's to 32 % above, where the exhaust is rich in hydrogen.
    """
    return gamma / (1.32 + 1.77 * (gamma - 1))


def hidden_enthalpy(temperature: float, pressure: float, gamma: float) -> float:
    """Return the most heat of recombination that a perfect gas can lack, over the heat it has.

    The chamber is at `temperature` [K] and `pressure` [Pa]. Cooled to 300 K, a perfect gas gives
    up γ/(γ - 1) of R ΔT. A real exhaust gives up at most a sensible part and a part that grows
    with its dissociation: four constants, fitted to the upper edge of CEA's results, which is on
    average 20 % above them.
    """
    perfect = gamma / (gamma - 1)
    dissociation = 1.16 * math.exp(12000 * (1 / 3000 - 1 / temperature))
    dissociation *= (pressure / 20e5) ** -0.25
    return max(min(dissociation, 5.6 + dissociation - perfect), 0.0) / perfect


def estimated_fuel_fraction(molar_mass: float, temperature: float) -> float:
    """Return the mole fraction of CO and H₂ together that an exhaust may hold, erring high.

    The gas, of molar mass M [kg/mol] and from a chamber at `temperature` [K], is taken as burnt gas
    mixed with equal parts of the two: x = (31 - M) / (31 - 15), with M in g/mol. That is above
    CEA's figure but for very rich or carbon-rich mixtures with LOX, where it is up to a quarter
    low. It is far too high for hydrogen or peroxide, whose steam is light.
    """
    fraction = (_BURNT_MOLAR_MASS - molar_mass) / (_BURNT_MOLAR_MASS - _FUEL_MOLAR_MASS)
    return min(max(fraction, 0.0), 1.0) if temperature > _MIN_FLAME_TEMPERATURE else 0.0
