"""The `mapped` load, and the checks that its cloud fits the wall."""

import hashlib
from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from coupled.arrays import Array, length
from coupled.diagnostics import CaseWarning
from coupled.errors import InputError
from coupled.formats.formatting import millimetres
from coupled.geometry.surface import Surface
from coupled.loads.base import CurveLoad, Description, Exchange, Setting
from coupled.loads.mapped.heating import CloudHeating
from coupled.loads.mapped.transfer import Transfer, on_surface, spacings
from coupled.schema.curves import Curve
from coupled.schema.quantities import HEAT_FLUX

_MIN_POINTS = 3
# A cloud is refused if less of its heat or its area lies on the surface, or it covers less of that.
_MIN_HEAT_ON_WALL, _MIN_AREA_ON_WALL, _MIN_COVERED = 0.5, 0.25, 0.05
# A warning is given if more of its heat, of the surface or of its peak flux is left out.
_MAX_HEAT_OFF_WALL, _MAX_UNCOVERED, _MAX_PEAK_LOSS = 0.02, 0.05, 0.05
# Inch to centimetre, and metre to foot. Any other wrong unit leaves too little covered.
_CLOSE_UNIT_RATIOS, _BOX_TOLERANCE = (2.54, 1 / 0.3048), 0.05
_MERGE_DISTANCE = 1e-7  # of the cloud's size; points that are closer are merged


class Mapped(CurveLoad):
    """A load of q = multiplier × [h (T_r - T) + flux] during the burn, with fields from a file."""

    def __init__(self, setting: Setting, cloud: CloudHeating, multiplier: Curve, name: str) -> None:
        super().__init__(setting, multiplier)
        surface, cold = setting.surface, setting.initial_temperature
        points, fields = _distinct(cloud, surface.revolved)
        if len(points) < _MIN_POINTS:
            raise InputError(f"{name} has under {_MIN_POINTS} points. Export the whole wall.")
        on_wall, normals = on_surface(setting.body, surface, points)
        areas = spacings(KDTree(points)) ** 2  # roughly, and only their ratios are used
        flux = fields[1] - fields[0] * cold + fields[2]
        heat_on_wall = _fraction(areas * abs(flux), on_wall)
        if (
            heat_on_wall < _MIN_HEAT_ON_WALL
            or _fraction(areas, on_wall) < _MIN_AREA_ON_WALL
            or on_wall.sum() < _MIN_POINTS
        ):
            raise _misfit(name, points, surface, "lies mostly off")
        transfer = Transfer(surface, points[on_wall], normals[on_wall])
        if transfer.covered_fraction < _MIN_COVERED:
            raise _misfit(name, points, surface, f"covers under {_MIN_COVERED:.0%} of")
        if 1 - transfer.covered_fraction > _MAX_UNCOVERED and _fits_in_another_unit(
            points, surface
        ):
            raise _misfit(name, points, surface, "is a scaled copy of")
        coefficient, product, extra = transfer(fields[:, on_wall])
        recovery = np.divide(
            product, coefficient, np.full(len(surface), cold), where=coefficient > 0
        )
        self._exchange = Exchange(coefficient, recovery, extra)
        peaks = flux[on_wall].max(), self._exchange.heat_flux(np.full(len(surface), cold)).max()
        found = _warnings(name, surface, heat_on_wall, transfer.covered_fraction, *peaks)
        self._warnings = (*cloud.warnings, *found)

    def exchange(self, time: float, wall: Array) -> Exchange:
        factor, mapped = self.values(time, wall)[0] * self.setting.burning(time), self._exchange
        return Exchange(
            factor * mapped.coefficient, mapped.recovery_temperature, factor * mapped.flux
        )

    def describe(self, time: float, wall: Array) -> Description:
        return Description(self._warnings)

    def fingerprint(self) -> str:
        """Return a digest of the fields, since a file of blocks may name further files."""
        mapped = self._exchange
        fields = np.array(
            [mapped.coefficient, mapped.recovery_temperature, mapped.flux], np.float32
        )
        return hashlib.sha256(fields.tobytes()).hexdigest()


def _distinct(cloud: CloudHeating, revolved: bool) -> tuple[Array, Array]:
    """Return the distinct points, and the mean h, h T_r and flux at each, by (field, point).

    The heat flux is linear in those three, so conserving them conserves it at any wall temperature.
    """
    points, exchange = cloud.points, cloud.exchange
    if revolved:
        points = np.c_[points[:, 0], np.hypot(points[:, 1], points[:, 2]), np.zeros(len(points))]
    cells = np.round(points / (_MERGE_DISTANCE * length(np.ptp(points, axis=0)) or 1.0))
    _, first, groups = np.unique(cells, axis=0, return_index=True, return_inverse=True)
    product = exchange.coefficient * exchange.recovery_temperature
    fields = np.broadcast_arrays(exchange.coefficient, product, exchange.flux)
    sums = np.array([np.bincount(groups.ravel(), field) for field in fields])
    return points[first], sums / np.bincount(groups.ravel())


def _fraction(weights: Array, chosen: Array) -> float:
    return float(weights @ chosen / weights.sum()) if weights.any() else 1.0


def _fits_in_another_unit(points: Array, surface: Surface) -> bool:
    """Return whether the cloud's bounding box would be the surface's in another length unit."""
    cloud, wall = (np.r_[each.min(axis=0), each.max(axis=0)] for each in (points, surface.points))
    misses = length(np.outer(_CLOSE_UNIT_RATIOS, cloud) - wall)
    return bool(misses.min() < _BOX_TOLERANCE * length(wall[3:] - wall[:3]))


def _misfit(name: str, points: Array, surface: Surface, fault: str) -> InputError:
    def box(each: Array) -> str:
        return f"{millimetres(each.min(axis=0), 2)} to {millimetres(each.max(axis=0), 2)}"

    return InputError(
        f'{name} {fault} "{surface.name}". Its points run from {box(points)}, and the surface from '
        f"{box(surface.points)}. Check the unit of its coordinates, and export that wall alone, in "
        "the same axes. The key offset moves it."
    )


def _warnings(
    name: str, surface: Surface, on_wall: float, covered: float, peak: float, mapped_peak: float
) -> Iterator[CaseWarning]:
    if 1 - on_wall > _MAX_HEAT_OFF_WALL:
        yield CaseWarning(
            "mapped-off-wall",
            f'About {1 - on_wall:.0%} of the heat in {name} lies off "{surface.name}", and is left '
            "out. Check that both have the same axes, and name every surface that it covers.",
        )
    if 1 - covered > _MAX_UNCOVERED:
        yield CaseWarning(
            "mapped-uncovered",
            f'{name} covers {covered:.0%} of "{surface.name}", and the rest gets no heat. Check '
            'the unit of its coordinates. For half a model, set mirror = "y" or another axis.',
        )
    if peak > 0 and mapped_peak < (1 - _MAX_PEAK_LOSS) * peak:
        yield CaseWarning(
            "flux-peak-missed",
            f"The flux in {name} peaks at {HEAT_FLUX.show(peak)}, but the mesh spreads that to "
            f"{HEAT_FLUX.show(mapped_peak)}. Refine the mesh there.",
        )
