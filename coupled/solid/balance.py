"""The heat left over at each node in an implicit stage, and the nodes that are held."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from coupled.arrays import Array
from coupled.solid.conditions import Conditions
from coupled.solid.material import Properties

_ROUND_OFF = 1e-9  # of the largest heat rate
_MOSTLY = 0.4  # of a corner's facets: more than one of four, and less than the top of a box
_FREE_TRIALS = 12  # after which a corner that is held stays held, so that none can flip for ever


@dataclass(frozen=True, eq=False)
class Field:
    """A temperature field, with what follows from it whatever the loads are."""

    temperature: Array
    properties: Properties
    heat: Array  # J at each node
    conducted: Array  # W away from each node


@dataclass(frozen=True, eq=False)
class Trial:
    field: Field
    residual: Array  # W left over at the free nodes
    reaction: Array  # W that holds the others
    fixed: Array  # those others: the given ones, and any at its ceiling with heat to spare
    lift: float = 0.0  # K by which a corner was raised to its ceiling


class Balance:
    """inflow(T) - K Θ(T) - inertia · (heat(T) - base)."""

    def __init__(
        self, field_of: Callable[[Array], Field], given: Conditions, inertia: float, base: Array
    ) -> None:
        self._field_of, self._given, self._inertia, self._base = field_of, given, inertia, base
        self._ceiling = given.ceiling
        if given.ceiling is not None:
            self._ceiling = np.where(np.isnan(given.held), given.ceiling, np.inf)
        self._corners, self._trials = np.empty(0, int), 0

    def first(self, guess: Field) -> Trial:
        held, nodes, temperature = self._given.held, self._given.held_nodes, guess.temperature
        too_hot = self._ceiling is not None and (temperature > self._ceiling).any()
        if too_hot or (temperature[nodes] != held[nodes]).any():
            return self.at(np.where(np.isnan(held), temperature, held))
        return self._of(guess)

    def at(self, temperature: Array) -> Trial:
        if self._ceiling is not None:
            temperature = np.minimum(temperature, self._ceiling)
        return self._of(self._field_of(temperature))

    def _of(self, field: Field) -> Trial:
        left, fixed, lift = self._left(field), self._given.held_nodes, 0.0
        if (ceiling := self._ceiling) is not None:
            corners = self._corners_among(self._melting(field, left, ceiling), ceiling)
            if lift := (ceiling - field.temperature)[corners].max(initial=0):
                raised = field.temperature.copy()
                raised[corners] = ceiling[corners]
                left = self._left(field := self._field_of(raised))
            fixed = np.r_[fixed, np.union1d(self._melting(field, left, ceiling), corners)]
        reaction = np.zeros_like(left)
        reaction[fixed], left[fixed] = -left[fixed], 0
        return Trial(field, left, reaction, fixed, lift)

    def _left(self, field: Field) -> Array:
        left = self._given.inflow(field.temperature) - field.conducted
        left -= self._inertia * (field.heat - self._base)
        return left

    def _melting(self, field: Field, left: Array, ceiling: Array) -> Array:
        top = np.flatnonzero(field.temperature >= ceiling)
        return top[left[top] > _ROUND_OFF * abs(field.conducted).max()]

    def _corners_among(self, melting: Array, ceiling: Array) -> Array:
        """An eight-node facet's corners have a negative share of its area, so heat never shows as
        spare there. They are held where the facets round them are, at a ceiling no lower."""
        self._trials += 1
        found = [self._corners if self._trials > _FREE_TRIALS else self._corners[:0]]
        for each in self._given.spread if melting.size else ():
            corners, around = each.hollow_corners
            if not corners.size:
                continue
            held = np.isin(each.nodes, melting)
            share, own = around @ held, ceiling[each.nodes]
            mean = around @ np.where(held, own, 0) / np.maximum(share, _MOSTLY)
            found.append(each.nodes[corners[(share > _MOSTLY) & (own[corners] <= 1.001 * mean)]])
        self._corners = np.unique(np.concatenate(found))
        return self._corners
