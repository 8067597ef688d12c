"""Call Python functions from the caller's scope, whose workings are unknown."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lars._formula._values import (
    Factor,
    Logical,
    MatrixValue,
    as_factor,
    from_python,
    is_text,
    missing,
    numbers,
    pack,
    shape_of,
)

_ROWWISE_IN_NUMPY = (np.where, np.clip, np.round, np.around, np.nan_to_num)
# A row's result may move by this much, relative to the largest, with its place in a vector.
_ROUNDING = 1e-10


def is_known_rowwise(function: Any) -> bool:
    """Tell whether a function is certain to treat each row on its own."""
    if isinstance(function, np.ufunc | np.vectorize):
        return function.signature is None
    return any(function is known for known in _ROWWISE_IN_NUMPY)


class ForeignCall:
    """A Python function with its arguments, keyed by position or keyword.

    `varying` lists the arguments that have a value for each row. They are passed as Series.
    """

    def __init__(
        self, function: Callable[..., Any], arguments: Mapping[Any, Any], varying: Sequence[Any]
    ) -> None:
        self._function, self._arguments, self._varying = function, arguments, varying

    def __call__(self, rows: slice = slice(None)) -> Any:
        given = {
            key: _to_pandas(value, rows) if key in self._varying else _to_setting(value)
            for key, value in self._arguments.items()
        }
        positional = [given.pop(key) for key in list(given) if isinstance(key, int)]
        result = self._function(*positional, **given)
        if isinstance(result, pd.Series) and _is_shuffled(result.index):
            result = result.sort_index()
        return self._with_missing(from_python(result, "The result"), rows)

    def _with_missing(self, result: Any, rows: slice) -> Any:
        """Python's truth values cannot be missing, so blank the rows where one of them was."""
        for key in self._varying:
            value = self._arguments[key]
            if isinstance(value, Logical) and shape_of(result)[:1] == value.values[rows].shape:
                result = _blanked(result, missing(value)[rows])
        return result

    def study(self, result: Any, n_rows: int) -> tuple[Any, ...]:
        """Class a call as a "constant" (with its value), as "rowwise" or as "whole".

        A call is taken to be row-wise if parts of the data get the results they got in the whole.
        """
        if not self._varying or shape_of(result)[:1] != (n_rows,):
            return ("constant", pack(result))
        singles = (slice(row, row + 1) for row in np.linspace(0, n_rows - 1, 5).astype(int))
        parts = (slice((n_rows + 1) // 2), slice(None, None, -2), *singles)
        verdicts = [self._agrees(result, rows) for rows in parts]
        return ("rowwise",) if True in verdicts and False not in verdicts else ("whole",)

    def _agrees(self, result: Any, rows: slice) -> bool | None:
        try:
            part = self(rows)
        except Exception:  # The function may need more rows than this, which proves nothing.
            return None
        if is_text(result) or is_text(part):
            whole = as_factor(result)
            return np.array_equal(whole.codes[rows], as_factor(part).codes_in(whole.levels))
        expected, found = numbers(result)[rows], numbers(part)
        slack = _ROUNDING * np.abs(expected[np.isfinite(expected)]).max(initial=0)
        return found.size == expected.size and np.allclose(
            found.ravel(), expected.ravel(), rtol=0, atol=slack, equal_nan=True
        )


def _is_shuffled(index: pd.Index) -> bool:
    """Tell whether an index holds the row numbers that were passed in, in another order."""
    if index.dtype.kind != "i" or index.is_monotonic_increasing:
        return False
    return bool(index.sort_values().equals(pd.RangeIndex(len(index))))


def _blanked(value: Any, rows: np.ndarray) -> Any:
    if isinstance(value, Factor):
        return Factor(np.where(rows, -1, value.codes), value.levels, value.text, value.ordered)
    values = np.where(rows, np.nan, numbers(value).T).T
    if isinstance(value, MatrixValue):
        return MatrixValue(values, value.suffixes)
    return Logical(values) if isinstance(value, Logical) else values


def _to_pandas(value: Any, rows: slice) -> Any:
    """Copy the rows of a value, so that the function cannot change the caller's data."""
    if isinstance(value, pd.Series):
        return value.iloc[rows].reset_index(drop=True).copy()
    if isinstance(value, Factor):
        levels = pd.Categorical.from_codes(value.codes[rows], value.levels, ordered=value.ordered)
        return pd.Series(levels, dtype=object if value.text else None, copy=True)
    array = numbers(value)[rows].copy()
    if isinstance(value, MatrixValue):
        return array
    return pd.Series(array == 1 if isinstance(value, Logical) else array)


def _to_setting(value: Any) -> Any:
    if isinstance(value, Factor):
        return np.array([*value.levels, None], dtype=object)[value.codes]
    if not isinstance(value, float | np.ndarray | Logical | MatrixValue):
        return value
    array = numbers(value) == 1 if isinstance(value, Logical) else numbers(value).copy()
    if array.ndim:
        return array
    single = array.item()
    is_whole = isinstance(single, float) and single.is_integer() and abs(single) < 2**53
    return int(single) if is_whole else single
