"""Follow a refit's path only as far as the choice can depend on it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lars._path._procedure import Procedure
from lars._path._solution import Solution
from lars._problem._problem import Problem

_RSS_SLACK = 1e-6  # of the total sum of squares: far more than rounding


class Head:
    """The first steps of a procedure's paths. Each path's length is a guess for the next."""

    def __init__(self, procedure: Procedure, guess: float, margin: int = 4) -> None:
        self._procedure, self._guess, self._margin = procedure, guess, margin

    def solve(self, problem: Problem, find: Callable[[Solution], float]) -> tuple[Solution, float]:
        """Return a path and the step sought. `find` gives a path's last if it needs more of it."""
        stopping = self._procedure.stopping
        most = np.inf if stopping.max_steps is None else stopping.max_steps
        limit = int(1.25 * self._guess) + self._margin
        while True:
            sooner = stopping._replace(max_steps=int(min(limit, most)))
            solution = replace(self._procedure, stopping=sooner).solve(problem)
            self._guess = find(solution)
            if self._guess < limit or limit >= most:
                return solution, self._guess
            limit *= 2


def last_chance(least_rss: float, solution: Solution) -> int:
    """Return the last step that could have some columns, whose own least squares has this Rss.

    Rss falls along a path, and no model on those columns has less.
    """
    path = solution.path
    if solution.growth < 0 or not solution.heads_for_least_squares:
        return path.n_steps
    return int(np.append(path.lack_of_fit[:-1] < least_rss - _RSS_SLACK, True).argmax())
