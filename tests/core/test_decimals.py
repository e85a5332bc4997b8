import math
from fractions import Fraction

import numpy as np
import pytest

from cctugraph.core.numbers import rationals

rng = np.random.default_rng(0)
ROUND = np.r_[2.0 ** np.arange(-40, 49), 10.0 ** np.arange(-12, 15)]
SIZE = 5000
VALUES = {
    "uniform": rng.uniform(-100, 100, SIZE),
    "any size": rng.normal(size=SIZE) * 10 ** rng.uniform(-12, 14, SIZE),
    "short": np.round(rng.random(SIZE), 9),
    "noisy": rng.integers(0, 1000, SIZE) * 0.1,
    "halfway": rng.integers(0, 2**53, SIZE) / 2.0 ** rng.integers(4, 40, SIZE),
    "single": rng.random(SIZE, np.float32).astype(float),
    "round": np.r_[ROUND, np.nextafter(ROUND, 0), np.nextafter(ROUND, np.inf), 0, -0.0, 5e-324],
}


@pytest.mark.parametrize("kind", VALUES)
def test_a_double_is_read_as_python_prints_it(kind):
    expected = [Fraction(repr(value)) for value in VALUES[kind].tolist()]
    scaled, scale = rationals(VALUES[kind], str)
    assert [Fraction(value, scale) for value in scaled.tolist()] == expected
    assert scale == math.lcm(*(value.denominator for value in expected))
