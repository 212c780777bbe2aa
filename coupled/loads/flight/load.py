"""The flight load: convection along a trajectory, and the skin's own radiation."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from coupled.arrays import Array
from coupled.diagnostics import CaseWarning
from coupled.errors import InputError
from coupled.gas.boundary_layer import TURBULENT_REYNOLDS, Layer
from coupled.gas.hot_air import HotAir
from coupled.loads.base import Description, Exchange, Load, Setting
from coupled.loads.emissivity import Emissivity
from coupled.loads.flight.heating import EdgeFlow, continuum_layer, edge_flow, rarefied_conductance
from coupled.loads.flight.shape import SurfaceShape
from coupled.loads.flight.streamlines import Streamlines
from coupled.loads.flight.trajectory import FreeStream, Trajectory
from coupled.schema.curves import Curve

_INCIDENCE_STEP = math.radians(1)  # a changing incidence is interpolated between such attitudes
_MAX_SPEED = 7e3  # m/s, the end of Fay and Riddell's range
_MAX_TURBULENT_MACH = 10.0
_MIN_WARNED_FLUX = 1e3  # W/m²: below it, a correlation out of its range does no harm
_MAX_PAD_MACH = 0.1  # a trajectory that starts slower than this starts on the pad
_WARM_DAY_EXCESS = 15.0  # K above the standard atmosphere
_MIN_CORNER_ANGLE = math.radians(4)
_LEEWARD_SEPARATION_ANGLE = math.radians(20)
# Eilmer's solution of Wieting's cylinder keeps 0.08 of the peak pressure at 90°. At this fraction
# of the peak our flux there is a fifth too low. A round nose keeps about half as much.
_SHOULDER_PRESSURE_FRACTION = 0.05


@dataclass(frozen=True, eq=False)
class Attitude:
    """The direction of the free stream in the mesh's axes, as two unit vectors."""

    direction: Array  # at no incidence
    up: Array  # the stream turns this way as the incidence rises

    def stream_direction(self, incidence: float) -> Array:
        """Return the free stream's unit vector at an angle of incidence [rad]."""
        return math.cos(incidence) * self.direction + math.sin(incidence) * self.up


@dataclass(frozen=True, eq=False)
class Options:
    """The keys of a flight boundary that adjust its heating."""

    transition: str
    upstream_length: float
    multiplier: Curve
    emissivity: Curve | None


class Flight(Load):
    """Aerodynamic heating along a trajectory, less the skin's radiation."""

    def __init__(
        self, setting: Setting, trajectory: Trajectory, attitude: Attitude, options: Options
    ) -> None:
        super().__init__(setting)
        self._trajectory, self._attitude, self._options = trajectory, attitude, options
        self._shape = SurfaceShape(self.surface)
        self._emissivity = Emissivity(setting, options.emissivity)
        # Every coupling iteration of a time step asks about the same few times.
        self._flow = lru_cache(4)(self._flow_at)
        self._streamlines = lru_cache(32)(self._streamlines_at)

    def meet(self, loads: Sequence[Load]) -> None:
        """Refuse another load that would count the skin's radiation a second time."""
        if self._options.emissivity and not self._options.emissivity.values.any():
            return
        for index, other in enumerate(loads):
            ours = np.isin(other.surface.nodes, self.surface.nodes)
            shared = any(ours[block.nodes].all(axis=1).any() for block in other.surface.facets)
            if other.radiates and shared:
                raise InputError(
                    f"has the skin's radiation in it, and boundary.{index} on the same surface "
                    "would count it twice. Remove that one, or give this one emissivity = 0."
                )

    def exchange(self, time: float, wall: Array) -> Exchange:
        emissivity, surroundings = self._emissivity.at(time, wall), self.setting.ambient.temperature
        return self._convection(time, wall)[0] + Exchange.radiation(emissivity, surroundings, wall)

    def breakpoints(self) -> Iterable[float]:
        return [*self._trajectory.breakpoints(), *self._options.multiplier.breakpoints()]

    def describe(self, time: float, wall: Array) -> Description:
        flow, stream = self._flow(time), self._trajectory.stream(time)
        convection, layer = self._convection(time, wall)
        flux = convection.heat_flux(wall)
        warnings = [*self._emissivity.warnings, *self._span_warnings(time)]
        if flux.max() > _MIN_WARNED_FLUX:
            warnings += [*self._range_warnings(stream, flow, layer), *self._shape_warnings(time)]
        return Description(
            tuple(warnings),
            {"pressure": flow.pressure, "convective_flux": flux, "turbulence": flow.intermittency},
            {
                "mach": float(stream.mach),
                "incidence": float(self._trajectory.incidence(time)),
                "dynamic_pressure": float(stream.air.density * stream.speed**2 / 2),
                "convective_flux": float(flux.max()),
            },
        )

    def survey(self, time: float, wall: Array) -> dict[str, Any]:
        stream = self._trajectory.stream(time)
        state = vars(stream.air) | {"mach": stream.mach, "velocity": stream.speed}
        areas = np.outer(self.surface.areas, [1, 0, 0] if self.surface.revolved else [1, 1, 1])
        shear = self._convection(time, wall)[1].shear @ (areas * self._attitudes(time)[0].tangents)
        pressure_force = (stream.air.pressure - self._flow(time).pressure) @ (
            areas * self._shape.normals
        )
        return {
            "stream": {name: float(value) for name, value in state.items()},
            "force": pressure_force.tolist(),
            "shear_force": shear.tolist(),
        }

    def _convection(self, time: float, wall: Array) -> tuple[Exchange, Layer]:
        flow = self._flow(time)
        air = HotAir(flow.pressure)
        layer = continuum_layer(flow, air.enthalpy(wall))
        multiplier = self._options.multiplier.at(time, wall)
        conductance = rarefied_conductance(flow, layer.conductance) * multiplier
        recovery = layer.recovery_enthalpy
        return Exchange.by_enthalpy(air, conductance, recovery, flow.pressure, wall), layer

    def _attitudes(self, time: float) -> tuple[Streamlines, Streamlines, float]:
        """Return the streamlines at the two incidences round this one, and the second's weight."""
        incidence = self._trajectory.incidence
        if np.ptp(incidence.values) == 0:
            only = self._streamlines(incidence.values[0])
            return only, only, 0.0
        below, fraction = divmod(float(incidence(time)) / _INCIDENCE_STEP, 1)
        first, second = (self._streamlines((below + step) * _INCIDENCE_STEP) for step in (0, 1))
        return first, second, fraction

    def _streamlines_at(self, incidence: float) -> Streamlines:
        direction = self._attitude.stream_direction(incidence)
        return Streamlines(self._shape, direction, self._options.upstream_length)

    def _flow_at(self, time: float) -> EdgeFlow:
        stream, transition = self._trajectory.stream(time), self._options.transition
        first, second, fraction = self._attitudes(time)
        flow = edge_flow(stream, first, transition)
        return (
            flow.blended_with(edge_flow(stream, second, transition), fraction) if fraction else flow
        )

    def _span_warnings(self, time: float) -> Iterator[CaseWarning]:
        times, end = self._trajectory.times, self.setting.end
        if math.inf > (ends := self._trajectory.ends) and time > 1.001 * ends:
            yield CaseWarning(
                "trajectory-ended",
                f"The trajectory ends after {ends:g} s. Its last row is used from then on.",
            )
        start = self._trajectory.stream(0.0)
        warmer = self.setting.ambient.temperature - start.air.temperature
        if start.mach < _MAX_PAD_MACH and warmer > _WARM_DAY_EXCESS:
            yield CaseWarning(
                "warm-day",
                f"[ambient] is {warmer:.0f} K warmer than the standard air at the start, which is "
                "what the skin meets. On such a day it gets hotter: set temperature_offset.",
            )
        if end < 0.99 * times[-1]:
            yield CaseWarning(
                "trajectory-cut",
                f"The trajectory lasts {times[-1]:g} s, and [time] gives {end:g} s. A run that "
                "ends early misses any later heating.",
            )

    def _range_warnings(
        self, stream: FreeStream, flow: EdgeFlow, layer: Layer
    ) -> Iterator[CaseWarning]:
        if stream.speed > _MAX_SPEED:
            yield CaseWarning(
                "flight-speed-range",
                "The flight passes 7 km/s, where the air ionises and glows. Neither is modelled, "
                "so the real heating is higher.",
            )
        beyond = (flow.mach > _MAX_TURBULENT_MACH) | (layer.reynolds > TURBULENT_REYNOLDS[1])
        if (beyond & (flow.intermittency > 0)).any():
            yield CaseWarning(
                "turbulent-range", "Van Driest's law is used past its range: Mach 10, and Re = 1e9."
            )
        areas = abs(self.surface.areas)
        if areas @ rarefied_conductance(flow, layer.conductance) < 0.9 * areas @ layer.conductance:
            yield CaseWarning(
                "rarefied",
                "For part of the flight the air is too thin for a boundary layer. The heating "
                "then is only bridged to the free-molecular limit.",
            )

    def _shape_warnings(self, time: float) -> Iterator[CaseWarning]:
        streamlines, name = self._attitudes(time)[0], self.surface.name
        if streamlines.unresolved:
            yield CaseWarning(
                "nose-unresolved",
                f'A nose or leading edge of "{name}" is sharp, or has too few cells, so the mesh '
                "sets its heating. Give it its real radius, with 8 cells or more in 90°.",
            )
        pressure = self._flow(time).pressure
        least = (
            _SHOULDER_PRESSURE_FRACTION
            * pressure.max()
            / (1 + streamlines.roundness[pressure.argmax()])
        )
        if ((streamlines.near_front > 0.5) & (pressure < least)).any():
            yield CaseWarning(
                "shoulder-heating",
                f'Just behind the nose or leading edge of "{name}", the bow shock keeps the '
                "pressure higher than is modelled. For several radii the real heating can be "
                "three times that shown. The front itself is not affected.",
            )
        if streamlines.flat_faced.any():
            yield CaseWarning(
                "flat-nose",
                f'Part of "{name}" meets the air flat on. Its heating is a rough estimate, and '
                "the shoulder's is likely to be higher.",
            )
        if ((self._shape.turns[0] < -_MIN_CORNER_ANGLE) & (streamlines.inclination_sine > 0)).any():
            yield CaseWarning(
                "shock-interaction",
                f'"{name}" has a concave corner, such as a flare or a fin\'s root. Shocks that '
                "meet the wall there are not modelled, and can multiply the local heating.",
            )
        if (streamlines.inclination_sine < -math.sin(_LEEWARD_SEPARATION_ANGLE)).any():
            yield CaseWarning(
                "separated-flow",
                f'Part of "{name}" is deep in the lee. It is heated as if the flow stayed '
                "attached, which is usually too much.",
            )
