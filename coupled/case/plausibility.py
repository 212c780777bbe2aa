"""Warnings about what a valid case says, but its author may not have meant."""

import math
from collections.abc import Iterator
from itertools import permutations

from coupled.case.case import Case
from coupled.diagnostics import CaseWarning
from coupled.errors import InputError, matching_names
from coupled.loads.base import Boundary
from coupled.materials.library import LOOSE_MATERIALS
from coupled.materials.material import Material, library_name, library_values

_MIN_HEATING_LEAD = 50.0  # K; a source must be this much hotter than the wall to count as heating
# No solid exceeds these, in SI: osmium's density, diamond's conductivity, 1.5 times nickel's ρc.
_MAX_DENSITY, _MAX_CONDUCTIVITY, _MAX_CAPACITY = 23e3, 2500.0, 6e6


def case_warnings(case: Case) -> Iterator[CaseWarning]:
    """Yield the warnings that follow from the case's tables alone, with no mesh."""
    for material in case.tables.material:
        yield from _limit_warnings(material)
        yield from _impossible_properties(material)
    yield from _loose_ground(case)
    yield from _loads_on_dirichlet_faces(case)
    yield from _radiating_twice(case)


def may_heat(boundary: Boundary, case: Case) -> bool:
    """Return False for a boundary that cannot heat the wall, such as the air or a quench."""
    surroundings = boundary.source_temperature()
    if surroundings is not None and surroundings < case.initial_temperature + _MIN_HEATING_LEAD:
        return False
    return all(table.values.max() > 0 for table in boundary.strengths(case.firing))


def _limit_warnings(material: Material) -> Iterator[CaseWarning]:
    if material.limit == math.inf and not material.ablates:  # judged by whether it lasts
        yield CaseWarning(
            "no-limit",
            f'"{material.name}" has no max_temperature or melting_point, so the verdict says '
            "nothing about it, however hot it gets. Give it both.",
        )
    usual = library_values(material.name).get("max_temperature", math.inf)
    if material.limit > usual + 1:
        yield CaseWarning(
            "limit-raised",
            f'"{material.name}" is judged at {material.limit:.0f} K, above the library\'s limit of '
            f"{usual:.0f} K. If that is left from another material, remove its max_temperature.",
        )


def _impossible_properties(material: Material) -> Iterator[CaseWarning]:
    """Warn of a wrong unit that would make the wall run cool. A table's lowest row is tested."""
    density, heat = material.density.values.min(), material.specific_heat.values.min()
    conductivities = filter(None, (material.conductivity, material.in_plane_conductivity))
    conductivity = max(each.values.min() for each in conductivities)
    if density > _MAX_DENSITY:
        what = f"a density of {density:.4g} kg/m³"
    elif density * heat > _MAX_CAPACITY:
        what = f"a specific_heat of {heat:.4g} J/(kg K) at a density of {density:.4g} kg/m³"
    elif conductivity > _MAX_CONDUCTIVITY:
        what = f"a conductivity of {conductivity:.4g} W/(m K)"
    else:
        return
    message = f'"{material.name}" has {what}, which is more than any solid. Check the unit.'
    yield CaseWarning("property-doubtful", message)


def _loose_ground(case: Case) -> Iterator[CaseWarning]:
    loose = [each for each in case.tables.material if library_name(each.name) in LOOSE_MATERIALS]
    if loose and any(boundary.jets(case.firing) for boundary in case.tables.boundary):
        yield CaseWarning(
            "ground-erosion",
            f'A jet digs a crater in bare "{loose[0].name}" and throws stones, however cool it '
            "stays. Only its temperature is judged here. Cover it with a plate.",
        )


def _loads_on_dirichlet_faces(case: Case) -> Iterator[CaseWarning]:
    for (first, dirichlet), (second, other) in permutations(enumerate(case.tables.boundary), 2):
        shared = _shared_surfaces(dirichlet, other)
        if not dirichlet.fixes_temperature or not shared or other.mild:
            continue
        if other.fixes_temperature:
            raise InputError(
                f'holds "{min(shared)}" at a temperature, as boundary.{first} does. Keep one.',
                f"boundary.{second}",
                case.path.name,
            )
        if not may_heat(other, case):
            continue
        yield CaseWarning(
            "load-on-held-face",
            f'boundary.{first} holds "{min(shared)}" at a temperature, so the {other.kind} on it '
            "cannot heat the wall. For a starting value, use time.initial_temperature instead.",
        )


def _radiating_twice(case: Case) -> Iterator[CaseWarning]:
    for (index, air), (_, other) in permutations(enumerate(case.tables.boundary), 2):
        if (
            air.mild
            and air.radiates()
            and other.radiates()
            and (shared := _shared_surfaces(air, other))
        ):
            yield CaseWarning(
                "radiates-twice",
                f'"{min(shared)}" has both {air.kind} and {other.kind}, so it radiates twice and '
                f"runs cool. Give boundary.{index} emissivity = 0.",
            )


def _shared_surfaces(first: Boundary, second: Boundary) -> set[str]:
    return set(matching_names(second.surface, first.surface))
