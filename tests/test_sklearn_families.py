"""The estimators for classes and counts: their weights, offsets, defaults and cautions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.datasets import load_iris
from sklearn.ensemble import AdaBoostClassifier
from sklearn.model_selection import StratifiedKFold

import lars
from lars.sklearn import LarsClassifier, LarsRegressor

HEART = lars.datasets.heart()
X, Y = HEART[["age", "ldl", "tobacco", "alcohol"]], HEART["chd"]


@pytest.mark.parametrize("model", [LarsClassifier(), LarsRegressor(family="poisson")])
def test_weights_whose_mean_is_below_one_are_scaled_up(model):
    expected = model.fit(X, Y).coef_
    assert np.count_nonzero(expected) == 3
    assert_allclose(model.fit(X, Y, np.full(462, 1 / 462)).coef_, expected)


def test_the_classifier_can_be_boosted():
    boosted = AdaBoostClassifier(LarsClassifier(), n_estimators=2).fit(X, Y)
    assert_allclose(boosted.estimators_[0].coef_, LarsClassifier().fit(X, Y).coef_)


def test_the_exposures_of_rates_keep_their_scale():
    exposure = np.linspace(0.05, 0.4, 462)
    counts = LarsRegressor(family="poisson").fit(X, Y, offset=np.log(exposure))
    with pytest.warns(lars.LarsWarning, match="non-integer"):
        rates = LarsRegressor(family="poisson").fit(X, Y / exposure, exposure)
    assert_allclose(rates.path_.deviance[[0, -1]], counts.path_.deviance[[0, -1]])


@pytest.mark.parametrize("family", ["gaussian", "poisson", "quasipoisson", "quasibinomial"])
def test_the_regressor_takes_an_offset(family):
    offset = np.log(HEART["sbp"] / 140)
    model = LarsRegressor(family=family).fit(X, Y, offset=offset.set_axis(Y.index + 1))
    fit = lars.lars(X, Y, family=family, offset=offset)
    expected = fit.predict(step=fit.best_step(), type="response")
    assert_allclose(model.predict(X, offset=offset), expected)
    assert model.score(X, Y, offset=offset) == pytest.approx(
        1 - ((Y - expected) ** 2).mean() / Y.var(ddof=0)
    )
    with pytest.raises(ValueError, match="new rows need one too"):
        model.predict(X)


def test_a_quasi_family_with_no_dispersion_is_cross_validated():
    model = LarsRegressor(family="quasipoisson", cv=2).fit(X[:5], [3, 1, 4, 1, 5])
    assert model.criterion_ == "cv"


def test_survival_times_are_not_served():
    with pytest.raises(ValueError, match="do not serve family='cox'"):
        LarsRegressor(family="cox").fit(X, Y)


def test_class_weights_multiply_the_rows_weights():
    labels, weights = np.where(Y, "case", "control"), np.arange(462) % 3
    model = LarsClassifier(class_weight={"case": 2}).fit(X, labels, weights)
    assert_allclose(model.coef_, LarsClassifier().fit(X, labels, weights * (1 + Y)).coef_)
    model = LarsClassifier(class_weight="balanced", max_steps=0).fit(X, labels, weights)
    assert_allclose(model.predict_proba(X[:1]), [[0.5, 0.5]])
    with pytest.raises(ValueError, match="a positive number"):
        LarsClassifier(class_weight={"case": -1}).fit(X, labels)


def test_log_probabilities_do_not_underflow():
    model, far = LarsClassifier().fit(X, Y), X[:2].mul([1, 1e4], axis=0)
    assert_allclose(np.exp(model.predict_log_proba(far)), model.predict_proba(far))
    assert model.predict_log_proba(far)[1, 0] == pytest.approx(-model.decision_function(far)[1])


def test_the_classifier_defaults_to_aicc_with_many_columns():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(40, 32)), rng.integers(2, size=40)
    model = LarsClassifier().fit(x, y)
    assert (model.criterion_, model.step_) == ("aicc", model.path_.best_step("aicc"))
    with pytest.warns(lars.LarsWarning) as caught:
        assert LarsClassifier(criterion="aic").fit(x, y).step_ == model.path_.best_step("aic")
    assert any("AIC fits noise" in str(each.message) for each in caught)


def test_the_cautions_of_a_printout_are_warnings():
    x, species = load_iris(return_X_y=True)
    with pytest.warns(lars.LarsWarning) as caught:
        LarsClassifier(hybrid=0.5).fit(x, species == 0)
    assert any("No refit exists at step 1" in str(each.message) for each in caught)


def test_overdispersion_is_a_warning():
    with pytest.warns(lars.LarsWarning, match="use criterion='cv' or family=\"quasipoisson\""):
        LarsRegressor(family="poisson").fit(X[["age"]], HEART["alcohol"].round())


def test_the_measure_is_checked_even_if_it_is_not_used():
    with pytest.raises(ValueError, match="measure must be one of"):
        LarsClassifier(measure="nonsense").fit(X, Y)
    with pytest.warns(lars.LarsWarning, match="ignores measure="):
        LarsClassifier(measure="auc").fit(X, Y)


def test_the_default_splitter_is_stratified():
    x, y = X.iloc[np.argsort(Y.to_numpy())], np.sort(Y)
    model, expected = (
        LarsClassifier(criterion="cv", cv=cv).fit(x, y) for cv in (None, StratifiedKFold())
    )
    assert_allclose(model.cv_.table, expected.cv_.table)
