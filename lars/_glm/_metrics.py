"""How well linear predictors fit rows that they have not seen."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lars._base._tolerances import TIED_LINK
from lars._glm._concordance import Pairs
from lars._glm._families import Family


class Scored(NamedTuple):
    """Rows, and a column of the linear predictor for each point."""

    family: Family
    y: np.ndarray
    weights: np.ndarray
    etas: np.ndarray

    def mean(self, losses: np.ndarray) -> np.ndarray:
        return np.einsum("i,ik->k", self.weights, losses) / self.weights.sum()


def _deviance(rows: Scored) -> np.ndarray:
    return rows.mean(rows.family.deviances(rows.y[:, None], rows.etas))


def _squared_error(rows: Scored) -> np.ndarray:
    with np.errstate(over="ignore"):
        return rows.mean(np.square(rows.y[:, None] - rows.family.mean(rows.etas)))


def _misclassified(rows: Scored) -> np.ndarray:
    """Even odds give the first class, as they do in a prediction."""
    return rows.mean(np.abs(rows.y[:, None] - np.heaviside(rows.etas - TIED_LINK, 0)))


def _area_under_curve(rows: Scored) -> np.ndarray:
    """Return the chance that an event outranks a non-event, with half for a tie."""
    pairs = Pairs.of_classes(rows.y, rows.weights)
    return np.array([pairs.concordance(eta, TIED_LINK) for eta in rows.etas.T])


class Metric(NamedTuple):
    label: str
    of: Callable[[Scored], np.ndarray]  # a value for each point
    sign: int = 1  # 1 if less is better, and -1 if more is
    ranks_rows: bool = False  # It is no mean over rows, and needs both classes.


METRICS = {
    "deviance": Metric("deviance", _deviance),
    "mse": Metric("MSE", _squared_error),
    "class": Metric("misclassification", _misclassified),
    "auc": Metric("AUC", _area_under_curve, sign=-1, ranks_rows=True),
}
