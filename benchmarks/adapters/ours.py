import numpy as np

import lars
from adapters import on_unit_columns


def solve(x: np.ndarray, y: np.ndarray) -> lars.LarsFit:
    return lars.lars(x, y)


def knots(fit: lars.LarsFit, x: np.ndarray) -> np.ndarray:
    return on_unit_columns(fit.beta.to_numpy(), x)
