import numpy as np

from lars._problem._problem import Scales, Sums

def squared_errors(
    sums: Sums, scales: Scales, columns: np.ndarray, rows: np.ndarray, steps: np.ndarray
) -> tuple[np.ndarray, list[int]]: ...
