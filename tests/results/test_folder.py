"""Earlier results stay whole, whatever becomes of the next run."""

import json
from pathlib import Path

import pytest

import coupled
from coupled.results.store.folder import finish_replacement, replacing
from tests.support import ROOT, boundary, ctrl_c_at, slab, stored_bytes, write_case


@pytest.fixture
def case(tmp_path):
    folder = write_case(tmp_path, slab(boundary("flux", flux="1 MW/m^2")))
    coupled.run(folder)
    return folder


def shorter(case):
    return coupled.load_case(case, {"time.burn": "2 s"})


def test_after_ctrl_c(case):
    before = stored_bytes(case)

    with pytest.raises(KeyboardInterrupt):
        coupled.run(shorter(case), progress=ctrl_c_at(0.5))
    assert stored_bytes(case) == before


def test_after_bad_input(case, cli):
    before = stored_bytes(case)
    assert cli("run", case, "--set", "boundary.0.surface=top").status == 2
    assert stored_bytes(case) == before


def test_a_second_run_at_once_is_refused(case):
    with (
        replacing(case / "results", "other"),
        pytest.raises(coupled.InputError, match="another run"),
    ):
        coupled.run(case)


def test_the_users_own_files_stay_and_our_stale_ones_go(tmp_path):
    for name in ("first.csv", "second.csv"):
        with replacing(tmp_path / "out", "run") as partial:
            (partial / name).write_text(name)
        (tmp_path / "out" / f"notes on {name}").write_text("mine")
    names = {path.name for path in (tmp_path / "out").glob("[!.]*")}
    assert names == {"second.csv", "notes on first.csv", "notes on second.csv"}


def write(folder, *names):
    with replacing(folder, "run") as partial:
        for name in names:
            (partial / name).write_text("ours")


@pytest.mark.parametrize("written_before", [False, True])
def test_a_users_folder_that_is_named_like_a_new_file_is_kept(tmp_path, written_before):
    out = tmp_path / "out"
    write(out, *["a.csv"] * written_before)
    (out / "a.csv").unlink(missing_ok=True)
    (out / "a.csv").mkdir()
    (out / "a.csv" / "notes").write_text("mine")
    with pytest.raises(coupled.InputError, match="a folder has that name"):
        write(out, "a.csv")
    assert ((out / "a.csv").rename(out / "b") / "notes").read_text() == "mine"
    finish_replacement(out)
    assert (out / "a.csv").read_text() == "ours"


def test_a_users_folder_that_is_named_like_a_superseded_file_is_kept(tmp_path):
    write(out := tmp_path / "out", "a.csv")
    (out / "a.csv").unlink()
    (out / "a.csv").mkdir()
    write(out, "b.csv")
    assert (out / "a.csv").is_dir()


def test_a_users_file_that_is_named_like_a_new_one_is_kept(tmp_path):
    (out := tmp_path / "out").mkdir()
    (out / "wall.csv").write_text("mine")
    (out / "wall.csv.bak").write_text("mine too")
    write(out, "wall.csv")
    write(out, "wall.csv")
    found = {path.name: path.read_text() for path in out.glob("wall*")}
    assert found == {"wall.csv": "ours", "wall.csv.bak": "mine too", "wall.csv.2.bak": "mine"}


@pytest.mark.parametrize(
    ("manifest", "is_read"),
    [
        ((ROOT / "tests/stored/format-1/results/.files.json").read_text(), True),
        ((ROOT / "tests/stored/files-2.json").read_text(), True),
        ('{"format": 3, "jobs": {"run": ["wall.csv"]}}', False),
    ],
)
def test_each_format_of_the_list_of_our_files(tmp_path, manifest, is_read):
    write(out := tmp_path / "out", "wall.csv")
    (out / ".files.json").write_text(manifest)
    write(out, "a.csv")
    assert (out / "wall.csv").exists() != is_read
    assert json.loads((out / ".files.json").read_text())["format"] == 2


def test_a_file_held_open_on_windows(case, monkeypatch):
    before, replace = stored_bytes(case), Path.replace

    def refusing(path, target):
        if path == case / "results" / "results.h5":
            raise PermissionError
        return replace(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refusing)
        with pytest.raises(coupled.InputError, match="another program has open"):
            coupled.run(shorter(case))
    assert stored_bytes(case) == before
    assert coupled.load_result(case).times[-1] == 2  # the finished run was not lost


def test_a_result_does_not_read_a_later_runs_fields(case):
    earlier = coupled.load_result(case)
    coupled.run(shorter(case))
    with pytest.raises(coupled.InputError, match="later run"):
        earlier.values()


def test_users_text_stays_text(tmp_path, cli):
    case = slab(boundary("flux", flux="1 MW/m^2"), title="[/bold] <b>")
    case["probe"][0]["name"] = "=1+1"
    assert "[/bold] <b>" in cli("run", write_case(tmp_path, case)).out
    assert (tmp_path / "results" / "probes.csv").read_text().startswith("time [s],'=1+1 [K],")
