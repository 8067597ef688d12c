"""Coverage of 95% prediction intervals: python benchmarks/prediction_intervals.py

Each replication draws training rows and new ones, and takes the intervals of a ten-fold
cross-validated Lasso. Beside them is the fit plus or minus 1.96 times the root of Rss / (n - Df).
Five columns matter, and any two have a correlation of 0.2. In brackets is a standard error.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits
from timing import print_table

import lars

REPLICATIONS, NEW_ROWS = 200, 500
SLOPES = np.array([1.0, -1.0, 0.75, -0.5, 0.5])


class Setting(NamedTuple):
    n: int
    p: int
    errors: str


SETTINGS = [
    Setting(n, p, errors) for n, p in [(200, 20), (80, 300)] for errors in ("normal", "skewed")
]


def replicate(setting: Setting, seed: int) -> list[float]:
    """Return the shares of new rows inside, below and above, and inside the obvious interval."""
    rng, (n, p, errors) = np.random.default_rng(seed), setting
    size = n + NEW_ROWS
    x = rng.standard_normal((size, p)) + 0.5 * rng.standard_normal((size, 1))
    noise = rng.standard_normal(size) if errors == "normal" else rng.exponential(size=size) - 1
    y = x[:, : len(SLOPES)] @ SLOPES + noise
    with threadpool_limits(1):
        fit = lars.lars(x[:n], y[:n], progress=False)
        cv = fit.cv(seed=seed)
        centre, lower, upper = cv.predict(x[n:], interval="prediction").to_numpy().T
    below, above = np.mean(y[n:] < lower), np.mean(y[n:] > upper)
    rss, df = np.sum(fit.residuals(step=cv.step()) ** 2), len(cv.coef(nonzero=True))
    obvious = np.abs(y[n:] - centre) <= 1.96 * np.sqrt(rss / max(n - df, 1))
    return [1 - below - above, below, above, np.mean(obvious)]


def measure(setting: Setting) -> list[str]:
    with ProcessPoolExecutor() as pool:
        found = np.array(list(pool.map(partial(replicate, setting), range(REPLICATIONS))))
    inside, *others = (f"{share:.1%}" for share in found.mean(axis=0))
    spread = 100 * found[:, 0].std(ddof=1) / np.sqrt(REPLICATIONS)
    return [f"{inside} ({spread:.1f})", *others]


if __name__ == "__main__":
    print_table(
        ["Rows x columns, errors", "Covered", "Below", "Above", "Covered by 1.96 sigma"],
        {f"{s.n} x {s.p}, {s.errors}": partial(measure, s) for s in SETTINGS},
    )
