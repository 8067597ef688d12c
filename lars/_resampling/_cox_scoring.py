"""How a split is scored by Cox's partial likelihood.

That likelihood is no sum over rows: each event is compared with all who were at risk, and the test
rows alone would make small risk sets. So their deviance is what they add to the training rows',

    (D(training and test rows) - D(training rows)) / divisor,

with both at the split's coefficients (Verweij and van Houwelingen 1993, Stat. Med. 12, 2305-2314).
The divisor counts the test rows' events. Concordance compares the test rows among themselves.
"""

import numpy as np

from lars._glm._concordance import Pairs
from lars._glm.cox._loss import CoxLoss
from lars._matrix._follow_up import FollowUp
from lars._matrix._table import Table
from lars._resampling._curved_scoring import CurvedScoring, linear_predictors
from lars._resampling._folds import Fold
from lars._resampling._scoring import Trial


class CoxScoring(CurvedScoring):
    """Scores the splits of a Cox path, which are matched as those of any curved path."""

    def can_score(self, fold: Fold) -> bool:
        """It takes an event to train on and, for concordance, a pair of test rows to compare."""
        held = fold.held.table
        assert held.follow_up is not None
        if not fold.training.table.y.any():
            return False
        if not self.metric.ranks_rows:
            return True
        return Pairs.of_follow_up(held.y, np.ones(len(held.y)), held.follow_up).any

    def _deviances(self, trial: Trial, steps: np.ndarray) -> np.ndarray:
        training = trial.fold.training.table
        both = _joined(training, trial.fold.held.table)
        of_both, of_training, n_training = CoxLoss(both), CoxLoss(training), len(training.y)
        return np.concatenate(
            [
                of_both.deviances(etas) - of_training.deviances(etas[:n_training])
                for etas in linear_predictors(trial, steps, both)
            ]
        )


def _joined(first: Table, second: Table) -> Table:
    """Return the rows of two subsets of one table, in that order."""
    assert first.follow_up is not None
    assert second.follow_up is not None

    def join(one: tuple, other: tuple, *names: str) -> dict:
        pairs = {name: (getattr(one, name), getattr(other, name)) for name in names}
        return {name: np.concatenate(pair) for name, pair in pairs.items() if pair[0] is not None}

    times = join(first.follow_up, second.follow_up, "stop", "start", "stratum")
    by_row = join(first, second, "y", "rows", "sqrt_weights", "offset", "tilt")
    return Table(first.x, **by_row, follow_up=FollowUp(**times, ties=first.follow_up.ties))
