"""The columns of the data as it was given, which may be named later as labels for its rows."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lars._base._text import elide
from lars._input._frames import as_frame, is_dask
from lars._input._names import suggest
from lars._sources.dask._graph import with_columns


class GivenColumns:
    """Later changes to the caller's data do not reach these. A pickle never holds them."""

    def __init__(self, data: Any) -> None:
        self._data = _snapshot(data)

    def column(self, name: str, what: str) -> Any:
        """Return a value for each row given, by position; or a Dask frame's own series."""
        data = self._data
        keys = list(data if isinstance(data, Mapping) else data.columns)
        key = keys[place_of(name, [str(key) for key in keys], what)]
        if is_dask(data):
            return with_columns(data, [name])[key]
        return as_frame({name: data[key]})[name].array


def place_of(name: str, names: list[str], what: str) -> int:
    """Return the place of the one column that has a name."""
    if names.count(name) == 1:
        return names.index(name)
    start = f"{what} names {elide(name, 80)!r}, which is"
    if name in names:
        raise ValueError(f"{start} the name of several columns. Pass the labels themselves.")
    raise ValueError(f"{start} no column of the data.{suggest(name, set(names))}")


def _snapshot(data: Any) -> Any:
    """Return a frame or a dict of columns, copying values only where they could be overwritten."""
    if isinstance(data, Mapping):
        return {name: _detached(column) for name, column in data.items()}
    if isinstance(data, pd.DataFrame) or is_dask(data) or _is_polars(data):
        return _detached(data)
    if hasattr(data, "column_names"):  # An Arrow table cannot change.
        return dict(zip(data.column_names, data.columns, strict=True))
    return as_frame(data).copy()


def _detached(values: Any) -> Any:
    if isinstance(values, pd.DataFrame | pd.Series):
        return values.copy(deep=not _copies_on_write())
    if _is_polars(values):
        return values.clone()
    is_mutable = isinstance(values, list | np.ndarray | pd.api.extensions.ExtensionArray)
    return values.copy() if is_mutable or is_dask(values) else values


def _is_polars(values: Any) -> bool:
    return type(values).__module__.startswith("polars")


def _copies_on_write() -> bool:
    return not pd.__version__.startswith("2.") or pd.options.mode.copy_on_write is True
