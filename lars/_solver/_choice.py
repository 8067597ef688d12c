"""The choice that cross-validation makes: its points, their errors, and the rule's pick.

It reads only solved paths and held-out errors, so it can be repeated for another response.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from lars._solver._points import complexity_sign, extent, locate
from lars._solver._solution import Solution

N_POINTS = 100
RULES = ("min", "1se")


class Request(NamedTuple):
    """What the caller asked for. None leaves it to the path."""

    mode: str | None
    points: np.ndarray | None
    fewest_rows: int  # in any split's training set


class Trial(NamedTuple):
    """The procedure, repeated on one split's training rows."""

    solution: Solution
    share: float  # of the whole data's weight, in those rows
    mean_errors: Callable[[np.ndarray], np.ndarray]  # on the test rows, at fractional steps


class Score(NamedTuple):
    """What is kept of a trial."""

    errors: np.ndarray
    imprecise: bool


# Applies a function to each split's trial, in order. The trials need not all exist at once.
MapTrials = Callable[[Callable[[Trial], Score]], Iterable[Score]]


class Curve(NamedTuple):
    mode: str
    points: np.ndarray
    errors: np.ndarray  # by split and point
    matched_by: str  # the mode, or "lambda" in place of unsound fractions
    unsound: bool = False  # The splits were matched by fraction, and should not have been.
    n_imprecise: int = 0  # splits whose paths ran out of precision

    @property
    def mean(self) -> np.ndarray:
        return self.errors.mean(axis=0)

    @property
    def standard_error(self) -> np.ndarray:
        if len(self.errors) == 1:
            return np.full(len(self.points), np.nan)
        scale = self.errors.max() or 1  # The variance of squared errors could overflow.
        return (self.errors / scale).std(axis=0, ddof=1) * scale / np.sqrt(len(self.errors))


def default_mode(whole: Solution) -> str:
    return "fraction" if whole.options.type in ("lasso", "forward.stagewise") else "step"


def error_curve(whole: Solution, request: Request, map_trials: MapTrials) -> Curve:
    """Return each split's error at each point of the whole data's path."""
    mode = request.mode or default_mode(whole)
    index = request.points
    if index is None:
        index = _default_index(whole, mode, request.fewest_rows)
    scores = list(map_trials(partial(_score, whole, mode, index.astype(float))))
    errors = np.array([score.errors for score in scores])
    return Curve(mode, index, errors, mode, n_imprecise=sum(score.imprecise for score in scores))


def best_point(whole: Solution, curve: Curve, rule: str) -> int:
    """Return the place among the points of the simplest model that the rule accepts."""
    order = np.argsort(complexity_sign(whole, curve.mode) * curve.points, kind="stable")
    error = curve.mean[order]
    limit = error.min()
    if rule == "1se":
        limit += curve.standard_error[order[error.argmin()]]
    return int(order[np.argmax(error <= limit)])


def chosen_step(whole: Solution, curve: Curve, rule: str) -> float:
    """Return the rule's pick as a fractional step of the whole data's path."""
    best = curve.points[[best_point(whole, curve, rule)]]
    return float(locate(whole, curve.mode, best.astype(float))[0])


def _score(whole: Solution, mode: str, index: np.ndarray, trial: Trial) -> Score:
    solution = trial.solution
    if mode == "step" and whole.reaches_null:
        index = index + (solution.null_step - whole.null_step)  # Count from the null model.
    return Score(trial.mean_errors(locate(solution, mode, index)), solution.imprecise)


def _default_index(whole: Solution, mode: str, fewest_rows: int) -> np.ndarray:
    if mode == "step":
        n_points = whole.path.n_steps + 1
        if whole.options.type in ("lar", "stepwise"):  # No split's path can be longer.
            n_points = min(n_points, fewest_rows + 1 - whole.options.intercept)
        return np.arange(n_points)
    if mode != "lambda":
        return np.unique(np.linspace(*extent(whole, mode), N_POINTS))
    lambdas = whole.lambdas
    if not lambdas.any():
        return np.zeros(1)
    grid = np.geomspace(lambdas.max(), lambdas[lambdas > 0].min(), N_POINTS - 1)
    return np.unique(np.append(grid, lambdas.min()))[::-1]
