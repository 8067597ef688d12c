"""Rows, columns and names agree with R's model.matrix."""

import json
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lars._formula import build
from lars._storage._designs import load_design, save_design

DATA = Path(__file__).parents[1] / "data"
BASIC = json.loads((DATA / "formulas.json").read_text("utf-8"))["cases"]
ANSWERS = json.loads((DATA / "formulas/answers.json").read_text(encoding="utf-8"))
SCOPE = {"k": 4, "inner": [3, 6]}


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=[case["formula"] for case in cases])


def skeleton(name):
    """Strip what formulaic's style adds to R's name of a column."""
    return re.sub(r"\[T\.|[\[\]`]", "", name.replace("<NA>", "NA"))


def assert_matches(case, design, rows, x):
    assert rows.kept.tolist() == case["rows"]
    assert design.intercept == case["intercept"]
    assert_allclose(rows.x, x, rtol=1e-11, atol=1e-12)
    assert_allclose(rows.y, case["y"], rtol=1e-11)
    if "C(" not in case["formula"]:  # formulaic names sum and Helmert columns by their levels.
        assert list(map(skeleton, design.columns)) == list(map(skeleton, case["r_columns"]))


@each(BASIC)
def test_common_formulas_give_rs_matrix(case, plants):
    assert_matches(case, *build(case["formula"], plants, scope={}), case["x"])


@each(ANSWERS["cases"])
def test_unusual_formulas_give_rs_matrix(case, garden):
    built = build(case["formula"], garden, scope=SCOPE, subset=case.get("subset"))
    assert_matches(case, *built, np.transpose(case["xt"]))


@pytest.mark.filterwarnings("ignore:In bs.*outside the boundary knots")
@each([case for case in ANSWERS["cases"] if "new_xt" in case])
def test_bases_extend_to_new_data_as_in_r(case, garden):
    design, _ = build(case["formula"], garden, scope=SCOPE)
    new = garden[:6].assign(a=[-4, 0, 3, 5, 9, 14], b=[0.5, 2, 4, 6, 8.5, 12])
    expected = np.array(case["new_xt"], dtype=float).T
    expected[np.isnan(expected).any(axis=1)] = np.nan
    assert_allclose(design.new_rows(new).x, expected, rtol=1e-10, atol=1e-11)


def assert_plain(state):
    if type(state) is dict:
        state = [*state, *state.values()]
    if type(state) in (list, tuple):
        for item in state:
            assert_plain(item)
    elif type(state) is np.ndarray:
        assert state.dtype != object
    else:
        assert state is None or type(state) in (str, int, float, bool)


@each(BASIC + ANSWERS["cases"])
def test_a_saved_design_is_plain_data_and_reproduces_single_rows(case, garden):
    design, rows = build(case["formula"], garden, scope=SCOPE, subset=case.get("subset"))
    assert_plain(save_design(design))
    restored = load_design(pickle.loads(pickle.dumps(save_design(design))))
    assert_array_equal(restored.rows(garden).x, rows.x)
    last = restored.new_rows(garden.iloc[rows.kept[-1:]])
    assert_allclose(last.x, rows.x[-1:], rtol=1e-13, atol=1e-15)


def test_text_levels_sort_as_in_an_english_r_session():
    levels = ANSWERS["sorted"]
    data = {"g": sorted(levels), "y": range(len(levels))}
    with pytest.warns(UserWarning, match="g has"):
        design, _ = build("y ~ g - 1", data, scope={})
    assert design.columns == tuple(f"g[{level}]" for level in levels)


def test_quad_has_the_papers_columns(diabetes_frame):
    cases = json.loads((DATA / "paths.json").read_text("utf-8"))["cases"]
    expected = next(case["columns"] for case in cases if "quad" in case["formula"])
    assert list(build("y ~ quad(.)", diabetes_frame, scope={})[0].columns) == expected
