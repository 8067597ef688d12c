import numpy as np
from sklearn.linear_model import lars_path, lars_path_gram

from adapters import unit_columns, unit_moments

GAIN = 1e6  # Its stopping rule is absolute, so it ends early unless y is scaled up.


def solve(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    n, p = x.shape
    y, options = (y - y.mean()) * GAIN, {"method": "lasso", "max_iter": 4 * min(n, p)}
    if n <= p:
        return lars_path(unit_columns(x), y, copy_X=False, **options)[2]
    gram, xty = unit_moments(x, y)
    return lars_path_gram(xty, gram, n_samples=n, copy_Gram=False, **options)[2]


def knots(path: np.ndarray, x: np.ndarray) -> np.ndarray:
    return path.T / GAIN
