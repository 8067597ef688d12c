"""Held-out predictions, prediction intervals, and what else a cross-validation reports."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import assert_close, gaussian
from support.tuning import tuned

import lars

X, Y = gaussian(60, 5)
FOLDS = np.arange(60) % 4
DATA = pd.DataFrame(X, columns=list("abcde")).assign(y=Y, w=1 + FOLDS[::-1] % 3, fold=FOLDS)
FORMULA = "y ~ a + b + c + d + offset(e)"


def test_each_row_is_predicted_by_a_fit_without_its_fold():
    cv = lars.fit(FORMULA, DATA, weights="w").cv(FOLDS, mode="fraction")
    for fold in range(4):
        rest = lars.fit(FORMULA, DATA[fold != FOLDS], weights="w")
        expected = rest.predict(DATA[fold == FOLDS], fraction=float(cv.best("1se")))
        assert_close(cv.held_out("1se")[fold == FOLDS], expected)


@pytest.mark.parametrize("mode", [None, "step", "lambda", "norm"])
@pytest.mark.parametrize(
    "options", [{}, {"backward": True}, {"hybrid": 0.5}, {"ridge": 0.5}, {"type": "lar"}], ids=str
)
def test_their_errors_are_the_curves(options, mode):
    cv = lars.lars(sparse.csr_array(X), Y, **options).cv(FOLDS, mode=mode)
    assert_close(np.mean((Y - cv.held_out()) ** 2), cv.table["CV"].min())


def test_folds_matched_by_lambda_are_matched_so_again():
    x, y = gaussian(40, 36)
    cv = pickle.loads(pickle.dumps(lars.lars(x, y).cv(4, seed=0)))
    assert (cv.mode, cv.matched_by) == ("fraction", "lambda")
    assert_close(np.mean((y - cv.held_out()) ** 2), cv.table["CV"].min())


def test_a_logistic_fits_give_its_deviance_and_classes():
    events = np.median(Y) < Y
    cv = lars.lars(X, events, family="binomial").cv(FOLDS)
    risks = cv.held_out(type="response")
    assert_close(-2 * np.log(np.where(events, risks, 1 - risks)).mean(), cv.table["CV"].min())
    assert cv.held_out(type="class").tolist() == (cv.held_out() > 0).tolist()
    with pytest.raises(ValueError, match="not served with family='binomial'"):
        cv.predict(X, interval="prediction")


@pytest.mark.parametrize("folds", ["drawn", "drawn by partition", "coded", "lazy"])
def test_a_dask_fits_are_lazy_and_have_its_folds(folds):
    frame = dd.from_pandas(DATA, npartitions=3)
    with tuned(**{"small_frame": 0} if folds == "drawn by partition" else {}):
        given = {"coded": FOLDS, "lazy": frame["fold"]}.get(folds, 2)
        cv = lars.fit(FORMULA, frame).cv(given, mode="step", index=[0], seed=0)
        errors = (frame["y"] - cv.held_out()).compute()
        bounds = cv.predict(frame, interval="prediction", level=0.9).compute()
    fold_means = (DATA["y"] - DATA["e"] - errors).round(9)  # At step 0, they tell the folds apart.
    assert_close((errors**2).groupby(fold_means).mean().mean(), cv.table["CV"].min())
    assert_close(bounds["Upper"] - bounds["Fit"], np.full(60, np.sort(errors)[-3]))


def test_a_row_has_the_mean_of_the_splits_that_left_it_out():
    splits = [(range(30), range(30, 50)), (range(10, 40), range(40, 55))]
    held = lars.lars(X, Y).cv(splits, mode="step", index=[0]).held_out()
    first, second = Y[:30].mean(), Y[10:40].mean()
    values = [np.nan, first, (first + second) / 2, second, np.nan]
    assert_close(held, np.repeat(values, [30, 10, 10, 5, 5]))


def test_an_interval_adds_order_statistics_for_a_row_of_weight_1():
    data = DATA.assign(w=DATA["w"].mask(DATA.index == 0, 0))
    cv = lars.fit(FORMULA, data, weights="w").cv(seed=0)
    errors = np.sort(((data["y"] - cv.held_out()) * np.sqrt(data["w"])).dropna())
    bounds = cv.predict(DATA, interval="prediction", level=0.9)
    assert len(errors) == 59  # so the rank is exactly 3
    assert_close(bounds, cv.predict(DATA).to_numpy()[:, None] + [0, errors[2], errors[-3]])
    with pytest.raises(ValueError, match="at least 199 held-out rows, but there are 59"):
        cv.predict(DATA, interval="prediction", level=0.99)
    for level, error in (95, ValueError), ("95%", ValueError), ("95%", TypeError):
        with pytest.raises(error, match="level must be between"):
            cv.predict(DATA, interval="prediction", level=level)
    with pytest.raises(ValueError, match="interval must be 'prediction'"):
        cv.predict(DATA, interval="confidence")


@pytest.mark.parametrize("mode", ["fraction", "step", "lambda"])
def test_the_summary_model_and_test_error_agree_with_the_fit(mode):
    fit = lars.fit(FORMULA, DATA)
    cv = fit.cv(FOLDS, mode=mode)
    table, model = cv.summary(), cv.model("1se")
    assert_close(table[["CV", "SE"]], cv.table)
    row = table.sort_values(["Step", "Lambda"]).loc[cv.best("1se")]
    assert_close(row[2:], [cv.step("1se"), model.lambda_, len(model.coef()) - 1])
    assert max(map(len, repr(table).splitlines())) <= 80
    assert model.coef().equals(cv.coef("1se", nonzero=True))
    needed = DATA[["y", *model.variables]]
    assert_close(cv.test_error(needed, "1se"), np.mean((Y - cv.predict(needed, "1se")) ** 2))


def test_a_dask_fits_are_those_of_the_same_rows_in_memory():
    lazy, whole = (
        lars.fit(FORMULA, data, weights="w", subset="a > -4").cv(FOLDS).held_out()
        for data in (dd.from_pandas(DATA, npartitions=3), DATA)
    )
    pd.testing.assert_series_equal(lazy.compute(), whole)
