"""The triangular factor of stacked blocks."""

import numpy as np
import pytest

from lars._matrix._r_factor import r_factor_of

EPSILON = np.finfo(float).eps
SHAPES = [(1, 1), (1, 6), (3, 9), (7, 7), (9, 4), (398, 65), (210, 201), (1025, 11)]


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("shape", SHAPES)
def test_a_root_is_a_triangle_with_the_same_cross_products(shape, order):
    a = np.random.default_rng(0).standard_normal(shape)
    if shape[1] > 3:
        a[:, 1], a[:, 3] = 0, a[:, 0] - a[:, 2]
    r_factor = r_factor_of([a.copy(order)])
    assert r_factor.shape == (min(shape), shape[1])
    assert r_factor.flags.f_contiguous
    assert not np.tril(r_factor, -1).any()
    np.testing.assert_allclose(r_factor.T @ r_factor, a.T @ a, rtol=0, atol=64 * EPSILON * len(a))


@pytest.mark.parametrize("n", [50, 1025])
def test_a_root_keeps_a_distance_that_the_gram_matrix_loses(n):
    basis = np.linalg.qr(np.random.default_rng(1).standard_normal((n, 7)))[0]
    near = basis[:, :6].sum(axis=1) + 1e-10 * basis[:, 6]
    r_factor = r_factor_of([np.column_stack([basis[:, :6], near])])
    assert abs(r_factor[-1, -1]) == pytest.approx(1e-10, abs=16 * EPSILON)
