import numpy as np

WAITING: int

class TermRule:
    def __init__(
        self,
        bases: object,
        prices: np.ndarray,
        admissions: np.ndarray,
        place: np.ndarray,
        terms: np.ndarray,
    ) -> None: ...
