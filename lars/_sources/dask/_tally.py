"""What the workers do to a Dask frame's partitions: put the rows in folds, and take moments."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import reduce
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.util import hash_array, hash_pandas_object

from lars._input._checksum import checksum
from lars._input._sample import RowCounts, Sample
from lars._matrix._table import weighted_table
from lars._problem._moments import Moments, merge, moments_of
from lars._problem._standardize import UnusableColumnError
from lars._sources._coding import Coding
from lars._sources.folds._assignment import CodedFolds, DrawnFolds, deal
from lars._sources.folds._level_counts import LevelCounts, count_levels

if TYPE_CHECKING:
    from lars._formula import Totals

LABEL = "the fold, for lars"  # the column in which lazy labels travel with their rows
CHANGED = "The Dask frame's data has changed since this fit was made. Fit again."


class PartitionTally(NamedTuple):
    """What a run of partitions comes to. Each tuple has an item per partition."""

    moments: dict[Hashable, Moments]  # by fold; None is that of the rows without a label
    counts: tuple[RowCounts, ...]
    orders: tuple[bytes, ...]  # checksums of the response, which change with the rows' order
    missing_in: Counter[str]
    level_counts: LevelCounts
    indexes: tuple["IndexHash", ...] = ()
    totals: tuple["Totals", ...] = ()  # by which a row of totals is found

    def renamed(self, rename: Callable[[Any], Hashable]) -> "PartitionTally":
        """Return the tally with other names for its folds."""
        moments = {rename(fold): part for fold, part in self.moments.items()}
        levels = {
            key._replace(parcel=rename(key.parcel)): n for key, n in self.level_counts.items()
        }
        return self._replace(moments=moments, level_counts=Counter(levels))


class Reduction(NamedTuple):
    """What a fit keeps from its pass over a Dask frame."""

    moments: Moments
    by_partition: tuple[RowCounts, ...]
    orders: tuple[bytes, ...] | None = None  # as in `PartitionTally`
    missing_in: Mapping[str, int] = {}


class IndexHash(NamedTuple):
    """Hashes of an index, of which only the second depends on its order."""

    content: int
    order: bytes

    @classmethod
    def of(cls, index: pd.Index) -> "IndexHash":
        hashes = hash_pandas_object(index).to_numpy()
        return cls(sum(map(int, hashes.view(np.uint32).reshape(-1, 2).sum(0))), _checksum(hashes))


def merge_tallies(a: PartitionTally, b: PartitionTally) -> PartitionTally:
    both = {k: merge(a.moments[k], b.moments[k]) for k in a.moments.keys() & b.moments.keys()}
    return PartitionTally(
        a.moments | b.moments | both,
        a.counts + b.counts,
        a.orders + b.orders,
        a.missing_in + b.missing_in,
        a.level_counts + b.level_counts,
        a.indexes + b.indexes,
        a.totals + b.totals,
    )


def tally_whole(coding: Coding, partition: pd.DataFrame) -> PartitionTally:
    from lars._formula import totals_of  # Matrix fits need not load formulaic.

    sample = coding.training_rows(partition)
    counted = sample.choose(np.arange(len(partition)), "given")
    totals = totals_of(partition, coding.source_columns or (), counted, read={})
    return _tally(coding, sample)._replace(totals=(totals,))


def tally_coded(coding: Coding, partition: pd.DataFrame, folds: CodedFolds) -> PartitionTally:
    sample = coding.training_rows(partition)
    if len(folds.codes) != getattr(sample.counts, folds.per):
        raise ValueError(CHANGED)
    tally = _tally(coding, sample, sample.choose(folds.codes, folds.per))
    index = partition.index if folds.per == "given" else sample.labels
    index = sample.choose(index, "kept") if folds.per == "counted" else index
    return tally._replace(indexes=(IndexHash.of(index),))


def tally_labelled(coding: Coding, partition: pd.DataFrame) -> PartitionTally:
    sample = coding.training_rows(partition)
    codes, labels = pd.factorize(partition[LABEL])
    tally, names = _tally(coding, sample, sample.choose(codes, "given")), [*labels, None]
    return tally.renamed(names.__getitem__)


def tally_drawn(
    coding: Coding, folds: DrawnFolds, is_whole: bool, partitions: Sequence[pd.DataFrame]
) -> PartitionTally:
    drawn = draw_folds(coding, folds, is_whole, partitions)
    return reduce(merge_tallies, (_tally(coding, *pair) for pair in drawn))


def draw_folds(
    coding: Coding, folds: DrawnFolds, is_whole: bool, partitions: Sequence[pd.DataFrame]
) -> list[tuple[Sample, np.ndarray]]:
    """Draw the folds of some partitions together. `is_whole` says that there are no others."""
    samples = [coding.training_rows(partition) for partition in partitions]
    hashes = [
        sample.choose(_hash_rows(partition), "given")
        for partition, sample in zip(partitions, samples, strict=True)
    ]
    codes = _draw(np.concatenate(hashes), folds, is_whole)
    shares = np.split(codes, np.cumsum([len(part) for part in hashes[:-1]], dtype=int))
    return list(zip(samples, shares, strict=True))


def _hash_rows(partition: pd.DataFrame) -> np.ndarray:
    by_name = partition.iloc[:, partition.columns.astype(str).argsort()]
    return hash_pandas_object(by_name, index=False).to_numpy()


def _draw(hashes: np.ndarray, folds: DrawnFolds, is_whole: bool) -> np.ndarray:
    """Return a random fold for each row, from the hashes of the rows' values and not their order.

    A row's own hash gives it the same fold in any partition. But it would leave small folds
    uneven, and keep equal rows together, so then the rows are sorted by hash and dealt.
    """
    order = hashes.argsort()
    if not is_whole and np.diff(hashes[order]).all():
        mixed = hash_array(hashes ^ np.uint64(folds.key), categorize=False)
        return (mixed % np.uint64(folds.n_folds)).astype(np.intp)
    rng = np.random.default_rng([folds.key, int(hashes.sum())])
    codes = np.empty(len(hashes), np.intp)
    codes[order] = rng.permutation(folds.n_folds)[deal(len(hashes), folds.n_folds, rng)]
    return codes


def _tally(coding: Coding, sample: Sample, codes: np.ndarray | None = None) -> PartitionTally:
    """`codes` has a fold for each counted row. None puts them all in fold 0."""
    table, counts = weighted_table(sample.x, sample.y, sample.weights), sample.counts
    parts: dict[Any, Any] = {0: table} if counts.counted else {}
    if codes is not None:
        members = pd.Series(codes).groupby(codes).indices
        parts = {int(fold): table.subset(rows) for fold, rows in members.items()}
    try:
        moments = {fold: moments_of(part) for fold, part in parts.items()}
    except UnusableColumnError as error:
        raise ValueError(coding.describe(error, table)) from None
    levels = Counter() if codes is None else count_levels(coding, table, codes)
    orders = (_checksum(sample.y),)
    return PartitionTally(moments, (counts,), orders, Counter(sample.missing_in), levels)


def _checksum(values: np.ndarray) -> bytes:
    return checksum(np.ascontiguousarray(values).view(np.float64))
