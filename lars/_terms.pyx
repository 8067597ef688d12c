"""The rules of a path by terms: group LARS (Yuan and Lin 2006), with heredity.

Term t has an orthonormal basis Q_t of rank d_t, and a penalty factor f_t. Its family is itself and
the waiting terms that it contains. At residual r a family's score is

    sqrt(sum |Q_t' r|^2 / sum d_t f_t^2),

and it stands where LAR has a column's correlation. Q_t is a combination of the formula's columns,
so Q_t' r is the same combination of their correlations: the step loop and its tableaus go on
working with those columns, and ask here only which family is due and when the next will be.
"""

from libc.math cimport sqrt

from lars._linalg._scratch cimport release, take

from lars._base import _tolerances

cdef double SAME = _tolerances.SAME

cdef enum:
    C_WAITING = -1  # in `admissions`

WAITING = C_WAITING


cdef class TermRule:
    """TermRule(bases, prices, admissions, place, terms), for the waiting `terms` in a tableau.

    `bases` is a `TermBases`, and `place` gives each of its columns' place in the tableau. The rule
    writes the lambda at which each term is admitted into `admissions`.
    """

    def __init__(self, bases, prices, admissions, place, const Py_ssize_t[::1] terms):
        cdef int i
        self.family_starts, self.family = bases.families
        self.column_starts, self.columns = bases.columns
        self.basis_starts, self.basis_columns = bases.supports
        self.basis, self.prices = bases.coefficients, prices
        self.admissions, self.place = admissions, place
        self.own = <Sums*>take(&self.scratch, self.prices.shape[0], sizeof(Sums))
        self.open = <int*>take(&self.scratch, terms.shape[0], sizeof(int))
        self.passed = <signed char*>take(&self.scratch, self.prices.shape[0], 1)
        self.n_open = terms.shape[0]
        for i in range(self.n_open):
            self.open[i] = terms[i]

    def __dealloc__(self):
        release(&self.scratch)

    cdef void measure(self, const double* correlations, const double* target,
                      const signed char* signs) noexcept nogil:
        """Find each open term's own sums. An active column's correlation ends at zero."""
        cdef int i, term
        cdef Py_ssize_t k, entry, j, vector
        cdef double u, v
        cdef Sums sums
        for i in range(self.n_open):
            term = self.open[i]
            sums = Sums(0, 0, 0, self.prices[term], 0)
            for k in range(self.column_starts[term], self.column_starts[term + 1]):
                u, v, vector = 0, 0, self.columns[k]
                for entry in range(self.basis_starts[vector], self.basis_starts[vector + 1]):
                    j = self.place[self.basis_columns[entry]]
                    u += self.basis[entry] * correlations[j]
                    v += self.basis[entry] * target[j] * (signs[j] == 0)
                    sums.spread += self.basis[entry] * self.basis[entry]
                sums.uu += u * u
                sums.uv += u * v
                sums.vv += v * v
            self.own[term] = sums

    cdef Sums family_sums(self, int term) noexcept nogil:
        cdef Py_ssize_t k
        cdef Sums* own
        cdef Sums sums = Sums(0, 0, 0, 0, 0)
        for k in range(self.family_starts[term], self.family_starts[term + 1]):
            if self.admissions[self.family[k]] == C_WAITING:
                own = &self.own[self.family[k]]
                sums = Sums(sums.uu + own.uu, sums.uv + own.uv, sums.vv + own.vv,
                            sums.price + own.price, sums.spread + own.spread)
        return sums

    cdef int list_columns(self, int term, int* out) noexcept nogil:
        """Put the places of a family's columns in `out`, margins first, and return their count."""
        cdef Py_ssize_t k, i, member
        cdef int count = 0
        for k in range(self.family_starts[term], self.family_starts[term + 1]):
            member = self.family[k]
            if self.admissions[member] == C_WAITING:
                for i in range(self.column_starts[member], self.column_starts[member + 1]):
                    out[count] = self.place[self.columns[i]]
                    count += 1
        return count

    cdef int highest(self, double lambda_, double noise, double most_noise) noexcept nogil:
        """The first family of highest score, if that reaches lambda, and else -1.

        `noise` is the error in a column's correlation, and `most_noise` caps a family's.
        """
        cdef int i, best = -1
        cdef double score, doubt, bar = lambda_
        cdef Sums sums
        for i in range(self.n_open):
            sums = self.family_sums(self.open[i])
            if sums.price and not self.passed[self.open[i]]:
                score = sqrt(sums.uu / sums.price)
                doubt = SAME * bar + min(noise * sqrt(sums.spread), most_noise) / sqrt(sums.price)
                if score >= bar - doubt if best < 0 else score > bar + doubt:
                    best, bar = self.open[i], score
        return best

    cdef void settle(self, int term, double lambda_, bint admitted) noexcept nogil:
        """Admit a family, or pass over one that adds nothing to the model and so never will."""
        cdef Py_ssize_t k
        cdef int i, kept = 0
        if not admitted:
            self.passed[term] = True
            return
        for k in range(self.family_starts[term], self.family_starts[term + 1]):
            if self.admissions[self.family[k]] == C_WAITING:
                self.admissions[self.family[k]] = lambda_
        for i in range(self.n_open):
            if self.admissions[self.open[i]] == C_WAITING:
                self.open[kept] = self.open[i]
                kept += 1
        self.n_open = kept

    cdef double target_score(self, int term) noexcept nogil:
        cdef Sums sums = self.family_sums(term)
        return sqrt(sums.vv / sums.price) if sums.price else 0

    cdef (double, double) crossing(self, int term, double lambda_) noexcept nogil:
        """The shares of the way before and after a family's score meets lambda, up to a factor.

        With s their ratio, |u + s v|^2 = lambda^2 price there. Of the two forms of that
        quadratic's positive root, take the one that does not cancel.
        """
        cdef Sums sums = self.family_sums(term)
        cdef double room = max(lambda_ * lambda_ * sums.price - sums.uu, 0.0)
        cdef double root = sqrt(sums.uv * sums.uv + sums.vv * room)
        if sums.uv > 0:
            return room, root + sums.uv
        return root - sums.uv, sums.vv
