"""A centreline for a wall that has none: the gas's path through the point where the axis lands."""

import numpy as np

from coupled.arrays import length, unit
from coupled.geometry.body import Centreline
from coupled.geometry.stream_tubes.fans import along_wall
from coupled.geometry.stream_tubes.paths import Starts, mean_streamlines
from coupled.loads.plume.impingement.impingement import Impingement


def traced_centreline(impingement: Impingement) -> Centreline | None:
    """Return the path of one tube uphill and one downhill, or None if no gas lands on the wall."""
    frame, tubes, wall = impingement.frame, impingement.landings, impingement.wall
    landed = np.flatnonzero(wall.owns(tubes.triangles))
    if frame.triangle >= 0:
        triangle, place = frame.triangle, frame.centre
    elif len(landed):
        fastest = landed[tubes.fractions[landed].argmax()]
        triangle, place = tubes.triangles[fastest], tubes.places[fastest]
    else:
        return None
    ahead = along_wall(frame.direction, wall.normals[triangle], frame.axes[0])
    starts = Starts(
        tubes=np.zeros(2, int),
        triangles=np.full(2, triangle),
        places=np.array([place, place]),
        headings=np.array([-ahead, ahead]),
        thickness=impingement.radius / 2,
        jet=frame.direction,
    )
    paths = mean_streamlines(wall.solid, starts)
    sides = []
    for tube, sign in enumerate((-1, 1)):
        touching = wall.owns(paths.triangles[:, tube])
        places = paths.places[touching, tube]
        along = sign * np.r_[0, np.cumsum(length(np.diff(places, axis=0)))]
        normals = wall.interpolation(paths.triangles[touching, tube], places) @ wall.point_normals
        sides.append((along, places, unit(normals)))
    along, places, normals = map(np.concatenate, zip(*sides, strict=True))
    along, kept = np.unique(along.round(9), return_index=True)
    return Centreline(along, places[kept], normals[kept])
