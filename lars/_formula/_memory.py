"""What expressions learn from the training data: means, levels, knots.

A function asks for a fact with `learn(kind, compute)`. On a whole frame the fact is computed at
once. On a partition it is noted, to be merged with the other partitions' notes, and the function
is interrupted by `NotYet`. Afterwards the fact is only ever recalled. Facts are plain data.
"""

from collections.abc import Callable, Mapping
from math import isfinite
from typing import Any, Literal

import numpy as np

from lars._formula._sums import ColumnSums, merge_sums, sums_of

Key = tuple[str, str]  # The label of an expression, and the kind of fact.
Learn = Callable[[str, Callable[[], Any]], Any]
Report = Callable[[np.ndarray, str], None]  # Takes a mask of rows, and what they lie outside.

NEEDS_ALL_ROWS = (
    "This needs all the rows at once, so it cannot be computed on partitioned data. Add it to "
    "the data as a column, or give its settings as numbers (knots=, breaks=, raw=TRUE)."
)


class NotYet(Exception):
    """A fact will be known only when the notes of all partitions have been merged."""


class Memory:
    """The facts known to one evaluation, and those it has noted."""

    def __init__(self, facts: dict[Key, Any], mode: Literal["whole", "part", "recall"]) -> None:
        self.facts, self.mode = facts, mode
        self.notes: dict[Key, Any] = {}

    def learn(self, label: str, kind: str, compute: Callable[[], Any]) -> Any:
        key = (label, kind)
        if key not in self.facts:
            if self.mode == "part" and kind in _MERGES:
                self.notes[key] = compute()
                raise NotYet
            if self.mode != "whole":
                raise ValueError(NEEDS_ALL_ROWS)
            self.facts[key] = compute()
        return self.facts[key]


def moments(x: np.ndarray, learn: Learn) -> ColumnSums:
    """Return the moments that `x` had in the training data."""
    found = ColumnSums(*learn("moments", lambda: sums_of(x)))
    if not found.n:
        raise ValueError("Every value is missing. Leave this term out.")
    if not all(map(isfinite, (found.total, found.least, found.greatest))):
        raise ValueError("Some values are infinite. Remove those rows, or set them to missing.")
    return found


def _merge_present(a: tuple[str, ...], b: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(a + b))


def _merge_categories(a: tuple[Any, ...], b: tuple[Any, ...]) -> tuple[Any, ...]:
    """Merge (levels, ordered, how sorted). Levels that each partition sorted stay sorted."""
    sorts = tuple(sort for sort in a[2] if sort in b[2])
    longer, shorter = sorted((a[0], b[0]), key=len, reverse=True)
    levels = _merge_present(longer, shorter)
    if sorts and len(levels) > len(longer):
        levels = tuple(sorted(levels, key=_SORT_KEYS[sorts[0]]))
    return levels, a[1] or b[1], sorts


def sorts_of(levels: tuple[str, ...]) -> tuple[str, ...]:
    """Name the ways in which pandas could have sorted these levels."""
    found = []
    for name, key in _SORT_KEYS.items():
        try:
            found += [name] * (tuple(sorted(levels, key=key)) == levels)
        except ValueError:
            continue
    return tuple(found)


_SORT_KEYS: dict[str, Callable[[str], Any]] = {"as numbers": float, "as text": str}
_MERGES: dict[str, Callable[[Any, Any], Any]] = {
    "moments": merge_sums,
    "present": _merge_present,
    "categories": _merge_categories,
}


def merge_dicts(
    a: Mapping[Any, Any], b: Mapping[Any, Any], merge: Callable[[Any, Any, Any], Any]
) -> dict[Any, Any]:
    """Unite two dicts, with `merge(key, a[key], b[key])` for the keys they share."""
    return {**a, **b, **{key: merge(key, a[key], b[key]) for key in a if key in b}}


def merge_notes(a: Mapping[Key, Any], b: Mapping[Key, Any]) -> dict[Key, Any]:
    return merge_dicts(a, b, lambda key, first, second: _MERGES[key[1]](first, second))
