import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.model_selection import GroupKFold, KFold, StratifiedKFold, TimeSeriesSplit
from support import assert_close, gaussian

import lars
from lars._resampling._cross_validation import cross_validated

N = 60
ROWS = np.arange(N)
_DRAWS = np.random.default_rng(0).integers(0, N, (3, N))
SPLITS = {
    "growing": [(ROWS[:k], ROWS[k : k + 10]) for k in (30, 40, 50)],
    "repeated": [(k != ROWS % m, k == ROWS % m) for m in (2, 3) for k in range(m)],
    "bootstrap": [(draw, np.setdiff1d(ROWS, draw)) for draw in _DRAWS],
    "lists": [(list(range(59, 19, -1)), [3, 3, 1, 8, 9]), (range(35), range(45, 60))],
}


@pytest.fixture(scope="module")
def data():
    x, y = gaussian(N, 4)
    frame = pd.DataFrame(x, columns=list("abcd"), index=ROWS[::-1]).assign(y=y, w=ROWS % 5)
    return frame.assign(a=frame["a"].mask(ROWS % 11 == 0))


def fit_to(data, **options):
    return lars.fit("y ~ a + b + c + d", data, type="lar", weights="w", **options)


def loop(data, splits):
    errors = []
    for train, test in splits:
        held = data.iloc[test].dropna()
        squares = fit_to(data.iloc[train]).predict(held).to_numpy() - held[["y"]].to_numpy()
        errors.append(np.average(squares**2, axis=0, weights=held["w"]))
    return np.array(errors)


@pytest.mark.parametrize("route", ["gram", "rows", "dask"])
@pytest.mark.parametrize("name", SPLITS)
def test_any_splits_give_the_errors_of_a_plain_loop(data, name, route):
    source = dd.from_pandas(data, 2, sort=False) if route == "dask" else data
    table = fit_to(source, use_gram=route != "rows").cv(SPLITS[name]).table
    errors = loop(data, SPLITS[name])
    assert_close(table["CV"], errors.mean(axis=0))
    assert_close(table["SE"], errors.std(axis=0, ddof=1) / np.sqrt(len(errors)))


@pytest.mark.parametrize("use_gram", [True, False])
def test_a_sparse_matrix_may_repeat_rows(use_gram):
    x, y = gaussian(N, 4)
    fits = [lars.lars(form, y, use_gram=use_gram) for form in (x, sparse.csr_array(x))]
    assert_close(*(fit.cv(SPLITS["bootstrap"]).table for fit in fits))


def test_one_pair_is_a_validation_set(data):
    pair = ROWS < 40, ROWS >= 40
    cv = fit_to(data).cv([pair])
    assert_close(cv.table["CV"], loop(data, [pair])[0])
    assert cv.table["SE"].isna().all()
    assert cv.best() == cv.table["CV"].idxmin()
    assert "1se" not in repr(cv)
    assert fit_to(data).cv(pair).table.equals(cv.table)
    with pytest.raises(ValueError, match="needs a standard error"):
        cv.coef("1se")


def test_a_splitter_and_its_pairs_count_the_rows_given(data):
    fit, splitter = fit_to(data), TimeSeriesSplit(2)
    assert fit.cv(splitter).table.equals(fit.cv(splitter.split(data)).table)
    assert_close(fit.cv(KFold(3)).table, fit.cv(ROWS // 20).table)


def test_a_splitter_sees_the_response():
    x, y = gaussian(N, 4)
    fit, splitter = lars.lars(x, y > 3), StratifiedKFold(3)
    assert fit.cv(splitter).table.equals(fit.cv(splitter.split(x, y > 3)).table)


def test_labels_may_be_tuples(data):
    labels = pd.Series([(k % 2, k % 3) for k in ROWS], data.index)
    assert_close(fit_to(data).cv(labels).table, fit_to(data).cv(ROWS % 6).table)


def test_a_split_whose_test_rows_were_all_dropped_is_left_out(data):
    fit, splits = fit_to(data), SPLITS["growing"]
    assert_close(fit.cv([*splits, (ROWS[12:], [0, 5, 11])]).table, fit.cv(splits).table)


def test_rows_on_both_sides_of_a_split_are_named(data):
    with pytest.warns(lars.LarsWarning, match="1 of 1 splits, some test rows are training rows"):
        fit_to(data).cv([(ROWS[:41], ROWS[40:])])


@pytest.mark.parametrize(
    ("folds", "error", "message"),
    [
        ([], ValueError, "folds is empty"),
        ([(ROWS[:40], [])], ValueError, "test set is empty"),
        ([(ROWS[:40], [60])], ValueError, "position 60"),
        ([([-1], [3])], ValueError, "position -1"),
        ([(ROWS[:40], [41.0])], TypeError, "whole-number positions"),
        ([(ROWS[:40], [True, False])], ValueError, "each of the 60 rows"),
        ([(ROWS % 2, 1 - ROWS % 2)], ValueError, "only 0 and 1"),
        ([(ROWS[:9], ROWS[9:20], ROWS[20:])], TypeError, "must be a pair"),
        ([([0, 5], ROWS[10:])], ValueError, "none of the training rows"),
        ([(ROWS[10:], [0, 5])], ValueError, "none of the test rows"),
        ([(pd.Series(ROWS < 40), pd.Series(ROWS >= 40))], ValueError, "different indexes"),
        (GroupKFold(), ValueError, r"splitter.split\(data, y, groups\)"),
    ],
)
def test_bad_splits_are_named(data, folds, error, message):
    with pytest.raises(error, match=message):
        fit_to(data).cv(folds)


@pytest.mark.parametrize(
    "folds", [4, ROWS % 3, SPLITS["bootstrap"]], ids=["count", "labels", "pairs"]
)
def test_a_stored_result_can_make_its_folds_again(data, folds):
    cv = fit_to(data).cv(folds)
    opened = pickle.loads(pickle.dumps(cv))
    assert repr(opened) == repr(cv)
    again, request = opened._repeatable()
    assert_close(cross_validated(again, opened._parts.solution, request).mean, cv.table["CV"])
