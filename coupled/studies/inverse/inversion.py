"""Gauss and Newton's method on each probe's column, corrected by the 3-D model."""

from dataclasses import dataclass, field, replace

import numpy as np

from coupled.arrays import Array
from coupled.case.model import on_mesh_of
from coupled.case.reading import load_case
from coupled.errors import InputError
from coupled.formats.signals.thermocouple import Thermocouple
from coupled.jobs.flow import cold_snapshot
from coupled.studies.heating import own_multiplier, timed
from coupled.studies.inverse.column import Column
from coupled.studies.inverse.first_guess import first_guess
from coupled.studies.inverse.flux_history import Estimate, Readings, likeliest, sharpened
from coupled.studies.inverse.lag import lagged
from coupled.studies.inverse.log import Log
from coupled.studies.inverse.schedule import Schedule
from coupled.studies.inverse.timing import Timing
from coupled.studies.inverse.wall import Wall
from coupled.studies.stations import under_flux
from coupled.studies.trace import trace

_MODEL_ERROR = 2e-3  # of the rise: no reading is trusted closer than the model can follow it
_FLUX_TOLERANCE = 5e-3  # of the typical flux
_MAX_ITERATIONS = 8
_STEP_LOOSENESS = 3.0  # a ramp this loose is a throttle step, and time steps must land on its ends
_MAX_NEIGHBOUR_RATIO = 1.5  # of the flux over a probe; the plume's pattern is cut off there


@dataclass(eq=False)
class Track:
    """One channel, and what is known so far of the wall over it."""

    channel: Thermocouple
    column: Column
    observe: Array  # (bin, time): from the wall's temperatures to the binned readings
    binned: Array
    noise: Array  # of each bin
    typical: float  # [W/m²]
    fluxes: Array  # between the times
    looseness: Array
    values: Array = field(init=False)  # the column's (sensor and face, time)
    slopes: Array = field(init=False)
    correction: Array = field(init=False)  # 3-D less 1-D
    estimate: Estimate = field(init=False)


class Inversion:
    """The state of the search for the flux over each probe. `lag` is in seconds."""

    def __init__(self, wall: Wall, log: Log, schedule: Schedule, lag: float) -> None:
        self.model, self.stations = wall.model, wall.stations
        self.melt_time: float | None = None
        guess = first_guess(wall, log, schedule, lag)
        self.times, self.basis, self._windows = guess.times, guess.basis, guess.windows
        self._is_timed = False
        lagging = lagged(self.times, np.eye(len(self.times)), lag)
        each = zip(log.channels, wall.columns, guess.fluxes.tolist(), strict=True)
        self.tracks = [self._track(*arguments, lagging) for arguments in each]

    def solve(self, sharp: bool = False) -> None:
        """Fit the columns to the readings, with the corrections as they stand.

        `sharp` allows throttle steps. Solve without it first: such a step can pass for ignition or
        shutdown while those are still unknown.
        """
        for count in range(_MAX_ITERATIONS):
            readings = list(map(self._linearised, self.tracks))
            if count < 3:
                self._retime(readings, search=not self._is_timed and not sharp)
            moved = 0.0
            for track, each in zip(self.tracks, readings, strict=True):
                track.estimate = (sharpened if sharp else likeliest)(each, self.basis)
                if sharp:
                    track.looseness = track.estimate.looseness
                fluxes = self.basis.means(self.times) @ track.estimate.terms
                moved = max(moved, float(np.std(fluxes - track.fluxes)) / track.typical)
                track.fluxes = fluxes
                track.values, track.slopes = track.column.respond(self.times, fluxes)
            retime = count == 0 and any(np.ptp(track.looseness) for track in self.tracks)
            if moved < _FLUX_TOLERANCE and not retime:
                break
        self._is_timed = all(firing.shutdown is not None for firing in self.basis.firings)

    def has_unresolved_burn(self) -> bool:
        """Return whether the readings leave the length of any firing in much doubt."""
        readings = list(map(self._linearised, self.tracks))
        return any(
            Timing(readings, self.basis, *x).is_unresolved() for x in enumerate(self._windows)
        )

    def has_step(self) -> bool:
        """Return whether every channel shows a sudden change beside ignition and shutdown."""
        estimates = (sharpened(self._linearised(track), self.basis) for track in self.tracks)
        return all(np.ptp(estimate.looseness) for estimate in estimates)

    def correct(self) -> float:
        """Run the 3-D model under the fluxes found, and update the corrections.

        Returns how far they moved, as a fraction of the rise.
        """
        basis, of_probe = self.basis, self.stations.of_probe
        counts = np.bincount(of_probe)  # of the probes under each station, which takes their mean
        means = (of_probe == np.arange(len(counts))[:, None]) / counts[:, None]
        terms = means @ [track.estimate.terms for track in self.tracks]
        shapes, since = self._shapes(), self.times - basis.ignition
        burn = min(basis.jumps[-1] - basis.ignition, since[-1])
        model = on_mesh_of(self.model, load_case(self.model.case, timed(burn, since[-1])))

        def flux(time: float) -> Array:
            moment = basis.ignition + time + (-1e-9 if time > 1e-8 else 1e-9)
            return terms @ basis.at(np.array([moment]))[0] @ shapes

        looseness = np.max([track.looseness for track in self.tracks], axis=0)
        steps = np.flatnonzero(looseness > _STEP_LOOSENESS)
        breakpoints = np.r_[basis.knots[np.union1d(steps, steps + 1)], basis.jumps] - basis.ignition
        model = under_flux(
            model, self.stations.surface, flux, breakpoints[breakpoints > 0].tolist()
        )
        try:
            run = trace(model, self.stations, since)
        except InputError:
            coldest = min(track.values.min() for track in self.tracks)
            if coldest > self.model.case.initial_temperature / 2:
                raise
            raise InputError(
                "no flux that a wall could take gives these readings. Check the probes' depths, "
                "any --lag or --ignition, and that the log starts before ignition."
            ) from None
        # The corrections hold only for a first ignition close to this one.
        first, step = self._windows[0], self.times[1] - self.times[0]
        near = max(first.earliest, basis.ignition - step), min(first.latest, basis.ignition + step)
        self._windows[0] = replace(first, earliest=near[0], latest=near[1])
        self.melt_time = None if run.melt_time is None else basis.ignition + run.melt_time
        moved, reached = 0.0, np.minimum(np.arange(len(since)), len(run.peaks) - 1)
        for index, track in enumerate(self.tracks):
            expected = track.values[0] + track.correction[0]
            fluxes = basis.means(self.times) @ terms[of_probe[index]]
            solved = np.array([run.sensors[:, index], run.surfaces[:, index]])
            track.column = track.column.fitted_to(self.times, fluxes, solved[0])
            track.values, track.slopes = track.column.respond(self.times, track.fluxes)
            shared = (of_probe == of_probe[index]).sum() > 1
            values = track.column.respond(self.times, fluxes)[0] if shared else track.values
            track.correction = solved[:, reached] - values[:, reached]
            change = (track.values[0] + track.correction[0] - expected)[: len(run.peaks)]
            moved = max(moved, abs(change).max() / track.channel.rise)
        return moved

    def _shapes(self) -> Array:
        """Return each station's pattern of flux, which follows the case's plume if it has one."""
        model, stations = self.model, self.stations
        if own_multiplier(model.case) is None:
            return stations.shapes
        pattern = cold_snapshot(model)[1].fields["heat_flux"][stations.surface.nodes].clip(min=1)
        own = (stations.reading @ pattern)[np.unique(stations.of_probe, return_index=True)[1]]
        return stations.shapes * np.minimum(pattern / own[:, None], _MAX_NEIGHBOUR_RATIO)

    def _retime(self, readings: list[Readings], search: bool) -> None:
        for index, window in enumerate(self._windows):
            self.basis = Timing(readings, self.basis, index, window).best(search)

    def _track(self, channel: Thermocouple, column: Column, flux: float, lagging: Array) -> Track:
        times = self.times
        _, binned, noise, averaging = channel.binned(np.r_[2 * times[0] - times[-1], times], times)
        risen = np.maximum.accumulate(binned - channel.baseline).clip(min=0.1 * channel.rise)
        noise = np.hypot(noise, _MODEL_ERROR * risen)
        fluxes, looseness = np.zeros(len(times) - 1), np.ones(len(self.basis.knots) - 1)
        track = Track(channel, column, averaging @ lagging, binned, noise, flux, fluxes, looseness)
        track.values, track.slopes = column.respond(times, fluxes)
        track.correction = np.zeros_like(track.values)
        return track

    def _linearised(self, track: Track) -> Readings:
        unheated = track.values[0] + track.correction[0] - track.slopes[0] @ track.fluxes
        target = (track.binned - track.observe @ unheated) / track.noise
        slopes = track.observe @ track.slopes[0] / track.noise[:, None]
        return Readings(self.times, slopes, 1 / track.noise, target, track.typical, track.looseness)
