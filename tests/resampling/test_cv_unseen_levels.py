"""Folds that test on levels of a factor on which they never trained."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import GroupKFold, TimeSeriesSplit

import lars


def panel(n_states=8, n_years=12):
    rng = np.random.default_rng(0)
    state, year = np.divmod(np.arange(n_states * n_years), n_years)
    x, noise = rng.standard_normal((2, len(state)))
    y = x + rng.standard_normal(n_states)[state] + noise
    names = {"state": [f"s{k}" for k in state], "region": np.where(state % 2, "east", "west")}
    return pd.DataFrame({"y": y, "x": x, "year": year, **names})


def in_dask(data):
    return dd.from_pandas(data, npartitions=3)


SOURCES = pytest.mark.parametrize("source", [pd.DataFrame, in_dask])


@SOURCES
@pytest.mark.parametrize(
    "terms", ["state", "C(state, contr.sum)", "ordered(state)", "x:state", "region / state"]
)
def test_folds_by_a_factor_of_the_formula_get_a_warning(source, terms):
    data = source(panel())
    fit = lars.fit(f"y ~ x + {terms}", data)
    with pytest.warns(lars.LarsWarning, match=r"100% of the test rows have a level of .*state"):
        fit.cv(data["state"])
    fit.cv(data["year"])  # Every fold has every state, so there is no warning.
    fit.cv(4, seed=0)


@SOURCES
def test_any_kind_of_split_is_checked(source):
    data = panel()
    fit = lars.fit("y ~ x + state", source(data))
    by_state = GroupKFold(4).split(data, groups=data["state"])
    for folds in (data["state"].to_numpy(), by_state, TimeSeriesSplit(7)):
        with pytest.warns(lars.LarsWarning, match="100% of the test rows"):
            fit.cv(folds)
    with pytest.warns(lars.LarsWarning, match="100% of the test rows"):
        lars.fit("y ~ x + state", source(panel(30, 1)), max_steps=3).cv(3, seed=0)


@SOURCES
def test_the_warning_needs_over_a_fifth_of_the_rows_that_count(source):
    data = panel(5).assign(w=lambda data: np.where(data["year"] < 2, 0, 1 + data["year"]))
    fit = lars.fit("y ~ x + state", source(data), weights="w")
    is_first, year = data["state"].eq("s0").to_numpy(), data["year"].to_numpy()
    test = is_first & (year < 4) | ~is_first & (year >= 10)  # 2 rows that count, and 8
    fit.cv([(~test & ~is_first, test)])
    test |= is_first & (year == 4)
    with pytest.warns(lars.LarsWarning, match="27% of the test rows"):
        fit.cv([(~test & ~is_first, test)])


def test_a_stored_fit_with_a_wide_factor_is_checked():
    data = panel(300, 10)
    fit = pickle.loads(pickle.dumps(lars.fit("y ~ x + state", data, max_steps=3)))
    with pytest.warns(lars.LarsWarning, match="100% of the test rows"):
        fit.cv(np.arange(3000) // 1000)
    fit.cv(data["year"] % 3)
