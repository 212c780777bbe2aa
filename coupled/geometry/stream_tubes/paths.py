"""The march of the tubes along walls and between them."""

import math
from dataclasses import dataclass

import numpy as np

from coupled.arrays import Array, dot, length, unit
from coupled.geometry.rays import RayCaster
from coupled.geometry.stream_tubes.fans import along_wall, fanned, stratified_sections
from coupled.geometry.stream_tubes.free_flight import TUBES

# A slow wall jet's half-speed thickness grows at 0.073 (plane) to 0.09 (radial) of its run (Launder
# and Rodi, 1981). A free sheet has air on both sides, and grows twice as fast.
WALL_JET_GROWTH = 0.08
_SHEET_SPREAD = (
    0.11  # the slope of a free plane jet's half-speed width (Gutmark and Wygnanski, 1976)
)
# Geometric choices, none of them fitted. Heights and reaches are in wall-jet thicknesses.
_ATTACHED_TURN = math.radians(20)  # in one step, the turn that gas follows without fanning out
_REATTACHMENT_REACH = 2.0  # the farthest below itself that a tube is drawn to a wall
_PRESSED_STEPS, _PRESSED_REACH = 3, 5.0  # under the jet, a tube stays on any wall that faces it
_STREAMLINE_STRIDE = 0.2  # the step of a mean streamline; that of a fanning tube is 1
_MAX_STEPS = 200
_INCREMENTS = np.sqrt([7, 11, 3, 2, 19]) % 1  # of Richtmyer's low-discrepancy sequence


@dataclass(frozen=True, eq=False)
class Starts:
    """Where the tubes land, and how they set off. Arrays are by tube."""

    tubes: Array  # their numbers in the `jet_section`
    triangles: Array
    places: Array  # m
    headings: Array  # unit vectors along the wall
    thickness: float  # m: the wall jet's, at first
    jet: Array  # the direction of the oncoming jet


@dataclass(frozen=True, eq=False)
class Paths:
    """The stations of each tube. Arrays are by (station, tube), and lengths are in metres.

    The first station is the landing. After a tube has left the solid, its steps are zero.
    """

    triangles: Array  # the wall under the tube, or -1 in flight
    places: Array  # on that wall
    headings: Array  # unit vectors, on leaving the station
    steps: Array  # the distance from the station before
    thicknesses: Array  # of the wall jet
    impacts: Array  # the sine of the incidence where the tube strikes a further wall; else zero
    loads: Array  # the force normal to the wall that turns the tube, per unit of its momentum
    sees_sky: Array  # whether one diffuse ray from the station escapes the solid
    trapped: Array  # by tube: it had not left the solid at the last station


def trace(solid: RayCaster, starts: Starts) -> Paths:
    """Follow tubes from their landings until they leave the solid. They fan out at each impact."""
    return _march(_Stream(solid, starts, fans=True))


def mean_streamlines(solid: RayCaster, starts: Starts) -> Paths:
    """Follow tubes in short steps, at half the wall jet's height, and without fanning out."""
    return _march(_Stream(solid, starts, fans=False))


def _march(stream: "_Stream") -> Paths:
    rows = [stream.station()]
    while len(stream.live) and len(rows) < _MAX_STEPS / stream.stride:
        upstream_loads = stream.advance(len(rows))
        rows[-1]["loads"][stream.live] += upstream_loads
        rows.append(stream.station())
        stream.drop_departed()
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    return Paths(**columns, trapped=np.isin(np.arange(len(stream.places)), stream.live))


class _Stream:
    """The state of all the tubes at one station. `live` indexes those still near the solid."""

    def __init__(self, solid: RayCaster, starts: Starts, *, fans: bool) -> None:
        tubes, count = starts.tubes, len(starts.tubes)
        self.solid, self.jet, self.live = solid, starts.jet, np.arange(count)
        self.fans, self.stride = fans, 1.0 if fans else _STREAMLINE_STRIDE
        self.triangles, self.headings = starts.triangles.copy(), starts.headings.copy()
        self.places, self.positions = starts.places.copy(), starts.places.copy()
        self.normals = solid.normals[starts.triangles]
        self.least_step, self.thicknesses = starts.thickness, np.full(count, starts.thickness)
        self.depths = self.thicknesses.copy()  # the thickness, or less where a duct has no room
        self.steps, self.impacts, self.loads = np.zeros((3, count))
        self.impact_counts = np.zeros(count, int)
        self.sees_sky = np.zeros(count, bool)
        # Mirrored tubes draw the same numbers, so a symmetric wall gets a symmetric load.
        self.numbers, self.sides = tubes % (TUBES // 2), np.where(tubes < TUBES // 2, 1, -1)
        # A wall jet's momentum is slight next to the wall, so few tubes ride there.
        self.heights = np.sqrt(
            self._uniform(self.live, 0)[:, 0] if self.fans else np.full(count, 0.5)
        )
        self._settle(self.live, 0)

    def station(self) -> dict[str, Array]:
        """Return a copy of this station's row of `Paths`."""
        names = "triangles places headings steps thicknesses impacts loads sees_sky"
        return {name: getattr(self, name).copy() for name in names.split()}

    def advance(self, station: int) -> Array:
        """Move the live tubes one step. Return the loads that this puts on the station before."""
        live, solid = self.live, self.solid
        heading, normal, depth = self.headings[live], self.normals[live], self.depths[live]
        attached, random = self.triangles[live] >= 0, self._uniform(live, station)
        step = self.stride * np.maximum(depth, self.least_step)
        if station == 1 and self.fans:  # tubes that land together must not then move in ranks
            step *= 0.5 + random[:, 0]
        ahead = solid.cast(self.positions[live], heading, step)
        struck = ahead.triangles >= 0
        step = np.minimum(step, ahead.distances)
        position = self.positions[live] + step[:, None] * heading

        pressed, height = station * self.stride <= _PRESSED_STEPS, self.heights[live] * depth
        reach = _PRESSED_REACH if pressed else _REATTACHMENT_REACH * (0.25 + 0.75 * random[:, 1])
        below = solid.cast(position, -normal, height + reach * depth)
        triangle = np.where(struck, ahead.triangles, below.triangles)
        new_normal = solid.normals[triangle]
        sine, gentle = -dot(heading, new_normal), math.sin(_ATTACHED_TURN)
        follows = (sine > -gentle) | (pressed & (new_normal @ self.jet < -gentle))
        follows &= dot(normal, new_normal) > 0
        follows &= (sine < gentle) | (below.distances < height)
        touches = (triangle >= 0) & np.where(struck, sine > 0, follows)
        drop = np.where(touches & ~struck, below.distances, 0)

        striking = touches & (sine > gentle)
        turned, upstream, load = self._turned(live, new_normal, sine, attached, striking)
        # A sheet that leaves a wall spreads to both sides of its plane.
        spread = _SHEET_SPREAD * (2 * random[:, 4] - 1) * attached * self.fans
        flying = unit(heading + spread[:, None] * normal)
        self.headings[live] = np.where(touches[:, None], turned, flying)
        self.normals[live] = np.where(touches[:, None], new_normal, normal)
        self.positions[live], self.places[live] = position, position - drop[:, None] * normal
        self.triangles[live] = np.where(touches, triangle, -1)
        self.steps[live], self.loads[live] = step, load * touches
        self.impacts[live] = sine * striking
        self.impact_counts[live] += striking
        self.thicknesses[live] += WALL_JET_GROWTH * step * np.where(touches, 1, 2)
        self.depths[live] = self.thicknesses[live]
        self._settle(live[touches], station)
        return upstream * touches

    def drop_departed(self) -> None:
        """Stop following the tubes that are flying away from the solid's bounding sphere."""
        live = self.live
        offsets, headings = self.positions[live] - self.solid.centre, self.headings[live]
        nearest = offsets - np.minimum(dot(offsets, headings), 0)[:, None] * headings
        gone = (self.triangles[live] < 0) & (length(nearest) > self.solid.size / 2)
        self.steps[live[gone]], self.live = 0, live[~gone]

    def _turned(
        self, live: Array, normal: Array, sine: Array, attached: Array, striking: Array
    ) -> tuple[Array, Array, Array]:
        """Return the headings along a new wall, and the loads on the old wall and on the new.

        A wall pushes only along its normal. So a flying tube keeps its momentum along the new wall,
        and fans out with e = cos θ. In a fold of angle ψ the old wall pushes too. Of the momentum
        across the fold, the fraction k is then kept: all in a gentle fold, and none at 90°.
        """
        old = self.normals[live]
        fold_cosine = dot(old, normal).clip(-1, 1)
        fold = np.arccos(fold_cosine) * (sine > 0)
        excess = (fold - _ATTACHED_TURN).clip(min=0) / (1 - _ATTACHED_TURN / (np.pi / 2))
        lost = (1 - np.cos(excess)) / np.maximum(1 - fold_cosine, 1e-12)  # (1 - k) / (1 - cos ψ)
        upstream = attached * sine * (1 - lost).clip(min=0) / np.maximum(1 + fold_cosine, 1e-12)
        load = sine - upstream * fold_cosine
        mean = self.headings[live] + upstream[:, None] * old + load[:, None] * normal
        ahead = along_wall(mean, normal, old)
        if self.fans:
            # Drawing by the count of impacts lets a small change of the solid move a tube little.
            random = self._uniform(live, self.impact_counts[live] + 1)[:, [2, 3, 1]]
            section = stratified_sections(ahead, normal, striking, random, self.sides[live])
            ahead = fanned(ahead, normal, section, length(mean))
        return ahead, upstream, load

    def _settle(self, tubes: Array, station: int) -> None:
        """Lift tubes that touch a wall to their riding height, and look for open air above them."""
        normals, headings = self.normals[tubes], self.headings[tubes]
        starts = self.places[tubes] + self.solid.clearance * normals
        room = self.solid.cast(starts, normals).distances
        self.depths[tubes] = np.minimum(self.thicknesses[tubes], room / 4)
        lift = self.heights[tubes] * self.depths[tubes]
        self.positions[tubes] = starts + lift[:, None] * normals
        random = self._uniform(tubes, station + _MAX_STEPS)
        azimuths = 2 * np.pi * random[:, 3] * self.sides[tubes]
        disc = np.sqrt(random[:, 2:3]) * np.c_[np.cos(azimuths), np.sin(azimuths)]
        diffuse = disc[:, :1] * headings + disc[:, 1:] * np.cross(normals, headings)
        diffuse += np.sqrt(1 - dot(disc, disc))[:, None] * normals
        self.sees_sky[tubes] = self.solid.cast(starts, diffuse).triangles < 0

    def _uniform(self, tubes: Array, draw: Array | int) -> Array:
        """Return five quasi-random numbers in [0, 1) for each tube, fresh at each `draw`."""
        shuffled = self.numbers[tubes] * (2 * draw - 1) % (TUBES // 2 + 9)
        return (0.5 + (shuffled + TUBES * draw)[:, None] * _INCREMENTS) % 1
