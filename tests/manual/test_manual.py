"""The manual's generated parts cover the product, and its site has no broken link."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest

from coupled.diagnostics import SEVERITIES
from coupled.schema.section import plugins
from manual import DOCS, IMAGES, ROOT, comparisons, sketches, tutorial
from validation import Comparison, Reference

PAGES = [ROOT / "README.md", *DOCS.glob("*.md")]


@pytest.mark.slow
@pytest.mark.parametrize("shape", plugins("coupled.geometry.shapes"))
def test_a_sketch_marks_every_required_key_and_is_in_the_manual(shape):
    fields = plugins("coupled.geometry.shapes")[shape].model_fields
    required = {key for key, field in fields.items() if field.is_required()} - {"shape"}
    assert required <= sketches.sketch(shape)[1]
    assert any(f"images/shape-{shape}.png" in page.read_text("utf-8") for page in PAGES)


def test_the_plot_shows_our_values_against_the_sources():
    theirs = Reference("flux", [10.0, 20.0])
    figure = comparisons.parity_figure([Comparison("q", "a test", [0.1, -0.5], reference=theirs)])
    assert figure.axes[0].lines[-1].get_xydata() == pytest.approx(np.array([[10, 11], [20, 10]]))


def test_the_reference_has_every_public_name_with_its_present_arguments():
    pytest.importorskip("griffe")
    from manual import reference

    page = (DOCS / "reference.md").read_text("utf-8")
    names = [name for section in reference.sections().values() for name in section]
    assert re.findall(r"(?m)^### (.*)", page) == names, "Run: python -m manual reference"
    assert [name for name in names if reference.heading(name) not in page] == []


def test_every_warning_is_listed_under_its_severity():
    sections = (DOCS / "warnings.md").read_text("utf-8").split("\n## ")[1:]
    listed = [
        (code, section.split()[0].lower())
        for section in sections
        for code in re.findall(r"(?m)^\| `(.+?)` \|", section)
    ]
    assert sorted(listed) == sorted((code, each.value) for code, each in SEVERITIES.items())


def test_every_picture_is_on_a_page():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    assert [each.name for each in IMAGES.iterdir() if f"images/{each.name}" not in text] == []


@pytest.mark.slow
@pytest.mark.parametrize("link", ["absent.md", "theory.md#absent", "../absent.py", "images/no.png"])
def test_a_broken_link_fails_the_sites_build(tmp_path, link):
    pytest.importorskip("mkdocs")
    (tmp_path / "docs").mkdir()
    (tmp_path / "manual").mkdir()
    for name in ("mkdocs.yml", "manual/mkdocs_hooks.py"):
        (tmp_path / name).write_bytes((ROOT / name).read_bytes())
    (tmp_path / "README.md").write_text("## Manual\n\n| All | [Theory](docs/theory.md) |\n")
    (tmp_path / "docs" / "theory.md").write_text(f"# Theory\n\n[Home](../README.md) [x]({link})\n")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode
    assert "with 1 warnings" in done.stdout + done.stderr
    assert link.removeprefix("../") in done.stderr


@pytest.mark.slow
def test_the_tutorials_commands_run_and_reach_its_decisions(tmp_path):
    """A coarse mesh is added to the tutorial's first edit, to save time."""
    page = tutorial.PAGE.read_text("utf-8")
    coarse = "```diff\n [geometry]\n+refine = 0.4\n```\n"
    followed = tutorial.follow(page.replace("```diff\n", f"{coarse}```diff\n", 1), tmp_path)
    decision = re.compile(r"Decision: [A-Z -]+")
    assert decision.findall(followed) == decision.findall(page) == ["Decision: NO-GO"]
    assert json.loads((tmp_path / "stand/results/summary.json").read_bytes())["decision"] == "go"
    for name in (*tutorial.PICTURES.values(), tutorial.CARD):
        assert (tmp_path / name).is_file()
