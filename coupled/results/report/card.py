"""The test card: the report's first page, which stands alone and is signed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from coupled.assessment.abort import AbortReading
from coupled.assessment.verdict import decision_of, failure_phrase
from coupled.case.case import Card
from coupled.formats.formatting import celsius
from coupled.results.inputs import ANGLE_DATUMS, lowered, plain_text
from coupled.results.result import Result
from coupled.results.rounding import rounded_down
from coupled.results.staleness import changed_since_calibration
from coupled.results.store.calibration import Calibration
from coupled.results.store.setup import Setup

OLDER_PLUME = (
    "The plume model has changed since this run, and may now give much more heating. Run it again."
)
_PROPELLANT_KEYS = ("preset", "propellant", "oxidiser", "oxidizer", "fuel", "file")
_MULTIPLIER_TOLERANCE = 0.01


@dataclass(frozen=True)
class Findings:
    """What the card shows besides the run itself."""

    changed: Sequence[str] = ()  # the tables and files in which the case now differs from the run
    older_plume: bool = False  # the plume model has been revised since the run
    limits: dict[str, Any] | None = None  # those of `limit`, if they could be found
    aborts: Sequence[AbortReading] = ()
    calibration: Calibration | None = None
    card: Card = field(default_factory=Card)

    @property
    def out_of_date(self) -> list[str]:
        """The reasons, as sentences, for which the run must be repeated before it is signed."""
        of_case = (
            "This run is not the case file as it now stands. They differ in: "
            f"{', '.join(self.changed)}. Run it again before you sign."
        )
        return [of_case] * bool(self.changed) + [OLDER_PLUME] * self.older_plume

    @property
    def abort_delay(self) -> float:
        """The time [s] from a temperature being reached to the end of the heating."""
        usable = self.calibration and self.calibration.usable
        return self.card.abort_delay + (self.calibration.lag if self.calibration and usable else 0)


def key_figures(summary: dict[str, Any], limits: dict[str, Any] | None) -> list[tuple[str, ...]]:
    """Return the planned and allowed burn, the load margin and the way of failure, with notes."""
    timing = summary["time"]
    planned = ("Planned burn", "steady" if timing["steady"] else f"{timing['burn']:.4g} s", "")
    if limits is None:
        names = ("Allowed burn", "Load margin", "Way of failure")
        return [planned, *((name, "not found", "") for name in names)]
    criteria, burn, margin = limits["criteria"], limits["allowed_burn"], limits["load_margin"]
    factor = criteria["load_factor"] if criteria["load_factor_applies"] else 1
    mode, material = criteria["allowed_burn_failure"], criteria["allowed_burn_material"]
    basis = f"at {factor:g} × the heating" if mode or burn is None else "all of the firing curve"
    figures = [
        ("Allowed burn", "no end" if burn is None else f"{rounded_down(burn, 3):g} s", basis),
        (
            "Load margin",
            "over 100 ×" if margin is None else f"{rounded_down(margin, 3):g} ×",
            f"a go needs {factor:g} ×",
        ),
    ]
    if decision_of(summary) == "not-judged" or criteria["serious"]:
        figures = [(name, "not judged", f"{text} if the model held") for name, text, _ in figures]
    if predicted := summary.get("criteria", {}).get("predicted"):
        mode, material = predicted["mode"], predicted["material"]
    way = ("none", "within this firing")
    if mode:
        way = (mode, f"{'' if predicted else 'beyond those, '}{failure_phrase(mode, material)}")
    return [planned, *figures, ("Way of failure", *way)]


def facts(result: Result, setup: Setup, standoffs: Sequence[float]) -> Iterator[tuple[str, str]]:
    """Yield what is fired at what, as a name and a text each."""
    case, typed = result.case, {key: lowered(setup.document.get(key)) for key in result.case}
    if engine := case.get("engine"):
        count = f"{len(setup.nozzles)} engines, each " * (len(setup.nozzles) > 1)
        thrust = f"{setup.thrust:,.0f} N peak thrust, " if setup.thrust else ""
        sizes = f"{engine['throat_diameter'] * 1e3:.3g} mm throat, "
        sizes += f"{engine['exit_diameter'] * 1e3:.3g} mm exit"
        yield "Engine", f"{count}{thrust}{engine['chamber_pressure'] / 1e5:.3g} bar, {sizes}"
        names = [plain_text(typed["engine"][x]) for x in _PROPELLANT_KEYS if x in typed["engine"]]
        gas = f"{engine['chamber_temperature']:.0f} K in the chamber"
        if ratio := typed["engine"].get("mixture_ratio"):
            gas = f"O/F {plain_text(ratio)}, {gas}"
        if fraction := engine.get("condensed_fraction"):
            gas += f", {100 * fraction:.0f} % particles"
        yield "Propellants", f"{' and '.join(names) or 'not named'}; {gas}"
    if standoffs:
        lifts = ", and then it lifts off" * any(each["lift"] for each in setup.nozzles)
        distances = ", ".join(dict.fromkeys(f"{each * 1e3:.0f} mm" for each in standoffs))
        yield "Standoff", f"{distances} from the exit to the wall{lifts}"
    geometry = case["geometry"]
    wall = [geometry.get("shape") or geometry["file"]]
    wall.append(" and ".join(dict.fromkeys(each["name"] for each in case["material"])))
    if isinstance(thickness := geometry.get("wall_thickness"), float):
        wall.append(f"{thickness * 1e3:.4g} mm thick")
    if angle := geometry.get("impingement_angle"):
        wall.append(f"{math.degrees(angle):.4g} deg {ANGLE_DATUMS['impingement_angle']}")
    yield "Wall", ", ".join(wall)


def abort_rows(result: Result, aborts: Sequence[AbortReading]) -> list[tuple[str, ...]]:
    """Return a row for each thermocouple: its expected readings, and when to abort."""
    return [
        (
            each.probe,
            celsius(each.expected),
            celsius(result.summary["probes"][each.probe]["peak"]),
            celsius(each.reading),
            "Too slow to protect the wall: go by the timer."
            if each.too_slow
            else f"Protects the wall up to {rounded_down(each.factor, 3):g} × the heating.",
        )
        for each in aborts
    ]


def has_particles(result: Result) -> bool:
    """Return whether the exhaust carries particles."""
    return bool(result.case.get("engine", {}).get("condensed_fraction"))


def calibration_sentence(found: Calibration, result: Result) -> str:
    """Return the evidence of a calibration, and whether the case makes use of it."""
    source = f"Calibrated on {found.date} against {', '.join(found.logs)}"
    source += f" ({found.burn:.3g} s; {', '.join(found.probes)})"
    if not found.usable or found.multiplier is None:
        return f"{source}, but the fit is not usable. {' '.join(found.reasons)}"
    low, high = found.interval
    used = [each.get("multiplier") for each in result.case["boundary"]]
    in_use = any(
        isinstance(each, float) and abs(each / found.multiplier - 1) < _MULTIPLIER_TOLERANCE
        for each in used
    )
    sentence = (
        f"{source}: a multiplier of {found.multiplier:g}, within {low:.3g} to {high:.3g} at 95 %, "
        f"a misfit of {found.misfit:.2g} K, and a load factor of {found.load_factor:g} to go with "
        f"it. This run {'uses' if in_use else 'DOES NOT use'} that multiplier."
    )
    if changed := changed_since_calibration(found, result):
        parts = ", ".join(changed)
        sentence += f" It MAY NOT HOLD here: this run differs from that firing in its {parts}."
    return sentence
