import numpy as np

from lars._problem._scales import Scales
from lars._problem._sums import Sums

def squared_errors(
    sums: Sums, scales: Scales, columns: np.ndarray, rows: np.ndarray, steps: np.ndarray
) -> tuple[np.ndarray, list[int]]: ...
