"""Correlations for the heat transfer through a boundary layer.

Each gives an enthalpy conductance g = ρ u St [kg/(m² s)], for the flux q = g (H_r - H_w), where H_r
is the recovery enthalpy and H_w the gas's enthalpy at the wall's temperature. Enthalpies are in
J/kg, and `distance` is the running length [m] from the boundary layer's origin.
"""

from dataclasses import dataclass

import numpy as np

from coupled.arrays import Values
from coupled.gas.compressible import total_temperature_ratio
from coupled.gas.engine import Engine
from coupled.gas.properties import VISCOSITY_EXPONENT, Fluid, Transport

TURBULENT_REYNOLDS = (1e5, 1e9)  # the range of the turbulent laws, on the reference state


@dataclass(frozen=True)
class Edge:
    """The inviscid flow at the outer edge of a boundary layer."""

    pressure: Values  # Pa
    enthalpy: Values  # J/kg, static
    velocity: Values  # m/s


@dataclass(frozen=True)
class Layer:
    """What a boundary layer passes to the wall."""

    conductance: Values  # g, in kg/(m² s)
    recovery_enthalpy: Values  # J/kg
    shear: Values  # Pa
    reynolds: Values  # on the running length


def reference_state(
    fluid: Fluid, edge: Edge, wall_enthalpy: Values, prandtl_power: float
) -> tuple[Transport, Values]:
    """Return the gas at Eckert's reference enthalpy (1956), and the recovery enthalpy [J/kg].

    H* = H_e + 0.5 (H_w - H_e) + 0.22 (H_r - H_e),   H_r = H_e + Pr^prandtl_power u²/2
    """
    kinetic = edge.velocity**2 / 2
    mean = (edge.enthalpy + wall_enthalpy) / 2
    state = fluid.at(mean + 0.22 * 0.85 * kinetic, edge.pressure)  # a typical r of 0.85
    return state, edge.enthalpy + state.prandtl**prandtl_power * kinetic


def eckert(fluid: Fluid, edge: Edge, wall_enthalpy: Values, distance: Values) -> Layer:
    """Return a turbulent flat plate's layer, on Eckert's reference enthalpy (1956).

    St = (C_f/2) Pr^(-2/3), with C_f/2 = 0.0296 Re^-0.2 or Schultz-Grunow's law. It holds for 1e5 <
    Re < 1e9 and Pr near 1. Its friction falls below White's law as Re rises, by 11 % at 1e9.
    """
    state, recovery = reference_state(fluid, edge, wall_enthalpy, 1 / 3)
    reynolds = _reynolds(state, edge, distance)
    # The fifth-power law reads low at high Re, where Schultz-Grunow's takes over.
    logarithmic = 0.185 * np.log10(np.maximum(reynolds, 1e6)) ** -2.584 * (reynolds > 1e6)
    return _colburn(
        np.maximum(0.0296 * reynolds**-0.2, logarithmic), state, edge, recovery, reynolds
    )


def laminar(fluid: Fluid, edge: Edge, wall_enthalpy: Values, distance: Values) -> Layer:
    """Return a laminar flat plate's layer, on Eckert's reference enthalpy.

    St = 0.332 Re^(-1/2) Pr^(-2/3) (Blasius and Pohlhausen), for Pr > 0.5.
    """
    state, recovery = reference_state(fluid, edge, wall_enthalpy, 1 / 2)
    reynolds = _reynolds(state, edge, distance)
    return _colburn(0.332 / np.sqrt(reynolds), state, edge, recovery, reynolds)


def laminar_over_turbulent(reynolds: Values) -> Values:
    """Return a flat plate's laminar heating over its turbulent one, which is 1 at Re = 3,200."""
    return 0.332 / 0.0296 * reynolds**-0.3


def evans(fluid: Fluid, edge: Edge, distance: Values) -> Layer:
    """Return a turbulent flat plate's layer by Evans and Sparks (1963).

    St = 0.0296 Re^-0.2 Pr^(-2/3) on edge properties, driven by the total enthalpy, for 5e5 < Re <
    1e7. It takes no account of the wall's temperature.
    """
    state = fluid.at(edge.enthalpy, edge.pressure)
    reynolds = _reynolds(state, edge, distance)
    total = edge.enthalpy + edge.velocity**2 / 2
    return _colburn(0.0296 * reynolds**-0.2, state, edge, total, reynolds)


def van_driest(fluid: Fluid, edge: Edge, wall_enthalpy: Values, distance: Values) -> Layer:
    """Return a turbulent flat plate's layer by van Driest (1956).

    It holds for 1e5 < Re < 1e9 and M < 10.
    """
    outer, wall = fluid.at(edge.enthalpy, edge.pressure), fluid.at(wall_enthalpy, edge.pressure)
    kinetic, wall_over_edge = edge.velocity**2 / 2, wall_enthalpy / edge.enthalpy
    a = np.sqrt(np.maximum(kinetic / wall_enthalpy, 1e-10))
    b = (edge.enthalpy + kinetic) / wall_enthalpy - 1
    root = np.sqrt(4 * a**2 + b**2)
    angles = np.arcsin(np.clip((2 * a**2 - b) / root, -1, 1)) + np.arcsin(b / root)
    slope = 0.242 * angles / (a * np.sqrt(wall_over_edge))
    reynolds = _reynolds(outer, edge, distance)
    level = 0.41 + np.log10(np.maximum(reynolds * outer.viscosity / wall.viscosity, 100))
    # Newton's method on slope · u + 2 log10(u) = level, where u = 1 / √C_f.
    u = np.full_like(slope * level, 10.0)
    for _ in range(5):
        u = np.maximum(u - (slope * u + 2 * np.log10(u) - level) / (slope + 0.8686 / u), 1.0)
    friction_mass_flux = outer.density * edge.velocity / (2 * u**2)
    state, recovery = reference_state(fluid, edge, wall_enthalpy, 1 / 3)
    return Layer(
        friction_mass_flux * state.prandtl**-0.4,
        recovery,
        friction_mass_flux * edge.velocity,
        reynolds,
    )


def turbulent_fraction(reynolds: Values, mach: Values, mach_factor: float = 0.2) -> Values:
    """Return the intermittency, from 0 (laminar) to 1 (turbulent).

    Transition starts at log10 Re = 5.5 + C_M M on edge properties (Quinn 2000). It is spread
    over a doubling of Re, since a step would stall the coupling iteration.
    """
    onset = 5.5 + mach_factor * mach
    fraction = np.clip((np.log10(np.maximum(reynolds, 1)) - onset) / np.log10(2), 0, 1)
    return fraction**2 * (3 - 2 * fraction)


def blended(first: Layer, second: Layer, fraction: Values) -> Layer:
    """Return the linear blend (1 - fraction) × first + fraction × second."""
    pairs = zip(vars(first).values(), vars(second).values(), strict=True)
    return Layer(*(one + fraction * (other - one) for one, other in pairs))


def fay_riddell(
    fluid: Fluid,
    total_enthalpy: Values,
    pressure: Values,
    wall_enthalpy: Values,
    velocity_gradient: Values,
) -> Values:
    """Return the laminar conductance at an axisymmetric stagnation point.

        g = 0.763 Pr^-0.6 (ρμ)_e^0.4 (ρμ)_w^0.1 √(du/dx)

    This is Fay and Riddell's (1958) with a Lewis number of 1, and holds up to 7 km/s.
    `velocity_gradient` is du/dx [1/s].
    """
    outer, wall = fluid.at(total_enthalpy, pressure), fluid.at(wall_enthalpy, pressure)
    return (
        0.763
        * wall.prandtl**-0.6
        * (outer.density * outer.viscosity) ** 0.4
        * (wall.density * wall.viscosity) ** 0.1
        * np.sqrt(velocity_gradient)
    )


def beckwith(
    fluid: Fluid,
    total_enthalpy: Values,
    pressure: Values,
    wall_enthalpy: Values,
    velocity_gradient: Values,
) -> Values:
    """Return the laminar conductance on a leading edge in air (Beckwith).

        g = 0.704 (ρμ)_e^0.44 (ρμ)_w^0.06 √(du/dx)

    On a swept edge, `total_enthalpy` and `velocity_gradient` [1/s] are those of the crossflow.
    """
    outer, wall = fluid.at(total_enthalpy, pressure), fluid.at(wall_enthalpy, pressure)
    return (
        0.704
        * (outer.density * outer.viscosity) ** 0.44
        * (wall.density * wall.viscosity) ** 0.06
        * np.sqrt(velocity_gradient)
    )


def _reynolds(state: Transport, edge: Edge, distance: Values) -> Values:
    return np.maximum(state.density * edge.velocity * distance / state.viscosity, 1.0)


def _colburn(
    half_friction: Values, state: Transport, edge: Edge, recovery: Values, reynolds: Values
) -> Layer:
    """Return the layer of a given C_f/2, by the Colburn analogy St = (C_f/2) Pr^(-2/3)."""
    friction_mass_flux = half_friction * state.density * edge.velocity
    return Layer(
        friction_mass_flux * state.prandtl ** (-2 / 3),
        recovery,
        friction_mass_flux * edge.velocity,
        reynolds,
    )


def bartz(engine: Engine, area_ratio: Values, mach: Values, wall_temperature: Values) -> Values:
    """Return the conductance of developed turbulent flow in a nozzle, by Bartz (1957).

        g = 0.026 (μ/D_t)^0.2 Pr^-0.6 (p_c/c*)^0.8 (A_t/A)^0.9 σ

    Properties are at the stagnation state, and σ corrects them for the wall's temperature [K].
    """
    total = engine.chamber_temperature
    # The gas is tabulated at the exit's pressure, where that temperature would over-dissociate it.
    at_rest = engine.gas.at(engine.total_enthalpy, engine.chamber_pressure)
    viscosity = at_rest.viscosity * (total / at_rest.temperature) ** VISCOSITY_EXPONENT
    total_over_static = total_temperature_ratio(mach, engine.gamma)
    sigma = (
        0.5 * wall_temperature / total * total_over_static + 0.5
    ) ** -0.68 * total_over_static**-0.12
    return (
        0.026
        * (viscosity / engine.throat_diameter) ** 0.2
        * at_rest.prandtl**-0.6
        * (engine.chamber_pressure / engine.characteristic_velocity) ** 0.8
        * area_ratio**-0.9
        * sigma
    )
