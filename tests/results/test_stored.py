"""What users stored with any release still opens whole."""

import json
import shutil

import h5py
import numpy as np
import pytest
import pyvista

import coupled
from coupled.geometry.cells import KINDS
from tests.meshing import box, write_gmsh
from tests.support import ROOT, boundary, slab, write_case


@pytest.fixture(params=sorted((ROOT / "tests" / "stored").glob("format-*")), ids=lambda p: p.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "case")


def test_stored_results_open(stored):
    result = coupled.load_result(stored)
    assert result.summary == json.loads((stored / "results" / "summary.json").read_text())
    table = np.loadtxt(stored / "results" / "probes.csv", delimiter=",", skiprows=1)
    assert result.probes["back"] == pytest.approx(table[:, 1])
    assert result.values().max() == pytest.approx(result.summary["peak"]["temperature"])


def test_a_stored_case_runs_and_keeps_every_key_of_its_summary(stored):
    def keys(tree, path=""):
        if isinstance(tree, list):
            return {f"{path}[]"}.union(*(keys(item, f"{path}[]") for item in tree))
        if not isinstance(tree, dict):
            return {path}
        return {path}.union(*(keys(value, f"{path}.{key}") for key, value in tree.items()))

    before = coupled.load_result(stored).summary
    assert keys(before) <= keys(coupled.run(stored).summary)


def test_results_of_a_later_format_are_refused(stored):
    with h5py.File(stored / "results" / "results.h5", "r+") as store:
        store.attrs["format"] = 99
    with pytest.raises(coupled.InputError, match="Upgrade"):
        coupled.load_result(stored)


@pytest.mark.parametrize("kind", ["tetra", "tetra10", "wedge", "hexahedron20", "hexahedron27"])
def test_each_kind_of_cell_reaches_paraview_whole(tmp_path, kind):
    case = slab(
        boundary("flux", "z0", flux="1 kW/m^2"),
        geometry=write_gmsh(tmp_path / "box.msh", box(kind, [0, 0.02], [0, 0.03], [0, 0.01, 0.04])),
        probe=[],
    )
    grid = pyvista.get_reader(coupled.run(write_case(tmp_path, case)).path / "fields.xdmf").read()
    assert grid.get_cell(0).n_points == len(KINDS[kind].nodes)
    assert abs(grid.compute_cell_sizes()["Volume"]).sum() == pytest.approx(0.02 * 0.03 * 0.04)
