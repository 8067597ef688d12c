"""The kinds of value that a column may hold, and the numbers that stand for them."""

import datetime
from collections.abc import Iterator, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, cast

import numpy as np
import pandas as pd

# Columns are converted in blocks of about this many numbers, to spread pandas' cost per call.
_BLOCK_NUMBERS = 1 << 22
# With more rows than this, a view of each column is cheaper than a copy of a block.
_TALL = 1 << 14
# pandas.read_sas gives this, 5.4e-79, for each zero of an XPORT file.
_XPORT_ZERO = 16.0**-65
_KIND_OF_DTYPE = dict.fromkeys("fiu", "number") | {"b": "logical", "M": "date", "m": "duration"}
_KIND_OF_OBJECT: tuple[tuple[Any, str], ...] = (
    ((bool, np.bool_), "logical"),
    ((datetime.timedelta, np.timedelta64, datetime.time), "duration"),
    ((Real, Decimal), "number"),
    ((datetime.date, np.datetime64, pd.Period), "date"),
    (str, "text"),
)


def is_categorical(dtype: Any) -> bool:
    """Tell whether a dtype declares levels, as pandas categoricals and Arrow dictionaries do."""
    is_dictionary = hasattr(getattr(dtype, "pyarrow_dtype", None), "index_type")
    return is_dictionary or isinstance(dtype, pd.CategoricalDtype)


def kind_of(column: pd.Series, what: str) -> str | None:
    """Return "number", "logical", "date", "duration", "text" or "category".

    None stands for a column of objects that are all missing, which could be of any kind.
    """
    if is_categorical(column.dtype):
        return "category"
    if pd.api.types.is_string_dtype(column.dtype) and column.dtype != object:
        return "text"
    return _KIND_OF_DTYPE.get(column.dtype.kind) or _kind_of_objects(column, what)


def _kind_of_objects(column: pd.Series, what: str) -> str | None:
    types = set(map(type, column.dropna().to_numpy(dtype=object)))
    kinds = {
        next((kind for bases, kind in _KIND_OF_OBJECT if issubclass(found, bases)), "other")
        for found in types
    }
    if "other" not in kinds:
        if "text" in kinds:
            return "text"
        if kinds == {"number", "logical"}:
            return "number"
        if len(kinds) <= 1:
            return next(iter(kinds), None)
    raise TypeError(
        f"{what} holds values of type {', '.join(sorted(found.__name__ for found in types))}. "
        "Convert it to real numbers, dates or text, or leave it out."
    )


def numbers_only(column: pd.Series, what: str, remedy: str) -> np.ndarray:
    kind = kind_of(column, what)
    if kind not in ("text", "category"):
        return to_numbers(column, kind)
    if column.isna().all():
        return np.full(len(column), np.nan)
    present = column.dropna().tolist()
    example = next((value for value in present if isinstance(value, str)), present[0])
    raise ValueError(f"{what:.100} holds text or categories, such as {example!r:.100}. {remedy}")


def to_numbers(column: pd.Series, kind: str | None) -> np.ndarray:
    """Return a column that is not text as float64, perhaps a view. Times count in days."""
    if kind in ("date", "duration"):
        return _days(column)
    if column.dtype.kind not in "fiub":
        objects = column.to_numpy(dtype=object)
        return np.where(pd.isna(objects), np.nan, objects).astype(np.float64)
    return with_true_zeros(column.to_numpy(dtype=np.float64, na_value=np.nan))


def plain_numbers(frame: pd.DataFrame) -> list[bool]:
    """Tell for each column whether its dtype is an integer or a float, nullable or not."""
    return [dtype.kind in "fiu" for dtype in frame.dtypes.tolist()]


def float_blocks(frame: pd.DataFrame, positions: Sequence[int]) -> Iterator[np.ndarray]:
    """Yield columns of plain numbers as the rows of float64 blocks, which may be views."""
    width = 1 if len(frame) > _TALL else _BLOCK_NUMBERS // max(1, len(frame))
    for start in range(0, len(positions), width):
        block = list(positions[start : start + width])
        adjacent = block == list(range(block[0], block[0] + len(block)))
        chosen = slice(block[0], block[-1] + 1) if adjacent else block
        part = frame if adjacent and len(block) == frame.shape[1] else frame.iloc[:, chosen]
        is_numpy = all(isinstance(dtype, np.dtype) for dtype in part.dtypes.tolist())
        values = part.to_numpy(np.float64, **{} if is_numpy else {"na_value": np.nan})
        yield with_true_zeros(values).T


def with_true_zeros(values: np.ndarray) -> np.ndarray:
    """Restore an XPORT file's zeros. A product of nothing else would be scaled into a column."""
    misread = values == _XPORT_ZERO
    return np.where(misread, 0.0, values) if np.count_nonzero(misread) else values


def _days(column: pd.Series) -> np.ndarray:
    """Count days, from 1970 UTC or from midnight. Nanoseconds are avoided: they end in 2262."""
    if isinstance(column.dtype, pd.ArrowDtype) and column.dtype.kind in "Mm":
        times = np.asarray(cast(Any, column.array).__arrow_array__())
    elif column.dtype.kind in "Mm":
        times = (column.dt.tz_convert(None) if hasattr(column.dtype, "tz") else column).to_numpy()
    else:
        codes, distinct = pd.factorize(column)
        return np.array([*(_in_days(_as_numpy_time(time)) for time in distinct), np.nan])[codes]
    return _in_days(times)


def _as_numpy_time(time: Any) -> Any:
    if isinstance(time, datetime.time):
        clock = datetime.datetime.combine(datetime.date.min, time, tzinfo=None)
        time = clock - datetime.datetime.min - (time.utcoffset() or datetime.timedelta())
    if isinstance(time, datetime.timedelta | np.timedelta64):
        return np.timedelta64(time) if type(time) is datetime.timedelta else pd.Timedelta(time).asm8
    return pd.Timestamp(getattr(time, "start_time", time)).asm8


def _in_days(times: Any) -> Any:
    since = times - np.datetime64(0, "s") if times.dtype.kind == "M" else times
    return since / np.timedelta64(1, "D")
