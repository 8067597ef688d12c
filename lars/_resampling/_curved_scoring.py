"""How a split is scored by a likelihood.

Splits are matched by the penalty per row. One that trains on a share s of the weight is solved at
lambda sqrt(s), since its loss is s times the whole data's and its unit columns are 1 / sqrt(s)
times as large; without `normalize`, at lambda s.

With eta the linear predictor of that fit, the split's error is sum_i w_i loss(y_i, eta_i) / divisor
over the test rows. The loss is the deviance, or another of `METRICS`, and the divisor is about the
test rows' total weight: `Folds` says exactly. The AUC is no mean over rows, and has no divisor.
Where inference has tilted the rows, the deviance of each gains -2 tilt_i eta_i, as in training.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from lars._glm._families import lacks_a_class
from lars._glm._metrics import Scored
from lars._glm._solution import CurvedSolution
from lars._matrix._batches import batches
from lars._matrix._table import Table, view
from lars._path._points import locate
from lars._path._solution import Solution
from lars._resampling._curve import Curve, Request
from lars._resampling._folds import Fold
from lars._resampling._matching import LEAST_SPAN, lambda_factor
from lars._resampling._scoring import (
    N_POINTS,
    Plan,
    Score,
    Scoring,
    Trial,
    curve_of,
    default_points,
)


class CurvedScoring(Scoring):
    """Scores the splits of a curved path, whose points are solved for between the knots."""

    whole: CurvedSolution

    @property
    def default_mode(self) -> str:
        return "lambda"

    def plan(self, request: Request) -> Plan:
        whole, mode, points = self.whole, request.mode or self.default_mode, request.points
        if points is None and mode == "lambda":
            points = _lambda_grid(whole)
        elif points is None:
            points = default_points(whole, mode, request.fewest_rows)
        return Plan(
            partial(self._score, mode, points.astype(float)),
            partial(self._curve, request, mode, points),
        )

    def _curve(self, request: Request, mode: str, points: np.ndarray, scores: list[Score]) -> Curve:
        whole, curve = self.whole, curve_of(request, mode, points, scores)
        # A point at which the whole data have no refit cannot be chosen.
        lacks_fit = np.isnan(
            whole.fitted.lack_of_fit[whole.model_rows(locate(whole, mode, points.astype(float)))]
        )
        curve.errors[:, lacks_fit] = np.nan
        return curve

    def steps_in(self, trial: Trial, curve: Curve) -> np.ndarray:
        return _steps(curve.mode, curve.points.astype(float), trial)

    def can_score(self, fold: Fold) -> bool:
        """Training needs both classes, or a count above zero. The AUC needs both to test on too."""
        family = self.whole.family
        if lacks_a_class(family, fold.training.table.y):
            return False
        return not (self.metric.ranks_rows and lacks_a_class(family, fold.held.table.y))

    def errors(self, trial: Trial, steps: np.ndarray) -> np.ndarray:
        held, metric = trial.fold.held, self.metric
        if self.measure == "deviance":
            return (self._deviances(trial, steps) + held.constant) / held.divisor
        means = np.concatenate([metric.of(rows) for rows in self._test_rows(trial, steps)])
        return means if metric.ranks_rows else means * (held.table.weight / held.divisor)

    def _deviances(self, trial: Trial, steps: np.ndarray) -> np.ndarray:
        """Return the total deviance of the test rows at each step, with any tilt."""
        table, means = trial.fold.held.table, []
        for rows in self._test_rows(trial, steps):
            means.append(self.metric.of(rows))
            if table.tilt is not None:
                means[-1] -= 2 * rows.mean(table.tilt[:, None] * rows.etas)
        return np.concatenate(means) * table.weight

    def _test_rows(self, trial: Trial, steps: np.ndarray) -> Iterator[Scored]:
        """Yield the test rows with their linear predictors, for a batch of the steps at a time."""
        table = trial.fold.held.table
        weights = np.ones(len(table.y)) if table.sqrt_weights is None else table.sqrt_weights**2
        for etas in linear_predictors(trial, steps, table):
            yield Scored(self.whole.family, table.y, weights, etas, table.follow_up)

    def _score(self, mode: str, points: np.ndarray, trial: Trial) -> Score:
        return Score(self.errors(trial, _steps(mode, points, trial)), trial.solution.imprecise)


def linear_predictors(trial: Trial, steps: np.ndarray, table: Table) -> Iterator[np.ndarray]:
    """Yield eta for a table's rows, offset included, in batches of shape (rows, some steps)."""
    solution, scales = trial.solution, trial.fold.training.scales
    assert isinstance(solution, CurvedSolution)
    coef, constants = solution.linear(steps)
    x = view(table.x, table.rows, None, *scales.of_x).select(solution.path.columns)
    offset = 0 if table.offset is None else table.offset[:, None]
    for points in batches(len(steps), len(table.y), least=1):
        yield x.combine(coef[points].T) + constants[points] + offset


def _steps(mode: str, points: np.ndarray, trial: Trial) -> np.ndarray:
    """Return the fractional steps of a trial's path that stand for the whole data's `points`."""
    solution = trial.solution
    wanted = points * lambda_factor(solution, trial.fold.share) if mode == "lambda" else points
    return locate(solution, mode, wanted)


def _lambda_grid(whole: Solution) -> np.ndarray:
    """Return lambdas that fall evenly in their logarithm as far as the last knot, and the end."""
    top, end = whole.lambdas[0], whole.lambdas[-1]
    if top == end:
        return np.array([top])
    bottom = min(whole.lambdas[-2], top / LEAST_SPAN) if whole.reaches_full else end
    if whole.path.ending == "separated":  # The long last step only drives coefficients outwards.
        bottom = max(min(whole.lambdas[-2], top / LEAST_SPAN**2), end)
    return np.unique(np.append(np.geomspace(top, bottom, N_POINTS - 1), end))[::-1]
