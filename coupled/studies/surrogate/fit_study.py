"""The runs behind the coefficients, and how they become responses and error estimates."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from coupled.arrays import Array
from coupled.case.case import Case
from coupled.case.model import build_model
from coupled.case.reading import load_case
from coupled.diagnostics import CaseWarning, warning_records
from coupled.errors import InputError
from coupled.materials.material import Material
from coupled.studies.heating import heating_boundaries, multiplied, own_multiplier
from coupled.studies.stations import find_stations, materials_at
from coupled.studies.surrogate.coefficients import Coefficients
from coupled.studies.surrogate.flame_form import MIN_RISE, Samples, flame_form
from coupled.studies.surrogate.response import Response
from coupled.studies.trace import Trace

_TIMES = np.linspace(0, 1, 161) ** 2  # fractions of the longest burn
_FLUXES = np.r_[0.02, 0.06, 0.12, 0.18, np.linspace(0.25, 1, 31)]  # of the largest
_UNSEEN_FLUXES = (0.09, 0.3375, 0.6625, 0.8125)  # each midway between two, where it is worst
_SPREADING_FLUX = 0.2
_MULTIPLIERS = np.array([0.25, 0.45, 0.65, 0.82, 1.0, 1.2, 1.4, 1.67, 2.0])  # of the case's own
_UNSEEN_MULTIPLIERS = (0.55, 1.1, 1.53)
_SLOPE = (1.2 / 4, 0.5 / 4)  # of the largest flux, at the first probe and the last
_ERROR_START = 0.1  # of the longest burn
_FLAME_START = 0.25  # of the longest burn; FLAME's own study began at 5 s of 20


@dataclass(frozen=True, eq=False)
class Run:
    """One run of a fit, as data that can be sent to a worker."""

    path: Path
    document: str  # as JSON
    times: Array
    fluxes: Array | None = None  # at each station; None for the case's own loads


class FitStudy:
    """The plan of runs for one case, and the reduction of their traces."""

    def __init__(self, case: Case, max_flux: float) -> None:
        self.case, self.max_flux, self.times = case, max_flux, case.burn * _TIMES
        self.model = build_model(case)
        self.stations = find_stations(self.model)
        self.multiplier = own_multiplier(case)
        self.multipliers = self.multiplier * _MULTIPLIERS if self.multiplier else np.ones(1)
        self.unseen = [self.multiplier * m for m in _UNSEEN_MULTIPLIERS if self.multiplier]
        self.slope = max_flux * np.linspace(*_SLOPE, len(self.stations.shapes))

    def plan(self) -> dict[str, list[Run]]:
        """Return the runs, in named groups. The "unseen" groups only measure the error."""
        count = len(self.stations.shapes)
        level, without_jets = np.full(count, self.max_flux), self._without_jets()

        def run(overrides: dict[str, Any], fluxes: Array | None = None) -> Run:
            case = load_case(self.case, overrides) if fluxes is None else without_jets
            document = json.dumps(case.document)
            return Run(self.case.path, document, self.times, fluxes)

        return {
            "own": [
                run(multiplied(self.case, m) if self.multiplier else {}) for m in self.multipliers
            ],
            "unseen own": [run(multiplied(self.case, m)) for m in self.unseen],
            "unheated": [run({}, 0 * level)],
            "flux": [run({}, fraction * level) for fraction in _FLUXES],
            "unseen": [run({}, fraction * level) for fraction in _UNSEEN_FLUXES],
            "alone": [run({}, _SPREADING_FLUX * level * row) for row in np.eye(count) if count > 1],
            "slope": [run({}, self.slope)] if count > 1 else [],
        }

    def coefficients(self, traces: dict[str, list[Trace]]) -> dict[str, Any]:
        """Return the fitted part of coefficients.json."""
        model, fluxes = self.model, self.max_flux * _FLUXES
        if (melt_time := traces["flux"][0].melt_time) is not None:
            raise InputError(
                f"The wall melts in {melt_time:.3g} s under only {fluxes[0] / 1e3:.3g} kW/m², "
                "which leaves little to fit. Lower --max-flux or --max-time."
            )
        faces = materials_at(model, self.stations.weights)
        materials = [*materials_at(model, model.probes.weights), *faces, faces[0]]
        melting = [material.melting_point for material in materials[:-1]]
        melting.append(max(material.melting_point for material in model.case.tables.material))
        initial, count = self.case.initial_temperature, len(faces)
        scales = [_scale(each, initial, index < count) for index, each in enumerate(materials)]
        (unheated,) = traces["unheated"]
        nominal = traces["own"][int(abs(self.multipliers - (self.multiplier or 1)).argmin())]
        return {
            "probes": list(model.probes.names),
            "melting_points": [point if point < math.inf else None for point in melting],
            "warnings": warning_records((*nominal.warnings, *_soak_left_out(self.case))),
            "flux_warnings": warning_records((*unheated.warnings, *_soak_left_out(self.case))),
            "flux": self._response(fluxes, traces["flux"], scales, unheated).plain(),
            "own": self._response(self.multipliers, traces["own"], scales, unheated).plain(),
            "spreading": self._spreading(traces).round(5).tolist(),
        }

    def errors(self, fitted: Coefficients, traces: dict[str, list[Trace]]) -> dict[str, Any]:
        """Return each map's worst error on runs that were not fitted, as a fraction of the rise."""
        of_probe = self.stations.of_probe
        uniform = [
            (run, {"flux": np.full(len(of_probe), fraction * self.max_flux)})
            for run, fraction in zip(traces["unseen"], _UNSEEN_FLUXES, strict=True)
        ]
        own = zip(traces["unseen own"], ({"multiplier": m} for m in self.unseen), strict=True)
        return {
            "flux_to_sensor": self._worst(fitted, uniform, ["sensor"]),
            "flux_to_surface": self._worst(fitted, uniform, ["surface"]),
            "sensor_to_surface": self._worst(
                fitted, [(run, None) for run, _ in uniform], ["surface"]
            ),
            "varying_flux": self._worst(
                fitted, [(run, {"flux": self.slope[of_probe]}) for run in traces["slope"]]
            ),
            "coupled": self._worst(fitted, list(own)),
        }

    def flame_form(
        self, traces: dict[str, list[Trace]]
    ) -> tuple[list[list[Any]], dict[str, float]]:
        """Return the rows of the table in FLAME's form, and that form's errors."""
        fitted = self._samples(_FLUXES, traces["flux"])
        unseen = self._samples(_UNSEEN_FLUXES, traces["unseen"])
        return flame_form(self.model.probes.names, fitted, unseen, self.case.initial_temperature)

    def _samples(self, fractions: Sequence[float] | Array, runs: list[Trace]) -> Samples:
        columns = []
        for fraction, run in zip(fractions, runs, strict=True):
            rows = np.flatnonzero(_TIMES[: len(run.peaks)] >= _FLAME_START)
            flux = np.full(len(rows), fraction * self.max_flux)
            columns.append((flux, self.times[rows], run.sensors[rows], run.surfaces[rows]))
        flux, time, sensors, surfaces = map(np.concatenate, zip(*columns, strict=True))
        return flux, time, sensors, surfaces

    def _without_jets(self) -> Case:
        """Return the case without the fine cells under its jets: a given flux needs none."""
        heating, boundaries = heating_boundaries(self.case), self.case.tables.boundary
        flux = {"kind": "flux", "flux": "1 W/m^2"}
        changes = {f"boundary.{i}": flux | {"surface": boundaries[i].surface} for i in heating}
        case = load_case(self.case, changes)
        same = self.model.body.centreline is not None and heating_boundaries(case) == heating
        return case if self.multiplier and same else self.case

    def _worst(
        self,
        fitted: Coefficients,
        runs: list[tuple[Trace, Any]],
        outputs: Sequence[str] = ("sensor", "surface"),
    ) -> float | None:
        """Return the worst error over some runs, as a fraction of the rise.

        Each run comes with the arguments for `predict`. None stands for its own sensor readings.
        """
        errors = []
        for run, question in runs:
            for row in np.flatnonzero(_TIMES[: len(run.peaks)] >= _ERROR_START):
                try:
                    asked = question or {"sensors": run.sensors[row]}
                    answer = fitted.predict(self.times[row], **asked)["probes"].values()
                except InputError:  # too early for the sensors, which predict refuses too
                    continue
                unheated = fitted.predict(self.times[row], flux=[0.0] * len(answer)).probes.values()
                for output in outputs:
                    true = (run.sensors if output == "sensor" else run.surfaces)[row]
                    rise = np.maximum(true - [each[output] for each in unheated], MIN_RISE)
                    errors.append((abs([each[output] for each in answer] - true) / rise).max())
        return float(max(errors)) if errors else None

    def _response(
        self, levels: Array, runs: list[Trace], scales: list[Any], unheated: Trace
    ) -> Response:
        gains = np.zeros((len(self.times), len(levels), len(scales)))
        drift = _potentials(unheated, scales)
        for index, (level, run) in enumerate(zip(levels, runs, strict=True)):
            reached = len(run.peaks)
            gains[:reached, index] = (_potentials(run, scales) - drift[:reached]) / level
        events = [[run.limit_time or math.inf, run.melt_time or math.inf] for run in runs]
        last_rows = np.array([len(run.peaks) - 1 for run in runs])
        limit_times, melt_times = np.transpose(events)
        return Response(
            self.times, levels, gains, last_rows, limit_times, melt_times, scales, drift
        )

    def _spreading(self, traces: dict[str, list[Trace]]) -> Array:
        """Return the weights (time, output, probe) by which heat spreads between the stations.

        They come from runs that each heat the wall round one station only.
        """
        of_probe, count = self.stations.of_probe, len(self.stations.of_probe)
        own = np.tile(np.eye(count), (2, 1))
        if not traces["alone"]:
            return own[None]
        reached = min(len(run.peaks) for run in traces["alone"])
        unheated, *heated = (
            np.c_[run.sensors, run.surfaces][:reached]
            for run in traces["unheated"] + traces["alone"]
        )
        rises = (np.stack(heated, axis=-1) - unheated[..., None]).clip(min=0)
        fractions = rises / np.maximum(rises.sum(axis=-1, keepdims=True), 1e-3)
        elsewhere = np.tile(of_probe[:, None] != of_probe, (2, 1))
        others = fractions[..., of_probe] / np.bincount(of_probe)[of_probe] * elsewhere
        return others + own * (1 - others.sum(axis=-1, keepdims=True))


def _potentials(run: Trace, scales: list[Any]) -> Array:
    columns = np.column_stack([run.sensors, run.surfaces, run.peaks]).T
    return np.transpose([np.interp(c, *scale) for c, scale in zip(columns, scales, strict=True)])


def _scale(material: Material, initial: float, inside: bool) -> tuple[Array, Array]:
    """Return temperatures, and the potential that is interpolated in their place.

    Inside the wall the potential is enthalpy. The face passes a peak of specific heat without
    slowing, so there it is Kirchhoff's potential, ∫k dT. Each is divided by its slope at the
    initial temperature, which puts it in kelvin.
    """
    temperatures = np.unique(np.r_[0, initial, np.arange(250.0, 2000, 10), 3e3, 5e3, 1e4, 1e6])
    start, each = material.at(np.array([initial])), material.at(temperatures)
    if inside:
        return temperatures, ((each.enthalpy - start.enthalpy) / start.capacity).round(4)
    return temperatures, ((each.kirchhoff - start.kirchhoff) / start.conductivity).round(4)


def _soak_left_out(case: Case) -> tuple[CaseWarning, ...]:
    if len({each.limit for each in case.tables.material}) == 1:
        return ()
    message = (
        "These figures stop at shutdown. Heat from one material may take another past its limit "
        "after that, so set the burn with coupled limit."
    )
    return (CaseWarning("soak-not-judged", message),)
