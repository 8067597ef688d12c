"""Read `folds`: a count, labels, their column, pairs or a splitter, each as splits of parcels."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lars._base._options import count
from lars._base._warnings import warn
from lars._input._frames import is_dask
from lars._matrix._coded import CodedArray
from lars._path._procedure import Procedure
from lars._problem._problem import Problem
from lars._resampling._folds import Folds, Split
from lars._sources._dataset import Dataset, Division, InMemory, in_fixed_order
from lars._sources.folds._assignment import Assignment, CodedFolds, SplitCounts, misaligned
from lars._sources.folds._counts import patterns_of_table
from lars._sources.folds._level_counts import unseen_shares
from lars._sources.folds._random import random_folds

MOST_UNSEEN = 1 / 5  # the share of test rows that may have a level that is new to their split


class Scheme(NamedTuple):
    """All that it takes to make the same folds again. The first fields are those of `Folds`."""

    parcels: Assignment
    labelled: bool
    splits: Sequence[Split] | None = None
    grouped: bool = False  # whether random folds kept groups of rows whole
    groups: np.ndarray | None = None  # each counted row's, to draw such folds again; not for Dask

    @classmethod
    def of_random(cls, parcels: Assignment, grouped: bool) -> "Scheme":
        """Folds of counts have equal weights by design, so each is divided by its own."""
        return cls(parcels, labelled=isinstance(parcels, SplitCounts), grouped=grouped)

    def folds(self, data: Dataset, problem: Problem, procedure: Procedure) -> Folds:
        return self.folds_of(data.split(self.parcels), data, problem, procedure)

    def folds_of(
        self, division: Division, data: Dataset, problem: Problem, procedure: Procedure
    ) -> Folds:
        table, parcels = division.table, division.parcels
        lowest = parcels.min()
        if lowest < 0:
            what = "group" if self.grouped else "fold"
            raise ValueError(f"{what}s has a missing label. Give every row that is used a {what}.")
        if self.splits is None and lowest == parcels.max():
            raise ValueError(
                "folds puts every row in one fold. Give at least two different labels."
            )
        problem = problem if table is None else data.problem(procedure, table)
        folds = Folds(problem, parcels, self.labelled, self.splits)
        if not folds.fewest_rows:
            raise ValueError(
                f"The fit uses none of the {'training' if folds.splits else 'test'} rows of a "
                "split in folds: they are outside the subset, have missing values or have zero "
                "weight. Split the rows that are used."
            )
        return folds


def warn_of_unseen_levels(division: Division, folds: Folds) -> None:
    for factor, share in unseen_shares(division.level_counts, folds.splits):
        if share > MOST_UNSEEN:
            warn(
                f"{share:.0%} of the test rows have a level of {factor} that is in none of their "
                "fold's training rows. Their errors depend on how the factor is coded, such as "
                "which level comes first. Leave it out of the formula, merge its rare levels, or "
                "use folds that cut across its levels."
            )


def warn_of_whole_counts(data: Dataset, scheme: Scheme) -> None:
    """Warn if the rows form a frequency table, and folds part the outcomes of the same columns."""
    if not isinstance(data, InMemory) or isinstance(scheme.parcels, SplitCounts):
        return
    if (patterns := patterns_of_table(data.table())) is None:
        return
    pairs = np.column_stack([patterns, data.split(scheme.parcels).parcels])
    if len(np.unique(pairs, axis=0)) > patterns.max() + 1:
        remedy = "Expand the rows, as in data.loc[data.index.repeat(data['n'])], and drop weights"
        if not data.coding.response.is_numeric:
            remedy += ". Or give whole counts as weights, and use random folds without groups"
        warn(
            "The rows look like a frequency table, and each row's count stays in one fold. The "
            "folds then train on other outcomes than they test on, which favours the null model. "
            f"{remedy}."
        )


def read_schemes(
    folds: Any, groups: Any, repeats: Any, seed: Any, data: Dataset
) -> tuple[Scheme, ...]:
    """Return a scheme for each repeat."""
    n_repeats = count(repeats, "repeats", 1)
    if isinstance(folds, Real | bytes):
        n_folds = count(folds, "folds, unless it is a label for each row,", 2)
        codes = None
        if groups is not None and isinstance(data, InMemory):
            groups = codes = data.row_groups(groups, "groups")
        draws = islice(random_folds(data, n_folds, groups, seed), n_repeats)
        first, *later = (Scheme.of_random(parcels, groups is not None) for parcels in draws)
        return first._replace(groups=codes), *later
    if groups is not None or n_repeats > 1:
        name = "repeats" if groups is None else "groups"
        raise ValueError(
            f"{name} is for random folds, and has no meaning with folds that you give. Make folds "
            f"a count, or leave out {name}."
        )
    return (_given_scheme(folds, data),)


def _given_scheme(folds: Any, data: Dataset) -> Scheme:
    if isinstance(folds, str):
        return Scheme(data.labelled_folds(folds), labelled=True)
    if callable(getattr(folds, "split", None)):
        folds = _ask_splitter(folds, data)
    pairs = _as_pairs(folds, data.counts.given)
    if pairs is None:
        return Scheme(data.labelled_folds(folds), labelled=True)
    return _scheme_of_pairs(pairs, data.counts.given)


def _ask_splitter(splitter: Any, data: Dataset) -> Iterator[Any]:
    """A splitter sees the columns and the response only if they are at hand for every row."""
    x, y = np.empty((data.counts.given, 0)), None
    if isinstance(data, InMemory) and data.counts.kept == data.counts.given:
        x, y = x if isinstance(data.sample.x, CodedArray) else data.sample.x, data.sample.y
    try:
        yield from splitter.split(x, y)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"The splitter in folds failed: {str(error)[:300].rstrip('.')}. If it needs groups or "
            "other data, pass folds=splitter.split(data, y, groups)."
        ) from error


def _as_pairs(folds: Any, n: int) -> Iterable[Any] | None:
    """Return `folds` as pairs, or None if it holds labels, which may themselves be tuples."""
    if isinstance(folds, Iterator):
        return folds
    if not _is_vector(folds) or isinstance(folds, pd.Series | pd.Index):
        return None
    if not len(folds):
        return folds
    first = folds[0]
    if _is_vector(first) and any(map(_is_half, islice(first, 2))):
        return folds
    return [folds] if len(folds) == 2 != n and _is_half(first) else None


def _is_half(value: Any) -> bool:
    return _is_vector(value) or hasattr(value, "__dask_graph__")


def _is_vector(value: Any) -> bool:
    return isinstance(value, list | tuple | range | pd.Series | pd.Index) or (
        isinstance(value, np.ndarray) and value.ndim > 0
    )


def _scheme_of_pairs(pairs: Iterable[Any], n: int) -> Scheme:
    """Put rows in one parcel if every pair treats them alike."""
    parcels, by_row, indexes, n_leaky = np.zeros(n, np.intp), [], [], 0
    from_dask = False
    for pair in pairs:
        if not _is_vector(pair) or len(pair) != 2:
            raise TypeError(
                "Each split in folds must be a pair, (train, test). Give labels as a list."
            )
        from_dask |= any(map(is_dask, pair))
        pair = [in_fixed_order(part) if is_dask(part) else part for part in pair]
        train, test = _positions(pair[0], "train", n), _positions(pair[1], "test", n)
        indexes += [part.index for part in pair if _is_labelled_mask(part)]
        trained, tested = np.bincount(train, minlength=n), np.bincount(test, minlength=n)
        n_leaky += bool(trained[test].any())
        is_rest = np.array_equal(trained, tested == 0) and tested.max() == 1
        for times in (tested,) if is_rest else (tested, trained):
            parcels = pd.factorize(parcels * (times.max() + 1) + times)[0]
        by_row.append(Split(test, None if is_rest else train))
    if not by_row:
        raise ValueError(
            "folds is empty. Give a count, labels, or at least one (train, test) pair."
        )
    if not all(index.equals(indexes[0]) for index in indexes):
        raise misaligned()
    if n_leaky:
        warn(
            f"In {n_leaky:,} of {len(by_row):,} splits, some test rows are training rows too, "
            "which makes their errors too small. Keep the two apart."
        )
    stands_for_parcel = np.zeros(n, bool)
    stands_for_parcel[np.unique(parcels, return_index=True)[1]] = True
    parcels = parcels.astype(np.min_scalar_type(-parcels.max() - 2))

    def parcels_of(rows: np.ndarray) -> np.ndarray:
        return parcels[rows[stands_for_parcel[rows]]]

    splits = [
        Split(parcels_of(test), None if train is None else parcels_of(train))
        for test, train in by_row
    ]
    coded = CodedFolds(parcels, "given", indexes[0] if indexes else None, from_dask)
    return Scheme(coded, True, splits)


def _is_labelled_mask(part: Any) -> bool:
    return isinstance(part, pd.Series) and pd.api.types.is_bool_dtype(part)


def _positions(part: Any, name: str, n: int) -> np.ndarray:
    """Return the rows that one half of a pair names."""
    values, what = (
        np.asarray(part),
        f"A split's {name} set",
    )
    if values.ndim != 1 or (len(values) and values.dtype.kind not in "biu"):
        raise TypeError(
            f"{what} must be whole-number positions or a mask of True and False, with none "
            f"missing, but has type {values.dtype} and shape {values.shape}."
        )
    if values.dtype.kind == "b":
        if len(values) != n:
            raise ValueError(
                f"{what} is a mask of {len(values):,} values. Give one for each of the {n:,} rows "
                "given, dropped ones included."
            )
        values = np.flatnonzero(values)
    if not len(values):
        raise ValueError(f"{what} is empty. Give it at least one row.")
    least, greatest = values.min(), values.max()
    if least < 0 or greatest >= n:
        raise ValueError(
            f"{what} holds position {least if least < 0 else greatest}. Positions count the rows "
            f"given from 0 to {n - 1:,}; they are not index labels."
        )
    if len(values) == n > 2 and greatest <= 1:
        raise ValueError(f"{what} holds only 0 and 1. For a mask, convert it with .astype(bool).")
    return values.astype(np.intp)
