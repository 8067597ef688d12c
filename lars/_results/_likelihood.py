"""The models along a curved path, which are judged by their deviance and by AIC."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lars._base._options import CRITERIA
from lars._base._text import MOST_NAMES, df_text, listing
from lars._base._tolerances import NOISE
from lars._glm._kkt import worst_violation
from lars._glm._refit import Refitter
from lars._glm._solution import CurvedSolution
from lars._path._aicc import WHY_UNDEFINED, aicc
from lars._path._collinearity import aliased_columns, dependent_columns
from lars._problem._problem import Problem
from lars._results._models import Coefficients, Criterion, Measure, Models, UnitRefit
from lars._sources._predictor import Predictor
from lars._sources.responses import Response

_COUNTERPARTS = {
    "rss": "Use deviance",
    "r2": "Use summary()['Explained'], the share of the null deviance",
    "cp": "Use aic",
    "sigma2": "Its variance follows from its mean, so aic and bic need none",
}
FEW_SEPARATING = 5  # columns, which are then named
OVERDISPERSED = 2  # Pearson's statistic over its degrees of freedom, above which there is a note


class LikelihoodModels(Models):
    criteria = ("aic", "bic", "aicc")
    why_imprecise = (
        "some means are extreme, as when offset(log(exposure)) lacks its log, or the columns are "
        "too nearly collinear to go on"
    )
    solution: CurvedSolution

    def __init__(
        self, solution: CurvedSolution, problem: Callable[[], Problem], response: Response
    ) -> None:
        super().__init__(solution, problem)
        self.response = response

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
        fit = Refitter(self.solution.likelihood(), columns).fit(np.ones(len(columns), bool))
        return UnitRefit(fit.coef, fit.signs != 0, fit.constant)

    def standard_units(self, columns: np.ndarray) -> np.ndarray:
        return self._deviations()[columns]

    def variances(self, step: float) -> np.ndarray:
        solution = self.solution
        ((_, etas),) = solution.etas(solution.linear(np.array([step], float)))
        return solution.family.residuals_and_variances(self.problem().table.y, etas[:, 0])[1]

    def dispersion(self, step: float) -> float:
        return 1.0

    @cached_property
    def measure(self) -> Measure:
        deviances, null = self.solution.fitted.lack_of_fit, self.solution.null_deviance
        is_null = null <= NOISE * self.solution.nobs * NOISE
        explained = 0 * deviances if is_null else (1 - deviances / null).clip(0, 1)
        return Measure("Deviance", "Deviance", deviances, "Explained", explained)

    def measure_at(self, steps: np.ndarray) -> np.ndarray:
        return self.solution.deviances(steps)

    def _criterion(self, name: str) -> Criterion:
        solution = self.solution
        deviances, label = self.measure.values, CRITERIA[name]
        if name == "aicc":
            values = own = aicc(deviances, solution.df, solution.nobs)
        else:
            own = deviances + (2 if name == "aic" else np.log(solution.nobs)) * solution.df
            values = own - 2 * solution.saturated_log_likelihood
        if np.isnan(deviances).all():
            return Criterion(label, values, None, f"{label} is undefined: no step has a refit.")
        if np.isnan(own).all():
            return Criterion(label, values, None, WHY_UNDEFINED)
        return Criterion(label, values, int(np.argmax(own <= np.nanmin(own) * (1 + NOISE))))

    def statistic(self, name: str) -> Any:
        if name in _COUNTERPARTS:
            raise AttributeError(
                f"A {self.solution.family.name} fit has no {name}. {_COUNTERPARTS[name]}."
            )
        return self.measure.values if name == "deviance" else self.criterion(name).values

    def correlations(self, steps: np.ndarray, columns: np.ndarray) -> np.ndarray:
        batches = self.solution.correlations(self.solution.linear(steps))
        return np.vstack([rows[:, columns] for _, rows in batches])

    def worst_violation(self) -> float:
        return worst_violation(self.solution)

    def aliased(self) -> np.ndarray:
        return self._aliased

    @cached_property
    def _aliased(self) -> np.ndarray:
        return aliased_columns(self.problem, self.solution)

    def on_the_end(self) -> str:
        solution, share = self.solution, self.measure.shares[-1]
        last = "" if np.isnan(share) else f", of which the last step explains {share:.1%}"
        return f"Null deviance {solution.null_deviance:.6g}{last}"

    def notes(self, names: tuple[str, ...]) -> Iterator[str]:
        solution, (_, aic, best, why_not) = self.solution, self.criterion()
        if best is None:
            yield why_not
        else:
            yield (
                f"Least AIC at step {best}: AIC {aic[best]:.2f}, Df {df_text(solution.df[best])}, "
                f"deviance {self.measure.values[best]:.6g} "
                f"({self.measure.shares[best]:.1%} explained)"
            )
        yield from self._on_separation(names)
        yield from self._on_dispersion()
        if aliased := [names[j] for j in self._aliased]:
            yield f"Aliased (constant or collinear): {listing(aliased, MOST_NAMES)}"
        dependent = np.setdiff1d(dependent_columns(self.problem, solution), self._aliased)
        if len(dependent):
            yield (
                "Collinear with earlier columns (NA in glm): "
                f"{listing([names[j] for j in dependent], MOST_NAMES)}. The coefficients at the "
                "unpenalized end of the path are not unique."
            )

    def cautions(self, step: float) -> Iterator[str]:
        if step == self.criterion().best:
            yield from self._on_dispersion()

    def _on_separation(self, names: tuple[str, ...]) -> Iterator[str]:
        solution = self.solution
        if columns := [names[j] for j in solution.separating]:
            by = listing(columns, FEW_SEPARATING)
            by = by if len(columns) <= FEW_SEPARATING else f"{len(columns):,} columns together"
            text = f"Separation by {by}: some rows can be fitted perfectly, so there is no finite "
            text += "maximum likelihood fit."
            if solution.tether:
                text += " The large coefficients of forced columns stand for infinity."
            if solution.path.ending == "separated" and solution.lambdas[-1]:
                text += f" The path ends at lambda {solution.lambdas[-1]:.3g}."
            yield text
        if len(missing := np.flatnonzero(np.isnan(self.measure.values))):
            steps = listing([str(step) for step in missing], FEW_SEPARATING)
            yield f"No refit exists, because of separation, at step {steps}. Those rows are NaN."

    def _on_dispersion(self) -> Iterator[str]:
        """Judge it at the best step, unless that leaves fewer than half the degrees of freedom."""
        solution, best = self.solution, self.criterion().best
        steps = np.flatnonzero(solution.df[: (best or 0) + 1] <= solution.nobs / 2)
        if solution.path.is_cut_short or not len(steps):
            return
        dispersion = solution.dispersion(steps[-1])
        by_chance = 1 + 4 * np.sqrt(2 / (solution.nobs - solution.df[steps[-1]]))
        if dispersion > max(OVERDISPERSED, by_chance):
            yield (
                f"Overdispersed: the variance is about {dispersion:.3g} times what the family "
                "allows. AIC then chooses too many columns, so use fit.cv()."
            )
