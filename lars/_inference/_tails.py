"""A normal estimate that is known to lie in a union of intervals.

Places and means are measured from the estimate, in standard errors. Masses are logarithms, relative
to the density at the estimate, so they keep their digits however far away the mean is.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import erfcx, expit

_WIDEST = 40.0  # No mass lies further than this beyond an interval's densest point.
_FLAT = 1e-5  # A fall in log density that is too small to find by subtracting two tails.
_FARTHEST_MEAN = 1e20
_SEARCH_GRID, _SEARCH_ROUNDS = np.linspace(0, 1, 33), 4


def log_masses(starts: np.ndarray, stops: np.ndarray, means: np.ndarray) -> np.ndarray:
    """Return the log of the integral of exp(mean u - u^2 / 2), by mean and interval."""
    means = means[:, None]
    densest = means.clip(starts, stops)
    on_each_side = _falling_mass(np.abs(densest - means), [densest - starts, stops - densest])
    return densest * (means - densest / 2) + np.log(on_each_side.sum(axis=0))


def _falling_mass(slope: np.ndarray, widths: list[np.ndarray]) -> np.ndarray:
    """Return the integral of exp(-slope s - s^2 / 2) from zero to each width."""
    width = np.minimum(widths, _WIDEST)
    fall = width * (slope + width / 2)
    tails = erfcx(slope / np.sqrt(2)) - np.exp(-fall) * erfcx((slope + width) / np.sqrt(2))
    is_flat = width * (1 + slope) < _FLAT
    return np.where(is_flat, width * np.exp(-fall / 2), np.sqrt(np.pi / 2) * tails)


class Truncation(NamedTuple):
    """Disjoint intervals. None has the estimate inside it, and some lie on each side."""

    starts: np.ndarray
    stops: np.ndarray

    def log_sides(self, means: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the masses below the estimate and above it, under each mean."""
        masses, above = log_masses(self.starts, self.stops, means), self.starts >= 0
        return np.logaddexp.reduce(masses[:, ~above], 1), np.logaddexp.reduce(masses[:, above], 1)

    def log_odds(self, means: np.ndarray) -> np.ndarray:
        """Return the log odds of exceeding the estimate, which rise with the mean."""
        below, above = self.log_sides(means)
        return above - below

    def two_sided_p(self, mean: float) -> float:
        return float(2 * expit(-abs(self.log_odds(np.array([mean]))[0])))

    def interval(self, level: float) -> tuple[float, float]:
        """Return the least and the greatest mean whose tails both exceed (1 - level) / 2."""
        log_odds = np.log1p(level) - np.log1p(-level)
        return self._mean_with(-log_odds), self._mean_with(log_odds)

    def _mean_with(self, log_odds: float) -> float:
        """Search ever finer grids, on a scale that is linear nearby and logarithmic far out."""
        low, high = np.arcsinh([-_FARTHEST_MEAN, _FARTHEST_MEAN])
        for _ in range(_SEARCH_ROUNDS):
            grid = low + (high - low) * _SEARCH_GRID
            found = self.log_odds(np.sinh(grid))
            past = 1 + np.count_nonzero(found[1:-1] < log_odds)
            low, high = grid[past - 1], grid[past]
        return float(np.interp(log_odds, found[past - 1 : past + 1], np.sinh([low, high])))


def between(start: float, stop: float) -> Truncation:
    """Return the one interval from `start`, below the estimate, to `stop`, above it."""
    return Truncation(np.array([start, 0.0]), np.array([0.0, stop]))
