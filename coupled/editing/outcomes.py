"""The answers of the public functions, as the sentences, tables and pictures that a user reads."""

from base64 import b64encode
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import Any

from coupled.assessment.verdict import (
    decision_reason,
    decision_word,
    failure_phrase,
    mood,
    verdict_sentence,
)
from coupled.case.reading import CaseSource, load_case
from coupled.diagnostics import Severity, severity
from coupled.errors import InputError
from coupled.formats.confinement import confined, permitted
from coupled.formats.formatting import celsius
from coupled.results.answers import BurnLimit, CalibrationResult
from coupled.results.result import Result, load_result
from coupled.results.rounding import rounded_down
from coupled.results.staleness import changed_since, has_older_plume
from coupled.results.store.hdf5 import STORE_NAME

RESULTS = "results"  # the folder in which the command line keeps them too


def results_folder(folder: Path) -> Path:
    """Return the results folder of the case in `folder`. It may not be a link that leads out."""
    with confined(folder):
        return permitted(folder / RESULTS)


def results_stamp(folder: Path) -> tuple[int, int] | None:
    """Return what changes whenever the case's results do, or None if it has none."""
    with suppress(OSError):
        status = (folder / RESULTS / STORE_NAME).stat()
        return status.st_mtime_ns, status.st_size
    return None


def stored_result(folder: Path) -> Result:
    """Return the last run of the case in `folder`."""
    return load_result(results_folder(folder))


def changes_since_run(source: CaseSource) -> list[str]:
    """Return what has changed since a case's stored run: its tables, its files, or the plume."""
    case = load_case(source)
    try:
        result = stored_result(case.path.parent)
        return changed_since(case, result) + ["the plume model"] * has_older_plume(result)
    except InputError:
        return [RESULTS]


def graded(warnings: list[Any]) -> list[dict[str, Any]]:
    """Return warning records, each marked `grave` unless it is only advisory, and those first."""
    marked = [
        each | {"grave": severity(each["code"]) is not Severity.ADVISORY} for each in warnings
    ]
    return sorted(marked, key=lambda each: not each["grave"])


def run_outcome(folder: Path) -> dict[str, Any]:
    """Return the decision and the main figures of the case's stored run."""
    summary = stored_result(folder).summary
    materials = [
        (each["name"], celsius(each["peak"]), celsius(each["limit"]) if each["limit"] else "none")
        for each in summary.materials
    ]
    probes = [(name, celsius(p["peak"]), celsius(p["final"])) for name, p in summary.probes.items()]
    return {
        "decision": decision_word(summary),
        "mood": mood(summary),
        "reason": decision_reason(summary),
        "verdict": verdict_sentence(summary),
        "materials": materials,
        "probes": probes,
        "warnings": graded(summary.warnings),
    }


def histories(folder: Path) -> str:
    """Return the figure of `Result.plot` for the case's stored run, as a data URL."""
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    figure, picture = stored_result(folder).plot(), BytesIO()
    figure.axes[0].set_title("")  # it states the decision, which may be out of date
    figure.set_size_inches(9, 5.6)
    figure.savefig(picture, format="png", dpi=170)
    pyplot.close(figure)
    return _data_url(picture.getvalue())


def limit_outcome(found: BurnLimit) -> dict[str, Any]:
    """Return the allowed burn, with the lines that qualify it."""
    criteria, margin = found.criteria, found.load_margin
    lines = ["The heating is given, so it takes no load factor. Add your own margin."]
    if criteria["load_factor_applies"]:
        lines = [
            f"At {criteria['load_factor']:g} times the predicted heating.",
            f"With no load factor: {_seconds(found.burn)}.",
        ]
    if found.failure and found.material:
        lines.append(f"Beyond that, {failure_phrase(found.failure, found.material)}.")
    if margin is not None:
        times = rounded_down(margin, 3)
        lines.append(f"The case's burn survives up to {times:g} times the heating.")
    return {
        "allowed": _seconds(found.allowed_burn),
        "serious": ", ".join(criteria["serious"]),
        "lines": lines,
        "warnings": graded(found.warnings),
    }


def calibration_outcome(found: CalibrationResult) -> dict[str, Any]:
    """Return a calibration's pictures, and its figures and the edits that adopt it if usable."""
    firings = [f"{each['ignition']:.2f} to {each['shutdown']:.2f} s" for each in found.firings]
    pictures = [Path(name).read_bytes() for name in found.files if name.endswith(".png")]
    outcome = {
        "timing": f"The engine fired from {', and '.join(firings)} in the log.",
        "pictures": list(map(_data_url, pictures)),
        "reasons": found.reasons,
        "changes": {},
        "warnings": graded([w for w in found.warnings if w["message"] not in found.reasons]),
    }
    if not found.usable:
        return outcome
    return outcome | {
        "multiplier": f"{found.multiplier:#.3g}",
        "interval": " to ".join(f"{end:#.3g}" for end in found.interval),
        "probes": [
            (name, f"{each['multiplier']:#.3g}", f"{each['misfit']:.1f} K")
            for name, each in found.probes.items()
        ],
        "load_factor": found.load_factor,
        "changes": found.settings | {"criteria.load_factor": found.load_factor},
    }


def _seconds(burn: float | None) -> str:
    return "no end" if burn is None else f"{burn:g} s"


def _data_url(png: bytes) -> str:
    return f"data:image/png;base64,{b64encode(png).decode()}"
