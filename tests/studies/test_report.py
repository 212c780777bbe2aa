import json
import shutil
from html.parser import HTMLParser

import numpy as np
import pytest

import coupled
from coupled.results.report.text import load_rows
from coupled.results.staleness import changed_since
from tests.exact import slab_under_flux
from tests.meshing import box, write_gmsh
from tests.support import CELSIUS, ROOT, boundary, codes, slab, stored_bytes, write_case

MARKUP = '<script>alert("$x^$")</script> & {{ 7 * 7 }}'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def heated(folder, **tables):
    document = slab(boundary("flux", flux="0.8 MW/m^2"), **tables)
    document["material"][0]["max_temperature"] = "900 K"
    return write_case(folder, document)


def test_the_page_is_offline_in_order_and_keeps_markup_as_text(tmp_path, cli):
    case = heated(tmp_path, title=MARKUP, probe=[{"name": f"_{MARKUP}", "along": "0 m"}])
    path = json.loads(cli("report", case, "--json").out)["report"]
    assert path == str(case / "results" / "report.html")
    page = Page(case / "results" / "report.html")
    assert "script" not in page.tags
    assert page.text.count(MARKUP) >= 3
    assert all(link.startswith(("data:image/png", "#")) for link in page.links)
    assert page.tags.count("img") == 5
    parts = (
        "GO",
        "Safety officer",
        "SAFE",
        "Margin",
        "Where it is hot",
        "against time",
        "along the wall",
        "Convergence",
    )
    places = [page.text.index(part) for part in (*parts, "Inputs", "Assumptions", "Warnings")]
    assert places == sorted(places)
    peak = 300 + slab_under_flux(0.8e6, 0, 10, 0.02, 23, 5100 * 610) - CELSIUS
    shown = float(page.text.split("hottest point reaches ")[1].split()[0])
    assert shown == pytest.approx(peak, abs=2)


def test_results_that_the_case_has_left_behind_say_so(tmp_path):
    coupled.run(coupled.load_case(heated(tmp_path), {"time.burn": "2 s"}))
    text = Page(coupled.report(tmp_path, tmp_path / "pages" / "old.html")).text
    assert "They differ in: time" in text
    assert "For a burn of 2 s" in text


def test_a_steady_case_over_its_limit(tmp_path):
    """The face stands at 300 + q L / k = 996 K."""
    held = boundary("temperature", "back", temperature="300 K")
    changes = {"boundary": [boundary("flux", flux="0.8 MW/m^2"), held], "time": {"steady": True}}
    result = coupled.run(coupled.load_case(heated(tmp_path), changes))
    assert "OVER THE LIMIT, by up to 96 K" in Page(coupled.report(result)).text


def test_a_mesh_that_is_replaced_under_its_name_makes_the_results_stale(tmp_path, cli):
    def export(thickness):
        mesh = box("hexahedron", [0, 0.01], [0, 0.01], np.linspace(0, thickness, 9))
        return write_gmsh(tmp_path / "wall.msh", mesh)

    load = boundary("flux", "z0", flux="0.1 MW/m^2")
    coupled.run(write_case(tmp_path, slab(load, geometry=export(0.01), probe=[])))
    assert not codes(json.loads(cli("report", tmp_path, "--json").out))
    export(0.002)
    assert "differs from the case in: wall.msh" in cli("report", tmp_path).out
    assert "They differ in: wall.msh" in Page(tmp_path / "results" / "report.html").text


def test_a_page_of_another_burn_leaves_the_results_alone(tmp_path, cli):
    coupled.run(heated(tmp_path))
    before = stored_bytes(tmp_path)
    cli("report", tmp_path, "--set", "time.burn=2 s", "--out", tmp_path / "quick.html")
    assert "For a burn of 2 s" in Page(tmp_path / "quick.html").text
    assert stored_bytes(tmp_path) == before


def test_a_folder_that_is_named_like_a_page_keeps_its_files(tmp_path):
    notes = tmp_path / "site.html" / "notes.txt"
    notes.parent.mkdir()
    notes.write_text("mine")
    stored = shutil.copytree(ROOT / "tests" / "stored" / "format-1", tmp_path / "case")
    assert coupled.report(stored, notes.parent) == notes.with_name("report.html")
    assert notes.read_text() == "mine"


def test_a_results_folder_alone_gives_the_whole_card(tmp_path):
    case = heated(tmp_path / "case", card={"test": "HF-7", "author": "A. Müller"})
    coupled.run(coupled.load_case(case, {"geometry.impingement_angle": "45 deg"}), tmp_path / "out")
    text = " ".join(Page(coupled.report(tmp_path / "out")).text.split())
    allowed = float(text.split("Allowed burn")[1].split()[0])
    assert slab_under_flux(0.8e6, 0, allowed, 0.02, 23, 5100 * 610) == pytest.approx(600, rel=0.006)
    margin = 600 / slab_under_flux(0.8e6, 0, 10, 0.02, 23, 5100 * 610)
    assert float(text.split("Load margin")[1].split()[0]) == pytest.approx(margin, rel=0.015)
    for part in ("HF-7", "A. Müller", "flux = 0.8 MW/m^2", "45 deg (between the jet and the wall"):
        assert part in text


def test_check_shows_the_inputs_as_they_were_typed(tmp_path, cli):
    told = cli("check", heated(tmp_path), "--set", "geometry.impingement_angle=45 deg").out
    assert "impingement_angle = 45 deg (between the jet" in " ".join(told.split())


def test_results_of_the_first_release_are_shown_but_not_cleared(tmp_path):
    stored = shutil.copytree(ROOT / "tests" / "stored" / "format-1", tmp_path / "case")
    text = Page(coupled.report(stored / "results")).text
    assert "not judged at a load factor" in text
    assert "The plume model has changed" in text


@pytest.mark.parametrize(
    ("typed", "changed"),
    [
        ({}, []),
        ({"engine.throttle": {"time": ["0 s", "1 s"], "value": [1, 0.5]}}, ["engine"]),
        ({"boundary.0.offset": "5 mm"}, ["boundary"]),
        ({"criteria.load_factor": 2}, ["criteria"]),
        ({"solver.fixed_step": None}, ["solver"]),
    ],
)
def test_a_key_that_the_results_lack_is_a_change_only_if_it_was_typed(typed, changed):
    """The sample has no engine.gas, and was solved at a step tolerance of 0.002."""
    stored = ROOT / "tests" / "stored" / "format-1"
    case = coupled.load_case(stored, {"solver.step_tolerance": 0.002} | typed)
    assert changed_since(case, coupled.load_result(stored)) == changed


def test_an_edit_that_brings_in_a_key_of_another_name_is_a_change(tmp_path):
    stored = shutil.copytree(ROOT / "tests" / "stored" / "format-1-with-decision", tmp_path / "x")
    result = coupled.load_result(stored)
    assert not changed_since(coupled.load_case(stored, {"time.burn": "1000 ms"}), result)
    (stored / "pc.csv").write_text("time [s],chamber_pressure [bar]\n0,20\n0.5,20\n1,15\n")
    case = coupled.load_case(stored, {"engine.chamber_pressure": "pc.csv"})
    assert changed_since(case, result) == ["engine"]


@pytest.mark.parametrize(("error", "changed"), [(1e-14, []), (1e-6, ["engine"])])
def test_another_machines_round_off_is_no_change(error, changed):
    stored = ROOT / "tests" / "stored" / "format-1-with-decision"
    result = coupled.load_result(stored)
    result.case["engine"]["gas"]["specific_heat"] *= 1 + error
    assert changed_since(coupled.load_case(stored), result) == changed
    retyped = coupled.load_case(stored, {"engine.throat_diameter": "2.434 cm"})
    assert changed_since(retyped, result) == changed


def test_a_load_s_figures_are_shown_with_their_units():
    values = {"convective_flux": 2.5e5, "incidence": np.pi / 90, "keep_out_100": 3.0}
    figures = {name: dict.fromkeys(("min", "max", "final"), x) for name, x in values.items()}
    rows = load_rows({"loads": [{"kind": "flight", "surface": "skin", "figures": figures}]})
    assert [row[-1] for row in rows] == ["0.25 MW/m²", "2 deg", "3 m"]
