"""Reduce rows that do not fit in memory to their means and their centred sums of products, S.

A path by squared error depends on nothing else. So each partition of a Dask frame is reduced, the
results are merged, and a few pseudo-observations with the same moments stand in for the rows.

S is kept as a factor R with R'R = S. Unlike S itself, R keeps the digits of a nearly collinear
design or a nearly exact fit.

Two parts merge by the pairwise update of Chan, Golub and LeVeque (1983), The American
Statistician 37.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dtrsm
from scipy.linalg.lapack import dpocon, dpstrf

from lars._base._tolerances import CHOLESKY_RCOND, CHOLESKY_ZERO, CONSTANT, NOISE
from lars._matrix._batches import batches
from lars._matrix._r_factor import r_factor_of
from lars._matrix._table import Table
from lars._problem._problem import Problem
from lars._problem._rounding import constant_range, is_nearly_constant
from lars._problem._sums import Sums


class Moments(NamedTuple):
    """The weighted moments of some rows of [x y]. Each vector is (p + 1,)."""

    nobs: int
    weight: float  # the rows' total
    mean_high: np.ndarray  # The means are mean_high + mean_low.
    mean_low: np.ndarray
    r_factor: np.ndarray  # R, with p + 1 columns and no more rows than that
    # The range of constants that a column could be but for rounding. It is empty if it varies.
    low: np.ndarray
    high: np.ndarray


def moments_of(
    table: Table, known: Sums | None = None, least_rcond: float = CHOLESKY_RCOND
) -> Moments:
    """Return a table's moments. `known` gives its sums of products, if they are at hand."""
    # With an origin, rounding noise is kept. Whether that is all depends on the other rows too.
    unjudged = table._replace(origin=np.zeros(table.x.shape[1] + 1))
    problem = Problem(unjudged, intercept=True, with_gram=True, known=known)
    mean_high, mean_low, length = problem.scales
    r_factor = cholesky_factor(problem, least_rcond)
    if r_factor is None:
        r_factor = problem.r_factor(np.arange(problem.p), problem.y)
    r_factor *= length
    low, high = constant_range(
        table, is_nearly_constant(table, mean_high, length) & (table.origin is None)
    )
    return Moments(table.nobs, float(table.weight), mean_high, mean_low, r_factor, low, high)


def cholesky_factor(problem: Problem, least_rcond: float) -> np.ndarray | None:
    """Return R with R'R = [Z y]'[Z y], (rank, p + 1), or None if only a QR factor is accurate.

    Exactly collinear columns are common: nested factors, or a partition that lacks a baseline
    level. The Gram matrix cannot tell them from nearly collinear ones, but a pass over the rows
    can. The factorization is Cholesky's with complete pivoting: see section 10.3 of Higham (2002),
    Accuracy and Stability of Numerical Algorithms.
    """
    p = problem.p
    gram = np.zeros((p + 1, p + 1), order="F")
    gram[:p, :p], gram[p, :p] = problem.gram, problem.xty
    varies = problem.scales.length > 0
    gram[p, p] = varies[p]
    lower, pivots, rank, _ = dpstrf(gram, CHOLESKY_ZERO, lower=True, overwrite_a=True)
    order = pivots - 1
    # The entries are at most 1, so the norm of the inverse tells how much their errors grow.
    if not rank or dpocon(lower[:rank, :rank], 1.0, uplo="L")[0] < least_rcond**2:
        return None
    dependent = rank + np.flatnonzero(varies[order[rank:]])
    if len(dependent):
        combinations = np.zeros((p + 1, len(dependent)))
        combinations[order[:rank]] = dtrsm(
            -1.0, lower[:rank, :rank], lower[dependent, :rank].T, lower=True, trans_a=True
        )
        combinations[order[dependent], np.arange(len(dependent))] = 1
        if not _vanish(problem, combinations):
            return None
    return lower[order.argsort(), :rank].T


def _vanish(problem: Problem, combinations: np.ndarray) -> bool:
    """Tell whether some combinations of [Z y] are zero in the rows, but for rounding."""
    n, count = len(problem.y), combinations.shape[1]
    allowed, squares = np.square(NOISE * np.abs(combinations).sum(axis=0)), np.zeros(count)
    for rows in batches(n, 4 * count):
        part = problem.matrix.take(np.arange(rows.start, rows.stop))
        residuals = part.combine(combinations[:-1])
        residuals += np.outer(problem.y[rows], combinations[-1])
        squares += np.einsum("ij,ij->j", residuals, residuals)
        if np.any(squares > allowed):
            return False
    return True


def merge(a: Moments, b: Moments) -> Moments:
    """Return the moments of two sets of rows together."""
    weight = a.weight + b.weight
    gap = (b.mean_high - a.mean_high) + (b.mean_low - a.mean_low)
    between = np.sqrt(a.weight / weight * b.weight) * gap
    r_factor = r_factor_of([np.vstack([a.r_factor, b.r_factor, between])])
    # Move the mean of the heavier part, and keep what the high part cannot hold in the low.
    base, move = (a, b.weight * gap) if a.weight >= b.weight else (b, -a.weight * gap)
    mean_low = base.mean_low + move / weight
    mean_high = base.mean_high + mean_low
    low, high = np.maximum(a.low, b.low), np.minimum(a.high, b.high)
    return Moments(
        a.nobs + b.nobs,
        weight,
        mean_high,
        mean_low - (mean_high - base.mean_high),
        r_factor,
        low,
        high,
    )


def agree(a: Moments, b: Moments) -> bool:
    """Tell whether two sets of moments are the same but for rounding."""
    spread = np.abs(b.r_factor).max(axis=0) / np.sqrt(b.weight)
    unit = spread + 1e-6 * np.abs(b.mean_high)
    unit = np.where(unit > 0, unit, 1)
    r_factors = [part.r_factor / unit / np.sqrt(part.weight) for part in (a, b)]
    means = (a.mean_high - b.mean_high + a.mean_low - b.mean_low) / unit
    differences = np.append(means, r_factors[0].T @ r_factors[0] - r_factors[1].T @ r_factors[1])
    return bool(np.abs(differences).max() < 1e-8)


def pseudo_observations(
    parts: Sequence[Moments], whole: Moments, intercept: bool
) -> tuple[Table, np.ndarray]:
    """Return a few weighted rows with the moments of each part, and the part of each row.

    They are the mean plus and minus a multiple of each row of the R factor.
    """
    origin = whole.mean_high if intercept else np.zeros_like(whole.mean_high)
    spread = np.abs(whole.r_factor).max(axis=0) / np.sqrt(whole.weight)
    varies = (spread > CONSTANT * np.abs(whole.mean_high)) & (whole.low > whole.high)
    blocks = []
    for part in parts:
        offsets = part.r_factor * np.sqrt(len(part.r_factor) / part.weight)
        blocks.append(part.mean_high - origin + part.mean_low + np.vstack([offsets, -offsets]))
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
                yield k, j, others.mean_high[j] + others.mean_low[j]
