"""How held-out rows are scored: ties, outliers, a tilt, and what differs from cv.glmnet."""

import numpy as np
import pandas as pd
import pytest
from support import assert_close

import lars
from lars._resampling._cross_validation import error_curve
from lars._resampling._curve import Request
from lars._resampling._folds import Folds
from lars._results._parts import Parts


def test_a_huge_error_at_some_points_leaves_the_others_their_standard_errors():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(200, 8))
    y = rng.poisson(np.exp(0.5 * x[:, 0] - 0.3 * x[:, 5]))
    x[7, 5] = -9999
    cv = lars.lars(x, y, family="poisson").cv(seed=0)
    errors = cv._curve.errors
    usual = errors.max(axis=0) < 1e100
    assert usual.any()
    assert not usual.all()
    expected = errors[:, usual].std(axis=0, ddof=1) / np.sqrt(10)
    np.testing.assert_allclose(cv.table["SE"][usual], expected, rtol=1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_rounding_breaks_no_tie(seed):
    events = np.concatenate([np.arange(10) < k for k in (5, 2, 2)]) * 1
    rows = pd.DataFrame({"g": np.repeat(list("abc"), 10), "y": events})
    fit = lars.fit("y ~ g", rows.sample(frac=1, random_state=seed), family="binomial")
    end, pair = fit.n_steps, pd.DataFrame({"g": ["b", "c"], "y": [1, 0]})
    assert fit.test_error(pair, step=end, measure="auc") == 0.5
    even = pd.DataFrame({"g": ["a"], "y": [1]})
    assert fit.test_error(even, step=end, measure="class") == 1
    assert fit.predict(even, step=end, type="class").tolist() == [0]
    both = pd.concat([rows.sample(frac=1, random_state=seed), pair], ignore_index=True)
    split = [(np.arange(30), np.array([30, 31]))]
    cv = lars.fit("y ~ g", both, family="binomial").cv(split, index=[0], measure="auc")
    assert cv.table["CV"].tolist() == [0.5]


def _as_glmnet(errors, sizes):
    mean = np.average(errors, axis=0, weights=sizes)
    return mean, np.sqrt(np.average((errors - mean) ** 2, axis=0, weights=sizes) / (len(sizes) - 1))


def test_cv_glmnet_differs_only_by_weighting_folds_by_their_sizes():
    """The numbers are cvm and cvsd from glmnet 5.0, for these folds and lambda / sqrt(462)."""
    sizes = [60, 140, 262]
    fit = lars.fit("chd ~ age + ldl + tobacco + sbp", lars.datasets.heart(), family="binomial")
    errors = fit.cv(np.repeat([0, 1, 2], sizes), index=[3, 1, 0.1])._curve.errors
    expected = [[1.237764, 1.122310, 1.101984], [0.04773686, 0.04787882, 0.05248256]]
    assert_close(_as_glmnet(errors, sizes), expected, 1e-6)


def test_for_squared_error_cv_glmnet_also_keeps_the_penalty_per_row():
    """The numbers are cvm from glmnet 5.0, for these folds and lambda / sqrt(442)."""
    sizes, lambdas = np.array([60, 140, 242]), np.array([300, 100, 10])
    folds, fit = np.repeat([0, 1, 2], sizes), lars.fit("y ~ .", lars.datasets.diabetes())
    errors = [
        fit.cv(folds, mode="lambda", index=lambdas * np.sqrt(1 - size / 442))._curve.errors[k]
        for k, size in enumerate(sizes)
    ]
    assert_close(_as_glmnet(np.array(errors), sizes)[0], [3516.181, 3121.746, 3042.365], 1e-6)


def test_a_held_out_deviance_has_its_own_rows_tilt():
    heart, parcels = lars.datasets.heart(), np.arange(462) % 2
    weights, tilt = np.random.default_rng(0).uniform(0.5, 1.5, (2, 462))
    parts = Parts.of(lars.fit("chd ~ age + ldl", heart, family="binomial", weights=weights))
    folds = Folds(parts.problem(), parcels, labelled=True)
    fold, tested = folds.fold(folds.splits[0]), parcels == 0
    held = fold.held._replace(table=fold.held.table._replace(tilt=tilt[tested]), constant=3.0)
    request = Request("lambda", np.array([0.0]), 231, "deviance")
    plain, tilted = (
        error_curve([each], parts.solution, request).mean
        for each in (fold, fold._replace(held=held))
    )
    rest = lars.fit("chd ~ age + ldl", heart, family="binomial", weights=weights * ~tested)
    eta = rest.predict(heart, lambda_=0)
    gain = 3 - 2 * (weights * tilt * eta)[tested].sum()
    assert_close(tilted - plain, [gain / weights[tested].sum()], 1e-8)
