"""Follow one path from a knot to its end, changing tableaus and working sets as needed."""

import numpy as np

from lars._linalg._active_set import FINISHED, FREE, IMPRECISE, RUNNING
from lars._path._growing_path import GrowingPath
from lars._path._knots import Ending, Knot, Path
from lars._path._stepping import Stepping
from lars._path.screening._working_set import WorkingSet
from lars._problem._problem import Problem

# Coefficients to reserve for a piece. glibc keeps freed memory up to twice its largest block, so
# with fewer, each fit of 1,000 columns must get its memory anew and takes twice as long.
_SMALL_PIECE = 3 << 20


def trace(
    problem: Problem,
    weights: np.ndarray,
    stepping: Stepping,
    growing: GrowingPath,
    working_set: WorkingSet | None,
) -> Path:
    """Return the path under penalty `weights`, on the Gram matrix for as long as that is safe."""
    knot = growing.last_knot
    if problem.p == 0:
        empty = knot.coef[None], knot.signs[None]
        return Path(np.arange(0), *empty, np.zeros(1), np.ones(1), np.zeros(1))
    precise = on_all = False  # There is no way back to a set, whose screen has fallen behind.
    while True:
        if working_set is None or on_all or working_set.would_take_all(knot, growing.steps_left):
            status, on_all = _run_on_all(problem, weights, stepping, knot, precise, growing), True
        else:
            status = working_set.run(knot, precise, growing)
        if ending := _ending(status, precise, stepping, growing):
            break
        precise, knot = precise or status == IMPRECISE, growing.last_knot
    path = growing.finish(problem, ending)
    if working_set is None:
        return path
    return path._replace(waited=tuple(sorted({*path.waited, *working_set.screen.waited(path)})))


def _ending(status: int, precise: bool, stepping: Stepping, growing: GrowingPath) -> Ending | None:
    if status == FINISHED and not (stepping.backward and _any_penalized(growing.last_knot)):
        return "complete"
    if status == IMPRECISE:
        return "imprecise" if precise else None
    return growing.stopped_by


def _any_penalized(knot: Knot) -> bool:
    return bool(knot.coef[knot.signs != FREE].any())


def _run_on_all(
    problem: Problem,
    weights: np.ndarray,
    stepping: Stepping,
    knot: Knot,
    precise: bool,
    growing: GrowingPath,
) -> int:
    p, columns = problem.p, np.arange(problem.p)
    stepper = stepping.start(problem.select(columns), weights, knot, precise)
    # Most paths fit in one piece, and need no joining. Unwritten rows cost no time.
    room = min(4 * p + 8, max(p + p // 4 + 128, _SMALL_PIECE // p))
    while True:
        n_steps, least_lambda = min(room, growing.steps_left), growing.least_lambda(stepper.lambda_)
        growing.add(stepping.run(stepper, columns, n_steps, least_lambda, growing.show), precise)
        if stepper.status != RUNNING or growing.stopped_by:
            return stepper.status
