"""`inference`, as a user meets it."""

import pickle
import pickletools

import dask.dataframe as dd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.special import ndtri, stdtrit
from scipy.stats import kstest
from support import DATA, cases, frame, gaussian

import lars
from lars._matrix._table import Table
from lars._path._straight_procedure import StraightProcedure


@pytest.fixture(scope="module")
def by_cp(lasso):
    return lasso.inference()


def words(table):
    return " ".join(repr(table).split())


def assert_same_answers(actual, expected):
    np.testing.assert_allclose(actual.to_numpy(), expected.to_numpy(), rtol=1e-4)


@pytest.mark.parametrize("case", cases("inference"), ids=lambda case: str(case["where"]))
def test_it_matches_the_reference(case):
    fit = lars.fit(case["formula"], frame(case["data"]), **case["options"])
    table = fit.inference(**case["where"], sigma2=fit.sigma2)
    assert list(table.index) == case["columns"]
    assert list(table.columns) == ["Estimate", "SE", "Lower", "Upper", "P"]
    for name, tolerance in {"Estimate": 1e-8, "SE": 1e-8, "P": 1e-3}.items():
        np.testing.assert_allclose(table[name], case[name], rtol=tolerance)
    for name in ("Lower", "Upper"):
        assert ((table[name] - case[name]) / table["SE"]).abs().max() < 1e-3


def test_intervals_are_calibrated_where_least_squares_is_not():
    rng = np.random.default_rng(1)
    x = rng.standard_normal((30, 6)) + rng.standard_normal((30, 1))
    mean, centred, rows = 0.15 * x[:, 0], x - x.mean(axis=0), []
    for signal in (0, 1) * 35:
        fit = lars.lars(x, signal * mean + rng.standard_normal(30), sigma2=1)
        table = fit.inference(level=0.8)
        chosen = centred[:, np.isin(fit.columns, table.index)]
        rows += [table.assign(true=np.linalg.lstsq(chosen, signal * mean)[0])] * (len(table) > 0)
    found = pd.concat(rows)
    assert len(found) > 60
    assert found.eval("Lower < true < Upper").mean() == pytest.approx(0.8, abs=0.1)
    assert (found.eval("abs(Estimate - true) / SE") < ndtri(0.9)).mean() < 0.6
    assert kstest(found["P"][found["true"] == 0], "uniform").pvalue > 0.01


@pytest.mark.parametrize("z", [40, 1e4])
def test_an_estimate_far_from_zero_gets_the_usual_interval(z):
    x, y = gaussian(60, 4)
    first = lars.lars(x, y, sigma2=1).inference(4).iloc[0]
    y = y + (z * first["SE"] - first["Estimate"]) * x[:, 0]
    row = lars.lars(x, y, sigma2=1).inference(4).iloc[0]
    assert row["Estimate"] / row["SE"] == pytest.approx(z)
    assert list(row[["Lower", "Upper"]] / row["SE"] - z) == pytest.approx([-1.96, 1.96], abs=1e-3)
    assert 0 <= row["P"] < 1e-300


@pytest.mark.parametrize("hair", [1e-9, 0])
def test_an_estimate_at_the_edge_of_its_set_has_finite_ends(hair):
    x, y = gaussian(30, 2)
    fit = lars.lars(x, y, positive=True)
    table = fit.inference(lambda_=fit.lambdas[1] * (1 - hair))
    assert np.isfinite(table.to_numpy()).all()
    assert (table["Lower"] < table["Upper"]).all()
    assert not hair or ((table["Upper"] - table["Lower"]) / table["SE"]).max() > 1e4
    assert ("is a knot of the path" in words(table)) == (hair == 0)


def test_units_and_origins_change_only_the_scale():
    x, y = gaussian(80, 4, seed=2)
    table = lars.lars(x, y).inference()
    moved = lars.lars((x + 1e5) * 1e-40, (y - 1e6) * 1e60).inference()
    assert_same_answers(moved, table * [1e100, 1e100, 1e100, 1e100, 1])


def test_every_source_gives_the_same_answers():
    x, y = gaussian(90, 4, seed=3)
    x[np.abs(x) < 1] = 0
    data = pd.DataFrame(x, columns=list("abcd")).assign(y=y, w=np.linspace(0.5, 2, 90))
    expected = lars.lars(x, y, weights=data["w"]).inference()
    stored = pickle.loads(pickle.dumps(lars.fit("y ~ a+b+c+d", data, weights="w")))
    for fit in (
        lars.lars(sparse.csc_array(x), y, weights=data["w"]),
        lars.lars(sparse.csr_array(x), y, weights=data["w"], use_gram=False),
        lars.fit("y ~ a+b+c+d", dd.from_pandas(data, npartitions=3), weights="w"),
        stored,
    ):
        assert_same_answers(fit.inference(), expected)


def test_a_copy_of_a_column_and_a_constant_change_nothing():
    x, y = gaussian(80, 4, seed=2)
    padded = np.column_stack([x, 2 * x[:, 1], np.full(80, 0.1)])
    assert_same_answers(lars.lars(padded, y).inference(), lars.lars(x, y).inference())


def test_no_row_is_read_once_the_gram_matrix_exists(monkeypatch):
    x, y = gaussian(3000, 3)
    fit, view = lars.lars(x, y, penalty_factor=[0, 1, 1]), Table.matrix
    expected = lars.lars(x, y, penalty_factor=[0, 1, 1], use_gram=False).inference(1)
    assert fit.sigma2 > 0
    seen = []
    monkeypatch.setattr(Table, "matrix", lambda t, *by: seen.append(len(t.y)) or view(t, *by))
    assert_same_answers(fit.inference(1), expected)
    assert max(seen) <= 8


def test_sigma2_replaces_the_fits_own_in_cp_too(lasso, diabetes):
    table = lasso.inference(sigma2=2e5)
    pd.testing.assert_frame_equal(table, lars.fit("y ~ .", diabetes, sigma2=2e5).inference())
    assert len(table) < 7
    assert "sigma2 is 200000, as given" in words(table)


def test_a_null_model_gives_an_empty_table(lasso):
    for table in (lasso.inference(0), lasso.inference(lambda_=1e9), lasso.inference(sigma2=1e12)):
        assert table.shape == (0, 5)
        assert (table.dtypes == np.float64).all()
        assert "No column was chosen" in words(table)
    plt.close(table.plot().figure)


def test_the_table_says_what_it_rests_on(by_cp):
    assert max(map(len, repr(by_cp).splitlines())) <= 80
    assert "(95%) and P are conditional on the choice of exactly these columns" in words(by_cp)
    assert "least Cp (step 7)" in by_cp._repr_html_()
    assert "on 431 degrees of freedom." in words(by_cp)
    assert "few" not in words(by_cp)
    x, y = gaussian(14, 3)
    assert "10 residual degrees of freedom. Those are few" in words(lars.lars(x, y).inference())
    assert "few" not in words(lars.lars(x, y).inference(1))
    assert "use inference('cp')" in words(lars.lars(x, y).inference(1))
    assert "from cross-validation" in words(lars.lars(x, y).inference(1, sigma2="cv"))
    assert "from cross-validation" in words(lars.lars(x, y, sigma2="cv").inference(1))


def test_the_table_says_what_was_centred(by_cp, diabetes):
    table = lars.fit("y ~ bmi:bp", diabetes, center=True).inference(1)
    assert "bmi at 26.3758, bp at 94.647" in words(table)
    assert "Centred" not in words(by_cp)


def test_long_names_are_printed_whole(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    x, y = gaussian(30, 2)
    names = [f"{'variety' * 4}[T.{level}]:{'nitrogen' * 3}" for level in ("late", "tall")]
    table = lars.lars(pd.DataFrame(x, columns=names), y).inference(2)
    lines = repr(table).splitlines()
    assert max(map(len, lines)) <= 80
    for name in names:
        shown = [float(text) for text in lines[lines.index(name) + 1].split()]
        np.testing.assert_allclose(shown[:4], table.loc[name].iloc[:4], rtol=5e-3)


def test_an_interval_on_the_far_side_of_zero_from_its_estimate_gets_a_note():
    fit = lars.lars(*gaussian(30, 1), sigma2=1, positive=True)
    barely, clearly = (fit.inference(lambda_=share * fit.lambdas[0]) for share in (0.9999, 0.5))
    assert barely["Upper"].item() < 0 < barely["Estimate"].item()
    assert f"other side of zero from the estimate: {fit.columns[0]}." in words(barely)
    assert "other side" not in words(clearly)


def test_a_p_value_that_underflows_is_not_printed_as_zero():
    x, y = gaussian(30, 1)
    assert "<1e-300" in repr(lars.lars(x, y + 1000 * x[:, 0], sigma2=1).inference())


def test_a_pickled_table_comes_back_whole(by_cp, lasso):
    for table in (by_cp, lasso.step_tests(), lasso.inference(0)):
        stored = pickle.dumps(table)
        texts = [text for _, text, _ in pickletools.genops(stored) if isinstance(text, str)]
        assert not [text for text in texts if text.startswith(("lars.", "pandas"))]
        pd.testing.assert_frame_equal(pickle.loads(stored), table)
        assert repr(pickle.loads(stored)) == repr(table)
    changed = pickle.loads(pickle.dumps(by_cp))
    plt.close(changed.plot().figure)
    changed["Q"] = 2 * changed["P"]
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(changed)), changed)


def test_the_plot_has_both_intervals_on_the_standardized_scale(by_cp, diabetes):
    ax = by_cp.plot()
    scale = (diabetes[by_cp.index].std() / diabetes["y"].std()).to_numpy()[:, None]
    ours, usual = (np.array(lines.get_segments())[:, :, 0] / scale for lines in ax.collections)
    np.testing.assert_allclose(ours, by_cp[["Lower", "Upper"]])
    np.testing.assert_allclose(np.diff(usual)[:, 0], 2 * stdtrit(431, 0.975) * by_cp["SE"])
    assert [label.get_text() for label in ax.get_yticklabels()] == list(by_cp.index)
    plt.close(ax.figure)


def test_the_plot_explains_an_interval_that_runs_off_it(by_cp):
    long = by_cp._contents._replace(
        columns=by_cp._contents.columns | {"Upper": by_cp["Upper"].to_numpy() + 1e3}
    )
    for table, runs_off in ((by_cp, False), (lars.InferenceTable.made(long), True)):
        ax = table.plot()
        assert (
            "Runs off the plot" in [text.get_text() for text in ax.get_legend().texts]
        ) == runs_off
        plt.close(ax.figure)


def test_names_stay_text():
    x, y = gaussian(30, 2)
    table = lars.lars(pd.DataFrame(x, columns=[r"$\bad{$", "<b>"]), y).inference(2)
    assert "<b>" not in table._repr_html_()
    figure = table.plot().figure
    figure.canvas.draw()
    plt.close(figure)


def test_a_long_run_shows_its_progress_and_can_be_interrupted(monkeypatch, capsys):
    fit = lars.lars(*gaussian(30, 3), progress=True)
    fit.inference(2)
    assert "2/2" in capsys.readouterr().err

    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(StraightProcedure, "solve", interrupted)
    with pytest.raises(KeyboardInterrupt):
        fit.inference(2)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"step": 3, "lambda_": 10}, ValueError, "not with both step and lambda_"),
        ({"step": "aic"}, ValueError, r"use inference\('cp'\)"),
        ({"step": "gcv"}, ValueError, "'cp', 'bic'"),
        ({"exponentiate": True}, ValueError, "no meaning for squared error"),
        ({"step": 13}, ValueError, "off the path"),
        ({"step": [2, 3]}, TypeError, "one value"),
        ({"step": True}, TypeError, "must be a number"),
        ({"lambda_": -1}, ValueError, "off the path"),
        ({"lambda_": np.nan}, ValueError, "off the path"),
        ({"level": 95}, ValueError, "between 0 and 1"),
        ({"level": np.nan}, ValueError, "between 0 and 1"),
        ({"level": "high"}, TypeError, "between 0 and 1"),
        ({"sigma2": 0}, ValueError, "positive number"),
    ],
    ids=str,
)
def test_bad_arguments_are_named(lasso, arguments, error, message):
    with pytest.raises(error, match=message):
        lasso.inference(**arguments)


def test_models_without_an_answer_are_refused():
    x, y = gaussian(8, 20)
    with pytest.raises(ValueError, match=r"as many parameters as rows\. Pass sigma2="):
        lars.lars(x, y).inference(2)
    with pytest.raises(ValueError, match=r"fit the response exactly.*smaller model"):
        lars.lars(x, y, type="lar").inference(7, sigma2=1)
    with pytest.raises(ValueError, match="are collinear: 'x8'"):
        lars.lars(x, y, ridge=1).inference(lambda_=0, sigma2=1)
    x, y = gaussian(50, 3)
    with pytest.raises(ValueError, match="fit the response exactly"):
        lars.lars(x, x[:, 0] - x[:, 1]).inference(lambda_=0, sigma2=1)
    with pytest.raises(ValueError, match=r"are collinear: 'x4'.*Leave such columns out"):
        lars.lars(np.column_stack([x, x[:, 0]]), y, ridge=1).inference(lambda_=0)


def test_cross_validation_gives_the_same_answers_from_every_source():
    x, y = gaussian(60, 2, seed=3)
    data, folds = pd.DataFrame(x, columns=["a", "b"]).assign(y=y), np.arange(60) % 2
    expected = lars.lars(x, y, type="lar", use_gram=False).cv(folds).inference()
    assert "cross-validation (rule 'min') on these 2 folds" in words(expected)
    for cv in (
        pickle.loads(pickle.dumps(lars.lars(sparse.csc_array(x), y, type="lar").cv(folds))),
        lars.fit("y ~ .", dd.from_pandas(data, npartitions=2), type="lar").cv(folds),
    ):
        assert_same_answers(cv.inference(), expected)


def test_cross_validation_that_was_stored_without_its_folds_is_refused():
    stored = pickle.loads((DATA / "stored" / "format_1.pickle").read_bytes())
    with pytest.raises(ValueError, match=r"without its folds.*cv\(\) again"):
        stored["cv"].inference()
