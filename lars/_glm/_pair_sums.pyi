from enum import IntEnum

import numpy as np

class SweepMove(IntEnum):
    LEAVE = 0
    JOIN_CENSORED = 1
    FAIL = 2
    JOIN_FAILED = 3

def pair_sums(
    moves: np.ndarray, rows: np.ndarray, ranks: np.ndarray, weights: np.ndarray
) -> np.ndarray: ...
