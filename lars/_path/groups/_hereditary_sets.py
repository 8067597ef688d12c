"""The state of a path by terms, and the numbers that follow from it. `_terms.pyx` has the rules."""

from functools import cached_property, partial
from typing import Any

import numpy as np

from lars._base._options import Options
from lars._path._knots import Knot, Path
from lars._path.groups._bases import term_bases
from lars._problem._problem import Problem
from lars._terms import WAITING, TermStepper


class Families:
    """`admissions` holds the lambda at which each term entered: infinity if forced, or WAITING."""

    def __init__(
        self, problem: Problem, options: Options, admissions: np.ndarray | None = None
    ) -> None:
        assert options.groups is not None
        self.term_of, self.bases = options.groups, term_bases(problem, options)
        factors = np.ones(len(options.group_names))
        if options.penalty is not None:
            factors[self.term_of] = options.penalty
        self.eligible = (factors > 0) & (factors < np.inf)
        self.prices = self.bases.columns.sizes * np.square(np.where(self.eligible, factors, 0))
        if admissions is None:
            admissions = np.where(factors == 0, np.inf, WAITING)
        self.admissions = admissions

    @property
    def redundant(self) -> np.ndarray:
        """Mark the columns that add nothing to the rest of their term and its margins."""
        return self.bases.supports.sizes == 0

    def stepper(self, columns: np.ndarray, weights: np.ndarray, knot: Knot) -> Any:
        """Go back to a knot, and return the rule for a tableau of some whole families.

        `weights` and `knot` are those of the tableau's `columns`.
        """
        undone = (self.admissions <= knot.lambda_) & self.eligible
        undone[self.term_of[columns[knot.signs != 0]]] = False
        self.admissions[undone] = WAITING
        place = np.zeros(len(self.term_of), np.intp)
        place[columns] = np.arange(len(columns))
        present = np.zeros(len(self.prices), bool)
        present[self.term_of[columns[weights < np.inf]]] = True
        terms = np.flatnonzero(present & (self.admissions == WAITING))
        return partial(TermStepper, self.bases, self.prices, self.admissions, place, terms)

    @cached_property
    def members(self) -> Any:
        """A sparse matrix with a row for each term, and ones at the term and its margins."""
        return self.bases.hereditary_sets.as_matrix(len(self.prices))

    @cached_property
    def _vectors(self) -> Any:
        return self.bases.vectors()

    @cached_property
    def _columns(self) -> Any:
        return self.bases.columns.as_matrix(len(self.term_of))

    def energies(self, correlations: np.ndarray) -> np.ndarray:
        """Return |Q_t' r|^2 by term and knot, from correlations by column and knot."""
        return self._columns @ np.square(self._vectors @ correlations)

    def scores(self, energies: np.ndarray, waiting: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each family's score, and the root of its price, by term and knot."""
        prices = self.members @ (self.prices[:, None] * waiting)
        totals = self.members @ (energies * waiting)
        scores = np.divide(totals, prices, out=np.zeros_like(totals), where=prices > 0)
        return np.sqrt(scores) * self.eligible[:, None], np.sqrt(prices)

    def shares(self, columns: np.ndarray, coef: np.ndarray) -> np.ndarray:
        """Return the length of each term's part of some fits, with a row for each fit.

        The parts lie along the terms' bases, so with heredity they depend on no coding either.
        """
        from scipy.sparse.linalg import splu

        used = np.flatnonzero((self.admissions != WAITING)[self.term_of] & ~self.redundant)
        whole = np.zeros((len(self.term_of), len(coef)))
        whole[columns] = coef.T
        if len(used):
            whole[used] = splu(self._vectors[used][:, used].T.tocsc()).solve(whole[used])
        return np.sqrt(self._columns @ np.square(whole)).T


def term_df(path: Path) -> np.ndarray:
    """Return the divergence of the fitted values, without the intercept.

    A knot at lambda_m that adds rank d counts 1 + (d - 1) (1 - lambda / lambda_m) from then on.
    """
    ranks = np.count_nonzero(path.signs, axis=1)
    unspent = np.cumsum((np.diff(ranks) - 1) / path.lambdas[:-1])
    return ranks - path.lambdas * np.append(0, unspent)
