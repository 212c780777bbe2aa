"""Designs that a temperature limit alone would clear, and that must not get a go."""

import json
import shutil

import numpy as np
import pytest

import coupled
from coupled.assessment.load_factor import load_factor, upper_bounds
from coupled.case.model import build_model
from coupled.results.report.card import Findings
from coupled.results.report.page import report_page
from tests.meshing import box, write_gmsh
from tests.support import ROOT, boundary, codes, write_case

NOZZLE = {"chamber_pressure": "20 bar", "throat_diameter": "24 mm", "exit_diameter": "48 mm"}
NITROUS = NOZZLE | {"fuel": "IPA", "oxidiser": "N2O", "mixture_ratio": 3.5}
ETHANOL = NOZZLE | {"fuel": "75 % ethanol", "oxidiser": "LOX", "mixture_ratio": 1.3}
COOL = NOZZLE | {"chamber_temperature": "1600 K", "gamma": 1.14, "molar_mass": "40 g/mol"}
HOT = NOZZLE | {"chamber_temperature": "3058 K", "gamma": 1.21, "molar_mass": "23.4 g/mol"}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def design(engine, millimetres, standoff, burn=1, angle=90, material="carbon-steel", **plume):
    plate = {"shape": "plate", "length": "400 mm", "width": "400 mm", "refine": 0.3}
    plate |= {"wall_thickness": f"{millimetres} mm", "impingement_angle": f"{angle} deg"}
    return {
        "engine": engine,
        "geometry": plate,
        "material": [{"name": material}],
        "boundary": [
            boundary("plume", standoff=f"{standoff} mm", **plume),
            boundary("ambient", "back"),
        ],
        "time": {"burn": f"{burn} s"},
    }


def test_a_thin_sheet_blows_through_though_it_cannot_melt():
    found = coupled.limit(design(COOL, 1, 300))
    assert (found["safe_for_ever"], found["failure"]) == (False, "strength")


@pytest.mark.slow
def test_the_margin_of_a_wall_that_lasts_for_ever_is_that_of_its_steady_state():
    case = design(COOL, 6, 1200)
    steady = coupled.run(case | {"time": {"steady": True}}).summary
    assert coupled.limit(case)["margin"] == pytest.approx(steady["margin"], abs=2)


def test_a_sonic_jet_has_a_default_factor_of_two():
    case = coupled.load_case(design(COOL | {"exit_diameter": "24.5 mm"}, 10, 600))
    assert load_factor(case).value == 2


def test_a_wall_with_no_limit_is_not_judged():
    case = design(COOL, 150, 600)
    properties = {"density": "2300 kg/m^3", "specific_heat": "900 J/(kg K)"}
    case["material"] = [{"name": "slab", "conductivity": "1.6 W/(m K)", **properties}]
    (row,) = coupled.sweep(case, {"time.burn": ["1 s"]}).cases
    assert (row["decision"], row["verdict"]) == ("not-judged", "not-judged")


@pytest.mark.slow
def test_a_motor_file_means_particles_a_factor_of_two_and_no_shutdown(tmp_path):
    shutil.copy(ROOT / "tests" / "formats" / "samples" / "m1700.eng", tmp_path)
    engine = HOT | {"thrust": "m1700.eng", "chamber_pressure": "55 bar", "throat_diameter": "18 mm"}
    result = coupled.run(design(engine, 20, 1500, burn=0.5))
    assert result.summary["criteria"]["load_factor"] >= 2
    assert result.summary["decision"] == "not-judged"
    assert "motor-cut" in result.summary["criteria"]["serious"]
    assert "erosion and slag are not predicted" in report_page(result, Findings()).lower()


@pytest.mark.slow
def test_a_typed_gas_s_allowed_burn_leaves_a_margin_on_its_real_flame():
    """A thick wall lasts as 1/q², so a margin of 1.3 on the heating is 1.69 on the burn."""
    typed, real = (coupled.limit(design(engine, 15, 500, 3, 45)) for engine in (HOT, ETHANOL))
    assert typed["burn"] > real["burn"] > 1.69 * typed["allowed_burn"]
    assert typed["criteria"]["load_factor"] > real["criteria"]["load_factor"] == 1.5
    assert "recombination-hidden" in typed["criteria"]["cautions"]


@pytest.mark.slow
def test_the_ramps_of_a_firing_raise_no_alarm():
    ramped = {"time": ["0 s", "0.3 s", "3 s", "3.3 s"], "value": [0, 1, 1, 0]}
    square, ramps = (
        coupled.run(design(engine, 15, 500, 3.3, 45)).summary
        for engine in (ETHANOL, ETHANOL | {"throttle": ramped})
    )
    assert codes(ramps) <= codes(square)


@pytest.mark.slow
def test_a_mesh_file_with_one_probe_melts_as_with_two(tmp_path):
    across = np.linspace(-0.1, 0.1, 15)
    mesh = box("hexahedron", across, across, [-0.01, -0.004, -0.001, 0])
    jet = boundary("plume", "z1", nozzle=["0 m", "0 m", "0.2 m"])
    case = design(NITROUS, 10, 0, 1.5, material="aluminium") | {"boundary": [jet]}
    case["geometry"] = write_gmsh(tmp_path / "plate.msh", mesh)
    probes = [{"name": name, "point": ["0 m", "0 m", "-0.01 m"]} for name in "AB"]
    one, two = (coupled.run(case | {"probe": probes[:count]}).summary for count in (1, 2))
    assert one["verdict"] == "melts"
    assert (one["melt_time"], one["probes"]["A"]) == (two["melt_time"], two["probes"]["A"])


@pytest.mark.slow
def test_a_rich_plume_far_from_the_wall_is_cleared_only_if_it_may_burn():
    """Told that it does not burn, the same case is cleared."""
    assumed, told = (
        coupled.run(design(NITROUS, 5, 2500, 12, material="aluminium", **keys)).summary
        for keys in ({}, {"afterburning": False})
    )
    assert (assumed["decision"], told["decision"]) == ("marginal", "go")
    assert codes(assumed) - codes(told) == {"upper-bound-used"}


def test_a_rich_plume_may_burn_whether_its_gas_is_typed_or_not():
    """The typed figures are CEA's for the same propellants."""
    typed = NOZZLE | {"chamber_temperature": "2600 K", "gamma": 1.25, "molar_mass": "22.6 g/mol"}
    for engine in (NITROUS, typed):
        model = build_model(coupled.load_case(design(engine, 15, 1000)))
        assert upper_bounds(model) == {0: {"afterburning": True}}


@pytest.mark.slow
def test_a_jet_on_a_plate_s_edge_is_no_easier_to_carry():
    centre, edge = (
        coupled.run(design(COOL, 4, 600, 0.01, offset=offset)).summary["strength"]["utilisation"]
        for offset in ("0 mm", "190 mm")
    )
    assert edge > centre


@pytest.mark.slow
def test_a_wide_jacket_with_no_stays_is_not_judged():
    """Its limit load is 24 M / L² = 0.35 bar."""
    case = design(COOL, 2, 2000, 0.1, 45)
    water = {"fluid": "water", "mass_flow": "3 kg/s", "inlet_temperature": "20 degC"}
    case["boundary"][1] = boundary("coolant", "back", inlet_pressure="12 bar", gap="1 mm", **water)
    assert coupled.run(case).summary["criteria"]["serious"] == ["jacket-unstayed"]


def test_what_makes_a_case_run_cool_stands_beside_its_go(tmp_path, cli):
    case = design(COOL, 10, 600, 0.1, multiplier=0.2)
    case["boundary"][1] = boundary("temperature", "back", temperature="20 K")
    case["time"]["initial_temperature"] = "20 K"
    summary = json.loads(cli("run", write_case(tmp_path, case), "--json").out)
    assert {"heating-reduced", "cooling-given", "cold-start"} <= {*summary["criteria"]["cautions"]}
