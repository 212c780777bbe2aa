"""The gas over each point of the wall, before the wall has taken any heat from it.

The stream tubes give the wall jet's momentum flow per unit width, M, whether the gas fans out or a
trough gathers it. They also carry the thickness δ to which mixing has grown it. Its peak speed then
follows from M = 0.75 ρ u² δ, and the exhaust mass fraction falls in step with the speed.
"""

from dataclasses import dataclass, replace

import numpy as np

from coupled.arrays import Array
from coupled.gas import boundary_layer, compressible
from coupled.gas.boundary_layer import Edge
from coupled.geometry.stream_tubes.paths import WALL_JET_GROWTH
from coupled.loads.plume.impingement.impingement import Impingement
from coupled.loads.plume.impingement.pressure import wall_pressures
from coupled.loads.plume.jet.free_jet import damping, intermittency, mixing_rate
from coupled.loads.plume.jet.mixture import LocalGas, Parcel

_MOMENTUM_SHAPE = 0.75  # of a wall jet's profile (Launder and Rodi, 1981)
# Fitted to the CFD: the wall jet's rate of dilution over that of a fully developed one, and the
# boundary layer's head start in jet radii.
DILUTION_RATE = 0.6
LAYER_ORIGIN = 0.35
# In a stagnation region, heating peaks where about this fraction of the gauge total pressure is
# left: the sonic ring. That value is kept across the middle, where real jets are unsteady.
_SONIC_RING_PRESSURE = 0.45
# A wall jet draws air at about 0.03 of its speed, and the air can come through an opening at about
# 0.15 of it. By reciprocity, the openings' area over the wall's is the wall's view of the sky.
_AMPLE_SKY_VIEW = 0.2
_ITERATIONS = 3  # of mixing and friction
_TINY = 1e-30


@dataclass(frozen=True, eq=False)
class WallFlow:
    """The flow outside the boundary layer, at each point of the wall. All values are in SI."""

    gas: LocalGas
    edge: Parcel
    gauge_pressure: Array  # of all the nozzles' gas
    own_pressure: Array  # the part of that which turns this nozzle's gas
    own_fraction: Array  # the part of the wall jet that is this nozzle's
    running_length: Array  # of the flat plate that would grow the same boundary layer
    stagnation: Array  # from 1 at a stagnation point to 0 outside its region
    velocity_gradient: Array  # there
    intermittency: Array  # from 0 in gas of the jet's core to 1 in fully turbulent gas
    damping: Array  # the fraction of the turbulence that compressibility and a duct leave
    directions: Array  # the mean heading, shorter than 1 where tubes cross
    tip_gradient: Array  # the velocity gradient on a tip or a ridge in the jet
    momentum_left: Array  # by (station, tube): the fraction that friction has not taken

    @property
    def pressure(self) -> Array:
        return self.gas.mixtures.ambient.pressure + self.gauge_pressure

    @property
    def outer(self) -> Edge:
        """The edge state in the form that the correlations take."""
        return Edge(self.edge.pressure, self.edge.enthalpy, self.edge.velocity)


def wall_flow(impingement: Impingement, neighbours: Array) -> WallFlow:
    """Return the flow. `neighbours` is the other nozzles' M [N/m], before any friction."""
    contacts, paths, wall = impingement.contacts, impingement.paths, impingement.wall
    mixtures = impingement.jet.free.mixtures
    own = impingement.tube_momentum * impingement.coverage
    own_fraction = (own + _TINY) / (own + neighbours + _TINY)
    blocked = contacts.deposit(contacts.lengths * ~paths.sees_sky)[0]
    openness = ((1 - blocked / (impingement.coverage + _TINY)) / _AMPLE_SKY_VIEW).clip(0, 1)
    sides = np.where(paths.triangles < 0, 2, 1)  # on which the gas mixes
    left, rate = np.ones(paths.steps.shape), np.full(len(own), 0.5)
    for _ in range(_ITERATIONS):
        growth = (
            DILUTION_RATE
            * WALL_JET_GROWTH
            * sides
            * _carried(contacts.read(rate * openness, np.nan))
        )
        thickness = np.cumsum(growth * paths.steps, axis=0)
        fraction, speed, momentum = _wall_jet(impingement, left, thickness, own_fraction)
        flow = _at_wall(impingement, fraction, speed, momentum, left, own_fraction)
        rate = mixing_rate(mixtures.parcel(fraction, speed), mixtures.air)
        cold = flow.gas.enthalpy(mixtures.ambient.temperature)
        shear = boundary_layer.eckert(flow.gas, flow.outer, cold, flow.running_length).shear
        drag = contacts.gather(wall.areas * shear / (momentum + 1e-4 * momentum.max() + _TINY))
        left = np.exp(-np.cumsum(drag * contacts.lengths, axis=0))
    # Gas that fills a duct has no free shear layer, and so no turbulence but its wall's own.
    return replace(flow, momentum_left=left, damping=flow.damping * openness)


def _carried(values: Array) -> Array:
    """Return values by (station, tube), with each gap filled by the last value before it."""
    stations = np.arange(len(values))[:, None] * np.isfinite(values)
    filled = np.take_along_axis(values, np.maximum.accumulate(stations), axis=0)
    return np.nan_to_num(filled, nan=0.5)


def _wall_jet(
    impingement: Impingement, left: Array, thickness: Array, own_fraction: Array
) -> tuple[Array, Array, Array]:
    """Return the wall jet's exhaust fraction, speed [m/s] and M [N/m], at ambient pressure."""
    tubes, contacts = impingement.landings, impingement.contacts
    mixtures = impingement.jet.free.mixtures
    weights = impingement.tube_momentum * left * contacts.lengths
    own, grown, fraction, speed = contacts.deposit(
        weights, weights * thickness, weights * tubes.fractions, weights * tubes.speeds * left
    ).clip(min=0)
    fraction, speed = (fraction / (own + _TINY)).clip(0, 1), speed / (own + _TINY)
    momentum = own / own_fraction
    arrived = parcel = mixtures.parcel(fraction, speed)
    # The peak holds until the mixing layer is as thick as the momentum allows.
    mixed = (
        _MOMENTUM_SHAPE * grown / (own + _TINY) * arrived.density * speed**2 / (momentum + _TINY)
    )
    for _ in range(3):
        dilution = np.sqrt(arrived.density / parcel.density / np.hypot(1, mixed)).clip(max=1)
        parcel = mixtures.parcel(fraction * dilution, speed * dilution)
    return fraction * dilution, speed * dilution, momentum


def _at_wall(
    impingement: Impingement,
    fraction: Array,
    speed: Array,
    momentum: Array,
    left: Array,
    own_fraction: Array,
) -> WallFlow:
    """Return the flow that this wall jet and the oncoming jet make together."""
    direct, contacts, paths = impingement.footprint, impingement.contacts, impingement.paths
    mixtures = impingement.jet.free.mixtures
    ambient = mixtures.ambient.pressure
    # Where the jet lands on gas that is already there, the wall is given the harsher of the two.
    fraction, speed = np.maximum(fraction, direct.fraction), np.maximum(speed, direct.speed)
    free = mixtures.parcel(fraction, speed)
    head = ambient * (compressible.total_pressure_ratio(free.mach, free.gamma) - 1)
    own_pressure, gauge = wall_pressures(impingement, left, own_fraction, head.max())
    edge = free.at_pressure(ambient + gauge.clip(-head, _SONIC_RING_PRESSURE * head))

    weights = left * contacts.lengths
    runs = _running_lengths(impingement, edge.density * edge.velocity, momentum)
    returning = np.cumsum(paths.impacts, axis=0) > 0
    on_wall = weights * (1 - returning * contacts.read(direct.sweeping))
    present, run, total, *heading = contacts.deposit(
        on_wall,
        on_wall * runs,
        weights,
        *(weights * axis for axis in np.moveaxis(paths.headings, 2, 0)),
    )
    total = total.clip(min=_TINY)
    turbulent = intermittency(fraction - direct.recirculated)
    stalled = (gauge / (head + _TINY) - _SONIC_RING_PRESSURE) / (1 - _SONIC_RING_PRESSURE)
    return WallFlow(
        LocalGas(mixtures, fraction),
        edge,
        gauge,
        own_pressure,
        own_fraction,
        LAYER_ORIGIN * impingement.radius + (run / present.clip(min=_TINY)).clip(min=0),
        stalled.clip(0, 1),
        edge.velocity / impingement.radius,
        contacts.spread(turbulent * impingement.wall.areas).clip(0, 1),
        damping(free) ** 2,
        np.column_stack(heading) / total[:, None],
        direct.tip_gradient,
        left,
    )


def _running_lengths(impingement: Impingement, mass_flux: Array, momentum: Array) -> Array:
    """Return the equivalent flat-plate length [m] at each station, by Ambrok's (1957) integral.

        L = ∫ ρ u w^1.25 ds / (ρ u w^1.25)

    The stream's width w grows as M falls. The layer starts afresh after a flight or an impact.
    """
    contacts, paths = impingement.contacts, impingement.paths
    flux = contacts.read(mass_flux) + 1e-3 * mass_flux.max() + _TINY
    momentum = contacts.read(momentum).clip(min=0) + _TINY
    thinning = np.minimum(momentum[1:] / momentum[:-1], 1) ** 1.25
    kept = thinning * contacts.touching[:-1] * (1 - paths.impacts[1:] ** 2) ** 2
    integral = np.zeros(flux.shape)
    for station, step in enumerate(paths.steps[1:]):
        upstream = integral[station] + flux[station] * step / 2
        integral[station + 1] = kept[station] * upstream + flux[station + 1] * step / 2
    return integral / flux
