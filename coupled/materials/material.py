"""A [[material]] table, and the functions of temperature that the solver needs from it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator, ValidationInfo

from coupled.arrays import Array
from coupled.errors import InputError, choose, suggest
from coupled.materials.integral import Integrals
from coupled.materials.library import LIBRARY, OTHER_SPELLINGS
from coupled.schema.curves import Curve, varying
from coupled.schema.quantities import (
    CONDUCTIVITY,
    DENSITY,
    FRACTION,
    NUMBER,
    SPECIFIC_ENERGY,
    SPECIFIC_HEAT,
    Direction,
    Measure,
    Temperature,
)
from coupled.schema.section import Names, Section, validate

_STRESS = Measure("Pa", "MPa").positive
_EXPANSION = Measure("1/K").between(0, 1e-3)
_ELASTIC_KEYS = ("elastic_modulus", "thermal_expansion", "yield_strength")
# Each pair says one thing in two ways. The case's choice replaces the library's.
_ALTERNATIVES = (("melting_point", "ablation_temperature"), ("latent_heat", "heat_of_ablation"))


class MaterialKeys(Section):
    """The keys of a [[material]] table. `Material` adds the library's values to them."""

    name: str
    """A material of the library, or a new name with its properties."""
    regions: Names = ()
    """The regions that are made of it; by default all that the others leave."""
    density: Annotated[Curve, varying(DENSITY, "temperature")] | None = None
    """This and the other properties replace the library's values."""
    specific_heat: Annotated[Curve, varying(SPECIFIC_HEAT, "temperature")] | None = None
    """A constant, or a table against temperature."""
    conductivity: Annotated[Curve, varying(CONDUCTIVITY, "temperature")] | None = None
    """A constant, or a table against temperature."""
    emissivity: Annotated[Curve, varying(FRACTION, "temperature")] | None = None
    """That of the surface, from 0 to 1."""
    max_temperature: Temperature | None = None
    """The service limit. Past it the verdict is over-limit."""
    melting_point: Temperature | None = None
    """Reaching it is a failure."""
    latent_heat: Annotated[float, SPECIFIC_ENERGY.single] | None = None
    """The heat that removes the material once it is at its melting or ablation temperature."""
    ablation_temperature: Temperature | None = None
    """In place of melting_point, for a material that is meant to ablate."""
    heat_of_ablation: Annotated[float, SPECIFIC_ENERGY.single] | None = None
    """In place of latent_heat: a measured Q*, which includes the warming from cold."""
    in_plane_conductivity: Annotated[Curve, varying(CONDUCTIVITY, "temperature")] | None = None
    """Along the plies. The conductivity is then that through the thickness."""
    through_direction: Direction | None = None
    """The normal to flat plies. A mesh file or a web needs it."""
    elastic_modulus: Annotated[Curve, varying(_STRESS, "temperature")] | None = None
    """Young's modulus, for the estimate of thermal stress."""
    thermal_expansion: Annotated[Curve, varying(_EXPANSION, "temperature")] | None = None
    """The linear coefficient, for the estimate of thermal stress."""
    yield_strength: Annotated[Curve, varying(_STRESS, "temperature")] | None = None
    """A constant, or a table against temperature."""
    poisson_ratio: Annotated[float, NUMBER.between(0, 0.5).single] | None = None
    """For the estimate of thermal stress; 0.3 by default."""


@dataclass(frozen=True)
class Properties:
    """The enthalpy and the Kirchhoff potential at some temperatures, and their derivatives."""

    enthalpy: Array  # H = ∫ρc dT, J/m³
    capacity: Array  # ρc, J/(m³ K)
    kirchhoff: Array  # Θ = ∫k dT, W/m
    conductivity: Array  # k, W/(m K)


@dataclass(frozen=True, eq=False)
class Material:
    """A solid's properties and limits, in SI units. Each Curve is against temperature [K]."""

    name: str
    density: Curve
    specific_heat: Curve
    conductivity: Curve  # through the thickness, if there is another in plane
    regions: tuple[str, ...] = ()  # none: every cell that no other material takes
    emissivity: Curve | None = None
    max_temperature: float = math.inf
    melting_point: float = math.inf
    latent_heat: float | None = None
    ablation_temperature: float = math.inf  # like a melting point, but the loss is intended
    heat_of_ablation: float | None = None  # Q*, which includes the warming from cold
    in_plane_conductivity: Curve | None = None
    through_direction: tuple[float, ...] | None = None  # none: the wall's normal
    elastic_modulus: Curve | None = None
    thermal_expansion: Curve | None = None  # the mean, from cold to that temperature
    yield_strength: Curve | None = None
    poisson_ratio: float | None = None
    source: str = "the case file"

    @property
    def limit(self) -> float:
        """The temperature [K] above which the material has failed."""
        return min(self.max_temperature, self.melting_point)

    @property
    def phase_change_temperature(self) -> float:
        """The temperature [K] at which it melts or ablates; infinite if it does neither."""
        return min(self.melting_point, self.ablation_temperature)

    @property
    def ablates(self) -> bool:
        """Whether the material is meant to ablate, so that its recession is no failure."""
        return self.ablation_temperature < math.inf

    @property
    def recedes(self) -> bool:
        """Whether it has the temperature and the heat from which recession follows."""
        return self.phase_change_temperature < math.inf and bool(
            self.latent_heat or self.heat_of_ablation
        )

    def removal_heats(self, initial: float) -> tuple[float, float]:
        """Return the heats [J/m³] that warm it from `initial` [K], and that then remove it."""
        warming = float(
            np.diff(self.at(np.array([initial, self.phase_change_temperature])).enthalpy)[0]
        )
        density = float(self.density(initial))
        if not self.heat_of_ablation:
            return warming, density * (self.latent_heat or 0.0)
        if density * self.heat_of_ablation <= warming:
            raise InputError(
                f"= {SPECIFIC_ENERGY.show(self.heat_of_ablation)} is less than the "
                f"{SPECIFIC_ENERGY.show(warming / density)} that warms the material to "
                f"{self.phase_change_temperature:g} K, which Q* includes. Check both, or give "
                "latent_heat instead.",
                "heat_of_ablation",
            )
        return warming, density * self.heat_of_ablation - warming

    @property
    def tabulated_range(self) -> tuple[float, float]:
        """The temperatures [K] between which every property lies within its table."""
        tables = [curve.knots for curve in self._curves if curve.argument]
        return max([0, *(t[0] for t in tables)]), min([math.inf, *(t[-1] for t in tables)])

    def diffusivity(self, temperature: float) -> float:
        """Return α = k / (ρ c) [m²/s] at that temperature [K]."""
        density, specific_heat, conductivity = (curve(temperature) for curve in self._curves)
        return float(conductivity / (density * specific_heat))

    def at(self, temperature: Array) -> Properties:
        """Return the properties at those temperatures [K]."""
        return Properties(*self._integrals(temperature))

    def plain(self) -> dict[str, Any]:
        """Return the fields as a dictionary, for storing with the resolved case."""
        return {key: getattr(self, key) for key in self.__dataclass_fields__}

    @property
    def _curves(self) -> tuple[Curve, Curve, Curve]:
        return self.density, self.specific_heat, self.conductivity

    @cached_property
    def _integrals(self) -> Integrals:
        knots = np.concatenate([curve.knots for curve in self._curves])
        if self.density.argument:  # the product of two lines is not a line
            knots = np.r_[knots, np.linspace(self.density.knots[0], self.density.knots[-1], 100)]
        knots = np.unique(knots)
        density, specific_heat, conductivity = (curve(knots) for curve in self._curves)
        return Integrals(knots, density * specific_heat, conductivity)


def library_name(name: str) -> str:
    """Return the library's spelling of a name, or "" if the name is the user's own."""
    try:
        name = choose(name, [*LIBRARY, *OTHER_SPELLINGS], "material")
    except InputError:
        return ""
    return OTHER_SPELLINGS.get(name, name)


def library_values(name: str) -> dict[str, Any]:
    """Return the library's values for that name, or none if the name is the user's own."""
    return dict(LIBRARY.get(library_name(name), {}))


def _read(table: Any, info: ValidationInfo) -> Material:
    """Read a [[material]] table, and fill in what it leaves out from the library."""
    keys = validate(MaterialKeys, table, info.context)
    given = {key: value for key, value in keys if value is not None}
    values = library_values(keys.name)
    if values and set(given) - {"name", "regions"}:
        changed = ", ".join(key for key in given if key not in ("name", "regions"))
        given["source"] = f"{values['source']}; {changed} from the case file"
    for first, second in _ALTERNATIVES:
        if first in given and second in given:
            raise InputError(f"has both {first} and {second}. Keep one.")
        if first in given or second in given:
            values = {key: value for key, value in values.items() if key not in (first, second)}
    values = values | given
    missing = [key for key in ("density", "specific_heat", "conductivity") if key not in values]
    if missing:
        raise InputError(
            f'= "{keys.name}" is not in the library, so it needs {", ".join(missing)}. '
            + suggest(keys.name, LIBRARY),
            "name",
        )
    return _consistent(Material(**values))


def _consistent(material: Material) -> Material:
    """Return the material, after refusing any key that lacks its companions."""
    if material.ablates and not material.recedes:
        raise InputError("needs heat_of_ablation or latent_heat too.", "ablation_temperature")
    if material.heat_of_ablation and not material.recedes:
        raise InputError("needs ablation_temperature too.", "heat_of_ablation")
    if material.through_direction and not material.in_plane_conductivity:
        raise InputError("needs in_plane_conductivity too.", "through_direction")
    missing = [key for key in _ELASTIC_KEYS if getattr(material, key) is None]
    if 0 < len(missing) < len(_ELASTIC_KEYS):
        raise InputError(f"needs {' and '.join(missing)} too, for the estimate of thermal stress.")
    return material


MaterialTable = Annotated[Material, PlainValidator(_read)]
