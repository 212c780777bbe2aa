"""Loads that users write in Python."""

import math
from dataclasses import dataclass

import numpy as np
import pytest

import coupled
from coupled.results.store import checkpoints
from tests.support import boundary, codes, ctrl_c_at, slab, write_case

EFFUSIVITY = math.sqrt(23.0 * 5100.0 * 610.0)  # of the test slab


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load_of(function, surface="wetted"):
    """A load whose exchange is `function(self, time, wall)`."""
    return type("Mine", (coupled.Load,), {"exchange": function})(surface)


class InTheClass(coupled.Load):
    surface = "wetted"

    def __init__(self, coefficient=800.0):
        self.coefficient = coefficient

    def exchange(self, time, wall):
        return coupled.Exchange(self.coefficient, 2000)


class ThroughSuper(coupled.Load):
    def __init__(self):
        super().__init__(["Wetted"])

    def exchange(self, time, wall):
        wall -= 2000  # the solver's own array must not change
        return coupled.Exchange.flux_only(wall, -800 * wall)


@dataclass(frozen=True)
class Frozen(coupled.Load):
    surface: str = "wetted"

    def exchange(self, time, wall):
        return coupled.Exchange(300, 2000) + coupled.Exchange(500, 2000)


@pytest.mark.parametrize("kind", [InTheClass, ThroughSuper, Frozen])
def test_convection_on_a_thick_slab_matches_the_exact_solution(kind):
    case, load = slab(thickness=0.04), kind()
    del case["boundary"]
    before = dict(vars(load))
    result = coupled.run(case, loads=[load])
    beta = 800 * math.sqrt(10) / EFFUSIVITY
    exact = 1700 * (1 - math.exp(beta**2) * math.erfc(beta))
    assert result.probes["front"][-1] - 300 == pytest.approx(exact, rel=0.005)
    assert result.summary["converged"]
    assert vars(load) == before


@pytest.mark.parametrize("start, length", [(4.0, 0.05), (0.0, 0.2), (9.7, 0.3)])
def test_an_undeclared_pulse_is_found_and_meshed_for(start, length):
    def pulse(self, time, wall):
        return coupled.Exchange.flux_only(wall, 1e7 * (start <= time < start + length))

    summary = coupled.run(slab(), loads=[load_of(pulse)]).summary
    exact = 2e7 * math.sqrt(length / math.pi) / EFFUSIVITY
    assert summary["peak"]["temperature"] - 300 == pytest.approx(exact, rel=0.01)
    assert summary["energy"]["absorbed"] == pytest.approx(1e7 * length * 0.004, rel=1e-4)


def test_a_spot_that_the_mesh_misses_is_reported():
    def spot(radius):
        def exchange(self, time, wall):
            distance = self.surface.points[:, 0] - 0.1537
            return coupled.Exchange.flux_only(wall, 1e6 * np.exp(-((distance / radius) ** 2)))

        return load_of(exchange)

    assert "flux-peak-missed" in codes(coupled.run(slab(), loads=[spot(0.002)]).summary)
    assert "flux-peak-missed" not in codes(coupled.run(slab(), loads=[spot(0.1)]).summary)


def test_it_adds_to_the_boundaries_and_is_recorded(tmp_path, cli):
    back = boundary("temperature", "back", temperature="300 K")
    case = write_case(tmp_path, slab(back, time={"steady": True}))
    result = coupled.run(case, loads=[InTheClass()])
    flux = 1700 / (1 / 800 + 0.02 / 23)
    assert result.probes["front"][-1] == pytest.approx(2000 - flux / 800, abs=0.1)
    assert [each["kind"] for each in result.summary["loads"]] == ["temperature", "python"]
    assert result.case["boundary"][1]["parameters"] == {"coefficient": 800.0}
    page = coupled.report(result).read_text(encoding="utf-8")
    assert "InTheClass" in page
    assert "A load written in Python" in page
    assert "results-stale" in cli("report", case).out  # the case file lacks that load


@pytest.mark.parametrize("later_flux, resumes", [(1e6, True), (1.1e6, False)])
def test_a_checkpoint_serves_only_the_same_load(monkeypatch, later_flux, resumes):
    def constant(flux):  # neither the class's source nor its attributes show the flux
        return load_of(lambda self, time, wall: coupled.Exchange.flux_only(wall, flux))

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(checkpoints, "INTERVAL", 0)
        coupled.run(slab(), loads=[constant(1e6)], progress=ctrl_c_at(0.01))
    fractions = []
    coupled.run(slab(), loads=[constant(later_flux)], progress=fractions.append)
    assert (fractions[0] > 0.01) == resumes


@pytest.mark.parametrize(
    "answer, message",
    [
        (None, "Mine.exchange returned nothing"),
        ((500, 2000), "returned tuple"),
        (coupled.Exchange(np.ones(3), 2000), r"coefficient of shape \(3,\), but \"wetted\" has"),
        (coupled.Exchange(500, np.ones((1, 1))), r"recovery_temperature of shape \(1, 1\)"),
        (coupled.Exchange(500, "2000 K"), "gave a str as recovery_temperature"),
        (coupled.Exchange(-500, 2000), "negative coefficient"),
        (coupled.Exchange(500, -20), "Use kelvin"),
        (coupled.Exchange(0, 0, math.nan), "not a finite number at 0 s"),
    ],
)
def test_a_wrong_answer_is_explained(answer, message):
    with pytest.raises(coupled.InputError, match=message):
        coupled.run(slab(), loads=[load_of(lambda *_: answer)])


@pytest.mark.parametrize(
    "load, message",
    [
        (InTheClass, r"loads.0 is a class. Pass an instance of it: InTheClass\(\)"),
        (print, "Pass an instance of a coupled.Load"),
        (load_of(print, None), "loads.0 needs the name of a surface"),
        (load_of(print, "weted"), 'loads.0.*Did you mean "wetted"'),
    ],
)
def test_a_wrong_load_is_explained(load, message):
    with pytest.raises(coupled.InputError, match=message):
        coupled.run(slab(), loads=[load])
