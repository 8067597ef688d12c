"""Random folds split the counts of a table, and keep other weighted rows whole."""

import pickle

import numpy as np
import pandas as pd
import pytest
from support import assert_close

import lars
from lars.sklearn import LarsClassifier

EVENTS = np.array([10, 25, 40, 60, 75, 90])
GROUPS = pd.DataFrame({"g": list("abcdef"), "s": EVENTS, "f": 100 - EVENTS, "share": EVENTS / 100})
TABLE = pd.DataFrame(
    {"g": list("abcdef") * 2, "y": np.repeat([1, 0], 6), "n": np.append(EVENTS, 100 - EVENTS)}
)
FITS = {
    "frequencies": lambda: lars.fit("y ~ g", TABLE, family="binomial", weights="n"),
    "cbind": lambda: lars.fit("cbind(s, f) ~ g", GROUPS, family="binomial"),
    "shares": lambda: lars.fit("share ~ g", GROUPS, family="binomial", weights=np.full(6, 100)),
    "poisson frequencies": lambda: lars.fit("y ~ g", TABLE, family="poisson", weights="n"),
    "poisson counts": lambda: lars.fit("s ~ g", GROUPS, family="poisson"),
    "poisson rates": lambda: lars.fit("I(s / 5) ~ g", GROUPS, family="poisson", weights=[5] * 6),
}


@pytest.mark.parametrize("kind", FITS)
def test_a_table_keeps_the_columns_that_its_people_would(kind):
    fit = FITS[kind]()
    cv = fit.cv(seed=0)
    assert len(cv.coef(nonzero=True)) >= 5
    assert "split among the folds" in repr(cv)
    assert_close(cv.held_out(), cv.predict(), 0.05)
    assert pickle.loads(pickle.dumps(cv)).held_out().equals(cv.held_out())


@pytest.mark.parametrize("kind", ["frequencies", "cbind", "poisson frequencies"])
def test_split_counts_score_as_the_expanded_rows_do(kind):
    fit = FITS[kind]()
    cv = fit.cv(3, seed=1, index=[2, 0.5, 0])
    pieces = cv._schemes[0].parcels
    counts = pieces.shares * (100 if kind == "cbind" else TABLE["n"].to_numpy()[pieces.rows])
    people = pd.DataFrame({"g": TABLE["g"][pieces.rows], "y": pieces.y, "fold": pieces.parcels})
    people = people.iloc[np.repeat(np.arange(len(people)), counts.round().astype(int))]
    assert people.groupby("g")["y"].sum().tolist() == EVENTS.tolist()
    assert people["fold"].value_counts().tolist() == [200] * 3
    if fit.family == "binomial":
        assert people.groupby("fold")["y"].sum().tolist() == [100] * 3
    expanded = lars.fit("y ~ g", people, family=fit.family).cv("fold", index=[2, 0.5, 0])
    assert_close(cv.table, expanded.table, 1e-7)


def test_split_counts_do_not_flatter_a_table_of_noise():
    """If counts were shared out evenly, or not at all, the full model would always win."""
    rng, sizes = np.random.default_rng(0), []
    for seed in range(8):
        noise = GROUPS.assign(s=rng.poisson(50, 6))
        cv = lars.fit("s ~ g", noise, family="poisson").cv(5, seed=seed)
        sizes.append(len(cv.coef("1se", nonzero=True)) - 1)
    assert np.mean(sizes) < 1


def test_tuning_stability_and_the_classifier_split_counts_too():
    fit = FITS["frequencies"]()
    assert len(fit.tune(3, hybrid=[0, 1], seed=0).coef(nonzero=True)) >= 5
    assert fit.stability(1, pairs=5, seed=0).selected == ("g[T.f]",)
    assert FITS["cbind"]().stability(5, pairs=2, seed=0).table["Frequency"].min() == 1
    for folds in (3, None):
        model = LarsClassifier(criterion="cv", cv=folds)
        assert np.count_nonzero(model.fit(fit.model_matrix(), TABLE["y"], TABLE["n"]).coef_) >= 4


def test_a_table_is_known_though_a_rare_outcome_is_missing_from_most_of_it():
    rare = TABLE.assign(n=[20, 0, 0, 0, 0, 0, *[100] * 6])
    cv = lars.fit("y ~ g", rare, family="binomial", weights="n").cv(3, seed=0, index=[0.5])
    assert "split among the folds" in repr(cv)


@pytest.mark.parametrize(
    ("options", "folds"),
    [
        ({"family": "binomial", "weights": "n"}, {"folds": np.arange(12) % 4}),
        ({"family": "binomial", "weights": "n"}, {"folds": 12, "groups": np.arange(12)}),
        ({"family": "binomial", "weights": TABLE["n"] / 49.9}, {"folds": 12}),
        ({"weights": "n"}, {"folds": 12}),
    ],
    ids=["labels", "groups", "not whole", "squared error"],
)
def test_a_table_whose_counts_cannot_be_split_gets_a_warning(options, folds):
    with pytest.warns(UserWarning, match=r"frequency table.*index\.repeat"):
        lars.fit("y ~ g", TABLE, **options).cv(**folds)


@pytest.mark.parametrize("formula", ["chd ~ age + ldl", "chd ~ famhist"])
def test_whole_weights_on_single_people_are_not_split(formula):
    weights = np.random.default_rng(0).integers(1, 30, 462)
    fit = lars.fit(formula, lars.datasets.heart(), family="binomial", weights=weights)
    assert "split among" not in repr(fit.cv(2, seed=0, index=[1]))


def test_rows_that_can_predict_one_another_stay_whole():
    cells = pd.MultiIndex.from_product([list("abcd")] * 3, names=["u", "v", "w"]).to_frame()
    cells["s"] = np.random.default_rng(0).poisson(30, 64)
    fit = lars.fit("s ~ (u + v + w)^2", cells.reset_index(drop=True), family="poisson", max_steps=2)
    assert "split among" not in repr(fit.cv(seed=0))
