"""What every way of scoring a split must answer.

A split has a path of its own, whose knots are not the whole data's. To score it at a point t of the
whole data's path, a `Scoring` finds the split's step s(t) that means the same, and measures the
error e(s(t)) of that step's model on the test rows.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lars._base._progress import Progress
from lars._glm._metrics import METRICS
from lars._path._points import extent
from lars._path._solution import Solution
from lars._resampling._curve import Curve, Request
from lars._resampling._folds import Fold

N_POINTS = 100  # in a default grid


class Trial(NamedTuple):
    """A fold, and the path of its training rows."""

    fold: Fold
    solution: Solution


class Score(NamedTuple):
    """What is kept of a trial, whose path is then let go."""

    errors: np.ndarray  # (points,): the measure on the test rows
    imprecise: bool  # Its path ran out of precision.
    erratic: bool = False  # Its last norm is far from the whole data's.


class Plan(NamedTuple):
    """Cross-validation at points that are now fixed."""

    score: Callable[[Trial], Score]  # finds the points on one split's path, and measures them
    finish: Callable[[list[Score]], Curve]  # joins the scores of all the splits


class Scoring(ABC):
    """Scores splits against `whole`, the whole data's path. `measure` is a key of `METRICS`."""

    def __init__(self, whole: Solution, measure: str) -> None:
        self.whole, self.measure, self.metric = whole, measure, METRICS[measure]

    @property
    @abstractmethod
    def default_mode(self) -> str:
        """What the points measure, unless the caller says."""

    @abstractmethod
    def plan(self, request: Request) -> Plan:
        """Fix the points, and the way to find them on each split's path."""

    def can_score(self, fold: Fold) -> bool:
        """Tell whether a fold has the rows that it takes to fit a path and to measure it."""
        return True

    def trial(self, fold: Fold) -> Trial:
        """Repeat the whole data's procedure on a fold's training rows."""
        try:
            return Trial(fold, self.whole.procedure.solve(fold.training, Progress(False, "step")))
        except ValueError as error:
            n_rows = fold.training.nobs
            raise ValueError(f"In a fold with {n_rows:,} training rows: {error}") from error

    @abstractmethod
    def steps_in(self, trial: Trial, curve: Curve) -> np.ndarray:
        """Return the fractional steps of a trial's path that were matched to a curve's points."""

    @abstractmethod
    def errors(self, trial: Trial, steps: np.ndarray) -> np.ndarray:
        """Return the measure on the fold's test rows, at each of some fractional steps."""


def curve_of(request: Request, mode: str, points: np.ndarray, scores: list[Score]) -> Curve:
    """Stack the scores of splits that were matched by `mode`."""
    errors = np.array([score.errors for score in scores])
    n_imprecise = sum(score.imprecise for score in scores)
    return Curve(
        mode,
        points,
        errors,
        mode,
        n_imprecise=n_imprecise,
        measure=request.measure,
        repeats=request.repeats,
    )


def default_points(whole: Solution, mode: str, fewest_rows: int) -> np.ndarray:
    """Return every step, or an even grid of fractions, norms or log lambdas."""
    if mode == "step":
        n_points = whole.path.n_steps + 1
        if whole.procedure.type in ("lar", "stepwise"):  # No split's path can be longer.
            n_points = min(n_points, fewest_rows + 1 - whole.procedure.intercept)
        return np.arange(n_points)
    if mode != "lambda":
        return np.unique(np.linspace(*extent(whole, mode), N_POINTS))
    lambdas = whole.lambdas
    if not lambdas.any():
        return np.zeros(1)
    grid = np.geomspace(lambdas.max(), lambdas[lambdas > 0].min(), N_POINTS - 1)
    return np.unique(np.append(grid, lambdas.min()))[::-1]
