"""The inviscid flow over the surface, from each point's inclination to the free stream."""

from dataclasses import dataclass

import numpy as np

from coupled.arrays import Array, Values
from coupled.gas import compressible
from coupled.gas.atmosphere import AIR_GAMMA
from coupled.gas.hot_air import HotAir
from coupled.loads.flight.streamlines import MIN_SWEEP_COSINE, Streamlines, smoothstep
from coupled.loads.flight.trajectory import FreeStream

_SWEEP_COSINES = np.linspace(MIN_SWEEP_COSINE, 1, 39)
_DETACHMENT_ONSET = 0.85  # of the largest deflection; from there the blunt-body method takes over
# The bluntest cone with an attached shock, by Taylor and Maccoll's equation: Mach, degrees.
_CONE_DETACHMENT = (
    (1, 1.02, 1.05, 1.1, 1.2, 1.5, 2, 3, 5, 10, 30),
    (0, 6.21, 9.75, 13.74, 19.47, 30.56, 40.69, 49.34, 54.48, 56.86, 57.59),
)


@dataclass(frozen=True)
class InviscidFlow:
    """The inviscid state at each point of the surface, in SI."""

    pressure: Array
    enthalpy: Array  # static
    speed_scale: Array  # m/s: the spreading flow's speed over |v|, with v as in `streamlines`
    attachment_enthalpy: Array  # the total enthalpy of the spreading flow alone


def inviscid_flow(stream: FreeStream, streamlines: Streamlines) -> InviscidFlow:
    """Return the inviscid flow at each point.

    It is modified Newtonian where the body is blunt or its shock is detached, and tangent-cone or
    tangent-wedge elsewhere. Leeward faces keep the free stream's pressure, which errs hot.
    """
    enthalpy = float(HotAir(stream.air.pressure).enthalpy(stream.air.temperature))
    inclination_sine = streamlines.inclination_sine.clip(0, 1)
    blunt = _blunt_flow(stream, enthalpy, inclination_sine, streamlines.sweep_cosine)
    if stream.mach <= 1:
        return blunt
    slender, detached = _slender_flow(stream, enthalpy, inclination_sine, streamlines)
    fraction = np.maximum(
        streamlines.blunt, np.maximum(detached, 1 - smoothstep(stream.mach, 1, 1.05))
    )
    pairs = zip(vars(slender).values(), vars(blunt).values(), strict=True)
    return InviscidFlow(*(one + fraction * (other - one) for one, other in pairs))


def stagnation(stream: FreeStream, enthalpy: float, speed: Values) -> tuple[Values, Values]:
    """Return the pressure rise [Pa] of equilibrium air brought to rest from `speed` [m/s].

    A supersonic stream first passes through a normal shock. The second result is p/(ρH) at rest,
    which is the exponent of H against p on an isentrope.
    """
    pressure, density = stream.air.pressure, stream.air.density
    momentum, total = density * speed**2, enthalpy + speed**2 / 2
    shock_pressure, shock_enthalpy = pressure + momentum, total
    for _ in range(4):
        # With the exponent fixed, the jump conditions are a quadratic in the ratio of volumes.
        exponent = _isentropic_exponent(shock_pressure, shock_enthalpy)
        square, linear = momentum * (1 - exponent / 2), pressure + momentum
        constant = exponent * density * total
        root = np.sqrt(np.maximum(linear**2 - 4 * square * constant, 0))
        volume_ratio = np.minimum(2 * constant / (linear + root), 1)
        volume_ratio = np.where(speed > stream.air.sound_speed, volume_ratio, 1)
        shock_pressure, shock_enthalpy = (
            pressure + momentum * (1 - volume_ratio),
            total - (volume_ratio * speed) ** 2 / 2,
        )
    at_rest = shock_pressure * (total / shock_enthalpy) ** (
        1 / _isentropic_exponent(shock_pressure, (shock_enthalpy + total) / 2)
    )
    return at_rest - pressure, _isentropic_exponent(at_rest, total)


def tangent_wedge(mach: float, angle: Values) -> tuple[Values, Values]:
    """Return a wedge's p/p_∞ and the Mach number normal to its shock, exact for a perfect gas."""
    shocks = np.linspace(
        np.arcsin(1 / mach), compressible.detachment_shock_angle(mach, AIR_GAMMA), 200
    )
    turns = compressible.deflection(mach, shocks, AIR_GAMMA)
    normal = np.interp(angle, turns, mach * np.sin(shocks))
    return compressible.shock_pressure_ratio(normal, AIR_GAMMA), normal


def tangent_cone(mach: float, angle: Values) -> tuple[Values, Values]:
    """Return the same for a cone with an attached shock, by Rasmussen's (1967) closed form."""
    square = (mach * np.sin(angle)) ** 2
    similarity = np.maximum(square * max(1 - mach**-2, 0.1), 1e-12)
    compression = ((AIR_GAMMA + 1) * similarity + 2) / ((AIR_GAMMA - 1) * similarity + 2)
    factor = 1 + compression * np.log((AIR_GAMMA + 1) / 2 + 1 / similarity)
    normal = np.minimum(np.sqrt(1 + (AIR_GAMMA + 1) / 2 * square), mach)
    return 1 + AIR_GAMMA / 2 * square * factor, normal


def _isentropic_exponent(pressure: Values, enthalpy: Values) -> Values:
    """Return d ln H / d ln p = p/(ρH) on an isentrope, which is (γ - 1)/γ in a perfect gas."""
    return pressure / (HotAir(pressure).at(enthalpy, pressure).density * enthalpy)


def _blunt_flow(
    stream: FreeStream, enthalpy: float, inclination_sine: Array, cosine: Array
) -> InviscidFlow:
    """Return the flow round a nose or a leading edge whose sweep has the given `cosine`.

    The component normal to the edge stagnates, then expands isentropically to the Newtonian
    pressure. The component along the edge is unchanged.
    """
    rises, exponents = stagnation(stream, enthalpy, stream.speed * _SWEEP_COSINES)
    rise = np.interp(cosine, _SWEEP_COSINES, rises / _SWEEP_COSINES**2) * cosine**2
    exponent = np.interp(cosine, _SWEEP_COSINES, exponents)
    peak, total = stream.air.pressure + rise, enthalpy + (stream.speed * cosine) ** 2 / 2
    # This is sin² of the angle round the edge.
    angle_sine_squared = np.clip(1 - (inclination_sine / cosine) ** 2, 1e-8, 1)
    drop = np.minimum(rise * angle_sine_squared / peak, 1 - 1e-12)
    kinetic = -total * np.expm1(exponent * np.log1p(-drop))
    return InviscidFlow(
        peak * (1 - drop),
        total - kinetic,
        np.sqrt(2 * kinetic / angle_sine_squared) / cosine,
        total,
    )


def _slender_flow(
    stream: FreeStream, enthalpy: float, inclination_sine: Array, streamlines: Streamlines
) -> tuple[InviscidFlow, Array]:
    """Return the flow on a sharp body, and a weight from 0 (shock attached) to 1 (detached)."""
    mach, angle = float(stream.mach), np.arcsin(inclination_sine)
    wedge = (*tangent_wedge(mach, angle), compressible.largest_deflection(mach, AIR_GAMMA))
    cone = (*tangent_cone(mach, angle), np.radians(np.interp(mach, *_CONE_DETACHMENT)))
    ratio, normal, steepest = (
        flat + streamlines.conical * (round_ - flat)
        for flat, round_ in zip(wedge, cone, strict=True)
    )
    loss = compressible.shock_total_pressure_ratio(normal, AIR_GAMMA)
    total = enthalpy + stream.speed**2 / 2
    static = np.minimum(enthalpy * (ratio / loss) ** (1 - 1 / AIR_GAMMA), total)
    scale = np.sqrt(2 * (total - static)) / np.maximum(streamlines.cosine, 0.1)
    inviscid = InviscidFlow(ratio * stream.air.pressure, static, scale, static)
    return inviscid, smoothstep(angle / np.maximum(steepest, 1e-9), _DETACHMENT_ONSET, 1)
