"""The floor: one least squares fit by the normal equations, without even centring."""

import numpy as np
from scipy.linalg.blas import dgemv, dsyrk
from scipy.linalg.lapack import dposv


def solve(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return dposv(dsyrk(1.0, x.T), dgemv(1.0, x.T, y), overwrite_a=True)[1]
