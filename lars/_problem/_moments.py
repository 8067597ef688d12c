"""Centred moments of many rows, which merge stably and can stand in for the rows.

The sums of squares and products are kept as a root R, with R'R equal to them. Unlike the sums
themselves, a root keeps the digits of a nearly collinear design or a nearly exact fit.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lars._base._tolerances import CHOLESKY_RCOND, CONSTANT
from lars._matrix._r_factor import root_of
from lars._matrix._table import Table
from lars._problem._cholesky import cholesky_root
from lars._problem._problem import Problem, Sums
from lars._problem._rounding import constant_range, is_faint


class Moments(NamedTuple):
    """Of the columns [x y]. Their means are shift + nudge."""

    nobs: int
    weight: float
    shift: np.ndarray
    nudge: np.ndarray
    root: np.ndarray
    # The range of constants that a column could be but for rounding. It is empty if it varies.
    low: np.ndarray
    high: np.ndarray


def moments_of(
    table: Table, known: Sums | None = None, least_rcond: float = CHOLESKY_RCOND
) -> Moments:
    """`known` is as in `Problem`. The root is a QR factor where `cholesky_root` gives none."""
    # With an origin, rounding noise is kept. Whether that is all depends on the other rows too.
    unjudged = table._replace(origin=np.zeros(table.x.shape[1] + 1))
    problem = Problem(unjudged, intercept=True, with_gram=True, known=known)
    shift, nudge, length = problem.scales
    root = cholesky_root(problem, least_rcond)
    if root is None:
        root = problem.root(np.arange(problem.p), problem.y)
    root *= length
    low, high = constant_range(table, is_faint(table, shift, length) & (table.origin is None))
    return Moments(table.nobs, float(table.weight), shift, nudge, root, low, high)


def merge(a: Moments, b: Moments) -> Moments:
    weight = a.weight + b.weight
    gap = (b.shift - a.shift) + (b.nudge - a.nudge)
    between = np.sqrt(a.weight / weight * b.weight) * gap
    root = root_of([np.vstack([a.root, b.root, between])])
    # Move the mean of the heavier part, and keep what the new shift cannot hold in the nudge.
    base, move = (a, b.weight * gap) if a.weight >= b.weight else (b, -a.weight * gap)
    nudge = base.nudge + move / weight
    shift = base.shift + nudge
    low, high = np.maximum(a.low, b.low), np.minimum(a.high, b.high)
    return Moments(a.nobs + b.nobs, weight, shift, nudge - (shift - base.shift), root, low, high)


def agree(a: Moments, b: Moments) -> bool:
    """Tell whether two sets of moments are the same but for rounding."""
    spread = np.abs(b.root).max(axis=0) / np.sqrt(b.weight)
    unit = spread + 1e-6 * np.abs(b.shift)
    unit = np.where(unit > 0, unit, 1)
    roots = [part.root / unit / np.sqrt(part.weight) for part in (a, b)]
    means = (a.shift - b.shift + a.nudge - b.nudge) / unit
    differences = np.append(means, roots[0].T @ roots[0] - roots[1].T @ roots[1])
    return bool(np.abs(differences).max() < 1e-8)


def stand_in(parts: Sequence[Moments], whole: Moments, intercept: bool) -> tuple[Table, np.ndarray]:
    """Return a few weighted rows with the moments of each part, and the part of each row.

    They are the mean plus and minus a multiple of each row of the root.
    """
    origin = whole.shift if intercept else np.zeros_like(whole.shift)
    spread = np.abs(whole.root).max(axis=0) / np.sqrt(whole.weight)
    varies = (spread > CONSTANT * np.abs(whole.shift)) & (whole.low > whole.high)
    blocks = []
    for part in parts:
        offsets = part.root * np.sqrt(len(part.root) / part.weight)
        blocks.append(part.shift - origin + part.nudge + np.vstack([offsets, -offsets]))
    sizes = np.array([len(block) for block in blocks])
    rows, which = np.vstack(blocks), np.repeat(np.arange(len(parts)), sizes)
    if intercept:
        rows *= varies
        for k, j, constant in _constant_without_one(parts, varies):
            rows[which != k, j] = constant - origin[j]
    weights, counts = np.array([(part.weight, part.nobs) for part in parts]).T / sizes
    x, y = rows[:, :-1], rows[:, -1].copy()
    return Table(x, y, None, np.sqrt(weights)[which], counts[which], origin), which


def _constant_without_one(
    parts: Sequence[Moments], varies: np.ndarray
) -> Iterator[tuple[int, int, float]]:
    """Yield each part and column such that the other parts are one constant, and that constant."""
    low, high = np.array([part.low for part in parts]), np.array([part.high for part in parts])
    could_be = varies & ((low <= high).sum(axis=0) >= max(1, len(parts) - 1))
    for j in np.flatnonzero(could_be).tolist():
        for k in {int(low[:, j].argmax()), int(high[:, j].argmin())}:
            least, greatest = np.delete(low[:, j], k).max(), np.delete(high[:, j], k).min()
            if least <= greatest:
                others = parts[k - 1]
                yield k, j, others.shift[j] + others.nudge[j]
