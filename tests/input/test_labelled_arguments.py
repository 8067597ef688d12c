"""Arguments that carry labels are matched by them, or refused."""

import numpy as np
import pandas as pd
import pytest
from support import assert_close, assert_same_path, gaussian

import lars

X, Y = gaussian(40, 6)


def forced(fit):
    return list(np.flatnonzero(fit.beta.iloc[0]))


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("dtype", [int, float])
@pytest.mark.parametrize("x", [X, pd.DataFrame(X)], ids=["array", "numbered"])
def test_a_series_of_factors_is_matched_to_the_groups_labels(x, dtype, first):
    group = (first + np.array([2, 2, 0, 0, 1, 1])).astype(dtype)
    factors = pd.Series([0, 1, 1], pd.RangeIndex(first, first + 3))
    assert forced(lars.lars(x, Y, type="lar", group=group, penalty_factor=factors)) == [2, 3]


@pytest.mark.parametrize("x", [X, pd.DataFrame(X)], ids=["array", "numbered"])
@pytest.mark.parametrize("factors", [[0, 1, 1], [0, 0, 1, 1, 1, 1]])
def test_a_series_without_labels_is_read_by_position(x, factors):
    fit = lars.lars(x, Y, type="lar", group=list("ccaabb"), penalty_factor=pd.Series(factors))
    assert forced(fit) == [0, 1]


def test_a_series_of_factors_is_matched_to_numbered_columns():
    x, factors = pd.DataFrame(X, columns=[5, 4, 3, 2, 1, 0]), pd.Series([0, 0, 1, 1, 1, 1])
    fit = lars.lars(x, Y, type="lar", group=list("ccaabb"), penalty_factor=factors)
    assert forced(fit) == [4, 5]


@pytest.mark.parametrize(
    "options",
    [
        {"group": pd.Series(["a", "a", "b"], ["bmi", "bp", "bmi"])},
        {"penalty_factor": pd.Series([0, 2], ["bmi", "bmi"])},
        {"penalty_factor": {"sex": 0, "factor(sex)": 2}},
        {"group": True, "penalty_factor": pd.Series([0, 2], ["bmi", "bmi"])},
        {"group": {"bmi": 1, "bp": 1}, "penalty_factor": {1: 0, "1": 2}},
    ],
)
def test_two_values_for_one_name_are_refused(diabetes, options):
    with pytest.raises(ValueError, match="twice, with"):
        lars.fit("y ~ bmi + bp + factor(sex)", diabetes, type="lar", **options)


def test_a_name_may_repeat_its_value(diabetes):
    twice, once = pd.Series([2.0, 2.0], ["bmi", "bmi"]), {"bmi": 2}
    assert_same_path(*(lars.fit("y ~ .", diabetes, penalty_factor=f) for f in (twice, once)))


def test_labels_that_print_alike_are_refused():
    with pytest.raises(ValueError, match="both as a number and as a text"):
        lars.lars(X, Y, type="lar", group=[1, 1, "1", "1", 2, 2])


@pytest.mark.parametrize("form", [dict, pd.DataFrame.to_dict])
def test_a_dict_of_labelled_columns_gets_a_frames_index_check(diabetes, form):
    shuffled = diabetes.sample(frac=1, random_state=0)
    x = form(shuffled[["bmi", "s5"]])
    fit = lars.lars(x, shuffled["y"])
    assert_close(fit.r2[-1], 0.459485, 1e-5)
    assert fit.residuals().index.equals(shuffled.index)
    for call in (
        lambda: lars.lars(x, diabetes["y"]),
        lambda: lars.lars(x, shuffled["y"].to_numpy(), weights=diabetes["age"]),
        lambda: fit.test_error(x, diabetes["y"]),
        lambda: fit.cv(diabetes["sex"]),
    ):
        with pytest.raises(ValueError, match="different indexes"):
            call()
