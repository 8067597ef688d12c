"""What the plots of logistic and Poisson fits show."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import halfnorm

import lars

R = json.loads((Path(__file__).parents[1] / "data/quasi/answers.json").read_text("utf-8"))


def test_the_diagnostics_are_those_of_plot_glm():
    case = R["cases"]["counts"]
    fit = lars.fit(case["formula"], pd.DataFrame(R["data"]), family=case["family"])
    assert fit.plot("step", "QAIC").get_ylabel() == "QAIC"
    table = fit.diagnostics(step=fit.n_steps)
    first, second, third, fourth = (
        next(line for line in ax.lines if line.get_marker() == "o").get_xydata()
        for ax in table.plot().flat
    )
    assert_allclose(first.T, [case["link"], case["pearson"]], atol=1e-6)
    assert_allclose(second[:, 1], np.abs(case["standardized"]), atol=1e-6)
    assert_allclose(np.sort(second[:, 0]), halfnorm.ppf((np.arange(40) + 0.5) / 40))
    standardized = case["pearson"] / np.sqrt(case["dispersion"] * (1 - table["Leverage"]))
    assert_allclose(third.T, [case["link"], np.sqrt(standardized.abs())], atol=1e-6)
    assert_allclose(fourth.T, [table["Leverage"], standardized], atol=1e-6)


@pytest.mark.parametrize("xvar", ["norm", "lambda"])
def test_a_last_step_that_separates_does_not_flatten_the_plot(xvar):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(40, 2))
    fit = lars.lars(x, x[:, 0] + 0.5 * x[:, 1] > 0, family="binomial")
    assert fit.norm[-1] > 20 * fit.norm[-2]
    ax = fit.plot(xvar)
    ends = [abs(line.get_ydata()[-1]) for line in ax.lines if line.get_label() in fit.columns]
    assert sum(ends) == pytest.approx(1.5 * fit.norm[-2])
    assert "The plot stops inside step 2" in ax.get_xlabel()
    assert len(fit.plot(xvar, "aic").lines[0].get_xdata()) == 3
