"""The same data gives the same numbers in every container and dtype."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

from lars._formula import build
from lars._input._frames import as_frame
from lars._input._matrices import frame_matrix
from lars._input._names import suggest
from lars._input._vectors import numeric_vector

FORMULA = "log(y) ~ . + I(income^2) + factor(dose):a + I(rain > 2 & !shade) + site:b"


def as_lists(frame):
    return frame.astype(object).where(frame.notna(), None).to_dict("list")


CONTAINERS = {
    "nullable": lambda frame: frame.convert_dtypes(),
    "arrow dtypes": lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
    "objects": lambda frame: frame.astype(object),
    "small integers": lambda frame: frame.astype({"income": "Int32", "dose": "UInt8"}),
    "sparse": lambda frame: frame.astype({"rain": "Sparse[float]"}),
    "dict of lists": as_lists,
    "dict of series": dict,
    "records": lambda frame: frame.to_dict("records"),
    "structured array": lambda frame: frame.to_records(index=False),
    "polars": lambda frame: pl.DataFrame(as_lists(frame)),
    "arrow table": lambda frame: pa.table(as_lists(frame)),
    "repeated index": lambda frame: frame.set_axis([7] * len(frame)),
    "reversed index": lambda frame: frame.set_axis(frame.index[::-1]),
    "two-level index": lambda frame: frame.set_index(["site", "dose"], drop=False),
}


@pytest.mark.parametrize("empty_rows", [0, 2])
@pytest.mark.parametrize("container", CONTAINERS)
def test_every_container_gives_the_same_design(container, empty_rows, plants):
    design, rows = build(FORMULA, plants, scope={})
    data = CONTAINERS[container](plants.reindex(range(len(plants) + empty_rows)))
    other, other_rows = build(FORMULA, data, scope={})
    assert other.columns == design.columns
    assert_array_equal(other_rows.x, rows.x)
    assert_array_equal(other_rows.y, rows.y)
    assert other_rows.n_missing == 3 + empty_rows
    assert_array_equal(design.new_rows(data).x[rows.kept], rows.x)


def test_rows_keep_their_labels(plants):
    _, rows = build("y ~ rain", plants.set_axis([f"r{i}" for i in range(36)]), scope={})
    assert rows.labels.tolist() == [f"r{i}" for i in range(36) if i not in (3, 17, 30)]
    assert (rows.counts.given, rows.n_missing) == (36, 3)


DAYS = [datetime.date(1970, 1, 2), None, datetime.date(2020, 3, 1), datetime.date(1969, 12, 31)]
STAMPS = pd.Series(pd.to_datetime(DAYS))


@pytest.mark.parametrize(
    "column",
    [
        DAYS,
        STAMPS.astype("datetime64[s]"),
        STAMPS.astype("datetime64[ns]"),
        STAMPS.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo"),
        STAMPS.dt.to_period("D"),
        STAMPS - pd.Timestamp(0),
        pd.Series(DAYS, dtype="date32[pyarrow]"),
    ],
)
def test_dates_and_durations_count_in_days(column):
    _, rows = build("y ~ when", {"when": column, "y": [1, 2, 3, 4]}, scope={})
    assert rows.x.ravel().tolist() == [1, 18322, -1]


@pytest.mark.parametrize("dtype", [object, "date32[pyarrow]", "date64[pyarrow]", "datetime64[s]"])
def test_the_last_date_there_is_can_be_read(dtype):
    days = [datetime.date(9999, 12, 31), None, datetime.date(1970, 1, 2)]
    column = pd.Series(np.array(days, dtype) if dtype == "datetime64[s]" else days, dtype=dtype)
    formula = "y ~ when + I(when == as.Date('9999-12-31'))"
    _, rows = build(formula, {"when": column, "y": range(3)}, scope={})
    assert rows.x.tolist() == [[2932896, 1], [1, 0]]


def test_columns_that_are_not_used_may_be_anything():
    wide = pl.DataFrame(
        {"a": [1, 2], "y": [3, 5], "id": pl.Series([2**100, None], dtype=pl.Int128)}
    )
    assert build("y ~ a", wide, scope={})[1].x.tolist() == [[1], [2]]
    twice = pd.DataFrame([[0, 0, 1, 3], [0, 0, 2, 5]], columns=["n", "n", "a", "y"])
    for formula in "y ~ a", "y ~ . - n":
        design, _ = build(formula, twice, scope={})
        assert design.new_rows(twice).x.tolist() == [[1], [2]]
    with pytest.raises(ValueError, match="'n' is repeated"):
        build("y ~ .", twice, scope={})


def test_dates_compare_with_dates_in_the_formula_and_in_scope():
    data = pl.DataFrame({"when": DAYS, "y": [1, 2, 3, 4]})
    formula = 'y ~ I(when > as.Date("1970-01-02")) + I(when - start)'
    _, rows = build(formula, data, scope={"start": pd.Timestamp("1970-01-01 12:00")})
    assert rows.x.tolist() == [[0, 0.5], [1, 18321.5], [0, -1.5]]


def test_integers_do_not_overflow():
    data = {"a": np.array([100, 120], np.int8), "b": [2**40, 2**41], "y": [1, 2]}
    _, rows = build("y ~ I(a * a) + I(b^2) + a:b", data, scope={})
    assert rows.x[0].tolist() == [1e4, 2.0**80, 100 * 2.0**40]


@pytest.mark.parametrize(
    "data",
    [
        {"g": pd.Categorical(list("zazm"), list("zqma")), "y": range(4)},
        pl.DataFrame({"g": pl.Series(list("zazm"), dtype=pl.Enum(list("zqma"))), "y": range(4)}),
        {"g": pl.Series(list("zazm"), dtype=pl.Enum(list("zqma"))), "y": range(4)},
        {"g": pa.DictionaryArray.from_arrays([0, 3, 0, 2], list("zqma")), "y": range(4)},
        pa.table(
            {"g": pa.DictionaryArray.from_arrays([0, 3, 0, 2], list("zqma")), "y": range(4)}
        ).to_pandas(types_mapper=pd.ArrowDtype),
    ],
)
def test_declared_levels_keep_their_order_and_unused_ones_go(data):
    design, rows = build("y ~ g", data, scope={})
    assert design.columns == ("g[T.m]", "g[T.a]")
    assert rows.x.tolist() == [[0, 0], [0, 1], [0, 0], [1, 0]]


NAMES = ["Air.Flow", "größe", "lambda", "class", "None", "True", "C", "I", "T", "pi", "log", "np"]
ODD_NAMES = ["soil pH", "a:b", "x[1]", "1st", "TRUE", "%", "1/0", "exit()", 'say "hi"', 0]


@pytest.mark.parametrize("name", NAMES + ODD_NAMES)
def test_any_name_works_alone_in_calls_and_in_dot(name):
    values = np.array([1.0, 2.0, 4.0])
    data, written = {name: values, "y": [3, 1, 2]}, name if name in NAMES else f"`{name}`"
    design, rows = build(f"y ~ . + log({written}) + I({written}^2)", data, scope={"np": np})
    assert design.columns[0] == str(name)
    assert_array_equal(rows.x.T, [values, np.log(values), values**2])
    assert_array_equal(build(f"{written} ~ .", data, scope={})[1].y, values)


def test_column_names_stay_distinct_from_the_intercept_and_from_products():
    data = {"Intercept": [1, 2], "a": [3, 4], "b": [5, 6], "a:b": [7, 8], "y": [0, 1]}
    design, rows = build("y ~ . + a:b", data, scope={})
    assert design.columns == ("`Intercept`", "a", "b", "`a:b`", "a:b")
    assert rows.x[0].tolist() == [1, 3, 5, 7, 15]


def test_names_and_values_are_never_run():
    calls = []
    data = {"note()": ["note()", "{note()}", "note()", "`+note()+`"], "y": range(4)}
    design, _ = build("y ~ .", data, scope={"note": lambda: calls.append(1)})
    assert design.columns == ("note()[T.`+note()+`]", "note()[T.note()]")
    assert not calls


def test_the_callers_data_is_neither_changed_nor_shared(plants):
    def spoil(column):
        column[:] = 0.0
        return column

    before, weights = plants.copy(), np.ones(36)
    formula = "y ~ a + spoil(b) + offset(C)"
    _, rows = build(formula, plants, scope={"spoil": spoil}, weights=weights, center=True)
    for array in rows.x, rows.y, rows.offset, rows.weights:
        array[:] = -1
    pd.testing.assert_frame_equal(plants, before)
    assert (weights == 1).all()


def test_tall_frames_are_read_like_short_ones(plants):
    tall = pd.concat([plants] * 500).astype({"count": "Int64"})
    short_x = build("y ~ .", plants, scope={})[1].x
    assert_array_equal(build("y ~ .", tall, scope={})[1].x, np.tile(short_x, (500, 1)))


def test_numeric_matrix_picks_columns_by_name():
    frame = pd.DataFrame(
        {0: [1, 2], "n": pd.array([3, None]), "t": [True, False], "d": [Decimal("0.5"), None]}
    )
    x, names = frame_matrix(frame, ["d", "t", "n", "0"])
    assert names == ("d", "t", "n", "0")
    assert_array_equal(x, [[0.5, 1, 3, 1], [np.nan, 0, np.nan, 2]])
    assert frame_matrix(frame)[1] == ("0", "n", "t", "d")


@pytest.mark.parametrize(
    "values",
    [
        [1, None, 3],
        pd.Series([1, None, 3], dtype="Int8"),
        pl.Series([1, None, 3]),
        pa.array([1, None, 3]),
        pd.DataFrame({"y": [1, None, 3]}),
        np.array([[1], [np.nan], [3]], dtype=">f4"),
        np.ma.array([1, 2, 3], mask=[0, 1, 0]),
    ],
)
def test_numeric_vector_reads_any_column(values):
    assert_array_equal(numeric_vector(values, "y"), np.array([1, np.nan, 3]), strict=True)


def test_numeric_results_are_copies():
    frame = pd.DataFrame(np.ones((3, 2)))
    assert not np.shares_memory(frame_matrix(frame)[0], frame.to_numpy())
    assert not np.shares_memory(numeric_vector(frame[0], "y"), frame.to_numpy())


def test_suggest_ignores_case_and_gives_up_on_distant_names():
    assert suggest("BMI", ["age", "bmi"]) == " Did you mean 'bmi'?"
    assert suggest("bim", ["age", "bmi"]) == " Did you mean 'bmi'?"
    assert suggest("1/dose", ["dose"]) == suggest("level 17", ["level 1"]) == ""
    assert suggest("weight", ["age", "bmi"]) == ""


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: as_frame(np.ones((2, 2))), TypeError, "pandas or polars frame.*not ndarray"),
        (lambda: as_frame(pl.LazyFrame({"a": [1]})), TypeError, r"collect\(\)"),
        (
            lambda: frame_matrix(pd.DataFrame([[1, 2]], columns=[1, "1"])),
            ValueError,
            "'1' is repeated",
        ),
        (lambda: as_frame({"a": [1, 2], "b": [1]}), ValueError, "of one length"),
        (
            lambda: as_frame({"a": pd.Series([1, 2]), "b": pd.Series([1, 2], [1, 0])}),
            ValueError,
            "'a' and 'b' have different indexes",
        ),
        (lambda: frame_matrix(as_frame({"g": ["u"]})), ValueError, "'g' holds text.*'u'.*lars.fit"),
        (lambda: frame_matrix(as_frame({"bmi": [1]}), ["bm"]), ValueError, "no column 'bm'.*'bmi'"),
        (
            lambda: frame_matrix(as_frame({"z": [1j]})),
            TypeError,
            "'z' holds values of type complex",
        ),
        (lambda: numeric_vector([1, "n/a"], "y"), ValueError, "y holds text.*'n/a'"),
        (lambda: numeric_vector(np.ones((2, 2)), "y"), ValueError, r"y must be a vector.*\(2, 2\)"),
    ],
)
def test_unusable_tables_and_vectors_are_refused(call, error, message):
    with pytest.raises(error, match=message):
        call()
