"""The base class of the [[boundary]] tables, each of which builds a load."""

from abc import abstractmethod
from typing import ClassVar

from coupled.gas.engine import Engine
from coupled.geometry.source import JetAxis
from coupled.loads.base.load import Load
from coupled.loads.base.setting import Firing, Setting
from coupled.schema.curves import Curve
from coupled.schema.section import Names, Section


class Boundary(Section):
    """A [[boundary]] table. Each kind is a module of `coupled.loads` with one of these as `Spec`.

    The rest of the program asks a boundary what it does, and never looks at its kind. The defaults
    err on the safe side for a kind that declares nothing: it gets fine cells, the soak after
    shutdown is judged, and the load factor applies to its heating.
    """

    # It is too gentle to need fine cells, or to count as the case's heating.
    mild: ClassVar[bool] = False
    # It acts during the burn only, so the heat that it left soaks through the wall afterwards.
    stops_at_shutdown: ClassVar[bool] = True
    # It heats the wall by our own correlations, and not by figures that the user gives.
    heating_is_predicted: ClassVar[bool] = True
    # The wall must carry its field `pressure` [Pa, absolute], against the ambient one behind.
    pressure_is_judged: ClassVar[bool] = True
    # It is a Dirichlet condition, so no other load on its surface has any effect.
    fixes_temperature: ClassVar[bool] = False
    # `calibrate` and `fit` vary its key `multiplier`.
    has_fitted_multiplier: ClassVar[bool] = False
    # What the report says that this kind takes for granted.
    assumption: ClassVar[str] = ""

    kind: str
    surface: Names
    """The name of the surface that it acts on, or several names."""

    @abstractmethod
    def build(self, setting: Setting) -> Load:
        """Return the load that this table describes."""

    def for_engine(self, engine: Engine | None) -> "Boundary":
        """Return the table with any defaults that depend on the case's engine."""
        return self

    def jets(self, firing: Firing) -> tuple[JetAxis, ...]:
        """Return the axes of its nozzles' jets, under which the mesh needs fine cells."""
        return ()

    def hot_spots(self, firing: Firing) -> tuple[JetAxis, ...]:
        """Return a line through each other patch of high flux, which needs fine cells too."""
        return ()

    def strengths(self, firing: Firing) -> tuple[Curve, ...]:
        """Return curves whose product is roughly proportional to its heat flux.

        A short pulse in them needs thin cells at the surface.
        """
        return ()

    def source_temperature(self) -> float | None:
        """Return the highest temperature [K] to which it can heat a wall, if its table says."""
        return None

    def radiates(self) -> bool:
        """Return whether its load includes the wall's own thermal radiation."""
        return False
