"""Solve with a large Gram matrix by one Cholesky factor, in calls short enough to interrupt."""

import numpy as np
from scipy.linalg.blas import dsyrk, dtrsm
from scipy.linalg.lapack import dpocon, dpotrf, dpotrs

from lars._base._tolerances import GRAM_INFLATION

CALL_WORK = 10**10  # operations in one call of LAPACK
NARROWEST = 64  # columns in a panel


def solve_if_accurate(gram: np.ndarray, products: np.ndarray) -> np.ndarray | None:
    """Solve with a lower triangle of unit diagonal; None if its columns are nearly collinear."""
    size, done, rest = len(gram), 0, gram
    factor = np.zeros((size, size), order="F")
    while done < size:
        width = min(size - done, max(NARROWEST, CALL_WORK // rest.size))
        corner, failed = dpotrf(rest[:width, :width], lower=True)
        if failed:
            return None
        panel = slice(done, done := done + width)
        factor[panel, panel] = corner
        if done < size:
            below = dtrsm(1.0, corner, rest[width:, :width], side=1, lower=True, trans_a=True)
            factor[done:, panel] = below
            rest = dsyrk(-1.0, below, 1.0, rest[width:, width:], lower=True)
    # Told that the matrix has norm 1, LAPACK estimates the norm of its inverse, which is at least
    # the worst variance inflation factor.
    if dpocon(factor, 1.0, uplo="L")[0] * GRAM_INFLATION < 1:
        return None
    return dpotrs(factor, products, lower=True)[0]
