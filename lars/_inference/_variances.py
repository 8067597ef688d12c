"""The variance S of the score, which gives each estimate its standard error and its line.

With H the information and s_i the score of row i, it is one of

    S = sigma2 H                                      for one variance, or one dispersion;
    S = sum over clusters of t t', t = sum(a_i s_i)   for a sandwich.

A sandwich's factors a_i make up for the residuals' having been fitted, as in R's sandwich package.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from lars._inference._chosen import ChosenModel
from lars._inference._line import Direction

# A sandwich this much smaller than the usual standard error is rounding error.
_VANISHING = 1e-7

_FULL_LEVERAGE = 1 - 1e-10


class FullLeverageError(ValueError):
    """Counted row `row` has leverage 1. The front end gives it its name."""

    def __init__(self, row: int) -> None:
        super().__init__(row)
        self.row = row


class ZeroVarianceError(ValueError):
    """The residuals cancel wherever they bear on an estimate."""


class Coefficient(NamedTuple):
    """One chosen column's estimate in the data's units, and the line along which it moves."""

    estimate: float
    standard_error: float
    direction: Direction


class Variance(Protocol):
    """What is assumed of the errors."""

    reads_rows: ClassVar[bool]  # so that a few others cannot stand in for them

    def coefficients(self, model: ChosenModel) -> Callable[[int], Coefficient]:
        """Return each coefficient by its place in the model."""


@dataclass
class ModelBased:
    """Independent rows, whose variances are the family's times sigma2."""

    sigma2: float
    reads_rows: ClassVar[bool] = False

    def coefficients(self, model: ChosenModel) -> Callable[[int], Coefficient]:
        sigma = np.sqrt(self.sigma2)
        return lambda j: Coefficient(
            model.estimates[j], sigma * model.unit_errors[j], model.usual_direction(j, sigma)
        )


@dataclass
class Sandwich:
    """Independent clusters of rows, with any variances. For n rows and k coefficients, a_i^2 is

        HC0: 1        HC1: n / (n - k)        HC3: 1 / (1 - leverage_i)^2.

    With G clusters it is multiplied by G / (G - 1), and HC1's n becomes n - 1, as in `vcovCL`.
    """

    kind: str  # "HC0", "HC1" or "HC3"
    clusters: np.ndarray | None = None  # (n,), numbered from 0. None gives each row its own.
    counts_clusters: bool = True  # False leaves out G / (G - 1), as `coxph` does
    reads_rows: ClassVar[bool] = True

    def coefficients(self, model: ChosenModel) -> Callable[[int], Coefficient]:
        inflation, clusters = self._inflation(model), self.clusters

        def coefficient(j: int) -> Coefficient:
            parts = inflation * model.influences(j) / model.unit_errors[j] / model.rough_sigma
            totals = parts if clusters is None else np.bincount(clusters, parts)
            ratio = float(np.einsum("i,i", totals, totals)) ** 0.5  # to the usual standard error
            if ratio <= _VANISHING:
                raise ZeroVarianceError
            factors = inflation * (totals if clusters is None else totals[clusters]) / ratio
            error = ratio * model.unit_errors[j] * model.rough_sigma
            return Coefficient(model.estimates[j], error, model.direction_of_rows(factors))

        return coefficient

    def _inflation(self, model: ChosenModel) -> np.ndarray | float:
        """Return the factors a_i."""
        if self.kind == "HC3":
            leverages = model.leverages()
            if leverages.max() >= _FULL_LEVERAGE:
                raise FullLeverageError(int((leverages >= _FULL_LEVERAGE).argmax()))
            return 1 / (1 - leverages)
        square, problem = 1.0, model.problem
        if self.kind == "HC1":
            n = problem.nobs - (self.clusters is not None)
            square *= n / (problem.max_rank - len(model.columns))
        if self.clusters is not None and self.counts_clusters:
            count = self.clusters.max() + 1
            square *= count / (count - 1)
        return np.sqrt(square)
