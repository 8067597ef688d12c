"""Ties, collinearity, units, precision and edges, judged by the optimality conditions."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import (
    VARIANTS,
    assert_close,
    assert_same_path,
    cases,
    gaussian,
    label,
    moves,
)
from support.designs import FAMILIES, correlated, problem, variants
from support.oracle import judge

import lars

every_variant = pytest.mark.parametrize("variant", VARIANTS, ids=label)
both_routes = pytest.mark.parametrize("use_gram", [True, False])
HARD = {case["name"]: case for case in cases("hard_cases")}

# Seeds at which longer runs once found a fault.
FOUND = {
    "powers": [5, 62, 5616, 5658],
    "all_levels": [78],
    "correlated": [88, 119, 152, 574, 694, 1158, 12221],
}


def hard_fit(name, **options):
    return lars.lars(HARD[name]["x"], HARD[name]["y"], **HARD[name]["options"], **options)


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_every_variant_is_optimal(family, tiny_working_sets):
    for seed in [*range(30), *FOUND.get(family.__name__, [])]:
        x, y, common = problem(family, seed)
        for options in variants(x, common):
            fit = lars.lars(x, y, **options)
            judge(fit, x, y, **options)
            assert fit.check() < 1e-8, (seed, options)


@pytest.mark.parametrize("family", FAMILIES[:8], ids=lambda family: family.__name__)
def test_both_routes_break_ties_alike(family, tiny_working_sets):
    for seed in range(12):
        x, y, common = problem(family, seed)
        for variant in VARIANTS:
            fits = [lars.lars(x, y, **common | variant | {"use_gram": g}) for g in (True, False)]
            assert moves(fits[0]) == moves(fits[1]), (seed, variant)


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_the_hybrid_reaches_the_least_rss_of_its_columns(family):
    for seed in range(10):
        x, y, common = problem(family, seed)
        for variant in VARIANTS:
            plain, hybrid = (lars.lars(x, y, **common, **variant, hybrid=h) for h in (False, True))
            assert hybrid.check() < 1e-8
            assert np.all(hybrid.r2 >= plain.r2 - 1e-9)


@both_routes
@every_variant
@pytest.mark.parametrize("name", HARD)
def test_cases_that_break_other_solvers(name, variant, use_gram, tiny_working_sets):
    case = HARD[name]
    fit = hard_fit(name, use_gram=use_gram, **variant)
    judge(fit, np.array(case["x"]), np.array(case["y"]), **case["options"], **variant)


def test_tied_columns_move_in_one_step():
    assert max(len(step) for step in hard_fit("exact_tie").actions) == 2
    assert_close(hard_fit("exact_tie").beta.iloc[-1], [2, 2, 1])
    assert any(step.count("-") == 2 for step in moves(hard_fit("simultaneous_drop")))


@every_variant
def test_copies_and_constants_are_aliased_and_change_nothing(variant):
    x, y = gaussian(30, 4)
    plain = lars.lars(x, y, **variant)
    fit = lars.lars(np.column_stack([x, 3 * x[:, 0], np.full(30, 0.1)]), y, **variant)
    assert fit.aliased == ("x5", "x6")
    assert "Aliased (constant or collinear): x5, x6" in str(fit)
    assert_close(fit.predict(), plain.predict())
    assert_close(fit.cp, plain.cp)


def test_a_total_beside_its_parts_counts_once():
    x, y = gaussian(30, 3)
    fit = lars.lars(np.column_stack([x, x.sum(axis=1)]), y, type="lar")
    assert (len(fit.aliased), fit.df[-1]) == (1, 4)
    assert fit.sigma2 == pytest.approx(lars.lars(x, y).sigma2)


def test_sigma2_uses_the_rank_when_columns_outnumber_rows():
    x, y = gaussian(12, 3)
    for options in ({}, {"max_steps": 1}, {"positive": True}):
        wide = lars.lars(np.tile(x, 100), y, **options)
        assert wide.sigma2 == pytest.approx(lars.lars(x, y).sigma2)


@both_routes
@every_variant
def test_units_change_no_move(variant, use_gram, tiny_working_sets):
    for family, seed in zip(FAMILIES[:8], range(8), strict=True):
        x, y, _ = problem(family, seed)
        units = 10.0 ** np.random.default_rng(seed).choice([-100, -7, 0, 30, 100], x.shape[1])
        plain = lars.lars(x, y, use_gram=use_gram, **variant)
        for unit in (1e-100, 1e100):
            fit = lars.lars(x * units, y * unit, use_gram=use_gram, **variant)
            assert moves(fit) == moves(plain)
            assert_close(fit.beta * units / unit, plain.beta)
            assert_close(fit.rss / unit**2, plain.rss)


@pytest.mark.parametrize("backward", [False, True])
def test_unnormalized_columns_may_differ_wildly_in_size(backward):
    x, y = gaussian(40, 6)
    units = 10.0 ** np.array([-100, -50, 0, 0, 50, 100])
    fit = lars.lars(x * units, y, normalize=False, backward=backward)
    ends = fit.beta.to_numpy()[[0, -1] if backward else [-1, 0]] * units
    assert_close(ends, [lars.lars(x, y).beta.iloc[-1], np.zeros(6)])
    assert fit.check() < 1e-12


@both_routes
def test_a_large_mean_costs_no_digits(use_gram):
    x, y = (np.round(v * 1024) / 1024 for v in gaussian(50, 5))  # exact beside 1e9
    fit, plain = (lars.lars(x + m, y + m, use_gram=use_gram) for m in (1e9, 0))
    assert_close(fit.beta, plain.beta, 1e-12)
    assert_close(fit.residuals(), plain.residuals(), 1e-12)


@both_routes
@pytest.mark.parametrize("options", [*VARIANTS[:4], {"hybrid": True}], ids=label)
def test_powers_up_to_eight_match_a_qr_solution(options, use_gram):
    t = np.linspace(0, 1, 100)
    x, y = (
        t[:, None] ** np.arange(1, 9),
        np.sin(6 * t) + np.random.default_rng(0).normal(0, 0.1, 100),
    )
    q, r = np.linalg.qr(x - x.mean(axis=0))
    expected = np.linalg.solve(r, q.T @ (y - y.mean()))
    fit = lars.lars(x, y, use_gram=use_gram, **options)
    np.testing.assert_allclose(fit.beta.iloc[-1], expected, rtol=1e-8)


@both_routes
def test_rss_keeps_its_digits_in_a_nearly_exact_fit(use_gram):
    x, _ = gaussian(100, 5)
    signal = x @ np.arange(1.0, 6)
    y = signal + 1e-7 * signal.std() * np.random.default_rng(1).standard_normal(100)
    q = np.linalg.qr(np.column_stack([np.ones(100), x]))[0]
    expected = np.square(y - q @ (q.T @ y)).sum()
    fit = lars.lars(x, y, use_gram=use_gram)
    assert (fit.rss[-1], fit.sigma2) == pytest.approx((expected, expected / 94), rel=1e-7, abs=0)


def test_a_path_that_outruns_precision_keeps_the_right_part_and_warns():
    rng = np.random.default_rng(0)
    x, y = np.linspace(0, 1, 30)[:, None] ** np.arange(1, 26), rng.standard_normal(30)
    with pytest.warns(lars.LarsWarning, match="Precision ran out") as caught:
        fit = lars.lars(x, y, type="lar")
    assert len(caught) == 1
    assert fit.n_steps > 5
    assert "precision ran out" in str(fit)
    judge(fit, x, y, type="lar", complete=False)


def test_a_backward_path_that_cannot_start_at_least_squares_warns():
    x, y, common = problem(correlated, 6006)
    with pytest.warns(lars.LarsWarning, match="step 0 is not least squares") as caught:
        fit = lars.lars(x, y, backward=True, **common)
    assert len(caught) == 1
    assert "short of least squares" in str(fit)
    assert not fit.beta.iloc[-1].any()
    judge(fit, x, y, backward=True, complete=False, **common)


EDGES = {
    "one column": ([[1], [2], [4]], [1, 3, 4], 1),
    "one row": ([[1, 2]], [3], 0),
    "two rows": ([[1, 2], [2, 5]], [3, 1], 1),
    "constant y": ([[1, 2], [2, 5], [0, 0]], [0.1, 0.1, 0.1], 0),
    "orthogonal y": ([[1], [-1], [1], [-1]], [3, 3, 1, 1], 0),
    "no usable column": ([[7, 0]] * 3, [1, 2, 4], 0),
    "no column": (np.empty((3, 0)), [1, 2, 4], 0),
}


@both_routes
@pytest.mark.parametrize("hybrid", [False, True])
@pytest.mark.parametrize("name", EDGES)
def test_edges(name, hybrid, use_gram):
    x, y, n_steps = EDGES[name]
    fit = lars.lars(x, y, hybrid=hybrid, use_gram=use_gram)
    design = np.column_stack([np.ones(len(y)), x])
    assert (fit.n_steps, len(fit.summary())) == (n_steps, n_steps + 1)
    assert_close(fit.predict(fraction=1), design @ np.linalg.lstsq(design, y)[0])
    assert fit.check() < 1e-12
    assert f"{n_steps} step" in str(fit)


LAYOUTS = {
    "fortran": np.asfortranarray,
    "strided": lambda x: x.repeat(2, 0).repeat(3, 1)[::2, ::3],
    "reversed": lambda x: x[::-1, ::-1].copy()[::-1, ::-1],
    "float32": lambda x: x.astype(np.float32),
    "int8": lambda x: x.astype(np.int8),
    "bool": lambda x: x.astype(bool),
    "object": lambda x: x.astype(object),
    "big-endian": lambda x: x.astype(">f8"),
}


@both_routes
@pytest.mark.parametrize("layout", LAYOUTS)
def test_dtype_and_layout_do_not_matter(layout, use_gram):
    x, y = gaussian(40, 6)
    x = (x > x.mean(axis=0)) * 1.0
    given, column = LAYOUTS[layout](x), y[:, None].copy()
    given.flags.writeable = column.flags.writeable = False
    assert_same_path(lars.lars(given, column, use_gram=use_gram), lars.lars(x, y))
    assert np.array_equal(given, x)


def test_concurrent_fits_give_the_same_bits():
    problems = [gaussian(60, p, seed=p) for p in (10, 50, 80, 700)] * 4
    alone = [lars.lars(*problem).beta for problem in problems[:4]] * 4
    with ThreadPoolExecutor(4) as pool:
        together = pool.map(lambda problem: lars.lars(*problem).beta, problems)
    assert all(a.equals(b) for a, b in zip(alone, together, strict=True))


@both_routes
def test_rounding_is_not_mistaken_for_noise(use_gram):
    rows = "2100120 1100021 2110221 2200120 0211002 0221210 1020020 1020020 1221000"
    x = np.array([list(map(int, row)) for row in rows.split()])
    fit = lars.lars(x, x @ [3, 2, 2, 3, 2, 3, 1], use_gram=use_gram)
    assert fit.rss[-1] == 0
    assert np.isnan(fit.sigma2)


def test_a_nearly_unpenalized_column_changes_sign_in_one_step(diabetes):
    assert "-age +age" in moves(lars.fit("y ~ .", diabetes, penalty_factor={"age": 1e-12}))


def test_a_constrained_path_names_its_aliased_columns(diabetes):
    data = diabetes.assign(total=diabetes["s1"] + diabetes["s2"])
    fit = lars.fit("y ~ .", data, positive=True, penalty_factor={"s1": 0, "s2": 0})
    assert fit.aliased == ("total",)
