import csv
import json
import os
import shutil
from pathlib import Path

import pytest

import coupled
from coupled.solid.conduction import Conduction
from coupled.studies.sweep.variations import parse_variations
from coupled.studies.workers import WorkerLost, on_cores
from tests.exact import slab_under_flux
from tests.support import ROOT, boundary, codes, ctrl_c_at, slab, write_case

WALL = (0.02, 23.0, 5100.0 * 610.0)
FLUXES = {"boundary.0.flux": ["0.4 MW/m^2", "0.8 MW/m^2", "1.6 MW/m^2"]}


@pytest.fixture
def case(tmp_path):
    document = slab(boundary("flux", flux="0.8 MW/m^2"))
    document["material"][0]["max_temperature"] = "900 K"
    return write_case(tmp_path / "case", document)


def peak(flux, burn=10):
    return 300 + slab_under_flux(flux, 0, burn, *WALL)


def peaks(found):
    return [row["peak"]["temperature"] for row in found["cases"]]


@pytest.mark.parametrize(
    ("text", "grid", "ranges"),
    [
        ("k=4 s, 8 s", {"k": ["4 s", "8 s"]}, {}),
        ("k=4,8 s", {"k": ["4 s", "8 s"]}, {}),
        ('k="4 s","8 s"', {"k": ["4 s", "8 s"]}, {}),
        ("k=[0,0,-1],[1,0,-1]", {"k": [[0, 0, -1], [1, 0, -1]]}, {}),
        ("k=../a.csv,../b.csv", {"k": ["../a.csv", "../b.csv"]}, {}),
        ("k=0.7..1.3", {}, {"k": ("0.7", "1.3")}),
        ("k=8 mm .. 1 in", {}, {"k": ("8 mm", "1 in")}),
    ],
)
def test_what_vary_means(text, grid, ranges):
    assert parse_variations([text]) == (grid, ranges)


@pytest.mark.parametrize(
    "texts, cause", [(["k=1,000,1,200 degF"], "comma inside"), (["k=1,2", "K=3,4"], "twice")]
)
def test_doubtful_variations_are_refused(texts, cause):
    with pytest.raises(coupled.InputError, match=cause):
        parse_variations(texts)


def test_a_grid_gives_the_exact_slab_and_a_failed_case_loses_no_other(case, cli):
    varied = ("--vary", "boundary.0.flux=0.4,1.6 MW/m^2", "--vary", "time.burn=5 s,-1 s,10 s")
    named = ("--vary", "title==1+1", "--set", "probe.0.name=@$x")
    found = json.loads(cli("sweep", case, *varied, *named, "--workers", 1, "--json").out)
    rows = list(csv.DictReader(Path(found["files"][0]).read_text("utf-8-sig").splitlines()))
    assert [row["verdict"] for row in rows] == [
        "safe",
        "failed",
        "safe",
        "safe",
        "failed",
        "over-limit",
    ]
    assert (rows[0]["title"], "'@$x peak [K]" in rows[0]) == ("'=1+1", True)
    assert "cases-failed" in codes(found)
    for row in (row for row in rows if not row["error"]):
        flux, burn = float(row["boundary.0.flux [W/m^2]"]), float(row["time.burn [s]"])
        assert float(row["peak_temperature [K]"]) == pytest.approx(peak(flux, burn), abs=2)
        assert peak(flux, float(row["safe_burn [s]"])) == pytest.approx(897, abs=3)


def test_sampling_gives_the_band_of_a_uniform_flux(case):
    ranges = {"boundary.0.flux": ("500 kW/m^2", "1.5 MW/m^2")}
    (band,) = coupled.sweep(case, ranges=ranges, limit=False)["bands"]
    assert peak(0.5e6) - 1 < band["peak_temperature"]["p5"] < peak(0.55e6) + 1
    assert peak(1.45e6) - 2 < band["peak_temperature"]["p95"] < peak(1.5e6) + 1


def test_cases_share_their_matrices(case, monkeypatch):
    built, build = [], Conduction.__init__
    monkeypatch.setattr(Conduction, "__init__", lambda *given: built.append(build(*given)))
    coupled.sweep(case, FLUXES)
    assert len(built) == 1


def test_an_interrupted_sweep_resumes_but_not_with_another_cases_answers(case):
    with pytest.raises(KeyboardInterrupt):
        coupled.sweep(case, FLUXES, limit=False, progress=ctrl_c_at(0.5))
    with (case / "results" / "sweep-journal.jsonl").open("a") as journal:
        journal.write('{"format": 1, "case": "cut sh')
    found = coupled.sweep(case, FLUXES, limit=False)
    assert found["resumed"] == 2
    assert peaks(found) == pytest.approx([peak(0.4e6), peak(0.8e6), peak(1.6e6)], abs=2)
    assert coupled.sweep(case, FLUXES, limit=False)["resumed"] == 3
    thinner = coupled.load_case(case, {"geometry.wall_thickness": "21 mm"})
    assert coupled.sweep(thinner, FLUXES, limit=False)["resumed"] == 0


def test_the_first_releases_journal_is_kept_but_its_rows_are_solved_again(case):
    """The sample is that release's journal of this very sweep."""
    (case / "results").mkdir()
    sample = ROOT / "tests" / "stored" / "sweep-journal-1.jsonl"
    journal = shutil.copy(sample, case / "results" / "sweep-journal.jsonl")
    found = coupled.sweep(case, {"boundary.0.flux": ["0.4 MW/m^2"]})
    assert (found["resumed"], found["cases"][0]["decision"]) == (0, "go")
    assert peaks(found) == pytest.approx([peak(0.4e6)], abs=2)
    assert peak(0.4e6, found["cases"][0]["burn"]) == pytest.approx(900, abs=6)
    assert journal.read_bytes().startswith(sample.read_bytes())


def test_the_first_releases_columns_keep_their_places(case):
    found = coupled.sweep(case, {"title": ["a", "b"], "geometry.refine": [1, -1]}, limit=False)
    header = Path(found["files"][0]).read_text("utf-8-sig").splitlines()[0]
    assert header.startswith(
        "title,geometry.refine,verdict,peak_temperature [K],margin [K],limit_time [s],"
        "melt_time [s],recession [m],front peak [K],back peak [K],warnings,error,"
    )


def test_a_key_that_no_case_takes_is_bad_input(case, cli):
    outcome = cli("sweep", case, "--vary", "time.burnn=4 s,8 s")
    assert outcome.status == 2
    assert 'Did you mean "burn"' in outcome.err


def test_a_value_that_json_cannot_hold_is_a_failed_case_like_any_other(case, cli):
    options = ("--no-limit", "--workers", "1", "--json")
    found = json.loads(cli("sweep", case, "--vary", "geometry.refine=inf,1", *options).out)
    assert [bool(row["error"]) for row in found["cases"]] == [True, False]


class Fatal:
    """A task that ends the worker that is handed it."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_dead_local_worker_loses_only_its_own_task():
    outcomes = dict(on_cores(abs, [-1, Fatal(), -3, "text", -5], 2))
    assert [outcomes[index] for index in (0, 2, 4)] == [1, 3, 5]
    assert isinstance(outcomes[1], WorkerLost)
    assert isinstance(outcomes[3], TypeError)


@pytest.mark.slow
def test_a_cluster_needs_no_shared_folder_and_survives_a_killed_worker(case, tmp_path):
    distributed = pytest.importorskip("distributed")
    import psutil

    (tmp_path / "tables").mkdir()
    (tmp_path / "tables" / "flux.csv").write_text("time [s],flux [MW/m^2]\n0,0.8\n99,0.8\n")
    loaded = coupled.load_case(case, {"boundary.0.flux": "../tables/flux.csv"})
    burns = [2, 3, 4, 5, 6, 7]
    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path / "dask"}
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            env={"PYTHONPATH": str(ROOT)},
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            worker_dashboard_address="127.0.0.1:0",
            **local,
        ) as cluster,
    ):
        victim, killed = cluster.workers[0].pid, []

        def sabotage(fraction):
            if not killed:
                shutil.rmtree(tmp_path / "tables")
                psutil.Process(victim).kill()
                killed.append(victim)

        grid = {"time.burn": [f"{burn} s" for burn in burns]}
        found = coupled.sweep(
            loaded, grid, limit=False, scheduler=cluster.scheduler_address, progress=sabotage
        )
    assert killed
    assert peaks(found) == pytest.approx([peak(0.8e6, burn) for burn in burns], abs=2)
