"""Coverage and null p-values after selection: python benchmarks/calibration.py [a rule's name ...]

Each replication draws a new response on a fixed design with correlated columns, chooses a model,
and asks for `inference`. The truth is least squares on the chosen columns, without the noise. In
brackets are standard errors, which allow for the columns of one replication being dependent.
"""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri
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
    heredity: bool = False


RULES = {
    "Least Cp": Rule(MAIN_EFFECTS, lambda fit: fit.inference("cp"), 1000),
    "Fixed lambda": Rule(MAIN_EFFECTS, lambda fit: fit.inference(lambda_=1.5), 1000),
    "Five-fold cross-validation": Rule(
        MAIN_EFFECTS, lambda fit: fit.cv(5, seed=0).inference(), 200
    ),
    "Heredity, least Cp": Rule(PAIRS, lambda fit: fit.inference("cp"), 500, heredity=True),
}


def design() -> pd.DataFrame:
    """Eight columns, with correlation 0.5 between every two."""
    rng = np.random.default_rng(0)
    x = rng.standard_normal((ROWS, 8)) + rng.standard_normal((ROWS, 1))
    return pd.DataFrame(x / np.sqrt(2), columns=list("abcdefgh"))


def replicate(name: str, signal: float, seed: int) -> pd.DataFrame:
    """Return a row for each chosen column."""
    rule, data, rng = RULES[name], design(), np.random.default_rng([seed, int(signal > 0)])
    mean = signal * (data["a"] + data["b"] - data["c"]).to_numpy()
    data["y"] = mean + rng.standard_normal(ROWS)
    kind = "lar" if rule.heredity else "lasso"
    fit = lars.fit(rule.formula, data, type=kind, heredity=rule.heredity, sigma2=1, progress=False)
    table = rule.infer(fit)
    chosen = fit.model_matrix()[table.index]
    truth = np.linalg.lstsq(chosen - chosen.mean(), mean)[0]
    return pd.DataFrame(table).assign(truth=truth, seed=seed).reset_index(drop=True)


def simulate(name: str, signal: float) -> pd.DataFrame:
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        seeds = range(RULES[name].replications)
        return pd.concat(pool.map(partial(replicate, name, signal), seeds), ignore_index=True)


def share(hits: pd.Series, seeds: pd.Series) -> str:
    error = np.linalg.norm((hits - hits.mean()).groupby(seeds).sum()) / len(hits)
    return f"{100 * hits.mean():.1f}% ({100 * error:.1f})"


def least_squares_covers(found: pd.DataFrame) -> pd.Series:
    return (found["Estimate"] - found["truth"]).abs() < ndtri((1 + LEVEL) / 2) * found["SE"]


def row(name: str) -> list[str]:
    weak, null = simulate(name, 0.2), simulate(name, 0)
    independent = null.groupby("seed").sample(random_state=0)
    return [
        share(weak["truth"].between(weak["Lower"], weak["Upper"]), weak["seed"]),
        share(least_squares_covers(weak), weak["seed"]),
        share(null["P"] < 1 - LEVEL, null["seed"]),
        share(~least_squares_covers(null), null["seed"]),
        f"{kstest(independent['P'], 'uniform').pvalue:.2f}",
    ]


if __name__ == "__main__":
    header = ["Rule", "Coverage", "By least squares", "Null P below 0.05", "By least squares"]
    print_table([*header, "Test of uniformity"], {name: partial(row, name) for name in RULES})
