"""The data that a fit keeps."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lars._base._text import elide, plural
from lars._input._checksum import checksum
from lars._input._frames import is_dask
from lars._input._sample import RowCounts, Sample
from lars._matrix._table import Table, as_dense, weighted_table
from lars._path._procedure import Procedure
from lars._problem._problem import Problem
from lars._problem._standardize import UnusableColumnError
from lars._sources._coding import Coding
from lars._sources._given import GivenColumns, place_of
from lars._sources._offsets import count_unexposed
from lars._sources.dask._graph import keeps_order
from lars._sources.folds._assignment import (
    Assignment,
    CodedFolds,
    SplitCounts,
    code_labels,
    deal,
    misaligned,
)
from lars._sources.folds._level_counts import LevelCounts, count_levels


def in_fixed_order(labels: Any, what: str = "folds") -> Any:
    """Compute Dask labels or a Dask mask, which will be matched to the rows by position."""
    if not keeps_order(labels):
        raise ValueError(
            f"{what} cannot be matched to the rows: it comes from a Dask frame whose order varies "
            "after a merge or a shuffle. Pass a column of the frame that was fitted, or fit on "
            "frame.persist()."
        )
    return labels.compute()


def map_new_rows(
    coding: Coding, newdata: Any, compute: Callable[[Sample], Any], offset: Any = None
) -> Any:
    """Compute a pandas object from new rows; lazily for a Dask frame."""
    if is_dask(newdata):
        from lars._sources.dask._rows import RowTask, map_partitions

        return map_partitions(newdata, RowTask(coding, False, compute), offset)
    return compute(coding.new_rows(newdata, offset))


def sum_test_rows(
    coding: Coding, newdata: Any, y: Any, compute: Callable[[Sample], Any], offset: Any, strata: Any
) -> Any:
    """Compute sums from new rows and their response, adding those of a Dask frame's parts."""
    if is_dask(newdata):
        from lars._sources.dask._rows import sum_partitions

        coding.check_strata(strata)
        return sum_partitions(coding, newdata, y, compute, offset)
    return compute(coding.test_rows(newdata, y, offset, strata))


def mean_of(*results: pd.Series) -> pd.Series:
    """They have the same rows in the same order."""
    means = pd.DataFrame(np.column_stack(results)).mean(axis=1)
    return means.set_axis(results[0].index)


class Division(NamedTuple):
    """The data, divided into the parcels of some folds."""

    table: Table | None  # one that can be split into those parcels; None for the data's own
    parcels: np.ndarray  # for each of its rows
    level_counts: LevelCounts


class Dataset:
    """What every source of training data can do."""

    coding: Coding
    counts: RowCounts
    missing_in: Mapping[str, int]  # how many dropped rows each column is missing in
    n_unexposed: int = 0  # of the rows with zero weight, those whose exposure is zero
    given: GivenColumns | None = None  # None for a matrix, and after a pickle

    def table(self) -> Table:
        raise NotImplementedError

    def column(self, name: str, what: str) -> Any:
        """Return a column of the data that was given, as labels for the argument `what`."""
        if self.given is None:
            raise ValueError(
                f"{what} names {elide(name, 80)!r}, but a fit that was pickled no longer has the "
                "data's columns by name. Pass the labels themselves, one for each row."
            )
        return self.given.column(name, what)

    def random_folds(self, n_folds: int, rng: np.random.Generator) -> Assignment:
        n = self.counts.counted
        if n_folds > n:
            raise ValueError(
                f"Cross-validation with {n_folds} folds needs more than the {n} rows. "
                "Use from 2 folds to one for each row."
            )
        return self._draw_folds(n_folds, rng)

    def _draw_folds(self, n_folds: int, rng: np.random.Generator) -> Assignment:
        return CodedFolds(deal(self.counts.counted, n_folds, rng), "counted")

    def labelled_folds(self, labels: Any, what: str = "folds") -> Assignment:
        """`labels` has one for each row, or is a column's name."""
        return self._code(self.column(labels, what) if isinstance(labels, str) else labels, what)

    def _code(self, labels: Any, what: str) -> CodedFolds:
        if is_dask(labels):
            computed = in_fixed_order(labels, what)
            return code_labels(computed, self.counts, what)._replace(from_dask=True)
        return code_labels(labels, self.counts, what)

    def split(self, folds: Assignment) -> Division:
        raise NotImplementedError

    def map_training_rows(self, compute: Callable[[Sample], Any]) -> Any:
        raise NotImplementedError

    def map_folded_rows(self, folds: Assignment, compute: Callable[[Sample, Any], Any]) -> Any:
        """Compute a Series from the training rows, and the parcels of those that count."""
        raise NotImplementedError

    def mean_by_row(self, results: Sequence[Any]) -> Any:
        """Return the mean of some results of `map_folded_rows`, passing over NaN."""
        return mean_of(*results)

    def on_events(self) -> list[str]:
        """Return the sentences that name and count the events, for a family that has them."""
        return []

    def notes_on_response(self) -> list[str]:
        """Return what a printout should say of the response, if that takes no reading."""
        return []

    def require_unchanged(self) -> None:
        """Raise an error if data that the caller still holds has changed."""

    def map_rows(self, newdata: Any, compute: Callable[[Sample], Any]) -> Any:
        """Compute a pandas object from new rows, or the training rows; lazily for a Dask frame."""
        if newdata is None:
            return self.map_training_rows(compute)
        return map_new_rows(self.coding, newdata, compute)

    def problem(self, procedure: Procedure, table: Table | None = None) -> Problem:
        table = table or self.table()
        with_gram = procedure.wants_gram(self.counts.counted, self.coding.p)
        try:
            # A baseline hazard takes up any constant, as an intercept does.
            return Problem(table, procedure.intercept or table.follow_up is not None, with_gram)
        except UnusableColumnError as error:
            raise ValueError(self.coding.describe(error, table)) from None


class InMemory(Dataset):
    """Rows in memory. An array without names is the caller's own, watched through a checksum."""

    def __init__(self, coding: Coding, sample: Sample) -> None:
        self.coding, self.sample, self.counts = coding, sample, sample.counts
        self.missing_in, self.n_unexposed = sample.missing_in, count_unexposed(sample)
        is_borrowed = coding.names is None and isinstance(sample.x, np.ndarray)
        self._checksum = checksum(sample.x) if is_borrowed else None

    def table(self) -> Table:
        sample = self.sample
        return weighted_table(
            sample.x, sample.y, sample.weights, sample.offset, sample.trials, sample.follow_up
        )

    def _draw_folds(self, n_folds: int, rng: np.random.Generator) -> Assignment:
        y = self.sample.choose(self.sample.y, "kept")
        return CodedFolds(self.coding.response.random_folds(y, n_folds, rng), "counted")

    def split(self, folds: Assignment) -> Division:
        if isinstance(folds, SplitCounts):
            pieces = folds.pieces_of(self.table())
            return Division(pieces, folds.parcels, count_levels(self.coding, pieces, folds.parcels))
        assert isinstance(folds, CodedFolds)
        parcels = self._of_counted_rows(folds, "folds")
        return Division(None, parcels, count_levels(self.coding, self.table(), parcels))

    def column(self, name: str, what: str) -> Any:
        if self.coding.design is not None:
            return super().column(name, what)
        self.require_unchanged()  # All of a matrix's columns are the fit's own.
        place = place_of(name, list(self.coding.columns), what)
        return as_dense(self.sample.x, np.array([place]))[:, 0]

    def row_groups(self, labels: Any, what: str) -> np.ndarray:
        """Number the counted rows' groups from 0, given a label for each row or a column's name."""
        labels = self.column(labels, what) if isinstance(labels, str) else labels
        codes = self._of_counted_rows(self._code(labels, what), what)
        if len(missing := np.flatnonzero(codes < 0)):
            raise ValueError(
                f"{what} has {plural(len(missing), 'missing label')}, the first in row "
                f"{self.row_name(missing[0])}. Give every row that is used a label, or fit without "
                "those rows."
            )
        return np.unique(codes, return_inverse=True)[1]

    def row_name(self, row: int) -> str:
        """Spell the index label of a counted row, or its position if there is no index."""
        sample = self.sample
        if sample.labels is None:
            return str(sample.choose(np.arange(self.counts.given), "given")[row])
        return elide(repr(sample.choose(sample.labels, "kept")[[row]].tolist()[0]), 80)

    def _of_counted_rows(self, labels: CodedFolds, what: str) -> np.ndarray:
        if not self._is_aligned(labels):
            raise misaligned(what)
        return self.sample.choose(labels.codes, labels.per)

    def on_events(self) -> list[str]:
        return self.coding.response.on_events(self.sample)

    def notes_on_response(self) -> list[str]:
        return self.coding.response.notes(self.sample)

    def _is_aligned(self, folds: CodedFolds) -> bool:
        index, labels, choose = folds.row_labels, self.sample.labels, self.sample.choose
        if index is None or labels is None:
            return True
        if choose(index, folds.per).equals(choose(labels, "kept")):
            return True
        # A Dask index counts only if it names each of these rows once.
        is_alike = index.is_unique and index.nlevels == labels.nlevels
        return folds.from_dask and not (is_alike and labels.isin(index).all())

    def map_training_rows(self, compute: Callable[[Sample], Any]) -> Any:
        self.require_unchanged()
        return compute(self.sample)

    def map_folded_rows(self, folds: Assignment, compute: Callable[[Sample, Any], Any]) -> Any:
        self.require_unchanged()
        if isinstance(folds, SplitCounts):
            return compute(self.sample, folds.parcels_by_row())
        assert isinstance(folds, CodedFolds)
        return compute(self.sample, self.sample.choose(folds.codes, folds.per))

    def require_unchanged(self) -> None:
        if self._checksum is not None and checksum(self.sample.x) != self._checksum:
            raise ValueError(
                "The array x has changed since this fit was made, and the fit holds no copy of "
                "it. Fit again, and pass x.copy() if you mean to change x afterwards."
            )
