"""Lazy results by row that depend on each row's fold."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lars._input._sample import Sample
from lars._sources._coding import Coding
from lars._sources.dask._tally import CHANGED, LABEL, draw_folds
from lars._sources.folds._assignment import CodedFolds, DrawnFolds

Compute = Callable[[Sample, np.ndarray], pd.Series]  # from rows, and the cells of those that count


def on_labelled(
    coding: Coding, compute: Compute, numbers: Mapping[Any, int], partition: pd.DataFrame
) -> list[pd.Series]:
    sample, (codes, labels) = coding.training_rows(partition), pd.factorize(partition[LABEL])
    cells = np.array([*(numbers.get(label, -1) for label in labels), -1])[codes]
    return [compute(sample, sample.choose(cells, "given"))]


def on_coded(
    coding: Coding, compute: Compute, folds: CodedFolds, partition: pd.DataFrame
) -> list[pd.Series]:
    sample = coding.training_rows(partition)
    if len(folds.codes) != getattr(sample.counts, folds.per):
        raise ValueError(CHANGED)
    return [compute(sample, sample.choose(folds.codes, folds.per))]


def on_drawn(
    coding: Coding, compute: Compute, folds: DrawnFolds, is_whole: bool, *partitions: pd.DataFrame
) -> list[pd.Series]:
    return [compute(*pair) for pair in draw_folds(coding, folds, is_whole, partitions)]


def lazy_series(
    frame: Any,
    tasks: Sequence[Callable[..., list[pd.Series]]],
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
