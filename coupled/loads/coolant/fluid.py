"""A coolant's properties, tabulated once from CoolProp against pressure and enthalpy."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from coupled.arrays import Array, Values

FLUIDS = {"water": "Water", "ethanol": "Ethanol", "methane": "Methane", "oxygen": "Oxygen"}

_HOTTEST = 1200.0  # K
_LOWEST_SHARE = 0.02  # of the inlet pressure: less than this is no pressure at all
_ISOBARS = 28
_COLUMNS = 4000
_WIDEST_STEP = 0.005  # between the samples of an isobar, as a share of its range of enthalpy


@dataclass(frozen=True, eq=False)
class State:
    """A boiling mixture has the volume of both its phases, and properties between theirs."""

    temperature: Array
    density: Array
    specific_heat: Array
    viscosity: Array
    conductivity: Array
    sound_speed: Array

    @property
    def prandtl(self) -> Array:
        return self.specific_heat * self.viscosity / self.conductivity


@dataclass(frozen=True, eq=False)
class Saturation:
    """Above the critical pressure these are held at their values just below it."""

    temperature: Array
    liquid_enthalpy: Array
    latent_heat: Array
    liquid_density: Array
    vapour_density: Array
    surface_tension: Array


class Coolant:
    """Look-ups are held at the edges of the table, so that any guess has a finite answer."""

    def __init__(self, name: str, inlet_pressure: float) -> None:
        from CoolProp import CoolProp  # takes seconds, so only a case with a coolant pays

        fluid = CoolProp.AbstractState("HEOS", FLUIDS[name])
        self.name, self.critical_pressure = name, fluid.p_critical()
        self.critical_temperature = fluid.T_critical()
        self.coldest, self.hottest_known = fluid.Tmin(), min(fluid.Tmax(), _HOTTEST)
        triple = fluid.keyed_output(CoolProp.iP_triple)
        self.lowest_pressure = max(_LOWEST_SHARE * inlet_pressure, 1.5 * triple)
        # Closest together near the inlet's pressure, where most channels stay.
        fall = np.linspace(1, 0, _ISOBARS) ** 2
        top = 1.02 * inlet_pressure
        self._pressures = top * (self.lowest_pressure / top) ** fall
        boiling = np.geomspace(1.2 * triple, 0.995 * self.critical_pressure, 400)
        self._boiling = boiling, np.array([_saturated(CoolProp, fluid, p) for p in boiling]).T
        isobars = [_isobar(CoolProp, fluid, pressure) for pressure in self._pressures]
        # Counting enthalpy from the boiling liquid's keeps vapour out of a liquid's interpolation.
        self._zeros = self.saturation(self._pressures).liquid_enthalpy
        counted = [rows[0] - zero for rows, zero in zip(isobars, self._zeros, strict=True)]
        low, high = min(each[0] for each in counted), max(each[-1] for each in counted)
        step = (high - low) / _COLUMNS
        self._enthalpies = step * np.arange(np.floor(low / step), np.ceil(high / step))
        self._temperatures = np.geomspace(self.coldest, _HOTTEST, _COLUMNS)
        pairs = list(zip(counted, isobars, strict=True))
        self._states = np.array([_resampled(self._enthalpies, own, rows) for own, rows in pairs])
        self._inverse = np.array(
            [np.interp(self._temperatures, rows[1], rows[0])[:, None] for rows in isobars]
        )

    def at(self, enthalpy: Array, pressure: Array) -> State:
        counted = enthalpy - np.interp(pressure, self._pressures, self._zeros)
        temperature, work, *rest = self._read(self._states, self._enthalpies, counted, pressure)
        return State(np.maximum(temperature, self.coldest), pressure / work, *rest)

    def enthalpy(self, temperature: Values, pressure: Values) -> Array:
        return self._read(self._inverse, self._temperatures, temperature, pressure)[0]

    def exact_enthalpy(self, temperature: float, pressure: float) -> float:
        """The inverse of `at`. Unlike `enthalpy`, it holds right up to the boiling point."""
        enthalpies = self._enthalpies + np.interp(pressure, self._pressures, self._zeros)
        temperatures = self.at(enthalpies, np.full_like(enthalpies, pressure)).temperature
        return float(np.interp(temperature, temperatures, enthalpies))

    def saturation(self, pressure: Values) -> Saturation:
        pressures, columns = self._boiling
        return Saturation(*np.array([np.interp(pressure, pressures, each) for each in columns]))

    def _read(self, table: Array, knots: Array, argument: Values, pressure: Values) -> Array:
        row, up = _cell(self._pressures, pressure)
        column, on = _cell(knots, argument)
        below = table[row, column] * (1 - on) + table[row, column + 1] * on
        above = table[row + 1, column] * (1 - on) + table[row + 1, column + 1] * on
        return np.moveaxis(below + up * (above - below), -1, 0)


@lru_cache(maxsize=8)
def tabulated(name: str, inlet_pressure: float) -> Coolant:
    return Coolant(name, inlet_pressure)


def _cell(knots: Array, values: Values) -> tuple[Array, Array]:
    held = np.clip(values, knots[0], knots[-1])
    index = np.minimum(knots.searchsorted(held, "right"), len(knots) - 1) - 1
    return index, ((held - knots[index]) / (knots[index + 1] - knots[index]))[..., None]


def _resampled(enthalpies: Array, own: Array, rows: Array) -> Array:
    """Temperature carries on below the isobar's end, where a neighbour may still be liquid."""
    columns = np.array([np.interp(enthalpies, own, row) for row in rows[1:]])
    columns[0] += np.minimum(enthalpies - own[0], 0) / rows[3, 0]
    return columns.T


def _saturated(library: Any, fluid: Any, pressure: float) -> list[float]:
    fluid.update(library.PQ_INPUTS, pressure, 1)
    enthalpy, density = fluid.hmass(), fluid.rhomass()
    fluid.update(library.PQ_INPUTS, pressure, 0)
    latent = enthalpy - fluid.hmass()
    tension = 1e-6  # CoolProp's fit may end short of the critical point, where there is none
    with suppress(ValueError):
        tension = max(fluid.surface_tension(), tension)
    return [fluid.T(), fluid.hmass(), latent, fluid.rhomass(), density, tension]


def _isobar(library: Any, fluid: Any, pressure: float) -> Array:
    """Rows of enthalpy, temperature, pressure / density, and the rest of a `State`."""
    samples: list[list[float]] = []

    def sample(inputs: int, value: float) -> None:
        with suppress(ValueError):  # frozen, or too near saturation to tell the phase
            fluid.update(inputs, pressure, value)
            row = [fluid.hmass(), fluid.T(), pressure / fluid.rhomass(), fluid.cpmass()]
            row += [fluid.viscosity(), fluid.conductivity(), fluid.speed_sound()]
            if np.isfinite(row).all() and min(row[1:]) > 0:
                samples.append(row)

    if pressure < fluid.p_critical():
        sample(library.PQ_INPUTS, 0)
        sample(library.PQ_INPUTS, 1)
    wanted = np.geomspace(fluid.Tmin() + 0.01, _HOTTEST, 110)
    for _ in range(7):  # halve the steps where c_p peaks
        for temperature in wanted:
            sample(library.PT_INPUTS, temperature)
        rows = np.array(sorted(samples)).T
        wide = (np.diff(rows[0]) > _WIDEST_STEP * np.ptp(rows[0])) & (np.diff(rows[1]) > 0.01)
        wanted = (rows[1, 1:] + rows[1, :-1])[wide] / 2
    return rows
