"""Columns as pandas's readers of SAS, SPSS, Stata and Parquet files give them."""

import datetime
import io

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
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


def arrow_backed(columns):
    return pa.table(columns).to_pandas(types_mapper=pd.ArrowDtype)


@pytest.mark.parametrize("hold", [dict, pl.DataFrame, pa.table, arrow_backed])
def test_times_of_day_count_in_days_from_midnight(hold):
    noon = datetime.time(12)  # noqa: F841
    times = [datetime.time(0), datetime.time(6), None, datetime.time(18, 0, 0, 864)]
    fit = lars.fit("y ~ t + I(t > noon)", hold({"t": times, "y": [1, 2, 3, 5]}))
    assert_allclose(fit.model_matrix(), [[0, 0], [0.25, 0], [0.75 + 1e-8, 1]], rtol=1e-15)


def test_times_of_day_with_an_offset_count_in_utc():
    zones = [datetime.timezone(datetime.timedelta(hours=hours)) for hours in (0, 6, -6)]
    data = {"t": [datetime.time(12, tzinfo=zone) for zone in zones], "y": [1, 2, 4]}
    assert_array_equal(lars.fit("y ~ t", data).model_matrix()["t"], [0.5, 0.25, 0.75])


def from_parquet(folder, categories, **options):
    for number, levels in enumerate(categories):
        g = pd.Categorical(list(levels) * 2, list(levels), **options)
        pd.DataFrame({"g": g, "y": np.arange(len(g)) ** 2.0}).to_parquet(
            folder / f"{number}.parquet"
        )
    return pytest.importorskip("dask.dataframe").read_parquet(folder)


@pytest.mark.parametrize("categories", [("mz", "amz"), ("mz", "ab"), ("zm", "mz", "kam")])
@pytest.mark.parametrize("term", ["g", "factor(g)", "as.numeric(g)"])
def test_parquet_files_with_differing_categories_agree_with_compute(term, categories, tmp_path):
    frame = from_parquet(tmp_path, categories)
    found, wanted = (lars.fit(f"y ~ {term}", data) for data in (frame, frame.compute()))
    assert found.columns == wanted.columns
    assert_allclose(found.coef(fraction=1), wanted.coef(fraction=1), atol=1e-10)


def test_ordered_categories_must_agree_on_their_order(tmp_path):
    fit = lars.fit("y ~ as.numeric(g)", from_parquet(tmp_path, ["lh", "lmh"], ordered=True))
    assert fit.model_matrix().compute().iloc[:2, 0].tolist() == [1, 3]
    with pytest.raises(ValueError, match="In g: The ordered levels are 'l', 'h' in one partition"):
        lars.fit("y ~ g", from_parquet(tmp_path, ["lh", "lm"], ordered=True))


@in_memory_and_on_dask
@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"y": np.nan}, {}, "The response y is missing in every row, so there is nothing to fit"),
        ({"b": np.nan}, {}, "b is missing in every row. Leave it out"),
        ({"w": np.nan}, {"weights": "w"}, "weights is missing in every row. Check"),
        ({"w": 0}, {"weights": "w"}, "the weights are all zero"),
        ({"a": [1, 2] + [np.nan] * 4}, {}, r"Of 6 rows, .* most: a \(4\), b \(2\)\. Leave"),
        ({}, {"subset": "a < 3"}, r"Of 2 rows, .* most: b \(2\)\. Leave"),
    ],
)
def test_the_variables_that_leave_no_rows_are_named(changes, options, message, hold):
    data = pd.DataFrame({"a": range(1, 7), "b": [np.nan, np.nan, 1, 2, 3, 5], "y": range(6)})
    with pytest.raises(ValueError, match=message):
        lars.fit("y ~ a + b", hold(data.assign(**changes)), **options)


def from_stata(columns, labels):
    file = io.BytesIO()
    frame = pd.DataFrame(columns).assign(y=lambda frame: np.sqrt(np.arange(len(frame))))
    frame.to_stata(file, write_index=False, value_labels=labels)
    return pd.read_stata(io.BytesIO(file.getvalue()))


@in_memory_and_on_dask
@pytest.mark.parametrize("is_ordered", [True, False])
def test_numbers_with_one_labelled_value_are_refused_as_text_is(is_ordered, hold):
    data = from_stata({"age": np.arange(21, 91)}, {"age": {90: "90+"}})
    data = hold(data if is_ordered else data.assign(age=data.age.cat.as_unordered()))
    with pytest.raises(
        ValueError, match=r"age is a categorical.*'90\+'.*convert_categoricals=False"
    ):
        lars.fit("y ~ age", data)
    with pytest.warns(lars.LarsWarning, match=r"as.numeric\(age\) gives the codes.*21, 22"):
        lars.fit("y ~ log(as.numeric(age))", data)
    assert len(lars.fit("y ~ factor(age, ordered = FALSE)", data).columns) == 69


def test_a_few_numbers_with_a_label_get_a_warning():
    data = from_stata({"kids": [0, 1, 2, 9] * 2}, {"kids": {9: "refused"}})
    with pytest.warns(lars.LarsWarning, match="kids is a categorical.*'refused'"):
        lars.fit("y ~ kids", data)


@pytest.mark.filterwarnings("error::lars.LarsWarning")
def test_categoricals_that_are_meant_get_no_warning():
    data = from_stata({"agree": [1, 2, 3, 4, 5] * 2}, {"agree": {1: "no", 5: "yes"}})
    data["dose"] = pd.Categorical([1, 2, 4, 8, 16] * 2)
    data["kids"] = pd.Categorical(["0", "1", "2", "3", "4+"] * 2)
    assert len(lars.fit("y ~ as.numeric(agree) + dose + kids", data).columns) == 9


@pytest.fixture
def regions():
    return from_stata({"g": [1, 2, 3] * 3}, {"g": {1: "north", 2: "south", 3: "west"}})


@in_memory_and_on_dask
@pytest.mark.parametrize("term", ["g", "factor(g)"])
def test_the_printout_owns_up_to_polynomial_contrasts(term, regions, hold):
    words = " ".join(repr(lars.fit(f"y ~ {term}", hold(regions))).split())
    assert (
        f"polynomial contrasts: {term}. For treatment contrasts, write C({term}, treatment)"
        in words
    )
    fit = lars.fit(f"y ~ C({term}, treatment)", regions)
    assert fit.model_matrix()[:3].to_numpy().tolist() == [[0, 0], [1, 0], [0, 1]]


@pytest.mark.parametrize(
    "terms", ["C(g, sum)", "C(g, poly)", "g - 1", "factor(g, ordered = FALSE)"]
)
def test_other_codings_get_no_note(terms, regions):
    assert "Ordered" not in repr(lars.fit(f"y ~ {terms}", regions))
