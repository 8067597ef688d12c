"""The criterion "aicc" needs no noise variance."""

import numpy as np
import pytest
from support import assert_close

import lars
from lars.sklearn import LarsRegressor


def wide(noise=1.0):
    rng = np.random.default_rng(0)
    x = rng.standard_normal((40, 200))
    return x, x[:, :3] @ [3, -2, 2] + noise * rng.standard_normal(40)


def by_definition(first_terms, fit):
    n, steps = fit.nobs, np.flatnonzero(fit.df <= fit.nobs / 2)
    return steps, first_terms(steps) + 2 * fit.df[steps] * n / (n - fit.df[steps] - 1)


@pytest.mark.parametrize("options", [{}, {"type": "lar"}, {"hybrid": 0.5}, {"ridge": 0.1}])
def test_wide_data_has_a_least_aicc(options):
    fit = lars.lars(*wide(), **options)
    steps, values = by_definition(lambda k: 40 * np.log(fit.rss[k] / 40), fit)
    assert_close(fit._models.criterion("aicc").values[steps], values)
    assert fit.best_step("aicc") == steps[values.argmin()]
    assert fit.coef("aicc").equals(fit.coef(step=steps[values.argmin()]))


def test_other_families_use_the_deviance():
    fit = lars.fit("chd ~ .^2", lars.datasets.heart()[:60], family="binomial", max_steps=40)
    steps, values = by_definition(lambda k: fit.deviance[k], fit)
    assert fit.best_step("aicc") == steps[values.argmin()] < fit.best_step("aic")


def test_the_first_exact_fit_is_chosen():
    assert np.count_nonzero(lars.lars(*wide(0), hybrid=True).coef("aicc")[1:].abs() > 1e-9) == 3
    assert lars.lars(wide()[0], np.ones(40)).best_step("aicc") == 0


def test_a_backward_path_makes_the_same_choice(diabetes):
    forward, backward = (lars.fit("y ~ .", diabetes, backward=way) for way in (False, True))
    assert_close(backward.coef("aicc"), forward.coef("aicc"))


def test_an_undefined_cp_points_to_it():
    with pytest.raises(ValueError, match="'aicc'"):
        lars.lars(*wide()).coef("cp")


def test_too_many_forced_columns_leave_no_step():
    with pytest.raises(ValueError, match="at most half the rows"):
        lars.lars(*wide(), penalty_factor=np.arange(200) > 24).coef("aicc")


def test_aic_is_not_short_for_it():
    with pytest.raises(ValueError, match="not 'aic'"):
        lars.lars(*wide()).coef("aic")
    with pytest.raises(ValueError, match="not 'aic'"):
        LarsRegressor(criterion="aic").fit(*wide())


def test_the_estimator_keeps_it_on_wide_data():
    model = LarsRegressor(criterion="aicc").fit(*wide())
    assert (model.criterion_, model.step_) == ("aicc", model.path_.best_step("aicc"))


@pytest.mark.parametrize("hybrid", [0, 0.5])
def test_inference_allows_for_the_choice_by_aicc(hybrid):
    """The p-value is that of a normal on the places where refits choose the same columns."""
    rng = np.random.default_rng(3)
    x = rng.standard_normal((14, 4))
    y = x @ [1.2, 0.8, 0, 0] + rng.standard_normal(14)

    def chosen(response):
        return list(lars.lars(x, response, hybrid=hybrid).coef("aicc", nonzero=True).index[1:])

    table = lars.lars(x, y, hybrid=hybrid).inference("aicc", sigma2=1.0)
    assert list(table.index) == chosen(y)
    used = x[:, [int(name[1:]) - 1 for name in table.index]]
    eta = np.linalg.pinv(used - used.mean(axis=0))[-1]
    unit, places = eta / np.linalg.norm(eta), np.arange(-6, 6, 0.02) + 0.01
    is_inside = [chosen(y + (place - unit @ y) * unit) == list(table.index) for place in places]
    mass = np.exp(-(places**2) / 2) * is_inside
    below = mass[places < unit @ y].sum() / mass.sum()
    assert table["P"].iloc[-1] == pytest.approx(2 * min(below, 1 - below), rel=0.1)
