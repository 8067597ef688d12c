"""Stability selection, against halves that are fitted one by one."""

import pickle
from collections import Counter

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import assert_close
from support.tuning import tuned
from threadpoolctl import threadpool_limits

import lars

FORMULA = "y ~ (bmi + s5 + bp)^2 + poly(age, 2) + s1 + s2 + s3 + s4"
KINDS = {
    "lasso": {},
    "stagewise": {"type": "stagewise"},
    "stepwise": {"type": "stepwise"},
    "positive": {"positive": True},
    "ridge": {"ridge": 1.0},
    "forced": {"penalty_factor": {"bmi": 0, "s4": np.inf}, "weights": "age"},
    "poisson": {"family": "poisson"},
    "terms": {"type": "lar", "group": True},
    "two stages": {"main_effects_first": 2},
}
TWO_GROUPS = np.arange(442) % 2  # Every pair is then the same two halves.


def wide(n=40, p=150):
    rng = np.random.default_rng(0)
    x = rng.standard_normal((n, p)) + rng.standard_normal((n, 1))
    return x, x[:, :2] @ [4, 4] + rng.standard_normal(n)


def first_to_enter(fit, q, by_terms=False):
    names = [move.term if by_terms else move.column for step in fit.actions for move in step]
    return list(dict.fromkeys(names))[:q]


def counted(stability):
    frequency = stability.table["Frequency"]
    return frequency[frequency > 0].to_dict()


@pytest.mark.parametrize("kind", KINDS)
def test_it_counts_the_first_to_enter_in_each_half(diabetes, kind):
    options = KINDS[kind] | {"center": False}
    formula = FORMULA.replace("poly(age, 2)", "poly(age, 2, raw = TRUE)")
    halves = [lars.fit(formula, diabetes[k == TWO_GROUPS], **options) for k in (0, 1)]
    counts = Counter(name for fit in halves for name in first_to_enter(fit, 4, kind == "terms"))
    stability = lars.fit(formula, diabetes, **options).stability(4, pairs=2, groups=TWO_GROUPS)
    assert counted(stability) == {name: count / 2 for name, count in counts.items()}
    assert len(stability.table) == {"forced": 10, "terms": 11}.get(kind, 12)


@pytest.mark.parametrize("type", ["lasso", "stagewise"])
def test_a_column_that_drops_has_still_entered(type):
    x, y = wide()
    halves = [lars.lars(x[k::2], y[k::2], type=type) for k in (0, 1)]
    assert any(move.kind == "drop" for fit in halves for step in fit.actions[:19] for move in step)
    counts = Counter(name for fit in halves for name in first_to_enter(fit, 19))
    stability = lars.lars(x, y, type=type).stability(19, pairs=1, groups=np.arange(40) % 2)
    assert counted(stability) == {name: count / 2 for name, count in counts.items()}


def test_tied_columns_share_the_last_places():
    x = np.tile([[1.0, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]], (4, 1))
    stability = lars.lars(x, x @ [3, 1, 1]).stability(2, pairs=1, groups=np.arange(16) // 8)
    assert counted(stability) == {"x1": 1, "x2": 0.5, "x3": 0.5}


@pytest.mark.parametrize("options", [{"backward": True}, {"hybrid": 0.5}, {"max_steps": 1}])
def test_options_that_leave_the_order_alone_change_nothing(diabetes, options):
    plain, other = (lars.fit("y ~ .", diabetes, **given) for given in ({}, options))
    assert other.stability(5, pairs=3, seed=1).table.equals(
        plain.stability(5, pairs=3, seed=1).table
    )


def test_the_table_the_selection_and_the_bound_agree():
    stability = lars.lars(*wide(80)).stability(cutoff=0.6, pairs=10, seed=0)
    frequency = stability.table["Frequency"]
    assert frequency.is_monotonic_decreasing
    assert_close(frequency.sum(), 5)  # 5^2 <= 0.2 * 150 < 6^2
    assert set(stability.selected) == set(frequency.index[frequency >= 0.6]) == {"x1", "x2"}
    assert_close(stability.bound, 25 / 30)


def test_the_default_q_is_at_least_1_and_fits_in_half_the_rows():
    x, y = wide(12)
    assert lars.lars(x, y).stability(pairs=1).max_columns == 5
    assert lars.lars(x[:, :1], y).stability(pairs=1).max_columns == 1
    assert lars.lars(x[:, :20], y).stability(cutoff=0.6, pairs=1).max_columns == 2


def test_a_seed_gives_one_answer_on_any_threads_and_matrix():
    x, y = wide()
    tables = []
    for threads, matrix in ((1, x), (3, x), (1, sparse.csc_array(x))):
        with threadpool_limits(threads), tuned(threaded_work=0):
            tables.append(lars.lars(matrix, y).stability(pairs=4, seed=2).table)
    assert tables[0].equals(tables[1])
    assert tables[0].equals(tables[2])


def test_a_dask_fit_is_split_at_random_or_by_groups(diabetes):
    data = diabetes.assign(half=np.array(["a", "b"])[TWO_GROUPS])
    frame = dd.from_pandas(data, npartitions=2)
    lazy, local = lars.fit("y ~ . - half", frame), lars.fit("y ~ . - half", data)
    expected = local.stability(5, pairs=1, groups=data["half"]).table
    for groups in (frame["half"], data["half"]):
        pd.testing.assert_frame_equal(lazy.stability(5, pairs=1, groups=groups).table, expected)
    assert {"bmi", "s5"} <= set(lazy.stability(3, pairs=2, seed=0).selected)


def test_a_half_that_lacks_a_class_selects_nothing():
    fit = lars.lars(wide()[0][:, :5], np.arange(40) < 1, family="binomial")
    with pytest.warns(lars.LarsWarning, match="2 of 4 halves lack a class"):
        assert fit.stability(pairs=2, seed=0).table["Frequency"].sum() == 0.5


def test_it_prints_plots_and_pickles_without_the_data(diabetes):
    stability = lars.fit("y ~ .", diabetes).stability(4, pairs=5, seed=0)
    stored = pickle.dumps(stability)
    assert len(stored) < 3000
    assert repr(pickle.loads(stored)) == repr(stability)
    assert max(map(len, repr(stability).splitlines())) <= 80
    ends = {line.get_label(): line.get_ydata()[-1] for line in stability.plot().lines}
    assert ends["Cutoff 0.75"] == 0.75
    assert ends["bp"] == stability.table.loc["bp", "Frequency"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cutoff": 0.5}, "above 0.5"),
        ({"cutoff": 1.1}, "at most 1"),
        ({"max_columns": 20}, r"half the rows \(20\) can hold only 19"),
        ({"max_columns": 0}, "1 or more"),
        ({"pairs": 0}, "pairs must be"),
        ({"groups": np.zeros(40)}, "1 distinct label"),
        ({"groups": [None, *range(39)]}, "missing label"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        lars.lars(*wide()).stability(**arguments)
