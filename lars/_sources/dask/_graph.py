"""What we ask of Dask: reductions over partitions, pickles, and whether rows keep their order."""

import io
import pickle
from collections.abc import Callable, Collection, Sequence
from functools import reduce
from types import MethodType
from typing import Any

FAN_IN = 4  # results merged by one task

# Dask's expressions that deliver each partition's pieces in the order in which they arrive.
_UNORDERED = {"DiskShuffle", "P2PShuffle", "HashJoinP2P"}


class StoredCollection:
    """A Dask frame or series, its pickle, or the reason why it has none.

    The pickle is opened on first use, so a stored result opens without Dask or the files.
    """

    def __init__(self, held: Any, loads: Callable[[bytes], Any] = pickle.loads) -> None:
        self._held, self._loads = held, loads

    def open(self) -> Any:
        if isinstance(self._held, str):
            raise ValueError(
                f"The Dask frame could not be saved with this fit ({self._held}). Fit again."
            )
        if isinstance(self._held, bytes):
            try:
                self._held = self._loads(self._held)
            except Exception as error:  # Dask promises nothing about its own pickles.
                raise ValueError(
                    f"The Dask frame saved with this fit cannot be opened ({error!r:.200}). "
                    "Install the release of Dask that saved it, or fit again."
                ) from error
        return self._held

    def to_state(self) -> bytes | str:
        if isinstance(self._held, bytes | str):
            return self._held
        try:
            return _dumps(self._held)
        except Exception as error:  # A graph may hold anything, such as a live connection.
            return f"{error!r:.200}"


def _dumps(collection: Any) -> bytes:
    from cloudpickle import Pickler

    class PublicPickler(Pickler):
        def reducer_override(self, value: Any) -> Any:
            # cloudpickle would store a method, such as fit.predict, by its private module.
            if isinstance(value, MethodType) and type(value.__self__).__module__ == "lars":
                return getattr, (value.__self__, value.__name__)
            return super().reducer_override(value)

    PublicPickler(file := io.BytesIO()).dump(collection)
    return file.getvalue()


def with_columns(frame: Any, names: Collection[str] | None) -> Any:
    """Leave out a frame's other columns, so that Dask need not read them. None keeps them all."""
    if names is None or frame.ndim == 1:
        return frame
    wanted = set(names)
    columns = [column for column in frame.columns if str(column) in wanted]
    return frame[columns] if 0 < len(columns) < len(frame.columns) else frame


def reduce_partitions(
    frame: Any, summarize: Callable[..., Any], combine: Callable[[Any, Any], Any], *extras: Any
) -> Any:
    """Summarize every partition, with its own item of each extra, and combine them in order."""
    return reduce_pieces(frame.to_delayed(), summarize, combine, *extras)


def reduce_pieces(
    pieces: Sequence[Any],
    summarize: Callable[..., Any],
    combine: Callable[[Any, Any], Any],
    *extras: Any,
) -> Any:
    """Summarize delayed pieces of a frame, and combine the results in a tree."""
    from dask import delayed

    first, further = delayed(summarize), delayed(lambda *results: reduce(combine, results))
    tasks = [first(*arguments) for arguments in zip(pieces, *extras, strict=True)]
    while len(tasks) > 1:
        tasks = [further(*tasks[i : i + FAN_IN]) for i in range(0, len(tasks), FAN_IN)]
    return tasks[0].compute()


def share_rows(frame: Any, series: Any) -> bool:
    """Tell whether a series is known to be made row by row from the same partitions as a frame.

    Dask has no public way to ask. Without its private one, the series is treated as any other is.
    """
    try:
        from dask.dataframe.dask_expr._expr import are_co_aligned
    except ImportError:
        return False
    return are_co_aligned(frame.expr, series.expr)


def keeps_order(collection: Any) -> bool:
    """Tell whether a frame or series gives its rows in the same order each time it is computed."""
    return _keeps_order(collection.expr)


def _keeps_order(node: Any) -> bool:
    if not _shuffles(node):
        return True
    if _is(node, {"SortValues", "SetIndex"}):
        return not _has_ties(node)
    inputs = node.dependencies()
    return _is(node, {"Blockwise", "Repartition", "Concat"}) and all(map(_keeps_order, inputs))


def _shuffles(node: Any) -> bool:
    return any(_is(part, _UNORDERED) for part in node.lower_completely().walk())


def _has_ties(sort: Any) -> bool:
    """Tell whether two rows have the same sort key, which takes a pass over the keys."""
    from dask.dataframe import DataFrame

    keys = DataFrame(sort)[sort.by] if _is(sort, {"SortValues"}) else DataFrame(sort).index
    return reduce_partitions(keys, lambda part: bool(part.duplicated().any()), max)


def _is(node: Any, kinds: set[str]) -> bool:
    """Go by the names of Dask's classes, which have outlasted the names of their modules."""
    return any(kind.__name__ in kinds for kind in type(node).__mro__)
