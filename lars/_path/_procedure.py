"""The whole procedure that a fit follows, and that its folds and its inference repeat."""

from dataclasses import dataclass, field

from lars._base._limits import require_square, widest_square
from lars._base._progress import Progress
from lars._base._tuning import Tuning, current_tuning
from lars._path._course import Course
from lars._path._noise import Noise
from lars._path._penalty import Penalty
from lars._path._solution import Solution
from lars._path._stopping import Stopping
from lars._path.variants._hybrid import HybridSolution
from lars._problem._problem import Problem

_TITLES = {"lasso": "Lasso", "lar": "LAR", "forward.stagewise": "Stagewise", "stepwise": "Stepwise"}


@dataclass(frozen=True, eq=False)
class Procedure:
    """A penalty is plain, an `ElasticNet` or `ByTerms`. A course is forward, `Backward` or in
    `TwoStages`. Each answers for itself, so little else need know which it is.
    """

    type: str = "lasso"
    positive: bool = False
    intercept: bool = True
    penalty: Penalty = field(default_factory=Penalty)
    course: Course = field(default_factory=Course)
    hybrid: float = False  # the share of the way from the path to each step's refit
    stopping: Stopping = field(default_factory=Stopping)
    noise: Noise | None = None  # behind Cp, unless it is the full model's
    use_gram: bool | None = None
    tuning: Tuning = field(default_factory=current_tuning)
    family: str = "gaussian"  # Another has a subclass.

    def solve(self, problem: Problem, progress: Progress | None = None) -> Solution:
        solver = self.penalty.solver(self, problem, progress)
        return self.refitted(problem, self.course.follow(solver))

    def refitted(self, problem: Problem, shrunken: Solution) -> Solution:
        return HybridSolution.of(problem, shrunken) if self.hybrid else shrunken

    def wants_gram(self, n: int, p: int) -> bool:
        """Choose the route from the shape, and refuse a path too large for either."""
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
    def heads_for_least_squares(self) -> bool:
        """Whether a stage ends at least squares on the columns that it may use."""
        return not (self.positive or self.penalty.is_strictly_convex)

    @property
    def title(self) -> str:
        kind = "positive " * self.positive + _TITLES[self.type] + "-OLS hybrid" * (self.hybrid == 1)
        return self._titled(self.course.title(self.penalty.title(kind)))

    def _titled(self, text: str) -> str:
        if 0 < self.hybrid < 1:
            text = f"relaxed {text}, hybrid {self.hybrid:g}"
        return text[0].upper() + text[1:]
