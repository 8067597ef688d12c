"""Read a frame's columns as values, holding each to the kind it had in training."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from lars._formula._facts import Learner, NotYet
from lars._formula._values import Factor, Logical, from_series, has_large, label_of
from lars._formula.r_functions._factors import restrict
from lars._input._kinds import float_blocks, kind_of, plain_numbers
from lars._input._names import column_names, column_positions, find_column

_WORDS = {
    "number": "numbers",
    "logical": "truth values",
    "date": "dates",
    "duration": "durations",
    "text": "text",
    "category": "categories",
}
_LABELLED = ("text", "category")


def same_kind(name: str, first: str, second: str) -> str:
    """Return the kind of a column in two partitions, which must agree."""
    if first != second:
        raise ValueError(
            f"Column {name!r} holds {_WORDS[first]} in one partition and {_WORDS[second]} in "
            "another. Give it one type with astype()."
        )
    return first


class ColumnReader:
    """The columns of one frame. `found` gathers the kinds of those that `kinds` does not list."""

    def __init__(
        self, frame: pd.DataFrame, kinds: Mapping[str, str], learner: Learner, exact: bool
    ) -> None:
        self.frame, self._kinds, self._learner, self._exact = frame, kinds, learner, exact
        self.positions = column_positions(frame)
        self.found: dict[str, str] = {}
        self.finite: set[str] = set()  # Columns known to hold nothing but finite numbers.
        # Categoricals of numbers and text, as a variable with a few labelled values is read.
        self.partly_labelled: set[str] = set()
        self._values: dict[str, Any] = {}
        self._doubles: set[str] = set()  # Those read in bulk, without a look at their size.

    def read_numbers(self, names: Iterable[str]) -> None:
        """Read in bulk, as doubles, those of the named columns that are plain numbers."""
        wanted = {name for name in names if self._kinds.get(name, "number") == "number"}
        plain = plain_numbers(self.frame)
        chosen = [
            name for name, at in self.positions.items() if name in wanted and at >= 0 and plain[at]
        ]
        unread = iter(chosen)
        for block in float_blocks(self.frame, [self.positions[name] for name in chosen]):
            finite = np.isfinite(block).all(axis=1).tolist()
            for array, is_finite, name in zip(block, finite, unread, strict=False):
                if is_finite:
                    self.finite.add(name)
                elif np.isnan(array).all():
                    continue  # A wholly missing column may stand for any kind.
                self._values[name], self.found[name] = array, "number"
                self._doubles.add(name)

    @property
    def doubles(self) -> dict[str, np.ndarray]:
        """The columns that `read_numbers` read."""
        return {name: self._values[name] for name in self._doubles}

    def series(self, name: str) -> pd.Series:
        return self.frame.iloc[:, find_column(name, self.positions)]

    def is_missing(self, name: str) -> np.ndarray:
        """Tell where a column of any type is missing, or any of the columns that share a name."""
        if self.positions.get(name, 0) >= 0:
            return self.series(name).isna().to_numpy()
        named = [other == name for other in column_names(self.frame)]
        return self.frame.loc[:, named].isna().to_numpy().any(axis=1)

    def for_python(self, name: str) -> Any:
        """Return a column for a Python function, which expects dates and categories as they are."""
        value, kind = self[name], self.found.get(name)
        if kind != "category":
            return self.series(name) if kind in ("date", "duration") else value
        # The order of the levels is the training data's, whatever this frame declares.
        given = {label_of(level): level for level in self.series(name).dropna().unique()}
        levels = [given.get(level, level) for level in value.levels]
        return pd.Series(pd.Categorical.from_codes(value.codes, levels, ordered=value.ordered))

    def make_exact(self, name: str) -> None:
        """Prepare a column for a function, to which every digit of an integer may matter."""
        if name in self._doubles and has_large(self._values[name]):
            del self._values[name]
        self._doubles.discard(name)

    def __getitem__(self, name: str) -> Any:
        if name not in self._values:
            self._values[name] = self._read(name)
        return self._values[name]

    def _read(self, name: str) -> Any:
        column = self.series(name)
        kind, expected = kind_of(column, f"Column {name!r}"), self._kinds.get(name)
        fits = expected in (None, kind) or (kind in _LABELLED and expected in _LABELLED)
        declares_levels = fits and kind == "category"
        if kind is None or (len(column) and not declares_levels and column.isna().all()):
            value = _blank(expected, len(column))
        elif fits:
            value, self.found[name] = from_series(column, kind, self._exact), kind
        else:
            raise ValueError(
                f"Column {name!r} holds {_WORDS[kind]}, but held {_WORDS[str(expected)]} when "
                "the model was fitted. Convert it to the same kind."
            )
        if _is_partly_labelled(column.dtype):
            self.partly_labelled.add(name)
        if (expected or kind) == "category":
            return self._with_declared_levels(name, value)
        return replace(value, text=True, ordered=False) if expected == "text" else value

    def _with_declared_levels(self, name: str, value: Factor) -> Factor:
        try:
            levels, ordered, *_ = self._learner.learn(
                name, "categories", lambda: (value.levels, value.ordered)
            )
        except NotYet:
            return replace(value, settled=False)
        return restrict(value, levels, f"Column {name!r}", ordered=ordered)


def _is_partly_labelled(dtype: Any) -> bool:
    if not isinstance(dtype, pd.CategoricalDtype) or dtype.categories.dtype != object:
        return False
    types = set(map(type, dtype.categories))
    return str in types and any(issubclass(found, Real) and found is not bool for found in types)


def _blank(kind: str | None, n_rows: int) -> Any:
    if kind in _LABELLED:
        return Factor(np.full(n_rows, -1), (), text=True)
    values = np.full(n_rows, np.nan)
    return Logical(values) if kind == "logical" else values
