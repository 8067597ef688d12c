"""An orthonormal basis for each term, as combinations of the standardized columns.

It spans what the term's columns add to those of its margins. Each basis vector belongs to one of
the term's columns, and a column that adds nothing to the ones before it has none.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from lars._base._options import Options
from lars._base._tolerances import BASIS_INFLATION, COLLINEAR
from lars._data._problem import Problem

GRAM_COLUMNS = 64  # whose products are formed together, where there is no whole Gram matrix


class Lists(NamedTuple):
    """Lists of numbers, end to end: list i is `items[starts[i] : starts[i + 1]]`."""

    starts: np.ndarray
    items: np.ndarray

    @classmethod
    def of(cls, lists: Sequence[Sequence[int]]) -> "Lists":
        starts = np.cumsum([0, *map(len, lists)], dtype=np.intp)
        return cls(starts, np.fromiter(chain.from_iterable(lists), np.intp))

    @classmethod
    def by_owner(cls, owners: np.ndarray, items: np.ndarray, n_lists: int) -> "Lists":
        sizes = np.bincount(owners, minlength=n_lists)
        return cls(np.append(0, sizes.cumsum()), items[np.argsort(owners, kind="stable")])

    @property
    def sizes(self) -> np.ndarray:
        return np.diff(self.starts)

    def as_matrix(self, width: int, values: np.ndarray | None = None) -> Any:
        """Return a sparse matrix with a row for each list, and `values` or ones at its items."""
        from scipy.sparse import csr_array

        values = np.ones(len(self.items)) if values is None else values
        return csr_array((values, self.items, self.starts), (len(self.sizes), width), copy=True)


class TermBases(NamedTuple):
    families: Lists  # for each term: its margins, the simplest first, and itself
    columns: Lists  # for each term: its columns that have a basis vector
    supports: Lists  # for each column: the columns that its basis vector combines
    coefficients: np.ndarray  # of those combinations

    def vectors(self) -> Any:
        """Return the sparse matrix whose row j combines the columns into j's basis vector."""
        return self.supports.as_matrix(len(self.supports.sizes), self.coefficients)


class _Entries(NamedTuple):
    vectors: np.ndarray
    columns: np.ndarray
    coefficients: np.ndarray


def term_bases(problem: Problem, options: Options) -> TermBases:
    """Return the bases. They depend on x alone, so problems that share it share them."""
    known = problem.of_x.get("term bases")
    if known is None or known[0] is not options.groups:
        known = problem.of_x["term bases"] = options.groups, _find_bases(problem, options)
    return known[1]


def _find_bases(problem: Problem, options: Options) -> TermBases:
    groups, n_terms = options.groups, len(options.group_names)
    assert groups is not None
    own: list[list[int]] = [[] for _ in range(n_terms)]
    varying = np.flatnonzero(problem.scales.length[:-1])
    for j, term in zip(varying.tolist(), groups[varying].tolist(), strict=True):
        own[term].append(j)
    margins = options.margins or ((),) * n_terms
    families = [[*sorted(of, key=lambda t: len(margins[t])), t] for t, of in enumerate(margins)]
    by_shape = defaultdict(list)
    for term, family in enumerate(families):
        if own[term]:
            members = [j for member in family for j in own[member]]
            by_shape[len(members), len(own[term])].append(members)
    found = [_Entries(varying[:0], varying[:0], np.zeros(0))]
    for (_, n_own), alike in by_shape.items():
        found += _orthonormalize(problem, np.array(alike, np.intp), n_own)
    entries = _Entries(*map(np.concatenate, zip(*found, strict=True)))
    supports = Lists.by_owner(entries.vectors, entries.columns, problem.p)
    coefficients = entries.coefficients[np.argsort(entries.vectors, kind="stable")]
    kept = np.flatnonzero(supports.sizes)
    columns = Lists.by_owner(groups[kept], kept, n_terms)
    return TermBases(Lists.of(families), columns, supports, coefficients)


def _orthonormalize(problem: Problem, members: np.ndarray, n_own: int) -> Iterator[_Entries]:
    """Each row of `members` holds the columns of a term's margins, and then `n_own` of its own."""
    grams = _grams(problem, members)
    clear = np.linalg.eigvalsh(grams)[:, 0] * BASIS_INFLATION > 1
    yield _last_rows(members[clear], np.linalg.inv(np.linalg.cholesky(grams[clear])), n_own)
    for columns in members[~clear]:
        kept, inverse = _from_rows(problem, columns)
        n_kept_own = int(np.count_nonzero(kept >= len(columns) - n_own))
        yield _last_rows(columns[None, kept], inverse[None], n_kept_own)


def _grams(problem: Problem, members: np.ndarray) -> np.ndarray:
    """Return the Gram matrix of each row's columns."""
    count, width = members.shape
    grams = np.ones((count, width, width))
    size = count if problem.with_gram else max(1, GRAM_COLUMNS // width)
    for start in range(0, count if width > 1 else 0, size):
        places = members[start : start + size]
        columns = np.arange(problem.p) if problem.with_gram else np.unique(places)
        places = np.searchsorted(columns, places)
        i, j = places[:, :, None], places[:, None, :]
        lower = problem.select(columns).gram
        grams[start : start + size] = lower[np.maximum(i, j), np.minimum(i, j)]
    return grams


def _from_rows(problem: Problem, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the places of the independent columns, and the inverse of their Cholesky factor.

    This is Gram-Schmidt, done twice, on a triangular root of the rows.
    """
    increasing = np.sort(columns)
    root = problem.select(increasing).root(np.searchsorted(increasing, columns), problem.y)
    basis = np.empty((len(root), len(root)))
    kept: list[int] = []
    for place, column in enumerate(root.T[:-1]):
        before = basis[: len(kept)]
        for _ in range(2):
            column = column - np.einsum("k,ki->i", np.einsum("ki,i->k", before, column), before)
        distance = np.sqrt(np.square(column).sum())
        if distance > COLLINEAR:
            basis[len(kept)] = column / distance
            kept.append(place)
    factor = np.einsum("ki,ij->jk", basis[: len(kept)], root[:, kept])
    return np.array(kept), solve_triangular(factor, np.eye(len(kept)), lower=True)


def _last_rows(members: np.ndarray, inverses: np.ndarray, n_rows: int) -> _Entries:
    """Return the entries in the last rows of some lower triangles."""
    width = members.shape[1]
    i, j = np.nonzero(np.tri(n_rows, width, width - n_rows, dtype=bool))
    i += width - n_rows
    return _Entries(members[:, i].ravel(), members[:, j].ravel(), inverses[:, i, j].ravel())
