"""The LARS-OLS hybrid: each step's columns, refitted by least squares (section 3.4)."""

from dataclasses import dataclass, field

import numpy as np

from lars._linalg._active_set import FREE, NON_NEGATIVE
from lars._matrix._batches import batches
from lars._path._knots import Path
from lars._path._least_squares import refit
from lars._path._solution import Solution
from lars._problem._problem import Problem


@dataclass(eq=False)
class HybridSolution(Solution):
    """A point inside a step has that step's refit. Lambda and the norm stay those of the path."""

    refits: Path = field(kw_only=True)

    jumps = True

    @classmethod
    def of(cls, problem: Problem, shrunken: Solution) -> "HybridSolution":
        path = shrunken.path
        bounded = shrunken.procedure.positive & (path.signs != FREE).all(axis=0)
        models = path.in_model * np.where(bounded, NON_NEGATIVE, FREE).astype(np.int8)
        coef, signs, rss = refit(problem, path.columns, models)
        solution = cls(
            shrunken.procedure,
            shrunken.nobs,
            shrunken.scales,
            shrunken.weights,
            path,
            shrunken.restarts,
            admissions=shrunken.admissions,
            refits=path._replace(coef=coef, signs=signs, rss=rss),
        )
        solution.counters = shrunken.counters
        return solution

    @property
    def fitted(self) -> Path:
        return self.refits

    def places(self, steps: np.ndarray) -> np.ndarray:
        return self.model_rows(steps).astype(float)

    def in_model(self, steps: np.ndarray) -> np.ndarray:
        return self.refits.signs[self.model_rows(steps)] != 0

    def violations(self, problem: Problem) -> np.ndarray:
        """A refit's residual is orthogonal to its columns, but for those held at zero."""
        violations, columns = super().violations(problem), self.refits.columns
        used, in_model = problem.select(columns), self.path.in_model
        one_sided = self.procedure.positive & (self.weights[columns] > 0)
        for knots in batches(len(in_model), max(used.matrix.shape)):
            coef = self.refits.coef[knots]
            c = used.matrix.correlate(used.residuals(coef)).T
            inside = np.maximum(np.where(one_sided & (coef == 0), c, np.abs(c)), -coef * one_sided)
            worst = np.where(in_model[knots], inside, np.abs(coef)).max(axis=0)
            violations[columns] = np.maximum(violations[columns], worst)
        return violations
