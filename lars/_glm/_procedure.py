"""The Lasso for a likelihood: from a problem to the knots that the stopping rule keeps."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np

from lars._base._limits import require_path, require_square
from lars._base._progress import Progress
from lars._glm._active import PrecisionError
from lars._glm._families import FAMILIES
from lars._glm._objective import Likelihood, UnitPenalty, length
from lars._glm._refit import Refitter
from lars._glm._solution import CurvedHybridSolution, CurvedSolution
from lars._glm._start import start_of
from lars._glm._trace import Knot, Tracer
from lars._linalg._active_set import FREE
from lars._path._knots import Path
from lars._path._procedure import Procedure
from lars._path._solution import Solution
from lars._problem._problem import Problem


@dataclass(frozen=True, eq=False)
class CurvedProcedure(Procedure):
    """`family` is a key of `FAMILIES`."""

    def solve(self, problem: Problem, progress: Progress | None = None) -> Solution:
        likelihood = Likelihood(problem, FAMILIES[self.family])
        weights = self.penalty.weights(problem)
        ridge = self.penalty.ridge_weights(problem.scales.length[:-1], weights)
        try:
            start = start_of(likelihood, UnitPenalty.of(weights, ridge, self.positive))
        except PrecisionError:
            raise ValueError(
                "The path cannot start: the fit of the intercept and any forced columns is beyond "
                "double precision. Check that an offset is on the scale of the link, as in "
                "offset(log(exposure)), and that forced columns are not nearly collinear."
            ) from None
        tracer, weights = Tracer(start, self.tuning), start.active.penalty.weights[:-1]
        record = _Record(likelihood)
        for knot in self._wanted(tracer, progress):
            record.add(knot)
        path, constants = record.path()
        path = path._replace(ending=tracer.ending, waited=tuple(sorted(tracer.waited)))
        path = self.stopping.cut(path, weights).compact()
        rows = slice(path.n_steps + 1)
        solution = CurvedSolution(
            self,
            problem.nobs,
            problem.original_scales,
            weights,
            path,
            effective_df=np.array(record.dfs[rows]) if start.active.penalty.has_ridge else None,
            constants=constants[rows],
            null_deviance=start.null_deviance,
            separating=tracer.separating if path.ending == "separated" else start.separating,
            tether=start.tether,
        )
        solution.attach(lambda: problem)
        return self.refitted(problem, solution)

    def _wanted(self, tracer: Tracer, progress: Progress | None) -> Iterator[Knot]:
        """Yield the knots up to the first that the stopping rule will cut off."""
        stopping, least_lambda, is_last = self.stopping, -1.0, False
        most_columns = np.inf if stopping.max_columns is None else stopping.max_columns
        for n_steps, knot in enumerate(tracer):
            yield knot
            if is_last or np.count_nonzero(knot.signs[knot.signs != FREE]) > most_columns:
                return
            if not n_steps:
                least_lambda = stopping.least_lambda(knot.lambda_)
            elif progress is not None:
                progress.advance()
            is_last = n_steps == stopping.max_steps or knot.lambda_ <= least_lambda

    def refitted(self, problem: Problem, shrunken: Solution) -> Solution:
        if not self.hybrid:
            return shrunken
        assert isinstance(shrunken, CurvedSolution)
        path = shrunken.path
        bounded = self.positive & (shrunken.weights[path.columns] > 0)
        refitter = Refitter(shrunken.likelihood(), path.columns, bounded)
        coef, signs, constants, deviances = map(
            np.array, zip(*map(refitter.fit, path.in_model), strict=True)
        )
        solution = CurvedHybridSolution(
            **{
                part.name: getattr(shrunken, part.name)
                for part in fields(CurvedSolution)
                if part.init
            },
            refits=path._replace(coef=coef, signs=signs, lack_of_fit=deviances),
            refit_constants=constants,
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
        kind = "positive " * self.positive + f"{FAMILIES[self.family].adjective} Lasso"
        return self._titled(self.penalty.title(kind) + ", refitted" * (self.hybrid == 1))


class _Record:
    """What is kept of each knot, which is nothing as long as the rows."""

    def __init__(self, likelihood: Likelihood) -> None:
        self._likelihood = likelihood
        self._knots: list[Knot] = []
        self._arcs: list[float] = []
        self._eta: np.ndarray | None = None
        self.dfs: list[float] = []

    def add(self, knot: Knot) -> None:
        if len(self._knots) % 64 == 63:
            require_path(len(knot.columns) + 1, len(self._knots) + 1, precise=False)
        moves = knot.eta - (knot.eta if self._eta is None else self._eta)
        self._arcs.append(length(moves * self._likelihood.sqrt_weights))
        self.dfs.append(knot.df - self._likelihood.problem.intercept)
        self._knots.append(knot._replace(eta=np.zeros(0)))
        self._eta = knot.eta

    def path(self) -> tuple[Path, np.ndarray]:
        """Return the path, and the constant at each knot."""
        knots, p = self._knots, self._likelihood.problem.p
        columns = np.unique(np.concatenate([[p], *(knot.columns for knot in knots)]))
        shape = len(knots), len(columns)
        coef, signs = np.zeros(shape), np.zeros(shape, np.int8)
        for k, knot in enumerate(knots):
            places = np.searchsorted(columns, knot.columns)
            coef[k, places], signs[k, places] = knot.coef, knot.signs
        lambdas = np.array([knot.lambda_ for knot in knots])
        deviances, arcs = np.array([knot.deviance for knot in knots]), np.array(self._arcs)
        path = Path(
            columns[:-1], coef[:, :-1].copy(), signs[:, :-1].copy(), lambdas, deviances, arcs
        )
        return path, coef[:, -1] / self._likelihood.ones_length
