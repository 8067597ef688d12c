"""Training data in a Dask frame: each partition is reduced to moments, and those are merged.

Work goes to Dask's default scheduler, which is a cluster when a `distributed` client is active.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from lars._base._limits import require_memory, require_square
from lars._base._tuning import current_tuning
from lars._input._frames import is_dask
from lars._input._sample import RowCounts, Sample
from lars._matrix._table import Table
from lars._problem._moments import Moments, agree, merge, pseudo_observations
from lars._sources._coding import Coding
from lars._sources._dataset import Dataset, Division, mean_of
from lars._sources.dask._folded import Compute, FoldedTask, lazy_series
from lars._sources.dask._graph import (
    StoredCollection,
    keeps_order,
    reduce_partitions,
    reduce_pieces,
    share_rows,
    with_columns,
)
from lars._sources.dask._rows import RowTask, map_partitions
from lars._sources.dask._tally import (
    CHANGED,
    LABEL,
    IndexHash,
    PartitionTally,
    Reduction,
    merge_tallies,
    tally_coded,
    tally_drawn,
    tally_labelled,
    tally_whole,
)
from lars._sources.folds._assignment import (
    Assignment,
    CodedFolds,
    DrawnFolds,
    LazyFolds,
    check_spelling,
    misaligned,
)

_UNORDERED = (
    "folds cannot be matched to the rows by position: the order of a Dask frame's rows varies "
    "from one pass to the next, as it does after a merge or a shuffle. Pass a column of the frame "
    "that was fitted, as in fit.cv(frame['site']), or fit on frame.persist()."
)


class Partitioned(Dataset):
    """The stored frame has only the columns that the fit reads."""

    def __init__(
        self, coding: Coding, stored_frame: StoredCollection, reduction: Reduction
    ) -> None:
        self.coding, self.stored_frame, self.reduction = coding, stored_frame, reduction
        self.counts, self.missing_in = _total(reduction.by_partition), reduction.missing_in

    @classmethod
    def read(cls, formula: str, frame: Any, settings: dict[str, Any]) -> "Partitioned":
        # Matrix fits need not load formulaic.
        from lars._formula import build_partitioned, merge_totals, warn_of_totals

        def survey(summarize: Any, combine: Callable[[Any, Any], Any]) -> Any:
            used = with_columns(frame, summarize.source_columns)
            return reduce_partitions(used, summarize, combine)

        design = build_partitioned(formula, frame._meta, survey, **settings)
        coding = Coding(len(design.columns), design.columns, design)
        require_square(coding.p)
        used = with_columns(frame, coding.source_columns)
        tally = reduce_partitions(used, partial(tally_whole, coding), merge_tallies)
        if not tally.moments:
            build_partitioned(formula, frame._meta, survey, must_survey=True, **settings)
            raise ValueError(
                "No rows are left in one pass over the Dask frame, but some are in another. Fit "
                "on frame.persist()."
            )
        warn_of_totals(reduce(merge_totals, tally.totals))
        reduction = Reduction(tally.moments[0], tally.counts, tally.orders, dict(tally.missing_in))
        return cls(coding, StoredCollection(used), reduction)

    @property
    def frame(self) -> Any:
        return self.stored_frame.open()

    def table(self) -> Table:
        return self._pseudo_observations([self.reduction.moments])[0]

    def _draw_folds(self, n_folds: int, rng: np.random.Generator) -> DrawnFolds:
        return DrawnFolds(n_folds, int(rng.integers(1 << 63)))

    def labelled_folds(self, labels: Any, what: str = "folds") -> Assignment:
        labels = self.column(labels, what) if isinstance(labels, str) else labels
        if is_dask(labels) and labels.ndim == 2 and len(labels.columns) == 1:
            labels = labels[labels.columns[0]]
        if is_dask(labels) and labels.ndim == 1 and share_rows(self.frame, labels):
            return LazyFolds(StoredCollection(labels))
        return super().labelled_folds(labels, what)

    def split(self, folds: Assignment) -> Division:
        if isinstance(folds, LazyFolds):
            labelled = self.frame.assign(**{LABEL: folds.labels.open()})
            tally = reduce_partitions(labelled, partial(tally_labelled, self.coding), merge_tallies)
            check_spelling(tally.moments)
            tally = tally.renamed(_numbers(tally.moments).__getitem__)
        elif isinstance(folds, DrawnFolds):
            tally = self._drawn(folds)
        else:
            assert isinstance(folds, CodedFolds)
            tally = self._coded(folds)
        codes = sorted(tally.moments)
        parts = [tally.moments[code] for code in codes]
        if _total(tally.counts) != self.counts or not agree(
            reduce(merge, parts), self.reduction.moments
        ):
            raise ValueError(CHANGED)
        if isinstance(folds, CodedFolds):
            self._require_matched(folds, tally)
        table, which = self._pseudo_observations(parts)
        return Division(table, np.array(codes)[which], tally.level_counts)

    def _drawn(self, folds: DrawnFolds) -> PartitionTally:
        self._require_room(folds.n_folds)
        pieces = self._pieces()
        tally = partial(tally_drawn, self.coding, folds, len(pieces) == 1)
        return reduce_pieces(pieces, tally, merge_tallies)

    def _pieces(self) -> list[list[Any]]:
        """Return the runs of partitions whose folds are drawn together."""
        frame = self.frame
        entries = self.counts.given * max(self.coding.p, len(frame.columns))
        is_small = entries <= current_tuning().small_frame  # One task then makes the folds even.
        partitions = frame.to_delayed()
        return [partitions] if is_small else [[partition] for partition in partitions]

    def _coded(self, folds: CodedFolds) -> PartitionTally:
        self._require_room(len(np.unique(folds.codes)))
        if not keeps_order(self.frame):
            raise ValueError(_UNORDERED)
        shares = [CodedFolds(folds.codes[span], folds.per) for span in self._spans(folds.per)]
        summarize = partial(tally_coded, self.coding)
        return reduce_partitions(self.frame, summarize, merge_tallies, shares)

    def _spans(self, per: str) -> list[slice]:
        """Return the place of each partition among the rows."""
        ends = np.cumsum([getattr(counts, per) for counts in self.reduction.by_partition])
        return [slice(*pair) for pair in pairwise([0, *ends])]

    def _require_matched(self, folds: CodedFolds, tally: PartitionTally) -> None:
        """Refuse labels by position if a pass shows that the rows or the labels have moved."""
        if self.reduction.orders not in (None, tally.orders):
            raise ValueError(_UNORDERED)
        if folds.row_labels is not None:
            given = tuple(IndexHash.of(folds.row_labels[span]) for span in self._spans(folds.per))
            # Files number their rows anew, so only the same index in another order is wrong.
            contents = [sum(part.content for part in index) for index in (given, tally.indexes)]
            if contents[0] == contents[1] and given != tally.indexes:
                raise misaligned()

    def _require_room(self, n_folds: int) -> None:
        width = self.coding.p + 1
        rows = min(n_folds * width, self.counts.counted)
        require_memory(8 * rows * width, "Cross-validating this Dask frame", "Use fewer folds.")

    def _pseudo_observations(self, parts: list[Moments]) -> tuple[Table, np.ndarray]:
        assert self.coding.design is not None
        return pseudo_observations(parts, self.reduction.moments, self.coding.design.intercept)

    def map_training_rows(self, compute: Callable[[Sample], Any]) -> Any:
        return map_partitions(self.frame, RowTask(self.coding, True, compute))

    def map_folded_rows(self, folds: Assignment, compute: Compute) -> Any:
        frame, coding = self.frame, self.coding
        if isinstance(folds, DrawnFolds):
            pieces = self._pieces()
            tasks = [FoldedTask(coding, compute, folds, len(pieces) == 1)] * len(pieces)
        elif isinstance(folds, LazyFolds):
            frame = frame.assign(**{LABEL: folds.labels.open()})
            tally = reduce_partitions(frame, partial(tally_labelled, coding), merge_tallies)
            pieces = [[partition] for partition in frame.to_delayed()]
            tasks = [FoldedTask(coding, compute, _numbers(tally.moments))] * len(pieces)
        else:
            assert isinstance(folds, CodedFolds)
            pieces = [[partition] for partition in frame.to_delayed()]
            shares = (CodedFolds(folds.codes[span], folds.per) for span in self._spans(folds.per))
            tasks = [FoldedTask(coding, compute, share) for share in shares]
        return lazy_series(frame, tasks, pieces, pd.Series(index=frame._meta.index, dtype=float))

    def mean_by_row(self, results: Sequence[Any]) -> Any:
        first, *others = results
        if others and not keeps_order(self.frame):
            raise ValueError(
                "The repeats' predictions cannot be matched row by row: the order of this Dask "
                "frame's rows varies after a merge or a shuffle. Fit on frame.persist()."
            )
        return first.map_partitions(mean_of, *others, meta=first._meta) if others else first


def _total(counts: Sequence[RowCounts]) -> RowCounts:
    return RowCounts(*map(sum, zip(*counts, strict=True)))


def _numbers(labels: Iterable[Any]) -> dict[Any, int]:
    """Number folds in an order that depends on their labels alone, with -1 for a missing label."""
    return {label: -1 if label is None else k for k, label in enumerate(sorted(labels, key=str))}
