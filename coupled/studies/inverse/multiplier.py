"""The search for the plume's multiplier: runs of the 3-D model, with a quick fit between them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from coupled.arrays import Array
from coupled.formats.signals.thermocouple import Thermocouple
from coupled.studies.inverse.log import Log
from coupled.studies.inverse.observations import Observations, time_grid
from coupled.studies.inverse.pulse_fit import CHI_SQUARE_95, PulseFit, State, linear_fit
from coupled.studies.inverse.pulses import PRESSURE_EXPONENT
from coupled.studies.inverse.response import Response
from coupled.studies.inverse.schedule import Schedule
from coupled.studies.inverse.wall import Wall

_MAX_RUNS = 8
_TOLERANCE = 0.03  # the change in the multiplier, or a firing's times, that needs no further run
_MAX_STEP = 4.0  # the factor by which the multiplier may change between runs
# Of the multiplier, at 95 %: about the most that a finer mesh changes it, down to this `refine`.
# A coarser mesh is allowed more, as the square of its spacing.
_MESH_ERROR, _COARSE_REFINE = 0.02, 0.5
_MIN_RISE_FRACTION = 0.3  # of the greatest rise; a cooler probe counts for less


@dataclass(frozen=True, eq=False)
class Match:
    """The multiplier that fits a log, and what else was fitted with it."""

    fit: PulseFit
    state: State  # with the expected burns, unless the readings reject them
    best: State  # with the burns as free as the schedule allows
    converged: bool
    mesh_error: float

    @property
    def multiplier(self) -> float:
        """The common multiplier."""
        return self.fit.multiplier(self.state)

    @property
    def channels(self) -> list[Thermocouple]:
        """The thermocouples that were fitted."""
        return [each.channel for each in self.fit.observations]

    @property
    def burn_source(self) -> str:
        """Where the burns came from: as the schedule says, unless the readings rejected a plan."""
        source, is_kept = self.fit.schedule.source, self.state.burns == self.fit.expected_burns
        return "readings" if source == "case" and not is_kept.all() else source

    @property
    def _scales(self) -> tuple[Array, Array]:
        rises = np.array([each.rise for each in self.channels])
        return rises, rises.clip(min=_MIN_RISE_FRACTION * rises.max())

    def disagreements(self) -> Array:
        """Return ln(own multiplier / common one) of each probe, reduced for a cool probe."""
        rises, scales = self._scales
        return np.log(self.state.multipliers / self.multiplier) * rises / scales

    def shape_misfits(self) -> Array:
        """Return each probe's miss with its own multiplier, as a fraction of its rise."""
        pairs = zip(self.fit.observations, self.fit.predicted(self.state), strict=True)
        return np.array([each.misfit(predicted) for each, predicted in pairs]) / self._scales[1]

    def curves(self) -> dict[str, Array]:
        """Return each probe's times [s], readings [K] and predictions at the common multiplier."""
        common = replace(self.state, multipliers=np.full(len(self.channels), self.multiplier))
        curves = {}
        predictions = self.fit.predicted(self.state), self.fit.predicted(common)
        for each, own, rises in zip(self.fit.observations, *predictions, strict=True):
            expected = each.expected(own) + each.averaging @ (rises - own)
            temperatures = each.channel.baseline + np.array([each.rises, expected])
            curves[each.channel.name] = np.vstack([each.times, temperatures])
        return curves

    def interval(self) -> list[float]:
        """Return the multiplier's 95 % interval.

        On each side it joins in quadrature the fit's error, the mesh's, and the distance to the
        furthest probe's multiplier. It then allows for an uncertain chamber pressure.
        """
        centre, ends = self.fit.multiplier(self.best), []
        for side in (-1, 1):
            furthest = max((side * self.disagreements()).max(), 0)
            reach = math.hypot(self.fit.reach(self.best, side), self.mesh_error, furthest)
            reach += max(-side * PRESSURE_EXPONENT * math.log(self.fit.schedule.level), 0)
            near = side * math.log(self.multiplier / centre) + self.mesh_error
            ends.append(centre * math.exp(side * max(reach, near)))
        return ends

    def unconstrained(self) -> State:
        """Return the fit in which burns that were stated or measured are treated as mere plans."""
        return _free_burns(self.fit.with_burn_error(math.inf), self.best)


def find_multiplier(
    wall: Wall, log: Log, schedule: Schedule, lag: float | None, multiplier: float
) -> Match:
    """Fit the log, starting with a run at `multiplier`. `lag` [s] is fitted if it is None."""
    grid = time_grid(log, schedule.pulses)
    response = Response.linear(wall, log, grid, schedule.pulses)
    fit, state = linear_fit(PulseFit(_observations(wall, log, grid), response, schedule, lag))
    state = replace(state, multipliers=np.full(len(log.channels), multiplier))
    refine = getattr(wall.model.case.tables.geometry, "refine", 1.0)
    mesh_error = _MESH_ERROR * max(_COARSE_REFINE / refine, 1) ** 2
    for _ in range(_MAX_RUNS):
        was_cut = response.melt_time is not None
        response = response.corrected(wall, multiplier, state.pulses)
        fit = replace(fit, response=response)
        if was_cut or response.melt_time is not None:
            fit = replace(fit, observations=_observations(wall, log, grid, response.melt_time))
        fit, state, best = _refitted(fit, state)
        change = fit.multiplier(state) / multiplier
        if max(abs(math.log(change)), _retiming(response, state)) < _TOLERANCE:
            return Match(fit, state, best, True, mesh_error)
        multiplier *= min(max(change, 1 / _MAX_STEP), _MAX_STEP)
    return Match(fit, state, best, False, mesh_error)


def _observations(
    wall: Wall, log: Log, grid: Array, melt_time: float | None = None
) -> list[Observations]:
    """Bin each channel. Readings after the wall melts are dropped, if enough come before."""
    onset, crest = log.strongest.rises[0]
    until = math.inf if melt_time is None else max(melt_time, onset + (crest - onset) / 3)
    pairs = zip(log.channels, wall.columns, strict=True)
    return [Observations.of(each, grid, column.diffusion_time, until) for each, column in pairs]


def _refitted(fit: PulseFit, start: State) -> tuple[PulseFit, State, State]:
    """Return the reweighted problem, the state to report, and the best state."""
    is_planned = fit.schedule.burn_error == math.inf
    best = _free_burns(fit, start) if is_planned else fit.best(start)
    fit = fit.reweighted(best)
    best = fit.best(best)
    if fit.schedule.source != "case":
        return fit, best, best
    planned = fit.with_burn_error(0).best(best.with_burns(fit.expected_burns))
    best = min(best, planned, key=lambda state: state.cost)
    return fit, planned if planned.cost < best.cost + CHI_SQUARE_95 else best, best


def _free_burns(fit: PulseFit, start: State) -> State:
    """Fit the burns, from their present values and from shorter ones with a longer lag."""
    shorter = start.with_burns(np.minimum(0.6 * start.burns, fit.rise_time))
    if fit.lag is None:
        shorter = shorter.with_lag(max(start.lag, 0.1 * fit.rise_time))
    return fit.best(start, shorter)


def _retiming(response: Response, state: State) -> float:
    """Return how far the burns and their spacing have moved since the last run, as a fraction."""
    now, then = (
        np.array([(pulse.burn, pulse.shutdown - each[0].ignition) for pulse in each])
        for each in (state.pulses, response.pulses)
    )
    return float(abs(now / then - 1).max())
