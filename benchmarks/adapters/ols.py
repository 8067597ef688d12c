"""The unit of cost, "LS": one least squares fit by the normal equations, without even centring."""

import numpy as np
from scipy.linalg.blas import dgemv, dsyrk
from scipy.linalg.lapack import dposv


def solve(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Use the Gram matrix of the shorter side. A wide x gets its shortest solution."""
    n, p = x.shape
    if n >= p:
        return dposv(dsyrk(1.0, x.T), dgemv(1.0, x.T, y), overwrite_a=True)[1]
    return dgemv(1.0, x.T, dposv(dsyrk(1.0, x.T, trans=1), y, overwrite_a=True)[1])
