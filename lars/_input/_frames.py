"""Turn the tables and vectors that users pass into pandas frames and float64 arrays."""

import datetime
import difflib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import chain
from numbers import Real
from typing import Any, cast

import numpy as np
import pandas as pd

# Columns are converted in blocks of about this many cells, to spread pandas' cost per call.
_BLOCK_CELLS = 1 << 22
# With more rows than this, a view of each column is cheaper than a copy of a block.
_TALL = 1 << 14

EXACT_INTEGERS = 2**53
# pandas.read_sas gives this, 5.4e-79, for each zero of an XPORT file.
_XPORT_ZERO = 16.0**-65
_REPEATED = -1
_LONGEST_NAME = 200
_MARKS = re.compile(r"\d+|[+*/^]")

_KIND_OF_DTYPE = dict.fromkeys("fiu", "number") | {"b": "logical", "M": "date", "m": "duration"}
_KIND_OF_OBJECT: tuple[tuple[Any, str], ...] = (
    ((bool, np.bool_), "logical"),
    ((datetime.timedelta, np.timedelta64, datetime.time), "duration"),
    ((Real, Decimal), "number"),
    ((datetime.date, np.datetime64, pd.Period), "date"),
    (str, "text"),
)


def suggest(name: object, candidates: Iterable[object]) -> str:
    """Return " Did you mean ...?" if `name` looks like a slip for a candidate, and else "".

    Other digits make another name: x12 is no slip for x11. Nor is an expression one for its part.
    """
    given = _folded(name)
    if not 0 < len(given) <= _LONGEST_NAME:
        return ""
    marks = _MARKS.findall(given)
    alike = {key: str(c) for c in candidates if _MARKS.findall(key := _folded(c)) == marks}
    swapped = (given[:i] + given[i + 1] + given[i] + given[i + 2 :] for i in range(len(given) - 1))
    nearest = [key for key in (given, *swapped) if key in alike]
    nearest = nearest or difflib.get_close_matches(given, alike, n=1, cutoff=0.8)
    return f" Did you mean {alike[nearest[0]]!r}?" if nearest else ""


def _folded(name: object) -> str:
    return re.sub(r"[\s._\ufeff]", "", str(name).casefold())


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


def is_large_integer(value: Any) -> bool:
    """Tell whether a value is an integer that a double may not hold exactly."""
    return isinstance(value, int | np.integer) and not -EXACT_INTEGERS < value < EXACT_INTEGERS


def column_names(frame: pd.DataFrame) -> tuple[str, ...]:
    """Return the names by which formulas and fits know the frame's columns."""
    return tuple(map(str, frame.columns.tolist()))


def column_positions(frame: pd.DataFrame) -> dict[str, int]:
    """Return the table in which `find_column` looks names up."""
    positions: dict[str, int] = {}
    for position, name in enumerate(column_names(frame)):
        positions[name] = _REPEATED if name in positions else position
    return positions


def apart_from_intercept(name: str) -> str:
    """Quote a column's name if the intercept has that name too."""
    return "`Intercept`" if name == "Intercept" else name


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


def to_numbers(column: pd.Series, kind: str | None) -> np.ndarray:
    """Return a column that is not text as float64, perhaps a view. Times count in days."""
    if kind in ("date", "duration"):
        return _days(column)
    if column.dtype.kind not in "fiub":
        objects = column.to_numpy(dtype=object)
        return np.where(pd.isna(objects), np.nan, objects).astype(np.float64)
    return _with_true_zeros(column.to_numpy(dtype=np.float64, na_value=np.nan))


def _with_true_zeros(values: np.ndarray) -> np.ndarray:
    """Restore an XPORT file's zeros. A product of nothing else would be scaled into a column."""
    misread = values == _XPORT_ZERO
    return np.where(misread, 0.0, values) if misread.any() else values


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


def plain_numbers(frame: pd.DataFrame) -> list[bool]:
    """Tell for each column whether its dtype is an integer or a float, nullable or not."""
    return [dtype.kind in "fiu" for dtype in frame.dtypes.tolist()]


def float_blocks(frame: pd.DataFrame, positions: Sequence[int]) -> Iterator[np.ndarray]:
    """Yield columns of plain numbers as the rows of float64 blocks, which may be views."""
    width = 1 if len(frame) > _TALL else _BLOCK_CELLS // max(1, len(frame))
    for start in range(0, len(positions), width):
        block = list(positions[start : start + width])
        adjacent = block == list(range(block[0], block[0] + len(block)))
        chosen = slice(block[0], block[-1] + 1) if adjacent else block
        part = frame if adjacent and len(block) == frame.shape[1] else frame.iloc[:, chosen]
        is_numpy = all(isinstance(dtype, np.dtype) for dtype in part.dtypes.tolist())
        values = part.to_numpy(np.float64, **{} if is_numpy else {"na_value": np.nan})
        yield _with_true_zeros(values).T


def find_column(name: str, positions: Mapping[str, int]) -> int:
    """Return the position of a column, or raise an error that suggests the nearest name."""
    if name not in positions:
        raise ValueError(f"The data has no column {name!r:.200}.{suggest(name, positions)}")
    if positions[name] == _REPEATED:
        raise ValueError(f"The column name {name!r:.200} is repeated. Rename or drop one of them.")
    return positions[name]


def numeric_matrix(
    frame: pd.DataFrame, columns: Sequence[str] | None = None
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Return a fresh float64 matrix of the named columns (by default all), and their names."""
    frame = as_frame(frame)
    known = column_positions(frame)
    names = tuple(known if columns is None else map(str, columns))
    positions = [find_column(name, known) for name in names]
    plain = plain_numbers(frame)
    floats = chain.from_iterable(float_blocks(frame, [at for at in positions if plain[at]]))
    matrix = np.empty((len(frame), len(names)), order="F")
    remedy = "Convert it to numbers, or use lars.fit with a formula, which codes factors."
    for target, name, position in zip(matrix.T, names, positions, strict=True):
        if plain[position]:
            target[:] = next(floats)
        else:
            target[:] = _numbers_only(frame.iloc[:, position], f"Column {name!r}", remedy)
    return matrix, names


def numeric_vector(values: Any, what: str) -> np.ndarray:
    """Return a list, array, Series or single column as a fresh float64 vector."""
    return np.array(_numbers_only(as_series(values, what), what, "Convert it to numbers."))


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


def _numbers_only(column: pd.Series, what: str, remedy: str) -> np.ndarray:
    kind = kind_of(column, what)
    if kind not in ("text", "category"):
        return to_numbers(column, kind)
    if column.isna().all():
        return np.full(len(column), np.nan)
    present = column.dropna().tolist()
    example = next((value for value in present if isinstance(value, str)), present[0])
    raise ValueError(f"{what:.100} holds text or categories, such as {example!r:.100}. {remedy}")
