"""Python spellings, the caller's variables and functions, and agreement with formulaic."""

import formulaic
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lars._formula import build


@pytest.mark.parametrize(
    "formula",
    ["y ~ .", "y ~ . - 1", "y ~ .^2", "y ~ (x0 + x1 + x2 + x3)**3 - x1:x2", "y ~ x0 * x1 * x2"],
)
def test_numeric_designs_agree_with_formulaic(formula):
    values = np.random.default_rng(0).normal(size=(30, 13))
    values[4, 1] = np.nan
    data = pd.DataFrame(values, columns=[*(f"x{i}" for i in range(12)), "y"])
    design, rows = build(formula, data, scope={})
    y, x = formulaic.model_matrix(formula, data)
    x = x.drop(columns="Intercept", errors="ignore")
    assert design.columns == tuple(x.columns)
    assert rows.labels.equals(x.index)
    assert_allclose(rows.x, x, rtol=1e-15)
    assert_array_equal(rows.y, y["y"])


@pytest.mark.parametrize("term", ["g", "C(g)", "C(dose)", "C(g, contr.sum)", "g * a"])
def test_factor_columns_have_formulaics_names(term, plants):
    data = plants.assign(g=plants.site.str.lower().astype(object)).drop(columns="C")
    design, rows = build(f"y ~ {term}", data, scope={})
    expected = formulaic.model_matrix(term, data).drop(columns="Intercept")
    assert design.columns == tuple(expected.columns)
    assert_array_equal(rows.x, expected)


@pytest.mark.parametrize(
    ("python", "r"),
    [
        ("np.log(b)", "log(b)"),
        ("I(a**2)", "I(a^2)"),
        ("{a + b}", "I(a + b)"),
        ("I(count % 3 + count // 3)", "I(count %% 3 + count %/% 3)"),
        ("Q('soil pH')", "`soil pH`"),
        ("poly(a, 2, raw=True)", "stats::poly(a, 2, raw = T)"),
        ("cut(b, [0, 5, 9])", "cut(b, c(0, 5, 9))"),
        ("C(site, Treatment('north'))", "relevel(site, 'north')"),
        ("center(a)", "scale(a, scale = FALSE)"),
        ("np.where(rain > 2, a, 0)", "ifelse(rain > 2, a, 0)"),
        ("I(a - np.mean(a))", "I(a - mean(a))"),
        ("a.clip(2, 5)", "pmin(pmax(a, 2), 5)"),
        ("I(np.pi * a)", "I(pi * a)"),
    ],
)
def test_python_spellings_mean_the_same_as_rs(python, r, plants):
    design, rows = build(f"y ~ {python}", plants, scope={})
    expected = build(f"y ~ {r}", plants, scope={})[1]
    assert_allclose(rows.x, expected.x, atol=1e-14)
    assert_array_equal(design.new_rows(plants[:1]).x, rows.x[:1])


def test_a_column_hides_a_variable_of_the_same_name(plants):
    assert_array_equal(build("y ~ a", plants, scope={"a": np.ones(36)})[1].x.ravel(), plants.a)


def test_variables_are_copied_when_the_design_is_built(plants):
    scope = {"k": 2, "edges": np.array([0.0, 5, 9]), "codes": {"east": 1, "north": 2, "South": 3}}
    design, rows = build("y ~ I(a^k) + cut(b, edges) + site.map(codes)", plants, scope=scope)
    scope["k"], scope["edges"][1], scope["codes"]["east"] = 3, 1, 0
    assert_array_equal(design.new_rows(plants).x, rows.x)


@pytest.mark.parametrize("term", ["z", "other$b", "other['b']"])
def test_a_vector_from_scope_serves_as_a_column(term, plants):
    scope = {"z": plants.b.tolist(), "other": plants}
    assert_array_equal(build(f"y ~ {term}", plants[["y"]], scope=scope)[1].x.ravel(), plants.b)


@pytest.mark.parametrize(
    "response", ["frame$y", "frame.y", "np.log(y)", "as.numeric(y)", "y.abs()"]
)
def test_dot_leaves_out_exactly_the_responses_columns(response):
    frame = pd.DataFrame({"as": [1, 2], "np": [3, 5], "y": [2, 1]})
    assert build(f"{response} ~ .", frame, scope={"frame": frame})[0].columns == ("as", "np")


def test_a_vector_from_scope_must_be_in_new_data(plants):
    design, _ = build("y ~ z", plants, scope={"z": np.arange(36)})
    assert design.new_rows({"z": [7]}).x.tolist() == [[7]]
    with pytest.raises(ValueError, match="give the new data a column 'z'"):
        design.new_rows(plants)


def test_a_matrix_from_scope_gives_several_columns(plants):
    design, rows = build("y ~ m", plants, scope={"m": plants[["a", "b"]]})
    assert design.columns == ("m[a]", "m[b]")
    assert_array_equal(rows.x, plants[["a", "b"]])
    with pytest.raises(ValueError, match="m is not of the kind"):
        design.new_rows({"m": [1.0]})


def test_only_the_callers_own_function_hides_rs(plants):
    scope = {"scale": lambda x: x / 10}
    own = build("y ~ scale(a)", plants, scope=scope | {"__name__": __name__})[1]
    imported = build("y ~ scale(a)", plants, scope=scope | {"__name__": "elsewhere"})[1]
    assert_allclose(own.x.ravel(), plants.a / 10)
    assert_allclose(imported.x.ravel(), (plants.a - plants.a.mean()) / plants.a.std())


def test_functions_get_dates_and_categories_in_their_own_types():
    data = {"d": pd.date_range("2020-01-30", periods=3), "g": pd.Categorical([5, 2, 5]), "y": 0}
    scope = {"month": lambda dates: dates.dt.month, "is_five": lambda g: g == 5}
    _, rows = build("y ~ month(d) + is_five(g)", data, scope=scope)
    assert rows.x.tolist() == [[1, 1], [1, 0], [2, 1]]


def test_a_categorical_result_keeps_its_training_codes(plants):
    design, rows = build("y ~ as.numeric(pd.Categorical(site))", plants, scope={"pd": pd})
    assert design.new_rows(plants[1:2]).x == rows.x[1] == 2


def test_a_result_in_another_order_is_put_back(plants):
    _, rows = build("y ~ a.sort_values()", plants, scope={})
    assert_array_equal(rows.x.ravel(), plants.a)


@pytest.mark.parametrize(
    "function", [np.cumsum, lambda x: x - x.mean(), lambda x: x > x.median(), pd.Series.rank]
)
def test_a_function_of_all_the_rows_fits_but_does_not_predict(function, plants):
    design, rows = build("y ~ f(a)", plants, scope={"f": function})
    assert_array_equal(design.rows(plants).x, rows.x)
    assert_allclose(rows.x.ravel(), function(plants.a))
    with pytest.raises(ValueError, match=r"In f\(a\): A row's result depends on the other rows"):
        design.new_rows(plants[:5])


def test_a_sparse_frame_in_the_callers_scope_is_a_matrix_like_any_other():
    dense = pd.DataFrame({"u": [0.0, 1, 0, 2], "v": [3.0, 0, 0, 1]})
    scope = {"m": dense.astype(pd.SparseDtype(float, 0))}
    _, sample = build("y ~ m", {"y": [1.0, 2, 4, 3]}, scope=scope)
    assert np.array_equal(sample.x, dense)
