"""The predictor: the temperatures and the loads from which a time step's iteration starts.

A good start saves iterations. The test of convergence is the same whatever the start was.
"""

import math

import numpy as np

from coupled.arrays import Array
from coupled.coupling.dense_output import DenseOutput
from coupled.loads.base import Exchange

# A point whose temperature changed by less than this fraction of the most keeps its slope. Its
# flux then changed because of the other points, as it does in a coolant or in cooled gas.
_MIN_CHANGE = 0.1
_MAX_CORRECTION = 0.9  # of |μ|, so that the slope keeps its sign


def predicted(past: DenseOutput, breakpoint: float, time: float) -> Array:
    """Return the temperatures [K] at `time` [s], extrapolated in √(t - t₀).

    t₀ is the last `breakpoint` [s]. After a jump in its load a thick wall's temperature goes as
    √(t - t₀), and a thin wall's as t - t₀. A parabola in that root is exact for both.
    """
    *roots, root = (math.sqrt(each - breakpoint) for each in (*past.times, time))
    return DenseOutput(tuple(roots), past.temperatures).at(root)


class Tangent:
    """The slope -dq/dT = (1 + μ) h of one load, at each of its `nodes`.

    A load that is asked about the wall T₀ answers q = h (T_r - T). That line leaves out how h and
    T_r depend on T₀, which the tangent q = h (T_r - T) - μ h (T - T₀) takes in. μ starts at zero.
    """

    def __init__(self, nodes: Array) -> None:
        self._nodes, self._correction = nodes, np.zeros(len(nodes))

    def through(self, exchange: Exchange, temperature: Array) -> Exchange:
        """Return the tangent to a load that gave `exchange` for the body's temperatures [K]."""
        if exchange.dirichlet:
            return exchange
        wall, factor = temperature[self._nodes], 1 + self._correction
        recovery = wall + (exchange.recovery_temperature - wall) / factor
        return Exchange(exchange.coefficient * factor, recovery, exchange.flux)

    def correct(self, asked: Array, solved: Array, tangent: Exchange, actual: Exchange) -> None:
        """Correct μ by the secant method.

        The `tangent` was laid at the temperatures `asked` [K]. At `solved` the load gave `actual`.
        """
        wall = solved[self._nodes]
        change, miss = wall - asked[self._nodes], actual.heat_flux(wall) - tangent.heat_flux(wall)
        weight = actual.coefficient * (change**2 + (_MIN_CHANGE * abs(change).max()) ** 2)
        step = np.divide(miss * change, weight, out=np.zeros_like(weight), where=weight > 0)
        self._correction = (self._correction - step).clip(-_MAX_CORRECTION, _MAX_CORRECTION)
