"""The ways of choosing a point on a path, each repeated along a line through the data.

A rule turns a direction into a replay, which maps a place on the line to an outcome:

    place -> the problem there -> its path -> the rule's point -> are its columns the data's?

Far along a line, a tilted likelihood may have no maximum, and its path then ends early. The rule
chooses among the knots that were reached. If it wants the last, or there are none, the place does
not count as choosing the data's columns.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import ceil
from typing import Protocol

import numpy as np

from lars._glm._solution import CurvedSolution
from lars._inference._chosen import ChosenModel
from lars._inference._line import Direction
from lars._inference._scan import UNDECIDED, Outcome
from lars._path._points import locate
from lars._path._procedure import Procedure
from lars._path._solution import Solution, interpolate
from lars._problem._problem import Problem
from lars._resampling._cross_validation import error_curve
from lars._resampling._curve import Request, chosen_step
from lars._resampling._folds import Fold

CLEARANCE = 2  # times the lambda at which a tilted loss loses its minimum, where it is still tame

Replay = Callable[[float], Outcome]


class Rule(Protocol):
    """How the data's model was chosen."""

    def along(self, model: ChosenModel, direction: Direction) -> Replay:
        """Return the outcome by place on the line."""


class NoChoice:
    """The full model, which is the same at every place."""

    def along(self, model: ChosenModel, direction: Direction) -> Replay:
        return lambda place: Outcome(True, b"", b"")


@dataclass
class ByCriterion:
    """The step at which a criterion, such as Cp, is least."""

    procedure: Procedure
    least_step: Callable[[Solution], int | None]  # None if no step has a value

    def along(self, model: ChosenModel, direction: Direction) -> Replay:
        problem_at, target = direction.problems(model.problem), _Target(model)

        def refit(place: float) -> Outcome:
            solution = self.procedure.solve(problem_at(place))
            horizon = _end_before_plunge(solution)
            if (step := self.least_step(solution)) is None or step >= horizon:
                return UNDECIDED
            knots = np.arange(solution.path.n_steps + 1)
            return target.outcome(solution, knots, step, _route(solution, solution.path.n_steps))

        return refit


@dataclass
class AtPoint:
    """A step or a lambda that was fixed in advance. Paths are followed little further than it."""

    procedure: Procedure
    mode: str
    value: float
    step: float  # where the data's path reaches it

    def along(self, model: ChosenModel, direction: Direction) -> Replay:
        problem_at, target = direction.problems(model.problem), _Target(model)
        head = Head(self.procedure, self.step, spare=1 if self.mode == "step" else 4)

        def refit(place: float) -> Outcome:
            solution, step = head.solve(problem_at(place), self._reached)
            steps = np.array([step])
            route = _route(solution, ceil(step))
            outcome = target.outcome(solution, steps, 0, route)
            # One more drop on the way puts quite another model at a given step.
            return outcome._replace(strays=frozenset()) if self.mode == "step" else outcome

        return refit

    def _reached(self, solution: Solution) -> float:
        return float(locate(solution, self.mode, np.array([self.value]))[0])


@dataclass
class ByCrossValidation:
    """The point that cross-validation picks on the same folds."""

    procedure: Procedure
    folds: list[Fold]
    request: Request
    name: str  # "min" or "1se"

    def along(self, model: ChosenModel, direction: Direction) -> Replay:
        problem_at, target = direction.problems(model.problem), _Target(model)
        fold_lines = [direction.folds(fold) for fold in self.folds]
        head = Head(self.procedure, len(model.columns))

        def refit(place: float) -> Outcome:
            problem = problem_at(place)
            whole, last = head.solve(problem, model.last_chance(problem))
            on_offer = np.arange(2 * last + 1) / 2
            nearest = target.outcome(whole, on_offer, None, _route(whole, int(last)))
            if not nearest.inside:  # No point has the columns, whatever the folds may say.
                return nearest
            if whole.path.is_cut_short:
                whole = self.procedure.solve(problem)
            whole = replace(whole, procedure=self.procedure)  # The folds repeat it.
            curve = error_curve((fold_at(place) for fold_at in fold_lines), whole, self.request)
            chosen = np.array([chosen_step(whole, curve, self.name)])
            return target.outcome(whole, chosen, 0, None)._replace(strays=nearest.strays)

        return refit


class Head:
    """Follows each refit's path only as far as the choice can depend on it.

    The step that one refit needed is the guess for the next, which is doubled if it falls short.
    """

    def __init__(self, procedure: Procedure, guess: float, spare: int = 4) -> None:
        self._procedure, self._guess, self._spare = procedure, guess, spare

    def solve(self, problem: Problem, find: Callable[[Solution], float]) -> tuple[Solution, float]:
        """Return a path and the step sought. `find` gives a path's last if it needs more of it."""
        stopping = self._procedure.stopping
        most = np.inf if stopping.max_steps is None else stopping.max_steps
        limit = int(1.25 * self._guess) + self._spare
        while True:
            sooner = stopping._replace(max_steps=int(min(limit, most)))
            solution = replace(self._procedure, stopping=sooner).solve(problem)
            self._guess = find(solution)
            if self._guess < limit or limit >= most:
                return solution, self._guess
            limit *= 2


class _Target:
    """The columns that were chosen for the data, with which each refit's are compared."""

    def __init__(self, model: ChosenModel) -> None:
        columns = model.columns
        self._is_wanted = np.zeros(model.problem.p, bool)
        self._is_wanted[columns] = True
        self._at_zero = frozenset((j, 0.0) for j in columns.tolist())

    def outcome(
        self, solution: Solution, steps: np.ndarray, chosen: int | None, route: bytes | None
    ) -> Outcome:
        """Judge the model at `steps[chosen]`, or with None the nearest of those at `steps`."""
        columns, models = solution.path.columns, solution.in_model(steps)
        wanted = self._is_wanted[columns]
        wrong = models != wanted
        n_wrong = wrong.sum(axis=1)
        nearest = int(n_wrong.argmin())
        is_decided = chosen is None or not is_dead_end(solution, steps[chosen])
        chosen = nearest if chosen is None else chosen
        signs, nearest_signs = np.sign(interpolate(solution.path.coef, steps[[chosen, nearest]]))
        model = columns[signs > 0].tobytes() + b"-" + columns[signs < 0].tobytes()
        has_all = np.count_nonzero(wanted) == len(self._at_zero)
        strays: frozenset[tuple[int, float]] = frozenset()
        if _is_continuous(solution):
            places = wrong[nearest].nonzero()[0]
            pairs = zip(columns[places].tolist(), nearest_signs[places].tolist(), strict=True)
            strays = frozenset(pairs)
            if not has_all:
                strays |= self._at_zero - {(j, 0.0) for j in columns[wanted].tolist()}
        return Outcome(bool(has_all and is_decided and not n_wrong[chosen]), model, route, strays)


def _end_before_plunge(solution: Solution) -> float:
    """Make a criterion see a path as ending well short of where its loss loses its minimum.

    Near that lambda the coefficients run off, and the tilt's term sends the deviance to minus
    infinity, where no real response could take it. Every criterion would choose those knots. So
    the step that passes `CLEARANCE` times that lambda is given the deviance there, and later ones
    none. Returns that step, or infinity for a path that is left as it is.
    """
    if not (isinstance(solution, CurvedSolution) and is_dead_end(solution, np.inf)):
        return np.inf
    end = locate(solution, "lambda", CLEARANCE * solution.lambdas[-1:])
    step, deviances = ceil(end[0]), solution.fitted.lack_of_fit
    deviances[step] = solution.deviances(end)[0]
    deviances[step + 1 :] = np.nan
    return step


def is_dead_end(solution: Solution, step: float) -> bool:
    """Tell whether a step is the last of a curved path that could go no further."""
    path = solution.path
    is_stuck = isinstance(solution, CurvedSolution) and path.ending in ("separated", "imprecise")
    return is_stuck and step >= path.n_steps


def _is_continuous(solution: Solution) -> bool:
    """Tell whether the models on a path change with y one column at a time, as the Lasso's do."""
    return solution.procedure.type == "lasso" and not solution.restarts


def _route(solution: Solution, n_steps: int) -> bytes:
    """Return the first moves of a path, with their signs."""
    signs = solution.path.first(n_steps).signs
    steps, places = np.divmod(np.flatnonzero(signs[1:] != signs[:-1]), signs.shape[1] or 1)
    return solution.path.columns[places].tobytes() + signs[steps + 1, places].tobytes()
