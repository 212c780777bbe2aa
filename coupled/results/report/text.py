"""The report's tables and sentences."""

import math
from collections.abc import Iterator
from typing import Any

from coupled.formats.formatting import celsius
from coupled.loads.user.boundary import KIND, UserBoundary
from coupled.results.inputs import plain_text
from coupled.schema.section import plugins

Rows = list[tuple[str, ...]]

# The summary's keys that have a place of their own. Any other is listed as it comes.
_KEYS_SHOWN_ELSEWHERE = (
    *("format", "title", "converged", "verdict", "margin", "limit_time", "melt_time", "time"),
    *("plume_revision", "decision", "failure", "criteria", "strength"),
    *("peak", "probes", "materials", "loads", "energy", "coupling", "mesh", "warnings"),
)
_MATERIAL_TABLE_KEYS = ("name", "peak", "limit", "margin", "ablates", "stress_estimate")
# A figure's unit and scale, by the end of its name without any number. The first that fits counts.
_UNITS = (
    (("share", "ratio", "quality", "mach", "reynolds", "firings", "factor"), "", 1.0),
    (("temperature_rise", "superheat", "subcooling"), "K", 1.0),
    (("flux",), "MW/m²", 1e-6),
    (("incidence",), "deg", 180 / math.pi),
    (("keep_out",), "m", 1.0),
    (("force", "thrust"), "N", 1.0),
    (("pressure", "pressure_drop"), "bar", 1e-5),
    (("heat_rate",), "kW", 1e-3),
    (("recession rate",), "mm/s", 1e3),
    (("velocity", "speed"), "m/s", 1.0),
    (("mass_flow",), "kg/s", 1.0),
    (("mass", "mass_lost"), "kg", 1.0),
    (("time",), "s", 1.0),
    (("altitude",), "km", 1e-3),
    (("recession max", "recession", "depth", "thickness", "position"), "mm", 1e3),
)


def material_rows(summary: dict[str, Any], initial: float) -> list[dict[str, Any]]:
    """Return each material's peak, limit and margin, given the initial temperature [K]."""
    rows = []
    for each in summary["materials"]:
        row = {"name": each["name"], "peak": celsius(each["peak"]), "limit": celsius(each["limit"])}
        if each["limit"] is not None:
            used = (each["peak"] - initial) / max(each["limit"] - initial, 1e-9)
            row |= {"margin": f"{each['margin']:.0f} K", "used": round(100 * max(used, 0))}
        row["unlimited"] = "must last" if each.get("ablates") else "not judged"
        rows.append(row | {"over": each["margin"] is not None and each["margin"] <= 0})
    return rows


def further_rows(summary: dict[str, Any]) -> Rows:
    """Return the recession, and whatever else the summary holds."""
    others = {key: value for key, value in summary.items() if key not in _KEYS_SHOWN_ELSEWHERE}
    if not (summary["recession"]["max"] or summary["recession"].get("rate")):
        del others["recession"]
    for each in summary["materials"]:
        others[f"{each['name']}:"] = {
            k: v for k, v in each.items() if k not in _MATERIAL_TABLE_KEYS
        }
    return [
        (_words(name), _figure(name, value))
        for name, value in _flattened(others, " ")
        if value is not None
    ]


def load_rows(summary: dict[str, Any]) -> Rows:
    """Return the least, the greatest and the last of each figure that a load reports."""
    return [
        (
            f"{load['kind']} on {load['surface']}",
            _words(name),
            *(_figure(name, figure[key]) for key in ("min", "max", "final")),
        )
        for load in summary["loads"]
        for name, figure in load["figures"].items()
    ]


def assumptions(summary: dict[str, Any], case: dict[str, Any]) -> Iterator[str]:
    """Yield what the result takes for granted."""
    timing = summary["time"]
    if timing["steady"]:
        yield "This is the steady state: the heating goes on for ever."
    else:
        start = f"The wall starts at {celsius(case['time']['initial_temperature'])} throughout."
        yield f"{start} A wall still warm from an earlier firing will run hotter."
        yield (
            f"The charts show the first {timing['end']:.4g} s. The decision counts all of the soak "
            "after shutdown, but heating that never stops only as far as that."
        )
    for kind in dict.fromkeys(boundary["kind"] for boundary in case["boundary"]):
        spec = ({KIND: UserBoundary} | plugins("coupled.loads", only=kind)).get(kind)
        if spec and spec.assumption:
            yield spec.assumption
    yield "Any surface that has no boundary is insulated."
    for material in case["material"]:
        yield f"The properties of {material['name']} are from: {material['source']}."
    yield (
        "Temperature, the loss of a liner, the coolant, and local collapse under the gas's "
        "pressure are judged. Frames, welds, anchors, erosion, slag, noise and whatever stands "
        "beyond the modelled wall are not."
    )


def _flattened(table: dict[str, Any], joint: str) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            value = {str(index): item for index, item in enumerate(value)}
        if isinstance(value, dict) and not isinstance(value.get("value"), list):
            yield from ((f"{key}{joint}{name}", item) for name, item in _flattened(value, joint))
        elif key != "source" and value != []:
            yield key, value


def _figure(name: str, value: Any) -> str:
    if isinstance(value, bool | str):
        return plain_text(value)
    if name.endswith("temperature") and not isinstance(value, list):
        return celsius(value)
    stem = name.rstrip("_0123456789")
    unit, scale = next(((u, s) for ends, u, s in _UNITS if stem.endswith(ends)), ("", 1.0))
    numbers = value if isinstance(value, list) else [value]
    rounded = (float(f"{round(number * scale, 9):.4g}") + 0.0 for number in numbers)
    return f"{', '.join(map(plain_text, rounded))} {unit}".strip()


def _words(name: str) -> str:
    return name.replace("_", " ")
