"""What the step loop needs from linear algebra: the regression of the residual on the active set.

With residual r, active set A and a right-hand side `rhs` for the active correlations (zero on a
forward path, which heads for least squares), one vector holds the whole move that is left:

    direction[A] = (Z_A' Z_A)^-1 (Z_A' r - rhs)      the change of the active coefficients,
    direction[j] = z_j' (r - Z_A direction[A])       an inactive column's correlation at its end.

`direction_norm` is |direction[A]|_1. `SweepTableau` is the fast implementation and
`QRTableau` the precise one; `exact` says that a verdict of COLLINEAR is final.
"""

from lars._linalg._scratch cimport release, take


cdef class Tableau:
    """The interface, for `size` columns of which `rank` are active.

    `direction`, `rhs` and `active` each have an entry for every column.
    """

    cdef int allocate(self, int size) except -1:
        self.size = size
        self.direction, self.rhs, self.active = self.columns(1), self.columns(1), self.columns(1)
        return 0

    cdef double* columns(self, int count) except NULL:
        return <double*>take(&self.scratch, <Py_ssize_t>count * self.size, sizeof(double))

    def __dealloc__(self):
        release(&self.scratch)

    def total_inflation(self, const double[::1] weights):
        """The weighted sum of the active columns' variance inflation factors."""
        cdef int j
        cdef double total = 0
        for j in range(self.size):
            if self.active[j]:
                total += weights[j] * self.inflation_of(j)
        return total

    cdef RankTest rank_test(self, int j) noexcept nogil:
        """Where the inactive column j lies."""
        return DOUBTFUL

    cdef bint enter(self, int j, double rhs) noexcept nogil:
        """Make an independent column active. False if the tableau can no longer be trusted."""
        return False

    cdef void leave(self, int j) noexcept nogil:
        """Make a column inactive. Its coefficient stays where it is."""

    cdef void solve(self) noexcept nogil:
        """Bring `direction` and `direction_norm` up to date after `enter` and `leave`."""

    cdef void advance(self, double gamma, double rest) noexcept nogil:
        """Make the share `gamma` of the move. `rest` is 1 - gamma, free of cancellation."""

    cdef double rss(self) noexcept nogil:
        """The sum of squares of the present residual, if this tableau holds it, or else zero."""
        return 0

    cdef double inflation_of(self, int j) noexcept nogil:
        """An active column's entry on the diagonal of (Z_A' Z_A)^-1."""
        return 0

    cdef double noise(self, int j, double l1_norm, bint at_end) noexcept nogil:
        """Rounding error in an active column's coefficient or an inactive one's correlation."""
        return 0

    cdef double error_bound(self, double l1_norm) noexcept nogil:
        """The error in correlations that a more precise tableau would avoid."""
        return 0

    cdef bint drifted(self, double l1_norm) noexcept nogil:
        """Whether accumulated error calls for a fresh tableau."""
        return False
