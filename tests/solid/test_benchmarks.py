import pytest

from validation.conduction import QUICK


@pytest.mark.parametrize("compare", QUICK)
def test_a_published_benchmark(tmp_path, compare):
    (comparison,) = compare(tmp_path)
    assert comparison.holds, comparison
