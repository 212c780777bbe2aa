"""How deep a wall is warm under a face that stays at its phase-change temperature."""

import numpy as np
from scipy.linalg import solve_banded

from coupled.arrays import Array
from coupled.materials.material import Material

_DEPTHS = np.linspace(0, 1, 41) ** 2  # of the slab's nodes, as fractions of its thickness
_FOURIER_NUMBERS = np.geomspace(1e-6, 2.5, 500)
_THICK_FOURIER_NUMBER = 0.005  # until then the back of the slab is cold


class WarmDepth:
    """The depth δ of a profile exp(-z/δ) that holds as much heat as a wall of one material does.

    With constant properties, a thick wall that conducts a flux q has δ = 2Θ / (πq), where Θ is
    ∫k dT over its warming. The ratio of δ to that is tabulated, from a slab with the material's own
    properties and an insulated back.
    """

    def __init__(self, material: Material, initial: float) -> None:
        """The wall starts at the temperature `initial` [K]."""
        warming = material.at(np.linspace(initial, material.phase_change_temperature, 200))
        self._kirchhoff = np.ptp(warming.kirchhoff)
        enthalpies, potentials = map(_from_0_to_1, (warming.enthalpy, warming.kirchhoff))
        fluxes, heats = _dirichlet_slab(enthalpies, potentials)
        decays = np.geomspace(100, 1e-3, 2000)  # the thickness over δ
        self._spans = np.pi / 2 * fluxes  # the thickness over 2Θ / (πq)
        self._ratios = self._spans / np.interp(heats, -np.expm1(-decays) / decays, decays)

    def __call__(self, conducted: Array, thickness: Array) -> Array:
        """Return δ [m], for the flux [W/m²] that goes into a wall of that thickness [m]."""
        thick = 2 / np.pi * self._kirchhoff / np.maximum(conducted, 1.0)
        return thick * np.interp(thickness / thick, self._spans, self._ratios)


def _from_0_to_1(values: Array) -> Array:
    return (values - values[0]) / np.ptp(values)


def _dirichlet_slab(enthalpies: Array, potentials: Array) -> tuple[Array, Array]:
    """Solve ∂H/∂t = ∂²Θ/∂z² in a unit slab whose face is fixed at H = Θ = 1, by implicit steps.

    The arguments tabulate H against Θ. Return the flux at the face and the heat in the slab, from
    the latest time to the earliest.
    """
    capacities, links = np.gradient(enthalpies, potentials), 1 / np.diff(_DEPTHS)
    volumes, behind = np.gradient(_DEPTHS)[1:], np.r_[links[1:], 0]
    volumes[-1] /= 2
    enthalpy, rows = np.zeros(len(links)), []
    for time, step in zip(_FOURIER_NUMBERS[1:], np.diff(_FOURIER_NUMBERS), strict=True):
        potential = np.interp(enthalpy, enthalpies, potentials)
        storage = volumes * np.interp(potential, potentials, capacities) / step
        heat = storage * potential
        heat[0] += links[0]
        solved = solve_banded((1, 1), [-links, storage + links + behind, -behind], heat)
        enthalpy += step * storage * (solved - potential) / volumes
        if time > _THICK_FOURIER_NUMBER:
            rows.append((links[0] * (1 - solved[0]), 1 - volumes @ (1 - enthalpy)))
    fluxes, heats = np.array(rows[::-1]).T
    return fluxes, heats
