"""The sweep: it varies a case, solves each variation once, and writes a table and a plot."""

import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from coupled.case.case import Case
from coupled.case.reading import CaseSource, load_case
from coupled.diagnostics import CaseWarning, warning_records
from coupled.errors import InputError
from coupled.results.answers import Sweep
from coupled.results.store.folder import replacing
from coupled.results.store.text_files import write_csv
from coupled.schema.section import typed
from coupled.studies.output import Folder, out_folder
from coupled.studies.sweep.portable_case import PortableCase, PortableFile
from coupled.studies.sweep.sweep_case import Task, clear_worker, solve_case
from coupled.studies.sweep.variations import combinations
from coupled.studies.values import in_si
from coupled.studies.workers import on_cluster, on_cores

JOURNAL_NAME = "sweep-journal.jsonl"
JOURNAL_FORMAT = 1
_PERCENTILES = {"p5": 5, "p50": 50, "p95": 95}
_MIN_BAND_SAMPLES = 20
# These follow the first release's columns, which a spreadsheet may know by their positions.
_LATER_COLUMNS = ("decision", "failure", "load_factor", "allowed_burn [s]")

Row = dict[str, Any]


def sweep(
    case: CaseSource,
    grid: Mapping[str, Sequence[Any]] | None = None,
    ranges: Mapping[str, Sequence[Any]] | None = None,
    out: Folder = None,
    *,
    samples: int = 20,
    seed: int = 0,
    limit: bool = True,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Sweep:
    """Solve a case for many values of its keys, as `coupled sweep` does.

    Args:
        case: A case's folder or file, a dictionary, or a `Case`.
        grid: For each dotted key, the values to try, written as in the case file.
        ranges: For each dotted key, two such values to sample between.
        out: The folder for a table and a plot; by default `results` beside the case file.
        samples: The number of samples of the ranges, for each point of the grid.
        seed: The seed of those samples.
        limit: Whether to find each case's longest burn too.
        workers: The number of processes. With more than one, a script must keep its work under
            `if __name__ == "__main__":`.
        scheduler: The address of a Dask scheduler, to solve on a cluster.
        progress: A function that is called with the fraction done, from 0 to 1.

    Example:
        >>> len(coupled.sweep("stand", {"time.burn": ["1 s", "2 s"]}, limit=False).cases)
        2
    """
    from coupled.results.plots.studies import plot_sweep

    case, grid, ranges = load_case(case), grid or {}, ranges or {}
    points = combinations(grid, ranges, samples, seed)
    folder = out_folder(case.path, out)
    rows, tasks = _prepared(case, points, limit)
    done = _read_journal(folder / JOURNAL_NAME) if tasks else {}
    resumed = sum(task.digest in done for task in tasks.values())
    waiting = list(
        {task.digest: task for task in tasks.values() if task.digest not in done}.values()
    )
    for count, (digest, row) in enumerate(_solved(waiting, folder, workers, scheduler), 1):
        done[digest] = row
        if progress:
            progress(count / len(waiting))
    rows |= {index: done[task.digest] for index, task in tasks.items()}
    cases = [_labelled(point) | rows[index] for index, point in enumerate(points)]
    if all(row["error"] and "converged" not in row for row in cases):
        raise InputError(f"No case of the sweep can run. The first says: {cases[0]['error']}")
    groups = [cases[i : i + samples] for i in range(0, len(cases), samples)] if ranges else []
    found = {
        "converged": all(row.get("converged", True) for row in cases),
        "cases": cases,
        "bands": [_band(group, list(grid)) for group in groups],
        "resumed": resumed,
        "files": [str(folder / name) for name in ("sweep.csv", "sweep.png")],
        "warnings": warning_records(_warnings(cases, samples if ranges else None)),
    }
    with replacing(folder, "sweep") as partial:
        table = list(map(_csv_row, cases))
        header = list(dict.fromkeys(name for cells in table for name in cells))
        header.sort(key=lambda name: name in _LATER_COLUMNS)
        write_csv(partial / "sweep.csv", header, ([c.get(name) for name in header] for c in table))
        plot_sweep(found, case.title, partial / "sweep.png")
    return Sweep(found)


def _prepared(
    case: Case, points: list[dict[str, Any]], limit: bool
) -> tuple[dict[int, Row], dict[int, Task]]:
    """Return rows for the cases that are refused, and tasks for the rest, by index."""
    rows, tasks, read = {}, {}, cache(PortableFile.read)
    for index, point in enumerate(points):
        try:
            varied = load_case(case, point)
        except InputError as error:
            rows[index] = {"error": str(error)}
        else:
            files = {name: read(path) for name, path in varied.named_files.items()}
            tasks[index] = Task(PortableCase(case.path.name, varied.document, files), limit)
    return rows, tasks


def _solved(
    tasks: list[Task], folder: Path, workers: int, scheduler: str | None
) -> Iterator[tuple[str, Row]]:
    """Yield each task's digest and row, and add it to the journal.

    A case whose worker was lost is not added, so the next sweep tries it again.
    """
    if not tasks:
        return
    _append(folder, "")  # fail now, if at all, and end any line that a killed sweep left
    outcomes = (
        on_cluster(solve_case, tasks, scheduler)
        if scheduler
        else on_cores(solve_case, tasks, workers)
    )
    try:
        for index, outcome in outcomes:
            digest = tasks[index].digest
            if isinstance(outcome, Exception):
                yield digest, {"error": f"Lost ({type(outcome).__name__}): {outcome}"}
                continue
            _append(folder, json.dumps({"format": JOURNAL_FORMAT, "case": digest, "row": outcome}))
            yield digest, outcome
    finally:
        clear_worker()


def _append(folder: Path, line: str) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / JOURNAL_NAME).open("a", encoding="utf-8") as file:
            file.write(f"{line}\n")
    except OSError as error:
        advice = "Free some space, or give --out another folder."
        raise InputError(f"cannot write {folder}: {error.strerror}. {advice}") from None


def _read_journal(path: Path) -> dict[str, Row]:
    done = {}
    for line in path.read_bytes().splitlines() if path.is_file() else ():
        with suppress(ValueError, LookupError, TypeError):  # a line cut short is solved again
            entry = json.loads(line)
            if entry["format"] == JOURNAL_FORMAT and "error" in entry["row"]:
                done[entry["case"]] = entry["row"]
    return done


def _labelled(point: dict[str, Any]) -> Row:
    """Return a case's varied keys, in SI and as they were typed."""
    values = {key: (in_si(value) or (value,))[0] for key, value in point.items()}
    return {
        # What JSON cannot hold, such as infinity or a date, is given as text.
        "values": json.loads(json.dumps(values, default=str), parse_constant=str),
        "typed": {
            key: value if isinstance(value, str) else typed(value) for key, value in point.items()
        },
    }


def _band(group: list[Row], keys: list[str]) -> Row:
    """Return the percentiles of one group of samples. A burn of None has no end.

    Each percentile is the value of a sample, rounded towards the outside of the band.
    """

    def percentiles(values: list[float]) -> dict[str, float | None] | None:
        if not values:
            return None
        found = {
            name: float(
                np.percentile(values, percent, method="higher" if percent > 50 else "lower")
            )
            for name, percent in _PERCENTILES.items()
        }
        return {name: value if value < math.inf else None for name, value in found.items()}

    solved = [row for row in group if not row["error"] and row["converged"]]
    burns = [math.inf if r["safe_for_ever"] else r["burn"] for r in solved if "burn" in r]
    return {
        "typed": {key: group[0]["typed"][key] for key in keys},
        "samples": len(solved),
        "peak_temperature": percentiles([row["peak"]["temperature"] for row in solved]),
        "burn": percentiles(burns),
    }


def _warnings(cases: list[Row], samples: int | None) -> Iterator[CaseWarning]:
    if failed := [row for row in cases if row["error"]]:
        bias = " The bands leave them out." if samples else ""
        yield CaseWarning(
            "cases-failed",
            f"{len(failed)} of {len(cases)} cases failed.{bias} The first: {failed[0]['error']}",
        )
    if samples and samples < _MIN_BAND_SAMPLES:
        message = (
            f"{samples} samples are too few for a 5 to 95 % band. Use {_MIN_BAND_SAMPLES} or more."
        )
        yield CaseWarning("few-samples", message)
    by_code: dict[str, list[str]] = {}
    for row in cases:
        for code, message in {w["code"]: w["message"] for w in row.get("warnings", ())}.items():
            by_code.setdefault(code, []).append(message)
    for code, messages in by_code.items():
        yield CaseWarning(code, f"In {len(messages)} of {len(cases)} cases, such as: {messages[0]}")


def _csv_row(row: Row) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for key, text in row["typed"].items():
        number, unit = in_si(text) or (text, "")
        cells[f"{key} [{unit}]" if unit else key] = number
    if row["error"]:
        return cells | {"decision": "not-judged", "verdict": "failed", "error": row["error"]}
    cells |= {
        "decision": row["decision"],
        "verdict": row["verdict"] if row["converged"] else "not-converged",
        "peak_temperature [K]": row["peak"]["temperature"],
        "margin [K]": row["margin"],
        "limit_time [s]": row["limit_time"],
        "melt_time [s]": row["melt_time"],
        "recession [m]": row["recession"]["max"],
    }
    if "burn" in row:
        cells["safe_burn [s]"] = math.inf if row["safe_for_ever"] else row["burn"]
    if "allowed_burn" in row:
        allowed = row["allowed_burn"]
        cells["allowed_burn [s]"] = math.inf if allowed is None else allowed
    cells |= {f"{name} peak [K]": probe["peak"] for name, probe in row["probes"].items()}
    cells |= {"failure": row["failure"], "load_factor": row["criteria"]["load_factor"]}
    return cells | {"warnings": " ".join(dict.fromkeys(each["code"] for each in row["warnings"]))}
