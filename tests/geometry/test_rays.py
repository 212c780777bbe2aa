"""Rays and stream tubes against exact geometry."""

import numpy as np
import pytest

from coupled.geometry.rays import RayCaster
from coupled.geometry.stream_tubes.fans import fanned
from coupled.geometry.stream_tubes.free_flight import jet_section
from coupled.geometry.stream_tubes.paths import Starts, mean_streamlines

SQUARE = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], float)
UP, DOWN = np.array([[0, 1, 2], [0, 2, 3]]), np.array([[0, 2, 1], [0, 3, 2]])


def test_distances_keep_double_precision_far_from_the_origin():
    shift = np.array([1e3, -2e3, 5e2])
    directions = np.random.default_rng(0).normal([0, 0, -8], 1, (200, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    starts = np.tile(shift + np.array([0, 0, 0.3]), (200, 1))
    hits = RayCaster(SQUARE + shift, UP).cast(starts, directions)
    assert hits.distances == pytest.approx(-0.3 / directions[:, 2], rel=1e-10)


def test_a_ray_stops_at_its_reach_and_misses_what_is_behind_it():
    starts = np.array([[0.1, 0, 1], [0.1, 0, 3], [0.1, 0, -1]])
    hits = RayCaster(SQUARE, UP).cast(starts, np.array([0, 0, -1.0]), 2.0)
    assert hits.distances.tolist() == [1, np.inf, np.inf]
    assert (hits.triangles[1:] == -1).all()


def test_an_exit_is_the_first_face_that_the_ray_leaves_by():
    slab = RayCaster(np.vstack([SQUARE, SQUARE - [0, 0, 0.2]]), np.vstack([UP, DOWN + 4]))
    ray = np.array([[0.1, 0, 1]]), np.array([[0, 0, -1.0]])
    assert slab.exits(*ray) == pytest.approx([1.2])
    assert slab.exits(*ray, 0.5, two_sided=True) == pytest.approx([1])


@pytest.mark.parametrize("degrees", [15, 45, 80])
def test_a_fan_keeps_its_momentum_and_sends_back_what_hasson_and_peck_do(degrees):
    """Their sheet's flow per unit angle goes as sin³θ / (1 - cos θ cos φ)²."""
    angle, section = np.radians(degrees), jet_section()
    ahead, normals = (np.tile(axis, (len(section), 1)) for axis in np.eye(3)[[0, 2]])
    headings = fanned(ahead, normals, section, np.cos(angle))
    assert headings.mean(axis=0) == pytest.approx([np.cos(angle), 0, 0], abs=0.003)
    backwards = (angle - np.sin(angle) * np.cos(angle)) / np.pi
    assert (headings[:, 0] < 0).mean() == pytest.approx(backwards, abs=0.005)


def test_a_bend_takes_a_load_of_one_momentum_for_each_radian():
    turn = np.linspace(0, np.pi / 2, 61)
    arc = np.c_[np.sin(turn), np.zeros(61), 1 - np.cos(turn)]
    points, first = np.vstack([arc - [0, 1, 0], arc + np.array([0, 1, 0])]), np.arange(60)
    triangles = np.vstack(
        [np.c_[first, first + 1, first + 62], np.c_[first, first + 62, first + 61]]
    )
    heading, place = (arc[1] - arc[0]) / np.linalg.norm(arc[1] - arc[0]), (arc[0] + arc[1]) / 2
    starts = Starts(np.array([0]), np.array([0]), place[None], heading[None], 0.01, -np.eye(3)[2])
    paths = mean_streamlines(RayCaster(points, triangles), starts)
    assert paths.loads.sum() == pytest.approx(np.pi / 2, rel=0.05)
    assert paths.headings[-1, 0] == pytest.approx([0, 0, 1], abs=0.06)
    assert not paths.trapped.any()
