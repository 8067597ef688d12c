"""Paths by terms beside the Lasso, on real data: python benchmarks/terms_against_lasso.py

Both are cross-validated on the same ten folds, drawn ten times. Each row gives the least mean
deviance of each, and the model there. The standard error is that of the folds' paired differences.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from timing import print_row

import lars

N_FOLDS, REPEATS = 10, 10


class Study(NamedTuple):
    name: str
    family: str
    formula: str
    data: pd.DataFrame


class Best(NamedTuple):
    """The point of least cross-validated deviance."""

    errors: np.ndarray  # (repeats, folds)
    n_columns: int
    of_columns: int


STUDIES = (
    Study(
        "Heart disease",
        "binomial",
        "chd ~ (tobacco + ldl + famhist + typea + obesity + age)^2",
        lars.datasets.heart(),
    ),
    Study(
        "Insurance claims",
        "poisson",
        "Claims ~ (District + Group + Age)^2 + offset(log(Holders))",
        pd.read_csv(Path(__file__).parents[1] / "tests/data/insurance.csv"),
    ),
    Study(
        "Lung cancer",
        "cox",
        "Surv(time, status) ~ (trt + celltype + karno + age + prior)^2",
        lars.datasets.veteran(),
    ),
)


def best_of(study: Study, **options: Any) -> Best:
    fit = lars.fit(study.formula, study.data, family=study.family, **options)
    cv = fit.cv(N_FOLDS, repeats=REPEATS, seed=1)
    errors = cv._curve.errors[:, cv.table.index.get_loc(cv.best())]
    n_columns = np.count_nonzero(cv.coef()[list(fit.columns)])
    return Best(errors.reshape(REPEATS, N_FOLDS), n_columns, len(fit.columns))


def main() -> None:
    names = ["Data", "Family", "Columns", "Lasso", "Centred Lasso", "Heredity"]
    print_row([*names, "Heredity less the better Lasso (SE)"], header=True)
    for study in STUDIES:
        lassos = [best_of(study), best_of(study, center=True)]
        terms = best_of(study, heredity=True)
        gaps = terms.errors - min(lassos, key=lambda best: best.errors.mean()).errors
        error = gaps.std(axis=1, ddof=1).mean() / np.sqrt(N_FOLDS)
        cells = [f"{best.errors.mean():.4f} ({best.n_columns})" for best in (*lassos, terms)]
        gap = f"{gaps.mean():+.4f} ({error:.4f})"
        print_row([study.name, study.family, str(terms.of_columns), *cells, gap])


if __name__ == "__main__":
    main()
