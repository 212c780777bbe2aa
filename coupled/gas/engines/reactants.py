"""The propellants that we know, as they are fed to the chamber."""

import re
from dataclasses import dataclass
from typing import Any

from coupled.errors import InputError, suggest
from coupled.schema.section import typed

_ATOMIC_MASSES = (12.0107e-3, 1.00794e-3, 15.9994e-3, 14.0067e-3)


@dataclass(frozen=True)
class Reactant:
    """One ingredient of a propellant, in the state in which it enters the chamber."""

    name: str
    spellings: str
    atoms: tuple[float, float, float, float]  # of C, H, O and N
    enthalpy: float  # kJ/mol, against the elements at 298.15 K
    mixes_with_water: bool = False

    @property
    def formula(self) -> dict[str, float]:
        """The number of atoms of each element in a molecule."""
        return dict(zip("CHON", self.atoms, strict=True))

    @property
    def specific_enthalpy(self) -> float:
        """The enthalpy in J/kg."""
        return 1e3 * self.enthalpy / self.molar_mass

    @property
    def molar_mass(self) -> float:
        """The molar mass [kg/mol]."""
        return sum(count * mass for count, mass in zip(self.atoms, _ATOMIC_MASSES, strict=True))

    @property
    def oxygen_demand(self) -> float:
        """The moles of oxygen atoms that burn a kilogram of it; negative for an oxidiser."""
        carbon, hydrogen, oxygen, _ = self.atoms
        return (2 * carbon + hydrogen / 2 - oxygen) / self.molar_mass


@dataclass(frozen=True)
class Feed:
    """A reactant as it is fed, perhaps diluted with water."""

    reactant: Reactant
    strength: float | None  # by mass, in water; None if it was not stated


# Enthalpies are CEA's, with cryogens at their boiling points, except where a comment says.
WATER = Reactant("water", "", (0, 2, 1, 0), -285.83)
PEROXIDE = Reactant("H2O2", "hydrogenperoxide peroxide htp", (0, 2, 2, 0), -187.78, True)
OXIDISERS = (
    Reactant("LOX", "lo2 o2 oxygen", (0, 0, 2, 0), -12.979),
    Reactant("GOX", "go2 gaseousoxygen oxygengas o2g", (0, 0, 2, 0), 0.0),
    # CEA's gas, 81.6, less CoolProp's step to the saturated liquid at 20 °C.
    Reactant("N2O", "nitrous nitrousoxide nos ln2o", (0, 0, 1, 2), 70.37),
    PEROXIDE,
)
FUELS = (
    # CEA's gas, -272.7, less the handbook heat of vaporisation at 25 °C, 45.4.
    Reactant(
        "IPA",
        "isopropanol isopropylalcohol isopropyl 2propanol propan2ol c3h8o c3h7oh c3h8o2propanol",
        (3, 8, 1, 0),
        -318.1,
        True,
    ),
    Reactant("ethanol", "ethylalcohol etoh c2h5oh c2h6o", (2, 6, 1, 0), -277.51, True),
    Reactant("methanol", "methylalcohol meoh ch3oh", (1, 4, 1, 0), -238.91, True),
    Reactant("RP-1", "kerosene kerosine rp2 jeta jeta1", (1, 1.95, 0, 0), -24.7177),
    Reactant("ethane", "c2h6", (2, 6, 0, 0), -103.819),
    Reactant("propane", "c3h8", (3, 8, 0, 0), -128.228),
    Reactant("methane", "ch4 lch4 lng", (1, 4, 0, 0), -89.233),
    Reactant("GCH4", "gaseousmethane methanegas ch4g", (1, 4, 0, 0), -74.6),
    Reactant("LH2", "hydrogen h2", (0, 2, 0, 0), -9.012),
    Reactant("GH2", "gaseoushydrogen hydrogengas h2g", (0, 2, 0, 0), 0.0),
    # Typical handbook values: both vary from batch to batch.
    Reactant("paraffin", "paraffinwax wax c32h66", (32, 66, 0, 0), -938.0),
    Reactant("HTPB", "r45 r45m hydroxylterminatedpolybutadiene", (7.3165, 10.336, 0.1063, 0), 5.0),
)
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_STRENGTH = re.compile(r"(\d{1,3}(?:[.,]\d+)?) ?%")


def feed(value: Any, known: tuple[Reactant, ...]) -> Feed:
    """Return the feed with a name such as "LOX", "kerosene (RP-1)" or "90 % H2O2"."""
    text = str(value)[:80].lower()
    percent = _STRENGTH.search(text)
    text = re.sub(r"liquid|\(l\)", "", _STRENGTH.sub("", text))
    names = {word: each for each in known for word in (folded(each.name), *each.spellings.split())}
    parts = [folded(text)] if folded(text) in names else [folded(p) for p in text.split("(")]
    meant = {names.get(part) for part in parts if part}
    reactant = meant.pop() if len(meant) == 1 else None
    if reactant is None:
        choices = suggest(str(value), (each.name for each in known))
        raise InputError(
            f"= {typed(value)} is not one that we know. {choices} For any other, run CEA or RPA "
            "and give its output as engine.file."
        )
    strength = float(percent[1].replace(",", ".")) / 100 if percent else None
    if strength is not None and strength != 1:
        if not reactant.mixes_with_water:
            raise InputError(f"= {typed(value)} does not mix with water. Remove the percentage.")
        if not 0.3 <= strength < 1:
            raise InputError(f"= {typed(value)} must be from 30 % to 100 % by mass, in water.")
    return Feed(reactant, strength)


def folded(name: str) -> str:
    """Return a chemical's name as lower-case letters and digits alone, so that N₂O is "n2o"."""
    return re.sub(r"[^a-z0-9]", "", name.lower().translate(_SUBSCRIPTS))
