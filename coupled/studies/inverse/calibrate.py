"""`calibrate` finds the plume's multiplier that best matches a firing."""

import json
import math
from collections.abc import Mapping
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from coupled.arrays import Array
from coupled.case.case import Case
from coupled.case.reading import CaseSource, load_case
from coupled.diagnostics import warning_records
from coupled.formats.digest import file_digest
from coupled.results.answers import CalibrationResult
from coupled.results.store.calibration import (
    CALIBRATION_FILE,
    Calibration,
    fired_setup,
    write_calibration,
)
from coupled.results.store.folder import replacing
from coupled.results.store.text_files import json_text, write_columns
from coupled.studies.heating import multiplied
from coupled.studies.inverse.calibration import Outcome, calibration, starting_multiplier
from coupled.studies.inverse.lag import require_lag
from coupled.studies.inverse.log import LogOptions, log_for
from coupled.studies.inverse.schedule import expected_firings
from coupled.studies.output import Folder, out_folder
from coupled.version import PLUME_REVISION

_FILES = ("calibrate.csv", "calibrate.png", CALIBRATION_FILE, "calibrate-log.png")


def calibrate(
    case: CaseSource,
    log: str | PathLike[str],
    out: Folder = None,
    *,
    lag: float | None = None,
    ignition: float | None = None,
    unit: str = "",
    time_unit: str = "",
    burn: float | None = None,
    time_column: str | int | None = None,
    sample_rate: float | None = None,
    channels: Mapping[str, str] | None = None,
    engine_column: str | int | None = None,
) -> CalibrationResult:
    """Fit the plume's multiplier to a thermocouple log, as `coupled calibrate` does.

    Args:
        case: A case's folder or file, a dictionary, or a `Case`.
        log: A table of time, with a column for each probe.
        out: The folder for a table and plots; by default `results` beside the case file.
        lag: The thermocouples' time constant [s]; fitted by default.
        ignition: The time of the first ignition [s] on the log's clock; found by default.
        unit: The unit of the temperatures, where the log states none.
        time_unit: The unit of the time, where the log states none.
        burn: The length [s] of each firing, if it is known for certain.
        time_column: The name of the time column, or its position from 1.
        sample_rate: The rows' rate [Hz], for a log with no times.
        channels: The probe of each column that is not named for one, as `{"CH1": "TS1"}`.
        engine_column: The column of chamber pressure or thrust, or "none"; found by default.

    Returns:
        The multiplier and its 95 % interval. If the fit cannot be relied on, `usable` is false,
        `multiplier` is None and `reasons` says why. The case file is left unchanged.

    Example:
        >>> round(coupled.calibrate("stand", "log.csv").multiplier, 1)
        1.0
    """
    from coupled.results.plots.logs import plot_signals
    from coupled.results.plots.studies import plot_calibration

    case = load_case(case)
    starting_multiplier(case)
    require_lag(lag)
    options = LogOptions(unit, time_unit, time_column, sample_rate, channels or {}, engine_column)
    readings = log_for(case, Path(log), options)
    schedule = expected_firings(case, readings, options, ignition, burn)
    outcome = calibration(case, readings, schedule, lag)
    match, curves = outcome.match, outcome.match.curves()
    evidence, pulses = _evidence(case, outcome, curves, Path(log)), match.state.pulses
    signals, folder = outcome.log.signals(schedule.engine_signal), out_folder(case.path, out)
    found = {
        "converged": match.converged,
        "usable": evidence.usable,
        "reasons": evidence.reasons,
        "multiplier": match.multiplier if evidence.usable else None,
        "interval": outcome.interval,
        "load_factor": evidence.load_factor,
        "ignition": pulses[0].ignition,
        "burn": pulses[-1].shutdown - pulses[0].ignition if pulses[1:] else pulses[0].burn,
        "burn_source": match.burn_source,
        "firings": [{"ignition": each.ignition, "shutdown": each.shutdown} for each in pulses],
        "lag": match.state.lag,
        "probes": {
            name: {"multiplier": float(alone), "misfit": float(np.std(curve[2] - curve[1]))}
            for (name, curve), alone in zip(curves.items(), match.state.multipliers, strict=True)
        },
        "dead": list(outcome.log.dead),
        "logs": [signal.record() for signal in signals],
        "settings": multiplied(case, evidence.multiplier) if evidence.multiplier else {},
        "files": [str(folder / name) for name in _FILES],
        "warnings": warning_records(outcome.warnings),
    }
    with replacing(folder, "calibrate") as partial:
        write_columns(partial / "calibrate.csv", _columns(curves))
        write_calibration(partial, evidence)
        plot_calibration(found, curves, case.title, partial / "calibrate.png")
        plot_signals(signals, Path(log).name, partial / "calibrate-log.png")
    return CalibrationResult(found)


def _evidence(case: Case, outcome: Outcome, curves: dict[str, Array], log: Path) -> Calibration:
    match, usable = outcome.match, not outcome.objections
    rounded = float(f"{match.multiplier:.3g}")
    _, measured, predicted = np.hstack([*curves.values()])
    return Calibration(
        usable=usable,
        reasons=[warning.message for warning in outcome.objections],
        logs={log.name: file_digest(log)},
        probes=list(curves),
        multiplier=rounded if usable else None,
        interval=outcome.interval,
        load_factor=max(math.ceil(100 * outcome.interval[1] / rounded) / 100, 1)
        if usable
        else None,
        misfit=float(np.sqrt(np.mean((predicted - measured) ** 2))),
        lag=match.state.lag,
        burn=float(match.state.burns.sum()),
        date=date.today().isoformat(),
        fired=fired_setup(
            json.loads(json_text(case.resolved())), case.file_digests(), PLUME_REVISION
        ),
    )


def _columns(curves: dict[str, Array]) -> dict[str, list[Any]]:
    names = [name for name, curve in curves.items() for _ in curve[0]]
    headings = ("time [s]", "measured [K]", "predicted [K]")
    return {"probe": names} | dict(
        zip(headings, np.hstack([*curves.values()]).tolist(), strict=True)
    )
