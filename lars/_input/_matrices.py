"""From whatever is passed as x to one checked matrix: a float64 array, or a sparse one."""

import sys
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lars._base._limits import require_memory, require_shape
from lars._input._frames import as_frame, is_dask, is_frame
from lars._input._kinds import float_blocks, numbers_only, plain_numbers
from lars._input._names import find_columns


class NamedSparse(NamedTuple):
    """A sparse matrix with its columns' names."""

    matrix: Any
    names: tuple[str, ...]


def is_sparse(x: Any) -> bool:
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(x)


def as_matrix(x: Any, what: str) -> tuple[Any, tuple[str, ...] | None]:
    """Return a float64 array or a CSC copy, and a frame's column names."""
    if type(x) is np.ndarray:
        return _as_dense(x, what), None
    if isinstance(x, NamedSparse):
        return _as_csc(x.matrix, what), x.names
    if is_dask(x):
        raise TypeError(f"{what} is a Dask frame. Use lars.fit with a formula, such as 'y ~ .'.")
    if is_sparse(x):
        return _as_csc(x, what), None
    if isinstance(x, pd.Series):
        return frame_matrix(x.to_frame("x1" if x.name is None else x.name))
    if is_frame(x):
        return frame_matrix(as_frame(x))
    return _as_dense(as_array(x, what), what), None


def as_array(x: Any, what: str) -> np.ndarray:
    if np.ma.is_masked(x):
        return x.astype(float).filled(np.nan)
    try:
        return np.asarray(x)
    except ValueError as error:
        raise ValueError(f"{what} must be a matrix, with rows of one length.") from error


def _as_dense(x: np.ndarray, what: str) -> np.ndarray:
    """Return x itself if BLAS can read it, and else a float64 copy."""
    _require_matrix(x, what)
    if x.dtype == np.float64 and x.flags.aligned:
        return x
    require_memory(x.size, f"A float64 copy of {what}", "Use a Dask frame or a sparse matrix.")
    return frame_matrix(pd.DataFrame(x))[0] if x.dtype.kind == "O" else x.astype(np.float64)


def _as_csc(x: Any, what: str) -> Any:
    from scipy import sparse

    _require_matrix(x, what)
    x = sparse.csc_array(x.copy().astype(np.float64, copy=False))
    x.sum_duplicates()
    return x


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


def frame_matrix(
    frame: pd.DataFrame, columns: Sequence[str] | None = None
) -> tuple[Any, tuple[str, ...]]:
    """Return a fresh matrix of the named columns, or of all, and their names.

    A frame of sparse dtype stays sparse.
    """
    positions, dtypes = find_columns(frame, columns), frame.dtypes.tolist()
    is_all_sparse = dtypes and all(map(_omits_zeros, dtypes))
    return (_sparse_columns if is_all_sparse else dense_columns)(frame, positions), tuple(positions)


def dense_columns(frame: pd.DataFrame, positions: Mapping[str, int]) -> np.ndarray:
    """Return a fresh float64 array of the columns that `find_columns` has found."""
    is_plain = plain_numbers(frame)
    plain = [position for position in positions.values() if is_plain[position]]
    floats = chain.from_iterable(float_blocks(frame, plain))
    matrix = np.empty((len(frame), len(positions)), order="F")
    remedy = "Convert it to numbers, or use lars.fit with a formula, which codes factors."
    for target, (name, position) in zip(matrix.T, positions.items(), strict=True):
        if is_plain[position]:
            target[:] = next(floats)
        else:
            target[:] = numbers_only(frame.iloc[:, position], f"Column {name!r}", remedy)
    return matrix


def _sparse_columns(frame: pd.DataFrame, positions: Mapping[str, int]) -> Any:
    from scipy import sparse

    arrays = (frame.iloc[:, position].array for position in positions.values())
    values, rows = zip(*map(_entries, arrays), strict=True)
    starts = np.cumsum([0, *map(len, rows)])
    parts = np.concatenate(values, dtype=np.float64), np.concatenate(rows), starts
    return sparse.csc_array(parts, shape=(len(frame), len(rows)))


def _entries(array: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return a sparse column's values and their rows."""
    values, (rows,) = array.sp_values, np.nonzero(array)
    # pandas counts a stored zero as nonzero, but does not promise to.
    return values if len(values) == len(rows) else values[values != 0], rows


def _omits_zeros(dtype: Any) -> bool:
    is_numeric = isinstance(dtype, pd.SparseDtype) and dtype.kind in "fiub"
    return is_numeric and not pd.isna(dtype.fill_value) and dtype.fill_value == 0
