"""The LARS-OLS hybrid: each step's columns, refitted by least squares (Efron et al. 2004, 3.4).

For a share h, the coefficients are (1 - h) b + h b_refit, and Df is blended likewise. With h below
1 this is the relaxed Lasso: Meinshausen (2007), CSDA 52, 374-393, in the simple form of Hastie,
Tibshirani and Tibshirani (2020), Statistical Science 35, 579-592.
"""

from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from lars._linalg._active_set import FREE, NON_NEGATIVE
from lars._matrix._batches import batches
from lars._path._knots import Path
from lars._path._least_squares import refit
from lars._path._solution import Solution, interpolate
from lars._path._straight_solution import Pieces, StraightSolution
from lars._problem._problem import Problem

JUST_BEYOND = 1e-6  # of a step, in a drawing


@dataclass(eq=False)
class Refitted(Solution):
    """In any family, a point lies `procedure.hybrid` of the way from the path to its step's refit.

    Lambda and the norm stay those of the path.
    """

    refits: Path = field(kw_only=True)  # with the path's shape: row k refits step k's columns

    def with_share(self, share: float) -> Self:
        """Return another blend of the same path and refits.

        A share below 1 can be made only from another below 1, since a pure refit keeps less.
        """
        other = copy(self)
        other.procedure = replace(self.procedure, hybrid=share)
        for name in ("fitted", "df", "rss"):
            vars(other).pop(name, None)
        return other

    def blend(self, shrunken: np.ndarray, refitted: np.ndarray) -> np.ndarray:
        share = self.procedure.hybrid
        return (1 - share) * shrunken + share * refitted

    @property
    def is_stair(self) -> bool:
        return self.procedure.hybrid == 1

    @property
    def after_jumps(self) -> np.ndarray:
        return np.arange(self.path.n_steps) + (self.growth * JUST_BEYOND) % 1

    @cached_property
    def fitted(self) -> Path:
        if self.is_stair:
            return self.refits
        path, refits = self.path, self.refits
        return path._replace(
            coef=self.blend(path.coef, refits.coef),
            signs=np.where(refits.signs != 0, refits.signs, path.signs),
            lack_of_fit=self._lack_of_fit(np.arange(path.n_steps + 1)),
        )

    def _lack_of_fit(self, steps: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    @cached_property
    def df(self) -> np.ndarray:
        """The fitted values are a blend, and so is their divergence."""
        own, refitted = (np.count_nonzero(rows.signs, axis=1) for rows in (self.path, self.refits))
        own = own if self.effective_df is None else self.effective_df
        is_count = self.is_stair or np.array_equal(own, refitted)
        return (refitted if is_count else self.blend(own, refitted)) + int(self.procedure.intercept)

    def in_model(self, steps: np.ndarray) -> np.ndarray:
        in_refit = self.refits.signs[self.model_rows(steps)] != 0
        return in_refit if self.is_stair else in_refit | super().in_model(steps)


@dataclass(eq=False)
class HybridSolution(Refitted, StraightSolution):
    """A straight path with the least squares refit of each step."""

    # (knots, used columns) the correlations of the columns that a positive refit holds at zero,
    # and zero elsewhere. None if there are none, or the share is 1.
    slack: np.ndarray | None = field(default=None, kw_only=True)

    @classmethod
    def refitting(cls, problem: Problem, shrunken: Solution) -> "HybridSolution":
        path, procedure = shrunken.path, shrunken.procedure
        bounded = procedure.positive & (path.signs != FREE).all(axis=0)
        models = path.in_model * np.where(bounded, NON_NEGATIVE, FREE).astype(np.int8)
        coef, signs, rss = refit(problem, path.columns, models)
        refits = path._replace(coef=coef, signs=signs, lack_of_fit=rss)
        is_held = (models == NON_NEGATIVE) & (coef == 0)
        solution = cls(
            procedure,
            shrunken.nobs,
            shrunken.scales,
            shrunken.weights,
            path,
            shrunken.restarts,
            shrunken.effective_df,
            shrunken.admissions,
            refits=refits,
            slack=_slack(problem, refits, is_held) if procedure.hybrid < 1 else None,
        )
        solution.counters = shrunken.counters
        return solution

    def pieces(self, steps: np.ndarray) -> Pieces:
        rows = self.model_rows(steps)
        if self.is_stair:
            return Pieces(self.refits.coef, rows.astype(float))
        coef = self.blend(interpolate(self.path.coef, steps), self.refits.coef[rows])
        return Pieces(coef, np.arange(len(steps), dtype=float))

    def rss_at(self, steps: np.ndarray) -> np.ndarray:
        """By Pythagoras: the path differs from the refit only along the refit's own columns."""
        rows, share = self.model_rows(steps), self.procedure.hybrid
        least = self.refits.lack_of_fit[rows]
        rss = least + (1 - share) ** 2 * (super().rss_at(steps) - least)
        if self.slack is not None:
            pull = np.einsum("kj,kj->k", self.slack[rows], interpolate(self.path.coef, steps))
            rss -= 2 * share * (1 - share) * pull
        return rss

    _lack_of_fit = rss_at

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


def _slack(problem: Problem, refits: Path, is_held: np.ndarray) -> np.ndarray | None:
    rows = np.flatnonzero(is_held.any(axis=1))
    if not len(rows):
        return None
    used, slack = problem.select(refits.columns), np.zeros(is_held.shape)
    for batch in batches(len(rows), max(used.matrix.shape)):
        slack[rows[batch]] = used.matrix.correlate(used.residuals(refits.coef[rows[batch]])).T
    return slack * is_held
