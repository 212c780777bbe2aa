"""What goes into the coupling iteration of one time step, and what comes out of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from coupled.arrays import Array
from coupled.loads.base import Exchange
from coupled.solid.balance import Field
from coupled.solid.conditions import Conditions
from coupled.solid.sdirk import Step


@dataclass(frozen=True, eq=False)
class StepProblem:
    """One time step that is to be solved. Each sequence has an entry for every implicit stage."""

    times: Sequence[float]  # s
    walls: Array  # K, (stage, node): the temperatures that the loads are asked about first
    guesses: Sequence[Field]  # where Newton's method starts
    solve: Callable[[Sequence[Conditions], Sequence[Field]], Step]  # from conditions and guesses
    # The error of the time integration over the error that is allowed.
    time_error: Callable[[Step], float] = lambda step: 0.0
    explicit: bool = False  # the loads' first answer is taken as final


@dataclass(frozen=True)
class Iteration:
    """The residuals of one coupling iteration."""

    temperature_residual: float  # K, between the wall that the loads saw and the one solved
    flux_residual: float  # the change in a load's flux, as a fraction of its peak flux
    relaxation: float  # Aitken's factor


@dataclass(frozen=True, eq=False)
class CoupledSolution:
    """A solved time step, which may yet be rejected."""

    step: Step
    exchanges: Sequence[Exchange]  # each load's answer for the wall at the end of the step
    iterations: tuple[Iteration, ...]
    converged: bool
    time_error: float  # as a fraction of what is allowed
