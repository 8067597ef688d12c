"""Follow one straight path from a knot to its end, changing tableaus and columns as needed.

The path solves `minimize |y - Z b|^2 / 2 + lambda sum(w_j |b_j|)`, or is its LAR, Stagewise or
stepwise relative. The compiled loop in `_core.pyx` takes the steps. This module decides what it
runs on:

- All the columns if Z'Z is at hand, and otherwise a `WorkingSet` of promising ones.
- A fast tableau made from Z'Z, until the loop reports that it is IMPRECISE. The rest of the path
  then runs on a precise one, made from a QR factor of Z.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lars._base._progress import Progress
from lars._linalg._active_set import FINISHED, FREE, IMPRECISE, RUNNING
from lars._path._growing_path import GrowingPath
from lars._path._knots import Ending, Knot, Path, origin
from lars._path._least_squares import least_squares
from lars._path._stepping import Stepping
from lars._path._stopping import Stopping
from lars._path.screening._column_screen import ColumnScreen
from lars._path.screening._screen import Screen
from lars._path.screening._working_set import WorkingSet
from lars._problem._problem import Problem

# Coefficients to reserve for a piece. glibc keeps freed memory up to twice its largest block, so
# with fewer, each fit of 1,000 columns must get its memory anew and takes twice as long.
_SMALL_PIECE = 3 << 20


def null_model(problem: Problem, weights: np.ndarray) -> tuple[np.ndarray, Knot]:
    """Fit the columns whose penalty weight is zero. Return the weights, (p,), and that knot.

    A column that is collinear with earlier ones among them is left out, by an infinite weight.
    """
    null = origin(problem.p)
    if np.count_nonzero(weights) < problem.p:
        forced = np.flatnonzero(weights == 0)
        null.coef[forced], null.signs[forced], _ = least_squares(problem, forced)
        weights[forced[null.signs[forced] == 0]] = np.inf
    return weights, null


@dataclass(eq=False)
class Solver:
    """Follows paths on one problem, under the plain penalty. Each other penalty has a subclass."""

    problem: Problem
    weights: np.ndarray  # (p,) the penalty's w: zero forces a column in, and infinity keeps it out
    null: Knot  # where a forward path starts
    stepping: Stepping
    most_active: Callable[[int, int, Stopping], int]  # the penalty's method of that name
    progress: Progress | None

    def trace(
        self, weights: np.ndarray, knot: Knot, stopping: Stopping, backward: bool = False
    ) -> Path:
        """Return the path from a knot. A stage of a path may have `weights` of its own."""
        problem = self.problem
        if problem.p == 0:
            empty = knot.coef[None], knot.signs[None]
            return Path(np.arange(0), *empty, np.zeros(1), np.ones(1), np.zeros(1))
        stepping = replace(self.stepping, backward=True) if backward else self.stepping
        growing, working_set = GrowingPath(weights, knot, stopping, self.progress), None
        if not (problem.with_gram or backward):
            most_active = self.most_active(problem.nobs, problem.p, stopping)
            screen = self._screen(weights)
            working_set = WorkingSet(problem, weights, stepping, screen, knot, most_active)
        precise = on_all = False  # There is no way back to a set, whose screen has fallen behind.
        while True:
            if not working_set or on_all or working_set.would_take_all(knot, growing.steps_left):
                status, on_all = self._run_on_all(weights, stepping, knot, precise, growing), True
            else:
                status = working_set.run(knot, precise, growing)
            if ending := _ending(status, precise, backward, growing):
                break
            precise, knot = precise or status == IMPRECISE, growing.last_knot
        path = growing.finish(problem, ending)
        if working_set is None:
            return path
        return path._replace(waited=tuple(sorted({*path.waited, *working_set.screen.waited(path)})))

    def effective_df(self, path: Path) -> np.ndarray | None:
        """Return Df at each knot without the intercept, or None if it counts the active columns."""
        return None

    def admissions(self, path: Path) -> np.ndarray | None:
        """Return the lambda at which each term entered, if the path is by terms."""
        return None

    def _screen(self, weights: np.ndarray) -> Screen:
        return ColumnScreen(self.problem, weights, self.stepping.positive, self.stepping.tuning)

    def _run_on_all(
        self,
        weights: np.ndarray,
        stepping: Stepping,
        knot: Knot,
        precise: bool,
        growing: GrowingPath,
    ) -> int:
        """Step on all the columns for as long as one tableau serves. Return the loop's status."""
        p, columns = self.problem.p, self.problem.columns
        stepper = stepping.start(self.problem.select(columns), weights, knot, precise)
        # Most paths fit in one piece, and need no joining. Unwritten rows cost no time.
        room = min(4 * p + 8, max(p + p // 4 + 128, _SMALL_PIECE // p))
        while True:
            n_steps, least = min(room, growing.steps_left), growing.least_lambda(stepper.lambda_)
            growing.add(stepping.run(stepper, columns, n_steps, least, growing.show), precise)
            if stepper.status != RUNNING or growing.stopped_by:
                return stepper.status


def _ending(status: int, precise: bool, backward: bool, growing: GrowingPath) -> Ending | None:
    """Return why the path ends here, or None if it goes on from its last knot."""
    if status == FINISHED and not (backward and _any_penalized(growing.last_knot)):
        return "complete"
    if status == IMPRECISE:
        return "imprecise" if precise else None
    return growing.stopped_by


def _any_penalized(knot: Knot) -> bool:
    return bool(knot.coef[knot.signs != FREE].any())
