"""How many observations a likelihood rests on, and whether its weights count them.

As in R's `glm`, a row of weight w counts w times in the likelihood. So the scale of the weights
decides how AIC and BIC trade fit against size, which it does not for squared error.
"""

from typing import NamedTuple

import numpy as np

from lars._matrix._table import Table

WHOLE = 1e-7  # A count is whole to within this share, as in R's dpois.
NEAR_ONE = 2  # Weights whose mean is within this factor of 1 leave the criteria about right.


class SampleSize(NamedTuple):
    n: int  # in the formulas of BIC and AICc
    unit: str = "rows"  # what it counts
    most_columns_for_aic: float = np.inf  # With more, AIC fits noise, and the default is AICc.


def not_whole(counts: np.ndarray, allowed: float = 0.0) -> np.ndarray:
    """Return the values that are not whole numbers, beyond rounding and what is `allowed`."""
    return counts[np.abs(counts - counts.round()) > np.maximum(WHOLE * counts.clip(1), allowed)]


def weights_of(table: Table) -> np.ndarray:
    """Return each row's weight in the likelihood, any trials included."""
    return np.ones(len(table.y)) if table.sqrt_weights is None else np.square(table.sqrt_weights)


def count_individuals(table: Table) -> int:
    """Return how many rows the table would have with one for each trial or unit of frequency."""
    for counts in (weights_of(table), table.trials):
        if counts is not None and are_whole(counts):
            return round(counts.sum())
    return table.nobs


def can_be_counts(weights: np.ndarray, y: np.ndarray) -> bool:
    """Tell whether positive weights are frequencies or trials, or the exposures of rates in y."""
    return are_whole(weights) or (len(not_whole(y)) > 0 and are_whole((weights * y)[y > 0]))


def misleading_mean(table: Table) -> float | None:
    """Return the weights' mean if it is far from 1 and they are no counts, as in a survey."""
    weights, y = weights_of(table), table.y
    if table.trials is not None:
        weights, y = weights / table.trials, y * table.trials
    mean = float(weights.mean())
    return None if 1 / NEAR_ONE <= mean <= NEAR_ONE or can_be_counts(weights, y) else mean


def on_scale_of_weights(table: Table) -> str:
    """Return a warning if the weights mislead the criteria, or else ""."""
    if (mean := misleading_mean(table)) is None:
        return ""
    return (
        f"The weights are not counts, and their mean is {mean:.3g}. AIC and BIC take them for "
        f"counts, as in glm, and so choose too {'few' if mean < 1 else 'many'} columns. Divide the "
        "weights by their mean, or choose a model with fit.cv()."
    )


def are_whole(counts: np.ndarray) -> bool:
    """Tell whether all are whole numbers of at least 1."""
    return bool(counts.min(initial=1) > 1 / 2) and not len(not_whole(counts))
