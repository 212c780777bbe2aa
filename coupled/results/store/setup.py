"""What results.h5 records of the test's set-up, for its card: the typed case and the nozzles."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import h5py

from coupled.case.case import Case
from coupled.loads.base import STEADY
from coupled.results.store.hdf5 import open_store, read_json, write_json
from coupled.schema.section import lower_keys

_DIGEST_LENGTH = 12


@dataclass(frozen=True)
class Setup:
    """The set-up of a run. Results from the first release have only `version` and `files`."""

    version: str  # of the program that solved it
    files: dict[str, str]  # the digest of each file that the run read
    document: dict[str, Any] = field(default_factory=dict)  # the case as typed
    nozzles: list[dict[str, Any]] = field(default_factory=list)  # the fields of each `JetAxis`
    thrust: float | None = None  # N, of one engine at its peak
    solid_motor: bool = False
    references: dict[str, list[str]] = field(default_factory=dict)  # of each named file

    def digest(self, resolved: dict[str, Any]) -> str:
        """Return a short digest of the inputs: the same case and files give the same one."""
        inputs = {key: table for key, table in (self.document or resolved).items() if key != "card"}
        text = json.dumps([inputs, self.files], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:_DIGEST_LENGTH]


def write_setup(store: h5py.File, case: Case) -> None:
    """Record a case's set-up in an open results file."""
    engine, firing = case.tables.engine, case.firing
    peak = engine.throttled(engine.throttle_at(STEADY)) if engine else None
    setup = {
        "document": lower_keys(case.document),
        "nozzles": [asdict(jet) for each in case.tables.boundary for jet in each.jets(firing)],
        "thrust": peak.thrust(firing.ambient.pressure) if peak else None,
        "solid_motor": bool(engine and engine.is_solid_motor),
        "references": case.references(),
    }
    write_json(store, "files", case.file_digests())
    store["setup"] = json.dumps(setup, default=str)


def read_setup(folder: Path) -> Setup:
    """Return the set-up of the results in a folder."""
    with open_store(folder) as store:
        files = read_json(store, "files") if "files" in store else {}
        setup = read_json(store, "setup") if "setup" in store else {}
        return Setup(str(store.attrs["version"]), files, **setup)
