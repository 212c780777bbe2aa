"""The ways in which a wall collapses under pressure, by the kinematic theorem of limit analysis.

Each function returns a utilisation: the load, divided by the load at which the wall collapses.
"""

from dataclasses import dataclass

import numpy as np

from coupled.arrays import Array, length, unit
from coupled.assessment.strength.panels import Panel
from coupled.assessment.strength.sections import Resistance

_RADII = 16  # of the discs that are tried round one centre
_DIRECTIONS = np.linspace(0, np.pi, 12, endpoint=False)  # in which a panel's width is measured
_RIM_WIDTH = 6  # in spacings of the points; further out, a point's weight is under a millionth
_NO_STRENGTH = 1e-9  # stands in for a resistance of zero


@dataclass(frozen=True)
class Collapse:
    """The mechanism that is nearest to forming."""

    utilisation: float = 0.0
    mode: str = ""  # "punching", "bending", "hoop" or "between ribs"
    point: int = 0  # its centre, among the surface's points


class Discs:
    """Concentric discs on a panel, out to half of its least width, where it is simply supported.

    A disc that overhangs the panel's edge counts as far as that edge, which is then a free one.

    A disc of radius a can punch out, or fold into a cone along radial yield lines:

        punching:  ∫p dA            = 2π a Q(a)
        bending:   ∫p (1 - r/a) dA  = 2π [ (1/a) ∫M dr + M(a) ]

    Q and M are the plastic shear force and moment, averaged round each circle. The last term is the
    hinge round the disc, which the largest disc lacks. A curved wall may instead carry the pressure
    as a membrane, up to p = N (κ₁ + κ₂).
    """

    def __init__(self, panel: Panel, centre: int) -> None:
        self._centre = int(panel.indices[centre])
        normal, offsets = panel.normals[centre], panel.points - panel.points[centre]
        areas = panel.areas * (panel.normals @ normal > -0.1)  # not the far side of a tube
        distance, spacing = length(offsets), np.sqrt(panel.areas)
        reach = max(_least_width(offsets, normal) / 2, 1e-3 * spacing[centre])
        self._radii = np.geomspace(min(spacing[centre], reach), reach, _RADII)
        self._hinged = self._radii < reach * (1 - 1e-9)

        near = distance < reach + _RIM_WIDTH * spacing
        self._indices, offsets, areas = panel.indices[near], offsets[near], areas[near]
        distance, spacing = distance[near], spacing[near]

        # Each row of these takes a mean over one disc, or round its rim.
        def mean(weights: Array) -> Array:
            weights = weights * areas
            return weights / weights.sum(axis=1, keepdims=True)

        beyond = (distance - self._radii[:, None]) / spacing
        within = (0.5 - beyond).clip(0, 1)
        self._over_disc = mean(within)
        self._over_cone = mean((1 - distance / self._radii[:, None]).clip(min=0))
        self._along_radii = mean(within / np.maximum(distance, spacing / 4))
        self._round_rim = mean(1 / (1 + beyond**4) ** 2 / spacing)
        # A surface lies (κ₁ + κ₂) r² / 4 from its tangent plane, on average round a circle.
        heights, squares = self._over_disc @ abs(offsets @ normal), self._over_disc @ distance**2
        self._curvature = 4 * heights / np.maximum(squares, 1e-300)

    def collapse(self, pressure: Array, resistance: Resistance) -> Collapse:
        """Return the worst mechanism, given the gauge pressure [Pa] at the surface's points."""
        own, radii = self._indices, self._radii
        pressure, moment = pressure[own], resistance.moment[own]
        punching = _ratio(
            self._over_disc @ pressure, 2 * (self._round_rim @ resistance.shear[own]) / radii
        )
        hinges = self._along_radii @ moment + self._hinged * (self._round_rim @ moment)
        membrane = self._curvature * (self._over_cone @ resistance.force[own])
        bending = _ratio(self._over_cone @ pressure, np.maximum(6 * hinges / radii**2, membrane))
        if punching.max() > bending.max():
            return Collapse(float(punching.max()), "punching", self._centre)
        return Collapse(float(bending.max()), "bending", self._centre)


def hoop_collapse(pressure: Array, radius: Array, resistance: Resistance) -> Collapse:
    """Return the worst ring of a wall of revolution, which yields at p = N / r."""
    return _worst(_ratio(pressure * radius, resistance.force), "hoop")


def strip_collapse(pressure: Array, span: Array, resistance: Resistance) -> Collapse:
    """Return the worst strip between two ribs, which yields at p = min(16 M / w², 2 Q / w)."""
    bending = _ratio(pressure * span**2, 16 * resistance.moment)
    shear = _ratio(pressure * span, 2 * resistance.shear)
    return _worst(np.maximum(bending, shear), "between ribs")


def _least_width(offsets: Array, normal: Array) -> float:
    """Return the least width [m] of the panel's outline, seen along `normal`."""
    first = unit(np.cross(normal, np.eye(3)[abs(normal).argmin()]))
    second = np.cross(normal, first)
    directions = np.outer(first, np.cos(_DIRECTIONS)) + np.outer(second, np.sin(_DIRECTIONS))
    return float(np.ptp(offsets @ directions, axis=0).min())


def _ratio(load: Array, capacity: Array) -> Array:
    return load / np.maximum(capacity, _NO_STRENGTH)


def _worst(utilisation: Array, mode: str) -> Collapse:
    return Collapse(float(utilisation.max()), mode, int(utilisation.argmax()))
