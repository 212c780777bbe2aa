"""An engine from the output of CEA or RPA."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated

from coupled.diagnostics import CaseWarning
from coupled.errors import InputError, within
from coupled.formats.engines.printouts import read_printout
from coupled.formats.engines.stations import Expansion
from coupled.gas.engine import Engine
from coupled.gas.engines.exhaust import engine_from
from coupled.gas.engines.typed import area_ratio
from coupled.schema.quantities import LENGTH, PRESSURE, Positive, Pressure, Size
from coupled.schema.section import File, Section, one_of

Chemistry = Annotated[str, one_of("equilibrium", "frozen")]

_MATCH_TOLERANCE = 0.02  # room for a value that was rounded when it was typed
_MAX_LISTED = 30


class PrintedEngine(Section):
    """The keys of an engine that is read from a combustion program's printout."""

    file: File
    """The output of CEA's rocket problem, or RPA's table of properties."""
    throat_diameter: Size
    """The diameter of the nozzle's throat."""
    # These choose among the file's cases and exits.
    exit_diameter: Size | None = None
    """This chooses an exit, where the file holds several."""
    area_ratio: Positive | None = None
    """In place of exit_diameter: the exit's area over the throat's."""
    mixture_ratio: Positive | None = None
    """This chooses a case, where the file holds several."""
    chamber_pressure: Pressure | None = None
    """This chooses a case, where the file holds several."""
    chemistry: Chemistry | None = None
    """This chooses between equilibrium and frozen flow, where the file holds both."""

    def engine(self) -> Engine:
        """Return the engine of the printout's case and exit that the keys select."""
        with within("file"):
            expansions = read_printout(self.file)
        chosen = self._chosen(expansions)
        chosen = replace(chosen, chemistry=chosen.chemistry or self.chemistry or "equilibrium")
        engine = engine_from(chosen, self.throat_diameter)
        if chosen.viscosity:
            return engine
        method = "from the products, with CEA's data" if engine.species else "by Bartz's rules"
        estimate = CaseWarning(
            "transport-estimated",
            f"{self.file.name} has no transport properties, so viscosity and Prandtl number are "
            f"estimated {method}. Ask the program for transport properties to use its own.",
        )
        return replace(engine, warnings=(*engine.warnings, estimate))

    def _chosen(self, expansions: list[Expansion]) -> Expansion:
        """Return the one expansion that the keys select, or raise an error that lists them all."""
        ratio = self._ratio()
        if ratio and self.area_ratio and abs(ratio / self.area_ratio - 1) > _MATCH_TOLERANCE:
            raise InputError(f"has diameters with area_ratio = {ratio:.4g}. Remove area_ratio.")
        expansions = self._nearest(expansions, "mixture_ratio", self.mixture_ratio, _mixture_ratio)
        expansions = self._nearest(expansions, "chamber_pressure", self.chamber_pressure, _pressure)
        if self.chemistry:
            fitting = [each for each in expansions if each.chemistry in ("", self.chemistry)]
            if not fitting:
                raise self._no_match("chemistry", expansions)
            expansions = fitting
        key = "exit_diameter" if self.exit_diameter else "area_ratio"
        # The nearest exit of each case: a close area ratio must not choose between the cases.
        cases: dict[object, list[Expansion]] = {}
        for each in expansions:
            cases.setdefault((each.chamber, each.mixture_ratio, each.chemistry), []).append(each)
        exits = [each for case in cases.values() for each in _closest(case, ratio, _area_ratio)]
        distinct = list({(e.chamber, e.exit, e.chemistry): e for e in exits}.values())
        if not distinct:
            raise self._no_match(key, expansions)
        if len(distinct) > 1:
            raise InputError(
                f"{self.file.name} holds {len(distinct)} cases or exits. Choose one by adding its "
                f"keys to [engine]:{self._listed(distinct, every_key=False)}",
                "file",
            )
        return distinct[0]

    def _ratio(self) -> float | None:
        if self.exit_diameter:
            return area_ratio(self.throat_diameter, self.exit_diameter)
        return self.area_ratio

    def _nearest(
        self,
        expansions: list[Expansion],
        key: str,
        wanted: float | None,
        value: Callable[[Expansion], float | None],
    ) -> list[Expansion]:
        if fitting := _closest(expansions, wanted, value):
            return fitting
        raise self._no_match(key, expansions)

    def _no_match(self, key: str, expansions: list[Expansion]) -> InputError:
        return InputError(
            f"is not among the cases of {self.file.name}. Run that case, or choose one of "
            f"these:{self._listed(expansions, every_key=True)}",
            key,
        )

    def _listed(self, expansions: list[Expansion], every_key: bool) -> str:
        """Return a line of keys for each expansion: all its keys, or those that differ."""
        rows = [self._keys(each) for each in expansions]
        differing = [n for n, cells in enumerate(zip(*rows, strict=True)) if len(set(cells)) > 1]
        if not differing and not every_key:
            return " none tells them apart, so keep only one of its tables."
        lines = [
            ", ".join(c for n, c in enumerate(row) if c and (every_key or n in differing))
            for row in rows
        ]
        more = ["…"] if len(lines) > _MAX_LISTED else []
        return "".join(f"\n  {line}" for line in (*lines[:_MAX_LISTED], *more))

    def _keys(self, each: Expansion) -> tuple[str, ...]:
        diameter = LENGTH.show(float(f"{self.throat_diameter * math.sqrt(each.area_ratio):.4g}"))
        return (
            f"mixture_ratio = {each.mixture_ratio:g}" if each.mixture_ratio else "",
            f'chamber_pressure = "{PRESSURE.show(each.chamber.pressure)}"',
            f'chemistry = "{each.chemistry}"' if each.chemistry else "",
            f'area_ratio = {each.area_ratio:g} (exit_diameter = "{diameter}")',
        )


def _closest(
    expansions: list[Expansion], wanted: float | None, value: Callable[[Expansion], float | None]
) -> list[Expansion]:
    """Return the expansions nearest to the wanted value, if they are within the tolerance.

    An expansion that lacks the value matches any, and so does a wanted value of None.
    """
    if wanted is None:
        return expansions
    errors = [abs((value(each) or wanted) / wanted - 1) for each in expansions]
    best = min(*errors, _MATCH_TOLERANCE) + 1e-9
    return [each for each, error in zip(expansions, errors, strict=True) if error <= best]


def _mixture_ratio(each: Expansion) -> float | None:
    return each.mixture_ratio


def _pressure(each: Expansion) -> float:
    return each.chamber.pressure


def _area_ratio(each: Expansion) -> float:
    return each.area_ratio
