"""The plume's multiplier that best matches a firing."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
from scipy.optimize import least_squares
from scipy.special import stdtrit

from coupled.arrays import Array
from coupled.case.case import Case
from coupled.case.model import build_model
from coupled.case.reading import CaseSource, load_case
from coupled.errors import InputError, Notice
from coupled.results.folder import replacing
from coupled.results.sheets import write_columns
from coupled.results.summary import warnings
from coupled.studies.heating import multiplied, own_multiplier, timed
from coupled.studies.inversion import Inversion, binned_readings, lag_matrix
from coupled.studies.invert import log_for
from coupled.studies.output import Folder, out_folder
from coupled.studies.trace import trace

_MOST_RUNS = 8
_SETTLED = 0.02  # of the multiplier; the last step is taken on a straight line between two runs
_RANGE = (0.01, 20.0)
_USUAL = (0.3, 3.0)
_OTHER_BURN = 0.03  # of the case's burn: a smaller difference is left alone
_CLEARLY_BETTER = 1.25  # the log's burn is used if the case's misses by this many times as much
_SOAK = 1.5  # burns of it are fitted; later readings tell of the cooling, not of the plume
_MESH_ERROR = 0.01  # of the multiplier: about what a finer mesh changes
_POOR_FIT = 0.05  # of the rise


def calibrate(
    case: CaseSource,
    log: str | PathLike[str],
    out: Folder = None,
    *,
    lag: float = 0.0,
    ignition: float | None = None,
    unit: str = "",
    time_unit: str = "",
) -> dict[str, Any]:
    """What `coupled calibrate --json` prints. The arguments are those of `invert`.

    The case file is left alone. A table and a plot go to `out`, or `results`.
    """
    from coupled.results.study_plots import plot_calibration

    case = load_case(case)
    if (start := own_multiplier(case)) is None:
        text = "has no plume whose multiplier could be fitted. To find a flux, use coupled invert."
        raise InputError(text, "boundary", case.path.name)
    readings = log_for(case, log, unit, time_unit)
    inversion = Inversion(case, readings, lag, ignition)
    inversion.solve()
    burns = _possible_burns(case, inversion)
    matches = [_Match(case, inversion, lag, ignition is not None, x, max(burns)) for x in burns]
    match, best, converged = min(
        ((each, *each.search(start)) for each in matches),
        key=lambda fit: fit[1].misfit * (1 if fit[0].burn == case.burn else _CLEARLY_BETTER),
    )
    own = [match.best_alone(best, index) for index in range(len(match.readings))]
    curves = match.curves(best)
    folder = out_folder(case.path, out)
    plumes = multiplied(case, float(f"{best.multiplier:.3g}"))
    found = {
        "converged": converged,
        "multiplier": best.multiplier,
        "interval": _interval(best, own),
        "ignition": best.ignition,
        "burn": match.burn,
        "probes": {
            name: {"multiplier": alone, "misfit": float(np.std(curve[2] - curve[1]))}
            for (name, curve), alone in zip(curves.items(), own, strict=True)
        },
        "dead": list(readings.dead),
        "settings": plumes,
        "files": [str(folder / name) for name in ("calibrate.csv", "calibrate.png")],
        "warnings": warnings((*match.notices(best, curves, converged), *inversion.notices)),
    }
    with replacing(folder, "calibrate") as partial:
        write_columns(partial / "calibrate.csv", _columns(curves))
        plot_calibration(found, curves, case.title, partial / "calibrate.png")
    return found


def _possible_burns(case: Case, inversion: Inversion) -> list[float]:
    """The case's and the log's. A slow wall blurs the log's, so it has to earn its place."""
    basis, engine = inversion.basis, case.tables.engine
    curved, logged = engine and engine.throttle, inversion.times[-1] - basis.ignition
    if basis.shutdown is None:
        return [logged if case.steady or (case.burn < 0.8 * logged and not curved) else case.burn]
    found = basis.shutdown - basis.ignition
    if case.steady:
        return [found]
    if abs(found / case.burn - 1) < _OTHER_BURN or (curved and found > case.burn):
        return [case.burn]
    return [case.burn, found]


@dataclass(frozen=True)
class _Best:
    multiplier: float
    ignition: float
    error: float  # the multiplier's standard error
    misfit: float  # K, root mean square


class _Match:
    """The readings, and runs at some multipliers to compare them with."""

    def __init__(
        self,
        case: Case,
        inversion: Inversion,
        lag: float,
        fixed_ignition: bool,
        burn: float,
        longest: float,
    ) -> None:
        """The readings are those that the `longest` burn needs, so that matches compare."""
        self.case, self.inversion, self.fixed_ignition = case, inversion, fixed_ignition
        self.model, basis = inversion.model, inversion.basis
        self.ignition, logged = basis.ignition, inversion.times[-1] - basis.ignition
        self.burn = burn
        delay = max(track.column.delay for track in inversion.tracks) + 3 * lag
        end = min(logged, longest + max(_SOAK * longest, delay))
        self.times = np.linspace(0, 1.02 * end, 400)
        self._lagging = lag_matrix(self.times, lag)
        edges = self.ignition + np.linspace(-0.1 * end, end, 220)
        self.readings = [binned_readings(track.channel, edges)[:2] for track in inversion.tracks]
        self.runs: dict[float, Array] = {}  # the sensors' rises (time, probe), until any melting
        self._run_notices: tuple[Notice, ...] = ()

    def search(self, start: float) -> tuple[_Best, bool]:
        multiplier = start
        for _ in range(_MOST_RUNS):
            self._run(multiplier)
            best = self._fit(multiplier, list(range(len(self.readings))), self.fixed_ignition)
            near = min(abs(best.multiplier / tried - 1) for tried in self.runs) < _SETTLED
            if near and (len(self.runs) > 1 or best.multiplier in _RANGE):
                return best, True
            self.ignition = best.ignition
            multiplier = start * (1 + 2 * _SETTLED) if near else best.multiplier
        return best, False

    def best_alone(self, best: _Best, index: int) -> float:
        self.ignition = best.ignition
        return self._fit(best.multiplier, [index], fixed_ignition=True).multiplier

    def curves(self, best: _Best) -> dict[str, Array]:
        """For each probe: times, readings and predictions."""
        rises, curves = self._rises(best.multiplier, best.multiplier), {}
        for index, track in enumerate(self.inversion.tracks):
            times, measured = self._compared(index, len(rises))
            rise = np.interp(times - best.ignition, self.times[: len(rises)], rises[:, index])
            curves[track.channel.name] = np.array([times, measured, track.channel.baseline + rise])
        return curves

    def notices(self, best: _Best, curves: dict[str, Array], converged: bool) -> Iterator[Notice]:
        if not converged:
            yield Notice("not-converged", "The multiplier had not settled. Do not rely on it.")
        if self.burn != self.case.burn:
            message = (
                f"The log shows a burn of {self.burn:.3g} s, not the case's. The log's is used. "
                "If you know the burn, put it in the case, as the multiplier hangs on it."
            )
            yield Notice("burn-differs", message)
        if not _USUAL[0] <= best.multiplier <= _USUAL[1]:
            yield Notice(
                "unusual-multiplier",
                "The plume model is unlikely to be this far out. Check the engine, the aim, the "
                "log's units, and the thermocouples' contact with the wall.",
            )
        for name, (_, measured, predicted) in curves.items():
            miss = np.sqrt(np.mean((measured - predicted) ** 2)) / np.ptp(measured)
            if miss > _POOR_FIT:
                yield Notice(
                    "poor-fit",
                    f'"{name}" is missed by {miss:.0%} of its rise, so one multiplier does not '
                    "describe this firing. To be safe, use the largest of the probes' own.",
                )
        if len(self._rises(best.multiplier, best.multiplier)) < len(self.times):
            yield Notice(
                "melted", "At this multiplier the wall melts. Later readings are not used."
            )
        yield from self._run_notices

    def _run(self, multiplier: float) -> None:
        end, case = self.times[-1], self.inversion.model.case
        changes = timed(min(self.burn, end), end) | multiplied(case, multiplier)
        self.model = build_model(load_case(case, changes), self.model)
        run = trace(self.model, self.inversion.stations, self.times)
        count, self._run_notices = len(run.sensors), run.notices
        self.runs[multiplier] = self._lagging[:count, :count] @ (
            run.sensors - self.inversion.initial
        )

    def _rises(self, multiplier: float, near: float) -> Array:
        """A straight line through the two runs closest to `near`. No heating gives no rise."""
        runs = {0.0: np.zeros((len(self.times), len(self.readings)))} | self.runs
        first, second = sorted(runs, key=lambda tried: abs(tried - near) if tried else math.inf)[:2]
        count = min(len(runs[first]), len(runs[second]))
        slope = (runs[second][:count] - runs[first][:count]) / (second - first)
        return runs[first][:count] + (multiplier - first) * slope

    def _compared(self, index: int, count: int) -> tuple[Array, Array]:
        times, measured = self.readings[index]
        kept = times <= self.inversion.basis.ignition + self.times[count - 1]
        return times[kept], measured[kept]

    def _fit(self, near: float, indices: list[int], fixed_ignition: bool) -> _Best:
        slack = 1e-9 if fixed_ignition else 0.05 * self.times[-1]
        centre = self.ignition if fixed_ignition else self.inversion.basis.ignition

        def misses(unknowns: Array) -> Array:
            rises, each = self._rises(unknowns[0], near), []
            for index in indices:
                times, measured = self._compared(index, len(rises))
                since = times - centre - slack * unknowns[1]
                rise = np.interp(since, self.times[: len(rises)], rises[:, index])
                each.append(self.inversion.tracks[index].channel.baseline + rise - measured)
            return np.concatenate(each)

        bounds = ([_RANGE[0], -1], [_RANGE[1], 1])
        fitted = least_squares(misses, [np.clip(near, *_RANGE), 0], bounds=bounds, diff_step=1e-4)
        left = fitted.fun
        # A model's misses run together, so they count as fewer independent ones.
        linked = np.clip(left[1:] @ left[:-1] / max(left @ left, 1e-30), 0, 1)
        independent = max(len(left) * (1 - linked) / (1 + linked), 2.0)
        spread = np.linalg.pinv(fitted.jac.T @ fitted.jac)[0, 0] * (left @ left) / independent
        ignition, misfit = centre + slack * fitted.x[1], math.sqrt(np.mean(left**2))
        return _Best(float(fitted.x[0]), float(ignition), math.sqrt(spread), misfit)


def _interval(best: _Best, own: list[float]) -> list[float]:
    """95 %: from the misses, or from the probes' disagreement if that is more; and the mesh."""
    half = 1.96 * best.error
    if len(own) > 1:
        half = max(half, stdtrit(len(own) - 1, 0.975) * np.std(own, ddof=1) / math.sqrt(len(own)))
    half = math.hypot(half, _MESH_ERROR * best.multiplier)
    return [max(best.multiplier - half, 0.0), best.multiplier + half]


def _columns(curves: dict[str, Array]) -> dict[str, list[Any]]:
    names = [name for name, curve in curves.items() for _ in curve[0]]
    headings = ("time [s]", "measured [K]", "predicted [K]")
    return {"probe": names} | dict(
        zip(headings, np.hstack([*curves.values()]).tolist(), strict=True)
    )
