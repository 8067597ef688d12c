"""Estimated variances, sandwiches, bounds and `terms`, as a user meets them."""

import pickle
from dataclasses import replace

import dask.dataframe as dd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats
from support import cases, frame, gaussian
from support.tuning import tuned
from threadpoolctl import threadpool_limits

import lars
from lars._results._parts import Parts

FORMULA = "y ~ a + b + c + d + e + f"
SANDWICHES = {"HC1": {"vcov": "HC1"}, "HC3": {"vcov": "HC3"}, "cluster": {"cluster": "site"}}
RECORDED = SANDWICHES | {"HC0": {"vcov": "HC0"}, "cluster_HC0": {"cluster": "site", "vcov": "HC0"}}


@pytest.fixture(scope="module")
def panel():
    return frame("panel.csv")


@pytest.fixture(scope="module")
def fit(panel):
    return lars.fit(FORMULA, panel)


def words(table):
    return " ".join(repr(table).split())


@pytest.mark.parametrize("case", cases("inference_t"), ids=lambda case: str(case["call"]))
def test_it_matches_brute_force(case):
    fit = lars.fit(case["formula"], frame(case["data"]), **case["options"])
    table = fit.inference(**case["call"])
    assert list(table.index) == case["columns"]
    for name, tolerance in {"Estimate": 1e-8, "SE": 1e-8, "P": 1e-3}.items():
        np.testing.assert_allclose(table[name], case[name], rtol=tolerance)
    for name in ("Lower", "Upper"):
        assert ((table[name] - case[name]) / table["SE"]).abs().max() < 1e-3


@pytest.mark.parametrize("n", [4, 5, 12])
def test_without_selection_the_intervals_are_lms(n):
    x, y = gaussian(n, 2)
    table, t = lars.lars(x, y).inference(lambda_=0), stats.t(n - 3)
    design = np.column_stack([x, np.ones(n)])
    coef, (rss,) = np.linalg.lstsq(design, y)[:2]
    errors = np.sqrt(rss / (n - 3) * np.linalg.inv(design.T @ design).diagonal())
    half = t.ppf(0.975) * errors
    expected = [coef, errors, coef - half, coef + half, 2 * t.sf(np.abs(coef) / errors)]
    np.testing.assert_allclose(table, np.transpose(expected)[:2], rtol=1e-6)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("variance", RECORDED)
def test_standard_errors_are_those_of_rs_sandwich(panel, weighted, variance):
    """Rows of zero weight, and their cluster, count for nothing."""
    recorded = frame("sandwich.csv").query("weighted == @weighted and variance == @variance")
    data = panel.assign(w=1 / (1 + panel["a"] ** 2) if weighted else 1.0)
    data = pd.concat([data.head(3).assign(w=0.0, site="other"), data], ignore_index=True)
    table = lars.fit(FORMULA, data, weights="w").inference(lambda_=0, **RECORDED[variance])
    np.testing.assert_allclose(table["SE"], recorded["SE"], rtol=1e-10)
    df = 39 if "cluster" in variance else len(panel) - 7
    np.testing.assert_allclose(table["P"], 2 * stats.t(df).sf(abs(table.eval("Estimate / SE"))))
    assert f"on {df} degrees of freedom" in words(table)


def test_a_sandwich_needs_no_sigma2_unless_the_rule_does():
    x, y = gaussian(20, 40)
    fit = lars.lars(x, y)
    table = fit.inference(2, vcov="HC3")
    assert "(HC3), on 17 degrees of freedom" in words(table)
    assert "sigma2 plays no part" in words(fit.inference(2, vcov="HC3", sigma2=1))
    pd.testing.assert_frame_equal(
        lars.lars(sparse.csr_array(x), y).inference(2, vcov="HC3"), table, rtol=1e-4
    )
    with pytest.raises(ValueError, match="by Cp needs the noise variance"):
        fit.inference(vcov="HC3")


def test_a_variance_by_cross_validation_has_its_degrees_of_freedom():
    x, y = gaussian(30, 3)
    assert "cross-validation on 26 degrees" in words(lars.lars(x, y).inference(1, sigma2="cv"))


def test_a_stored_variance_that_lost_its_degrees_of_freedom_is_said_to_be_known():
    fit = lars.lars(*gaussian(30, 3), sigma2="cv")
    solution = Parts.of(fit).solution
    noise = solution.procedure.noise._replace(df=np.inf)  # as format 2 opens
    solution.procedure = replace(solution.procedure, noise=noise)
    table = pickle.loads(pickle.dumps(fit)).inference(1)
    assert "taken as known. For t intervals, pass sigma2='cv'" in words(table)
    pd.testing.assert_frame_equal(table, fit.inference(1, sigma2=fit.sigma2))


def test_the_grey_intervals_use_the_tables_own_t(panel, fit):
    table = pickle.loads(pickle.dumps(fit.inference(cluster="site", terms="a")))
    ax = table.plot()
    length = np.diff(ax.collections[1].get_segments()[0][:, 0]) * panel.y.std() / panel.a.std()
    np.testing.assert_allclose(length, 2 * stats.t(39).ppf(0.975) * table["SE"])
    plt.close(ax.figure)


def test_a_long_interval_points_to_the_bound_which_shortens_it(diabetes):
    fit = lars.fit("y ~ .", diabetes, type="lar")
    free, bounded = (fit.inference(terms="s5", bounded=flag) for flag in (False, True))
    assert "ignores selection: s5. bounded=True" in words(free)
    assert "on average" in words(bounded)
    assert "bounded=True" not in words(bounded) + words(fit.inference(1))
    scheffe = np.sqrt(10 * stats.f(10, 431).isf(0.005))
    assert (bounded.eval("(Upper - Lower) / SE") < 2 * scheffe).all()


def test_a_bounded_p_is_the_level_at_which_the_interval_reaches_zero(fit):
    p = fit.inference(terms="c", bounded=True).loc["c", "P"]
    row = fit.inference(terms="c", bounded=True, level=1 - p).loc["c"]
    assert row["Lower"] / row["SE"] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("level", [0.01, 1 - 1e-9])
@pytest.mark.parametrize("sigma2", [None, 1e-6])
def test_a_bound_serves_extreme_levels_and_signals(level, sigma2):
    table = lars.lars(*gaussian(4, 2)).inference(2, bounded=True, level=level, sigma2=sigma2)
    assert np.isfinite(table.to_numpy()).all()
    assert table.eval("Lower < Upper and 0 <= P <= 1").all()


def test_the_bound_counts_the_rank_and_not_the_columns():
    x, y = gaussian(80, 4, seed=2)
    padded = np.column_stack([x, 2 * x[:, 1], np.full(80, 0.1)])
    tables = [lars.lars(columns, y).inference(bounded=True) for columns in (x, padded)]
    np.testing.assert_allclose(*tables, rtol=1e-4)


def test_terms_gives_the_whole_tables_rows(panel):
    data = panel.assign(g=pd.cut(panel["a"], [-9, -0.5, 0.5, 9], labels=list("lmh"), ordered=False))
    fit = lars.fit("y ~ b + g + e", data)
    whole, some = fit.inference("bic"), fit.inference("bic", terms=["e", "g"])
    pd.testing.assert_frame_equal(pd.DataFrame(some), whole.loc[["g[T.m]", "g[T.h]"]])
    assert "without a row: e." in words(some)
    assert fit.inference("bic", terms="e").shape == (0, 5)


def test_columns_side_by_side_give_the_same_answers(fit):
    with threadpool_limits(1):
        alone = fit.inference(lambda_=2, vcov="HC1")
    with threadpool_limits(2), tuned(threaded_work=0):
        pd.testing.assert_frame_equal(fit.inference(lambda_=2, vcov="HC1"), alone, rtol=1e-9)


def test_it_says_when_the_folds_split_the_clusters(panel):
    fit, rows = lars.fit("y ~ a", panel, type="lar"), np.arange(len(panel))
    halves = pd.factorize(panel["site"])[0] % 2
    for folds, is_split in ((rows % 2, True), (halves, False), ([(rows[1:99], rows[:1])], True)):
        assert ("folds split" in words(fit.cv(folds).inference(cluster="site"))) == is_split


def test_few_clusters_are_warned_of(panel, fit):
    with pytest.warns(UserWarning, match="only 14 clusters"):
        table = fit.inference(1, cluster=np.arange(len(panel)) % 14)
    assert "only 14 clusters" in words(table)


def test_rows_and_columns_without_a_sandwich_are_refused_by_name(panel):
    data = panel.assign(alone=panel.index == 7).rename(index="row{}".format).iloc[2:]
    with pytest.raises(ValueError, match="Row 'row7' has leverage 1"):
        lars.fit("y ~ a + alone", data).inference(lambda_=0, vcov="HC3")
    with pytest.raises(ValueError, match=r"'site\[T.s1\]' a standard error of zero"):
        lars.fit("y ~ site", data).inference(lambda_=0, cluster="site")


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"vcov": "HC2"}, ValueError, "'HC1' or 'HC3'"),
        ({"vcov": True}, TypeError, "'HC1' or 'HC3'"),
        ({"vcov": "HC3", "cluster": "site"}, ValueError, "no meaning with cluster"),
        ({"cluster": "sight"}, ValueError, "no column of the data"),
        ({"cluster": [1, 2]}, ValueError, "cluster has 2 labels"),
        ({"bounded": "yes"}, TypeError, "True or False"),
        ({"terms": "z"}, ValueError, "no column or term"),
        ({"terms": []}, ValueError, "terms is empty"),
        ({"terms": [0]}, TypeError, "names of columns"),
    ],
    ids=str,
)
def test_bad_arguments_are_named(fit, arguments, error, message):
    with pytest.raises(error, match=message):
        fit.inference(**arguments)


def test_one_cluster_and_dask_frames_are_refused(panel, fit):
    with pytest.raises(ValueError, match="every row in one cluster"):
        fit.inference(cluster=np.ones(len(panel)))
    with pytest.raises(ValueError, match="not served for a Dask frame"):
        lars.fit("y ~ a", dd.from_pandas(panel, npartitions=2)).inference(vcov="HC1")
