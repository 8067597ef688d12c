import numpy as np

from lars._linalg._tableau import Tableau

RUNNING: int
FINISHED: int
DRIFTED: int
IMPRECISE: int
NON_NEGATIVE: int
FREE: int

class ActiveSet:
    tableau: Tableau
    status: int

class Refitter(ActiveSet):
    def __init__(
        self, tableau: Tableau, xty: np.ndarray, max_rank: int, max_error: float
    ) -> None: ...
    def refit(self, model: np.ndarray, coef: np.ndarray, signs: np.ndarray) -> float: ...
