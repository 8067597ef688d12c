"""How a split is scored by squared error.

The error of a model b is sum_i w_i (y_i - b_0 - x_i'b)^2 / divisor, over the test rows.

Splits are matched as in R's cv.lars: at the same step, or the same fraction of each path's own last
norm. Fractions can be unsound, as `_matching` explains. So each split is scored at the same
penalties per row too, and that curve is used if the fractions fail the checks here.
"""

from functools import partial

import numpy as np

from lars._matrix._batches import batches
from lars._matrix._table import view
from lars._path._points import last_norm, locate
from lars._path._solution import Solution
from lars._path._straight_solution import StraightSolution
from lars._resampling import _matching
from lars._resampling._curve import RULES, Curve, Request, best_point
from lars._resampling._scoring import (
    N_POINTS,
    Plan,
    Score,
    Scoring,
    Trial,
    curve_of,
    default_points,
)
from lars._resampling._squared_errors import squared_errors


class StraightScoring(Scoring):
    """Scores the splits of a straight path by their mean squared error."""

    @property
    def default_mode(self) -> str:
        return "fraction" if self.whole.procedure.type in ("lasso", "forward.stagewise") else "step"

    def plan(self, request: Request) -> Plan:
        whole, mode, points = self.whole, request.mode or self.default_mode, request.points
        if points is None:
            points = default_points(whole, mode, request.fewest_rows)
        if mode != "fraction" or not last_norm(whole):
            score = partial(self._score, mode, points.astype(float))
            return Plan(score, partial(curve_of, request, mode, points))
        grid = _matching.lambda_grid(whole, N_POINTS) if request.points is None else np.sort(points)
        if _matching.is_nearly_square(whole, request.fewest_rows):
            grid = _matching.short_of_saturation(whole, grid.astype(float), request.fewest_rows)
        penalties = _matching.penalties_at(whole, grid.astype(float))
        score = partial(self._score_both_ways, last_norm(whole), points.astype(float), penalties)
        return Plan(score, partial(_sound_curve, whole, request, points, grid))

    def steps_in(self, trial: Trial, curve: Curve) -> np.ndarray:
        points = curve.points.astype(float)
        if curve.matched_by == curve.mode:
            return self._same_steps(trial.solution, curve.mode, points)
        penalties = _matching.penalties_at(self.whole, points)
        return _matching.matching_steps(trial.solution, trial.fold.share, penalties)

    def errors(self, trial: Trial, steps: np.ndarray) -> np.ndarray:
        """Use the test rows' sums of products, if they are at hand and keep their digits."""
        (training, held, _), solution = trial
        if held.sums is None:
            return _squares_from_rows(trial, steps) / held.divisor
        assert isinstance(solution, StraightSolution)
        coef, places = solution.pieces(steps)
        columns = solution.path.columns
        squares, lost = squared_errors(held.sums, training.scales, columns, coef, places)
        if lost:
            squares[lost] = _squares_from_rows(trial, steps[lost])
        return squares / held.divisor

    def _same_steps(self, split: Solution, mode: str, points: np.ndarray) -> np.ndarray:
        """Return the steps of a split's path at which `mode` has the values in `points`."""
        if mode == "step" and self.whole.reaches_null:  # Count from the null model.
            points = points + (split.null_step - self.whole.null_step)
        return locate(split, mode, points)

    def _score(self, mode: str, points: np.ndarray, trial: Trial) -> Score:
        steps = self._same_steps(trial.solution, mode, points)
        return Score(self.errors(trial, steps), trial.solution.imprecise)

    def _score_both_ways(
        self, whole_norm: float, fractions: np.ndarray, penalties: _matching.Penalties, trial: Trial
    ) -> Score:
        """Return the errors at some fractions, followed by those at some penalties."""
        solution, share = trial.solution, trial.fold.share
        by_lambda = _matching.matching_steps(solution, share, penalties)
        steps = np.concatenate([locate(solution, "fraction", fractions), by_lambda])
        is_erratic = _matching.norm_is_erratic(solution, share, whole_norm)
        return Score(self.errors(trial, steps), solution.imprecise, is_erratic)


def _squares_from_rows(trial: Trial, steps: np.ndarray) -> np.ndarray:
    """Return the test rows' weighted sum of squared errors at each step."""
    held, scales, solution = trial.fold.held.table, trial.fold.training.scales, trial.solution
    x = view(held.x, held.rows, held.sqrt_weights, *scales.of_x).select(solution.path.columns)
    y = held.y - scales.mean_high[-1] - scales.mean_low[-1]
    y = y if held.sqrt_weights is None else y * held.sqrt_weights
    coef = solution.unit_coef(steps).T * solution.y_length
    return np.concatenate(
        [
            np.square(y[:, None] - x.combine(coef[:, points])).sum(axis=0)
            for points in batches(len(steps), len(y))
        ]
    )


def _sound_curve(
    whole: Solution, request: Request, points: np.ndarray, grid: np.ndarray, scores: list[Score]
) -> Curve:
    """Return the curve by fraction or, if that is unsound and was not asked for, by lambda.

    Each score has its errors at the fractions in `points`, and then at the penalties that the
    whole data have at the fractions in `grid`.
    """
    both = curve_of(request, "fraction", points, scores)
    own, others = both.errors[:, : len(points)], both.errors[:, len(points) :]
    by_fraction = both._replace(errors=own.copy())
    by_lambda = both._replace(points=grid, errors=others.copy(), matched_by="lambda")
    unsound = (
        _matching.is_nearly_square(whole, request.fewest_rows)
        or any(score.erratic for score in scores)
        or _chooses_badly(whole, by_fraction, by_lambda)
        or (request.points is None and _is_too_coarse(whole, points, by_lambda))
    )
    if unsound and request.mode is None and request.points is None:
        return by_lambda
    return by_fraction._replace(unsound=unsound)


def _chooses_badly(whole: Solution, by_fraction: Curve, by_lambda: Curve) -> bool:
    """Tell whether, with the splits matched by lambda, the fractions' pick is clearly not best."""
    picked = by_fraction.points[best_point(whole, by_fraction, "min")]
    mean = by_lambda.mean
    if np.interp(picked, by_lambda.points, mean) <= (1 + _matching.REGRET) * mean.min():
        return False
    best = by_lambda.errors[:, mean.argmin()]
    excess = np.array([np.interp(picked, by_lambda.points, row) for row in by_lambda.errors]) - best
    paired = by_lambda._replace(points=np.array([picked]), errors=excess[:, None])
    return len(excess) == 1 or bool(paired.mean[0] > paired.standard_error[0])


def _is_too_coarse(whole: Solution, fractions: np.ndarray, by_lambda: Curve) -> bool:
    """Tell whether the first step of a grid leaps over the sparse models."""
    if len(fractions) < 2:
        return False
    left = _matching.lambda_left(whole, fractions[1])
    if not _matching.NO_SPARSE <= left < _matching.SOME_SPARSE:
        return bool(left < _matching.NO_SPARSE)
    rules = RULES if len(by_lambda.errors) > 1 else RULES[:1]
    picks = (by_lambda.points[best_point(whole, by_lambda, rule)] for rule in rules)
    return any(fractions[0] < pick < fractions[1] for pick in picks)
