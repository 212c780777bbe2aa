"""The pad, the ground that it is made of, and walls that are fired at horizontally."""

import numpy as np
import pytest

from coupled import flow
from coupled.geometry.shapes.plate import Spec as Plate
from coupled.geometry.source import Heating, JetAxis
from coupled.materials.library import LIBRARY
from coupled.schema.section import validate
from tests.exact import thick_wall_under_flux
from tests.support import boundary, codes_of, example, model_of, solve


def on_a_pad(material, *boundaries, burn=2):
    return {
        "geometry": {"shape": "pad"},
        "material": [{"name": material}],
        "boundary": list(boundaries),
        "time": {"burn": f"{burn} s"},
    }


@pytest.mark.parametrize("burn", [0.2, 100])
def test_a_pad_is_a_semi_infinite_solid(tmp_path, burn):
    flux = 1e5 / np.sqrt(burn)
    case = on_a_pad("asphalt", boundary("flux", flux=f"{flux} W/m^2"), burn=burn)
    rise = solve(tmp_path, case).peak.temperature - 293.15
    assert rise == pytest.approx(thick_wall_under_flux(flux, 0, burn, 0.75, 2100 * 920), rel=0.005)


def test_a_pad_holds_a_slanting_jet_and_soil_is_dug_by_it(tmp_path):
    plume = boundary("plume", standoff="600 mm", direction=[1, 0, -1])
    model = model_of(tmp_path, on_a_pad("soil", plume) | {"engine": example()["engine"]})
    (load,) = model.loads
    wall = np.full(len(load.surface), 293.15)
    flux = load.exchange(1.0, wall).heat_flux(wall)
    sizes = abs(load.surface.points[:, :2]).max(axis=1)
    assert flux[sizes > 0.999 * sizes.max()].max() < 0.15 * flux.max()
    assert "ground-erosion" in codes_of(model.warnings)


def test_concrete_has_the_eurocodes_values():
    concrete = LIBRARY["concrete"]
    found = [concrete[key](873.15) for key in ("density", "specific_heat", "conductivity")]
    assert found == pytest.approx([2300 * 0.9325, 1100, 0.749], rel=1e-3)


def test_a_horizontal_firing_is_the_vertical_one_turned():
    case = example()
    case["geometry"]["refine"] = 0.4
    down = flow(case)
    case["geometry"]["firing"] = "Horizontal"
    level = flow(case)
    assert level["peak"] == pytest.approx(down["peak"], rel=0.01)
    x, _, z = down["force"]
    assert level["force"] == pytest.approx([-z, 0, x], abs=0.01 * abs(z))
    assert level["force"][0] > 0 > level["force"][2]  # pushed away, and down


def test_a_horizontal_wall_is_fine_at_a_hot_spot_as_it_is_under_a_jet():
    sizes = dict.fromkeys(("length", "width"), "1 m") | {"wall_thickness": "5 mm"}
    plate = validate(Plate, {"shape": "plate", "firing": "horizontal", **sizes}, None)
    line = JetAxis((0.0, 0.0, 0.3), (1.0, 0.0, 0.0), 0.02)
    body = plate.build(Heating(lambda _: 0.005, hot_spots=(line,)))
    heights = np.unique(body.surface("wetted").points[:, 2].round(9))
    assert np.count_nonzero(abs(heights - 0.3) < 0.02) >= 12  # seven cells to a diameter
