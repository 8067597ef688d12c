"""The numbers of a curved path. A point between two knots is solved for, never interpolated."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lars._base._tolerances import SAME
from lars._glm._between import Between
from lars._glm._families import FAMILIES, Family
from lars._glm._objective import Likelihood, UnitPenalty
from lars._linalg._active_set import FREE
from lars._matrix._batches import batches
from lars._path._solution import Solution, interpolate
from lars._path.variants._hybrid import Refitted
from lars._problem._problem import Problem

VERTICES = 64  # in a drawing of the whole path, besides the knots


class Linear(NamedTuple):
    """The linear predictor at some points, as a row for each."""

    coef: np.ndarray  # of the path's unit columns
    constants: np.ndarray  # its value at the columns' means, without the offset


@dataclass(eq=False)
class CurvedSolution(Solution):
    """`path.arc` is how far each step moves eta."""

    constants: np.ndarray = field(kw_only=True)  # as in `Linear`, at each knot
    null_deviance: float = field(kw_only=True)
    separating: tuple[int, ...] = field(kw_only=True)  # the columns, if there is no finite fit
    tether: float = field(kw_only=True)  # the ridge on forced columns that separate

    @property
    def y_length(self) -> float:
        return 1.0

    @property
    def family(self) -> Family:
        return FAMILIES[self.procedure.family]

    @property
    def penalty(self) -> UnitPenalty:
        ridge = self.ridge + self.tether * (self.weights == 0)
        return UnitPenalty.of(self.weights, ridge, self.procedure.positive)

    def attach(self, problem: Callable[[], Problem]) -> None:
        self._problem = problem
        self._last: tuple[np.ndarray, Linear] | None = None

    def likelihood(self) -> Likelihood:
        return Likelihood(self._problem(), self.family)

    # Points.

    def on_path(self, steps: np.ndarray) -> Linear:
        """Return the penalized fit at some fractional steps."""
        last = self._last  # A point is often asked for twice running.
        if last is None or not np.array_equal(last[0], steps):
            last = self._last = steps.copy(), self._solve(steps)
        return Linear(last[1].coef.copy(), last[1].constants.copy())

    def _solve(self, steps: np.ndarray) -> Linear:
        found = Linear(interpolate(self.path.coef, steps), interpolate(self.constants, steps))
        if len(inside := np.flatnonzero(steps % 1)):
            between = self._between()
            for i in inside[steps[inside].argsort()]:
                found.coef[i], found.constants[i] = between.at(steps[i])
        return found

    def _between(self) -> Between:
        return Between(self.likelihood(), self.penalty, self.path, self.constants)

    def linear(self, steps: np.ndarray) -> Linear:
        """Return the fit that the user sees at some fractional steps."""
        return self.on_path(steps)

    def unit_coef(self, steps: np.ndarray) -> np.ndarray:
        return self.linear(steps).coef

    def in_model(self, steps: np.ndarray) -> np.ndarray:
        signs = self.path.signs[self.model_rows(steps)]
        is_penalized = interpolate(self.path.lambdas, steps) > 0
        at_zero = (signs == FREE) | ((signs != 0) & ~is_penalized[:, None])
        return at_zero | (interpolate(self.path.coef, steps) != 0)

    def norms_at(self, steps: np.ndarray) -> np.ndarray:
        return np.einsum(
            "kj,j->k", np.abs(self.on_path(steps).coef), self.weights[self.path.columns]
        )

    def with_norms(self, steps: np.ndarray, norms: np.ndarray) -> np.ndarray:
        steps = steps.copy()
        if len(inside := np.flatnonzero(np.abs(steps - steps.round()) > SAME)):
            between = self._between()
            for i in inside[steps[inside].argsort()]:
                steps[i] = between.step_with_norm(steps[i], norms[i])
        return steps

    @cached_property
    def vertices(self) -> np.ndarray:
        """More are needed where lambda falls by a large factor, or a step is a large part."""
        lambdas, norms, steps = self.path.lambdas, self.norm, [np.array([self.path.n_steps], float)]
        for k, (top, bottom) in enumerate(pairwise(lambdas)):
            count = 1 + int(VERTICES * (norms[k + 1] - norms[k]) / norms[-1]) if norms[-1] else 1
            between = (
                np.geomspace(top, bottom, count + 1) if bottom else np.linspace(top, 0, count + 1)
            )
            steps.append(k + (top - between[:-1]) / (top - bottom))
        return np.unique(np.concatenate(steps))

    # The rows at those points.

    @cached_property
    def saturated_log_likelihood(self) -> float:
        """As in R, the weights stand for the trials unless some are given."""
        likelihood = self.likelihood()
        trials = likelihood.problem.table.trials
        trials = likelihood.weights if trials is None or trials.max() <= 1 else trials
        return self.family.saturated_log_likelihood(likelihood.y, likelihood.weights, trials)

    def dispersion(self, step: int) -> float:
        """Return Pearson's statistic over its degrees of freedom, or NaN for a binary response."""
        likelihood = self.likelihood()
        if likelihood.edges.all():
            return np.nan
        ((_, etas),) = self.etas(self.linear(np.array([step])))
        residuals, variances = self.family.residuals_and_variances(likelihood.y, etas[:, 0])
        return (likelihood.weights * residuals * (residuals / variances)).sum() / (
            self.nobs - self.df[step]
        )

    def etas(self, linear: Linear) -> Iterator[tuple[slice, np.ndarray]]:
        """Yield batches of points, with a column of the linear predictor for each."""
        likelihood = self.likelihood()
        used = likelihood.problem.matrix.select(self.path.columns)
        for batch in batches(len(linear.coef), 8 * max(likelihood.problem.matrix.shape), least=1):
            etas = used.combine(linear.coef[batch].T) / likelihood.sqrt_weights[:, None]
            yield batch, etas + likelihood.offset[:, None] + linear.constants[batch]

    def deviances(self, steps: np.ndarray) -> np.ndarray:
        if not np.any(steps % 1):
            return self.fitted.lack_of_fit[steps.astype(int)]
        return self._deviances_from_rows(steps)

    def _deviances_from_rows(self, steps: np.ndarray) -> np.ndarray:
        deviance = self.likelihood().deviance
        return np.array(
            [deviance(eta) for _, etas in self.etas(self.linear(steps)) for eta in etas.T]
        )

    def correlations(self, linear: Linear) -> Iterator[tuple[slice, np.ndarray]]:
        """Yield batches of points, with a row for each: every column's correlation less the
        ridge's pull, and then the intercept's.
        """
        likelihood, columns = self.likelihood(), self.path.columns
        ones = likelihood.column(likelihood.problem.p) * self.procedure.intercept
        for batch, etas in self.etas(linear):
            residuals = self.family.residuals_and_variances(likelihood.y[:, None], etas)[0]
            residuals *= likelihood.sqrt_weights[:, None]
            correlations = likelihood.problem.matrix.correlate(residuals).T
            correlations[:, columns] -= self.ridge[columns] * linear.coef[batch]
            yield batch, np.column_stack([correlations, np.einsum("i,ik->k", ones, residuals)])


@dataclass(eq=False)
class CurvedHybridSolution(Refitted, CurvedSolution):
    """A refit is the maximum likelihood fit on a step's columns, or NaN if there is none."""

    refit_constants: np.ndarray = field(kw_only=True)

    def linear(self, steps: np.ndarray) -> Linear:
        rows = self.model_rows(steps)
        refit = Linear(self.refits.coef[rows], self.refit_constants[rows])
        return refit if self.is_stair else Linear(*map(self.blend, self.on_path(steps), refit))

    def _lack_of_fit(self, steps: np.ndarray) -> np.ndarray:
        return self._deviances_from_rows(steps)
