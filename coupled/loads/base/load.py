"""The base classes of the loads."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

from coupled.arrays import Array
from coupled.geometry.body import Centreline
from coupled.geometry.surface import Surface
from coupled.loads.base.exchange import Description, Exchange
from coupled.loads.base.setting import Setting
from coupled.schema.curves import Curve

STEADY = math.inf  # the time at which a steady case asks its loads


class Load(ABC):
    """A thermal boundary condition on a named surface. Subclass it, and define `exchange`.

    To add your own to a case, give it a `surface`, and pass it to `run(case, loads=[...])`. The
    surface is a name or a list of names. Set it in the class, on the instance, or as the argument
    of `__init__`. The run works on a shallow copy, in which:

    - `self.surface.points` [m] and `self.surface.normals` have shape (point, 3), and
      `self.surface.areas` [m²] has shape (point,). The normals point out of the solid.
    - `self.setting.burn` is the time of shutdown [s]. The load goes on acting after it, unless
      `exchange` says otherwise.

    Example:
        >>> class Torch(coupled.Load):
        ...     surface = "wetted"
        ...
        ...     def exchange(self, time, wall):
        ...         h = 800.0 if time <= self.setting.burn else 0.0
        ...         return coupled.Exchange(coefficient=h, recovery_temperature=2400.0)
        >>> coupled.run("stand", loads=[Torch()]).summary["loads"][-1]["kind"]
        'python'
    """

    surface: Surface  # a user's load holds the surface's name here until the run places it
    setting: Setting
    follows_wall = True  # its answer depends on the wall; if not, one coupling iteration is exact
    can_fail = False  # its description may say `failed`
    radiates = False  # its answer includes the wall's own thermal radiation
    rib_spacing: Array | None = None  # m at each point, between a coolant's ribs; 0 in a jacket
    centreline: Centreline | None = None  # it is offered to a body that has none of its own

    def __init__(self, surface: Setting | str | Sequence[str] | None = None) -> None:
        """Take the surface's name or, for a built-in load, the `Setting` that holds the surface."""
        if isinstance(surface, Setting):
            self.setting, self.surface = surface, surface.surface
        elif surface is not None:
            vars(self)["surface"] = surface

    @abstractmethod
    def exchange(self, time: float, wall: Array) -> Exchange:
        """Return the heat exchange at each of the surface's points.

        The answer must depend on the arguments alone, since times are asked out of order, and a
        time step may be rejected. At a jump, such as shutdown, it is the value just before.

        Args:
            time: Seconds since ignition. It is infinite in a steady case.
            wall: The wall's temperature [K] at each point, of shape (point,).
        """

    def breakpoints(self) -> Iterable[float]:
        """Return the times [s], besides ignition and shutdown, on which time steps must end."""
        return ()

    def meet(self, loads: Sequence["Load"]) -> None:  # noqa: B027 (most have nothing to do)
        """Receive all the case's loads, this one among them, once they are built."""

    def upper_bound(self) -> dict[str, Any]:
        """Return keys of its boundary that would add more heat than a load factor covers."""
        return {}

    def describe(self, time: float, wall: Array) -> Description:
        """Return the load's warnings, fields and figures at one instant."""
        return Description()

    def survey(self, time: float, wall: Array) -> dict[str, Any]:
        """Return further keys for `coupled flow`."""
        return {}

    def heat_history(self) -> Curve | None:
        """Return its cold-wall flux against time, if its boundary's `strengths` cannot give it."""
        return None

    def fingerprint(self) -> str:
        """Return a digest of whatever decides its answers, and is not among the case's values."""
        return ""


class CurveLoad(Load):
    """A load made of the user's own constants and tables."""

    def __init__(self, setting: Setting, *curves: Curve) -> None:
        super().__init__(setting)
        self.curves = curves
        self.follows_wall = any(curve.follows_wall for curve in curves)

    def values(self, time: float, wall: Array) -> list[Array]:
        """Return each curve's values at the surface's points."""
        return [curve.at(time, wall) for curve in self.curves]

    def breakpoints(self) -> Iterable[float]:
        return [time for curve in self.curves for time in curve.breakpoints()]
