import numpy as np

from lars._glm._corrector import Corrector
from lars._glm._rule import EventRule
from lars._path.groups._bases import TermBases

class TermRule(EventRule):
    def __init__(
        self,
        corrector: Corrector,
        bases: TermBases,
        term_of: np.ndarray,
        term_weights: np.ndarray,
        admissions: np.ndarray,
        is_eligible: np.ndarray,
        max_error: float,
    ) -> None: ...
