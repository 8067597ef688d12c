"""The step loop for a path by terms: group LARS, with heredity.

Term t has an orthonormal basis Q_t of rank d_t, and a penalty factor f_t. Its hereditary set is
itself and the waiting terms that it contains. At residual r such a set's score is

    sqrt(sum |Q_t' r|^2 / sum d_t f_t^2),

and it stands where LAR has a column's correlation. Q_t is a combination of the formula's columns,
so Q_t' r is the same combination of their correlations, and the tableau goes on working with them.

Yuan and Lin (2006), JRSS B 68, 49-67; Yuan, Joseph and Lin (2007), Technometrics 49, 430-439.
"""

cimport cython
from libc.math cimport sqrt

from lars._core cimport Stepper
from lars._linalg._scratch cimport take

from lars._base import _tolerances

cdef double NOISE = _tolerances.NOISE
cdef double IGNORED = _tolerances.IGNORED
cdef double SAME = _tolerances.SAME

cdef enum:
    C_WAITING = -1  # in `admissions`

WAITING = C_WAITING

cdef struct Sums:
    # Over some terms, with u and v their bases' correlations now and after the whole move.
    double uu, uv, vv
    double weight  # the sum of rank times squared penalty factor
    double spread  # the sum of the bases' squared coefficients, which magnify rounding errors


@cython.final
cdef class TermStepper(Stepper):
    """A `Stepper` that admits the waiting `terms`, and writes their lambdas into `admissions`.

    `bases` is a `TermBases`, and `place`, (p,), gives each of its columns' place in the tableau.
    `group_weights` holds d_t f_t^2. It and `admissions` have an entry for every term.
    """

    cdef const Py_ssize_t[::1] set_starts, members, column_starts, columns
    cdef const Py_ssize_t[::1] basis_starts, basis_columns, place
    cdef const double[::1] basis, group_weights
    cdef double[::1] admissions
    cdef Sums* own
    cdef int* open  # the waiting terms
    cdef int n_open
    cdef signed char* passed  # per term: its set adds nothing to the model, and so never will

    def __init__(self, bases, group_weights, admissions, place, const Py_ssize_t[::1] terms,
                 **knot):
        cdef int i
        self.set_starts, self.members = bases.hereditary_sets
        self.column_starts, self.columns = bases.columns
        self.basis_starts, self.basis_columns = bases.supports
        self.basis, self.group_weights = bases.coefficients, group_weights
        self.admissions, self.place, self.n_open = admissions, place, terms.shape[0]
        self.own = <Sums*>take(&self.scratch, len(group_weights), sizeof(Sums))
        self.passed = <signed char*>take(&self.scratch, len(group_weights), 1)
        self.open = <int*>take(&self.scratch, self.n_open, sizeof(int))
        for i in range(self.n_open):
            self.open[i] = terms[i]
        super().__init__(**knot)

    # The step loop's questions.

    cdef bint choose_direction(self) noexcept nogil:
        """Admit the set of highest score, for as long as one reaches lambda."""
        cdef int i, j, term, rank
        self.measure()
        while True:
            term = self.highest()
            if term < 0:
                self.tableau.solve()
                return True
            rank = self.tableau.rank
            for i in range(self.list_columns(term)):
                j = self.tied[i]
                if not self.admit(j, 1 if self.correlations[j] > 0 else -1):
                    return False
                self.waiting[j] = not self.signs[j]
            if self.tableau.rank > rank:
                self.mark_admitted(term)
            else:
                self.passed[term] = True

    cdef bint next_knot(self) noexcept nogil:
        cdef int i
        cdef double slack, overshoot, first_slack = 1, first_overshoot = 0
        self.measure()
        for i in range(self.n_open):
            slack, overshoot = self.crossing(self.open[i])
            if slack * first_overshoot < first_slack * overshoot and self.can_enter(self.open[i]):
                first_slack, first_overshoot = slack, overshoot
        return self.aim(first_slack, first_overshoot)

    cdef double first_lambda(self) noexcept nogil:
        cdef int i
        cdef double score, greatest = 0
        cdef Sums sums
        self.measure()
        for i in range(self.n_open):
            sums = self.set_sums(self.open[i])
            score = sqrt(sums.vv / sums.weight) if sums.weight else 0
            if score > greatest and self.can_enter(self.open[i]):
                greatest = score
        return greatest

    # Terms and their hereditary sets.

    cdef void measure(self) noexcept nogil:
        """Find each open term's own sums. An active column's correlation ends at zero."""
        cdef int i, term
        cdef Py_ssize_t k, entry, j, vector
        cdef double u, v
        cdef Sums sums
        for i in range(self.n_open):
            term = self.open[i]
            sums = Sums(0, 0, 0, self.group_weights[term], 0)
            for k in range(self.column_starts[term], self.column_starts[term + 1]):
                u, v, vector = 0, 0, self.columns[k]
                for entry in range(self.basis_starts[vector], self.basis_starts[vector + 1]):
                    j = self.place[self.basis_columns[entry]]
                    u += self.basis[entry] * self.correlations[j]
                    v += self.basis[entry] * self.end_correlation(j) * (self.signs[j] == 0)
                    sums.spread += self.basis[entry] * self.basis[entry]
                sums.uu += u * u
                sums.uv += u * v
                sums.vv += v * v
            self.own[term] = sums

    cdef Sums set_sums(self, int term) noexcept nogil:
        cdef Py_ssize_t k
        cdef Sums* own
        cdef Sums sums = Sums(0, 0, 0, 0, 0)
        for k in range(self.set_starts[term], self.set_starts[term + 1]):
            if self.admissions[self.members[k]] == C_WAITING:
                own = &self.own[self.members[k]]
                sums = Sums(sums.uu + own.uu, sums.uv + own.uv, sums.vv + own.vv,
                            sums.weight + own.weight, sums.spread + own.spread)
        return sums

    cdef int list_columns(self, int term) noexcept nogil:
        """Put the places of a set's columns in `tied`, margins first, and return their count."""
        cdef Py_ssize_t k, i, member
        cdef int count = 0
        for k in range(self.set_starts[term], self.set_starts[term + 1]):
            member = self.members[k]
            if self.admissions[member] == C_WAITING:
                for i in range(self.column_starts[member], self.column_starts[member + 1]):
                    self.tied[count] = self.place[self.columns[i]]
                    count += 1
        return count

    cdef bint can_enter(self, int term) noexcept nogil:
        cdef int i
        for i in range(self.list_columns(term)):
            if self.will_cross(self.tied[i]):
                return True
        return False

    cdef int highest(self) noexcept nogil:
        """The first term whose set has the highest score, if that reaches lambda, and else -1."""
        cdef int i, best = -1
        cdef double score, noise, doubt, bar = self.lambda_
        cdef Sums sums
        for i in range(self.n_open):
            sums = self.set_sums(self.open[i])
            if sums.weight and not self.passed[self.open[i]]:
                score = sqrt(sums.uu / sums.weight)
                noise = min(NOISE * self.l1_norm * sqrt(sums.spread),
                            NOISE + IGNORED * self.max_error)
                doubt = SAME * bar + noise / sqrt(sums.weight)
                if score >= bar - doubt if best < 0 else score > bar + doubt:
                    best, bar = self.open[i], score
        return best

    cdef void mark_admitted(self, int term) noexcept nogil:
        cdef Py_ssize_t k
        cdef int i, kept = 0
        for k in range(self.set_starts[term], self.set_starts[term + 1]):
            if self.admissions[self.members[k]] == C_WAITING:
                self.admissions[self.members[k]] = self.lambda_
        for i in range(self.n_open):
            if self.admissions[self.open[i]] == C_WAITING:
                self.open[kept] = self.open[i]
                kept += 1
        self.n_open = kept

    cdef (double, double) crossing(self, int term) noexcept nogil:
        """The shares of the way before and after a set's score meets lambda, up to a factor.

        With s their ratio, |u + s v|^2 = lambda^2 weight there. Of the two forms of that
        quadratic's positive root, take the one that does not cancel.
        """
        cdef Sums sums = self.set_sums(term)
        cdef double room = max(self.lambda_ * self.lambda_ * sums.weight - sums.uu, 0.0)
        cdef double root = sqrt(sums.uv * sums.uv + sums.vv * room)
        if sums.uv > 0:
            return room, root + sums.uv
        return root - sums.uv, sums.vv
