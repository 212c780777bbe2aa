"""Quantities as people type them: "20 °C", "4 kW/m²K", "0.375 in".

We split the expression ourselves, so nothing is evaluated and everything after a slash divides.
Pint supplies any single unit beyond the everyday ones, which are listed here because importing
it takes longer than solving a small case.
"""

import math
import re
import unicodedata
from functools import cache
from typing import Any

from coupled.errors import InputError

LONGEST_EXPRESSION = 80
ZERO_CELSIUS = 273.15

Dimension = tuple[int, ...]  # powers of m, kg, s, K, mol and rad
_BASES = ("m", "kg", "s", "K", "mol", "rad")
_PINT_BASES = ("[length]", "[mass]", "[time]", "[temperature]", "[substance]")

EVERYDAY_UNITS: dict[str, tuple[float, str]] = {
    "km": (1e3, "m"),
    "cm": (1e-2, "m"),
    "mm": (1e-3, "m"),
    "um": (1e-6, "m"),
    "in": (0.0254, "m"),
    "ft": (0.3048, "m"),
    "thou": (2.54e-5, "m"),
    "L": (1e-3, "m^3"),
    "gallon": (3.785411784, "L"),  # the US gallon
    "g": (1e-3, "kg"),
    "ms": (1e-3, "s"),
    "us": (1e-6, "s"),
    "min": (60.0, "s"),
    "h": (3600.0, "s"),
    "Hz": (1.0, "1/s"),
    "kHz": (1e3, "Hz"),
    "kmol": (1e3, "mol"),
    "deg": (math.pi / 180, "rad"),
    "degC": (1.0, "K"),
    "degF": (5 / 9, "K"),
    "degR": (5 / 9, "K"),
    "N": (1.0, "kg m/s^2"),
    "kN": (1e3, "N"),
    "lbf": (4.4482216152605, "N"),
    "kgf": (9.80665, "N"),
    "Pa": (1.0, "N/m^2"),
    "uPa": (1e-6, "Pa"),
    "kPa": (1e3, "Pa"),
    "MPa": (1e6, "Pa"),
    "GPa": (1e9, "Pa"),
    "bar": (1e5, "Pa"),
    "mbar": (1e2, "Pa"),
    "atm": (101325.0, "Pa"),
    "psi": (6894.757293168361, "Pa"),
    "J": (1.0, "N m"),
    "kJ": (1e3, "J"),
    "MJ": (1e6, "J"),
    "W": (1.0, "J/s"),
    "kW": (1e3, "W"),
    "MW": (1e6, "W"),
}
_SPELLINGS = {
    spelling: name
    for name, spellings in {
        "degC": "c celsius degreec degreesc",
        "degF": "f fahrenheit degreef degreesf",
        "degR": "r rankine",
        "K": "kelvin degk",
        "deg": "degree degrees",
        "rad": "radian radians",
        "s": "sec secs second seconds",
        "ms": "msec millis millisecond milliseconds",
        "us": "usec micros microsecond microseconds",
        "min": "mins minute minutes",
        "m": "meter meters metre metres",
        "mm": "millimeter millimeters millimetre millimetres",
        "in": "inch inches",
        "ft": "foot feet",
        "N": "newton newtons",
        "Pa": "pascal pascals",
        "psi": "psia",
        "bar": "bara",
        "lb": "lbm lbs",
        "thou": "mil mils",
        "g": "gr gm gms grs",  # pint would take gr for the grain
        "gallon": "gal gals gallons",
        "L": "lt ltr liter liters litre litres",
        "Hz": "sps",
        "Btu": "btu",
    }.items()
    for spelling in spellings.split()
} | {name.lower(): name for name in (*_BASES, *EVERYDAY_UNITS)}
_MILLI_UNITS = ("mW", "mJ", "mPa")  # letter case matters here, since MW is mega
_UNSPACED_PRODUCTS = {"mk": "m K", "kgk": "kg K", "gk": "g K", "pas": "Pa s", "mpas": "mPa s"}
_UNSPACED_PRODUCTS |= {"wm": "W m", "kwm": "kW m", "molk": "mol K", "mc": "m K", "kgc": "kg K"}
_UNSPACED_PRODUCTS |= {"gpm": "gallon min^-1", "gph": "gallon h^-1", "lpm": "L min^-1"}
_AMBIGUOUS_UNITS = dict.fromkeys(("ton", "tons"), '"tonne" (1000 kg), "short_ton" or "long_ton"')
_OFFSETS = {"degC": ZERO_CELSIUS, "degF": 459.67 * 5 / 9}
_DEGREES = re.compile(
    r"(?i)(?:°|deg(?:rees?)?)[ _]?([CFRK]|celsius|centigrade|fahrenheit|rankine|kelvin)\b"
)
_GAUGE = re.compile(r"(?i)(psi|m?bar|[kM]?Pa)[ _-]?\(?(?:g|gauge|gage)\)?")
_ABSOLUTE = re.compile(r"(?i)(psi|m?bar|[kM]?Pa)[ _-]?\(?(?:a|abs|absolute)\)?")
# These stand in the unit rows of logs, though no key of a case takes them.
_LOGGER_UNITS = re.compile(r"(?i)%|m?[VA]|volts?|amps?|rpm|lbs?|counts?|ohms?")

_NUMBER = re.compile(r"\s*([+-]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_FRACTION = re.compile(r"\s*([+-]?)(?:(\d+)[ -]+)?(\d+) ?/ ?([1-9]\d*)(?![\d.,])\s*(.*?)\s*", re.S)
_VULGAR_FRACTION = re.compile("[¼-¾⅐-⅞]")
_FACTOR = re.compile(r"(/)|([A-Za-z_%]+)(?:\^?\(?([+-]?\d)\)?)?|[\s*.()-]|(?<!\S)1(?=\s*/)")
_TO_ASCII = str.maketrans("¹²³⁴⁻−–·⋅∙•×µμº˚”″\u00a0\u202f\u2009", '1234---*****uu°°""   ')


def split_quantity(text: str) -> tuple[float, str]:
    """Split a typed value, such as "20 bar" or "1 3/8 in", into its number and its unit.

    The unit may be empty.
    """
    if len(text) <= LONGEST_EXPRESSION:
        spelt = _VULGAR_FRACTION.sub(
            lambda sign: " " + unicodedata.normalize("NFKC", sign[0]), text
        )
        if fraction := _FRACTION.fullmatch(spelt.replace("⁄", "/").translate(_TO_ASCII)):
            sign, whole, numerator, denominator, unit = fraction.groups()
            size = int(whole or 0) + int(numerator) / int(denominator)
            return -size if sign == "-" else size, unit
    match = (
        _NUMBER.fullmatch(text.translate(_TO_ASCII)) if len(text) <= LONGEST_EXPRESSION else None
    )
    if not match:
        raise InputError(f"is not a number and a unit, in {LONGEST_EXPRESSION} characters or less.")
    digits = match[1]
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", digits):
        raise InputError(
            f"is ambiguous. Write {digits.replace(',', '')} or {digits.replace(',', '.')}."
        )
    try:
        number = float(digits.replace(",", "."))
    except ValueError:
        raise InputError("has a number that cannot be read. Leave out thousands marks.") from None
    if not math.isfinite(number):
        raise InputError("is too large a number.")
    return number, match[2]


def to_si(text: str, si_unit: str) -> float:
    """Convert a typed value, such as "20 bar", to a number in `si_unit`."""
    number, typed = split_quantity(text)
    if not typed:
        raise InputError("has no unit.")
    scale, zero = conversion(typed, si_unit)
    return number * scale + zero


def conversion(typed: str, si_unit: str) -> tuple[float, float]:
    """Return the scale and offset from the `typed` unit to `si_unit`: SI = scale × x + offset."""
    scale, dimension = _resolve(typed)
    if dimension != _resolve(si_unit)[1]:
        raise InputError(f'has the wrong kind of unit: "{typed}" does not convert to {si_unit}.')
    # Only a temperature on its own has a zero; inside W/(m °C) it is a difference.
    return scale, _OFFSETS.get(_factors(typed)[0][0], 0.0) if si_unit == "K" else 0.0


def without_gauge(typed: str) -> tuple[str, bool | None]:
    """Return a pressure unit without its gauge or absolute mark, and whether it is gauge.

    The second value is None if the unit carries neither mark.
    """
    for pattern, gauge in ((_GAUGE, True), (_ABSOLUTE, False)):
        if match := pattern.fullmatch(typed.strip()):
            return match[1], gauge
    return typed, None


def converts(typed: str, si_unit: str) -> bool:
    """Return whether `typed` is a unit of the same dimension as `si_unit`."""
    try:
        conversion(typed, si_unit)
    except InputError:
        return False
    return bool(typed)


def as_weight(typed: str) -> str:
    """Return the force that a load cell means by a unit of mass, and any other unit unchanged."""
    if not is_familiar(typed) or not converts(typed, "kg"):
        return typed
    return {"lb": "lbf", "kg": "kgf", "g": "gf"}.get(_factors(typed)[0][0], typed)


def is_familiar(typed: str) -> bool:
    """Return whether a word in a header is an everyday unit. Pint accepts too many words."""
    try:
        names = [name for name, _ in _factors(without_gauge(typed)[0])]
    except InputError:
        return False
    known = (
        name in _BASES or name in EVERYDAY_UNITS or _LOGGER_UNITS.fullmatch(name) for name in names
    )
    return bool(names) and all(known)


def _factors(expression: str) -> list[tuple[str, int]]:
    """Split a unit expression into pairs of a single unit's name and its power."""
    if len(expression) > LONGEST_EXPRESSION:
        raise InputError(f"has a unit of over {LONGEST_EXPRESSION} characters.")
    plain, gauge = without_gauge(expression)
    if gauge:
        raise InputError("is a gauge pressure. Add the ambient pressure and give the absolute one.")
    text = plain.translate(_TO_ASCII).replace("**", "^").replace('"', "in")
    text = text.replace("℃", "°C").replace("℉", "°F")
    text = _DEGREES.sub(lambda match: f" deg{match[1][0]}", text).replace("°", "deg")
    text = re.sub(r"[A-Za-z]+", lambda word: _UNSPACED_PRODUCTS.get(word[0].lower(), word[0]), text)
    if _FACTOR.sub("", text):
        raise InputError(f'has a unit that cannot be read, "{expression}".')
    factors, sign = [], 1
    for slash, word, power in _FACTOR.findall(text):
        if slash:
            sign = -1
        elif word:
            name = word if word in _MILLI_UNITS else _SPELLINGS.get(word.lower(), word)
            factors.append((name, sign * int(power or 1)))
    return factors


@cache
def _resolve(expression: str) -> tuple[float, Dimension]:
    """Return a unit expression's size in SI, and its dimension."""
    scale, dimension = 1.0, (0,) * len(_BASES)
    for name, power in _factors(expression):
        size, powers = _single_unit(name)
        if not 1e-99 < scale * size ** min(abs(power), 3) < 1e99 or not 1e-20 < size < 1e20:
            raise InputError(f'has a unit too large or too small to use, "{expression}".')
        scale *= size**power
        dimension = tuple(sum_ + power * own for sum_, own in zip(dimension, powers, strict=True))
    return scale, dimension


def _single_unit(name: str) -> tuple[float, Dimension]:
    """Return one named unit's size in SI, and its dimension."""
    if name in _BASES:
        return 1.0, tuple(int(name == base) for base in _BASES)
    if name in EVERYDAY_UNITS:
        size, meaning = EVERYDAY_UNITS[name]
        scale, dimension = _resolve(meaning)
        return size * scale, dimension
    if choices := _AMBIGUOUS_UNITS.get(name.lower()):
        raise InputError(f'has an ambiguous unit, "{name}". Write {choices}.')
    from coupled.cache import cached_json  # which imports numpy, as --help must not

    if found := cached_json("unit", name, lambda: _pint_unit(name), ["pint"]):
        return found[0], tuple(found[1])
    raise InputError(f'has an unknown unit, "{name}".')


def _pint_unit(name: str) -> tuple[float, Dimension] | None:
    """Return a unit's size in SI and its dimension from Pint, or None if it is not one of ours."""
    registry = _registry()
    for spelling in (name, name.lower()):
        if registry.parse_unit_name(spelling):
            quantity = registry.Quantity(1.0, spelling).to_base_units()
            powers = quantity.dimensionality
            shifted = registry.Quantity(0.0, spelling).to_base_units().magnitude
            if powers and set(powers) <= set(_PINT_BASES) and not shifted:
                return quantity.magnitude, (*(int(powers[base]) for base in _PINT_BASES), 0)
    return None


@cache
def _registry() -> Any:
    import pint

    # Pint's disk cache is a pickle, so we do without it.
    return pint.UnitRegistry()
