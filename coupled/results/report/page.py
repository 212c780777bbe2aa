"""One HTML page, with its pictures inside it, for someone who has to sign off a firing."""

from base64 import b64encode
from datetime import date

from jinja2 import Environment, PackageLoader, StrictUndefined

from coupled.assessment import verdict
from coupled.assessment.strength.sentences import strength_sentences, thermal_stress_sentences
from coupled.formats.formatting import celsius, millimetres
from coupled.results.inputs import input_tables
from coupled.results.plots.viewpoint import standoffs
from coupled.results.report import card, charts, text
from coupled.results.result import Result
from coupled.results.store.setup import read_setup

# The card's lines at full size, on A4 or Letter. A fuller card is printed smaller.
_CHARACTERS_PER_LINE, _FIXED_LINES, _LINES_PER_PAGE = 115, 44, 56


def report_page(result: Result, findings: card.Findings) -> str:
    """Return the report: the test card, and then the details."""
    summary, case, setup = result.summary, result.case, read_setup(result.path)
    pictures = {
        "setup": charts.solid_picture(result, setup.nozzles),
        "probes": charts.probe_chart(result, findings.aborts),
        "solid": charts.solid_picture(result),
        "history": charts.history_chart(result),
        "wall": charts.wall_chart(result),
        "convergence": charts.convergence_chart(result),
    }
    bearing, aborts = verdict.bearing_warnings(summary), card.abort_rows(result, findings.aborts)
    scope = list(strength_sentences(summary))
    if card.has_particles(result) and not any("slag" in each for each in bearing):
        scope.append("The exhaust carries particles. Erosion and slag are not predicted.")
    if findings.calibration:
        scope.append(card.calibration_sentence(findings.calibration, result))
    lines = sum(1 + len(each) // _CHARACTERS_PER_LINE for each in (*bearing, *scope))
    lines += _FIXED_LINES + len(aborts) + 4 * bool(aborts) + 2 * len(findings.out_of_date)
    pages = Environment(
        loader=PackageLoader("coupled.results.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters["celsius"] = celsius
    mood = verdict.mood(summary)
    return pages.get_template("report.html").render(
        summary=summary,
        findings=findings,
        decision=verdict.decision_word(summary),
        reason=verdict.decision_reason(summary),
        verdict=verdict.verdict_sentence(summary),
        mood="doubtful" if findings.out_of_date and mood == "good" else mood,
        figures=card.key_figures(summary, findings.limits),
        bearing=bearing,
        facts=list(card.facts(result, setup, standoffs(result, setup.nozzles))),
        aborts=aborts,
        is_motor=setup.solid_motor,
        scope=scope,
        start=case["time"]["initial_temperature"],
        zoom=round(min(_LINES_PER_PAGE / lines, 1), 2),
        today=date.today().isoformat(),
        version=setup.version,
        digest=setup.digest(case),
        hot_spot=millimetres(summary["peak"]["position"], 0),
        materials=text.material_rows(summary, case["time"]["initial_temperature"]),
        stresses=list(thermal_stress_sentences(summary)),
        further=text.further_rows(summary),
        loads=text.load_rows(summary),
        inputs=list(input_tables(case, setup.document)),
        assumptions=list(text.assumptions(summary, case)),
        pictures={name: data and b64encode(data).decode() for name, data in pictures.items()},
    )
