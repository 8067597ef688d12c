import numpy as np

def add_cell_sums(
    starts: np.ndarray,
    cells: np.ndarray,
    values: np.ndarray,
    tile: np.ndarray,
    extra: np.ndarray,
    by_cell: np.ndarray,
    crossed: np.ndarray,
) -> None: ...
