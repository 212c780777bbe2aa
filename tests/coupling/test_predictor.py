import numpy as np
import pytest

from coupled.coupling.dense_output import DenseOutput
from coupled.coupling.predictor import Tangent, predicted
from coupled.loads.base import Exchange

NODES = np.arange(2)


def falling(wall):
    """q = (3000 - 2 T) (3500 - T), whose slope -dq/dT is 10,000 - 4 T."""
    return Exchange(3000 - 2 * wall, np.full_like(wall, 3500))


def taught(load, asked, solved):
    tangent = Tangent(NODES)
    tangent.correct(asked, solved, tangent.through(load(asked), asked), load(solved))
    return tangent


@pytest.mark.parametrize("power", [0.5, 1], ids=["thick wall", "thin wall"])
def test_the_rise_after_a_jump_in_flux_is_predicted_exactly(power):
    def wall(time):
        return np.array([300 + 80 * (time - 12) ** power])

    times = (12.0, 12.1, 12.4)
    past = DenseOutput(times, tuple(map(wall, times)))
    assert predicted(past, 12.0, 13.5) == pytest.approx(wall(13.5))


def test_a_tangent_keeps_the_flux_and_learns_the_true_slope():
    wall = np.array([300.0, 400.0])

    def hotter_gas_for_a_hotter_wall(wall):
        return Exchange(np.full(2, 1000.0), 2000 + 0.4 * wall)

    tangent = taught(hotter_gas_for_a_hotter_wall, wall, wall + 50)
    line = tangent.through(hotter_gas_for_a_hotter_wall(wall), wall)
    assert line.heat_flux(wall) == pytest.approx(1000 * (2000 - 0.6 * wall))
    assert line.coefficient == pytest.approx(600, rel=0.01)


def test_a_steep_load_is_followed_part_of_the_way():
    wall = np.array([300.0, 400.0])
    slope = taught(falling, wall, wall + 10).through(falling(wall), wall).coefficient
    assert (3000 - 2 * wall < slope).all()
    assert (slope < 10_000 - 4 * wall).all()


def test_a_slope_never_changes_sign_or_follows_a_wall_that_stood_still():
    def runaway(wall):
        return Exchange(np.full(2, 1000.0), np.full(2, 3 * wall[0]))

    wall = np.array([300.0, 400.0])
    slope = taught(runaway, wall, wall + np.array([50, 0])).through(runaway(wall), wall).coefficient
    assert 0 < slope[0] < 1000
    assert slope[1] == 1000
