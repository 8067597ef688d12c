"""Our exact path, as deep as the peers' grids go."""

import numpy as np

import lars
from adapters import SHALLOW
from adapters.ours import knots

__all__ = ["knots", "solve"]


def solve(x: np.ndarray, y: np.ndarray) -> lars.LarsFit:
    return lars.lars(x, y, min_lambda_ratio=SHALLOW)
