"""Cox fits in cross-validation, tuning, stability selection and on test rows."""

import pickle

import numpy as np
import pandas as pd
import pytest
from support import assert_close
from support.cox_oracle import shares_at, terms_of

import lars

N = 90
FOLDS = np.arange(N) % 3
LAMBDAS = np.array([2.0, 0.7, 0.0])


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(rng.normal(size=(N, 4)), columns=["a", "b", "c", "o"])
    stop = np.ceil(6 * rng.exponential(np.exp(rows["b"] / 2 - rows["a"])))
    return rows.assign(
        start=np.floor(stop * rng.uniform(0, 0.6, N)),
        stop=stop,
        status=rng.binomial(1, 0.7, N),
        site=rng.integers(0, 2, N),
        w=rng.uniform(0.5, 2, N),
    )


PLAIN = "Surv(stop, status) ~ a + b + c"
FULL = "Surv(start, stop, status) ~ a + b + c + offset(o) + strata(site)"


def deviance(rows, eta, ties):
    """Return minus twice the log partial likelihood of `FULL`, from the whole risk sets."""
    y, w = rows["status"].to_numpy(), rows["w"].to_numpy()
    times = (rows[name].to_numpy() for name in ("stop", "start", "site"))
    terms = terms_of((*times, ties), y, w)
    return 2 * float(terms.weights @ shares_at(terms, w, eta)[1] - (w * y) @ eta)


def concordance(rows, eta):
    start, stop, y, site, w = (rows[k].to_numpy() for k in ("start", "stop", "status", "site", "w"))
    t = stop[:, None]
    at_risk = (start < t) & ((stop > t) | ((stop == t) & (y == 0))) & (site == site[:, None])
    pairs = at_risk * np.outer(w * y, w)
    return (pairs * np.heaviside(eta[:, None] - eta, 0.5)).sum() / pairs.sum()


def etas_without(data, is_trained, ties="efron"):
    """Return every row's eta from a fit to some of them, at the same penalties per row."""
    fit = lars.fit(FULL, data[is_trained], weights="w", ties=ties)
    share = data["w"][is_trained].sum() / data["w"].sum()
    return fit.predict(data, lambda_=LAMBDAS * np.sqrt(share)).to_numpy().T


def added_deviances(data, train, test, ties="efron"):
    both = train | test
    return [
        deviance(data[both], eta[both], ties) - deviance(data[train], eta[train], ties)
        for eta in etas_without(data, train, ties)
    ]


@pytest.mark.parametrize("ties", ["efron", "breslow"])
def test_a_folds_deviance_is_what_its_rows_add_over_its_events(data, ties):
    cv = lars.fit(FULL, data, weights="w", ties=ties).cv(FOLDS, index=LAMBDAS)
    events = (data["w"] * data["status"]).groupby(FOLDS).sum()
    errors = [added_deviances(data, k != FOLDS, k == FOLDS, ties) / events[k] for k in range(3)]
    assert_close(cv.table["CV"], np.mean(errors, axis=0), 1e-8)
    assert_close(cv.table["SE"], np.std(errors, axis=0, ddof=1) / np.sqrt(3), 1e-7)


def test_rows_on_neither_side_of_a_split_take_no_part(data):
    train, test = FOLDS == 0, FOLDS == 1
    cv = lars.fit(FULL, data, weights="w").cv([(train, test)], index=LAMBDAS)
    events = (data["w"] * data["status"])[test].sum()
    assert_close(cv.table["CV"], added_deviances(data, train, test) / events, 1e-8)


def test_folds_without_events_still_count(data):
    labels = np.where(data["status"] == 0, 2, FOLDS % 2)
    cv = lars.fit(FULL, data, weights="w").cv(labels, index=LAMBDAS)
    usual = (data["w"] * data["status"]).mean() * np.bincount(labels)
    errors = [added_deviances(data, labels != k, labels == k) / usual[k] for k in range(3)]
    assert_close(cv.table["CV"], np.mean(errors, axis=0), 1e-8)


def test_concordance_is_harrells_within_each_fold_and_the_highest_wins(data):
    cv = lars.fit(FULL, data, weights="w").cv(FOLDS, index=LAMBDAS, measure="concordance")
    expected = [
        [concordance(data[k == FOLDS], eta[k == FOLDS]) for eta in etas_without(data, k != FOLDS)]
        for k in range(3)
    ]
    assert_close(cv.table["CV"], np.mean(expected, axis=0), 1e-12)
    assert cv.best() == cv.table["CV"].idxmax()


def test_a_fold_with_no_pair_to_compare_is_left_out(data):
    labels = np.where(data["status"] == 0, 2, FOLDS % 2)
    with pytest.warns(lars.LarsWarning, match="1 of 3 folds were left out"):
        lars.fit(PLAIN, data).cv(labels, index=LAMBDAS, measure="concordance")


def test_test_error_scores_new_rows_among_themselves(data):
    fit, new = lars.fit(FULL, data[FOLDS > 0], weights="w"), data[FOLDS == 0]
    eta, events = fit.predict(new, step=2).to_numpy(), (new["w"] * new["status"]).sum()
    assert_close(fit.test_error(new, step=2), deviance(new, eta, "efron") / events, 1e-10)
    assert_close(fit.test_error(new, measure="concordance")[2], concordance(new, eta), 1e-12)
    for measure in ("deviance", "concordance"):
        with pytest.raises(ValueError, match="no event"):
            fit.test_error(new[new["status"] == 0], measure=measure)


def test_a_measure_of_another_family_is_refused(data):
    with pytest.raises(ValueError, match=r"is for two classes.*'deviance' or 'concordance'"):
        lars.fit(PLAIN, data).cv(measure="auc")
    with pytest.raises(ValueError, match="is for survival times"):
        lars.fit("a ~ b", data).cv(measure="concordance")


def test_random_folds_share_the_events_and_can_be_repeated_or_grouped(data):
    fit = lars.fit(PLAIN, data)
    cv = fit.cv(4, repeats=2, seed=0, index=LAMBDAS)
    for scheme in cv._schemes:
        assert np.ptp(np.bincount(scheme.parcels.codes, data["status"])) <= 1
    by_groups, by_labels = fit.cv(3, groups=FOLDS, index=LAMBDAS), fit.cv(FOLDS, index=LAMBDAS)
    assert_close(by_groups.table, by_labels.table)


def test_held_out_predictions_are_the_folds_own_and_survive_a_pickle(data):
    cv = pickle.loads(pickle.dumps(lars.fit(FULL, data, weights="w").cv(FOLDS, index=[0.7])))
    tested = FOLDS == 0
    assert_close(cv.held_out()[tested], etas_without(data, ~tested)[1, tested], 1e-8)
    assert_close(cv.held_out(type="risk"), np.exp(cv.held_out()))
    with pytest.raises(ValueError, match="held_out gives"):
        cv.held_out(type="survival")


def test_the_chosen_point_gives_survival_curves_for_a_matrix_with_strata(data):
    x, y, site = data[["a", "b"]], data[["stop", "status"]], data["site"]
    fit = lars.lars(x, y, family="cox", strata=site)
    cv, asked = fit.cv(FOLDS), {"type": "survival", "times": [2, 5], "strata": site}
    assert cv.predict(x, **asked).equals(fit.predict(x, step=cv.step(), **asked))
    assert cv.test_error(x, y, strata=site) == fit.test_error(x, y, step=cv.step(), strata=site)


def test_tuning_and_stability_selection_serve_cox_fits(data):
    fit = lars.fit(PLAIN, data)
    tuned = fit.tune(FOLDS, ridge=[0, 1], hybrid=[0, 1], index=LAMBDAS).candidates
    for ridge, hybrid, error in tuned[["ridge", "hybrid", "CV"]].to_numpy():
        alone = lars.fit(PLAIN, data, ridge=ridge, hybrid=hybrid).cv(FOLDS, index=LAMBDAS)
        assert_close(error, alone.table["CV"].min(), 1e-8)
    assert fit.stability(1, pairs=4, seed=0).selected == ("a",)
