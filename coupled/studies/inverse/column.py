"""A 1-D conduction model of the wall under one probe, with its sensitivities to the heat flux.

It only steers the inversion. The 3-D model corrects it for all that it leaves out.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import eigh_tridiagonal, lapack

from coupled.arrays import Array, length, unit
from coupled.case.model import Model
from coupled.geometry.locate import locate
from coupled.materials.material import Material
from coupled.roots import bisect
from coupled.studies.stations import Stations, materials_at, under_flux

_CELLS = 16
_FACET_TOLERANCE = 1e-3  # of the depth tried; a smaller gap is the faceting error
_MAX_DEPTH = 3.0  # in diffusion lengths over the log; the wall beyond is never warmed


@dataclass(frozen=True, eq=False)
class Column:
    """A finite-volume column through the wall, from the heated face inward.

    ∂H/∂t = ∂/∂x (k ∂T/∂x) - lateral_loss (H - H_initial)
    """

    depths: Array  # [m], of the nodes
    layers: tuple[tuple[Material, Array], ...]  # each material, and its cells
    reading: Array  # (2, node): interpolation weights for the sensor and the heated face
    back_coefficient: float  # [W/(m² K)], on the far face
    initial: float  # [K]
    diffusion_time: float  # [s]: depth² / diffusivity at the sensor
    lateral_loss: float = 0.0  # [1/s]: the fraction of the stored heat conducted sideways

    def fitted_to(self, times: Array, fluxes: Array, sensor: Array) -> "Column":
        """Return the column with the lateral loss that best gives the `sensor` history [K]."""
        if len(sensor) < 2:  # the wall melted at once, which leaves nothing to fit
            return self
        times, fluxes = times[: len(sensor)], fluxes[: len(sensor) - 1]
        column, increment = self, 0.05 / (times[-1] - times[0])
        for _ in range(2):
            now, perturbed = (
                replace(self, lateral_loss=column.lateral_loss + change).respond(
                    times, fluxes, False
                )[0][0]
                for change in (0, increment)
            )
            slope = (perturbed - now) / increment
            step = slope @ (sensor - now) / max(slope @ slope, 1e-30)
            column = replace(self, lateral_loss=max(column.lateral_loss + step, -40 * increment))
            if abs(step) < 2 * increment:
                break
        return column

    def respond(
        self, times: Array, fluxes: Array, with_sensitivities: bool = True
    ) -> tuple[Array, Array]:
        """Solve by backward Euler, with constant `fluxes` [W/m²] between the `times` [s].

        Returns the temperatures [K] of the sensor and the face, shaped (2, time), and their
        derivatives with respect to each flux, shaped (2, time, flux).
        """
        temperature = np.full(len(self.depths), self.initial)
        slopes = np.zeros((len(self.depths), len(fluxes)), order="F")
        values, sensitivities = np.full((2, len(times)), self.initial), []
        heat, capacity, *_ = state = self._state(temperature)
        cold = heat
        for index, (step, flux) in enumerate(zip(np.diff(times), fluxes, strict=True)):
            for _ in range(30):
                now, now_capacity, outflow, lower, diagonal, upper = state
                residual = -outflow - (now - heat) / step - self.lateral_loss * (now - cold)
                residual[0] += flux
                bands = (lower, diagonal + now_capacity * (1 / step + self.lateral_loss), upper)
                change = lapack.dgtsv(*bands, residual)[3]
                largest = abs(change).max()
                temperature = temperature + change * min(1, 60 / max(largest, 1e-9))
                state = self._state(temperature)
                if largest < 0.5:
                    break
            if with_sensitivities:
                load = slopes[:, : index + 1] * (capacity / step)[:, None]
                load[0, index] = 1
                slopes[:, : index + 1] = lapack.dgtsv(*bands, load)[3]
            heat, capacity = state[:2]
            values[:, index + 1] = self.reading @ temperature
            sensitivities.append(self.reading @ slopes)
        return values, np.stack([np.zeros((2, len(fluxes))), *sensitivities], axis=1)

    def step_response(self, ages: Array, hottest: float) -> Array:
        """Return the sensor's rise [K] at `ages` [s] after a step of 1 W/m², by the column's modes.

        The properties are taken halfway to the `hottest` temperature [K].
        """
        uniform = np.full(len(self.depths), (self.initial + hottest) / 2)
        _, capacity, _, lower, diagonal, _ = self._state(uniform)
        root = np.sqrt(capacity)
        rates, modes = eigh_tridiagonal(diagonal / capacity, lower / root[1:] / root[:-1])
        rates, modes = rates.clip(min=1e-12), modes / root[:, None]
        return -np.expm1(-np.outer(ages, rates)) @ (self.reading[0] @ modes * modes[0] / rates)

    def _state(self, temperature: Array) -> tuple[Array, ...]:
        """Return per node the enthalpy, capacity and outflow, then the bands of ∂outflow/∂T."""
        ends = np.empty((2, 4, _CELLS))
        for material, cells in self.layers:
            values = np.array(list(vars(material.at(temperature)).values())[:4])
            ends[0][:, cells], ends[1][:, cells] = values[:, cells], values[:, cells + 1]
        widths = np.diff(self.depths)
        flow = (ends[0, 2] - ends[1, 2]) / widths
        front, rear = ends[:, 3] / widths
        nodes = np.zeros((4, _CELLS + 1))
        nodes[:, :-1] = [*(ends[0, :2] * widths / 2), flow, front]
        nodes[:, 1:] += [*(ends[1, :2] * widths / 2), -flow, rear]
        nodes[2:, -1] += (
            self.back_coefficient * (temperature[-1] - self.initial),
            self.back_coefficient,
        )
        return nodes[0], nodes[1], nodes[2], -front, nodes[3], -rear


def column_under(model: Model, stations: Stations, probe: int, duration: float) -> Column:
    """Build the column under a probe, deep enough for a log of `duration` [s]."""
    surface, initial = stations.surface, model.case.initial_temperature
    reading = stations.reading[[probe]]
    top, inward = (reading @ surface.points)[0], -unit(reading @ surface.normals)[0]
    depth = float(length(model.probes.points[probe] - top))
    fastest = max(each.diffusivity(initial) for each in model.case.tables.material)
    thickness = _thickness(
        model, top, inward, depth, depth + _MAX_DEPTH * (fastest * duration) ** 0.5
    )
    depths = thickness * np.linspace(0, 1, _CELLS + 1) ** 1.5
    middles = top + (depths[1:] + depths[:-1])[:, None] / 2 * inward
    materials = materials_at(model, locate(model.body, middles).weights)
    layers = tuple(
        (material, np.flatnonzero([each is material for each in materials]))
        for material in dict.fromkeys(materials)
    )
    nodes = np.eye(_CELLS + 1)
    sensor = [np.interp(depth, depths, row) for row in nodes]
    slowness = [each.diffusivity(initial) ** -0.5 for each in materials]
    diffusion_time = float(np.diff(depths.clip(max=depth)) @ slowness) ** 2
    back_coefficient = _cooling(model, stations, top + thickness * inward, thickness)
    return Column(
        depths, layers, np.array([sensor, nodes[0]]), back_coefficient, initial, diffusion_time
    )


def _thickness(model: Model, top: Array, inward: Array, low: float, high: float) -> float:
    """Return the depth [m] at which a line from `top` leaves the solid, or `high` at most."""

    def outside(depths: Array) -> Array:
        gaps = locate(model.body, top + depths[:, None] * inward).gaps
        return gaps > _FACET_TOLERANCE * depths

    # A scan comes first, since the line may enter another wall further on.
    tried = np.linspace(low, high, 12)
    beyond = np.flatnonzero(outside(tried[1:]))
    if not beyond.size:
        return high
    return float(bisect(outside, tried[beyond[:1]], tried[beyond[:1] + 1], halvings=8)[0])


def _cooling(model: Model, stations: Stations, rear: Array, thickness: float) -> float:
    """Return the heat-transfer coefficient [W/(m² K)] of the loads on the far face."""
    total = 0.0
    for load in under_flux(model, stations.surface, lambda _: np.zeros(1)).loads:
        gaps = length(load.surface.points - rear)
        if gaps.min() <= length(model.body.points - rear).min() + 0.1 * thickness:
            exchange = load.exchange(0.0, np.full(len(gaps), model.case.initial_temperature))
            total += 1e9 if exchange.dirichlet else float(exchange.coefficient[gaps.argmin()])
    return total
