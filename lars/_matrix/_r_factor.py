"""A short matrix with the same cross-products as a tall one, found without forming them.

This is the R factor of a Householder QR, in the compact WY form of Schreiber and Van Loan (1989),
SIAM Journal on Scientific and Statistical Computing 10. Blocks of rows are taken in turn, as in the
sequential TSQR of Demmel, Grigori, Hoemmen and Langou (2012), SIAM Journal on Scientific
Computing 34.
"""

from collections.abc import Iterable

import numpy as np
from scipy.linalg.lapack import dgemqrt, dgeqrt

from lars._base._tuning import current_tuning

TOGETHER = 128  # the most columns that are reflected together


def r_factor_of(blocks: Iterable[np.ndarray]) -> np.ndarray:
    """Return the triangular factor R of the stacked blocks, which may be overwritten.

    There is at least one block. R is in column-major order.
    """
    r_factor = None
    for block in blocks:
        r_factor = _householder_r(block if r_factor is None else np.vstack([r_factor, block]))
    assert r_factor is not None
    return r_factor


def _householder_r(trailing: np.ndarray) -> np.ndarray:
    rank, done = min(trailing.shape), 0
    r_factor = np.zeros((rank, trailing.shape[1]), order="F")
    while done < rank:
        trailing = np.asfortranarray(trailing)
        width = min(
            rank - done, max(TOGETHER, current_tuning().uninterrupted_work // trailing.size)
        )
        block_size = min(width, TOGETHER, 8 + width // 8)
        panel, t, _ = dgeqrt(block_size, trailing[:, :width], overwrite_a=True)
        rows = slice(done, done := done + width)
        for j, column in enumerate(r_factor[rows, rows].T):  # `triu` would copy the panel twice
            column[: j + 1] = panel[: j + 1, j]
        if done < r_factor.shape[1]:
            trailing = dgemqrt(panel, t, trailing[:, width:], trans="T", overwrite_c=True)[0]
            r_factor[rows, done:], trailing = trailing[:width], trailing[width:]
    return r_factor
