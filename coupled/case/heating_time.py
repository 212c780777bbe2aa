"""For how long the wall is heated on the way to its peak, which a mesh has to resolve."""

from collections.abc import Sequence

import numpy as np

from coupled.case.case import Case
from coupled.schema.curves import Curve


def heating_time(case: Case) -> float:
    """The burn; or less, where a load's table makes a short pulse the hottest moment."""
    strengths = (each.strengths(case.firing) for each in case.tables.boundary if not each.mild)
    tables = ([curve for curve in each if curve.argument == "time"] for each in strengths)
    pulses = [_pulse(curves, case.burn) for curves in tables if curves and not case.steady]
    return min([case.burn, *pulses])


def _pulse(factors: Sequence[Curve], burn: float) -> float:
    """The time in which the flux of a thick wall's hottest moment would by itself heat it so."""
    corners = np.concatenate([curve.corners() for curve in factors])
    times = np.unique(np.r_[0, corners.clip(0, burn), burn])
    fluxes = np.prod([curve((times[1:] + times[:-1]) / 2) for curve in factors], axis=0)
    # Duhamel's integral, with an even flux between corners.
    rises = -np.diff(np.sqrt((times[1:, None] - times).clip(min=0))) @ fluxes
    hottest = rises.argmax()
    heats = rises[hottest] > 0 and fluxes[hottest] > 0
    return float((rises[hottest] / fluxes[hottest]) ** 2) if heats else burn
