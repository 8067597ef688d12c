"""Stability selection: how often each candidate is among the first q to enter, on half the rows.

Over B random halves, candidate j's frequency is the share in which it is among the first q. Of p
candidates, those whose frequency reaches a cutoff c include on average at most q^2 / ((2c - 1) p)
false ones, if the noise columns are exchangeable.

Meinshausen and Buhlmann (2010), JRSS B 72, 417-473, with the complementary halves of Shah and
Samworth (2013), JRSS B 75, 55-80.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lars._base._progress import Progress
from lars._base._threads import parallel_map
from lars._path._course import Course
from lars._path._knots import Path
from lars._path._procedure import Procedure
from lars._path._solution import Solution
from lars._path._stopping import Stopping
from lars._problem._problem import Problem
from lars._resampling._cross_validation import scoring_of
from lars._resampling._folds import Folds, Split
from lars._resampling._workload import refit_workload


class Candidates(NamedTuple):
    """What may be selected: the penalized columns, or their terms."""

    of_column: np.ndarray  # (p,) the number of each column's candidate, or -1
    size: int


class Entrants(NamedTuple):
    """The candidates that entered one path. Tied ones share the places from `first` to `last`."""

    numbers: np.ndarray  # (entrants,)
    first: np.ndarray  # (entrants,) counting from 1
    last: np.ndarray  # (entrants,)
    imprecise: bool = False

    def credit(self, q: int) -> np.ndarray:
        """Return each one's chance of being among the first 1 to q, if ties were drawn by lot."""
        places = np.arange(1, q + 1)[:, None]
        return ((places - self.first + 1) / (self.last - self.first + 1)).clip(0, 1)


class Frequencies(NamedTuple):
    """The share of the halves in which candidates were among the first 1 to q."""

    numbers: np.ndarray  # (entrants,) of the candidates that ever were
    shares: np.ndarray  # (q, entrants)
    n_halves: int
    n_short: int  # halves whose whole path has fewer than q candidates
    n_left_out: int  # those of them that lack a class, and have no path
    n_imprecise: int


def stopping_early(procedure: Procedure, q: int) -> Procedure:
    """Return the procedure that has the same order of entry, and ends after about q entrants."""
    course = procedure.course if procedure.course.growth > 0 else Course()
    hybrid = procedure.hybrid if course.heeds_refits else False
    return replace(procedure, course=course, hybrid=hybrid, stopping=Stopping(_first_try(q)))


def _first_try(q: int) -> int:
    """Return a number of steps that leaves room for the usual drops."""
    return q + q // 3 + 1


def frequencies(
    pairs: Iterable[Folds],
    n_pairs: int,
    problem: Problem,
    whole: Solution,
    candidates: Candidates,
    q: int,
    show_progress: bool | None,
) -> Frequencies:
    """Each of the `pairs` has two folds. `problem` and `whole` are the whole data's."""
    procedure = stopping_early(whole.procedure, q)
    scoring = scoring_of(whole, "mse")

    def run(half: tuple[Folds, Split]) -> Entrants | None:
        folds, split = half
        fold = folds.fold(split)
        training = fold.training
        if not scoring.can_score(fold):
            return None
        try:
            return _first_entrants(procedure, training, candidates, q)
        except ValueError as error:
            raise ValueError(f"In a half with {training.nobs:,} rows: {error}") from error

    halves = ((folds, split) for folds in pairs for split in folds.splits)
    load = refit_workload(problem, whole, 2 * n_pairs, len(problem.table.y) / 2)
    found = []
    with (
        Progress(show_progress, "half", 2 * n_pairs) as progress,
        parallel_map(run, halves, load) as results,
    ):
        for entrants in results:
            found += [] if entrants is None else [entrants]
            progress.advance()
    return _tally(found, 2 * n_pairs, q)


def _first_entrants(
    procedure: Procedure, problem: Problem, candidates: Candidates, q: int
) -> Entrants:
    """Return the first q to enter. Drops use up steps, so the path may have to be made longer."""
    while True:
        solution = procedure.solve(problem, Progress(False, "step"))
        entrants = _entrants(solution.path, candidates)
        if len(entrants.numbers) >= q or not solution.path.is_cut_short:
            is_wanted = entrants.first <= q
            numbers, first, last = (part[is_wanted] for part in entrants[:3])
            return Entrants(numbers, first, last, solution.imprecise and len(numbers) < q)
        procedure = replace(procedure, stopping=Stopping(2 * solution.path.n_steps))


def _entrants(path: Path, candidates: Candidates) -> Entrants:
    is_active = (path.signs != 0) & (candidates.of_column[path.columns] >= 0)
    numbers_by_step = candidates.of_column[path.columns[is_active.nonzero()[1]]]
    numbers, earliest = np.unique(numbers_by_step, return_index=True)
    steps = is_active.nonzero()[0][earliest]
    in_order = np.sort(steps)
    return Entrants(
        numbers, in_order.searchsorted(steps) + 1, in_order.searchsorted(steps, "right")
    )


def _tally(found: list[Entrants], n_halves: int, q: int) -> Frequencies:
    numbers = np.unique(np.concatenate([np.zeros(0, int), *(each.numbers for each in found)]))
    counts = np.zeros((q, len(numbers)))
    for entrants in found:
        counts[:, numbers.searchsorted(entrants.numbers)] += entrants.credit(q)
    return Frequencies(
        numbers,
        counts / n_halves,
        n_halves,
        n_short=n_halves - sum(len(each.numbers) >= q for each in found),
        n_left_out=n_halves - len(found),
        n_imprecise=sum(each.imprecise for each in found),
    )
