"""The command `coupled report`."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from coupled.cli.options import Json, Settings, read_case


def command(
    case: Annotated[Path, Parameter(help="A case, or a results folder.")],
    /,
    *,
    out: Annotated[Path | None, Parameter(help="The folder or .html file to write.")] = None,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """Write a test card and report, in HTML. With no results, or with --set, it solves first."""
    from tempfile import TemporaryDirectory

    from coupled.cli.display import print_json, print_warnings, say
    from coupled.diagnostics import warning_records
    from coupled.jobs.run import run
    from coupled.studies.report import is_page, write_report

    if not settings:
        path, warnings = write_report(case, out)
    else:
        with TemporaryDirectory(prefix="coupled-") as aside:  # a page alone was asked for
            folder = Path(aside, "results") if out and is_page(out) else out
            loaded = read_case(case, settings)
            path, warnings = write_report(run(loaded, folder), out, loaded)
    stale = warning_records(warnings)
    if json:
        print_json({"report": str(path), "warnings": stale})
    else:
        say(f"Wrote {path}. Open it in any browser; it needs no network.")
        print_warnings(stale)
