"""The penalty of a path by terms, and its solver. `lars/_terms.pyx` has the method."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from lars._base._progress import Progress
from lars._core import Stepper
from lars._path._knots import Knot, Path
from lars._path._penalty import Penalty
from lars._path._solution import Restart, Solution
from lars._path._solver import Solver
from lars._path._stepping import Stepping
from lars._path._stopping import Stopping
from lars._path._straight_solution import StraightSolution
from lars._path.groups._groups import Groups
from lars._path.groups._hereditary_sets import HereditarySets
from lars._path.groups._kkt import term_violation
from lars._path.groups._screen import TermScreen
from lars._problem._columns import Columns
from lars._problem._problem import Problem

if TYPE_CHECKING:
    from lars._path._procedure import Procedure


@dataclass(frozen=True, eq=False)
class ByTerms(Penalty):
    groups: Groups = field(kw_only=True)

    def sets(self, problem: Problem, admissions: np.ndarray | None = None) -> HereditarySets:
        return HereditarySets(problem, self.groups, self.factors, admissions)

    def solver(self, procedure: "Procedure", problem: Problem, progress: Progress | None) -> Solver:
        return _TermSolver(procedure, problem, self.weights(problem), progress, self.sets(problem))

    def most_active(self, n: int, p: int, stopping: Stopping) -> int:
        widest_term = int(np.bincount(self.groups.of_column).max(initial=1))
        return min(n, p, stopping.most_columns(per_step=widest_term))

    def violations(self, problem: Problem, solution: Solution) -> np.ndarray:
        sets = self.sets(problem, solution.admissions)
        return np.full(problem.p, term_violation(problem, sets, solution.path))

    def title(self, kind: str) -> str:
        return f"{kind} by terms" + " with heredity" * (self.groups.margins is not None)


@dataclass(frozen=True)
class _TermStepping(Stepping):
    sets: HereditarySets = field(kw_only=True)

    def _stepper_class(
        self, data: Columns, weights: np.ndarray, knot: Knot
    ) -> Callable[..., Stepper]:
        return self.sets.stepper_class(data.columns, weights, knot)


class _TermSolver(Solver):
    def __init__(
        self,
        procedure: "Procedure",
        problem: Problem,
        weights: np.ndarray,
        progress: Progress | None,
        sets: HereditarySets,
    ) -> None:
        super().__init__(procedure, problem, np.where(sets.redundant, np.inf, weights), progress)
        self._sets, self.stepping = sets, _TermStepping(**vars(self.stepping), sets=sets)

    def solution(
        self, weights: np.ndarray, path: Path, restarts: tuple[Restart, ...] = ()
    ) -> StraightSolution:
        solution = super().solution(weights, path, restarts)
        solution.admissions, solution.effective_df = self._sets.admissions_in(path), _df(path)
        return solution

    def _screen(self, problem: Problem, weights: np.ndarray) -> TermScreen:
        return TermScreen(problem, self._sets)


def _df(path: Path) -> np.ndarray:
    """Return the divergence of the fitted values, without the intercept.

    A knot at lambda_m that adds rank d counts 1 + (d - 1) (1 - lambda / lambda_m) from then on.
    """
    ranks = np.count_nonzero(path.signs, axis=1)
    unspent = np.cumsum((np.diff(ranks) - 1) / path.lambdas[:-1])
    return ranks - path.lambdas * np.append(0, unspent)
