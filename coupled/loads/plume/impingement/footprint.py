"""The part of the wall that the oncoming jet strikes directly."""

from dataclasses import dataclass

import numpy as np

from coupled.arrays import Array, length, unit
from coupled.loads.plume.impingement.confinement import ConfinedJet
from coupled.loads.plume.impingement.frame import JetFrame
from coupled.loads.plume.impingement.landing import Landings
from coupled.loads.plume.impingement.shock import landed
from coupled.loads.plume.impingement.wall import Wall
from coupled.loads.plume.jet.free_jet import Jet, JetGas

_LEAST_CURVATURE = 0.01  # times the jet's radius; less is flat
_GRAZING = 0.05  # a wall that leans away by less than this sine is still swept by the jet
# Fitted to the CFD: how strongly the shear layer's gas cushions the core on a slope.
CUSHIONING = 1.15
_LEAST_PENETRATION = 0.45  # as on the CFD's shallowest slope, beyond which no credit is taken
_WIDTHS = 1.25 ** np.arange(-5, 4)  # the footprint's width over the jet's


@dataclass(frozen=True, eq=False)
class Footprint:
    """The jet's own gas at each point of the wall. The fields are zero in shadow."""

    fraction: Array  # of exhaust, by mass
    recirculated: Array  # the part of that which a confined jet has drawn in for want of air
    speed: Array  # m/s, behind the shock and back at ambient pressure
    gauge_pressure: Array  # Pa
    exhaust_flux: Array  # kg/(m² s) of exhaust passing in the jet
    incidence: Array  # rad
    tip_gradient: Array  # 1/s: the velocity gradient over a convex part that faces the jet
    centrality: float  # the best-placed point's speed, as a fraction of the axis's

    @property
    def sweeping(self) -> Array:
        """How far the jet sweeps away spent gas that comes back to it, as in a pit; from 0 to 1."""
        return self.gauge_pressure / (self.gauge_pressure.max() + 1e-30)


@dataclass(frozen=True, eq=False)
class _Struck:
    """The wall's points that the jet can see, as its gas meets them."""

    jet: ConfinedJet
    tubes: Landings
    distances: Array  # m from the nozzle
    radii: Array  # m from the axis, which a cushion moves down the slope
    incidence: Array  # rad
    cushioning: float  # from 0 to 1

    def gas(self, width: float) -> JetGas:
        """Return the oncoming gas, in a footprint that is `width` times as wide as the jet."""
        return self.jet.at(self.distances, self.radii / width)

    def behind_shock(self, gas: JetGas) -> tuple[Array, Array]:
        """Return the gauge pressure [Pa] and the speed [m/s] with which that gas lands."""
        ambient, tubes = self.jet.free.mixtures.ambient.pressure, self.tubes
        return landed(gas.parcel, self.incidence, ambient, tubes.parting, tubes.conicality)


def footprint(jet: ConfinedJet, frame: JetFrame, wall: Wall, tubes: Landings) -> Footprint:
    """Return the gas and the pressure under the jet."""
    # A sharp tip or edge has the mean normal of its faces, as it would have once it was rounded.
    facing = -unit(wall.vector_areas) @ frame.direction
    lit, free = _in_sight(jet, frame, wall, facing), jet.free
    struck = _struck(jet, frame, wall, tubes, lit, np.arcsin(facing[lit].clip(0, 1)))
    momentum = tubes.weight * free.thrust * tubes.impulses[wall.owns(tubes.triangles)].sum(axis=0)
    pressure, width = _balanced_pressure(struck, wall.vector_areas[lit], momentum)

    def on_wall(values: Array) -> Array:
        field = np.zeros(len(wall.points))
        field[lit] = values
        return field

    # The shear layer's gas is on the wall whether or not it presses on it.
    width = max(width, 1)
    gas, distances, radii = struck.gas(width), struck.distances, struck.radii
    # Heating goes as the gradient's root, so as sin^1.5 round a tip, which is near Lees's law.
    gradient = _tip_gradient(free, gas, wall.curvature[lit]) * np.sin(struck.incidence) ** 3
    centrality = free.at(distances, radii).fraction / free.at(distances, 0.0).fraction
    return Footprint(
        fraction=on_wall(gas.fraction),
        recirculated=on_wall(gas.fraction - free.at(distances, radii / width).fraction),
        speed=on_wall(struck.behind_shock(gas)[1]),
        gauge_pressure=on_wall(pressure),
        exhaust_flux=on_wall(gas.fraction * gas.parcel.density * gas.parcel.velocity),
        incidence=on_wall(struck.incidence),
        tip_gradient=on_wall(gradient),
        centrality=centrality.max(initial=0),
    )


def _struck(
    jet: ConfinedJet, frame: JetFrame, wall: Wall, tubes: Landings, lit: Array, incidence: Array
) -> _Struck:
    """Return the points `lit`, whose own `incidence` [rad] a cushion smooths.

    On a slope the shear layer lands first, and runs under the core. The core meets the top of that
    cushion, and is turned by it.
    """
    own, free, distances = wall.owns(tubes.triangles), jet.free, frame.distances[lit]
    if not own.any():
        return _Struck(jet, tubes, distances, frame.radii[lit], incidence, 0.0)
    mean = np.arcsin(np.mean(-wall.normals[tubes.triangles[own]] @ frame.direction).clip(0, 1))
    under_core = free.shear_layer_thrust(frame.distance) * np.cos(mean) * (1 - tubes.parting)
    cushioning = min(float(CUSHIONING * under_core), 1.0)
    offsets = (wall.points[lit] - frame.start) @ frame.axes[:2].T
    radii = length(offsets - [cushioning * np.cos(mean) * free.radius / 2, 0])
    smoothed = incidence + cushioning * (mean - incidence)
    return _Struck(jet, tubes, distances, radii, smoothed, cushioning)


def _balanced_pressure(
    struck: _Struck, vector_areas: Array, momentum: Array
) -> tuple[Array, float]:
    """Return the gauge pressure [Pa] that turns the `momentum` [N], and the footprint's width.

    Each point starts from the pressure of its own shock. Their total is then made equal to the
    momentum that lands. Square on, that widens the footprint, and on a cone it narrows it. On a
    slope the cushion lowers the pressure instead.
    """

    def shock_pressure(width: float) -> Array:
        return struck.behind_shock(struck.gas(width))[0]

    pressures = {width: shock_pressure(width) for width in _WIDTHS}
    resultant = -unit(pressures[1] @ vector_areas)  # forces are taken along it
    areas, load = -vector_areas @ resultant, max(float(momentum @ resultant), 1e-30)
    forces = np.maximum.accumulate([max(each @ areas, 1e-30) for each in pressures.values()])
    needed = float(load / np.interp(1, _WIDTHS, forces))
    penetration = min(max(needed, _LEAST_PENETRATION), 1) ** struck.cushioning
    width = np.exp(np.interp(np.log(load / penetration), np.log(forces), np.log(_WIDTHS)))
    pressure = penetration * shock_pressure(width)
    return pressure * min(load / max(float(pressure @ areas), 1e-30), 1), float(width)


def _tip_gradient(jet: Jet, gas: JetGas, curvature: Array) -> Array:
    """Return the Newtonian velocity gradient [1/s] on a sphere: κ √(2 (p_pitot - p) / ρ_pitot)."""
    total = gas.parcel.enthalpy + gas.parcel.velocity**2 / 2
    density = jet.mixtures.at(gas.fraction, total, gas.pitot_pressure).density
    speed = np.sqrt(2 * (gas.pitot_pressure - gas.parcel.pressure) / density)
    return speed * curvature * (curvature * jet.radius > _LEAST_CURVATURE)


def _in_sight(jet: ConfinedJet, frame: JetFrame, wall: Wall, facing: Array) -> Array:
    """Return the points that lie in the jet with nothing between them and the nozzle's plane."""
    inside = (frame.distances > 0) & (
        frame.radii < _WIDTHS[-1] * jet.free.outer_radius(frame.distances)
    )
    near = np.flatnonzero(inside & (facing > -_GRAZING))
    # The rays start a little off the wall, so that a point is not hidden by its own triangles.
    lift = 0.02 * jet.free.half_radius(frame.distances[near])[:, None] * wall.point_normals[near]
    hits = wall.solid.cast(wall.points[near] + lift, -frame.direction, frame.distances[near])
    return near[hits.triangles < 0]
