"""Cox fits beside paths found by bisection, and beside R's coxph, survfit and cox.zph."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import assert_close, cases, frame

import lars


def fitted(case):
    data = frame(case["data"])
    return lars.fit(case["formula"], data, **case["options"]), data


@pytest.mark.parametrize("case", cases("cox"), ids=lambda case: case["formula"][-30:])
def test_every_knot_and_the_curves_and_residuals_at_one(case):
    fit, data = fitted(case)
    assert list(fit.coef()) == case["columns"] and fit.df.tolist() == case["df"]
    assert_close(fit.lambdas, case["lambda"], 1e-7)
    assert_close(fit.deviance, case["deviance"], 1e-8)
    assert_close(fit.beta, case["beta"], 1e-6)
    assert fit.check() < 1e-9

    third = case["step_3"]
    for source, point in (fit, {"step": 3}), (fit.model(step=3), {}):
        new = data.iloc[third["rows"][:3]]
        curves = source.predict(new, type="survival", times=third["times"], **point)
        assert_allclose(curves, third["survival"], atol=1e-7)
    for kind in "martingale", "deviance":
        assert_allclose(fit.residuals(step=3, type=kind)[third["rows"]], third[kind], atol=1e-6)


@pytest.mark.parametrize(
    "case", [case for case in cases("unselected") if "proportionality" in case]
)
def test_the_table_of_cox_zph(case):
    table, expected = fitted(case)[0].proportionality(lambda_=0), case["proportionality"]
    assert table.index.tolist() == expected["terms"] and list(table) == ["Chisq", "Df", "P"]
    for name in table:
        assert_allclose(table[name], expected[name], rtol=1e-6)


@pytest.mark.parametrize("case", cases("cox/coxph"), ids=lambda case: case["formula"][5:])
def test_the_end_is_coxph_with_offsets_weights_strata_and_near_ties(case):
    data = frame(case["data"])
    if "time" in data:
        data["earlier"] = np.sign(data["prior"])
        data["weeks"] = np.ceil(data["time"] / 7) * 0.1 * 3 + 1e-12 * (data["trt"] == 2)
    weights = ("age / 50" if "time" in data else "weight / 40") if case["weighted"] else None
    fit = lars.fit(case["formula"], data, ties=case["ties"], weights=weights)
    end = {"lambda_": 0}
    assert_allclose(fit.coef(**end), case["coef"], rtol=1e-7)
    assert_allclose(fit.deviance[[0, -1]], case["deviance"], rtol=1e-10)
    assert_allclose([fit.aic[-1], fit.bic[-1]], [case["aic"], case["bic"]], rtol=1e-10)
    if case["survival"]:
        curves = fit.predict(data.iloc[case["rows"]], type="survival", times=case["times"], **end)
        assert_allclose(curves, case["survival"], atol=1e-8)
    residuals = fit.diagnostics(**end).iloc[case["rows"]]
    assert_allclose(residuals["Martingale"], case["martingale"], atol=1e-7)
    assert_allclose(residuals["Deviance"], case["deviance_residuals"], atol=1e-7)
    table = fit.proportionality(**end)
    assert_allclose(table["Chisq"], case["chisq"], rtol=1e-6)
    assert table["Df"].tolist() == case["df"]
    if not case["weighted"] and "strata" not in case["formula"]:
        points = [ax.lines[1].get_ydata() for ax in table.plot().flat]
        assert_allclose([np.min(points, 1), np.max(points, 1)], case["schoenfeld_range"], 1e-6)
