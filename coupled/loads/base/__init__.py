"""The interface between the loads and everything else.

A load acts on a named surface and answers one question: at this time and these wall temperatures,
what are the heat-transfer coefficient, the recovery temperature and any extra flux at each point?
"""

from coupled.loads.base.boundary import Boundary
from coupled.loads.base.exchange import Description, Exchange
from coupled.loads.base.load import STEADY, CurveLoad, Load
from coupled.loads.base.setting import Ambient, Firing, Setting

__all__ = [
    "STEADY",
    "Ambient",
    "Boundary",
    "CurveLoad",
    "Description",
    "Exchange",
    "Firing",
    "Load",
    "Setting",
]
