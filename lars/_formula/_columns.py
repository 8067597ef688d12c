"""Read a frame's columns as values, holding each to the kind it had in training."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lars._formula._memory import Memory, NotYet, sorts_of
from lars._formula._r_factors import restrict
from lars._formula._values import Factor, Logical, from_series
from lars._frames import column_names, find_column, float_columns, kind_of, plain_numbers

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


class Columns:
    """The columns of one frame. `found` gathers the kinds of those that `kinds` does not list."""

    def __init__(self, frame: pd.DataFrame, kinds: Mapping[str, str], memory: Memory) -> None:
        self.frame, self._kinds, self._memory = frame, kinds, memory
        self.positions = {name: position for position, name in enumerate(column_names(frame))}
        self.found: dict[str, str] = {}
        self._values: dict[str, Any] = {}

    @property
    def has_blanks(self) -> bool:
        """Whether a column that was read had no value to show its kind."""
        return len(self._values) > len(self.found)

    def read_numbers(self, names: Iterable[str]) -> None:
        """Read in bulk those of the named columns that are plain numbers, as they should be."""
        plain, positions = plain_numbers(self.frame), self.positions
        chosen = [
            name
            for name in names
            if name in positions
            and plain[positions[name]]
            and self._kinds.get(name, "number") == "number"
        ]
        arrays = float_columns(self.frame, [positions[name] for name in chosen])
        for name, array in zip(chosen, arrays, strict=True):
            # A column that starts with a missing value may be wholly missing, and so of any kind.
            if name in self._kinds or not len(array) or array[0] == array[0]:
                self._values[name], self.found[name] = array, "number"

    def series(self, name: str) -> pd.Series:
        return self.frame.iloc[:, find_column(name, self.positions)]

    def __getitem__(self, name: str) -> Any:
        if name not in self._values:
            self._values[name] = self._read(name)
        return self._values[name]

    def _read(self, name: str) -> Any:
        column = self.series(name)
        kind, expected = kind_of(column, f"Column {name!r}"), self._kinds.get(name)
        if kind is None or (len(column) and column.isna().all() and kind != "category"):
            value = _blank(expected, len(column))
        elif expected in (None, kind) or (kind in _LABELLED and expected in _LABELLED):
            value, self.found[name] = from_series(column, kind), kind
        elif column.isna().all():
            value = _blank(expected, len(column))
        else:
            raise ValueError(
                f"Column {name!r} holds {_WORDS[kind]}, but held {_WORDS[str(expected)]} when "
                "the model was fitted. Convert it to the same kind."
            )
        if (expected or kind) == "category":
            return self._with_declared_levels(name, value)
        return replace(value, text=True, ordered=False) if expected == "text" else value

    def _with_declared_levels(self, name: str, value: Factor) -> Factor:
        try:
            levels, ordered, _ = self._memory.learn(
                name, "categories", lambda: (value.levels, value.ordered, sorts_of(value.levels))
            )
        except NotYet:
            return replace(value, settled=False)
        return restrict(value, levels, f"Column {name!r}", ordered=ordered)


def _blank(kind: str | None, n_rows: int) -> Any:
    if kind in _LABELLED:
        return Factor(np.full(n_rows, -1), (), text=True)
    values = np.full(n_rows, np.nan)
    return Logical(values) if kind == "logical" else values
