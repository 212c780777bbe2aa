"""The criteria that a wall must meet, applied at every time step of one run."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from coupled.arrays import Array
from coupled.assessment.strength.mechanisms import Collapse
from coupled.assessment.strength.wall import PressedWall, pressing_loads
from coupled.assessment.weighting import MIN_WEIGHT, WarningWeights
from coupled.case.case import Case
from coupled.case.model import Model
from coupled.coupling.history import History
from coupled.coupling.time_step import TimeStep
from coupled.diagnostics import CaseWarning, Severity, severity
from coupled.formats.formatting import millimetres
from coupled.materials.material import Material
from coupled.roots import bisect

_HALVINGS = 12  # of a time step, to find the moment of collapse
_MAX_UTILISATION = 1e3  # reported for a wall that has no strength left


@dataclass(frozen=True)
class Failure:
    """The first way in which a run fails."""

    mode: str  # "temperature", "melting", "strength", "liner" or "coolant"
    time: float  # s
    material: str


@dataclass(frozen=True)
class Strength:
    """The nearest that the wall has come to collapse, up to its first failure of any kind."""

    utilisation: float  # the pressure over that at which it collapses; from 1 it has collapsed
    mechanism: str
    time: float  # s
    position: list[float]  # m
    material: str
    assumed: bool  # the material has no yield strength, so a weak stand-in was used


class Assessment(History):
    """A history that also judges its run. Pass one to `simulate`.

    Every temperature rise counts as more than it is by the fraction `reserve`.
    """

    NOT_SAVED = (*History.NOT_SAVED, "_wall")

    def __init__(self, model: Model, reserve: float = 0.0) -> None:
        super().__init__(model)
        self.failure: Failure | None = None
        self.strength: Strength | None = None  # None while no load gives a pressure
        self.force: Array = np.zeros(3)  # N: the pressure's greatest resultant
        self.moment: Array = np.zeros(3)  # N m about the origin, at that same time
        self.hottest_now = model.case.initial_temperature  # K, at the end of the last step
        self._jacket_bursts = False
        self._thermal_utilisations = [(0.0, 0.0)]  # the greatest so far, after each step [s]
        self._reserve, self._weights = reserve, WarningWeights()
        self._wall: PressedWall | None = None

    def add(self, step: TimeStep) -> None:
        """Take in the next accepted time step, and apply the criteria to it."""
        super().add(step)
        self.hottest_now = float(step.temperature.max())
        self._thermal_utilisations.append((step.end, max(self.utilisations())))
        self._weights.add(self.model, step, self.descriptions)
        if self.failure is None:
            failures = list(self._thermal_failures(step))
            failures += self._collapse(step, min([step.end, *(each.time for each in failures)]))
            self.failure = min(failures, key=lambda each: each.time, default=None)
        else:
            self._add_resultant()

    @property
    def limit_time(self) -> float | None:
        """The time [s] of the first failure, if there is one."""
        return self.failure.time if self.failure else None

    @property
    def verdict(self) -> str:
        """The outcome at the load that was solved: melts, over-limit, safe or not-judged."""
        if self.melt_time is not None:
            return "melts"
        if self.failure:
            return "over-limit"
        return "safe" if has_limit(self.model.case) else "not-judged"

    @property
    def margin(self) -> float:
        """The least [K] by which a material has stayed under its limit."""
        pairs = zip(self.peaks, self.model.case.tables.material, strict=True)
        return min(material.limit - peak.temperature for peak, material in pairs)

    def utilisations(self) -> list[float]:
        """Return the fraction of its allowed temperature rise that each material has used."""
        start = self.model.case.initial_temperature
        return [
            (peak.temperature - start) * (1 + self._reserve) / max(material.limit - start, 1e-9)
            for peak, material in zip(self.peaks, self.model.case.tables.material, strict=True)
        ]

    def utilisation_by(self, time: float) -> float:
        """Return the greatest of `utilisations` up to a time [s]."""
        return float(np.interp(time, *np.transpose(self._thermal_utilisations)))

    def warnings(self) -> list[CaseWarning]:
        """Return the history's warnings, and those of the criteria."""
        return [*super().warnings(), *self._soak_warnings(), *self._strength_warnings()]

    def load_warnings(self) -> list[CaseWarning]:
        """Return the loads' warnings, less those that hold only on the ramps of a firing."""
        return self._weights.warnings(self.model)

    def codes_of(self, level: Severity, warnings: Iterable[CaseWarning]) -> list[str]:
        """Return the codes of that severity which concern enough heat to bear on the decision."""
        weights, codes = self._weights.weights(), dict.fromkeys(each.code for each in warnings)
        return [c for c in codes if severity(c) is level and weights.get(c, 1) >= MIN_WEIGHT]

    def _thermal_failures(self, step: TimeStep) -> Iterator[Failure]:
        """Yield this step's failures. Of several at one time, the first is the one to report."""
        case, increment = self.model.case, step.recession
        if any(description.failed for description in self.descriptions):
            yield Failure("coolant", step.start, "the coolant")
        if increment and increment.failure:
            time = step.start if case.steady else increment.failure.time
            yield Failure("liner", time, increment.failure.material)
        if step.melted:
            material = self._nearest_to_phase_change()
            mode = "liner" if material.ablates else "melting"
            yield Failure(mode, step.start if case.steady else step.end, material.name)
        own = [each.limit for each in case.tables.material]
        limits = increment.lowest(self.model, own) if increment else self.model.limits
        start = case.initial_temperature
        reached = step.first_reaching(start + (limits - start) / (1 + self._reserve))
        if reached is not None:
            worst = case.tables.material[int(np.argmax(self.utilisations()))]
            mode = "melting" if worst.limit == worst.melting_point else "temperature"
            yield Failure(mode, reached, worst.name)

    def _nearest_to_phase_change(self) -> Material:
        """Return the material that has melted, or else the ablator that has burnt through."""
        pairs = list(zip(self.peaks, self.model.case.tables.material, strict=True))
        molten = [each for peak, each in pairs if peak.temperature >= each.melting_point - 1]
        nearest = max(pairs, key=lambda p: p[0].temperature - p[1].phase_change_temperature)
        return molten[0] if molten else nearest[1]

    def _collapse(self, step: TimeStep, until: float) -> Iterator[Failure]:
        """Record the wall's strength at the time `until` [s], and yield any collapse by then."""
        wall = self._add_resultant()
        if wall is None or self.model.case.tables.geometry.rests_on_ground:
            return
        start = self.model.case.initial_temperature
        self._jacket_bursts |= wall.jacket_utilisation(self.descriptions, step.temperature) >= 1

        def at(time: float) -> Collapse:
            field = start + (step.field(time) - start) * (1 + self._reserve)
            return wall.collapse(self.descriptions, field)

        time, found = until, at(until)
        material = self.model.case.tables.material[wall.sections.materials[found.point]]
        if found.utilisation >= 1 and material.yield_strength and until > step.start:
            if at(step.start).utilisation >= 1:
                time = step.start
            else:
                time = float(
                    bisect(lambda t: at(float(t)).utilisation - 1, step.start, time, _HALVINGS)
                )
            found = at(min(time + (until - step.start) / 2**_HALVINGS, until))
        if self.strength is None or found.utilisation > self.strength.utilisation:
            self.strength = Strength(
                min(found.utilisation, _MAX_UTILISATION),
                found.mode,
                time,
                wall.surface.points[found.point].tolist(),
                material.name,
                material.yield_strength is None,
            )
        if found.utilisation >= 1 and material.yield_strength:
            yield Failure("strength", time, material.name)

    def _add_resultant(self) -> PressedWall | None:
        """Keep the greatest force so far. Return the wall, unless nothing presses on it now."""
        if self._wall is None:
            if not (loads := pressing_loads(self.model, self.descriptions)):
                return None
            self._wall = PressedWall(self.model, loads)
        pressure = self._wall.pressure(self.descriptions)
        force, moment = self._wall.resultant(pressure)
        if force @ force > self.force @ self.force:
            self.force, self.moment = force, moment
        return self._wall if pressure.any() else None

    def _soak_warnings(self) -> Iterator[CaseWarning]:
        case = self.model.case
        for material, peak in zip(case.tables.material, self.peaks, strict=True):
            if peak.time == case.end and not self.failure and self.hottest_now > material.limit:
                yield CaseWarning(
                    "soak-cut-short",
                    f'"{material.name}" is still warming when the run ends, beside something that '
                    "is over its limit. The decision counts the whole soak; to see it, lengthen "
                    "time.end.",
                )

    def _strength_warnings(self) -> Iterator[CaseWarning]:
        if self._jacket_bursts:
            yield CaseWarning(
                "jacket-unstayed",
                "The coolant's pressure would burst a jacket this wide, unless ribs or stays hold "
                "the wall. Describe them as channels, lower the pressure, or thicken the wall.",
            )
        if (found := self.strength) and found.assumed and found.utilisation >= 1:
            yield CaseWarning(
                "strength-unknown",
                f'"{found.material}" has no yield_strength, and a weak material would collapse '
                f"under the gas's pressure at {millimetres(found.position)}. Give its "
                "yield_strength, or put a metal wall behind it.",
            )


def has_limit(case: Case) -> bool:
    """Return whether any material can be judged. The criterion for an ablator is that it lasts."""
    return any(each.limit < math.inf or each.ablates for each in case.tables.material)
