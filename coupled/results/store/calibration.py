"""calibration.json: the evidence that `coupled calibrate` leaves in a results folder."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from coupled.errors import InputError
from coupled.formats.text import read_text

CALIBRATION_FILE = "calibration.json"
CALIBRATION_FORMAT = 1
_LARGEST_FILE = 1_000_000  # bytes


@dataclass(frozen=True)
class Calibration:
    """The outcome of a fit of the plume's multiplier to a firing, in SI.

    A fit that is not `usable` has no multiplier and no load factor, and `reasons` says why.
    """

    usable: bool
    reasons: list[str]
    logs: dict[str, str]  # the digest of each log, by its file's name
    probes: list[str]  # the thermocouples that were fitted
    multiplier: float | None  # the value to copy into the case, to three digits
    interval: list[float]  # the ends of the multiplier's 95 % interval
    load_factor: float | None  # the top of the interval over `multiplier`, and at least 1
    misfit: float  # [K], root mean square over all the probes
    lag: float  # [s], the thermocouples' time constant
    burn: float  # [s], summed over the firings
    date: str  # of the fit, as 2025-01-31
    fired: dict[str, Any] = field(default_factory=dict)  # what it holds for: see `fired_setup`


def fired_setup(case: dict[str, Any], files: dict[str, str], plume_revision: int) -> dict[str, Any]:
    """Return the parts of a resolved case on which a fitted multiplier depends.

    `files` has the digest of each file that the case reads.
    """
    geometry = case["geometry"] | {"refine": None}
    if name := geometry.get("file"):
        geometry["file"] = [digest for path, digest in files.items() if Path(path).name == name]
    heating = [each | {"multiplier": None} for each in case["boundary"] if "multiplier" in each]
    return {
        "engine": case.get("engine"),
        "geometry": geometry,
        "heating": heating,
        "plume model": plume_revision,
    }


def write_calibration(folder: Path, calibration: Calibration) -> None:
    """Write the calibration's file in `folder`."""
    text = json.dumps({"format": CALIBRATION_FORMAT} | asdict(calibration), indent=2)
    (folder / CALIBRATION_FILE).write_text(text + "\n", encoding="utf-8")


def read_calibration(folder: Path) -> Calibration | None:
    """Return the calibration in a results folder, or None if there is none."""
    path = folder / CALIBRATION_FILE
    if not path.is_file():
        return None
    text = read_text(path, _LARGEST_FILE)
    try:
        fields = json.loads(text)
        if (version := fields.pop("format")) == CALIBRATION_FORMAT:
            return Calibration(**fields)
    except (ValueError, TypeError, KeyError, AttributeError):
        raise InputError(f"{path} is damaged. Delete it, or run coupled calibrate again.") from None
    raise InputError(f"{path} has format {version}, which is newer than this release. Upgrade.")
