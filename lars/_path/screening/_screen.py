"""What a working set asks of a screen, and the rounding that every screen allows for.

A round follows the path on a few columns. It is the whole problem's path only while every other
column j keeps |z_j' r| <= lambda w_j, or the like for a term. A screen guesses which columns will
break that next, and afterwards finds those that did.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from lars._base._tolerances import IGNORED, NOISE_CEILING, VERIFY
from lars._path._knots import Knot, Path

# From the numbers of m of a round's knots to the residuals there, (n, m).
ResidualsAt = Callable[[np.ndarray], np.ndarray]


class Ranking(NamedTuple):
    """How soon each column will be needed, seen from a knot. Both arrays are (p,)."""

    due: np.ndarray  # whether it is on its bound
    nearness: np.ndarray  # lambda times its share of its bound; minus infinity if it cannot enter


class Violations(NamedTuple):
    """The columns outside the set that a round may have needed, with an entry for each."""

    columns: np.ndarray
    # How many of the round's knots are right without it. A fraction says how far into the next
    # step it was needed.
    n_right: np.ndarray


class Screen(Protocol):
    """Watches the columns outside a working set. `ColumnScreen` and `TermScreen` are the two."""

    columns_per_step: float  # that enter, on average

    def look_from(self, correlations: np.ndarray) -> None:
        """Go to a knot, at which all the columns have these correlations, (p,)."""

    def rank(self, knot: Knot, n_steps: int) -> Ranking:
        """Rank the columns for a round of steps from the knot last looked from, or last checked."""

    def complete(self, chosen: np.ndarray) -> np.ndarray:
        """Return marks, (p,), on the chosen columns and on those that they cannot do without."""

    def violations(self, piece: Path, residuals_at: ResidualsAt) -> Violations:
        """Check the columns that a round left out, and go to its last knot."""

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

    Both arrays have a row for each column that is checked, and a column for each knot.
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
