from collections.abc import Callable

import numpy as np

from lars._matrix._protocol import Matrix

DenseMatrix: Callable[..., Matrix]

def rough_means(x: np.ndarray, y: np.ndarray, rows: np.ndarray | None) -> np.ndarray: ...
