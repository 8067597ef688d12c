"""`np.unique` hashes, which on a short vector takes several times as long as sorting."""

import numpy as np


def distinct(values: np.ndarray) -> np.ndarray:
    """Return each of a vector's values once, in increasing order."""
    ordered = np.sort(values)
    is_new = np.ones(len(ordered), bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_new]
