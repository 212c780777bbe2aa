"""The wall under the gas's pressure: which mechanisms are tried where, and the net force."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from coupled.arrays import Array, length
from coupled.assessment.strength.mechanisms import Collapse, Discs, hoop_collapse, strip_collapse
from coupled.assessment.strength.panels import panels_of
from coupled.assessment.strength.sections import Resistance, Sections
from coupled.case.model import Model
from coupled.loads.base import Description

_PANELS_TRIED = 3  # at each instant, by each ranking
_KEPT_DISCS = 16


def pressing_loads(model: Model, descriptions: Sequence[Description]) -> list[int]:
    """Return the indices of the loads whose pressure the wall must carry."""
    pairs = enumerate(zip(model.case.tables.boundary, descriptions, strict=True))
    return [i for i, (each, told) in pairs if each.pressure_is_judged and "pressure" in told.fields]


class PressedWall:
    """The surfaces on which some of a model's loads press, and the wall behind them."""

    def __init__(self, model: Model, loads: Sequence[int]) -> None:
        self._model, self._loads = model, loads
        names = [name for index in loads for name in model.loads[index].surface.parts]
        self.surface = model.body.surface(*names)
        self._panels = [] if self.surface.revolved else panels_of(self.surface)
        self.sections = Sections(model, self.surface, self._panels)
        self._discs = lru_cache(_KEPT_DISCS)(lambda panel, centre: Discs(panel, centre))
        spans, jacketed = np.zeros((2, len(model.body.points)))
        for load in model.loads:
            if load.rib_spacing is not None:
                spans[load.surface.nodes] = load.rib_spacing
                jacketed[load.surface.nodes] = load.rib_spacing == 0
        self._spans = self.sections.back @ spans  # zero where there are no ribs
        self._jacketed = self.sections.back @ jacketed

    def pressure(self, descriptions: Sequence[Description]) -> Array:
        """Return the gas's gauge pressure [Pa] at the surface's points."""
        gauge, ambient = np.zeros(len(self._model.body.points)), self._model.case.tables.ambient
        for index in self._loads:
            nodes = self._model.loads[index].surface.nodes
            gauge[nodes] += descriptions[index].fields["pressure"] - ambient.pressure
        return gauge[self.surface.nodes]

    def resultant(self, pressure: Array) -> tuple[Array, Array]:
        """Return the pressure's force [N], and its moment about the origin [N m]."""
        force, moment = np.zeros((2, 3))
        for panel in self._panels:
            forces = -pressure[panel.indices, None] * panel.vector_areas
            force += forces.sum(axis=0)
            moment += np.cross(panel.points, forces).sum(axis=0)
        return force, moment

    def collapse(self, descriptions: Sequence[Description], temperature: Array) -> Collapse:
        """Return the worst mechanism, given the temperatures [K] at the body's nodes."""
        pressure, resistance = self.pressure(descriptions), self.sections.resistance(temperature)
        difference = abs(pressure - self._coolant_pressure(descriptions))
        # Ribs and their backing are a frame, so only the strips between them are judged.
        found, unribbed = [strip_collapse(difference, self._spans, resistance)], self._spans == 0
        if self.surface.revolved:
            found.append(hoop_collapse(difference * unribbed, self._hoop_radii(), resistance))
        else:
            found += self._in_panels(pressure.clip(min=0) * unribbed, resistance)
        return max(found, key=lambda each: each.utilisation)

    def jacket_utilisation(self, descriptions: Sequence[Description], temperature: Array) -> float:
        """Return the utilisation of the panels under a jacket's pressure, if nothing stays them."""
        pressure = self._coolant_pressure(descriptions) * self._jacketed
        if not pressure.any():
            return 0.0
        found = self._in_panels(pressure, self.sections.resistance(temperature))
        return max((each.utilisation for each in found), default=0.0)

    def _in_panels(self, pressure: Array, resistance: Resistance) -> list[Collapse]:
        """Try discs where the pressure is greatest, and where it is greatest for the strength."""
        centres = set()
        for demand in (pressure, pressure / (resistance.force + 1e-6 * resistance.force.max() + 1)):
            totals = [demand[panel.indices] @ panel.areas for panel in self._panels]
            for index in np.argsort(totals)[-_PANELS_TRIED:]:
                if totals[index] > 0:
                    panel = self._panels[index]
                    own = demand[panel.indices]
                    centroid = (own * panel.areas) @ panel.points / totals[index]
                    nearest = length(panel.points - centroid).argmin()
                    centres |= {(index, int(own.argmax())), (index, int(nearest))}
        discs = (self._discs(self._panels[index], centre) for index, centre in sorted(centres))
        return [each.collapse(pressure, resistance) for each in discs]

    def _coolant_pressure(self, descriptions: Sequence[Description]) -> Array:
        """Return the gauge pressure [Pa] of any coolant behind each point."""
        gauge, ambient = np.zeros(len(self._model.body.points)), self._model.case.tables.ambient
        for load, description in zip(self._model.loads, descriptions, strict=True):
            if (absolute := description.fields.get("coolant_pressure")) is not None:
                gauge[load.surface.nodes] = (absolute - ambient.pressure).clip(min=0)
        return self.sections.back @ gauge

    def _hoop_radii(self) -> Array:
        """Return the radius [m] of the load-bearing layer's inner face."""
        outer = self.sections.back @ self._model.body.points[:, 1]
        return np.maximum(outer - self.sections.thickness, self.surface.points[:, 1])
