"""Maximum likelihood on chosen columns, with no penalty."""

from collections import deque
from typing import NamedTuple

import numpy as np

from lars._base._tuning import current_tuning
from lars._glm._active import PrecisionError
from lars._glm._newton import Separation, maximum_likelihood
from lars._glm._objective import Likelihood, UnitPenalty
from lars._glm._start import null_fit, separating_columns, start_of
from lars._glm._trace import Tracer
from lars._linalg._active_set import FREE


class Refit(NamedTuple):
    """A fit that does not exist has NaN for its numbers."""

    coef: np.ndarray  # of the columns that were named
    signs: np.ndarray  # zero for a column that is out, collinear, or held at zero by its sign
    constant: float
    deviance: float


class Refitter:
    """Fits one model after another, each on some of `columns`, starting from the fit before.

    The coefficients of the columns that are `bounded` may not be negative.
    """

    def __init__(
        self, likelihood: Likelihood, columns: np.ndarray, bounded: np.ndarray | None = None
    ) -> None:
        self._likelihood, self._columns = likelihood, columns
        self._bounded = np.zeros(len(columns), bool) if bounded is None else bounded
        nothing = np.zeros(likelihood.problem.p)
        self._active, self._null = null_fit(likelihood, UnitPenalty.of(nothing, nothing))
        self._coef = self._null.coef
        self._separating: np.ndarray | None = None  # Any model that has these has no fit.

    def fit(self, model: np.ndarray) -> Refit:
        """Return the fit on the columns that `model` marks."""
        try:
            found = self._unbounded(model)
            if self._bounded[model].any() and not np.all(found.coef[self._bounded] >= 0):
                return self._by_path(model)
        except PrecisionError:
            return self._missing(model)
        return found

    def _unbounded(self, model: np.ndarray) -> Refit:
        active, wanted, n_fixed = self._active, self._columns[model], len(self._null.coef)
        if self._separating is not None and np.isin(self._separating, wanted).all():
            return self._missing(model)
        unwanted = n_fixed + np.flatnonzero(~np.isin(active.columns[n_fixed:], wanted))
        for place in unwanted[::-1]:
            active.remove(place)
        if len(unwanted) or len(self._coef) < len(active.columns):  # The last fit is no guide.
            self._coef = np.pad(self._null.coef, (0, len(active.columns) - n_fixed))
            active.factor(self._null.fitted)
        for j in np.setdiff1d(wanted, active.columns):
            active.add(j, FREE)
        start = np.pad(self._coef, (0, len(active.columns) - len(self._coef)))
        self._coef = self._null.coef[:0]
        found = maximum_likelihood(active, start)
        if isinstance(found, Separation):
            self._separating = np.array(separating_columns(active, found), int)
            return self._missing(model)
        self._coef = found.coef
        return self._refit(
            active.columns, found.coef, active.signs, self._likelihood.deviance(found.fitted.eta)
        )

    def _by_path(self, model: np.ndarray) -> Refit:
        """The end of a positive Lasso path is the fit with no negative coefficient."""
        weights = np.full(self._likelihood.problem.p, np.inf)
        weights[self._columns[model]] = self._bounded[model]
        penalty = UnitPenalty.of(weights, np.zeros(len(weights)), positive=True)
        tracer = Tracer(start_of(self._likelihood, penalty), current_tuning())
        (end,) = deque(tracer, maxlen=1)
        if tracer.ending != "complete" or tracer.separating:
            return self._missing(model)
        return self._refit(end.columns, end.coef, end.signs, end.deviance)

    def _refit(
        self, columns: np.ndarray, coef: np.ndarray, signs: np.ndarray, deviance: float
    ) -> Refit:
        all_coef, all_signs = (
            np.zeros(len(self._columns) + 1),
            np.zeros(len(self._columns) + 1, np.int8),
        )
        places = np.searchsorted(self._columns, columns)  # The intercept's is the last.
        all_coef[places], all_signs[places] = coef, signs
        constant = all_coef[-1] / self._likelihood.ones_length
        return Refit(all_coef[:-1], all_signs[:-1], constant, deviance)

    def _missing(self, model: np.ndarray) -> Refit:
        return Refit(np.where(model, np.nan, 0), np.int8(FREE) * model, np.nan, np.nan)
