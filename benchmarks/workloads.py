"""The benchmark's problems, as raw arrays in C order."""

from collections.abc import Callable
from functools import partial

import numpy as np

Arrays = tuple[np.ndarray, np.ndarray]


def synthetic(n: int, p: int, all_pairs: float | None = None) -> Arrays:
    """Gaussian columns with AR(1) correlation 0.5, or with one correlation between all pairs.

    There are min(n, p) / 5 true effects, and noise at half the signal's spread.
    """
    rng = np.random.default_rng(0)
    x = rng.standard_normal((n, p))
    if all_pairs is None:
        for j in range(1, p):
            x[:, j] = 0.5 * x[:, j - 1] + np.sqrt(0.75) * x[:, j]
    else:
        x *= np.sqrt(1 - all_pairs)
        x += np.sqrt(all_pairs) * rng.standard_normal((n, 1))
    effects = rng.choice(p, min(n, p) // 5, replace=False)
    signal = x[:, effects] @ rng.standard_normal(len(effects))
    return x, signal + signal.std() / 2 * rng.standard_normal(n)


def diabetes(formula: str) -> Arrays:
    import lars

    data = lars.datasets.diabetes()
    x = lars.fit(formula, data, max_steps=0).model_matrix()
    return np.ascontiguousarray(x), data["y"].to_numpy(float)


WORKLOADS: dict[str, Callable[[], Arrays]] = {
    "diabetes, 442 x 10": partial(diabetes, "y ~ ."),
    "quadratic, 442 x 64": partial(diabetes, "y ~ quad(.)"),
    "2000 x 500": partial(synthetic, 2000, 500),
    "100,000 x 200": partial(synthetic, 100_000, 200),
    "4000 x 2000": partial(synthetic, 4000, 2000),
    "200 x 20,000": partial(synthetic, 200, 20_000),
    "500 x 50,000": partial(synthetic, 500, 50_000),
    "2000 x 500, all pairs 0.9": partial(synthetic, 2000, 500, 0.9),
    "200 x 20,000, all pairs 0.9": partial(synthetic, 200, 20_000, 0.9),
}
