"""Harrell's concordance and the AUC, against R and against a count of every pair."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lars._glm._concordance import Pairs
from lars._matrix._follow_up import FollowUp

FOLDER = Path(__file__).parents[1] / "data" / "concordance"
ROWS = {name: column.to_numpy() for name, column in pd.read_csv(FOLDER / "rows.csv").items()}
ANSWERS = json.loads((FOLDER / "answers.json").read_text("utf-8"))
ONES = np.ones(len(ROWS["stop"]))


@pytest.mark.parametrize("case", ANSWERS["concordance"])
def test_concordance_and_its_error_are_those_of_r(case):
    follow_up = FollowUp(
        ROWS["stop"],
        ROWS["start"] if case["late"] else None,
        ROWS["stratum"] if case["stratified"] else None,
    )
    pairs = Pairs.of_follow_up(
        ROWS["event"], ROWS["weight"] if case["weighted"] else ONES, follow_up
    )
    assert pairs.with_jackknife_error(ROWS["score"]) == pytest.approx(
        (case["estimate"], case["se"]), rel=1e-11
    )


@pytest.mark.parametrize(("answer", "weights"), [("auc", ONES), ("auc_by_count", ROWS["count"])])
def test_auc_and_its_error_are_those_of_proc(answer, weights):
    found = Pairs.of_classes(ROWS["event"], weights).with_delong_error(ROWS["score"])
    assert found == pytest.approx(ANSWERS[answer], rel=1e-11)


def test_shares_of_trials_count_as_their_rows():
    trials = np.bincount(ROWS["score"])[1:]
    shares = np.bincount(ROWS["score"], ROWS["event"])[1:] / trials
    found = Pairs.of_classes(shares, trials).with_delong_error(np.arange(len(trials)))
    assert found == pytest.approx(ANSWERS["auc"], rel=1e-11)


def test_small_samples_agree_with_a_count_of_every_pair():
    rng = np.random.default_rng(0)
    for _ in range(300):
        n = rng.integers(0, 14)
        stop, score, stratum = rng.integers(0, [[6], [4], [3]], (3, n))
        start, event = stop - rng.integers(1, 4, n), rng.integers(0, 2, n)
        weights = rng.random(n) * (rng.random(n) < 0.9) * 10.0 ** rng.choice([-200, 0, 200])
        time, unit = stop[:, None], weights / (weights.max(initial=0) or 1)
        outlives = (stop > time) | (stop == time) & (event == 0)
        compared = np.outer(unit * event, unit) * outlives * (start < time)
        compared *= stratum[:, None] == stratum
        wins = (compared * np.heaviside(score[:, None] - score, 0.5)).sum()
        pairs = Pairs.of_follow_up(event, weights, FollowUp(stop, start, stratum))
        assert pairs.any == compared.any()
        expected = wins / compared.sum() if compared.any() else np.nan
        assert pairs.concordance(score) == pytest.approx(expected, abs=1e-11, nan_ok=True)


def test_scores_within_the_tolerance_are_tied():
    pairs = Pairs.of_classes(np.array([0, 1]), np.ones(2))
    assert pairs.concordance(np.array([1, 1 + 1e-15])) == 1
    assert pairs.concordance(np.array([1, 1 + 1e-15]), tie=1e-12) == 0.5
    assert pairs.concordance(np.array([np.inf, np.inf])) == 0.5
    assert np.isnan(pairs.concordance(np.array([1, np.nan])))
