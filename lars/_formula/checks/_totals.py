"""Notice a first or last row that is the sum of the others, as a spreadsheet's totals are."""

from collections.abc import Mapping, Sequence
from math import isnan
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lars._formula._messages import listing, warn_briefly
from lars._input._kinds import plain_numbers
from lars._input._names import column_positions

_MOST_COLUMNS = 6  # Totals show in nearly every column, so a few are enough.
_FEWEST_ROWS = 6
_ROUNDING = 1e-3  # A total may be off by this share, if the values were rounded after it was taken.
# One column is proof if its total is like that of more equal values than this. Doubling gives 3.
_MANY_PARTS = 3.9
_SMALL_COUNT = 20  # Whole numbers up to this size are often a sum by chance.


class EndRow(NamedTuple):
    label: Any
    values: dict[str, float]


class Totals(NamedTuple):
    """Sums over all the rows of some partitions, and the first and last of their training rows."""

    n_rows: int
    sums: dict[str, float]
    squares: dict[str, float]
    ends: tuple[EndRow, ...]


def totals_of(
    frame: pd.DataFrame, names: Sequence[str], kept: np.ndarray, read: Mapping[str, np.ndarray]
) -> Totals:
    """Sum up the first few of the named columns that hold numbers. Some are already `read`."""
    if any(name not in read for name in names):
        positions, is_plain = column_positions(frame), plain_numbers(frame)
        names = [name for name in names if positions[name] >= 0 and is_plain[positions[name]]]
    rows = kept[[0, -1]].tolist() if len(kept) else []
    ends = tuple(EndRow(label, {}) for label in frame.index.take(rows).tolist())
    totals = Totals(len(frame), {}, {}, ends)
    with np.errstate(all="ignore"):
        for name in names[:_MOST_COLUMNS]:
            if (column := read.get(name)) is None:
                column = frame.iloc[:, positions[name]].to_numpy(float, na_value=np.nan)
            totals.sums[name], totals.squares[name] = _sum_and_squares(column)
            for end, row in zip(ends, rows, strict=True):
                end.values[name] = float(column[row])
    return totals


def _sum_and_squares(column: np.ndarray) -> tuple[float, float]:
    if isnan(total := column.sum()):
        column = column[~np.isnan(column)]
        total = column.sum()
    return float(total), float(np.einsum("i,i", column, column))


def merge_totals(a: Totals, b: Totals) -> Totals:
    def added(first: dict[str, float], second: dict[str, float]) -> dict[str, float]:
        return {name: first.get(name, 0) + second.get(name, 0) for name in first | second}

    ends = a.ends + b.ends
    sums, squares = added(a.sums, b.sums), added(a.squares, b.squares)
    return Totals(a.n_rows + b.n_rows, sums, squares, ends[:1] + ends[-1:])


def warn_of_totals(totals: Totals) -> None:
    for end in totals.ends[::-1] if totals.n_rows >= _FEWEST_ROWS else ():
        if names := _summed_in(end, totals):
            warn_briefly(
                f"The row labelled {end.label!r} looks like a row of totals: in {listing(names)} "
                "it is the sum of all the others. It is fitted as an observation. If it is not "
                "one, drop it, as with skipfooter=1 in pandas.read_csv."
            )
            return


def _summed_in(row: EndRow, totals: Totals) -> list[str]:
    """Name the columns in which a row is the sum of the rest, if that is too much for chance."""
    summed = {
        name: value
        for name, value in row.values.items()
        if abs(totals.sums[name] - 2 * value) < _ROUNDING * abs(value)
    }
    has_many_parts = any(
        value * value > _MANY_PARTS * (totals.squares[name] - value * value)
        for name, value in summed.items()
    )
    n_unlikely = sum(abs(v) > _SMALL_COUNT or not v.is_integer() for v in summed.values())
    return list(summed) if has_many_parts or n_unlikely > max(1, len(row.values) / 2) else []
