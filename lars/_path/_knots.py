"""A path of knots on the unit scale, stored by the columns that it uses."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

# A path is complete, ran out of precision, has no finite end, or was cut short by the option named.
Ending = Literal[
    "complete", "imprecise", "separated", "max_steps", "min_lambda_ratio", "max_columns"
]


class Knot(NamedTuple):
    """A place to start from, with an entry for every column. Infinity starts a path."""

    coef: np.ndarray
    signs: np.ndarray
    lambda_: float = np.inf

    def on(self, columns: np.ndarray) -> "Knot":
        return Knot(self.coef[columns], self.signs[columns], self.lambda_)


class Path(NamedTuple):
    """Row k describes knot k, and the step that led there."""

    columns: np.ndarray  # increasing; every other column has coefficient and sign zero
    coef: np.ndarray
    signs: np.ndarray  # of the active columns' correlations; FREE for an unpenalized one
    lambdas: np.ndarray
    lack_of_fit: np.ndarray  # the Rss on the unit scale, or for a curved path the deviance
    arc: np.ndarray  # how far the fitted values moved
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
        return (self.signs != 0) | (self.coef != 0)

    def rows(self, chosen: slice | np.ndarray) -> "Path":
        by_row = (self.coef, self.signs, self.lambdas, self.lack_of_fit, self.arc)
        coef, signs, lambdas, lack_of_fit, arc = (part[chosen] for part in by_row)
        return Path(self.columns, coef, signs, lambdas, lack_of_fit, arc, self.ending, self.waited)

    def first(self, n_steps: int | None, ending: Ending = "max_steps") -> "Path":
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
