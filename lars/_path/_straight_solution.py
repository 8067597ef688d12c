"""A solved path by squared error, whose coefficients are linear between its knots."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lars._base._tolerances import NOISE
from lars._path._aicc import aicc
from lars._path._solution import Solution, interpolate
from lars._problem._problem import Problem

# Two Rss are equal if they differ by this much per unit of the residual's length.
SAME_RSS = 16 * NOISE


class Pieces(NamedTuple):
    """Some models, each of which is interpolated at a fractional place among rows."""

    coef: np.ndarray  # of the used columns, on the unit scale
    places: np.ndarray


@dataclass(eq=False)
class StraightSolution(Solution):
    """Adds the Rss and its criteria, and finds the points between knots by interpolation."""

    def pieces(self, steps: np.ndarray) -> Pieces:
        """Return the models that the user sees at some fractional steps."""
        return Pieces(self.path.coef, steps)

    def violations(self, problem: Problem) -> np.ndarray:
        """Return each column's worst violation of the optimality conditions, on the unit scale."""
        return self.procedure.penalty.violations(problem, self)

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
        means = self.scales.mean_high + self.scales.mean_low
        return means[-1] - np.einsum("kj,j->k", slopes, means[self.path.columns])
