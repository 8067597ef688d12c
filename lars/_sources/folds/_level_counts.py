"""Count each factor's levels in each parcel, to find those that a split never trains on.

A fit keeps its columns and not its frame, so levels are told apart by their rows in those columns.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from lars._matrix._table import Table, view
from lars._resampling._folds import Split
from lars._sources._coding import Coding


class LevelInParcel(NamedTuple):
    factor: str
    level: float  # a mark, which is the same in every partition
    parcel: Hashable


LevelCounts = Counter[LevelInParcel]  # of rows


def count_levels(coding: Coding, table: Table, parcels: np.ndarray) -> LevelCounts:
    counts: LevelCounts = Counter()
    if coding.design is None or not len(parcels):
        return counts
    for factor, columns, is_scaled in coding.design.factor_columns:
        levels, marks = pd.factorize(_marks(table, np.array(columns), is_scaled))
        pairs, sizes = np.unique(parcels.astype(np.int64) * len(marks) + levels, return_counts=True)
        for pair, size in zip(pairs.tolist(), sizes.tolist(), strict=True):
            parcel, level = divmod(pair, len(marks))
            counts[LevelInParcel(factor, marks.item(level), parcel)] = size
    return counts


def _marks(table: Table, columns: np.ndarray, is_scaled: bool) -> np.ndarray:
    """Project each row to one number. If numbers scale the rows, only their directions count."""
    p = table.x.shape[1]
    matrix = view(table.x, table.rows, None, np.zeros(p), np.zeros(p), np.ones(p)).select(columns)
    marks, scales = matrix.combine(np.random.default_rng(0).uniform(1, 2, (len(columns), 2))).T
    if is_scaled:
        marks = np.divide(marks, scales, out=np.zeros(len(marks)), where=scales != 0)
    return marks.round(9)


def unseen_shares(counts: LevelCounts, splits: Sequence[Split]) -> Iterator[tuple[str, float]]:
    """Yield each factor, and the share of test rows whose level is not in their training rows."""
    by_factor: dict[str, list[tuple[float, Hashable, int]]] = {}
    for (factor, level, parcel), size in counts.items():
        by_factor.setdefault(factor, []).append((level, parcel, size))
    for factor, entries in by_factor.items():
        marks, parcels, sizes = map(np.array, zip(*entries, strict=True))
        yield factor, _unseen_share(pd.factorize(marks)[0], parcels, sizes, splits)


def _unseen_share(
    levels: np.ndarray, parcels: np.ndarray, sizes: np.ndarray, splits: Sequence[Split]
) -> float:
    n_parcels, total = parcels.max() + 1, np.bincount(levels, sizes)

    def rows_by_level(chosen: np.ndarray) -> np.ndarray:
        return np.bincount(levels, sizes * np.bincount(chosen, minlength=n_parcels)[parcels])

    n_unseen = n_tested = 0.0
    for split in splits:
        tested = rows_by_level(split.test)
        trained = total - tested if split.train is None else rows_by_level(split.train)
        n_unseen += tested[trained == 0].sum()
        n_tested += tested.sum()
    return n_unseen / n_tested
