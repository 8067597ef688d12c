"""A `hybrid` between 0 and 1 blends the path with its refits."""

import pickle

import numpy as np
import pytest
from support import assert_close, frame

import lars

GLMNET = frame("glmnet/relaxed.csv")
KINDS = {
    "lasso": {},
    "stagewise": {"type": "stagewise"},
    "backward": {"backward": True},
    "positive": {"positive": True},
    "terms": {"type": "lar", "heredity": True},
    "two stages": {"main_effects_first": 3},
    "weights": {"weights": "age", "penalty_factor": {"bp": 0}},
    "no Gram": {"use_gram": False},
}
FORMULA = "y ~ (bmi + s5 + s4)^2 + poly(age, 2) + bp + s1 + s2 + s3"


@pytest.mark.parametrize("row", GLMNET.index)
def test_hybrid_is_one_less_glmnets_gamma(row):
    case = GLMNET.loc[row]
    data = getattr(lars.datasets, case["data"])()
    fit = lars.fit(case["formula"], data, family=case["family"], hybrid=1 - case["gamma"])
    expected = np.array(case["coef"].split(), float)
    np.testing.assert_allclose(fit.coef(lambda_=case["lambda"]), expected, rtol=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_every_point_is_a_blend_with_its_own_rss(diabetes, kind):
    path, blend, refit = (lars.fit(FORMULA, diabetes, hybrid=h, **KINDS[kind]) for h in (0, 0.3, 1))
    steps = np.arange(4 * path.n_steps + 1) / 4
    assert_close(blend.coef(step=steps), 0.7 * path.coef(step=steps) + 0.3 * refit.coef(step=steps))
    assert_close(blend.df, 0.7 * path.df + 0.3 * refit.df)
    weights = diabetes["age"] if kind == "weights" else 1
    rss = (blend.residuals(step=steps) ** 2).mul(weights, axis=0).sum().to_numpy()
    assert_close(blend.rss, rss[::4])
    assert_close(blend._models.measure_at(steps), rss)
    assert blend.check() < 1e-9
    assert_close(pickle.loads(pickle.dumps(blend)).rss, blend.rss)


def test_rss_allows_for_columns_that_a_positive_refit_holds_at_zero():
    rng = np.random.default_rng(0)
    x = rng.standard_normal((30, 20)) + 2 * rng.standard_normal((30, 1))
    fit = lars.lars(x, x[:, :5].sum(axis=1) + rng.standard_normal(30), positive=True, hybrid=0.5)
    assert fit._solution.slack.any()
    assert_close(fit.rss, (fit.residuals() ** 2).sum())


def test_a_logistic_blend_has_its_own_deviance():
    fit = lars.fit("chd ~ .", lars.datasets.heart(), family="binomial", hybrid=0.5)
    assert_close(fit.deviance, (fit.residuals() ** 2).sum())
    assert fit.check() < 1e-8


@pytest.mark.parametrize("use_gram", [True, False])
def test_folds_score_the_blend(diabetes, use_gram):
    early, lambdas = np.arange(442) < 300, [500, 100, 7]
    options = {"hybrid": 0.4, "use_gram": use_gram}
    cv = lars.fit("y ~ .", diabetes, **options).cv([(early, ~early)], mode="lambda", index=lambdas)
    by_hand = lars.fit("y ~ .", diabetes[early], **options)
    assert_close(cv.table["CV"], by_hand.test_error(diabetes[~early], lambda_=lambdas))


def test_the_ends_are_false_and_true(diabetes):
    for number, word in ((0.0, False), (1.0, True)):
        fits = (lars.fit("y ~ .", diabetes, hybrid=hybrid) for hybrid in (number, word))
        assert repr(next(fits)) == repr(next(fits))


@pytest.mark.parametrize("hybrid", [-0.1, 1.5, np.nan])
def test_a_share_outside_0_to_1_is_refused(diabetes, hybrid):
    with pytest.raises(ValueError, match="share from 0 to 1"):
        lars.fit("y ~ .", diabetes, hybrid=hybrid)
