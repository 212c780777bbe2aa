"""Solid motors: their propellants, their files, and what is assumed of them."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coupled.errors import InputError
from coupled.formats.engines.openmotor import read_openmotor
from coupled.formats.engines.propep import read_propep
from coupled.gas.cea_library import library
from coupled.gas.engines.chemistry import is_condensed
from coupled.gas.particles import ALUMINA, POTASSIUM_CARBONATE, hermsen_diameter
from tests.engines import SAMPLES, engine_of, warning_codes

NOZZLE = {"throat_diameter": "18 mm", "exit_diameter": "45 mm"}
AT_69_BAR = NOZZLE | {"chamber_pressure": "69 bar"}
TYPED = AT_69_BAR | {"chamber_temperature": "3100 K", "gamma": 1.18, "molar_mass": "27 g/mol"}


def cstar(temperature, molar_mass, gamma):
    choking = (2 / (gamma + 1)) ** ((gamma + 1) / (2 * (gamma - 1)))
    return math.sqrt(8314.46 / molar_mass * temperature / gamma) / choking


@pytest.mark.parametrize(
    ("name", "temperature", "molar_mass", "condensed"),
    [("KNSB", 1603, 39.86, 0.436), ("kndx", 1710, 42.39, 0.425), ("KN-SU", 1720, 41.98, 0.423)],
)
def test_sugar_propellants_burn_as_published(name, temperature, molar_mass, condensed):
    engine = engine_of(propellant=name, **AT_69_BAR)
    assert engine.chamber_temperature == pytest.approx(temperature, rel=0.01)
    assert 1e3 * engine.plain()["chamber_molar_mass"] == pytest.approx(molar_mass, rel=0.01)
    assert engine.characteristic_velocity == pytest.approx(
        cstar(temperature, molar_mass, 1.13), rel=0.01
    )
    assert engine.condensed_fraction == pytest.approx(condensed, abs=0.002)
    assert engine.particles.condensate is POTASSIUM_CARBONATE
    assert not engine.warnings


def test_all_the_aluminium_leaves_as_alumina():
    engine = engine_of(propellant="APCP", aluminum="10 %", **AT_69_BAR)
    assert engine.particles.mass_fraction == pytest.approx(0.1 * 101.96 / 53.96, rel=0.005)
    recipe = {"ammonium perchlorate": 0.72, "HTPB": "18 %", "Al": 0.1}
    own = engine_of(propellant=recipe, **AT_69_BAR)
    assert own.chamber_temperature == pytest.approx(engine.chamber_temperature)
    assert engine_of(propellant="APCP", aluminium=0, **AT_69_BAR).particles is None


def test_the_throat_is_found_while_particles_freeze_near_it():
    """cea's own rocket solver puts c* 10 % high at 2 % of aluminium."""
    motors = (engine_of(propellant="APCP", aluminium=x, **AT_69_BAR) for x in (0, 0.02, 0.05))
    low, middle, high = (motor.characteristic_velocity for motor in motors)
    assert low < middle < high < 1.03 * low


def test_the_pressure_follows_from_the_thrust_and_the_throat():
    engine = engine_of(propellant="APCP", aluminium=0.1, thrust="m1700.eng", **NOZZLE)
    assert engine.throttled(engine.throttle_at(0.12)).thrust(101325) == pytest.approx(2100)
    # The ideal thrust coefficient is 1.56 for this nozzle at sea level.
    assert engine.chamber_pressure == pytest.approx(2100 / (1.56 * math.pi * 0.009**2), rel=0.02)
    assert not engine.warnings


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"propellant": "KNSB"}, "mass-flow"),
        ({"aluminium": 0.1, "propellant_mass": "5 kg"}, "propellant-mass"),
    ],
)
def test_the_propellant_mass_checks_the_propellant(keys, code):
    assert warning_codes(engine_of(thrust="m1700.eng", **NOZZLE, **keys)) == {code}


def test_a_motor_file_alone_lists_each_assumption_with_its_key():
    engine = engine_of(thrust="m1700.eng")
    (warning,) = engine.warnings
    for key in ("propellant", "aluminium", "throat_diameter", "exit_diameter"):
        assert f"(engine.{key})" in warning.message
    assert engine.thrust(101325) == pytest.approx(2100, rel=0.002)
    assert engine.condensed_fraction > 0.25


def test_a_rocksim_file_gives_its_nozzle(tmp_path):
    rows = '<eng-data t="0.1" f="500"/><eng-data t="2" f="500"/>'
    header = 'code="J500" dia="54." propWt="480." throatDia="9." exitDia="20."'
    (tmp_path / "j.rse").write_text(f"<engine {header}><data>{rows}</data></engine>")
    engine = engine_of(tmp_path, thrust="j.rse", aluminium=0.05)
    assert (engine.throat_diameter, engine.exit_diameter) == pytest.approx((0.009, 0.02))
    assert not engine.warnings


def test_a_typed_engine_with_a_motor_file_has_particles_unless_it_says_otherwise():
    engine = engine_of(thrust="m1700.eng", **TYPED)
    assert engine.particles.condensate is ALUMINA
    assert "particles-assumed" in warning_codes(engine)
    clean = engine_of(thrust="m1700.eng", condensed_fraction=0, **TYPED)
    assert clean.particles is None and "particles-assumed" not in warning_codes(clean)
    assert engine_of(**TYPED).plain()["condensed_fraction"] is None
    listed = engine_of(species={"Al2O3": 0.08}, particle_diameter="5 um", **TYPED)
    assert listed.condensed_fraction == pytest.approx(0.08 * 101.96 / (0.92 * 27), rel=1e-3)
    assert listed.particles.diameter == pytest.approx(5e-6)


def test_an_openmotor_design_with_its_exported_curve(tmp_path):
    design = (SAMPLES / "design.ric").read_text()
    (tmp_path / "a.ric").write_text(design)
    heading = (
        "Time(s),Kn,Chamber Pressure(psi),Thrust(N),Propellant Mass(G1;lb),Volume Loading(%),"
        "Mass Flux(G1;lb/(in^2*s)),Nozzle Exit Pressure(psi),Change in Throat Diameter(in)"
    )
    times = np.arange(0, 2.01, 0.03)
    levels = np.r_[0, np.ones(len(times) - 2), 0]
    rows = [
        f"{t:.2f},200,{600 * x},{700 * x},1,80,1,{15 * x},0"
        for t, x in zip(times, levels, strict=True)
    ]
    (tmp_path / "a.csv").write_text("\n".join([heading, *rows]))
    by_thrust = engine_of(tmp_path, file="a.ric", thrust="a.csv")
    assert by_thrust.thrust(101325) == pytest.approx(700, rel=0.01)
    assert (by_thrust.chamber_temperature, by_thrust.throat_diameter) == (2750, 0.012)
    assert by_thrust.particles.condensate is ALUMINA
    by_pressure = engine_of(tmp_path, file="a.ric", chamber_pressure="a.csv")
    assert by_pressure.chamber_pressure == pytest.approx(600 * 6895, rel=0.03)
    sugar = (
        design.replace("Club Blue", "Nakka - KNSB").replace("2750", "1520").replace("2600", "1520")
    )
    (tmp_path / "a.ric").write_text(sugar)
    named = engine_of(tmp_path, file="a.ric", thrust="a.csv")
    assert named.condensed_fraction == pytest.approx(0.43, abs=0.01)


def test_propeps_printout_is_burnt_again_in_the_cases_nozzle(tmp_path):
    text = (SAMPLES / "propep.txt").read_text()
    pasted = (text.replace("1000.00", "500.00") + text).replace(".", ",").replace(" ", "\u00a0")
    (tmp_path / "two.txt").write_text(pasted, encoding="utf-8")
    engine = engine_of(tmp_path, file="two.txt", run=2, **NOZZLE)
    named = engine_of(propellant="KNSB", **AT_69_BAR)
    assert vars(engine.exit) == pytest.approx(vars(named.exit), rel=0.003)
    assert not engine.warnings
    with pytest.raises(InputError, match=r"engine\.run is missing"):
        engine_of(tmp_path, file="two.txt", **NOZZLE)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.sampled_from(["design.ric", "propep.txt"]),
    st.floats(0, 1),
    st.integers(0, 80),
    st.text(max_size=4),
)
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, name, place, cut, junk):
    text, path = (SAMPLES / name).read_text(), tmp_path_factory.getbasetemp() / name
    start = int(place * len(text))
    path.write_text(text[:start] + junk + text[start + cut :], encoding="utf-8")
    try:
        found = [read_openmotor(path)] if name.endswith("ric") else read_propep(path)
    except InputError as error:
        assert name in str(error)
    else:
        assert all(each.chamber_temperature > 0 for each in found)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"propellant": {"KNO3": 0.65, "sorbitol": 0.25}}, r"engine\.propellant has .* up to 0\.9"),
        ({"propellant": {"KNO3": 65, "sorbitol": 35}}, r"engine\.propellant has .* up to 100"),
        ({"propellant": {"KNO3": 0.65, "honey": 0.35}}, r"engine\.propellant\.honey is not"),
        ({"propellant": {"sucrose": 1}}, "needs both an oxidiser"),
        ({"propellant": {"KNO3": 0.99, "sucrose": 0.01}}, r"engine\.propellant has no solution"),
        ({"propellant": "KNSX"}, "is not a known propellant"),
        ({"propellant": "KNSB", "aluminium": 0.1}, r"engine\.aluminium"),
        ({"propellant": "KNSB", "condensed_fraction": 0}, "follows from the combustion products"),
        ({"propellant": "KNSB", "fuel": "IPA"}, "in one way"),
        ({"throat_diameter": "1.8 mm"}, r"engine\.throat_diameter = 1\.8 mm needs a chamber"),
        ({"throat_diameter": "180 mm", "exit_diameter": "450 mm"}, r"engine\.throat_diameter = "),
    ],
)
def test_refusals_name_the_key(keys, words):
    with pytest.raises(InputError, match=words):
        engine_of(thrust="m1700.eng", **NOZZLE | keys)


def test_the_shuttles_booster_has_its_published_particle_size():
    assert hermsen_diameter(53.86 * 0.0254, 60e5, 2.62) == pytest.approx(11.68e-6, rel=1e-3)


@pytest.mark.parametrize(("each", "solid"), [(ALUMINA, "(a)"), (POTASSIUM_CARBONATE, "(b)")])
def test_a_condensate_has_ceas_heats(each, solid):
    def enthalpy(phase, temperature):
        cea = library()
        return cea.Mixture([each.formula + phase]).calc_property(
            cea.ENTHALPY, np.ones(1), temperature
        )

    melting = each.melting_point
    assert each.latent_heat == pytest.approx(
        enthalpy("(L)", melting) - enthalpy(solid, melting), rel=0.01
    )
    molten = enthalpy("(L)", melting + 400) - enthalpy("(a)", 300.0)
    assert each.enthalpy(melting + 400) - each.enthalpy(300.0) == pytest.approx(molten, rel=0.01)


def test_every_solid_and_liquid_counts_as_condensed():
    assert all(map(is_condensed, ["SiO2(a-qz)", "SiO2(b-crt)", "Fe(c)", "C(gr)", "AL2O3(L)"]))
    assert not any(map(is_condensed, ["AL(OH)3", "(HCOOH)2", "H2O", "AL2O3", "no(L)"]))


def test_another_programs_thermo_lib_is_not_read(tmp_path):
    for name in ("thermo.lib", "trans.lib"):
        (tmp_path / name).write_text("from an older CEA")
    script = "from coupled.gas.engines.chemistry import molar_mass; print(molar_mass('H2O'))"
    environment = os.environ | {"PYTHONPATH": str(SAMPLES.parents[2])}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment)
    assert float(printed) == pytest.approx(0.018015, rel=1e-4)


def test_a_motor_with_no_particles_still_cannot_be_shut_down():
    engine = engine_of(propellant="APCP", aluminium=0, thrust="m1700.eng")
    assert (engine.condensed_fraction, engine.is_solid_motor) == (0, True)
    assert not engine_of(thrust="m1700.eng", condensed_fraction=0, **TYPED).is_solid_motor
