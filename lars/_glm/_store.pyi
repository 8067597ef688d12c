from typing import Any

import numpy as np

class ColumnStore:
    n: int
    p: int
    n_active: int
    work: float
    def __init__(
        self, dense: np.ndarray, is_dense: np.ndarray, sparse: Any, between_checks: float
    ) -> None: ...
