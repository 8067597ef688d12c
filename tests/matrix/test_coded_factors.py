"""Factors that are kept as levels, against the same columns written out."""

import pickle
import tracemalloc

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import KFold
from support import assert_close, assert_same_path
from support.tuning import FACTORS_AS_LEVELS, tuned

import lars

N = 240
FORMULAS = [
    "y ~ g + a + h",
    "y ~ g + h - 1",
    "y ~ h * a + b",
    "y ~ h:a:b + g * k",
    "y ~ C(g, helmert) + C(h, sum) * poly(a, 2, raw = TRUE) + ordered(k)",
    "y ~ mostly * time + a",
    "y ~ g + within + a",
]


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(0)
    sizes = {"g": 9, "h": 4, "k": 3}
    data = pd.DataFrame({name: rng.integers(size, size=N) for name, size in sizes.items()})
    a, b, noise, y = rng.standard_normal((4, N))
    y += a * (data["h"] == 1) + data["g"] / 4 + b
    data["within"], data["mostly"] = data["g"] % 3, np.arange(N) % 41 > 0
    data = data.map("L{}".format)
    data.loc[7, "g"] = "once"
    data.loc[7, "within"] = "L0"
    return data.assign(a=a, b=b, time=1e3 + 100 * noise, y=y, w=np.arange(N) % 4)


@pytest.fixture
def both():
    """Do some work with the columns written out, and then with every factor kept as levels."""

    def run(work):
        written_out = work()
        with tuned(**FACTORS_AS_LEVELS):
            return work(), written_out

    return run


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"weights": "w", "use_gram": False},
        {"type": "lar", "heredity": True},
        {"ridge": 0.1, "center": True},
    ],
    ids="-".join,
)
@pytest.mark.parametrize("formula", FORMULAS)
def test_the_fit_is_the_same(data, both, formula, options, tiny_working_sets):
    fit, expected = both(lambda: lars.fit(formula, data, **options))
    assert b"coded" in pickle.dumps(fit)
    fit = pickle.loads(pickle.dumps(fit))
    assert_same_path(fit, expected)
    assert (fit.aliased, repr(fit)) == (expected.aliased, repr(expected))
    assert fit.check() < 1e-11
    assert_close(fit.model_matrix(), expected.model_matrix(), 1e-14)
    assert_close(fit.residuals(), expected.residuals())
    assert_close(fit.predict(data[::-3]), expected.predict().loc[data.index[::-3]])
    assert_close(fit.cv(KFold(4), mode="lambda").table, expected.cv(KFold(4), mode="lambda").table)


@pytest.mark.parametrize("formula", FORMULAS)
def test_sorted_dask_partitions_give_the_same_fit(data, both, formula):
    frame = dd.from_pandas(data.sort_values("g").reset_index(drop=True), npartitions=3)

    def work():
        fit = lars.fit(formula, frame, weights="w", type="lar")
        return fit, fit.predict(data), fit.cv(np.arange(N) % 3).table

    (fit, *results), (expected, *wanted) = both(work)
    assert_same_path(fit, expected)
    for result, value in zip(results, wanted, strict=True):
        assert_close(result, value)


def test_a_nearly_collinear_column_takes_the_precise_route(data, both):
    near = data.assign(b=(data["h"] == "L1") + 1e-6 * data["b"])
    fit, expected = both(lambda: lars.fit("y ~ g + h + b + h:a", near, weights="w"))
    assert fit.actions == expected.actions
    assert_close(fit.rss, expected.rss)
    assert_close(fit.beta, expected.beta, 1e-7)


def test_a_full_column_far_from_zero_keeps_its_digits(data, both):
    far = data.assign(time=1e9 + data["a"], w=(data["mostly"] == "LTrue") + 1e-22)
    fit, expected = both(lambda: lars.fit("y ~ mostly:time + b", far, weights="w", max_steps=2))
    assert_same_path(fit, expected)


def test_missing_values_and_inference_carry_over(data, both):
    new = data.head(4).assign(a=[0, np.nan, 1, 2], h=["L0", "L1", None, "L2"])

    def work():
        fit = lars.fit("y ~ h + h:a", data)
        return fit.predict(new, step=5), fit.inference(2), fit.bootstrap_df(20, seed=0).table

    found, expected = both(work)
    assert list(found[0].isna()) == [False, True, True, False]
    for result, value in zip(found, expected, strict=True):
        np.testing.assert_allclose(result, value, rtol=1e-6)


def test_bad_values_are_named(data, both):
    def message(formula, size):
        with pytest.raises(ValueError, match="double precision") as error:
            lars.fit(formula, data.assign(a=size * data["a"], b=size * data["b"]))
        return str(error.value)

    for messages in both(lambda: [message("y ~ h:a:b", 1e200), message("y ~ h:a", 1e200)]):
        assert [text.count(":a") for text in messages] == [1, 1]


def test_memory_does_not_grow_with_the_levels():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.standard_normal((60_000, 2)), columns=["y", "a"])
    data["g"] = pd.Categorical(rng.integers(300, size=len(data)))
    tracemalloc.start()
    fit = lars.fit("y ~ g * a", data, max_steps=5)
    fit.cv(2, seed=0), fit.predict(data, step=5), pickle.dumps(fit)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * len(data) * len(fit.columns) / 5
