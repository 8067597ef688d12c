"""How well the default cross-validation chooses: python benchmarks/cv_choice.py [data sets]

Each row draws data sets with 50 columns and noise of variance 1. Every method
gets the same ten folds. The error of a chosen model is its exact mean squared error on new rows.
"""

import sys
import warnings
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import LassoLarsCV
from sklearn.model_selection import PredefinedSplit
from timing import print_row

import lars

P = 50
SHARES = (0, 0.25, 0.5, 0.75, 1)
SPARSE, DENSE = np.pad([3.0, -2, 1], (0, P - 3)), 0.9 ** np.arange(P)


class Truth(NamedTuple):
    name: str
    effects: np.ndarray
    signals: tuple[float, ...]  # multiples of the effects, taken in turn
    rows: tuple[int, ...]
    near_copy: bool = False


TRUTHS = (
    Truth("sparse", SPARSE, (0.3, 1, 10), (25, 45, 51, 56, 65, 100)),
    Truth("sparse, near copy", SPARSE, (0.3, 1, 10), (51, 75, 100), near_copy=True),
    Truth("dense", DENSE, (1, 5), (45, 51, 65)),
    Truth("dense, low noise", DENSE, (50,), (45, 51, 53, 56, 65)),
)


class Draw(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    labels: np.ndarray  # of the folds
    error: Callable[..., float]  # of an intercept and slopes


def draw(n: int, truth: Truth, seed: int) -> Draw:
    rng = np.random.default_rng(seed)
    mixing, beta = np.eye(P), truth.signals[seed % len(truth.signals)] * truth.effects
    if truth.near_copy:
        mixing[[0, -1], -1] = 1, 10 ** rng.uniform(-4, -1)
    x = rng.standard_normal((n, P)) @ mixing
    y, labels = x @ beta + rng.standard_normal(n), np.arange(n) % 10

    def error(intercept: float, *slopes: float) -> float:
        return 1 + intercept**2 + np.square(mixing @ (slopes - beta)).sum()

    return Draw(x, y, labels, error)


def errors(n: int, truth: Truth, seed: int) -> tuple[float, float, float, bool]:
    """Return the errors of the default, R's fractions and LassoLarsCV, and if lambda was used."""
    x, y, labels, error = draw(n, truth, seed)
    fit = lars.lars(x, y)
    default, by_fraction = fit.cv(labels), fit.cv(labels, mode="fraction")
    rival = LassoLarsCV(cv=PredefinedSplit(labels)).fit(x, y)
    return (
        error(*default.coef()),
        error(*by_fraction.coef()),
        error(rival.intercept_, *rival.coef_),
        default.matched_by == "lambda",
    )


def other_errors(n: int, truth: Truth, seed: int) -> list[float]:
    """Return the errors of the Lasso by cross-validation and AICc, and of the relaxed Lasso."""
    x, y, labels, error = draw(n, truth, seed)
    fit = lars.lars(x, y)
    relaxed, tuned = lars.lars(x, y, hybrid=0.5).cv(labels), fit.tune(labels, hybrid=SHARES)
    choices = fit.cv(labels).coef(), fit.coef("aicc"), relaxed.coef(), tuned.coef()
    return [error(*coef) for coef in choices]


def cells_of(results: np.ndarray) -> list[str]:
    figures = *np.median(results, axis=0), *results.max(axis=0)
    return [f"{figure:.2f}" if figure < 100 else f"{figure:,.0f}" for figure in figures]


def compare_other_ways(n_sets: int) -> None:
    methods = ("`cv`", "AICc", "`hybrid=0.5`", "`tune`")
    columns = [f"{what}, {method}" for what in ("Median", "Worst") for method in methods]
    print_row(["Truth", "Rows", *columns], header=True)
    for truth, n in product(TRUTHS, (25, 51, 100)):
        results = np.array([other_errors(n, truth, seed) for seed in range(n_sets)])
        print_row([truth.name, str(n), *cells_of(results)])


def compare_matchings(n_sets: int) -> None:
    methods = ("default", "by fraction", "`LassoLarsCV`")
    columns = [f"{what}, {method}" for what in ("Median", "Worst") for method in methods]
    print_row(["Truth", "Rows", "Matched by lambda", *columns], header=True)
    for truth, n in [(each, n) for each in TRUTHS for n in each.rows]:
        results = np.array([errors(n, truth, seed) for seed in range(n_sets)])
        cells = cells_of(results[:, :3])
        print_row([truth.name, str(n), f"{results[:, 3].mean():.0%}", *cells])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sets = int(sys.argv[1]) if len(sys.argv) > 1 else 90
    compare_matchings(sets)
    print()
    compare_other_ways(sets)
