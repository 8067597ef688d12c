"""The assessment of Cox models and of quasi families, against R."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from support import DATA, frame

import lars

ANSWERS = json.loads((DATA / "assessment" / "answers.json").read_text("utf-8"))
ROWS = pd.read_csv(DATA / "concordance" / "rows.csv")
VETERAN = lars.datasets.veteran()


def assert_table(assessment, expected):
    for name, values in expected.items():
        assert list(assessment.table.loc[name]) == pytest.approx(values, rel=1e-6)


@pytest.fixture(scope="module")
def model():
    return lars.fit("Surv(time, status) ~ karno", VETERAN).model(lambda_=0)


@pytest.mark.parametrize("ties", ["efron", "breslow"])
def test_weights_strata_intervals_and_an_offset(ties):
    formula = "Surv(start, stop, event) ~ score + offset(count / 4) + strata(stratum)"
    model = lars.fit(formula, ROWS[::2], weights="weight", ties=ties).model(lambda_=0)
    assert_table(model.assess(ROWS[1::2]), ANSWERS["cox"][ties])


def test_the_groups_are_survfits_curves():
    fit = lars.fit("Surv(start, stop, event) ~ I(score > 5)", ROWS[::2], weights="count")
    ax = fit.model(lambda_=0).assess(ROWS[1::2]).plot(time=3)
    ends = [segment[:, 1] for segment in ax.collections[0].get_segments()]
    found = np.column_stack([ax.lines[0].get_xydata(), ends])
    np.testing.assert_allclose(found, sorted(ANSWERS["kaplan_meier"]), rtol=1e-7)
    assert ax.get_xlabel() == "Predicted survival to time 3"


def test_a_quasi_family_estimates_its_dispersion():
    data = frame("insurance.csv")
    formula = "Claims ~ District + Group + offset(log(Holders))"
    model = lars.fit(formula, data[::2], family="quasipoisson").model(lambda_=0)
    assert_table(model.assess(data[1::2]), ANSWERS["quasipoisson"])


def test_a_matrix_fit_takes_its_strata_and_a_new_one_is_ranked_but_not_plotted():
    train, new = VETERAN[VETERAN.celltype != "large"], VETERAN
    outcome = ["time", "status"]
    fit = lars.lars(train[["karno"]], train[outcome], family="cox", strata=train.celltype)
    found = fit.model(step=1).assess(new, new[outcome], strata=new.celltype)
    twin = lars.fit("Surv(time, status) ~ karno + strata(celltype)", train).model(step=1)
    pd.testing.assert_frame_equal(found.table, twin.assess(new).table)
    points = [each.plot(time=60).lines[0].get_xydata() for each in (found, twin.assess(train))]
    np.testing.assert_allclose(*points)


@pytest.mark.parametrize(
    ("new", "lacking", "why"),
    [
        (VETERAN.assign(status=0), ["Concordance", "Slope"], "there are no events"),
        (VETERAN[:1], ["Concordance", "Slope"], "no row outlived"),
        (VETERAN.assign(karno=50), ["Slope"], "does not vary"),
        (VETERAN.assign(karno=VETERAN.time // 30), ["Slope"], "order the outcomes perfectly"),
    ],
)
def test_what_the_rows_cannot_give_is_nan_with_a_note(model, new, lacking, why):
    found = model.assess(new)
    assert list(found.table.index[found.table.Estimate.isna()]) == lacking
    assert why in " ".join(repr(found).split())
    assert found.plot().get_xlabel().endswith(f"time {new.time.median():g}")


def test_tied_events_with_different_predictions_bound_the_slope(model):
    new = pd.DataFrame({"time": [1, 1, 2], "status": 1, "karno": [10, 20, 30]})
    refit = lars.fit("Surv(time, status) ~ karno", new).coef(lambda_=0)["karno"]
    slope = model.assess(new).table.Estimate["Slope"]
    assert slope == pytest.approx(refit / model.coef()["karno"])


def test_a_time_beyond_the_follow_up_is_refused(model):
    with pytest.raises(ValueError, match="at most 999"):
        model.assess(VETERAN).plot(time=1000)
    with pytest.raises(TypeError, match="one number"):
        model.assess(VETERAN).plot(time=[30, 90])


def test_validation_compares_rows_within_folds_and_uses_each_folds_baseline():
    data = VETERAN.assign(outer=np.arange(137) % 3, inner=np.arange(137) % 2)

    def cv(rows):
        formula = "Surv(time, status) ~ karno + celltype + strata(trt)"
        return lars.fit(formula, rows).cv("inner", measure="concordance")

    found = pickle.loads(pickle.dumps(cv(data).validate(folds="outer")))
    pairs = [(cv(data[data.outer != k]).model(), held) for k, held in data.groupby("outer")]
    data["link"] = pd.concat([model.predict(held) for model, held in pairs])
    np.testing.assert_allclose(found.predictions, data.link)
    refit = lars.fit("Surv(time, status) ~ link + strata(trt, outer)", data).model(lambda_=0)
    expected = [refit.assess(data).table.Estimate["Concordance"], refit.coef()["link"]]
    assert list(found.table.Estimate) == pytest.approx(expected)
    survival = pd.concat(
        [model.predict(held, type="survival", times=[80]) for model, held in pairs]
    )
    lowest = found.plot(time=80).lines[0].get_xdata()[0]
    assert lowest == pytest.approx(np.sort(survival.to_numpy().ravel())[:14].mean())


@pytest.mark.parametrize(("entry", "observed"), [(0, 0.8), (2, np.nan)])
def test_a_lone_early_event_is_not_drawn_as_a_survival_of_zero(entry, observed):
    rows = VETERAN.assign(start=0)
    model = lars.fit("Surv(start, time, status) ~ karno", rows).model(lambda_=0)
    new = pd.DataFrame({"start": [0] + [entry] * 4, "time": [1, 50, 60, 70, 80], "status": 1})
    ax = model.assess(new.assign(karno=60)).plot(time=30)
    np.testing.assert_allclose(ax.lines[0].get_ydata(), [observed])
