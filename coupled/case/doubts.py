"""What a valid case says that its author may not have meant."""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations

from coupled.case.case import Case
from coupled.errors import InputError, Notice
from coupled.loads.base import Load
from coupled.solid.material import Material, library_values

_TAIL_OFF = 0.05  # of a firing curve's length, which may be left out without a word
# Beyond any solid's: osmium's density, diamond's conductivity, and half again nickel's ρc.
_MOST_DENSITY, _MOST_CONDUCTIVITY, _MOST_CAPACITY = 23e3, 2500.0, 6e6


def case_doubts(case: Case, loads: Sequence[Load]) -> Iterator[Notice]:
    for material in case.tables.material:
        yield from _limit_doubts(material)
        yield from _impossible_properties(material)
    yield from _held_under_loads(case)
    yield from _left_out_of_time(case, loads)


def _limit_doubts(material: Material) -> Iterator[Notice]:
    if material.limit == math.inf and not material.ablates:  # judged by whether it lasts
        yield Notice(
            "no-limit",
            f'"{material.name}" has no max_temperature or melting_point, so the verdict says '
            "nothing about it, however hot it gets. Give it both.",
        )
    usual = library_values(material.name).get("max_temperature", math.inf)
    if material.limit > usual + 1:
        yield Notice(
            "limit-raised",
            f'"{material.name}" is judged at {material.limit:.0f} K, above the library\'s limit of '
            f"{usual:.0f} K. If that is left from another material, remove its max_temperature.",
        )


def _impossible_properties(material: Material) -> Iterator[Notice]:
    """A slip of a unit that makes the wall run cool. A table is judged by its lowest row."""
    density, heat = material.density.values.min(), material.specific_heat.values.min()
    conductivity = material.conductivity.values.min()
    if density > _MOST_DENSITY:
        what = f"a density of {density:.4g} kg/m³"
    elif density * heat > _MOST_CAPACITY:
        what = f"a specific_heat of {heat:.4g} J/(kg K) at a density of {density:.4g} kg/m³"
    elif conductivity > _MOST_CONDUCTIVITY:
        what = f"a conductivity of {conductivity:.4g} W/(m K)"
    else:
        return
    message = f'"{material.name}" has {what}, which is more than any solid. Check the unit.'
    yield Notice("property-doubtful", message)


def _held_under_loads(case: Case) -> Iterator[Notice]:
    for (first, held), (second, other) in permutations(enumerate(case.tables.boundary), 2):
        shared = set(map(str.casefold, held.surface)) & set(map(str.casefold, other.surface))
        if held.kind != "temperature" or not shared or other.mild:
            continue
        if other.kind == held.kind:
            raise InputError(
                f'holds "{min(shared)}" at a temperature, as boundary.{first} does. Keep one.',
                f"boundary.{second}",
                case.path.name,
            )
        yield Notice(
            "load-on-held-face",
            f'boundary.{first} holds "{min(shared)}" at a temperature, so the {other.kind} on it '
            "cannot heat the wall. For a starting value, use time.initial_temperature instead.",
        )


def _left_out_of_time(case: Case, loads: Sequence[Load]) -> Iterator[Notice]:
    throttle = case.tables.engine.throttle if case.tables.engine else None
    if case.steady and any(list(load.corners()) for load in loads):
        yield Notice(
            "steady-table",
            "A steady case takes a firing curve at its fullest, and any other table of time at its "
            "last row. If that row is after shutdown, give the value while it burns instead.",
        )
    if throttle and case.burn < (1 - _TAIL_OFF) * throttle.knots[-1] and not throttle.values[-1]:
        yield Notice(
            "firing-cut",
            f"The engine's curve runs to {throttle.knots[-1]:.4g} s, but [time] ends the burn at "
            f"{case.burn:.4g} s. To judge the whole firing, leave time.burn out.",
        )
