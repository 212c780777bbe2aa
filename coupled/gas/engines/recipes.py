"""Solid propellants: their ingredients, and the recipes that have names."""

from collections.abc import Mapping
from typing import Any

from coupled.errors import InputError, suggest, within
from coupled.gas.engines.combustion import Propellant
from coupled.gas.engines.reactants import folded
from coupled.schema.quantities import NUMBER
from coupled.schema.section import typed

Recipe = dict[str, float]  # each ingredient's mass fraction

# The formula, and the heat of formation in kJ/kg, from PEP's table of ingredients.
_INGREDIENTS: dict[str, tuple[dict[str, float], float]] = {
    "KNO3": ({"K": 1, "N": 1, "O": 3}, -4883.0),
    "sorbitol": ({"C": 6, "H": 14, "O": 6}, -7431.0),
    "dextrose": ({"C": 6, "H": 12, "O": 6}, -7067.0),
    "sucrose": ({"C": 12, "H": 22, "O": 11}, -6485.0),
    "AP": ({"N": 1, "H": 4, "CL": 1, "O": 4}, -2519.0),
    "HTPB": ({"C": 667, "H": 999, "O": 5}, -126.0),  # uncured R45M, which burns the hotter
    "cured-HTPB": ({"C": 656, "H": 978, "N": 5, "O": 13}, -2084.0),
    "aluminium": ({"AL": 1}, 0.0),
}
_OXIDISERS = ("KNO3", "AP")
_SPELLINGS = {
    "KNO3": "kn potassiumnitrate saltpetre saltpeter",
    "sorbitol": "sb",
    "dextrose": "dx glucose",
    "sucrose": "su sugar",
    "AP": "ammoniumperchlorate nh4clo4",
    "HTPB": "r45 r45m",
    "cured-HTPB": "htpbcured",
    "aluminium": "al aluminum",
    "KNSB": "knsorbitol kno3sorbitol",
    "KNDX": "kndextrose kno3dextrose",
    "KNSU": "knsucrose kno3sucrose",
    "APCP": "composite",
}
SUGAR_RECIPES: dict[str, Recipe] = {
    "KNSB": {"KNO3": 0.65, "sorbitol": 0.35},
    "KNDX": {"KNO3": 0.65, "dextrose": 0.35},
    "KNSU": {"KNO3": 0.65, "sucrose": 0.35},
}
_COMPOSITE_BINDER = 0.18  # by mass: a usual figure for a mix that can be cast by hand
_SUM_TOLERANCE = 0.005


def composite_recipe(aluminium: float) -> Recipe:
    """Return ammonium perchlorate composite propellant with this mass fraction of aluminium."""
    oxidiser = 1 - _COMPOSITE_BINDER - aluminium
    return {"AP": oxidiser, "HTPB": _COMPOSITE_BINDER, "aluminium": aluminium}


def read_propellant(value: Any) -> str | Recipe:
    """Read the `propellant` key: the name of a recipe, or a table of mass fractions."""
    if not isinstance(value, Mapping):
        names = (*SUGAR_RECIPES, "APCP")
        if name := _spelt(value, names):
            return name
        raise InputError(
            f"= {typed(value)} is not a known propellant. {suggest(str(value), names)} Or give a "
            "recipe by mass, such as { KNO3 = 0.65, sorbitol = 0.35 }."
        )
    recipe: Recipe = {}
    for key, fraction in value.items():
        with within(str(key)):
            if not (name := _spelt(key, tuple(_INGREDIENTS))):
                raise InputError(
                    f"is not a known ingredient. {suggest(str(key), _INGREDIENTS)} For any other, "
                    "run ProPEP or CEA and give its output as engine.file."
                )
            recipe[name] = recipe.get(name, 0.0) + NUMBER.not_negative.read(fraction)
    total = sum(recipe.values())
    if abs(total - 1) > _SUM_TOLERANCE:
        raise InputError(
            f"has mass fractions that add up to {total:.4g}. Make them add up to 1, writing each "
            'as 0.65 or "65 %".'
        )
    if not 0 < sum(recipe.get(name, 0.0) for name in _OXIDISERS) < total:
        raise InputError("needs both an oxidiser (KNO3 or AP) and a fuel.")
    return recipe


def propellant_of(recipe: Recipe) -> Propellant:
    """Return the atoms and the enthalpy of a kilogram of this recipe."""
    parts = [(fraction, *_INGREDIENTS[name]) for name, fraction in recipe.items()]
    return Propellant.mixed((mass, formula, 1e3 * heat) for mass, formula, heat in parts)


def _spelt(typed_name: Any, names: tuple[str, ...]) -> str:
    """Return the name that was meant, in any letter case or usual spelling; empty if none."""
    word = folded(str(typed_name))
    return next((name for name in names if word in (folded(name), *_SPELLINGS[name].split())), "")
