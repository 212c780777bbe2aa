"""One HTML page, with its pictures inside it, for someone who has to sign off a firing."""

from base64 import b64encode
from collections.abc import Sequence
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from coupled.formats.spoken import celsius
from coupled.results import report_charts as charts
from coupled.results import report_text as text
from coupled.results.result import Result
from coupled.results.verdict import verdict_sentence
from coupled.version import __version__

# Warnings that overrule a verdict of safe, and so stand beside it.
_GRAVE = ("soak-cut-short", "no-melting-point", "energy-imbalance")


def report_page(result: Result, changed: Sequence[str] = ()) -> str:
    """`changed` names the tables in which the case file now differs from the run."""
    summary, case = result.summary, result.case
    grave = [each["message"] for each in summary["warnings"] if each["code"] in _GRAVE]
    pictures = {
        "solid": charts.solid_picture(result),
        "history": charts.history_chart(result),
        "wall": charts.wall_chart(result),
        "convergence": charts.convergence_chart(result),
    }
    pages = Environment(
        loader=PackageLoader("coupled.results", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters["celsius"] = celsius
    return pages.get_template("report.html").render(
        summary=summary,
        verdict=verdict_sentence(summary),
        mood=_mood(summary, doubted=bool(grave or changed)),
        grave=grave,
        changed=changed,
        hot_spot=", ".join(f"{round(x * 1e3) + 0}" for x in summary["peak"]["position"]),
        materials=text.material_rows(summary, case["time"]["initial_temperature"]),
        further=text.further_rows(summary),
        loads=text.load_rows(summary),
        inputs=text.input_rows(case),
        assumptions=list(text.assumptions(summary, case)),
        pictures={name: data and b64encode(data).decode() for name, data in pictures.items()},
        version=__version__,
    )


def _mood(summary: dict[str, Any], doubted: bool) -> str:
    if summary["verdict"] != "safe" or not summary["converged"]:
        return "bad"
    unsure = doubted or summary["margin"] is None or summary["recession"].get("rate")
    return "doubtful" if unsure else "good"
