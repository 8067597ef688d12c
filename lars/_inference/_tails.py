"""An estimate that is known to lie in a union of intervals T, and what that says of its mean.

Places u and means m are measured from the estimate, in standard errors. Everything comes from

    log odds(m) = log P(u > 0, u in T) - log P(u < 0, u in T),

which rises with m. At an interval's ends the odds are (1 - level) / (1 + level), and its inverse.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from lars._inference._laws import Law

_FARTHEST_MEAN = 1e20
_SEARCH_GRID, _SEARCH_ROUNDS = np.linspace(0, 1, 33), 4


class Truncation(NamedTuple):
    """The set T, as k disjoint intervals in order. `starts` and `stops` have shape (k,).

    The piece that holds the estimate is split at 0, so each lies wholly on one side of it.
    """

    starts: np.ndarray
    stops: np.ndarray

    def log_sides(self, law: Law, means: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the log masses below the estimate and above it, under each mean."""
        masses, above = law.log_masses(self.starts, self.stops, means), self.starts >= 0
        return np.logaddexp.reduce(masses[:, ~above], 1), np.logaddexp.reduce(masses[:, above], 1)

    def log_odds(self, law: Law, means: np.ndarray) -> np.ndarray:
        """Return the log odds of exceeding the estimate, which rise with the mean."""
        below, above = self.log_sides(law, means)
        # A mean under which a clipped law rules out the whole set is on one side of it all.
        beyond = np.copysign(np.inf, means)
        return np.subtract(above, below, out=beyond, where=np.maximum(above, below) > -np.inf)

    def two_sided_p(self, law: Law, mean: float) -> float:
        return float(2 * expit(-abs(self.log_odds(law, np.array([mean]))[0])))

    def interval(
        self, law: Law, level: float, farthest: float = _FARTHEST_MEAN
    ) -> tuple[float, float]:
        """Return the least and the greatest mean whose tails both exceed (1 - level) / 2."""
        log_odds = np.log1p(level) - np.log1p(-level)
        lower, upper = (
            first_reaching(lambda means: self.log_odds(law, means), goal, -farthest, farthest)
            for goal in (-log_odds, log_odds)
        )
        return lower, upper


def first_reaching(
    function: Callable[[np.ndarray], np.ndarray], goal: float, start: float, stop: float
) -> float:
    """Return where a function first rises to a goal, or `stop` if it never does.

    Search ever finer grids, on a scale that is linear nearby and logarithmic far out.
    """
    low, high = np.arcsinh([start, stop])
    for _ in range(_SEARCH_ROUNDS):
        grid = low + (high - low) * _SEARCH_GRID
        found = function(np.sinh(grid))
        past = 1 + int(np.append(found[1:-1] >= goal, True).argmax())
        low, high = grid[past - 1], grid[past]
    bracket = np.nan_to_num(found[past - 1 : past + 1], posinf=1e300, neginf=-1e300)
    return float(np.interp(goal, bracket, np.sinh([low, high])))


def between(start: float, stop: float) -> Truncation:
    """Return the one interval from `start`, below the estimate, to `stop`, above it."""
    return Truncation(np.array([start, 0.0]), np.array([0.0, stop]))
