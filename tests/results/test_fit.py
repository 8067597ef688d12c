"""The result object and the front end's errors."""

import itertools

import numpy as np
import pandas as pd
import pytest
from support import assert_close, assert_same_path, gaussian

import lars
from lars._base import _progress

X, Y = gaussian(20, 3)
FRAME = pd.DataFrame(X, columns=["a", "b", "c"], index=np.arange(20)[::-1])


def test_summary_starts_with_rs_columns(lasso):
    table = lasso.summary()
    assert list(table) == ["Df", "Rss", "Cp", "Action", "Lambda", "R2", "Norm"]
    assert (table.index.name, table.loc[11, "Action"]) == ("Step", "-s3")
    assert_close(lasso.summary(sigma2=1000)["Cp"], lasso.rss / 1000 - 442 + 2 * lasso.df)


def test_bic_prices_a_parameter_at_log_n(lasso):
    expected = np.argmin(lasso.rss / lasso.sigma2 + np.log(442) * lasso.df)
    assert lasso.best_step("bic") == expected
    assert lasso.coef(step="bic").equals(lasso.coef(step=expected))


def test_every_way_of_naming_a_knot_agrees(lasso):
    norm = lasso.norm[5]
    for where in ({"s": 6}, {"norm": norm}, {"fraction": norm / lasso.norm[-1]}):
        assert_close(lasso.coef(**where), lasso.coef(step=5))
    assert_close(lasso.coef(lambda_=lasso.lambdas), lasso.coef())


def test_one_point_gives_a_series_and_several_a_frame(lasso, diabetes):
    assert list(lasso.coef(step=2).index) == ["Intercept", *lasso.columns]
    assert lasso.coef(step=[2]).shape == (1, 11)
    assert list(lasso.predict(diabetes[5:8], fraction=[0.5, 1]).index) == [5, 6, 7]
    assert_close(lasso.predict(), lasso.model_matrix() @ lasso.beta.T + lasso.intercept)
    assert_close(lasso.residuals(step=3), diabetes["y"] - lasso.predict(step=3))
    assert_close(lasso.predict(diabetes.loc[4], step=3), lasso.predict(step=3)[[4]])


def test_an_offset_is_part_of_the_prediction(diabetes):
    fit = lars.fit("y ~ bmi + offset(2*bp)", diabetes)
    expected = lars.fit("y - 2*bp ~ bmi", diabetes).predict(step=1) + 2 * diabetes["bp"]
    assert_close(fit.predict(diabetes, step=1), expected)
    assert_close(fit.residuals(step=1), diabetes["y"] - expected)


def test_a_formula_sees_the_callers_variables(diabetes):
    power = 3
    fit = lars.fit("y ~ I(bmi^power)", diabetes)
    assert_close(fit.model_matrix().iloc[:, 0], diabetes["bmi"] ** power)


def test_a_frames_columns_match_by_name_in_prediction():
    fit = lars.lars(FRAME, Y)
    assert fit.predict(FRAME[["c", "a", "b"]].assign(z="text")).equals(fit.predict())
    assert_close(fit.predict(X[0]), fit.predict().iloc[:1])
    with pytest.raises(ValueError, match="no column 'b'"):
        fit.predict(FRAME[["a", "c"]])


def test_a_missing_value_predicts_nan_in_its_place():
    new = X[:3].copy()
    new[1, 2] = np.nan
    assert lars.lars(X, Y).predict(new)[0].isna().tolist() == [False, True, False]


def test_rs_abbreviations_work():
    names = [lars.lars(X, Y, type=t).type for t in ("for", "s", "stagewise", "las", "lar")]
    assert names == ["forward.stagewise", "stepwise", "forward.stagewise", "lasso", "lar"]


def test_a_fit_is_immutable():
    fit = lars.lars(X, Y)
    with pytest.raises(AttributeError, match="immutable"):
        fit.rss = 0
    with pytest.raises(ValueError, match="read-only"):
        fit.rss[0] = 0
    beta = fit.beta
    beta.iloc[:] = 0
    assert fit.beta.any(axis=None)


@pytest.mark.parametrize("layout", [np.copy, np.asfortranarray, lambda x: x.repeat(2, 1)[:, ::2]])
def test_a_changed_array_is_noticed_when_it_is_needed(layout):
    x, y = layout(X), Y.copy()
    fit = lars.lars(x, y, max_steps=1)
    y[:] = 0
    assert fit.check() < 1e-12
    x[[3, 11]] = x[[11, 3]]
    for use in (fit.check, fit.cv, fit.predict, fit.residuals, fit.model_matrix, fit.summary):
        with pytest.raises(ValueError, match="x has changed"):
            use()
    assert "x has changed" in str(fit)
    assert "x has changed" in fit._repr_html_()
    assert_close(fit.predict(X), lars.lars(X, Y, max_steps=1).predict())


def test_print_shows_the_call_rows_moves_and_choice(diabetes):
    data = diabetes.assign(bmi=diabetes["bmi"].mask(diabetes.index < 3))
    text = str(lars.fit("y ~ bmi + bp", data, type="lar"))
    assert "lars.fit('y ~ bmi + bp', data, type='lar')" in text
    assert "439 rows used (3 rows dropped for missing values)" in text
    assert "1: +bmi   2: +bp" in text
    assert "Least Cp at step 2" in text


def test_the_notebook_display_escapes_names():
    html = lars.lars(FRAME.rename(columns={"a": "<b>"}).assign(**{"<i>": 1}), Y)._repr_html_()
    assert "<table" in html
    assert "&lt;b&gt;" in html
    assert "<b>" not in html
    assert "<i>" not in html


def test_trace_prints_each_move(capsys, diabetes):
    lars.fit("y ~ .", diabetes, trace=True)
    assert "Step 11: -s3\nStep 12: +s3\n" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("x", "y", "reason"),
    [(*gaussian(10, 9), "as many parameters"), (X, X[:, 0], "exactly"), (X, 0 * Y, "constant")],
)
def test_a_missing_cp_is_explained(x, y, reason):
    fit = lars.lars(x, y)
    assert np.isnan(fit.cp).all()
    assert reason in " ".join(str(fit).split())
    with pytest.raises(ValueError, match=r"sigma2=.*cv"):
        fit.best_step()


def test_progress_is_shown_only_when_asked_or_watched(capsys, monkeypatch):
    monkeypatch.setattr(_progress, "monotonic", itertools.count(step=60).__next__)  # slow work
    lars.lars(X, Y).cv()
    assert not capsys.readouterr().err
    fit = lars.lars(X, Y, progress=True)
    fit.cv()
    fit.bootstrap_df(20)
    shown = capsys.readouterr().err
    assert all(unit in shown for unit in ("step", "fold", "replication"))
    monkeypatch.setattr(_progress, "_is_watched", lambda: True)
    lars.lars(X, Y, progress=False)
    assert not capsys.readouterr().err
    lars.lars(X, Y)
    assert "step" in capsys.readouterr().err


def test_the_matrix_and_formula_calls_agree(lasso, diabetes):
    assert_same_path(lars.lars(diabetes.drop(columns="y"), diabetes["y"]), lasso)


def spoil(array, value):
    array = array.copy()
    array[(7, 1)[: array.ndim]] = value
    return array


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"x": X[:, 0]}, r"2-D matrix.*reshape"),
        ({"x": X[:0], "y": Y[:0]}, "no rows"),
        ({"x": [[1, 2], [3]]}, "rows of one length"),
        ({"x": X * 1j}, "real numbers"),
        ({"x": "y ~ x"}, r"lars\.fit"),
        ({"x": FRAME.assign(g="u")}, "'g' holds text"),
        ({"y": Y[1:]}, "y has 19 values, but x has 20 rows"),
        ({"y": X}, "one column"),
        ({"x": spoil(X, np.nan)}, "'x2' holds NaN in row 7"),
        ({"x": spoil(X, np.inf), "use_gram": False}, "'x2' holds infinity in row 7"),
        ({"x": np.ma.masked_invalid(spoil(X, np.inf))}, "'x2' holds NaN in row 7"),
        ({"y": spoil(Y, -np.inf)}, "y holds infinity in row 7"),
        ({"x": X * 1e-170}, r"'x1'.*Change its units"),
        ({"y": Y * 1e170}, r"y varies.*Change its units"),
        ({"x": FRAME, "y": pd.Series(Y)}, "different indexes"),
        ({"type": "ridge"}, "type must be one of"),
        ({"type": "la"}, "type must be one of"),
        ({"type": "lar", "positive": True}, "no meaning"),
        ({"type": "lar", "backward": True}, "no meaning"),
        ({"x": X[:3], "y": Y[:3], "backward": True}, "more rows than columns"),
        ({"hybrid": "yes"}, "True or False"),
        ({"max_steps": -1}, "whole number"),
        ({"max_steps": 2.5}, "whole number"),
        ({"sigma2": 0}, "positive number"),
        ({"weights": -Y}, "not negative"),
        ({"weights": 0 * Y}, "All weights are zero"),
        ({"penalty_factor": [1, 1]}, "the model has 3 columns"),
        ({"penalty_factor": [1, -1, 1]}, "zero or more.*'x2'"),
        ({"penalty_factor": {"X1": 0}}, "Did you mean 'x1'"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises((ValueError, TypeError), match=message):
        lars.lars(**{"x": X, "y": Y} | changes)


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"step": 13}, "between 0 and 12"),
        ({"s": 0}, "s=1 is step 0"),
        ({"fraction": 1.1}, "off the path"),
        ({"norm": 4000}, "off the path"),
        ({"lambda_": -1}, "off the path"),
        ({"step": np.nan}, "off the path"),
        ({"step": 1, "norm": 1}, "one way"),
        ({"step": "aic"}, "'cp', 'bic'"),
        ({"step": [1, [2, 3]]}, "must be a number"),
        ({"norm": "big"}, "must be a number"),
        ({"step": 1, "mode": "norm"}, "goes with s="),
    ],
)
def test_a_point_off_the_path_is_refused(lasso, where, message):
    with pytest.raises((ValueError, TypeError), match=message):
        lasso.coef(**where)


@pytest.mark.parametrize(
    ("new", "message"), [(X[:, :2], "2 columns, but the fit has 3"), (spoil(X, np.inf), "'x2'")]
)
def test_bad_new_data_is_named(new, message):
    with pytest.raises(ValueError, match=message):
        lars.lars(X, Y).predict(new)


@pytest.mark.parametrize("options", [{"type": "stepwise"}, {"main_effects_first": True}], ids=str)
def test_a_knots_lambda_names_it_where_lambda_is_not_monotone(diabetes, options):
    fit = lars.fit("y ~ .^2", diabetes, center=True, **options)
    assert (np.diff(fit.lambdas) > 0).any()
    assert_close(fit.coef(lambda_=fit.lambdas), fit.coef())


def test_rounding_does_not_carry_the_hybrid_into_the_next_step():
    fit = lars.lars(X, Y, hybrid=True)
    assert fit.coef(step=np.nextafter(1, 2)).equals(fit.coef(step=1))


def test_a_column_called_intercept_keeps_apart_from_the_intercept():
    data = FRAME.rename(columns={"a": "Intercept"})
    fit = lars.lars(data, Y)
    assert list(fit.coef())[:2] == ["Intercept", "`Intercept`"]
    assert fit.predict(data).equals(fit.predict())
