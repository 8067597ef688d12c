"""The state of a path by terms, and the numbers that follow from it. `_terms.pyx` has the rules.

Term t has an orthonormal basis Q_t of rank d_t, and a penalty factor f_t. Its hereditary set is
itself and those of its margins that are still waiting. At residual r, that set's score is

    sqrt(sum |Q_t' r|^2 / sum d_t f_t^2),

and the set is admitted when its score meets lambda.
"""

from functools import cached_property, partial
from typing import Any

import numpy as np

from lars._path._knots import Knot, Path
from lars._path.groups._bases import term_bases
from lars._path.groups._groups import Groups
from lars._problem._problem import Problem
from lars._terms import WAITING, TermStepper


class HereditarySets:
    """The T terms of a problem with p columns, and when each entered the path.

    term_of        (p,) each column's term
    eligible       (T,) whether a term is neither forced in nor barred
    group_weights  (T,) d_t f_t^2, or zero if it is not eligible
    admissions     (T,) the lambda at which it entered: infinity if forced, or WAITING.
                   The steppers write into this.
    """

    def __init__(
        self,
        problem: Problem,
        groups: Groups,
        column_factors: np.ndarray | None,
        admissions: np.ndarray | None = None,
    ) -> None:
        self.term_of, self.bases = groups.of_column, term_bases(problem, groups)
        factors = np.ones(len(groups.names))
        if column_factors is not None:
            factors[self.term_of] = column_factors
        self.eligible = (factors > 0) & (factors < np.inf)
        self.group_weights = self.bases.columns.sizes * np.square(
            np.where(self.eligible, factors, 0)
        )
        if admissions is None:
            admissions = np.where(factors == 0, np.inf, WAITING)
        self.admissions = admissions

    @property
    def redundant(self) -> np.ndarray:
        """Mark the columns that add nothing to the rest of their term and its margins."""
        return self.bases.supports.sizes == 0

    def stepper_class(self, columns: np.ndarray, weights: np.ndarray, knot: Knot) -> Any:
        """Undo the admissions since a knot, and return what makes a stepper from there.

        The tableau's `columns` hold whole sets, and `weights` and `knot` have an entry for each.
        """
        undone = (self.admissions <= knot.lambda_) & self.eligible
        undone[self.term_of[columns[knot.signs != 0]]] = False
        self.admissions[undone] = WAITING
        place = np.zeros(len(self.term_of), np.intp)
        place[columns] = np.arange(len(columns))
        present = np.zeros(len(self.group_weights), bool)
        present[self.term_of[columns[weights < np.inf]]] = True
        terms = np.flatnonzero(present & (self.admissions == WAITING))
        return partial(TermStepper, self.bases, self.group_weights, self.admissions, place, terms)

    def admissions_in(self, path: Path) -> np.ndarray:
        """Return `admissions` without the terms that came in after a path was cut short."""
        is_later = path.is_cut_short & self.eligible & (self.admissions <= path.lambdas[-1])
        return np.where(is_later, WAITING, self.admissions)

    @cached_property
    def members(self) -> Any:
        """A sparse matrix with a row for each term, and ones at the term and its margins."""
        return self.bases.hereditary_sets.as_matrix(len(self.group_weights))

    @cached_property
    def _vectors(self) -> Any:
        return self.bases.vectors()

    @cached_property
    def _columns(self) -> Any:
        return self.bases.columns.as_matrix(len(self.term_of))

    def squared_norms(self, correlations: np.ndarray) -> np.ndarray:
        """Return |Q_t' r|^2 by term and knot, from correlations by column and knot."""
        return self._columns @ np.square(self._vectors @ correlations)

    def scores(
        self, squared_norms: np.ndarray, waiting: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return each set's score, and the square root of its weight.

        The results and the arguments are all (T, knots).
        """
        group_weights = self.members @ (self.group_weights[:, None] * waiting)
        totals = self.members @ (squared_norms * waiting)
        scores = np.divide(
            totals, group_weights, out=np.zeros_like(totals), where=group_weights > 0
        )
        return np.sqrt(scores) * self.eligible[:, None], np.sqrt(group_weights)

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


def df_by_terms(path: Path) -> np.ndarray:
    """Return the divergence of the fitted values, without the intercept.

    A knot at lambda_m that adds rank d then counts 1 + (d - 1) (1 - lambda / lambda_m).
    """
    ranks = np.count_nonzero(path.signs, axis=1)
    unspent = np.cumsum((np.diff(ranks) - 1) / path.lambdas[:-1])
    return ranks - path.lambdas * np.append(0, unspent)
