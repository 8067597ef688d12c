"""Pickled fits. The files in data/stored were written by releases, and must never be remade."""

import copy
import io
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import DATA, assert_close, assert_same_path, frame, gaussian

import lars


def examples():
    x, y = gaussian(20, 4)
    data = frame("diabetes.csv")[:60]
    return {
        "array": lars.lars(x, y, backward=True, weights=np.arange(20) % 3, sigma2=2),
        "sparse": lars.lars(sparse.csr_array(x), y, type="lar", penalty_factor=[0, 1, 1, np.inf]),
        "formula": lars.fit(
            "log(y) ~ factor(sex) + ns(age, 2) + bmi * bp", data, hybrid=True, main_effects_first=4
        ),
    }


def assert_same_fit(opened, fit):
    assert_same_path(opened, fit)
    assert str(opened) == str(fit)
    assert_close(opened.residuals(), fit.residuals())
    assert_close(opened.cv(3, seed=0).table, fit.cv(3, seed=0).table)
    assert opened.check() < 1e-12


class PlainData(pickle.Unpickler):
    def find_class(self, module, name):
        assert (module, name) == ("lars", "LarsFit") or module.startswith(("numpy", "builtins"))
        return super().find_class(module, name)


@pytest.mark.parametrize("name", ["array", "sparse", "formula"])
def test_a_fit_pickles_as_plain_data(name):
    fit = examples()[name]
    assert_same_fit(PlainData(io.BytesIO(pickle.dumps(fit))).load(), fit)
    assert_same_fit(copy.deepcopy(fit), fit)


def test_format_1_opens(diabetes):
    stored, fresh = pickle.loads((DATA / "stored" / "format_1.pickle").read_bytes()), examples()
    for name, fit in fresh.items():
        assert_same_fit(stored[name], fit)
    assert_close(stored["formula"].predict(diabetes), fresh["formula"].predict(diabetes))
    assert_same_path(stored["dask"], lars.fit("y ~ bmi + factor(sex)", diabetes[:60]))
    assert_close(stored["cv"].coef(), fresh["array"].cv(3, seed=0).coef())
    assert_close(stored["bootstrap"].table, fresh["array"].bootstrap_df(20, seed=0).table)


def test_a_later_format_asks_for_an_upgrade(lasso):
    with pytest.raises(ValueError, match="Upgrade"):
        lars.LarsFit.__new__(lars.LarsFit).__setstate__(lasso.__getstate__() | {"format": 99})


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(list("abcdeb"), name="who"),
        pd.RangeIndex(10, 22, 2),
        pd.Index(range(6), dtype="Int64"),
        pd.date_range("2020-03-27", periods=6, tz="Europe/Oslo"),
        pd.period_range("2020-01", periods=6, freq="M"),
        pd.interval_range(0, 6),
        pd.CategoricalIndex(list("aabbcc"), categories=list("cba"), ordered=True),
        pd.MultiIndex.from_product([["p", "q"], [1, 2, 3]], names=["g", "k"]),
    ],
    ids=lambda index: type(index).__name__,
)
def test_the_index_survives(index):
    x, y = gaussian(6, 2)
    fit = pickle.loads(pickle.dumps(lars.lars(pd.DataFrame(x, index=index), y)))
    pd.testing.assert_index_equal(fit.predict().index, index)
