"""Ways to put rows in folds. Each gives the same folds every time."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lars._input._frames import as_series
from lars._input._sample import RowCounts
from lars._matrix._table import Table
from lars._sources.dask._graph import StoredCollection


class CodedFolds(NamedTuple):
    """A fold's number for each row, by position. `per` says which rows, as in `Sample.choose`."""

    codes: np.ndarray
    per: str
    row_labels: pd.Index | None = None  # the index that came with them, still to be checked
    from_dask: bool = False  # That index may only number the rows of a file or a partition.


class DrawnFolds(NamedTuple):
    """Random folds of a Dask frame, which its workers draw from a key and the rows' values."""

    n_folds: int
    key: int


class LazyFolds(NamedTuple):
    """Labels in a Dask series that is computed together with the frame's rows."""

    labels: StoredCollection


class SplitCounts(NamedTuple):
    """Folds that divide each row's counts into pieces. Each array has shape (pieces,)."""

    rows: np.ndarray  # the piece's row, among those that count
    parcels: np.ndarray  # its fold
    y: np.ndarray  # its response
    shares: np.ndarray  # of its row's weight

    def pieces_of(self, table: Table) -> Table:
        """Return a table with a row for each piece, whose likelihood has the same maximum."""
        pieces, root = table.subset(self.rows), np.sqrt(self.shares)
        weights = root if pieces.sqrt_weights is None else root * pieces.sqrt_weights
        return pieces._replace(y=self.y, sqrt_weights=weights, trials=None)

    def parcels_by_row(self) -> np.ndarray:
        """Return each row's folds, of shape (rows, folds), with -1 where it has no piece."""
        parcels = np.full((self.rows.max() + 1, self.parcels.max() + 1), -1)
        parcels[self.rows, self.parcels] = self.parcels
        return parcels


Assignment = CodedFolds | DrawnFolds | LazyFolds | SplitCounts


def misaligned(what: str = "folds") -> ValueError:
    return ValueError(
        f"{what} and the data have different indexes. Align them, or pass numpy.asarray({what}) to "
        "match rows by position."
    )


def deal(n_rows: int, n_folds: int, rng: np.random.Generator) -> np.ndarray:
    """Return random fold numbers, of which the first few may occur once more than the rest."""
    rounds = np.empty((-(-n_rows // n_folds), n_folds), np.min_scalar_type(-n_folds))
    rounds[:] = np.arange(n_folds)
    codes = rounds.ravel()[:n_rows]
    rng.shuffle(codes)
    return codes


def deal_in_order(values: np.ndarray, n_folds: int, rng: np.random.Generator) -> np.ndarray:
    """Return random fold numbers that give each fold its share of high and low values."""
    shuffled = rng.permutation(len(values))
    codes = np.empty(len(values), np.min_scalar_type(-n_folds))
    codes[shuffled[values[shuffled].argsort(kind="stable")]] = np.arange(len(values)) % n_folds
    return codes


def check_spelling(labels: Iterable[Any], what: str = "folds") -> None:
    """Warn if some of the distinct labels look like spellings of one."""
    if texts := [label for label in labels if isinstance(label, str)]:
        from lars._formula import warn_of_row_labels  # Matrix fits need not load formulaic.

        warn_of_row_labels(texts, what)


def code_labels(labels: Any, counts: RowCounts, what: str = "folds") -> CodedFolds:
    """Number some labels, with -1 for a missing one. Their length tells whose they are."""
    codes, distinct = pd.factorize(as_series(labels, what))
    check_spelling(distinct, what)
    codes = codes.astype(np.min_scalar_type(-len(distinct) - 1))
    for per in ("given", "kept", "counted"):
        if len(codes) == getattr(counts, per):
            return CodedFolds(codes, per, labels.index if isinstance(labels, pd.Series) else None)
    otherwise = "a count" if what == "folds" else "a column's name"
    raise ValueError(
        f"{what} has {len(codes):,} labels, but the fit uses {counts.counted:,} rows of "
        f"{counts.given:,}. Give {otherwise}, or a label for each row."
    )
