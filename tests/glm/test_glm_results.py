"""Responses, points, predictions, folds, plots, pickles and refusals of the other families."""

import _thread
import pickle

import dask.dataframe as dd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import log_loss, roc_auc_score
from support import assert_close, frame
from support.tuning import tuned

import lars

HEART = lars.datasets.heart()[["age", "ldl", "tobacco", "famhist", "chd"]]
X, EVENT = HEART[["age", "ldl"]], HEART["chd"]


def logistic(formula="chd ~ .", data=HEART, **options):
    return lars.fit(formula, data, family="binomial", **options)


@pytest.fixture(scope="module")
def fit():
    return logistic()


@pytest.mark.parametrize(
    ("y", "classes"),
    [
        (EVENT == 1, [False, True]),
        (EVENT.map({0: "no", 1: "Yes"}), ["no", "Yes"]),
        (pd.Series(pd.Categorical.from_codes(2 * EVENT, [7, 9, 3])), [7, 3]),
    ],
    ids=["logical", "text", "categorical"],
)
def test_two_classes_are_read_as_in_glm(y, classes):
    plain = lars.lars(X, EVENT, family="binomial")
    expected = [classes[k] for k in plain.predict(step=2, type="class")]
    by_formula, by_matrix = logistic("y ~ .", X.assign(y=y)), lars.lars(X, y, family="binomial")
    for fit in (by_formula, by_matrix):
        assert_close(fit.coef(), plain.coef())
        assert pickle.loads(pickle.dumps(fit)).predict(step=2, type="class").tolist() == expected
        assert classes[0] is False or f"The event is {classes[1]!r}" in repr(fit)
    events = X.assign(y=y)[EVENT == 1]
    assert by_formula.test_error(events, step=0, measure="class") == 1
    assert by_matrix.test_error(events[["age", "ldl"]], events["y"], step=0, measure="class") == 1


def test_counts_and_proportions_are_one_model():
    data = frame("esoph.csv").eval("n = ncases + ncontrols")
    counts = logistic("cbind(ncases, ncontrols) ~ agegp", data)
    shares = logistic("I(ncases / n) ~ agegp", data, weights="n")
    columns = lars.lars(data[["agegp"]], data[["ncases", "ncontrols"]], family="binomial")
    for other in (shares, columns):
        assert_close(other.summary()[["AIC", "Lambda"]], counts.summary()[["AIC", "Lambda"]])


@pytest.mark.parametrize(
    ("family", "y", "cause"),
    [
        ("binomial", list("abca"), "3 levels"),
        ("binomial", list("aaaa"), "only one class, 'a'"),
        ("binomial", [1, 1, 1, 1], "only one class, 1"),
        ("binomial", [1, 2, 1, 2], "is 2 in row 1.*proportions"),
        ("binomial", [0, 1, np.inf, 0], "inf"),
        ("poisson", [1, -1, 0, 2], "is -1 in row 1.*negative"),
        ("poisson", [0, 0, 0, 0], "zero in every row"),
        ("poisson", list("abab"), "text"),
    ],
)
def test_a_bad_response_is_refused_by_its_cause(family, y, cause):
    x = np.arange(4.0)
    with pytest.raises(ValueError, match=cause):
        lars.fit("y ~ x", {"x": x, "y": y}, family=family)
    with pytest.raises(ValueError, match=cause):
        lars.lars(x[:, None], y, family=family)


@pytest.mark.parametrize("family", ["binomial", "poisson"])
def test_counts_that_are_not_whole_get_a_warning(family):
    with pytest.warns(lars.LarsWarning, match="non-integer"):
        lars.lars(X[:4], [0.5, 0.25, 1, 0], family=family)


@pytest.mark.parametrize(
    "call",
    [
        lambda fit: logistic(type="stepwise"),
        lambda fit: logistic(type="stagewise"),
        lambda fit: logistic(backward=True),
        lambda fit: logistic(main_effects_first=0),
        lambda fit: logistic(sigma2=1),
        lambda fit: logistic(data=dd.from_pandas(HEART, npartitions=2)),
        lambda fit: fit.step_tests(),
        lambda fit: fit.bootstrap_df(),
    ],
)
def test_what_is_not_served_says_so(fit, call):
    with pytest.raises(ValueError, match="not served with family='binomial'"):
        call(fit)


def test_an_attribute_of_another_family_names_its_counterpart(fit, lasso):
    for name, ours in {"rss": "deviance", "r2": "Explained", "cp": "aic", "sigma2": "aic"}.items():
        with pytest.raises(AttributeError, match=ours):
            getattr(fit, name)
    with pytest.raises(AttributeError, match="rss"):
        _ = lasso.deviance
    with pytest.raises(ValueError, match="family='binomial'"):
        lasso.predict(type="class")


def test_every_name_of_a_point_gives_the_solved_fit(fit):
    coef = fit.coef(step=2.5)
    assert_close(fit.coef(lambda_=fit.lambdas[2:4].mean()), coef)
    norm = (coef[1:].abs() * fit.model_matrix().std(ddof=0)).sum() * np.sqrt(fit.nobs)
    assert_close(fit.coef(norm=norm), coef)
    assert_close(fit.coef(fraction=norm / fit.norm[-1]), coef)
    assert_close(pickle.loads(pickle.dumps(fit)).coef(step=2.5), coef)
    assert np.abs(fit.coef(step=[2, 3]).mean() - coef).max() > 1e-5  # The path is curved.


def test_measures_are_scikit_learns(fit):
    risks = fit.predict(HEART, step=2.5, type="response")
    expected = {
        "deviance": 2 * log_loss(EVENT, risks),
        "mse": np.square(EVENT - risks).mean(),
        "class": ((risks > 0.5) != EVENT).mean(),
        "auc": roc_auc_score(EVENT, risks),
    }
    for measure, value in expected.items():
        assert_close(fit.test_error(HEART, step=2.5, measure=measure), value)


def test_a_missing_value_has_no_class(fit):
    new = HEART[:2].assign(age=[np.nan, 60])
    assert fit.predict(new, "aic", type="class").isna().tolist() == [True, False]


def test_random_folds_keep_the_share_of_events():
    """With one event to a fold, each fold's null model is the same."""
    y = np.arange(50) < 5
    cv = lars.lars(X[:50], y, family="binomial").cv(5, index=[100], seed=3)
    assert cv.table["SE"].item() < 1e-12 and cv.table.index.name == "Lambda"


def test_a_fold_that_lacks_a_class_is_left_out_and_said():
    fit = lars.lars(X[:30], np.arange(30) < 2, family="binomial")
    with pytest.warns(lars.LarsWarning, match="1 of 3 folds were left out"):
        cv = fit.cv(np.arange(30) // 10, index=[0.5])
    assert "1 of 3 folds were left out" in repr(cv) and np.isfinite(cv.table).all(axis=None)
    with pytest.raises(ValueError, match="Every split lacks a class"):
        fit.cv(np.arange(30) // 10, measure="auc")


@pytest.mark.parametrize("positive", [False, True])
def test_the_hybrid_is_the_end_of_the_path_on_each_steps_columns(positive):
    x = lars.datasets.heart()[["age", "adiposity", "obesity", "ldl"]]
    options = {"family": "binomial", "positive": positive}
    hybrid = lars.lars(x, EVENT, hybrid=True, **options)
    for step in range(1, hybrid.n_steps + 1):
        coef = hybrid.coef(step=step, nonzero=True)
        assert_close(coef, lars.lars(x[coef.index[1:]], EVENT, **options).coef().iloc[-1])
    assert hybrid.check() < 1e-10


def test_df_under_a_ridge_is_the_trace_of_the_hat_matrix():
    fit = lars.lars(X, EVENT, family="binomial", ridge=0.2)
    risks = fit.predict(step=2, type="response").to_numpy()
    z = np.column_stack([np.ones(462), (X - X.mean()) / X.std(ddof=0) / np.sqrt(462)])
    hessian = z.T * risks * (1 - risks) @ z
    assert_close(fit.df[-1], np.linalg.solve(hessian + np.diag([0, 0.2, 0.2]), hessian).trace())


def test_notes_point_to_the_right_family_and_to_overdispersion():
    assert 'family="binomial"' in repr(lars.fit("chd ~ age", HEART))
    rng = np.random.default_rng(0)
    for spread, is_noted in ((0, False), (1, True)):
        y = rng.poisson(np.exp(X["age"] / 30 + spread * rng.standard_normal(462)))
        fit = lars.lars(X, y, family="poisson")
        for shown in (fit, fit.model(), fit.model("aic")):
            assert ("Overdispersed" in repr(shown)) == is_noted
        assert "Overdispersed" not in repr(fit.cv(2, index=[0]).model())


def test_plots_draw_the_solved_path(fit):
    ax = fit.plot("lambda", "deviance")
    x, deviances = ax.lines[0].get_data()
    assert_close(deviances, 462 * fit.test_error(HEART, lambda_=x))
    assert fit.plot("step", "aic").get_ylabel() == "AIC"
    assert fit.plot("norm", "correlations").get_ylim()[1] > fit.lambdas[0]
    assert fit.cv(2, measure="auc", index=[1, 2]).plot().get_ylabel() == "Cross-validated AUC"
    plt.close("all")


def test_progress_is_shown_and_ctrl_c_is_heeded(capsys, monkeypatch):
    logistic(progress=True)
    assert "step/s, stop sooner with max_columns" in capsys.readouterr().err
    monkeypatch.setattr("tqdm.tqdm.update", lambda *_: _thread.interrupt_main())
    with tuned(uninterrupted_work=1), pytest.raises(KeyboardInterrupt):
        logistic(progress=True)


def flagged(every):
    """Return the data with a column that marks only events, and so separates."""
    return HEART.assign(flag=EVENT * (np.arange(462) % every == 0))


def test_cross_validation_refuses_to_choose_when_no_point_has_a_refit():
    data, points = flagged(2), {"index": [3, 2, 1], "seed": 1}
    with pytest.raises(ValueError, match=r"no point to choose.*separation.*hybrid=0"):
        logistic(data=data, hybrid=0.5).cv(3, **points)
    plain = logistic(data=data)
    with pytest.raises(ValueError, match="no point to choose"):
        plain.tune(3, hybrid=[0.5, 1], **points)
    tuned = plain.tune(3, hybrid=[0, 0.5], **points)
    assert_close(tuned.coef(), plain.cv(3, **points).coef())
    assert "CV is NaN if at every point separation" in repr(tuned)


def test_cross_validation_counts_the_points_that_it_passes_over(fit):
    cv = logistic(data=flagged(25), hybrid=True).cv(3, seed=1)
    n_missing = cv.table["CV"].isna().sum()
    assert 0 < n_missing < 100
    for shown in (cv, cv.summary()):
        assert f"Passed over {n_missing} of 100 points, where separation" in repr(shown)
    assert "Passed over" not in repr(fit.cv(2, index=[1, 2]))


def test_residuals_by_squared_error_are_weighted_only_on_request():
    weights = np.arange(462.0) % 4
    fit = lars.fit("ldl ~ age", HEART, weights=weights)
    line = np.polyfit(X["age"], X["ldl"], 1, w=np.sqrt(weights))
    plain = X["ldl"] - np.polyval(line, X["age"])
    assert_close(fit.residuals(step=1), plain)
    assert_close(fit.residuals(step=1, type="response"), plain)
    assert_close(fit.diagnostics(step=1)["Residual"], plain)
    for type in ("pearson", "deviance"):
        assert_close(fit.residuals(step=1, type=type), np.sqrt(weights) * plain)


def test_the_test_error_of_a_cv_has_a_measure_of_its_own(fit):
    cv = fit.cv(2, measure="auc", index=[1, 2], seed=1)
    risks = cv.predict(HEART, type="response")
    assert_close(cv.test_error(HEART), 2 * log_loss(EVENT, risks))
    assert_close(cv.test_error(HEART, measure="auc"), roc_auc_score(EVENT, risks))


@pytest.mark.parametrize(
    ("response", "is_binomial"),
    [
        ("famhist", True),
        ("cbind(chd, 1 - chd)", True),
        ("cut(ldl, 3)", False),
        ("cbind(chd, ldl, tobacco)", False),
    ],
)
def test_a_refused_response_points_to_the_binomial_family_if_it_could_serve(response, is_binomial):
    with pytest.raises(ValueError, match="The response") as refusal:
        lars.fit(f"{response} ~ age", HEART)
    assert ('family="binomial"' in str(refusal.value)) == is_binomial


def test_the_summary_of_a_cv_prints_lambda_once(fit):
    table = fit.cv(2, index=[2, 1], seed=1).summary()
    names, first, *_ = (line.replace("*", "").split() for line in repr(table).splitlines())
    assert names == ["Lambda", "CV", "SE", "Step", "Columns"]
    assert len(first) == len(names) and float(first[0]) == 2
    assert table._repr_html_().count(">2.00<") == 1
    assert list(table["Lambda"]) == list(table.index) == [2, 1]


def test_a_copy_of_x_that_cannot_fit_in_memory_is_refused(monkeypatch):
    x = np.random.default_rng(0).normal(size=(2000, 10))
    assert lars.lars(x, x[:, 0] > 0, family="binomial", max_steps=1).n_steps == 1
    monkeypatch.setattr("lars._base._limits.memory_limit", lambda: x.nbytes)
    with pytest.raises(MemoryError, match=r"This path needs .* Use fewer rows or columns"):
        lars.lars(x, x[:, 0] > 0, family="binomial")
