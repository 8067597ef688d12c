"""What a Cox fit prints, predicts and stores."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from support import assert_close, frame

import lars

DATA = lars.datasets.veteran()
TIMES = {"type": "survival", "times": [30, 200]}


@pytest.fixture(scope="module")
def plain():
    return lars.fit("Surv(time, status) ~ .", DATA)


@pytest.fixture(scope="module")
def stratified():
    return lars.fit("Surv(time, status) ~ karno + age + trt + strata(celltype)", DATA)


def words(result):
    return " ".join(repr(result).split())


def test_there_is_no_intercept(plain):
    assert plain.family == "cox" and plain.df[0] == 0 and not plain.intercept.any()
    for table in plain.coef(step=2), plain.coef(step=2, nonzero=True), plain.model().coef():
        assert "Intercept" not in table
    assert_frame_equal(lars.fit("Surv(time, status) ~ . - 1", DATA).beta, plain.beta)


def test_the_link_is_not_centred_and_the_risk_is_its_exponential(plain):
    link = plain.model_matrix() @ plain.coef(step=2.5)
    assert_allclose(plain.predict(step=2.5), link, atol=1e-12)
    assert_allclose(plain.predict(DATA, step=2.5, type="risk"), np.exp(link))
    assert_allclose(plain.model(step=2.5).predict(DATA), link, atol=1e-12)


def test_criteria_count_the_events(plain):
    df, events = plain.df, DATA["status"].sum()
    assert_allclose(plain.aic, plain.deviance + 2 * df)
    assert_allclose(plain.bic, plain.deviance + np.log(events) * df)
    corrected = plain.deviance + 2 * df * events / (events - df - 1)
    assert plain.best_step("aicc") == corrected.argmin()
    assert "128 events" in words(plain) and "128 events" in words(plain.model())
    few = DATA.assign(status=1 * (DATA.index % 5 == 0))
    assert "AIC" in plain.summary() and "AICc" in lars.fit("Surv(time, status) ~ .", few).summary()


def test_explained_is_measured_to_the_saturated_likelihood():
    fit = lars.fit("Surv(time, status) ~ karno", DATA, ties="breslow")
    tied = DATA.query("status == 1")["time"].value_counts()
    null, last = fit.deviance - 2 * (tied * np.log(tied)).sum()
    assert fit.summary()["Explained"].iloc[-1] == pytest.approx(1 - last / null)


@pytest.mark.parametrize(
    "response",
    [
        "Surv(time, status == 1)",
        "Surv(time, status + 1)",
        "survival::Surv(event = status, time = time / 1e12, type = 'right')",
        "Surv(duration, status)",
        "Surv(exit - entry, status)",
        "Surv(entry, exit, status)",
    ],
)
def test_every_spelling_of_the_response_gives_one_path(response, plain):
    data = DATA.assign(
        duration=pd.to_timedelta(DATA["time"], "D"), entry=pd.Timestamp("2001-01-01")
    )
    data["exit"] = data["entry"] + data["duration"]
    fit = lars.fit(f"{response} ~ trt + celltype + karno + diagtime + age + prior", data)
    assert_close(fit.beta, plain.beta)


def test_durations_count_in_days(plain):
    y = DATA[["time", "status"]].assign(time=pd.to_timedelta(24 * DATA["time"], "h"))
    fit = lars.lars(plain.model_matrix(), y, family="cox")
    curves = fit.predict(step=3, type="survival", times=pd.to_timedelta([30, 200], "D"))
    assert_allclose(curves, plain.predict(step=3, **TIMES), atol=1e-12)


def test_a_matrix_takes_strata_and_offsets_as_a_formula_does():
    x, y, extras = DATA[["karno", "age"]], DATA[["time", "status"]], {"offset": DATA["trt"] / 3}
    formula = lars.fit(
        "Surv(time, status) ~ karno + age + offset(trt / 3) + strata(celltype)", DATA
    )
    fit = lars.lars(x, y, family="cox", strata=DATA["celltype"], **extras)
    curves = formula.predict(DATA, step=1, **TIMES)
    assert_frame_equal(fit.predict(x, step=1, strata=DATA["celltype"], **extras, **TIMES), curves)
    assert_frame_equal(fit.predict(step=1, **TIMES), curves)
    with pytest.raises(ValueError, match="pass strata="):
        fit.predict(x, step=1, **extras, **TIMES)


@pytest.mark.parametrize("kind", [str, "category"])
def test_a_new_stratum_has_no_baseline(kind):
    fit = lars.fit("Surv(time, status) ~ karno + strata(celltype)", DATA.astype({"celltype": kind}))
    new = pd.DataFrame({"karno": 50, "celltype": ["adeno", "oat", None]}, list("abc"))
    for type in TIMES, {}:
        with pytest.raises(ValueError, match=r"'oat', which the fit has not seen.*unseen="):
            fit.predict(new, step=1, **type)
    missing, first = (
        fit.predict(new, step=1, unseen=it, **TIMES) for it in ("missing", "baseline")
    )
    assert missing.isna().all(axis=1).tolist() == [False, True, True]
    assert_allclose(first.loc["b"], first.loc["a"])
    assert fit.predict(new[["karno"]], step=1).notna().all()
    with pytest.raises(ValueError, match=r"the variables in strata\(\)"):
        fit.predict(new[["karno"]], step=1, **TIMES)


def test_survival_is_right_where_the_baseline_is_beyond_a_double():
    far, near = (lars.fit(f"Surv(time, status) ~ I(karno + {by})", DATA) for by in (1e6, 0))
    assert_allclose(far.predict(step=1, **TIMES), near.predict(step=1, **TIMES), atol=1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"type": "survival", "step": 1}, "needs times="),
        (TIMES, "takes one point"),
        ({"times": [1], "step": 1}, "goes with type='survival'"),
        ({"type": "survival", "times": [np.nan], "step": 1}, "none that is missing"),
        ({"type": "survival", "times": ["soon"], "step": 1}, "Give numbers"),
        ({"type": "response"}, "is type='risk'"),
        ({"strata": DATA["trt"]}, "is for a fit to a matrix"),
    ],
)
def test_a_prediction_with_no_meaning_is_refused(plain, arguments, message):
    with pytest.raises(ValueError, match=message):
        plain.predict(DATA, **arguments)


def test_rows_with_gaps_follow_na_action():
    lung = frame("lung.csv")
    formula, gaps = "Surv(time, status) ~ age + strata(inst)", [0, 155]
    lung.loc[0, "time"] = np.nan
    fit = lars.fit(formula, lung, na_action="exclude")
    assert fit.nobs == 226 and "The event is status 2" in words(fit)
    for table in fit.predict(step=1, **TIMES), fit.diagnostics(step=1):
        assert table.index[table.isna().all(axis=1)].tolist() == gaps
    with pytest.raises(ValueError, match="missing in the row labelled 0"):
        lars.fit(formula, lung, na_action="fail")


def test_a_row_of_weight_zero_is_as_if_dropped():
    formula, used = "Surv(time, status) ~ karno + strata(celltype)", DATA["celltype"] != "adeno"
    weighted, dropped = lars.fit(formula, DATA, weights=1 * used), lars.fit(formula, DATA[used])
    assert_close(weighted.beta, dropped.beta)
    for table in (lambda fit: fit.predict(step=1, **TIMES), lambda fit: fit.diagnostics(step=1)):
        assert_frame_equal(table(weighted).dropna(), pd.DataFrame(table(dropped)))


@pytest.mark.parametrize("level", ["adeno", "large"])
def test_a_level_with_no_events_is_separation(level):
    data = DATA.assign(status=DATA["status"] * (DATA["celltype"] != level))
    fit = lars.fit("Surv(time, status) ~ karno + celltype", data)
    assert f"no events where celltype is '{level}'" in words(fit) and fit.check() < 1e-8
    with pytest.raises(ValueError, match="no unpenalized fit to test"):
        fit.proportionality(step=fit.n_steps)


def test_columns_that_the_strata_explain_are_aliased(stratified):
    data = DATA.assign(shifted=DATA["karno"] + 5 * (DATA["celltype"] == "large"))
    formula = "Surv(time, status) ~ karno + age + trt + celltype + strata(celltype)"
    fit = lars.fit(formula, data, penalty_factor={"celltype[T.large]": 0})
    assert fit.aliased == fit.columns[3:]
    assert_close(fit.beta.iloc[:, :3], stratified.beta, 1e-8)
    both = lars.fit("Surv(time, status) ~ karno + shifted + strata(celltype)", data)
    assert len(both.aliased) == 1 and both.df[-1] == 1


def test_the_plots(plain):
    for plottype in "coefficients", "aic", "correlations", "deviance":
        assert plain.plot("lambda", plottype).get_title().startswith("Cox Lasso")
    assert [ax.get_xlabel() for ax in plain.diagnostics().plot()] == ["Linear predictor"] * 2
    table = plain.proportionality(lambda_=0)
    assert [ax.get_title() for ax in table.plot().flat] == list(plain.columns)
    assert table.plot("celltype").size == 3
    ax = plt.subplots()[1]
    assert table.plot("karno", axes=ax)[0] is ax


def test_proportionality_needs_a_cox_model_with_columns_and_several_times(plain, lasso):
    with pytest.raises(ValueError, match="of a Cox model"):
        lasso.proportionality()
    with pytest.raises(ValueError, match="no columns to test"):
        plain.proportionality(step=0)
    at_once = lars.fit("Surv(0 * time, time < 50) ~ karno", DATA).proportionality(step=1)
    assert at_once["P"].isna().all() and "too few times" in words(at_once)


def test_a_fit_and_its_model_come_back_from_a_pickle(stratified):
    fit, model = (pickle.loads(pickle.dumps(it)) for it in (stratified, stratified.model(step=1.5)))
    curves = stratified.predict(DATA, step=1.5, **TIMES)
    assert repr(fit) == repr(stratified) and model.variables[-1] == "celltype"
    assert_frame_equal(fit.predict(DATA, step=1.5, **TIMES), curves)
    assert_frame_equal(model.predict(DATA, **TIMES), curves)


def test_whole_weights_multiply_the_events_that_are_printed_and_set_the_default():
    rows, formula = DATA[:12].assign(n=10), "Surv(time, status) ~ karno + age + prior + diagtime"
    assert "Least AICc" in str(lars.fit(formula, rows))
    printed = str(lars.fit(formula, rows, weights="n"))
    assert "11 events in 12 rows, or by weight 110 in 120." in printed
    assert "Least AIC at" in printed


def test_a_vanishing_ratio_does_not_stretch_the_others():
    data = DATA.assign(spared=DATA["status"] == 0)
    model = lars.fit("Surv(time, status) ~ karno + spared", data).model(step=2)
    ratios = [line.split()[-2] for line in str(model.summary(exponentiate=True)).splitlines()[2:4]]
    assert ratios[0] == f"{np.exp(model.coef()['karno']):.4f}"
    assert "e-" in ratios[1]


@pytest.mark.parametrize("n_strata", [1, 3])
def test_wide_data_are_not_called_collinear(n_strata):
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(20, 30)), np.column_stack([np.arange(1, 21), np.arange(20) % 4 > 0])
    printed = str(lars.lars(x, y, family="cox", strata=np.arange(20) % n_strata))
    assert "Collinear" not in printed
    assert "Aliased" not in printed


def test_a_separated_end_does_not_flatten_the_plot_of_cross_validation():
    rng = np.random.default_rng(0)
    y = np.column_stack([np.arange(1, 31), np.ones(30)])
    ax = lars.lars(rng.normal(size=(30, 40)), y, family="cox").cv(3, seed=0).plot()
    drawn = ax.lines[0].get_ydata()
    assert drawn.max() > 5 * drawn.min() > ax.get_ylim()[1]
