import numpy as np

from lars._matrix._table import Table

class Loss:
    n: int
    least_deviance: float
    is_tilted: bool
    weights: memoryview
    offset: memoryview
    def __init__(self, table: Table) -> None: ...
    def at(self, eta: np.ndarray) -> Evaluated: ...
    def deviances(self, etas: np.ndarray) -> np.ndarray: ...

class Evaluated:
    eta: np.ndarray
    residuals: np.ndarray
    @property
    def deviance(self) -> float: ...
    def hessian_times(self, vectors: np.ndarray) -> np.ndarray: ...
