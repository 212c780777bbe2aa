"""The wall of revolution, and the file that it is read from."""

import math

import numpy as np
import pytest

from coupled import InputError
from coupled.formats.contour import read_contour
from tests.support import boundary, model_of, shared

ROWS = [(-200, 40), (-50, 40), (0, 15), (60, 30)]
CLEAN = "x [mm],r [mm]\n" + "".join(f"{x},{r}\n" for x, r in ROWS)


def read(folder, text, unit=""):
    (folder / "contour.csv").write_text(text, encoding="utf-8")
    return read_contour(folder / "contour.csv", unit)


def body_of(folder, text=CLEAN, **keys):
    (folder / "contour.csv").write_text(text, encoding="utf-8")
    case = {
        "geometry": {"shape": "contour", "contour": "contour.csv", "wall_thickness": "3 mm"} | keys,
        "material": [{"name": "carbon-steel"}],
        "boundary": [boundary("flux", flux="1 MW/m^2")],
        "time": {"burn": "1 s"},
    }
    return model_of(folder, case).body


def volume(body, region):
    """By Pappus's theorem, and negative for a cell that is inside out."""
    x, r, _ = body.points[body.blocks[0].nodes[body.region(region)]].T
    after_x, after_r = np.roll(x, -1, axis=0), np.roll(r, -1, axis=0)
    return math.pi / 3 * ((x * after_r - after_x * r) * (r + after_r)).sum(axis=0)


def frustum(length, first, second):
    return math.pi / 3 * length * (first**2 + first * second + second**2) * 1e-9


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (CLEAN, "m"),
        ("".join(f"{x / 1e3}, {r / 1e3}\n" for x, r in ROWS), "m"),
        ("x,y,z\n" + "".join(f"{x},{r},0\n" * 2 for x, r in ROWS), "mm"),
        ("Radius (mm);X (mm)\n" + "".join(f"{r};{x}\n" for x, r in ROWS[::-1]), ""),
        ("x [mm],Diam. [mm]\n" + "".join(f"{x},{2 * r}\n" for x, r in ROWS), ""),
        ("z [cm],diameter [mm]\n" + "".join(f"{x / 10},{2 * r}\n" for x, r in ROWS), ""),
    ],
)
def test_every_form_of_file_gives_the_same_contour(tmp_path, text, unit):
    contour = read(tmp_path, text, unit)
    assert np.c_[contour.x, contour.radii] == pytest.approx(np.array(ROWS) / 1e3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("0,15", "-60,15"), "line 4: the contour doubles back"),
        (CLEAN.replace("0,15", "-50,15"), "line 4: the radius jumps"),
        (CLEAN.replace("60,30", "60,10"), "line 5: the contour has no throat"),
        (CLEAN.replace("0,15", "0,-15"), "line 4: the radius is not above zero"),
        (CLEAN.replace(" [mm]", ""), "states no unit"),
    ],
)
def test_a_faulty_contour_is_told_its_line(tmp_path, text, words):
    with pytest.raises(InputError, match=f"geometry.contour.*contour.csv.*{words}"):
        body_of(tmp_path, text)


def test_a_real_contour_is_meshed(tmp_path):
    text = shared("inputs/contour/pyskyfire_no_header_m.csv").read_text(encoding="utf-8")
    body = body_of(tmp_path, text, unit="m")
    assert np.ptp(body.points[:, 0]) == pytest.approx(0.148404, abs=1e-6)
    assert (volume(body, "wall") > 0).all()


def test_a_thick_wall_keeps_its_thickness_and_does_not_fold_at_a_sharp_throat(tmp_path):
    body = body_of(tmp_path, wall_thickness="20 mm", refine=2)
    assert (volume(body, "wall") > 0).all()
    x = np.linspace(-200, 60, 5201)
    face = np.c_[x, np.interp(x, *np.transpose(ROWS))] / 1e3
    back = body.surface("back").points[:, :2]
    gaps = np.linalg.norm(back[back[:, 0] < 0.05, None] - face, axis=-1).min(axis=1)
    assert gaps == pytest.approx(0.02, rel=2e-3)


def test_a_liner_fills_out_to_a_cylinder_round_a_throat_insert(tmp_path):
    body = body_of(
        tmp_path,
        layers=[{"name": "liner", "thickness": "5 mm"}],
        fill_diameter="100 mm",
        insert={"name": "throat", "start": "-20 mm", "end": "20 mm", "outer_diameter": "70 mm"},
    )
    bore = frustum(150, 40, 40) + frustum(50, 40, 15) + frustum(60, 15, 30)
    throat = frustum(40, 35, 35) - frustum(20, 25, 15) - frustum(20, 15, 20)
    expected = {
        "throat": throat,
        "liner": frustum(260, 50, 50) - bore - throat,
        "wall": frustum(260, 53, 53) - frustum(260, 50, 50),
    }
    assert {name: volume(body, name).sum() for name in body.regions} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("insert", "words"),
    [
        ({"start": "70 mm", "end": "90 mm"}, "covers none of the contour"),
        ({"start": "-1 m", "end": "1 m"}, "covers the whole length"),
        ({"start": "-20 mm", "end": "20 mm", "outer_diameter": "40 mm"}, "above 50 mm"),
    ],
)
def test_an_insert_that_does_not_fit_is_refused(tmp_path, insert, words):
    with pytest.raises(InputError, match=words):
        body_of(tmp_path, fill_diameter="100 mm", insert={"name": "throat"} | insert)


def test_a_thick_wall_behind_a_steep_sharp_throat_does_not_fold(tmp_path):
    steep = "x [mm],r [mm]\n-80,45\n-17.3,45\n0,15\n26,30\n"
    assert (volume(body_of(tmp_path, steep, wall_thickness="13 mm"), "wall") > 0).all()


@pytest.mark.parametrize(
    "text",
    ["ID,x [mm],r [mm]\n1,-50,40\n2,0,15\n3,40,30\n", "x [mm],ID [mm]\n-50,80\n0,30\n40,60\n"],
)
def test_id_is_an_inner_diameter_unless_there_is_a_radius(tmp_path, text):
    (tmp_path / "wall.csv").write_text(text)
    assert read_contour(tmp_path / "wall.csv").radii == pytest.approx([0.04, 0.015, 0.03])
