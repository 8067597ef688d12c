"""How well linear predictors fit rows that they have not seen."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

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
    return rows.mean(np.abs(rows.y[:, None] - np.heaviside(rows.etas, 0)))


def _area_under_curve(rows: Scored) -> np.ndarray:
    """Return the chance that an event outranks a non-event, with half for a tie."""
    events, others = rows.weights * rows.y, rows.weights * (1 - rows.y)
    areas = []
    for eta in rows.etas.T:
        ranks = np.unique(eta, return_inverse=True)[1]
        others_at = np.bincount(ranks, others)
        outranked = (others_at.cumsum() - others_at / 2)[ranks]
        areas.append(np.nan if np.isnan(eta).any() else (events * outranked).sum())
    return np.array(areas) / (events.sum() * others.sum())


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
