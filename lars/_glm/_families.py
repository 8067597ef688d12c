"""The families of curved paths: Cox's, and exponential families with their canonical links.

For the latter see McCullagh and Nelder (1989), chapter 2. Each of their formulas is arranged to
keep its relative accuracy where a mean nears the edge of its range.
"""

from typing import Protocol

import numpy as np

from lars._glm._loss import Loss
from lars._glm._row_losses import LARGEST_EXPONENT, LogisticLoss, PoissonLoss
from lars._glm.cox._loss import CoxLoss
from lars._matrix._table import Table


class Family(Protocol):
    """A likelihood for a response y, given its linear predictor eta."""

    name: str
    adjective: str  # in a title
    ratio: str  # what the exponential of a coefficient is

    def loss(self, table: Table) -> Loss:
        """Return the compiled loss of a table's rows, which is all that the solver sees."""


class RowFamily(Family, Protocol):
    """A family whose likelihood is a product over rows. These are a row's, at a weight of one."""

    def mean(self, eta: np.ndarray) -> np.ndarray: ...

    def residuals_and_variances(
        self, y: np.ndarray, eta: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return y less its mean, and its variance, which is also the mean's derivative."""

    def deviances(self, y: np.ndarray, eta: np.ndarray) -> np.ndarray: ...

    def edges(self, y: np.ndarray) -> np.ndarray:
        """Return 1 or -1 where y is fitted by an eta of plus or minus infinity, and else 0."""

    def rough_intercept(self, y: np.ndarray, weights: np.ndarray, offset: np.ndarray) -> float:
        """Return a start for the fit of an intercept alone."""

    def saturated_log_likelihood(
        self, y: np.ndarray, weights: np.ndarray, trials: np.ndarray
    ) -> float:
        """Return the log likelihood of means that equal y. The weights include the trials."""


class Binomial:
    """y is the share of successes, and eta is its log odds."""

    name, adjective = "binomial", "logistic"
    ratio = "odds ratio"

    def loss(self, table: Table) -> Loss:
        return LogisticLoss(table)

    def mean(self, eta: np.ndarray) -> np.ndarray:
        odds = np.exp(-np.abs(eta))
        return np.where(eta > 0, 1, odds) / (1 + odds)

    def residuals_and_variances(
        self, y: np.ndarray, eta: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        odds = _exp(eta)
        failure = 1 / (1 + odds)
        success = odds * failure
        return y * failure - (1 - y) * success, success * failure

    def deviances(self, y: np.ndarray, eta: np.ndarray) -> np.ndarray:
        losses = np.log1p(np.exp(-np.abs(eta))) + ((eta > 0) - y) * eta
        if not np.any(y * (1 - y)):
            return 2 * losses
        return 2 * np.maximum(losses + _x_log_x(y) + _x_log_x(1 - y), 0)

    def edges(self, y: np.ndarray) -> np.ndarray:
        return (y == 1) * 1.0 - (y == 0)

    def rough_intercept(self, y: np.ndarray, weights: np.ndarray, offset: np.ndarray) -> float:
        odds = (weights * y).sum() / (weights * (1 - y)).sum()
        return float(np.log(odds) - np.average(offset, weights=weights))

    def saturated_log_likelihood(
        self, y: np.ndarray, weights: np.ndarray, trials: np.ndarray
    ) -> float:
        ways = (
            _log_factorial(trials) - _log_factorial(trials * y) - _log_factorial(trials * (1 - y))
        )
        return float((weights * (ways / trials + _x_log_x(y) + _x_log_x(1 - y))).sum())


class Poisson:
    """y is a count, and eta is the logarithm of its mean."""

    name, adjective = "poisson", "Poisson"
    ratio = "rate ratio"

    def loss(self, table: Table) -> Loss:
        return PoissonLoss(table)

    def mean(self, eta: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return np.exp(eta)

    def residuals_and_variances(
        self, y: np.ndarray, eta: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        mean = _exp(eta)
        return y - mean, mean

    def deviances(self, y: np.ndarray, eta: np.ndarray) -> np.ndarray:
        size = np.where(y > 0, y, 1)
        excess = eta - np.log(size)
        with np.errstate(over="ignore"):
            return 2 * size * np.where(y > 0, np.expm1(excess) - excess, np.exp(excess))

    def edges(self, y: np.ndarray) -> np.ndarray:
        return -1.0 * (y == 0)

    def rough_intercept(self, y: np.ndarray, weights: np.ndarray, offset: np.ndarray) -> float:
        top = offset.max()
        return float(np.log((weights * y).sum() / (weights * np.exp(offset - top)).sum()) - top)

    def saturated_log_likelihood(
        self, y: np.ndarray, weights: np.ndarray, trials: np.ndarray
    ) -> float:
        return float((weights * (_x_log_x(y) - y - _log_factorial(y))).sum())


class QuasiBinomial(Binomial):
    """The variance is the binomial's times a free dispersion, which leaves the path as it is."""

    name, adjective = "quasibinomial", "quasi-binomial"


class QuasiPoisson(Poisson):
    """The variance is the mean times a free dispersion, which leaves the path as it is."""

    name, adjective = "quasipoisson", "quasi-Poisson"


class ProportionalHazards:
    """y is 1 for an event, and eta is the log of a row's hazard over its baseline.

    Cox's partial likelihood is no sum over rows, so this family has nothing but its loss.
    """

    name, adjective = "cox", "Cox"
    ratio = "hazard ratio"

    def loss(self, table: Table) -> Loss:
        return CoxLoss(table)


ROW_FAMILIES: dict[str, RowFamily] = {
    family.name: family for family in (Binomial(), Poisson(), QuasiBinomial(), QuasiPoisson())
}
FAMILIES: dict[str, Family] = {**ROW_FAMILIES, "cox": ProportionalHazards()}


def by_row(family: Family) -> RowFamily:
    """Return a family as the `RowFamily` that the caller knows it to be."""
    return ROW_FAMILIES[family.name]


def _exp(eta: np.ndarray) -> np.ndarray:
    return np.exp(np.maximum(np.minimum(eta, LARGEST_EXPONENT), -LARGEST_EXPONENT))


def _x_log_x(x: np.ndarray) -> np.ndarray:
    return x * np.log(np.where(x > 0, x, 1))


def _log_factorial(x: np.ndarray) -> np.ndarray:
    from scipy.special import gammaln  # It is slow to load.

    return gammaln(x + 1)


def lacks_a_class(family: Family, y: np.ndarray) -> bool:
    """Tell whether every y is at the same edge, so that not even an intercept has a finite fit."""
    return bool(abs(by_row(family).edges(y).sum()) == len(y))
