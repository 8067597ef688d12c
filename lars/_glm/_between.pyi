import numpy as np

from lars._glm._corrector import Corrector

class Between:
    def __init__(
        self,
        corrector: Corrector,
        coef: np.ndarray,
        signs: np.ndarray,
        lambdas: np.ndarray,
        sizes: np.ndarray,
        holds_signs: bool,
    ) -> None: ...
    def at(self, steps: np.ndarray) -> np.ndarray: ...
