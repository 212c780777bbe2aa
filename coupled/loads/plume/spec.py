"""The engine's exhaust, during the burn."""

import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator, StrictBool

from coupled.arrays import Array, unit
from coupled.errors import InputError, within
from coupled.gas.engine import Engine
from coupled.geometry.source import JetAxis
from coupled.loads.base import STEADY, Boundary, Firing, Load, Setting
from coupled.loads.plume.heating.correlations import CORRELATIONS
from coupled.loads.plume.heating.heating import Options
from coupled.loads.plume.jet.spray import Spray
from coupled.loads.plume.lift_off import LiftOff
from coupled.loads.plume.load import Aim, Plume
from coupled.loads.plume.particles.heating import DEFAULT_ACCOMMODATION
from coupled.schema.curves import Curve, varying
from coupled.schema.quantities import LENGTH, NUMBER, Direction, Fraction, Length, Point
from coupled.schema.section import one_of

_PHILLIPS_RADIATION = 0.2  # of the total flux (NASA's deflector standard, 1990, via Patterson)
_FADING_DIAMETERS = 20.0  # a rise of this many exit diameters leaves about a quarter of the flux
_DOWN = (0.0, 0.0, -1.0)


def _radiation(value: Any) -> float:
    if isinstance(value, bool):
        return _PHILLIPS_RADIATION * value
    return NUMBER.between(0, 0.9).read(value)


class Spec(Boundary):
    has_fitted_multiplier = True
    assumption = (
        "The plume's heating comes from engineering correlations, not from a flow simulation. "
        "It has not been checked against a rocket firing on a deflector, and is the least certain "
        "part of this result. Calibrate it on a short firing."
    )

    standoff: Annotated[Curve, varying(LENGTH.positive, "time")] | None = None
    """The height of the nozzle's exit above the origin. A table against time is a lift-off."""
    offset: Length | None = None
    """With standoff: the x of the jet's axis."""
    nozzle: Point | None = None
    """In place of standoff: the centre of the nozzle's exit."""
    direction: Direction = _DOWN
    """The way that the jet runs."""
    lift: Annotated[Curve, varying(LENGTH.not_negative, "time")] | None = None
    """With nozzle: how far it has drawn back along its axis, against time."""
    lift_off: LiftOff | None = None
    """The vehicle that carries the nozzle away: its mass, or its exported flight."""
    model: Annotated[str, one_of(*CORRELATIONS)] = "eckert"
    """The correlation for the boundary layer."""
    multiplier: Annotated[Curve, varying(NUMBER.between(0, 100))] = Curve.constant(1)
    """A factor on the heating, as a calibration finds it."""
    radiation: Annotated[float, PlainValidator(_radiation)] = 0.0
    """The plume's radiation, as a fraction of the total cold-wall flux."""
    afterburning: StrictBool = False
    """Whether a fuel-rich exhaust burns as it mixes with air. A composite motor's does."""
    accommodation: Fraction | None = None
    """The fraction of their energy that particles leave in the wall; 0.25 is assumed by default."""
    spray: Spray | None = None
    """Water that is injected into the jet."""

    def for_engine(self, engine: Engine | None) -> Boundary:
        if engine and engine.afterburns and "afterburning" not in self.model_fields_set:
            return self.model_copy(update={"afterburning": True})
        return self

    def jets(self, firing: Firing) -> tuple[JetAxis, ...]:
        return (self._aim(firing).axis,)

    def strengths(self, firing: Firing) -> tuple[Curve, ...]:
        if not self.lift_off:
            return firing.throttle, self.multiplier
        aim = self._aim(firing)
        fading = (1 + aim.retreat.values / (_FADING_DIAMETERS * aim.axis.diameter)) ** -2.0
        return (
            firing.throttle,
            self.multiplier,
            Curve("time", np.r_[0, aim.retreat.knots], np.r_[1, fading]),
        )

    def build(self, setting: Setting) -> Load:
        engine = setting.required_engine()
        if self.afterburning and not (engine.species or engine.assumed_fuels):
            raise InputError(
                "needs the exhaust's composition. Describe the engine by its propellants or a CEA "
                "file, or give engine.species.",
                "afterburning",
            )
        weakest = float(self.multiplier.values.min())
        accommodation = DEFAULT_ACCOMMODATION if self.accommodation is None else self.accommodation
        options = Options(
            self.model, self.radiation, self.afterburning, self.spray, weakest, accommodation
        )
        return Plume(setting, self._aim(setting), options, self.multiplier)

    def _aim(self, firing: Firing) -> Aim:
        if self.nozzle and self.standoff is None and self.offset is None:
            away, direction = self.lift or Curve.constant(0), self._direction(firing)
            start = np.array(self.nozzle) - away(0.0) * direction
        elif self.standoff and not self.nozzle and not self.lift:
            away, (start, direction) = self.standoff, self._at_standoff(firing)
        else:
            raise InputError(
                "needs either standoff (with offset), or nozzle (with direction and lift)."
            )
        retreat = replace(away, values=away.values - away(0.0))
        engine = firing.required_engine()
        if self.lift_off:
            if away.argument:
                raise InputError(
                    "and a table of standoff or lift both move the nozzle. Keep one.", "lift_off"
                )
            if firing.burn == STEADY:
                raise InputError("has no steady state. Remove it, or time.steady.", "lift_off")
            with within("lift_off"):
                retreat = self.lift_off.distance(engine, firing.ambient.pressure)
        lift = float(retreat.values.max())
        return Aim(JetAxis(tuple(start), tuple(direction), engine.exit_diameter, lift), retreat)

    def _direction(self, firing: Firing) -> Array:
        """Return the jet's direction: as given, or else down the rail or along the wall's -z."""
        if "direction" in self.model_fields_set:
            return unit(np.array(self.direction))
        lean = math.pi / 2 - self.lift_off.rail_angle if self.lift_off else 0.0
        # The rail leans towards +x, which turns the jet more squarely onto a sloping wall.
        return firing.rotation @ [-math.sin(lean), 0.0, -math.cos(lean)]

    def _at_standoff(self, firing: Firing) -> tuple[Array, Array]:
        """Return the nozzle's position at ignition and the jet's direction, given a standoff."""
        assert self.standoff
        direction, down = self._direction(firing), firing.rotation @ _DOWN
        landing = firing.rotation @ [self.offset or 0.0, 0.0, 0.0]
        if "direction" not in self.model_fields_set:
            return landing - self.standoff(0.0) * direction, direction
        if self.standoff.argument and not np.allclose(direction, down):
            raise InputError("cannot vary for a slanting jet. Use nozzle and lift.", "standoff")
        return landing - self.standoff(0.0) * down, direction
