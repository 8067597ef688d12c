import numpy as np
import pytest
from support import assert_close, cases, frame

import lars


@pytest.mark.parametrize("use_gram", [True, False])
@pytest.mark.parametrize("case", cases("paths"), ids=lambda c: f"{c['formula']} {c['options']}")
def test_paths_agree_with_r(case, use_gram, tiny_working_sets):
    options = {name: value for name, value in case["options"].items() if name != "intercept"}
    fit = lars.fit(case["formula"], frame(case["data"]), use_gram=use_gram, **options)
    number = {name: j for j, name in enumerate(fit.columns, 1)}
    actions = [[number[a.column] * (1 if a.kind == "add" else -1) for a in s] for s in fit.actions]
    assert list(map(set, actions)) == [set(np.atleast_1d(step)) for step in case["actions"]]
    assert list(fit.df) == case["df"]
    assert_close(fit.beta, case["beta"], 1e-8)
    assert_close(fit.lambdas, [*case["lambda"], 0], 1e-8)
    assert_close(fit.rss, case["rss"], 1e-8)
    assert_close(fit.cp, np.array(case["cp"], float), 1e-8)
    assert_close(fit.arc_length, case["arc_length"], 1e-8)


@pytest.mark.parametrize("case", cases("predictions"), ids=lambda c: f"{c['type']} {c['mode']}")
def test_points_agree_with_r(case, diabetes):
    fit = lars.fit("y ~ .", diabetes, type=case["type"])
    where = {"s": case["s"], "mode": case["mode"]}
    assert_close(fit.coef(**where).iloc[:, 1:], case["coefficients"], 1e-8)
    assert_close(fit.predict(diabetes.head(3), **where), case["fit_rows_1_to_3"], 1e-8)


@pytest.mark.parametrize("case", cases("cv"), ids=lambda case: case["type"])
def test_cross_validation_agrees_with_r(case, diabetes):
    cv = lars.fit("y ~ .", diabetes, type=case["type"]).cv(case["folds"])
    assert cv.mode == case["mode"]
    assert_close(cv.table.index + (cv.mode == "step"), case["index"])
    assert_close(cv.table["CV"], case["cv"], 1e-8)
    assert_close(cv.table["SE"], case["cv_error"], 1e-8)
