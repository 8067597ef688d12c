"""Least angle regression by terms, with heredity, as a rule for events.

Term t has a basis Q_t of rank d_t, orthonormal under the prior weights, and a penalty factor f_t.
Its hereditary set is itself and the waiting terms that it contains. At residual r, that set's score
is |u| / sqrt(W), where u stacks the members' Q_t' r and W = sum d_t f_t^2. Its slack is

    lambda sqrt(W) - |u|.

When that reaches zero the set is admitted, and from then on its columns' correlations shrink in
proportion to lambda. Nothing leaves. With a term for each column, this is LAR.

Yuan and Lin (2006), JRSS B 68, 49-67; Yuan, Joseph and Lin (2007), Technometrics 49, 430-439.
"""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.string cimport memset

from lars._glm._corrector cimport Corrector, Point
from lars._glm._rule cimport Crossing, EventRule, Slack
from lars._linalg._scratch cimport take

import numpy as np

from lars import _terms
from lars._base import _tolerances

cdef double SAME = _tolerances.SAME
cdef double WAITING = _terms.WAITING


cdef struct Sums:
    # Over the basis vectors of some terms, with u their correlations and v the falls of those.
    double uu, uv, vv
    double weight  # W
    double spread  # the greatest squared length of a vector's coefficients, which magnify rounding


@cython.final
cdef class TermRule(EventRule):
    """TermRule(corrector, bases, term_of, term_weights, admissions, is_eligible, max_error).

    `bases` is a `TermBases`, and `term_of` gives each column's term. The next three have an entry
    for each term: d f^2; the lambda at which it was admitted, which is written here; and whether
    it is penalized and may enter. Slack t is that of term t's set, or infinity if it has none.
    """

    cdef const Py_ssize_t[::1] set_starts, members, column_starts, columns
    cdef const Py_ssize_t[::1] basis_starts, basis_columns
    cdef const double[::1] basis, term_weights
    cdef double[::1] admissions
    cdef const Py_ssize_t[::1] term_of  # for each candidate
    cdef signed char[::1] is_open  # It waits, and its set might add to the model.
    cdef bint has_heredity
    cdef Sums* own            # each waiting term's
    cdef int* listed          # work space: a set's columns
    cdef double* combination  # work space, by column

    def __init__(self, Corrector corrector, bases, term_of, term_weights, admissions, is_eligible,
                 double max_error):
        is_needed = np.bincount(bases.supports.items, minlength=len(term_of)) > 0
        candidates = np.flatnonzero(is_needed & is_eligible[term_of])
        super().__init__(corrector, candidates, max_error)
        self.set_starts, self.members = bases.hereditary_sets
        self.column_starts, self.columns = bases.columns
        self.basis_starts, self.basis_columns = bases.supports
        self.basis, self.term_weights = bases.coefficients, term_weights
        self.admissions, self.term_of = admissions, term_of[candidates]
        self.is_open = (is_eligible & (term_weights > 0)).astype(np.int8)
        self.n_slacks = self.most_slacks = len(term_weights)
        self.has_heredity = self.members.shape[0] > self.n_slacks
        self.own = <Sums*>take(&self.scratch, self.n_slacks, sizeof(Sums))
        self.listed = <int*>take(&self.scratch, self.store.p, sizeof(int))
        self.combination = <double*>take(&self.scratch, self.store.p, sizeof(double))

    # Terms and their hereditary sets.

    cdef inline double along(self, Py_ssize_t vector, const double* by_column) noexcept nogil:
        """Combine some values by column as one basis vector combines the columns."""
        cdef Py_ssize_t entry
        cdef double total = 0
        for entry in range(self.basis_starts[vector], self.basis_starts[vector + 1]):
            total += self.basis[entry] * by_column[self.basis_columns[entry]]
        return total

    cdef void sum_term(self, const Point* point, Py_ssize_t term) noexcept nogil:
        cdef Py_ssize_t k, entry, vector
        cdef double u, v, spread
        cdef Sums sums = Sums(0, 0, 0, self.term_weights[term], 0)
        for k in range(self.column_starts[term], self.column_starts[term + 1]):
            vector, spread = self.columns[k], 0
            u, v = self.along(vector, point.correlations), self.along(vector, point.falls)
            for entry in range(self.basis_starts[vector], self.basis_starts[vector + 1]):
                spread += self.basis[entry] * self.basis[entry]
            sums = Sums(sums.uu + u * u, sums.uv + u * v, sums.vv + v * v, sums.weight,
                        max(sums.spread, spread))
        self.own[term] = sums

    cdef void sum_terms(self, const Point* point, bint watched_only) noexcept nogil:
        cdef Py_ssize_t term
        for term in range(self.n_slacks):
            if self.admissions[term] == WAITING and (not watched_only or self.is_watched(term)):
                self.sum_term(point, term)

    cdef inline bint is_watched(self, Py_ssize_t term) noexcept nogil:
        return self.term_weights[term] and self.store.is_watched[
            self.columns[self.column_starts[term]]]

    cdef Sums set_sums(self, Py_ssize_t term) noexcept nogil:
        cdef Py_ssize_t k
        cdef Sums* own
        cdef Sums sums = Sums(0, 0, 0, 0, 1)
        for k in range(self.set_starts[term], self.set_starts[term + 1]):
            if self.admissions[self.members[k]] == WAITING:
                own = &self.own[self.members[k]]
                sums = Sums(sums.uu + own.uu, sums.uv + own.uv, sums.vv + own.vv,
                            sums.weight + own.weight, max(sums.spread, own.spread))
        return sums

    cdef int list_columns(self, Py_ssize_t term) noexcept nogil:
        """Put a set's columns in `listed`, the margins' first, and return their count."""
        cdef Py_ssize_t k, i, member
        cdef int count = 0
        for k in range(self.set_starts[term], self.set_starts[term + 1]):
            member = self.members[k]
            if self.admissions[member] == WAITING:
                for i in range(self.column_starts[member], self.column_starts[member + 1]):
                    self.listed[count] = self.columns[i]
                    count += 1
        return count

    cdef double first_lambda(self, Point* point, double noise) except -1 nogil:
        cdef int i, term, first
        cdef double greatest
        cdef Sums sums
        self.sum_terms(point, False)
        while True:
            first, greatest = -1, 0
            for term in range(self.n_slacks):
                if self.is_open[term]:
                    sums = self.set_sums(term)
                    if sums.uu > max(noise * noise * sums.spread, greatest * sums.weight):
                        first, greatest = term, sums.uu / sums.weight
            if first < 0:
                return 0
            for i in range(self.list_columns(first)):
                if not self.corrector.hessian.spans(self.listed[i]):
                    return sqrt(greatest)
            self.is_open[first] = False

    # The slacks. Each is divided by the root of its spread, so that all have the same noise.

    cdef void measure(self, const Point* point, Slack* slacks) noexcept nogil:
        cdef int term
        cdef double length, bound, scale
        cdef Sums sums
        self.sum_terms(point, True)
        for term in range(self.n_slacks):
            slacks[term] = Slack(INFINITY, 0, 0)
            if self.is_open[term] and self.is_watched(term):
                sums = self.set_sums(term)
                length, bound, scale = sqrt(sums.uu), sqrt(sums.weight), 1 / sqrt(sums.spread)
                slacks[term] = Slack(
                    scale * (point.lambda_ * bound - length),
                    scale * ((sums.uv / length if length else 0) - bound),
                    point.noise + scale * SAME * point.lambda_ * bound)

    cdef Crossing first_crossing(self, const Point* point, const Slack* slacks,
                                 double most_fall) noexcept nogil:
        """Along the tangent, a set meets lambda after the fall g with |u - g v| = (lambda - g) w.

        w is the root of its weight. Of that quadratic's roots this is the least positive one.
        """
        cdef int term
        cdef Crossing first = Crossing(-1, most_fall)
        cdef double excess = self.noise_at_zero(point) + point.doubt * most_fall
        cdef double a, b, c, fall, length, lambda_ = point.lambda_
        cdef Sums sums
        self.sum_terms(point, True)
        for term in range(self.n_slacks):
            if slacks[term].value == INFINITY:
                continue
            sums = self.set_sums(term)
            length = sqrt(max(sums.uu - most_fall * (2 * sums.uv - most_fall * sums.vv), 0.0))
            if length <= (lambda_ - most_fall) * sqrt(sums.weight) + excess * sqrt(sums.spread):
                continue
            a, b = sums.weight - sums.vv, lambda_ * sums.weight - sums.uv
            c = lambda_ * lambda_ * sums.weight - sums.uu
            fall = c / (b + sqrt(max(b * b - a * c, 0.0)))
            if 0 < fall < first.fall:
                first = Crossing(term, fall)
        return first

    cdef void find_clearances(self, const Point* point, double* out) noexcept nogil:
        """A hereditary set changes as its margins enter, so with heredity all are watched."""
        cdef int i
        cdef Sums* own
        self.sum_terms(point, False)
        for i in range(self.candidates.shape[0]):
            own = &self.own[self.term_of[i]]
            out[i] = 0
            if self.is_open[self.term_of[i]] and not self.has_heredity:
                out[i] = sqrt(own.weight) - sqrt(own.uu) / point.lambda_

    # At a knot.

    cdef int next_pivot(self, const Point* point, const Slack* slacks) except -2 nogil:
        """Of the sets that reach lambda, the first with the highest score."""
        cdef int term, best = -1
        cdef double score, bar = 0
        cdef Sums sums
        for term in range(self.n_slacks):
            if slacks[term].value <= slacks[term].tolerance:
                if best < 0:
                    self.sum_terms(point, True)
                sums = self.set_sums(term)
                score = sqrt(sums.uu / sums.weight)
                if best < 0 or score > bar + slacks[term].tolerance / sqrt(sums.weight):
                    best, bar = term, score
        return best

    cdef int pivot(self, Point* point, int slack) except -1 nogil:
        """Admit a set. One that adds nothing to the model never will, and is passed over."""
        cdef int i, j, before = self.store.n_active
        cdef Py_ssize_t k, member
        cdef double ratio
        for i in range(self.list_columns(slack)):
            j = self.listed[i]
            ratio = point.correlations[j] / point.lambda_
            self.was_collinear[j] = not self.corrector.enter(j, 1 if ratio > 0 else -1, ratio)
        self.is_open[slack] = False
        if self.store.n_active > before:
            for k in range(self.set_starts[slack], self.set_starts[slack + 1]):
                member = self.members[k]
                if self.admissions[member] == WAITING:
                    self.admissions[member], self.is_open[member] = point.lambda_, False
        return 0

    # The event.

    cdef double error(self, Point* point) noexcept nogil:
        cdef Py_ssize_t i, j, k, member
        cdef Sums sums
        for k in range(self.set_starts[self.aimed], self.set_starts[self.aimed + 1]):
            member = self.members[k]
            for i in range(self.column_starts[member], self.column_starts[member + 1]):
                j = self.columns[i]
                if not self.corrector.signs[j]:  # The corrector has the active ones.
                    point.correlations[j] = self.store.product(j, point.rows.residuals)
            if self.admissions[member] == WAITING:
                self.sum_term(point, member)
        sums = self.set_sums(self.aimed)
        return (point.lambda_ * sqrt(sums.weight) - sqrt(sums.uu)) / sqrt(sums.spread)

    cdef double gradient(self, const Point* point, double* by_coef) noexcept nogil:
        """|u| changes as does the correlation of the one unit vector Q u / |u|."""
        cdef int i, j
        cdef Py_ssize_t entry, vector
        cdef Sums sums = self.set_sums(self.aimed)
        cdef double share, scale = 1 / sqrt(sums.spread)
        cdef double* moves = self.corrector.hessian.moves
        memset(self.combination, 0, self.store.p * sizeof(double))
        for i in range(self.list_columns(self.aimed)):
            vector = self.listed[i]
            share = scale * self.along(vector, point.correlations) / sqrt(sums.uu)
            for entry in range(self.basis_starts[vector], self.basis_starts[vector + 1]):
                self.combination[self.basis_columns[entry]] += share * self.basis[entry]
        memset(moves, 0, self.store.n * sizeof(double))
        for j in range(self.store.p):
            if self.combination[j]:
                self.store.add_column(j, self.combination[j], moves)
        self.corrector.hessian.products(by_coef)
        return scale * sqrt(sums.weight)
