"""Random folds for a table, in which few rows stand for many people or events.

To hold out a whole row of a frequency table is to hold out everyone with those columns and that
outcome. The model then trains on the other outcome alone, and does worse than the null model. So
the people are dealt to the folds one by one, as the table's expanded rows would be.

Other weighted rows stay whole. A survey's weight is no count of people, and a row on both sides of
a split would make any model look good. The functions here tell the two apart.
"""

from typing import NamedTuple

import numpy as np

from lars._base._tolerances import NOISE
from lars._glm._concordance import ranks_of
from lars._matrix._table import Table, as_dense, view
from lars._problem._problem import Problem
from lars._sources.folds._assignment import SplitCounts
from lars._sources.responses import (
    BinomialResponse,
    PoissonResponse,
    QuasiBinomialResponse,
    QuasiPoissonResponse,
    Response,
)
from lars._sources.responses._sample_size import not_whole

RECURRING = 3 / 4  # Values recur if the distinct ones are at most this share of the rows.
FEW_ROWS = 100
HANDFUL = 10  # Fewer rows than this cannot fill the usual folds.
MANY = 5  # counts in the average row
MOST_DEALT = 10**9  # NumPy's limit for draws without replacement


class People(NamedTuple):
    """Sets of people who share a row and an outcome. Each array has shape (sets,)."""

    rows: np.ndarray
    y: np.ndarray
    counts: np.ndarray
    strata: np.ndarray  # Each fold gets its share of the people in each.

    def deal(self, n_folds: int, rng: np.random.Generator) -> SplitCounts:
        """Give the people to folds whose sizes differ by at most one."""
        dealt, n_before = np.zeros((len(self.rows), n_folds), np.int64), 0
        for stratum in np.unique(self.strata):
            left = self.counts[members := self.strata == stratum]
            if (total := int(left.sum())) >= MOST_DEALT:  # Chance alone evens the sizes.
                dealt[members] = rng.multinomial(left, np.full(n_folds, 1 / n_folds))
                continue
            for fold in range(n_folds):
                size = total // n_folds + ((fold - n_before) % n_folds < total % n_folds)
                dealt[members, fold] = rng.multivariate_hypergeometric(left, size)
                left = left - dealt[members, fold]
            n_before += total
        sets, parcels = dealt.nonzero()
        rows = self.rows[sets]
        shares = dealt[sets, parcels] / np.bincount(self.rows, self.counts)[rows]
        return SplitCounts(rows, parcels, self.y[sets], shares)


class Events(NamedTuple):
    """Poisson counts, each of which is the sum of independent counts on parts of its exposure."""

    y: np.ndarray  # (rows,)
    counts: np.ndarray  # (rows,) the events behind each y

    def deal(self, n_folds: int, rng: np.random.Generator) -> SplitCounts:
        """Give each fold an equal part of every row's weight, and each event to a random fold."""
        dealt = rng.multinomial(self.counts, np.full(n_folds, 1 / n_folds))
        y = dealt * (n_folds * self.y / self.counts.clip(1))[:, None]
        rows, parcels = np.divmod(np.arange(y.size), n_folds)
        return SplitCounts(rows, parcels, y.ravel(), np.full(y.size, 1 / n_folds))


def counts_to_split(table: Table, response: Response) -> People | Events | None:
    """Return what random folds should deal out, or None if they should deal whole rows."""
    if response.is_numeric:  # As in R's lm, its weights are precisions.
        return None
    weights = _weights(table)
    if isinstance(response, BinomialResponse) and np.any(table.y % 1):
        trials = weights if table.trials is None else table.trials
        by_outcome = np.concatenate([trials * (1 - table.y), trials * table.y])
        if not _are_whole(by_outcome) or not _rows_are_too_few(table, trials, response):
            return None
        outcomes, rows = np.divmod(np.arange(len(by_outcome)), len(trials))
        return People(rows, outcomes * 1.0, _integers(by_outcome), outcomes)
    is_poisson = isinstance(response, PoissonResponse)
    if people_in(table):
        strata = np.zeros(len(weights)) if is_poisson else table.y
        return People(np.arange(len(weights)), table.y, _integers(weights), strata)
    events = weights * table.y if _are_whole(weights * table.y) else table.y
    if is_poisson and _are_whole(events) and _rows_are_too_few(table, events, response):
        return Events(table.y, _integers(events))
    return None


def people_in(table: Table) -> int:
    """Return the sum of the weights if they are a frequency table's counts, and otherwise 0."""
    weights = _weights(table)
    is_table = _are_whole(weights) and _are_whole(table.y) and patterns_of_table(table) is not None
    return round(weights.sum()) if is_table else 0


def patterns_of_table(table: Table) -> np.ndarray | None:
    """If the rows form a frequency table, number their distinct patterns of x. Else return None.

    In such a table both the patterns and the outcomes recur, and the weights are counts or their
    shares. It lists each pair of the two once, unless the formula leaves out some of its variables.
    """
    if table.sqrt_weights is None:
        return None
    n, weights = len(table.y), _weights(table)
    are_counts = _are_whole(weights)
    if weights.mean() < 2 if are_counts else np.ptp(weights) == 0:
        return None
    values, outcomes = np.unique(table.y, return_inverse=True)
    if len(values) > RECURRING * n:
        return None
    # A rare outcome has no row in most patterns, so then it is enough that its own rows recur.
    patterns, n_rare = _patterns(table), n - np.bincount(outcomes).max()
    if patterns.max() + 1 > max(RECURRING * n, n - max(n_rare / 2, 1)):
        return None
    is_listed_once = len(np.unique(patterns * len(values) + outcomes)) == n
    is_small = are_counts and n <= FEW_ROWS and weights.mean() >= MANY
    return patterns if is_listed_once or is_small else None


def _patterns(table: Table) -> np.ndarray:
    """Number the distinct rows of x and the offset, which a random projection tells apart."""
    scales = Problem(table, intercept=True, with_gram=False).scales
    direction = np.random.default_rng(0).uniform(1, 2, (table.x.shape[1], 1))
    marks = view(table.x, table.rows, None, *scales.of_x).combine(direction)[:, 0]
    if table.offset is not None:
        marks = marks + table.offset
    return ranks_of(marks, NOISE * np.abs(marks).max())


def _rows_are_too_few(table: Table, counts: np.ndarray, response: Response) -> bool:
    """Tell whether rows that each sum up many counts are too few to predict one another.

    That is so of a handful, and of a cross of factors whose coefficients leave few rows to spare.
    In a quasi family a row's counts are not independent, so it is never split.
    """
    n, p = len(counts), table.x.shape[1]
    is_quasi = isinstance(response, QuasiBinomialResponse | QuasiPoissonResponse)
    if is_quasi or n > FEW_ROWS or counts.mean() < MANY or p >= 2 * n:
        return False
    if n < HANDFUL:
        return True
    x = as_dense(table.x, np.arange(p))[slice(None) if table.rows is None else table.rows]
    are_factors = all(len(np.unique(column)) <= n / 2 for column in x.T)
    return are_factors and n - (p + 1) < min(HANDFUL, p + 2)


def _weights(table: Table) -> np.ndarray:
    return np.ones(len(table.y)) if table.sqrt_weights is None else np.square(table.sqrt_weights)


def _are_whole(counts: np.ndarray) -> bool:
    return not len(not_whole(counts)) and counts.sum() < 2**53


def _integers(counts: np.ndarray) -> np.ndarray:
    return counts.round().astype(np.int64)
