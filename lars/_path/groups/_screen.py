"""Prove that the hereditary sets outside a working set kept their scores below lambda.

A score, sqrt(sum |Q_t' r|^2 / sum d_t f_t^2), is convex in the residual r. So a set that is below
lambda at both ends of a step is below it all along. Such paths have few knots, and each is checked
in full.
"""

import numpy as np

from lars._base._tolerances import SAME
from lars._matrix._batches import batches
from lars._path._knots import Knot, Path
from lars._path.groups._hereditary_sets import HereditarySets
from lars._path.screening._screen import (
    Ranking,
    ResidualsAt,
    Violations,
    knots_right,
    slack_at,
    touches,
)
from lars._problem._problem import Problem


class TermScreen:
    """The `Screen` of a path by terms. It gives each column the rank and verdict of its term."""

    _squared_norms: np.ndarray  # (terms, 1) |Q_t' r|^2 at the latest knot

    def __init__(self, problem: Problem, sets: HereditarySets) -> None:
        self._problem, self._sets = problem, sets
        self.columns_per_step = problem.p / len(sets.group_weights)

    def look_from(self, correlations: np.ndarray) -> None:
        self._squared_norms = self._sets.squared_norms(correlations[:, None])

    def rank(self, knot: Knot, n_steps: int) -> Ranking:
        sets = self._sets
        waiting = sets.eligible & (sets.admissions <= knot.lambda_)
        scores = sets.scores(self._squared_norms, waiting[:, None])[0][:, 0]
        lambda_ = scores.max() if knot.lambda_ == np.inf else knot.lambda_
        due = (scores >= lambda_ * (1 - 2 * SAME)) & (scores > 0)
        nearness = np.where(waiting & (sets.group_weights > 0), scores, -np.inf)
        return Ranking(due[sets.term_of], nearness[sets.term_of])

    def complete(self, chosen: np.ndarray) -> np.ndarray:
        sets = self._sets
        terms = np.bincount(sets.term_of, chosen)
        return (sets.members.T @ terms > 0)[sets.term_of]

    def waited(self, path: Path) -> list[int]:
        return []

    def violations(self, piece: Path, residuals_at: ResidualsAt) -> Violations:
        sets, lambdas = self._sets, piece.lambdas
        residuals = residuals_at(np.arange(len(lambdas)))
        squared_norms = np.hstack(
            [
                sets.squared_norms(self._problem.matrix.correlate(residuals[:, knots]))
                for knots in batches(len(lambdas), self._problem.p)
            ]
        )
        self._squared_norms = squared_norms[:, -1:]
        slack = slack_at(piece.coef, self._problem.max_error)
        admissions = sets.admissions[:, None]
        scores, scales = sets.scores(squared_norms, admissions <= lambdas)
        excess = (scores - lambdas * (1 + SAME)) * scales - slack
        # While a knot's terms are admitted one by one, a set's score is highest when those
        # of them that score below lambda have gone, and the others have not.
        strong = squared_norms > sets.group_weights[:, None] * np.square(lambdas)
        waiting = (admissions < lambdas) | ((admissions == lambdas) & strong)
        scores, scales = sets.scores(squared_norms, waiting)
        touched = touches(scores * scales, lambdas * (1 - 2 * SAME) * scales, slack)
        n_right = knots_right(touched, excess, len(lambdas))
        n_right[sets.group_weights == 0] = len(lambdas)
        n_right[sets.term_of[piece.columns]] = len(lambdas)
        suspects = np.flatnonzero((n_right < len(lambdas))[sets.term_of])
        return Violations(suspects, n_right[sets.term_of[suspects]])
