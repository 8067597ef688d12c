"""Pickled fits. The files in data/stored were written by releases, and must never be remade."""

import copy
import datetime
import io
import pickle
from unittest import mock

import cloudpickle
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from dateutil import tz
from scipy import sparse
from support import DATA, assert_close, assert_same_path, frame, gaussian

import lars
from lars._storage._zones import load_zone, save_zone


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
        assert module == "lars" or module.startswith(("numpy", "builtins", "datetime"))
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


def days(zone=None, freq="D"):
    return pd.date_range("2020-03-27", periods=6, tz=zone, freq=freq, name="day")


def arrow(values, kind):
    return pd.Index(pd.arrays.ArrowExtensionArray(pa.array(values).cast(kind)))


try:
    OSLO = days(tz.gettz("Europe/Oslo")).tz
except AttributeError:  # pandas 2 cannot read the zones of dateutil 4.
    OSLO = "Europe/Oslo"
HOUR = datetime.timedelta(hours=1)
INDEXES = [
    pd.Index([*"abcde", None], name="who"),
    pd.Index([*"abcde", None], dtype="string[python]"),
    pd.Index([*"abcde", None], dtype="string[pyarrow]"),
    pd.Index([(1, 2)] * 6, tupleize_cols=False),
    pd.Index(range(6), dtype=object),
    pd.RangeIndex(10, 22, 2),
    pd.Index([*range(5), None], dtype="Int64"),
    *map(days, [None, "UTC", "Europe/Oslo", "-03:30", datetime.timezone(HOUR, "CET")]),
    *map(days, [OSLO, tz.UTC, tz.tzlocal(), tz.tzoffset("here", -HOUR)]),
    days().as_unit("s").insert(1, pd.NaT)[:6],
    days(freq=pd.DateOffset(months=1, days=2)),
    days(freq=pd.offsets.CustomBusinessDay(weekmask="Mon Fri", holidays=["2020-03-30"])),
    days(freq=pd.offsets.BusinessHour(start="10:00", end="12:00")),
    pd.timedelta_range(0, periods=6, freq="90min"),
    pd.period_range("2020-01", periods=6, freq="M"),
    pd.period_range("2020-01", periods=6, freq="2Q-NOV"),
    pd.interval_range(0, 6, closed="left"),
    pd.IntervalIndex.from_arrays(days(OSLO), days(OSLO) + HOUR),
    pd.CategoricalIndex(list("aabbcc"), categories=list("cba"), ordered=True),
    pd.MultiIndex.from_product([["p", "q"], [1, 2, 3]], names=["g", "k"]),
    pd.MultiIndex.from_arrays([days(OSLO), [1, 2, 3, 4, 5, None]]),
    pd.MultiIndex([["z", "unused", "a"], [2**60 + 1]], [[0, 2] * 3, [0, -1] * 3]),
    arrow([*"abcde", None], pa.string()),
    arrow(range(6), pa.timestamp("ns", "Europe/Oslo")),
    arrow(range(6), pa.decimal128(22, 2)),
]


@pytest.mark.parametrize("index", INDEXES, ids=lambda index: type(index).__name__)
def test_the_index_survives(index):
    x, y = gaussian(6, 2)
    stored = pickle.dumps(lars.lars(pd.DataFrame(x, index=index), y))
    opened = PlainData(io.BytesIO(stored)).load().predict().index
    pd.testing.assert_index_equal(opened, index, exact=True)
    assert getattr(opened, "freq", None) == getattr(index, "freq", None)
    assert repr(getattr(opened, "tz", None)) == repr(getattr(index, "tz", None))
    assert repr(getattr(opened, "levels", None)) == repr(getattr(index, "levels", None))


@pytest.mark.parametrize(
    ("shown", "is_found"),
    [(r"tzfile('C:\\zoneinfo\\Europe\\Oslo')", True), ("<a zone>", False)],
    ids=["Windows", "unknown"],
)
def test_a_dateutil_zone_is_found_by_its_repr_or_else_keeps_its_instants(shown, is_found):
    zone = tz.gettz("Europe/Oslo")
    with mock.patch.object(type(zone), "__repr__", lambda _: shown):
        saved = save_zone(zone)
    if is_found or getattr(zone, "key", None):  # dateutil 4 also gives the name.
        assert saved == ("dateutil", "Europe/Oslo")
    else:
        assert load_zone(saved) == datetime.UTC


def test_excluded_rows_and_their_causes_survive(diabetes):
    data = diabetes[:30].assign(bp=diabetes["bp"].where(diabetes.index != 4))
    for given in (data, dd.from_pandas(data, npartitions=2)):
        fit = lars.fit("y ~ bmi + bp", given, na_action="exclude")
        opened = PlainData(io.BytesIO(pickle.dumps(fit))).load()
        assert str(opened) == str(fit)
        assert np.flatnonzero(np.isnan(np.asarray(opened.residuals(step=1)))).tolist() == [4]


def test_a_warning_pickles_by_its_public_name():
    assert b"_warnings" not in pickle.dumps(lars.LarsWarning("Look again."))


def test_a_graph_of_lazy_results_holds_no_private_names(diabetes):
    frame = dd.from_pandas(diabetes[:60], npartitions=2)
    first = lars.fit("y ~ bmi + factor(sex)", frame)
    frame = frame.assign(
        a=first.residuals(step=1),
        b=first.predict(frame)[2],
        c=first.model_matrix()["bmi"] ** 2,
        d=frame.map_partitions(first.predict, step=1, meta=(None, float)) ** 3,
    )
    stored = pickle.dumps(fit := lars.fit("s5 ~ a + b + c + d", frame))
    assert b"lars._" not in stored + cloudpickle.dumps(first.predict())
    assert_close(pickle.loads(stored).residuals().compute(), fit.residuals().compute())


@pytest.mark.parametrize("kind", ["drawn", "repeated", "lazy", "coded"])
def test_a_graph_of_held_out_predictions_holds_no_private_names(diabetes, kind):
    frame = dd.from_pandas(diabetes[:60], npartitions=2)
    first = lars.fit("y ~ bmi + s5", frame)
    folds = {"lazy": frame["sex"], "coded": np.arange(60) % 3}.get(kind, 3)
    cv = first.cv(folds, seed=0, repeats=2 if kind == "repeated" else 1)
    frame = frame.assign(a=cv.held_out(), b=first.diagnostics()["Cook"])
    stored = pickle.dumps(fit := lars.fit("bp ~ a + b", frame))
    assert b"lars._" not in stored
    assert_close(pickle.loads(stored).residuals().compute(), fit.residuals().compute())


def test_a_frame_that_cannot_be_opened_is_refused_with_a_remedy(diabetes):
    fit = lars.fit("y ~ bmi", dd.from_pandas(diabetes, npartitions=2))
    opened = pickle.loads(pickle.dumps(fit).replace(b"dask_expr", b"dask_gone"))
    assert opened.summary().equals(fit.summary())
    with pytest.raises(ValueError, match="release of Dask"):
        opened.cv()
