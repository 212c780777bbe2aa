"""The loads' warnings, each weighed by the heat that it concerns."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from coupled.case.model import Model
from coupled.coupling.time_step import TimeStep
from coupled.diagnostics import CaseWarning, Severity, severity
from coupled.loads.base import Description

# Both are fractions of the heat that a load brings in the whole run.
MIN_WEIGHT = 0.05  # a warning that concerns less has no bearing on the decision
_RAMP_HEAT = 0.1  # an engine's warning that stands only while less than this arrives is dropped


@dataclass
class Tally:
    """The heat [J] that one warning of one load has concerned so far."""

    warning: CaseWarning  # as it read when it concerned the greatest heat rate
    peak_rate: float = -1.0  # W
    while_raised: float = 0.0  # all of the load's heat, in the steps that raised it
    concerned: float = 0.0  # the same, times its `heat_fraction`


@dataclass
class WarningWeights:
    """The weight of a warning is w = ∫ f Q dt / ∫ Q dt.

    Q is the heat rate that its load would bring to a cold wall, and f is its `heat_fraction`.
    Only predicted heating is weighed so. The warning of a coolant, say, counts in full.
    """

    heats: dict[int, float] = field(default_factory=dict)  # J, by the load's index
    tallies: dict[tuple[int, str], Tally] = field(default_factory=dict)

    def add(self, model: Model, step: TimeStep, descriptions: Sequence[Description]) -> None:
        """Take in the loads' descriptions of the end of a step."""
        duration = 1.0 if model.case.steady else step.end - step.start
        for index, description in enumerate(descriptions):
            predicted = model.case.tables.boundary[index].heating_is_predicted
            rate = _cold_wall_heat_rate(model, index, step) if predicted else 0.0
            self.heats[index] = self.heats.get(index, 0.0) + rate * duration
            by_fraction = sorted(description.warnings, key=lambda each: each.heat_fraction)
            for code, warning in {each.code: each for each in by_fraction}.items():
                tally = self.tallies.setdefault((index, code), Tally(warning))
                tally.while_raised += rate * duration
                tally.concerned += rate * duration * warning.heat_fraction
                if rate * warning.heat_fraction > tally.peak_rate:
                    tally.warning, tally.peak_rate = warning, rate * warning.heat_fraction

    def weights(self) -> dict[str, float]:
        """Return the greatest weight of each code, from 0 to 1."""
        weights: dict[str, float] = defaultdict(float)
        for (index, code), tally in self.tallies.items():
            heat = self.heats[index]
            weights[code] = max(weights[code], tally.concerned / heat if heat else 1.0)
        return dict(weights)

    def warnings(self, model: Model) -> list[CaseWarning]:
        """Return the warnings, less those that hold only on the ramps of a firing."""
        weights, kept = self.weights(), []
        for (index, code), tally in self.tallies.items():
            on_ramps = tally.while_raised < _RAMP_HEAT * self.heats[index]
            matters = severity(code) is not Severity.ADVISORY and weights[code] >= MIN_WEIGHT
            if matters or not (on_ramps and model.case.tables.boundary[index].stops_at_shutdown):
                kept.append(tally.warning)
        return kept


def _cold_wall_heat_rate(model: Model, index: int, step: TimeStep) -> float:
    """Return the heat rate [W] that a load would bring to a wall at the initial temperature."""
    surface = model.loads[index].surface
    flux = step.exchanges[index].heat_flux(np.full(len(surface), model.case.initial_temperature))
    return max(float(flux.clip(min=0) @ surface.areas), 0.0)
