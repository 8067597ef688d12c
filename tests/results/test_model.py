"""The chosen model, and prediction from the variables that it needs."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import DATA, assert_close, gaussian

import lars

FIELD = pd.read_csv(DATA / "field.csv")
PAIRS = "crop ~ (rain + nitrogen + depth)^2"
KINDS = {
    "lasso": {},
    "backward": {"backward": True},
    "hybrid": {"hybrid": True},
    "ridge": {"ridge": 0.3},
    "terms": {"type": "lar", "heredity": True},
    "weights": {"weights": "depth"},
    "two stages": {"formula": PAIRS, "main_effects_first": 2},
    "centred": {"formula": "crop ~ quad(rain, nitrogen) + offset(log(depth))"},
    "splines": {"formula": "crop ~ ns(rain, 3) + poly(nitrogen, 2) + scale(depth) + factor(site)"},
    "dask": {"data": dd.from_pandas(FIELD, npartitions=2)},
    "binomial": {"formula": "crop > median(crop) ~ site + rain + depth", "family": "binomial"},
    "poisson": {"formula": "round(crop) ~ site + rain + offset(log(depth))", "family": "poisson"},
}


def stored(result):
    return pickle.loads(pickle.dumps(result))


@pytest.mark.parametrize("name", KINDS)
def test_a_stored_model_is_the_fit_at_its_point(name):
    fit = lars.fit(**{"formula": "crop ~ site * rain + nitrogen", "data": FIELD} | KINDS[name])
    for step in (0, 2.5, fit.n_steps):
        model = stored(fit.model(step=step))
        pd.testing.assert_series_equal(model.coef(), fit.coef(step=step, nonzero=True))
        fitted = fit.predict(step=step, type="response")
        predicted = model.predict(FIELD[list(model.variables)], type="response")
        assert_close(predicted, fitted.compute() if name == "dask" else fitted)
        assert (model.step, model.nobs, model.family) == (step, fit.nobs, fit.family)
        assert max(map(len, repr(model).splitlines())) <= 80
    assert fit.model(step=2).lambda_ == fit.lambdas[2]


@pytest.mark.parametrize("intercept", [True, False])
def test_the_summary_has_standardized_and_refitted_coefficients(intercept):
    (x, y), weights = gaussian(50, 8), np.arange(50) % 3
    model = lars.lars(x, y, weights=weights, intercept=intercept).model(step=3)
    table, chosen = model.summary(), x[:, [int(name[1:]) - 1 for name in model.variables]]
    spread = np.sqrt(np.cov(np.column_stack([chosen, y]).T, aweights=weights).diagonal())
    slopes = table.loc[list(model.variables)]
    assert_close(slopes["Standardized"], slopes["Coefficient"] * spread[:-1] / spread[-1])
    columns, root = np.column_stack([np.ones((50, int(intercept))), chosen]), np.sqrt(weights)
    assert_close(table["Refit"], np.linalg.lstsq(root[:, None] * columns, root * y)[0])


def test_a_logistic_summary_refits_by_maximum_likelihood():
    heart = lars.datasets.heart().drop(columns="famhist")
    model = lars.fit("chd ~ .", heart, family="binomial").model(step=3)
    table, chosen = model.summary(), heart[list(model.variables)]
    assert_close(table["Standardized"][1:], table["Coefficient"][1:] * chosen.std())
    columns = np.column_stack([np.ones(len(heart)), chosen])
    risks = 1 / (1 + np.exp(-columns @ table["Refit"]))
    assert_close(columns.T @ risks, columns.T @ heart["chd"])


def test_too_many_columns_have_no_refit():
    model = lars.lars(*gaussian(10, 30), ridge=1).model(fraction=1)
    assert model.summary()["Refit"].isna().all()
    assert "no unique" in repr(model)


def test_the_default_point_is_the_least_cp_and_a_list_is_refused(lasso):
    assert lasso.model().step == 7
    assert "least BIC" in repr(lasso.model("bic"))
    assert_close(lasso.model(lambda_=100).lambda_, 100)
    with pytest.raises(ValueError, match="one point"):
        lasso.model(step=[1, 2])
    with pytest.raises(TypeError, match="holds no rows"):
        lasso.model().predict(None)


def test_names_are_escaped_in_a_notebook():
    x, y = gaussian(20, 1)
    html = lars.lars(pd.DataFrame(x, columns=["<b>"]), y).model(step=1)._repr_html_()
    assert "&lt;b&gt;" in html
    assert "<b>" not in html


@pytest.mark.parametrize("by_formula", [True, False])
def test_a_pickle_grows_with_neither_rows_nor_unused_columns(by_formula):
    def size(n, p):
        rng = np.random.default_rng(0)
        x, outside = rng.standard_normal((n, p)), rng.standard_normal(n)
        y, weights = 5 * x[:, 0] + 5 * outside, 1 + np.arange(n) % 2
        if not by_formula:
            return len(pickle.dumps(lars.lars(x, y, weights=weights, max_steps=1).model(step=1)))
        data = pd.DataFrame(x).add_prefix("v").assign(y=y, g=pd.Categorical(np.arange(n) % 9))
        options = {"weights": weights, "subset": np.arange(5, n), "max_steps": 2}
        model = lars.fit("y ~ . + exp(outside / 9)", data, **options).model(step=2)
        assert stored(model).variables == ("v0", "outside")
        new = dd.from_pandas(data.assign(outside=outside), npartitions=2)
        assert stored(model).predict(new).compute().corr(data["y"]) > 0.9
        return len(pickle.dumps(model))

    assert max(size(2000, 3), size(100, 500)) < size(100, 3) + 30


@pytest.mark.parametrize("kind", [pd.DataFrame, dict, lambda f: dd.from_pandas(f, npartitions=2)])
@pytest.mark.parametrize("site", ["site", "factor(site)"])
@pytest.mark.filterwarnings("ignore:5 of the 160 new rows are left out")
def test_other_variables_may_be_absent_missing_or_new(kind, site):
    fit = lars.fit(f"crop ~ rain + {site} + log(depth)", FIELD, penalty_factor={"rain": 0})
    errors = fit.residuals(step=0) ** 2
    gaps = FIELD.assign(site="moon", depth=FIELD["depth"].mask(FIELD.index < 5))
    for new, first in [(FIELD[["rain", "crop"]], 0), (gaps, 5)]:
        assert_close(fit.predict(kind(new), step=0), fit.predict(step=0))
        assert_close(fit.test_error(kind(new), step=0), errors[first:].mean())
    with pytest.raises(ValueError, match="no column 'rain'"):
        fit.predict(FIELD[["site"]], step=0)


@pytest.mark.parametrize("named", [True, False])
def test_a_matrix_fit_needs_only_its_chosen_columns(named):
    x, y = gaussian(30, 6)
    frame = pd.DataFrame(x, columns=list("abcdef") if named else [f"x{j}" for j in range(1, 7)])
    fit = lars.lars(frame if named else x, y)
    model, expected = fit.model(step=2), fit.predict(step=2)
    needed = frame[list(model.variables[::-1])]
    gaps = np.where(frame.columns.isin(needed), x, np.nan)
    for new in (needed, needed.to_dict("list"), gaps, sparse.csr_array(gaps)):
        assert_close(fit.predict(new, step=2), expected)
        assert_close(stored(model).predict(new), expected)
        assert_close(fit.test_error(new, y, step=2), fit.rss[2] / 30)
        assert_close(fit.predict(new, step=0), np.full(30, y.mean()))
    assert_close(model.predict(dd.from_pandas(needed, npartitions=2)).compute(), expected)
    with pytest.raises(ValueError, match="has 2 columns, but the fit has 6"):
        model.predict(needed.to_numpy())


@pytest.mark.parametrize("dtype", [str, "category"])
@pytest.mark.parametrize(
    ("term", "baseline"),
    [
        ("site", "east"),
        ("factor(site) * rain", "east"),
        ("relevel(site, 'north')", "north"),
        ("C(site, sum)", "east"),
    ],
)
def test_a_new_level_is_refused_or_is_the_baseline_or_is_missing(term, baseline, dtype):
    fit = lars.fit(f"crop ~ {term} + depth", FIELD.astype({"site": dtype}))
    model, new = fit.model(fraction=1), FIELD[:4].assign(site=["moon", "north", None, "mars"])
    with pytest.raises(ValueError, match=r"has not seen.*unseen="):
        model.predict(new)
    for unseen, value in [("baseline", baseline), ("missing", None)]:
        recoded = new.assign(site=[value, "north", None, value])
        assert_close(model.predict(new, unseen=unseen), model.predict(recoded))
        assert_close(model.predict(new[:1], unseen=unseen), model.predict(recoded)[:1])
        lazy = stored(model.predict(dd.from_pandas(new, npartitions=2), unseen=unseen))
        assert_close(lazy.compute(), model.predict(recoded))
        assert_close(fit.test_error(new, unseen=unseen), fit.test_error(recoded))
    with pytest.raises(ValueError, match="unseen must be"):
        model.predict(new, unseen="zero")
