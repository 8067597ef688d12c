"""Knots found by bisection and checked against glmnet, and last rows from R's glm."""

import pytest
from support import assert_close, cases, frame

import lars

CASES = cases("glm")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["formula"][:30])
def test_every_knot_is_the_reference(case):
    fit = lars.fit(case["formula"], frame(case["data"]), **case["options"])
    assert list(fit.columns) == case["columns"]
    assert fit.df.tolist() == case["df"]
    assert_close(fit.lambdas, case["lambda"])
    for name in ("deviance", "aic", "intercept", "beta"):
        assert_close(getattr(fit, name), case[name])
    assert fit.check() < 1e-11
