"""Maximum likelihood on chosen columns, with no penalty: the b that solves X' r(X b) = 0."""

from typing import NamedTuple

import numpy as np

from lars._base._tuning import current_tuning
from lars._glm._corrector import PrecisionError
from lars._glm._lasso_rule import LassoRule
from lars._glm._likelihood import Likelihood
from lars._glm._start import NoStartError, start_of
from lars._glm._tracer import Tracer
from lars._linalg._active_set import FREE


class LikelihoodRefit(NamedTuple):
    """One unpenalized fit. One that does not exist has NaN for its numbers."""

    coef: np.ndarray  # of the unit columns that the refitter was given
    signs: np.ndarray  # zero for a column that is out, collinear, or held at zero by its sign
    constant: float  # the linear predictor at the columns' means, without the offset
    deviance: float
    separating: tuple[int, ...] = ()  # the problem's columns, if they are why it does not exist


class LikelihoodRefitter:
    """Fits one model after another, each on some of `columns`, starting from the fit before.

    The coefficients of the columns that `bounded` marks may not be negative. Marks, here and in
    `fit`, have an entry for each of `columns`.
    """

    def __init__(
        self, likelihood: Likelihood, columns: np.ndarray, bounded: np.ndarray | None = None
    ) -> None:
        self._likelihood, self._columns = likelihood, columns
        self._bounded = np.zeros(len(columns), bool) if bounded is None else bounded
        self._corrector = likelihood.corrector(np.zeros(len(columns) + 1), columns)
        self._corrector.minimize()
        self._null, self._is_guide = self._corrector.coef, True
        self._separating: np.ndarray | None = None  # Any model that has these has no fit.

    def fit(self, model: np.ndarray) -> LikelihoodRefit:
        """Return the fit on the columns that `model` marks."""
        try:
            found = self._unbounded(model)
            if self._bounded[model].any() and not np.all(found.coef[self._bounded] >= 0):
                return self._by_path(model)
        except (PrecisionError, NoStartError):
            return self._missing(model)
        return found

    def _unbounded(self, model: np.ndarray) -> LikelihoodRefit:
        if self._separating is not None and model[self._separating].all():
            return self._missing(model, self._separating)
        corrector = self._corrector
        is_active = corrector.is_active[:-1]
        for j in (unwanted := np.flatnonzero(is_active & ~model).tolist()):
            corrector.dismiss(j)
        if unwanted or not self._is_guide:
            corrector.coef = self._null
        self._is_guide = False
        for j in np.flatnonzero(model & ~is_active).tolist():
            corrector.admit(j)
        if (separating := corrector.maximize_likelihood()) is not None:
            self._separating = separating
            return self._missing(model, separating)
        self._is_guide = True
        return self._found(corrector.coef, np.int8(FREE) * corrector.is_active, corrector.deviance)

    def _by_path(self, model: np.ndarray) -> LikelihoodRefit:
        """The end of a positive Lasso path is the fit with no negative coefficient."""
        weights = np.where(model, self._bounded, np.inf)
        start = start_of(self._likelihood, weights, np.zeros(len(weights)), self._columns)
        rule = LassoRule(start.corrector, start.weights, True, start.max_error)
        tracer = Tracer(rule, start, current_tuning())
        while tracer.ending is None:
            coef, signs, _, deviances, *_ = tracer.run(len(weights) + 1, -1)
        if tracer.ending != "complete" or tracer.separating:
            return self._missing(model, np.array(tracer.separating, int))
        return self._found(coef[-1], signs[-1], deviances[-1])

    def _found(self, coef: np.ndarray, signs: np.ndarray, deviance: float) -> LikelihoodRefit:
        constant = self._likelihood.constant_of(coef[-1])
        return LikelihoodRefit(coef[:-1], signs[:-1], constant, deviance)

    def _missing(self, model: np.ndarray, separating: np.ndarray | None = None) -> LikelihoodRefit:
        named = () if separating is None else tuple(self._columns[separating].tolist())
        coef, signs = np.where(model, np.nan, 0), np.int8(FREE) * model
        return LikelihoodRefit(coef, signs, np.nan, np.nan, named)
