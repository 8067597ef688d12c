"""What is true of a solved path in every family: its knots, their lambdas, norms and Df.

`StraightSolution` adds what rests on squared error, and `CurvedSolution` what needs a likelihood.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lars._base._tuning import Counters
from lars._linalg._active_set import FREE
from lars._matrix._batches import batches
from lars._path._knots import Path
from lars._path._procedure import Procedure
from lars._problem._problem import Problem
from lars._problem._scales import Scales


def interpolate(rows: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Return rows of an array at fractional row numbers, by straight lines between the rows."""
    if steps.dtype.kind == "i":
        return rows[steps]
    below = steps.astype(int)
    values, inside = rows[below], (steps > below).nonzero()[0]
    if len(inside):
        shares, ahead = (steps - below)[inside], rows[below[inside] + 1] - values[inside]
        values[inside] += (shares * ahead.T).T
    return values


def zero_crossings(rows: np.ndarray) -> np.ndarray:
    """Return the fractional row numbers at which an entry of a matrix changes its sign."""
    k, j = np.nonzero(np.sign(rows[:-1]) * np.sign(rows[1:]) < 0)
    return k + rows[k, j] / (rows[k, j] - rows[k + 1, j])


class Restart(NamedTuple):
    """Where a later stage begins, and lambda starts afresh."""

    step: int  # the last of the stage before
    lambda_: float


class Bends(NamedTuple):
    """The knots and the places where a coefficient crosses zero. The norm is linear between."""

    steps: np.ndarray  # fractional, and increasing
    norms: np.ndarray  # sum(w_j |b_j|) at each, in the response's units


@dataclass(eq=False)
class Solution:
    """A path of K steps on a problem of p columns, with all that it takes to read it.

    `path` is on the unit scale, and `scales` leads back to the data's units. Methods that take
    `steps` read the path at fractional steps, and return a row for each. The used columns are
    those of `path.columns`.
    """

    procedure: Procedure["Solution"]
    nobs: int
    scales: Scales
    weights: np.ndarray  # (p,) of the penalty, on the unit scale; infinite if unusable
    path: Path
    restarts: tuple[Restart, ...] = ()
    effective_df: np.ndarray | None = None  # (K + 1,) Df less the intercept, if not a count
    admissions: np.ndarray | None = None  # the lambda at which each term entered, if by terms
    counters: Counters | None = field(default=None, init=False)

    @property
    def fitted(self) -> Path:
        """The knots that the user sees: the path's own, or a hybrid's blend with its refits."""
        return self.path

    @property
    def is_stair(self) -> bool:
        """Whether the coefficients change only at the knots."""
        return False

    @property
    def after_jumps(self) -> np.ndarray:
        """The steps just beyond each knot at which a hybrid's coefficients jump, for drawing."""
        return np.zeros(0)

    def attach(self, problem: Callable[[], Problem]) -> None:
        """Take note of the data, if the points between knots must be solved for."""

    def with_norms(self, steps: np.ndarray, norms: np.ndarray) -> np.ndarray:
        """Return the steps at which the L1 norm has some values.

        `steps` are the answers if the norm is linear between the `bends`, as on a straight path.
        """
        return steps

    def norms_at(self, steps: np.ndarray) -> np.ndarray:
        return np.interp(steps, *self.bends)

    @property
    def vertices(self) -> np.ndarray:
        """The fractional steps that a plot joins by straight lines to draw the coefficients."""
        return self.bends.steps

    @property
    def stages(self) -> list[Path]:
        """The rows of each stage, with its own first lambda. Two stages share a knot."""
        stages = [self.path]
        for restart in reversed(self.restarts):
            earlier, later = (
                stages[0].first(restart.step),
                stages[0].rows(slice(restart.step, None)),
            )
            stages[:1] = (
                earlier,
                later._replace(lambdas=np.append(restart.lambda_, later.lambdas[1:])),
            )
        return stages

    def stage_of(self, steps: np.ndarray) -> np.ndarray:
        """Return the number of the stage, from 0, in which each fractional step lies."""
        return np.searchsorted([restart.step for restart in self.restarts], steps)

    # A backward path is turned around here. Everything else asks where its two ends are.

    @property
    def growth(self) -> int:
        """1 if the steps lead away from the null model, and -1 if they lead to it."""
        return self.procedure.course.growth

    @property
    def outward(self) -> slice:
        """The rows in order from the most shrunken to the least."""
        return slice(None, None, self.growth)

    @property
    def null_step(self) -> int:
        """The step at the most shrunken end."""
        return 0 if self.growth > 0 else self.path.n_steps

    @property
    def full_step(self) -> int:
        """The step at the least shrunken end."""
        return self.path.n_steps - self.null_step

    @property
    def reaches_null(self) -> bool:
        return self.growth > 0 or self.path.ending == "complete"

    @property
    def reaches_full(self) -> bool:
        """Whether the least shrunken end is at lambda zero."""
        return self.path.ending == "complete" if self.growth > 0 else not self.path.lambdas[0]

    @property
    def heads_for_least_squares(self) -> bool:
        """Whether lambda zero is the least squares fit on all the usable columns."""
        return self.procedure.heads_for_least_squares and not self.restarts

    @property
    def starts_late(self) -> bool:
        """Whether step 0 falls short of least squares, for want of precision."""
        return self.growth < 0 and not self.reaches_full

    def model_rows(self, steps: np.ndarray) -> np.ndarray:
        """Return the rows whose signs give the model at some fractional steps."""
        return (np.ceil(steps) if self.growth > 0 else np.floor(steps)).astype(int)

    @property
    def imprecise(self) -> bool:
        """Whether precision ran out at either end of the path."""
        return self.path.ending == "imprecise" or self.starts_late

    @property
    def y_length(self) -> float:
        return self.scales.length[-1]

    @property
    def ridge(self) -> np.ndarray:
        """Each column's ridge penalty, on the unit scale."""
        return self.procedure.penalty.ridge_weights(self.scales.length[:-1], self.weights)

    @property
    def penalty_units(self) -> np.ndarray:
        """The columns' lengths as the penalty sees them, which is how R scales them."""
        lengths = self.scales.length[:-1]
        return np.ones(len(lengths)) if self.procedure.penalty.normalize else lengths

    @property
    def max_rank(self) -> int:
        """The most centred columns that can be independent."""
        return self.nobs - self.procedure.intercept

    @cached_property
    def lambdas(self) -> np.ndarray:
        """Lambda at each knot, (K + 1,), in the response's units."""
        return self.path.lambdas * self.y_length

    @cached_property
    def start_lambdas(self) -> np.ndarray:
        """The lambda at which each step starts."""
        return np.concatenate([stage.lambdas[:-1] for stage in self.stages]) * self.y_length

    @cached_property
    def bends(self) -> Bends:
        coef, weights = self.path.coef, self.weights[self.path.columns]
        weights = np.where(weights < np.inf, weights, 0) * self.y_length
        steps = np.arange(len(coef))
        if self.procedure.type != "lasso":  # whose coefficients stop at zero
            steps = np.union1d(steps, zero_crossings(coef))
        norms = [
            np.einsum("kj,j->k", np.abs(interpolate(coef, steps[batch])), weights)
            for batch in batches(len(steps), len(weights))
        ]
        return Bends(steps.astype(float), np.concatenate(norms))

    @property
    def norm(self) -> np.ndarray:
        """The penalized L1 norm at each knot, (K + 1,)."""
        return self.bends.norms[self.bends.steps % 1 == 0]

    @cached_property
    def df(self) -> np.ndarray:
        """The degrees of freedom at each knot, (K + 1,), with the intercept."""
        if self.effective_df is not None:
            return self.effective_df + self.procedure.intercept
        return (self.fitted.signs != 0).sum(axis=1) + int(self.procedure.intercept)

    def in_model(self, steps: np.ndarray) -> np.ndarray:
        """Tell which of the used columns are in the model at some fractional steps.

        An active column is in, whatever its value, and so is one that rests at a value other than
        zero. A Lasso column is out at the knot where it drops.
        """
        signs = self.path.signs[self.model_rows(steps)]
        active = signs != 0
        if self.procedure.type == "lasso":
            active &= (signs == FREE) | (interpolate(self.path.lambdas, steps) == 0)[:, None]
        return active | (interpolate(self.path.coef, steps) != 0)

    def unit_coef(self, steps: np.ndarray) -> np.ndarray:
        """Return the used columns' coefficients at some fractional steps, on the unit scale."""
        raise NotImplementedError
