"""A model's assessment on new rows."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import cases, frame

import lars

HEART = lars.datasets.heart()


def same_table(first, second, tolerance=1e-9):
    pd.testing.assert_frame_equal(first.table, second.table, rtol=tolerance, atol=tolerance)


def text_of(assessment):
    return " ".join(repr(assessment).split())


def as_stored_earlier(model):
    state = model.__getstate__()
    del state["assessed_coding"]
    earlier = object.__new__(lars.LarsModel)
    earlier.__setstate__(state)
    return earlier


@pytest.fixture(scope="module")
def logistic():
    return lars.fit("chd ~ age + ldl + famhist + obesity", HEART[::2], family="binomial").model(
        step=3
    )


@pytest.mark.parametrize("case", cases("assessment"), ids=lambda case: case["options"]["family"])
def test_the_table_is_that_of_r(case):
    data = frame(case["data"])
    model = lars.fit(case["formula"], data[::2], **case["options"]).model(lambda_=0)
    found = model.assess(data[1::2])
    assert set(found.table.index) == set(case["table"])
    for name, expected in case["table"].items():
        # glm takes its standard errors from its last iteration but one.
        assert found.table.loc[name, "Estimate"] == pytest.approx(expected[0], rel=1e-8)
        ends = expected[1:] or [np.nan, np.nan]
        assert list(found.table.loc[name])[1:] == pytest.approx(ends, abs=1e-5, nan_ok=True)
    pd.testing.assert_series_equal(found.predictions, model.predict(data[1::2]))
    again = pickle.loads(pickle.dumps(found))
    assert repr(again) == repr(found)
    assert again.predictions.equals(found.predictions)
    assert np.ravel(again.plot())[0].get_title() == "Calibration"
    same_table(pickle.loads(pickle.dumps(model)).assess(data[1::2]), found, 0)


def test_weighted_squared_error_with_an_offset_has_the_intervals_of_lm(diabetes):
    data = diabetes.assign(w=np.arange(len(diabetes)) % 4)
    model = lars.fit("y ~ bmi + bp + offset(40 * s5)", data[:300], weights="w").model()
    found, new = model.assess(data[300:], level=0.8), data[300:].query("w > 0")
    y, root = (new.y - 40 * new.s5).to_numpy(), np.sqrt(new.w.to_numpy())
    score = (model.predict(new) - 40 * new.s5).to_numpy()
    for name, columns, response in [
        ("Slope", [root, root * score], y),
        ("Intercept", [root], y - score),
    ]:
        x = np.column_stack(columns)
        (coef, rss, *_), df = np.linalg.lstsq(x, root * response), len(y) - len(columns)
        error = np.sqrt(rss[0] / df * np.linalg.inv(x.T @ x)[-1, -1])
        ends = stats.t.interval(0.8, df, coef[-1], error)
        assert list(found.table.loc[name]) == pytest.approx([coef[-1], *ends])
    variance = np.cov(y, aweights=new.w, ddof=0)
    mse = np.average((y - score) ** 2, weights=new.w)
    mae = np.average(abs(y - score), weights=new.w)
    assert list(found.table.Estimate[:3]) == pytest.approx([mse**0.5, mae, 1 - mse / variance])
    assert "36 rows of weight zero" in text_of(found)
    assert found.predictions.isna().equals(data.w[300:] == 0)
    assert "Not used: the fit's weights" in text_of(model.assess(diabetes[300:]))


def test_counts_of_trials_are_assessed_as_their_rows():
    grouped = (
        HEART.groupby(["age", "famhist"], observed=True).chd.agg(["sum", "size"]).reset_index()
    )
    fit = lars.fit("cbind(sum, size - sum) ~ age + famhist", grouped, family="binomial")
    by_row = lars.fit("chd ~ age + famhist", HEART, family="binomial").model(lambda_=0)
    found = fit.model(lambda_=0).assess(grouped).table
    pd.testing.assert_frame_equal(found[1:], by_row.assess(HEART).table[1:], atol=1e-8)
    assert found.Estimate["Deviance"] == pytest.approx(fit.test_error(grouped, lambda_=0))


def test_a_matrix_fit_takes_its_response_and_offset():
    data = frame("insurance.csv").assign(x=lambda data: np.sin(np.arange(len(data))))
    x, offset = data[["x", "Holders"]], np.log(data.Holders)
    for family in ("gaussian", "poisson"):
        model = lars.lars(x, data.Claims, family=family, offset=offset).model(step=1)
        twin = lars.fit("Claims ~ x + Holders + offset(log(Holders))", data, family=family)
        found = model.assess(x[9:], data.Claims[9:], offset=offset[9:])
        same_table(found, twin.model(step=1).assess(data[9:]))
    with pytest.raises(ValueError, match="Pass offset="):
        model.assess(x, data.Claims)
    with pytest.raises(ValueError, match="Pass it as y"):
        model.assess(x, offset=offset)


def test_rows_are_left_out_for_the_models_own_variables_and_counted(logistic):
    new = HEART[1::2].astype({"chd": float})
    new.loc[[1, 3], "age"], new.loc[5, "chd"], new.loc[7, "obesity"] = np.nan, np.nan, np.nan
    found = logistic.assess(new)
    assert "Left out: 3 rows with missing values (chd: 1, age: 2)." in text_of(found)
    same_table(found, logistic.assess(new[3:].drop(columns="obesity")), 0)


def test_a_gap_in_the_base_of_a_centred_power_leaves_its_row_out(diabetes):
    model = lars.fit("y ~ I(bmi^2) + I(2 * bp * s5)", diabetes, center=True).model(lambda_=0)
    new = diabetes.assign(bmi=diabetes.bmi.where(diabetes.index > 0))
    same_table(model.assess(new), model.assess(diabetes[1:]), 0)


def test_the_subset_applies_to_new_rows(diabetes):
    model = lars.fit("y ~ bmi", diabetes[:300], subset="age > 40").model()
    with pytest.warns(lars.LarsWarning, match="subset applies"):
        found = model.assess(diabetes[300:])
    same_table(found, model.assess(diabetes[300:].query("age > 40")), 0)
    assert "outside the fit's subset" in text_of(found)


@pytest.mark.parametrize("subset", ["id %in% enrolled", "id != 'patient 1'"])
def test_a_model_keeps_no_subset_that_lists_its_rows(diabetes, subset):
    enrolled = [f"patient {number}" for number in range(300)]
    train = diabetes[:300].assign(id=pd.Categorical(enrolled))[1:]
    model = lars.fit("y ~ bmi", train, subset=subset).model()
    assert b"patient 2" not in pickle.dumps(model)
    assert "Not used: the fit's subset" in text_of(model.assess(diabetes[300:].assign(id="new")))


@pytest.mark.parametrize(
    ("formula", "family"),
    [("chd ~ ldl + offset(age / 20)", "binomial"), ("sbp ~ ldl + offset(age)", "gaussian")],
)
def test_a_model_stored_by_an_earlier_release_asks_for_y(formula, family):
    model = lars.fit(formula, HEART[::2], family=family).model(step=1)
    earlier, new, name = (
        as_stored_earlier(model),
        HEART[1::2].astype({"chd": float, "sbp": float, "age": float}),
        formula[:3],
    )
    new.loc[1, "ldl"], new.loc[3, name], new.loc[5, "age"] = np.nan, np.nan, np.nan
    with pytest.raises(ValueError, match=f"Pass {name} for the new rows as y"):
        earlier.assess(new)
    found = earlier.assess(new.drop(columns=name), new[name])
    same_table(found, model.assess(new))
    assert "3 rows with missing values" in text_of(found)
    with pytest.raises(ValueError, match="Leave out y"):
        model.assess(new, new[name])


def test_a_pickle_does_not_need_the_function_that_makes_the_response(diabetes):
    def halved(values):
        return values / 2

    model = lars.fit("halved(y) ~ bmi", diabetes).model()
    opened = pickle.loads(pickle.dumps(model))
    same_table(opened.assess(diabetes, halved(diabetes.y)), model.assess(diabetes))
    logged = lars.fit("np.log(y) ~ bmi", diabetes).model()
    same_table(pickle.loads(pickle.dumps(logged)).assess(diabetes), logged.assess(diabetes))


@pytest.mark.parametrize("rows", [HEART.query("chd == 0"), HEART.query("chd == 1"), HEART[:1]])
def test_one_class_gets_the_rest_of_the_table(logistic, rows):
    found = logistic.assess(rows)
    assert list(found.table.dropna(how="all").index) == ["Deviance", "Brier"]
    assert "No estimate of AUC or Intercept or Slope: there is only one class." in text_of(found)
    assert not len(found.plot()[1].lines[0].get_xdata())


def test_separated_rows_have_no_slope(logistic):
    new = HEART.assign(chd=(logistic.predict(HEART) > -0.5) * 1)
    found = logistic.assess(new)
    assert list(found.table.loc["AUC"]) == [1, 1, 1]
    assert found.table.loc["Slope"].isna().all()
    assert "order the outcomes perfectly" in text_of(found)


def test_an_empty_model_has_no_slope_and_ranks_at_chance():
    found = lars.fit("chd ~ age", HEART, family="binomial").model(step=0).assess(HEART)
    assert found.table.Estimate[["AUC", "Intercept"]].tolist() == pytest.approx([0.5, 0])
    assert "No estimate of Slope: the linear predictor" in text_of(found)


def test_one_row_and_no_counts_get_notes(lasso, diabetes):
    found = lasso.model().assess(diabetes[:1])
    assert list(found.table.Estimate.dropna().index) == ["RMSE", "MAE", "Intercept"]
    assert "No interval for Intercept: there are too few rows" in text_of(found)
    assert found.plot().get_ylabel() == "Observed response"
    data = frame("insurance.csv")
    model = lars.fit("Claims ~ Age + offset(log(Holders))", data, family="poisson").model()
    assert "Intercept or Slope: there are no events" in text_of(model.assess(data.assign(Claims=0)))


@pytest.mark.parametrize("stretch", [1e-6, 40])
def test_the_slope_undoes_any_stretch_of_the_predictions(stretch):
    model = lars.fit("chd ~ age", HEART, family="binomial").model(step=1)
    found = model.assess(HEART.assign(age=HEART.age * stretch)).table
    assert found.Estimate["Slope"] == pytest.approx(1 / stretch, rel=1e-7)
    link = model.predict(HEART.assign(age=HEART.age * stretch)) + found.Estimate["Intercept"]
    assert stats.logistic.cdf(link).sum() == pytest.approx(HEART.chd.sum())


def test_the_plots_show_the_groups_and_the_area(logistic):
    new = HEART[:460]
    found = logistic.assess(new)
    calibration, roc = found.plot()
    predicted = logistic.predict(new, type="response")
    groups = new.assign(predicted=predicted).groupby(pd.qcut(predicted, 10, labels=False))
    np.testing.assert_allclose(
        calibration.lines[0].get_xydata(), groups[["predicted", "chd"]].mean()
    )
    x, y = roc.lines[0].get_data()
    assert (np.diff(x) * (y[1:] + y[:-1]) / 2).sum() == pytest.approx(found.table.Estimate["AUC"])
    ax = plt.subplots()[1]
    assert found.plot(ax=ax) is ax


def test_bad_arguments_are_refused(logistic):
    dask = pytest.importorskip("dask.dataframe")
    with pytest.raises(ValueError, match="not served for Dask"):
        logistic.assess(dask.from_pandas(HEART, 2))
    with pytest.raises(ValueError, match="level must"):
        logistic.assess(HEART, level=95)
    with pytest.raises(TypeError, match="needs new rows"):
        logistic.assess(None)
    with pytest.raises(ValueError, match="no row to test on"):
        logistic.assess(HEART[:0])
    with pytest.raises(ValueError, match="time= is for Cox"):
        logistic.assess(HEART).plot(time=1)
    with pytest.raises(TypeError, match="ax must be"):
        logistic.assess(HEART).plot(ax=plt.subplots(1, 3)[1])


@pytest.mark.parametrize(("scale", "fault"), [(300, "too short"), (0.01, "too long"), (1, None)])
def test_weights_on_another_scale_get_a_note(scale, fault):
    data = lars.datasets.heart().assign(w=scale * np.linspace(0.5, 1.5, 462))
    model = lars.fit("chd ~ age", data, family="binomial", weights="w").model(step=1)
    printed = " ".join(str(model.assess(data)).split())
    assert f"so is {fault}" in printed if fault else "weights" not in printed
