import numpy as np

from lars._data._problem import Scales, Sums

def norm_marks(
    rows: np.ndarray, columns: np.ndarray, weights: np.ndarray, unit: float
) -> tuple[np.ndarray, np.ndarray]: ...
def first_reached(
    steps: np.ndarray | None,
    values: np.ndarray,
    wanted: np.ndarray,
    rising: int,
    starts: np.ndarray | None = None,
) -> np.ndarray: ...
def squared_errors(
    sums: Sums, scales: Scales, columns: np.ndarray, rows: np.ndarray, steps: np.ndarray
) -> tuple[np.ndarray, list[int]]: ...
