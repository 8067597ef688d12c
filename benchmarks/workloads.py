"""The benchmark's problems, as raw arrays in C order."""

from collections.abc import Callable
from functools import partial

import numpy as np

Arrays = tuple[np.ndarray, np.ndarray]
Columns = Callable[[np.random.Generator, int, int], np.ndarray]


def independent(rng: np.random.Generator, n: int, p: int) -> np.ndarray:
    return rng.standard_normal((n, p))


def neighbours(rng: np.random.Generator, n: int, p: int) -> np.ndarray:
    """AR(1) columns, with correlation 0.5."""
    x = independent(rng, n, p)
    for j in range(1, p):
        x[:, j] = 0.5 * x[:, j - 1] + np.sqrt(0.75) * x[:, j]
    return x


def all_pairs(rng: np.random.Generator, n: int, p: int) -> np.ndarray:
    """Correlation 0.9 between every two columns."""
    x = independent(rng, n, p)
    x *= np.sqrt(0.1)
    x += np.sqrt(0.9) * rng.standard_normal((n, 1))
    return x


def low_rank(rng: np.random.Generator, n: int, p: int) -> np.ndarray:
    """Ten factors, and noise with a tenth of their spread."""
    x = independent(rng, n, p)
    x *= 0.1
    x += independent(rng, n, 10) @ (independent(rng, 10, p) / np.sqrt(10))
    return x


def synthetic(n: int, p: int, columns: Columns = neighbours) -> Arrays:
    """Gaussian columns, min(n, p) / 5 true effects, and noise at half the signal's spread."""
    rng = np.random.default_rng(0)
    x = columns(rng, n, p)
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
    "1000 x 2000": partial(synthetic, 1000, 2000),
    "1000 x 2100": partial(synthetic, 1000, 2100),
    "1000 x 5000": partial(synthetic, 1000, 5000),
    "2000 x 10,000": partial(synthetic, 2000, 10_000),
    "200 x 20,000": partial(synthetic, 200, 20_000),
    "500 x 50,000": partial(synthetic, 500, 50_000),
    "2000 x 500, all pairs 0.9": partial(synthetic, 2000, 500, all_pairs),
    "200 x 20,000, all pairs 0.9": partial(synthetic, 200, 20_000, all_pairs),
}
