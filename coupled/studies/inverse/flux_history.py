"""The flux histories that a log may hide, and the likeliest of them.

The flux jumps at each ignition and shutdown, may fall or rise steadily between them as the wall
heats, and otherwise wanders as a random walk. How far it may wander is chosen to make the readings
likeliest, given their noise. This is first-order Tikhonov regularisation, with its weight chosen by
MacKay's evidence.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from coupled.arrays import Array

_WANDERS = np.geomspace(2e-3, 0.5, 14)  # between two knots, as fractions of the typical flux
_JUMP = 3.0  # the prior on a jump, in typical fluxes
_TILT = 0.08  # the prior on the change of flux over a firing, as a fraction of that on a jump
_OFFSET = 10.0  # K; the prior on a thermocouple's offset
_SHARPENINGS = 12
_STEP_LOG_ODDS = 15.0  # that a sharpened history must win by, since it has many ways to win


class Firing(NamedTuple):
    """The times [s] at which the flux jumps. A firing may have no sudden shutdown."""

    ignition: float
    shutdown: float | None


@dataclass(frozen=True, eq=False)
class Basis:
    """The terms of a flux: two jumps and a tilt for each firing, then ramps between the knots."""

    knots: Array
    firings: tuple[Firing, ...]

    @property
    def ignition(self) -> float:
        """The first ignition [s], before which there is no flux."""
        return self.firings[0].ignition

    @property
    def jumps(self) -> Array:
        """The times [s] of the jumps. A missing shutdown is put beyond the last knot."""
        never = self.knots[-1] + 1
        return np.array([never if time is None else time for x in self.firings for time in x])

    def with_firing(self, index: int, ignition: float, shutdown: float | None) -> "Basis":
        """Return the basis with one firing moved."""
        moved = Firing(ignition, shutdown)
        return Basis(self.knots, (*self.firings[:index], moved, *self.firings[index + 1 :]))

    def burning(self, times: Array) -> Array:
        """Return the mask of the times that lie within a firing."""
        return self._within(times).sum(axis=1) > 0

    def at(self, times: Array) -> Array:
        """Return the terms, shaped (time, term). At a jump, this is the value just before."""
        edges = self._edges()
        ramps = ((times[:, None] - edges[:-1]) / np.maximum(np.diff(edges), 1e-12)).clip(0, 1)
        tilts = _TILT * (self._progress(times) - 0.5) * self._within(times) * self._have_shutdown()
        return np.column_stack([times[:, None] > self.jumps, tilts, ramps])

    def means(self, times: Array) -> Array:
        """Return the terms' means between each two times, shaped (step, term)."""
        return np.column_stack([self.jump_means(times), self.ramp_means(times)])

    def jump_means(self, times: Array) -> Array:
        """Return the jumps' and the tilts' part of `means`."""
        jumps, steps, progress = self.jumps, np.diff(times)[:, None], self._progress(times)
        burns = (jumps[1::2] - jumps[::2]) * self._have_shutdown()
        tilts = np.diff(_TILT * burns * progress * (progress - 1) / 2, axis=0) / steps
        return np.hstack([((times[1:, None] - jumps) / steps).clip(0, 1), tilts])

    def ramp_means(self, times: Array) -> Array:
        """Return the ramps' part of `means`."""
        edges = self._edges()
        widths, since = np.maximum(np.diff(edges), 1e-12), times[:, None] - edges[:-1]
        integrals = since.clip(0, widths) ** 2 / (2 * widths) + (since - widths).clip(min=0)
        return np.diff(integrals, axis=0) / np.diff(times)[:, None]

    def spreads(self) -> Array:
        """Return each ramp's prior, relative to the wander. One cut by ignition has less."""
        return np.sqrt(np.diff(self._edges()) / np.diff(self.knots))

    def _within(self, times: Array) -> Array:
        return (times[:, None] > self.jumps[::2]) & (times[:, None] <= self.jumps[1::2])

    def _progress(self, times: Array) -> Array:
        starts, ends = self.jumps.reshape(-1, 2).T
        return ((times[:, None] - starts) / np.maximum(ends - starts, 1e-12)).clip(0, 1)

    def _have_shutdown(self) -> Array:
        return np.array([firing.shutdown is not None for firing in self.firings])

    def _edges(self) -> Array:
        return self.knots.clip(min=self.ignition)


@dataclass(frozen=True, eq=False)
class Readings:
    """One channel, linearised and in units of its noise: target ≈ slopes @ fluxes + offset."""

    times: Array  # the fluxes lie between these
    slopes: Array
    offsets: Array  # the effect of one kelvin
    target: Array
    typical: float  # [W/m²], the flux
    looseness: Array  # of each ramp, as a factor on the wander
    _modes: dict[float, tuple[Array, Array]] = field(default_factory=dict, init=False)

    def costs(self, basis: Basis) -> Array:
        """Return minus the log of the evidence, for each of the wanders.

        The ramps are diagonalised once for each first ignition. The offset and the jumps are then
        added by Woodbury's identity, so that moving a jump costs little.
        """
        if basis.ignition not in self._modes:
            ramps = self.slopes @ basis.ramp_means(self.times) * (basis.spreads() * self.looseness)
            eigenvalues, vectors = np.linalg.eigh(ramps.T @ ramps)
            self._modes.clear()
            self._modes[basis.ignition] = eigenvalues.clip(min=0), ramps @ vectors
        eigenvalues, modes = self._modes[basis.ignition]
        jumps = _JUMP * self.typical * self.slopes @ basis.jump_means(self.times)
        rest = np.column_stack([_OFFSET * self.offsets, jumps, self.target])
        variances, overlaps = (_WANDERS[:, None] * self.typical) ** 2, modes.T @ rest
        shrinkage = variances / (1 + variances * eigenvalues)
        gram = rest.T @ rest - (overlaps.T * shrinkage[:, None]) @ overlaps
        normal, right = gram[:, :-1, :-1] + np.eye(rest.shape[1] - 1), gram[:, :-1, -1:]
        misses = gram[:, -1, -1] - (right * np.linalg.solve(normal, right)).sum(axis=(1, 2))
        volume = np.log1p(variances * eigenvalues).sum(axis=1) + np.linalg.slogdet(normal)[1]
        return (misses + volume) / 2


@dataclass(frozen=True, eq=False)
class Estimate:
    """The likeliest flux under one probe."""

    terms: Array  # [W/m²]
    covariance: Array  # of the terms
    cost: float  # minus the log of the evidence
    looseness: Array  # what these terms suggest for the next estimate
    misfit: float  # root mean square, in units of the noise


def likeliest(readings: Readings, basis: Basis) -> Estimate:
    """Return the posterior of the terms, at the wander that has the most evidence."""
    design = np.column_stack([readings.offsets, readings.slopes @ basis.means(readings.times)])
    fixed = np.array([_OFFSET, *[_JUMP * readings.typical] * 3 * len(basis.firings)])
    spreads, costs = readings.typical * basis.spreads() * readings.looseness, readings.costs(basis)

    def posterior(wander: float) -> tuple[Array, Array]:
        """Return the priors, and the covariance in units of them."""
        priors = np.r_[fixed, wander * spreads]
        scaled = design * priors
        return priors, np.linalg.inv(scaled.T @ scaled + np.eye(len(priors)))

    priors, covariance = posterior(_WANDERS[costs.argmin()])
    scaled = covariance @ (priors * (readings.target @ design))
    misfit = float(np.sqrt(np.mean((design @ (scaled * priors) - readings.target) ** 2)))
    # One step of expectation and maximisation, for ramps with Cauchy's heavy tails.
    surprise = (scaled**2 + covariance.diagonal().clip(min=0))[len(fixed) :]
    looseness = np.sqrt((1 + surprise * readings.looseness**2) / 2)
    # The band allows the most wander that the readings do not speak against.
    widest, covariance = posterior(_WANDERS[costs <= costs.min() + 1][-1])
    covariance = (covariance * np.outer(widest, widest))[1:, 1:]
    return Estimate((scaled * priors)[1:], covariance, float(costs.min()), looseness, misfit)


def sharpened(readings: Readings, basis: Basis) -> Estimate:
    """Return `likeliest`, but let a throttle step be sudden without the rest being rough."""
    even = np.ones_like(readings.looseness)
    estimate = plain = likeliest(replace(readings, looseness=even), basis)
    for _ in range(_SHARPENINGS):
        estimate = likeliest(replace(readings, looseness=estimate.looseness), basis)
    has_step = estimate.cost + _STEP_LOG_ODDS < plain.cost
    return estimate if has_step else replace(plain, looseness=even)
