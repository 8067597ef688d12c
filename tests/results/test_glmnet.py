"""The conversions in "From R to Python" give glmnet's coefficients."""

import numpy as np
import pytest
from support import assert_close, frame

import lars

ANSWERS = frame("glmnet/answers.csv")


@pytest.mark.parametrize("row", ANSWERS.index)
def test_our_lambda_and_ridge_convert_to_glmnets(diabetes, row):
    case = ANSWERS.loc[row]
    fit = lars.fit(
        "y ~ .",
        diabetes,
        ridge=case["ridge"],
        normalize=case["normalize"],
        weights=1 + np.arange(1, 443) % 4 if case["weighted"] else None,
        penalty_factor=[float(factor) for factor in case["factors"].split()],
    )
    assert_close(fit.coef(lambda_=case["lambda"]), case["X.Intercept.":])


@pytest.mark.parametrize("family", ["gaussian", "binomial"])
def test_without_an_intercept_glmnet_penalizes_by_standard_deviations(diabetes, family):
    case = frame("glmnet/no_intercept.csv").set_index("family").loc[family]
    x, y = diabetes.drop(columns="y"), diabetes["y"]
    options = {"intercept": False, "normalize": False, "penalty_factor": x.std(ddof=0).to_numpy()}
    fit = lars.lars(x, y if family == "gaussian" else y > 150, family=family, **options)
    assert_close(fit.coef(lambda_=case["lambda"] * 442)[x.columns], case[x.columns])
