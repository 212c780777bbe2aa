"""The case's wall as a log's thermocouples see it."""

from dataclasses import dataclass

import numpy as np

from coupled.case.case import Case
from coupled.case.model import Model, build_model
from coupled.case.overrides import locate_key
from coupled.case.reading import load_case
from coupled.diagnostics import CaseWarning
from coupled.studies.heating import timed
from coupled.studies.inverse.column import Column, column_under
from coupled.studies.inverse.log import Log
from coupled.studies.stations import Stations, find_stations

_MAX_START_DIFFERENCE = 15.0  # K between the log's start and the case's


@dataclass(frozen=True, eq=False)
class Wall:
    """A model with only the logged probes, at the log's initial temperature."""

    model: Model
    stations: Stations
    columns: tuple[Column, ...]  # one under each probe, in the order of the log's channels
    warnings: tuple[CaseWarning, ...]


def instrumented_wall(case: Case, log: Log, burn: float) -> Wall:
    """Build the wall, with a mesh that resolves a firing of `burn` [s]."""
    initial, warnings = float(np.median([each.baseline for each in log.channels])), []
    if abs(initial - case.initial_temperature) > _MAX_START_DIFFERENCE:
        text = (
            f"The log starts at {initial:.0f} K, the case at {case.initial_temperature:.0f} "
            "K. The log's is used. Check its unit, and that it begins before ignition."
        )
        warnings.append(CaseWarning("initial-temperature", text))
    typed = case.document[locate_key(case.document, "probe", "probe")]
    by_name = {probe.name: table for probe, table in zip(case.tables.probe, typed, strict=True)}
    changes = {
        "probe": [by_name[each.name] for each in log.channels],
        "time.initial_temperature": f"{initial} K",
    }
    model = build_model(load_case(case, changes | timed(burn)))
    stations, duration = find_stations(model), log.end - log.strongest.rises[0].onset
    columns = [column_under(model, stations, n, duration) for n in range(len(log.channels))]
    return Wall(model, stations, tuple(columns), tuple(warnings))
