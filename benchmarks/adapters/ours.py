import numpy as np

import lars


def solve(x: np.ndarray, y: np.ndarray) -> lars.LarsFit:
    return lars.lars(x, y)


def knots(fit: lars.LarsFit, x: np.ndarray) -> np.ndarray:
    return fit.beta.to_numpy() * x.std(axis=0) * np.sqrt(len(x))
