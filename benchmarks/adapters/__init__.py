"""One module per contender.

`solve(x, y)` is timed, from the raw arrays. `knots(result, x)` is not, and returns a row of
coefficients for each knot, on the scale of centred columns of unit length. A contender in
another language has `timed(x, y, limit)` in place of `solve`, and returns its time and result.
"""

import numpy as np
from scipy.linalg.blas import dgemv, dsyrk

SHALLOW = 0.01  # of the first lambda, where glmnet and adelie stop on wide data


def unit_columns(x: np.ndarray) -> np.ndarray:
    z = np.subtract(x, x.mean(axis=0), order="F")
    z /= np.sqrt(np.einsum("ij,ij->j", z, z))
    return z


def on_unit_columns(beta: np.ndarray, x: np.ndarray) -> np.ndarray:
    return beta * x.std(axis=0) * np.sqrt(len(x))


def unit_moments(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return Z'Z and Z'y. Scaling the Gram matrix is cheaper than scaling x."""
    centred = (x - x.mean(axis=0)).T
    upper = dsyrk(1.0, centred)
    scale = upper.diagonal() ** -0.5
    gram = upper + upper.T
    gram *= scale
    gram *= scale[:, None]
    np.fill_diagonal(gram, 1)
    return gram.T if gram.flags.c_contiguous else gram, dgemv(1.0, centred, y) * scale
