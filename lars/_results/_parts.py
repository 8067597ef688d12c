"""What a fit is made of. Cross-validation, the bootstrap, printing and plots work from this."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Protocol, TypeVar

from lars._glm._solution import CurvedSolution
from lars._path._procedure import Procedure
from lars._path._solution import Solution
from lars._path._straight_solution import StraightSolution
from lars._path.groups._by_terms import ByTerms
from lars._path.groups._groups import Groups
from lars._problem._problem import Problem
from lars._results._actions import Action, actions_of, spell
from lars._results._cox import CoxModels
from lars._results._likelihood import LikelihoodModels
from lars._results._models import Models
from lars._results._squared_error import SquaredErrorModels
from lars._sources._dataset import Dataset
from lars._sources.responses import CoxResponse, Response
from lars._sources.responses._likelihood import ByLikelihood


class AnswersAtPoints(Protocol):
    """The methods of a `LarsFit` that its results call. It imports them, so they cannot name it."""

    def coef(self, *args: Any, **kwargs: Any) -> Any: ...

    def predict(self, *args: Any, **kwargs: Any) -> Any: ...

    def test_error(self, *args: Any, **kwargs: Any) -> Any: ...

    def diagnostics(self, *args: Any, **kwargs: Any) -> Any: ...


Fit = TypeVar("Fit", bound=AnswersAtPoints)  # always `LarsFit`


def models_of(solution: Solution, problem: Callable[[], Problem], response: Response) -> Models:
    if isinstance(solution, CurvedSolution):
        assert isinstance(response, ByLikelihood)
        kind = CoxModels if isinstance(response, CoxResponse) else LikelihoodModels
        return kind(solution, problem, response)
    assert isinstance(solution, StraightSolution)
    return SquaredErrorModels(solution, problem)


class Parts:
    """The data, the solved path, and the call that made it."""

    def __init__(
        self,
        data: Dataset,
        solution: Solution,
        call: str,
        progress: bool | None,
        problem: Problem | None = None,
    ) -> None:
        self.data, self.solution, self.call, self.progress = data, solution, call, progress
        self.problem = _Posed(data, solution.procedure, problem)
        solution.attach(self.problem)

    @classmethod
    def of(cls, fit: Any) -> "Parts":
        """Return the parts of a `LarsFit`."""
        return vars(fit)["_parts"]

    @property
    def procedure(self) -> Procedure:
        return self.solution.procedure

    def problem_for(self, procedure: Procedure) -> Problem:
        """Return the fit's own problem, unless another procedure calls for the other route."""
        problem = self.problem()
        is_alike = procedure.wants_gram(problem.nobs, problem.p) == problem.with_gram
        return problem if is_alike else self.data.problem(procedure)

    @cached_property
    def models(self) -> Models:
        return models_of(self.solution, self.problem, self.data.coding.response)

    def squared_error(self, method: str) -> SquaredErrorModels:
        """Return the models, for a method that serves no other family."""
        if not isinstance(self.models, SquaredErrorModels):
            raise ValueError(
                f"{method} is not served with family={self.procedure.family!r}: it rests on normal "
                "errors and a straight path. To judge a model, use fit.cv()."
            )
        return self.models

    @property
    def columns(self) -> tuple[str, ...]:
        return self.data.coding.columns

    @property
    def formula(self) -> str | None:
        design = self.data.coding.design
        return None if design is None else design.formula

    @property
    def groups(self) -> Groups | None:
        """The groups of a path by terms."""
        penalty = self.procedure.penalty
        return penalty.groups if isinstance(penalty, ByTerms) else None

    @cached_property
    def actions(self) -> tuple[tuple[Action, ...], ...]:
        groups, terms = self.groups, self.data.coding.terms
        if groups is not None:
            terms = tuple(groups.names[group] for group in groups.of_column)
        return actions_of(self.solution.path, self.columns, terms)

    def moves(self, most: int | None = None) -> list[str]:
        """Return each step's moves as text, up to `most` of them."""
        return [spell(step, most, by_terms=self.groups is not None) for step in self.actions]


class _Posed:
    """Gives the standardized problem, which a stored fit poses again on first use."""

    def __init__(self, data: Dataset, procedure: Procedure, problem: Problem | None) -> None:
        self._data, self._procedure, self._problem = data, procedure, problem

    def __call__(self) -> Problem:
        self._data.require_unchanged()
        if self._problem is None:
            self._problem = self._data.problem(self._procedure)
        return self._problem
