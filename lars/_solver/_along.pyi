import numpy as np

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
