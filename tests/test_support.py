from fractions import Fraction

import numpy as np
from support.precise import combinations


def test_the_oracles_residuals_survive_cancellation():
    rng = np.random.default_rng(0)
    units = 10.0 ** rng.integers(-100, 100, 6)
    data = (rng.standard_normal((9, 1)) + 1e-10 * rng.standard_normal((9, 6))) * units
    coefficients = rng.standard_normal((6, 3))
    coefficients = 1e10 * (coefficients - coefficients.mean(axis=0)) / units[:, None]
    exact = np.vectorize(Fraction)
    expected = ((exact(data) - exact(data[0])) @ exact(coefficients)).astype(float)
    assert np.abs((data - data[0]) @ coefficients - expected).max() > 1e-7
    assert np.abs(combinations(data, data[0], coefficients) - expected).max() < 1e-11
