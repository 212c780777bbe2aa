import json

import numpy as np
import pytest
from scipy.signal import lfilter

import coupled
from coupled.results.store.calibration import read_calibration
from tests.loads.plume.rig import plate_case
from tests.studies.inverse.logs import TIMES, noisy, write_log
from tests.support import codes, example, solve, write_case
from validation.support.calibration_trials import trial
from validation.support.firings import plume_firing, slab_firing

PLATE = plate_case(standoff=15, size=8, refine=0.2) | {
    "probe": [{"name": f"T{x}", "along": f"{x} mm", "depth": "10 mm"} for x in (0, 60)]
}


@pytest.fixture(scope="module")
def rises(tmp_path_factory):
    """The plate's rises at `TIMES`, for a burn from 3 s to 5 s with a multiplier of 1.3."""
    fired = {"boundary.0.multiplier": 1.3, "time.end": "20 s", "output.probe_interval": "0.05 s"}
    run = solve(tmp_path_factory.mktemp("fired"), PLATE, fired)
    return [np.interp(TIMES - 3, run.times, each - each[0]) for each in np.transpose(run.probes)]


def plate_log(folder, rises, **others):
    columns = {"T0 [K]": noisy(rises[0] - 7), "T60 [K]": noisy(rises[1] - 7, 2)}
    return write_log(write_case(folder, PLATE) / "log.csv", columns | others)


def test_a_burn_far_from_the_cases_gives_no_multiplier(tmp_path, rises, cli):
    outcome = cli("calibrate", tmp_path, plate_log(tmp_path, rises), "--set", "time.burn=6 s")
    assert outcome.status == 3
    assert "--burn" in outcome.out
    assert "multiplier =" not in outcome.out
    stored = read_calibration(tmp_path / "results")
    assert (stored.usable, stored.multiplier, stored.load_factor) == (False, None, None)
    assert stored.burn == pytest.approx(2, rel=0.15)


@pytest.mark.slow
def test_the_card_says_when_the_case_is_no_longer_the_one_that_was_fired(tmp_path, rises):
    found = coupled.calibrate(tmp_path, plate_log(tmp_path, rises), burn=2)

    def card(edits):
        case = coupled.load_case(tmp_path, found.settings | edits)
        coupled.run(case)
        return coupled.report(case).read_text(encoding="utf-8")

    longer = card({"time.burn": "6 s", "geometry.refine": 0.25})
    assert "This run uses that multiplier." in longer
    assert "MAY NOT HOLD" not in longer
    other = card({"engine.chamber_pressure": "25 bar", "boundary.0.standoff": "0.5 m"})
    assert "differs from that firing in its engine, heating." in other


@pytest.mark.parametrize("column", [1, "T0"])
def test_the_clock_or_a_thermocouple_is_not_taken_for_the_engine(tmp_path, rises, column):
    with pytest.raises(coupled.InputError, match="no pressure or thrust"):
        coupled.calibrate(tmp_path, plate_log(tmp_path, rises), engine_column=column)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("told", "source"),
    [(["--burn", "2 s"], "stated"), (["--engine-column", "cell"], "channel"), ([], "channel")],
)
def test_a_known_burn_overrules_the_cases(tmp_path, rises, cli, told, source):
    on = (TIMES > 3.01) & (TIMES < 5.01)
    engine = {"cell [V]": 0.4 + 2 * on} if told else {"Pc [barg]": 18.99 * on}
    log = plate_log(tmp_path, rises, **engine)
    outcome = cli("calibrate", tmp_path, log, "--set", "time.burn=6 s", "--json", *told)
    found = json.loads(outcome.out)
    assert (outcome.status, found["burn_source"]) == (0, source)
    assert (found["multiplier"], found["burn"]) == pytest.approx((1.3, 2), rel=0.02)
    top = read_calibration(tmp_path / "results").load_factor * found["multiplier"]
    assert top == pytest.approx(found["interval"][1], rel=0.02)
    assert (tmp_path / "results" / "calibrate-log.png").stat().st_size > 10_000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spoil", "options", "told"),
    [
        (lambda a, b: (a, 1.8 * b), {}, "One multiplier does not describe"),
        (lambda a, b: (a * (1 + 0.2 * np.sin(1.5 * TIMES)), b), {}, 'No multiplier follows "T0"'),
        (lambda a, b: (a, b), {"burn": 3.5}, "--burn gives a burn of 3.5 s"),
    ],
)
def test_a_poor_fit_gives_no_multiplier_and_says_why(tmp_path, rises, spoil, options, told):
    found = coupled.calibrate(tmp_path, plate_log(tmp_path, spoil(*rises)), **options)
    assert (found.usable, found.multiplier, found.settings) == (False, None, {})
    assert told in " ".join(found.reasons)


@pytest.mark.slow
def test_the_interval_spans_probes_that_disagree_a_little(tmp_path, rises):
    found = coupled.calibrate(tmp_path, plate_log(tmp_path, (rises[0], 1.2 * rises[1])), burn=2)
    assert found.usable
    assert found.interval[1] > found.probes["T60"]["multiplier"] > 1.5
    assert "probes-disagree" in codes(found)


@pytest.mark.slow
@pytest.mark.parametrize(("lag", "ignition"), [(1.5, None), (1.5, 3.0), (0.7, None)])
def test_an_unknown_lag_is_fitted(tmp_path, rises, lag, ignition):
    decay = np.exp(-0.05 / lag)
    log = plate_log(tmp_path, lfilter([(1 - decay) / 2] * 2, [1, -decay], rises))
    found = coupled.calibrate(tmp_path, log, ignition=ignition)
    assert (found.multiplier, found.ignition) == pytest.approx((1.3, 3), rel=0.03)
    assert found.lag == pytest.approx(lag, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("firing", "seeds"), [(slab_firing, range(100, 120)), (plume_firing, range(5, 8))]
)
def test_a_sample_of_the_benchmarks_spoilt_logs(tmp_path, firing, seeds):
    trials = [trial(firing, seed, tmp_path) for seed in seeds]
    assert np.mean([each.holds_truth for each in trials]) >= 0.9
    assert not any(each.is_unsafe for each in trials)


@pytest.mark.slow
def test_a_firing_on_a_finer_mesh_gives_back_its_multiplier_and_its_surface(tmp_path, cli):
    """The firing is shorter than the case's 12 s, and its heat spreads sideways."""
    case = write_case(tmp_path, example())
    changes = {"boundary.0.multiplier": 0.7, "geometry.refine": 1.4, "time.burn": "9 s"}
    face = {"name": "face", "along": "100 mm"}
    run = solve(tmp_path / "fine", example(), changes | {"probe": [*example()["probe"], face]})
    rises = [np.interp(TIMES - 2.5, run.times, each) - 300 for each in np.transpose(run.probes)]
    log = write_log(tmp_path / "log.csv", {f"TS{i + 1} [K]": noisy(rises[i], i) for i in range(4)})
    before = (case / "case.toml").read_bytes()
    found = json.loads(cli("calibrate", case, log, "--json").out)
    assert found["multiplier"] == pytest.approx(0.7, rel=0.03)
    assert found["interval"][0] < 0.7 < found["interval"][1] < 0.75
    assert "burn-differs" in codes(found)
    assert (case / "case.toml").read_bytes() == before
    hottest = max(coupled.invert(case, log)["probes"]["TS3"]["surface_temperature"])
    assert hottest - 293 == pytest.approx(run.probe_peaks[-1] - 293, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("wall", ["lined", "throttled"])
def test_calibrate_takes_the_burn_that_fits(tmp_path, wall):
    """A liner blurs the log's burn; and an engine may stop short of its curve."""
    case = plate_case(standoff=15, size=10, refine=0.3) | {"time": {"burn": "5 s"}}
    case["geometry"]["wall_thickness"], depth = "3 mm", "3 mm"
    if wall == "lined":
        case["geometry"]["layers"], depth = [{"name": "liner", "thickness": "6 mm"}], "9 mm"
        case["material"].append({"name": "refractory-concrete", "regions": "liner"})
    else:
        case["engine"]["throttle"] = {"time": ["0 s", "6 s", "6.01 s"], "value": [1, 1, 0]}
        case["time"] = {}
    case["probe"] = [{"name": f"T{x}", "along": f"{x} mm", "depth": depth} for x in (0, 60, 150)]
    fired = {"boundary.0.multiplier": 0.7, "time.burn": "5 s", "time.end": "90 s"}
    run = solve(tmp_path / "fired", case, fired | {"output.probe_interval": "0.1 s"})
    times, columns = np.arange(0, 90, 0.2), {}
    for seed, (probe, each) in enumerate(zip(case["probe"], np.transpose(run.probes), strict=True)):
        noise = np.random.default_rng(seed).normal(0, 0.4, len(times))
        columns[f"{probe['name']} [K]"] = np.interp(times - 3, run.times, each) + noise
    log = write_log(tmp_path / "log.csv", columns, times)
    found = coupled.calibrate(write_case(tmp_path, case), log)
    assert found["multiplier"] == pytest.approx(0.7, rel=0.03)
    assert ("burn-differs" in codes(found)) == (wall == "throttled")


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["slow logger", "loose probe"])
def test_a_spoilt_log_s_interval_still_holds_the_true_multiplier(tmp_path, fault):
    case = plate_case(standoff=15, size=10, refine=0.3) | {"time": {"burn": "5 s"}}
    case["probe"] = [{"name": f"T{x}", "along": f"{x} mm", "depth": "10 mm"} for x in (0, 60, 150)]
    burn, step = ("2 s", 2.0) if fault == "slow logger" else ("5 s", 0.1)
    fired = {"time.burn": burn, "time.end": "60 s", "output.probe_interval": "0.1 s"}
    run, times = solve(tmp_path / "fired", case, fired), np.arange(0, 69, step)
    rises = [np.interp(times - 9, run.times, each - 293.15) for each in np.transpose(run.probes)]
    if fault == "loose probe":
        rises[1] *= np.exp(-(times - 12).clip(min=0) / 3)
    noise = np.random.default_rng(0).normal(293.15, 0.2, (3, len(times)))
    columns = dict(zip(("T0 [K]", "T60 [K]", "T150 [K]"), rises + noise, strict=True))
    log = write_log(tmp_path / "log.csv", columns, times)
    found = coupled.calibrate(write_case(tmp_path, case), log)
    assert found["interval"][0] < 1 < found["interval"][1]
    if fault == "loose probe":
        assert (found["multiplier"], found["dead"]) == (pytest.approx(1, rel=0.03), ["T60"])
