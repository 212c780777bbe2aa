"""Warnings on a plume: where the model is out of its range, and where the design looks wrong."""

from collections.abc import Iterator

import numpy as np

from coupled.arrays import Array, dot, length
from coupled.diagnostics import CaseWarning
from coupled.formats.formatting import millimetres
from coupled.gas.boundary_layer import TURBULENT_REYNOLDS
from coupled.geometry.body import Centreline
from coupled.loads.plume.budget import unaccounted_heat, unheated_stations
from coupled.loads.plume.heating.heating import Heating
from coupled.loads.plume.jet.afterburning import unburnt
from coupled.loads.plume.particles.sphere import MAX_REYNOLDS
from coupled.loads.plume.survey import first_contact

_JET_MACH = (1.3, 3.5)  # a little beyond the jets that the mixing rate was checked on
_FARTHEST = 25.0  # exit diameters, likewise
_MOSTLY_LANDS = 0.9
_NOTABLE_HEAT = 0.02  # the tolerance of the budget
_WIDEST_SWELL = 3.0
_NOTABLE_SOOT = 1e-3  # by moles
_NOTABLE_FUEL = 0.1  # of the exhaust's total enthalpy
_LAMINAR_REYNOLDS = 5e5
# Phillips (NASA's deflector standard, 1990, via Patterson), in exit diameters.
_LEAST_RADIUS, _LEAST_WIDTH = 2.0, 1.6


def plume_warnings(
    heating: Heating, line: Centreline | None, heated: Array
) -> tuple[CaseWarning, ...]:
    """Return the warnings on one plume. `heated` marks the body's nodes that any plume heats."""
    return (
        *heating.jet.mixtures.exhaust.warnings,
        *_exhaust(heating),
        *_gas_path(heating, heated),
        *_impact(heating),
        *_layer(heating),
        *_design(heating, line),
    )


def _particles(heating: Heating) -> Iterator[CaseWarning]:
    engine, particles = heating.engine, heating.particles
    if particles:
        yield CaseWarning(
            "particles",
            f"The exhaust carries {particles.condensate.name} particles, which are taken to leave "
            f"{100 * particles.accommodation:g} % of their energy where they strike. That has "
            "not been checked against a firing, and their erosion and slag are not predicted.",
        )
        if particles.reynolds > MAX_REYNOLDS:
            yield CaseWarning(
                "particle-range",
                f"The particles' Reynolds number passes {MAX_REYNOLDS:.0f}, where their drag law "
                "ends. Their drag is then too low, so too many of them reach the wall.",
            )
    elif engine.species.get("C(gr)", 0.0) > _NOTABLE_SOOT:
        yield CaseWarning(
            "particles",
            "The exhaust carries soot. It follows the gas, but its radiation is left out. Allow "
            "for that with the plume's radiation.",
        )


def _exhaust(heating: Heating) -> Iterator[CaseWarning]:
    engine, jet = heating.engine, heating.jet
    yield from _particles(heating)
    fuel = unburnt(engine)
    if (
        fuel
        and fuel.heat > _NOTABLE_FUEL * engine.total_enthalpy
        and not (heating.options.afterburning or engine.assumed_fuels)
    ):
        yield CaseWarning(
            "afterburning-ignored",
            f"The exhaust has {fuel.heat / 1e6:.2g} MJ/kg left to burn in air, which is left out. "
            "Set afterburning = true for an upper bound.",
        )
    if jet.radius > _WIDEST_SWELL * jet.mixtures.exhaust.start_radius:
        yield CaseWarning(
            "plume-flare",
            "The plume balloons in the thin air. It is taken to run parallel to its axis, so a "
            "wall beside it is far more heated and pressed than shown.",
        )
    if heating.impingement.engines > 1:
        yield CaseWarning(
            "jets-merge",
            "Jets merge before the wall, and so stay hot for longer. Each is taken as a larger "
            "engine's, by a rule that has not been checked against measurements.",
        )
    mach = float(jet.at(np.array(jet.core_length / 2), 0.0).parcel.mach)
    diameters = heating.impingement.frame.distance / (2 * jet.radius)
    if not _JET_MACH[0] <= mach <= _JET_MACH[1] or diameters > _FARTHEST:
        yield CaseWarning(
            "jet-range",
            f"The jet is at Mach {mach:.2g} and runs {diameters:.2g} diameters. Its decay is "
            f"checked from Mach {_JET_MACH[0]} to {_JET_MACH[1]}, out to {_FARTHEST:.0f}.",
        )


def _gas_path(heating: Heating, heated: Array) -> Iterator[CaseWarning]:
    """Yield the warnings on gas that does not heat the plume's surface, by the budget."""
    impingement = heating.impingement
    weight, paths = impingement.landings.weight, impingement.paths
    if (landing := weight * len(paths.trapped)) < _MOSTLY_LANDS:
        yield CaseWarning(
            "jet-partly-misses",
            f"Only {landing:.0%} of the exhaust lands on the solid. The rest strikes whatever is "
            "behind it, and edges in the jet get hotter than shown.",
        )
    if (elsewhere := unaccounted_heat(impingement, heated)) > _NOTABLE_HEAT:
        triangles = paths.triangles[unheated_stations(impingement, heated)]
        solid = impingement.wall.solid
        place = np.median(solid.points[solid.triangles[triangles, 0]], axis=0)
        yield CaseWarning(
            "gas-strikes-again",
            f"About {elsewhere:.0%} of the gas's heating falls on faces near {millimetres(place)} "
            "that are not in the plume's surface, so they read far too cool. Add them to it, or "
            "aim the jet clear of them.",
            elsewhere,
        )
    if (trapped := weight * paths.trapped.sum()) > _NOTABLE_HEAT:
        yield CaseWarning(
            "heat-unaccounted",
            f"About {trapped:.0%} of the exhaust finds no way out of the solid, and was not "
            "followed to the end. The wall round it may be hotter than shown. Give the gas an "
            'outlet, or use a "mapped" boundary from a flow simulation.',
            float(trapped),
        )


def _impact(heating: Heating) -> Iterator[CaseWarning]:
    flow, impingement = heating.flow, heating.impingement
    frame, wall, hottest = impingement.frame, impingement.wall, heating.cold_flux.argmax()
    if first_contact(heating)[0] < heating.engine.exit_diameter / 2:
        yield CaseWarning(
            "nozzle-close",
            "The wall is within half a diameter of the exit, and would change the nozzle's flow.",
        )
    if heating.jet.at(np.array(frame.distance), 0.0).parcel.mach < 1:
        yield CaseWarning(
            "subsonic-impact",
            "The jet is subsonic at the wall. Its own turbulence then sets the heating, which is "
            "known to about 30 %.",
        )
    elif flow.tip_gradient[hottest] > flow.velocity_gradient[hottest]:
        yield CaseWarning(
            "tip-heating",
            "The hot spot is on a tip or an edge in the jet. Its heating goes as one over the root "
            "of its radius, which the mesh must resolve, and turbulence can double it.",
        )
    elif flow.stagnation[hottest] > 0.5:
        yield CaseWarning(
            "shock-detached",
            "The shock stands off the wall, over a stagnation region. Real heating there is "
            "unsteady, and flow simulations of it differ by a factor of two.",
        )
    if np.sqrt(wall.areas[length(wall.points - frame.centre).argmin()]) > impingement.radius:
        yield CaseWarning(
            "jet-unresolved",
            "The wall's cells are wider than the jet's radius, so the hot spot may be missed. "
            "Refine the mesh there.",
        )


def _layer(heating: Heating) -> Iterator[CaseWarning]:
    model = heating.options.model
    reynolds = heating.cold_layer.reynolds[heating.cold_flux.argmax()]
    low, high = (0, _LAMINAR_REYNOLDS) if model == "laminar" else TURBULENT_REYNOLDS
    if model in ("laminar", "transitional"):
        yield CaseWarning(
            "laminar-plume",
            "A real plume is turbulent from the start. This model may read several times too low.",
        )
    if model != "transitional" and not low <= reynolds <= high:
        yield CaseWarning(
            "reynolds-range",
            f'The Reynolds number at the hot spot is {reynolds:.1e}; "{model}" holds from '
            f"{low:.0e} to {high:.0e}.",
        )


def _design(heating: Heating, line: Centreline | None) -> Iterator[CaseWarning]:
    frame, wall = heating.impingement.frame, heating.impingement.wall
    diameter = heating.engine.exit_diameter
    if line is not None and (radius := _tightest_bend(line, diameter)) < _LEAST_RADIUS * diameter:
        yield CaseWarning(
            "exit-radius",
            f"The wall bends with a radius of {radius / diameter:.2g} exit diameters. Design "
            f"practice asks for {_LEAST_RADIUS:g}, to avoid a second impingement.",
        )
    corners = ((wall.points - frame.start) @ frame.axes.T)[wall.triangles]
    low, high = corners.min(axis=1), corners.max(axis=1)
    middle = np.array([0, 0, frame.distance])
    beside = ((low < middle + 3 * diameter) & (high > middle - 3 * diameter))[:, [0, 2]].all(axis=1)
    width = high[beside, 1].max() - low[beside, 1].min() if beside.any() else np.inf
    if width < _LEAST_WIDTH * diameter:
        yield CaseWarning(
            "deflector-width",
            f"The wall is {width / diameter:.2g} exit diameters wide. Design practice asks for "
            f"{_LEAST_WIDTH:g}.",
        )


def _tightest_bend(line: Centreline, span: float) -> float:
    """Return the least concave radius [m] between chords `span` long, which ignore small steps."""
    inner = (line.along >= line.along[0] + span) & (line.along <= line.along[-1] - span)
    along, points = line.along[inner], line.points[inner]
    before, after = points - line.point(along - span), line.point(along + span) - points
    turn = np.arctan2(length(np.cross(before, after)), dot(before, after))
    concave = dot(after - before, line.normals[inner]) > 0
    return span / max(turn[concave].max(initial=0), 1e-12)
