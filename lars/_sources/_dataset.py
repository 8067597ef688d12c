"""The data that a fit keeps, and how it turns new data into the same columns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lars._base._options import Options, count, generator
from lars._data._checksum import checksum
from lars._data._frames import apart_from_intercept, as_frame, column_names
from lars._data._problem import Problem, UnusableColumnError
from lars._data._sample import RowCounts, Sample
from lars._data._table import Table, weighted_table
from lars._solver._procedure import wants_gram
from lars._sources._assignment import MISALIGNED, Assignment, CodedFolds, code_labels, deal
from lars._sources._dask_graph import keeps_order
from lars._sources._inputs import as_array, as_matrix, frame_matrix, is_dask, is_frame, is_sparse

if TYPE_CHECKING:
    from lars._formula import Design


@dataclass(eq=False)
class Coding:
    """The model's columns: a formula's design, a frame's names, or only their number."""

    p: int
    names: tuple[str, ...] | None = None
    design: "Design | None" = None

    @cached_property
    def columns(self) -> tuple[str, ...]:
        if self.names is None:
            return tuple(f"x{j + 1}" for j in range(self.p))
        return tuple(map(apart_from_intercept, self.names))

    @property
    def terms(self) -> tuple[str, ...]:
        return self.columns if self.design is None else self.design.terms

    def training_rows(self, partition: pd.DataFrame) -> Sample:
        assert self.design is not None
        return self.design.rows(partition)

    def new_rows(self, data: Any) -> Sample:
        if isinstance(data, pd.Series) and (self.design is not None or self.p > 1):
            data = data.to_frame().T.infer_objects()
        if self.design is not None:
            return self.design.new_rows(data)
        if is_frame(data):
            frame = as_frame(data)
            by_name = self.names is not None or set(self.columns) <= set(column_names(frame))
            x, labels = (
                frame_matrix(frame, (self.names or self.columns) if by_name else None)[0],
                frame.index,
            )
        else:
            labels = data.index if isinstance(data, pd.Series) else None
            data = data if is_sparse(data) else as_array(data, "newdata")
            if data.ndim == 1:
                data = data.reshape((-1, 1) if self.p == 1 else (1, -1))
            x = as_matrix(data, "newdata")[0]
        if x.shape[1] != self.p:
            raise ValueError(f"newdata has {x.shape[1]:,} columns, but the fit has {self.p:,}.")
        if np.isinf(x if isinstance(x, np.ndarray) else x.data).any():
            name = self.columns[np.flatnonzero((abs(x) == np.inf).sum(axis=0))[0]]
            raise ValueError(
                f"Column {name!r} of newdata holds infinity. Use NaN if it is missing."
            )
        return Sample(x, labels=labels)

    def describe(self, error: UnusableColumnError, table: Table) -> str:
        """Say what is wrong with a column, by name."""
        if error.column == self.p:
            what, values = "y", table.y
        else:
            what, values = f"Column {self.columns[error.column]!r}", table.x[:, [error.column]]
            values = (values.toarray() if is_sparse(values) else values).ravel()
            values = values if table.rows is None else values[table.rows]
        if not np.isfinite(values).all():
            i = np.isfinite(values).argmin()
            return (
                f"{what} holds {'NaN' if np.isnan(values[i]) else 'infinity'} in row "
                f"{i if table.rows is None else table.rows[i]}. Remove or fill such rows; "
                "lars.fit drops those with missing values."
            )
        return (
            f"{what} varies by about {error.magnitude:.0e}, and its weighted squares do not fit in "
            "double precision. Change its units to bring it between 1e-135 and 1e135."
        )


class Dataset:
    """What every source of training data can do."""

    coding: Coding
    counts: RowCounts

    def table(self) -> Table:
        raise NotImplementedError

    def random_folds(self, folds: Any, seed: Any) -> Assignment:
        n_folds, n = (
            count(folds, "folds, unless it is a label for each row,", 2),
            self.counts.counted,
        )
        if n_folds > n:
            raise ValueError(
                f"Cross-validation with {n_folds} folds needs more than the {n} rows. "
                "Use from 2 folds to one for each row."
            )
        return self._draw_folds(n_folds, generator(seed))

    def _draw_folds(self, n_folds: int, rng: np.random.Generator) -> Assignment:
        return CodedFolds(deal(self.counts.counted, n_folds, rng), "counted")

    def labelled_folds(self, labels: Any) -> Assignment:
        if is_dask(labels) and not keeps_order(labels):
            raise ValueError(
                "folds cannot be matched to the rows: it comes from another Dask frame, whose "
                "order varies after a merge or a shuffle. Pass a column of the frame that was "
                "fitted."
            )
        if is_dask(labels):  # Its index may start again in each partition, and so says nothing.
            return code_labels(labels.compute(), self.counts)._replace(row_labels=None)
        return code_labels(labels, self.counts)

    def split(self, folds: Assignment) -> tuple[Table | None, np.ndarray]:
        """Return a table that can be split into folds (None for `table()`), and its rows' folds."""
        raise NotImplementedError

    def fold_table(self, codes: np.ndarray, per: str) -> tuple[Table | None, np.ndarray]:
        return self.split(CodedFolds(codes, per))

    def map_training_rows(self, compute: Callable[[Sample], Any]) -> Any:
        raise NotImplementedError

    def is_aligned(self, index: pd.Index, per: str) -> bool:
        """Tell whether an index agrees with the rows' own, as far as that is known."""
        return True

    def require_unchanged(self) -> None:
        """Raise an error if data that the caller still holds has changed."""

    def map_rows(self, newdata: Any, compute: Callable[[Sample], Any]) -> Any:
        """Compute a pandas object from new rows, or the training rows; lazily for a Dask frame."""
        if newdata is None:
            return self.map_training_rows(compute)
        if is_dask(newdata):
            from lars._sources._dask import map_partitions

            return map_partitions(newdata, self.coding.new_rows, compute, self.coding.p)
        return compute(self.coding.new_rows(newdata))

    def problem(self, options: Options, table: Table | None = None) -> Problem:
        table = table or self.table()
        with_gram = wants_gram(self.counts.counted, self.coding.p, options)
        try:
            return Problem(table, options.intercept, with_gram)
        except UnusableColumnError as error:
            raise ValueError(self.coding.describe(error, table)) from None


class InMemory(Dataset):
    """Rows in memory. A `borrowed` x is the caller's own array, watched through a checksum."""

    def __init__(self, coding: Coding, sample: Sample, borrowed: bool = False) -> None:
        self.coding, self.sample, self.counts = coding, sample, sample.counts
        self._checksum = checksum(sample.x) if borrowed else None

    def table(self) -> Table:
        return weighted_table(self.sample.x, self.sample.y, self.sample.weights)

    def split(self, folds: Assignment) -> tuple[None, np.ndarray]:
        assert isinstance(folds, CodedFolds)
        if folds.row_labels is not None and not self.is_aligned(folds.row_labels, folds.per):
            raise ValueError(MISALIGNED)
        return None, self.sample.choose(folds.codes, folds.per)

    def is_aligned(self, index: pd.Index, per: str) -> bool:
        labels, choose = self.sample.labels, self.sample.choose
        return labels is None or choose(index, per).equals(choose(labels, "kept"))

    def map_training_rows(self, compute: Callable[[Sample], Any]) -> Any:
        self.require_unchanged()
        return compute(self.sample)

    def require_unchanged(self) -> None:
        if self._checksum is not None and checksum(self.sample.x) != self._checksum:
            raise ValueError(
                "The array x has changed since this fit was made, and the fit holds no copy of "
                "it. Fit again, and pass x.copy() if you mean to change x afterwards."
            )
