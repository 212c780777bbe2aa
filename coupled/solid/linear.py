"""Solving with a Newton matrix: the cheapest preconditioner that still converges."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, bicgstab, cg

from coupled.arrays import Array
from coupled.matrices import factorised, picking
from coupled.solid.jacobian import Jacobian
from coupled.solid.sparse_inverse import SparseInverse

Preconditioner = Callable[[Array], Array]

_CHEAP_ITERATIONS = 80  # beyond this a factorisation or multigrid pays for itself
_REUSED_ITERATIONS = 80
_FRESH_ITERATIONS = 500
_STALE = 8  # a preconditioner serves until the step has changed by this factor
_LARGEST_FACTORISED = 15_000


class SolveFailed(ArithmeticError):
    """No solution at this step size. A shorter step may have one."""


class LinearSolver:
    """Short steps need only a local preconditioner; long ones carry heat far, and need more."""

    def __init__(self) -> None:
        self._strong: Preconditioner | None = None
        self._strong_inertia = 0.0
        self._inverse: SparseInverse | None = None
        self._inverse_inertia = 0.0

    def solve(self, jacobian: Jacobian, load: Array, tolerance: float) -> Array:
        """The change in temperature that answers `load`."""
        if jacobian.inertia > _STALE * self._strong_inertia:
            self._strong = None
        if self._strong is None:
            first, iterations = self._cheap(jacobian), _CHEAP_ITERATIONS
        else:
            first, iterations = self._strong, _REUSED_ITERATIONS
        solution = _krylov(jacobian, load, first, tolerance, iterations)
        if solution is None:
            for stronger in _stronger(jacobian):
                self._strong, self._strong_inertia = stronger, jacobian.inertia
                solution = _krylov(jacobian, load, stronger, tolerance, _FRESH_ITERATIONS)
                if solution is not None:
                    break
        if solution is None:
            raise SolveFailed("the linear solver stalled")
        return solution * jacobian.to_kelvin

    def _cheap(self, jacobian: Jacobian) -> Preconditioner:
        if jacobian.pattern.stacks is not None:
            return jacobian.lines
        inertias = (jacobian.inertia, self._inverse_inertia)
        if self._inverse is None or max(inertias) > _STALE * min(inertias):
            self._inverse, self._inverse_inertia = (
                SparseInverse(jacobian.matrix()),
                jacobian.inertia,
            )
        return self._inverse.fitted(jacobian.diagonal)


def _krylov(
    jacobian: Jacobian, load: Array, precondition: Preconditioner, tolerance: float, limit: int
) -> Array | None:
    def on_free_nodes(vector: Array) -> Array:
        result = precondition(vector)
        result[jacobian.held] = 0
        return result

    allowed = tolerance * np.linalg.norm(load)
    if allowed == 0:
        return load
    with np.errstate(all="ignore"):  # a breakdown shows in the status
        # One step is usually enough on a layered wall, and costs less than starting scipy's loop.
        first = on_free_nodes(load)
        answered = jacobian @ first
        stride = (first @ load) / (first @ answered)
        left = load - stride * answered
        if (scale := np.linalg.norm(left)) <= allowed:
            return stride * first
        shape = (len(load), len(load))
        rest, status = (cg if jacobian.symmetric else bicgstab)(
            LinearOperator(shape, jacobian.__matmul__, dtype=float),
            left / scale,
            rtol=allowed / scale,
            maxiter=limit,
            M=LinearOperator(shape, on_free_nodes, dtype=float),
        )
    return stride * first + scale * rest if status == 0 else None


def _stronger(jacobian: Jacobian) -> Iterator[Preconditioner]:
    """In the order in which they are worth trying."""
    matrix, height = jacobian.matrix(), jacobian.pattern.conduction.body.column_height
    if matrix.shape[0] <= _LARGEST_FACTORISED:
        yield _direct(matrix)
        return
    if height:
        yield _columns(matrix, height, jacobian.lines)
    yield _multigrid(matrix)


def _direct(matrix: csr_array) -> Preconditioner:
    try:
        return factorised(matrix)
    except RuntimeError:
        raise SolveFailed("the equations are singular") from None


def _columns(matrix: csr_array, height: int, lines: Preconditioner) -> Preconditioner:
    """The lines, and an exact solve of the wall as a sheet, which carries heat far along it."""
    columns = np.arange(matrix.shape[0]) // height
    spread = picking(columns, int(columns[-1]) + 1)
    gather = spread.T.tocsr()
    sheet = _direct(gather @ matrix @ spread)
    return lambda vector: lines(vector) + spread @ sheet(gather @ vector)


def _multigrid(matrix: csr_array) -> Preconditioner:
    import pyamg

    matrix = ((matrix + matrix.T) / 2).tocsr()
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    # Keeping only strong, negative links makes it coarsen through a thin wall first.
    solver = pyamg.smoothed_aggregation_solver(
        matrix,
        strength=("classical", {"theta": 0.6, "norm": "min"}),
        smooth=("jacobi", {"filter_entries": True, "weighting": "local"}),
        max_coarse=500,
        presmoother=("gauss_seidel", {"sweep": "forward"}),
        postsmoother=("gauss_seidel", {"sweep": "backward"}),
    )
    for level in solver.levels:  # as blocks of one, they are twice as slow
        for name in {"A", "P", "R"} & set(vars(level)):
            setattr(level, name, getattr(level, name).tocsr())
    return solver.aspreconditioner().matvec
