"""The values of expressions, and conversions between them.

Numbers are float64 arrays of one dimension, or of none for a single number, with NaN for a
missing value. Literals stay Python floats, bools and strings until a function converts them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from lars._input._frames import EXACT_INTEGERS, as_series, is_large_integer
from lars._input._kinds import kind_of, to_numbers
from lars._input._matrices import dense_columns
from lars._input._names import find_columns


class LargeIntegers(np.ndarray):
    """Doubles that only approximate their integers, which `exact` holds as Python objects."""

    exact: np.ndarray

    def __reduce__(self) -> tuple[Any, ...]:
        return from_exact, (self.exact,)


@dataclass(frozen=True)
class Logical:
    """Truth values as 1, 0 or NaN."""

    values: np.ndarray


@dataclass(frozen=True)
class MatrixValue:
    """Several columns of numbers, with the suffixes of their names."""

    values: np.ndarray
    suffixes: tuple[str, ...]


@dataclass(frozen=True)
class Factor:
    """Codes into `levels`, with -1 for a missing value."""

    codes: np.ndarray
    levels: tuple[str, ...]
    text: bool = False  # Plain text, whose levels are in no particular order.
    ordered: bool = False
    settled: bool = True  # False while the levels are those of a single partition.
    contrast: tuple[str, str | None] | None = None  # A coding's name and its base level.

    def codes_in(self, levels: Sequence[str]) -> np.ndarray:
        """Return each row's position in `levels`, or -1."""
        position = {level: code for code, level in enumerate(levels)}
        return np.array([*(position.get(level, -1) for level in self.levels), -1])[self.codes]

    def with_levels(self, levels: Sequence[str], **changes: Any) -> "Factor":
        codes = self.codes_in(levels)
        return replace(self, codes=codes, levels=tuple(levels), text=False, **changes)

    def present(self, rows: Any = ...) -> list[str]:
        """Return the levels that occur in `rows`, in the order of `levels`."""
        counts = np.bincount(np.ravel(self.codes[rows]) + 1, minlength=1)
        return [self.levels[code] for code in np.flatnonzero(counts[1:])]


def label_of(value: Any) -> str:
    """Name a level. Like R's, the name of a number has 15 digits and no trailing ".0"."""
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | np.integer) or not isinstance(value, Real):
        return str(value)
    number = float(value)
    return str(int(number)) if number.is_integer() and abs(number) < 2**63 else f"{number:.15g}"


def labelled(codes: np.ndarray, values: Iterable[Any], **options: Any) -> Factor:
    """Return the factor whose codes point into `values`. Values with one label share a level."""
    position: dict[str, int] = {}
    merged = [position.setdefault(label_of(value), len(position)) for value in values]
    return Factor(np.array([*merged, -1])[codes], tuple(position), **options)


def is_logical(value: Any) -> bool:
    return isinstance(value, bool | Logical)


def is_text(value: Any) -> bool:
    return isinstance(value, str | Factor)


def numbers(value: Any) -> np.ndarray:
    """Return a value as float64, refusing text."""
    if isinstance(value, Logical | MatrixValue):
        return value.values
    if is_text(value):
        example = "".join(f" such as {level!r}" for level in as_factor(value).present()[:1])
        raise ValueError(f"Numbers are needed, not text or a factor{example}. Convert it first.")
    if value is None:
        raise ValueError("Numbers are needed, not NULL.")
    return np.asarray(value, dtype=np.float64)


def vector(value: Any) -> np.ndarray:
    """Return a value as float64 of at most one dimension."""
    array = numbers(value)
    if array.ndim > 1:
        raise ValueError("A single column is needed, not a matrix. Take one column at a time.")
    return array


def is_large(value: Any) -> bool:
    return isinstance(value, LargeIntegers) or is_large_integer(value)


def exactly(value: Any) -> np.ndarray:
    """Return numbers as Python objects, the whole ones as integers."""
    if is_large(value):
        return np.asarray(getattr(value, "exact", value), dtype=object)
    whole = np.frompyfunc(lambda number: int(number) if number.is_integer() else number, 1, 1)
    return np.asarray(whole(vector(value)), dtype=object)


def in_full(value: Any) -> np.ndarray:
    """Return a vector with all its digits: as doubles if they hold it, or else as `exactly`."""
    return exactly(value) if is_large(value) else vector(value)


def from_exact(objects: Any) -> np.ndarray:
    """Return Python numbers as doubles, and keep them too if that rounds any integer."""
    exact = np.asarray(objects, dtype=object)
    array = exact.astype(np.float64)
    large = np.abs(array) >= EXACT_INTEGERS
    if np.all(exact[large] == array[large].astype(object)):
        return array
    result = array.view(LargeIntegers)
    result.exact = exact
    return result


def scalar(value: Any, name: str) -> float:
    """Return the setting `name`, which must be one number or truth value."""
    array = numbers(value)
    if array.size != 1 or np.isnan(array).any():
        raise ValueError(f"{name} must be a single value.")
    return float(array.item())


def count(value: Any, name: str, least: int = 1) -> int:
    """Return the setting `name`, which must be a whole number."""
    number = scalar(value, name)
    if not number.is_integer() or number < least:
        raise ValueError(f"{name} must be a whole number of at least {least}.")
    return int(number)


def as_factor(value: Any) -> Factor:
    """Return any vector as a factor. Numbers and truth values get their levels in rising order."""
    if isinstance(value, Factor):
        return value
    if isinstance(value, str):
        return Factor(np.array(0), (value,), text=True)
    array = in_full(value)
    codes, distinct = pd.factorize(array.ravel(), sort=True)
    distinct = distinct.astype(bool) if is_logical(value) else distinct
    return labelled(codes.reshape(array.shape), distinct.tolist())


def labels_of(value: Any) -> list[str]:
    """Return the elements of a setting such as `levels=` as text, without the missing ones."""
    factor = as_factor(value)
    return [factor.levels[code] for code in np.ravel(factor.codes) if code >= 0]


def shape_of(value: Any) -> tuple[int, ...]:
    if isinstance(value, Factor):
        return np.shape(value.codes)
    return np.shape(value.values if isinstance(value, Logical | MatrixValue) else value)


def missing(value: Any) -> np.ndarray:
    """Tell for each row whether the value is missing there."""
    if is_text(value):
        return np.asarray(as_factor(value).codes < 0)
    absent = np.isnan(numbers(value))
    return absent.any(axis=1) if absent.ndim > 1 else np.asarray(absent)


def from_series(column: pd.Series, kind: str | None, exact: bool = True) -> Any:
    """Return the value of a pandas column whose kind `kind_of` has found."""
    if kind == "text":
        codes, distinct = pd.factorize(column)
        return labelled(codes, distinct.tolist(), text=True)
    if kind == "category":
        is_pandas = isinstance(column.dtype, pd.CategoricalDtype)
        array = column.array if is_pandas else column.array.__arrow_array__().to_pandas().array
        return labelled(array.codes, array.categories.tolist(), ordered=bool(array.ordered))
    array = to_numbers(column, kind)
    if exact and kind == "number" and column.dtype.kind != "f" and has_large(array):
        given = column.to_numpy(dtype=object, na_value=np.nan)
        return from_exact(given if column.dtype != object else list(map(_plain_number, given)))
    return Logical(array) if kind == "logical" else array


def has_large(array: np.ndarray) -> Any:
    """Tell whether a vector, or each row of a block, reaches where doubles skip integers."""
    return (np.abs(array) >= EXACT_INTEGERS).any(axis=-1)


def _plain_number(number: Any) -> int | float:
    return int(number) if isinstance(number, int | np.integer) else float(number)


def from_python(data: Any, what: str) -> Any:
    """Return a copy of a Python scalar, vector or matrix as a value."""
    if data is None or isinstance(data, str):
        return data
    if np.ndim(data) == 2 and np.shape(data)[1] != 1:
        frame = pd.DataFrame(data)
        positions = find_columns(frame)
        names = tuple(positions) if isinstance(data, pd.DataFrame) else numbered(len(positions))
        return MatrixValue(dense_columns(frame, positions), names)
    is_single = np.ndim(data) == 0
    column = as_series([np.asarray(data)[()]] if is_single else data, what).copy()
    value = from_series(column, kind_of(column, what))
    if not is_single:
        return value
    if isinstance(value, Factor):
        return value.levels[0]
    if is_large(value):
        return value.exact[0]
    return bool(value.values[0]) if is_logical(value) else float(value[0])


def numbered(width: int) -> tuple[str, ...]:
    """Return the suffixes of a matrix whose columns have no names."""
    return tuple(str(column + 1) for column in range(width))


# Stored fits hold these keys, and each class's fields in order.
_PACKED: dict[str, Any] = {"Logical": Logical, "Matrix": MatrixValue, "Factor": Factor}


def pack(value: Any) -> tuple[Any, ...]:
    """Return a value as plain data."""
    if isinstance(value, LargeIntegers):
        return ("exact", value.exact.tolist())
    key = next((key for key, kind in _PACKED.items() if isinstance(value, kind)), None)
    return ("plain", value) if key is None else (key, *vars(value).values())


def unpack(packed: tuple[Any, ...]) -> Any:
    key, *contents = packed
    if key == "exact":
        return from_exact(*contents)
    return contents[0] if key == "plain" else _PACKED[key](*contents)
