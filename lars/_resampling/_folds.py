"""Repeat a procedure on each split's training rows, and score it on the test rows."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np

from lars._base._progress import Progress
from lars._base._threads import parallel_map
from lars._glm._solution import CurvedSolution
from lars._path._shares import with_each_share
from lars._path._solution import Solution
from lars._problem._downdate import DowndatedProblem
from lars._problem._problem import Problem
from lars._resampling._curve import Curve, Request, Score, Trial
from lars._resampling._held_out import HeldOut
from lars._resampling._curved_scoring import LikelihoodScoring
from lars._resampling._scoring import Scoring
from lars._resampling._workload import refit_workload

Result = TypeVar("Result")


class Split(NamedTuple):
    """Two lists of cells, in which a cell may be repeated."""

    test: np.ndarray
    train: np.ndarray | None = None  # None for all the others


class Fold(NamedTuple):
    """One split, ready to solve."""

    training: Problem
    held: HeldOut
    share: float  # of the whole data's weight, in the training rows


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
        sizes = np.bincount(cells)
        if splits is None:
            splits = [Split(cell) for cell in sizes.nonzero()[0][:, None]]
        else:  # A cell may have lost all its rows.
            last = max(int(part.max()) for split in splits for part in split if part is not None)
            sizes = np.pad(sizes, (0, max(last + 1 - len(sizes), 0)))
        self._order, self._sizes, self._stops = cells.argsort(kind="stable"), sizes, sizes.cumsum()
        counts = problem.table.counts
        self._counts = sizes if counts is None else np.bincount(cells, counts, len(sizes))
        self.splits = [split for split in splits if self._nobs(split.test)]
        self.fewest_rows = min(map(self._n_trained, self.splits), default=0)  # in a training set

    def rows(self, cells: np.ndarray) -> np.ndarray:
        """Return the table's rows that lie in some cells."""
        if len(cells) == 1:
            stop = self._stops.item(cells.item())
            return self._order[stop - self._sizes.item(cells.item()) : stop]
        sizes, stops = self._sizes[cells], self._stops[cells]
        places = np.arange(sizes.sum()) + np.repeat(stops - sizes.cumsum(), sizes)
        return np.sort(self._order[places])

    def _nobs(self, cells: np.ndarray) -> int:
        return round(sum(self._counts[cells].tolist()))

    def _n_trained(self, split: Split) -> int:
        if split.train is None:
            return self.problem.nobs - self._nobs(split.test)
        return self._nobs(split.train)

    def fold(self, split: Split) -> Fold:
        problem, held_out = self.problem, self.rows(split.test)
        table = problem.table.subset(held_out)
        n_held = table.nobs
        divisor = table.weight if self.labelled else n_held * problem.weight / problem.nobs
        held = HeldOut.beside(problem, table, divisor)
        if split.train is None:
            training: Problem = DowndatedProblem(problem, held_out, n_held, held.sums)
        else:
            training = problem.on(problem.table.subset(self.rows(split.train)))
        return Fold(training, held, training.weight / problem.weight)


def scoring_of(whole: Solution, measure: str) -> Scoring:
    return (LikelihoodScoring if isinstance(whole, CurvedSolution) else Scoring)(whole, measure)


def cross_validated(
    repeats: Sequence[Folds], whole: Solution, request: Request, show_progress: bool | None = False
) -> Curve:
    return cross_validated_each(repeats, [whole], request, show_progress)[0]


def cross_validated_each(
    repeats: Sequence[Folds],
    wholes: Sequence[Solution],
    request: Request,
    show_progress: bool | None,
) -> list[Curve]:
    """Return a curve for each of some solutions, which differ only by their rising `hybrid`.

    They share each split's path.
    """
    scorings = [scoring_of(whole, request.measure) for whole in wholes]
    plans = [scoring.plan(request) for scoring in scorings]
    shares = [whole.procedure.hybrid for whole in wholes]

    def score(fold: Fold, first: Trial) -> list[Score]:
        solutions = with_each_share(first.solution, fold.training, shares)
        return [
            plan.score(_scored(scoring, fold, solution))
            for plan, scoring, solution in zip(plans, scorings, solutions, strict=True)
        ]

    found = map_splits(repeats, scorings[0], show_progress, score)
    kept = [scores for repeat in found for scores in repeat if scores is not None]
    if not kept:
        raise ValueError(
            "Every split lacks a class or has only zero counts: in its training rows or, for "
            "measure='auc', in its test rows. Use fewer folds, or another measure."
        )
    n_left_out = sum(map(len, found)) - len(kept)
    sizes = tuple(len(repeat) - repeat.count(None) for repeat in found)
    return [
        plan.finish([scores[k] for scores in kept])._replace(n_left_out=n_left_out, repeats=sizes)
        for k, plan in enumerate(plans)
    ]


def map_splits(
    repeats: Sequence[Folds],
    scoring: Scoring,
    show_progress: bool | None,
    compute: Callable[[Fold, Trial], Result],
) -> list[list[Result | None]]:
    """Solve each split, and compute something from it. One that cannot be scored gives None."""

    def run(task: tuple[Folds, Split]) -> Result | None:
        folds, split = task
        fold = folds.fold(split)
        can_score = scoring.can_score(fold.training, fold.held)
        return compute(fold, trial_of(scoring, fold)) if can_score else None

    first, tasks = repeats[0], [(folds, split) for folds in repeats for split in folds.splits]
    rows_read = sum(len(first.rows(cells)) for cells in first.splits[0] if cells is not None)
    load = refit_workload(first.problem, scoring.whole, len(tasks), rows_read)
    found: list[list[Result | None]] = []
    with (
        Progress(show_progress, "fold", len(tasks)) as progress,
        parallel_map(run, tasks, load) as results,
    ):
        for folds in repeats:
            found.append([])
            for result in islice(results, len(folds.splits)):
                found[-1].append(result)
                progress.advance()
    return found


def trial_of(scoring: Scoring, fold: Fold) -> Trial:
    try:
        solution = scoring.whole.procedure.solve(fold.training, Progress(False, "step"))
    except ValueError as error:
        raise ValueError(f"In a fold with {fold.training.nobs:,} training rows: {error}") from error
    return _scored(scoring, fold, solution)


def _scored(scoring: Scoring, fold: Fold, solution: Solution) -> Trial:
    mean_errors = partial(scoring.mean_errors, fold.held, fold.training.scales, solution)
    return Trial(solution, fold.share, mean_errors)
