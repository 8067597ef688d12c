"""Results from the rows of a Dask frame: lazy ones by row, and sums over the rows."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from operator import add
from typing import Any

import numpy as np
import pandas as pd

from lars._input._frames import is_dask
from lars._input._sample import Sample
from lars._sources._coding import Coding
from lars._sources.dask._graph import reduce_partitions, share_rows, with_columns

_RESPONSE = "the response, for lars"  # the column in which a lazy y travels with its rows


@dataclass(eq=False)
class RowTask:
    """All that a lazy result puts into a Dask graph. Storage gives it a plain pickle."""

    coding: Coding
    training: bool  # whether the rows are the fit's own
    compute: Callable[[Sample], Any]

    def __call__(self, partition: pd.DataFrame) -> Any:
        to_rows = self.coding.training_rows if self.training else self.coding.new_rows
        return self.compute(to_rows(partition))


def map_partitions(frame: Any, task: RowTask) -> Any:
    """Return the lazy result of a task on each partition."""
    nothing = Sample(np.empty((0, task.coding.p)), np.empty(0), labels=frame._meta.index)
    names = task.coding.source_columns
    if names is not None and not task.training:
        names += task.coding.variables  # which may have come from the caller's scope
    frame = with_columns(frame, names)
    return frame.map_partitions(task, meta=task.compute(nothing))


def sum_partitions(coding: Coding, frame: Any, y: Any, compute: Callable[[Sample], Any]) -> Any:
    """Return the sum of `compute` over each partition's test rows."""
    coding.check_response(y)
    frame = with_columns(frame, coding.source_columns)
    if y is not None:
        if not (is_dask(y) and y.ndim == 1 and share_rows(frame, y)):
            raise ValueError(
                "y cannot be matched to the rows of a Dask frame. Pass a column of the frame that "
                "newdata comes from, such as frame['y']."
            )
        frame = (frame.to_frame() if frame.ndim == 1 else frame).assign(**{_RESPONSE: y})
    return reduce_partitions(frame, partial(_on_test_rows, coding, compute), add)


def _on_test_rows(coding: Coding, compute: Callable[[Sample], Any], partition: pd.DataFrame) -> Any:
    rows = partition.drop(columns=_RESPONSE, errors="ignore")
    return compute(coding.test_rows(rows, partition.get(_RESPONSE)))
