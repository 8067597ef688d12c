"""Do the intervals cover, and are null p-values uniform? python benchmarks/calibration.py [name ...]

Each replication draws a new response on a fixed design with correlated columns, chooses a model,
and asks for `inference`. The truth is least squares on the chosen columns, without the noise. A
replication counts once, through one chosen column drawn at random, so the trials are independent.
"""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri
from scipy.stats import kstest
from threadpoolctl import threadpool_limits
from timing import print_table

import lars

ROWS, LEVEL = 60, 0.95
MAIN_EFFECTS, PAIRS = "y ~ .", "y ~ (a + b + c + d)^2"


class Rule(NamedTuple):
    formula: str
    infer: Callable[[lars.LarsFit], pd.DataFrame]
    replications: int  # with weak signals, and as many with none
    options: dict[str, object] = {}


RULES = {
    "Least Cp": Rule(MAIN_EFFECTS, lambda fit: fit.inference("cp"), 2000),
    "Fixed lambda": Rule(MAIN_EFFECTS, lambda fit: fit.inference(lambda_=1.5), 2000),
    "Five-fold cross-validation": Rule(
        MAIN_EFFECTS, lambda fit: fit.cv(5, seed=0).inference(), 500
    ),
    "Heredity, least Cp": Rule(
        PAIRS, lambda fit: fit.inference("cp"), 2000, {"type": "lar", "heredity": True}
    ),
}


class Trial(NamedTuple):
    covers: bool
    p: float
    least_squares_covers: bool
    least_squares_p: float


def design() -> pd.DataFrame:
    """Eight columns, with correlation 0.5 between every two."""
    rng = np.random.default_rng(0)
    x = rng.standard_normal((ROWS, 8)) + rng.standard_normal((ROWS, 1))
    return pd.DataFrame(x / np.sqrt(2), columns=list("abcdefgh"))


def trial(name: str, signal: float, seed: int) -> Trial | None:
    """Return None if no column is chosen."""
    rule, data, rng = RULES[name], design(), np.random.default_rng([seed, int(signal > 0)])
    mean = signal * (data["a"] + data["b"] - data["c"]).to_numpy()
    data["y"] = mean + rng.standard_normal(ROWS)
    fit = lars.fit(rule.formula, data, sigma2=1, progress=False, **rule.options)
    table = rule.infer(fit)
    if table.empty:
        return None
    chosen, k = fit.model_matrix()[table.index], rng.integers(len(table))
    truth, row = np.linalg.lstsq(chosen - chosen.mean(), mean)[0][k], table.iloc[k]
    return Trial(
        row["Lower"] < truth < row["Upper"],
        row["P"],
        abs(row["Estimate"] - truth) < ndtri((1 + LEVEL) / 2) * row["SE"],
        2 * ndtr(-abs(row["Estimate"]) / row["SE"]),
    )


def simulate(name: str, signal: float) -> pd.DataFrame:
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        seeds = range(RULES[name].replications)
        trials = pool.map(partial(trial, name, signal), seeds, chunksize=10)
        return pd.DataFrame([found for found in trials if found is not None])


def share(hits: pd.Series) -> str:
    rate = hits.mean()
    return f"{100 * rate:.1f}% ({100 * np.sqrt(rate * (1 - rate) / len(hits)):.1f})"


def row(name: str) -> list[str]:
    weak, null = simulate(name, 0.2), simulate(name, 0)
    return [
        share(weak["covers"]),
        share(weak["least_squares_covers"]),
        share(null["p"] < 0.05),
        share(null["least_squares_p"] < 0.05),
        f"{kstest(null['p'], 'uniform').pvalue:.2f}",
    ]


if __name__ == "__main__":
    header = ["Rule", "Coverage", "By least squares", "Null P below 0.05", "By least squares"]
    print_table([*header, "Test of uniformity"], {name: partial(row, name) for name in RULES})
