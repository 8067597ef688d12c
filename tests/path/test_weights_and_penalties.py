import numpy as np
import pandas as pd
import pytest
from support import VARIANTS, WITH_HYBRID, assert_close, assert_same_path, gaussian, label
from support.oracle import judge

import lars

X, Y = gaussian(40, 6)
COUNTS = np.arange(40) % 4


@pytest.mark.parametrize("options", WITH_HYBRID, ids=label)
def test_integer_weights_repeat_rows(options):
    fit = lars.lars(X, Y, weights=COUNTS, **options)
    repeated = lars.lars(X.repeat(COUNTS, axis=0), Y.repeat(COUNTS), **options)
    assert_same_path(fit, repeated)
    labels = np.arange(40) % 3
    assert_close(fit.cv(labels).table, repeated.cv(labels.repeat(COUNTS)).table)
    assert fit.check() < 1e-12


def test_rows_are_counted_as_lm_counts_them():
    fit, roots = lars.lars(X, Y, weights=COUNTS), np.sqrt(COUNTS)
    rss = np.linalg.lstsq(np.column_stack([roots, X * roots[:, None]]), Y * roots)[1][0]
    assert (fit.nobs, fit.sigma2, fit.cp[-1]) == (30, pytest.approx(rss / 23), pytest.approx(7))
    assert len(fit.residuals(step=1)) == 40
    assert "10 rows with zero weight" in str(fit)


def test_a_row_of_zero_weight_may_hold_anything():
    x = np.where(COUNTS[:, None] == 0, 1e300, X)
    assert_same_path(lars.lars(x, Y, weights=COUNTS), lars.lars(X, Y, weights=COUNTS))


@pytest.mark.parametrize("variant", VARIANTS, ids=label)
def test_an_unpenalized_column_is_in_from_step_0(variant):
    factors = [1, 0, 3, np.inf, 0.5, 1]
    fit = lars.lars(X, Y, penalty_factor=factors, **variant)
    judge(fit, X, Y, penalty_factor=factors, **variant)
    assert_close(fit.coef(step=0)[["x2", "Intercept"]], np.polyfit(X[:, 1], Y, 1))
    assert (fit.df[0], fit.entry["x2"], fit.aliased) == (2, 0, ())


def test_the_adaptive_lasso_is_a_lasso_on_rescaled_columns():
    factors = np.arange(1.0, 7)
    fit = lars.lars(X, Y, normalize=False, penalty_factor=factors)
    assert_close(fit.beta * factors, lars.lars(X / factors, Y, normalize=False).beta)


@pytest.mark.parametrize("term", ["g", "factor(g)", "C(g)"])
def test_a_factors_name_covers_its_dummies(term):
    data = pd.DataFrame({"y": Y, "a": X[:, 0], "g": list("pqrs" * 10)})
    fit = lars.fit(f"y ~ a + {term}", data, penalty_factor={"g": 0})
    assert (fit.df[0], fit.n_steps) == (4, 1)


def test_a_columns_own_factor_overrides_its_terms():
    data = pd.DataFrame({"y": Y, "g": list("pqrs" * 10)})
    fit = lars.fit("y ~ g", data, penalty_factor=pd.Series({"g[T.q]": np.inf, "g": 0}))
    assert fit.entry == {"g[T.r]": 0, "g[T.s]": 0}


@pytest.mark.parametrize("weight", [1e-300, 1e300, 1e308])
@pytest.mark.parametrize("use_gram", [True, False])
def test_extreme_weights_are_named_as_the_cause(weight, use_gram, diabetes):
    with pytest.raises(ValueError, match="The weights reach"):
        lars.lars(X, Y, weights=np.full(40, weight), use_gram=use_gram)
    with pytest.raises(ValueError, match="The weights reach"):
        lars.fit("y ~ bmi * factor(sex)", diabetes, weights=np.full(442, weight))


def test_an_extreme_column_is_not_blamed_on_the_weights():
    with pytest.raises(ValueError, match="'x1' varies by"):
        lars.lars(X * 1e200, Y, weights=COUNTS)
