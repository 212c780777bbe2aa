"""Piecewise-linear properties and their exact integrals, so that no narrow peak is missed."""

import numpy as np

from coupled.arrays import Array


class Integrals:
    """Some properties f(T), evaluated together with ∫f dT."""

    def __init__(self, knots: Array, *properties: Array) -> None:
        """Each property has a value at every knot, and is constant beyond the first and last."""
        starts, self._knots = np.r_[0.0, knots], knots
        self._parabolas = [_parabolas(starts, np.r_[values[0], values]) for values in properties]

    def __call__(self, temperature: Array) -> list[Array]:
        """Return, for each property, ∫f dT = a + b T + c T² from 0 K, and then f = b + 2 c T."""
        piece, results = self._knots.searchsorted(temperature), []
        for constant, linear, square in self._parabolas:
            half_rise = square.take(piece) * temperature
            secant = linear.take(piece) + half_rise
            results += [constant.take(piece) + secant * temperature, secant + half_rise]
        return results


def _parabolas(starts: Array, values: Array) -> Array:
    """Return the integral on each piece, as the coefficients of 1, T and T²."""
    widths = np.diff(starts)
    integrals = np.r_[0, np.cumsum(widths * (values[1:] + values[:-1]) / 2)]
    half_slopes = np.r_[np.diff(values) / np.maximum(widths, 1e-300), 0] / 2
    linear = values - 2 * half_slopes * starts
    return np.array([integrals - starts * (linear + half_slopes * starts), linear, half_slopes])
