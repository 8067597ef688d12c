import numpy as np

def first_reached(
    steps: np.ndarray | None,
    values: np.ndarray,
    wanted: np.ndarray,
    rising: int,
    starts: np.ndarray | None = None,
) -> np.ndarray: ...
