"""Curved paths on ties, copies, wild units, rare events, huge counts and separation."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.special import expit
from support import assert_close, cox_oracle, designs, gaussian, glm_oracle, moves, peak_memory
from support.designs import FAMILIES
from support.tuning import FACTORS_AS_LEVELS, TINY_WORKING_SETS, tuned

import lars


def responded(n, p, family, seed=0, shift=0.0):
    x, signal = gaussian(n, p, seed)
    eta, rng = (signal - signal.mean()) / signal.std() + shift, np.random.default_rng(seed)
    return x, rng.poisson(np.exp(eta)) if family == "poisson" else eta > rng.logistic(size=n)


def judged(x, y, offset=None, **options):
    offset = np.zeros(len(y)) if offset is None else offset
    fit = glm_oracle.fit(x, y, offset, {"intercept": True} | options)
    glm_oracle.judge(fit, x, y, offset, options, per_step=2, tolerance=1e-9)
    return fit


def assert_same_knots(actual, expected):
    assert moves(actual) == moves(expected)
    for name in ("lambdas", "deviance", "df"):
        assert_close(getattr(actual, name), getattr(expected, name), 1e-8)


@pytest.mark.filterwarnings("ignore:Precision ran out")
@pytest.mark.parametrize("design", FAMILIES, ids=lambda design: design.__name__)
def test_hard_designs_meet_the_optimality_conditions_to_their_ends(design):
    """Only high powers may run out of precision, and then not before the last of their fit."""
    for seed, kind in [*enumerate(["lasso"] * 6), (6, "lar"), (7, "lar")]:
        with tuned(**TINY_WORKING_SETS if seed % 2 else {}):
            gave_up_at = glm_oracle.judge_hard_design(design, seed, kind)
        assert gave_up_at <= (1e-6 if design is designs.powers else 0)


@pytest.mark.filterwarnings("ignore:Precision ran out")
@pytest.mark.parametrize(
    ("name", "seed"),
    [("duplicates", 1175), ("genotypes", 1296), ("correlated", 557), ("far_from_zero", 1066)],
)
def test_points_are_right_where_the_objective_is_nearly_flat(name, seed):
    assert glm_oracle.judge_hard_design(getattr(designs, name), seed) < 1e-3


@pytest.mark.filterwarnings("ignore:Precision ran out")
@pytest.mark.parametrize(
    ("name", "seed"), [("powers", 123), ("powers", 250), ("correlated", 98), ("correlated", 418)]
)
def test_points_are_right_where_the_chord_between_knots_is_far_off(name, seed):
    assert glm_oracle.judge_hard_design(getattr(designs, name), seed, "lar") < 1e-3


def test_a_column_that_only_drifts_onto_its_bound_does_not_end_the_path():
    assert glm_oracle.judge_hard_design(designs.genotypes, 24) == 0
    for design, seed in (designs.binary, 671), (designs.factorial, 657):
        cox_oracle.judge_hard_design(design, seed)


@pytest.mark.parametrize("family", ["binomial", "poisson"])
def test_screening_misses_no_column_of_wide_data(family):
    fit = judged(*responded(25, 1500, family), family=family)
    assert fit.df.max() <= 25
    assert "Separation" in repr(fit)


def test_rare_events():
    x, y = responded(5000, 4, "binomial", shift=-7)
    assert 2 < y.sum() < 15
    assert judged(x, y, family="binomial").lambdas[-1] == 0


def test_counts_in_the_millions_reach_their_maximum_likelihood_fit():
    x, _ = gaussian(50, 6)
    y = np.random.default_rng(0).poisson(np.exp(15 + x[:, 0] / 4))
    fit = judged(x, y, family="poisson")
    assert fit.summary()["Explained"].iloc[-2] > 0.9999
    assert fit.lambdas[-1] == 0 and fit.df[-1] == 7


@pytest.mark.parametrize("family", ["binomial", "poisson"])
def test_a_constant_offset_moves_only_the_intercept(family):
    x, y = responded(60, 4, family)
    plain, moved = lars.lars(x, y, family=family), judged(x, y, np.full(60, 900.0), family=family)
    assert_same_knots(moved, plain)
    assert_close(moved.intercept + 900, plain.intercept)


def test_a_large_offset_costs_large_counts_no_digits():
    assert glm_oracle.judge_hard_design(designs.gaussian, 597) == 0


def test_an_offset_without_its_logarithm_is_named():
    data = {"y": [1, 2, 3], "x": [1, 2, 4], "exposure": [1000, 2000, 3000]}
    with pytest.raises(ValueError, match=r"offset\(log\(exposure\)\)"):
        lars.fit("y ~ x + offset(exposure) - 1", data, family="poisson")
    with pytest.warns(lars.LarsWarning, match=r"Precision ran out.*offset\(log"):
        lars.fit("y ~ x + offset(exposure)", data, family="poisson")


def test_units_and_copies_change_nothing():
    x, y = responded(60, 5, "binomial")
    plain = lars.lars(x, y, family="binomial")
    wild = lars.lars(np.hstack([x * 10.0 ** np.arange(-80, 81, 40), -x]), y, family="binomial")
    assert_same_knots(wild, plain)
    assert wild.aliased == ("x6", "x7", "x8", "x9", "x10")


def test_levels_with_equal_counts_enter_at_one_knot():
    data = {"g": np.repeat(list("abcde"), 2), "y": [3, 3, 9, 7, 8, 8, 10, 6, 2, 3]}
    fit = lars.fit("y ~ g", data, family="poisson")
    assert "+g[T.b] +g[T.c] +g[T.d]" in moves(fit)


def test_whole_weights_are_repeated_rows():
    (x, y), counts = responded(40, 5, "binomial"), np.arange(40) % 4
    repeated = lars.lars(x.repeat(counts, axis=0), y.repeat(counts), family="binomial")
    assert_same_knots(lars.lars(x, y, weights=counts, family="binomial"), repeated)


@pytest.mark.parametrize("options", [{}, {"intercept": False, "ridge": 0.1}])
def test_a_sparse_matrix_gives_the_dense_path(options):
    x, y = responded(60, 8, "poisson")
    x, options = x * (x > 1), options | {"family": "poisson", "weights": np.arange(60) % 3}
    ours, dense = lars.lars(sparse.csr_array(x), y, **options), lars.lars(x, y, **options)
    assert_same_knots(ours, dense)
    assert_close(ours.coef(fraction=0.4), dense.coef(fraction=0.4))


def test_factors_kept_as_levels_give_the_same_path():
    x, y = responded(120, 2, "binomial")
    data = {"y": y, "a": x[:, 0], "b": x[:, 1], "g": np.array(list("pqrs"))[np.arange(120) % 4]}
    with tuned(**FACTORS_AS_LEVELS):
        coded = lars.fit("y ~ g * a + b", data, family="binomial")
    assert_same_knots(coded, lars.fit("y ~ g * a + b", data, family="binomial"))
    assert coded.check() < 1e-10


def test_memory_is_about_one_more_copy_of_x():
    x, y = responded(20_000, 60, "binomial")
    assert peak_memory(lambda: lars.lars(x, y, family="binomial", max_steps=8))[1] < 1.6 * x.nbytes


def test_a_sparse_matrix_stays_sparse():
    rng = np.random.default_rng(0)
    places = rng.integers(4000, size=12_000), np.arange(12_000) // 4
    x = sparse.csc_array((rng.random(12_000), places), shape=(4000, 3000))
    y = rng.random(4000) < 0.5
    assert peak_memory(lambda: lars.lars(x, y, family="binomial", max_steps=5))[1] < 5e6


def test_complete_separation_ends_finite_and_names_the_column():
    x = np.column_stack([np.arange(20.0), np.arange(20) % 3])
    fit = judged(x, x[:, 0] > 9, family="binomial")
    assert 0 < fit.lambdas[-1] < 1e-3 * fit.lambdas[0] and np.isfinite(fit.beta).all(axis=None)
    assert "Separation by x1" in repr(fit)
    with pytest.raises(ValueError, match="off the path"):
        fit.coef(lambda_=0)


@pytest.mark.parametrize("options", [{}, {"type": "lar"}, {"group": True}])
def test_rows_that_separate_do_not_end_the_path_of_large_counts(options):
    rng, is_off = np.random.default_rng(0), np.arange(200) < 6
    x, a = rng.normal(size=(200, 2)).T
    s = rng.binomial(50_000, expit(3 * x + 0.015 * a)) * ~is_off
    data, left = pd.DataFrame({"x": x, "a": a, "off": is_off, "s": s}), "cbind(s, 50000 - s)"
    fit = lars.fit(f"{left} ~ x + a + off", data, family="binomial", **options)
    without = lars.fit(f"{left} ~ x + a", data[~is_off], family="binomial")
    assert fit.deviance[-1] == pytest.approx(without.deviance[-1], abs=0.5)
    assert_close(fit.beta.iloc[-1][["x", "a"]], without.beta.iloc[-1], 1e-4)


def test_a_few_mixed_rows_are_fitted_among_many_that_separate():
    rng, g = np.random.default_rng(0), np.repeat([-1, 0, 1], [20_000, 30, 20_000])
    u = rng.normal(size=len(g)) * (g == 0)
    y = np.where(g == 0, 2 * u > rng.logistic(size=len(g)), g > 0)
    fit = lars.lars(np.column_stack([g, u]), y, family="binomial", penalty_factor=[1, 1e4])
    alone = lars.lars(u[g == 0, None], y[g == 0], family="binomial")
    assert fit.beta.iloc[-1, 1] == pytest.approx(alone.beta.iloc[-1, 0], rel=1e-2)


def test_a_heavily_penalized_column_enters_before_a_separated_path_ends():
    x, y = responded(90, 1, "poisson")
    is_off = np.arange(90) < 20
    fit = lars.lars(np.c_[is_off, x], y * ~is_off, family="poisson", penalty_factor=[1, 1e7])
    without = lars.lars(x[~is_off], y[~is_off], family="poisson")
    assert fit.beta.iloc[-1, 1] == pytest.approx(without.beta.iloc[-1, 0], rel=1e-4)


@pytest.fixture
def empty_level():
    x, y = responded(90, 1, "poisson")
    g = np.array(list("abc"))[np.arange(90) % 3]
    return pd.DataFrame({"y": y * (g != "b"), "g": g, "u": x[:, 0]})


def test_a_level_with_no_events_is_named_and_the_rest_is_fitted(empty_level):
    fit = lars.fit("y ~ g + u", empty_level, family="poisson")
    assert "Separation by g[T.b]:" in repr(fit)
    without = lars.fit("y ~ g + u", empty_level, subset="g != 'b'", family="poisson")
    assert_close(fit.coef().iloc[-1].drop("g[T.b]"), without.coef().iloc[-1], 1e-4)


def test_a_forced_level_with_no_events_leaves_the_path_of_the_others(empty_level):
    options = {"family": "poisson", "penalty_factor": {"g": 0}, "normalize": False}
    fit = lars.fit("y ~ g + u", empty_level, **options)
    without = lars.fit("y ~ g + u", empty_level, subset="g != 'b'", **options)
    assert_close(fit.coef(step=0.5).drop("g[T.b]"), without.coef(step=0.5), 1e-7)
    assert "stand for infinity" in " ".join(repr(fit).split()) and fit.check() < 1e-8


def test_a_refit_that_does_not_exist_is_nan(empty_level):
    fit = lars.fit("y ~ g + u", empty_level, family="poisson", hybrid=True)
    entry = fit.entry["g[T.b]"]
    assert np.isfinite(fit.aic[:entry]).all() and np.isnan(fit.aic[entry:]).all()
    assert "No refit exists" in repr(fit) and fit.best_step() < entry
    with pytest.raises(ValueError, match="no point to choose"):  # That level is the first to enter.
        fit.cv(3, seed=0)


@pytest.mark.parametrize(
    "rule", [{"max_steps": 3}, {"max_columns": 4}, {"min_lambda_ratio": 0.3}, {"max_steps": 0}]
)
def test_a_stopping_rule_gives_the_first_rows(rule):
    x, y = responded(80, 8, "binomial")
    whole, short = lars.lars(x, y, family="binomial"), lars.lars(x, y, family="binomial", **rule)
    assert short.n_steps < whole.n_steps and f"cut short by {next(iter(rule))}" in repr(short)
    assert_close(short.coef(), whole.coef()[: short.n_steps + 1])
