"""The choice that cross-validation makes: its points, their errors, and the rule's pick.

It reads only solved paths and held-out errors, so it can be repeated for another response.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from lars._base._tolerances import NOISE
from lars._glm._metrics import METRICS, Metric
from lars._path._points import complexity_sign, extent, last_norm, locate
from lars._path._solution import Solution
from lars._resampling import _matching

N_POINTS = 100
RULES = ("min", "1se")


class Request(NamedTuple):
    """What the caller asked for. None leaves it to the path."""

    mode: str | None
    points: np.ndarray | None
    fewest_rows: int  # in any split's training set
    measure: str = "mse"  # a key of `METRICS`
    repeats: tuple[int, ...] = ()  # the number of splits in each


class Trial(NamedTuple):
    """The procedure, repeated on one split's training rows."""

    solution: Solution
    share: float  # of the whole data's weight, in those rows
    mean_errors: Callable[[np.ndarray], np.ndarray]  # on the test rows, at fractional steps


class Score(NamedTuple):
    """What is kept of a trial."""

    errors: np.ndarray
    imprecise: bool
    erratic: bool = False  # Its last norm is far from the whole data's.


class Curve(NamedTuple):
    mode: str
    points: np.ndarray
    errors: np.ndarray  # by split and point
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
        """A repeat that has lost all its splits but one has no spread, so then all are pooled."""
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
        """Repeats reuse the same rows, so they do not make it smaller."""
        if len(repeats := self.by_repeat) > 1:
            return np.mean([each.standard_error for each in repeats], axis=0)
        if len(self.errors) == 1:
            return np.full(len(self.points), np.nan)
        return _standard_error(self.errors)


class Plan(NamedTuple):
    """How to make a curve from the splits' trials, which need not all exist at once."""

    score: Callable[[Trial], Score]
    finish: Callable[[list[Score]], Curve]


def _standard_error(errors: np.ndarray) -> np.ndarray:
    # The variance of squared errors could overflow.
    scale = np.abs(errors).max(initial=0, where=np.isfinite(errors)) or 1
    with np.errstate(invalid="ignore"):
        return (errors / scale).std(axis=0, ddof=1) * scale / np.sqrt(len(errors))


def default_mode(whole: Solution) -> str:
    return "fraction" if whole.procedure.type in ("lasso", "forward.stagewise") else "step"


def error_curve(
    whole: Solution, request: Request, map_trials: Callable[[Callable], Iterable[Score]]
) -> Curve:
    """`map_trials` applies a function to each split's trial, in order."""
    plan = plan_of(whole, request)
    return plan.finish(list(map_trials(plan.score)))


def plan_of(whole: Solution, request: Request) -> Plan:
    """Plan to find each split's error at each point of the whole data's path.

    If the caller named neither mode nor points, unsound fractions give way to lambda.
    """
    mode = request.mode or default_mode(whole)
    points = request.points
    if points is None:
        points = default_points(whole, mode, request.fewest_rows)
    if mode != "fraction" or not last_norm(whole):
        score = partial(_score, whole, mode, points.astype(float))
        return Plan(score, partial(curve_of, request, mode, points))
    grid = _matching.lambda_grid(whole, N_POINTS) if request.points is None else np.sort(points)
    if _matching.is_nearly_square(whole, request.fewest_rows):
        grid = _matching.short_of_saturation(whole, grid.astype(float), request.fewest_rows)
    penalties = _matching.penalties_at(whole, grid.astype(float))
    score = partial(_score_both_ways, last_norm(whole), points.astype(float), penalties)
    return Plan(score, partial(_sound_curve, whole, request, points, grid))


def _sound_curve(
    whole: Solution, request: Request, points: np.ndarray, grid: np.ndarray, scores: list[Score]
) -> Curve:
    """The scores are at some fractions, and then at the lambdas of a `grid` of fractions."""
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


def curve_of(request: Request, mode: str, points: np.ndarray, scores: list[Score]) -> Curve:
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


def _score(whole: Solution, mode: str, points: np.ndarray, trial: Trial) -> Score:
    steps = same_steps(whole, trial.solution, mode, points)
    return Score(trial.mean_errors(steps), trial.solution.imprecise)


def same_steps(whole: Solution, split: Solution, mode: str, points: np.ndarray) -> np.ndarray:
    """Return the steps of a split's path at which `mode` has the same values as in the whole."""
    if mode == "step" and whole.reaches_null:
        points = points + (split.null_step - whole.null_step)  # Count from the null model.
    return locate(split, mode, points)


def _score_both_ways(
    whole_norm: float, fractions: np.ndarray, penalties: _matching.Penalties, trial: Trial
) -> Score:
    """Return the errors at some fractions, followed by those at some penalties."""
    solution, share, mean_errors = trial
    by_lambda = _matching.matching_steps(solution, share, penalties)
    errors = mean_errors(np.concatenate([locate(solution, "fraction", fractions), by_lambda]))
    return Score(errors, solution.imprecise, _matching.norm_is_erratic(solution, share, whole_norm))


def default_points(whole: Solution, mode: str, fewest_rows: int) -> np.ndarray:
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
