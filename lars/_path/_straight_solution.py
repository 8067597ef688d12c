"""A solved path by squared error, whose coefficients are linear between its knots.

At step k + t they are (1 - t) b_k + t b_(k+1), so every point is read without the data. Equation
numbers are those of Efron et al. (2004).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lars._base._tolerances import NOISE
from lars._path._aicc import aicc
from lars._path._kkt import column_violations
from lars._path._knots import Path
from lars._path._procedure import Procedure
from lars._path._solution import Restart, Solution, interpolate
from lars._path._solver import Solver
from lars._path.groups._by_terms import ByTerms
from lars._path.groups._kkt import term_violation
from lars._problem._problem import Problem

# Two Rss are equal if they differ by this much per unit of the residual's length.
SAME_RSS = 16 * NOISE


class Pieces(NamedTuple):
    """Some models on m columns: model i is `coef` at the fractional row number `places[i]`."""

    coef: np.ndarray  # (rows, m) on the unit scale
    places: np.ndarray


@dataclass(eq=False)
class StraightSolution(Solution):
    """Adds the Rss and its criteria, and finds the points between knots by interpolation."""

    @staticmethod
    def of(
        procedure: Procedure[Solution],
        solver: Solver,
        weights: np.ndarray,
        path: Path,
        restarts: tuple[Restart, ...] = (),
    ) -> "StraightSolution":
        """Return the solution that has a path, which `solver` traced under some penalty weights."""
        nobs, scales = solver.problem.nobs, solver.problem.original_scales
        df, admissions = solver.effective_df(path), solver.admissions(path)
        solution = StraightSolution(
            procedure, nobs, scales, weights, path, restarts, df, admissions
        )
        solution.counters = solver.stepping.counters
        return solution

    def pieces(self, steps: np.ndarray) -> Pieces:
        """Return the models that the user sees at some fractional steps."""
        return Pieces(self.path.coef, steps)

    def violations(self, problem: Problem) -> np.ndarray:
        """Return each column's worst violation of the optimality conditions, on the unit scale."""
        if not isinstance(penalty := self.procedure.penalty, ByTerms):
            return column_violations(problem, self)
        sets = penalty.sets(problem, self.admissions)
        return np.full(problem.p, term_violation(problem, sets, self.path))

    def worst_violation(self, problem: Problem) -> float:
        """Return the worst violation on R's scale, relative to the first lambda."""
        units = self.penalty_units
        worst = (self.violations(problem) * units).max(initial=0)
        # Rounding scales with the first lambda as it is before any column is forced in. That one is
        # also known to a short backward path, which never meets it.
        first = (np.abs(problem.xty) * units)[self.weights < np.inf].max(initial=0)
        largest = units.max(initial=0) or 1
        return float(worst / (first if first > NOISE * largest else largest))

    @cached_property
    def rss(self) -> np.ndarray:
        return self.fitted.lack_of_fit * self.y_length**2

    def rss_at(self, steps: np.ndarray) -> np.ndarray:
        """Return Rss on the unit scale, at some fractional steps.

        Within a step it is a parabola, which sags by t (1 - t) times the squared arc length.
        """
        share, arcs = steps % 1, self.path.arc[np.ceil(steps).astype(int)]
        return interpolate(self.path.lack_of_fit, steps) - share * (1 - share) * arcs**2

    def criterion(self, sigma2: float, name: str = "cp") -> np.ndarray:
        """Return Cp (4.5), BIC on the same scale, or AICc, which ignores `sigma2`."""
        if name == "aicc":
            with np.errstate(divide="ignore"):  # An exact fit is best of all.
                logs = np.log(self.fitted.lack_of_fit / self.nobs) + 2 * np.log(self.y_length)
            return aicc(self.nobs * logs, self.df, self.nobs)
        price = 2 if name == "cp" else np.log(self.nobs)
        return self.rss / sigma2 - self.nobs + price * self.df

    def least_step(self, sigma2: float, name: str = "cp") -> int:
        """Return the step at which a criterion is least: of equals, nearest to the null model."""
        values = self.criterion(sigma2, name)
        best = int(np.where(np.isnan(values), np.inf, values).argmin())
        variance = (self.rss[best] / self.nobs or 1) if name == "aicc" else sigma2
        rounding = SAME_RSS * np.sqrt(self.rss[best]) * self.y_length / variance
        equals = (values <= values[best] + rounding).nonzero()[0]
        return int(equals[self.outward][0]) if len(equals) else best

    def unit_coef(self, steps: np.ndarray) -> np.ndarray:
        """Return the used columns' coefficients at some fractional steps, on the unit scale."""
        return interpolate(*self.pieces(steps))

    def slopes(self, steps: np.ndarray) -> np.ndarray:
        """Return the used columns' coefficients in original units."""
        lengths = self.y_length * self.scales.inverse_length[self.path.columns]
        return self.unit_coef(steps) * lengths + 0.0  # Adding zero clears the sign of -0.0.

    def intercepts(self, slopes: np.ndarray) -> np.ndarray:
        """Return mean(y) - slopes @ mean(x), for each row of slopes."""
        means = self.scales.mean_high + self.scales.mean_low
        return means[-1] - np.einsum("kj,j->k", slopes, means[self.path.columns])
