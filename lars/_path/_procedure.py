"""All that a user asked of a fit, apart from the data.

A procedure poses `minimize loss(b) + lambda penalty(b)` for every lambda, and says how the path of
solutions is to be followed and where it ends. Folds, bootstrap samples and inference repeat a fit
by handing the same procedure another `Problem`.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from lars._base._progress import Progress
from lars._base._tuning import Tuning, current_tuning
from lars._path._course import Course
from lars._path._noise import Noise
from lars._path._penalty import Penalty
from lars._path._stopping import Stopping
from lars._problem._problem import Problem

# A `Solution`. That class holds its procedure, and so cannot be imported here.
Solved = TypeVar("Solved")


@dataclass(frozen=True, eq=False)
class Procedure(ABC, Generic[Solved]):
    """The options of a path. `StraightProcedure` and `CurvedProcedure` add the ways to solve it.

    A penalty is plain, an `ElasticNet` or `ByTerms`. A course is forward, `Backward` or in
    `TwoStages`. Each answers for itself, so little else need know which it is.
    """

    type: str = "lasso"  # or "lar", "forward.stagewise" or "stepwise"
    positive: bool = False  # whether the penalized coefficients must not be negative
    intercept: bool = True
    penalty: Penalty = field(default_factory=Penalty)
    course: Course = field(default_factory=Course)
    hybrid: float = False  # the share of the way from the path to each step's refit
    stopping: Stopping = field(default_factory=Stopping)
    noise: Noise | None = None  # behind Cp, unless it is the full model's
    use_gram: bool | None = None
    tuning: Tuning = field(default_factory=current_tuning)
    family: str = "gaussian"

    @abstractmethod
    def solve(self, problem: Problem, progress: Progress | None = None) -> Solved:
        """Follow the path on a problem, and count its steps in `progress`."""

    @abstractmethod
    def refitted(self, problem: Problem, shrunken: Solved) -> Solved:
        """Add each step's unpenalized refit to a solution, if `hybrid` asks for them."""

    @abstractmethod
    def wants_gram(self, n: int, p: int) -> bool:
        """Tell whether to form Z'Z for n rows and p columns, and refuse a path too large."""

    @property
    @abstractmethod
    def title(self) -> str:
        """The heading of a printed fit."""

    @property
    def heads_for_least_squares(self) -> bool:
        """Whether a stage ends at the unpenalized fit on the columns that it may use."""
        return not (self.positive or self.penalty.is_strictly_convex)

    def _titled(self, text: str) -> str:
        if 0 < self.hybrid < 1:
            text = f"relaxed {text}, hybrid {self.hybrid:g}"
        return text[0].upper() + text[1:]
