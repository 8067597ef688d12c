"""Nested cross-validation, against the same choices made by hand."""

import pickle

import numpy as np
import pandas as pd
import pytest
from support import gaussian
from support.tuning import tuned

import lars
from lars._results.assessment import _choices

HEART = lars.datasets.heart()[:240].assign(outer=np.arange(240) % 3, inner=np.arange(240) // 7 % 2)
FORMULA = "chd ~ age + ldl + famhist"


def by_hand(data, choose):
    """Predict each outer fold with the model that `choose` makes from the other rows."""
    parts = [
        choose(data[data.outer != label]).predict(held) for label, held in data.groupby("outer")
    ]
    return pd.concat(parts).reindex(data.index)


def text_of(assessment):
    return " ".join(repr(assessment).split())


@pytest.fixture(scope="module")
def data(diabetes):
    rows = np.arange(len(diabetes))
    return diabetes.assign(outer=rows % 3, inner=rows // 5 % 4, w=rows % 5, patient=rows // 13)


@pytest.fixture
def inner_folds(monkeypatch):
    """The training data and the schemes of every inner cross-validation."""
    seen = []

    class Watched(_choices.Validation):
        def __init__(self, parts, given):
            super().__init__(parts, given)
            seen.append((parts.data, self))

    monkeypatch.setattr(_choices, "Validation", Watched)
    return seen


@pytest.mark.parametrize(
    ("options", "criterion"),
    [({}, None), ({"weights": "w"}, "bic"), ({"sigma2": "cv"}, "cp"), ({"hybrid": True}, "aicc")],
)
def test_each_fold_repeats_a_criterions_choice(data, options, criterion):
    def fit(rows):
        return lars.fit("y ~ age + sex + bmi + bp + s1 + s4 + offset(9 * s5)", rows, **options)

    expected = by_hand(data, lambda rows: fit(rows).model(criterion))
    expected = expected.where(data.w > 0) if "weights" in options else expected
    pd.testing.assert_series_equal(fit(data).validate(criterion, "outer").predictions, expected)


@pytest.mark.parametrize(
    ("choose", "rule"),
    [
        (lambda fit, rows: fit.cv("inner"), "1se"),
        (lambda fit, rows: fit.cv("inner", mode="lambda", index=[300, 90, 20]), "min"),
        (lambda fit, rows: fit.cv([(rows.inner < 2, rows.inner == 2)]), "min"),
        (lambda fit, rows: fit.tune("inner", ridge=[0, 0.3], hybrid=[0, 1]), "min"),
    ],
)
def test_each_fold_repeats_cross_validation_and_tuning(data, choose, rule):
    def cv(rows):
        return choose(lars.fit("y ~ age + sex + bmi + bp + s1 + s4 + s5", rows), rows)

    gappy = data.assign(bmi=data.bmi.where(data.index % 50 > 0))
    expected = by_hand(gappy, lambda rows: cv(rows).model(rule)).dropna()
    found = cv(gappy).validate(rule, "outer")
    pd.testing.assert_series_equal(found.predictions, expected)
    assert "9 rows with missing values" in text_of(found)


def test_rows_are_ranked_and_the_slope_is_fitted_within_folds():
    def cv(rows):
        return lars.fit(FORMULA, rows, family="binomial").cv("inner", measure="auc")

    found = cv(HEART).validate(folds="outer")
    link = by_hand(HEART, lambda rows: cv(rows).model())
    pd.testing.assert_series_equal(found.predictions, link)
    eta, y, fold = link.to_numpy(), HEART.chd.to_numpy(), HEART.outer.to_numpy()
    pairs = (y[:, None] > y) & (fold[:, None] == fold)
    auc = np.heaviside(eta[:, None] - eta, 0.5)[pairs].mean()
    regression = lars.fit("chd ~ link + factor(outer)", HEART.assign(link=link), family="binomial")
    expected = [auc, regression.coef(lambda_=0)["link"]]
    assert found.table.Estimate[["AUC", "Slope"]].tolist() == pytest.approx(expected)
    x, height = found.plot()[1].lines[0].get_data()
    assert (np.diff(x) * (height[1:] + height[:-1]) / 2).sum() == pytest.approx(auc)
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found)


def test_models_with_no_column_rank_at_chance_and_have_no_slope():
    fit = lars.fit(FORMULA, HEART, family="binomial", max_steps=0)
    found = fit.validate(folds=np.arange(240) // 30)
    assert found.predictions.nunique() > 1
    assert found.table.Estimate["AUC"] == 0.5
    assert found.table.loc["Slope"].isna().all()


def test_inner_and_outer_folds_keep_the_groups_and_the_repeats(data, inner_folds):
    cv = lars.fit("y ~ bmi + s5", data, weights="w").cv(4, groups="patient", repeats=2, seed=1)
    found = pickle.loads(pickle.dumps(cv)).validate(folds=3, seed=1)
    assert "3 outer folds by groups" in text_of(found)
    assert len(inner_folds) == 3
    for training, validation in inner_folds:
        trained = training.sample.weights > 0
        assert not set(data.patient[trained]) & set(data.patient[~trained & (data.w > 0)])
        assert validation.request.repeats == (4, 4)
        for scheme in validation.schemes:
            parcels = pd.Series(training.split(scheme.parcels).parcels)
            assert parcels.groupby(data.patient[trained].to_numpy()).nunique().max() == 1


def test_a_result_stored_without_its_groups_asks_for_them(data):
    cv = lars.fit("y ~ bmi + s5", data).cv(3, groups="patient", seed=1)
    state, earlier = cv.__getstate__(), object.__new__(lars.LarsCV)
    del state["scheme"]["fields"]["groups"]
    earlier.__setstate__(state)
    with pytest.raises(ValueError, match="Pass them as groups="):
        earlier.validate()
    found = earlier.validate(folds=3, groups=data.patient, seed=1)
    assert found.predictions.equals(cv.validate(folds=3, seed=1).predictions)


def test_a_seed_fixes_the_result_however_many_threads_run():
    cv = lars.lars(*gaussian(60, 8)).cv(3, seed=0)
    first = cv.validate(folds=4, seed=5)
    with tuned(threaded_work=0):
        assert cv.validate(folds=4, seed=5).predictions.equals(first.predictions)
    assert not cv.validate(folds=4, seed=6).predictions.equals(first.predictions)


def test_leave_one_out_and_an_index_at_the_paths_end_carry_over():
    fit = lars.lars(*gaussian(12, 20), type="lar")
    found = fit.cv(12, index=range(fit.n_steps + 1)).validate(folds=12)
    assert found.predictions.notna().all()
    assert found.table.Estimate.isna().tolist() == [False] * 4 + [True]


def test_a_frequency_table_is_validated_as_its_people(inner_folds):
    table = pd.DataFrame({"dose": [0, 1, 2, 3], "yes": [20, 40, 60, 80], "no": [80, 60, 40, 20]})
    fit = lars.fit("cbind(yes, no) ~ dose", table, family="binomial")
    found = fit.cv(3, seed=1).validate(folds=4, seed=1)
    assert found.table.Estimate["AUC"] == pytest.approx(0.75, abs=0.02)
    for training, _ in inner_folds:
        assert training.sample.weights.sum() == pytest.approx(300)
        assert training.sample.weights @ training.sample.y == pytest.approx(150)


def test_a_fold_that_holds_every_event_has_no_model():
    fit = lars.fit(FORMULA, HEART, family="binomial")
    found = fit.validate(folds=np.where(HEART.chd == 1, 0, HEART.outer))
    assert "1 of the outer folds had no model" in text_of(found)
    assert found.predictions[HEART.chd == 1].isna().all()
    with pytest.raises(ValueError, match="every outer fold lack a class"):
        fit.validate(folds="chd")


def test_progress_counts_the_outer_folds(diabetes, capsys):
    cv = lars.fit("y ~ bmi", diabetes, progress=True).cv(5, seed=1)
    capsys.readouterr()
    cv.validate(folds=3, seed=1)
    shown = capsys.readouterr().err
    assert "3/3" in shown
    assert "/5" not in shown


def test_bad_requests_are_refused(lasso, diabetes):
    rows = np.arange(442)
    with pytest.raises(ValueError, match="more than once"):
        lasso.validate(folds=[(rows[:99], rows[99:]), (rows[:150], rows[150:])])
    with pytest.raises(ValueError, match="repeats rows"):
        lasso.validate(folds=[(rows[:99].repeat(2), rows[99:])])
    with pytest.raises(ValueError, match="criterion"):
        lasso.validate("1se")
    with pytest.raises(ValueError, match="In an outer fold with 7 training rows: Cp is undefined"):
        lars.lars(*gaussian(14, 8)).validate("cp", 2)
    dask = pytest.importorskip("dask.dataframe")
    with pytest.raises(ValueError, match="not served for Dask"):
        lars.fit("y ~ bmi", dask.from_pandas(diabetes, 2)).validate()
