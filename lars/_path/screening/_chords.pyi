import numpy as np

class Chords:
    checkpoints: list[int]
    def __init__(self, residuals: np.ndarray, lambdas: np.ndarray, allowed: float) -> None: ...
    def mark_unclear(
        self,
        start: int,
        stop: int,
        before: np.ndarray,
        after: np.ndarray,
        positive: bool,
        lengths: np.ndarray,
        limits: np.ndarray,
        marks: np.ndarray,
    ) -> None: ...
