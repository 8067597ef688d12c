"""Turn other libraries' tables and columns into pandas frames and Series."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

EXACT_INTEGERS = 2**53


def is_dask(data: Any) -> bool:
    return hasattr(data, "__dask_graph__") and hasattr(data, "map_partitions")


def is_frame(data: Any) -> bool:
    return isinstance(data, Mapping) or hasattr(data, "columns")


def as_frame(data: Any) -> pd.DataFrame:
    """Return `data` as a pandas frame. Treat it as read-only."""
    library = type(data).__module__.partition(".")[0]
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, Mapping):
        return _from_mapping(data)
    if isinstance(data, pd.Series) and not isinstance(data.index, pd.RangeIndex):
        return data.to_frame().T  # One row, as frame.iloc[0] gives.
    if isinstance(data, list) and data and all(isinstance(row, Mapping) for row in data):
        return pd.DataFrame(data)
    if isinstance(data, np.ndarray) and data.dtype.names:
        return pd.DataFrame(data)
    if library == "polars" and hasattr(data, "get_columns"):
        return pd.DataFrame({column.name: _from_polars(column) for column in data.get_columns()})
    if library == "pyarrow" and hasattr(data, "column_names"):
        return _from_arrow(data)
    lazy = (verb for verb in ("collect", "compute") if hasattr(data, verb))
    remedy = "".join(f" Call its {verb}() first." for verb in lazy)
    raise TypeError(
        "The data must be a pandas or polars frame, a dict of columns, an Arrow table or a "
        f"structured array, not {type(data).__name__}.{remedy}"
    )


def as_series(values: Any, what: str) -> pd.Series:
    """Return a list, array, Series or single column as a Series. Treat it as read-only."""
    if isinstance(values, pd.Series | pd.Index):
        return pd.Series(values)
    if type(values).__module__.startswith(("polars", "pyarrow")):
        values = _from_column(values)
    if isinstance(values, pd.api.extensions.ExtensionArray):
        return pd.Series(values)
    if isinstance(values, pd.DataFrame) and values.shape[1] == 1:
        return values.iloc[:, 0]
    array = np.asanyarray(values, dtype=object if isinstance(values, list | tuple) else None)
    if array.ndim == 0 or array.shape[1:] not in ((), (1,)):
        raise ValueError(f"{what} must be a vector or one column, but has shape {array.shape}.")
    array = array if np.ma.isMaskedArray(array) else np.asarray(array)
    return pd.Series(array.reshape(-1).astype(array.dtype.newbyteorder("="), copy=False))


def _from_mapping(data: Mapping[Any, Any]) -> pd.DataFrame:
    indexes = [(name, column.index) for name, column in data.items() if type(column) is pd.Series]
    for name, index in indexes[1:]:
        if not index.equals(indexes[0][1]):
            raise ValueError(
                f"The columns {indexes[0][0]!r} and {name!r} have different indexes. "
                "Align them, or pass their values with to_numpy()."
            )
    columns = {name: _from_column(column) for name, column in data.items()}
    one_row = data and not any(map(pd.api.types.is_list_like, data.values()))
    try:
        return pd.DataFrame(columns, index=[0] if one_row else None)
    except ValueError as error:
        raise ValueError(
            f"A dict of data must hold one-dimensional columns of one length: {error}"
        ) from error


def _from_column(column: Any) -> Any:
    """Convert a column of which pandas would lose the order of levels, or digits."""
    library = type(column).__module__.partition(".")[0]
    if library == "polars" and hasattr(column, "dtype"):
        return _from_polars(column)
    if library == "pyarrow" and hasattr(column, "null_count"):
        return _from_arrow(column).array
    if isinstance(column, list | tuple) and any(map(is_large_integer, column)):
        return np.fromiter(column, object, len(column))
    return column


def _from_polars(column: Any) -> Any:
    """Convert without pyarrow. An Enum declares an order of levels, and a Categorical does not."""
    if type(column.dtype).__name__ == "Enum":
        return pd.Categorical(column.to_list(), categories=column.dtype.categories.to_list())
    if column.dtype.is_nested() or type(column.dtype).__name__.endswith("Int128"):
        return np.fromiter(column.to_list(), object, len(column))
    array = column.to_numpy()
    if column.dtype.is_integer() and array.dtype.kind == "f":  # Gaps have made it approximate.
        filled = column.fill_null(0).to_numpy()
        return pd.arrays.IntegerArray(filled, column.is_null().to_numpy())
    return array


def _from_arrow(data: Any) -> Any:
    """Convert a table or a column, keeping 64-bit integers exact where some are missing."""
    exact = {"int64": pd.Int64Dtype(), "uint64": pd.UInt64Dtype()}
    return data.to_pandas(types_mapper=lambda arrow_type: exact.get(str(arrow_type)))


def is_large_integer(value: Any) -> bool:
    """Tell whether a value is an integer that a double may not hold exactly."""
    return isinstance(value, int | np.integer) and not -EXACT_INTEGERS < value < EXACT_INTEGERS
