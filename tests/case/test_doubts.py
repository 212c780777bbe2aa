"""Slips that leave a case valid, and would make it look safe."""

import pytest

import coupled
from coupled.jobs.new import EXAMPLES
from coupled.results.summary import summarise
from coupled.results.verdict import mood
from coupled.solid.library import LIBRARY
from tests.support import boundary, codes, codes_of, model_of, slab, solve

FLUX = boundary("flux", flux="0.1 MW/m^2")
HELD = boundary("temperature", "WETTED", temperature="400 K")


def steel(*boundaries, **keys):
    return slab(*boundaries, material=[{"name": "carbon-steel", **keys}])


@pytest.mark.parametrize(
    ("case", "code"),
    [
        (steel(FLUX), None),
        (steel(FLUX, max_temperature="600 degC"), None),
        (steel(FLUX, name="titanium", max_temperature="1300 degC"), "limit-raised"),
        (steel(FLUX, specific_heat="460 kJ/(kg K)"), "property-doubtful"),
        (steel(FLUX, density="7850 lb/ft^3"), "property-doubtful"),
        (steel(FLUX, conductivity="50 W/(mm K)"), "property-doubtful"),
        (steel(boundary("ambient")), "nothing-heats"),
        (steel(FLUX, HELD), "load-on-held-face"),
        (steel(FLUX, HELD | {"surface": "back"}), None),
    ],
)
def test_a_slip_stands_beside_the_verdict(tmp_path, case, code):
    summary = summarise(solve(tmp_path, case))
    assert codes(summary) == {code} - {None}
    assert mood(summary) == ("doubtful" if code else "good")


@pytest.mark.parametrize("name", LIBRARY)
def test_no_library_material_is_doubted(tmp_path, name):
    model = model_of(tmp_path, steel(FLUX, name=name))
    assert not codes_of(model.notices) & {"limit-raised", "property-doubtful"}


def test_a_face_cannot_be_held_at_two_temperatures(tmp_path):
    with pytest.raises(coupled.InputError, match=r"boundary\.1.*boundary\.0"):
        model_of(tmp_path, steel(HELD, HELD | {"temperature": "500 K"}))


def test_an_example_s_limit_follows_its_material():
    case = coupled.load_case(EXAMPLES / "scale-model", {"material.0.name": "titanium"})
    assert case.resolved()["material"][0]["max_temperature"] == pytest.approx(673.15)


@pytest.mark.parametrize("change", [{"engine.prandtl": 0.4}, {"engine.viscosity": "1e-4 Pa s"}])
def test_the_record_of_a_case_has_its_gas(change):
    """That record is how stale results and coefficients are known."""
    before, after = (coupled.load_case(EXAMPLES / "scale-model", each) for each in ({}, change))
    assert before.resolved()["engine"] != after.resolved()["engine"]
