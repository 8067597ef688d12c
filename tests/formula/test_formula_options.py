"""Subsets, weights, offsets, centring, quad() and the parents of columns."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lars._formula import build


def table(formula, data, **options):
    design, rows = build(formula, data, scope={}, **options)
    return pd.DataFrame(rows.x, rows.labels, design.columns)


def centred(column):
    return column - column.mean()


@pytest.mark.parametrize("form", [lambda m: "dose > 2", lambda m: m, list, np.flatnonzero])
def test_a_subset_may_be_text_truth_values_or_positions(form, plants):
    design, rows = build("y ~ rain", plants, scope={}, subset=form(plants.dose > 2))
    expected = plants[plants.dose > 2]
    assert_array_equal(rows.y, expected.dropna().y)
    assert rows.n_missing == expected.rain.isna().sum() > 0
    assert_array_equal(design.rows(plants).kept, rows.kept)
    assert len(design.new_rows(plants).x) == 36


def test_positions_may_repeat_and_reorder_rows(plants):
    _, rows = build("y ~ a", plants[:3], scope={}, subset=[2, 0, 2])
    assert_array_equal(rows.x.ravel(), plants.a[[2, 0, 2]])


def test_bad_values_outside_the_subset_do_no_harm(plants):
    found = table("y ~ log(count - 4) + rain", plants, subset="count > 4 & !is.na(rain)")
    assert len(found) == ((plants["count"] > 4) & plants.rain.notna()).sum()


def test_zero_weights_stay_and_missing_ones_go(plants):
    weights = np.r_[0, np.nan, np.full(34, 2.0)]
    _, rows = build("y ~ a", plants, scope={}, weights=weights)
    assert_array_equal(rows.weights, np.delete(weights, 1))
    assert rows.n_missing == 1


def test_weights_may_be_an_expression(plants):
    design, rows = build("y ~ a", plants, scope={"k": 2}, weights="1/b^k")
    assert_allclose(rows.weights, plants.b**-2)
    assert_allclose(design.test_rows(plants[:3]).weights, plants.b[:3] ** -2)
    named = build("y ~ a", plants.assign(**{"1/b": 7}), scope={}, weights="1/b")[1]
    assert (named.weights == 7).all()


def test_a_column_of_weights_stays_in_dot_as_in_lm(plants):
    design, rows = build("y ~ .", plants[["y", "a", "count"]], scope={}, weights="count")
    assert design.columns == ("a", "count")
    assert_array_equal(rows.weights, plants["count"])


def test_integer_weights_give_the_columns_of_repeated_rows(plants):
    weights = np.where(plants.site == "east", 0, plants["count"] % 3)
    repeated = plants.loc[plants.index.repeat(weights)]
    weighted = table("y ~ quad(a, b, site)", plants, weights=weights).loc[repeated.index]
    pd.testing.assert_frame_equal(weighted, table("y ~ quad(a, b, site)", repeated), rtol=1e-12)


def test_offsets_add_up_and_leave_the_response(plants):
    design, rows = build("y ~ a + offset(b) + offset(2 * C)", plants, scope={})
    assert_allclose(rows.offset, plants.b + 2 * plants.C)
    assert_allclose(rows.y, plants.y - rows.offset)
    assert_array_equal(design.new_rows(plants[["a", "b", "C"]]).offset, rows.offset)


def test_a_formula_may_have_no_columns(plants):
    design, rows = build("y ~ 1", plants, scope={})
    assert design.columns == ()
    assert rows.x.shape == design.new_rows(plants).x.shape == (36, 0)


def test_centring_reaches_products_and_powers_only(plants):
    formula = "y ~ a + I(a^3) + I(a * b/2) + I(a/b) + a:rain + log(b):shade + I(a^2):b"
    used = plants.dropna()
    a, b, log_b = centred(used.a), centred(used.b), centred(np.log(used.b))
    expected = [used.a, a**3, a * b / 2, used.a / used.b, a * centred(used.rain)]
    expected += [log_b * ~used.shade, log_b * used.shade, a**2 * b]
    assert_allclose(table(formula, plants, center=True).T, expected, atol=1e-12)


@pytest.mark.parametrize(
    ("formula", "options", "is_centred"),
    [
        ("y ~ a * b", {}, False),
        ("y ~ a * b", {"main_effects_first": True}, True),
        ("y ~ a * b", {"main_effects_first": True, "center": False}, False),
        ("y ~ quad(a, b)", {}, True),
        ("y ~ quad(a, b)", {"center": False}, False),
    ],
)
def test_quad_and_main_effects_first_centre_by_default(formula, options, is_centred, plants):
    a, b = (centred(plants.a), centred(plants.b)) if is_centred else (plants.a, plants.b)
    assert_allclose(table(formula, plants, **options)["a:b"], a * b, atol=1e-12)


def test_quad_squares_only_numbers_with_more_than_two_values(plants):
    found = table("y ~ quad(a, two, shade)", plants.assign(two=plants["count"] % 2))
    mains, pairs = ["a", "two", "shade[T.TRUE]"], ["a:two", "a:shade[T.TRUE]", "two:shade[T.TRUE]"]
    assert list(found) == [*mains, "I(a^2)", *pairs]


@pytest.mark.parametrize("term", ["log(b)", "I(a/b)", "I(2 * a)", "I(a + b)", "I(a * C/b)"])
def test_quad_squares_a_transformed_variable_as_a_whole(term, plants):
    design, rows = build(f"y ~ quad({term})", plants, scope={})
    assert_allclose(rows.x[:, 1], centred(rows.x[:, 0]) ** 2, atol=1e-12)
    assert design.parents == ((), (design.terms[0],))


def test_quad_of_the_diabetes_data_has_64_columns(diabetes_frame):
    found = table("y ~ quad(.)", diabetes_frame)
    assert found.shape == (442, 64)
    assert "I(sex^2)" not in found
    assert_allclose(found["I(bmi^2)"], centred(diabetes_frame.bmi) ** 2, atol=1e-11)


def test_each_column_knows_its_term_and_parents(plants):
    formula = "y ~ site * log(b) + poly(C, 2) + I(a^2) + I(a * log(b)) + I(a/b)"
    design, _ = build(formula, plants, scope={})
    assert list(zip(design.terms, design.parents, strict=True)) == [
        *[("site", ())] * 2,
        ("log(b)", ()),
        *[("poly(C, 2)", ())] * 2,
        ("I(a^2)", ("a",)),
        ("I(a * log(b))", ("a", "log(b)")),
        ("I(a/b)", ()),
        *[("site:log(b)", ("site", "log(b)"))] * 2,
    ]
