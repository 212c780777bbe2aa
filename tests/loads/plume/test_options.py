"""Throttling, lift-off, radiation, afterburning and spray."""

from dataclasses import replace

import numpy as np
import pytest

from coupled.errors import InputError
from coupled.gas.properties import air
from coupled.loads.base import STEADY
from coupled.loads.plume.jet.afterburning import unburnt
from coupled.loads.plume.jet.exhaust import adjusted_exhaust
from coupled.loads.plume.jet.spray import Spray, sprayed
from coupled.loads.plume.load import Plume
from coupled.schema.curves import Curve
from tests.loads.plume.rig import flux, plate_case, plume_of, warning_codes
from tests.support import codes_of, model_of


def with_engine(load, options=None, **changes):
    setting = replace(load.setting, engine=replace(load.engine, **changes))
    return Plume(setting, load.aim, replace(load.options, **(options or {})), load.multiplier)


def test_throttling_follows_an_engine_run_at_that_pressure(tmp_path):
    curve = Curve("time", np.array([0, 0.5, 1, 1.5, 2]), np.array([0, 1, 0.8, 0, 0]))
    throttled = with_engine(plume_of(tmp_path, plate_case()), throttle=curve)
    direct = flux(plume_of(tmp_path, plate_case(), {"engine.chamber_pressure": "16 bar"}))
    areas = throttled.surface.areas
    assert flux(throttled, time=1.0) @ areas == pytest.approx(direct @ areas, rel=0.03)
    assert flux(throttled, time=1.0).max() == pytest.approx(direct.max(), rel=0.06)
    assert not flux(throttled, time=1.7).any()
    rates = [flux(throttled, time=time) @ areas for time in np.linspace(0.03, 0.5, 12)]
    assert (np.diff(rates) > 0).all()


def test_lift_off_follows_a_nozzle_held_at_that_height(tmp_path):
    rising = {"time": ["0 s", "2 s"], "value": ["0.2 m", "1.6 m"]}
    lifting = plume_of(tmp_path, plate_case(60), {"boundary.0.standoff": rising})
    held = plume_of(tmp_path, plate_case(60), {"boundary.0.standoff": "0.9 m"})
    assert flux(lifting, time=1.0) == pytest.approx(flux(held), abs=0.05 * flux(held).max())


def test_radiation_is_phillipss_fifth_of_the_total(tmp_path):
    plain, radiant = (
        flux(plume_of(tmp_path, plate_case(radiation=on))).max() for on in (False, True)
    )
    assert 1 - plain / radiant == pytest.approx(0.2, abs=0.01)


def test_a_mixtures_enthalpy_is_the_mean_by_mass(tmp_path):
    mixtures = plume_of(tmp_path, plate_case()).nominal.jet.mixtures
    temperature = np.geomspace(1, 20_000, 999)  # past both ends of the tables
    fraction = np.random.default_rng(1).random(999)
    exhaust, ambient = (gas.enthalpy(temperature) for gas in (mixtures.exhaust.gas, air()))
    expected = fraction * exhaust + (1 - fraction) * ambient
    assert mixtures.enthalpy(fraction, temperature) == pytest.approx(expected, rel=1e-10)


def test_afterburning_heats_the_mixing_layer_and_not_the_core(tmp_path):
    load = plume_of(tmp_path, plate_case(90, 20))
    species = {"CO": 0.25, "H2": 0.3, "N2": 0.45}
    inert, burning = (
        with_engine(load, {"afterburning": on}, species=species, assumed_fuels={})
        for on in (False, True)
    )
    # By mass: CO gives 10.1 MJ/kg and takes 2.47 kg of air; H₂ gives 120 and takes 34.3.
    masses = np.array([0.25 * 28.01, 0.3 * 2.016]) / 19.8018
    assert unburnt(inert.engine).heat == pytest.approx(masses @ [10.1e6, 120e6], rel=0.005)
    assert unburnt(inert.engine).air == pytest.approx(masses @ [2.47, 34.3], rel=0.005)
    assert flux(burning).max() > 1.3 * flux(inert).max()
    assert burning.nominal.jet.mixtures.total_enthalpy(1.0) == pytest.approx(
        load.engine.total_enthalpy
    )
    assert "afterburning-ignored" in warning_codes(inert) - warning_codes(burning)


def test_a_gas_too_cool_for_a_flame_needs_a_composition_to_afterburn(tmp_path):
    case = plate_case(afterburning=True)
    case["engine"] = case["engine"] | {"chamber_temperature": "1000 K"}
    with pytest.raises(InputError, match=r"boundary\.0\.afterburning needs"):
        plume_of(tmp_path, case)


def test_alumina_is_warned_of(tmp_path):
    load = plume_of(tmp_path, plate_case(), {"engine.species": {"AL2O3(L)": 0.08}})
    assert "particles" in warning_codes(load)


def test_spray_against_steam_tables(tmp_path):
    """Water at 20 °C holds 84 kJ/kg, and steam at 1 bar and 600 °C holds 3706 (IAPWS)."""
    engine = plume_of(tmp_path, plate_case()).engine
    dry = adjusted_exhaust(engine, 101325)
    water = dry.mass_flow * 1924.9 * (1768.7 - 873.15) / (3706e3 - 84e3)
    wet = sprayed(dry, Spray(mass_flow=f"{2 * water} kg/s", velocity="40 m/s"))
    assert wet.gas.temperature(wet.total_enthalpy) == pytest.approx(873.15, abs=5)
    assert wet.mass_flow == pytest.approx(dry.mass_flow + water)
    assert wet.thrust == pytest.approx(dry.thrust + 40 * water)


def test_a_flood_of_spray_stops_at_saturation(tmp_path):
    load = plume_of(tmp_path, plate_case(spray={"mass_flow": "50 kg/s"}))
    assert {"spray-efficiency", "spray-saturated"} <= warning_codes(load)
    assert (
        373 < load.exchange(1.0, np.full(len(load.surface), 300.0)).recovery_temperature.max() < 900
    )


def test_a_spike_in_the_multiplier_does_not_cool_the_gas_afterwards(tmp_path):
    spike = {"time": ["0 s", "0.2 s"], "value": [10, 1]}
    spiked, plain = (flux(plume_of(tmp_path, plate_case(multiplier=m))) for m in (spike, 1))
    assert spiked == pytest.approx(plain)


FIRING = {"engine.throttle": {"time": ["0 s", "1 s", "9 s", "10 s"], "value": [0, 1, 1, 0]}}


def test_a_steady_case_burns_at_its_curves_fullest_and_not_at_its_end(tmp_path):
    constant = flux(plume_of(tmp_path, plate_case()))
    endless = plume_of(tmp_path, plate_case(), FIRING | {"time": {"steady": True}})
    assert flux(endless, time=STEADY) == pytest.approx(constant)


@pytest.mark.parametrize(
    "time, codes",
    [({"steady": True}, {"steady-table"}), ({"burn": "4 s"}, {"firing-cut"}), ({}, set())],
)
def test_what_is_left_out_of_a_firing_curve_is_warned_of(tmp_path, time, codes):
    model = model_of(tmp_path, plate_case(), FIRING | {"time": time})
    assert codes_of(model.warnings) & {"steady-table", "firing-cut"} == codes
