"""Prove that the families outside a working set kept their scores below lambda.

A score is convex in the residual, so a family that is below lambda at both ends of a step is below
it all along. Such paths have few knots, and each is checked in full.
"""

import numpy as np

from lars._base._tolerances import SAME
from lars._matrix._batches import batches
from lars._path._knots import Knot, Path
from lars._path.groups._hereditary_sets import Families
from lars._path.screening._working_set import Ranking, Violations, knots_right, slack_at, touches
from lars._problem._problem import Problem


class TermScreen:
    _energies: np.ndarray  # of each term at the latest knot, as one column

    def __init__(self, problem: Problem, families: Families) -> None:
        self._problem, self._families = problem, families
        self.columns_per_step = problem.p / len(families.prices)

    def look_from(self, correlations: np.ndarray) -> None:
        self._energies = self._families.energies(correlations[:, None])

    def rank(self, knot: Knot) -> Ranking:
        families = self._families
        waiting = families.eligible & (families.admissions <= knot.lambda_)
        scores = families.scores(self._energies, waiting[:, None])[0][:, 0]
        lambda_ = scores.max() if knot.lambda_ == np.inf else knot.lambda_
        due = (scores >= lambda_ * (1 - 2 * SAME)) & (scores > 0)
        nearness = np.where(waiting & (families.prices > 0), scores, -np.inf)
        return Ranking(due[families.term_of], nearness[families.term_of])

    def complete(self, chosen: np.ndarray) -> np.ndarray:
        families = self._families
        terms = np.bincount(families.term_of, chosen)
        return (families.members.T @ terms > 0)[families.term_of]

    def waited(self, path: Path) -> list[int]:
        return []

    def violations(self, piece: Path, residuals: np.ndarray) -> Violations:
        families, lambdas = self._families, piece.lambdas
        energies = np.hstack(
            [
                families.energies(self._problem.matrix.correlate(residuals[:, knots]))
                for knots in batches(len(lambdas), self._problem.p)
            ]
        )
        self._energies = energies[:, -1:]
        slack = slack_at(piece.coef, self._problem.max_error)
        admissions = families.admissions[:, None]
        scores, roots = families.scores(energies, admissions <= lambdas)
        excess = (scores - lambdas * (1 + SAME)) * roots - slack
        # While a knot's terms are admitted one by one, a family's score is highest when those
        # of them that score below lambda have gone, and the others have not.
        strong = energies > families.prices[:, None] * np.square(lambdas)
        waiting = (admissions < lambdas) | ((admissions == lambdas) & strong)
        scores, roots = families.scores(energies, waiting)
        touched = touches(scores * roots, lambdas * (1 - 2 * SAME) * roots, slack)
        n_right = knots_right(touched, excess, len(lambdas))
        n_right[families.prices == 0] = len(lambdas)
        n_right[families.term_of[piece.columns]] = len(lambdas)
        suspects = np.flatnonzero((n_right < len(lambdas))[families.term_of])
        return Violations(suspects, n_right[families.term_of[suspects]])
