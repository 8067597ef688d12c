import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LassoLarsCV
from sklearn.model_selection import PredefinedSplit
from support import assert_close, label

import lars
from lars._resampling._matching import Penalties, matching_steps, penalties_at
from lars._results._parts import Parts
from lars.sklearn import LarsRegressor


def three_effects(n, p=50, seed=1, near_copy=False, signal=1):
    """Training rows, and 1,000 more for testing."""
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(n + 1000, p))
    if near_copy:
        x[:, -1] = x[:, 0] + 1e-3 * x[:, -1]
    y = signal * x[:, :3] @ [3, -2, 1] + rng.normal(size=n + 1000)
    return x[:n], y[:n], lambda predict: np.mean((predict(x[n:]) - y[n:]) ** 2)


@pytest.fixture(scope="module")
def two_pressures(diabetes):
    return diabetes.assign(bp_kpa=(diabetes["bp"] * 0.133322).round(3))


@pytest.mark.parametrize("n", [51, 56])
@pytest.mark.parametrize(
    "options", [{}, {"type": "stagewise"}, {"hybrid": True}, {"normalize": False}], ids=label
)
def test_a_nearly_saturated_fit_gets_a_good_model(n, options):
    x, y, error = three_effects(n)
    cv = lars.lars(x, y, **options).cv(np.arange(n) % 10)
    assert cv.mode == "fraction"
    assert error(cv.predict) < 2.2
    for rule in ("min", "1se"):
        assert cv.fit.coef(fraction=cv.best(rule)).equals(cv.coef(rule))


def dense_and_quiet(n, seed, p=55):
    """Every column matters, and there is little noise. Errors are against the true means."""
    rng = np.random.default_rng(seed)
    x, beta = rng.standard_normal((n, p)), 0.9 ** np.arange(p)
    y = x @ beta + 0.02 * rng.standard_normal(n)
    return x, y, lambda coef: np.square(coef - np.append(0, beta)).sum()


@pytest.mark.parametrize("seed", [0, 1, 16, 21, 28])
@pytest.mark.parametrize("options", [{}, {"backward": True}, {"type": "stagewise"}], ids=label)
def test_the_wild_end_of_a_square_fit_is_not_chosen(seed, options):
    """With the last two seeds, the folds favour that end even when matched by lambda."""
    x, y, error = dense_and_quiet(56, seed)
    fit = lars.lars(x, y, **options)
    cv = fit.cv(seed=0)
    assert cv.matched_by == "lambda"
    assert error(cv.coef()) < error(fit.coef(fraction=1)) / 10


def test_the_end_can_be_chosen_if_every_fold_reaches_it():
    x = dense_and_quiet(57, 0)[0]
    beta = np.linspace(1, 2, 55)
    assert_close(lars.lars(x, x @ beta).cv(57).coef().iloc[1:], beta)


@pytest.mark.parametrize("options", [{"max_steps": 5}, {"ridge": 1}], ids=label)
def test_a_square_fit_that_avoids_least_squares_keeps_its_fractions(options):
    x, y, _ = dense_and_quiet(56, 0)
    assert lars.lars(x, y, **options).cv(seed=0).matched_by == "fraction"


def test_inference_refuses_a_stored_choice_that_it_cannot_repeat():
    x, y, _ = three_effects(12, 10)
    with pytest.warns(lars.LarsWarning, match="unsound"):
        cv = lars.lars(x, y, sigma2=1).cv(seed=0, mode="fraction")
    cv._request = cv._request._replace(mode=None)  # as if the default had kept the fractions
    with pytest.raises(ValueError, match="cannot be repeated"):
        pickle.loads(pickle.dumps(cv)).inference()


def test_the_estimator_and_sigma2_choose_as_well():
    x, y, error = three_effects(51)
    assert error(LarsRegressor().fit(x, y).predict) < 2.2
    assert 0.7 < lars.lars(x, y, sigma2="cv").sigma2 < 1.4


def test_a_column_in_other_units_changes_nothing(two_pressures):
    assert len(lars.fit("y ~ .", two_pressures).cv(seed=1).coef("1se", nonzero=True)) == 1 + 5


def test_fractions_that_were_asked_for_stay_and_warn():
    x, y, error = three_effects(51)
    fit = lars.lars(x, y)
    for asked in ({"mode": "fraction"}, {"index": np.linspace(0, 1, 100)}):
        with pytest.warns(lars.LarsWarning, match="by fraction is unsound"):
            cv = fit.cv(np.arange(51) % 10, **asked)
        assert cv.matched_by == "fraction"
        assert error(cv.predict) == pytest.approx(93, abs=1)
        assert "unsound" in repr(cv)


def test_the_printed_result_says_how_folds_were_matched(lasso, two_pressures, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    assert "matched by fraction." in repr(lasso.cv(seed=1))
    cv = lars.fit("y ~ " + " + ".join(two_pressures.columns.drop("y")), two_pressures).cv(seed=1)
    assert "matched by lambda" in repr(pickle.loads(pickle.dumps(cv)))
    assert max(map(len, repr(cv).splitlines())) <= 80


@pytest.mark.parametrize(
    "options",
    [{}, {"backward": True}, {"normalize": False}, {"hybrid": True}],
    ids=label,
)
def test_folds_share_the_penalty_per_unit_of_weight(two_pressures, options):
    data, labels = two_pressures.assign(w=1 + np.arange(442) % 3), np.arange(442) // 120
    fit = lars.fit("y ~ . - w", data, weights="w", **options)
    cv = fit.cv(labels)
    assert cv.matched_by == "lambda"
    order = np.argsort(-fit.lambdas)
    lambdas = np.interp(cv.table.index, fit.norm[order] / fit.norm.max(), fit.lambdas[order])
    lambdas[0] = np.inf
    errors = []
    for fold in range(4):
        train, held = data[labels != fold], data[labels == fold]
        scale = (train["w"].sum() / data["w"].sum()) ** (1 if "normalize" in options else 0.5)
        path = lars.fit("y ~ . - w", train, weights="w", **options)
        errors.append(path.test_error(held, lambda_=lambdas * scale))
    assert_close(cv.table["CV"], np.mean(errors, axis=0), 1e-7)


def test_each_stage_is_matched_with_its_own(two_pressures):

    fit = lars.fit("y ~ (bmi + s5 + bp)^2", two_pressures, main_effects_first=3)
    solution = fit._parts.solution
    fractions = np.linspace(0, 1, 200)
    steps = matching_steps(solution, 1.0, penalties_at(solution, fractions))
    assert_close(fit.coef(step=steps), fit.coef(fraction=fractions))


@pytest.mark.parametrize("near_copy", [False, True])
def test_the_default_chooses_as_well_as_scikit_learn(near_copy):
    errors = []
    for seed, n in enumerate([10, 16, 21, 23, 26, 40] * 3):
        x, y, error = three_effects(n, 20, seed, near_copy, signal=[0.5, 1, 10][seed // 6])
        labels = np.arange(n) % 10
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            rival = LassoLarsCV(cv=PredefinedSplit(labels)).fit(x, y)
        errors.append([error(lars.lars(x, y).cv(labels).predict), error(rival.predict)])
    ours, theirs = np.transpose(errors)
    assert np.median(ours / theirs) < 1.1
    assert np.max(ours / theirs) < 3


@pytest.mark.parametrize(("n", "p"), [(100, 10), (300, 50), (40, 200)])
def test_sound_fractions_are_kept(n, p):
    for seed in range(3):
        fit = lars.lars(*three_effects(n, p, seed)[:2])
        pd.testing.assert_frame_equal(fit.cv(seed=0).table, fit.cv(mode="fraction", seed=0).table)


@pytest.mark.parametrize("kind", ["lasso", "stepwise"])
def test_a_path_matched_with_itself_keeps_its_places(diabetes, kind):
    """A stepwise lambda can rise. Places where it is at no new low share one penalty."""
    whole = Parts.of(lars.fit("y ~ quad(.)", diabetes, type=kind)).solution
    lows = np.minimum.accumulate(whole.lambdas)
    steps = np.flatnonzero(np.diff(lows) < 0) + 0.5
    assert (kind == "stepwise") == (np.diff(whole.lambdas) > 0).any()
    wanted = Penalties(np.interp(steps, np.arange(len(lows)), lows), whole.stage_of(steps))
    assert matching_steps(whole, 1.0, wanted) == pytest.approx(steps)


def test_a_nearly_equal_pair_gets_no_huge_coefficients():
    """Fractions would give them, and only the folds' last norms show that they are unsound."""
    rng = np.random.default_rng(6)
    x = rng.standard_normal((60, 10))
    x[:, 9] = x[:, 0] + 1e-3 * rng.standard_normal(60)
    cv = lars.lars(x, x[:, :3] @ [2, -1.5, 1] + rng.standard_normal(60)).cv(seed=0)
    assert cv.matched_by == "lambda"
    assert cv.coef().abs().max() < 3
