"""Tuning, against a cross-validation of each candidate's own fit."""

import pickle

import dask.dataframe as dd
import numpy as np
import pytest
from support import assert_close

import lars

FORMULA = "y ~ (bmi + s5 + bp)^2 + s3 + sex"
KINDS = {
    "lasso": {},
    "own ridge": {"ridge": 0.3},
    "own hybrid": {"hybrid": True},
    "positive": {"positive": True, "weights": "age"},
    "backward": {"backward": True},
    "two stages by Cp": {"main_effects_first": True},
    "terms": {"type": "lar", "heredity": True},
    "poisson": {"family": "poisson", "max_steps": 4},
    "dask": {},
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_candidate_is_its_own_fits_cross_validation(diabetes, kind):
    data = dd.from_pandas(diabetes, npartitions=1) if kind == "dask" else diabetes
    options, ridge = KINDS[kind], [0] if kind == "terms" else [0.5, 0]
    tuned = lars.fit(FORMULA, data, **options).tune(3, ridge=ridge, hybrid=[1, 0, 0.4], seed=1)
    table = tuned.candidates
    assert list(table) == ["ridge", "hybrid", "CV", "SE", "Columns"]
    assert len(table) == 2 + len(ridge)
    first_of_the_best = (table["CV"] <= table["CV"].min() * (1 + 1e-12)).idxmax()
    for row in table.itertuples():
        given = options | {"ridge": row.ridge, "hybrid": row.hybrid}
        own = lars.fit(FORMULA, data, **given).cv(3, seed=1)
        assert_close([row.CV, row.SE], own.table.loc[own.best()])
        assert row.Columns == len(own.coef(nonzero=True)) - 1
        if row.Index == first_of_the_best:
            assert_close(tuned.table, own.table)
            assert_close(tuned.coef("1se"), own.coef("1se"))
            assert_close(tuned.fit.df, own.fit.df)


def test_the_best_auc_is_the_highest():
    fit = lars.fit("chd ~ .", lars.datasets.heart(), family="binomial")
    tuned = fit.tune(3, ridge=[0, 100], measure="auc", seed=0)
    assert tuned.table["CV"].max() == tuned.candidates["CV"].max() > tuned.candidates["CV"].min()


def test_the_result_prints_plots_predicts_and_pickles(diabetes):
    tuned = lars.fit(FORMULA, diabetes).tune(3, hybrid=[0.5, 1], repeats=2, seed=0)
    opened = pickle.loads(pickle.dumps(tuned))
    assert repr(opened) == repr(tuned)
    assert "tuned to hybrid=" in " ".join(repr(tuned).split())
    assert_close(opened.model().predict(diabetes), tuned.predict(interval="prediction")["Fit"])
    curves = [line for line in opened.plot().lines if line.get_label().startswith("hybrid")]
    assert_close([line.get_ydata().min() for line in curves], tuned.candidates["CV"])
    with pytest.raises(ValueError, match="not served after tune"):
        opened.inference()


@pytest.mark.parametrize(
    ("options", "arguments", "message"),
    [
        ({}, {}, "needs values to try"),
        ({}, {"ridge": []}, "ridge is empty"),
        ({}, {"ridge": [0], "hybrid": []}, "hybrid is empty"),
        ({}, {"hybrid": [0, 2]}, "share from 0 to 1"),
        ({}, {"ridge": [1], "hybrid": [0.5]}, "ridge has no meaning with hybrid"),
        ({"ridge": 1}, {"hybrid": [0, 0.5]}, "ridge has no meaning with hybrid"),
        ({"type": "stepwise"}, {"ridge": [0, 1]}, "no meaning with type='stepwise'"),
        ({"type": "lar", "group": np.arange(30) // 2}, {"ridge": [0, 1]}, "path by terms"),
        ({"backward": True, "ridge": 1}, {"ridge": [0, 1]}, "more rows than columns"),
    ],
)
def test_bad_requests_are_refused(options, arguments, message):
    x = np.random.default_rng(0).standard_normal((20, 31))
    with pytest.raises(ValueError, match=message):
        lars.lars(x[:, 1:], x[:, 0], **options).tune(**arguments)
