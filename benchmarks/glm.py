"""Logistic and Poisson paths beside glmnet: python benchmarks/glm.py [part of a row's name ...]

lars finds every knot: to the path's end, and then only as far down in lambda as glmnet went. glmnet
has its defaults, of up to 100 points. In brackets is the worst breach of the optimality conditions,
over the first lambda. Memory is the peak that `tracemalloc` sees, as a multiple of x.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from adapters import glmnet, on_unit_columns, unit_columns
from contender import LIMIT
from scipy.special import expit
from timing import best_time, duration, peak_bytes, print_table, shape
from workloads import Arrays, neighbours

import lars

SHAPES = [(500, 40), (2000, 200), (20_000, 100), (100, 5000), (200, 10_000)]
MEANS = {"binomial": expit, "poisson": np.exp}
HAS_GLMNET = glmnet.available()


class Accuracy(NamedTuple):
    error: float
    end: float  # the last lambda, over the first


def workload(family: str, n: int, p: int) -> Arrays:
    """AR(1) columns, of which ten have effects."""
    rng = np.random.default_rng(0)
    x = neighbours(rng, n, p)
    signal = x[:, rng.choice(p, 10, replace=False)] @ rng.standard_normal(10)
    signal /= signal.std()
    y = rng.poisson(np.exp(signal)) if family == "poisson" else 1.5 * signal > rng.logistic(size=n)
    return x, y.astype(float)


def accuracy(beta: np.ndarray, family: str, x: np.ndarray, y: np.ndarray) -> Accuracy:
    """Judge up to 100 rows of slopes, each with its best intercept."""
    z = unit_columns(x)
    b = on_unit_columns(beta[np.unique(np.linspace(0, len(beta) - 1, 100).astype(int))], x)
    etas = b @ z.T
    for _ in range(25):  # Newton's method, in short steps
        means = MEANS[family](etas)
        variances = means if family == "poisson" else means * (1 - means)
        etas += ((y - means).sum(axis=1) / variances.sum(axis=1)).clip(-1, 1)[:, None]
    c = (y - MEANS[family](etas)) @ z
    lambdas = np.abs(c).max(axis=1, keepdims=True)
    error = np.abs(c - lambdas * np.sign(b))[b != 0].max()
    return Accuracy(error / lambdas[0, 0], lambdas[-1, 0] / lambdas[0, 0])


def race(family: str, n: int, p: int) -> list[str]:
    x, y = workload(family, n, p)
    path = partial(lars.lars, x, y, family=family)
    seconds, fit = best_time(path)
    error = accuracy(fit.beta.to_numpy(), family, x, y).error
    cells = [str(fit.n_steps), f"{duration(seconds)} ({error:.0e})"]
    cells.append(f"{peak_bytes(path) / x.nbytes:.1f}x")
    if not HAS_GLMNET:
        return [*cells, "", "", ""]
    theirs, beta = glmnet.timed(x, y, LIMIT, family)
    error, end = accuracy(beta, family, x, y)
    ours, _ = best_time(partial(path, min_lambda_ratio=end))
    return [*cells, duration(ours), f"{duration(theirs)} ({error:.0e})", f"{ours / theirs:.1f}x"]


if __name__ == "__main__":
    header = ["Workload", "Steps", "lars", "Memory", "To glmnet's end", "glmnet", "Ratio"]
    rows = {
        f"{name}, {shape(*size)}": partial(race, name, *size) for name in MEANS for size in SHAPES
    }
    print_table(header, rows)
