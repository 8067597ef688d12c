"""The one rule for ending a path early. The result is always the whole path's first knots.

A path ends after `max_steps` steps, at the first knot with lambda <= `min_lambda_ratio` lambda_0,
or before the first step with more than `max_columns` penalized columns: whichever comes first.
"""

import sys
from typing import NamedTuple

import numpy as np

from lars._base._tolerances import SAME
from lars._path._knots import Path


class Stopping(NamedTuple):
    """The three limits on a path. None is no limit."""

    max_steps: int | None = None
    min_lambda_ratio: float | None = None
    max_columns: int | None = None

    def cut(self, path: Path, weights: np.ndarray) -> Path:
        """Return the rows that the rule keeps, of a path that may have gone further."""
        path = path.first(self.max_steps)
        if self.min_lambda_ratio is not None:
            reached = np.flatnonzero(path.lambdas <= self.least_lambda(path.lambdas[0]))
            path = path.first(int(reached[0]), "min_lambda_ratio") if len(reached) else path
        if self.max_columns is not None:
            too_many = np.flatnonzero(n_penalized(path, weights) > self.max_columns)
            path = path.first(int(too_many[0]) - 1, "max_columns") if len(too_many) else path
        return path

    def least_lambda(self, first_lambda: float) -> float:
        """Return the lambda that ends the path, or a negative one if there is none."""
        if self.min_lambda_ratio is None or first_lambda == np.inf:
            return -1.0
        return self.min_lambda_ratio * first_lambda * (1 + SAME)

    def steps_left(self, n_steps: int, n_columns: int) -> int:
        """Return how many more steps are worth taking before the rule is asked again.

        It takes one column too many to show where `max_columns` ends a path.
        """
        by_steps = sys.maxsize if self.max_steps is None else self.max_steps - n_steps
        by_columns = sys.maxsize if self.max_columns is None else self.max_columns + 1 - n_columns
        return max(min(by_steps, by_columns), 0)

    def most_columns(self, per_step: int = 1) -> int:
        """Return about how many penalized columns can be in use when the path ends."""
        by_steps = sys.maxsize if self.max_steps is None else self.max_steps * per_step
        return by_steps if self.max_columns is None else min(by_steps, self.max_columns + per_step)


NEVER = Stopping()


def n_penalized(path: Path, weights: np.ndarray) -> np.ndarray:
    """Count the penalized columns that are in the model during each step."""
    return np.count_nonzero(path.in_model & (weights[path.columns] > 0), axis=1)
