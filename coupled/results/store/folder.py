"""Atomic replacement of a folder's files, so that an interrupted job leaves the old ones whole.

New files are written in a hidden sibling folder, `.NAME.partial`. Renaming that to `.NAME.ready`
commits them, and they are then moved in. If the move is interrupted, the next reader or writer
finishes it. Files that no job wrote are left alone, or kept as NAME.bak if a new file has the name.
"""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from coupled.errors import InputError

_MANIFEST = ".files.json"  # for each job, the names of the files that it wrote
_MANIFEST_FORMAT = 2  # the first held the jobs alone, with no number


@contextmanager
def replacing(folder: Path, job: str) -> Iterator[Path]:
    """Yield an empty folder to write in. On success its files replace those of the last `job`."""
    folder = folder.resolve()
    partial = hidden_sibling(folder, "partial")
    try:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Give --out a folder.")
        folder.parent.mkdir(parents=True, exist_ok=True)
        with _lock(folder):
            _move_in(folder)
            shutil.rmtree(partial, ignore_errors=True)
            partial.mkdir()
            try:
                yield partial
                jobs = _manifest(folder) | {job: sorted(path.name for path in partial.iterdir())}
                manifest = {"format": _MANIFEST_FORMAT, "jobs": jobs}
                (partial / _MANIFEST).write_text(json.dumps(manifest), encoding="utf-8")
                partial.rename(hidden_sibling(folder, "ready"))
            finally:
                shutil.rmtree(partial, ignore_errors=True)
            _move_in(folder)
    except Timeout:
        raise InputError(
            f"another run is writing {folder}. Wait for it, or give this one its own --out."
        ) from None
    except OSError as error:
        raise InputError(
            f"cannot write {folder}: {error.strerror or error}. Free some space, or give --out "
            "another folder. Earlier results are unchanged."
        ) from None


def finish_replacement(folder: Path) -> None:
    """Finish a replacement that a killed job had committed. Call this before reading `folder`."""
    folder = folder.resolve()
    if hidden_sibling(folder, "ready").exists():
        with suppress(OSError, InputError), _lock(folder):
            _move_in(folder)


def _lock(folder: Path) -> FileLock:
    return FileLock(hidden_sibling(folder, "lock"), timeout=0)


def hidden_sibling(folder: Path, purpose: str) -> Path:
    """Return the path `.NAME.purpose` next to the folder NAME."""
    return folder.parent / f".{folder.name}.{purpose}"


def _manifest(folder: Path) -> dict[str, list[str]]:
    """Return each job's files. If the list is damaged or of a later format, no file is ours."""
    try:
        manifest = json.loads((folder / _MANIFEST).read_text(encoding="utf-8"))
        jobs = {1: manifest, _MANIFEST_FORMAT: manifest.get("jobs")}[manifest.get("format", 1)]
        return {job: [Path(name).name for name in names] for job, names in jobs.items()}
    except (OSError, ValueError, LookupError, AttributeError, TypeError):
        return {}


def _move_in(folder: Path) -> None:
    """Move any committed files into `folder`, and remove the files that they supersede."""
    ready, old = hidden_sibling(folder, "ready"), hidden_sibling(folder, "old")
    if ready.exists() and not folder.exists():
        ready.rename(folder)
    elif ready.exists():
        if (ready / _MANIFEST).exists():
            incoming = {path.name for path in ready.iterdir()} - {_MANIFEST}
            before, after = (set().union(*_manifest(each).values()) for each in (folder, ready))
            _refuse_folders(folder, sorted(incoming), ready)
            old.mkdir(exist_ok=True)
            superseded = {name for name in before - after if not (folder / name).is_dir()}
            _set_aside(folder, sorted(incoming | superseded), old, ready)
            for name in incoming - before:
                if os.path.lexists(old / name):
                    (old / name).replace(_backup_path(folder / name))
            for name in [*sorted(incoming), _MANIFEST]:
                (ready / name).replace(folder / name)
        ready.rmdir()
    shutil.rmtree(old, ignore_errors=True)


def _refuse_folders(folder: Path, names: list[str], ready: Path) -> None:
    """Raise an InputError if a folder has one of the names. No job writes a folder."""
    for name in names:
        if (folder / name).is_dir():
            raise InputError(
                f"cannot write {folder / name}, since a folder has that name. Rename or move the "
                f"folder. The new results wait in {ready}, and the next command moves them in."
            )


def _backup_path(path: Path) -> Path:
    """Return the first of NAME.bak, NAME.2.bak and so on that is free."""
    endings = (f"{number}.bak" if number > 1 else "bak" for number in count(1))
    paths = (path.with_name(f"{path.name}.{ending}") for ending in endings)
    return next(each for each in paths if not os.path.lexists(each))


def _set_aside(folder: Path, names: list[str], old: Path, ready: Path) -> None:
    """Move the named files to `old`: all of them, or none.

    Windows refuses to move a file that another program has open.
    """
    for name in names:
        try:
            with suppress(FileNotFoundError):
                (folder / name).replace(old / name)
        except PermissionError:
            for moved in old.iterdir():
                moved.replace(folder / moved.name)
            raise InputError(
                f"cannot replace {folder / name}, which another program has open. Close it there "
                f"(ParaView? Excel?). The new results wait in {ready}, and the next command "
                "moves them in."
            ) from None
