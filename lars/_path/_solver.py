"""A procedure at work on one problem."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from lars._base._progress import Progress
from lars._base._tuning import Counters
from lars._core import LAR, LASSO, STAGEWISE, STEPWISE
from lars._path._growing_path import GrowingPath
from lars._path._knots import Knot, Path, origin
from lars._path._least_squares import least_squares
from lars._path._solution import Restart
from lars._path._stepping import Stepping
from lars._path._stopping import Stopping
from lars._path._straight_solution import StraightSolution
from lars._path._trace import trace
from lars._path.screening._column_screen import ColumnScreen
from lars._path.screening._screen import Screen
from lars._path.screening._working_set import WorkingSet
from lars._problem._problem import Problem

if TYPE_CHECKING:
    from lars._path._procedure import Procedure

_KINDS = {"lar": LAR, "lasso": LASSO, "forward.stagewise": STAGEWISE, "stepwise": STEPWISE}


class Solver:
    """Follows paths under the plain L1 penalty. Each other penalty has a subclass."""

    def __init__(
        self,
        procedure: "Procedure",
        problem: Problem,
        weights: np.ndarray,
        progress: Progress | None,
    ) -> None:
        self.procedure, self.problem, self._progress = procedure, problem, progress
        self.stepping = Stepping(
            _KINDS[procedure.type], procedure.positive, procedure.tuning, Counters()
        )
        # The null model fits the unpenalized columns. Collinear ones among them are left out.
        self.weights, self.null = weights, origin(problem.p)
        if len(forced := (weights == 0).nonzero()[0]):
            self.null.coef[forced], self.null.signs[forced], _ = least_squares(problem, forced)
            self.weights[forced[self.null.signs[forced] == 0]] = np.inf

    def trace(
        self, weights: np.ndarray, knot: Knot, stopping: Stopping, backward: bool = False
    ) -> Path:
        """Return the path from a knot, under some penalty weights."""
        return self._trace(self.problem, weights, knot, stopping, backward)

    def solution(
        self, weights: np.ndarray, path: Path, restarts: tuple[Restart, ...] = ()
    ) -> StraightSolution:
        problem = self.problem
        solution = StraightSolution(
            self.procedure, problem.nobs, problem.original_scales, weights, path, restarts
        )
        solution.counters = self.stepping.counters
        return solution

    def _trace(
        self, problem: Problem, weights: np.ndarray, knot: Knot, stopping: Stopping, backward: bool
    ) -> Path:
        stepping = replace(self.stepping, backward=True) if backward else self.stepping
        working_set = None
        if problem.p and not (problem.with_gram or backward):
            most_active = self.procedure.penalty.most_active(problem.nobs, problem.p, stopping)
            screen = self._screen(problem, weights)
            working_set = WorkingSet(problem, weights, stepping, screen, knot, most_active)
        growing = GrowingPath(weights, knot, stopping, self._progress)
        return trace(problem, weights, stepping, growing, working_set)

    def _screen(self, problem: Problem, weights: np.ndarray) -> Screen:
        stepping = self.stepping
        return ColumnScreen(problem, weights, stepping.positive, stepping.tuning.chord_deviation)
