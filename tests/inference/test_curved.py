"""`inference` for logistic, Poisson and Cox fits."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import expit
from support import cases, frame
from support.tuning import tuned

import lars
from lars._base import _threads
from lars._inference import _intervals
from lars._inference._laws import Normal
from lars._inference._maximum_likelihood import MaximumLikelihoodModel
from lars._inference._reference import Conditional
from lars._inference._scan import THRIFTY, Outcome, scan
from lars._inference._variances import Sandwich
from lars._resampling._cross_validation import error_curve
from lars._results._parts import Parts

RATES = "Claims ~ District + Group + Age + offset(log(Holders))"
VISITS = "Surv(tstart, tstop, status) ~ treat + age + strata(hos.cat)"


@pytest.fixture(scope="module")
def heart():
    return lars.fit("chd ~ ldl + famhist + age + alcohol", frame("heart.csv"), family="binomial")


def words(table):
    return " ".join(repr(table).split())


def fit_of(case):
    return lars.fit(case["formula"], frame(case["data"]), **case["options"])


def name_of(case):
    return f"{case['options']['family']}-{'-'.join(map(str, case['call'].values()))}"


@pytest.mark.parametrize("case", cases("unselected"), ids=name_of)
def test_the_full_model_has_rs_estimates_and_walds_intervals(case):
    fit = fit_of(case)
    table = fit.inference(**case["call"], bounded=True)
    np.testing.assert_allclose(table["Estimate"], case["Estimate"], rtol=1e-6)
    np.testing.assert_allclose(table["SE"], case["SE"], rtol=1e-6)
    df = fit.nobs - len(table) - 1 if "quasi" in case["options"]["family"] else np.inf
    law = stats.t(127 if "cluster" in case["call"] else df)
    np.testing.assert_allclose(table.eval("(Upper - Estimate) / SE"), law.ppf(0.975), rtol=1e-6)
    np.testing.assert_allclose(table["P"], 2 * law.sf(abs(table.eval("Estimate / SE"))), rtol=1e-5)
    assert "Nothing was chosen" in words(table)


@pytest.mark.parametrize("case", cases("curved_inference"), ids=name_of)
def test_it_matches_the_reference_where_the_choice_matters_most(case):
    known = pd.DataFrame({name: case[name] for name in ("Estimate", "SE", "Lower", "Upper", "P")})
    known = known.set_axis(case["columns"])
    row = known.loc[known.eval("(Upper - Lower) / SE").idxmax()]
    table = fit_of(case).inference(**case["call"], terms=row.name)
    found = table.loc[row.name]
    np.testing.assert_allclose(found[:2], row[:2], rtol=1e-6)
    np.testing.assert_allclose(found[2:4], row[2:4], atol=0.01 * (row["Upper"] - row["Lower"]))
    assert found["P"] == pytest.approx(row["P"], abs=0.005)
    assert f"this model's {len(known)} columns" in words(table)


@pytest.mark.parametrize(
    ("variance", "call"),
    [
        *((name, {"vcov": name}) for name in ("HC0", "HC1", "HC3")),
        ("cluster", {"cluster": "site"}),
        ("cluster_HC1", {"cluster": "site", "vcov": "HC1"}),
        ("cox_HC0", {"vcov": "HC0"}),
        ("cox_cluster", {"cluster": "id"}),
    ],
)
def test_weighted_sandwiches_are_rs(variance, call):
    if variance.startswith("cox"):
        data, ties = frame("cgd.csv"), "breslow" if "cluster" in call else "efron"
        fit = lars.fit(VISITS, data, weights=1 + data["id"] % 3 / 2, ties=ties)
    else:
        data, rows = frame("esoph.csv"), np.arange(1, 89)
        data = data.assign(w=1 + rows % 3, site=rows % 20)
        fit = lars.fit(
            "cbind(ncases, ncontrols) ~ agegp + alcgp", data, family="binomial", weights="w"
        )
    recorded = frame("sandwich_curved.csv").query("variance == @variance")
    np.testing.assert_allclose(fit.inference(lambda_=0, **call)["SE"], recorded["SE"], rtol=1e-6)


def test_a_cox_sandwichs_line_moves_the_score_by_its_covariance_with_the_estimate():
    parts = Parts.of(lars.fit(VISITS, frame("cgd.csv")))
    problem, clusters = parts.problem(), parts.data.row_groups("id", "cluster")
    model = MaximumLikelihoodModel(parts.solution, np.arange(2))
    _, error, direction = Sandwich("HC0", clusters, False).coefficients(model)(0)
    moved = parts.procedure.solve(direction.problems(problem)(1e-4))
    change = (moved.path.coef[-1] - parts.solution.path.coef[-1]) / problem.scales.length[:2]
    totals = np.array([np.bincount(clusters, model.influences(j)) for j in range(2)])
    np.testing.assert_allclose(change / 1e-4, totals @ totals[0] / error, rtol=1e-3)


ROWS = np.arange(45)
BY_CV = {"folds": ROWS % 3, "mode": "lambda", "index": np.geomspace(30, 1, 8)}


@pytest.mark.filterwarnings("ignore:.*non-integer")
@pytest.mark.parametrize(
    ("options", "choose", "call"),
    [
        ({"hybrid": True}, lambda fit: (fit, "bic"), {}),
        ({"group": [0, 1, 1], "weights": ROWS % 4 / 2}, lambda fit: (fit, "aic"), {}),
        ({"ridge": 0.1}, lambda fit: (fit, 1.5), {"cluster": ROWS % 15}),
        ({}, lambda fit: (fit.cv(**BY_CV), "min"), {}),
    ],
    ids=["hybrid", "terms", "clusters", "cv"],
)
def test_the_set_is_where_moved_counts_choose_the_same_columns(monkeypatch, options, choose, call):
    """Counts near 100 can themselves be moved, and be fitted through the public interface."""
    rng, sets = np.random.default_rng(3), []
    x = rng.standard_normal((45, 3)) + rng.standard_normal((45, 1))
    y = rng.poisson(100 * np.exp(0.04 * x[:, 0]))
    monkeypatch.setattr(_intervals, "scan", lambda *given: sets.append(scan(*given)) or sets[-1])

    def chosen(y):
        result, point = choose(lars.lars(x, y, family="poisson", **options))
        coef = result.coef(point) if isinstance(point, str) else result.coef(step=point)
        return coef.to_numpy()[1:] != 0

    result, point = choose(lars.lars(x, y, family="poisson", **options))
    row = result.inference(point, terms="x1", **call).loc["x1"]
    used, w = np.column_stack([x[:, chosen(y)], np.ones(45)]), options.get("weights", 1)
    refit = lars.lars(used[:, :-1], y, family="poisson", weights=options.get("weights"))
    mean = refit.predict(used[:, :-1], lambda_=0, type="response").to_numpy()
    combination = used @ np.linalg.inv(used.T * (w * mean) @ used)[0]
    move = mean * combination
    if (clusters := call.get("cluster")) is not None:
        move = (y - mean) * np.bincount(clusters, (y - mean) * combination)[clusters]
    move *= row["SE"] / (w * combination * move).sum()
    starts, stops = sets[0]
    edges = [edge for edge in [*starts, *stops] if 0 < abs(edge) < 5]
    assert edges
    for place in [*np.add.outer(edges[:2], [-0.02, 0.02]).ravel(), -1.3, 0.8]:
        is_in_set = ((starts <= place) & (place <= stops)).any()
        assert is_in_set == np.array_equal(chosen(y + place * move), chosen(y))


@pytest.mark.filterwarnings("ignore:.*non-integer")
def test_tilted_folds_have_nearly_the_standard_errors_of_moved_counts():
    rng = np.random.default_rng(0)
    x = rng.standard_normal((45, 1))
    y = rng.poisson(1000 * np.exp(0.02 * x[:, 0]))
    cv = lars.lars(x, y, family="poisson").cv(ROWS % 3, mode="lambda", index=[1.0])
    solution, ((folds,), request) = Parts.of(cv.fit).solution, cv._repeatable()
    direction = MaximumLikelihoodModel(solution, np.arange(1)).usual_direction(0, 1.0)
    tilted = (direction.folds(folds.fold(split))(1.0) for split in folds.splits)
    moved = lars.lars(x, y + direction.rates, family="poisson")
    expected = moved.cv(ROWS % 3, mode="lambda", index=[1.0]).table["SE"]
    np.testing.assert_allclose(error_curve(tilted, solution, request).standard_error, expected, 0.3)


def test_a_line_with_endless_detail_takes_at_most_300_refits():
    places = []

    def refit(place):
        places.append(place)
        return Outcome(place > -0.01, str(round(50 * place)).encode(), None)

    truncation = scan(refit, -3.0, Conditional(Normal(), 0.95), THRIFTY)
    assert len(places) <= 298
    assert truncation.starts[0] == pytest.approx(-0.01, rel=0.01)


def test_threads_give_the_same_table(monkeypatch):
    fit = lars.fit(VISITS, frame("cgd.csv"))
    alone = fit.inference(2)
    monkeypatch.setattr(_threads, "allowed_threads", lambda: 2)
    with tuned(threaded_work=0):
        np.testing.assert_allclose(fit.inference(2), alone, rtol=1e-9)


def test_ratios_are_printed_plotted_and_stored(heart):
    plain, ratios = (heart.inference(terms="age", exponentiate=flag) for flag in (False, True))
    ends = ["Estimate", "Lower", "Upper"]
    np.testing.assert_allclose(ratios[ends], np.exp(plain[ends]))
    np.testing.assert_array_equal(ratios[["SE", "P"]], plain[["SE", "P"]])
    stored = pickle.loads(pickle.dumps(ratios))
    assert repr(stored) == repr(ratios)
    assert "are odds ratios" in words(stored)
    assert f"{ratios['Upper'].item():.3f}" in words(stored)
    ax = stored.iloc[:1].plot()
    assert (ax.get_xscale(), ax.get_xlabel()) == ("log", "Odds ratio (log scale)")
    np.testing.assert_allclose(ax.collections[0].get_segments()[0][:, 0], ratios[ends[1:]].iloc[0])
    assert 1 in ax.get_xticks().round(12)


def test_a_given_dispersion_scales_the_errors_and_is_known():
    fit = lars.fit(RATES, frame("insurance.csv"), family="quasipoisson")
    one, four = (fit.inference(lambda_=0, sigma2=sigma2) for sigma2 in (1, 4))
    np.testing.assert_allclose(four["SE"], 2 * one["SE"])
    assert "dispersion is 4, as given. These are normal" in words(four)


def test_few_events_overdispersion_and_sampling_weights_get_cautions():
    rng = np.random.default_rng(0)
    x = rng.standard_normal((100, 2))

    def notes(y, family, weights=None, **call):
        return words(lars.lars(x, y, family=family, weights=weights).inference(lambda_=0, **call))

    assert "Only 19 events for 2 columns" in notes(np.arange(100) < 19, "binomial")
    assert "Only 19 non-events" in notes(np.arange(100) >= 19, "binomial")
    assert "Only" not in notes(np.arange(100) < 20, "binomial")
    spread, weights = rng.negative_binomial(1, 0.1, 100), rng.uniform(50, 99, 100)
    assert "quasipoisson" in notes(spread, "poisson")
    assert "quasipoisson" not in notes(spread, "poisson", vcov="HC3")
    assert "Only 19 events" in notes(np.arange(100) < 19, "binomial", np.full(100, 70.5))
    assert "For sampling weights" in notes(spread > 5, "binomial", weights)


@pytest.mark.parametrize(("family", "vcov"), [("binomial", "HC0"), ("quasibinomial", None)])
def test_a_variance_from_the_rows_of_a_frequency_table_gets_a_caution(family, vcov):
    data = pd.DataFrame({"g": list("aabbccdd"), "y": [0, 1] * 4, "n": 10 + 7 * np.arange(8)})
    for rows, weights in (data, "n"), (data.loc[data.index.repeat(data["n"])], None):
        fit = lars.fit("y ~ g", rows, family=family, weights=weights)
        assert ("frequency table" in words(fit.inference(lambda_=0, vcov=vcov))) == bool(weights)


@pytest.mark.parametrize("call", [{}, {"lambda_": 0}], ids=str)
def test_a_separated_refit_is_refused_by_name(call):
    data = frame("insurance.csv")
    data["Claims"] *= data["District"] != "d4"
    with pytest.raises(ValueError, match=r"no finite refit, because of 'District\[T.d4\]'"):
        lars.fit(RATES, data, family="poisson").inference(**call)


def test_separation_beyond_the_chosen_model_does_not_matter():
    rng = np.random.default_rng(0)
    x = np.column_stack([rng.standard_normal(200), np.arange(200) < 3])
    y = rng.binomial(1, expit(x[:, 0] - 1)) * (1 - x[:, 1])
    fit = lars.lars(x, y, family="binomial")
    row = fit.inference("bic").loc["x1"]
    assert fit.lambdas[-1] > 0
    assert row["Lower"] < 1 < row["Upper"] < row["Lower"] + 5 * row["SE"]


def test_the_plunge_of_a_wide_tilted_path_does_not_cut_the_line_at_the_estimate():
    rng = np.random.default_rng(1)
    x = rng.standard_normal((40, 30))
    y = rng.binomial(1, expit(2 * x[:, 0]))
    with pytest.raises(ValueError, match=r"Some steps have no refit.*hybrid=False"):
        lars.lars(x, y, family="binomial", hybrid=True).inference("bic", terms="x1")
    fit = lars.lars(x, y, family="binomial")
    row = fit.inference("bic", terms="x1").loc["x1"]
    assert fit.lambdas[-1] > 0
    assert row["Lower"] < row["Estimate"] < row["Upper"] < row["Estimate"] + 5 * row["SE"]


def test_a_tie_is_refused_by_name():
    data = {"a": [0, 1, 0, 1], "b": [0, 0, 1, 1], "y": [10, 20, 20, 40]}
    with pytest.raises(ValueError, match=r"rests on a tie.*moves \+a \+b are tied"):
        lars.fit("y ~ a + b", pd.DataFrame(data), family="poisson").inference(1)


def test_a_singular_information_matrix_is_refused_by_name():
    """Columns a and b differ only in two rows, whose exposures are next to nothing."""
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"a": rng.standard_normal(40), "c": rng.standard_normal(40), "t": 1.0})
    data = data.assign(b=data["a"], y=rng.poisson(5, 40).astype(float))
    data.loc[:1, ["b", "t", "y"]] = [[3, 1e-14, 0], [-3, 1e-14, 0]]
    forced = dict.fromkeys("abc", 0)
    fit = lars.fit("y ~ a + b + c + offset(log(t))", data, family="poisson", penalty_factor=forced)
    with pytest.raises(ValueError, match="singular in 'a', 'b':"):
        fit.inference(0)


def test_collinear_columns_under_a_ridge_are_refused_by_name():
    x = np.arange(20.0)
    fit = lars.lars(np.column_stack([x, x]), x // 4, family="poisson", ridge=0.1)
    with pytest.raises(ValueError, match="collinear: 'x2' depends"):
        fit.inference(lambda_=0)


def test_what_has_no_meaning_says_what_to_use(heart):
    with pytest.raises(ValueError, match=r"use inference\('aic'\)"):
        heart.inference("cp")
    with pytest.raises(ValueError, match="family='quasibinomial'"):
        heart.inference(sigma2=2, vcov="HC0")
    with pytest.raises(ValueError, match=r"measure='deviance'"):
        heart.cv(2, seed=0, measure="auc").inference()
    with pytest.raises(ValueError, match="Use vcov='HC0'"):
        lars.fit(VISITS, frame("cgd.csv")).inference(vcov="HC3")
    wide = lars.lars(np.eye(4), [1, 2, 3, 4], family="quasipoisson")
    with pytest.raises(ValueError, match="by QAIC needs the dispersion"):
        wide.inference()
