"""Solve `minimize |y - Z b|^2 / 2 + lambda penalty(b)` for every lambda: start reading here.

The solution b is linear in lambda between knots, hence a straight path. The penalty supplies a
`Solver`, whose `trace` runs the step loop from a knot to the path's end.
"""

from dataclasses import dataclass

from lars._base._limits import require_square, widest_square
from lars._base._progress import Progress
from lars._base._tuning import Counters
from lars._core import LAR, LASSO, STAGEWISE, STEPWISE
from lars._path._procedure import Procedure
from lars._path._solution import Solution
from lars._path._stepping import Stepping
from lars._path._straight_solution import StraightSolution
from lars._path.variants._backward import Backward
from lars._path.variants._hybrid import HybridSolution
from lars._path.variants._two_stages import TwoStages
from lars._problem._problem import Problem

_KINDS = {"lasso": LASSO, "lar": LAR, "forward.stagewise": STAGEWISE, "stepwise": STEPWISE}
_TITLES = {"lasso": "Lasso", "lar": "LAR", "forward.stagewise": "Stagewise", "stepwise": "Stepwise"}


@dataclass(frozen=True, eq=False)
class StraightProcedure(Procedure[Solution]):
    """The procedure for squared error."""

    def solve(self, problem: Problem, progress: Progress | None = None) -> Solution:
        stepping = Stepping(_KINDS[self.type], self.positive, self.tuning, Counters())
        solver = self.penalty.solver(problem, stepping, progress)
        if isinstance(self.course, Backward | TwoStages):  # Each joins several traces.
            return self.refitted(problem, self.course.follow(self, solver))
        path = solver.trace(solver.weights, solver.null, self.stopping)
        return self.refitted(problem, StraightSolution.of(self, solver, solver.weights, path))

    def refitted(self, problem: Problem, shrunken: Solution) -> Solution:
        return HybridSolution.refitting(problem, shrunken) if self.hybrid else shrunken

    def wants_gram(self, n: int, p: int) -> bool:
        """Choose between all of Z'Z and working sets, and refuse a path too large for either."""
        if self.use_gram or self.course.growth < 0:
            require_square(p)
            return True
        most_active = self.penalty.most_active(n, p, self.stopping)
        is_short = 8 * most_active + 200 < p and n * p * p > 1e8
        # A round of a working set has a fixed cost, which a small problem cannot repay.
        is_narrow = p <= max(2.25 * n, min(300 + 10 * n, 1100))
        if self.use_gram is None and is_narrow and not is_short and p <= widest_square():
            return True
        if not self.stopping.min_lambda_ratio:  # That path's length is unknown until it has grown.
            require_square(most_active)
        return False

    @property
    def title(self) -> str:
        kind = "positive " * self.positive + _TITLES[self.type] + "-OLS hybrid" * (self.hybrid == 1)
        return self._titled(self.course.title(self.penalty.title(kind)))
