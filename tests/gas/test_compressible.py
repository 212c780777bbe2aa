"""The perfect-gas relations against pygasflow, an independent implementation."""

import numpy as np
import pytest
from pygasflow import isentropic, shockwave

from coupled.gas import compressible as ours

pytestmark = pytest.mark.parametrize("gamma", [1.1, 1.2, 1.279, 1.4, 1.667])
MACH = np.geomspace(1.05, 12, 14)


def same(found, expected):
    return found == pytest.approx(np.asarray(expected), rel=1e-7)


def test_nozzle(gamma):
    mach = np.r_[0.02, 0.3, 0.9, MACH]
    ratio = isentropic.critical_area_ratio(mach, gamma)
    assert same(ours.area_ratio(mach, gamma), ratio)
    assert same(ours.mach_from_area_ratio(ratio, gamma, mach > 1), mach)
    assert same(1 / ours.total_pressure_ratio(mach, gamma), isentropic.pressure_ratio(mach, gamma))
    assert same(
        ours.mach_from_pressure_ratio(1 / isentropic.pressure_ratio(mach, gamma), gamma), mach
    )


def test_normal_shock(gamma):
    assert same(ours.shock_pressure_ratio(MACH, gamma), shockwave.pressure_ratio(MACH, gamma))
    assert same(ours.shock_density_ratio(MACH, gamma), shockwave.density_ratio(MACH, gamma))
    loss = shockwave.total_pressure_ratio(MACH, gamma)
    assert same(ours.shock_total_pressure_ratio(MACH, gamma), loss)
    assert same(
        ours.pitot_pressure_ratio(MACH, gamma), shockwave.rayleigh_pitot_formula(MACH, gamma)
    )


def test_oblique_shock(gamma):
    largest = np.radians(shockwave.max_theta_from_mach(MACH, gamma))
    assert same(ours.largest_deflection(MACH, gamma), largest)
    for mach, most in zip(MACH, largest, strict=True):
        for turn in most * np.array([0.05, 0.5, 0.97]):
            weak = shockwave.beta_from_mach_theta(mach, np.degrees(turn), gamma)["weak"]
            assert same(ours.weak_shock_angle(mach, turn, gamma), np.radians(weak))


def test_prandtl_meyer(gamma):
    angle = np.radians(isentropic.prandtl_meyer_angle(MACH, gamma))
    assert same(ours.prandtl_meyer_angle(MACH, gamma), angle)
