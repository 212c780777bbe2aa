import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import coupled
from coupled.studies.surrogate.coefficients import Coefficients
from coupled.version import PLUME_REVISION
from tests.exact import slab_under_flux
from tests.support import (
    CELSIUS,
    ROOT,
    boundary,
    codes,
    example,
    reference,
    shared,
    slab,
    solve,
    write_case,
)

SAMPLE = ROOT / "tests" / "stored" / "coefficients-1.json"
WALL = (0.01, 23.0, 5100.0 * 610.0)
PROBES = [{"name": "=back", "along": "0 m", "depth": "10 mm"}]


def document():
    case = slab(boundary("flux", flux="0.6 MW/m^2"), thickness=0.01, probe=PROBES)
    case["geometry"] |= {"length": "20 mm"}
    case["material"][0] |= {"max_temperature": "1200 K", "melting_point": "1700 K"}
    return case


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    folder = write_case(tmp_path_factory.mktemp("fit"), document())
    return folder, coupled.fit(folder)


@pytest.mark.parametrize(("flux", "time"), [(0.03e6, 19), (0.77e6, 7.3), (1.93e6, 12), (3.9e6, 4)])
def test_all_three_maps_give_the_exact_slab(fitted, flux, time):
    back, face = (slab_under_flux(flux, depth, time, *WALL) for depth in (0.01, 0))
    coefficients = coupled.load_coefficients(fitted[0])
    forward = coefficients.predict(time, flux=[flux])["probes"]["=back"]
    assert forward["sensor"] - 300 == pytest.approx(back, rel=0.01)
    assert forward["surface"] - 300 == pytest.approx(face, rel=0.01)
    backward = coefficients.predict(time, sensors=[300 + back])["probes"]["=back"]
    assert backward["surface"] - 300 == pytest.approx(face, rel=0.01)
    assert backward["heat_flux"] == pytest.approx(flux, rel=0.01)


def test_a_time_alone_means_the_cases_own_heating(fitted, cli):
    found = json.loads(cli("predict", fitted[0], "--time", "0.2 min", "--json").out)
    assert found["peak"]["temperature"] - 300 == pytest.approx(
        slab_under_flux(0.6e6, 0, 12, *WALL), rel=0.005
    )
    assert not found["warnings"]


@pytest.mark.parametrize(
    ("time", "flux", "expected"),
    [
        (10, 1e6, set()),
        (25, 0.1e6, {"outside-fit"}),
        (0.5, 5e6, {"outside-fit"}),
        (10, 2.2e6, {"over-limit"}),
        (15, 3.5e6, {"melted"}),
    ],
)
def test_it_warns_outside_its_range(fitted, time, flux, expected):
    found = coupled.load_coefficients(fitted[0]).predict(time, flux=[flux])
    assert codes(found) == expected
    assert 300 < found["probes"]["=back"]["surface"] <= 1700


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('"0.01 m"', '"0.012 m"', "geometry"),
        ('"23.0 W', '"24.0 W', "material"),
        ('depth = "10 mm"', 'depth = "9 mm"', "probes"),
        ('"0.01 m"', '"1 cm"', None),
        ('"10 s"', '"3 s"', None),
        ('"0.6 MW', '"0.7 MW', None),
    ],
)
def test_only_a_change_that_matters_is_refused(fitted, tmp_path, cli, old, new, told):
    file = shutil.copytree(fitted[0], tmp_path / "moved") / "case.toml"
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))
    outcome = cli("predict", file, "--time", "5 s", "--flux", "1 MW/m^2")
    assert outcome.status == (2 if told else 0)
    assert (told or "") in outcome.err
    assert cli("predict", file, "--time", "5 s").status == (2 if told or "MW" in new else 0)


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (("--time", "5"), "has no unit"),
        (("--time", "5 s", "--flux", "1 MW/m^2", "2 MW/m^2"), "one for each probe"),
        (("--time", "0.2 s", "--sensors", "301 K"), "too early"),
        (("--time", "5 s", "--multiplier", "2"), "needs a plume"),
        (("--time", "5 s", "--coefficients", "nowhere"), "coupled fit"),
    ],
)
def test_a_bad_question_is_refused(fitted, cli, arguments, told):
    outcome = cli("predict", fitted[0], *arguments)
    assert outcome.status == 2
    assert told in outcome.err


def test_format_1_still_reads_and_a_damaged_or_later_file_is_refused(tmp_path):
    case = write_case(tmp_path, document())
    found = coupled.load_coefficients(case, SAMPLE).predict(10, flux=[1e6])["probes"]["=back"]
    assert found["sensor"] - 300 == pytest.approx(slab_under_flux(1e6, 0.01, 10, *WALL), rel=0.02)
    for text, told in ((SAMPLE.read_text()[:200], "damaged"), ('{"format": 99}', "later release")):
        (tmp_path / "coefficients.json").write_text(text)
        with pytest.raises(coupled.InputError, match=told):
            coupled.load_coefficients(case, tmp_path)


def test_coefficients_from_an_earlier_plume_open_and_say_so():
    data = json.loads(SAMPLE.read_text())
    for stored, warned in ((data, True), (data | {"plume_revision": PLUME_REVISION}, False)):
        fitted = Coefficients.of(stored, multiplier=1.0, own_changed=False)
        assert ("plume-changed" in codes(fitted.predict(1))) == warned
        assert "plume-changed" not in codes(fitted.predict(1, flux=[1e6]))


@pytest.mark.slow
def test_a_wall_that_cools_with_no_heating_is_fitted_too(tmp_path):
    """It settles at 120 K + q / h on the back, and q L / k more on the face."""
    case = document()
    case["geometry"]["wall_thickness"], case["probe"] = "2 mm", [PROBES[0] | {"depth": "2 mm"}]
    cold = boundary("convection", "back", coefficient="20 kW/(m^2 K)", temperature="120 K")
    case["boundary"].append(cold)
    assert not codes(coupled.fit(write_case(tmp_path, case)))
    coefficients = coupled.load_coefficients(tmp_path)
    for flux in (0.03e6, 1.1e6):
        found = coefficients.predict(15, flux=[flux])["probes"]["=back"]
        assert found["sensor"] == pytest.approx(120 + flux / 2e4, abs=0.5)
        assert found["surface"] == pytest.approx(120 + flux * (1 / 2e4 + 0.002 / 23), abs=0.5)


def test_predict_repeats_that_the_fit_was_poor(fitted, tmp_path):
    data = json.loads((fitted[0] / "results" / "coefficients.json").read_text())
    data["errors"]["flux_to_surface"] = 0.2
    (tmp_path / "coefficients.json").write_text(json.dumps(data))
    coefficients = coupled.load_coefficients(fitted[0], tmp_path)
    assert codes(coefficients.predict(5, flux=[1e6])) == {"poor-fit"}
    assert not codes(coefficients.predict(5))


def polynomial(rows, kind, value, time):
    return sum(
        value ** int(row["power"]) * np.polyval([float(row[k]) for k in ("t2", "t1", "t0")], time)
        for row in rows
        if row["map"] == kind and row["sensor"] in ("TS1", "'=back")
    )


def exported(found):
    return list(csv.DictReader(Path(found["files"][1]).read_text("utf-8-sig").splitlines()))


def test_flames_form_is_within_its_stated_error(fitted):
    rows, errors = exported(fitted[1]), fitted[1]["errors"]["flame_form"]
    back, face = (slab_under_flux(1.5e6, depth, 9, *WALL) for depth in (0.01, 0))
    sensor = polynomial(rows, "flux-to-sensor", 1.5, 9) + CELSIUS - 300
    surface = polynomial(rows, "sensor-to-surface", 300 + back - CELSIUS, 9) + CELSIUS - 300
    assert sensor == pytest.approx(back, rel=errors["flux_to_sensor"] + 0.005)
    assert surface == pytest.approx(face, rel=errors["sensor_to_surface"])
    assert errors["sensor_to_surface"] > fitted[1]["errors"]["sensor_to_surface"]


@pytest.mark.slow
def test_the_export_gives_flames_ts1(tmp_path):
    """A check of the export's form and units: the wall's thickness was inferred from this fit."""
    ours = exported(coupled.fit(shared("cases/uniform-flux"), tmp_path))
    theirs = reference("flame-coefficients.csv")
    for time in (5, 10, 15, 20):
        expected = polynomial(theirs, "flux-to-sensor", 1.0, time)
        assert polynomial(ours, "flux-to-sensor", 1.0, time) == pytest.approx(expected, rel=0.03)


@pytest.mark.slow
def test_the_scale_model_on_runs_that_were_not_fitted(tmp_path):
    errors = coupled.fit(write_case(tmp_path, example()), workers=2)["errors"]
    assert max(errors["flux_to_sensor"], errors["flux_to_surface"]) < 0.01
    assert errors["coupled"] < 0.02
    coefficients = coupled.load_coefficients(tmp_path)
    along, fluxes = ["0 mm", "40 mm", "100 mm", "250 mm"], [1.2e6, 0.9e6, 0.8e6, 0.5e6]
    table = {"along": along, "value": [f"{flux} W/m^2" for flux in fluxes]}
    for changes, question, bound in (
        (
            {"boundary.0": boundary("flux", flux=table), "geometry.refine": 1.5},
            {"flux": fluxes},
            0.03,
        ),
        ({"boundary.0.multiplier": 0.73}, {"multiplier": 0.73}, 0.02),
    ):
        run = solve(tmp_path / "run", example(), changes | {"time.end": "12 s"})
        found = coefficients.predict(12, **question)["probes"].values()
        rises = [each["sensor"] - 293.15 for each in found]
        assert rises == pytest.approx(run.probes[-1] - 293.15, rel=bound)
