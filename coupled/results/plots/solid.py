"""What the 3-D pictures and the page both take from a result: its faces, fields and probes."""

from typing import TYPE_CHECKING, Any

import numpy as np

from coupled.arrays import Array, unit
from coupled.results.store.hdf5 import open_store

if TYPE_CHECKING:
    from coupled.results.result import Result

# The directions to the eye and upwards that look into a body of revolution, cut open at z = 0.
CUTAWAY_VIEW = (unit(np.array([-0.3, 0.35, 1.0])), np.array([0.0, 1.0, 0.0]))


def outer_faces(grid: Any) -> Any:
    """Return the outside of a pyvista grid, with any curved face divided into flat ones."""
    return grid.extract_surface(algorithm="dataset_surface", nonlinear_subdivision=1)


def is_revolved(result: "Result", grid: Any) -> bool:
    """Return whether a result's `grid` is a section that was turned about its axis."""
    return bool(grid.n_points > result.summary["mesh"]["nodes"])


def is_of_coolant(field: str) -> bool:
    """Return whether a field is a coolant's, which is stored as zero where there is none."""
    return field.startswith("coolant")


def masked_values(result: "Result", field: str, time: float) -> Array:
    """Return a field at the nodes at `time` [s], in SI. A coolant's is NaN where there is none."""
    values = result.values(field, time)
    masked = is_of_coolant(field) and values.any()
    return np.where(values == 0, np.nan, values) if masked else values


def field_names(result: "Result") -> list[str]:
    """Return the names of a result's fields, with the temperature first."""
    with open_store(result.path) as store:
        return sorted(store["fields/0"], key=lambda name: name != "temperature")


def probe_points(result: "Result") -> Array:
    """Return the probes' positions [m], of shape (probe, 3)."""
    with open_store(result.path) as store:
        return store["probes/points"][()]
