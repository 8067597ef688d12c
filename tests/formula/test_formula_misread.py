"""Files that read_csv reads as something that their author did not mean."""

import io

import numpy as np
import pandas as pd
import pytest

import lars

pytestmark = pytest.mark.filterwarnings("error::lars.LarsWarning")


@pytest.fixture(params=["memory", "dask"])
def hold(request):
    if request.param == "memory":
        return pd.DataFrame
    return lambda frame: pytest.importorskip("dask.dataframe").from_pandas(frame, npartitions=3)


def read(values):
    rows = (f"{value},{row % 5}" for row, value in enumerate(values * 3))
    return pd.read_csv(io.StringIO("\n".join(["x,y", *rows])))


def seven(pattern):
    return [pattern.format(number) for number in range(1, 8)]


WITH_UNITS = ["7{} kg", "7{}kg", "1.{}m", "3{} °C", "{} mg/dL", "2{} kg/m2", "USD {}", "{} years"]
PERIODS = [
    "2024-0{}",
    "2024/{}",
    "0{}/2024",
    "2024M0{}",
    "202{}Q1",
    "Q1 202{}",
    "Jan-2{}",
    "{}-Mar",
]


@pytest.mark.parametrize(
    ("values", "form"),
    [
        *((seven(pattern), "numbers with units") for pattern in WITH_UNITS),
        *((seven(pattern), "dates") for pattern in [*PERIODS, "March 202{}", "0{}JAN2024"]),
        (seven("{}:30"), "times"),
        ([0, 1, 2, "unknown"], "numbers with stray words, with values such as 'unknown'"),
        ([0, 1, "refused", "not asked"], "numbers with stray words"),
        ([70, 80, "90 kg"], "numbers with stray words"),
    ],
)
def test_text_that_is_something_else_gets_a_warning_unless_it_is_a_factor(values, form):
    with pytest.warns(lars.LarsWarning, match=rf"x is text that looks like {form}.*factor\(x\)"):
        fit = lars.fit("y ~ x", read(values))
    assert np.array_equal(lars.fit("y ~ factor(x)", read(values)).rss, fit.rss)


@pytest.mark.parametrize(
    "error", ["#REF!", "#NAME?", "#NUM!", "#WERT!", "####", "Err:502", "\u2014"]
)
def test_a_spreadsheet_error_among_numbers_is_refused(error):
    with pytest.raises(ValueError, match="x is text that looks like numbers, ") as caught:
        lars.fit("y ~ x", read([0, 1, error]))
    assert repr(error) in str(caught.value)


@pytest.mark.parametrize("mark", ["-", "?", " ?", "--", "\u2013", "#REF!", "n.a.", " NA", r"\N"])
def test_a_placeholder_among_levels_gets_a_warning_unless_it_is_listed(mark):
    data, levels = read(["u", "v", mark]), ["u", "v", mark]
    with pytest.warns(lars.LarsWarning, match="x has blank values or placeholders.*NaN"):
        lars.fit("y ~ x", data)
    assert len(lars.fit("y ~ factor(x, levels = levels)", data).columns) == len(levels) - 1


@pytest.mark.parametrize(
    "values",
    [
        *map(
            seven,
            ["{}th", "1{}B", "A{}", "Market 1{}", "Decile 1{}", "{}0-{}9".replace("{}", "{0}")],
        ),
        ["10 mg", "20 mg", "40 mg", "placebo"],
        ["+", "-", "++"],
        ["none", "unknown", "missing", "Na", "Nan"],
        ["Jan", "Feb", "Mar"],
        ["2008-09", "2009-10", "2010-11"],
        ["1:10", "1:20", "1:40"],
        [0, 1, 2, "3+"],
        [1, 2, "3 or more"],
        [1, 2, "3a", "3b"],
    ],
)
def test_real_categories_get_no_warning(values):
    assert len(lars.fit("y ~ x", read(values)).columns) == len(values) - 1


@pytest.mark.parametrize("values", [seven("7{} kg"), [0, 1, 2, "unknown"], ["u", "v", "?"]])
def test_partitions_are_judged_together(values, hold):
    with pytest.warns(lars.LarsWarning, match="x is text|x has blank") as caught:
        lars.fit("y ~ x", hold(read(values).sort_values("x", ignore_index=True)))
    assert len(caught) == 1


def test_an_identifier_that_may_be_numbers_says_so():
    with pytest.raises(ValueError, match=r"identifier.*It may be numbers with units"):
        lars.fit("y ~ .", read(seven("7{} kg"))[:7])


def test_a_response_that_is_text_shows_the_value_to_blame():
    with pytest.raises(ValueError, match=r"The response x holds text.*'#REF!'"):
        lars.fit("x ~ y", read([1.5, 2, "#REF!"]))


@pytest.mark.parametrize(
    ("header", "name"), [("y,a,y", "y.1"), ("a,y,a", "a.1"), ("a,y,", "Unnamed: 2")]
)
def test_a_repeated_or_blank_header_gets_a_warning_in_dot(header, name, hold):
    data = hold(pd.read_csv(io.StringIO(f"{header}\n1,5,2\n2,7,3\n4,1,9\n")))
    with pytest.warns(lars.LarsWarning, match=f"'.' includes '{name}'"):
        lars.fit("y ~ .", data)
    assert lars.fit(f"y ~ . - `{name}`", data).columns == ("a",)
    assert lars.fit(f"y ~ . + `{name}`", data).columns == ("a", name)


def test_numbered_columns_are_not_repeats():
    data = {"x.1": [1, 2, 4], "x.2": [3, 1, 2], "y": [1, 5, 2]}
    assert lars.fit("y ~ .", data).columns == ("x.1", "x.2")


def with_totals(frame, **changes):
    return pd.concat([frame, pd.DataFrame([{**frame.sum(), **changes}])], ignore_index=True)


@pytest.mark.parametrize("order", [1, -1])
def test_a_row_of_totals_gets_a_warning(order, plants, hold):
    data = with_totals(plants[["a", "rain", "y"]])[::order].reset_index(drop=True)
    label = 36 if order == 1 else 0
    with pytest.warns(lars.LarsWarning, match=f"labelled {label} .* totals: in 'y', 'a', 'rain'"):
        lars.fit("y ~ .", hold(data))


def test_totals_are_found_when_rounded_or_signed_or_beside_an_average(plants):
    signed = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 2)), columns=["a", "y"])
    rounded = with_totals(plants[["a", "y"]] / 7).round(2)
    for data in with_totals(signed), rounded, with_totals(plants[["a", "y"]], y=20):
        with pytest.warns(lars.LarsWarning, match="row of totals"):
            lars.fit("y ~ a", data)


def test_totals_that_are_not_fitted_get_no_warning(plants, hold):
    data = with_totals(plants[["a", "y"]].assign(w=1), w=0)
    assert lars.fit("y ~ a", hold(data), weights="w").nobs == 36
    assert lars.fit("y ~ a", hold(data), subset="y < 100").nobs == 36


def test_sums_by_chance_get_no_warning():
    doubling, dummy = 2.0 ** np.arange(12), np.r_[1, np.zeros(10), 1]
    data = {"a": doubling, "b": dummy, "c": 2 * dummy, "y": np.r_[1, 2, np.zeros(9), 3]}
    assert lars.fit("y ~ .", data).nobs == 12


@pytest.mark.parametrize("above", ["Trial 7,,", "Trial 7"])
def test_a_title_that_was_read_as_the_header_is_recognized(above):
    with pytest.raises(ValueError, match="lines above its header, pass skiprows="):
        lars.fit("y ~ a", pd.read_csv(io.StringIO(f"{above}\na,b,y\n1,2,3\n")))
