"""Splits of the rows into training and test rows, each made ready to solve.

Rows are gathered into parcels, which no split separates, and a split names parcels. In K-fold
cross-validation there are K parcels, and split k tests on parcel k and trains on the others.

The training rows are centred and scaled afresh, so nothing of the test rows reaches their path.
Where a problem keeps its sums of products S = [x y 1]' W [x y 1], theirs are S - S_test.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lars._matrix._table import Table
from lars._problem._downdate import DowndatedProblem
from lars._problem._problem import Problem
from lars._problem._sums import Sums


class Split(NamedTuple):
    """The numbers of the parcels to test on and to train on. A parcel may be repeated."""

    test: np.ndarray
    train: np.ndarray | None = None  # None for all the others


class HeldOut(NamedTuple):
    """A split's test rows, in the data's units."""

    table: Table
    divisor: float  # turns the weighted sum of the rows' losses into the split's error
    sums: Sums | None = None  # their sums of products; None to use the rows
    constant: float = 0.0  # added to their total deviance, so that inference can centre a tilt

    @classmethod
    def beside(cls, problem: Problem, table: Table, divisor: float) -> "HeldOut":
        """Return the rows with their sums about a problem's centre, if its shape calls for them."""
        return cls(table, divisor, problem.sums_of(table))


class Fold(NamedTuple):
    """One split, ready to solve."""

    training: Problem
    held: HeldOut
    share: float  # of the whole data's weight, in the training rows


class Folds:
    """The splits of one repeat. `parcels` has the parcel of each of the problem's rows.

    Without `splits`, each parcel is held out in turn. A split with no test rows is left out.

    If the caller `labelled` the splits, each one's losses are divided by its own test weight, so
    all count equally. Those of a random split are divided by the weight that so many rows have on
    average, so that a heavy row counts the same in whichever fold it falls.

    For survival times the divisor is the weight of the test rows' events. If any split has none,
    every split takes the events that so many rows have on average.
    """

    def __init__(
        self,
        problem: Problem,
        parcels: np.ndarray,
        labelled: bool,
        splits: Sequence[Split] | None = None,
    ) -> None:
        self.problem, self.labelled = problem, labelled
        sizes = np.bincount(parcels)
        if splits is None:
            splits = [Split(parcel) for parcel in sizes.nonzero()[0][:, None]]
        else:  # A parcel may have lost all its rows.
            last = max(int(part.max()) for split in splits for part in split if part is not None)
            sizes = np.pad(sizes, (0, max(last + 1 - len(sizes), 0)))
        self._order, self._sizes, self._stops = (
            parcels.argsort(kind="stable"),
            sizes,
            sizes.cumsum(),
        )
        counts = problem.table.counts
        self._counts = sizes if counts is None else np.bincount(parcels, counts, len(sizes))
        self.splits = [split for split in splits if self._nobs(split.test)]
        self.fewest_rows = min(map(self._n_trained, self.splits), default=0)  # in a training set

    def rows(self, parcels: np.ndarray) -> np.ndarray:
        """Return the table's rows that lie in some parcels."""
        if len(parcels) == 1:
            stop = self._stops.item(parcels.item())
            return self._order[stop - self._sizes.item(parcels.item()) : stop]
        sizes, stops = self._sizes[parcels], self._stops[parcels]
        places = np.arange(sizes.sum()) + np.repeat(stops - sizes.cumsum(), sizes)
        return np.sort(self._order[places])

    def _nobs(self, parcels: np.ndarray) -> int:
        return round(sum(self._counts[parcels].tolist()))

    def _n_trained(self, split: Split) -> int:
        if split.train is None:
            return self.problem.nobs - self._nobs(split.test)
        return self._nobs(split.train)

    def fold(self, split: Split) -> Fold:
        problem, held_out = self.problem, self.rows(split.test)
        table = problem.table.subset(held_out)
        held = HeldOut.beside(problem, table, self._divisor(table))
        if split.train is None:
            training: Problem = DowndatedProblem(problem, held_out, table.nobs, held.sums)
        else:
            training = problem.on(problem.table.subset(self.rows(split.train)))
        return Fold(training, held, training.weight / problem.weight)

    def _divisor(self, held: Table) -> float:
        problem = self.problem
        if held.follow_up is None:
            return held.weight if self.labelled else held.nobs * problem.weight / problem.nobs
        if self._all_have_events:
            return _events_in(held)
        return held.nobs * _events_in(problem.table) / problem.nobs

    @cached_property
    def _all_have_events(self) -> bool:
        return all(self.problem.table.y[self.rows(split.test)].any() for split in self.splits)


def _events_in(table: Table) -> float:
    return float((table.y if table.sqrt_weights is None else table.y * table.sqrt_weights**2).sum())
