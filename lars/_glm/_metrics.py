"""How well linear predictors fit rows that they have not seen.

The deviance, the squared error and the share misclassified are each a weighted mean over the rows,
sum_i w_i loss(y_i, eta_i) / sum_i w_i. The AUC and concordance are shares of pairs of rows.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lars._base._tolerances import TIED_LINK
from lars._glm._concordance import Pairs
from lars._glm._families import Family, by_row
from lars._matrix._follow_up import FollowUp


class Scored(NamedTuple):
    """Rows, and their linear predictor at each of some points."""

    family: Family
    y: np.ndarray  # (rows,)
    weights: np.ndarray  # (rows,) all positive
    etas: np.ndarray  # (rows, points), offset included
    follow_up: FollowUp | None = None  # for survival times

    def mean(self, losses: np.ndarray) -> np.ndarray:
        return np.einsum("i,ik->k", self.weights, losses) / self.weights.sum()


def _deviance(rows: Scored) -> np.ndarray:
    return rows.mean(by_row(rows.family).deviances(rows.y[:, None], rows.etas))


def _squared_error(rows: Scored) -> np.ndarray:
    with np.errstate(over="ignore"):
        return rows.mean(np.square(rows.y[:, None] - by_row(rows.family).mean(rows.etas)))


def _misclassified(rows: Scored) -> np.ndarray:
    """Even odds give the first class, as they do in a prediction."""
    return rows.mean(np.abs(rows.y[:, None] - np.heaviside(rows.etas - TIED_LINK, 0)))


def _area_under_curve(rows: Scored) -> np.ndarray:
    """Return the chance that an event outranks a non-event, with half for a tie."""
    pairs = Pairs.of_classes(rows.y, rows.weights)
    return np.array([pairs.concordance(eta, TIED_LINK) for eta in rows.etas.T])


def _concordance(rows: Scored) -> np.ndarray:
    """Return the chance that an event outranks a row that was at risk then, with half for a tie."""
    assert rows.follow_up is not None
    pairs = Pairs.of_follow_up(rows.y, rows.weights, rows.follow_up)
    return np.array([pairs.concordance(eta, TIED_LINK) for eta in rows.etas.T])


class Metric(NamedTuple):
    """A measure of fit that `measure=` can name."""

    label: str
    of: Callable[[Scored], np.ndarray]  # a value for each point
    sign: int = 1  # 1 if less is better, and -1 if more is
    ranks_rows: bool = False  # It is no mean over rows, and needs a pair with different outcomes.
    serves: str = ""  # the data that it is for, and how to fit them, unless it is for any


_CLASSES = "two classes. Fit with family='binomial'"
_TIMES = "survival times. Fit a response such as Surv(time, status)"

METRICS = {
    "deviance": Metric("deviance", _deviance),
    "mse": Metric("MSE", _squared_error),
    "class": Metric("misclassification", _misclassified, serves=_CLASSES),
    "auc": Metric("AUC", _area_under_curve, sign=-1, ranks_rows=True, serves=_CLASSES),
    "concordance": Metric("concordance", _concordance, sign=-1, ranks_rows=True, serves=_TIMES),
}
