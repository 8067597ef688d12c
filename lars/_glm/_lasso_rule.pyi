import numpy as np

from lars._glm._corrector import Corrector
from lars._glm._rule import EventRule

class LassoRule(EventRule):
    def __init__(
        self, corrector: Corrector, weights: np.ndarray, positive: bool, max_error: float
    ) -> None: ...
