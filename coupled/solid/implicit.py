"""Newton's method for one implicit stage: inertia · (M H(T) - base) + K Θ(T) = inflow(T).

`inertia` [1/s] is the reciprocal of the stage's effective time step, and zero in a steady state.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass

import numpy as np

from coupled.arrays import Array
from coupled.materials.material import Properties
from coupled.solid.balance import Balance, Field, Iterate
from coupled.solid.conditions import Conditions
from coupled.solid.conduction import Conduction
from coupled.solid.jacobian import Jacobian, Pattern
from coupled.solid.linalg.linear import LinearSolver, SolveFailed

_MAX_ITERATIONS = 40
_UNFORCED_ITERATIONS = 3  # after these, a node that is clipped is forced into the active set
_MIN_DAMPING = 1 / 64
# The fraction of its residual that a linear solve may leave.
_MIN_LINEAR_TOLERANCE, _MAX_LINEAR_TOLERANCE, _STEADY_LINEAR_TOLERANCE = 3e-3, 0.1, 1e-5

Tolerance = Callable[[Field], float]  # gives the error [K] that may be left in such a field


@dataclass(frozen=True, eq=False)
class Stage:
    """The solution of one implicit stage."""

    field: Field
    heat_rates: list[Array]  # W into the nodes of each boundary condition
    melting: Array  # W that go into the phase change at each node


class _CycleGuard:
    """A record of Newton's active sets. Once they begin to cycle, the set may only grow."""

    def __init__(self) -> None:
        self._seen: list[bytes] = []
        self._cycling = False

    def nodes_to_keep(self, fixed: Array) -> Array | None:
        """Record an iterate's fixed nodes, and return `kept` for `Balance.at`."""
        now, seen = fixed.tobytes(), self._seen
        self._cycling |= seen.count(now) > 1 and now != seen[-1]
        seen.append(now)
        if len(seen) <= _UNFORCED_ITERATIONS:
            return None
        return fixed if self._cycling else fixed[:0]


class ImplicitSolver:
    """The solver of one body's implicit stages. It keeps its preconditioners between them."""

    def __init__(self, conduction: Conduction) -> None:
        self.conduction = conduction
        self._linear = LinearSolver()
        self._pattern = Pattern(conduction)
        self._jacobian: Jacobian | None = None  # of the stage that was solved last
        self._gain = 1.0  # the last correction, divided by the one that Jacobi's method would make

    def moved(self, conduction: Conduction) -> "ImplicitSolver":
        """Return a solver for the same body with its nodes moved."""
        solver = copy(self)
        solver.conduction, solver._pattern = conduction, self._pattern.moved(conduction)
        return solver

    def field(self, temperature: Array, properties: Properties | None = None) -> Field:
        """Return the Field of those temperatures [K] on this body."""
        return Field.of(self.conduction, temperature, properties)

    def response(self, heat_rate: Array) -> Array:
        """Return roughly how far [K] those heat rates [W] would move the last stage's solution."""
        assert self._jacobian
        heat_rate = heat_rate.copy()
        heat_rate[self._jacobian.fixed] = 0
        return self._correction(self._jacobian, heat_rate, _MAX_LINEAR_TOLERANCE)

    def solve(
        self,
        guess: Field,
        conditions: Conditions,
        inertia: float,
        base: Array,
        tolerance: Tolerance,
    ) -> Stage:
        """Return the stage's solution, or raise SolveFailed. `base` is in joules at each node.

        The error is estimated from the fall of the residual. On flat quadratic tets ten times
        `tolerance` may be left, so ask for far less than matters.
        """
        balance = Balance(self.conduction, conditions, inertia, base)
        solution = balance.first(guess)
        if not self._is_solved(solution, inertia, tolerance):
            solution = self._newton(balance, solution, tolerance)
        rates = conditions.heat_rates(solution.field.temperature, solution.reaction)
        return Stage(solution.field, rates, balance.melting(solution))

    def _is_solved(self, guess: Iterate, inertia: float, tolerance: Tolerance) -> bool:
        """Return whether a guess needs no correction, as in a step's last coupling iteration.

        The correction is foreseen from the last one, so the Newton matrix must be much the same.
        """
        last = self._jacobian
        if not (last and last.pattern is self._pattern and inertia == last.inertia > 0):
            return False
        if not np.array_equal(guess.fixed, last.fixed):
            return False
        foreseen = self._gain * abs(guess.residual * last.to_kelvin / last.diagonal).max()
        error = max(foreseen, last.uniform_change(guess.residual))
        return bool(error < tolerance(guess.field))

    def _correction(self, jacobian: Jacobian, heat_rate: Array, tolerance: float) -> Array:
        return self._linear.solve(jacobian, heat_rate, tolerance) * jacobian.to_kelvin

    def _newton(self, balance: Balance, iterate: Iterate, tolerance: Tolerance) -> Iterate:
        inertia, conditions = balance.inertia, balance.conditions
        allowed, tight = tolerance(iterate.field), not inertia
        guard = _CycleGuard()
        for _ in range(_MAX_ITERATIONS):
            kept, field = guard.nodes_to_keep(iterate.fixed), iterate.field
            jacobian = Jacobian(
                self._pattern,
                field.properties,
                inertia,
                conditions,
                iterate.fixed,
                iterate.row_sums,
            )
            kelvin_per_watt = jacobian.to_kelvin / jacobian.diagonal
            before = abs(iterate.residual * kelvin_per_watt).max()
            # A small correction needs few digits. A steady one may be far larger than it looks.
            needed = 0.2 * allowed / max(self._gain * before, 1e-300)
            needed = min(max(needed, _MIN_LINEAR_TOLERANCE), _MAX_LINEAR_TOLERANCE)
            change = self._correction(
                jacobian, iterate.residual, _STEADY_LINEAR_TOLERANCE if tight else needed
            )
            largest, damping = abs(change).max(), 1.0
            self._gain = max(largest / max(before, 1e-300), 1.0)
            while True:  # a line search, since a full step can jump over a peak of specific heat
                iterate = balance.at(field.temperature + damping * change, kept)
                after = abs(iterate.residual * kelvin_per_watt).max()
                if after <= before or largest < allowed or damping <= _MIN_DAMPING:
                    break
                if not np.array_equal(iterate.fixed, jacobian.fixed):
                    break  # the two residuals are of different equations
                damping /= 2
            allowed = tolerance(iterate.field)
            converged = largest < allowed or (damping == 1 and largest * after <= allowed * before)
            if not converged or (iterate.forced and largest >= allowed):
                continue
            if tight or jacobian.uniform_change(iterate.residual) <= allowed:
                self._jacobian = jacobian
                return iterate
            tight = True  # in a long step, a uniform error hides under a good conductor's noise
        raise SolveFailed("Newton's method did not converge")
