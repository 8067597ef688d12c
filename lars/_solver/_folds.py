"""Repeat a procedure without each fold, and score it on that fold."""

from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dsymm

from lars._base._progress import Progress
from lars._base._tolerances import RSS_CANCELLED
from lars._data._problem import Problem, cross_sums
from lars._data._table import Table, batches, view
from lars._solver._points import locate
from lars._solver._procedure import solve
from lars._solver._solution import Solution


class Folds(NamedTuple):
    problem: Problem  # one whose rows can be held out
    codes: np.ndarray  # the fold of each row
    labelled: bool  # The user's own groups count equally. Random ones count by their mean weight.


def fold_errors(
    folds: Folds, whole: Solution, mode: str, index: np.ndarray
) -> tuple[np.ndarray, int]:
    """Return each fold's mean squared error at each point, and how many paths lost precision."""
    problem, codes, labelled = folds
    order = np.argsort(codes, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
    errors, n_imprecise = np.full((len(parts), len(index)), np.nan), 0
    mean_weight = problem.table.weight / problem.nobs
    with Progress(whole.options.progress, "fold", len(parts)) as progress:
        for row, held_out in zip(errors, parts, strict=True):
            held = problem.table.subset(held_out)
            sums = cross_sums(held, problem.scales.shift) if problem.with_gram else None
            training = problem.without(held_out, sums)
            solution, steps = _repeat(training, whole, mode, index)
            if sums is not None:
                row[:] = _from_sums(sums, problem, training, solution, steps)
            if (lost := np.isnan(row)).any():
                row[lost] = _from_rows(held, training, solution, steps[lost])
            row /= held.weight if labelled else held.nobs * mean_weight
            n_imprecise += solution.imprecise
            progress.advance()
    return errors, n_imprecise


def _repeat(
    training: Problem, whole: Solution, mode: str, index: np.ndarray
) -> tuple[Solution, np.ndarray]:
    """Return a fold's fit, and the steps on it that match the points of the whole data's."""
    try:
        solution = solve(training, whole.options)
    except ValueError as error:
        raise ValueError(f"In a fold with {training.nobs:,} training rows: {error}") from error
    if mode == "step" and whole.reaches_null:
        index = index + (solution.null_step - whole.null_step)  # Count from the null model.
    return solution, locate(solution, mode, index)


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
