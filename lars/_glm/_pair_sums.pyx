"""Sums over the pairs of an event and a row at risk, in O(n log n).

One sweep goes back through time. Two Fenwick (binary indexed) trees over the ranks of the risk
scores hold the weight of the rows now at risk, and that of the events met so far. An event reads
the first tree. A row at risk reads the second when it joins and when it leaves: the difference is
the events during its follow-up.
"""

cimport cython

import numpy as np


cpdef enum SweepMove:
    # In the order in which they are made at one time.
    LEAVE = 0  # The sweep has come to the row's start.
    JOIN_CENSORED = 1  # It outlived the events of this time.
    FAIL = 2
    JOIN_FAILED = 3  # Events at the same time are not compared.


@cython.final
cdef class RankWeights:
    """The total weight at each rank, from 0 to size - 1."""

    cdef double[::1] tree
    cdef double total

    def __cinit__(self, Py_ssize_t size):
        self.tree = np.zeros(size + 1)

    cdef inline void add(self, Py_ssize_t rank, double weight) noexcept nogil:
        cdef Py_ssize_t node = rank + 1
        self.total += weight
        while node < self.tree.shape[0]:
            self.tree[node] += weight
            node += node & -node

    cdef inline void erase(self, Py_ssize_t rank) noexcept nogil:
        """Zero all that `add` touches. Done for every rank added, it empties the tree."""
        cdef Py_ssize_t node = rank + 1
        self.total = 0
        while node < self.tree.shape[0]:
            self.tree[node] = 0
            node += node & -node

    cdef inline double below(self, Py_ssize_t rank) noexcept nogil:
        cdef double weight = 0
        while rank > 0:
            weight += self.tree[rank]
            rank -= rank & -rank
        return weight

    cdef inline double outranked_by(self, Py_ssize_t rank) noexcept nogil:
        """The weight below a rank, and half of that at it."""
        return (self.below(rank) + self.below(rank + 1)) / 2


def pair_sums(const signed char[::1] moves, const Py_ssize_t[::1] rows,
              const Py_ssize_t[::1] ranks, const double[::1] weights):
    """For each row, the weight of its partners in concordant pairs, and in all pairs: (2, n).

    The sweep makes `moves[k]` with row `rows[k]`. A pair is concordant if its event has the higher
    rank, and counts half if the ranks are equal. Ranks lie from 0 to n - 1.
    """
    cdef Py_ssize_t k, i, n = ranks.shape[0], n_at_risk = 0, erased = 0
    cdef double sign
    cdef RankWeights at_risk = RankWeights(n), events = RankWeights(n)
    out = np.zeros((2, n))
    cdef double[::1] concordant = out[0], compared = out[1]
    with nogil:
        for k in range(moves.shape[0]):
            i = rows[k]
            if moves[k] == FAIL:
                concordant[i] += at_risk.outranked_by(ranks[i])
                compared[i] += at_risk.total
                events.add(ranks[i], weights[i])
                continue
            sign = -1 if moves[k] == LEAVE else 1
            concordant[i] -= sign * (events.total - events.outranked_by(ranks[i]))
            compared[i] -= sign * events.total
            at_risk.add(ranks[i], sign * weights[i])
            n_at_risk += <Py_ssize_t>sign
            # Nobody is at risk between strata. Starting afresh carries no rounding across.
            while n_at_risk == 0 and erased <= k:
                at_risk.erase(ranks[rows[erased]])
                events.erase(ranks[rows[erased]])
                erased += 1
    return out
