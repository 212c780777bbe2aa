"""A file that a case's file refers to counts as one of the case's own."""

import json

import h5py
import pytest

import coupled
from coupled.editing.editor import Editor
from coupled.formats.confinement import confined
from coupled.formats.references import referenced_files
from coupled.results.staleness import changed_since
from coupled.studies.surrogate.coefficient_file import identity
from coupled.studies.sweep.portable_case import PortableFile
from tests.support import ROOT, boundary, slab, write_case

DECK = """*NODE, INPUT=../common/nodes.txt
*INCLUDE, INPUT=parts\\cells.inp
*SURFACE, NAME=hot
1, S1
"""
SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]
XDMF = """<Xdmf><Domain><Grid><Geometry>
<DataItem Format="HDF"> data/a.h5:/points </DataItem></Geometry></Grid></Domain></Xdmf>"""
# The first file of each is the one that is named, and the rest are read with it.
FORMATS = {
    "abaqus": {
        "a.INP": "** *include, input=other\n*Include, input=b",
        "b": "*node,input=c",
        "c": "",
    },
    "nastran": {"a.bdf": "INCLUDE 'sub/b.bdf'", "sub/b.bdf": "include 'c.blk'", "c.blk": "$"},
    "xdmf": {"a.xdmf": XDMF, "data/a.h5": ""},
    "tetgen": {"a.ele": "", "a.node": ""},
    "dolfin": {"a.xml": "", "a_physical_region.xml": ""},
    "vtk": {
        "a.pvd": '<VTKFile><DataSet file="t/b.pvtu"/><DataSet file="a.pvd"/></VTKFile>',
        "t/b.pvtu": '<VTKFile><Piece Source="b&amp;0.vtu"/></VTKFile>',
        "t/b&0.vtu": "",
    },
    "series": {"a.vtp.series": '{"files": [{"name": "b.vtp"}]}', "b.vtp": ""},
    "ensight": {"a.case": 'model: "a b.geo"\nscalar per node: 1 h h.**', "a b.geo": "", "h.01": ""},
    "openfoam": {"a.foam": "", "0.5/T": "", "constant/polyMesh/points": ""},
    "fluent": {"a.cas.h5": "", "a.dat.h5": ""},
}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def set_thickness(case, millimetres):
    corners = [(x, y, z) for z in (0, millimetres) for x, y in SQUARE]
    lines = (f"{label}, {x}, {y}, {z}\n" for label, (x, y, z) in enumerate(corners, 1))
    write(case.parent, {"common/nodes.txt": "".join(lines)})


@pytest.fixture
def case(tmp_path):
    document = slab(boundary("flux", "hot", flux="10 kW/m^2"), k=1e4, probe=[])
    document["geometry"] = {"file": "wall.inp", "unit": "mm"}
    folder = write_case(tmp_path / "case", document)
    cells = "*ELEMENT, TYPE=C3D8\n1, 1, 2, 3, 4, 5, 6, 7, 8\n"
    write(folder, {"wall.inp": DECK, "parts/cells.inp": cells})
    set_thickness(folder, 10)
    return folder


@pytest.mark.parametrize("form", FORMATS)
def test_each_formats_files_are_found_and_travel(tmp_path, form):
    named, *others = FORMATS[form]
    write(tmp_path / "here", FORMATS[form] | {"other": "", "results/summary.json": ""})
    assert sorted(referenced_files(tmp_path / "here" / named)) == sorted(others)
    moved = PortableFile.read(tmp_path / "here" / named).unpack(tmp_path / "there")
    assert {name: (moved.parent / name).read_text() for name in FORMATS[form]} == FORMATS[form]


def test_the_files_behind_an_hdf5_files_links_are_found(tmp_path):
    write(tmp_path, {"a.xdmf": XDMF, "data/b.h5": "", "data/c.h5": "", "data/d.bin": ""})
    layout = h5py.VirtualLayout((3,), float)
    layout[:] = h5py.VirtualSource("c.h5", "x", (3,))
    with h5py.File(tmp_path / "data" / "a.h5", "w") as file:
        file["mesh/points"] = h5py.ExternalLink("b.h5", "x")
        file.create_virtual_dataset("cells", layout)
        file.create_dataset("tags", (3,), int, external="d.bin")
    names = sorted(referenced_files(tmp_path / "a.xdmf"))
    assert names == ["data/a.h5", "data/b.h5", "data/c.h5", "data/d.bin"]


def test_results_are_out_of_date_once_an_included_file_changes_or_goes(case):
    result = coupled.run(case)
    assert changed_since(coupled.load_case(case), result) == []
    set_thickness(case, 1)
    assert changed_since(coupled.load_case(case), result) == ["../common/nodes.txt"]
    set_thickness(case, 10)
    (case / "parts" / "cells.inp").unlink()
    assert changed_since(coupled.load_case(case), result) == ["wall.inp"]


def test_results_that_recorded_only_the_named_files_are_not_flagged(case):
    coupled.run(case)
    with h5py.File(case / "results" / "results.h5", "r+") as store:
        named = {"wall.inp": json.loads(store["files"][()])["wall.inp"]}
        del store["files"], store["setup"]
        store["files"] = json.dumps(named)
    assert changed_since(coupled.load_case(case), coupled.load_result(case)) == []


def test_a_sweep_takes_the_included_files_and_solves_again_when_they_change(case):
    for thickness, resumed in ((10, 0), (10, 1), (1, 0)):
        set_thickness(case, thickness)
        found = coupled.sweep(case, {"time.burn": ["10 s"]}, limit=False)
        rise = 10e3 * 10 / (5100 * 610 * thickness / 1000)  # q t / (ρ c L), as the wall is lumped
        assert found["cases"][0]["peak"]["temperature"] - 300 == pytest.approx(rise, rel=0.01)
        assert found["resumed"] == resumed


def test_coefficients_are_out_of_date_once_an_included_file_changes(case):
    sample = json.loads((ROOT / "tests" / "stored" / "coefficients-1.json").read_bytes())
    write(
        case, {"results/coefficients.json": json.dumps(sample | identity(coupled.load_case(case)))}
    )
    coupled.load_coefficients(case)
    set_thickness(case, 1)
    with pytest.raises(coupled.InputError, match="changed in its geometry"):
        coupled.load_coefficients(case)


def test_the_page_notices_a_change_in_an_included_file(case):
    editor = Editor(case / "case.toml")
    before = editor.revision()
    write(case, {"notes.txt": "no part of the case"})
    assert editor.revision() == before
    write(case, {"parts/cells.inp": "** emptied"})
    assert editor.revision() != before


def test_a_confined_case_leads_to_no_file_outside_its_folder(case):
    with confined(case):
        assert list(coupled.load_case(case).files) == ["wall.inp", "parts/cells.inp"]


def test_a_file_named_by_its_full_path_is_never_written_and_must_be_the_same(tmp_path):
    write(tmp_path, {"a.inp": f"*include, input={tmp_path / 'far' / 'b'}", "far/b": "** one"})
    portable = PortableFile.read(tmp_path / "a.inp")
    assert portable.unpack(tmp_path / "first").is_file()
    write(tmp_path, {"far/b": "** two"})
    with pytest.raises(coupled.InputError, match="full path"):
        portable.unpack(tmp_path / "second")
    assert (tmp_path / "far" / "b").read_text() == "** two"
