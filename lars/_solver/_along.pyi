import numpy as np

def norm_marks(rows: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...
def first_reached(
    steps: np.ndarray, starts: np.ndarray, values: np.ndarray, wanted: np.ndarray
) -> np.ndarray: ...
def squared_errors(
    sums: np.ndarray,
    means: np.ndarray,
    columns: np.ndarray,
    rows: np.ndarray,
    scale: np.ndarray,
    steps: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]: ...
