import pytest

from coupled.errors import InputError
from coupled.results.store.calibration import fired_setup, read_calibration, write_calibration
from tests.support import ROOT

SAMPLES = ROOT / "tests" / "stored" / "calibration-1"


def test_a_stored_calibration_of_format_1_opens_whole(tmp_path):
    stored = read_calibration(SAMPLES)
    assert (stored.multiplier, stored.interval, stored.load_factor) == (0.82, [0.76, 0.9], 1.1)
    assert read_calibration(tmp_path) is None
    write_calibration(tmp_path, stored)
    assert read_calibration(tmp_path) == stored


def test_a_calibration_is_tied_to_the_content_of_its_cad_file_and_of_no_other():
    case = {"geometry": {"file": "ramp.step"}, "boundary": []}
    fired = fired_setup(case, {"cad/ramp.step": "1a", "steel.csv": "2b"}, 2)
    assert fired == fired_setup(case, {"cad/ramp.step": "1a", "steel.csv": "ff"}, 2)
    assert fired != fired_setup(case, {"cad/ramp.step": "ff", "steel.csv": "2b"}, 2)


@pytest.mark.parametrize("text, words", [("[1", "damaged"), ('{"format": 2}', "Upgrade")])
def test_a_calibration_that_cannot_be_read_says_why(tmp_path, text, words):
    (tmp_path / "calibration.json").write_text(text)
    with pytest.raises(InputError, match=words):
        read_calibration(tmp_path)
