"""Match a split's path to the whole data's by lambda, and tell when fractions will not do.

A fraction is |b|_1 / |b_last|_1, where b_last ends each path. Near saturation, or with nearly equal
columns, that norm is huge and erratic, so one fraction names a different model in each split.

The penalty per row has no such fault. A split with a share s of the weight has the whole data's
penalty per row at lambda sqrt(s) if its columns are scaled to unit length, and else at lambda s.
"""

from typing import NamedTuple

import numpy as np

from lars._path._along import first_reached
from lars._path._points import last_norm, locate, marks
from lars._path._solution import Solution

NORM_RATIO = 5  # A split's last norm may differ from the whole data's by this factor.
SQUARE = 0.8  # Rows and columns are about as many if the fewer are over this share of the others.
SATURATED = 0.95  # A model that uses more of the degrees of freedom is nearly saturated.
REGRET = 0.1  # The fractions' pick may exceed the least error by lambda by this share.
# The grid's first step may pass over a good model if it leaves more than the first of these shares
# of lambda. If it leaves less than the second, it has passed over every sparse model.
SOME_SPARSE, NO_SPARSE = 1 / 2, 1 / 100
LEAST_SPAN = 100  # The grid's lambdas span at least this factor, if the path does.


class Stage(NamedTuple):
    """A run of knots along which lambda falls. Main effects first makes two."""

    steps: np.ndarray  # (knots,) from the simplest model outwards
    lambdas: np.ndarray  # (knots,)

    def steps_at(self, lambdas: np.ndarray) -> np.ndarray:
        return first_reached(self.steps, self.lambdas, lambdas, -1)

    def lambdas_at(self, steps: np.ndarray, outward: slice) -> np.ndarray:
        return np.interp(steps, self.steps[outward], self.lambdas[outward])


class Penalties(NamedTuple):
    """Points of a path, named so that another path can find them."""

    lambdas: np.ndarray  # (points,) infinite for the null model
    stages: np.ndarray  # (points,) the number of the stage in which each lies


def _stages(solution: Solution) -> list[Stage]:
    stages, outward, first = [], solution.outward, 0
    for rows in solution.stages:
        steps = np.arange(first, first + rows.n_steps + 1.0)
        lambdas = np.minimum.accumulate(rows.lambdas[outward]) * solution.y_length
        stages.append(Stage(steps[outward], lambdas))
        first += rows.n_steps
    return stages


def _norm_factor(solution: Solution, share: float) -> float:
    """Return the factor by which the same model's norm changes on a share of the rows."""
    return share**0.5 if solution.procedure.penalty.normalize else 1.0


def lambda_factor(solution: Solution, share: float) -> float:
    """Return the factor on lambda that gives a share of the rows the same penalty per row."""
    return share / _norm_factor(solution, share)


def penalties_at(whole: Solution, fractions: np.ndarray) -> Penalties:
    """Return the whole data's lambda, and its stage, at each of some fractions."""
    steps = locate(whole, "fraction", fractions)
    by_stage = [stage.lambdas_at(steps, whole.outward) for stage in _stages(whole)]
    stages = whole.stage_of(steps)
    lambdas = np.choose(stages, by_stage)
    if whole.reaches_null:
        lambdas[steps == whole.null_step] = np.inf
    return Penalties(lambdas, stages)


def matching_steps(solution: Solution, share: float, wanted: Penalties) -> np.ndarray:
    """Return the steps at which a split has the same penalty per row as the whole data.

    The split has a `share` of the data's weight, and so of its sums of squares.
    """
    factor = lambda_factor(solution, share)
    steps = [stage.steps_at(wanted.lambdas * factor) for stage in _stages(solution)]
    return np.array(steps)[wanted.stages, np.arange(len(wanted.stages))]


def lambda_grid(whole: Solution, n_points: int) -> np.ndarray:
    """Return the fractions at which log lambda falls evenly, in each stage, and then to the end."""
    stages = [stage for stage in _stages(whole) if stage.lambdas[0] > stage.lambdas[-1]]
    steps = [np.array([whole.null_step, whole.full_step], float)]
    for stage in stages:
        top, end = stage.lambdas[0], stage.lambdas[-1]
        bottom = end or min(stage.lambdas[stage.lambdas > 0][-1], top / LEAST_SPAN)
        lambdas = top * (bottom / top) ** np.linspace(0, 1, (n_points - 1) // len(stages))
        lambdas[-1] = bottom
        steps.append(stage.steps_at(lambdas))
    fractions = np.interp(np.concatenate(steps), *marks(whole, "fraction"))
    return np.unique(fractions[fractions <= 1])


def norm_is_erratic(solution: Solution, share: float, whole_norm: float) -> bool:
    """Tell whether a split's path ends at a norm far from the whole data's."""
    own, usual = last_norm(solution), whole_norm * _norm_factor(solution, share)
    return not usual / NORM_RATIO <= own <= usual * NORM_RATIO


def is_nearly_square(whole: Solution, fewest_rows: int) -> bool:
    """Tell whether the whole data, or a split, may have about as many rows as columns.

    Least squares is then at its least stable. A path that stops well short of it is safe, and so
    is one with a ridge penalty.
    """
    n_used = np.count_nonzero(whole.in_model(np.array([whole.full_step])))
    is_wide = SQUARE * np.count_nonzero(whole.weights < np.inf) >= whole.nobs
    is_stable = is_wide or whole.procedure.penalty.is_strictly_convex
    return bool(n_used > SQUARE * fewest_rows and not is_stable)


def short_of_saturation(whole: Solution, fractions: np.ndarray, fewest_rows: int) -> np.ndarray:
    """Cut off rising fractions at the first nearly saturated model that a split cannot reach.

    A split with too few rows ends at the exact fit of least norm. That may predict well where the
    whole data's last models are wild, so its errors say nothing of them.
    """
    sizes = np.count_nonzero(whole.in_model(locate(whole, "fraction", fractions)), axis=1)
    intercept = whole.procedure.intercept
    most = max(SATURATED * (whole.nobs - intercept), fewest_rows - intercept, sizes[0])
    return fractions[np.maximum.accumulate(sizes) <= most]


def lambda_left(whole: Solution, fraction: float) -> float:
    """Return lambda at a fraction, as a share of its first value."""
    return penalties_at(whole, np.array([fraction])).lambdas[0] / whole.lambdas[whole.null_step]
