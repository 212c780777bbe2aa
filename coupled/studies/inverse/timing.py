"""The times of ignition and shutdown that give a flux history the most evidence."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from coupled.studies.inverse.flux_history import Basis, Readings, likeliest

_SHUTDOWN_LOG_ODDS = 5.0  # log of the odds that a sudden shutdown must win by
_REJECTION_LOG_ODDS = 2.0  # log of the odds that reject a burn, at about 95 %


@dataclass(frozen=True)
class Window:
    """What is known of one firing's times [s]."""

    earliest: float  # of its ignition
    latest: float
    end: float  # by which it has shut down, or else the log has ended
    burn: float | None  # as planned, stated or measured
    is_known: bool  # whether `burn` is more than a plan


@dataclass(frozen=True, eq=False)
class Timing:
    """The search for one firing's times, with the other firings where they are."""

    channels: Sequence[Readings]
    basis: Basis
    index: int
    window: Window

    def best(self, search: bool) -> Basis:
        """Return the basis with this firing retimed: near where it is, or anywhere if `search`."""
        window, (ignition, shutdown) = self.window, self.basis.firings[self.index]
        span = (window.earliest, window.latest) if search else self._around(ignition)
        if window.is_known and window.burn:
            return self.basis.with_firing(self.index, *self._placed(window.burn, span))
        found = [self._polished(ignition, shutdown)] if shutdown is not None else []
        if search or shutdown is None:
            ignition = self._least(lambda time: self._cost(time, None), *span)
            if search and (near := self._last_fall(ignition)) is not None:
                reach = 3 * self._knot_spacing(near)
                ends = max(near - reach, ignition), min(near + reach, window.end)
                shutdown = self._least(lambda time: self._cost(ignition, time), *ends)
                found.append(self._polished(ignition, shutdown))
            gradual = self._cost(ignition, None)
            if not any(self._cost(*times) + _SHUTDOWN_LOG_ODDS < gradual for times in found):
                return self.basis.with_firing(self.index, ignition, None)
        best = min(found, key=lambda times: self._cost(*times))
        # A brief firing's length hardly shows through a wall, and then the plan stands.
        if window.burn and self._allows(planned := self._resized(best, window.burn), best):
            best = planned
        return self.basis.with_firing(self.index, *best)

    def is_unresolved(self) -> bool:
        """Return whether the readings would fit as well with a burn that is a third shorter."""
        ignition, shutdown = self.basis.firings[self.index]
        if shutdown is None or self.window.is_known:
            return False
        times = ignition, shutdown
        return self._allows(self._resized(times, (shutdown - ignition) / 1.5), times)

    def _cost(self, ignition: float, shutdown: float | None) -> float:
        basis = self.basis.with_firing(self.index, ignition, shutdown)
        return float(sum(each.costs(basis).min() for each in self.channels))

    def _allows(self, times: tuple[float, float], best: tuple[float, float]) -> bool:
        if times[1] >= self.window.end:
            return False
        return self._cost(*times) < self._cost(*best) + _REJECTION_LOG_ODDS

    def _knot_spacing(self, time: float) -> float:
        return float(np.interp(time, self.basis.knots, np.gradient(self.basis.knots)))

    def _around(self, time: float) -> tuple[float, float]:
        reach, window = self._knot_spacing(time) / 2, self.window
        low, high = np.clip([time - reach, time + reach], window.earliest, window.latest)
        return float(low), float(high)

    def _placed(self, burn: float, span: tuple[float, float]) -> tuple[float, float]:
        """Return the best ignition within `span` for a given burn, and the shutdown."""
        ignition = self._least(lambda time: self._cost(time, time + burn), *span)
        return ignition, ignition + burn

    def _resized(self, times: tuple[float, float], burn: float) -> tuple[float, float]:
        return self._placed(burn, self._around((sum(times) - burn) / 2))

    def _polished(self, ignition: float, shutdown: float) -> tuple[float, float]:
        """Return the nearest minimum in both times, which trade off against each other."""
        window, step = self.window, self._knot_spacing(ignition) / 4

        def times(free: Sequence[float]) -> tuple[float, float]:
            start = min(max(free[0], window.earliest), window.latest)
            return float(start), float(min(max(free[1], start + step), window.end))

        start = np.array(times((ignition, shutdown)))
        simplex = start + step * np.array([[0, 0], [1, 1], [-1, 1]])
        options = {"initial_simplex": simplex, "xatol": step / 20, "fatol": 0.05, "maxfev": 100}
        found = minimize(
            lambda x: self._cost(*times(x)), start, method="Nelder-Mead", options=options
        )
        return times(found.x)

    def _least(self, function: Callable[[float], float], low: float, high: float) -> float:
        if high <= low:
            return low
        step = self._knot_spacing(low)
        if high - low > step:  # the right minimum is narrow, and there are others
            tried = np.linspace(low, high, min(int(5 * (high - low) / step), 60) + 1)
            best = int(np.argmin([function(time) for time in tried]))
            low, high = tried[max(best - 1, 0)], tried[min(best + 1, len(tried) - 1)]
        options = {"xatol": step / 100}
        return float(minimize_scalar(function, bounds=(low, high), options=options).x)

    def _last_fall(self, ignition: float) -> float | None:
        """Return when the smoothed flux last falls through half of what it lately was."""
        basis = self.basis.with_firing(self.index, ignition, None)
        times = np.linspace(ignition, self.window.end, 2000)
        terms = np.sum([likeliest(x, basis).terms / x.typical for x in self.channels], axis=0)
        flux = basis.at(times) @ terms
        last = np.flatnonzero(flux > 0.25 * flux.max())[-1] if flux.max() > 0 else 0
        if last == 0 or last == len(times) - 1:
            return None
        before = times[last] - 0.25 * (times[last] - ignition)
        level = np.interp(before, times, flux) / 2
        return float(times[np.flatnonzero(flux[: last + 1] >= level)[-1]])
