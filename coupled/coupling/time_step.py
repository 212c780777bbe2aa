"""An accepted time step, as the loop hands it to the history and to the observers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy import sparse

from coupled.arrays import Array
from coupled.coupling.dense_output import DenseOutput
from coupled.coupling.iteration import CoupledSolution, Iteration
from coupled.loads.base import Exchange
from coupled.recession.state import RecessionIncrement, RecessionState


@dataclass(frozen=True, eq=False)
class LoopState:
    """All that the loop carries from one time step to the next. A run can resume from it."""

    dense_output: DenseOutput
    storage_rate: Array | None  # W stored at each node; it is unknown just after a breakpoint
    next_duration: float  # s
    rise: float  # K: the largest change from the initial temperature so far
    converged: bool = True  # in every step so far
    recession: RecessionState | None = None  # once the wall has begun to recede

    @property
    def time(self) -> float:
        """The time [s] that has been reached."""
        return self.dense_output.times[-1]


@dataclass(frozen=True, eq=False)
class Attempt:
    """One attempt at a time step, for convergence.csv."""

    start: float  # s
    end: float
    iterations: tuple[Iteration, ...]
    outcome: str  # "accepted", "not converged", or why it was tried again

    @staticmethod
    def kept(start: float, end: float, solution: CoupledSolution) -> "Attempt":
        """Return the record of the attempt that the run goes on from."""
        outcome = "accepted" if solution.converged else "not converged"
        return Attempt(start, end, solution.iterations, outcome)


@dataclass(frozen=True, eq=False)
class TimeStep:
    """An accepted time step, with its energy balance and the temperatures anywhere within it."""

    start: float  # s
    dense_output: DenseOutput  # of the moving nodes, where the wall recedes
    attempts: tuple[Attempt, ...]  # the accepted one is last
    exchanges: Sequence[Exchange]  # each load's answer at the end of the step
    absorbed: float  # J in this step, or W in a steady case; and so are the next two
    lost: float
    stored: float
    converged: bool
    melted: bool = False  # a material has reached its melting point
    recession: RecessionIncrement | None = None  # once the wall recedes
    final: bool = False  # the run cannot go on
    state: LoopState | None = None  # to resume from; a steady case has none

    @property
    def end(self) -> float:
        """The time [s] at which the step ends."""
        return self.dense_output.times[-1]

    @property
    def temperature(self) -> Array:
        """The nodes' temperatures [K] at the end of the step."""
        return self.dense_output.temperatures[-1]

    def field(self, time: float) -> Array:
        """Return the temperatures [K] at the nodes of the original mesh, at `time` [s]."""
        if self.recession is None:
            return self.dense_output.at(time)
        return self.recession.on_original_mesh(self._bounded(time), self.fraction(time))

    def sampled(self, weights: sparse.csr_array, times: Sequence[float]) -> list[Array]:
        """Return the temperatures [K] at the points that `weights` read on the original mesh."""
        if self.recession is None:
            return list(map(self.dense_output.sampled(weights).at, times))
        entries = weights.tocoo()
        return [self.recession.sampled(entries, self._bounded(t), self.fraction(t)) for t in times]

    def fraction(self, time: float) -> float:
        """Return how far through the step `time` lies, from 0 to 1."""
        return (time - self.start) / (self.end - self.start) if self.end > self.start else 1.0

    def first_reaching(self, limits: Array) -> float | None:
        """Return when [s] any node first reaches its limit [K] in this step, if one does."""
        return self.dense_output.first_reaching(limits, self.start)

    def _bounded(self, time: float) -> Array:
        """Clip the parabola, which overshoots where a node starts to melt or loses its liner."""
        assert self.recession
        coldest = reduce(np.minimum, self.dense_output.temperatures[-2:])
        temperature = np.maximum(self.dense_output.at(time), coldest)
        return np.minimum(temperature, self.recession.phase_change_temperature)
