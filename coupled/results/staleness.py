"""Whether stored results are still those that their case would give."""

import json
import math
from functools import partial
from typing import Any

from coupled.case.case import Case
from coupled.results.inputs import lowered
from coupled.results.result import Result
from coupled.results.store.calibration import Calibration, fired_setup
from coupled.results.store.setup import read_setup
from coupled.results.store.text_files import json_text
from coupled.version import PLUME_REVISION

# A value's last digits depend on the unit that it was typed in, and on the machine that derived it.
_ROUND_OFF = 1e-9


def changed_since(case: Case, result: Result) -> list[str]:
    """Return the names of the case's tables and files that differ from those of a run."""
    setup, now = read_setup(result.path), json.loads(json_text(case.resolved()))
    typed = json.loads(json.dumps(lowered(case.document), default=str))

    def has_changed(name: str) -> bool:
        # An edit can bring in a key of another name, as a table of pressures does a throttle.
        # The first release kept no typed values, but its results are never cleared.
        if setup.document and setup.document.get(name) != typed.get(name):
            return _differs(result.case.get(name), now.get(name), typed.get(name), all_keys=True)
        return _differs(result.case.get(name), now.get(name), typed.get(name))

    names = (result.case.keys() | typed.keys()) - {"card"}  # which has no bearing on the results
    digests = case.file_digests().items()
    files = [name for name, digest in digests if setup.files.get(name, digest) != digest]
    # A file can lose or gain one that is read with it, and be unchanged itself.
    files += [
        name
        for name, others in case.references().items()
        if setup.references.get(name, others) != others and name not in files
    ]
    return [*filter(has_changed, sorted(names)), *files]


def changed_since_calibration(calibration: Calibration, result: Result) -> list[str]:
    """Return the parts of a run's case that are not those of the calibrated firing."""
    now = fired_setup(result.case, read_setup(result.path).files, _plume_revision(result))
    fired = calibration.fired.items()
    return [name for name, was in fired if _differs(was, now.get(name), None, all_keys=True)]


def has_older_plume(result: Result) -> bool:
    """Return whether a run was heated by a plume model that has since been revised."""
    has_plume = any(load["kind"] == "plume" for load in result.summary["loads"])
    return has_plume and _plume_revision(result) != PLUME_REVISION


def _plume_revision(result: Result) -> int:
    """Return the revision of the plume model that a run had. The first release recorded none."""
    return int(result.summary.get("plume_revision", 1))


def _differs(stored: Any, now: Any, typed: Any, *, all_keys: bool = False) -> bool:
    """Compare a stored value with the present one, which was resolved from `typed`.

    A key that was neither stored nor typed is a later release's default. It is no change, unless
    `all_keys` are to be compared.
    """
    if isinstance(stored, list) and isinstance(now, list) and len(stored) == len(now):
        typed = typed if isinstance(typed, list) and len(typed) == len(now) else [None] * len(now)
        return any(map(partial(_differs, all_keys=all_keys), stored, now, typed))
    if isinstance(stored, dict) and isinstance(now, dict):
        typed = lowered(typed)
        return any(
            _differs(stored.get(key), now.get(key), typed.get(key), all_keys=all_keys)
            for key in stored.keys() | (now if all_keys else typed).keys()
        )
    if isinstance(stored, float) and isinstance(now, float):
        return not math.isclose(stored, now, rel_tol=_ROUND_OFF)
    return bool(stored != now)
