"""Local collapse, against the exact limit loads of a circular plate.

The loads are those of Hopkins and Prager (1953), for a simply supported plate of Tresca material.
"""

import math

import numpy as np
import pytest

import coupled
from coupled.assessment.strength.sentences import strength_sentences
from coupled.assessment.strength.yielding import strength_curve
from coupled.loads.base import Description
from tests.meshing import box, write_gmsh
from tests.support import boundary, codes, slab, write_case

RADIUS, THICKNESS, YIELD, AMBIENT = 0.1, 0.004, 200e6, 101325.0
MOMENT = YIELD * THICKNESS**2 / 4
METAL = {
    "name": "metal",
    "density": "8000 kg/m^3",
    "specific_heat": "500 J/(kg K)",
    "conductivity": "20 W/(m K)",
    "max_temperature": "2000 K",
    "elastic_modulus": "200 GPa",
    "thermal_expansion": "1e-5 1/K",
    "yield_strength": {"temperature": ["300 K", "1300 K"], "value": ["200 MPa", "1 Pa"]},
}


class Pressure(coupled.Load):
    """A uniform gauge pressure [Pa] within `reach` [m] of the z axis, which brings no heat."""

    def __init__(self, surface, gauge, reach=math.inf):
        self.surface, self.gauge, self.reach = surface, gauge, reach

    def exchange(self, time, wall):
        return coupled.Exchange.flux_only(wall)

    def describe(self, time, wall):
        within = np.hypot(*self.surface.points[:, :2].T) < self.reach
        return Description(fields={"pressure": AMBIENT + self.gauge * within})


def disc(folder, kind="hexahedron", cells=24, thickness=THICKNESS):
    """A mesh file, in which concentric squares have been rounded into circles."""
    across = np.linspace(-RADIUS, RADIUS, cells + 1)
    mesh = box(kind, across, across, [-thickness, -thickness / 2, 0])
    flat = mesh.points[:, :2]
    flat *= (abs(flat).max(axis=1) / np.maximum(np.hypot(*flat.T), 1e-12))[:, None]
    return write_gmsh(folder / "disc.msh", mesh), "z1", "z0"


def square(*_, **__):
    """A built-in plate. Its limit load under a uniform pressure is that of its inscribed disc."""
    side, wall = f"{2 * RADIUS} m", f"{THICKNESS} m"
    table = {"shape": "plate", "length": side, "width": side, "wall_thickness": wall}
    return table | {"impingement_angle": "90 deg", "refine": 0.5}, "wetted", "back"


def judged(folder, plate, gauge, reach=math.inf, hot=300, materials=(METAL,)):
    geometry, front, back = plate
    ends = [(front, hot), (back, 300)]
    faces = [boundary("temperature", name, temperature=f"{value} K") for name, value in ends]
    case = {"geometry": geometry, "material": list(materials), "boundary": faces}
    case["time"] = {"steady": True, "initial_temperature": "300 K"}
    return coupled.run(write_case(folder, case), loads=[Pressure(front, gauge, reach)]).summary


@pytest.mark.parametrize("kind", ["hexahedron", "tetra", None])
def test_a_cold_plate_folds_at_six_m_over_r_squared(tmp_path, kind):
    plate = disc(tmp_path, kind, 16) if kind else square()
    summary = judged(tmp_path, plate, 1e5)
    assert summary["strength"]["mechanism"] == "bending"
    assert summary["strength"]["utilisation"] == pytest.approx(1e5 * RADIUS**2 / 6 / MOMENT, 0.03)
    area = math.pi * RADIUS**2 if kind else 4 * RADIUS**2
    assert summary["strength"]["force"] == pytest.approx([0, 0, -1e5 * area], rel=0.01, abs=1e-6)


@pytest.mark.slow
def test_a_load_on_a_patch_folds_it_at_the_exact_force(tmp_path):
    """P = 2π M / (1 - 2a / 3R). The patch ends midway between two rings of nodes."""
    patch = 6.5 * RADIUS / 20
    summary = judged(tmp_path, disc(tmp_path, cells=40), 1e6, patch)
    exact = 2 * math.pi * MOMENT / (1 - 2 * patch / 3 / RADIUS)
    assert summary["strength"]["utilisation"] == pytest.approx(
        1e6 * math.pi * patch**2 / exact, 0.02
    )


@pytest.mark.parametrize("plate", [disc, square])
def test_a_gradient_weakens_it_as_the_exact_section(tmp_path, plate):
    """The strength falls linearly to nothing at the face, so M = σ t² (2 - √2) / 6."""
    summary = judged(tmp_path, plate(tmp_path), 1e5, hot=1300)
    moment = YIELD * THICKNESS**2 * (2 - math.sqrt(2)) / 6
    assert summary["strength"]["utilisation"] == pytest.approx(1e5 * RADIUS**2 / 6 / moment, 0.03)


@pytest.mark.slow
def test_a_thick_plate_punches_through_at_its_shear_strength(tmp_path):
    """A disc of radius a shears out at p = 2 σ t / (√3 a)."""
    patch, thickness = 4.5 * RADIUS / 20, 0.1
    summary = judged(tmp_path, disc(tmp_path, cells=40, thickness=thickness), 1e8, patch)
    exact = 2 * YIELD * thickness / math.sqrt(3) / patch
    assert summary["strength"]["mechanism"] == "punching"
    assert summary["strength"]["utilisation"] == pytest.approx(1e8 / exact, rel=0.08)


@pytest.mark.parametrize(("fraction", "failure"), [(0.95, None), (1.05, "strength")])
def test_collapse_makes_the_verdict_over_limit(tmp_path, fraction, failure):
    summary = judged(tmp_path, square(), fraction * 6 * MOMENT / RADIUS**2)
    assert summary["failure"] == failure
    assert summary["verdict"] == ("over-limit" if failure else "safe")


@pytest.mark.parametrize("step", ["3 s", "5 s"])
def test_strength_is_judged_up_to_the_first_failure_whatever_the_time_step(tmp_path, step):
    """The plate warms as one lump. At its limit of 800 K, half of its strength is left."""
    geometry, front, _ = square()
    case = {
        "geometry": geometry,
        "material": [METAL | {"conductivity": "1e5 W/(m K)", "max_temperature": "800 K"}],
        "boundary": [boundary("flux", front, flux="1 MW/m^2")],
        "time": {"burn": "15 s", "initial_temperature": "300 K"},
        "solver": {"fixed_step": step},
    }
    summary = coupled.run(write_case(tmp_path, case), loads=[Pressure(front, 1e5)]).summary
    assert (summary["failure"], summary["strength"]["time"]) == (
        "temperature",
        pytest.approx(8, 0.01),
    )
    assert summary["strength"]["utilisation"] == pytest.approx(1e5 * RADIUS**2 / 3 / MOMENT, 0.03)
    assert "until the wall fails in another way" in next(strength_sentences(summary))


def test_a_liner_carries_no_load(tmp_path):
    geometry, *faces = square()
    geometry["layers"] = [{"name": "liner", "thickness": "30 mm"}]
    materials = (METAL, {"name": "phenolic", "regions": "liner"})
    summary = judged(tmp_path, (geometry, *faces), 1e5, materials=materials)
    assert summary["strength"]["utilisation"] == pytest.approx(1e5 * RADIUS**2 / 6 / MOMENT, 0.03)


def test_a_thin_wall_of_unknown_strength_is_not_judged(tmp_path):
    unknown = {key: METAL[key] for key in list(METAL)[:5]}
    summary = judged(tmp_path, square(), 3e5, materials=(unknown,))
    assert (summary["decision"], summary["failure"]) == ("not-judged", None)
    assert "strength-unknown" in codes(summary)


def test_the_moment_of_collapse_is_that_of_a_thin_plate_that_warms_evenly(tmp_path):
    """It is loaded to half of its cold strength, which is gone after a rise of 500 K."""
    metal = METAL | {"conductivity": "2000 W/(m K)"}
    case = slab(boundary("flux", flux="1 MW/m^2"), geometry=square()[0], material=[metal], probe=[])
    load = Pressure("wetted", 3 * MOMENT / RADIUS**2)
    summary = coupled.run(write_case(tmp_path, case), loads=[load]).summary
    assert summary["failure"] == "strength"
    assert summary["limit_time"] == pytest.approx(8000 * 500 * THICKNESS * 500 / 1e6, rel=0.02)


def test_steel_softens_as_en_1993_says_and_has_no_strength_at_1200_celsius(tmp_path):
    case = coupled.load_case(slab(material=[{"name": "carbon-steel"}]))
    strength = strength_curve(case.tables.material[0])(np.array([400, 700, 1100, 1200]) + 273.15)
    assert strength / 235e6 == pytest.approx([1, 0.23, 0.02, 0], abs=1e-9)
