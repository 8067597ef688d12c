"""`step_tests`, against stored answers and against refitting."""

import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import brentq
from scipy.special import ndtr
from support import cases, frame, gaussian, moves

import lars
from lars._base import _limits


def test_p_matches_the_reference():
    (case,) = cases("step_tests_exact")
    table = lars.fit(case["formula"], frame(case["data"]), type="lar").step_tests()
    assert list(table.columns) == ["Action", "P", "Spacing", "CovTest", "ForwardStop"]
    assert (table.index.name, list(table.index)) == ("Step", list(range(1, 11)))
    np.testing.assert_allclose(table["P"], case["P"], rtol=1e-6)
    running = np.cumsum(-np.log1p(-np.array(case["P"]))) / np.arange(1, 11)
    np.testing.assert_allclose(table["ForwardStop"], running, rtol=1e-6)


def test_spacing_and_covtest_match_r():
    (case,) = cases("step_tests")
    table = lars.fit(case["formula"], frame(case["data"]), type="lar").step_tests()
    assert list(table["Action"]) == [f"+{name}" for name in case["columns"]]
    # R's smallest values are right only to a few parts in 1e13 of 1.
    np.testing.assert_allclose(table["Spacing"], case["modspac"], rtol=1e-9, atol=1e-12)
    np.testing.assert_allclose(table["CovTest"], case["covtest"], rtol=1e-9, atol=1e-15)


def p_by_refitting(x, y, k, options):
    fit = lars.lars(x, y, sigma2=1, **options)
    root = np.sqrt(options.get("weights", np.ones(len(y))))
    columns = [fit.columns.index(name) for name, step in fit.entry.items() if step <= k]
    design = np.column_stack([np.ones(len(y))] * options.get("intercept", True) + [x[:, columns]])
    q, r = np.linalg.qr(design * root[:, None])
    direction = q[:, -1] * np.sign(r[-1, -1] * fit.coef(step=k).iloc[1 + columns[-1]])
    z = direction @ (root * y)

    def history(y):
        other = lars.lars(x, y, sigma2=1, max_steps=k, **options)
        residual = root**2 * other.residuals(step=other.n_steps - 1e-3).to_numpy()
        penalized = [fit.columns.index(name) for name, step in other.entry.items() if step]
        return moves(other), list(residual @ x[:, penalized] > 0)

    def same(t):
        return (history(y + (t - z) * direction / root) == observed) - 0.5

    observed = history(y)
    low = brentq(same, -1, z, xtol=1e-6)
    high = np.inf if same(z + 9) > 0 else brentq(same, z, z + 9, xtol=1e-6)
    return (ndtr(-z) - ndtr(-high)) / (ndtr(-low) - ndtr(-high))


@pytest.mark.parametrize(
    "options",
    [
        {"type": "lasso"},
        {"type": "lasso", "positive": True},
        {"type": "lar", "penalty_factor": [0, 1, 3, 0.5, np.inf, 1]},
        {"type": "lasso", "normalize": False, "intercept": False},
        {"type": "lar", "weights": np.linspace(0.3, 2, 30)},
    ],
    ids=lambda options: "-".join(options),
)
def test_p_agrees_with_refitting(options):
    rng = np.random.default_rng(4)
    x = (rng.standard_normal((30, 6)) + 1.5 * rng.standard_normal((30, 1))) * [1, 2, 3, 1, 2, 3]
    y = x[:, :4] @ [0.3, 0.1, -0.1, 0.3] + rng.standard_normal(30)
    table = lars.lars(x, y, **options).step_tests(sigma2=1)
    assert len(table) >= 2
    for k in table.index[-3:]:
        assert table["P"][k] == pytest.approx(p_by_refitting(x, y, k, options), rel=1e-3)


def test_the_first_spacing_test_is_exact_with_forced_columns_and_factors():
    table = lars.lars(*gaussian(30, 2, seed=5), penalty_factor=[0, 3]).step_tests(sigma2=30)
    assert table["Spacing"][1] == pytest.approx(table["P"][1])


def test_the_tests_end_at_a_drop(lasso):
    table = lasso.step_tests()
    assert len(table) == 10
    assert "end before step 11" in " ".join(repr(table).split())


def test_the_tests_end_at_a_tie():
    x = np.linalg.qr(np.random.default_rng(0).standard_normal((12, 5)))[0]
    fit = lars.lars(x[:, :4], x @ [5, 3, 3, 1, 1], intercept=False, type="lar")
    assert list(fit.step_tests()["Action"]) == ["+x1"]
    assert lars.lars(x[:, 1:4], x @ [5, 3, 3, 1, 1], intercept=False).step_tests().shape == (0, 5)


def test_copies_hybrids_storage_and_short_paths_change_nothing():
    x, y = gaussian(60, 5, seed=1)
    expected = lars.lars(x, y).step_tests().drop(columns="Action")
    for fit in (
        lars.lars(np.column_stack([x, -x, np.ones(60)]), y),
        lars.lars(x, y, hybrid=True),
        lars.lars(sparse.csc_array(x), y, use_gram=False),
        lars.lars(x, y, max_steps=3),
    ):
        table = fit.step_tests().drop(columns="Action")
        assert len(table) == fit.n_steps
        np.testing.assert_allclose(table, expected[: len(table)], rtol=1e-7)


def test_a_wide_path_needs_a_sigma2():
    fit = lars.lars(*gaussian(15, 500), type="lar")
    with pytest.raises(ValueError, match=r"step_tests\(\) needs the noise variance"):
        fit.step_tests()
    table = fit.step_tests(1.0)
    assert len(table) == 14
    assert table["P"].between(0, 1, inclusive="neither").all()


@pytest.mark.parametrize(
    "options",
    [
        {"type": "stepwise"},
        {"type": "forward.stagewise"},
        {"backward": True},
        {"main_effects_first": 0},
        {"ridge": 0.1},
        {"heredity": True, "type": "lar"},
        {"group": True, "type": "lar"},
    ],
    ids=str,
)
def test_other_paths_are_refused(diabetes, options):
    with pytest.raises(ValueError, match=rf"no meaning with .*{next(iter(options))}.*inference"):
        lars.fit("y ~ bmi*bp", diabetes, **options).step_tests()


def test_sparse_columns_are_never_all_made_dense():
    rng = np.random.default_rng(0)
    n, p, filled = 100_000, 60, 20_000
    places = rng.integers(n, size=filled), rng.integers(p, size=filled)
    x = sparse.csc_array((rng.standard_normal(filled), places), shape=(n, p))
    fit = lars.lars(x, rng.standard_normal(n), type="lar", use_gram=False, sigma2=1)
    tracemalloc.start()
    try:
        table = fit.step_tests()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(table) == p
    assert peak < 8 * n * p


@pytest.mark.parametrize("n", [60, 400])
def test_too_little_memory_is_refused_at_once(monkeypatch, n):
    fit = lars.lars(*gaussian(n, 40), type="lar")
    monkeypatch.setattr(_limits, "memory_limit", lambda: 50_000)
    with pytest.raises(_limits.TooLargeError, match=r"40 (steps|columns) needs"):
        fit.step_tests()
