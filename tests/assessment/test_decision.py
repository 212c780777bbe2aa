"""The decision, on slabs whose temperatures are known exactly."""

import csv
import json
import math

import numpy as np
import pytest
from scipy.optimize import brentq

import coupled
from coupled.diagnostics import CaseWarning
from coupled.loads import flux
from coupled.loads.base import Description
from coupled.schema.curves import Curve
from tests.exact import slab_under_flux
from tests.support import boundary, codes, slab, write_case

K, CAPACITY, THICKNESS = 23.0, 5100.0 * 610.0, 0.02
RANKS = ["go", "marginal", "no-go"]


@pytest.fixture
def predicted(monkeypatch):
    """Make a flux count as predicted heating, so that the load factor has an exact effect."""
    monkeypatch.setattr(flux.Spec, "heating_is_predicted", True)


def heated(folder, watts, burn=10, thickness=THICKNESS, **tables):
    case = slab(boundary("flux", flux=f"{watts} W/m^2"), thickness=thickness, probe=[], **tables)
    case["material"][0]["max_temperature"] = "900 K"
    case["time"]["burn"] = f"{burn} s"
    return write_case(folder, case)


def greatest_flux(burn=10):
    return 600 / slab_under_flux(1, 0, burn, THICKNESS, K, CAPACITY)


@pytest.mark.parametrize(
    ("margin", "decision", "verdict"),
    [(1.52, "go", "safe"), (1.48, "marginal", "safe"), (0.98, "no-go", "over-limit")],
)
def test_a_go_needs_the_load_factor(tmp_path, predicted, margin, decision, verdict):
    summary = coupled.run(heated(tmp_path, greatest_flux() / margin)).summary
    assert (summary["decision"], summary["verdict"]) == (decision, verdict)
    assert summary["failure"] == ("temperature" if decision == "no-go" else None)
    assert summary["criteria"]["load_factor"] == 1.5


def test_the_case_sets_the_factor_and_one_under_one_is_refused(tmp_path, predicted, cli):
    case = heated(tmp_path, greatest_flux() / 1.3, criteria={"load_factor": 1.2})
    assert cli("run", case).out.startswith("Decision: GO.")
    refused = cli("run", case, "--set", "criteria.load_factor=0.9")
    assert (refused.status, "criteria.load_factor" in refused.err) == (2, True)


def test_a_given_flux_is_taken_as_it_stands(tmp_path):
    case = heated(tmp_path, greatest_flux() / 1.1)
    assert coupled.run(case).summary["decision"] == "go"
    found = coupled.limit(case)
    assert found["allowed_burn"] == found["burn"]
    assert 0.99 * 1.1 < found["load_margin"] < 1.1


def test_the_soak_counts_though_the_run_ends_at_shutdown(tmp_path):
    """The wall behind ends at the mean, 429 K, having reached 333 K at shutdown."""
    case = slab(boundary("flux", flux="0.8 MW/m^2"), thickness=0.005, probe=[])
    case["geometry"]["layers"] = [{"name": "liner", "thickness": "15 mm"}]
    (material,) = case["material"]
    case["material"] = [
        material | {"name": "hot", "regions": "liner", "max_temperature": "2000 K"},
        material | {"name": "cold", "max_temperature": "420 K"},
    ]
    summary = coupled.run(write_case(tmp_path, case)).summary
    assert (summary["verdict"], summary["decision"]) == ("safe", "no-go")
    assert summary["criteria"]["predicted"]["time"] > 10


def test_one_coarse_time_step_cannot_earn_a_go(tmp_path):
    case = heated(tmp_path, 1.01 * greatest_flux(), solver={"fixed_step": "10 s"})
    assert coupled.run(case).summary["decision"] == "no-go"


def test_the_allowed_burn_and_the_load_margin_are_the_exact_slabs(tmp_path, predicted, cli):
    found = json.loads(cli("limit", heated(tmp_path, 0.8e6), "--json").out)
    exact = brentq(lambda burn: greatest_flux(burn) - 1.5 * 0.8e6, 1, 100)
    assert 0.99 * exact < found["allowed_burn"] < exact
    assert 0.99 < found["load_margin"] / (greatest_flux() / 0.8e6) < 1


def test_sizing_to_the_load_factor_gives_the_exact_slab(tmp_path, predicted):
    found = coupled.least_value(heated(tmp_path, 0.8e6), "boundary.0.flux", factored=True)
    assert found["value"] == pytest.approx(greatest_flux() / 1.5, rel=0.012)


def test_sizing_for_a_go_counts_the_heat_that_the_decision_adds(tmp_path, predicted, monkeypatch):
    """The load's upper bound doubles its flux, so the exact slab must carry three times it."""

    def doubled(load):
        return {"flux": Curve.constant(2 * load.curves[0].values[0])}

    monkeypatch.setattr(flux.GivenFlux, "upper_bound", doubled)
    monkeypatch.setattr(flux.Spec, "model_fields_set", frozenset())  # as if flux were not typed
    found = coupled.least_value(heated(tmp_path, 0.8e6), "boundary.0.flux", factored=True)
    assert found["value"] == pytest.approx(greatest_flux() / 3, rel=0.012)
    assert "upper-bound-used" in codes(found)


def test_a_margin_just_short_of_the_load_factor_is_not_rounded_up_to_it(tmp_path, cli, monkeypatch):
    monkeypatch.setattr("coupled.studies.limit.burn.load_margin", lambda *_: 1.498)
    assert "up to 1.49 times" in cli("limit", heated(tmp_path, 0.8e6)).out


@pytest.mark.slow
def test_a_sweep_gives_the_decision(tmp_path, predicted):
    fluxes = [f"{greatest_flux() / margin} W/m^2" for margin in (2, 1.2, 0.8)]
    coupled.sweep(heated(tmp_path, 1), {"boundary.0.flux": fluxes})
    text = (tmp_path / "results" / "sweep.csv").read_text(encoding="utf-8-sig")
    rows = list(csv.DictReader(text.splitlines()))
    assert [row["decision"] for row in rows] == RANKS
    assert [float(row["allowed_burn [s]"]) > 10 for row in rows] == [True, False, False]


@pytest.mark.parametrize(
    ("until", "fraction", "decision"),
    [(10, 1.0, "not-judged"), (10, 0.01, "go"), (0.1, 1.0, "go"), (2, 1.0, "not-judged")],
)
def test_a_serious_warning_is_weighed_by_the_heat_that_it_concerns(
    tmp_path, predicted, monkeypatch, until, fraction, decision
):
    def describe(_, time, wall):
        return Description((CaseWarning("plume-flare", "Beyond us.", fraction),) * (time <= until))

    monkeypatch.setattr(coupled.Load, "describe", describe)
    summary = coupled.run(heated(tmp_path, 1e5)).summary
    assert (summary["decision"], summary["verdict"]) == (decision, "safe")
    assert ("plume-flare" in codes(summary)) == (until > 1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_more_heating_or_a_longer_burn_never_improves_the_decision(tmp_path, seed):
    random = np.random.default_rng(seed)
    engine = {
        "chamber_pressure": f"{random.uniform(15, 40)} bar",
        "chamber_temperature": f"{random.uniform(2000, 3000)} K",
        "gamma": 1.2,
        "molar_mass": "24 g/mol",
        "throat_diameter": "15 mm",
        "exit_diameter": "30 mm",
    }
    plate = {"shape": "plate", "length": "400 mm", "width": "300 mm", "refine": 0.4}
    plate["wall_thickness"] = f"{math.exp(random.uniform(1, 2.7))} mm"
    plate["impingement_angle"] = f"{random.uniform(40, 90)} deg"
    case = {
        "engine": engine,
        "geometry": plate,
        "material": [{"name": ["carbon-steel", "stainless-steel", "copper"][seed % 3]}],
        "boundary": [boundary("plume", standoff=f"{random.uniform(250, 500)} mm")],
        "time": {"burn": "2 s"},
    }
    case = coupled.load_case(write_case(tmp_path, case))

    def rank(burn, multiplier=1.0):
        changes = {"time.burn": f"{burn} s", "boundary.0.multiplier": multiplier}
        return RANKS.index(coupled.run(coupled.load_case(case, changes)).summary["decision"])

    found = coupled.limit(case)
    allowed, longest = found["allowed_burn"], found["burn"]
    assert [rank(burn) for burn in (allowed, 1.04 * allowed, 1.04 * longest)] == [0, 1, 2]
    margin, factor = found["load_margin"], found["criteria"]["load_factor"]
    assert [rank(2, margin * each) for each in (0.99 / factor, 0.99, 1.04)] == [0, 1, 2]
