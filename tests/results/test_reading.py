"""Reading a fit: criteria by position, test error, and notes on what could mislead."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import assert_close, gaussian

import lars


def words(fit):
    return " ".join(str(fit).split())


def test_a_criterion_may_be_positional(lasso, diabetes):
    assert lasso.coef("cp").equals(lasso.coef(step=7))
    assert lasso.coef(["cp", "bic"]).equals(lasso.coef(step=["cp", "bic"]))
    both = ["cp", "bic"]
    assert lasso.test_error(diabetes, both).equals(lasso.test_error(diabetes, step=both))
    assert lasso.residuals("bic").equals(lasso.residuals(step="bic"))
    assert lasso.predict(diabetes[:3], "Cp").equals(lasso.predict(diabetes[:3], step=7))
    for also in ({"step": 3}, {"fraction": 0.5}):
        with pytest.raises(ValueError, match="one way"):
            lasso.coef("cp", **also)


@pytest.mark.parametrize("number", [0, 7, 0.5, np.int64(7), [1, 2], ["cp", 2], np.arange(3)])
def test_a_positional_number_is_refused(lasso, diabetes, number):
    for use in (lasso.coef, lasso.residuals, lambda k: lasso.predict(diabetes, k)):
        with pytest.raises(TypeError, match=r"step=.*from 0.* s=.*from 1"):
            use(number)


def test_nonzero_leaves_out_what_is_zero_at_every_point(lasso):
    whole = lasso.coef("cp")
    assert lasso.coef("cp", nonzero=True).equals(whole[whole != 0])
    assert lasso.coef(step=[1, 3], nonzero=True).equals(
        lasso.coef(step=[1, 3])[["Intercept", "bmi", "bp", "s5"]]
    )
    assert list(lasso.coef(step=0, nonzero=True).index) == ["Intercept"]
    assert lars.lars(*gaussian(20, 3), intercept=False).coef(step=0, nonzero=True).empty


def test_test_error_is_the_mean_square_by_step(diabetes):
    train, test = diabetes[:300], diabetes[300:]
    fit = lars.fit("y ~ .", train)
    expected = [((fit.predict(test, step=k) - test["y"]) ** 2).mean() for k in range(len(fit.df))]
    assert_close(fit.test_error(test), expected)
    assert fit.test_error(test).index.equals(fit.summary().index)
    assert isinstance(fit.test_error(test, "cp"), float)
    assert_close(fit.test_error(test, "cp"), expected[fit.best_step()])
    assert_close(fit.test_error(dd.from_pandas(test, npartitions=3)), expected)
    assert_close(fit.test_error(test.loc[test.index.repeat(1000)]), expected)  # in two batches


def test_test_error_treats_rows_as_the_fit_did(diabetes):
    data = diabetes.assign(bmi=diabetes["bmi"].mask(diabetes.index % 7 == 0))
    data.loc[5, "y"] = np.nan
    fit = lars.fit("log(y) ~ bmi + s5 + offset(bp / 100)", data, weights="s4", subset="age > 40")
    used = data.dropna().query("age > 40")
    assert_close(fit.test_error(data.query("age > 40")), fit.rss / used["s4"].sum())
    rest = data.drop(columns=["s4", "age"])
    errors = (np.log(data["y"]) - fit.predict(data)[1]) ** 2
    with pytest.warns(lars.LarsWarning, match="not in the model: bmi"):
        assert_close(fit.test_error(rest, step=1), errors.mean())


@pytest.mark.parametrize("kind", [pd.DataFrame, lambda data: dd.from_pandas(data, npartitions=4)])
def test_test_error_warns_once_if_the_subset_drops_new_rows(diabetes, kind):
    data = diabetes.sort_values("age", ignore_index=True)  # The last partition is all dropped.
    fit = lars.fit("y ~ .", data, subset="age < 50")
    older = data.query("age >= 50")
    with pytest.warns(lars.LarsWarning, match=f"drops {len(older)} of its rows") as caught:
        assert_close(fit.test_error(kind(data)), fit.rss / (442 - len(older)))
    assert len(caught) == 1
    with pytest.raises(ValueError, match=r"no row to test on.*in place of subset="):
        fit.test_error(kind(older))


@pytest.mark.parametrize("kind", [np.array, pd.DataFrame, sparse.csr_array])
def test_a_matrix_fits_test_error_takes_the_response_beside_the_rows(kind):
    x, y = gaussian(40, 3)
    fit = lars.lars(x[:30], y[:30])
    x, y = x[30:], y[30:]
    expected = np.mean((fit.predict(x).to_numpy() - y[:, None]) ** 2, axis=0)
    assert_close(fit.test_error(kind(x), y), expected)
    assert_close(fit.test_error(kind(x), y, "cp"), expected[fit.best_step()])


def test_test_error_names_what_is_wrong(lasso, diabetes):
    x, y = diabetes.drop(columns="y"), diabetes["y"]
    matrix = lars.lars(x, y)
    for use, message in [
        (lambda: matrix.test_error(x), "as y"),
        (lambda: matrix.test_error(x, y[::-1]), "different indexes"),
        (lambda: matrix.test_error(x, y.to_numpy()[1:]), "441 values"),
        (lambda: matrix.test_error(x, y * np.inf), "infinity"),
        (lambda: lasso.test_error(x), "'y'"),
        (lambda: lasso.test_error(diabetes, y), "Leave out y"),
        (lambda: lasso.test_error(diabetes, 7), "step=7"),
        (lambda: lasso.test_error(diabetes[:0]), "no row"),
        (lambda: lasso.test_error(None), "new rows"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            use()


def test_centers_and_coefficients_give_the_prediction(diabetes):
    fit = lars.fit("y ~ quad(bmi, bp)", diabetes)
    raw = diabetes.loc[0, ["bmi", "bp"]]
    bmi, bp = raw - fit.centers
    columns = {"Intercept": 1, **raw, "I(bmi^2)": bmi**2, "I(bp^2)": bp**2, "bmi:bp": bmi * bp}
    assert_close(fit.coef("cp") @ pd.Series(columns), fit.predict(step="cp")[0])
    assert "Centred inside products and powers (see centers): bmi at 26.3758, bp" in words(fit)


def test_a_fit_without_centring_has_no_centers(lasso):
    matrix = lars.lars(*gaussian(20, 3))
    assert (lasso.formula, matrix.formula) == ("y ~ .", None)
    assert lasso.centers.empty
    assert matrix.centers.empty
    assert "Centred" not in str(lasso)


@pytest.mark.parametrize("options", [{}, {"type": "lar"}, {"sigma2": 1}, {"max_steps": 3}], ids=str)
def test_a_column_that_lm_would_drop_is_named_even_if_it_entered(options):
    x, y = gaussian(40, 3)
    frame = pd.DataFrame(x, columns=["a", "b", "c"]).assign(total=x[:, 0] + x[:, 1])
    fit = lars.lars(frame, y + 9 * frame["total"], **options)
    assert "total" in fit.entry
    assert "total" not in fit.aliased
    assert "(NA in lm): total." in words(fit)


def test_independent_or_saturating_columns_get_no_such_note(lasso):
    wide = gaussian(20, 50)
    for fit in (lasso, lars.lars(*wide), lars.lars(*wide, max_steps=2)):
        assert "NA in lm" not in words(fit)


@pytest.mark.parametrize(
    ("formula", "options", "noted"),
    [
        ("y ~ (age+bmi+bp)**2", {}, True),
        ("y ~ (age+bmi+bp)**2", {"backward": True}, True),
        ("y ~ (age+bmi+bp)**2", {"center": True}, False),
        ("y ~ bmi:bp + age", {}, False),
        ("y ~ bmi*bp", {"penalty_factor": {"bmi": 0, "bp": 0}}, False),
    ],
)
def test_an_uncentred_product_that_enters_early_gets_a_line(diabetes, formula, options, noted):
    lines = str(lars.fit(formula, diabetes, **options)).splitlines()
    expected = ["bmi:bp enters before its variables: see center=True and heredity=True."]
    assert [line for line in lines if "heredity" in line] == expected * noted


def test_dropped_rows_are_blamed_on_their_columns(diabetes):
    data = diabetes.copy()
    data.loc[:2, "bmi"] = data.loc[1:5, "bp"] = data.loc[9, "age"] = np.nan
    for frame in (data, dd.from_pandas(data, npartitions=2)):
        text = words(lars.fit("y ~ bmi + bp + s5", frame))
        assert "(6 rows dropped for missing values) Missing values: bp (5), bmi (3) Moves" in text


def test_na_exclude_pads_results_with_nan(diabetes):
    data = diabetes.assign(bmi=diabetes["bmi"].mask(diabetes.index % 7 == 0))
    padded, plain = (lars.fit("y ~ .", data, na_action=how) for how in ("na.exclude", "omit"))
    for use in (lambda fit: fit.predict(), lambda fit: fit.residuals("cp")):
        assert use(padded).equals(use(plain).reindex(data.index))


@pytest.mark.parametrize(
    ("na_action", "shown"), [("omit", ""), ("exclude", ", na_action='exclude'")]
)
def test_the_call_shows_an_na_action_that_is_not_the_default(diabetes, na_action, shown):
    fit = lars.fit("y ~ bmi", diabetes, na_action=na_action)
    assert f"lars.fit('y ~ bmi', data{shown})" in repr(fit)
