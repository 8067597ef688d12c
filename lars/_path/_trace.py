"""Follow one path from a knot to its end, changing tableaus and working sets as needed."""

import sys

import numpy as np

from lars._base._limits import require_path
from lars._base._progress import Progress
from lars._core import Stepper
from lars._linalg._active_set import FINISHED, FREE, IMPRECISE, RUNNING
from lars._path._knots import Ending, Knot, Path, join
from lars._path._stepper import Rules, repair_rss, start_stepper, take_steps
from lars._path.groups._screen import TermScreen
from lars._path.screening._column_screen import ColumnScreen
from lars._path.screening._rounds import Rounds
from lars._path.screening._working_set import Screen, WorkingSet
from lars._problem._problem import Problem

# Steps times columns squared between two pauses of the step loop: about a tenth of a second.
_SWEEP_WORK, _QR_WORK = 1 << 30, 1 << 26
# Coefficients to reserve for a piece. glibc keeps freed memory up to twice its largest block, so
# with fewer, each fit of 1,000 columns must get its memory anew and takes twice as long.
_SMALL_PIECE = 3 << 20


def trace(
    problem: Problem,
    weights: np.ndarray,
    rules: Rules,
    knot: Knot,
    max_steps: int | None,
    progress: Progress | None = None,
) -> Path:
    """Return the path under penalty `weights`, on the Gram matrix for as long as that is safe."""
    record = _Record(problem.p, sys.maxsize if max_steps is None else max_steps, progress)
    if problem.p == 0:
        empty = knot.coef[None], knot.signs[None]
        return Path(np.arange(0), *empty, np.zeros(1), np.ones(1), np.zeros(1))
    working_set = None
    if not (problem.with_gram or rules.backward):
        working_set = WorkingSet(_screen(problem, weights, rules), problem, knot)
        rounds = Rounds(problem, weights, rules, record.steps_left)
    precise = on_all = False  # There is no way back to a set, whose screen has fallen behind.
    while True:
        if working_set is None or on_all or working_set.would_take_all(knot, record.steps_left):
            data = problem.select(np.arange(problem.p))
            stepper = start_stepper(data, weights, rules, knot, precise)
            status, on_all = _run_on_all(stepper, precise, record), True
            del stepper  # before another tableau takes as much memory
        else:
            status = _run_on_set(working_set, rounds, knot, precise, record)
        if status == FINISHED and not (rules.backward and record.any_penalized()):
            ending: Ending = "complete"
            break
        if status == IMPRECISE and precise:
            ending = "imprecise"
            break
        if status != IMPRECISE and record.pieces and record.steps_left <= 0:
            ending = "truncated"
            break
        precise = precise or status == IMPRECISE
        if record.n_knots > 1:
            knot = record.pieces[-1].last_knot(problem.p)
        else:
            record.clear()
    path = record.path(problem, ending)
    if working_set is None:
        return path
    return path._replace(waited=tuple(sorted({*path.waited, *working_set.screen.waited(path)})))


def _screen(problem: Problem, weights: np.ndarray, rules: Rules) -> Screen:
    if rules.families is None:
        return ColumnScreen(problem, weights, rules.positive)
    return TermScreen(problem, rules.families)


class _Record:
    """The pieces so far, and which of their knots are redundant."""

    def __init__(self, p: int, max_steps: int, progress: Progress | None) -> None:
        self._used = np.zeros(p, bool)
        self.steps_left, self._progress, self._foreseen = max_steps, progress, 0
        self.clear()

    def clear(self) -> None:
        self.pieces: list[Path] = []
        self.n_knots, self._untidy = 1, False
        self._redundant: set[int] = set()

    def add(self, piece: Path, redundant: np.ndarray | None, precise: bool) -> None:
        """Add a piece. `redundant` is None if no knot is redundant and every Rss is known."""
        self._used[piece.columns] = True
        if self.pieces:  # The first was allowed for with its tableau.
            require_path(int(np.count_nonzero(self._used)), self.n_knots + piece.n_steps, precise)
        gained = piece.n_steps
        if redundant is not None:
            found = {self.n_knots - 1 + int(row) for row in np.flatnonzero(redundant)} - {0}
            gained -= len(found - self._redundant)
            self._redundant |= found
            self._untidy = True
        self.pieces.append(piece)
        self.n_knots += piece.n_steps
        self.steps_left -= gained
        self.foresee(gained - self._foreseen)
        self._foreseen = 0

    def foresee(self, n_steps: int) -> None:
        """Show steps of a piece that has yet to be added."""
        self._foreseen += n_steps
        if self._progress is not None:
            self._progress.advance(n_steps)

    def any_penalized(self) -> bool:
        last = self.pieces[-1]
        return bool(last.coef[-1][last.signs[-1] != FREE].any())

    def path(self, problem: Problem, ending: Ending) -> Path:
        path = join(self.pieces)
        self.pieces.clear()
        if self._redundant:
            kept = np.setdiff1d(np.arange(self.n_knots), list(self._redundant))
            arc = np.add.reduceat(path.arc[: kept[-1] + 1], np.append(0, kept[:-1] + 1))
            path = path.rows(kept)._replace(arc=arc)
        if self._untidy and np.isnan(path.rss).any():
            repair_rss(problem.select(path.columns), path.coef, path.rss)
        return path if ending == "complete" else path._replace(ending=ending)


def _room(p: int) -> int:
    """Most paths fit in one piece, and need no joining. Unwritten rows cost no time."""
    return min(4 * p + 8, max(p + p // 4 + 128, _SMALL_PIECE // p))


def _run_on_all(stepper: Stepper, precise: bool, record: _Record) -> int:
    p = stepper.tableau.size
    columns, stride = np.arange(p), 1 + (_QR_WORK if precise else _SWEEP_WORK) // (p * p)
    while True:
        n_steps = min(_room(p), record.steps_left)
        record.add(*take_steps(stepper, columns, n_steps, stride, record.foresee), precise)
        if stepper.status != RUNNING or record.steps_left <= 0:
            return stepper.status


def _run_on_set(
    working_set: WorkingSet, rounds: Rounds, knot: Knot, precise: bool, record: _Record
) -> int:
    columns, n_steps = working_set.choose(knot, record.steps_left)
    piece, redundant, residuals, status = rounds.run(columns, knot, n_steps, precise)
    n_right, interrupted = working_set.verify(piece, residuals)
    if n_right:
        if interrupted:
            piece = piece.rows(slice(n_right))
            redundant = None if redundant is None else np.append(redundant[: n_right - 1], False)
        record.add(piece.compact(), redundant, precise)
    return RUNNING if interrupted else status
