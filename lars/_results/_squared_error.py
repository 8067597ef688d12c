"""The models along a straight path, which are judged by their Rss and by Mallows's Cp."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd

from lars._base._text import MOST_NAMES, df_text, listing
from lars._base._tolerances import NOISE
from lars._path._aicc import why_undefined
from lars._path._collinearity import aliased_columns, dependent_columns
from lars._path._full_model import full_model_noise
from lars._path._kkt import knot_correlations
from lars._path._least_squares import least_squares
from lars._path._noise import Noise
from lars._path._solution import Solution, interpolate
from lars._path._straight_solution import StraightSolution
from lars._problem._problem import Problem
from lars._results._models import Coefficients, Criterion, Measure, Models, UnitRefit
from lars._sources._predictor import Predictor

_NAMES = {"cp": "Cp", "bic": "BIC", "aicc": "AICc"}


class SquaredErrorModels(Models):
    criteria = tuple(_NAMES)
    solution: StraightSolution

    def __init__(
        self, solution: StraightSolution, problem: Callable[[], Problem], noise: Noise | None = None
    ) -> None:
        super().__init__(solution, problem)
        self._stated_noise = noise or solution.procedure.noise

    def coefficients(self, steps: np.ndarray) -> Coefficients:
        slopes = self.solution.slopes(steps)
        return Coefficients(slopes, self.solution.intercepts(slopes))

    def predictor(self, steps: np.ndarray, labels: pd.Index | None) -> Predictor:
        solution = self.solution
        coef = solution.unit_coef(steps).T * solution.y_length
        return Predictor(solution.scales, solution.path.columns, coef, labels)

    def _unit_refit(self, columns: np.ndarray) -> UnitRefit:
        fit, (high, low, length) = least_squares(self.problem(), columns), self.solution.scales
        return UnitRefit(fit.coef * length[-1], fit.signs != 0, high[-1] + low[-1])

    def standard_units(self, columns: np.ndarray) -> np.ndarray:
        deviations = self._deviations(self.solution.nobs)
        return deviations[columns] / (deviations[-1] or np.nan)

    def variances(self, step: float) -> None:
        return None

    def dispersion(self, step: float) -> float:
        solution, steps = self.solution, np.array([step], float)
        rss, df = self.measure_at(steps)[0], solution.df[solution.model_rows(steps)[0]]
        is_exact = df >= solution.nobs or rss <= (NOISE * solution.y_length) ** 2
        return np.nan if is_exact else float(rss / (solution.nobs - df))

    @cached_property
    def measure(self) -> Measure:
        r2 = (1 - self.solution.fitted.lack_of_fit).clip(0, 1)
        return Measure("Rss", "Residual sum of squares", self.solution.rss, "R2", r2)

    def measure_at(self, steps: np.ndarray) -> np.ndarray:
        return self.solution.rss_at(steps) * self.solution.y_length**2

    @cached_property
    def noise(self) -> Noise:
        return self._stated_noise or full_model_noise(self.problem, self.solution)

    def require_sigma2(self, what: str) -> float:
        if self.noise.why_not:
            raise ValueError(
                f"{what} needs the noise variance, which is unknown because {self._why_no_noise}"
            )
        return self.noise.sigma2

    @property
    def _why_no_noise(self) -> str:
        noise = self.noise
        return (
            f"{noise.why_not}. Fit with {noise.remedy}, or choose a model by 'aicc' or with "
            "fit.cv()."
        )

    def _criterion(self, name: str) -> Criterion:
        if name == "aicc":
            return self._aicc
        label, sigma2 = _NAMES[name], self.noise.sigma2
        values = self.solution.criterion(sigma2, name)
        if self.noise.why_not:
            return Criterion(label, values, None, f"{label} is undefined: {self._why_no_noise}")
        return Criterion(label, values, self.solution.least_step(sigma2, name))

    def least_step(self, name: str, solution: Solution | None = None) -> int:
        judged = cast(StraightSolution, solution or self.solution)
        return judged.least_step(np.nan if name == "aicc" else self.noise.sigma2, name)

    @property
    def _aicc(self) -> Criterion:
        values = self.solution.criterion(np.nan, "aicc")
        if np.isnan(values).all():
            return Criterion("AICc", values, None, why_undefined("rows"))
        return Criterion("AICc", values, self.solution.least_step(np.nan, "aicc"))

    def statistic(self, name: str) -> Any:
        match name:
            case "rss":
                return self.measure.values
            case "r2":
                return self.measure.shares
            case "sigma2" | "dispersion":
                return self.noise.sigma2
            case "deviance" | "aic":
                ours = "rss" if name == "deviance" else "cp"
                raise AttributeError(f"A fit by squared error has no {name}. Use {ours}.")
        return self.criterion(name).values

    def with_noise(self, noise: Noise) -> "SquaredErrorModels":
        """Return the same models, with criteria that rest on another noise variance."""
        return SquaredErrorModels(self.solution, self.problem, noise)

    def correlations(self, steps: np.ndarray, columns: np.ndarray) -> np.ndarray:
        solution, (coef, places) = self.solution, self.solution.pieces(steps)
        knots = slice(int(places.min()), int(np.ceil(places.max())) + 1)
        rows = solution.path._replace(coef=coef[knots])
        batches = knot_correlations(self.problem(), rows, solution.ridge)
        at_knots = np.vstack([rows[:, columns] for _, rows in batches])
        return interpolate(at_knots, places - knots.start) * solution.y_length

    def worst_violation(self) -> float:
        return self.solution.worst_violation(self.problem())

    def aliased(self) -> np.ndarray:
        return self._aliased

    @cached_property
    def _aliased(self) -> np.ndarray:
        return aliased_columns(self.problem, self.solution, self.solution.max_rank)

    @cached_property
    def _dependent(self) -> np.ndarray:
        dependent = dependent_columns(self.problem, self.solution, self.solution.max_rank)
        return np.setdiff1d(dependent, self._aliased) if len(dependent) else dependent

    def on_the_end(self) -> str:
        return f"R-squared at the last step: {self.measure.shares[-1]:.3f}"

    def notes(self, names: tuple[str, ...]) -> Iterator[str]:
        cp = self.criterion("cp")
        if (best := cp.best) is None:
            yield cp.why_not
        else:
            yield (
                f"Least Cp at step {best}: Cp {cp.values[best]:.2f}, "
                f"Df {df_text(self.solution.df[best])}, "
                f"R-squared {self.measure.shares[best]:.3f} (sigma2 {self.noise.sigma2:.6g})"
            )
        if aliased := [names[j] for j in self._aliased]:
            yield f"Aliased (constant or collinear): {listing(aliased, MOST_NAMES)}"
        if dependent := [names[j] for j in self._dependent]:
            yield (
                f"Collinear with earlier columns (NA in lm): {listing(dependent, MOST_NAMES)}. "
                "The coefficients at the least squares end of the path are not unique."
            )
