"""The vehicle's altitude, speed and incidence against the case's time."""

from dataclasses import dataclass

import numpy as np

from coupled.arrays import Array, Values
from coupled.gas.atmosphere import ALTITUDES, Atmosphere, standard_atmosphere
from coupled.schema.curves import Curve
from coupled.schema.quantities import ANGLE, NUMBER, TIME, Measure

MEASURES = {
    "time": TIME.between(-1e10, 1e10),
    "altitude": Measure("m", "km").between(*ALTITUDES),
    "mach": NUMBER.between(0, 40),
    "speed": Measure("m/s").between(0, 12e3),
    "incidence": ANGLE.between(-np.pi, np.pi),
}
_MIN_SPEED = 0.1  # m/s, which keeps the boundary layer's formulae finite on the pad
_PULSE_SAMPLES = 2000
_MAX_INCIDENCE_BREAKPOINTS = 50


@dataclass(frozen=True)
class FreeStream:
    """The undisturbed air, and the vehicle's speed through it [m/s]."""

    air: Atmosphere
    speed: Values

    @property
    def mach(self) -> Values:
        return self.speed / self.air.sound_speed


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A flight, as curves against time in SI. It has either `mach` or `speed`."""

    tunnel: Atmosphere  # the air where no altitude is given
    altitude: Curve | None = None
    mach: Curve | None = None
    speed: Curve | None = None
    incidence: Curve = Curve.constant(0)  # noqa: RUF009
    temperature_offset: float = 0.0

    def stream(self, time: Values) -> FreeStream:
        """Return the free stream at a time [s]."""
        air = standard_atmosphere(self.altitude(time)) if self.altitude else self.tunnel
        air = Atmosphere(air.temperature + self.temperature_offset, air.pressure)
        if self.mach:
            return FreeStream(air, np.maximum(self.mach(time) * air.sound_speed, _MIN_SPEED))
        assert self.speed
        return FreeStream(air, np.maximum(self.speed(time), _MIN_SPEED))

    @property
    def times(self) -> Array:
        """The times [s] of all the rows of its curves."""
        curves = filter(None, (self.altitude, self.mach, self.speed))
        return np.unique(np.concatenate([curve.knots for curve in curves]))

    @property
    def ends(self) -> float:
        """The time [s] at which the first of its tables runs out."""
        curves = filter(None, (self.altitude, self.mach, self.speed))
        return min((float(each.knots[-1]) for each in curves if each.argument), default=np.inf)

    def breakpoints(self) -> list[float]:
        """Return the breakpoints of speed and of stagnation heating, so no step skips a pulse."""
        times = np.union1d(self.times, np.linspace(0, self.times[-1], _PULSE_SAMPLES))
        stream = self.stream(times)
        histories = (stream.speed, np.sqrt(stream.air.density) * stream.speed**3)
        curves = [Curve("time", times, history) for history in histories]
        typed = self.incidence.breakpoints()
        # A logged incidence wobbles at every row; that is left to the step control.
        typed = typed if len(typed) < _MAX_INCIDENCE_BREAKPOINTS else []
        return [time for curve in curves for time in curve.breakpoints()] + typed
