"""Follow a wide path on a few promising columns, a round at a time.

A `Screen` ranks the other columns, and proves after each round that they stayed out.
"""

from typing import NamedTuple, Protocol

import numpy as np

from lars._base._tolerances import IGNORED, NOISE_CEILING, VERIFY
from lars._path._knots import Knot, Path
from lars._problem._problem import Problem

ROUND = 64  # columns that may enter between two checks, at first
LONGEST = 3  # A round may grow to this many times that, once the model is large.
SPARE = 5  # inactive columns in the set, for each column of a first round
MOST = 0.75  # a set with this share of the columns may as well have them all


class Ranking(NamedTuple):
    """Of all the columns, at a knot."""

    due: np.ndarray  # on their bound
    nearness: np.ndarray  # the lambda at which they would be; minus infinity if they cannot enter


class Violations(NamedTuple):
    """Columns outside the set that may have been needed."""

    columns: np.ndarray
    # For each, how many of the round's knots are right without it. A fraction says how far into
    # the next step it was needed.
    n_right: np.ndarray


class Screen(Protocol):
    columns_per_step: float

    def look_from(self, correlations: np.ndarray) -> None:
        """Go to a knot, at which all the columns have these correlations."""

    def rank(self, knot: Knot) -> Ranking:
        """Rank the columns at the knot last looked from, or at the end of the last round."""

    def complete(self, chosen: np.ndarray) -> np.ndarray:
        """Return the chosen columns with those that they cannot do without."""

    def violations(self, piece: Path, residuals: np.ndarray) -> Violations:
        """Check the columns that a round left out."""

    def waited(self, path: Path) -> list[int]:
        """Return the columns that were kept out of the set, but were tied and collinear."""


class WorkingSet:
    def __init__(self, screen: Screen, problem: Problem, knot: Knot) -> None:
        self.screen, self._problem, self._p = screen, problem, problem.p
        # A step costs the square of the set's size, and a check the size of x. Keep them in step.
        balance = int(np.sqrt(len(problem.table.y) * self._p))
        self._least_spare = min(SPARE * ROUND, max(balance // 4, 2 * ROUND))
        self._most_spare = max(self._least_spare, balance // 2)
        self._n_spare, self._entries = self._least_spare, ROUND // 2 + 1
        self._pinned = np.zeros(self._p, bool)
        screen.look_from(problem.correlations_at(knot.coef))

    def would_take_all(self, knot: Knot, steps_left: int) -> bool:
        return bool(np.count_nonzero(knot.coef) + self._spare(steps_left) >= MOST * self._p)

    def choose(self, knot: Knot, steps_left: int) -> tuple[np.ndarray, int]:
        """Return the columns of the next round, and its number of steps."""
        due, nearness = self.screen.rank(knot)
        chosen = (knot.coef != 0) | (knot.signs != 0) | self._pinned | due
        nearness[chosen] = -np.inf
        chosen |= _greatest(nearness, self._spare(steps_left))
        chosen[0] |= not chosen.any()  # The step loop needs a column, even if none can enter.
        n_steps = min(int(np.ceil(self._entries / self.screen.columns_per_step)), steps_left)
        return np.flatnonzero(self.screen.complete(chosen)), n_steps

    def verify(self, piece: Path, residuals: np.ndarray) -> tuple[int, bool]:
        """Return how many of the piece's knots are right, and whether to go on from there anew."""
        suspects, n_right = self.screen.violations(piece, residuals)
        n_knots = len(piece.lambdas)
        right = int(n_right.min(initial=n_knots))
        if right > 1:  # Without progress, the pinned columns only grow in number.
            self._pinned[:] = False
        if right == n_knots:
            self._n_spare = max(self._n_spare * 3 // 4, self._least_spare)
            n_active = int(np.count_nonzero(piece.signs[-1]))
            longest = min(max(n_active // 5, ROUND), LONGEST * ROUND)
            self._entries = min(self._entries + max(self._entries // 4, ROUND // 4, 1), longest)
            return right, False
        violators = np.argsort(n_right, kind="stable")[: 1 + self._n_spare // 2]
        self._pinned[suspects[violators[n_right[violators] < n_knots]]] = True
        if right < n_knots / 2:
            self._n_spare = min(self._n_spare + self._least_spare, self._most_spare)
        share = max(right / n_knots * 7 / 8, 1 / 2)
        self._entries = max(int(self._entries * share), ROUND // 4, 2)
        residual = residuals[:, max(right - 1, 0), None]
        self.screen.look_from(self._problem.matrix.correlate(residual)[:, 0])
        return right, True

    def _spare(self, steps_left: int) -> int:
        """Return how many inactive columns to take: fewer for a last, short round."""
        entries = min(max(steps_left * self.screen.columns_per_step, ROUND // 8), ROUND)
        return max(1, int(self._n_spare * entries // ROUND))


def _greatest(values: np.ndarray, count: int) -> np.ndarray:
    """Mark up to `count` of the greatest values, but none of minus infinity."""
    first = max(len(values) - count, 0)
    marks = np.zeros(len(values), bool)
    marks[np.argpartition(values, first)[first:]] = True
    return marks & (values > -np.inf)


def slack_at(coef: np.ndarray, max_error: float) -> np.ndarray:
    """Return the rounding error to allow in a correlation, for each row of coefficients."""
    ceiling = min(NOISE_CEILING, VERIFY + IGNORED * max_error)
    return np.minimum(VERIFY * (1 + np.abs(coef).sum(axis=1)), ceiling)


def touches(sizes: np.ndarray, bounds: np.ndarray, slack: np.ndarray) -> np.ndarray:
    """Tell which correlations reach a bound that stands clear of the rounding error."""
    return (sizes >= bounds - slack) & (bounds > 16 * slack)


def knots_right(touched: np.ndarray, excess: np.ndarray, n_knots: int) -> np.ndarray:
    """Count each row's knots before one with an `excess` over its bound, and up to a touch.

    A knot is right if a column only touches its bound there, but the next step may not be.
    """
    first_touched, first_passed = (
        np.where(marks.any(axis=1), marks.argmax(axis=1), n_knots)
        for marks in (touched, excess > 0)
    )
    n_right = np.minimum(first_passed, first_touched + 1).astype(float)
    rows = np.flatnonzero((first_passed == n_right) & (n_right > 0) & (n_right < n_knots))
    before, after = excess[rows, first_passed[rows] - 1], excess[rows, first_passed[rows]]
    n_right[rows] += before / (before - after) / 2
    return n_right
