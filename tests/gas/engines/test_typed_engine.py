import re

import pytest
from pygasflow.solvers import isentropic_solver

from coupled import load_case
from coupled.loads.plume.jet.afterburning import unburnt
from tests.engines import engine_of, warning_codes
from tests.support import example, write_case


def engine(folder, **changes):
    overrides = {f"engine.{key}": value for key, value in changes.items()}
    return load_case(write_case(folder, example()), overrides).tables.engine


def test_exit_state_equals_pygasflows(tmp_path):
    found = engine(tmp_path)
    mach, pressure, _, temperature, *_ = isentropic_solver(
        "crit_area_super", (48.77 / 24.34) ** 2, 1.279
    )
    assert found.exit.mach == pytest.approx(mach)
    assert found.exit.pressure == pytest.approx(20e5 * pressure)
    assert found.exit.temperature == pytest.approx(1768.7 * temperature)
    assert found.warnings == ()


@pytest.mark.parametrize(
    "changes, code, used",
    [
        ({"specific_heat": "4477.5 J/(kg K)"}, "gas-properties", "1925"),
        ({"conductivity": "0.3 W/(m K)"}, "gas-properties", "1925"),
        ({"mass_flow": "1.1 kg/s"}, "mass-flow", "0.716"),
        ({"viscosity": None, "conductivity": None}, "transport-estimated", "Bartz"),
    ],
)
def test_inconsistent_data_are_warned_of_with_the_value_used(tmp_path, changes, code, used):
    (warning,) = engine(tmp_path, **changes).warnings
    assert warning.code == code
    assert used in warning.message


def test_an_unchoked_nozzle_blows_as_an_orifice():
    air = {"chamber_temperature": "300 K", "gamma": 1.4, "molar_mass": "28.96 g/mol"}
    nozzle = {"throat_diameter": "20 mm", "exit_diameter": "20 mm"}
    engine = engine_of(chamber_pressure="102325 Pa", **air, **nozzle)
    speed = (2 * 1000 / 1.18) ** 0.5  # Bernoulli's
    assert engine.plain()["exit"]["velocity"] == pytest.approx(speed, rel=0.005)
    assert engine.plain()["mass_flow"] == pytest.approx(1.18 * speed * 3.1416e-4, rel=0.005)
    assert "nozzle-unchoked" in warning_codes(engine)


HOT = {"chamber_pressure": "20 bar", "throat_diameter": "48 mm", "exit_diameter": "90 mm"}


@pytest.mark.parametrize(
    ("fuel", "oxidiser", "ratio"),
    [("ethanol", "LOX", 1.6), ("RP-1", "LOX", 2.3), ("IPA", "N2O", 6)],
)
def test_a_hot_typed_gas_is_told_how_much_heat_it_may_lack(fuel, oxidiser, ratio):
    real = engine_of(fuel=fuel, oxidiser=oxidiser, mixture_ratio=ratio, **HOT)
    at_exit = real.gas.properties(real.exit.temperature)
    gas = {
        "chamber_temperature": f"{real.chamber_temperature} K",
        "molar_mass": f"{at_exit['molar_mass']} kg/mol",
    }
    typed = engine_of(gamma=1.22, **gas, **HOT)
    real_heat, typed_heat = (x.total_enthalpy - x.gas.enthalpy(300) for x in (real, typed))
    (message,) = (each.message for each in typed.warnings if each.code == "recombination-hidden")
    stated = int(re.search(r"up to (\d+) %", message)[1]) / 100
    assert 0.05 < real_heat / typed_heat - 1 < stated < real_heat / typed_heat - 1 + 0.2
    assert "recombination-hidden" not in warning_codes(engine_of(gamma=1.13, **gas, **HOT))
    estimated = typed.gas.properties(real.exit.temperature)
    for name in ("viscosity", "prandtl"):
        assert estimated[name] == pytest.approx(at_exit[name], rel=0.12)


@pytest.mark.parametrize(
    ("fuel", "oxidiser", "ratio"), [("IPA", "N2O", 3.5), ("RP-1", "LOX", 2.2), ("IPA", "LOX", 1.4)]
)
def test_a_typed_gas_has_at_least_the_unburnt_fuel_that_cea_finds(fuel, oxidiser, ratio):
    real = engine_of(fuel=fuel, oxidiser=oxidiser, mixture_ratio=ratio, **HOT)
    typed = engine_of(
        chamber_temperature=f"{real.chamber_temperature} K",
        molar_mass=f"{real.chamber_molar_mass} kg/mol",
        gamma=1.2,
        **HOT,
    )
    assert 1 < unburnt(typed).heat / unburnt(real).heat < 1.5


def test_listed_fuel_or_a_gas_with_no_flame_needs_no_assumption():
    gas = HOT | {"gamma": 1.2, "molar_mass": "22 g/mol"}
    assert unburnt(engine_of(chamber_temperature="1000 K", **gas)) is None
    assert unburnt(engine_of(chamber_temperature="3000 K", species={"CO": 0}, **gas)) is None
