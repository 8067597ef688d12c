"""R's operators and the functions that work row by row, with R's rules for missing values."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial, reduce
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd

from lars._formula._facts import NotYet
from lars._formula._messages import listing
from lars._formula._values import (
    Factor,
    Logical,
    MatrixValue,
    as_factor,
    count,
    exactly,
    from_exact,
    is_large,
    is_logical,
    is_text,
    labelled,
    labels_of,
    missing,
    numbered,
    numbers,
    scalar,
    shape_of,
    vector,
)

_TRUTH_OF_TEXT = dict.fromkeys(("TRUE", "true", "True", "T"), 1.0) | dict.fromkeys(
    ("FALSE", "false", "False", "F"), 0.0
)


def _apply(function: Callable[..., Any], *operands: Any) -> Any:
    """Apply a numeric function. A vector is paired with each column of a matrix."""
    matrix = next((operand for operand in operands if isinstance(operand, MatrixValue)), None)
    result = np.asarray(function(*(numbers(operand).T for operand in operands)), np.float64).T
    return result if matrix is None else MatrixValue(result, matrix.suffixes)


def _arithmetic(function: Callable[..., Any], x: Any, y: Any) -> Any:
    """Apply an operator. On integers too large for doubles, it is exact where it can be."""
    if _needs_digits(x, y) and function not in (np.divide, np.power):
        with suppress(ZeroDivisionError, OverflowError):
            return from_exact(function(exactly(x), exactly(y)))
    return _apply(function, x, y)


def _needs_digits(*values: Any) -> bool:
    return any(map(is_large, values)) and not any(isinstance(v, MatrixValue) for v in values)


def _operands(*values: Any) -> list[np.ndarray]:
    """Return vectors that compare as the values do."""
    return list(map(exactly if _needs_digits(*values) else vector, values))


def unary(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda x: _apply(function, x)


def rounding(function: Callable[..., Any]) -> Callable[..., Any]:
    """Make a function that leaves whole numbers as they are, however large."""
    return lambda x: x if is_large(x) and _is_whole(x) else _apply(function, x)


def _is_whole(x: Any) -> bool:
    return not np.any(vector(x) % 1 > 0)


def absolute(x: Any) -> Any:
    return from_exact(np.abs(exactly(x))) if is_large(x) else _apply(np.abs, x)


def binary(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda x, y: _arithmetic(function, x, y)


def signed(function: Callable[..., Any]) -> Callable[..., Any]:
    """Make `+` or `-`, which take one operand or two."""
    return lambda x, y=None: _arithmetic(function, *((0.0, x) if y is None else (x, y)))


def quotient(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """R's `%/%`, which keeps an infinity where NumPy's gives NaN."""
    return np.where(np.abs(x) == np.inf, x / y, x // y)


def identity(x: Any) -> Any:
    return x


def log(x: Any, base: Any = None) -> Any:
    if base is None:
        return _apply(np.log, x)
    exact = {2.0: np.log2, 10.0: np.log10}.get(float(base)) if numbers(base).ndim == 0 else None
    return _apply(exact, x) if exact else _apply(lambda a, b: np.log(a) / np.log(b), x, base)


def atan2(y: Any, x: Any) -> Any:
    return _apply(np.arctan2, y, x)


def round_(x: Any, digits: Any = 0.0) -> Any:
    """Round to the nearer neighbour as measured in doubles, and to the even one on a tie."""
    places = min(count(digits, "digits", least=-308), 308)

    def nearest(values: np.ndarray) -> np.ndarray:
        scale = 10.0**places
        below = np.floor(values * scale)
        down, up = below / scale, np.ceil(values * scale) / scale
        tied = values - down == up - values
        rounded = np.where((values - down < up - values) | (tied & (below % 2 == 0)), down, up)
        return np.where(np.abs(below) >= 1e15, values, rounded)

    if places < 0:
        return _apply(nearest, x)
    return rounding(nearest if places else np.rint)(x)


def parallel(strict: np.ufunc, lenient: np.ufunc) -> Callable[..., Any]:
    """Make `pmin` or `pmax`."""

    def extreme(*values: Any, na_rm: Any = False) -> Any:
        pick = lenient if scalar(na_rm, "na.rm") else strict
        if _needs_digits(*values):
            return reduce(partial(_exact_extreme, pick), values)
        return _apply(lambda *arrays: reduce(pick, arrays), *values)

    return extreme


def _exact_extreme(pick: np.ufunc, x: Any, y: Any) -> np.ndarray:
    """Python's comparisons see every digit, and `pick` on doubles deals with missing values."""
    left, right, rounded = exactly(x), exactly(y), pick(vector(x), vector(y))
    if_missing = np.where(missing(x), right, left)
    exact = np.where(missing(x) | missing(y), if_missing, pick(left, right, dtype=object))
    return from_exact(np.where(np.isnan(rounded), np.nan, exact))


def _logical(truth: Any, unknown: Any) -> Logical:
    return Logical(np.where(unknown, np.nan, truth))


def comparison(function: np.ufunc) -> Callable[..., Any]:
    def compare(x: Any, y: Any) -> Logical:
        if is_text(x) or is_text(y):
            by_order = function not in (np.equal, np.not_equal)
            left, right = _ranks(x, y) if by_order else _comparable_codes(*_text_last(x, y))
        else:
            left, right = _operands(x, y)
        return _logical(function(left, right), missing(x) | missing(y))

    return compare


def _shared_codes(x: Any, y: Any) -> tuple[np.ndarray, np.ndarray, tuple[str, ...]]:
    left, right = as_factor(x), as_factor(y)
    levels = tuple(dict.fromkeys(left.levels + right.levels))
    return left.codes_in(levels), right.codes_in(levels), levels


def _text_last(x: Any, y: Any) -> tuple[Any, Any]:
    return (y, x) if isinstance(x, str) else (x, y)


def _comparable_codes(x: Any, y: Any) -> tuple[np.ndarray, np.ndarray]:
    """Code two values alike, refusing quoted text that a column of numbers could never equal."""
    if not is_text(x) and shape_of(x) and not missing(x).all():
        for level in as_factor(y).present():
            spelt = level in ("TRUE", "FALSE") if is_logical(x) else isfinite(_parse_number(level))
            if not spelt:
                raise ValueError(
                    f"The text {level!r} is compared with numbers, dates or truth values. Write "
                    'a date as as.Date("2020-12-31"), and TRUE or FALSE without quotes.'
                )
    return _shared_codes(x, y)[:2]


def _ranks(x: Any, y: Any) -> tuple[np.ndarray, np.ndarray]:
    scale = next((v for v in (x, y) if isinstance(v, Factor) and v.ordered), None)
    if scale is None:
        raise ValueError(
            "Text and unordered factors have no order to compare by. Use ordered(), or as.Date() "
            "for a date."
        )
    left, right = require_settled(as_factor(x)), require_settled(as_factor(y))
    for level in left.present() + right.present():
        if level not in scale.levels:
            raise ValueError(f"{level!r} is not one of the levels {listing(scale.levels)}.")
    return left.codes_in(scale.levels), right.codes_in(scale.levels)


def require_settled(factor: Factor) -> Factor:
    """Interrupt a function that needs the positions of levels which are not yet all known."""
    if not factor.settled:
        raise NotYet
    return factor


def is_in(x: Any, table: Any) -> Logical:
    if is_text(x) or is_text(table):
        left, right = _comparable_codes(x, table)
        return _logical(np.isin(left, right), False)
    left, right = _operands(x, table)
    found = pd.Index(left.ravel(), dtype=left.dtype).isin(right.ravel()).reshape(left.shape)
    return _logical(found | (missing(x) & missing(table).any()), False)


def not_(x: Any) -> Logical:
    return _logical(vector(x) == 0, missing(x))


def and_(x: Any, y: Any) -> Logical:
    false = (vector(x) == 0) | (vector(y) == 0)
    return _logical(~false, ~false & (missing(x) | missing(y)))


def or_(x: Any, y: Any) -> Logical:
    return not_(and_(not_(x), not_(y)))


def xor(x: Any, y: Any) -> Logical:
    return _logical((vector(x) == 0) != (vector(y) == 0), missing(x) | missing(y))


def is_na(x: Any) -> Logical:
    return _logical(missing(x), False)


def ifelse(test: Any, yes: Any, no: Any) -> Any:
    chosen, unknown = vector(test) != 0, missing(test)
    if chosen.ndim == 0 and (missing(yes).ndim or missing(no).ndim):
        raise ValueError("The test must have a value for each row.")
    if any(isinstance(branch, Factor) and not branch.text for branch in (yes, no)):
        raise ValueError(
            "R would use a factor's codes here. Wrap it in as.character() or as.numeric()."
        )
    if is_text(yes) or is_text(no):
        left, right, levels = _shared_codes(yes, no)
        return Factor(np.where(unknown, -1, np.where(chosen, left, right)), levels, text=True)
    result = np.where(unknown, np.nan, np.where(chosen, *_operands(yes, no)))
    if result.dtype == object:
        return from_exact(result)
    return Logical(result) if _all_logical(yes, no) else result


def _all_logical(*values: Any) -> bool:
    """Tell whether values combine into truth values. A bare NA goes with any kind."""
    return all(is_logical(v) or (isinstance(v, float) and np.isnan(v)) for v in values)


def _by_level(factor: Factor, values: Any) -> np.ndarray:
    return np.append(np.asarray(values, dtype=np.float64), np.nan)[factor.codes]


def as_numeric(x: Any) -> np.ndarray:
    """Return the numbers that text spells, or a factor's codes counted from 1."""
    if not is_text(x):
        return vector(x)
    factor = require_settled(as_factor(x))
    if factor.text:
        return _by_level(factor, [_parse_number(level) for level in factor.levels])
    return _by_level(factor, np.arange(len(factor.levels)) + 1)


def _parse_number(text: str) -> float:
    try:
        return np.nan if "_" in text else float(text)
    except ValueError:
        return np.nan


def as_integer(x: Any) -> np.ndarray:
    return rounding(np.trunc)(x if is_large(x) else as_numeric(x))


def as_logical(x: Any) -> Logical:
    if not is_text(x):
        return not_(not_(x))
    factor = as_factor(x)
    return Logical(_by_level(factor, [_TRUTH_OF_TEXT.get(v, np.nan) for v in factor.levels]))


def as_character(x: Any) -> Factor:
    return replace(as_factor(x), text=True, ordered=False, settled=True, contrast=None)


def as_date(x: Any, format: Any = "%Y-%m-%d") -> np.ndarray:
    """Return whole days since 1970."""
    if not is_text(x):
        return np.floor(vector(x))
    factor = as_factor(x)
    try:
        dates = pd.to_datetime(list(factor.levels), format=format).to_numpy()
    except pd.errors.OutOfBoundsDatetime:  # pandas 2 parses to nanoseconds, which end in 2262.
        dates = np.array([datetime.strptime(text, format) for text in factor.levels], "M8[us]")
    return _by_level(factor, (dates - np.datetime64(0, "s")) // np.timedelta64(1, "D"))


def combine(*values: Any) -> Any:
    """R's `c`."""
    if any(map(is_text, values)):
        labels = [label for v in values for label in _labels_or_none(as_factor(v))]
        return labelled(*pd.factorize(np.array(labels, dtype=object)), text=True)
    joined = np.concatenate([np.empty(0), *map(np.ravel, _operands(*values))])
    if joined.dtype == object:
        return from_exact(joined)
    return Logical(joined) if any(map(is_logical, values)) and _all_logical(*values) else joined


def _labels_or_none(factor: Factor) -> list[Any]:
    return labels_of(factor) or [None]


def seq(from_: Any, to: Any, by: Any = None, length_out: Any = None) -> np.ndarray:
    start, stop = scalar(from_, "from"), scalar(to, "to")
    if length_out is not None:
        if by is not None:
            raise ValueError("Give by or length.out, not both.")
        if (length := count(length_out, "length.out")) > 1e7:
            raise ValueError("length.out must be at most 10^7.")
        return np.linspace(start, stop, length)
    step = np.copysign(1.0, stop - start) if by is None else scalar(by, "by")
    if step == 0 or (stop - start) / step < 0:
        raise ValueError("by must lead from the first value to the last.")
    if not (stop - start) / step < 1e7:
        raise ValueError("A sequence may have at most 10^7 values. Make it shorter.")
    # The slack keeps a last value that rounding has pushed just past the end.
    values = start + step * np.arange(int((stop - start) / step + 1e-10) + 1)
    return np.clip(values, min(start, stop), max(start, stop))


def cbind(*values: Any) -> MatrixValue:
    joined = np.column_stack([numbers(value) for value in values])
    return MatrixValue(joined, numbered(joined.shape[1]))
