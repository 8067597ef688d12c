"""R's functions that sum up a column. Each is computed once, over all the training rows.

Quantiles follow definition 7 of Hyndman and Fan (1996), The American Statistician 50.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from lars._formula._exact_sums import ColumnSums
from lars._formula._facts import Learn, training_sums
from lars._formula._values import from_exact, in_full, missing, scalar, vector


def _check_complete(n_missing: int, na_rm: Any) -> None:
    if n_missing and not scalar(na_rm, "na.rm"):
        raise ValueError("Some values are missing, so the result is too. Add na.rm = TRUE.")


def from_moments(statistic: Callable[[ColumnSums], Any]) -> Callable[..., np.ndarray]:
    """Make a summary that partitions can share."""

    def summary(x: Any, *, na_rm: Any = False, learn: Learn) -> np.ndarray:
        found = training_sums(in_full(x), learn)
        _check_complete(found.n_missing, na_rm)
        return from_exact(statistic(found))

    return summary


def variance(found: ColumnSums) -> float:
    return found.squares / (found.n - 1) if found.n > 1 else np.nan


def length(x: Any, *, learn: Learn) -> np.ndarray:
    return np.asarray(float(training_sums(np.zeros(missing(x).size), learn).n))


def quantiles(x: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    """Interpolate between order statistics (R's type 7), exactly where the two are equal."""
    ranked = np.sort(x[x == x])
    if not ranked.size:
        raise ValueError("Every value is missing. Leave this term out.")
    rank = 1 + (ranked.size - 1) * probabilities
    low, high = (ranked[nearest(rank).astype(int) - 1, ...] for nearest in (np.floor, np.ceil))
    return np.where(low == high, low, (1 - rank % 1) * low + rank % 1 * high)


def quantile(
    x: Any, probs: Any = (0, 0.25, 0.5, 0.75, 1), na_rm: Any = False, *, learn: Learn
) -> np.ndarray:
    def compute() -> np.ndarray:
        _check_complete(int(missing(x).sum()), na_rm)
        if not np.all((vector(probs) >= 0) & (vector(probs) <= 1)):
            raise ValueError("probs must lie between 0 and 1.")
        return quantiles(np.ravel(in_full(x)), vector(probs))

    return from_exact(learn("quantiles", compute))


def median(x: Any, na_rm: Any = False, *, learn: Learn) -> np.ndarray:
    return quantile(x, 0.5, na_rm, learn=learn)


def iqr(x: Any, na_rm: Any = False, *, learn: Learn) -> np.ndarray:
    lower, upper = quantile(x, (0.25, 0.75), na_rm, learn=learn)
    return np.asarray(upper - lower)


def unique(x: Any, *, learn: Learn) -> np.ndarray:
    return from_exact(learn("distinct values", lambda: pd.unique(np.ravel(in_full(x)))))


def scale(x: Any, center: Any = True, scale: Any = True, *, learn: Learn) -> np.ndarray:
    """Subtract the mean or a number; divide by the root mean square of the rest, or a number."""
    values = vector(x)
    origin, unit = origin_and_unit(values, center, scale, learn)
    return (values - origin) / unit


def origin_and_unit(
    values: np.ndarray, center: Any, scale: Any, learn: Learn
) -> tuple[float, float]:
    origin = training_sums(values, learn).mean if center is True else scalar(center, "center")
    if scale is True:
        found = training_sums(values, learn)
        squares = found.squares + found.n * (found.mean - origin) ** 2
        unit = np.sqrt(squares / max(1, found.n - 1))
    else:
        unit = 1.0 if scale is False else scalar(scale, "scale")
    if unit == 0:
        raise ValueError("The values are constant, so they cannot be scaled. Leave this term out.")
    return origin, unit


def center(x: Any, *, learn: Learn) -> np.ndarray:
    return scale(x, scale=False, learn=learn)
