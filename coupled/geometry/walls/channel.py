"""A channel is a wall whose cross-section is swept along a path in the x-z plane."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated

import numpy as np

from coupled.arrays import Array
from coupled.errors import InputError
from coupled.geometry.body import Body, Centreline
from coupled.geometry.source import Heating, JetAxis
from coupled.geometry.walls.grading import graded_positions, jet_sizing
from coupled.geometry.walls.wall import Wall, WettedFace, grid_facets
from coupled.geometry.walls.webs import Web, require_room, web_faces, with_webs
from coupled.schema.quantities import ANGLE, LENGTH
from coupled.schema.section import one_of

ImpingementAngle = Annotated[float, ANGLE.between(0, math.pi / 2).single]

_ACROSS = np.array([0.0, 1.0, 0.0])
_TO_HORIZONTAL = np.array([[0.0, 0, -1], [0, 1, 0], [1, 0, 0]])  # -z becomes +x, and +x becomes +z
_MAX_CELL_ANGLE = math.radians(3)  # the angle that one cell spans on a bend
_WEB_GROWTH = 0.5  # the increase in cell size per unit distance from a web


@dataclass(frozen=True)
class Path:
    """The wetted centreline: a straight, a bend towards the gas, and another straight.

    It passes through the origin at `angle` [rad] to the jet. Positions on it (`along`, `start`,
    `end`, `bend_start`) are arc lengths [m] from the origin, positive downstream.
    """

    angle: float
    start: float
    end: float
    bend_start: float = 0.0
    bend_radius: float = 1.0
    bend_angle: float = 0.0
    webs: tuple[tuple[float, float], ...] = field(default=(), kw_only=True)  # start, end

    @property
    def bend_end(self) -> float:
        return self.bend_start + self.bend_radius * self.bend_angle

    def normals(self, along: Array) -> Array:
        """Return the unit normals (n, 3), which point towards the gas."""
        turned = np.clip((along - self.bend_start) / self.bend_radius, 0, self.bend_angle)
        return _normal(self.angle + turned)

    def points(self, along: Array) -> Array:
        """Return the points (n, 3) [m] at these arc lengths."""
        entry, normals = _normal(np.array(self.angle)), self.normals(along)
        before = np.minimum(along, self.bend_start)[:, None] * np.cross(_ACROSS, entry)
        after = np.maximum(along - self.bend_end, 0)[:, None] * np.cross(_ACROSS, normals)
        return before + self.bend_radius * (entry - normals) + after

    def stations(self, jets: Sequence[JetAxis], largest: float, refine: float) -> Array:
        """Return the arc lengths [m] of the nodes, closer together at jets, bends and webs."""
        by_jets = jet_sizing(self.points, jets, largest)

        def size(along: Array) -> Array:
            on_bend = (along > self.bend_start) & (along < self.bend_end)
            sizes = np.where(on_bend, self.bend_radius * _MAX_CELL_ANGLE, np.inf)
            for first, last in self.webs:
                beside = np.maximum(first - along, along - last).clip(min=0)
                sizes = np.minimum(sizes, (last - first) / 2 + _WEB_GROWTH * beside)
            return np.minimum(by_jets(along), sizes)

        stops = [self.start, 0.0, self.bend_start, self.bend_end, self.end]
        return graded_positions(
            [*stops, *np.clip(self.webs, self.start, self.end).ravel()], size, refine
        )


class Channel(Wall):
    """A wall swept along one path, which may stand on webs."""

    webs: tuple[Web, ...] = ()
    """Stiffening plates across the back of the wall."""
    firing: Annotated[str, one_of("vertical", "horizontal")] | None = None
    """Horizontal turns the wall to meet a jet along +x, which it deflects upwards."""

    @property
    def rotation(self) -> Array:
        return _TO_HORIZONTAL if self.firing == "horizontal" else np.eye(3)

    @abstractmethod
    def path_without_webs(self) -> Path:
        """Return the shape's centreline."""

    def path(self) -> Path:
        """Return the centreline with the positions of the webs marked on it."""
        path = self.path_without_webs()
        if not self.webs:
            return path
        depth = self.whole_thickness
        on_bend = np.array([path.bend_start < web.along < path.bend_end for web in self.webs])
        faces = web_faces(self.webs, 1 + on_bend * depth / path.bend_radius)
        require_room(faces, path.start, path.end)
        return replace(path, webs=tuple(map(tuple, faces)))

    def build(self, heating: Heating) -> Body:
        body = super().build(heating.rotated(self.rotation.T))
        body = with_webs(body, self.webs, np.array(self.path().webs)) if self.webs else body
        return body.rotated(self.rotation) if self.firing == "horizontal" else body


def _normal(angle: Array) -> Array:
    return np.stack([np.cos(angle), np.zeros_like(angle), np.sin(angle)], axis=-1)


def require_on_wall(impingement_at: float, straight: float, key: str) -> None:
    """Refuse an impingement point beyond the straight part, whose length the key `key` gives."""
    if impingement_at > straight:
        raise InputError(
            f"= {LENGTH.show(impingement_at)} lies beyond {key} = {LENGTH.show(straight)}. "
            "It is measured from the upper edge, and must fall on that part.",
            "impingement_at",
        )


def swept_face(path: Path, along: Array, offsets: Array, section_normals: Array) -> WettedFace:
    """Return the face made by sweeping a cross-section through the stations `along`.

    `offsets` [m] and `section_normals` are the section's points and unit normals, each as (n, 2):
    the component across the channel, and the component towards the gas.
    """
    floor, normals = path.points(along), path.normals(along)

    def placed(section: Array) -> Array:
        return section[:, :1] * _ACROSS + section[:, 1:] * normals[:, None]

    return WettedFace(
        (floor[:, None] + placed(offsets)).reshape(-1, 3),
        placed(section_normals).reshape(-1, 3),
        (grid_facets(len(along), len(offsets)),),
        Centreline(along, floor, normals),
    )


def flat_face(
    path: Path, width: float, jets: Sequence[JetAxis], refine: float, min_cells: int = 40
) -> WettedFace:
    """Return the face made by sweeping a straight line of `width` [m], graded towards the jets.

    Its longer side has at least `min_cells` cells.
    """
    largest = max(path.end - path.start, width) / min_cells
    projected = [jet.in_centre_plane() for jet in jets]
    along = path.stations(projected, min(largest, (path.end - path.start) / 4), refine)
    floor = path.points(along)
    sizings = [jet_sizing(_crossing(floor, jet), [jet], width) for jet in jets]

    def size(across: Array) -> Array:
        coarsest = np.full(across.shape, min(largest, width / 4))
        return np.min([coarsest, *(sizing(across) for sizing in sizings)], axis=0)

    across = graded_positions([-width / 2, 0.0, width / 2], size, refine)
    flat = np.zeros_like(across)
    return swept_face(path, along, np.c_[across, flat], np.c_[flat, flat + 1])


def _crossing(floor: Array, jet: JetAxis) -> Callable[[Array], Array]:
    """Return the line across the wall at the station nearest to the jet, as a function of y."""
    nearest = floor[jet.distance(floor).argmin()]
    return lambda across: nearest + across[:, None] * _ACROSS
