"""Repeat a procedure on each split's training rows, and score it on the test rows."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from lars._base._options import Options
from lars._base._progress import Progress
from lars._base._threads import in_order
from lars._data._problem import Problem, Scales, cross_sums
from lars._data._table import Table, batches, view
from lars._solver._along import squared_errors
from lars._solver._choice import Curve, Request, Score, Trial, error_curve
from lars._solver._procedure import solve
from lars._solver._solution import Solution
from lars._solver._workload import refit_workload

# A wide fold is formed and scored from its rows, unless its sums of products stay in the cache.
FEW_COLUMNS = 450


class Split(NamedTuple):
    """Two lists of cells, in which a cell may be repeated."""

    test: np.ndarray
    train: np.ndarray | None = None  # None for all the others


class Fold(NamedTuple):
    """One split, ready to solve."""

    training: Problem
    held: Table
    sums: np.ndarray | None  # of the held rows' [x y 1], about `shift`; None to use the rows
    shift: np.ndarray
    share: float  # of the whole data's weight, in the training rows
    divisor: float  # turns the held rows' sum of squared errors into their mean


class Folds:
    """Splits of a problem's rows. A cell is a set of rows that no split separates.

    Without `splits`, each cell is held out in turn. A split with no test rows is left out. Splits
    that the caller `labelled` count equally, and random ones by their mean weight.
    """

    def __init__(
        self,
        problem: Problem,
        cells: np.ndarray,
        labelled: bool,
        splits: Sequence[Split] | None = None,
    ) -> None:
        self.problem, self.labelled = problem, labelled
        if splits is None:
            splits = [Split(cell) for cell in np.flatnonzero(np.bincount(cells))[:, None]]
        named = (part.max() for split in splits for part in split if part is not None)
        n_cells = int(max(named)) + 1  # A cell may have lost all its rows.
        self._order = np.argsort(cells, kind="stable")
        self._sizes = np.bincount(cells, minlength=n_cells)
        self._stops = self._sizes.cumsum()
        self._counts = np.bincount(cells, problem.table.counts, n_cells)
        self.splits = [split for split in splits if self.n_tested(split)]

    def rows(self, cells: np.ndarray) -> np.ndarray:
        """Return the table's rows that lie in some cells."""
        sizes, stops = self._sizes[cells], self._stops[cells]
        if len(cells) == 1:
            return self._order[stops[0] - sizes[0] : stops[0]]
        places = np.arange(sizes.sum()) + np.repeat(stops - sizes.cumsum(), sizes)
        return np.sort(self._order[places])

    def n_tested(self, split: Split) -> int:
        return round(self._counts[split.test].sum())

    def n_trained(self, split: Split) -> int:
        if split.train is None:
            return self.problem.nobs - self.n_tested(split)
        return round(self._counts[split.train].sum())

    @cached_property
    def fewest_rows(self) -> int:
        """The size of the smallest training set."""
        return min(map(self.n_trained, self.splits))

    @cached_property
    def _weight(self) -> float:
        return self.problem.table.weight

    def fold(self, split: Split) -> Fold:
        problem, held_out = self.problem, self.rows(split.test)
        held, shift = problem.table.subset(held_out), problem.scales.shift
        by_sums = problem.with_gram and problem.p < max(len(problem.table.y), FEW_COLUMNS)
        sums = cross_sums(held, shift) if by_sums else None
        if split.train is None:
            training = problem.without(held_out, sums)
        else:
            table = problem.table.subset(self.rows(split.train))
            training = Problem(table, problem.intercept, problem.with_gram)
        divisor = held.weight if self.labelled else held.nobs * self._weight / problem.nobs
        return Fold(training, held, sums, shift, training.table.weight / self._weight, divisor)


def cross_validated(folds: Folds, whole: Solution, request: Request) -> Curve:
    return error_curve(whole, request, partial(_map_trials, folds, whole))


def _map_trials(folds: Folds, whole: Solution, score: Callable[[Trial], Score]) -> list[Score]:
    def run(split: Split) -> Score:
        return score(trial_of(folds.fold(split), whole.options))

    first = folds.splits[0]
    rows_read = sum(len(folds.rows(cells)) for cells in first if cells is not None)
    scores, load = [], refit_workload(folds.problem, whole, len(folds.splits), rows_read)
    with (
        Progress(whole.options.progress, "fold", len(folds.splits)) as progress,
        in_order(run, folds.splits, load) as results,
    ):
        for result in results:
            scores.append(result)
            progress.advance()
    return scores


def trial_of(fold: Fold, options: Options) -> Trial:
    try:
        solution = solve(fold.training, options, Progress(False, "step"))
    except ValueError as error:
        raise ValueError(f"In a fold with {fold.training.nobs:,} training rows: {error}") from error
    return Trial(solution, fold.share, partial(_mean_errors, fold, solution))


def _mean_errors(fold: Fold, solution: Solution, steps: np.ndarray) -> np.ndarray:
    scales = fold.training.scales
    if fold.sums is None:
        return _from_rows(fold.held, scales, solution, steps) / fold.divisor
    means = scales.shift - fold.shift + scales.nudge
    errors, lost = errors_from_sums(fold.sums, means, solution, steps)
    if lost.any():
        errors[lost] = _from_rows(fold.held, scales, solution, steps[lost])
    return errors / fold.divisor


def errors_from_sums(
    sums: np.ndarray, means: np.ndarray, solution: Solution, steps: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return sums of squared errors as quadratic forms in [x y 1], and which lost their digits.

    `means` are the training rows' means of [x y], less the shift that `sums` are about.
    """
    fitted = solution.fitted
    rows = steps if solution.refits is None else solution.model_rows(steps)
    scale = solution.y_length * solution.scales.inverse_length[fitted.columns]
    return squared_errors(sums, means, fitted.columns, fitted.coef, scale, rows.astype(float))


def _from_rows(held: Table, scales: Scales, solution: Solution, steps: np.ndarray) -> np.ndarray:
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
