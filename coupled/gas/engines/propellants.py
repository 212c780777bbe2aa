"""A liquid or hybrid engine, from its fuel and oxidiser."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

from pydantic import PlainValidator

from coupled.diagnostics import CaseWarning
from coupled.errors import InputError
from coupled.gas.engine import Engine
from coupled.gas.engines.combustion import NoSolution, Propellant, burn
from coupled.gas.engines.exhaust import engine_from
from coupled.gas.engines.printed import Chemistry
from coupled.gas.engines.reactants import FUELS, OXIDISERS, PEROXIDE, WATER, Feed, Reactant, feed
from coupled.gas.engines.typed import area_ratio
from coupled.schema.quantities import NUMBER, PRESSURE, Size
from coupled.schema.section import Section

# Oxygen supplied over oxygen needed. Engines run from about 0.3 to 1.
_USUAL_OXYGEN_RATIOS = (0.25, 1.5)
_MIN_USUAL_MIXTURE_RATIO = 0.8  # a lower mixture ratio is more likely the fuel over the oxidiser


class PropellantEngine(Section):
    """The keys of an engine whose fuel and oxidiser are burnt by cea."""

    fuel: Annotated[Feed, PlainValidator(lambda value: feed(value, FUELS))]
    """Such as IPA, 75 % ethanol, RP-1, methane or paraffin."""
    oxidiser: Annotated[Feed, PlainValidator(lambda value: feed(value, OXIDISERS))]
    """Such as N2O, LOX or 90 % H2O2."""
    mixture_ratio: Annotated[float, NUMBER.between(0.1, 100).single]
    """Oxidiser over fuel, by mass."""
    chamber_pressure: Annotated[float, PRESSURE.between(1e4, 1e8).single]
    """The absolute pressure, or a log of it."""
    throat_diameter: Size
    """The diameter of the nozzle's throat."""
    exit_diameter: Size
    """The diameter of the nozzle's exit."""
    cstar_efficiency: Annotated[float, NUMBER.between(0.6, 1).single] = 1.0
    """The characteristic velocity c*, as a fraction of the ideal."""
    chemistry: Chemistry = "equilibrium"
    """Equilibrium leaves more heat in the exhaust, and is the cautious choice."""

    def engine(self) -> Engine:
        """Return the engine, with the propellants burnt to equilibrium in its chamber."""
        masses: dict[Reactant, float] = {}
        for each, mass in ((self.fuel, 1.0), (self.oxidiser, self.mixture_ratio)):
            masses[each.reactant] = mass * (each.strength or 1)
            if water := mass - masses[each.reactant]:
                masses[WATER] = masses.get(WATER, 0.0) + water
        ratio = area_ratio(self.throat_diameter, self.exit_diameter)
        propellant = Propellant.mixed(
            (mass, each.formula, each.specific_enthalpy) for each, mass in masses.items()
        )
        try:
            expansion = burn(
                propellant, self.chamber_pressure, ratio, self.cstar_efficiency, self.chemistry
            )
        except NoSolution:
            raise InputError(
                "has no solution in CEA: the gas is too cold, or too sooty, to expand this far. "
                "Check mixture_ratio (oxidiser over fuel, by mass), cstar_efficiency and the two "
                "diameters."
            ) from None
        engine = engine_from(expansion, self.throat_diameter)
        return replace(engine, warnings=(*engine.warnings, *self._warnings(masses)))

    def _warnings(self, masses: dict[Reactant, float]) -> Iterator[CaseWarning]:
        if self.oxidiser == Feed(PEROXIDE, None):
            yield CaseWarning(
                "peroxide-strength",
                "The hydrogen peroxide is taken as pure, which burns hottest. Give its strength: "
                'oxidiser = "90 % H2O2".',
            )
        fuel, oxidiser = self.fuel.reactant, self.oxidiser.reactant
        oxygen = -masses[oxidiser] * oxidiser.oxygen_demand / (masses[fuel] * fuel.oxygen_demand)
        if (
            self.mixture_ratio < _MIN_USUAL_MIXTURE_RATIO
            or not _USUAL_OXYGEN_RATIOS[0] <= oxygen <= _USUAL_OXYGEN_RATIOS[1]
        ):
            yield CaseWarning(
                "mixture-ratio",
                f"engine.mixture_ratio = {self.mixture_ratio:g} is far from the stoichiometric "
                f"{self.mixture_ratio / oxygen:.3g}, and such a mixture may not reach equilibrium. "
                "Check that it is the oxidiser's mass over the fuel's.",
            )
