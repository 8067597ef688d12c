"""Check the arrays and vectors that users pass."""

import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lars._base._limits import require_memory, require_shape
from lars._input._frames import (
    as_frame,
    column_positions,
    find_column,
    numeric_matrix,
    numeric_vector,
    suggest,
)

_FLOAT = np.dtype(np.float64)
_INDEXED = (pd.Series, pd.DataFrame)
_FACTOR_CALL = re.compile(r"(?:C|factor|as\.factor|ordered|relevel)\(`?([^`,()]+)`?[,)]")


class NamedSparse(NamedTuple):
    """A sparse matrix with its columns' names."""

    matrix: Any
    names: tuple[str, ...]


def is_dask(data: Any) -> bool:
    return hasattr(data, "__dask_graph__") and hasattr(data, "map_partitions")


def is_frame(data: Any) -> bool:
    return isinstance(data, Mapping) or hasattr(data, "columns")


def is_sparse(x: Any) -> bool:
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(x)


def as_matrix(x: Any, what: str) -> tuple[Any, tuple[str, ...] | None]:
    """Return a float64 array or a CSC copy, and a frame's column names."""
    if type(x) is not np.ndarray:
        if isinstance(x, NamedSparse):
            return _as_csc(x.matrix, what), x.names
        if is_dask(x):
            raise TypeError(
                f"{what} is a Dask frame. Use lars.fit with a formula, such as 'y ~ .'."
            )
        if is_sparse(x):
            return _as_csc(x, what), None
        if isinstance(x, pd.Series):
            x = x.to_frame("x1" if x.name is None else x.name)
        if is_frame(x):
            return frame_matrix(as_frame(x))
        x = as_array(x, what)
    _require_matrix(x, what)
    if x.dtype != _FLOAT or not x.flags.aligned:
        require_memory(x.size, f"A float64 copy of {what}", "Use a Dask frame or a sparse matrix.")
        x = x.astype(_FLOAT) if x.dtype.kind != "O" else numeric_matrix(pd.DataFrame(x))[0]
    return x, None


def frame_matrix(
    frame: pd.DataFrame, columns: Sequence[str] | None = None
) -> tuple[Any, tuple[str, ...]]:
    """Return the named columns, or all, and their names. A frame of sparse dtype stays sparse."""
    dtypes = frame.dtypes.tolist()
    if not dtypes or not all(map(_omits_zeros, dtypes)):
        return numeric_matrix(frame, columns)
    from scipy import sparse

    known = column_positions(frame)
    names = tuple(known if columns is None else columns)
    arrays: list[Any] = [frame.iloc[:, find_column(name, known)].array for name in names]
    values = np.concatenate([array.sp_values for array in arrays], dtype=_FLOAT)
    rows = np.concatenate([array.sp_index.to_int_index().indices for array in arrays])
    starts = np.cumsum([0, *(array.npoints for array in arrays)])
    return sparse.csc_array((values, rows, starts), shape=(len(frame), len(names))), names


def _omits_zeros(dtype: Any) -> bool:
    is_numeric = isinstance(dtype, pd.SparseDtype) and dtype.kind in "fiub"
    return is_numeric and not pd.isna(dtype.fill_value) and dtype.fill_value == 0


def as_array(x: Any, what: str) -> np.ndarray:
    if np.ma.is_masked(x):
        return x.astype(float).filled(np.nan)
    try:
        return np.asarray(x)
    except ValueError as error:
        raise ValueError(f"{what} must be a matrix, with rows of one length.") from error


def _require_matrix(x: Any, what: str) -> None:
    if x.ndim != 2:
        remedy = f" For one column, pass {what}.reshape(-1, 1)." if x.ndim == 1 else ""
        raise ValueError(f"{what} must be a 2-D matrix, but has shape {x.shape}.{remedy}")
    if x.dtype.kind not in "fiubO":
        raise TypeError(
            f"{what} must hold real numbers, not {x.dtype}. Convert it, or use lars.fit with a "
            "formula, which codes text as factors."
        )
    require_shape(*x.shape)


def _as_csc(x: Any, what: str) -> Any:
    from scipy import sparse

    _require_matrix(x, what)
    x = sparse.csc_array(x.copy().astype(_FLOAT, copy=False))
    x.sum_duplicates()
    return x


def as_vector(values: Any, what: str, length: int, of: str = "x has {:,} rows") -> np.ndarray:
    """Return a fresh float64 vector of a given length."""
    if type(values) is np.ndarray and values.ndim == 1 and values.dtype.kind in "fiub":
        vector = values.astype(_FLOAT)
    else:
        vector = numeric_vector(values, what)
    if len(vector) != length:
        raise ValueError(f"{what} has {len(vector):,} values, but {of.format(length)}.")
    return vector


def as_weights(values: Any, n: int) -> np.ndarray:
    weights = as_vector(values, "weights", n)
    valid = (weights >= 0) & (weights < np.inf)
    if not valid.all():
        row = valid.argmin()
        raise ValueError(
            f"weights must be finite and not negative, but row {row} has {weights[row]}. "
            "Use zero to drop a row."
        )
    if not weights.any():
        raise ValueError("All weights are zero, so no rows are left. Give some a positive weight.")
    return weights


def shared_index(**given: Any) -> pd.Index | None:
    """Return the index of the pandas objects among the arguments, which must agree."""
    name, index = "", None
    for other, value in given.items():
        if (labels := _row_labels(value)) is not None:
            if index is None:
                name, index = other, labels
            elif not index.equals(labels):
                raise ValueError(
                    f"{name} and {other} have different indexes. Align them, or pass "
                    f"{other}.to_numpy() to match rows by position."
                )
    return index


def _row_labels(value: Any) -> pd.Index | None:
    """Return the index of a pandas object, or of a dict whose columns label their rows."""
    if isinstance(value, Mapping):
        labelled = {k: v for k, v in value.items() if isinstance(v, pd.Series | Mapping)}
        return as_frame(labelled).index if labelled else None
    return value.index if isinstance(value, _INDEXED) else None


def as_penalty(given: Any, columns: Sequence[str], terms: Sequence[str]) -> np.ndarray:
    """Return a penalty factor for each column, from a vector or by column and term."""
    if is_by_name(given, columns):
        factors, named = np.ones(len(columns)), by_column(given, "penalty_factor", columns, terms)
        factors[list(named)] = numeric_vector(list(named.values()), "penalty_factor")
    else:
        factors = as_vector(given, "penalty_factor", len(columns), "the model has {:,} columns")
    if not (factors >= 0).all():
        j = int((factors >= 0).argmin())
        raise ValueError(
            f"penalty_factor must be zero or more, but is {factors[j]} for {columns[j]!r}."
        )
    return factors


def is_by_name(given: Any, columns: Sequence[str]) -> bool:
    """Tell a mapping from columns or terms, which may be a Series, from a value per column."""
    if isinstance(given, pd.Series):
        return "0" in columns or not given.index.equals(pd.RangeIndex(len(columns)))
    return isinstance(given, Mapping)


def by_column(
    given: Any, what: str, columns: Sequence[str], terms: Sequence[str]
) -> dict[int, Any]:
    """Return the values of a mapping from columns or terms, by the position of each column."""
    places = {name: j for j, name in enumerate(columns)}
    items = [(str(name), value) for name, value in given.items()]
    of_terms = (
        (j, value)
        for name, value in items
        if name not in places
        for j in _columns_of_term(name, what, columns, terms)
    )
    own = ((places[name], value) for name, value in items if name in places)
    # A column's own value overrides its term's.
    return one_each(of_terms, what, columns) | one_each(own, what, columns)


def one_each(values: Iterable[tuple[int, Any]], what: str, names: Sequence[str]) -> dict[int, Any]:
    """Gather values by their place in `names`, and refuse two that differ for one place."""
    found: dict[int, Any] = {}
    for place, value in values:
        first = found.setdefault(place, value)
        if first is not value and pd.Series([first, value]).nunique(dropna=False) > 1:
            raise ValueError(
                f"{what} names {names[place]!r} twice, with {first} and with {value}. Keep one."
            )
    return found


def _columns_of_term(
    name: str, what: str, columns: Sequence[str], terms: Sequence[str]
) -> list[int]:
    def parts(label: str) -> set[str]:
        pieces = label.replace(" ", "").replace("**", "^").split(":")
        return {(m[1] if (m := _FACTOR_CALL.match(part)) else part).strip("`") for part in pieces}

    wanted = parts(name)
    matches = {name} & set(terms) or {term for term in set(terms) if parts(term) == wanted}
    if not matches:
        raise ValueError(
            f"{what} names {name!r}, which is no column or term of the model."
            f"{suggest(name, {*columns, *terms})}"
        )
    return [j for j, term in enumerate(terms) if term in matches]
