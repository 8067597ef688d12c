"""sigma2="cv": the residual variance of the cross-validated Lasso."""

import pickle

import numpy as np
import pytest

import lars
from lars._results._parts import Parts
from lars._results.cv._noise import cv_noise


def wide(seed):
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((30, 200))
    return x, x[:, :2] @ [2, -1.5] + rng.standard_normal(30)


def test_the_estimate_is_from_the_best_model_with_at_most_half_the_degrees_of_freedom():
    x, y = wide(0)
    fit = lars.lars(x, y)
    errors = fit.cv(seed=0).table["CV"]
    df = np.array([np.count_nonzero(fit.coef(fraction=point)) for point in errors.index])
    assert df[errors.argmin()] > 15
    best = errors[df <= 15].idxmin()
    residual_df = 30 - np.count_nonzero(fit.coef(fraction=best))
    expected = np.square(fit.residuals(fraction=best)).sum() / residual_df
    parts = Parts.of(fit)
    noise = cv_noise(parts.data, parts.problem(), parts.procedure, False)
    assert (noise.sigma2, noise.df) == (pytest.approx(expected), residual_df)
    assert lars.lars(x, y, sigma2="cv").sigma2 == pytest.approx(expected)


def test_the_estimate_does_not_collapse_on_wide_data():
    estimates = [lars.lars(*wide(seed), sigma2="cv").sigma2 for seed in range(20)]
    assert min(estimates) > 0.2
    assert 0.7 < np.median(estimates) < 1.5


def test_many_forced_columns_give_their_own_residual_variance():
    x, y = wide(1)
    fit = lars.lars(x, y, sigma2="cv", penalty_factor=np.arange(200.0).clip(19, 20) - 19)
    assert fit.sigma2 == pytest.approx(lars.lars(x[:, :20], y).sigma2)


@pytest.mark.parametrize(
    ("p", "n_effects", "n_forced"),
    [(200, 1, 1), (5, 1, 1), (200, 2, 0), (20, 20, 0), (200, 0, 0), (200, 29, 29)],
)
def test_an_exact_fit_leaves_the_estimate_undefined(p, n_effects, n_forced):
    x = wide(0)[0][:, :p]
    y, penalty = 3 + x[:, :n_effects].sum(axis=1), 1.0 * (np.arange(p) >= n_forced)
    fit = pickle.loads(pickle.dumps(lars.lars(x, y, sigma2="cv", penalty_factor=penalty)))
    given = lars.lars(x, y, sigma2=1, penalty_factor=penalty)
    assert np.isnan(fit.sigma2)
    for table in (fit.summary(), given.summary(sigma2="cv")):
        assert table["Cp"].isna().all()
        assert "finds no noise" in " ".join(repr(table).split())
    for needs_it in (fit.best_step, fit.inference, lambda: given.inference(sigma2="cv")):
        with pytest.raises(ValueError, match="finds no noise") as error:
            needs_it()
        assert "or sigma2='cv'" not in str(error.value)


def test_main_effects_first_needs_the_estimate(diabetes):
    data = diabetes.assign(y=diabetes["bmi"] * diabetes["bp"])
    with pytest.raises(ValueError, match="finds no noise"):
        lars.fit("y ~ bmi * bp", data, sigma2="cv", main_effects_first=True)
