"""The arguments that `invert` and `calibrate`, which study a thermocouple log, have in common."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from coupled.cli import NOT_CONVERGED
from coupled.cli.options import CasePath, Json, Out, Settings, read_case, read_value

Log = Annotated[Path, Parameter(help="A table of time, and a column for each probe.")]
Lag = Annotated[
    str | None,
    Parameter(
        help='The thermocouples\' time constant, such as "0.3 s". If left out, calibrate fits it '
        "and invert takes none."
    ),
]
Ignition = Annotated[str | None, Parameter(help="On the log's clock; found if left out.")]
Burn = Annotated[str | None, Parameter(help="Each firing's length, if you know it for certain.")]
Unit = Annotated[str, Parameter(help="Of the temperatures, where the log states none.")]
TimeUnit = Annotated[str, Parameter(help="Of the time, where the log states none.")]
TimeColumn = Annotated[str | None, Parameter(help="Its name, or its position from 1.")]
SampleRate = Annotated[str | None, Parameter(help='For a log with no times, such as "10 Hz".')]
Channels = Annotated[
    list[str] | None,
    Parameter(name="--channel", negative="", help="Pair a column with a probe: CH1=TS1."),
]
EngineColumn = Annotated[
    str | None,
    Parameter(help='The column of chamber pressure or thrust, or "none"; found if left out.'),
]


def log_command(
    study: str, summary: str, describe: Callable[[dict[str, Any]], None]
) -> Callable[..., int]:
    """Build the command for the public function named `study`.

    `summary` is its help text, and `describe` prints the function's result for a person.
    """

    def command(
        case: CasePath,
        log: Log,
        /,
        *,
        lag: Lag = None,
        ignition: Ignition = None,
        burn: Burn = None,
        unit: Unit = "",
        time_unit: TimeUnit = "",
        time_column: TimeColumn = None,
        sample_rate: SampleRate = None,
        channels: Channels = None,
        engine_column: EngineColumn = None,
        out: Out = None,
        settings: Settings = None,
        json: Json = False,
    ) -> int:
        from coupled.cli.display import print_json
        from coupled.studies.inverse.channels import channel_pairs

        typed = {"lag": lag, "ignition": ignition, "burn": burn}
        times = {key: read_value(f"--{key}", x, "s") for key, x in typed.items() if x is not None}
        rate = None if sample_rate is None else read_value("--sample-rate", sample_rate, "Hz")
        found = getattr(import_module("coupled"), study)(
            read_case(case, settings),
            log,
            out,
            unit=unit,
            time_unit=time_unit,
            time_column=time_column,
            sample_rate=rate,
            channels=channel_pairs(channels or [], "--channel"),
            engine_column=engine_column,
            **times,
        )
        (print_json if json else describe)(found)
        return 0 if found["converged"] and found.get("usable", True) else NOT_CONVERGED

    command.__doc__ = summary
    return command


def firings_sentence(firings: list[dict[str, Any]]) -> str:
    """Return the sentence that tells when each firing began and ended."""
    spans = []
    for each in firings:
        end = each["shutdown"]
        stop = "no sudden shutdown" if end is None else f"shutdown at {end:.2f} s"
        spans.append(f"at {each['ignition']:.2f} s and {stop}")
    return f"Ignition {'; again '.join(spans)}, on the log's clock."
