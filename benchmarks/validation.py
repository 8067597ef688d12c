"""Whether validate() finds a model's true AUC: python benchmarks/validation.py [data sets]

Each data set has independent normal columns, of which five have the same effect on the log odds.
A logistic Lasso is chosen by its cross-validated AUC. That model's true AUC comes from new rows.
"""

import sys
from time import process_time
from typing import NamedTuple

import numpy as np
from scipy.special import expit
from scipy.stats import mannwhitneyu
from timing import print_row

import lars

N_TRUE, N_NEW, INNER_FOLDS = 5, 20_000, 5


class Design(NamedTuple):
    name: str
    n: int
    p: int
    effect: float


DESIGNS = (
    Design("Only noise", 100, 500, 0.0),
    Design("Effects of 1", 100, 500, 1.0),
    Design("Effects of 0.6", 300, 50, 0.6),
)


def auc(score: np.ndarray, y: np.ndarray) -> float:
    return mannwhitneyu(score[y], score[~y]).statistic / (y.sum() * (~y).sum())


def outcomes(x: np.ndarray, effect: float, rng: np.random.Generator) -> np.ndarray:
    return rng.random(len(x)) < expit(effect * x[:, :N_TRUE].sum(axis=1) - 0.5)


def true_auc(coef: np.ndarray, effect: float, rng: np.random.Generator) -> float:
    """The columns with no effect add one normal variable to the score."""
    if not effect:
        return 0.5
    x = rng.standard_normal((N_NEW, N_TRUE + 1))
    score = x @ np.append(coef[:N_TRUE], np.linalg.norm(coef[N_TRUE:]))
    return auc(score, outcomes(x, effect, rng))


def trial(design: Design, seed: int) -> list[float]:
    """Return the true, maximized and validated AUC, whether it was covered, and two CPU times."""
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((design.n, design.p))
    y, started = outcomes(x, design.effect, rng), process_time()
    fit = lars.lars(x, y, family="binomial", progress=False)
    cv, chosen = fit.cv(INNER_FOLDS, measure="auc", seed=rng), process_time()
    estimate, lower, upper = cv.validate(seed=rng).table.loc["AUC"]
    times = [chosen - started, process_time() - chosen]
    truth = true_auc(cv.coef()[list(fit.columns)].to_numpy(), design.effect, rng)
    return [truth, cv.table["CV"].max(), estimate, lower <= truth <= upper, *times]


def main(n_sets: int) -> None:
    names = ["Data", "Rows x columns", "True AUC", "Best `CV`", "`validate`", "Covered", "Cost"]
    print_row(names, header=True)
    for design in DESIGNS:
        results = np.array([trial(design, seed) for seed in range(n_sets)])
        means, errors = results.mean(axis=0), results.std(axis=0, ddof=1) / np.sqrt(n_sets)
        areas = [f"{means[j]:.3f} ({errors[j]:.3f})" for j in range(3)]
        rest = [f"{means[3]:.0%}", f"{means[5] / means[4]:.1f}"]
        print_row([design.name, f"{design.n} x {design.p}", *areas, *rest])


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 80)
