"""Harrell's concordance and the area under the ROC curve, with their standard errors.

Both are the share of pairs in which the event has the higher risk score:

    C = sum w_i w_j ([score_i > score_j] + [score_i = score_j] / 2) / sum w_i w_j

For survival data, i is an event and j a row of its stratum that was at risk then and did not fail
at that time. For two classes, i is an event and j a non-event: survival data with a single time.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lars._glm._pair_sums import SweepMove, pair_sums
from lars._matrix._follow_up import FollowUp


class Concordance(NamedTuple):
    """An estimate of C and its standard error. Each is NaN if there are too few pairs."""

    estimate: float
    standard_error: float


@dataclass(frozen=True)
class Pairs:
    """The comparable pairs of some rows, sorted once to serve any number of risk scores.

    Pairs are made of cases. A case is a row of positive weight or, where a binomial row has both
    successes and failures, each of the two.
    """

    rows: np.ndarray  # the row of each case
    failed: np.ndarray  # whether each case is an event
    weights: np.ndarray  # of each case
    moves: np.ndarray  # the steps of the sweep in `_pair_sums.pyx`
    movers: np.ndarray  # the case that makes each move

    @classmethod
    def of_follow_up(cls, event: np.ndarray, weights: np.ndarray, follow_up: FollowUp) -> "Pairs":
        """Return the pairs of R's `concordance`. `event` is 1 or 0, and all have shape (n,)."""
        rows = np.flatnonzero(weights > 0)
        times = follow_up.subset(rows)
        failed = event[rows] > 0
        sweep = _sweep(failed, times.stop, times.start, times.stratum)
        return cls(rows, failed, np.asarray(weights[rows], float), *sweep)

    @classmethod
    def of_classes(
        cls, y: np.ndarray, weights: np.ndarray, stratum: np.ndarray | None = None
    ) -> "Pairs":
        """Return the pairs of the AUC. `y` is the share of successes, and weights count trials."""
        split = np.array([weights * (1 - y), weights * y], float)
        outcome, rows = np.nonzero(split > 0)
        failed = outcome == 1
        sweep = _sweep(
            failed, np.zeros(len(rows)), None, None if stratum is None else stratum[rows]
        )
        return cls(rows, failed, split[outcome, rows], *sweep)

    @property
    def any(self) -> bool:
        """Whether some row is at risk at some event, so that there is a pair."""
        change = np.select(
            [self.moves == SweepMove.LEAVE, self.moves == SweepMove.FAIL], [-1, 0], 1
        )
        return bool(change.cumsum()[self.moves == SweepMove.FAIL].any())

    def concordance(self, score: np.ndarray, tie: float = 0.0) -> float:
        """Return C for a score of shape (n,), or NaN if there is no pair or the score has NaN.

        A score within `tie` of the next one in order is tied with it.
        """
        return self._influences(score, tie)[0]

    def with_jackknife_error(self, score: np.ndarray, tie: float = 0.0) -> Concordance:
        """Return C with the infinitesimal jackknife's standard error, as R's `concordance` does.

        The variance is the sum over the cases of (w_i dC/dw_i)^2.
        """
        estimate, influences = self._influences(score, tie)
        variance = np.square(self.weights * influences).sum() if len(influences) else np.nan
        return Concordance(estimate, float(np.sqrt(variance)))

    def with_delong_error(self, score: np.ndarray, tie: float = 0.0) -> Concordance:
        """Return the AUC with DeLong's standard error, where a weight counts as so many rows.

        Each class, of weight m, adds m / (m - 1) sum w_i (dC/dw_i)^2 to the variance.
        """
        estimate, influences = self._influences(score, tie)
        sizes = np.bincount(self.failed, self.weights, 2)
        if sizes.min() <= 1:
            return Concordance(estimate, np.nan)
        spreads = np.bincount(self.failed, self.weights * np.square(influences), 2)
        return Concordance(estimate, float(np.sqrt((spreads * sizes / (sizes - 1)).sum())))

    def _influences(self, score: np.ndarray, tie: float) -> tuple[float, np.ndarray]:
        """Return C, and its derivative in each case's weight."""
        score, lacking = score[self.rows], (np.nan, np.full(len(self.rows), np.nan))
        if np.isnan(score).any() or not len(score):
            return lacking
        scale = self.weights.max()  # Products of weights could leave a double's range.
        weights = self.weights / scale
        concordant, compared = pair_sums(self.moves, self.movers, ranks_of(score, tie), weights)
        total = (weights * compared).sum() / 2  # Each pair is counted from both of its ends.
        if total <= 0:
            return lacking
        estimate = float(np.clip((weights * concordant).sum() / 2 / total, 0, 1))
        return estimate, (concordant - estimate * compared) / total / scale


def ranks_of(score: np.ndarray, tie: float = 0.0) -> np.ndarray:
    """Return ranks from 0 with no gaps. A score within `tie` of the one below shares its rank."""
    order = np.argsort(score)
    ordered, ranks = score[order], np.zeros(len(score), np.intp)
    ranks[order[1:]] = np.cumsum(ordered[1:] > ordered[:-1] + tie)
    return ranks


def _sweep(
    failed: np.ndarray, stop: np.ndarray, start: np.ndarray | None, stratum: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the moves, and the case that makes each, by stratum and then back through time."""
    cases, events = np.arange(len(failed)), np.flatnonzero(failed)
    movers = np.concatenate([cases, cases, events])
    times = np.concatenate(
        [np.full(len(cases), -np.inf) if start is None else start, stop, stop[events]]
    )
    joins = np.where(failed, SweepMove.JOIN_FAILED, SweepMove.JOIN_CENSORED)
    moves = np.concatenate(
        [np.full(len(cases), SweepMove.LEAVE), joins, np.full(len(events), SweepMove.FAIL)]
    )
    order = np.lexsort((moves, -times) if stratum is None else (moves, -times, stratum[movers]))
    return moves[order].astype(np.int8), movers[order]
