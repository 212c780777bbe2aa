"""What a summary's strength and thermal stress mean for the user, in sentences."""

from collections.abc import Iterator
from math import hypot
from typing import Any

from coupled.formats.formatting import millimetres

_MECHANISMS = {"hoop": "bursting", "between ribs": "bending between its ribs"}


def strength_sentences(summary: dict[str, Any]) -> Iterator[str]:
    """Yield how near the wall comes to collapse, and the load on whatever holds it."""
    if not (found := summary.get("strength")):
        return
    where = f"{_MECHANISMS.get(found['mechanism'], found['mechanism'])}"
    where += f" at {millimetres(found['position'], 0)}"
    if found["utilisation"] >= 1:
        extent = f"is more than {found['material']} can carry, by {where}"
    else:
        percent = f"{max(100 * found['utilisation'], 1):.0f} %"
        extent = f"takes up to {percent} of the strength of {found['material']}, in {where}"
        if summary.get("failure"):
            extent += ", until the wall fails in another way"
    assumed = " It has no yield_strength, so a weak one is assumed." * found["assumed"]
    yield f"At the predicted load, the gas's pressure {extent}.{assumed}"
    loads = "."
    if force := round(hypot(*found["force"])):
        loads = (
            f": size them for {force:,.0f} N, which is {_vector(found['force'])} N, and "
            f"{_vector(found['moment'])} N m about the origin."
        )
    support = "The wall is taken to be supported all round. " * bool(force)
    yield f"{support}Frames, welds and anchors are not judged{loads}"


def thermal_stress_sentences(summary: dict[str, Any]) -> Iterator[str]:
    """Yield what each material's estimate of thermal stress means."""
    for material in summary["materials"]:
        if not (stress := material.get("stress_estimate")):
            continue
        free, restrained, strength = (stress[x] for x in ("free", "restrained", "yield_strength"))
        if free is not None and free > strength:
            meaning = (
                "Its hot face will yield. That relieves the stress and does not fail the wall, "
                "but expect it to warp, and look for cracks between firings."
            )
        elif restrained > strength:
            meaning = "It may yield and warp if it is held fast, so mount it free to grow."
        else:
            meaning = "It stays elastic."
        least = "" if free is None else f"{free / 1e6:.0f} MPa if free to grow, "
        yield (
            f"Thermal stress in {material['name']}, if it stayed elastic: {least}"
            f"{restrained / 1e6:.0f} MPa if held fast; it yields at {strength / 1e6:.0f} MPa "
            f"there. {meaning}"
        )


def _vector(parts: list[float]) -> str:
    return f"({', '.join(str(round(part)) for part in parts)})"
