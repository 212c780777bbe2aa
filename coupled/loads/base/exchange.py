"""What a load answers: its exchange of heat, and its description of one instant."""

from dataclasses import dataclass, field

import numpy as np

from coupled.arrays import Array, Values
from coupled.diagnostics import CaseWarning
from coupled.gas.properties import STEFAN_BOLTZMANN, Fluid


@dataclass(frozen=True, eq=False)
class Exchange:
    """A load's answer. The flux into the wall at temperature T is q = h (T_r - T) + flux.

    In a user's load, each value is one number, or an array with a value for each point.

    Attributes:
        coefficient: The heat-transfer coefficient h [W/(m² K)], zero or more.
        recovery_temperature: The temperature T_r [K] at which convection brings no heat.
        flux: Any further heat flux [W/m²], positive into the wall.

    Example:
        >>> coupled.Exchange(500.0, 2000.0, flux=1e5).heat_flux(300.0)
        950000.0
    """

    coefficient: Array
    recovery_temperature: Array
    flux: Values = 0.0
    dirichlet: bool = False  # the limit of infinite h: the wall is at the recovery temperature

    @staticmethod
    def flux_only(wall: Array, flux: Values = 0.0) -> "Exchange":
        """Return an exchange with no coefficient, and only a flux [W/m²] into the wall."""
        return Exchange(np.zeros_like(wall), np.zeros_like(wall), flux)

    @staticmethod
    def by_enthalpy(
        fluid: Fluid, conductance: Array, recovery_enthalpy: Array, pressure: Values, wall: Array
    ) -> "Exchange":
        """Return the h and recovery temperature that give q = g (H_recovery - H_wall).

        The conductance g is in kg/(m² s), and the enthalpies H are in J/kg.
        """
        recovery = fluid.at(recovery_enthalpy, pressure).temperature + np.zeros_like(wall)
        other = np.where(abs(recovery - wall) < 0.5, wall + 0.5, recovery)
        specific_heat = (fluid.enthalpy(other) - fluid.enthalpy(wall)) / (other - wall)
        return Exchange(conductance * specific_heat, recovery)

    @staticmethod
    def radiation(emissivity: Values, surroundings: Values, wall: Array) -> "Exchange":
        """Return the tangent to q = ε σ (T∞⁴ - T⁴) at these wall temperatures [K].

        This is a grey wall in large surroundings at T∞.
        """
        slope = 4 * wall**2 * wall  # squares are several times faster than other powers
        tangent_zero = 0.75 * wall + (surroundings**2) ** 2 / slope
        return Exchange(emissivity * STEFAN_BOLTZMANN * slope, tangent_zero)

    def heat_flux(self, wall: Array) -> Array:
        """Return the net flux into the wall [W/m²] at these wall temperatures [K]."""
        return self.coefficient * (self.recovery_temperature - wall) + self.flux

    def __add__(self, other: "Exchange") -> "Exchange":
        total = self.coefficient + other.coefficient
        fraction = np.divide(
            other.coefficient, total, out=np.zeros(np.shape(total)), where=total > 0
        )
        gap = other.recovery_temperature - self.recovery_temperature
        return Exchange(total, self.recovery_temperature + fraction * gap, self.flux + other.flux)


@dataclass(frozen=True)
class Description:
    """What a load reports about one instant, besides its exchange. All values are in SI."""

    warnings: tuple[CaseWarning, ...] = ()
    # At the surface's points. A load gives the same names at every time.
    fields: dict[str, Array] = field(default_factory=dict)
    # The summary keeps the least, the greatest and the last of each.
    figures: dict[str, float] = field(default_factory=dict)
    # Columns of a CSV file, headed "name [unit]"; written for the moment of peak temperature.
    table: dict[str, Array] = field(default_factory=dict)
    # Past a limit of the load's own, such as burnout, whatever the wall's temperature says.
    failed: bool = False
