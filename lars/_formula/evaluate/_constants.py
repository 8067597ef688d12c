"""Make an operand exactly constant if, in the training rows, it varies by rounding alone.

Centring or scaling would blow the noise up into a column that looks real. Once the operand has
one value, every function treats it as it does any constant.
"""

from typing import Any, NamedTuple

import numpy as np

from lars._base._tolerances import COLLINEAR
from lars._formula._facts import Key
from lars._formula.parse._nodes import Bound, BoundCall, Column
from lars._problem._rounding import shared_range


class Variation(NamedTuple):
    """The extremes of some values, and of the constants that they could all stand for."""

    least: float
    greatest: float
    low: float
    high: float


_VARIES = Variation(-np.inf, np.inf, np.inf, -np.inf)


def constant_key(node: Bound) -> Key | None:
    if isinstance(node, Column):
        return (node.name, "steady column")
    return (node.label, "steady") if isinstance(node, BoundCall) else None


def variation_of(values: np.ndarray, rows: np.ndarray) -> Variation:
    for chosen in rows[:: len(rows) // 8 + 1], rows:  # A few rows nearly always settle it.
        present = values[chosen][~np.isnan(values[chosen])]
        least, greatest = float(present.min(initial=np.inf)), float(present.max(initial=-np.inf))
        if greatest - least > 2 * COLLINEAR * abs(least) or np.isinf(present).any():
            return _VARIES
    low, high = shared_range(present) if len(present) else (-np.inf, np.inf)
    return Variation(least, greatest, float(low), float(high))


def merge_variations(key: Key, a: Variation, b: Variation) -> Variation:
    extremes = min(a.least, b.least), max(a.greatest, b.greatest)
    return Variation(*extremes, max(a.low, b.low), min(a.high, b.high))


def constant_facts(variations: dict[Key, Variation]) -> dict[Key, Any]:
    """Return the range of each operand that is constant but for rounding."""
    noisy = {key: w for key, w in variations.items() if w.low <= w.high and w.least < w.greatest}
    return {key: (variation.least, variation.greatest) for key, variation in noisy.items()}
