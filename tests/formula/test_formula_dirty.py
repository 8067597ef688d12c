"""Columns as they come from files: untidy levels, large codes, ties and rounding noise."""

import functools
import io
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lars._base._warnings import LarsWarning
from lars._formula import build, build_partitioned
from lars._storage._designs import load_design, save_design


def in_parts(formula, data, size, **options):
    """Return the design and the matrix that come from partitions of `size` rows."""
    parts = [data[start : start + size] for start in range(0, len(data), size)]

    def reduce(summarize, merge):
        return functools.reduce(merge, map(summarize, parts))

    design = build_partitioned(formula, data, reduce, scope={}, **options)
    return design, np.vstack([design.rows(part).x for part in parts])


@pytest.mark.parametrize("size", [1, 2, 3, 4, 9])
def test_ties_with_a_summary_do_not_depend_on_the_partitions(size):
    data = pd.DataFrame({"x": [0.1, 0.2, 0.3] * 3, "y": range(9)})
    formula = "y ~ I(x > mean(x)) + I(x >= mean(x)) + I(x/sum(x)) + I(x/sd(x))"
    x = build(formula, data, scope={})[1].x
    assert x[:3, :2].tolist() == [[0, 0], [0, 1], [1, 1]]
    assert_array_equal(in_parts(formula, data, size)[1], x)


@pytest.mark.parametrize("spread", [0, 3, 150])
def test_the_mean_and_variance_are_correctly_rounded(spread):
    rng = np.random.default_rng(spread)
    x = np.r_[rng.normal(size=200) * 10 ** rng.uniform(-spread, spread, 200), 5e-324, 0]
    _, rows = build("y ~ I(y * mean(x)) + I(y * var(x))", {"x": x, "y": np.ones(202)}, scope={})
    mean = sum(map(Fraction, x)) / 202
    variance = sum((Fraction(value) - mean) ** 2 for value in x) / 201
    assert rows.x[0].tolist() == [float(mean), pytest.approx(float(variance), rel=3e-16)]


@pytest.mark.parametrize("other", ["Cafe ", "cafe", "Ca fe", "Cafe.", "Cafe\xa0", "\ufeffCafe"])
@pytest.mark.parametrize("term", ["g", "factor(g)"])
@pytest.mark.parametrize("dtype", [object, "category"])
def test_spellings_of_one_level_are_kept_with_a_warning(other, term, dtype):
    data = pd.DataFrame({"g": pd.Series(["Cafe", other, "Bar"], dtype=dtype), "y": range(3)})
    with pytest.warns(LarsWarning, match=r"g\)? has levels that differ only.*str.strip") as caught:
        design, _ = build(f"y ~ {term}", data, scope={})
    assert len(design.columns) == 2
    assert len(caught) == 1
    assert repr(other) in str(caught[0].message)


def test_unicode_forms_are_told_apart_in_the_warning():
    data = pd.DataFrame({"g": ["caf\xe9", "bar", "cafe\u0301"], "y": range(3)})
    with pytest.warns(LarsWarning, match=r"cafe\\u0301") as caught:
        in_parts("y ~ g", data, 1)
    assert len(caught) == 1


@pytest.mark.parametrize("blank", ["", " ", "\xa0", "."])
def test_a_blank_level_gets_a_warning_unless_the_levels_are_listed(blank):
    data = {"g": ["u", "v", blank], "y": range(3)}
    with pytest.warns(LarsWarning, match="g has blank values.*NaN"):
        assert build("y ~ g", data, scope={})[0].columns == ("g[T.u]", "g[T.v]")
    assert build("y ~ factor(g, levels = k)", data, scope={"k": data["g"]})[1].x.shape == (3, 2)


CODES = [2**60, 2**60 + 1, None, 2**60 + 2, 2**60 + 1]
HOLDERS = {
    "nullable": lambda data: pd.DataFrame({k: pd.array(v, "Int64") for k, v in data.items()}),
    "numpy": lambda data: pd.DataFrame(data, dtype=object).dropna().astype(np.int64),
    "lists": dict,
    "polars": pl.DataFrame,
    "polars Int128": lambda data: pl.DataFrame(data).cast({"id": pl.Int128}),
    "arrow": pa.table,
}


@pytest.fixture(params=HOLDERS)
def coded(request):
    return HOLDERS[request.param]({"id": CODES, "y": [1, 2, 3, 4, 5]})


@pytest.mark.parametrize(
    "term",
    [
        *("factor(id)", "as.character(id)", "factor(id %% 4)", "C(id - k)"),
        *("factor(ifelse(y > 1, id, 0))", "factor(abs(-id))", "factor(as.integer(id))"),
        *("factor(round(floor(id)))", "factor(pmax(id, 0))", "factor(pmin(id, NA, na.rm = TRUE))"),
        *("factor(id, levels = unique(id))", "factor(id - max(id, na.rm = TRUE))"),
    ],
)
def test_large_codes_stay_apart_as_levels(term, coded):
    design, rows = build(f"y ~ id + {term}", coded, scope={"k": 2**60 - 1})
    assert rows.x[:, 1:].tolist() == [[0, 0], [1, 0], [0, 1], [1, 0]]
    assert_array_equal(load_design(save_design(design)).rows(coded).x, rows.x)


@pytest.mark.parametrize(
    "subset",
    [
        *(f"id == {2**60 + 1}", f"-id == -{2**60 + 1}", f"id %in% c({2**60 + 1}, 7)"),
        *("id == code", "id %in% codes", "id > 2^60 & id <= code", f"id == '{2**60 + 1}'"),
    ],
)
def test_large_codes_compare_exactly(subset, coded):
    scope = {"code": np.int64(2**60 + 1), "codes": [2**60 + 1, 2**60 + 3]}
    design, rows = build("y ~ 1", coded, scope=scope, subset=subset)
    assert rows.y.tolist() == [2, 5]
    for twin in load_design(save_design(design)), pickle.loads(pickle.dumps(design)):
        assert twin.rows(coded).y.tolist() == [2, 5]


@pytest.mark.parametrize(
    ("summary", "row"),
    [("min(t)", 1), ("max(t)", 0), ("median(t)", 2), ("quantile(t, 1)", 0), ("min(range(t))", 1)],
)
def test_a_summary_that_picks_a_large_integer_keeps_its_digits(summary, row):
    data = pd.DataFrame({"t": 1_700_000_000_000_000_001 + np.array([2, 0, 1]), "y": range(3)})
    design, rows = build(f"y ~ I(t == {summary})", data, scope={})
    assert np.flatnonzero(rows.x).tolist() == [row]
    state = save_design(design)
    assert b"lars" not in pickle.dumps(state)
    assert_array_equal(load_design(state).rows(data).x, rows.x)
    if summary in ("min(t)", "max(t)"):
        assert_array_equal(in_parts(f"y ~ I(t == {summary})", data, 1)[1], rows.x)


def test_large_codes_keep_their_order_across_partitions():
    data = pd.DataFrame({"id": 2**60 + np.array([2, 0, 1]), "y": range(3)})
    design, _ = in_parts("y ~ factor(id)", data, 1)
    assert design.columns == tuple(f"factor(id)[T.{2**60 + k}]" for k in (1, 2))


@pytest.fixture
def grid():
    """`step` is 0.1 but for rounding."""
    times, rng = np.linspace(0, 8, 81), np.random.default_rng(0)
    columns = {"start": times[:-1], "end": times[1:], "step": np.diff(times)}
    return pd.DataFrame(columns | {"a": rng.normal(size=80), "y": rng.normal(size=80)})


@pytest.mark.parametrize("operand", ["step", "end - start", "60 * step"])
@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("scale({})", "constant"),
        ("poly({}, 2)", "number of distinct values, 1"),
        ("factor({})", "only one level"),
        ("bs({})", "two different boundary knots"),
    ],
)
def test_rounding_noise_is_refused_where_a_constant_is(operand, term, message, grid):
    with pytest.raises(ValueError, match=message):
        build(f"y ~ {term.format(operand)}", grid, scope={})


@pytest.mark.parametrize("operand", ["step", "I(end - start)"])
def test_rounding_noise_is_not_centred_into_a_column(operand, grid):
    formula = f"y ~ quad(a, {operand}) + log(10 * {operand})"
    design, rows = build(formula, grid, scope={})
    assert len(design.columns) == 5  # It has no square.
    assert np.flatnonzero(np.ptp(rows.x, axis=0)).tolist() == [0, 2]  # a and its square
    for size in 7, 79:
        assert_allclose(in_parts(formula, grid, size)[1], rows.x, rtol=1e-12)


def test_noise_is_judged_on_the_rows_used(grid):
    grid.loc[0, "step"] = 7
    assert not build("y ~ a:step", grid, scope={}, subset="start > 0", center=True)[1].x.any()


def test_a_small_real_spread_is_kept():
    seconds = 1.7e9 + np.arange(5) / 1000
    _, rows = build("y ~ scale(t)", {"t": seconds, "y": range(5)}, scope={})
    assert_allclose(rows.x.ravel(), np.arange(-2, 3) / 2.5**0.5, atol=1e-3)


def test_poly_does_not_count_rounding_as_a_third_value():
    with pytest.raises(ValueError, match="differ by more than rounding"):
        build("y ~ poly(x, 2)", {"x": [0.3, 0.1 + 0.2, 1, 1], "y": range(4)}, scope={})


@pytest.mark.parametrize("style", ["%Y-%m-%d", "%d/%m/%Y", "%d.%m.%Y", "%d %b %Y", "%m/%d/%y 9:30"])
def test_dates_that_were_read_as_text_get_a_warning(style):
    data = {"day": pd.date_range("2021-01-30", periods=3).strftime(style), "y": range(3)}
    with pytest.warns(LarsWarning, match=r"day is text that looks like dates.*factor\(day\)"):
        _, rows = build("y ~ day", data, scope={})
    assert_array_equal(build("y ~ factor(day)", data, scope={})[1].x, rows.x)


def test_row_names_from_a_file_get_a_warning_in_dot():
    data = pd.read_csv(io.StringIO('"","a","y"\n"1",5,2\n"2",7,3\n'))
    with pytest.warns(LarsWarning, match="row names.*index_col=0"):
        build("y ~ .", data, scope={})
    assert build("y ~ . - `Unnamed: 0`", data, scope={})[0].columns == ("a",)
    assert build("y ~ . + `Unnamed: 0`", data, scope={})[0].columns == ("Unnamed: 0", "a")


def test_a_file_read_with_the_wrong_separator_is_recognized():
    with pytest.raises(ValueError, match="part of the name 'a;y': check sep="):
        build("y ~ a", pd.read_csv(io.StringIO("a;y\n1;2\n")), scope={})
