"""What a working set asks of a screen, and the rounding that every screen allows for."""

from typing import NamedTuple, Protocol

import numpy as np

from lars._base._tolerances import IGNORED, NOISE_CEILING, VERIFY
from lars._path._knots import Knot, Path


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
