"""Air in chemical equilibrium, tabulated from NASA's cea; 0.01 Pa to 1000 bar, with no ions.

Enthalpy is zero at 0 K. The Prandtl number is the frozen one, which is what goes with a flux
driven by enthalpy at a Lewis number of 1.
"""

from functools import cache

import numpy as np

from coupled.arrays import Array, Values
from coupled.errors import NotConverged
from coupled.gas.cea_library import library
from coupled.gas.properties import Transport, air

_MOLES = {"N2": 0.78084, "O2": 0.20948, "Ar": 0.00968}  # the argon stands for all the trace gases
_PRODUCTS = [*_MOLES, "NO", "N", "O"]
_MIN_CEA_TEMPERATURE = 250.0  # K; cea's fits stop at 200 K, and colder air is a perfect gas
_CEA_TEMPERATURES = np.r_[
    np.geomspace(_MIN_CEA_TEMPERATURE, 1500, 25)[:-1], np.geomspace(1500, 15000, 100)
]

# Each axis is even in the logarithm, so that a look-up needs no search.
_PRESSURES = np.linspace(np.log(1e-2), np.log(1e8), 21)
_TEMPERATURES = np.linspace(np.log(20), np.log(15000), 2000)
_ENTHALPIES = np.linspace(np.log(2.01e4), np.log(1.2e8), 2000)


class HotAir:
    """Equilibrium air, as a `Fluid`.

    Its pressure [Pa], which sets the dissociation, is one value or one for each point.
    """

    def __init__(self, pressure: Values) -> None:
        self._row, self._row_fraction = _locate(pressure, _PRESSURES)

    def enthalpy(self, temperature: Values) -> Values:
        """Return the enthalpy [J/kg] at a temperature [K]."""
        return self._interpolate(_tables()[0], temperature, _TEMPERATURES)[0]

    def at(self, enthalpy: Values, pressure: Values) -> Transport:
        """Return the state at an enthalpy [J/kg] and a pressure [Pa]."""
        temperature, volume, viscosity, prandtl = self._interpolate(
            _tables()[1], enthalpy, _ENTHALPIES
        )
        return Transport(temperature, pressure / volume, viscosity, prandtl)

    def _interpolate(self, table: Array, argument: Values, axis: Array) -> Array:
        column, fraction = _locate(argument, axis)
        base, by_argument, by_pressure = table.take(self._row * len(axis) + column, axis=-1)
        return base + fraction * by_argument + self._row_fraction * by_pressure


def _locate(value: Values, axis: Array) -> tuple[Values, Values]:
    """Return the interval of a logarithmic axis that holds `value`, and the fraction across it."""
    position = (np.log(np.maximum(value, 1e-30)) - axis[0]) / (axis[1] - axis[0])
    position = np.clip(position, 0, len(axis) - 1.000001)
    index = position.astype(int)
    return index, position - index


@cache
def _tables() -> tuple[Array, Array]:
    """Return two tables: enthalpy against temperature, and (T, p/ρ, μ, Pr) against enthalpy."""
    by_temperature, by_enthalpy = [], []
    for isobar in _isobars():
        logs = np.log(isobar).T
        by_temperature.append([np.interp(_TEMPERATURES, logs[0], logs[1])])
        by_enthalpy.append([np.interp(_ENTHALPIES, logs[1], row) for row in logs[[0, 2, 3, 4]]])
    return _with_slopes(np.exp(by_temperature)), _with_slopes(np.exp(by_enthalpy))


def _with_slopes(table: Array) -> Array:
    """Return a table's values and their differences by argument and by pressure.

    The table is (pressure, property, argument), and the result is (3, property, flat index).
    """
    table = table.transpose(1, 0, 2)
    steps = [np.roll(table, -1, axis) - table for axis in (2, 1)]
    return np.ascontiguousarray(np.reshape([table, *steps], (3, len(table), -1)))


def _isobars() -> Array:
    """Return temperature, enthalpy, p/ρ, viscosity and Pr, as (pressure, temperature, 5)."""
    cea = library()
    reactants = cea.Mixture(list(_MOLES))
    solver = cea.EqSolver(cea.Mixture(_PRODUCTS), reactants=reactants, transport=True)
    weights = reactants.moles_to_weights(np.array(list(_MOLES.values())))
    isobars = []
    for pressure in np.exp(_PRESSURES):
        rows = []
        for temperature in _CEA_TEMPERATURES:
            state = cea.EqSolution(solver)
            solver.solve(state, cea.TP, temperature, pressure / 1e5, weights)
            if not state.converged:
                raise NotConverged(f"cea finds no air at {temperature:.0f} K and {pressure:.3g} Pa")
            volume, viscosity = pressure / state.density, state.viscosity * 1e-4
            rows.append((temperature, state.enthalpy * 1e3, volume, viscosity, state.Pr_fr))
        isobars.append(_extended_to_low_temperature(np.array(rows)))
    return np.array(isobars)


def _extended_to_low_temperature(rows: Array) -> Array:
    """Continue an isobar below cea's range, as a perfect gas with Sutherland's viscosity."""
    gas, temperatures = air(), np.geomspace(19, _MIN_CEA_TEMPERATURE, 12)
    enthalpies = gas.enthalpy(_MIN_CEA_TEMPERATURE) * temperatures / _MIN_CEA_TEMPERATURE
    viscosities = gas.at(enthalpies, 1.0).viscosity
    cold = np.c_[temperatures, enthalpies, temperatures, viscosities, np.ones_like(temperatures)]
    rows[:, 1] += enthalpies[-1] - rows[0, 1]
    return np.vstack([cold[:-1] * rows[0] / cold[-1], rows])
