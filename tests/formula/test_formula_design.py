"""What a design tells the layers above it: margins, centres, test rows and missing values."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lars._formula import build


def design_of(formula, data, **options):
    return build(formula, data, scope={}, **options)[0]


@pytest.mark.parametrize("center", [False, True])
def test_a_term_contains_the_terms_that_divide_it(center, plants):
    formula = "y ~ a * b * site + I(a^2) + I(a^3) + I(a * b/2) + I(a^2):b + I(a/b)"
    contains = design_of(formula, plants, center=center).contains
    assert contains["a"] == contains["I(a/b)"] == ()
    assert contains["a:b"] == contains["I(a * b/2)"] == ("a", "b")
    assert contains["I(a^3)"] == ("a", "I(a^2)")
    assert contains["b:I(a^2)"] == ("a", "b", "I(a^2)", "I(a * b/2)", "a:b")
    assert contains["a:b:site"] == ("a", "b", "site", "I(a * b/2)", "a:b", "a:site", "b:site")


def test_quads_squares_contain_their_variables(plants):
    contains = design_of("y ~ quad(a, log(b))", plants).contains
    assert (contains["I(a^2)"], contains["I(log(b)^2)"]) == (("a",), ("log(b)",))


def test_a_long_term_has_its_margins_found_at_once():
    names = [f"x{j}" for j in range(60)]
    design = design_of(f"y ~ x7 + {':'.join(names)}", dict.fromkeys(["y", *names], (1.0, 2.0)))
    assert list(design.contains.values()) == [(), ("x7",)]


def test_products_are_uncentred_or_have_centers(plants):
    formula = "y ~ a + I(a^2) + `soil pH`:shade + site:shade + poly(b, 2, raw = TRUE):a"
    raw, centred = design_of(formula, plants), design_of(formula, plants, center=True)
    assert raw.uncentred_products == tuple(c for c in raw.columns[1:] if "site" not in c)
    assert raw.centers == {}
    assert centred.uncentred_products == ()
    expected = {"a": plants.a.mean(), "soil pH": plants["soil pH"].mean()}
    expected |= {f"poly(b, 2, raw = TRUE)[{k}]": (plants.b**k).mean() for k in (1, 2)}
    assert centred.centers == pytest.approx(expected)


def test_the_source_columns_are_enough(plants):
    options = {"subset": "dose > 2", "weights": "count"}
    design, rows = build("log(y) ~ a + offset(b) - rain", plants, scope={}, **options)
    assert set(design.source_columns) == {"y", "a", "b", "rain", "dose", "count"}
    assert_array_equal(design.rows(plants[list(design.source_columns)]).x, rows.x)


def test_test_rows_follow_the_fit_as_far_as_their_columns_allow(plants):
    design = design_of("y ~ a + offset(b) - rain", plants, subset="dose > 2", weights="count")
    rows, expected = design.test_rows(plants), plants[plants.dose > 2].dropna()
    assert_allclose(rows.y, expected.y - expected.b)
    assert_array_equal(rows.weights, expected["count"])
    bare = design.test_rows(plants[["y", "a", "b"]])
    assert (len(bare.y), bare.weights) == (36, None)


def test_vectors_for_the_training_rows_do_not_reach_test_rows(plants):
    design = design_of("y ~ a", plants, subset=[3, 4, 5], weights=np.arange(36))
    rows = design.test_rows(plants.assign(weights=2))
    assert (len(rows.y), rows.weights) == (36, None)


def test_dropped_rows_are_blamed_on_columns():
    data = {"y": [1, None, 3, 4, 5], "a": [None, None, 1, 2, 3], "b": [1, 1, -1, 1, 1]}
    with pytest.warns(UserWarning, match="undefined"):
        _, rows = build("y ~ a + I(a^2) + log(b)", data, scope={})
    assert (rows.n_missing, rows.missing_in) == (3, {"y": 1, "a": 2, "log(b)": 1})


@pytest.mark.parametrize("na_action", ["exclude", "na.exclude"])
def test_excluded_rows_come_back_as_nan(na_action, plants):
    data = plants.set_axis(list("abc") * 12)
    _, rows = build("y ~ rain", data, scope={}, subset="dose > 2", na_action=na_action)
    padded = rows.pad(pd.Series(rows.x[:, 0], rows.labels, name="rain"))
    pd.testing.assert_series_equal(padded, data.rain[data.dose > 2])
    assert padded.isna().any()
