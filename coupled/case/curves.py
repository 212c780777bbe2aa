"""This module finds a case's curves, which carry the logs and warnings of their files."""

from collections.abc import Iterator
from typing import Any

from coupled.case.case import Case
from coupled.schema.curves import Curve
from coupled.schema.section import Section


def case_curves(case: Case) -> Iterator[Curve]:
    """Yield the engine's firing curve, and every curve of a boundary."""
    yield case.firing.throttle
    yield from _curves(case.tables.boundary)


def _curves(value: Any) -> Iterator[Curve]:
    if isinstance(value, Curve):
        yield value
    elif isinstance(value, Section | tuple):
        for item in dict(value).values() if isinstance(value, Section) else value:
            yield from _curves(item)
