import os

import numpy as np
import spams

from adapters import unit_columns, unit_moments

THREADS = int(os.environ.get("OMP_NUM_THREADS", 1))


def solve(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    n, p = x.shape
    y = y - y.mean()
    if n <= p:
        data = {"D": unit_columns(x)}
    else:
        gram, xty = unit_moments(x, y)
        data = {"Q": gram, "q": xty[:, None]}
    return spams.lasso(
        y[:, None],
        lambda1=0.0,
        mode=2,
        return_reg_path=True,
        max_length_path=3 * min(n, p),
        numThreads=THREADS,
        **data,
    )[1]


def knots(path: np.ndarray, x: np.ndarray) -> np.ndarray:
    return path.T[: np.flatnonzero(path.any(axis=0))[-1] + 1]
