"""The compiled losses, beside NumPy's formulas and their own finite differences."""

import numpy as np
import pytest
from scipy import sparse

import lars
from lars._base._tuning import tuned
from lars._glm._families import FAMILIES
from lars._matrix._table import Table

ETAS = np.concatenate([np.linspace(-3, 3, 61), [-250, -40, -1e-9, 1e-9, 40, 250]])


def table_of(name, tilt=None):
    rng, n = np.random.default_rng(0), len(ETAS)
    y = rng.poisson(2, n) if name == "poisson" else rng.integers(3, size=n) / 2
    return Table(None, y.astype(float), sqrt_weights=rng.uniform(0.5, 2, n), tilt=tilt)


@pytest.mark.parametrize("name", ["binomial", "poisson"])
def test_residuals_and_variances_keep_their_digits_in_the_tails(name):
    family, table = FAMILIES[name], table_of(name)
    fit, weights = family.loss(table).at(ETAS), table.sqrt_weights**2
    residuals, variances = family.residuals_and_variances(table.y, ETAS)
    np.testing.assert_allclose(fit.hessian_times(np.ones(len(ETAS))), weights * variances, 1e-14)
    assert np.all(
        np.abs(fit.residuals / weights - residuals) < 1e-14 * (variances + abs(residuals))
    )


@pytest.mark.parametrize("name", ["binomial", "poisson"])
def test_each_rows_deviance_is_numpys(name):
    family, table = FAMILIES[name], table_of(name)
    ours = [family.loss(table.subset([i])).at(ETAS[[i]]).deviance for i in range(len(ETAS))]
    expected = table.sqrt_weights**2 * family.deviances(table.y, ETAS)
    np.testing.assert_allclose(ours, expected, 1e-13, 1e-14)


@pytest.mark.parametrize("name", ["binomial", "poisson"])
def test_the_residuals_are_the_tilted_deviances_gradient(name):
    tilt, move = np.random.default_rng(1).normal(size=(2, len(ETAS)))
    loss, eta = FAMILIES[name].loss(table_of(name, tilt)), ETAS.clip(-3, 3)
    fall = loss.at(eta - 1e-5 * move).deviance - loss.at(eta + 1e-5 * move).deviance
    assert fall / 4e-5 == pytest.approx(loss.at(eta).residuals @ move, rel=1e-7)


def test_a_sparse_hessian_looks_for_ctrl_c_as_it_goes(monkeypatch):
    rng, p = np.random.default_rng(0), 30
    x = sparse.csc_matrix(1.0 * (rng.random((200, p)) < 0.3))
    fit = lars.lars(x, rng.poisson(2, 200), family="poisson", max_steps=1)
    with tuned(uninterrupted_work=1):
        corrector = fit._parts.solution.likelihood().corrector(np.zeros(p + 1))
    assert all(corrector.admit(j) for j in range(p))
    work = [corrector.store.work]
    monkeypatch.setattr("lars._glm._store.heed_stop", lambda: work.append(corrector.store.work))
    corrector.coef = corrector.coef  # This forms the Hessian anew.
    assert np.diff(work).max() < (work[-1] - work[0]) / 4
