"""What a load is built from: the ambient air, the firing, the body and its surface."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, TypeVar

import numpy as np

from coupled.arrays import Array
from coupled.errors import InputError
from coupled.gas.engine import Engine
from coupled.geometry.body import Body
from coupled.geometry.surface import Surface
from coupled.materials.material import Material
from coupled.schema.curves import Curve
from coupled.schema.quantities import PRESSURE, TEMPERATURE
from coupled.schema.section import Section

_Built = TypeVar("_Built")


class Ambient(Section):
    """The [ambient] table: the still air round the test."""

    pressure: Annotated[float, PRESSURE.between(1e-3, 1e8).single] = 101325.0
    """The absolute pressure of the air."""
    temperature: Annotated[float, TEMPERATURE.between(2, 3000).single] = 293.15
    """The temperature of the air and the surroundings."""


@dataclass(frozen=True, eq=False)
class Firing:
    """The part of a case that a load can know before there is a mesh. Times are in seconds."""

    ambient: Ambient
    engine: Engine | None
    burn: float  # infinite in a steady case, as is the end
    end: float
    # It turns the deflectors' frame, in which a standoff is measured, into the case's.
    rotation: Array = field(default_factory=lambda: np.eye(3), kw_only=True)

    def burning(self, time: float) -> bool:
        """Return whether the engine has not yet shut down."""
        return time <= self.burn

    @property
    def throttle(self) -> Curve:
        """The chamber pressure against time, as a fraction of the engine's nominal one."""
        return (self.engine and self.engine.throttle) or Curve.constant(1)

    def required_engine(self) -> Engine:
        """Return the engine, or refuse a case that has none."""
        if self.engine is None:
            raise InputError("needs an engine. Add an [engine] table.")
        return self.engine


@dataclass(frozen=True, eq=False)
class Setting(Firing):
    """Everything that a load is built from: the firing, the body and the loaded surface."""

    body: Body
    surface: Surface
    emissivity: Callable[[Array], Array]  # the material's, at these wall temperatures; NaN if none
    conductivity: Callable[[Array], Array]  # likewise
    place: tuple[str, str]  # its key and file, for an error that is found after it is built
    materials: Sequence[Material]
    material_indices: Array  # per cell of the body, its place in `materials`
    initial_temperature: float  # K
    # What loads have built on this body, by the boundary's key. The runs of a study share it.
    built: dict[str, tuple[object, Any]] = field(default_factory=dict)

    def reused(self, name: str, recipe: object, build: Callable[[], _Built]) -> _Built:
        """Return what `build` last gave this boundary under `name`, if the recipe was equal.

        The recipe must hold everything that the result depends on, apart from the body.
        """
        key = f"{self.place[0]} {name}"
        if key not in self.built or self.built[key][0] != recipe:
            self.built[key] = recipe, build()
        return self.built[key][1]
