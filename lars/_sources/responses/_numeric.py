"""The response of a fit by squared error, and the questions that every response answers."""

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from lars._base._options import choice
from lars._glm._metrics import METRICS
from lars._input._sample import Sample
from lars._input._vectors import as_vector
from lars._sources.folds._assignment import deal

PREDICTION_TYPES = ("link", "response", "class")
RESIDUAL_TYPES = ("deviance", "pearson", "response")


class WeightedResiduals(NamedTuple):
    """The rows of one model, as a step of reweighted least squares sees them."""

    weights: np.ndarray
    deviance: np.ndarray
    pearson: np.ndarray


@dataclass(frozen=True)
class Response:
    """For squared error: numbers, from which any offset has been subtracted.

    `fitted` is always a column for each point, without the offset, on the scale of the link.
    """

    is_numeric: ClassVar[bool] = True  # whether a formula makes it so, or leaves it to `coded`
    types: ClassVar[tuple[str, ...]] = ("link", "response")  # of prediction
    measures: ClassVar[tuple[str, ...]] = ("deviance", "mse")
    allows_no_exposure: ClassVar[bool] = False  # an offset of minus infinity, where y is zero
    default_residual: ClassVar[str] = "response"  # as in R's lm

    def given(self, y: Any, length: int, of: str = "x has {:,} rows") -> Any:
        """Return the `y` of a matrix fit, for a sample that is still to be coded."""
        return as_vector(y, "y", length, of)

    def learned(self, sample: Sample, name: str) -> "tuple[Response, Sample]":
        """Return the response that the training rows show, and those rows coded."""
        return self, sample

    def require_outcomes(self, sample: Sample, name: str) -> None:
        """Refuse coded training rows whose outcomes leave even the null model without a fit."""

    def coded(self, sample: Sample, name: str) -> Sample:
        return sample

    def notes(self, sample: Sample) -> list[str]:
        """Return what a printout should say of the training rows' response."""
        y = sample.choose(sample.y, "kept")
        low, high = y.min(), y.max()
        if low == high or len(y) < 3 or np.any((y > low) & (y < high)):
            return []
        return [
            'The response has only two values. For logistic regression, fit with family="binomial".'
        ]

    def on_events(self, sample: Sample) -> list[str]:
        """Name and count the events in the training rows, for every printout, if there are any."""
        return []

    def measure(self, name: Any) -> str:
        """Return the key in `METRICS` of the measure that a user names."""
        is_foreign = isinstance(name, str) and name in METRICS and name not in self.measures
        if is_foreign and METRICS[name].serves:
            own = " or ".join(map(repr, self.measures))
            raise ValueError(f"measure={name!r} is for {METRICS[name].serves}, or use {own}.")
        measure = choice(name, "measure", self.measures)
        return "mse" if self.is_numeric else measure

    def prediction_type(self, name: Any) -> str:
        if name in ("coefficients", "nonzero", "fit"):
            raise ValueError("For type='coefficients', call coef(). For 'fit', leave type out.")
        if isinstance(name, str) and name == "class" and name not in self.types:
            raise ValueError("type='class' is for two classes. Fit with family='binomial'.")
        return choice(name, "type", self.types)

    def residual_type(self, name: Any) -> str:
        return self.default_residual if name is None else choice(name, "type", RESIDUAL_TYPES)

    def predictions(self, eta: np.ndarray, type: str) -> np.ndarray:
        return eta

    def residuals(self, sample: Sample, fitted: np.ndarray, type: str) -> np.ndarray:
        """They are R's, in which all but the response's are times the root of the weight."""
        residuals = sample.y[:, None] - fitted
        if type != "response" and sample.weights is not None:
            residuals[sample.weights == 0] = 0  # even if the row's offset is infinite
            residuals *= np.sqrt(sample.weights)[:, None]
        return residuals

    def weighted_residuals(self, sample: Sample, fitted: np.ndarray) -> WeightedResiduals:
        weights = np.ones(len(fitted)) if sample.weights is None else sample.weights
        residuals = self.residuals(sample, fitted, "pearson")[:, 0]
        return WeightedResiduals(weights, residuals, residuals)

    def totals(
        self, sample: Sample, weights: np.ndarray, fitted: np.ndarray, measure: str
    ) -> np.ndarray:
        """Return a measure for each point, times the sum of the weights."""
        errors = self.residuals(sample, fitted, "response")
        errors[weights == 0] = 0  # Such a row may have a level that the fit has never seen.
        return np.einsum("i,ik,ik->k", weights, errors, errors)

    def random_folds(self, y: np.ndarray, n_folds: int, rng: np.random.Generator) -> np.ndarray:
        return deal(len(y), n_folds, rng)
