"""The report of a case's run, solving it first where there is none."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path

from coupled.assessment.trials import Trials
from coupled.case.case import Card, Case
from coupled.case.reading import CaseSource, case_of, load_case
from coupled.diagnostics import CaseWarning
from coupled.errors import InputError, NotConverged
from coupled.jobs.run import run
from coupled.results.answers import BurnLimit
from coupled.results.report.card import OLDER_PLUME, Findings
from coupled.results.result import Result, load_result
from coupled.results.staleness import changed_since, has_older_plume
from coupled.results.store.calibration import read_calibration
from coupled.results.store.folder import finish_replacement, replacing
from coupled.results.store.hdf5 import STORE_NAME
from coupled.results.store.setup import read_setup
from coupled.studies.limit.abort import abort_readings
from coupled.studies.limit.burn import burn_limits
from coupled.studies.output import Folder, out_folder

REPORT_NAME = "report.html"


def report(case: CaseSource | Result, out: Folder = None) -> Path:
    """Write a run's report as one self-contained HTML page, as `coupled report` does.

    Its first printed page is a test card. The allowed burn and the abort readings on it take
    several more solves.

    Args:
        case: A case, a results folder or a `Result`. A case with no results is solved first.
        out: A folder or an .html file; by default the page goes beside the results.

    Returns:
        The page's path.

    Example:
        >>> coupled.report("stand").name
        'report.html'
    """
    return write_report(case, out)[0]


def write_report(
    source: CaseSource | Result, out: Folder, case: Case | None = None
) -> tuple[Path, list[CaseWarning]]:
    """Return the page's path, and a warning for each way in which its run is out of date.

    With a `Result`, pass the `case` that it came from if that is known.
    """
    from coupled.results.report.page import report_page

    target, changed = None if out is None else Path(out).absolute(), []
    named = target if target and is_page(target) else None
    if isinstance(source, Result):
        result = source
    elif isinstance(source, str | PathLike) and _has_results(Path(source)):
        result = load_result(source)
    else:
        case = load_case(source)
        result = _result_of(case, None if named else target)
        changed = changed_since(case, result)
    findings = _findings(result, case, changed)
    page = report_page(result, findings)
    path = named or (target or result.path) / REPORT_NAME
    # Each name is a job of its own, so that one report does not remove another.
    with replacing(path.parent, f"report {path.name}") as partial:
        (partial / path.name).write_text(page, encoding="utf-8")
    return path, list(_warnings(findings))


def is_page(path: Path) -> bool:
    """Return whether a path names an HTML file, and not a folder."""
    return path.suffix.lower() in (".html", ".htm") and not path.is_dir()


def _findings(result: Result, case: Case | None, changed: list[str]) -> Findings:
    """Gather what the card shows. Its limits are always those of the case that was run."""
    solved = case if case and not changed else _recorded_case(result, case)
    folders = [result.path, *([out_folder(case.path, None)] if case else [])]
    calibration = next(filter(None, map(read_calibration, folders)), None)
    card = next((each.tables.card for each in (case, solved) if each), None) or Card()
    findings = Findings(changed, has_older_plume(result), calibration=calibration, card=card)
    if solved is None or findings.older_plume:
        return findings
    if not result.summary["converged"] or "decision" not in result.summary:
        return findings
    with suppress(InputError, NotConverged):  # the card says what was not found
        trials = Trials(precise=True)
        limits = BurnLimit(burn_limits(solved, trials))
        findings = replace(findings, limits=limits)
        aborts = abort_readings(solved, result, limits, findings.abort_delay, trials)
        findings = replace(findings, aborts=aborts)
    return findings


def _warnings(findings: Findings) -> Iterator[CaseWarning]:
    if findings.changed:
        text = f"The page shows a run that differs from the case in: {', '.join(findings.changed)}."
        yield CaseWarning("results-stale", f"{text} Run it again.")
    if findings.older_plume:
        yield CaseWarning("plume-changed", OLDER_PLUME)


def _recorded_case(result: Result, near: Case | None) -> Case | None:
    """Rebuild the case that was run, unless its files or its loads in Python are not to be had."""
    folder = near.path.parent if near else result.path.parent
    with suppress(InputError):
        case = case_of(folder / "case.toml", read_setup(result.path).document)
        return None if changed_since(case, result) else case
    return None


def _result_of(case: Case, out: Path | None) -> Result:
    for folder in (out_folder(case.path, out), out_folder(case.path, None)):
        if _has_results(folder):
            return load_result(folder)
    return run(case, out)


def _has_results(folder: Path) -> bool:
    finish_replacement(folder)
    return (folder / STORE_NAME).is_file()
