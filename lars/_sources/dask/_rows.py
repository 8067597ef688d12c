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

# The columns in which a matrix fit's lazy arguments travel with their rows.
_CARRIERS = {"y": "the response, for lars", "offset": "the offset, for lars"}


@dataclass(eq=False)
class RowTask:
    """All that a lazy result puts into a Dask graph. Storage gives it a plain pickle."""

    coding: Coding
    training: bool  # whether the rows are the fit's own
    compute: Callable[[Sample], Any]

    def __call__(self, partition: pd.DataFrame) -> Any:
        if self.training:
            return self.compute(self.coding.training_rows(partition))
        rows, carried = _unpacked(partition)
        return self.compute(self.coding.new_rows(rows, **carried))


def map_partitions(frame: Any, task: RowTask, offset: Any = None) -> Any:
    """Return the lazy result of a task on each partition."""
    nothing = Sample(np.empty((0, task.coding.p)), np.empty(0), labels=frame._meta.index)
    names = task.coding.source_columns
    if names is not None and not task.training:
        names += task.coding.variables  # which may have come from the caller's scope
    frame = _carrying(with_columns(frame, names), offset=offset)
    return frame.map_partitions(task, meta=task.compute(nothing))


def sum_partitions(
    coding: Coding, frame: Any, y: Any, compute: Callable[[Sample], Any], offset: Any
) -> Any:
    """Return the sum of `compute` over each partition's test rows."""
    coding.check_response(y)
    coding.check_offset(offset)
    frame = _carrying(with_columns(frame, coding.source_columns), y=y, offset=offset)
    return reduce_partitions(frame, partial(_on_test_rows, coding, compute), add)


def _on_test_rows(coding: Coding, compute: Callable[[Sample], Any], partition: pd.DataFrame) -> Any:
    rows, carried = _unpacked(partition)
    return compute(coding.test_rows(rows, carried.get("y"), carried.get("offset")))


def _carrying(frame: Any, **arguments: Any) -> Any:
    """Return the frame with a further column for each argument that is not None."""
    given = {name: series for name, series in arguments.items() if series is not None}
    for name, series in given.items():
        if not (is_dask(series) and series.ndim == 1 and share_rows(frame, series)):
            raise ValueError(
                f"{name} cannot be matched to the rows of a Dask frame. Pass a column of the frame "
                f"that newdata comes from, such as frame[{name!r}]."
            )
    if not given:
        return frame
    frame = frame.to_frame() if frame.ndim == 1 else frame
    return frame.assign(**{_CARRIERS[name]: series for name, series in given.items()})


def _unpacked(partition: Any) -> tuple[Any, dict[str, pd.Series]]:
    """Return a partition's own columns, and the arguments that it carries."""
    columns = getattr(partition, "columns", ())
    carried = {name: partition[key] for name, key in _CARRIERS.items() if key in columns}
    if not carried:
        return partition, carried
    return partition.drop(columns=[_CARRIERS[name] for name in carried]), carried
