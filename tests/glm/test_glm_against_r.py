"""Knots found by bisection and checked against glmnet, and last rows from R's glm."""

import json

import numpy as np
import pytest
from support import DATA, assert_close, cases, frame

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


ANSWERS = json.loads((DATA / "glm" / "answers.json").read_text("utf-8"))
MODELS = {
    "heart": ("chd ~ age + famhist + ldl", "binomial"),
    "esoph": ("cbind(ncases, ncontrols) ~ agegp + alcgp", "binomial"),
    "insurance": ("Claims ~ Group + Age + offset(log(Holders))", "poisson"),
}


@pytest.mark.parametrize("name", MODELS)
def test_the_last_step_is_glm(name):
    (formula, family), answer = MODELS[name], ANSWERS[name]
    fit = lars.fit(formula, frame(f"{name}.csv"), family=family)
    end = {"step": fit.n_steps}
    assert_close([fit.aic[-1], fit.bic[-1]], [answer["aic"], answer["bic"]])
    assert_close(fit.coef(**end), answer["coef"])
    assert_close(fit.model(step=fit.n_steps - 0.5).summary()["Refit"], answer["coef"])
    table = fit.diagnostics(**end)
    ours = {
        "response": fit.predict(type="response", **end),
        "deviance": fit.residuals(**end),
        "pearson": fit.residuals(type="pearson", **end),
        "raw": fit.residuals(type="response", **end),
        "leverage": table["Leverage"],
        "standardized": table["StdResidual"],
        "cook": table["Cook"],
    }
    for kind, values in ours.items():
        assert_close(values[:30], answer["rows"][kind], 1e-7)  # R's weights lag by an iteration.


@pytest.mark.parametrize("measure", ["deviance", "class", "auc"])
def test_cross_validation_is_glmnets(measure):
    fit = lars.fit("chd ~ age + ldl + tobacco + sbp", frame("heart.csv"), family="binomial")
    cv = fit.cv(np.arange(462) % 3, index=[3, 1, 0.1], measure=measure)
    assert_close(cv.table["CV"], ANSWERS["cv"][measure], 1e-6)
    assert cv.best() == (cv.table["CV"] * (-1 if measure == "auc" else 1)).idxmin()
