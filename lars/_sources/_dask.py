"""Training data in a Dask frame: each partition is reduced to moments, and those are merged.

Work goes to Dask's default scheduler, which is a cluster when a `distributed` client is active.
"""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lars._base._limits import require_memory, require_square
from lars._data._moments import Moments, merge, moments_of, stand_in
from lars._data._problem import UnusableColumnError
from lars._data._sample import RowCounts, Sample
from lars._data._table import Table, weighted_table
from lars._formula import build_partitioned
from lars._sources._dataset import Coding, Dataset

FAN_IN = 8  # results merged by one task


class Tally(NamedTuple):
    """What a run of partitions comes to."""

    moments: dict[int, Moments]  # by fold
    counts: tuple[RowCounts, ...]  # by partition


class Partitioned(Dataset):
    """`frame` is a Dask frame, or its pickle: a stored fit opens without Dask or the files."""

    def __init__(
        self, coding: Coding, frame: Any, moments: Moments, by_partition: Sequence[RowCounts]
    ) -> None:
        self.coding, self._frame, self._moments = coding, frame, moments
        self._by_partition = by_partition
        self.counts = RowCounts(*map(sum, zip(*by_partition, strict=True)))

    @classmethod
    def read(cls, formula: str, frame: Any, settings: dict[str, Any]) -> "Partitioned":
        meta = frame._meta
        design = build_partitioned(formula, meta, partial(_reduce, frame), **settings)
        coding = Coding(len(design.columns), design.columns, design)
        require_square(coding.p)
        tally = _reduce(frame, partial(_tally, coding, None), _merge_tallies)
        if not tally.moments:
            raise ValueError(
                "No rows are left to fit. Check the subset, the weights and the missing values."
            )
        return cls(coding, frame, tally.moments[0], tally.counts)

    @property
    def frame(self) -> Any:
        if isinstance(self._frame, str):
            raise ValueError(
                f"The Dask frame could not be saved with this fit ({self._frame}). Fit again."
            )
        if isinstance(self._frame, bytes):
            import pickle

            self._frame = pickle.loads(self._frame)
        return self._frame

    def table(self) -> Table:
        return self._stand_in([self._moments])[0]

    def fold_table(self, codes: np.ndarray, per: str) -> tuple[Table, np.ndarray]:
        width, n_folds = self.coding.p + 1, int(codes.max()) + 1
        rows = min(n_folds * width, self.counts.counted)
        require_memory(8 * rows * width, "Cross-validating this Dask frame", "Use fewer folds.")
        ends = np.cumsum([getattr(counts, per) for counts in self._by_partition])
        tally = _reduce(
            self.frame,
            partial(_tally, self.coding, per),
            _merge_tallies,
            np.split(codes, ends[:-1]),
        )
        folds = sorted(tally.moments)
        parts = [tally.moments[fold] for fold in folds]
        if tally.counts != tuple(self._by_partition) or not _agree(
            reduce(merge, parts), self._moments
        ):
            raise ValueError(_CHANGED)
        table, which = self._stand_in(parts)
        return table, np.array(folds)[which]

    def _stand_in(self, parts: list[Moments]) -> tuple[Table, np.ndarray]:
        assert self.coding.design is not None
        return stand_in(parts, self._moments, self.coding.design.intercept)

    def map_training_rows(self, compute: Callable[[Sample], Any]) -> Any:
        return map_partitions(self.frame, self.coding.training_rows, compute, self.coding.p)

    def to_state(self) -> dict[str, Any]:
        frame = self._frame
        if not isinstance(frame, bytes | str):
            import cloudpickle

            try:
                frame = cloudpickle.dumps(frame)
            except Exception as error:  # A graph may hold anything, such as a live connection.
                frame = repr(error)
        counts = [tuple(counts) for counts in self._by_partition]
        return {
            "source": "dask",
            "frame": frame,
            "moments": self._moments._asdict(),
            "counts": counts,
        }

    @classmethod
    def from_state(cls, coding: Coding, state: dict[str, Any]) -> "Partitioned":
        counts = [RowCounts(*counts) for counts in state["counts"]]
        return cls(coding, state["frame"], Moments(**state["moments"]), counts)


_CHANGED = "The Dask frame's data has changed since this fit was made. Fit again."


def _agree(a: Moments, b: Moments) -> bool:
    """Tell whether two sets of moments are the same but for rounding."""
    spread = np.abs(b.root).max(axis=0) / np.sqrt(b.weight)
    unit = spread + 1e-6 * np.abs(b.shift)
    unit = np.where(unit > 0, unit, 1)
    roots = [part.root / unit / np.sqrt(part.weight) for part in (a, b)]
    means = (a.shift - b.shift + a.nudge - b.nudge) / unit
    differences = np.append(means, roots[0].T @ roots[0] - roots[1].T @ roots[1])
    return bool(np.abs(differences).max() < 1e-8)


def _tally(
    coding: Coding, per: str | None, partition: pd.DataFrame, codes: np.ndarray | None = None
) -> Tally:
    assert coding.design is not None
    sample = coding.design.rows(partition)
    table = weighted_table(sample.x, sample.y, sample.weights)
    counts = sample.counts
    parts = {0: table} if counts.counted else {}
    if per is not None and codes is not None:
        if len(codes) != getattr(counts, per):
            raise ValueError(_CHANGED)
        codes = sample.choose(codes, per)
        parts = {int(k): table.subset(np.flatnonzero(codes == k)) for k in np.unique(codes)}
    try:
        return Tally({fold: moments_of(part) for fold, part in parts.items()}, (counts,))
    except UnusableColumnError as error:
        raise ValueError(coding.describe(error, table)) from None


def _merge_tallies(a: Tally, b: Tally) -> Tally:
    both = {k: merge(a.moments[k], b.moments[k]) for k in a.moments.keys() & b.moments.keys()}
    return Tally(a.moments | b.moments | both, a.counts + b.counts)


def _reduce(
    frame: Any, summarize: Callable[..., Any], combine: Callable[[Any, Any], Any], *extras: Any
) -> Any:
    """Summarize every partition, with its own item of each extra, and combine them in a tree."""
    from dask import delayed

    first, further = delayed(summarize), delayed(lambda *results: reduce(combine, results))
    tasks = [first(*arguments) for arguments in zip(frame.to_delayed(), *extras, strict=True)]
    while len(tasks) > 1:
        tasks = [further(*tasks[i : i + FAN_IN]) for i in range(0, len(tasks), FAN_IN)]
    return tasks[0].compute()


def map_partitions(
    frame: Any, to_rows: Callable[[Any], Sample], compute: Callable[[Sample], Any], p: int
) -> Any:
    """Return the lazy result of `compute` on each partition's rows."""
    nothing = Sample(np.empty((0, p)), np.empty(0), labels=frame._meta.index)
    return frame.map_partitions(
        lambda partition: compute(to_rows(partition)), meta=compute(nothing)
    )
