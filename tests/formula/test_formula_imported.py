"""Columns as pandas's readers of SAS, SPSS, Stata and Parquet files give them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lars


def lazy(frame):
    return pytest.importorskip("dask.dataframe").from_pandas(frame, npartitions=3)


in_memory_and_on_dask = pytest.mark.parametrize("hold", [pd.DataFrame, lazy])


@in_memory_and_on_dask
@pytest.mark.parametrize("formula", ["y ~ a * w", "y ~ I(w > 0) + factor(a) + a:sqrt(w)"])
def test_the_zeros_of_an_xport_file_are_zeros(formula, hold):
    rng, a = np.random.default_rng(0), np.tile([0.0, 1.0], 20)
    true = pd.DataFrame({"a": a, "w": (1 - a) * rng.uniform(1, 9, 40), "y": rng.normal(size=40)})
    read = true.replace(0.0, 5.397605346934028e-79)
    found, wanted = (lars.fit(formula, hold(frame)).coef() for frame in (read, true))
    pd.testing.assert_frame_equal(found, wanted)
    assert not found.iloc[:, -1].any()
    assert read.a.min() > 0


def test_a_column_of_xport_zeros_never_enters():
    x = pd.DataFrame({"a": [1.0, 2, 4], "none": 5.397605346934028e-79})
    assert not lars.lars(x, [3, 1, 2], intercept=False).coef()["none"].any()
