"""Maximum likelihood on the chosen columns, and the lines of tilted losses through it.

A class or a count cannot move by a fraction, so the score moves in its place. At each place on a
line, the path is that of

    Deviance / 2 - place * sum(v * eta),

whose score is X'(r + place v), for the weighted residuals r. With W the loss's Hessian in eta, and
c as in `_chosen`, the direction is v = dispersion W X[:, M] c / SE. For a logistic or Poisson model
that is a move of y by v over the weights. Every vector here has shape (n,).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh, qr, solve_triangular
from scipy.linalg.blas import dgemm

from lars._base._limits import require_memory
from lars._glm._likelihood import tilted
from lars._glm._loss import Evaluated
from lars._glm._refit import LikelihoodRefitter
from lars._glm._solution import CurvedSolution
from lars._glm.cox._hazards import PartialLikelihood
from lars._inference._chosen import WIDEST_TIE, ChosenModel, CollinearChoiceError
from lars._inference._line import Direction, for_all_rows, own_rows, sqrt_weights
from lars._inference._scan import THRIFTY
from lars._problem._problem import Problem
from lars._resampling._folds import Fold

# An eigenvalue of the information below this share of the greatest has about four digits left.
_SINGULAR = 1e-12
_PART = 1e-3  # of the greatest entry of a direction, above which a column has a part in it
_NUDGE = 1e-4  # the greatest relative change in a weight, for a central difference
_COPIES = 5  # of the chosen columns, written out, that exist at once


class NoFitError(ValueError):
    """`columns` separate the rows, or there are none and precision ran out."""

    def __init__(self, columns: tuple[int, ...]) -> None:
        super().__init__(columns)
        self.columns = columns


class SingularInformationError(ValueError):
    """The likelihood is flat along some combination of `columns`."""

    def __init__(self, columns: tuple[int, ...]) -> None:
        super().__init__(columns)
        self.columns = columns


@dataclass
class Tilt(Direction):
    """`rates` is v over the weights, and `eta` the chosen model's. Both are by row of x."""

    rates: np.ndarray
    eta: np.ndarray
    thrift = THRIFTY

    def problems(self, problem: Problem) -> Callable[[float], Problem]:
        rates = self.rates[own_rows(problem.table)]
        return lambda place: tilted(problem, place * rates)

    def folds(self, fold: Fold) -> Callable[[float], Fold]:
        """The test rows' deviance gains -2 place sum(v (eta - the chosen model's eta)).

        The constant in that changes no mean's rank, but the rule "1se" reads the spread among the
        folds. A real move of large counts would leave each fold's deviance near its residuals'.
        """
        held, training_at = fold.held, self.problems(fold.training)
        rows = own_rows(held.table)
        rates = self.rates[rows]
        constant = 2 * float((sqrt_weights(held.table) ** 2 * rates * self.eta[rows]).sum())

        def at(place: float) -> Fold:
            table = held.table._replace(tilt=place * rates)
            moved = held._replace(table=table, constant=place * constant)
            return fold._replace(training=training_at(place), held=moved)

        return at


class MaximumLikelihoodModel(ChosenModel):
    """The fit of one or more columns, which must exist and be unique.

    Its information H is formed in an orthonormal basis, so that nearly collinear columns keep their
    digits. It is held as H^-1 = T T', beside F = X[:, M] T, of shape (n, columns and intercept).
    """

    rough_sigma = 1.0

    def __init__(self, solution: CurvedSolution, columns: np.ndarray) -> None:
        likelihood, k = solution.likelihood(), len(columns)
        problem = likelihood.problem
        self.problem, self.columns, self._family = problem, columns, solution.family
        table, self._roots = problem.table, sqrt_weights(problem.table)
        require_memory(
            _COPIES * len(table.y) * k, f"Inference on {k:,} columns", "Choose a smaller model."
        )
        refit = LikelihoodRefitter(likelihood, columns).fit(np.ones(k, bool))
        if np.isnan(refit.deviance):
            raise NoFitError(refit.separating)
        if not refit.signs.all():
            raise CollinearChoiceError(int(columns[(refit.signs == 0).argmax()]))
        weighted = problem.matrix.select(columns).block(0, len(table.y))
        eta = np.einsum("ij,j->i", weighted, refit.coef) / self._roots + refit.constant
        self._eta = eta if table.offset is None else eta + table.offset
        if solution.procedure.intercept:
            weighted = np.column_stack([weighted, self._roots / np.sqrt(problem.weight)])
        root, self._whitened = self._factor(weighted)
        lengths = problem.scales.length[columns]
        self._root = root[:k] / lengths[:, None]
        self.estimates = refit.coef / lengths
        self.unit_errors = np.linalg.norm(self._root, axis=1)

    @property
    def _fit(self) -> Evaluated:
        """The loss at the fit. It is made afresh, as threads cannot share its work space."""
        return self._family.loss(self.problem.table).at(self._eta)

    def _factor(self, weighted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return T and F, given the unit columns times the roots of the weights."""
        basis, r_factor = qr(weighted, mode="economic")
        basis /= self._roots[:, None]
        values, vectors = eigh(dgemm(1, basis, self._fit.hessian_times(basis), trans_a=True))
        if (is_flat := values <= _SINGULAR * values[-1]).any():
            parts = np.abs(solve_triangular(r_factor, vectors[:, is_flat]))[: len(self.columns)]
            involved = (parts > _PART * parts.max(axis=0)).any(axis=1)
            raise SingularInformationError(tuple(self.columns[involved].tolist()))
        vectors /= np.sqrt(values)
        return solve_triangular(r_factor, vectors), dgemm(1, basis, vectors)

    def _combination(self, j: int) -> np.ndarray:
        """Return X[:, M] c."""
        return np.einsum("ij,j->i", self._whitened, self._root[j])

    def usual_direction(self, j: int, sigma: float) -> Direction:
        moves = self._fit.hessian_times(self._combination(j))
        return self._tilt(moves * (sigma / self.unit_errors[j]))

    def influences(self, j: int) -> np.ndarray:
        table, combination = self.problem.table, self._combination(j)
        if table.follow_up is None:
            return self._fit.residuals * combination
        hazards = PartialLikelihood.of(table).at(self._eta)
        return hazards.score_residuals(combination[:, None])[:, 0]

    def direction_of_rows(self, factors: np.ndarray) -> Direction:
        """A row's score is the derivative of the whole score by the logarithm of its weight.

        So v is the rate at which the residuals change as the weights grow by these factors. For
        independent rows that is just r times the factors, but a Cox model's rows share risk sets.
        """
        table, nudge = self.problem.table, _NUDGE / np.abs(factors).max()

        def residuals(growth: float) -> np.ndarray:
            reweighted = table._replace(sqrt_weights=self._roots * np.sqrt(1 + growth * factors))
            return self._family.loss(reweighted).at(self._eta).residuals

        return self._tilt((residuals(nudge) - residuals(-nudge)) / (2 * nudge))

    def leverages(self) -> np.ndarray:
        return np.einsum("ij,ij->i", self._whitened, self._fit.hessian_times(self._whitened))

    def _tilt(self, moves: np.ndarray) -> Tilt:
        table = self.problem.table
        rates = for_all_rows(table, moves / self._roots**2)
        return Tilt(WIDEST_TIE / 10, rates, for_all_rows(table, self._eta))
