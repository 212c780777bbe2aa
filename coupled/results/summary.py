"""summary.json. Its keys are public, and its values are SI."""

import math
from dataclasses import asdict
from typing import Any

from coupled.assessment.criteria import Assessment
from coupled.assessment.decision import FactoredTrial, decide, factored_failure
from coupled.assessment.thermal_stress import thermal_stress
from coupled.coupling.history import Peak
from coupled.diagnostics import warning_records
from coupled.materials.material import Material
from coupled.results.store.hdf5 import RESULTS_FORMAT
from coupled.version import PLUME_REVISION


def summarise(
    history: Assessment, factored_trial: FactoredTrial = factored_failure
) -> dict[str, Any]:
    """Decide on a finished run, which may take further solves, and return its summary."""
    model, peak, decision = history.model, history.peak, decide(history, factored_trial)
    case, body = model.case, model.body
    iterations = [
        sum(len(attempt.iterations) for attempt in attempts) for attempts in history.attempts
    ]
    materials = [
        {
            "name": material.name,
            "peak": own.temperature,
            "limit": _finite(material.limit),
            "margin": _finite(material.limit - own.temperature),
            "ablates": material.ablates,
            "stress_estimate": _stress(material, own, case.initial_temperature),
        }
        for material, own in zip(case.tables.material, history.peaks, strict=True)
    ]
    probes = zip(model.probes.names, history.probe_peaks, history.probes[-1], strict=True)
    return {
        "format": RESULTS_FORMAT,
        "plume_revision": PLUME_REVISION,
        "title": case.title,
        **decision.records(),
        "converged": history.converged,
        "verdict": history.verdict,
        "margin": _finite(history.margin),
        "limit_time": None if case.steady else history.limit_time,
        "melt_time": None if case.steady else history.melt_time,
        "time": {"steady": case.steady, "burn": _finite(case.burn), "end": history.times[-1]},
        "peak": {
            "temperature": peak.temperature,
            "time": peak.time,
            "position": body.points[peak.node].tolist(),
        },
        "probes": {name: {"peak": float(top), "final": float(last)} for name, top, last in probes},
        "materials": materials,
        "recession": _recession(history),
        "strength": _strength(history),
        "loads": [
            {"kind": boundary.kind, "surface": load.surface.name, "figures": figures}
            for boundary, load, figures in zip(
                case.tables.boundary, model.loads, history.figures, strict=True
            )
        ],
        "energy": {
            "absorbed": history.absorbed,
            "lost": history.lost,
            "ablated": history.recession.heat,
            "stored": history.stored,
            "error": history.energy_error,
        },
        "coupling": {
            "windows": len(iterations),
            "iterations": sum(iterations),
            "max_iterations": max(len(attempts[-1].iterations) for attempts in history.attempts),
        },
        "mesh": {"nodes": len(body.points), "cells": body.cell_count},
        "warnings": warning_records(decision.warnings),
    }


def _strength(run: Assessment) -> dict[str, Any] | None:
    if run.strength is None:
        return None
    return asdict(run.strength) | {"force": run.force.tolist(), "moment": run.moment.tolist()}


def _recession(history: Assessment) -> dict[str, Any]:
    recession, steady = history.recession, history.model.case.steady
    worst = recession.depths if recession.rates is None else recession.rates
    return {
        "max": float(recession.depths.max()),
        "position": history.model.body.points[worst.argmax()].tolist() if worst.any() else None,
        "rate": float(worst.max()) if steady else None,
        "mass": recession.mass,
        "liner_lost_time": recession.failure.time if recession.failure and not steady else None,
        "burn_through_time": recession.burn_through_time,
        "firings": recession.firings,
    }


def _stress(material: Material, peak: Peak, initial: float) -> dict[str, Any] | None:
    """Return the thermal stress at the material's hot spot, or None if it has melted there."""
    if peak.temperature >= material.phase_change_temperature - 1:
        return None
    stress = thermal_stress(material, peak.temperature, peak.mean, initial)
    return dict(vars(stress)) if stress else None


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None
