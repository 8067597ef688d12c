"""What a fit is made of. Cross-validation, the bootstrap, printing and plots work from this."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from lars._base._options import Options, choice
from lars._path._collinearity import dependent_columns
from lars._path._full_model import Noise, full_model_noise, stated_noise
from lars._path._solution import Solution
from lars._problem._problem import Problem
from lars._sources._dataset import Dataset

if TYPE_CHECKING:
    from lars._results._fit import LarsFit


def _remedy(noise: Noise) -> str:
    return f"Fit with {noise.remedy}, or choose a model with fit.cv()."


def why_no_cp(noise: Noise) -> str:
    return f"Cp is undefined: {noise.why_not}. {_remedy(noise)}"


class Parts:
    """The data, the solved path, and the call that made it."""

    def __init__(
        self, data: Dataset, solution: Solution, call: str, problem: Problem | None = None
    ) -> None:
        self.data, self.solution, self.call, self._problem = data, solution, call, problem

    @classmethod
    def of(cls, fit: "LarsFit") -> "Parts":
        """Return the parts of a fit that was stored inside another result."""
        return vars(fit)["_parts"]

    @property
    def options(self) -> Options:
        return self.solution.options

    @property
    def columns(self) -> tuple[str, ...]:
        return self.data.coding.columns

    @property
    def by_terms(self) -> bool:
        return self.options.groups is not None

    @property
    def terms(self) -> tuple[str, ...]:
        """For each column, its group in a path by terms, and else its term in the formula."""
        if self.options.groups is None:
            return self.data.coding.terms
        return tuple(self.options.group_names[group] for group in self.options.groups)

    def problem(self) -> Problem:
        """Return the standardized problem, which a stored fit poses again on first use."""
        self.data.require_unchanged()
        if self._problem is None:
            self._problem = self.data.problem(self.options)
        return self._problem

    @cached_property
    def noise(self) -> Noise:
        return stated_noise(self.options.sigma2) or full_model_noise(self.problem, self.solution)

    @cached_property
    def dependent(self) -> np.ndarray:
        return dependent_columns(self.problem, self.solution)

    @property
    def why_no_cp(self) -> str:
        return why_no_cp(self.noise)

    def require_sigma2(self, what: str) -> float:
        if self.noise.why_not:
            raise ValueError(
                f"{what} needs the noise variance, which is unknown because "
                f"{self.noise.why_not}. {_remedy(self.noise)}"
            )
        return self.noise.sigma2

    def best_step(self, criterion: str = "cp") -> int:
        criterion = choice(criterion, "criterion", ("cp", "bic"))
        sigma2 = self.require_sigma2("Cp" if criterion == "cp" else "BIC")
        return self.solution.least_step(sigma2, criterion)
