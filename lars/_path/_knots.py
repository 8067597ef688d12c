"""A path as the table of its knots: the lambdas at which a column enters or leaves.

Knot 0 is the start, and step k leads from knot k - 1 to knot k. The coefficients are on the unit
scale, that of columns and a response of length 1. Only the columns that a path uses are stored.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

# A path is complete, ran out of precision, has no finite end, or was cut short by the option named.
Ending = Literal[
    "complete", "imprecise", "separated", "max_steps", "min_lambda_ratio", "max_columns"
]


class Knot(NamedTuple):
    """A point from which a solver can go on. An infinite lambda asks it to find the first knot."""

    coef: np.ndarray  # (p,)
    signs: np.ndarray  # (p,) int8, of the step that led here, as in `Path`
    lambda_: float = np.inf

    def on(self, columns: np.ndarray) -> "Knot":
        """Return the knot with the entries of only some columns."""
        return Knot(self.coef[columns], self.signs[columns], self.lambda_)


class Path(NamedTuple):
    """K steps on m of the columns. Row k describes knot k, and the step that led there."""

    columns: np.ndarray  # (m,) increasing; every other column has coefficient and sign zero
    coef: np.ndarray  # (K + 1, m)
    # (K + 1, m) int8: the sign of an active column's correlation, FREE if it has no penalty, and
    # 0 for an inactive column.
    signs: np.ndarray
    lambdas: np.ndarray  # (K + 1,)
    lack_of_fit: np.ndarray  # (K + 1,) the Rss on the unit scale, or a curved path's deviance
    arc: np.ndarray  # (K + 1,) the distance that the fitted values moved in the step
    ending: Ending = "complete"
    waited: tuple[int, ...] = ()  # columns that were tied at a knot, but collinear

    @property
    def n_steps(self) -> int:
        return len(self.lambdas) - 1

    @property
    def is_cut_short(self) -> bool:
        return self.ending in ("max_steps", "min_lambda_ratio", "max_columns")

    @property
    def in_model(self) -> np.ndarray:
        """Marks, (K + 1, m), on the columns that are active or have a coefficient."""
        return (self.signs != 0) | (self.coef != 0)

    def rows(self, chosen: slice | np.ndarray) -> "Path":
        by_row = (self.coef, self.signs, self.lambdas, self.lack_of_fit, self.arc)
        coef, signs, lambdas, lack_of_fit, arc = (part[chosen] for part in by_row)
        return Path(self.columns, coef, signs, lambdas, lack_of_fit, arc, self.ending, self.waited)

    def first(self, n_steps: int | None, ending: Ending = "max_steps") -> "Path":
        """Return the first steps, with `ending` as the reason if any are cut off."""
        if n_steps is None or n_steps >= self.n_steps:
            return self
        return self.rows(slice(n_steps + 1))._replace(ending=ending)

    def compact(self) -> "Path":
        """Return the path without the columns that it never uses."""
        used = self.signs.any(axis=0) | (self.coef[0] != 0)
        if used.all():
            return self
        return self._replace(
            columns=self.columns[used], coef=self.coef[:, used], signs=self.signs[:, used]
        )

    def last_knot(self, p: int) -> Knot:
        coef, signs = np.zeros(p), np.zeros(p, np.int8)
        coef[self.columns], signs[self.columns] = self.coef[-1], self.signs[-1]
        return Knot(coef, signs, self.lambdas[-1])


def origin(p: int) -> Knot:
    """Return the start of a path on p columns, with none active."""
    return Knot(np.zeros(p), np.zeros(p, np.int8))


def join(pieces: Sequence[Path]) -> Path:
    """Join pieces, each of which starts at the last knot of the one before."""
    if len(pieces) == 1:
        return pieces[0]
    pieces = [pieces[0], *(piece.rows(slice(1, None)) for piece in pieces[1:])]
    columns = np.unique(np.concatenate([piece.columns for piece in pieces]))
    shape = sum(len(piece.lambdas) for piece in pieces), len(columns)
    coef, signs, top = np.zeros(shape), np.zeros(shape, np.int8), 0
    for piece in pieces:
        whole = len(piece.columns) == len(columns)
        where = slice(None) if whole else np.searchsorted(columns, piece.columns)
        rows = slice(top, top := top + len(piece.lambdas))
        coef[rows, where], signs[rows, where] = piece.coef, piece.signs
    return Path(
        columns,
        coef,
        signs,
        np.concatenate([piece.lambdas for piece in pieces]),
        np.concatenate([piece.lack_of_fit for piece in pieces]),
        np.concatenate([piece.arc for piece in pieces]),
        pieces[-1].ending,
        tuple(sorted({j for piece in pieces for j in piece.waited})),
    )
