"""Melting where the mesh cannot follow: the face is held in place, and the depth is integrated."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from coupled.arrays import Array
from coupled.case.model import Model
from coupled.errors import InputError, within
from coupled.geometry.surface import Surface
from coupled.geometry.topology import outer_facets
from coupled.matrices import membership

_NEWTON_STEPS = 30
_RAYS_TIMES_NODES, _FEWEST_RAYS = 3_000_000, 30  # about a second's search


class Removal:
    """What it takes to remove each of a model's materials."""

    def __init__(self, model: Model) -> None:
        materials, initial = model.case.tables.material, model.case.initial_temperature
        self.ceilings = [each.ceiling if each.recedes else math.inf for each in materials]
        self.densities = np.array([each.density(initial) for each in materials])
        # J/m³ to warm it to its ceiling, J/m³ to take it from there, and ∫k dT over that rise.
        self.warming, self.latent, self.potential = np.full((3, len(materials)), np.inf)
        for index, each in enumerate(materials):
            with within(f"material.{index}", model.case.path.name):
                if each.ablation_temperature <= initial:
                    text = f"is not above the initial temperature, {initial:g} K. Check both."
                    raise InputError(text, "ablation_temperature")
                if each.recedes:
                    self.warming[index], self.latent[index] = each.removal_heats(initial)
                    rise = each.at(np.array([initial, each.ceiling]))
                    self.potential[index] = np.ptp(rise.kirchhoff)


def buried(model: Model) -> Array:
    """The nodes between materials of different ceilings, away from every load."""
    highest = -model.conduction.lowest([-each.ceiling for each in model.case.tables.material])
    between = model.ceilings < highest
    for load in model.loads:
        between[load.surface.nodes] = False
    return between


class HeldFaces:
    def __init__(self, model: Model, removal: Removal) -> None:
        self.model, self.removal = model, removal
        self.owners = np.zeros(model.conduction.size, int)  # the material that goes first
        for owner in np.argsort([each.ceiling for each in model.case.tables.material])[::-1]:
            self.owners[model.conduction.parts[owner].nodes] = owner
        self._skins: dict[int, Surface] = {}

    def fluxes(self, melting: Array, heat_rates: Sequence[Array]) -> tuple[Array, Array, Array]:
        """At each node: `melting` for each unit of area, the same of the loads, and that area.

        A node on an edge counts the area of the face that heats it most.
        """
        arriving = np.zeros_like(melting)
        for load, rates in zip(self.model.loads, heat_rates, strict=True):
            arriving[load.surface.nodes] += rates
        strongest, surplus, gross, areas = np.zeros((4, len(melting)))
        for load, rates, mean in zip(self.model.loads, heat_rates, self._means, strict=True):
            nodes, own = load.surface.nodes, mean @ rates
            wins = np.flatnonzero(own > strongest[nodes])
            strongest[nodes[wins]], areas[nodes[wins]] = own[wins], load.surface.areas[wins]
            surplus[nodes[wins]] = (mean @ melting[nodes])[wins]
            gross[nodes[wins]] = (mean @ arriving[nodes])[wins]
        return surplus, gross, areas

    def steady_rates(self, surplus: Array) -> Array:
        """Landau's limit, which is q / (ρ Q*) where Q* is given."""
        return surplus / (self.removal.warming + self.removal.latent)[self.owners]

    def depths(self, spent: Array, conducted: Array, nodes: Array) -> Array:
        """How deep `spent` J/m² would cut into the profile that draws the `conducted` flux.

        The held wall has warmed what a receding one would have shed, so only the rest of that
        warming is owed. The profile is an exponential with the heat content of a thick wall's.
        This gives the latent heat alone at first, and Landau's limit in the end.
        """
        removal, owners = self.removal, self.owners[nodes]
        warming, latent = removal.warming[owners], removal.latent[owners]
        reach = 2 / np.pi * removal.potential[owners] / np.maximum(conducted, 1.0)
        depth = spent / latent
        for _ in range(_NEWTON_STEPS):
            cold = -np.expm1(-depth / reach)
            excess = (latent + warming) * depth - warming * reach * cold - spent
            depth -= excess / (latent + warming * cold)
        return depth

    def room(self, node: int) -> float:
        """The thickness of the material under a node of the skin."""
        body, owner = self.model.body, int(self.owners[node])
        surface = next(x.surface for x in self.model.loads if node in x.surface.nodes)
        if body.layers:
            column = node // body.column_height
            return float(body.layers.depths[min(column, len(body.layers.depths) - 1), -1])
        if owner not in self._skins:
            facets = outer_facets(body.cells(self.model.owners == owner))
            self._skins[owner] = Surface.of("skin", body.points, facets, False)
        # From just inside a facet, since a ray from a node on a rim would graze the side.
        point = surface.nodes.searchsorted(node)
        corners = surface.points[surface.triangles[(surface.triangles == point).any(axis=1)][0]]
        start = 0.9 * surface.points[point] + 0.1 * corners.mean(axis=0)
        inward = np.cross(corners[2] - corners[0], corners[1] - corners[0])
        inward /= np.linalg.norm(inward)
        inset = 1e-6 * np.ptp(body.points)
        return inset + self._skins[owner].run_to(start + inset * inward, inward)

    def thinnest(self, sunk: Array) -> tuple[int, float]:
        """Of a sample of the nodes that have sunk, that with the least left; and its `room`."""
        nodes, count = np.flatnonzero(sunk), _RAYS_TIMES_NODES // len(sunk)
        nodes = np.random.default_rng(0).permutation(nodes)[: max(count, _FEWEST_RAYS)]
        rooms = np.array([self.room(node) for node in nodes.tolist()])
        worst = (sunk[nodes] / rooms).argmax()
        return int(nodes[worst]), float(rooms[worst])

    @cached_property
    def _means(self) -> list[sparse.csr_array]:
        return [_per_area(load.surface) for load in self.model.loads]


def _per_area(surface: Surface) -> sparse.csr_array:
    """From heat rates at the points to fluxes. A quadratic facet's corners have no area of their
    own, so there it is the mean over the facets round each point."""
    pooled = sparse.eye_array(len(surface), format="csr")
    if not all(block.kind.is_linear for block in surface.facets):
        members = sparse.vstack([membership(block.nodes, len(surface)) for block in surface.facets])
        pooled = members.T @ members @ sparse.diags_array(1 / members.sum(axis=0))
    return sparse.csr_array(sparse.diags_array(1 / (pooled @ surface.areas)) @ pooled)
