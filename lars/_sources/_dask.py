"""Training data in a Dask frame: each partition is reduced to moments, and those are merged.

Work goes to Dask's default scheduler, which is a cluster when a `distributed` client is active.
"""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import pairwise
from typing import Any

import numpy as np

from lars._base._limits import require_memory, require_square
from lars._data._moments import Moments, agree, merge, stand_in
from lars._data._sample import RowCounts, Sample
from lars._data._table import Table
from lars._formula import build_partitioned
from lars._sources._assignment import MISALIGNED, Assignment, CodedFolds, DrawnFolds, LazyFolds
from lars._sources._dask_graph import (
    StoredCollection,
    keeps_order,
    reduce_partitions,
    reduce_pieces,
    share_rows,
)
from lars._sources._dask_tally import (
    CHANGED,
    LABEL,
    IndexHash,
    PartitionTally,
    merge_tallies,
    tally_coded,
    tally_drawn,
    tally_labelled,
    tally_whole,
)
from lars._sources._dataset import Coding, Dataset
from lars._sources._inputs import is_dask

# One task deals the random folds of a frame with at most this many entries, and makes them even.
SMALL_FRAME = 1 << 22

_UNORDERED = (
    "folds cannot be matched to the rows by position: the order of a Dask frame's rows varies "
    "from one pass to the next, as it does after a merge or a shuffle. Pass a column of the frame "
    "that was fitted, as in fit.cv(frame['site']), or fit on frame.persist()."
)


class Partitioned(Dataset):
    """`orders` has a checksum of each partition's response, if they were kept."""

    def __init__(
        self,
        coding: Coding,
        frame: StoredCollection,
        moments: Moments,
        by_partition: Sequence[RowCounts],
        orders: Sequence[bytes] | None,
    ) -> None:
        self.coding, self._frame, self._moments = coding, frame, moments
        self._by_partition, self._orders = by_partition, orders
        self.counts = RowCounts(*map(sum, zip(*by_partition, strict=True)))

    @classmethod
    def read(cls, formula: str, frame: Any, settings: dict[str, Any]) -> "Partitioned":
        survey = partial(reduce_partitions, frame)
        design = build_partitioned(formula, frame._meta, survey, **settings)
        coding = Coding(len(design.columns), design.columns, design)
        require_square(coding.p)
        tally = reduce_partitions(frame, partial(tally_whole, coding), merge_tallies)
        if not tally.moments:
            raise ValueError(
                "No rows are left to fit. Check the subset, the weights and the missing values."
            )
        return cls(coding, StoredCollection(frame), tally.moments[0], tally.counts, tally.orders)

    @property
    def frame(self) -> Any:
        return self._frame.open()

    def table(self) -> Table:
        return self._stand_in([self._moments])[0]

    def _draw_folds(self, n_folds: int, rng: np.random.Generator) -> DrawnFolds:
        return DrawnFolds(n_folds, int(rng.integers(1 << 63)))

    def labelled_folds(self, labels: Any) -> Assignment:
        if is_dask(labels) and labels.ndim == 2 and len(labels.columns) == 1:
            labels = labels[labels.columns[0]]
        if is_dask(labels) and labels.ndim == 1 and share_rows(self.frame, labels):
            return LazyFolds(StoredCollection(labels))
        return super().labelled_folds(labels)

    def split(self, folds: Assignment) -> tuple[Table, np.ndarray]:
        if isinstance(folds, LazyFolds):
            labelled = self.frame.assign(**{LABEL: folds.labels.open()})
            tally = reduce_partitions(labelled, partial(tally_labelled, self.coding), merge_tallies)
            tally = tally._replace(moments=_numbered(tally.moments))
        else:
            tally = self._drawn(folds) if isinstance(folds, DrawnFolds) else self._coded(folds)
        codes = sorted(tally.moments)
        parts = [tally.moments[code] for code in codes]
        counts = RowCounts(*map(sum, zip(*tally.counts, strict=True)))
        if counts != self.counts or not agree(reduce(merge, parts), self._moments):
            raise ValueError(CHANGED)
        if isinstance(folds, CodedFolds) and self._orders not in (None, tally.orders):
            raise ValueError(_UNORDERED)
        table, which = self._stand_in(parts)
        return table, np.array(codes)[which]

    def _drawn(self, folds: DrawnFolds) -> PartitionTally:
        self._require_room(folds.n_folds)
        frame = self.frame
        is_small = self.counts.given * max(self.coding.p, len(frame.columns)) <= SMALL_FRAME
        partitions = frame.to_delayed()
        pieces = [partitions] if is_small else [[partition] for partition in partitions]
        tally = partial(tally_drawn, self.coding, folds, len(pieces) == 1)
        return reduce_pieces(pieces, tally, merge_tallies)

    def _coded(self, folds: CodedFolds) -> PartitionTally:
        self._require_room(len(np.unique(folds.codes)))
        if not keeps_order(self.frame):
            raise ValueError(_UNORDERED)
        ends = np.cumsum([getattr(counts, folds.per) for counts in self._by_partition])
        spans = [slice(*pair) for pair in pairwise([0, *ends])]
        shares = [CodedFolds(folds.codes[span], folds.per) for span in spans]
        tally = reduce_partitions(
            self.frame, partial(tally_coded, self.coding), merge_tallies, shares
        )
        if folds.row_labels is not None:
            given = tuple(IndexHash.of(folds.row_labels[span]) for span in spans)
            # Files number their rows anew, so only the same index in another order is wrong.
            contents = [sum(part.content for part in index) for index in (given, tally.indexes)]
            if contents[0] == contents[1] and given != tally.indexes:
                raise ValueError(MISALIGNED)
        return tally

    def _require_room(self, n_folds: int) -> None:
        width = self.coding.p + 1
        rows = min(n_folds * width, self.counts.counted)
        require_memory(8 * rows * width, "Cross-validating this Dask frame", "Use fewer folds.")

    def _stand_in(self, parts: list[Moments]) -> tuple[Table, np.ndarray]:
        assert self.coding.design is not None
        return stand_in(parts, self._moments, self.coding.design.intercept)

    def map_training_rows(self, compute: Callable[[Sample], Any]) -> Any:
        return map_partitions(self.frame, self.coding.training_rows, compute, self.coding.p)

    def to_state(self) -> dict[str, Any]:
        counts = [tuple(counts) for counts in self._by_partition]
        return {
            "source": "dask",
            "frame": self._frame.to_state(),
            "moments": self._moments._asdict(),
            "counts": counts,
            "orders": self._orders,
        }

    @classmethod
    def from_state(cls, coding: Coding, state: dict[str, Any]) -> "Partitioned":
        counts = [RowCounts(*counts) for counts in state["counts"]]
        frame, moments = StoredCollection(state["frame"]), Moments(**state["moments"])
        return cls(coding, frame, moments, counts, state.get("orders"))


def _numbered(by_label: dict[Any, Moments]) -> dict[Any, Moments]:
    """Number folds in an order that depends on their labels alone, with -1 for a missing label."""
    labels = sorted(by_label, key=str)
    return {-1 if label is None else k: by_label[label] for k, label in enumerate(labels)}


def map_partitions(
    frame: Any, to_rows: Callable[[Any], Sample], compute: Callable[[Sample], Any], p: int
) -> Any:
    """Return the lazy result of `compute` on each partition's rows."""
    nothing = Sample(np.empty((0, p)), np.empty(0), labels=frame._meta.index)
    return frame.map_partitions(
        lambda partition: compute(to_rows(partition)), meta=compute(nothing)
    )
