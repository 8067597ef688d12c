"""Tuning: of several settings (ridge, hybrid), the one whose best point has the least error.

Each setting has a curve CV_j on the same folds, and the winner is that of the least min_j CV_j.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lars._base._tolerances import SAME
from lars._path._solution import Solution
from lars._resampling._curve import Curve, best_point, chosen_step


class Candidate(NamedTuple):
    """One setting that was tried, and its cross-validation."""

    ridge: float
    hybrid: float
    curve: Curve
    best: int  # the place of its best point on that curve
    n_columns: int  # in the model there

    @classmethod
    def of(cls, ridge: float, whole: Solution, curve: Curve) -> "Candidate":
        model = whole.in_model(np.array([chosen_step(whole, curve, "min")]))
        hybrid, best = float(whole.procedure.hybrid), best_point(whole, curve, "min")
        return cls(ridge, hybrid, curve, best, int(np.count_nonzero(model)))

    @property
    def error(self) -> float:
        return self.curve.mean[self.best]


def winner_of(candidates: Sequence[Candidate]) -> int:
    """Return the place of the best. Of those that are equal but for rounding, it is the first."""
    losses = np.array([each.curve.metric.sign * each.error for each in candidates])
    losses[np.isnan(losses)] = np.inf
    return int(np.argmax(losses <= losses.min() + SAME * abs(losses.min())))
