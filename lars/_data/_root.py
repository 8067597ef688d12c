"""A short matrix with the same cross-products as a tall one, found without forming them."""

from collections.abc import Iterable

import numpy as np
from scipy.linalg import qr


def root_of(blocks: Iterable[np.ndarray]) -> np.ndarray:
    """Return the triangular factor R of the stacked blocks, of which there is at least one."""
    root = None
    for block in blocks:
        stack = block if root is None else np.vstack([root, block])
        root = qr(stack, mode="raw", check_finite=False)[1]
    assert root is not None
    return root
