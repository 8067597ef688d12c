"""A path for a likelihood: from a problem to the knots that the stopping rule keeps.

The family gives a loss, and the kind of path gives a rule for events. `Tracer` follows the one
under the other, from the `Start`, without the GIL. `_likelihood.py` states the objective.
"""

from dataclasses import dataclass, fields

import numpy as np

from lars._base._limits import require_square
from lars._base._progress import Progress
from lars._glm._families import FAMILIES
from lars._glm._lasso_rule import LassoRule
from lars._glm._likelihood import Likelihood
from lars._glm._refit import LikelihoodRefitter
from lars._glm._rule import EventRule
from lars._glm._solution import CurvedHybridSolution, CurvedSolution
from lars._glm._start import Start, start_of
from lars._glm._term_rule import TermRule
from lars._glm._tracer import Tracer
from lars._path._growing_path import GrowingPath
from lars._path._knots import Path, origin
from lars._path._procedure import Procedure
from lars._path._solution import Solution
from lars._path._stepping import Piece
from lars._path.groups._bases import Lists, TermBases
from lars._path.groups._by_terms import ByTerms
from lars._path.groups._hereditary_sets import HereditarySets, df_by_terms
from lars._problem._problem import Problem
from lars._terms import WAITING

# One run of the tracer writes at most this many coefficients, and fewer than x has entries by far.
PIECE, PIECE_SHARE, FEW_STEPS = 1 << 18, 1 / 32, 16


@dataclass(frozen=True, eq=False)
class CurvedProcedure(Procedure[Solution]):
    """`family` is a key of `FAMILIES`, and `type` is "lasso" or "lar"."""

    def solve(self, problem: Problem, progress: Progress | None = None) -> Solution:
        likelihood = Likelihood(problem, FAMILIES[self.family], self.intercept)
        weights = self.penalty.weights(problem)
        sets = self.penalty.sets(problem) if isinstance(self.penalty, ByTerms) else None
        if sets is not None:
            weights[sets.redundant] = np.inf
        lengths = problem.scales.length[:-1]
        ridge = self.penalty.ridge_weights(lengths, weights)
        start = start_of(likelihood, weights, ridge, units=1 if self.penalty.normalize else lengths)
        rule = self._rule(start, sets)
        tracer = Tracer(rule, start, self.tuning)
        whole, ridge_df = self._trace(problem, tracer, start, progress)

        path = _without_constant(whole)._replace(waited=rule.waited()).compact()
        solution = CurvedSolution(
            self,
            problem.nobs,
            problem.original_scales,
            start.weights[:-1],
            path,
            effective_df=ridge_df - self.intercept if start.has_ridge else None,
            constants=likelihood.constant_of(whole.coef[:, -1]),
            null_deviance=start.null_deviance,
            perfect_deviance=likelihood.loss.least_deviance,
            separating=tracer.separating if path.ending == "separated" else start.separating,
            tether=start.tether,
            ratios=None if self.type == "lasso" else tracer.ratios[path.columns],
        )
        if sets is not None:
            solution.admissions, solution.effective_df = sets.admissions_in(path), df_by_terms(path)
        solution.attach(lambda: problem)
        return self.refitted(problem, solution)

    def _rule(self, start: Start, sets: HereditarySets | None) -> EventRule:
        corrector, weights, max_error = start.corrector, start.weights, start.max_error
        if self.type == "lasso":
            return LassoRule(corrector, weights, self.positive, max_error)
        if sets is not None:
            by_term = sets.group_weights, sets.admissions, sets.eligible
            return TermRule(corrector, sets.bases, sets.term_of, *by_term, max_error)
        # For LAR, each column is a term and its own basis.
        columns, is_eligible = np.arange(len(weights)), (weights > 0) & (weights < np.inf)
        alone = Lists(np.arange(len(weights) + 1), columns)
        bases = TermBases(alone, alone, alone, np.ones(len(weights)))
        squares = np.square(np.where(is_eligible, weights, 0))
        admissions = np.full(len(weights), float(WAITING))
        return TermRule(corrector, bases, columns, squares, admissions, is_eligible, max_error)

    def _trace(
        self, problem: Problem, tracer: Tracer, start: Start, progress: Progress | None
    ) -> tuple[Path, np.ndarray]:
        """Return the path, whose last column is the constant, and its knots' Df under a ridge."""
        weights, first_lambda = np.append(start.weights[:-1], 0), tracer.first_lambda
        growing = GrowingPath(weights, origin(len(weights)), self.stopping, progress)
        room = min(FEW_STEPS + int(PIECE_SHARE * problem.nobs), 2 * len(weights) + 8)
        room = min(room, 1 + PIECE // len(weights))
        dfs: list[np.ndarray] = []
        while not (ending := tracer.ending or growing.stopped_by):
            coef, signs, lambdas, deviances, arcs, df = tracer.run(
                min(room, growing.steps_left), growing.least_lambda(first_lambda)
            )
            used = np.append(np.flatnonzero(signs[:, :-1].any(axis=0)), problem.p)
            piece = Path(used, coef[:, used], signs[:, used], lambdas, deviances, arcs)
            growing.add(Piece(piece, None, 0), precise=False)
            dfs.append(df[1:] if dfs else df)
        path = growing.finish(problem, ending)
        return path, np.concatenate(dfs)[: path.n_steps + 1]

    def refitted(self, problem: Problem, shrunken: Solution) -> Solution:
        if not self.hybrid:
            return shrunken
        assert isinstance(shrunken, CurvedSolution)
        path = shrunken.path
        bounded = self.positive & (shrunken.weights[path.columns] > 0)
        refitter = LikelihoodRefitter(shrunken.likelihood(), path.columns, bounded)
        refits = [refitter.fit(model) for model in path.in_model]
        solution = CurvedHybridSolution(
            **{
                part.name: getattr(shrunken, part.name)
                for part in fields(CurvedSolution)
                if part.init
            },
            refits=path._replace(
                coef=np.array([refit.coef for refit in refits]),
                signs=np.array([refit.signs for refit in refits]),
                lack_of_fit=np.array([refit.deviance for refit in refits]),
            ),
            refit_constants=np.array([refit.constant for refit in refits]),
        )
        solution.attach(lambda: problem)
        return solution

    def wants_gram(self, n: int, p: int) -> bool:
        """No Gram matrix serves a Hessian that changes. A path too large is refused."""
        most_active = self.penalty.most_active(n, p, self.stopping)
        require_square(min(most_active, n) if self.stopping.min_lambda_ratio else most_active)
        return False

    @property
    def title(self) -> str:
        kind = f"{FAMILIES[self.family].adjective} {'Lasso' if self.type == 'lasso' else 'LAR'}"
        kind = self.penalty.title("positive " * self.positive + kind)
        return self._titled(kind + ", refitted" * (self.hybrid == 1))


def _without_constant(path: Path) -> Path:
    coef, signs = (np.ascontiguousarray(rows[:, :-1]) for rows in (path.coef, path.signs))
    return path._replace(columns=path.columns[:-1], coef=coef, signs=signs)
