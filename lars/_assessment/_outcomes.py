"""What an assessment needs to know of each family: its likelihood, and its words."""

from typing import NamedTuple

import numpy as np

from lars._assessment._predicted import Predicted
from lars._glm._families import ROW_FAMILIES, RowFamily


class NormalFamily:
    """Squared error as a likelihood, with those methods of a `RowFamily` that calibration uses."""

    def mean(self, eta: np.ndarray) -> np.ndarray:
        return eta

    def residuals_and_variances(
        self, y: np.ndarray, eta: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        return y - eta, np.ones(len(y))

    def deviances(self, y: np.ndarray, eta: np.ndarray) -> np.ndarray:
        return np.square(y - eta)

    def edges(self, y: np.ndarray) -> np.ndarray:
        return np.zeros(len(y))

    def rough_intercept(self, y: np.ndarray, weights: np.ndarray, offset: np.ndarray) -> float:
        return float(np.average(y - offset, weights=weights))


class OutcomeKind(NamedTuple):
    family: RowFamily | NormalFamily
    has_dispersion: bool  # whether the variance has a factor that must be estimated
    noun: str  # for its mean, on an axis
    why_uniform: str = ""  # what it means if not even an intercept has a finite fit


_CLASSES = OutcomeKind(ROW_FAMILIES["binomial"], False, "probability", "there is only one class")
_COUNTS = OutcomeKind(ROW_FAMILIES["poisson"], False, "count", "there are no events")
_OUTCOMES = {
    "gaussian": OutcomeKind(NormalFamily(), True, "response"),
    "binomial": _CLASSES,
    "quasibinomial": _CLASSES._replace(has_dispersion=True),
    "poisson": _COUNTS,
    "quasipoisson": _COUNTS._replace(has_dispersion=True),
    "cox": _COUNTS,  # Like counts, its rows can lack only events.
}


def is_uniform(family: str, y: np.ndarray) -> bool:
    """Tell whether some rows have only one class, or no events."""
    return bool(abs(_OUTCOMES[family].family.edges(y).sum()) == len(y))


def outcome_of(rows: Predicted) -> OutcomeKind:
    return _OUTCOMES[rows.family]
