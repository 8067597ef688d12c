"""Curved paths by terms, as users meet them."""

import pickle

import numpy as np
import pandas as pd
import pytest
from support import assert_close

import lars
from lars.sklearn import LarsClassifier, LarsRegressor

N = 120
FOLDS = np.arange(N) % 3
RESPONSES = {"binomial": "event", "poisson": "count", "cox": "Surv(time, status)"}
PAIRS = "(g + x + z)^2"
every_family = pytest.mark.parametrize("family", RESPONSES)


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(1)
    rows = pd.DataFrame(rng.normal(size=(N, 3)), columns=["x", "z", "o"])
    rows["g"], rows["w"] = rng.choice(list("abc"), N), rng.integers(1, 4, N)
    eta = 0.9 * rows["x"] + (rows["g"] == "b") - 0.5 * rows["z"] * (rows["g"] == "c")
    return rows.assign(
        event=rng.binomial(1, 1 / (1 + np.exp(-eta))),
        count=rng.poisson(np.exp(eta / 2)),
        time=rng.exponential(np.exp(-eta)),
        status=rng.binomial(1, 0.8, N),
    )


def fit_to(data, family, terms=PAIRS, **options):
    options = options if "group" in options else {"heredity": True} | options
    return lars.fit(f"{RESPONSES[family]} ~ {terms}", data, family=family, **options)


def links(fit):
    """Return eta at and between the knots. A Cox model's has no level, so it is centred."""
    etas = fit.predict(step=np.arange(2 * fit.n_steps + 1) / 2)
    return etas - etas.mean() * (fit.family == "cox")


@every_family
def test_with_heredity_no_baseline_contrast_unit_or_origin_matters(data, family):
    fit = fit_to(data, family)
    recoded = data.assign(
        g=pd.Categorical(data["g"], ["c", "a", "b"]), x=100 - 7 * data["x"], z=data["z"] / 50 + 3
    )
    for other in fit_to(recoded, family), fit_to(recoded, family, "(C(g, contr.sum) + x + z)^2"):
        assert_close(other.lambdas, fit.lambdas, 1e-7)
        assert_close(links(other), links(fit), 1e-6)
    assert_close(other.cv(FOLDS, index=[1, 0.3]).table, fit.cv(FOLDS, index=[1, 0.3]).table, 1e-6)


@every_family
def test_the_table_and_plots_are_by_term(data, family):
    fit = fit_to(data, family)
    moves = " ".join(fit.summary()["Action"]).split()
    assert sorted(moves) == sorted("+" + term for term in ("g", "x", "z", "g:x", "g:z", "x:z"))
    assert "in 6 terms" in repr(fit)
    for plottype in ("coefficients", "correlations"):
        labels = {text.get_text() for text in fit.plot("lambda", plottype).texts}
        assert not any("[T." in label for label in labels)


@every_family
def test_terms_can_be_forced_barred_or_put_off(data, family):
    forced = fit_to(data, family, penalty_factor={"g:z": 0, "x:z": np.inf})
    assert_close(forced.deviance[0], fit_to(data, family, "g * z").deviance[-1], 1e-8)
    assert not forced.beta["x:z"].any()
    usual = fit_to(data, family, "g + x + z", group=True)
    late = fit_to(data, family, "g + x + z", group=True, penalty_factor={"x": 50})
    assert (usual.entry["x"], late.entry["x"]) == (1, 3)
    assert max(forced.check(), late.check()) < 1e-8


@every_family
def test_weights_are_repeated_rows_and_offsets_count(data, family):
    options = {"ties": "breslow"} if family == "cox" else {}
    weighted = fit_to(data, family, f"{PAIRS} + offset(o / 3)", weights="w", **options)
    repeated = fit_to(
        data.loc[data.index.repeat(data["w"])], family, f"{PAIRS} + offset(o / 3)", **options
    )
    assert_close(weighted.beta, repeated.beta, 1e-7)
    lasso = lars.fit(weighted.formula, data, family=family, weights="w", **options)
    assert_close(weighted.deviance[[0, -1]], lasso.deviance[[0, -1]], 1e-9)


@every_family
def test_a_hybrid_refits_the_terms_so_far(data, family):
    fit = fit_to(data, family, hybrid=True)
    terms = dict.fromkeys(move.term for step in fit.actions[:2] for move in step)
    assert_close(fit.deviance[2], fit_to(data, family, " + ".join(terms)).deviance[-1], 1e-8)


@every_family
def test_a_path_that_stops_early_is_the_start_of_the_whole(data, family):
    whole = fit_to(data, family)
    for rule in {"max_steps": 2}, {"max_columns": 4}, {"min_lambda_ratio": 0.5}:
        short = fit_to(data, family, **rule)
        assert 0 < short.n_steps < whole.n_steps
        assert_close(short.beta, whole.beta[: short.n_steps + 1], 1e-8)
        assert_close(short.df, whole.df[: short.n_steps + 1], 1e-8)
        assert_close(short.coef(step=0.5), whole.coef(step=0.5), 1e-8)


@pytest.mark.parametrize("family", ["binomial", "poisson"])
def test_each_fold_follows_its_own_path_by_terms(data, family):
    lambdas = np.array([1.5, 0.5, 0.1])
    errors = [
        fit_to(data[k != FOLDS], family).test_error(
            data[k == FOLDS], lambda_=lambdas * (2 / 3) ** 0.5
        )
        for k in range(3)
    ]
    assert_close(
        fit_to(data, family).cv(FOLDS, index=lambdas).table["CV"], np.mean(errors, 0), 1e-7
    )


@every_family
def test_tuning_stability_models_and_pickles_serve_terms(data, family):
    fit = fit_to(data, family)
    tuned = fit.tune(FOLDS, hybrid=[0, 0.5], index=[1.5, 0.5])
    alone = fit_to(data, family, hybrid=0.5).cv(FOLDS, index=[1.5, 0.5])
    assert_close(tuned.candidates["CV"][1], alone.table["CV"].min(), 1e-8)
    stability = fit.stability(2, pairs=3, seed=0)
    assert set(stability.table.index) == {"g", "x", "z", "g:x", "g:z", "x:z"}
    assert "x" in stability.selected
    opened = pickle.loads(pickle.dumps(fit))
    assert repr(opened) == repr(fit)
    assert_close(opened.model(step=2.5).predict(data), fit.predict(data, step=2.5), 1e-9)


@every_family
def test_a_level_with_no_events_is_named_and_the_other_terms_still_enter(data, family):
    silent = data.copy()
    silent.loc[data["g"] == "a", ["event", "count", "status"]] = 0
    fit = fit_to(silent, family, "g + x + z")
    assert {"x", "z"} <= set(fit.entry)
    assert "no events where g is 'a'" in " ".join(repr(fit).split())


def test_the_estimators_take_groups(data):
    x, group = pd.get_dummies(data[["x", "z", "g"]], drop_first=True) * 1.0, [0, 1, 2, 2]
    for family, model in (
        ("binomial", LarsClassifier(group=group)),
        ("poisson", LarsRegressor(family="poisson", group=group, criterion="aic")),
    ):
        model.fit(x, data[RESPONSES[family]])
        expected = fit_to(data, family, "x + z + g", group=True).coef("aic")
        assert_close(model.coef_.ravel(), expected[1:], 1e-8)
