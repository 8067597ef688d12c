"""Each stopping rule gives the first rows of the whole path."""

import pickle

import numpy as np
import pytest
from scipy import sparse
from support import WITH_HYBRID, assert_close, gaussian, label, moves

import lars
from lars.sklearn import LarsRegressor

KINDS = [
    *WITH_HYBRID,
    {"ridge": 0.5},
    {"normalize": False},
    {"penalty_factor": {"x1": 0, "x2": 0}},
    {"type": "lar", "group": np.arange(60) // 3},
]


def n_penalized(fit):
    """Count the columns that move in each step, or rest away from zero, less the forced ones."""
    nonzero = fit.beta.to_numpy() != 0
    return (nonzero[1:] | nonzero[:-1]).sum(axis=1) - nonzero[0].sum()


def assert_first_rows(short, whole, n_steps):
    assert moves(short) == moves(whole)[:n_steps]
    assert_close(short.beta.T, whole.beta.loc[:n_steps].T)
    for name in ("lambdas", "rss", "df"):
        assert_close(getattr(short, name), getattr(whole, name)[: n_steps + 1])
    assert short.check() < 1e-10


@pytest.mark.parametrize("use_gram", [True, False])
@pytest.mark.parametrize("options", KINDS, ids=label)
def test_each_rule_gives_the_first_rows(options, use_gram, tiny_working_sets):
    x, y = gaussian(30, 60)
    whole = lars.lars(x, y, **options)
    for ratio in (0.9, 0.3, 0.05):
        n_steps = (whole.lambdas <= ratio * whole.lambdas[0]).argmax()
        short = lars.lars(x, y, min_lambda_ratio=ratio, use_gram=use_gram, **options)
        assert_first_rows(short, whole, n_steps)
    counts = n_penalized(lars.lars(x, y, **options | {"hybrid": False}))
    for most in (0, 1, 4, 9, 60):
        n_steps = np.append(counts > most, True).argmax()
        short = lars.lars(x, y, max_columns=most, use_gram=use_gram, **options)
        assert_first_rows(short, whole, n_steps)


@pytest.mark.parametrize("most", [2, 4, 6])
def test_the_rules_count_both_stages(diabetes, most):
    fit = {"formula": "y ~ .^2", "data": diabetes, "main_effects_first": 4}
    whole = lars.fit(**fit)
    assert_first_rows(lars.fit(**fit, max_columns=most), whole, most)
    assert ("Main effects end at step 4" in str(lars.fit(**fit, max_columns=most))) == (most > 4)
    assert "end at step 2" not in str(lars.fit(**fit, max_columns=most))
    ratio = whole.lambdas[most] / whole.lambdas[0]
    n_steps = (whole.lambdas <= whole.lambdas[most]).argmax()
    assert_first_rows(lars.fit(**fit, min_lambda_ratio=ratio), whole, n_steps)


def test_tied_columns_that_would_be_too_many_all_stay_out():
    x = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    assert lars.lars(x, x.sum(axis=1), max_columns=1).n_steps == 0


@pytest.mark.parametrize(
    ("rules", "first"),
    [
        ({"max_steps": 2, "max_columns": 3, "min_lambda_ratio": 0.1}, "max_steps"),
        ({"max_steps": 9, "max_columns": 3, "min_lambda_ratio": 0.1}, "max_columns"),
        ({"max_steps": 9, "max_columns": 8, "min_lambda_ratio": 0.1}, "min_lambda_ratio"),
    ],
)
def test_the_printout_names_the_rule_that_ended_the_path(diabetes, rules, first):
    fit = pickle.loads(pickle.dumps(lars.fit("y ~ .", diabetes, **rules)))
    assert f"cut short by {first}." in str(fit)
    assert f"cut short by {first}" in str(fit.summary())


def test_a_rule_that_is_never_met_leaves_the_path_complete(diabetes, lasso):
    fit = lars.fit("y ~ .", diabetes, max_columns=10, min_lambda_ratio=1e-6)
    assert moves(fit) == moves(lasso)
    assert "cut short" not in str(fit)


@pytest.mark.parametrize("rule", [{"max_columns": 3}, {"min_lambda_ratio": 0.2}])
def test_each_fold_repeats_the_rule(rule):
    (x, y), folds = gaussian(60, 12), np.arange(60) % 3
    cv = lars.lars(x, y, **rule).cv(folds, mode="fraction", index=[1.0])
    fits = [lars.lars(x[folds != k], y[folds != k], **rule) for k in range(3)]
    errors = [
        fit.test_error(x[folds == k], y[folds == k], fraction=1) for k, fit in enumerate(fits)
    ]
    assert_close(cv.table["CV"], [np.mean(errors)])


def test_inference_repeats_the_rule(diabetes):
    by_columns = lars.fit("y ~ .", diabetes, type="lar", max_columns=4).inference()
    assert_close(by_columns, lars.fit("y ~ .", diabetes, type="lar", max_steps=4).inference())


def test_a_wide_elastic_net_may_end_by_lambda():
    x, y = gaussian(10, 50_000)
    fit = lars.lars(x, y, ridge=0.1, min_lambda_ratio=0.5)
    assert fit.lambdas[-1] <= fit.lambdas[0] / 2 < fit.lambdas[-2]


def test_a_path_too_large_to_finish_may_end_by_lambda():
    x = sparse.eye_array(60_000, format="csc")
    fit = lars.lars(x, 0.9 ** np.arange(60_000), intercept=False, min_lambda_ratio=0.5)
    assert list(fit.entry) == [f"x{j}" for j in range(1, 8)]


def test_the_estimator_takes_the_rules():
    assert np.count_nonzero(LarsRegressor(max_columns=2).fit(*gaussian(60, 12)).coef_) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_lambda_ratio": 1}, "from 0 to below 1"),
        ({"min_lambda_ratio": np.nan}, "from 0 to below 1"),
        ({"max_columns": -1}, "whole number"),
        ({"max_columns": 3, "backward": True}, "no meaning"),
        ({"min_lambda_ratio": 0.1, "backward": True}, "no meaning"),
    ],
)
def test_rules_without_meaning_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        lars.lars(*gaussian(20, 4), **options)


def test_cross_validation_says_that_the_path_was_cut_short(diabetes):
    short, whole = (lars.fit("y ~ .", diabetes, max_columns=most) for most in (2, None))
    assert str(short.cv(3, seed=1)).endswith("The path was cut short by max_columns.")
    assert "cut short" not in str(whole.cv(3, seed=1))
