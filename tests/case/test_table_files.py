"""Cases whose tables and engine logs are untidy in the ways that real ones are."""

import shutil

import numpy as np
import pytest

import coupled
from coupled.case.model import build_model
from coupled.coupling.simulate import time_steps
from tests.support import ROOT, codes

SAMPLES = ROOT / "tests" / "samples" / "logs"


def flux_of(case):
    return case.tables.boundary[0].flux


@pytest.mark.parametrize(
    ("name", "changes", "burn"),
    [
        ("time-per-channel", {}, 10.05),
        ("lvm-own-time", {}, 4.1),
        ("lvm-own-time", {"engine.thrust": "fast.lvm"}, 4.1),
        ("word-in-unused-column", {}, 4.1),
        ("word-in-unused-column", {"engine.chamber_pressure.sample_rate": "5 Hz"}, 8.2),
    ],
)
def test_a_burn_is_timed_by_its_own_channels_clock(name, changes, burn):
    case = coupled.load_case(SAMPLES / name, changes)
    assert case.burn == pytest.approx(burn, abs=0.01)


@pytest.mark.parametrize("thrust", ["fire.csv", {"file": "fire.csv", "unit": "lbf"}])
def test_a_load_cell_in_pounds(thrust):
    case = coupled.load_case(SAMPLES / "thrust-in-lbs", {"engine.thrust": thrust})
    engine = case.tables.engine
    assert engine.throttled(engine.throttle(1)).thrust(101325) == pytest.approx(1290, rel=1e-3)
    assert case.burn == pytest.approx(3.1)


def test_labviews_default_interval_is_warned_of(tmp_path):
    shutil.copytree(SAMPLES / "lvm-own-time", tmp_path, dirs_exist_ok=True)
    text = (tmp_path / "fire.lvm").read_text().replace("\tTime\tThrust", "\tTank\tThrust")
    (tmp_path / "fire.lvm").write_text(text.replace("Label\ts", "Label\tbar"))
    assert "sample-rate-assumed" in codes(coupled.check(tmp_path))


def test_a_trajectory_may_repeat_a_time():
    assert coupled.check(SAMPLES / "trajectory-repeat").mesh["nodes"]


def test_rows_with_a_typesetters_minus_are_data():
    flux = flux_of(coupled.load_case(SAMPLES / "en-dash-rows-dropped"))
    assert (len(flux.knots), flux(-0.02)) == (6, 5e6)


def test_a_quoted_cell_may_span_lines():
    assert len(flux_of(coupled.load_case(SAMPLES / "newline-in-cell")).knots) == 3


@pytest.mark.parametrize("file", ["multiplier.xlsx", "multiplier.csv"])
def test_a_percentage_is_divided_once(file):
    case = coupled.load_case(SAMPLES / "excel-percent", {"boundary.0.multiplier": file})
    assert case.tables.boundary[0].multiplier([0, 6]) == pytest.approx([1.5, 1.2])


def test_noise_in_a_table_changes_neither_the_steps_taken_nor_the_heat(tmp_path):
    shutil.copytree(SAMPLES / "noisy-flux-slow", tmp_path, dirs_exist_ok=True)
    times, noisy = np.loadtxt(tmp_path / "q.csv", delimiter=",", skiprows=1).T
    header = "time [s],flux [W/m^2]"
    np.savetxt(tmp_path / "clean.csv", np.c_[times, noisy.round(-6)], "%g", ",", header=header)
    runs = []
    for file in ("q.csv", "clean.csv"):
        case = coupled.load_case(tmp_path, {"boundary.0.flux": file, "geometry.refine": 0.3})
        runs.append([step.field(step.end).max() - 300 for step in time_steps(build_model(case))])
    assert len(runs[0]) < 1.5 * len(runs[1])
    assert max(runs[0]) == pytest.approx(max(runs[1]), rel=0.005)
    flux = flux_of(coupled.load_case(tmp_path))
    assert np.trapezoid(flux.values, flux.knots) == pytest.approx(np.trapezoid(noisy, times))


def test_a_value_with_no_time_is_not_lost_in_silence(tmp_path):
    (tmp_path / "q.csv").write_text("t [s],q [MW/m2]\n0,0\n,9\n2,1\n")
    changes = {"boundary.0.flux": str(tmp_path / "q.csv")}
    (warning,) = flux_of(coupled.load_case(SAMPLES / "newline-in-cell", changes)).warnings
    assert "no time, 1 in all, which are left out (first on line 3)" in warning.message


def test_a_name_too_long_for_a_file_is_refused():
    with pytest.raises(coupled.InputError, match="is not a file"):
        coupled.load_case(SAMPLES / "newline-in-cell", {"boundary.0.flux": "q" * 300 + ".csv"})
