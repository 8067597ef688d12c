"""The models along a path: all that a result needs to know of their family."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from lars._base._options import criterion_name
from lars._base._warnings import warn
from lars._path._noise import Noise
from lars._path._points import locate
from lars._path._solution import Solution
from lars._problem._problem import Problem
from lars._sources._predictor import Predictor


class Coefficients(NamedTuple):
    """In the data's units, with a row for each point."""

    slopes: np.ndarray  # of the columns that the path uses
    intercepts: np.ndarray


class UnitRefit(NamedTuple):
    coef: np.ndarray  # of the unit columns, in the response's units
    is_fitted: np.ndarray  # False for a column that is collinear with those before it
    constant: float  # the linear predictor at the columns' means


class Measure(NamedTuple):
    """The lack of fit at each step, and the share of the null model's that is gone."""

    name: str  # in a table
    description: str  # on an axis
    values: np.ndarray
    share_name: str
    shares: np.ndarray


class Criterion(NamedTuple):
    """A value for each step, of which the least is best."""

    name: str
    values: np.ndarray
    best: int | None  # None if it is undefined
    why_not: str = ""  # the reason, and the remedy
    warning: str = ""  # for whoever uses it, if its values mislead

    def warn(self) -> None:
        if self.warning:
            warn(self.warning)

    def best_step(self) -> int:
        """Return the step that a user has asked for by this criterion."""
        if self.best is None:
            raise ValueError(self.why_not)
        self.warn()
        return self.best


class Models(ABC):
    """`problem` gives the standardized data. It may have to read them, so ask only if need be."""

    criteria: ClassVar[tuple[str, ...]]  # by the names that users give; the first is the usual one
    lists_intercept: ClassVar[bool] = True  # among the coefficients, as zero if none was fitted
    why_imprecise: ClassVar[str] = "the columns are too nearly collinear to go on"

    def __init__(self, solution: Solution, problem: Callable[[], Problem]) -> None:
        self.solution, self.problem = solution, problem

    # Points.

    def locate(self, mode: str, wanted: np.ndarray) -> np.ndarray:
        """Return the fractional steps at which `mode` has some values."""
        return locate(self.solution, mode, wanted)

    @abstractmethod
    def coefficients(self, steps: np.ndarray) -> Coefficients: ...

    @abstractmethod
    def predictor(self, steps: np.ndarray, labels: pd.Index | None) -> Predictor: ...

    # One model, to report and to check.

    def with_baseline(self, predictor: Predictor) -> Predictor:
        """Return the predictor of one point with its baseline hazard, if the family has one."""
        return predictor

    def refit(self, columns: np.ndarray) -> Coefficients:
        """Return the unpenalized fit on some columns, with NaN where it has no one value."""
        if len(columns) > self.solution.max_rank:
            return Coefficients(np.full((1, len(columns)), np.nan), np.full(1, np.nan))
        (coef, is_fitted, constant), scales = self._unit_refit(columns), self.solution.scales
        slopes = coef * scales.inverse_length[columns]
        intercept = constant - slopes @ (scales.mean_high + scales.mean_low)[columns]
        return Coefficients(np.where(is_fitted, slopes, np.nan)[None], np.array([intercept]))

    @abstractmethod
    def _unit_refit(self, columns: np.ndarray) -> UnitRefit: ...

    @abstractmethod
    def standard_units(self, columns: np.ndarray) -> np.ndarray:
        """Return the factors that standardize some columns' coefficients."""

    def _deviations(self, nobs: int) -> np.ndarray:
        """Return the weighted standard deviations of [x y], as of `nobs` observations."""
        problem = self.problem()
        centred = self.solution if problem.intercept else Problem(problem.table, True, False)
        return centred.scales.length / np.sqrt(problem.weight * max(nobs - 1, 1) / nobs)

    @abstractmethod
    def variances(self, step: float) -> np.ndarray | None:
        """Return the variance function in each of the problem's rows, or None if it is 1."""

    @abstractmethod
    def dispersion(self, step: float) -> float:
        """Return the factor on the variance function, or NaN if the fit leaves no sign of it."""

    # The measure of fit, and the criteria.

    @property
    @abstractmethod
    def measure(self) -> Measure: ...

    @abstractmethod
    def measure_at(self, steps: np.ndarray) -> np.ndarray:
        """Return the lack of fit at some fractional steps."""

    @property
    @abstractmethod
    def noise(self) -> Noise:
        """The noise variance, or the dispersion, that the criteria rest on."""

    @abstractmethod
    def with_noise(self, noise: Noise) -> "Models": ...

    @property
    def default_criterion(self) -> str:
        """The one that has the table's star, and names the point if the user names none."""
        return self.criteria[0]

    def criterion(self, name: Any = None, keyword: str = "criterion") -> Criterion:
        """Return the criterion that a user names with `keyword`, or with None the default."""
        if name is None:
            return self._criterion(self.default_criterion)
        return self._criterion(criterion_name(name, keyword, self.criteria))

    @abstractmethod
    def _criterion(self, name: str) -> Criterion: ...

    @abstractmethod
    def least_step(self, name: str, solution: Solution | None = None) -> int | None:
        """Return the step at which a criterion is least, or None if it has no value.

        Another `solution` on the same rows is judged with these models' noise.
        """

    @abstractmethod
    def statistic(self, name: str) -> Any:
        """Return an attribute of a fit that belongs to one family, such as `rss`."""

    @abstractmethod
    def correlations(self, steps: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Return some unit columns' products with the residual, less any ridge's pull, by point."""

    # What the printout says of them.

    def on_criteria(self) -> Iterator[str]:
        """Say what a reader of the table of steps must know of its criteria."""
        return iter(())

    def cautions(self, criterion: str) -> Iterator[str]:
        """Give any reason to doubt the step that a criterion chooses, beyond its `warning`."""
        return iter(())

    @abstractmethod
    def worst_violation(self) -> float:
        """Recompute the optimality conditions from the data."""

    @abstractmethod
    def aliased(self) -> np.ndarray:
        """Return the columns that never entered because they are constant or collinear."""

    @abstractmethod
    def on_the_end(self) -> str:
        """Say how well the last step fits."""

    @abstractmethod
    def notes(self, names: tuple[str, ...]) -> Iterator[str]:
        """Say which step is best, and what else a reader must know. `names` are the columns'."""
