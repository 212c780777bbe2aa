"""Fields are stored in SI, and displayed in the units that an engineer would choose."""

from coupled.arrays import Array
from coupled.formats.units import ZERO_CELSIUS
from coupled.results.store.text_files import si_unit

# For each SI unit: the display unit, with scale and zero in displayed = (SI - zero) × scale.
_DISPLAY_UNITS = {
    "K": ("°C", 1.0, ZERO_CELSIUS),
    "W/m^2": ("MW/m²", 1e-6, 0.0),
    "W/(m^2 K)": ("kW/(m² K)", 1e-3, 0.0),
    "Pa": ("kPa", 1e-3, 0.0),
    "m": ("mm", 1e3, 0.0),
    "m/s": ("mm/s", 1e3, 0.0),
}
_DIMENSIONLESS = ("", 1.0, 0.0)


def display_title(name: str) -> str:
    """Return an axis label for the field `name`, such as `heat flux, MW/m²`."""
    unit, words = _DISPLAY_UNITS.get(si_unit(name), _DIMENSIONLESS)[0], name.replace("_", " ")
    return f"{words}, {unit}" if unit else words


def display_values(name: str, values: Array) -> Array:
    """Convert values of the field `name` from SI to its display unit."""
    _, scale, zero = _DISPLAY_UNITS.get(si_unit(name), _DIMENSIONLESS)
    return (values - zero) * scale
