"""The columns of a working set, as they change from round to round."""

import numpy as np
import pytest
from scipy import sparse
from support import VARIANTS, assert_close, gaussian, label
from support.tuning import counters

import lars
from lars._matrix._table import Table
from lars._path.screening._gram_cache import GramCache
from lars._problem._problem import Problem


@pytest.mark.parametrize("stored", [np.asarray, sparse.csc_array])
def test_the_cache_follows_its_columns(stored):
    rng, (x, y) = np.random.default_rng(0), gaussian(30, 50)
    problem = Problem(Table(stored(x), y), intercept=True, with_gram=False)
    cache = GramCache(problem, np.arange(0, 24, 2), capacity=20)
    cache.replace(np.array([3, 12]), np.array([41, 7]))
    z = (x - x.mean(axis=0))[:, cache.columns]
    z /= np.linalg.norm(z, axis=0)
    coef = rng.standard_normal((6, 13)) * (np.arange(13) % 3 != 1)
    assert_close(np.tril(cache.gram[:13, :13]), np.tril(z.T @ z))
    assert_close(cache.residuals(coef), problem.y[:, None] - z @ coef.T)


@pytest.mark.parametrize("variant", VARIANTS, ids=label)
def test_a_carried_tableau_is_right_without_being_rebuilt(variant):
    """A wrong one would only be slow, so no test of the path can see it."""
    x, y = gaussian(300, 1500)
    x -= (x / x.std(axis=0)).mean(axis=1, keepdims=True) * x.std(axis=0)  # for long positive paths
    done = counters(lars.lars(x, y, use_gram=False, max_steps=295, **variant))
    assert done.carried_tableaus > 0
    assert done.drifted_tableaus == 0


def test_the_jumps_of_stepwise_are_not_taken_for_a_drift():
    """Columns that were ranked by them would be the wrong ones, and most rounds would be lost."""
    rng = np.random.default_rng(0)
    x = rng.normal(size=(150, 900)) * np.exp(rng.normal(size=900))
    y = x[:, :20] @ rng.normal(size=20) + 3 * rng.normal(size=150)
    fit = lars.lars(x, y, type="stepwise", max_steps=130, use_gram=False)
    assert counters(fit).discarded_knots < 3 * fit.n_steps
