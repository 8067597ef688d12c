"""Repeated folds, folds that keep groups whole, and folds by a column's name."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from support import assert_close

import lars

FORMULA = "y ~ age + bmi + bp + s5 + s6"


@pytest.fixture
def data(diabetes):
    return diabetes.assign(site=[f"site {k % 17}" for k in range(442)])


def fit_of(kind, data):
    if kind == "binomial":
        return lars.fit("y > 140 ~ bmi + bp + s5", data, family="binomial")
    return lars.fit(FORMULA, dd.from_pandas(data, npartitions=2) if kind == "dask" else data)


def computed(result):
    return result.compute() if hasattr(result, "compute") else result


@pytest.mark.parametrize(
    ("kind", "groups"),
    [("memory", None), ("memory", "site"), ("binomial", None), ("dask", None), ("dask", "site")],
)
def test_repeats_are_the_means_of_their_own(data, kind, groups):
    fit, rng = fit_of(kind, data), np.random.default_rng(4)
    point = {"mode": "lambda", "index": [fit.lambdas[0] / 10], "groups": groups}
    both = pickle.loads(pickle.dumps(fit.cv(3, repeats=2, seed=4, **point)))
    first, second = fit.cv(3, seed=rng, **point), fit.cv(3, seed=rng, **point)
    assert not first.table.equals(second.table)
    assert_close(both.table, (first.table + second.table) / 2)
    held_out = [computed(cv.held_out(type="response")) for cv in (both, first, second)]
    assert_close(held_out[0], (held_out[1] + held_out[2]) / 2)


def test_a_held_out_class_is_that_of_the_mean_probability(data):
    cv = fit_of("binomial", data).cv(3, repeats=2, seed=0)
    assert cv.held_out(type="class").eq(cv.held_out(type="response") > 0.5).all()


def test_the_printout_says_how_far_the_choice_moved(data):
    fit, rng = lars.fit("y ~ . - site", data), np.random.default_rng(1)
    picks = [fit.cv(seed=rng).best() for _ in range(4)]
    text = repr(fit.cv(repeats=4, seed=1))
    assert text.startswith("10-fold cross-validation, repeated 4 times, of")
    assert f"min: fraction {min(picks):.4g} to {max(picks):.4g}," in text


@pytest.mark.parametrize("kind", ["memory", "dask"])
def test_groups_stay_whole(data, kind):
    """Each site is one point many times over, so a fold's model gives it one prediction."""
    data = data.groupby("site").transform("mean").assign(site=data["site"])
    cv = fit_of(kind, data).cv(4, groups="site", seed=0, mode="step", index=[2])
    assert computed(cv.held_out()).round(8).groupby(data["site"]).nunique().eq(1).all()
    assert repr(cv).startswith("4-fold cross-validation by groups")


@pytest.mark.parametrize("kind", ["memory", "dask"])
def test_a_name_stands_for_its_labels(data, kind):
    expected = lars.fit(FORMULA, data).cv(data["site"]).table
    pd.testing.assert_frame_equal(fit_of(kind, data).cv("site").table, expected, rtol=1e-9)


def test_groups_of_dropped_rows_do_not_count(data):
    data.loc[data["site"] == "site 0", ["bmi", "site"]] = np.nan
    fit = lars.fit(FORMULA, data)
    assert repr(fit.cv(16, groups="site")).startswith("16-fold")
    with pytest.raises(ValueError, match="16 distinct labels"):
        fit.cv(17, groups="site")


def test_inference_repeats_the_same_choice(data):
    """Under 'min' only the mean counts, so repeats choose as their splits do together."""
    fit = lars.fit("y ~ bmi + s6 + age", data[:60])
    cv = fit.cv(2, repeats=2, seed=0, mode="step")
    splits = [(s.parcels.codes != k, s.parcels.codes == k) for s in cv._schemes for k in (0, 1)]
    ours, pooled = (each.inference(terms="bmi") for each in (cv, fit.cv(splits, mode="step")))
    assert_close(ours, pooled)


def test_folds_by_groups_do_not_split_the_clusters(data):
    cv = lars.fit("y ~ bmi + s5", data).cv(2, groups="site", repeats=2, seed=0)
    assert "split the clusters" not in repr(cv.inference(cluster="site", terms="bmi"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"repeats": 0}, "repeats must be"),
        ({"folds": "site", "repeats": 2}, "repeats is for random folds"),
        ({"folds": "site", "groups": "site"}, "groups is for random folds"),
        ({"folds": "sight"}, "folds names 'sight'"),
        ({"groups": [1, 2]}, "groups has 2 labels"),
    ],
)
def test_bad_requests_are_refused(data, arguments, message):
    with pytest.raises(ValueError, match=message):
        lars.fit(FORMULA, data).cv(**arguments)
