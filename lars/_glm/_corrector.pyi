import numpy as np

from lars._glm._loss import Loss
from lars._glm._store import ColumnStore

class PrecisionError(ValueError): ...

class Corrector:
    store: ColumnStore
    coef: np.ndarray
    is_active: np.ndarray
    deviance: float
    noise: float
    def __init__(
        self,
        loss: Loss,
        store: ColumnStore,
        ridge: np.ndarray,
        intercept: float | None,
        damping: float = 0,
    ) -> None: ...
    def correlations(self) -> np.ndarray: ...
    def admit(self, j: int) -> bool: ...
    def dismiss(self, j: int) -> None: ...
    def minimize(self) -> None: ...
    def maximize_likelihood(self) -> np.ndarray | None: ...
