"""Leverages, standardized residuals and Cook's distances, against R's and against algebra."""

import json
import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import DATA, assert_close, gaussian, peak_memory
from support.tuning import FACTORS_AS_LEVELS, tuned

import lars

FROM_R = json.loads((DATA / "diagnostics" / "diagnostics.json").read_text("utf-8"))
FIELD = pd.read_csv(DATA / "field.csv")
FIELD = FIELD.assign(w=(FIELD.index + 1) % 4 / 2, alone=1.0 * (FIELD.index == 4))
LINEAR = {
    "plain": ("crop ~ site + variety + rain + nitrogen + depth", None),
    "weighted": ("crop ~ site + rain * nitrogen + offset(depth)", "w"),
    "alone": ("crop ~ variety + rain + alone", None),
    "no_intercept": ("crop ~ rain + nitrogen - 1", None),
    "collinear": ("crop ~ rain + nitrogen + I(rain + nitrogen)", None),
}


def assert_as_in_r(table, name):
    expected = pd.DataFrame(FROM_R[name], dtype=float).drop(columns="rows")
    assert_close(table.iloc[FROM_R[name]["rows"]], expected)
    assert table.drop(FROM_R[name]["rows"]).iloc[:, 2:].isna().all(axis=None)


@pytest.mark.parametrize("source", ["frame", "levels", "dask"])
@pytest.mark.parametrize("name", LINEAR)
def test_least_squares_has_rs_values(name, source):
    formula, weights = LINEAR[name]
    with tuned(**FACTORS_AS_LEVELS if source == "levels" else {}):
        data = dd.from_pandas(FIELD, npartitions=3) if source == "dask" else FIELD
        fit = lars.fit(formula, data, weights=weights)
        table = fit.diagnostics(step=fit.n_steps)
    if source == "dask":
        stored = pickle.dumps(table)
        assert b"lars._" not in stored
        table = pickle.loads(stored).compute()
    assert_as_in_r(table, name)


@pytest.mark.parametrize(
    ("family", "formula", "file"),
    [
        ("poisson", "Claims ~ District + Group + Age + offset(log(Holders))", "insurance.csv"),
        ("binomial", "cbind(ncases, ncontrols) ~ agegp + alcgp + tobgp", "esoph.csv"),
    ],
)
def test_maximum_likelihood_has_rs_values(family, formula, file):
    fit = lars.fit(formula, pd.read_csv(DATA / file), family=family)
    assert_as_in_r(fit.diagnostics(step=fit.n_steps), family)


@pytest.mark.parametrize("kind", [np.array, sparse.csr_array])
@pytest.mark.parametrize(
    "options", [{}, {"ridge": 0.5}, {"hybrid": True}, {"hybrid": 0.5}, {"backward": True}], ids=str
)
def test_a_shrunken_point_has_its_own_residuals_and_its_columns_hat_matrix(kind, options):
    x, y = gaussian(40, 6)
    fit = lars.lars(kind(x), y, **options)
    chosen = fit.coef(step=2.5).to_numpy()[1:] != 0
    q = np.linalg.qr(np.column_stack([np.ones(40), x[:, chosen]]))[0]
    leverage, residuals = np.square(q).sum(axis=1), fit.residuals(step=2.5)
    df = fit.df[2 if options.get("backward") else 3]
    standardized = residuals / np.sqrt(residuals @ residuals / (40 - df) * (1 - leverage))
    table = fit.diagnostics(step=2.5)
    assert_close(table["Leverage"], leverage)
    assert_close(table["StdResidual"], standardized)
    assert_close(table["Cook"], standardized**2 * leverage / (1 - leverage) / q.shape[1])


def test_nearly_equal_columns_keep_their_digits():
    x, y = gaussian(50, 3)
    near = np.column_stack([x[:, :2], x[:, 0] + 1e-5 * x[:, 2]])
    leverages = [lars.lars(it, y).diagnostics(fraction=1)["Leverage"] for it in (near, x)]
    assert_close(*leverages, 1e-8)


@pytest.mark.parametrize("ridge", [0, 1])
def test_a_saturated_model_has_leverage_1_throughout(ridge):
    table = lars.lars(*gaussian(10, 30), ridge=ridge).diagnostics(fraction=1)
    assert (table["Leverage"] == 1).all()
    assert table[["StdResidual", "Cook"]].isna().all(axis=None)
    assert table.plot().shape == (2, 2)


def test_excluded_rows_are_padded(diabetes):
    data = diabetes.assign(bmi=diabetes["bmi"].mask(diabetes.index == 3))
    table = lars.fit("y ~ .", data, na_action="exclude").diagnostics()
    assert table.index.equals(data.index)
    assert list(table.index[table.isna().any(axis=1)]) == [3]


def test_no_square_matrix_of_rows_is_formed():
    fit = lars.lars(*gaussian(20_000, 5))
    assert peak_memory(fit.diagnostics)[1] < 40 * 8 * 20_000


def test_the_plot_has_four_panels_and_names_an_outlier(diabetes):
    data = diabetes.assign(y=diabetes["y"].mask(diabetes.index == 9, 900)).rename({9: "$odd$"})
    axes = lars.fit("y ~ .", data).diagnostics().plot()
    assert [ax.get_xlabel() for ax in axes.flat][1::2] == ["Normal quantile", "Leverage"]
    assert all("$odd$" in [text.get_text() for text in ax.texts] for ax in axes.flat)
