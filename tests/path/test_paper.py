"""The paper's results, and what its theorems say of special designs."""

import numpy as np
import pytest
from scipy.optimize import nnls
from support import assert_close, assert_same_path, gaussian, moves
from support.oracle import standardize

import lars


def test_lar_enters_the_diabetes_variables_in_the_papers_order(diabetes):
    fit = lars.fit("y ~ .", diabetes, type="lar")
    assert [fit.columns.index(name) + 1 for name in fit.entry] == [3, 9, 4, 7, 2, 10, 5, 8, 6, 1]
    assert (fit.n_steps, fit.best_step()) == (10, 7)


def test_the_lasso_drops_and_restores_variable_7(lasso):
    assert moves(lasso)[10:] == ["-s3", "+s3"]
    assert lasso.norm[-1] == pytest.approx(3459.98, abs=0.005)


def test_stagewise_drops_variables_3_and_7_together(diabetes):
    fit = lars.fit("y ~ .", diabetes, type="stagewise")
    assert (fit.n_steps, moves(fit)[7]) == (13, "+s4 -bmi -s3")


def test_four_variables_are_in_at_norm_1000(lasso):
    coef = lasso.coef(norm=1000).drop("Intercept")
    assert list(coef.index[coef != 0]) == ["bmi", "bp", "s3", "s5"]


@pytest.mark.parametrize(("type", "n_steps"), [("lar", 64), ("lasso", 104), ("stagewise", 251)])
def test_step_counts_of_the_quadratic_model(diabetes, type, n_steps):
    fit = lars.fit("y ~ quad(.)", diabetes, type=type)
    assert (len(fit.columns), fit.n_steps) == (64, n_steps)


def test_lar_on_an_orthogonal_design_is_soft_thresholding():
    rng = np.random.default_rng(0)
    x, y = np.linalg.qr(rng.standard_normal((20, 7)))[0], rng.standard_normal(20)
    fit, c = lars.lars(x, y, type="lar", intercept=False), x.T @ y
    thresholds = np.append(np.sort(np.abs(c))[::-1], 0)
    assert_close(fit.beta, np.sign(c) * np.maximum(np.abs(c) - thresholds[:, None], 0))


def test_stagewise_is_the_limit_of_small_steps(diabetes):
    z, y, lengths = standardize(diabetes.iloc[:, :-1], diabetes["y"])
    gram, c, b, epsilon = z.T @ z, z.T @ y, np.zeros(10), 0.02
    while np.abs(b).sum() < 2600:  # well past the point where Stagewise and the Lasso part
        j = np.abs(c).argmax()
        b[j] += (move := epsilon * np.sign(c[j]))
        c -= move * gram[j]
    gaps = {
        type: np.abs(lars.fit("y ~ .", diabetes, type=type).coef(norm=2600)[1:] * lengths - b).max()
        for type in ("stagewise", "lasso")
    }
    assert gaps["stagewise"] < 50 * epsilon < 10 < gaps["lasso"]


@pytest.mark.parametrize("shape", [(60, 12), (15, 12), (12, 30)])
def test_the_positive_lasso_ends_at_nnls(shape):
    x, y = gaussian(*shape, seed=3)
    coef, distance = nnls(x - x.mean(axis=0), y - y.mean())
    fit = lars.lars(x, y, positive=True)
    assert fit.rss[-1] == pytest.approx(distance**2, abs=1e-9)
    if distance > 1e-6:
        assert_close(fit.beta.iloc[-1], coef)


def test_positive_stagewise_tracks_are_monotone(diabetes):
    fit = lars.fit("y ~ quad(.)", diabetes, type="stagewise", positive=True)
    assert fit.n_steps > 20
    assert (np.diff(fit.beta, axis=0) >= 0).all()


@pytest.mark.parametrize("type", ["lasso", "lar", "stagewise", "stepwise"])
def test_the_hybrid_is_ols_on_each_steps_columns(diabetes, type):
    plain, hybrid = (lars.fit("y ~ .", diabetes, type=type, hybrid=h) for h in (False, True))
    x, y, used = plain.model_matrix().to_numpy(), diabetes["y"], plain.beta.to_numpy() != 0
    for k in range(1, plain.n_steps + 1):
        columns = used[k - 1] | used[k]
        coef, rss, *_ = np.linalg.lstsq(np.column_stack([np.ones(442), x[:, columns]]), y)
        assert_close(hybrid.coef(step=k - 0.5)[np.append(True, columns)], coef)
        assert not hybrid.beta.loc[k][~columns].any()
        assert (hybrid.rss[k], hybrid.df[k]) == (pytest.approx(rss[0]), len(coef))


def test_the_positive_hybrid_is_nnls_on_each_steps_columns(diabetes):
    plain = lars.fit("y ~ quad(.)", diabetes, positive=True)
    hybrid = lars.fit("y ~ quad(.)", diabetes, positive=True, hybrid=True)
    x, y, used = plain.model_matrix(), diabetes["y"], plain.beta.to_numpy() != 0
    for k in range(1, plain.n_steps + 1):
        columns = used[k - 1] | used[k]
        expected = nnls((x - x.mean()).to_numpy()[:, columns], y - y.mean())[0]
        assert_close(hybrid.beta.loc[k][columns], expected)


def test_the_hybrid_satisfies_the_corrected_equation_3_20(diabetes):
    plain, hybrid = (lars.fit("y ~ .", diabetes, type="lar", hybrid=h) for h in (False, True))
    rho = 1 - plain.lambdas[1:] / plain.lambdas[:-1]
    expected = (1 - rho) ** 2 / (rho * (2 - rho)) * np.diff(plain.r2)
    assert_close(hybrid.r2[1:] - plain.r2[1:], expected)


def test_main_effects_first_follows_the_papers_recipe(diabetes):
    fit = lars.fit("y ~ .^2", diabetes, type="lar", main_effects_first=4)
    assert moves(fit)[4:] == ["+bmi:bp", "+bp:s3", "+bp:s5", "+bmi:s5", "+bmi:s3", "+s3:s5"]
    assert fit.rss[[4, -1]] == pytest.approx([1365734.969, 1318503.584], abs=1e-3)
    assert list(fit.summary()["Stage"]) == [1] * 5 + [2] * 6
    assert list(fit.df) == list(range(1, 12))
    assert fit.beta.loc[4:, "bmi"].nunique() == 1


def test_main_effects_can_stop_at_their_least_cp(diabetes):
    by_cp = lars.fit("y ~ .^2", diabetes, main_effects_first=True)
    assert_same_path(by_cp, lars.fit("y ~ .^2", diabetes, main_effects_first=7))


@pytest.mark.parametrize("max_steps", [0, 2, 4, 6])
def test_max_steps_counts_both_stages(diabetes, max_steps):
    whole = lars.fit("y ~ .^2", diabetes, main_effects_first=4)
    part = lars.fit("y ~ .^2", diabetes, main_effects_first=4, max_steps=max_steps)
    assert_close(part.beta, whole.beta.loc[:max_steps])
    assert part.check() < 1e-12


@pytest.mark.parametrize(
    "options", [{}, {"positive": True}, {"hybrid": True}, {"normalize": False}], ids=str
)
@pytest.mark.parametrize("formula", ["y ~ .", "y ~ quad(.)"])
def test_the_backward_lasso_is_the_forward_one_reversed(diabetes, formula, options):
    forward = lars.fit(formula, diabetes, **options)
    backward = lars.fit(formula, diabetes, backward=True, **options)
    assert_close(backward.coef()[::-1], forward.coef(), 1e-8)
    for name in ("lambdas", "df", "rss", "cp"):
        assert_close(getattr(backward, name)[::-1], getattr(forward, name))
    assert [step.translate({43: 45, 45: 43}) for step in moves(backward)] == moves(forward)[::-1]
    for where in ({"fraction": [0, 0.3, 1]}, {"lambda_": [0, 5, 1e6]}):
        assert_close(backward.coef(**where), forward.coef(**where), 1e-8)


def test_a_short_backward_path_is_the_far_end(diabetes, lasso):
    fit = lars.fit("y ~ .", diabetes, backward=True, max_steps=3)
    assert_close(fit.beta, lasso.beta[::-1][:4])
    assert list(fit.df) == list(lasso.df[::-1][:4])
    with pytest.raises(ValueError, match=r"off the path.*max_steps"):
        fit.coef(lambda_=100)
