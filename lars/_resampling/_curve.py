"""The curve of cross-validated errors, and the point that a rule picks from it.

With e_kj the error of split k at point j, over K splits,

    CV_j = mean_k e_kj        SE_j = sd_k(e_kj) / sqrt(K)

The rule "min" picks the point j* of least CV, and "1se" the simplest model whose CV is at most
CV_j* + SE_j*. For a measure of which more is better, such as the AUC, the signs are reversed.
"""

from typing import NamedTuple

import numpy as np

from lars._base._tolerances import NOISE
from lars._glm._metrics import METRICS, Metric
from lars._path._points import complexity_sign, locate
from lars._path._solution import Solution

RULES = ("min", "1se")


class Request(NamedTuple):
    """What the caller asked of cross-validation, and what the points must know of its splits."""

    mode: str | None  # what the points measure; None for the path's default
    points: np.ndarray | None  # (points,) values of the mode; None for the default grid
    fewest_rows: int  # in any split's training set
    measure: str = "mse"  # a key of `METRICS`
    repeats: tuple[int, ...] = ()  # the number of splits in each


class Curve(NamedTuple):
    """Each split's error at each of some points on the whole data's path."""

    mode: str  # "step", "fraction", "norm" or "lambda"
    points: np.ndarray  # (points,) values of the mode
    errors: np.ndarray  # (splits, points)
    matched_by: str  # the mode, or "lambda" in place of unsound fractions
    unsound: bool = False  # The splits were matched by fraction, and should not have been.
    n_imprecise: int = 0  # splits whose paths ran out of precision
    measure: str = "mse"
    n_left_out: int = 0  # splits that lack a class, and have no row in `errors`
    repeats: tuple[int, ...] = ()  # the number of rows in `errors` from each

    @property
    def metric(self) -> Metric:
        return METRICS[self.measure]

    @property
    def by_repeat(self) -> list["Curve"]:
        """Each repeat's own curve. If any has a single split, and so no SE, they stay pooled."""
        if len(self.repeats) < 2 or min(self.repeats) < 2:
            return [self]
        parts = np.split(self.errors, np.cumsum(self.repeats[:-1]))
        return [self._replace(errors=errors, repeats=()) for errors in parts]

    @property
    def mean(self) -> np.ndarray:
        if len(repeats := self.by_repeat) > 1:
            return np.mean([each.mean for each in repeats], axis=0)
        return self.errors.sum(axis=0) / len(self.errors)

    @property
    def standard_error(self) -> np.ndarray:
        """With repeats it is the mean of their SEs, since they reuse the same rows."""
        if len(repeats := self.by_repeat) > 1:
            return np.mean([each.standard_error for each in repeats], axis=0)
        if len(self.errors) == 1:
            return np.full(len(self.points), np.nan)
        return _standard_error(self.errors)


def _standard_error(errors: np.ndarray) -> np.ndarray:
    """Each point's errors are scaled by their own largest, since their squares could overflow."""
    scale = np.abs(errors).max(axis=0, initial=0, where=np.isfinite(errors))
    scale[scale == 0] = 1
    with np.errstate(invalid="ignore"):
        return (errors / scale).std(axis=0, ddof=1) * scale / np.sqrt(len(errors))


def best_point(whole: Solution, curve: Curve, rule: str) -> int:
    """Return the place among the points of the simplest model that the rule accepts."""
    order = (complexity_sign(whole, curve.mode) * curve.points).argsort(kind="stable")
    error = curve.metric.sign * curve.mean[order]
    error[np.isnan(error)] = np.inf  # There is no refit to score.
    limit = error.min()
    if rule == "1se":
        limit += curve.standard_error[order[error.argmin()]]
    # The hybrid has the same models at neighbouring points, with errors equal but for rounding.
    return int(order[(error <= limit + NOISE * abs(limit)).argmax()])


def chosen_step(whole: Solution, curve: Curve, rule: str) -> float:
    """Return the rule's pick as a fractional step of the whole data's path."""
    best = curve.points[[best_point(whole, curve, rule)]]
    return float(locate(whole, curve.mode, best.astype(float))[0])
