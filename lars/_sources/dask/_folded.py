"""Lazy results by row that depend on each row's fold."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lars._input._sample import Sample
from lars._sources._coding import Coding
from lars._sources.dask._tally import CHANGED, LABEL, draw_folds
from lars._sources.folds._assignment import CodedFolds, DrawnFolds

Compute = Callable[
    [Sample, np.ndarray], pd.Series
]  # from rows, and the parcels of those that count


@dataclass(eq=False)
class FoldedTask:
    """All that such a result puts into a Dask graph. Storage gives it a plain pickle.

    `folds` holds the codes of one partition's rows, the way to draw them, or each label's number.
    """

    coding: Coding
    compute: Compute
    folds: CodedFolds | DrawnFolds | dict[Any, int]
    is_whole: bool = False  # whether it is given every partition at once

    def __call__(self, *partitions: pd.DataFrame) -> list[pd.Series]:
        if isinstance(self.folds, DrawnFolds):
            drawn = draw_folds(self.coding, self.folds, self.is_whole, partitions)
            return [self.compute(sample, parcels) for sample, parcels in drawn]
        (partition,) = partitions
        sample = self.coding.training_rows(partition)
        if isinstance(self.folds, CodedFolds):
            if len(self.folds.codes) != getattr(sample.counts, self.folds.per):
                raise ValueError(CHANGED)
            return [self.compute(sample, sample.choose(self.folds.codes, self.folds.per))]
        codes, labels = pd.factorize(partition[LABEL])
        parcels = np.array([*(self.folds.get(label, -1) for label in labels), -1])[codes]
        return [self.compute(sample, sample.choose(parcels, "given"))]


def lazy_series(
    frame: Any,
    tasks: Sequence[FoldedTask],
    pieces: Sequence[Sequence[Any]],
    meta: pd.Series,
) -> Any:
    """Join the results of a task on each piece, which is a run of the frame's partitions."""
    from dask import delayed
    from dask.dataframe import from_delayed

    results = (delayed(task)(*piece) for task, piece in zip(tasks, pieces, strict=True))
    parts = [
        result[k] for result, piece in zip(results, pieces, strict=True) for k in range(len(piece))
    ]
    divisions = frame.divisions if frame.known_divisions else None
    return from_delayed(parts, meta, divisions, verify_meta=False)
