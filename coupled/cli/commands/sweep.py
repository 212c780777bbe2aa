"""The command `coupled sweep`."""

from typing import Annotated, Any

from cyclopts import Parameter

from coupled.cli import NOT_CONVERGED
from coupled.cli.options import CasePath, Json, Out, Settings, Workers, read_case
from coupled.formats.formatting import celsius

_VARY = 'A grid, as time.burn="4 s,8 s"; or a range to sample, as boundary.0.multiplier=0.7..1.3.'


def command(
    case: CasePath,
    /,
    *,
    vary: Annotated[list[str], Parameter(help=_VARY, consume_multiple=True)],
    samples: Annotated[
        int, Parameter(help="How many to draw from the ranges; 20 by default.")
    ] = 20,
    seed: Annotated[int, Parameter(help="Another seed draws other samples.")] = 0,
    no_limit: Annotated[bool, Parameter(help="Skip the longest safe burns, to save time.")] = False,
    workers: Workers = None,
    scheduler: Annotated[str | None, Parameter(help="A Dask scheduler's address.")] = None,
    out: Out = None,
    settings: Settings = None,
    json: Json = False,
) -> int:
    """Run many cases, for one table and one plot."""
    from coupled.cli.display import print_json, print_table, print_warnings, progress_bar, say
    from coupled.processes import core_count
    from coupled.studies.sweep.sweep import sweep
    from coupled.studies.sweep.variations import parse_variations

    with progress_bar("Sweeping") as progress:
        found = sweep(
            read_case(case, settings),
            *parse_variations(vary),
            out,
            samples=samples,
            seed=seed,
            limit=not no_limit,
            workers=core_count() if workers is None else workers,
            scheduler=scheduler,
            progress=progress,
        )
    status = 0 if found["converged"] else NOT_CONVERGED
    if json:
        print_json(found)
        return status
    header = (
        *found["cases"][0]["typed"],
        "decision",
        "verdict",
        "peak",
        "allowed burn",
        "safe burn",
    )
    print_table(map(_row, found["cases"]), header)
    for band in found["bands"]:
        where = "".join(f"{text}: " for text in band["typed"].values())
        for key, name, show in (
            ("peak_temperature", "peak", celsius),
            ("burn", "safe burn", _burn),
        ):
            if ends := band[key]:
                say(f"{where}5 to 95 % of the {name}: {show(ends['p5'])} to {show(ends['p95'])}")
    if found["resumed"]:
        say(f"{found['resumed']} cases were already solved.")
    say(f"Wrote {' and '.join(found['files'])}")
    print_warnings(found["warnings"])
    return status


def _row(row: dict[str, Any]) -> tuple[str, ...]:
    if row["error"] or not row["converged"]:
        return (*row["typed"].values(), "failed" if row["error"] else "not converged", *[""] * 4)
    burns = (_burn(row[key]) if key in row else "" for key in ("allowed_burn", "burn"))
    outcome = (row[key].replace("not-", "not ") for key in ("decision", "verdict"))
    return (*row["typed"].values(), *outcome, celsius(row["peak"]["temperature"]), *burns)


def _burn(burn: float | None) -> str:
    return "for ever" if burn is None else f"{burn:g} s"
