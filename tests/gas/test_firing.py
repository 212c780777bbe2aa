import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coupled.errors import InputError
from coupled.formats.engines.motors import read_motors
from tests import engines
from tests.engines import engine_of
from tests.support import shared

ATM = 101325
GAS = {
    "chamber_temperature": "3000 K",
    "gamma": 1.2,
    "molar_mass": "24 g/mol",
    "throat_diameter": "25 mm",
    "exit_diameter": "50 mm",
    "viscosity": "7e-5 Pa s",
    "prandtl": 0.7,
}
# Seconds and bar gauge: a purge, a firing that throttles down, a pause, and a second firing.
KNOTS = [0, 2, 2.1, 2.5, 2.6, 5, 5.2, 8, 8.5, 10, 10.1, 15, 15.1, 17, 17.1, 20]
LEVELS = [0, 0, 1, 1, 0, 0, 19, 19, 10, 10, 0, 0, 19, 19, 0, 0]


def logged(folder, header, times, values, key="chamber_pressure", **options):
    rows = "".join(f"{time:.5f},{value:.4f}\n" for time, value in zip(times, values, strict=True))
    (folder / "log.csv").write_text(header + rows, encoding="utf-8")
    keys = {"chamber_pressure": "20 bar", key: {"file": "log.csv", **options}}
    return engine_of(folder, **GAS, **keys)


def warning_codes(engine):
    """Those of the firing curve, without the one that any hot typed gas brings."""
    return engines.warning_codes(engine) - {"recombination-hidden"}


def impulse(engine):
    curve = engine.throttle
    return np.trapezoid(curve.values, curve.knots) * engine.chamber_pressure


@pytest.mark.parametrize(
    "header, offset, options, codes",
    [
        ("t [s],Pc [barg]\n", 0, {}, set()),
        ("t [s],Pc [bar]\n", 0, {}, {"pressure-zero"}),
        ("t [s],Pc [bar]\n", ATM / 1e5, {}, set()),
        ("", 0, {"time_unit": "s", "unit": "bar", "gauge": True}, set()),
    ],
)
def test_a_noisy_log_of_two_firings(tmp_path, header, offset, options, codes):
    times = np.arange(0, 20, 1e-3)
    values = np.interp(times, KNOTS, LEVELS) + np.random.default_rng(1).normal(0, 0.2, len(times))
    values[500] = 60  # a spike from the igniter
    engine = logged(tmp_path, header, times + 100, values + offset, **options)
    pressure = engine.throttle(np.array([2.0, 4.0, 11.0])) * engine.chamber_pressure
    assert pressure == pytest.approx(np.array([19e5, 10e5, 19e5]) + ATM, rel=0.015)
    assert not engine.throttle(np.array([0, 5.2, 7, 9.9, 13])).any()
    assert engine.throttle.knots[-1] == pytest.approx(12.1, abs=0.05)
    fired = np.trapezoid(LEVELS[5:], KNOTS[5:]) * 1e5 + 7.2 * ATM
    assert impulse(engine) == pytest.approx(fired, rel=0.005)
    assert len(engine.throttle.breakpoints()) < 60
    assert warning_codes(engine) == codes


def test_chugging_is_averaged_and_keeps_its_impulse(tmp_path):
    times = np.arange(0, 12, 1e-3)
    values = (abs(times - 6) < 5) * (20 + 5 * np.sin(2 * np.pi * 23 * times))
    engine = logged(tmp_path, "t [s],p [bara]\n", times, np.maximum(values, 1))
    assert len(engine.throttle.knots) < 130
    assert impulse(engine) == pytest.approx(200e5, rel=0.005)


def test_thrust_gives_the_pressure_that_makes_it(tmp_path):
    steady = engine_of(**GAS, chamber_pressure="20 bar")
    times = np.arange(0, 6, 0.01)
    thrust = np.select(
        [times < 1, times < 3, times < 5],
        [0, steady.thrust(ATM), steady.throttled(0.7).thrust(ATM)],
    )
    engine = logged(tmp_path, "t [s],F [lbf]\n", times, thrust / 4.44822 + 20, key="thrust")
    assert engine.throttle([1, 3, 4.5]) == pytest.approx([1, 0.7, 0], abs=1e-4)
    assert warning_codes(engine) == {"thrust-zero"}


def test_a_typed_table_keeps_its_times():
    table = {
        "time": ["1 s", "2 s", "4 s", "5 s", "9 s"],
        "value": ["1 atm", "30 bar", "15 bar", "0 bar", "0 bar"],
    }
    engine = engine_of(**GAS, chamber_pressure=table)
    assert engine.chamber_pressure == 30e5
    assert engine.throttle.plain() == {"time": [1, 2, 4, 5], "value": [0, 1, 0.5, 0]}


@pytest.mark.parametrize(
    "header, times, values, options, words",
    [
        ("t,p\n", [0, 1], [1, 20], {}, 'no unit.*time_unit = "s", unit = "bar"'),
        ("t [s],p [bar]\n", [0, 1], [1, 20], {"unit": "psi"}, "says bar"),
        ("t [s],p [barg]\n", [0, 1], [1, 20], {"gauge": False}, "gauge.*agree"),
        ("t [s],p [bar]\n", [0, 2, 1], [1, 20, 1], {}, "line 4: the time goes back"),
        ("t [s],p [bar]\n", [0, 1, 2], [1, 1, 1], {}, "no firing"),
        ("t [s],p [bar]\n", [0, 1], [1, 20], {"column": "Pc"}, 'not one column.*"p"'),
    ],
)
def test_a_doubtful_log_is_refused(tmp_path, header, times, values, options, words):
    with pytest.raises(InputError, match=words):
        logged(tmp_path, header, times, values, **options)


@pytest.mark.parametrize(
    "name, options, peak, burn",
    [
        ("hanaro_pressure_semicolon_datetime.csv", {}, 46.16e5, 4.3),
        (
            "uhoubolt_flight_chamber_pressure.csv",
            {"unit": "bar", "time_unit": "s"},
            18.648e5 + ATM,
            5.9,
        ),
    ],
)
def test_other_teams_pressure_logs(name, options, peak, burn):
    folder = shared(f"inputs/daq/{name}").parent
    engine = engine_of(folder, **GAS, chamber_pressure={"file": name, **options})
    assert engine.chamber_pressure == pytest.approx(peak, rel=0.03)
    assert engine.throttle.knots[-1] == pytest.approx(burn, abs=0.1)
    assert engine.throttle.values[[0, -1]].tolist() == [0, 0]


def test_a_log_cut_to_the_burn_is_warned_of():
    path = shared("inputs/thrust/berkeley_liquid_no_header.csv")
    thrust = {"file": path.name, "unit": "N", "time_unit": "s"}
    engine = engine_of(path.parent, **GAS, chamber_pressure="30 bar", thrust=thrust)
    assert engine.throttle.knots[[0, -1]].tolist() == [0, 12]
    assert warning_codes(engine) == {"firing-cut-short"}


@pytest.mark.parametrize(
    "name, first, last, total",
    [
        ("halcyon_student_hotfire.eng", 2.0902, 9.8105, None),
        ("cesaroni_m1670.eng", 0, 3.9, None),
        ("aerotech_l2775_comments.eng", 0, 1.18944, None),
        ("aerotech_e18.rse", 0, 2.2, 39.78),
    ],
)
def test_other_teams_motor_files(name, first, last, total):
    (motor,) = read_motors(shared(f"inputs/thrust/{name}")).values()
    times, thrusts = motor.times, motor.thrusts
    assert (times[0], thrusts[0], times[-1]) == (0, first, last)
    assert not total or np.trapezoid(thrusts, times) == pytest.approx(total, rel=1e-3)


def test_a_motor_file_s_commas_are_decimal_unless_it_has_points_too(tmp_path):
    path = tmp_path / "ours.eng"
    path.write_text("A1 54 400 P 1.5 2 Us\n0,1 1,200\n2 900,5\n")
    assert read_motors(path)["A1"].thrusts.tolist() == [0, 1.2, 900.5]
    path.write_text("A1 54 400 P 1.5 2 Us\n0.1 1,200\n2 900\n")
    with pytest.raises(InputError, match=r"line 2: .* may mark thousands"):
        read_motors(path)


def test_one_motor_of_several(tmp_path):
    text = "; two\nA1 54 400 P 1 2 Us\n0.1 900\n2 900\n;\nB2 54 400 P 1 2 Us\n0.1 1400\n3 1400\n"
    (tmp_path / "ours.eng").write_text(text)
    keys = GAS | {"chamber_pressure": "20 bar"}
    with pytest.raises(InputError, match=r"motor is missing.*A1, B2"):
        engine_of(tmp_path, **keys, thrust="ours.eng")
    engine = engine_of(tmp_path, **keys, thrust={"file": "ours.eng", "motor": "b2"})
    assert engine.throttled(engine.throttle(2)).thrust(ATM) == pytest.approx(1400)
    assert engine.throttle(3.001) == 0


@given(
    st.lists(st.tuples(st.floats(1e-3, 9), st.floats(1, 1e5)), min_size=1, max_size=9),
    st.booleans(),
)
def test_motor_files_are_read_back(tmp_path_factory, steps, xml):
    points = list(
        zip(np.cumsum([step for step, _ in steps]).tolist(), [f for _, f in steps], strict=True)
    )
    text = "M1 75 757 0 3.1 5.2 Us\n" + "".join(f" {t}\t{f} ; note\n" for t, f in points)
    if xml:
        rows = "".join(f'<eng-data t="{t}" f="{f}"/>' for t, f in points)
        text = f'<engine-database><engine code="M1"><data>{rows}</data></engine></engine-database>'
    path = tmp_path_factory.getbasetemp() / "motor.eng"
    path.write_text(text)
    motor = read_motors(path)["M1"]
    assert list(zip(motor.times, motor.thrusts, strict=True)) == [(0, 0), *points]
    path.write_text(text.replace(str(points[-1][1]), "x"))
    with pytest.raises(InputError, match=r"motor\.eng"):
        read_motors(path)


def ten_seconds(level, extra=0.0):
    times = np.arange(0, 20, 0.01)
    return times, level * (abs(times - 12) < 5) + extra * (abs(times - 3) < 0.05)


def test_a_tall_spike_does_not_pass_for_the_firing(tmp_path):
    times, values = ten_seconds(19, 250)
    with pytest.raises(InputError, match=r"spike 3\.0"):
        logged(tmp_path, "t [s],Pc [barg]\n", times, values * (1 + times / 100))


def test_a_brief_run_at_full_scale_is_a_dropout(tmp_path):
    engine = logged(tmp_path, "t [s],Pc [barg]\n", *ten_seconds(19, 250))
    assert engine.throttle.knots[-1] == pytest.approx(10, abs=0.02)
    assert warning_codes(engine) == {"dropouts"}


def test_a_long_low_hump_is_not_left_out_in_silence(tmp_path):
    times, low = ten_seconds(1.5)
    engine = logged(tmp_path, "t [s],Pc [barg]\n", times, low + 19 * (abs(times - 3) < 1))
    assert warning_codes(engine) == {"humps-left-out"}


def test_a_gauge_that_rests_below_zero_is_put_right(tmp_path):
    times, values = ten_seconds(19)
    engine = logged(tmp_path, "t [s],Pc [barg]\n", times, values - 3)
    assert engine.throttle.values.max() * engine.chamber_pressure == pytest.approx(19e5 + ATM)
    assert warning_codes(engine) == {"pressure-zero"}


def test_a_curve_that_is_on_before_time_zero_is_refused(tmp_path):
    throttle = {"time": ["-5 s", "5 s"], "value": [1, 1]}
    with pytest.raises(InputError, match="before time zero"):
        engine_of(tmp_path, **GAS, chamber_pressure="20 bar", throttle=throttle)
