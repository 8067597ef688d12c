"""Minus the log of Cox's partial likelihood, as a loss for the curved solver.

In the notation of `_risk_sets.pyx`, with w the weights and y the events,

    loss = sum_t d_t log S_t - sum_i w_i y_i eta_i.

A row's expected events are c_i = sum_t d_t p_ti, and its residual is w_i y_i - c_i. The Hessian is
diag(c) - sum_t d_t p_t p_t'. A fit's `curvature` holds c, and then the risks that give p.
"""

cimport cython
from libc.math cimport INFINITY, fabs, floor
from libc.string cimport memset

from lars._glm._loss cimport Loss, RowFit
from lars._glm.cox._risk_sets cimport Risks, RiskSets

import numpy as np

from lars._glm.cox._layout import SetLayout


cdef extern from "_cox_loops.h" nogil:
    double greatest_of(int, double, const double*)

cdef enum:
    COST_BY_ROW = 16   # in entries of a matrix times a vector
    COST_BY_SPAN = 16

# A row whose risk is far below that of another in its sets hardly counts. For each RUNG by which
# its eta is lower, it may move by 1 more against that row before the Hessian is another.
cdef double RUNG = 3
cdef double FEW_RUNGS = 8  # in the range of eta, which are not worth the search
# Where an event has nearly all of its set's risk, the Hessian's two parts cancel to rounding error,
# as do the residual's. So that Newton's step does not divide one such error by another, a row's
# diagonal gains this share of itself, and of the mean diagonal.
cdef double FIRMNESS = 1e-14


cdef struct Meetings:
    # What `CoxLoss.meet` has seen of the pairs of rows that it compared.
    double base       # a gap in eta that earns no leeway
    double least_gap
    double reach


@cython.final
cdef class CoxLoss(Loss):
    """CoxLoss(table), for a table whose y marks the events and that has a `follow_up`."""

    cdef RiskSets sets
    cdef const double[::1] y
    cdef const int[::1] block_of
    cdef const double[::1] block_weights
    cdef double[::1] by_term, by_block
    cdef double least_curvature  # at a weight of one

    def __init__(self, table):
        super().__init__(table)
        self.y, weights = np.ascontiguousarray(table.y, float), np.asarray(self.weights)
        layout = SetLayout.of(table.follow_up, table.y, weights)
        self.sets, self.least_deviance = RiskSets(layout, weights), layout.least_deviance
        self.block_of = blocks = layout.blocks()
        self.block_weights = np.bincount(blocks, weights)
        self.by_term = np.empty(self.sets.n_terms + 1)
        self.by_block = np.empty(self.block_weights.shape[0])
        self.least_curvature = FIRMNESS * weights[layout.events].sum() / weights.sum()
        self.n_curvature = self.n + self.sets.n_numbers
        self.cost = COST_BY_ROW + <double>COST_BY_SPAN * self.sets.n_spans / self.n

    cdef void evaluate(self, RowFit* fit) noexcept nogil:
        cdef int i
        self.sets.accumulate(self.sets.weigh(fit.eta, fit.curvature + self.n), NULL, fit.curvature)
        for i in range(self.n):
            fit.residuals[i] = self.weights[i] * self.y[i] - fit.curvature[i]

    cdef double deviance(self, const RowFit* fit) noexcept nogil:
        cdef int i
        cdef Risks risks = self.sets.risks_in(fit.curvature + self.n)
        cdef double of_events = 0, top = risks.top[0]
        for i in range(self.n):
            of_events += self.weights[i] * self.y[i] * (fit.eta[i] - top)
        cdef double deviance = 2 * (self.sets.log_sums(risks, &self.by_term[0]) - of_events)
        return self.least_deviance if deviance < self.least_deviance else deviance

    cdef void multiply(self, const double* curvature, const double* vector,
                       double* out) noexcept nogil:
        cdef int i
        cdef double least
        cdef Risks risks = self.sets.risks_in(curvature + self.n)
        self.sets.average(risks, vector, &self.by_term[0])
        self.sets.accumulate(risks, &self.by_term[0], out)
        for i in range(self.n):
            least = self.least_curvature * self.weights[i] if self.block_of[i] else 0
            out[i] = ((1 + FIRMNESS) * curvature[i] + least) * vector[i] - out[i]

    cdef void centre(self, double* moves) noexcept nogil:
        """Subtract each block's mean, and clear the rows that are in no risk set."""
        cdef int i, block
        memset(&self.by_block[0], 0, self.by_block.shape[0] * sizeof(double))
        for i in range(self.n):
            self.by_block[self.block_of[i]] += self.weights[i] * moves[i]
        for i in range(self.n):
            block = self.block_of[i]
            moves[i] = moves[i] - self.by_block[block] / self.block_weights[block] if block else 0

    cdef double extent(self, const double* moves) noexcept nogil:
        """A row's share of a risk set follows its move less the set's mean, so the range counts."""
        return greatest_of(self.n, 1, moves) + greatest_of(self.n, -1, moves)

    cdef double reach(self, const RowFit* fit, const double* moves) noexcept nogil:
        """Only differences of eta count, and those only between rows that share a risk set."""
        cdef double of_all = self.extent(moves) / 2
        if self.sets.risks_in(fit.curvature + self.n).range[0] < FEW_RUNGS * RUNG:
            return of_all
        cdef double least_gap = self.meet(fit.eta, moves, 0).least_gap
        cdef double of_neighbours = self.meet(fit.eta, moves, least_gap).reach
        return of_neighbours if of_neighbours < of_all else of_all

    cdef Meetings meet(self, const double* eta, const double* moves, double base) noexcept nogil:
        """Compare the rows of each risk set, through a leader that stands for each span.

        A leader is on the highest rung of its span's rows, and yields only to a higher rung. So any
        two rows of a set are linked by about as many meetings as there are rungs between them.
        """
        cdef int i, span, half, n_sets = self.sets.n_sets
        cdef Meetings seen = Meetings(base, INFINITY, 0)
        cdef double* leaders = &self.sets.by_span[0]  # the numbers of rows, or -1
        for span in range(self.sets.n_spans):
            leaders[span] = -1
        for i in range(self.n):
            span = self.sets.span_of[i]
            if span != n_sets:
                leaders[span] = winner(<int>leaders[span], i, eta, moves, &seen)
        for span in range(self.sets.n_spans - 1, n_sets, -1):
            for i in range(2):
                half = self.sets.halves[span - n_sets - 1, i]
                leaders[half] = winner(<int>leaders[span], <int>leaders[half], eta, moves, &seen)
        return seen


cdef inline int winner(int leader, int rival, const double* eta, const double* moves,
                       Meetings* seen) noexcept nogil:
    """Note how two rows move against each other, and return the one that is to lead."""
    if leader < 0 or rival < 0:
        return max(leader, rival)
    cdef double gap = fabs(eta[rival] - eta[leader])
    seen.least_gap = min(seen.least_gap, gap)
    cdef double leeway = 1 + (gap - seen.base) / RUNG
    seen.reach = max(seen.reach, fabs(moves[rival] - moves[leader]) / leeway)
    return rival if floor(eta[rival] / RUNG) > floor(eta[leader] / RUNG) else leader
