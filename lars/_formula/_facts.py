"""What expressions learn from the training data: means, levels, knots.

A function asks for a fact with `learn(kind, compute)`. On a whole frame the fact is computed at
once. On a partition it is noted, to be merged with the other partitions' notes, and the function
is interrupted by `NotYet`. Afterwards the fact is only ever recalled. Facts are plain data.
"""

from collections.abc import Callable, Mapping
from math import isfinite
from typing import Any, Literal

import numpy as np

from lars._formula._exact_sums import ColumnSums, merge_sums, sums_of
from lars._formula._messages import listing

Key = tuple[str, str]  # The label of an expression, and the kind of fact.
Learn = Callable[[str, Callable[[], Any]], Any]
Report = Callable[[np.ndarray, str], None]  # Takes a mask of rows, and what they lie outside.

NEEDS_ALL_ROWS = (
    "This needs all the rows at once, so it cannot be computed on partitioned data. Add it to "
    "the data as a column, or give its settings as numbers (knots=, breaks=, raw=TRUE)."
)


class NotYet(Exception):
    """A fact will be known only when the notes of all partitions have been merged."""


class Learner:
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


def training_sums(x: np.ndarray, learn: Learn) -> ColumnSums:
    """Return the sums that `x` had in the training data."""
    found = ColumnSums(*learn("moments", lambda: sums_of(x)))
    if not found.n:
        raise ValueError("Every value is missing. Leave this term out.")
    if not all(map(isfinite, (found.total, found.least, found.greatest))):
        raise ValueError("Some values are infinite. Remove those rows, or set them to missing.")
    return found


def _merge_present(a: tuple[str, ...], b: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(a + b))


def _merge_categories(a: tuple[Any, ...], b: tuple[Any, ...]) -> tuple[Any, ...]:
    """Merge (levels, ordered) as Dask's `compute` does: later levels follow the earlier ones.

    Ordered levels have one order only if those of one partition lie among those of the other.
    """
    if not (a[1] or b[1]):
        return _merge_present(a[0], b[0]), False
    shorter, longer = sorted((a[0], b[0]), key=len)
    if tuple(filter(set(shorter).__contains__, longer)) != shorter:
        raise ValueError(
            f"The ordered levels are {listing(a[0])} in one partition and {listing(b[0])} in "
            "another. Give it one order with astype(pandas.CategoricalDtype(levels, ordered=True))."
        )
    return longer, True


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
    return merge_dicts(a, b, _merge_note)


def _merge_note(key: Key, first: Any, second: Any) -> Any:
    label, kind = key
    try:
        return _MERGES[kind](first, second)
    except ValueError as error:
        raise ValueError(f"In {label}: {error}") from None
