"""What the tests share. Nothing here imports the package's private modules."""

import json
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

import lars

DATA = Path(__file__).parents[1] / "data"

VARIANTS = [
    {"type": "lasso"},
    {"type": "lar"},
    {"type": "stagewise"},
    {"type": "stepwise"},
    {"type": "lasso", "positive": True},
    {"type": "stagewise", "positive": True},
]
WITH_HYBRID = [*VARIANTS, *({**variant, "hybrid": True} for variant in VARIANTS)]


def label(options):
    return "-".join(value if name == "type" else name for name, value in options.items())


def cases(name):
    return json.loads((DATA / f"{name}.json").read_text("utf-8"))["cases"]


def frame(name):
    shipped = getattr(lars.datasets, name.removesuffix(".csv"), None)
    return pd.read_csv(DATA / name) if shipped is None else shipped()


def gaussian(n, p, seed=0):
    """Correlated columns with unequal means and spreads, and a response from a few of them."""
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((n, p)) + 0.5 * rng.standard_normal((n, 1))
    y = x[:, :5] @ rng.normal(0.5, 1, min(p, 5)) + rng.standard_normal(n) + 3
    return x * rng.uniform(0.5, 4, p) + rng.normal(0, 2, p), y


def moves(fit):
    return [" ".join(map(str, step)) for step in fit.actions]


def assert_close(actual, expected, tolerance=1e-9):
    """Compare relative to the largest expected value of each column."""
    actual, expected = np.asarray(actual, float), np.asarray(expected, float)
    assert actual.shape == expected.shape
    scale = np.abs(np.nan_to_num(expected)).max(axis=0, initial=0) if expected.ndim else expected
    scale = np.where(scale == 0, 1, scale)
    np.testing.assert_allclose(actual / scale, expected / scale, rtol=0, atol=tolerance)


def assert_same_path(actual, expected, tolerance=1e-9):
    assert moves(actual) == moves(expected)
    assert_close(actual.coef(), expected.coef(), tolerance)
    for name in ("lambdas", "rss", "norm", "df"):
        assert_close(getattr(actual, name), getattr(expected, name), tolerance)


def peak_memory(work):
    """Return the result of some work, and the most bytes that it held at once."""
    tracemalloc.start()
    try:
        return work(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
