"""The ways to describe an engine in the [engine] table, and the choice between them."""

from dataclasses import replace
from typing import Any

from pydantic import ValidationInfo

from coupled.diagnostics import CaseWarning
from coupled.errors import InputError, suggest, within
from coupled.formats.engines.openmotor import is_openmotor
from coupled.formats.engines.propep import is_propep
from coupled.gas.engine import Engine
from coupled.gas.engines.condensed import ParticleKeys
from coupled.gas.engines.estimates import estimated_fuel_fraction
from coupled.gas.engines.firing import FiringCurve, take_firing_curve
from coupled.gas.engines.motor import MotorEngine
from coupled.gas.engines.presets import preset_engine
from coupled.gas.engines.printed import PrintedEngine
from coupled.gas.engines.propellants import PropellantEngine
from coupled.gas.engines.typed import TypedEngine
from coupled.schema.quantities import PRESSURE
from coupled.schema.section import Origin, lower_keys, validate

_SEA_LEVEL = 101325.0  # Pa
_SECTIONS = (TypedEngine, PrintedEngine, PropellantEngine, MotorEngine, ParticleKeys)
_KEYS = {"preset", "thrust", "throttle", *(key for each in _SECTIONS for key in each.model_fields)}
_AMERICAN_SPELLINGS = {"oxidizer": "oxidiser", "aluminum": "aluminium"}
_WAYS = ("file", "preset", "fuel", "propellant", "chamber_temperature")  # the key that marks each


def read_engine(table: Any, info: ValidationInfo) -> Engine:
    """Return the engine that an [engine] table describes, with its firing curve if it has one."""
    keys, origin = _known_keys(table), info.context
    assert isinstance(origin, Origin)
    ambient = info.data.get("ambient")  # absent if it has a fault of its own
    ambient_pressure = ambient.pressure if ambient else _SEA_LEVEL
    curve = take_firing_curve(keys, origin, ambient_pressure)
    stated = {key: keys.pop(key) for key in ParticleKeys.model_fields if key in keys}
    is_motor = _is_motor(keys, curve, origin)
    if curve and curve.key == "chamber_pressure" and (is_motor or not {"file", "preset"} & {*keys}):
        keys["chamber_pressure"] = f"{float(curve.values.max())!r} Pa"
    if is_motor:
        engine = validate(MotorEngine, keys, origin).engine(curve)
    else:
        engine = _at_full_throttle(keys, origin)
        engine = curve.applied_to(engine) if curve else engine
    # The presets are liquid engines, whatever file their thrust comes in.
    is_solid = is_motor or bool(curve and curve.motor and "preset" not in keys)
    engine = validate(ParticleKeys, stated, origin).applied_to(engine, is_solid)
    # A motor file may also hold a liquid or hybrid engine's thrust, whose exhaust has no particles.
    is_solid = is_motor or (is_solid and engine.condensed_fraction > 0)
    engine = replace(engine, is_solid_motor=is_solid, assumed_fuels=_assumed_fuels(engine))
    return _checked_for_choking(engine, ambient_pressure)


def _known_keys(table: Any) -> dict[str, Any]:
    keys = lower_keys(table)
    for american, british in _AMERICAN_SPELLINGS.items():
        if american in keys and british not in keys:
            keys[british] = keys.pop(american)
    for key in keys:
        if key not in _KEYS:
            raise InputError(f"is not a known key. {suggest(key, _KEYS)}", key)
    return keys


def _is_motor(keys: dict[str, Any], curve: FiringCurve | None, origin: Origin) -> bool:
    """Return whether the keys are those of a `MotorEngine`, and refuse a mix of two ways."""
    ways = [key for key in _WAYS if key in keys]
    if isinstance(keys.get("file"), str) and set(ways) <= {"file", "propellant"}:
        with within("file"):
            path = origin.find(keys["file"])
            if is_openmotor(path) or is_propep(path):
                return True
    if len(ways) > 1 and ways != ["preset", "chamber_temperature"]:
        raise InputError(f"has both {ways[0]} and {ways[1]}. Describe the engine in one way.")
    if ways or not keys.keys() <= MotorEngine.model_fields.keys():
        return ways == ["propellant"]
    if "aluminium" in keys or (curve and curve.motor):
        return True
    raise InputError(
        "needs what it burns: propellant, for a solid motor; fuel and oxidiser; the file of a "
        "combustion program; or chamber_temperature, gamma and molar_mass."
    )


def _at_full_throttle(keys: dict[str, Any], origin: Origin) -> Engine:
    if "file" in keys:
        return validate(PrintedEngine, keys, origin).engine()
    if "preset" in keys:
        return preset_engine(keys)
    if "fuel" in keys or "oxidiser" in keys:
        return validate(PropellantEngine, keys, origin).engine()
    return validate(TypedEngine, keys, origin).engine()


def _assumed_fuels(engine: Engine) -> dict[str, float]:
    """Return the mole fractions of CO and H₂ that a perfect gas may hold, unless it lists one."""
    if not engine.is_perfect_gas or {"CO", "H2"} & engine.species.keys():
        return {}
    assert engine.chamber_molar_mass
    of_gas_alone = engine.chamber_molar_mass * (1 - engine.condensed_fraction)
    estimate = estimated_fuel_fraction(of_gas_alone, engine.chamber_temperature)
    fraction = min(estimate, 1 - sum(engine.species.values()))
    return dict.fromkeys(("CO", "H2"), fraction / 2) if fraction > 0 else {}


def _checked_for_choking(engine: Engine, ambient_pressure: float) -> Engine:
    """Return the engine, marked and with a warning if its chamber cannot choke the throat."""
    peak = engine.throttled(engine.throttle_at(float("inf")))
    if peak.chamber_pressure <= ambient_pressure or peak.is_choked(ambient_pressure):
        return engine
    stream, mass_flow = peak.discharge(ambient_pressure)
    warning = CaseWarning(
        "nozzle-unchoked",
        f"A chamber pressure of {PRESSURE.show(round(peak.chamber_pressure, -2))} does not choke "
        f"the nozzle. The jet leaves the throat at Mach {stream.mach:.2f}, with {mass_flow:.3g} "
        "kg/s. Check engine.chamber_pressure, which is absolute, and its unit.",
    )
    return replace(engine, warnings=(*engine.warnings, warning), back_pressure=ambient_pressure)
