"""A column that varies by rounding alone is constant, and large values with a spread are not."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import assert_close

import lars

N = 80
RNG = np.random.default_rng(0)
LARGE = RNG.uniform(0, 1e4, N)
STEPS = RNG.permutation(N)

NOISE = {
    "steps": np.diff(np.linspace(0, 8, N + 1)),
    "steps in other units": np.diff(np.linspace(0, 8, N + 1)) / 60,
    "steps of a long grid": np.diff(np.linspace(0, 1e5, 10**6 + 1))[RNG.integers(10**6, size=N)],
    "steps between years": np.diff(np.linspace(2000, 2008, N + 1)),
    "steps near one": np.diff(0.1 * np.arange(N + 1) / 0.1),
    "negative steps": np.diff(np.linspace(7e-30, 0, N + 1)),
    "added and taken away": LARGE + 0.3 - LARGE,
}
SPREAD = {
    "counts": 1e9 + STEPS % 2,
    "halves": 1e12 + STEPS % 3 / 2,
    "seconds": 1.7e9 + STEPS % 2 / 1000,
    "microseconds": 1.7e15 + STEPS,
    "nanoseconds": 1.7e18 + 1024 * STEPS,
    "dates": pd.Timestamp("2024-03-01") + pd.to_timedelta(STEPS, "us"),
    "few dates": pd.Timestamp("2024-03-01 10:17") + pd.to_timedelta(STEPS % 3, "ms"),
}


def on_dask(data, **options):
    return lars.fit("y ~ .", dd.from_pandas(data, chunksize=13), **options)


ROUTES = {
    "formula": lambda data: lars.fit("y ~ .", data),
    "no gram": lambda data: lars.fit("y ~ .", data, use_gram=False),
    "weights": lambda data: lars.fit("y ~ .", data, weights=1e6 * (np.arange(N) % 7)),
    "sparse": lambda data: lars.lars(
        data.drop(columns="y").astype(pd.SparseDtype(float, 0)), data["y"]
    ),
    "dask": on_dask,
}


@pytest.fixture(scope="module")
def data():
    a, noise = np.random.default_rng(1).normal(size=(2, N))
    return pd.DataFrame({"a": a, "y": a + noise})


@pytest.mark.parametrize("route", ROUTES)
def test_rounding_noise_is_aliased(data, route):
    assert all(map(np.ptp, NOISE.values()))
    fit, expected = ROUTES[route](data.assign(**NOISE)), ROUTES[route](data)
    assert fit.aliased == tuple(NOISE)
    assert_close(fit.coef()[["Intercept", "a"]], expected.coef())
    assert_close(fit.cv(np.arange(N) % 4).table, expected.cv(np.arange(N) % 4).table)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("name", ["steps", "steps of a long grid"])
def test_a_response_of_rounding_noise_has_no_path(data, route, name):
    fit = ROUTES[route](data.assign(y=NOISE[name]))
    assert fit.n_steps == 0
    assert fit.intercept[0] == pytest.approx(0.1)


@pytest.mark.parametrize("route", ["formula", "dask"])
@pytest.mark.parametrize("name", SPREAD)
def test_a_small_real_spread_is_fitted(data, route, name):
    times = pd.Series(SPREAD[name])
    elapsed = (times - times.min()) / (times.max() - times.min())
    data = data.assign(y=data["y"] + 10 * elapsed)
    fit, expected = ROUTES[route](data.assign(t=times)), lars.fit("y ~ .", data.assign(t=elapsed))
    assert fit.aliased == ()
    # A date is held in days, to the nearest third of a microsecond.
    assert_close(fit.rss, expected.rss, 1e-2 if "dates" in name else 1e-9)


@pytest.mark.parametrize("route", ["formula", "sparse", "dask"])
def test_a_column_may_be_constant_without_one_fold(data, route):
    gap, folds = 0.1 * (np.arange(N) == 5), np.arange(N) % 4
    fit = ROUTES[route](data.assign(t=NOISE["steps between years"] + gap))
    expected = lars.fit("y ~ .", data.assign(t=gap))
    where = {"mode": "step", "index": [0, 1, 2]}
    assert_close(fit.cv(folds, **where).table, expected.cv(folds, **where).table)


def test_without_an_intercept_such_a_column_stands_for_one(data):
    x = np.column_stack([data["a"], NOISE["steps"]])
    for given in (x, sparse.csr_array(x)):
        last = lars.lars(given, data["y"], intercept=False).coef().iloc[-1]
        assert_close(last[1:], np.linalg.lstsq(x, data["y"])[0])
