"""Cox paths on ties, wide data, small strata, late entry and separation, judged by the oracle."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import assert_close, cox_oracle, designs, gaussian, moves, peak_memory
from support.cox_oracle import KINDS, Judge, case_of, judge
from support.tuning import FACTORS_AS_LEVELS, TINY_WORKING_SETS, tuned

import lars


def drawn(n, p, kind, seed=0, **options):
    return case_of(gaussian(n, p, seed)[0], kind, np.random.default_rng(seed), **options)


def assert_same_knots(actual, expected):
    assert moves(actual) == moves(expected)
    for name in ("lambdas", "deviance", "df"):
        assert_close(getattr(actual, name), getattr(expected, name), 1e-8)


@pytest.mark.filterwarnings("ignore:Precision ran out")
@pytest.mark.parametrize("design", designs.FAMILIES, ids=lambda design: design.__name__)
def test_hard_designs_meet_the_optimality_conditions(design):
    for seed in range(3):
        with tuned(**TINY_WORKING_SETS if seed % 2 else {}):
            cox_oracle.judge_hard_design(design, seed)


@pytest.mark.parametrize(
    ("name", "seed"),
    [("far_from_zero", 136), ("genotypes", 44), ("binary", 99), ("factorial", 211)],
)
def test_separation_is_seen_where_residuals_are_rounding_error(name, seed):
    cox_oracle.judge_hard_design(getattr(designs, name), seed)


@pytest.mark.parametrize("kind", KINDS)
def test_wide_data_goes_on_until_it_separates(kind):
    case = drawn(30, 200, kind)
    fit = case.fit()
    judge(case, fit, per_step=2)
    assert fit.lambdas[-1] > 0 and "AICc" in fit.summary()


@pytest.mark.parametrize(
    "options",
    [
        {"penalty_factor": [0, 0, 1, 2, np.inf, 1]},
        {"ridge": 0.3},
        {"positive": True},
        {"normalize": False, "weights": np.arange(60) % 4},
    ],
    ids=lambda options: next(iter(options)),
)
def test_options_keep_the_path_optimal_to_its_end(options):
    case = drawn(60, 6, "all", **options)
    fit = case.fit()
    judge(case, fit, per_step=2, tolerance=1e-9)
    assert fit.lambdas[-1] == 0


@pytest.mark.parametrize("rule", [{"max_steps": 3}, {"max_columns": 2}, {"min_lambda_ratio": 0.3}])
def test_a_stopped_path_is_the_start_of_the_whole_one(rule):
    case = drawn(60, 8, "all")
    whole, part = case.fit(), case.fit(**rule)
    assert 0 < part.n_steps < whole.n_steps
    assert_close(part.beta, whole.beta[: part.n_steps + 1], 1e-8)


def test_a_relaxed_path_blends_each_knot_with_its_refit():
    case = drawn(60, 5, "all")
    shrunken, refitted, half = (case.fit(hybrid=share).beta for share in (0, 1, 0.5))
    assert_close(half, (shrunken + refitted) / 2, 1e-8)
    for slopes in refitted.to_numpy():
        assert np.abs(Judge(case).at(slopes)[0][slopes != 0]).max(initial=0) < 1e-8


def test_sparse_and_coded_columns_give_the_dense_path():
    rng = np.random.default_rng(0)
    levels = rng.integers(8, size=150)
    x = np.column_stack([np.eye(8)[levels, 1:], rng.random(150) * (rng.random(150) < 0.3)])
    case = case_of(x, "all", rng)
    dense = case.fit()
    assert_same_knots(case.fit(sparse.csc_array(x)), dense)
    stop, start, stratum, ties = case.follow_up
    data = pd.DataFrame(
        {"a": start, "b": stop, "y": case.y, "s": stratum, "g": levels, "x": x[:, 7]}
    )
    with tuned(**FACTORS_AS_LEVELS):
        coded = lars.fit("Surv(a, b, y) ~ factor(g) + x + strata(s)", data, ties=ties)
    assert_close(coded.beta, dense.beta, 1e-8)


def test_splitting_a_row_into_intervals_changes_no_unpenalized_fit():
    case = drawn(50, 4, "ties")
    stop, middle = case.follow_up.stop, case.follow_up.stop // 2 + 0.5
    y = np.column_stack([np.r_[0 * stop, middle], np.r_[middle, stop], np.r_[0 * case.y, case.y]])
    split = lars.lars(np.vstack([case.x, case.x]), y, family="cox", ties=case.follow_up.ties)
    assert_close(split.coef(lambda_=0), case.fit().coef(lambda_=0), 1e-8)


def test_memory_is_linear_in_the_rows():
    case = drawn(50_000, 20, "plain")
    fit, peak = peak_memory(lambda: case.fit(max_steps=3))
    assert fit.n_steps == 3 and peak < 3 * case.x.nbytes
