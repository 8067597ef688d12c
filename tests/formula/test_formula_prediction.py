"""New data is coded as the training data was, also after saving."""

import copy
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lars
from lars._formula import build
from lars._storage._designs import load_design, save_design

FORMULA = "y ~ a * site + scale(rain) + shade + grade + factor(dose)"


@pytest.fixture
def fitted(garden):
    return build(FORMULA, garden, scope={})


def test_columns_match_by_name_and_the_response_is_not_needed(fitted, garden):
    design, rows = fitted
    new = garden.drop(columns=["y", "b"]).iloc[::-1, ::-1].assign(extra=1j)
    found = design.new_rows(new)
    assert found.y is None
    assert found.labels.equals(new.index)
    assert_array_equal(found.x[::-1][rows.kept], rows.x)


@pytest.mark.parametrize("form", [lambda row: row, dict, lambda row: [dict(row)]])
def test_one_row_works_in_any_form(form, fitted, garden):
    design, rows = fitted
    assert_array_equal(design.new_rows(form(garden.iloc[1])).x, rows.x[1:2])


def test_no_rows_give_no_rows(fitted, garden):
    design, rows = fitted
    assert (
        design.new_rows(garden[:0]).x.shape == design.rows(garden[:0]).x.shape == rows.x[:0].shape
    )


@pytest.mark.parametrize("blank", [None, np.nan, pd.NA])
@pytest.mark.parametrize("name", ["a", "site", "rain", "shade", "grade", "dose"])
def test_a_missing_value_gives_a_row_of_nan(name, blank, fitted, garden):
    design, rows = fitted
    new = garden[:2].assign(**{name: [blank, garden[name][1]]})
    assert_array_equal(design.new_rows(new).x, [np.full(rows.x.shape[1], np.nan), rows.x[1]])
    assert np.isnan(design.new_rows(new[:1].assign(**{name: blank})).x).all()


def test_a_subtracted_column_is_not_needed(plants):
    design, _ = build("y ~ . - rain", plants[["y", "a", "rain"]], scope={})
    assert design.new_rows({"a": [2.0]}).x.tolist() == [[2.0]]


def test_levels_match_by_name_whatever_the_new_frame_declares(fitted, garden):
    design, rows = fitted
    new = garden.assign(
        site=pd.Categorical(garden.site, ["west", "north", "South", "east"], ordered=True),
        grade=garden.grade.cat.reorder_categories(["high", "none", "low", "mid"], ordered=False),
        dose=garden.dose.astype(float),
    )
    assert_array_equal(design.new_rows(new).x[rows.kept], rows.x)


def test_centring_and_summaries_are_the_training_datas(plants):
    design, _ = build("y ~ I(a^2) + I(b - median(b)) + cut(b, 2)", plants, scope={}, center=True)
    expected = [plants.a.mean() ** 2, 8 - plants.b.median(), 1]
    assert_allclose(design.new_rows({"a": 0, "b": 8}).x, [expected])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"site": "nort"}, "site has the level 'nort', which the fit has not seen.*mean 'north'"),
        ({"grade": "top"}, "'grade' has the level 'top'"),
        ({"grade": "none"}, "grade has the level 'none'"),
        ({"dose": 3}, r"factor\(dose\).*level '3'"),
        ({"site": 1}, "'site' holds numbers, but held text"),
        ({"a": "4.37"}, "'a' holds text, but held numbers"),
        ({"a": pd.Timestamp(0)}, "'a' holds dates, but held numbers"),
        ({"shade": 2}, "'shade' holds numbers, but held truth values"),
        ({"a": np.inf}, "a is infinite"),
    ],
)
def test_new_data_that_does_not_match_is_refused(change, message, fitted, garden):
    with pytest.raises(ValueError, match=message):
        fitted[0].new_rows(garden[:2].assign(**change))


def test_an_absent_column_is_named(fitted, garden):
    with pytest.raises(ValueError, match=r"no column 'site'.*Did you mean 'Site'"):
        fitted[0].new_rows(garden.rename(columns={"site": "Site"}))


def test_a_saved_design_keeps_its_options_and_functions(plants):
    options = {"subset": plants.a > 1, "weights": plants["count"] % 3}
    design, rows = build("y ~ quad(np.log(b), site) + offset(C)", plants, scope={}, **options)
    saved = pickle.dumps(save_design(design))
    assert b"lars" not in saved
    restored = load_design(pickle.loads(saved))
    assert (restored.columns, restored.parents) == (design.columns, design.parents)
    for found, expected in zip(restored.rows(plants), rows, strict=True):
        assert_array_equal(found, expected)


def test_a_design_in_the_first_saved_format_opens(garden):
    saved = Path(__file__).parents[1] / "data/formulas/state_1.pickle"
    state, x = pickle.loads(saved.read_bytes())
    design = load_design(state)
    rows = design.rows(garden)
    assert_allclose(rows.x, x, rtol=1e-12, atol=1e-14)
    assert_allclose(design.new_rows(garden).x[rows.kept], x, rtol=1e-12, atol=1e-14)


def test_a_design_from_a_later_release_is_refused(fitted):
    with pytest.raises(ValueError, match="later release"):
        load_design(save_design(fitted[0]) | {"version": 3})


def test_a_lambda_goes_wherever_the_pickler_can_take_it(plants):
    cloudpickle = pytest.importorskip("cloudpickle")
    half = lambda x: x / 2  # noqa: E731, F841
    fit = lars.fit("y ~ half(a)", plants)
    for twin in copy.copy(fit), copy.deepcopy(fit), pickle.loads(cloudpickle.dumps(fit)):
        assert_array_equal(twin.predict(plants), fit.predict(plants))


@pytest.mark.parametrize("term", ["bs(x, df = 4)", "cut(x, 3)", "cut(x, c(0, 5, 9))"])
def test_new_rows_outside_the_knots_or_breaks_get_a_warning(term):
    design, _ = build(f"y ~ {term}", {"x": range(1, 10), "y": range(9)}, scope={})
    assert np.isfinite(design.new_rows({"x": [1, 9, None]}).x[:2]).all()
    with pytest.warns(lars.LarsWarning, match="2 new rows lie outside the"):
        design.new_rows({"x": [-1, 5, None, 10]})
