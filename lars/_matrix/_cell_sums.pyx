"""Sums by cell, and the cross-tabulation of cells, in one pass over some sparse rows."""

import numpy as np


def add_cell_sums(const Py_ssize_t[::1] starts, const int[::1] cells, const double[::1] values,
                  const double[:, :] tile, const double[:, :] extra, double[:, ::1] by_cell,
                  double[:, ::1] crossed):
    """Add S' [tile extra] to `by_cell`, and S' S to `crossed`.

    Row i of S has `values` at `cells`, from place `starts[i]` up to `starts[i + 1]`.
    """
    cdef Py_ssize_t i, j, a, b, p = tile.shape[1], width = by_cell.shape[1]
    cdef double[::1] buffer = np.empty(width + 1)
    cdef double* row = &buffer[0]
    cdef double* sums
    cdef double value
    with nogil:
        for i in range(tile.shape[0]):
            for j in range(p):
                row[j] = tile[i, j]
            for j in range(p, width):
                row[j] = extra[i, j - p]
            for a in range(starts[i], starts[i + 1]):
                value = values[a]
                for b in range(starts[i], starts[i + 1]):
                    crossed[cells[a], cells[b]] += value * values[b]
                if width:
                    sums = &by_cell[cells[a], 0]
                    for j in range(width):
                        sums[j] += value * row[j]
