"""Repeat a procedure without each fold, and score it on that fold."""

import numpy as np
from scipy.linalg.blas import dsymm

from lars._data._problem import Problem, cross_sums
from lars._data._table import Table, batches, view
from lars._options import Options
from lars._progress import Progress
from lars._solver._points import locate
from lars._solver._procedure import solve
from lars._solver._solution import Solution
from lars._tolerances import RSS_CANCELLED


def fold_errors(
    problem: Problem, options: Options, codes: np.ndarray, mode: str, index: np.ndarray
) -> tuple[np.ndarray, int]:
    """Return each fold's mean squared error at each point, and how many paths lost precision."""
    order = np.argsort(codes, kind="stable")
    folds = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
    errors, n_imprecise = np.empty((len(folds), len(index))), 0
    with Progress(options.progress, "fold", len(folds)) as progress:
        for k, rows in enumerate(folds):
            held = problem.table.subset(rows)
            sums = cross_sums(held, problem.scales.shift) if problem.with_gram else None
            training = problem.without(rows, sums)
            solution = solve(training, options)
            steps = locate(solution, mode, index)
            errors[k] = (
                np.nan if sums is None else _from_sums(sums, problem, training, solution, steps)
            )
            lost = np.isnan(errors[k])
            if lost.any():
                errors[k, lost] = _from_rows(held, training, solution, steps[lost])
            errors[k] /= (
                len(rows) if held.root_weights is None else np.square(held.root_weights).sum()
            )
            n_imprecise += solution.path.ending == "imprecise"
            progress.advance()
    return errors, n_imprecise


def _from_sums(
    sums: np.ndarray, whole: Problem, training: Problem, solution: Solution, steps: np.ndarray
) -> np.ndarray:
    """Return sums of squared errors as quadratic forms in [x y 1], or NaN where they cancel."""
    p = whole.p
    forms = np.zeros((p + 2, len(steps)), order="F")
    forms[solution.path.columns], forms[p] = -solution.slopes(steps).T, 1
    means = training.scales.shift - whole.scales.shift + training.scales.nudge
    forms[p + 1] = -np.einsum("i,ij->j", means, forms[: p + 1])
    errors = np.einsum("ij,ij->j", forms, dsymm(1.0, sums, forms, lower=True))
    sizes = np.einsum("i,ij->j", np.sqrt(sums.diagonal()), np.abs(forms))
    return np.where(errors > RSS_CANCELLED * sizes**2, errors, np.nan)


def _from_rows(held: Table, training: Problem, solution: Solution, steps: np.ndarray) -> np.ndarray:
    scales = training.scales
    x = view(held.x, held.rows, held.root_weights, *scales.of_x).select(solution.path.columns)
    y = held.y - scales.shift[-1] - scales.nudge[-1]
    y = y if held.root_weights is None else y * held.root_weights
    coef = solution.unit_coef(steps).T * solution.y_length
    return np.concatenate(
        [
            np.square(y[:, None] - x.combine(coef[:, points])).sum(axis=0)
            for points in batches(len(steps), len(y))
        ]
    )
