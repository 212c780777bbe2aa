"""Slips that leave a case valid, and would make it look safe."""

import math

import pytest

import coupled
from coupled.assessment.verdict import bearing_warnings
from coupled.jobs.new import EXAMPLES
from coupled.materials.library import LIBRARY
from coupled.results.summary import summarise
from tests.support import boundary, codes, codes_of, example, model_of, slab, solve, write_case

FLUX = boundary("flux", flux="0.1 MW/m^2")
ETHANOL = {
    "fuel": "ethanol",
    "oxidiser": "LOX",
    "chamber_pressure": "20 bar",
    "throat_diameter": "24 mm",
    "exit_diameter": "48 mm",
}
QUENCH = boundary(
    "convection",
    "back",
    temperature="288 K",
    coefficient={
        "time": ["20 s", "60 s", "61 s"],
        "value": [f"{h} W/(m^2 K)" for h in (99, 99, 0)],
    },
)
GLOW = boundary("radiation", "back", emissivity=0.5, temperature="300 K")
DIRICHLET = boundary("temperature", "WETTED", temperature="400 K")


def pulse(start):
    times = [f"{start + each} s" for each in (0, 0.1, 5, 5.1)]
    return boundary("flux", flux={"time": times, "value": [f"{q} kW/m^2" for q in (4, 99, 99, 4)]})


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
        (steel(FLUX, in_plane_conductivity="50 W/(mm K)"), "property-doubtful"),
        (steel(boundary("ambient")), "nothing-heats"),
        (steel(FLUX, boundary("ambient", "back"), GLOW), "radiates-twice"),
        (steel(FLUX, boundary("ambient", "back", emissivity=0), GLOW), None),
        (steel(pulse(1)), None),
        (steel(FLUX, QUENCH), None),
        (steel(FLUX, QUENCH, DIRICHLET | {"surface": "back"}), None),
        (steel(FLUX) | {"time": {"initial_temperature": "250 K", "burn": "1 s"}}, None),
        (steel(pulse(8)), "firing-cut"),
        (steel(pulse(120)), "table-late"),
        (steel(FLUX, DIRICHLET), "load-on-held-face"),
        (steel(FLUX, DIRICHLET | {"surface": "back"}), None),
    ],
)
def test_a_slip_stands_beside_the_verdict(tmp_path, case, code):
    summary = summarise(solve(tmp_path, case))
    assert codes(summary) == {code} - {None}
    assert bool(bearing_warnings(summary)) == bool(code)


@pytest.mark.parametrize("name", LIBRARY)
def test_no_library_material_raises_a_warning(tmp_path, name):
    model = model_of(tmp_path, steel(FLUX, name=name))
    assert not codes_of(model.warnings) & {"limit-raised", "property-doubtful"}


def test_a_face_cannot_have_two_dirichlet_conditions(tmp_path):
    with pytest.raises(coupled.InputError, match=r"boundary\.1.*boundary\.0"):
        model_of(tmp_path, steel(DIRICHLET, DIRICHLET | {"temperature": "500 K"}))


def test_an_example_s_limit_follows_its_material():
    case = coupled.load_case(EXAMPLES / "scale-model", {"material.0.name": "titanium"})
    assert case.resolved()["material"][0]["max_temperature"] == pytest.approx(673.15)


@pytest.mark.parametrize("change", [{"engine.prandtl": 0.4}, {"engine.viscosity": "1e-4 Pa s"}])
def test_the_record_of_a_case_has_its_gas(change):
    """That record is how stale results and coefficients are known."""
    before, after = (coupled.load_case(EXAMPLES / "scale-model", each) for each in ({}, change))
    assert before.resolved()["engine"] != after.resolved()["engine"]


@pytest.mark.parametrize(("length", "warned"), [("400 mm", True), ("20 mm", False)])
def test_a_heated_rim_is_warned_of_where_it_reads_cool(tmp_path, length, warned):
    """A corner rises as much as two thick walls."""
    case = slab(boundary("flux", "edges", flux="1 MW/m^2"), probe=[], time={"burn": "1 s"})
    case["geometry"] |= {"length": length, "width": length}
    history = solve(tmp_path, case)
    corner = 2 * 2e6 / math.sqrt(math.pi * 23 * 5100 * 610)
    error = abs((history.peak.temperature - 293.15) / corner - 1)
    assert ("mesh-coarse" in codes_of(history.warnings())) == warned == (error > 0.035)


def test_a_cooled_rim_needs_no_fine_cells(tmp_path):
    air = boundary("convection", "edges", coefficient="20 W/(m^2 K)", temperature="310 K")
    assert not model_of(tmp_path, steel(FLUX, air)).warnings


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"engine.viscosity": "4e-6 Pa s"}, "property-doubtful"),
        (
            {"engine.throttle": {"time": ["0 s", "1 s"], "value": [0, 1]}, "time.burn": None},
            "firing-cut",
        ),
        ({"engine": ETHANOL | {"mixture_ratio": 0.667}}, "mixture-ratio"),
    ],
)
def test_a_slip_in_the_engine_is_warned_of(tmp_path, changes, code):
    assert code in codes_of(
        model_of(tmp_path, example(), changes | {"geometry.refine": 0.2}).warnings
    )


@pytest.mark.parametrize("left_out", ["prandtl", "viscosity"])
def test_a_conductivity_that_gives_an_impossible_gas_is_refused(left_out):
    changes = {"engine.conductivity": "1.3 mW/(m K)", f"engine.{left_out}": None}
    with pytest.raises(coupled.InputError, match=r"engine\.conductivity.*no exhaust"):
        coupled.load_case(EXAMPLES / "scale-model", changes)


@pytest.mark.parametrize(
    ("key", "heading", "told"),
    [
        ("engine.chamber_pressure", "t [s],Chamber pressure (PT3),Igniter [bar]", "Say which one"),
        ("engine.thrust", "t [s],Thrust [kg],Tank weight [N]", "Say which one"),
        ("boundary.0.flux", "t [s],q_rad [MW/m2],Total [MW/m2]", "Say which one"),
        ("boundary.0.flux", "T_aw [K],x [mm],q [MW/m2]", 'along_column = "x"'),
    ],
)
def test_a_column_is_not_guessed_at(tmp_path, key, heading, told):
    (tmp_path / "a.csv").write_text(f"{heading}\n0,1,1\n1,20,8\n2,20,8\n3,1,1\n")
    case = write_case(tmp_path, example() | {"boundary": [FLUX]})
    with pytest.raises(coupled.InputError, match=told):
        coupled.load_case(case, {key: "a.csv"})


def test_a_dropout_and_other_channels_do_not_hide_the_thrust(tmp_path):
    rows = [f"{t / 100},{1400 * (100 <= t < 300)},{t % 2},7" for t in range(400)]
    rows[350] = "3.5,-9999,0,7"
    (tmp_path / "a.csv").write_text("\n".join(["t [s],Thrust [N],Load valve,Radial [N]", *rows]))
    changes = {"engine.thrust": "a.csv", "time": {}}
    assert coupled.load_case(write_case(tmp_path, example()), changes).burn == pytest.approx(
        2, 0.03
    )
