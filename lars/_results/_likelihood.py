"""The models along a curved path, which are judged by their deviance and by AIC."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lars._base._options import CRITERIA, QUASI_FAMILIES
from lars._base._text import MOST_NAMES, df_text, listing
from lars._base._tolerances import NOISE
from lars._glm._families import by_row
from lars._glm._kkt import worst_violation
from lars._glm._refit import LikelihoodRefitter
from lars._glm._solution import CurvedSolution
from lars._path._aicc import aicc, why_undefined
from lars._path._collinearity import aliased_columns, dependent_columns
from lars._path._noise import Noise
from lars._path._solution import Solution
from lars._problem._problem import Problem
from lars._results._dispersion import (
    dispersion_at,
    full_model_dispersion,
    on_frequencies,
    on_overdispersion,
)
from lars._results._models import Coefficients, Criterion, Measure, Models, UnitRefit
from lars._sources._predictor import Predictor
from lars._sources.responses._likelihood import ByLikelihood
from lars._sources.responses._sample_size import SampleSize, count_individuals, on_scale_of_weights

_COUNTERPARTS = {
    "rss": "Use deviance",
    "r2": "Use summary()['Explained'], the share of the null deviance",
    "cp": "Use aic",
    "sigma2": "Its variance follows from its mean, so aic and bic need none",
}


class LikelihoodModels(Models):
    criteria = ("aic", "bic", "aicc")
    why_imprecise = (
        "some means are extreme, as when offset(log(exposure)) lacks its log, or the columns are "
        "too nearly collinear to go on"
    )
    r_function = "glm"  # which makes the same unpenalized fit
    solution: CurvedSolution

    def __init__(
        self,
        solution: CurvedSolution,
        problem: Callable[[], Problem],
        response: ByLikelihood,
        noise: Noise | None = None,
    ) -> None:
        super().__init__(solution, problem)
        self.response = response
        self._stated_noise = noise or solution.procedure.noise

    def coefficients(self, steps: np.ndarray) -> Coefficients:
        solution, (coef, constants) = self.solution, self.solution.linear(steps)
        columns, scales = solution.path.columns, solution.scales
        slopes = coef * scales.inverse_length[columns] + 0.0
        means = (scales.mean_high + scales.mean_low)[columns]
        return Coefficients(slopes, constants - np.einsum("kj,j->k", slopes, means))

    def predictor(self, steps: np.ndarray, labels: pd.Index | None) -> Predictor:
        scales, (coef, constants) = self.solution.scales, self.solution.linear(steps)
        high, low = (np.append(part[:-1], 0) for part in (scales.mean_high, scales.mean_low))
        scales = scales._replace(mean_high=high, mean_low=low)  # The response is not centred.
        return Predictor(
            scales, self.solution.path.columns, coef.T, labels, constants, self.response
        )

    def _unit_refit(self, columns: np.ndarray) -> UnitRefit:
        fit = LikelihoodRefitter(self.solution.likelihood(), columns).fit(
            np.ones(len(columns), bool)
        )
        return UnitRefit(fit.coef, fit.signs != 0, fit.constant)

    def standard_units(self, columns: np.ndarray) -> np.ndarray:
        return self._deviations(count_individuals(self.problem().table))[columns]

    def variances(self, step: float) -> np.ndarray:
        solution = self.solution
        ((_, etas),) = solution.etas(solution.linear(np.array([step], float)))
        return by_row(solution.family).residuals_and_variances(self.problem().table.y, etas[:, 0])[
            1
        ]

    def dispersion(self, step: float) -> float:
        return dispersion_at(self.problem(), self.solution, step) if self.is_quasi else 1.0

    @property
    def is_quasi(self) -> bool:
        """Whether the dispersion is free, and not 1."""
        return self.solution.procedure.family in QUASI_FAMILIES

    @cached_property
    def noise(self) -> Noise:
        """The dispersion that the criteria and inference rest on, with its degrees of freedom."""
        if not self.is_quasi:
            return Noise(1.0)
        return self._stated_noise or full_model_dispersion(self.problem, self.solution)

    def with_noise(self, noise: Noise) -> "LikelihoodModels":
        """Return the same models, with criteria that rest on another dispersion."""
        return LikelihoodModels(self.solution, self.problem, self.response, noise)

    @cached_property
    def measure(self) -> Measure:
        deviances, null = self.solution.fitted.lack_of_fit, self.solution.null_deviance
        perfect = self.solution.perfect_deviance
        is_null = null - perfect <= NOISE * (self.solution.nobs * NOISE + abs(perfect))
        left = 1 + 0 * deviances if is_null else (deviances - perfect) / (null - perfect)
        explained = (1 - left).clip(0, 1)
        return Measure("Deviance", "Deviance", deviances, "Explained", explained)

    def measure_at(self, steps: np.ndarray) -> np.ndarray:
        return self.solution.deviances(steps)

    @cached_property
    def sample_size(self) -> SampleSize:
        return self.response.sample_size(self.problem().table)

    @cached_property
    def default_criterion(self) -> str:
        n_columns = np.count_nonzero(self.solution.weights < np.inf)
        is_wide = n_columns > self.sample_size.most_columns_for_aic
        return "aicc" if is_wide and self.least_step("aicc") is not None else "aic"

    def criterion(self, name: Any = None, keyword: str = "criterion") -> Criterion:
        if self.is_quasi and isinstance(name, str) and name.lower().removeprefix("q") in CRITERIA:
            name = name.lower().removeprefix("q")  # as the table's heading has it
        return super().criterion(name, keyword)

    def least_step(self, name: str, solution: Solution | None = None) -> int | None:
        """Return the first step at which a criterion is least, or None if it has no value.

        Another `solution` on the same rows is judged with this fit's dispersion and sample size.
        """
        values = self._penalized_deviances(name, solution or self.solution)
        if np.isnan(values).all():
            return None
        least = np.nanmin(values)
        return int(np.argmax(values <= least + NOISE * abs(least)))

    def _penalized_deviances(self, name: str, solution: Solution) -> np.ndarray:
        """Return Deviance / dispersion, plus the criterion's charge for each step's Df."""
        scaled = solution.fitted.lack_of_fit / self.noise.sigma2
        if name == "aicc":
            return aicc(scaled, solution.df, self.sample_size.n)
        return scaled + (2 if name == "aic" else np.log(self.sample_size.n)) * solution.df

    def _criterion(self, name: str) -> Criterion:
        label = "Q" * self.is_quasi + CRITERIA[name]
        values = self._penalized_deviances(name, self.solution)
        if name != "aicc" and not self.is_quasi:  # R's constant, which a quasi-likelihood lacks
            values = values + self._aic_constant
        if (best := self.least_step(name)) is None:
            return Criterion(label, values, None, self._why_undefined(label))
        return Criterion(label, values, best, warning=self._on_weights)

    @property
    def _aic_constant(self) -> float:
        """What the deviance lacks of minus twice the log likelihood."""
        return -2 * self.solution.saturated_log_likelihood

    def _why_undefined(self, label: str) -> str:
        if self.noise.why_not:
            return (
                f"{label} is undefined: the dispersion is unknown, because {self.noise.why_not}. "
                "Give it as sigma2=, or choose a model with fit.cv()."
            )
        if np.isnan(self.measure.values).all():
            return f"{label} is undefined: no step has a refit."
        return why_undefined(self.sample_size.unit)

    @cached_property
    def _on_weights(self) -> str:
        """An estimated dispersion grows with the weights, so that their scale cancels."""
        return "" if self.is_quasi else on_scale_of_weights(self.problem().table)

    def statistic(self, name: str) -> Any:
        if name == "dispersion" or (name == "sigma2" and self.is_quasi):
            return self.noise.sigma2
        if name in _COUNTERPARTS:
            raise AttributeError(
                f"A {self.solution.family.name} fit has no {name}. {_COUNTERPARTS[name]}."
            )
        if name == "deviance":
            return self.measure.values
        criterion = self.criterion(name)
        criterion.warn()
        return criterion.values

    def correlations(self, steps: np.ndarray, columns: np.ndarray) -> np.ndarray:
        batches = self.solution.correlations(self.solution.linear(steps))
        return np.vstack([rows[:, columns] for _, rows in batches])

    def worst_violation(self) -> float:
        return worst_violation(self.solution)

    def aliased(self) -> np.ndarray:
        return self._aliased

    @cached_property
    def _aliased(self) -> np.ndarray:
        return aliased_columns(self.problem, self.solution, self.solution.max_rank)

    def _dependent(self) -> np.ndarray:
        return dependent_columns(self.problem, self.solution, self.solution.max_rank)

    def on_the_end(self) -> str:
        solution, share = self.solution, self.measure.shares[-1]
        last = "" if np.isnan(share) else f", of which the last step explains {share:.1%}"
        return f"Null deviance {solution.null_deviance:.6g}{last}"

    def notes(self, names: tuple[str, ...]) -> Iterator[str]:
        solution, criterion = self.solution, self.criterion()
        if (best := criterion.best) is None:
            yield criterion.why_not
        else:
            dispersion = f", dispersion {self.noise.sigma2:.4g}" * self.is_quasi
            yield (
                f"Least {criterion.name} at step {best}: {criterion.name} "
                f"{criterion.values[best]:.2f}, Df {df_text(solution.df[best])}, "
                f"deviance {self.measure.values[best]:.6g} "
                f"({self.measure.shares[best]:.1%} explained){dispersion}"
            )
        yield from self.on_criteria()
        yield from self._on_dispersion()
        if aliased := [names[j] for j in self._aliased]:
            yield f"Aliased (constant or collinear): {listing(aliased, MOST_NAMES)}"
        dependent = np.setdiff1d(self._dependent(), self._aliased)
        if len(dependent):
            yield (
                f"Collinear with earlier columns (NA in {self.r_function}): "
                f"{listing([names[j] for j in dependent], MOST_NAMES)}. The coefficients at the "
                "unpenalized end of the path are not unique."
            )

    def on_criteria(self) -> Iterator[str]:
        if self.default_criterion == "aicc":
            yield f"{self._why_not_aic} The default is {self.criterion().name}."
        if self._on_weights:
            yield self._on_weights

    def cautions(self, criterion: str) -> Iterator[str]:
        chosen, default = self.criterion(criterion), self.criterion()
        if chosen.name == self.criterion("aic").name and chosen.best != default.best:
            yield f"{self._why_not_aic} Prefer 'aicc', which chooses step {default.best}."
        yield from self._on_dispersion()

    @property
    def _why_not_aic(self) -> str:
        unit, aic = self.sample_size.unit, self.criterion("aic").name
        return f"With more columns than a quarter of the {unit}, {aic} fits noise."

    def _on_dispersion(self) -> Iterator[str]:
        if self.is_quasi:
            yield from on_frequencies(self.problem(), self.noise)
        else:
            yield from on_overdispersion(self.problem(), self.solution, self.criterion().best or 0)
