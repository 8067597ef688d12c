import numpy as np
import pytest
from scipy import stats
from support import WITH_HYBRID, assert_close, gaussian, label

import lars


@pytest.mark.parametrize("type", ["lar", "lasso"])
def test_the_table_is_the_papers_covariance_formula(type):
    x, y = gaussian(30, 5, seed=4)
    fit = lars.lars(x, y, type=type)
    noise = np.sqrt(fit.sigma2) * np.random.default_rng(7).standard_normal((3, 10, 30))
    estimates = []
    for group in fit.predict(fraction=1).to_numpy() + noise:
        fitted = []
        for response in group:
            again = lars.lars(x, response, type=type)
            last_with_k = [np.flatnonzero(again.df == k + 1)[-1] for k in range(6)]
            fitted.append(again.predict(step=last_with_k) - response.mean())
        covariance = np.einsum("bik,bi->k", fitted, group - group.mean(axis=0)) / 9
        estimates.append(covariance / fit.sigma2 + 1)
    table = fit.bootstrap_df(30, groups=3, seed=7).table
    assert_close(table["Df"], np.mean(estimates, axis=0))
    assert_close(table["Upper"] - table["Df"], stats.t.ppf(0.975, 2) * stats.sem(estimates))


@pytest.mark.parametrize("resample", ["normal", "residuals"])
def test_lar_spends_one_degree_of_freedom_a_step(diabetes, resample):
    fit = lars.fit("y ~ .", diabetes, type="lar")
    assert (
        np.abs(fit.bootstrap_df(2000, resample=resample, seed=0).table["Df"] - fit.df).max() < 0.4
    )


def test_stepwise_spends_more_than_it_counts():
    rng = np.random.default_rng(0)
    fit = lars.lars(rng.standard_normal((60, 20)), rng.standard_normal(60), type="stepwise")
    assert fit.bootstrap_df(seed=0).table.loc[3, "Lower"] > fit.df[3] + 1


@pytest.mark.parametrize(
    "options",
    [*WITH_HYBRID[:4], {"hybrid": True}, {"backward": True}, {"use_gram": False}],
    ids=label,
)
def test_every_path_ends_with_the_full_models_count(options):
    x, y = gaussian(40, 4)
    fit = lars.lars(x, y, weights=np.arange(40) % 3, penalty_factor=[0, 1, 1, 2], **options)
    assert fit.bootstrap_df(400, seed=0).table["Df"].iloc[[0, -1]].tolist() == pytest.approx(
        [2, 5], abs=0.4
    )


def test_a_wide_fit_needs_sigma2():
    x, y = gaussian(20, 40)
    with pytest.raises(ValueError, match="sigma2="):
        lars.lars(x, y).bootstrap_df()
    table = lars.lars(x, y, sigma2=1, type="lar").bootstrap_df(200, seed=0).table
    assert table["Df"].iloc[-1] == pytest.approx(20, abs=1.5)


@pytest.mark.parametrize("bad", [{"groups": 1}, {"replications": 15}, {"resample": "cases"}])
def test_bad_arguments_are_named(lasso, bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        lasso.bootstrap_df(**bad)


@pytest.mark.parametrize("type", ["lar", "lasso"])
def test_the_printout_says_when_rows_are_not_steps(type):
    printed = str(lars.lars(*gaussian(20, 2), type=type).bootstrap_df(20, seed=0))
    assert ("last model with k penalized predictors" in printed) == (type == "lasso")
