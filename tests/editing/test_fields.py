from base64 import b64decode

import numpy as np
import pytest

import coupled
from coupled.editing.fields import field_choices, frame
from coupled.geometry.simplices import area_vectors
from tests.support import boundary, slab, write_case


def unpacked(array):
    return np.frombuffer(b64decode(array["bvals"]), array["dtype"])


def test_a_section_is_closed_and_shows_the_linear_profile_of_steady_conduction(tmp_path):
    hot = boundary("temperature", temperature="500 degC")
    cold = boundary("temperature", "back", temperature="100 degC")
    coupled.run(write_case(tmp_path, slab(hot, cold, time={"steady": True})))
    choices = field_choices(tmp_path)
    view = frame(tmp_path, "temperature", choices["hottest"], "x", 0.5)
    points = unpacked(view["wall"]["points"]).reshape(-1, 3)
    triangles = unpacked(view["wall"]["polys"]).reshape(-1, 4)[:, 1:]
    area = np.linalg.norm(area_vectors(points[triangles]), axis=1).sum()
    assert area == pytest.approx(2 * (0.2 * 0.01 + 0.2 * 0.02 + 0.01 * 0.02), rel=1e-3)
    assert view["colours"]["ticks"] == ["500", "400", "300", "200", "100"]
    fractions = unpacked(view["colours"]["fractions"])
    assert fractions == pytest.approx(1 + points[:, 2] / 0.02, abs=1e-3)
