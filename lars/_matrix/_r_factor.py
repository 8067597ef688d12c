"""A short matrix with the same cross-products as a tall one, found without forming them."""

from collections.abc import Iterable

import numpy as np
from scipy.linalg.lapack import dgemqrt, dgeqrt

TOGETHER = 128  # the most columns that are reflected together
CALL_WORK = 10**10  # operations in one call of LAPACK, which Ctrl-C cannot stop


def r_factor_of(blocks: Iterable[np.ndarray]) -> np.ndarray:
    """Return the triangular factor R of the stacked blocks, which may be overwritten.

    There is at least one block. R is in column-major order.
    """
    r_factor = None
    for block in blocks:
        r_factor = _triangle(block if r_factor is None else np.vstack([r_factor, block]))
    assert r_factor is not None
    return r_factor


def _triangle(rest: np.ndarray) -> np.ndarray:
    rank, done = min(rest.shape), 0
    r_factor = np.zeros((rank, rest.shape[1]), order="F")
    while done < rank:
        rest = np.asfortranarray(rest)
        width = min(rank - done, max(TOGETHER, CALL_WORK // rest.size))
        together = min(width, TOGETHER, 8 + width // 8)
        panel, turns, _ = dgeqrt(together, rest[:, :width], overwrite_a=True)
        rows = slice(done, done := done + width)
        for j, column in enumerate(r_factor[rows, rows].T):  # `triu` would copy the panel twice
            column[: j + 1] = panel[: j + 1, j]
        if done < r_factor.shape[1]:
            rest = dgemqrt(panel, turns, rest[:, width:], trans="T", overwrite_c=True)[0]
            r_factor[rows, done:], rest = rest[:width], rest[width:]
    return r_factor
