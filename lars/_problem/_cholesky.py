"""An R factor of a problem's cross-products from its Gram matrix, where that keeps the digits.

Exactly collinear columns are common: nested factors, or a partition that lacks a baseline level.
The Gram matrix cannot tell them from nearly collinear ones, but one pass over the rows can.

The factorization is Cholesky's with complete pivoting: see section 10.3 of Higham (2002), Accuracy
and Stability of Numerical Algorithms.
"""

import numpy as np
from scipy.linalg.blas import dtrsm
from scipy.linalg.lapack import dpocon, dpstrf

from lars._base._tolerances import CHOLESKY_ZERO, NOISE
from lars._matrix._batches import batches
from lars._problem._problem import Problem


def cholesky_factor(problem: Problem, least_rcond: float) -> np.ndarray | None:
    """Return R with the cross-products of [Z y], or None if only a QR factor is accurate."""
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
