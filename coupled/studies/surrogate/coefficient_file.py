"""The file coefficients.json, and the check that it still belongs to its case."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coupled.errors import InputError
from coupled.formats.digest import file_digest
from coupled.formats.references import referenced_files
from coupled.studies.output import Folder, out_folder
from coupled.studies.surrogate.coefficients import Coefficients
from coupled.version import PLUME_REVISION, __version__

if TYPE_CHECKING:
    from coupled.case.case import Case
    from coupled.case.reading import CaseSource

COEFFICIENTS_FORMAT = 1
COEFFICIENTS_NAME = "coefficients.json"


def load_coefficients(case: "CaseSource", folder: Folder = None) -> Coefficients:
    """Read the coefficients that `fit` wrote for a case.

    Args:
        case: A case's folder or file, a dictionary, or a `Case`.
        folder: Where they are; by default `results` beside the case file.

    Raises:
        InputError: The case's geometry, materials or probes have changed since the fit.

    Example:
        >>> coupled.load_coefficients("stand").probes
        ('TS1', 'TS2', 'TS3', 'TS4')
    """
    if isinstance(case, Mapping):
        from coupled.case.reading import load_case

        case = load_case(case)
    if isinstance(case, str | PathLike):
        file = Path(case).absolute()
        file = file if file.is_file() else file / "case.toml"
    else:
        file = case.path
    path = out_folder(file, folder)
    path = path if path.is_file() else path / COEFFICIENTS_NAME
    if not path.is_file():
        raise InputError(f"there are no coefficients at {path}. Make them with: coupled fit CASE")
    try:
        data = json.loads(path.read_bytes())
        if data["format"] > COEFFICIENTS_FORMAT:
            raise InputError(f"{path} is from a later release. Upgrade coupled, or fit again.")
        # Validating a case takes most of a second, and is needless if no byte of it has changed.
        if isinstance(case, str | PathLike) and _files_unchanged(file, data):
            return Coefficients.of(data, data["multiplier"], own_changed=False)
        return _checked(case, data)
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        raise InputError(f"{path} is damaged, or is not ours. Run coupled fit again.") from None


def identity(case: "Case") -> dict[str, Any]:
    """Return the keys of coefficients.json that tie it to a case."""
    from coupled.case.reading import load_case
    from coupled.studies.heating import own_multiplier

    try:
        as_saved = load_case(case.path).document == case.document
    except InputError:
        as_saved = False
    return {
        "format": COEFFICIENTS_FORMAT,
        "version": __version__,
        "source": {"case": file_digest(case.path), "files": case.file_digests()}
        if as_saved
        else None,
        "fingerprints": _fingerprints(case, with_references=True),
        "with_references": True,
        "multiplier": own_multiplier(case),
        "plume_revision": PLUME_REVISION,
    }


def _files_unchanged(file: Path, data: dict[str, Any]) -> bool:
    """Return whether the case and its files are, byte for byte, those that were fitted."""
    if not (source := data["source"]) or data["version"] != __version__:
        return False
    hashes = {file: source["case"]} | {file.parent / k: v for k, v in source["files"].items()}
    return all(
        path.is_file()
        and file_digest(path) == digest
        and all(other in hashes for other in referenced_files(path).values())
        for path, digest in hashes.items()
    )


def _checked(source: Any, data: dict[str, Any]) -> Coefficients:
    from coupled.case.reading import load_case
    from coupled.studies.heating import own_multiplier

    case = load_case(source)
    now = _fingerprints(case, data.get("with_references", False))
    changed = [k for k, digest in now.items() if data["fingerprints"][k] != digest]
    if stale := [name for name in changed if name != "heating"]:
        raise InputError(
            f"The coefficients are out of date: the case has changed in its {', '.join(stale)} "
            "since they were fitted. Run coupled fit again."
        )
    return Coefficients.of(data, own_multiplier(case), own_changed=bool(changed))


def _fingerprints(case: "Case", with_references: bool) -> dict[str, str]:
    """Return a digest of each part of the case on which the coefficients depend.

    The first release left out the files that the case's own files refer to.
    """
    from coupled.case.reading import load_case
    from coupled.studies.heating import heating_boundaries, multiplied

    values = load_case(case, multiplied(case, 1.0)).resolved()
    heating = heating_boundaries(case)
    pairs = zip(values["boundary"], case.tables.boundary, strict=True)
    boundaries = [each | {"files": _file_digests(table, with_references)} for each, table in pairs]
    parts = {
        "geometry": [values["geometry"], _file_digests(case.tables.geometry, with_references)],
        "material": [each | {"source": ""} for each in values["material"]],
        "probes": values["probe"],
        "initial temperature": case.initial_temperature,
        "boundaries": [
            values["ambient"],
            [each["surface"] if i in heating else each for i, each in enumerate(boundaries)],
        ],
        "heating": [values.get("engine"), [boundaries[index] for index in heating]],
    }
    return {name: _digest(part) for name, part in parts.items()}


def _file_digests(table: Iterable[tuple[str, Any]], with_references: bool) -> list[str]:
    files = [value for _, value in table if isinstance(value, Path)]
    if with_references:
        files += [other for file in files for other in referenced_files(file).values()]
    return list(map(file_digest, files))


def _digest(values: Any) -> str:
    """Return a hash that changes neither with a value's unit nor with a new key left unset."""
    rounded = json.loads(
        json.dumps(values, default=str),
        parse_float=lambda text: float(f"{float(text):.8g}"),
        object_hook=lambda table: {key: value for key, value in table.items() if _is_set(value)},
    )
    return hashlib.sha256(json.dumps(rounded, sort_keys=True).encode()).hexdigest()[:16]


def _is_set(value: Any) -> bool:
    return bool(value) or (value == 0 and value is not False)
