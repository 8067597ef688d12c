"""Sums over the risk sets of a Cox model, without subtraction and without overflow.

The partial likelihood has a term for each distinct time of events in each stratum. Under Efron's
rule, m tied events make m terms, each with their mean weight d, and the k-th term (from 0) leaves
the share k / m of every tied row out of its risk set (Therneau and Grambsch 2000, chapter 3).
With S the sum of weight exp(eta) over a term's set, and p_ti the share of row i in term t's S,
all that a fit needs comes from two maps, each the transpose of the other:

    average:     for each term, sum_i p_ti value_i
    accumulate:  for each row,  sum_t d_t p_ti value_t

Sets. Those at risk at each time form a set, and the sets are numbered by stratum and time. A time
with Efron's ties has a second set, of those who outlive it. Each S then mixes two sets in positive
shares, and each row belongs to a run of consecutive sets, its span.

Spans. A running sum would add a row where its span begins and subtract it where it ends, and lose
its digits whenever a large risk left. Instead each span is a single set or the union of two
shorter spans, its halves. A row's risk is handed down from its span to the sets, and hazards are
summed up the same way. The halves come from path compression (Tarjan 1979, JACM 26, 690-715). If
every row is at risk from the beginning they form a chain, and these are the usual running sums.
With late entry there are a few for each row, and O(n log n) at worst.

Bands. Near separation eta ranges over thousands. So each span keeps its sum on a scale of its
own, which is within a factor of exp(BAND) of its greatest risk.
"""

cimport cython
from libc.math cimport exp, log
from libc.string cimport memset

import numpy as np


cdef extern from "_cox_loops.h" nogil:
    double greatest_of(int, double, const double*)
    void risks_below(int, double, const double*, const double*, double*)
    void invert_each(int, double*)
    double exp_within(double, double)

cdef enum:
    BAND = 256
    LAST_BAND = 1 << 30

cdef double ONE_BAND_DOWN = exp(-<double>BAND)
cdef double STRIDE_POWER = 0.6  # The pairs of a stride's multiples are then fewer than the sets.
cdef double LOWEST = 600  # A risk further below its scale than this is held there, and is nothing.


@cython.final
cdef class RiskSets:
    """RiskSets(layout, weights), for a `SetLayout` and positive weights of shape (n,).

    Spans 0 to n_sets - 1 are the single sets. Span n_sets is that of the rows in no set. Each later
    span k is the union of the two earlier ones in `halves[k - n_sets - 1]`.

    It has work space of its own, so two threads must not share one.
    """

    def __init__(self, layout, weights):
        self.weights, self.term_weights = weights, layout.term_weights
        self.terms_by_time, self.n_sets = layout.terms_by_time, layout.n_sets
        self.n, self.n_times = len(weights), len(layout.terms_by_time)
        self.n_terms = layout.terms_by_time.sum()
        self.span_of, self.halves = _spans_of_rows(layout.first_set, layout.stop_set, self.n_sets)
        self.n_spans = self.n_sets + 1 + self.halves.shape[0]
        self.n_numbers = <Py_ssize_t>self.n + self.n_terms + 2 + (self.n_spans + 1) // 2
        self.by_span = np.empty(self.n_spans)

    cdef Risks risks_in(self, const double* numbers) noexcept nogil:
        """Return the risks that `weigh` left in some numbers."""
        cdef double* of_row = <double*>numbers
        cdef double* top = of_row + self.n + self.n_terms
        cdef int* bands = <int*>(top + 2) if top[1] > BAND else NULL
        return Risks(of_row, of_row + self.n, top, top + 1, bands)

    cdef Risks weigh(self, const double* eta, double* numbers) noexcept nogil:
        """Find the risks at eta, and keep them in `numbers`."""
        cdef int i
        cdef double depth, top = greatest_of(self.n, 1, eta)
        cdef double* extremes = numbers + self.n + self.n_terms
        extremes[0], extremes[1] = top, top + greatest_of(self.n, -1, eta)
        cdef Risks risks = self.risks_in(numbers)
        if risks.bands == NULL:
            risks_below(self.n, top, eta, &self.weights[0], risks.of_row)
        else:
            self.find_bands(risks, eta)
            for i in range(self.n):
                depth = top - eta[i] - <double>BAND * risks.bands[self.span_of[i]]
                risks.of_row[i] = self.weights[i] * exp_within(-depth, LOWEST)
        self.sum_by_term(risks, NULL, risks.inverses)
        invert_each(self.n_terms, risks.inverses)
        return risks

    cdef void find_bands(self, Risks risks, const double* eta) noexcept nogil:
        """Give each span the band of the greatest eta among the rows whose spans contain it."""
        cdef int i, span, half
        cdef int* bands = risks.bands
        cdef double band
        for span in range(self.n_spans):
            bands[span] = LAST_BAND
        for i in range(self.n):
            band = (risks.top[0] - eta[i]) / BAND
            if band < bands[self.span_of[i]]:
                bands[self.span_of[i]] = <int>band
        for span in range(self.n_spans - 1, self.n_sets, -1):
            for i in range(2):
                half = self.halves[span - self.n_sets - 1, i]
                bands[half] = min(bands[half], bands[span])

    cdef void sum_by_term(self, Risks risks, const double* values, double* sums) noexcept nogil:
        """Sum the risks times some values by row, or the risks alone, over each term's set."""
        cdef int i, k, m, time, span, half, term = 0
        cdef double part, outliving
        cdef double* by_span = &self.by_span[0]
        memset(by_span, 0, self.n_spans * sizeof(double))
        for i in range(self.n):
            by_span[self.span_of[i]] += risks.of_row[i] * (1 if values == NULL else values[i])
        for span in range(self.n_spans - 1, self.n_sets, -1):
            part = by_span[span]
            for i in range(2):
                half = self.halves[span - self.n_sets - 1, i]
                by_span[half] += rescaled(part, risks.bands, span, half)
        span = 0
        for time in range(self.n_times):
            m, part = self.terms_by_time[time], by_span[span]
            sums[term] = part
            if m > 1:
                span += 1
                outliving = rescaled(by_span[span], risks.bands, span, span - 1) / m
                part /= m
                for k in range(1, m):
                    sums[term + k] = (m - k) * part + k * outliving
            span, term = span + 1, term + m

    cdef void average(self, Risks risks, const double* values, double* means) noexcept nogil:
        """Put each term's mean of some values by row into `means`, of shape (n_terms,)."""
        cdef int term
        self.sum_by_term(risks, values, means)
        for term in range(self.n_terms):
            means[term] *= risks.inverses[term]

    cdef void accumulate(self, Risks risks, const double* by_term, double* out) noexcept nogil:
        """Put sum_t d_t p_ti by_term[t] into `out`, of shape (n,). NULL stands for ones."""
        cdef int i, k, m, time, left, right, span = 0, term = 0
        cdef double hazard, at_risk, outliving
        cdef double* by_span = &self.by_span[0]
        for time in range(self.n_times):
            m = self.terms_by_time[time]
            at_risk = risks.inverses[term] * (1 if by_term == NULL else by_term[term])
            if m > 1:
                at_risk, outliving = m * at_risk, 0
                for k in range(1, m):
                    hazard = risks.inverses[term + k] * (
                        1 if by_term == NULL else by_term[term + k])
                    at_risk += (m - k) * hazard
                    outliving += k * hazard
                at_risk /= m
                by_span[span + 1] = rescaled(self.term_weights[time] * outliving / m, risks.bands,
                                             span + 1, span)
            by_span[span] = self.term_weights[time] * at_risk
            span, term = span + 1 + (m > 1), term + m
        by_span[self.n_sets] = 0
        for span in range(self.n_sets + 1, self.n_spans):
            k = span - self.n_sets - 1
            left, right = self.halves[k, 0], self.halves[k, 1]
            by_span[span] = (rescaled(by_span[left], risks.bands, span, left)
                             + rescaled(by_span[right], risks.bands, span, right))
        for i in range(self.n):
            out[i] = risks.of_row[i] * by_span[self.span_of[i]]

    cdef double log_sums(self, Risks risks, double* out) noexcept nogil:
        """Put each term's log S less the greatest eta into `out`, and return their sum times d."""
        cdef int m, time, term, first = 0, span = 0
        cdef double depth, total = 0
        for time in range(self.n_times):
            m = self.terms_by_time[time]
            depth = 0 if risks.bands == NULL else <double>BAND * risks.bands[span]
            for term in range(first, first + m):
                out[term] = -log(risks.inverses[term]) - depth
                total += self.term_weights[time] * out[term]
            span, first = span + 1 + (m > 1), first + m
        return total


cdef inline double rescaled(double value, const int* bands, int span, int part) noexcept nogil:
    """Carry a risk from a span's scale to that of a part of it, or a hazard the other way."""
    if bands == NULL or bands[span] == bands[part]:
        return value
    return value * ONE_BAND_DOWN if bands[span] == bands[part] + 1 else 0


@cython.final
cdef class Shares:
    """Shares(risk_sets, eta): the maps of the shares p_ti at one eta, for use from Python."""

    cdef RiskSets sets
    cdef Risks risks
    cdef double[::1] numbers

    def __init__(self, RiskSets sets, const double[::1] eta):
        if eta.shape[0] != sets.n:
            raise ValueError("eta must have a value for each row.")
        self.sets, self.numbers = sets, np.empty(sets.n_numbers)
        with nogil:
            self.risks = sets.weigh(&eta[0], &self.numbers[0])

    def average(self, columns):
        """Return each term's means, (n_terms, k), of some columns, (n, k)."""
        cdef int k
        cdef const double[::1, :] given = _with_rows(columns, self.sets.n)
        means = np.empty((self.sets.n_terms, given.shape[1]), order="F")
        cdef double[::1, :] out = means
        with nogil:
            for k in range(given.shape[1] if self.sets.n_terms else 0):
                self.sets.average(self.risks, &given[0, k], &out[0, k])
        return means

    def accumulate(self, by_term):
        """Return each row's sum_t d_t p_ti by_term[t], (n, k), for values (n_terms, k)."""
        cdef int k
        cdef const double[::1, :] given = _with_rows(by_term, self.sets.n_terms)
        sums = np.zeros((self.sets.n, given.shape[1]), order="F")
        cdef double[::1, :] out = sums
        with nogil:
            for k in range(given.shape[1] if self.sets.n_terms else 0):
                self.sets.accumulate(self.risks, &given[0, k], &out[0, k])
        return sums

    def log_sums(self):
        """Return log S for each term."""
        logs = np.empty(self.sets.n_terms + 1)
        cdef double[::1] out = logs
        self.sets.log_sums(self.risks, &out[0])
        return logs[:self.sets.n_terms] + self.risks.top[0]


cdef _with_rows(columns, int n_rows):
    if len(columns) != n_rows:
        raise ValueError(f"Expected {n_rows} rows, not {len(columns)}.")
    return np.asfortranarray(columns, float)


cdef tuple _spans_of_rows(first, stop, int n_sets):
    """Return each row's span, and the halves of the spans, given rows in the sets first:stop.

    Long runs that begin all over would cost about log n unions each. Cut at the multiples of a
    stride, their three pieces are shared with many other rows, and two unions join them.
    """
    stride = max(int(n_sets ** STRIDE_POWER), 1)
    is_long = stop - first >= 2 * stride
    if len(np.unique(first[is_long])) <= n_sets // stride:
        return _join_spans(first, stop, n_sets)
    cut = np.flatnonzero(is_long)
    low, high = (first[cut] // stride + 1) * stride, (stop[cut] - 1) // stride * stride
    ends = np.concatenate([stop, high, stop[cut]])
    ends[cut] = low
    spans, halves = _join_spans(np.concatenate([first, low, high]), ends, n_sets)
    span_of, middles, tails = np.split(spans, [len(first), len(first) + len(cut)])
    joined = n_sets + 1 + len(halves) + np.arange(len(cut), dtype=np.intc)
    unions = np.column_stack([span_of[cut], middles]), np.column_stack([joined, tails])
    span_of = span_of.copy()
    span_of[cut] = joined + len(cut)
    return span_of, np.concatenate([halves, *unions])


cdef tuple _join_spans(const int[::1] first, const int[::1] stop, int n_sets):
    """Return the span of each run of sets first:stop, and the halves of the spans."""
    cdef const Py_ssize_t[::1] order = np.argsort(stop)
    cdef int[::1] span_of = np.empty(first.shape[0], np.intc)
    cdef int[:, ::1] halves = np.empty((0, 2), np.intc)
    cdef Py_ssize_t n_unions = _compress(first, stop, order, n_sets, span_of, halves)
    if n_sets + n_unions + first.shape[0] >= np.iinfo(np.intc).max:
        raise MemoryError("There are too many distinct intervals. Round the times.")
    halves = np.empty((n_unions, 2), np.intc)
    _compress(first, stop, order, n_sets, span_of, halves)
    return np.asarray(span_of), np.asarray(halves)


cdef Py_ssize_t _compress(const int[::1] first, const int[::1] stop, const Py_ssize_t[::1] order,
                          int n_sets, int[::1] span_of, int[:, ::1] halves) except -1:
    """Make the runs' spans in order of their ends. Fill in `halves` if it has room, and count them.

    From each set, `longest` is the longest span made so far, and `ends` where that stops. A row
    hops along such spans to its own end, and each set that it lands on gets a span to that end.
    """
    cdef int[::1] longest = np.arange(n_sets + 1, dtype=np.intc)
    cdef int[::1] ends = np.arange(1, n_sets + 2, dtype=np.intc)
    cdef int[::1] landings = np.empty(n_sets + 1, np.intc)
    cdef int place, at, n_hops
    cdef Py_ssize_t row, n_unions = 0
    with nogil:
        for place in range(order.shape[0]):
            row = order[place]
            if first[row] >= stop[row]:
                span_of[row] = n_sets
                continue
            at, n_hops = first[row], 0
            while ends[at] < stop[row]:
                landings[n_hops] = at
                at, n_hops = ends[at], n_hops + 1
            while n_hops:
                n_hops -= 1
                at = landings[n_hops]
                if halves.shape[0]:
                    halves[n_unions, 0], halves[n_unions, 1] = longest[at], longest[ends[at]]
                n_unions += 1
                longest[at], ends[at] = <int>(n_sets + n_unions), stop[row]
            span_of[row] = longest[first[row]]
    return n_unions
