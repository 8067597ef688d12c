"""How well the default cross-validation chooses: python benchmarks/cv_choice.py [data sets]

Each row draws data sets with 50 columns, three real effects and noise of variance 1. Every method
gets the same ten folds. The error of a chosen model is its exact mean squared error on new rows.
"""

import sys
import warnings
from itertools import product

import numpy as np
from sklearn.linear_model import LassoLarsCV
from sklearn.model_selection import PredefinedSplit
from timing import print_row

import lars

P = 50
ROWS = (25, 40, 51, 56, 62, 75, 100)
SIGNALS = (0.3, 1, 10)  # multiples of the effects 3, -2 and 1, taken in turn


def errors(n: int, near_copy: bool, seed: int) -> tuple[float, float, float, bool]:
    """Return the errors of the default, R's fractions and LassoLarsCV, and if lambda was used."""
    rng = np.random.default_rng(seed)
    mixing, beta = np.eye(P), np.zeros(P)
    if near_copy:
        mixing[[0, -1], -1] = 1, 10 ** rng.uniform(-4, -1)
    beta[:3] = SIGNALS[seed % len(SIGNALS)] * np.array([3, -2, 1])
    x = rng.standard_normal((n, P)) @ mixing
    y, labels = x @ beta + rng.standard_normal(n), np.arange(n) % 10

    def error(intercept: float, *slopes: float) -> float:
        return 1 + intercept**2 + np.square(mixing @ (slopes - beta)).sum()

    fit = lars.lars(x, y)
    default, by_fraction = fit.cv(labels), fit.cv(labels, mode="fraction")
    rival = LassoLarsCV(cv=PredefinedSplit(labels)).fit(x, y)
    return (
        error(*default.coef()),
        error(*by_fraction.coef()),
        error(rival.intercept_, *rival.coef_),
        default.matched_by == "lambda",
    )


def main(n_sets: int) -> None:
    methods = ("default", "by fraction", "`LassoLarsCV`")
    columns = [f"{what}, {method}" for what in ("Median", "Worst") for method in methods]
    print_row(["Columns", "Rows", "Matched by lambda", *columns], header=True)
    for near_copy, n in product((False, True), ROWS):
        results = np.array([errors(n, near_copy, seed) for seed in range(n_sets)])
        figures = *np.median(results[:, :3], axis=0), *results[:, :3].max(axis=0)
        kind = "one near copy" if near_copy else "independent"
        cells = [f"{figure:.2f}" if figure < 100 else f"{figure:,.0f}" for figure in figures]
        print_row([kind, str(n), f"{results[:, 3].mean():.0%}", *cells])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 90)
