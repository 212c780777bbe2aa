"""`invert` finds the heat flux and the surface temperature from what thermocouples read."""

from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from coupled.arrays import Array
from coupled.case.reading import CaseSource, load_case
from coupled.diagnostics import CaseWarning, warning_records
from coupled.results.answers import InversionResult
from coupled.results.store.folder import replacing
from coupled.results.store.text_files import UNITS, write_columns
from coupled.studies.inverse.inversion import Inversion, Track
from coupled.studies.inverse.lag import require_lag
from coupled.studies.inverse.log import LogOptions, log_for
from coupled.studies.inverse.schedule import expected_firings
from coupled.studies.inverse.wall import instrumented_wall
from coupled.studies.output import Folder, out_folder
from coupled.studies.stations import materials_at

_FILES = ("invert.csv", "invert.png", "invert-log.png")
_MAX_CORRECTIONS = 5
_CORRECTION_TOLERANCE = 0.03  # of the rise; about a tenth of the last change is still to come
_BAND_DEVIATIONS = 1.96  # standard deviations: 95 %
_METHOD_ERROR = 0.02  # of the surface's rise: the most seen against runs on a finer mesh
_MAX_MISFIT = 3.0  # times the noise
_MAX_BAND = 0.25  # of the flux


def invert(
    case: CaseSource,
    log: str | PathLike[str],
    out: Folder = None,
    *,
    lag: float = 0.0,
    ignition: float | None = None,
    unit: str = "",
    time_unit: str = "",
    burn: float | None = None,
    time_column: str | int | None = None,
    sample_rate: float | None = None,
    channels: Mapping[str, str] | None = None,
    engine_column: str | int | None = None,
) -> InversionResult:
    """Recover the heat flux and surface temperature from a log, as `coupled invert` does.

    Args:
        case: A case's folder or file, a dictionary, or a `Case`.
        log: A table of time, with a column for each probe.
        out: The folder for a table and plots; by default `results` beside the case file.
        lag: The thermocouples' time constant [s].
        ignition: The time of the first ignition [s] on the log's clock; found by default.
        unit: The unit of the temperatures, where the log states none.
        time_unit: The unit of the time, where the log states none.
        burn: The length [s] of each firing, if it is known for certain.
        time_column: The name of the time column, or its position from 1.
        sample_rate: The rows' rate [Hz], for a log with no times.
        channels: The probe of each column that is not named for one, as `{"CH1": "TS1"}`.
        engine_column: The column of chamber pressure or thrust, or "none"; found by default.

    Returns:
        Each probe's flux [W/m²] and surface temperature [K], against time [s] on the log's clock.

    Example:
        >>> max(coupled.invert("stand", "log.csv").probes["TS3"]["heat_flux"]) > 1e5
        True
    """
    from coupled.results.plots.logs import plot_signals
    from coupled.results.plots.studies import plot_inversion

    case = load_case(case)
    require_lag(lag)
    options = LogOptions(unit, time_unit, time_column, sample_rate, channels or {}, engine_column)
    readings = log_for(case, Path(log), options)
    schedule = expected_firings(case, readings, options, ignition, burn)
    # The case's burn need not be the log's, and a mesh for a shorter one does no harm.
    shortest = min(schedule.shortest_burn, *(b - a for a, b in readings.strongest.rises))
    wall = instrumented_wall(case, readings, shortest)
    inversion = Inversion(wall, readings, schedule, lag)
    inversion.solve()
    if sharp := inversion.has_step():
        inversion.solve(sharp)
    for _ in range(_MAX_CORRECTIONS):
        converged = inversion.correct() < _CORRECTION_TOLERANCE
        inversion.solve(sharp)
        if converged:
            break
    basis = inversion.basis
    shutdowns = basis.jumps[1::2]
    times = np.union1d(inversion.times, shutdowns[shutdowns < inversion.times[-1]])
    probes = _probes(inversion, times)
    signals, folder = readings.signals(schedule.engine_signal), out_folder(case.path, out)
    warnings = (*readings.warnings, *schedule.warnings, *wall.warnings)
    found = {
        "converged": bool(converged),
        "ignition": float(basis.ignition),
        "shutdown": basis.firings[-1].shutdown,
        "firings": [firing._asdict() for firing in basis.firings],
        "time": times.tolist(),
        "probes": probes,
        "dead": list(readings.dead),
        "logs": [signal.record() for signal in signals],
        "files": [str(folder / name) for name in _FILES],
        "warnings": warning_records((*_warnings(inversion, times, probes, converged), *warnings)),
    }
    with replacing(folder, "invert") as partial:
        write_columns(partial / "invert.csv", _columns(found))
        plot_inversion(found, case.title, partial / "invert.png")
        plot_signals(signals, Path(log).name, partial / "invert-log.png")
    return InversionResult(found)


def _probes(inversion: Inversion, times: Array) -> dict[str, Any]:
    """Return each probe's results at `times` [s]: the inversion's own, and each shutdown."""
    faces = materials_at(inversion.model, inversion.stations.weights)
    basis, solved = inversion.basis, inversion.times
    shapes, means = basis.at(times), basis.means(solved)
    # The surface peaks at shutdown and then falls at once, so it is extended from before.
    before = solved.searchsorted(times, "right") - 1
    steps = np.diff(solved, prepend=-np.inf)[before]
    probes = {}
    for track, face in zip(inversion.tracks, faces, strict=True):
        sensor, surface = track.values + track.correction
        gains = np.diff(surface, prepend=surface[0])[before].clip(min=0)
        surface = surface[before] + gains * (times - solved[before]) / steps
        of_noise = _band(track, track.slopes[1] @ means)[before]
        error = np.hypot(of_noise, _METHOD_ERROR * (surface - surface[0]))
        probes[track.channel.name] = {
            "heat_flux": (shapes @ track.estimate.terms).tolist(),
            "heat_flux_error": _band(track, shapes).tolist(),
            "surface_temperature": np.minimum(surface, face.melting_point).tolist(),
            "surface_temperature_error": error.tolist(),
            "sensor_temperature": np.interp(times, solved, sensor).tolist(),
            "noise": track.channel.noise,
            "misfit": track.estimate.misfit,
        }
    return probes


def _band(track: Track, slopes: Array) -> Array:
    variance = ((slopes @ track.estimate.covariance) * slopes).sum(axis=1)
    return _BAND_DEVIATIONS * max(track.estimate.misfit, 1) * np.sqrt(variance.clip(min=0))


def _warnings(
    inversion: Inversion, times: Array, probes: dict[str, Any], converged: bool
) -> Iterator[CaseWarning]:
    if not converged:
        message = "The flux had not settled after the last 3-D run, so do not rely on it."
        yield CaseWarning("not-converged", message)
    if inversion.melt_time is not None:
        yield CaseWarning(
            "melted",
            f"This flux melts the wall at {inversion.melt_time:.4g} s. Nothing after that holds.",
        )
    if inversion.has_unresolved_burn():
        message = (
            "The readings fix the heat, but hardly the time in which it came. A shorter burn at a "
            "higher flux fits too, and the bands leave that out. Give --burn if you know it."
        )
        yield CaseWarning("wide-band", message)
    burning = inversion.basis.burning(times)
    for name, probe in probes.items():
        if probe["misfit"] > _MAX_MISFIT:
            yield CaseWarning(
                "poor-fit",
                f'No flux follows "{name}" within {probe["misfit"]:.0f} times its noise. Check '
                "its depth, its contact with the wall, and --lag.",
            )
        flux, error = (np.array(probe[key])[burning] for key in ("heat_flux", "heat_flux_error"))
        if burning.any() and np.median(error) > _MAX_BAND * abs(flux).mean():
            message = f'"{name}" is too deep or too noisy to say much of the flux. Mind its band.'
            yield CaseWarning("wide-band", message)


def _columns(found: dict[str, Any]) -> dict[str, list[float]]:
    columns = {"time [s]": found["time"]}
    for name, probe in found["probes"].items():
        for key, unit in (("heat_flux", UNITS["heat_flux"]), ("surface_temperature", "K")):
            columns |= {f"{name} {k} [{unit}]": probe[k] for k in (key, f"{key}_error")}
    return columns
