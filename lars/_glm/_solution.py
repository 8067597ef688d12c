"""The numbers of a curved path: its knots, and the linear predictor at any point along it.

A point is named by a fractional step, whose lambda lies that far between two knots'. The path is
not straight there, so such a point is solved for from the data, and never interpolated.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lars._base._tolerances import EPSILON, SAME
from lars._glm._between import Between
from lars._glm._families import FAMILIES, Family, by_row
from lars._glm._likelihood import Likelihood
from lars._linalg._active_set import FREE
from lars._matrix._batches import batches
from lars._path._solution import Bends, Solution, interpolate
from lars._path.variants._hybrid import Refitted
from lars._problem._problem import Problem

VERTICES = 64  # in a drawing of the whole path, besides the knots


class Linear(NamedTuple):
    """The linear predictor at k points, for a path that uses m columns."""

    coef: np.ndarray  # (k, m): of the unit columns
    constants: np.ndarray  # (k,): its value at the columns' means, without the offset


@dataclass(eq=False)
class CurvedSolution(Solution):
    """`path.lack_of_fit` is the deviance, and `path.arc` is how far each step moves eta."""

    constants: np.ndarray = field(kw_only=True)  # as in `Linear`, at each knot
    null_deviance: float = field(kw_only=True)
    perfect_deviance: float = field(default=0.0, kw_only=True)  # of the saturated model
    separating: tuple[int, ...] = field(kw_only=True)  # the columns, if there is no finite fit
    tether: float = field(kw_only=True)  # the ridge on forced columns that separate
    # For LAR and paths by terms: each used column's correlation over lambda, once it is active.
    ratios: np.ndarray | None = field(default=None, kw_only=True)

    @property
    def y_length(self) -> float:
        return 1.0

    @property
    def family(self) -> Family:
        return FAMILIES[self.procedure.family]

    def attach(self, problem: Callable[[], Problem]) -> None:
        self._problem = problem
        self._last: tuple[np.ndarray, Linear] | None = None

    def likelihood(self) -> Likelihood:
        return Likelihood(self._problem(), self.family, self.procedure.intercept)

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
            inside, likelihood = inside[steps[inside].argsort()], self.likelihood()
            rows = self._between(likelihood).at(steps[inside])
            found.coef[inside] = rows[:, :-1]
            found.constants[inside] = likelihood.constant_of(rows[:, -1])
        return found

    def _between(self, likelihood: Likelihood) -> Between:
        """Return a solver for points, whose last column is the constant."""
        path, weights = self.path, self.weights[self.path.columns]
        ridge = np.append(self.ridge[path.columns] + self.tether * (weights == 0), 0)
        # Undamped, rounding would send a point far along a direction that only faded rows feel.
        corrector = likelihood.corrector(ridge, path.columns, self.constants[0], damping=EPSILON)
        coef = np.empty((path.n_steps + 1, len(ridge)))
        signs = np.full(coef.shape, FREE * self.procedure.intercept, np.int8)
        coef[:, :-1], coef[:, -1] = path.coef, likelihood.coef_of(self.constants)
        signs[:, :-1] = path.signs
        sizes = np.append(weights if self.ratios is None else np.abs(self.ratios), 0)
        lambdas = np.ascontiguousarray(path.lambdas)
        return Between(corrector, coef, signs, lambdas, sizes, self.ratios is None)

    def linear(self, steps: np.ndarray) -> Linear:
        """Return the fit that the user sees at some fractional steps."""
        return self.on_path(steps)

    def unit_coef(self, steps: np.ndarray) -> np.ndarray:
        return self.linear(steps).coef

    # The norm.

    def _norms_of(self, coef: np.ndarray) -> np.ndarray:
        return np.einsum("kj,j->k", np.abs(coef), self.weights[self.path.columns])

    @cached_property
    def bends(self) -> Bends:
        """The knots alone. They bracket a norm, which `with_norms` then solves for."""
        return Bends(np.arange(self.path.n_steps + 1.0), self._norms_of(self.path.coef))

    def norms_at(self, steps: np.ndarray) -> np.ndarray:
        return self._norms_of(self.on_path(steps).coef)

    def with_norms(self, steps: np.ndarray, norms: np.ndarray) -> np.ndarray:
        steps = steps.copy()
        if not len(inside := np.flatnonzero(np.abs(steps - steps.round()) > SAME)):
            return steps
        from scipy.optimize import brentq  # It is slow to load.

        between = self._between(self.likelihood())

        def excess(step: float, wanted: float) -> float:
            if not step % 1:
                return self.bends.norms[int(step)] - wanted
            return self._norms_of(between.at(np.array([step]))[:, :-1])[0] - wanted

        for i in inside[steps[inside].argsort()]:
            ends = np.floor(steps[i]), np.ceil(steps[i])
            steps[i] = brentq(excess, *ends, args=(norms[i],), xtol=4 * EPSILON, disp=False)
        return steps

    @cached_property
    def vertices(self) -> np.ndarray:
        """More are needed where lambda falls by a large factor, or a step is a large part."""
        lambdas, norms, steps = self.path.lambdas, self.norm, [np.array([self.path.n_steps], float)]
        for k, (top, bottom) in enumerate(pairwise(lambdas)):
            count = 1 + int(VERTICES * abs(norms[k + 1] - norms[k]) / (norms.max() or 1))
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
        return by_row(self.family).saturated_log_likelihood(
            likelihood.y, likelihood.weights, trials
        )

    def etas(self, linear: Linear) -> Iterator[tuple[slice, np.ndarray]]:
        """Yield batches of points, with a column of the linear predictor for each."""
        likelihood = self.likelihood()
        used = likelihood.matrix.select(self.path.columns)
        for batch in batches(len(linear.coef), 8 * max(likelihood.matrix.shape), least=1):
            etas = used.combine(linear.coef[batch].T)
            # A large offset and the constant cancel exactly, if they are added first.
            yield batch, etas + (likelihood.offset[:, None] + linear.constants[batch])

    def deviances(self, steps: np.ndarray) -> np.ndarray:
        if not np.any(steps % 1):
            return self.fitted.lack_of_fit[steps.astype(int)]
        return self._deviances_from_rows(steps)

    def _deviances_from_rows(self, steps: np.ndarray) -> np.ndarray:
        loss = self.likelihood().loss
        return np.concatenate([loss.deviances(etas) for _, etas in self.etas(self.linear(steps))])

    def correlations(self, linear: Linear) -> Iterator[tuple[slice, np.ndarray]]:
        """Yield batches of points, with a row for each: every column's correlation less the
        ridge's pull, and then the intercept's.
        """
        likelihood, columns = self.likelihood(), self.path.columns
        for batch, etas in self.etas(linear):
            residuals = np.array([likelihood.loss.at(eta).residuals for eta in etas.T]).T
            correlations = likelihood.matrix.correlate(residuals).T
            correlations[:, columns] -= self.ridge[columns] * linear.coef[batch]
            of_constant = residuals.sum(axis=0) * likelihood.intercept / likelihood.ones_length
            yield batch, np.column_stack([correlations, of_constant])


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
