"""Find an orthonormal basis Q_t for each term t, as combinations of the unit columns: Q = Z V'.

Q_t spans what the term's columns add to those of its margins, the terms that it contains. If L is
the Cholesky factor of the Gram matrix of the margins' columns and then the term's, the term's rows
of V are the last rows of L^-1. Each basis vector belongs to one of the term's columns, and a column
that adds nothing to the ones before it has none.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from lars._base._tolerances import BASIS_INFLATION, COLLINEAR
from lars._matrix._batches import batches
from lars._path.groups._groups import Groups
from lars._problem._problem import Problem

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
    """The terms' bases, with the sparse (p, p) matrix V stored by rows, for the compiled loop."""

    hereditary_sets: Lists  # for each term: its margins, the simplest first, and itself
    columns: Lists  # for each term: its columns that have a basis vector
    supports: Lists  # for each column: the columns that its basis vector combines
    coefficients: np.ndarray  # the entries of V, in the order of `supports.items`

    def vectors(self) -> Any:
        """Return the sparse matrix whose row j combines the columns into j's basis vector."""
        return self.supports.as_matrix(len(self.supports.sizes), self.coefficients)


class _Entries(NamedTuple):
    """Some entries of V: their rows, their columns and their values."""

    vectors: np.ndarray
    columns: np.ndarray
    coefficients: np.ndarray


def term_bases(problem: Problem, groups: Groups) -> TermBases:
    """Return the bases. They depend on x alone, so problems that share it share them."""
    known = problem.of_x.get("term bases")
    if known is None or known[0] is not groups:
        known = problem.of_x["term bases"] = groups, _find_bases(problem, groups)
    return known[1]


def _find_bases(problem: Problem, groups: Groups) -> TermBases:
    term_of, n_terms = groups.of_column, len(groups.names)
    own: list[list[int]] = [[] for _ in range(n_terms)]
    varying = np.flatnonzero(problem.scales.length[:-1])
    for j, term in zip(varying.tolist(), term_of[varying].tolist(), strict=True):
        own[term].append(j)
    margins = groups.margins or ((),) * n_terms
    sets = [[*sorted(of, key=lambda t: len(margins[t])), t] for t, of in enumerate(margins)]
    by_shape = defaultdict(list)
    for term, its_set in enumerate(sets):
        if own[term]:
            members = [j for member in its_set for j in own[member]]
            by_shape[len(members), len(own[term])].append(members)
    found = [_Entries(varying[:0], varying[:0], np.zeros(0))]
    for (_, n_own), alike in by_shape.items():
        found += _orthonormalize(problem, np.array(alike, np.intp), n_own)
    entries = _Entries(*map(np.concatenate, zip(*found, strict=True)))
    supports = Lists.by_owner(entries.vectors, entries.columns, problem.p)
    coefficients = entries.coefficients[np.argsort(entries.vectors, kind="stable")]
    kept = np.flatnonzero(supports.sizes)
    columns = Lists.by_owner(term_of[kept], kept, n_terms)
    return TermBases(Lists.of(sets), columns, supports, coefficients)


def _orthonormalize(problem: Problem, members: np.ndarray, n_own: int) -> Iterator[_Entries]:
    """Yield the entries of V for some terms of one shape.

    Each row of `members` holds the columns of a term's margins, and then `n_own` of its own.
    """
    count, width = members.shape
    for batch in batches(count, width * width, least=1):
        sets = members[batch]
        clear = np.zeros(len(sets), bool)
        if width <= problem.max_rank:
            grams = _grams(problem, sets)
            clear = _are_clear(grams)
            factors = np.linalg.cholesky(grams[clear])
            yield _basis_vectors(sets[clear], factors, n_own)
        for columns in sets[~clear]:
            kept, factor = _from_rows(problem, columns)
            n_kept_own = int(np.count_nonzero(kept >= width - n_own))
            yield _basis_vectors(columns[None, kept], factor[None], n_kept_own)


def _are_clear(grams: np.ndarray) -> np.ndarray:
    """Mark the matrices whose least eigenvalue is above 1 / BASIS_INFLATION.

    Those stay positive definite when that is taken from their diagonal.
    """
    try:
        np.linalg.cholesky(grams - np.eye(grams.shape[1]) / BASIS_INFLATION)
    except np.linalg.LinAlgError:
        if len(grams) == 1:
            return np.array([False])
        return np.concatenate([_are_clear(half) for half in np.array_split(grams, 2)])
    return np.ones(len(grams), bool)


def _grams(problem: Problem, members: np.ndarray) -> np.ndarray:
    """Return the Gram matrix of each row's columns."""
    count, width = members.shape
    grams = np.ones((count, width, width))
    size = max(1, GRAM_COLUMNS // width)
    for start in range(0, count if width > 1 else 0, size):
        places = members[start : start + size]
        columns = np.unique(places)
        places = np.searchsorted(columns, places)
        i, j = places[:, :, None], places[:, None, :]
        lower = problem.select(columns).gram[i, j]
        grams[start : start + size] = np.where(i >= j, lower, lower.transpose(0, 2, 1))
    return grams


def _from_rows(problem: Problem, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the places of the independent columns, and their Cholesky factor up to signs.

    Dependent columns are deleted from the rows' QR factor.
    After d deletions, a column has d entries below its diagonal, which one reflection clears.
    """
    increasing = np.sort(columns)
    r_factor = problem.select(increasing).r_factor(np.searchsorted(increasing, columns), problem.y)
    r_factor = np.ascontiguousarray(r_factor[:, :-1])
    n_first = int(np.append(np.abs(r_factor.diagonal()) > COLLINEAR, False).argmin())
    kept = list(range(n_first))
    for place in range(n_first, len(columns)):
        if len(kept) >= min(len(r_factor), problem.max_rank):
            break
        rest = r_factor[len(kept) : place + 1, place:]
        distance = np.sqrt(np.square(rest[:, 0]).sum())
        if distance > COLLINEAR:
            normal = rest[:, 0].copy()
            normal[0] += np.copysign(distance, normal[0])
            rest -= np.outer(normal / (distance * abs(normal[0])), np.einsum("i,ij", normal, rest))
            kept.append(place)
    return np.array(kept), np.tril(r_factor[: len(kept), kept].T)


def _basis_vectors(members: np.ndarray, factors: np.ndarray, n_rows: int) -> _Entries:
    """Return the entries in the last rows of the inverses of some lower triangles."""
    width = members.shape[1]
    last = np.eye(width, n_rows, n_rows - width)
    if len(factors) == 1:  # SciPy's solver takes no stack, and NumPy's sees no triangle.
        solved = solve_triangular(factors[0], last, trans="T", lower=True)[None]
    else:
        solved = np.linalg.solve(factors.transpose(0, 2, 1), last)
    i, j = np.nonzero(np.tri(n_rows, width, width - n_rows, dtype=bool))
    vectors = members[:, i + width - n_rows]
    return _Entries(vectors.ravel(), members[:, j].ravel(), solved[:, j, i].ravel())
