"""The properties of exhaust mixed with ambient air. `fraction` is the exhaust's mass fraction."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coupled.arrays import Array, Values
from coupled.gas.properties import Gas, Transport, air
from coupled.loads.base import Ambient
from coupled.loads.plume.jet.afterburning import Unburnt
from coupled.loads.plume.jet.exhaust import Exhaust

_FRACTIONS = np.linspace(0, 1, 41) ** 2  # close together near air, which changes fastest
_LEVELS = 300
_HOTTEST_FLAME = 3000.0  # K; in air at ambient pressure, dissociation takes any further heat


@dataclass(frozen=True)
class Parcel:
    """The state of moving gas, in SI."""

    pressure: Values
    enthalpy: Values  # static
    velocity: Values
    density: Values
    gamma: Values

    @property
    def sound_speed(self) -> Values:
        return np.sqrt(self.gamma * self.pressure / self.density)

    @property
    def mach(self) -> Values:
        return self.velocity / self.sound_speed

    def at_pressure(self, pressure: Values) -> "Parcel":
        """Return the gas after an isentropic change to that pressure [Pa], as in a smooth turn."""
        ratio, power = pressure / self.pressure, (self.gamma - 1) / self.gamma
        gain = np.minimum(
            self.pressure / (self.density * power) * (ratio**power - 1), self.velocity**2 / 2
        )
        velocity = np.sqrt(np.maximum(self.velocity**2 - 2 * gain, 0))
        density = self.density * ratio ** (1 / self.gamma)
        return Parcel(pressure, self.enthalpy + gain, velocity, density, self.gamma)


class Mixtures:
    """A table of the mixtures of one exhaust with air, by exhaust fraction and enthalpy."""

    def __init__(self, exhaust: Exhaust, ambient: Ambient, unburnt: Unburnt | None = None) -> None:
        self.exhaust, self.ambient, self._unburnt = exhaust, ambient, unburnt
        self._air_enthalpy = float(air().enthalpy(ambient.temperature))
        gases = [mixed(exhaust.gas, air(), fraction) for fraction in _FRACTIONS]
        ends = np.log([gases[0].enthalpies[0], max(gas.enthalpies[-1] for gas in gases)])
        self._lowest, self._spacing = ends[0], (ends[1] - ends[0]) / (_LEVELS - 1)
        self._enthalpies = np.exp(np.linspace(ends[0], ends[1], _LEVELS))
        states = [vars(gas.at(self._enthalpies, 1.0)).values() for gas in gases]
        table = np.array([list(state) for state in states]).transpose(1, 0, 2)
        table[1] = 1 / table[1]  # volume is nearly linear in enthalpy
        slopes = np.diff(table, append=table[:, :, -1:]) / np.diff(self._enthalpies, append=np.inf)
        steps = [np.roll(each, -1, axis=1) - each for each in (table, slopes)]
        self._table = np.reshape([table, slopes, *steps], (4, len(table), -1))
        self.air = self.parcel(np.zeros(()), 0.0)

    def total_enthalpy(self, fraction: Values) -> Values:
        """Return the total enthalpy [J/kg] of adiabatic mixing, with any heat of afterburning."""
        inert = self._air_enthalpy + fraction * (self.exhaust.total_enthalpy - self._air_enthalpy)
        if self._unburnt is None:
            return inert
        room = np.maximum(self.enthalpy(fraction, _HOTTEST_FLAME) - inert, 0)
        return inert + np.minimum(self._unburnt.heat_released(fraction), room)

    def enthalpy(self, fraction: Values, temperature: Values) -> Values:
        """Return the static enthalpy [J/kg] at that temperature [K]."""
        of_air = air().enthalpy(temperature)
        return of_air + fraction * (self.exhaust.gas.enthalpy(temperature) - of_air)

    def at(self, fraction: Values, enthalpy: Values, pressure: Values) -> Transport:
        """Return the properties at that static enthalpy [J/kg] and pressure [Pa]."""
        return self.in_rows(*_rows(fraction), enthalpy, pressure)

    def in_rows(self, row: Values, across: Values, enthalpy: Values, pressure: Values) -> Transport:
        """Return the same as `at`, for a fraction whose place in the table is known."""
        enthalpy = np.minimum(np.maximum(enthalpy, self._enthalpies[0]), self._enthalpies[-1])
        level = ((np.log(enthalpy) - self._lowest) / self._spacing).astype(int)
        above = enthalpy - self._enthalpies.take(level)
        value, by_enthalpy, by_fraction, by_both = self._table.take(row * _LEVELS + level, axis=-1)
        temperature, volume, viscosity, prandtl = (
            value + above * by_enthalpy + across * (by_fraction + above * by_both)
        )
        return Transport(temperature, pressure / volume, viscosity, prandtl)

    def parcel(self, fraction: Values, velocity: Values, pressure: Values = None) -> Parcel:
        """Return the mixture at that speed [m/s], and at ambient pressure unless one is given."""
        pressure = self.ambient.pressure if pressure is None else pressure
        enthalpy = self.total_enthalpy(fraction) - velocity**2 / 2
        moles = (
            fraction * self.exhaust.gas.gas_constants[0],
            (1 - fraction) * air().gas_constants[0],
        )
        gamma = 1 + sum(moles) / (moles[0] / (self.exhaust.gamma - 1) + moles[1] / 0.4)
        return Parcel(
            pressure, enthalpy, velocity, self.at(fraction, enthalpy, pressure).density, gamma
        )


@dataclass(frozen=True, eq=False)
class LocalGas:
    """The mixture over each wall point: a `Fluid` for the boundary layer."""

    mixtures: Mixtures
    fraction: Array

    def enthalpy(self, temperature: Values) -> Values:
        return self.mixtures.enthalpy(self.fraction, temperature)

    def at(self, enthalpy: Values, pressure: Values) -> Transport:
        return self.mixtures.in_rows(*self._rows, enthalpy, pressure)

    @cached_property
    def _rows(self) -> tuple[Array, Array]:
        return _rows(self.fraction)


def _rows(fraction: Values) -> tuple[Values, Values]:
    """Return the table's row below each fraction, and the part of the way to the next."""
    row = np.minimum((np.sqrt(fraction) * (len(_FRACTIONS) - 1)).astype(int), len(_FRACTIONS) - 2)
    return row, (fraction - _FRACTIONS[row]) / (_FRACTIONS[row + 1] - _FRACTIONS[row])


def mixed(gas: Gas, other: Gas, fraction: float) -> Gas:
    """Return `fraction` of one gas by mass in the other. Every property is the mean by mass."""
    grid = np.union1d(gas.temperatures, other.temperatures[[0, -1]])

    def mean(name: str) -> Array:
        own, others = (
            np.interp(grid, each.temperatures, getattr(each, name)) for each in (gas, other)
        )
        return others + fraction * (own - others)

    return Gas(grid, *map(mean, ("enthalpies", "gas_constants", "viscosities", "prandtls")))
