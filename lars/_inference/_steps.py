"""Tests of each column as it enters a LAR or Lasso path, given the moves so far.

Let q be the part of the entering column that is orthogonal to the model, of unit length and signed
in the direction of entry. Moving y along q leaves the earlier knots' lambdas and coefficients as
they are, and changes the rest linearly. So the moves stay the same on one interval, which the
path's own inequalities give exactly (Tibshirani, Taylor, Lockhart and Tibshirani 2016, Journal of
the American Statistical Association 111, 600-620). Everything here is on the unit scale.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from lars._base._limits import require_memory
from lars._base._tolerances import COLLINEAR, SAME
from lars._inference._laws import Normal
from lars._inference._tails import between
from lars._matrix._batches import batches
from lars._path._solution import Solution
from lars._problem._problem import Problem

# Square arrays of the model's size that exist at once while its rows are being factored.
_SQUARES = 12


class StepTest(NamedTuple):
    """Three tests of one step.

    `exact` and `spacing` are the log odds of a p-value, which keep its digits near both 0 and 1.
    """

    exact: float
    spacing: float
    covariance: float  # the covariance test's statistic, whose p-value is exp(-covariance)


class _Entry(NamedTuple):
    """One column's entry. The moves stay the same for y + t q, with t from `least` to `most`."""

    least: float
    most: float
    speed: float  # q'y over the lambda at which the column enters


class _Limits(NamedTuple):
    """The inequalities slack + t rate >= 0, which y + t q must meet. Both have shape (m,)."""

    slack: np.ndarray
    rate: np.ndarray


def step_tests(problem: Problem, solution: Solution, sigma2: float) -> list[StepTest]:
    """Return the tests of the steps before the first drop or tie."""
    tests, lambdas = [], np.append(np.inf, solution.path.lambdas)
    for k, entry in enumerate(_entries(problem, solution)):
        per_sigma = solution.y_length / np.sqrt(sigma2)
        before, start, end = lambdas[k : k + 3] * entry.speed * per_sigma
        exact = between(entry.least * per_sigma, entry.most * per_sigma)
        spacing = between(end - start, before - start)
        zero = np.array([-start])
        odds = exact.log_odds(Normal(), zero)[0], spacing.log_odds(Normal(), zero)[0]
        tests.append(StepTest(*odds, start * (start - end)))
    return tests


def _single_entries(solution: Solution) -> np.ndarray:
    """Return the column that enters at each step, as a place in the path, while one does."""
    signs = solution.path.signs
    changed = signs[1:] != signs[:-1]
    single = (changed.sum(axis=1) == 1) & ~(changed & (signs[:-1] != 0)).any(axis=1)
    return changed[np.logical_and.accumulate(single)].nonzero()[1]


def _entries(problem: Problem, solution: Solution) -> Iterator[_Entry]:
    path, places = solution.path, _single_entries(solution)
    if not len(places):
        return
    entering = path.columns[places]
    basis = _Basis(problem, solution, entering, path.signs[len(places), places])
    r_factor, bounds = basis.r_factor, _Bounds(problem, solution)
    # As lambda falls by one, the fitted values move by these multiples of the basis so far (2.6).
    speeds = solve_triangular(r_factor, solution.weights[entering], trans="T")
    for k, (speed, loading) in enumerate(zip(speeds, basis.loadings(), strict=True)):
        limits = bounds.limits(entering[k], loading, speed)
        if solution.procedure.type == "lasso" and k:  # No coefficient may reach zero first.
            growth = solve_triangular(r_factor[:k, :k], speeds[:k], check_finite=False)
            limits.append(_Limits(np.abs(path.coef[k, places[:k]]), -growth / speed))
        slack, rate = np.hstack(limits)
        # A copy of an active column stays on its bound, and only rounding gives it a rate.
        rising, falling, to_zero = rate > COLLINEAR, rate < -COLLINEAR, path.lambdas[k] * speed
        down = (slack[rising] / rate[rising]).min(initial=to_zero)
        up = (slack[falling] / -rate[falling]).min(initial=np.inf)
        if min(down, up) <= SAME * to_zero:  # a tie, though only one column entered
            return
        yield _Entry(-down, up, speed)
        bounds.step(entering[k], loading * speed, path.lambdas[k] - path.lambdas[k + 1])


class _Basis:
    """Q and R of the signed entering columns, apart from the forced ones. R's diagonal is > 0.

    Q is dense even if the columns are sparse, so it never exists whole.
    """

    def __init__(
        self, problem: Problem, solution: Solution, entering: np.ndarray, signs: np.ndarray
    ) -> None:
        forced = np.flatnonzero(solution.weights == 0)
        columns, self._order = np.unique(np.append(forced, entering), return_inverse=True)
        k = len(columns)
        require_memory(
            _SQUARES * k * k, f"Testing {len(entering):,} steps", "Fit with a smaller max_steps."
        )
        self._problem, self._model = problem, problem.select(columns)
        self._unsigned = np.asfortranarray(self._model.r_factor(self._order, problem.y)[:k, :k])
        self._n_forced = len(forced)
        own = self._unsigned[len(forced) :, len(forced) :]
        self._turns = np.sign(own.diagonal()) * signs
        self.r_factor = own * self._turns[:, None] * signs

    def loadings(self) -> Iterator[np.ndarray]:
        """Yield the products of all the problem's columns with each column of Q."""
        matrix = self._problem.matrix
        for batch in batches(len(self._turns), max(matrix.shape), least=1):
            picks = np.eye(
                len(self._order), batch.stop - batch.start, -self._n_forced - batch.start
            )
            coef = np.empty_like(picks)
            coef[self._order] = solve_triangular(
                self._unsigned, picks * self._turns[batch], check_finite=False
            )
            yield from matrix.correlate(self._model.matrix.combine(coef)).T


class _Bounds:
    """The slack lambda f_j - s c_j of each waiting column j, followed from knot to knot.

    f is the penalty weight, c the correlation, and s is 1 or -1. Each array of slacks has shape
    (sides, p), with one side if the coefficients must be positive.
    """

    def __init__(self, problem: Problem, solution: Solution) -> None:
        path, weights = solution.path, solution.weights
        self._sides = np.array([[1]] if solution.procedure.positive else [[1], [-1]])
        self._waiting = (weights > 0) & (weights < np.inf)
        weights = np.where(self._waiting, weights, 0)
        residual = problem.select(path.columns).residuals(path.coef[:1])
        correlations = problem.matrix.correlate(residual)[:, 0]
        self._now = path.lambdas[0] * weights - self._sides * correlations
        self._per_lambda = np.tile(weights, (len(self._sides), 1))
        self._least_before = np.full_like(self._now, np.inf)

    def limits(self, column: int, loading: np.ndarray, speed: float) -> list[_Limits]:
        """Return the limits at the earlier knots, and at the one where `column` enters."""
        waiting, rate = self._waiting, -self._sides * loading
        others = waiting & (np.arange(len(waiting)) != column)
        with_lambda = rate + self._per_lambda / speed
        return [
            _Limits(self._least_before[:, waiting].ravel(), rate[:, waiting].ravel()),
            _Limits(self._now[:, others].ravel(), with_lambda[:, others].ravel()),
        ]

    def step(self, column: int, turn: np.ndarray, fall: float) -> None:
        """Go to the next knot. `turn` is what `column` adds to the correlations' rates."""
        self._waiting[column] = False
        self._least_before = np.minimum(self._least_before, self._now)
        self._per_lambda -= self._sides * turn
        self._now -= fall * self._per_lambda
