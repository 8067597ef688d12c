"""A partition's R factor must keep what its rows say of nearly and exactly collinear columns."""

import numpy as np
import pytest
from support import assert_close, gaussian

from lars._matrix._table import weighted_table
from lars._problem._moments import cholesky_factor, moments_of
from lars._problem._problem import Problem


def with_a_total(distance, weighted=False):
    """The second column is the sum of the last two, but for `distance`. The third is constant."""
    x, y = gaussian(200, 7)
    x[:, 1], x[:, 2] = x[:, -1] + x[:, -2] + distance * x[:, 1], 0
    return weighted_table(x, y, np.linspace(1, 4, 200) if weighted else None)


def centred(table):
    roots = np.ones(len(table.y)) if table.sqrt_weights is None else table.sqrt_weights
    both = np.column_stack([table.x, table.y])
    return (both - np.average(both, axis=0, weights=roots**2)) * roots[:, None]


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("distance", [0, 1e-11, 1e-9, 1e-7, 1e-5, 1e-3, 1])
def test_a_root_keeps_the_distance_of_a_column_from_the_others(distance, weighted):
    table = with_a_total(distance, weighted)
    r_factor, rows = moments_of(table).r_factor, centred(table)
    assert_close(r_factor.T @ r_factor, rows.T @ rows)
    total = np.array([0, 1, 0, 0, 0, -1, -1, 0])
    rounding = 64 * np.finfo(float).eps * np.linalg.norm(rows)
    assert np.linalg.norm(r_factor @ total) == pytest.approx(
        np.linalg.norm(rows @ total), abs=rounding
    )


@pytest.mark.parametrize("noise", [0, 1e-11, 1e-7])
def test_a_root_keeps_a_tiny_residual(noise):
    x, errors = gaussian(200, 3)
    table = weighted_table(x, x @ [1, 2, 3] + noise * errors, None)
    r_factor, rows, form = moments_of(table).r_factor, centred(table), np.array([1, 2, 3, -1])
    rounding = 64 * np.finfo(float).eps * np.linalg.norm(rows)
    assert np.linalg.norm(r_factor @ form) == pytest.approx(
        np.linalg.norm(rows @ form), abs=rounding
    )


def test_exactly_collinear_columns_need_no_qr_factor():
    r_factor = cholesky_factor(Problem(with_a_total(0), intercept=True, with_gram=True), 1e-2)
    assert r_factor.shape == (6, 8)
