"""The models along a Cox path, which have a baseline hazard in place of an intercept."""

from functools import cached_property

import numpy as np
import pandas as pd

from lars._glm.cox._baseline import Baseline
from lars._glm.cox._collinearity import WithinBlocks
from lars._glm.cox._hazards import PartialLikelihood
from lars._path._collinearity import aliased_columns, dependent_columns
from lars._results._likelihood import LikelihoodModels
from lars._results._models import Coefficients
from lars._sources._predictor import Predictor


class CoxModels(LikelihoodModels):
    """The solver's eta is centred. The one that users see is x'b, with no constant."""

    why_imprecise = "some risks are extreme, or the columns are too nearly collinear to go on"
    lists_intercept = False
    r_function = "coxph"

    @cached_property
    def _likelihood(self) -> PartialLikelihood:
        return PartialLikelihood.of(self.problem().table)

    def coefficients(self, steps: np.ndarray) -> Coefficients:
        return Coefficients(super().coefficients(steps).slopes, np.zeros(len(steps)))

    def predictor(self, steps: np.ndarray, labels: pd.Index | None) -> Predictor:
        at_zero = super().coefficients(steps).intercepts
        return super().predictor(steps, labels)._replace(constants=-at_zero)

    def with_baseline(self, predictor: Predictor) -> Predictor:
        table = self.problem().table
        if np.isnan(predictor.coef).any():
            raise ValueError("This point has no refit, because of separation. Name an earlier one.")
        eta = predictor.link_of(table)[:, 0]
        return predictor._replace(baseline=Baseline.of(PartialLikelihood.of(table), eta))

    @property
    def _aic_constant(self) -> float:
        return 0.0

    @cached_property
    def _within(self) -> WithinBlocks:
        return WithinBlocks(self.problem(), self._likelihood)

    @cached_property
    def _aliased(self) -> np.ndarray:
        """Those that are constant within each stratum are among them."""
        path, factors = self.solution.path, self.solution.procedure.penalty.factors
        is_constant = self._within.is_constant & (True if factors is None else factors < np.inf)
        constant = np.setdiff1d(np.flatnonzero(is_constant), path.columns[path.coef.any(axis=0)])
        aliased = aliased_columns(
            lambda: self._within.problem, self.solution, self._within.max_rank
        )
        return np.union1d(constant, aliased)

    def _dependent(self) -> np.ndarray:
        return dependent_columns(lambda: self._within.problem, self.solution, self._within.max_rank)
