"""FLAME's own form of the maps: y = a u² + b u + c, with a, b and c quadratic in burn time."""

from typing import Any

import numpy as np

from coupled.arrays import Array
from coupled.formats.units import ZERO_CELSIUS

FLAME_HEADER = ("map", "sensor", "power", "t2", "t1", "t0")
MIN_RISE = 10.0  # K; errors are divided by the rise, or by this if it is more

Samples = tuple[Array, Array, Array, Array]  # flux, time, sensors and surfaces, a row a sample


def flame_form(
    names: tuple[str, ...], fitted: Samples, unseen: Samples, initial: float
) -> tuple[list[list[Any]], dict[str, float]]:
    """Return the table's rows, in °C, MW/m² and s, and each map's worst fractional error."""
    rows, errors = [], {}
    for kind in ("flux-to-sensor", "sensor-to-surface"):
        probe_errors = []
        for index, name in enumerate(names):
            terms, target, rise = _problem(kind, index, fitted, initial)
            size = np.maximum(abs(terms).max(axis=0), 1e-30)
            factors = np.linalg.lstsq(terms / size / rise[:, None], target / rise)[0] / size
            rows += [[kind, name, 2 - i, *row] for i, row in enumerate(factors.reshape(3, 3))]
            terms, target, rise = _problem(kind, index, unseen, initial)
            probe_errors.append(abs((terms @ factors - target) / rise).max(initial=0))
        errors[kind.replace("-", "_")] = float(max(probe_errors))
    return rows, errors


def _problem(kind: str, probe: int, samples: Samples, initial: float) -> tuple[Array, Array, Array]:
    """Return the design matrix, the target [°C] and the rise [K] of one least-squares fit."""
    flux, time, sensors, surfaces = samples
    given, target = flux / 1e6, sensors[:, probe]
    if kind == "sensor-to-surface":
        given, target = sensors[:, probe] - ZERO_CELSIUS, surfaces[:, probe]
    terms = np.column_stack([given**i * time**j for i in (2, 1, 0) for j in (2, 1, 0)])
    return terms, target - ZERO_CELSIUS, np.maximum(target - initial, MIN_RISE)
