"""The elastic net, against enet, scikit-learn, ridge regression and its optimality conditions."""

import pickle
import tracemalloc

import dask.dataframe as dd
import numpy as np
import pytest
from scipy import sparse
from sklearn.linear_model import ElasticNet
from support import assert_close, assert_same_path, cases, frame, gaussian, label, moves
from support.designs import FAMILIES, problem, ridge_variants
from support.oracle import judge, standardize

import lars

KINDS = [
    {},
    {"type": "lar"},
    {"type": "stagewise"},
    {"positive": True},
    {"backward": True},
    {"normalize": False},
    {"intercept": False},
]


@pytest.mark.parametrize("case", cases("elastic_net"), ids=lambda case: str(case["ridge"]))
def test_the_path_is_enets(case):
    fit = lars.fit(case["formula"], frame(case["data"]), ridge=case["ridge"])
    assert_close(fit.beta, case["beta"])
    assert_close(fit.lambdas[: len(case["lambda"])], case["lambda"])


@pytest.mark.parametrize("shape", [(60, 8), (20, 50)])
def test_points_on_the_path_are_scikit_learns(shape):
    x, y = gaussian(*shape)
    fit = lars.lars(x, y, ridge=3, normalize=False)
    for lambda_ in fit.lambdas[0] * np.array([0.6, 0.1, 0.01]):
        total = lambda_ + 3
        peer = ElasticNet(total / len(y), l1_ratio=lambda_ / total, tol=1e-14, max_iter=10**6)
        peer.fit(x, y)
        assert_close(fit.coef(lambda_=lambda_), [peer.intercept_, *peer.coef_], 1e-8)


@pytest.mark.parametrize("kind", ["lasso", "lar", "stagewise"])
@pytest.mark.parametrize("shape", [(60, 8), (20, 50), (10, 400)])
def test_the_last_step_is_the_ridge_fit_and_its_df_the_trace(shape, kind):
    x, y = gaussian(*shape)
    z, centred, lengths = (part.astype(float) for part in standardize(x, y))
    fit = lars.lars(x, y, ridge=0.7, type=kind)
    inverse = np.linalg.inv(z.T @ z + 0.7 * np.eye(shape[1]))
    assert_close(fit.beta.iloc[-1], inverse @ z.T @ centred / lengths)
    if kind != "stagewise":  # Its Df counts the columns that are still moving.
        assert_close(fit.df[-1], 1 + np.trace(z.T @ z @ inverse))
    assert_close(fit.rss, np.square(fit.residuals()).sum())
    assert_close(fit.arc_length, np.linalg.norm(np.diff(fit.predict(), axis=1), axis=0))


@pytest.mark.parametrize("ridge", [1e-8, 0.5, 1e4])
def test_equal_columns_enter_together_and_stay_equal(ridge):
    x, y = gaussian(30, 4)
    fit = lars.lars(np.column_stack([x, x[:, 1]]), y, ridge=ridge)
    assert fit.entry["x2"] == fit.entry["x5"]
    assert_close(fit.beta["x2"], fit.beta["x5"], 1e-14 / min(ridge, 1))  # by the condition number
    assert fit.aliased == ()


@pytest.mark.parametrize("ridge", [1e-9, 0.3])
@pytest.mark.parametrize("options", [{}, {"normalize": False}, {"penalty_factor": {"x2": 0}}])
def test_df_is_the_divergence_of_the_fitted_values(options, ridge):
    x, y = gaussian(12, 16)
    x[:, 5] = x[:, 0]
    fit = lars.lars(x, y, ridge=ridge, **options)
    lambdas = (fit.lambdas[:8] + fit.lambdas[1:9]) / 2
    fitted = fit.predict(lambda_=lambdas).to_numpy()
    divergence = np.zeros(8)
    for i, nudge in enumerate(1e-5 * np.eye(12)):
        nudged = lars.lars(x, y + nudge, ridge=ridge, **options).predict(lambda_=lambdas)
        divergence += (nudged.to_numpy()[i] - fitted[i]) / 1e-5
    assert_close(fit.df[1:9], divergence, 1e-6)


def test_the_bootstrap_finds_the_ridge_fits_df():
    fit = lars.lars(*gaussian(60, 8), ridge=1, type="lar")
    last = fit.bootstrap_df(600, seed=0).table.iloc[-1]
    assert abs(last["Df"] - fit.df[-1]) < last["Upper"] - last["Lower"] < 0.2 * fit.df[-1]


def test_cp_keeps_the_least_squares_sigma2(diabetes, lasso):
    fit = lars.fit("y ~ .", diabetes, ridge=1)
    assert_close(fit.sigma2, lasso.sigma2)
    assert_close(fit.cp, fit.rss / lasso.sigma2 - 442 + 2 * fit.df)


def test_no_ridge_is_the_lasso(diabetes, lasso):
    fit = lars.fit("y ~ .", diabetes, ridge=0)
    assert fit.beta.equals(lasso.beta)
    assert fit.df.dtype == lasso.df.dtype
    assert str(fit) == str(lasso)


@pytest.mark.parametrize("kind", KINDS, ids=label)
@pytest.mark.parametrize("shape", [(40, 12), (12, 40)])
def test_every_kind_is_optimal_on_every_route(shape, kind, tiny_working_sets):
    x, y = gaussian(*shape)
    factors = np.resize([1, 2, 0.5, 1, np.inf, 1, 1], shape[1])
    factors[3] = 0
    options = kind | {"ridge": 0.2, "weights": np.arange(shape[0]) % 4, "penalty_factor": factors}
    fit = lars.lars(x, y, use_gram=True, **options)
    judge(fit, x, y, **options)
    for same in (x, sparse.csr_array(x)):
        other = lars.lars(same, y, use_gram=False, **options)
        assert_same_path(other, fit)
        assert other.check() < 1e-12


@pytest.mark.filterwarnings("ignore:Precision ran out:lars.LarsWarning")
@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_hard_designs_are_optimal(family, tiny_working_sets):
    for seed in range(12):
        x, y, common = problem(family, seed)
        for options in ridge_variants(common, seed):
            fit = lars.lars(x, y, **options)
            judge(fit, x, y, **options)
            assert fit.check() < 1e-8


def test_a_backward_path_is_the_forward_one_reversed():
    x, y = gaussian(15, 25)
    forward, backward = (lars.lars(x, y, ridge=0.1, backward=way) for way in (False, True))
    assert_close(backward.beta[::-1], forward.beta)
    assert_close(backward.df[::-1], forward.df)


def test_main_effects_first_takes_a_ridge(diabetes):
    fit = lars.fit("y ~ (age+bmi+bp+s5)^2", diabetes, ridge=0.5, main_effects_first=3)
    mains = lars.fit("y ~ age+bmi+bp+s5", diabetes, ridge=0.5)
    assert moves(fit)[:3] == moves(mains)[:3]
    assert_close(fit.df[:4], mains.df[:4])
    assert_close(fit.rss, np.square(fit.residuals()).sum())
    assert fit.check() < 1e-12


def test_cross_validation_repeats_the_ridge():
    x, y = gaussian(30, 40)
    folds, lambdas = np.arange(30) % 3, [4, 1, 0]
    errors = []
    for k in range(3):
        fold = lars.lars(x[folds != k], y[folds != k], ridge=0.4)
        predictions = fold.predict(x[folds == k], lambda_=lambdas).to_numpy()
        errors.append(np.square(predictions - y[folds == k, None]).mean(axis=0))
    table = lars.lars(x, y, ridge=0.4).cv(folds, mode="lambda", index=lambdas).table
    assert_close(table["CV"], np.mean(errors, axis=0))


def test_dask_and_a_pickle_give_the_same_fit(diabetes):
    fit = lars.fit("y ~ .", diabetes, ridge=0.3)
    assert_same_path(lars.fit("y ~ .", dd.from_pandas(diabetes, npartitions=3), ridge=0.3), fit)
    opened = pickle.loads(pickle.dumps(fit))
    assert_same_path(opened, fit)
    assert opened.check() < 1e-12


def test_a_short_wide_path_stores_no_extra_rows():
    x, y = gaussian(40, 20_000)
    tracemalloc.start()
    fit = lars.lars(x, y, ridge=1, max_steps=100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.count_nonzero(fit.coef(step=100)) > 2 * len(y)
    assert peak < 8 * 20_000**2 / 100
    assert fit.check() < 1e-12


def test_a_whole_path_too_large_for_memory_is_refused():
    with pytest.raises(MemoryError, match="max_steps"):
        lars.lars(np.ones((2, 200_000)), [1, 2], ridge=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ridge": -1}, "finite number, 0 or more"),
        ({"ridge": np.nan}, "finite number, 0 or more"),
        ({"ridge": np.inf}, "finite number, 0 or more"),
        ({"ridge": 1, "hybrid": True}, "no meaning with hybrid"),
        ({"ridge": 1, "type": "stepwise"}, "no meaning with type='stepwise'"),
    ],
)
def test_a_meaningless_ridge_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        lars.lars(*gaussian(10, 3), **options)


FORCED = {"penalty_factor": np.array([0, 1, 1, 2, 1, np.inf, 1, 1])}


@pytest.mark.parametrize("ridge", [1e-30, 1e-12, 1e6, 1e14, 1e24, 1e30])
@pytest.mark.parametrize("kind", [*KINDS, FORCED, FORCED | {"backward": True}], ids=label)
def test_a_ridge_of_any_size_is_optimal(kind, ridge, tiny_working_sets):
    x, y = gaussian(30, 8)
    for use_gram in (True, False):
        fit = lars.lars(x, y, ridge=ridge, use_gram=use_gram, **kind)
        judge(fit, x, y, ridge=ridge, **kind)


@pytest.mark.parametrize("units", [1e-15, 1e15, np.logspace(-15, 15, 8), np.logspace(-15, -9, 8)])
def test_a_ridge_is_optimal_in_any_units(units):
    x, y = gaussian(30, 8)
    options = {"ridge": 1, "normalize": False}
    judge(lars.lars(x * units, y, **options), x * units, y, **options)


def test_a_heavy_ridge_soft_thresholds_the_correlations():
    x, y = gaussian(30, 8)
    z, centred, lengths = standardize(x, y)
    c, fit = centred @ z, lars.lars(x, y, ridge=1e24)
    assert_close(fit.lambdas, [*np.sort(np.abs(c))[::-1], 0])
    shrunk = np.sign(c) * np.maximum(np.abs(c) - fit.lambdas[:, None], 0)
    assert_close(fit.beta, shrunk / 1e24 / lengths)


@pytest.mark.parametrize("use_gram", [True, False])
def test_a_heavy_ridge_keeps_forced_columns_through_both_stages(
    diabetes, use_gram, tiny_working_sets
):
    options = {"ridge": 1e24, "main_effects_first": 3, "penalty_factor": {"age": 0}}
    fit = lars.fit("y ~ (age+bmi+bp+s5)^2", diabetes, use_gram=use_gram, **options)
    assert fit.n_steps == 9
    assert_close(fit.beta["age"], np.full(10, np.polyfit(diabetes["age"], diabetes["y"], 1)[0]))
    assert fit.check() < 1e-12


def test_a_heavy_ridge_is_optimal_on_a_qr_factor():
    """Two forced columns are so alike that the Gram matrix is given up."""
    x, y = gaussian(30, 8)
    x[:, 1] = x[:, 0] + 1e-4 * x[:, 1]
    options = {"ridge": 1e26, "penalty_factor": np.array([0, 0, 1, 1, 1, 1, 1, 1])}
    judge(lars.lars(x, y, **options), x, y, **options)


def test_a_ridge_beyond_double_precision_is_refused():
    x, y = gaussian(30, 8)
    with pytest.raises(ValueError, match="Use a smaller ridge"):
        lars.lars(x, y, ridge=1e40)
    with pytest.raises(ValueError, match="larger units for x"):
        lars.lars(x * 1e-130, y, ridge=1e100, normalize=False)
