"""The penalty of a path by terms, and its solver. `lars/_terms.pyx` has the method.

A term t with orthonormal basis Q_t, rank d_t and penalty factor f_t enters whole, when
|Q_t' r| / (f_t sqrt(d_t)) meets lambda. With heredity, its waiting margins count and enter with it.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from lars._base._progress import Progress
from lars._core import Stepper
from lars._path._knots import Knot, Path
from lars._path._penalty import Penalty
from lars._path._solver import Solver, null_model
from lars._path._stepping import Stepping
from lars._path._stopping import Stopping
from lars._path.groups._groups import Groups
from lars._path.groups._hereditary_sets import HereditarySets, df_by_terms
from lars._path.groups._screen import TermScreen
from lars._problem._columns import Columns
from lars._problem._problem import Problem


@dataclass(frozen=True, eq=False)
class ByTerms(Penalty):
    """A penalty under which the columns of each group enter together, and never leave."""

    groups: Groups = field(kw_only=True)

    def sets(self, problem: Problem, admissions: np.ndarray | None = None) -> HereditarySets:
        """Return the terms' state on a problem: at the start, or after some `admissions`."""
        return HereditarySets(problem, self.groups, self.factors, admissions)

    def solver(self, problem: Problem, stepping: Stepping, progress: Progress | None) -> Solver:
        sets = self.sets(problem)
        weights, null = null_model(problem, np.where(sets.redundant, np.inf, self.weights(problem)))
        stepping = _TermStepping(**vars(stepping), sets=sets)
        return _TermSolver(problem, weights, null, stepping, self.most_active, progress, sets)

    def most_active(self, n: int, p: int, stopping: Stopping) -> int:
        widest_term = int(np.bincount(self.groups.of_column).max(initial=1))
        return min(n, p, stopping.most_columns(per_step=widest_term))

    def title(self, kind: str) -> str:
        return f"{kind} by terms" + " with heredity" * (self.groups.margins is not None)


@dataclass
class _TermStepping(Stepping):
    """Makes `TermStepper`s, which share the state in `sets`."""

    sets: HereditarySets = field(kw_only=True)

    def _stepper_class(
        self, data: Columns, weights: np.ndarray, knot: Knot
    ) -> Callable[..., Stepper]:
        return self.sets.stepper_class(data.columns, weights, knot)


@dataclass(eq=False)
class _TermSolver(Solver):
    """Follows a straight path by terms, whose state is in `sets`."""

    sets: HereditarySets

    def effective_df(self, path: Path) -> np.ndarray:
        return df_by_terms(path)

    def admissions(self, path: Path) -> np.ndarray:
        return self.sets.admissions_in(path)

    def _screen(self, weights: np.ndarray) -> TermScreen:
        return TermScreen(self.problem, self.sets)
